"""A matrix, reordered so that the chosen rows and columns form one block."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from bbqp._input.checks import mismatch
from bbqp._input.matrices import with_labels
from bbqp._io.coercion import read_if_path
from bbqp._problem.problem import Problem
from bbqp._search.result import Result
from bbqp._types import Array, Floats, Weights
from bbqp.plot._canvas import as_axes

_MOST_CELLS = 400  # along a side


def block(Q: Any, result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw a matrix with the chosen rows and columns first, and a frame round their block.

    Parameters
    ----------
    Q : array_like, data frame, SciPy sparse matrix, Problem or path
        Beyond 400 rows or columns, neighbours are averaged, so a sparse one is never made dense.
    result : Result
        Or anything else that has the indices ``rows`` and ``cols``.
    ax : matplotlib.axes.Axes, optional
    """
    Q = read_if_path("Q", Q, "matrix")
    matrix, fill = (Q.Q, Q.fill) if isinstance(Q, Problem) else (with_labels("Q", Q).weights, 0)
    m, n = matrix.shape
    if not m or not n:
        raise ValueError(mismatch("Q", "at least one row and one column", matrix.shape))
    if hasattr(result, "x") and (shape := (len(result.x), len(result.y))) != (m, n):
        raise ValueError(mismatch("result", f"a solution for shape {(m, n)}", shape))
    rows, cols = _chosen(result, "rows", m), _chosen(result, "cols", n)
    cells = _averages(matrix, fill, _bins(rows), _bins(cols))

    ax = as_axes(ax, (6.4, 4.8))
    # Set by the milder sign, or a biclique's penalty would bleach its weights.
    sizes = [np.quantile(side, 0.98) for side in (cells[cells > 0], -cells[cells < 0]) if len(side)]
    limit = float(min(sizes, default=1))
    image = ax.imshow(
        cells, "RdBu", vmin=-limit, vmax=limit, extent=(0, n, m, 0), interpolation="nearest"
    )
    corner = (0, 0), cols.sum(), rows.sum()
    ax.add_patch(Rectangle(*corner, fill=False, lw=2, color="black", clip_on=False, zorder=3))
    ax.set(
        aspect="auto",
        xlabel=f"columns, the {cols.sum()} chosen first",
        ylabel=f"rows, the {rows.sum()} chosen first",
    )
    ax.figure.colorbar(image, ax=ax, extend="both", label="weight")
    return ax


def _chosen(result: Any, name: str, size: int) -> Array:
    if not hasattr(result, name):
        raise TypeError(mismatch("result", "a result with rows and cols", result))
    indices = list(getattr(result, name))
    if not all(isinstance(index, int | np.integer) and 0 <= index < size for index in indices):
        raise ValueError(mismatch(f"result.{name}", f"indices below {size}", indices))
    return np.isin(np.arange(size), indices)


def _bins(chosen: Array) -> Array:
    """The row of the picture that each row of the matrix falls in."""
    rank = np.argsort(np.argsort(~chosen, kind="stable"))
    return rank * min(len(chosen), _MOST_CELLS) // len(chosen)


def _averages(matrix: Weights, fill: float, row_bins: Array, col_bins: Array) -> Floats:
    sizes = np.outer(np.bincount(row_bins), np.bincount(col_bins))
    totals = np.zeros(sizes.shape)
    if isinstance(matrix, np.ndarray):
        for row_bin, row in zip(row_bins, matrix, strict=True):
            totals[row_bin] += np.bincount(col_bins, row.astype(float))
    else:
        entries = matrix.tocoo()
        np.add.at(totals, (row_bins[entries.row], col_bins[entries.col]), entries.data - fill)
    cells: Floats = totals / sizes + fill
    return cells
