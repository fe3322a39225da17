"""A matrix, reordered to show one block or several."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sized
from os import PathLike
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle
from matplotlib.patheffects import withStroke

from bbqp._applications.biclusters.result import Biclusters
from bbqp._applications.biclusters.standardizing import scaling_for
from bbqp._applications.covers.result import Cover, block_members
from bbqp._applications.results import Factorization
from bbqp._applications.signs.result import SignFactorization
from bbqp._input.checks import mismatch
from bbqp._io.coercion import as_labelled, read_if_path
from bbqp._problem.problem import Problem
from bbqp._search.result import Result
from bbqp._types import Array, Purpose
from bbqp.plot._arrangement import Arrangement, Piece, arranged
from bbqp.plot._canvas import as_axes
from bbqp.plot._heat_map import PicturedTable, draw_cells, draw_frame

# Of the frames. None is a red or a blue of the cells.
_COLOURS = ["black", "#009e3a", "#8e2bd1", "#e69f00", "#00b8b0", "#ff4fc3", "#7a7a00", "#707070"]
_MOST_FRAMES = 4  # round the pieces of one block
_LEAST_PIECE = 0.15  # that gets a frame, as a share of the largest
_STRIP = 0.012  # the width of a block's marks in the margin, as a share of the picture
_MOST_BLOCKS = 1000  # that are read from an iterator


def block(Q: Any, result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw a matrix with the chosen rows and columns first, and a frame round their block.

    Parameters
    ----------
    Q : array_like, data frame, SciPy sparse matrix, NetworkX graph, Problem or path
        Beyond 400 rows or columns, neighbours are averaged, so a sparse one is never made dense.
        A small block is enlarged.
    result : Result
        Or anything else that has the indices ``rows`` and ``cols``.
    ax : matplotlib.axes.Axes, optional
    """
    table = _pictured("Q", read_if_path("Q", Q, "matrix"), "signs")
    m, n = table.weights.shape
    if hasattr(result, "x"):
        _check_shape("a solution", (len(result.x), len(result.y)), table)
    chosen_rows, chosen_columns = _sides(result, (m, n))
    rows, columns = arranged(m, [chosen_rows], 1), arranged(n, [chosen_columns], 1)

    ax = as_axes(ax, (6.4, 4.8))
    draw_cells(ax, table, rows, columns, "weight")
    pieces = rows.pieces(chosen_rows) or [(0, 0)], columns.pieces(chosen_columns) or [(0, 0)]
    draw_frame(ax, pieces[0][0], pieces[1][0], lw=2, color="black")
    ax.set_ylabel(f"{m:,} rows, the {len(chosen_rows)} chosen first{_enlarged(rows)}")
    ax.set_xlabel(f"{n:,} columns, the {len(chosen_columns)} chosen first{_enlarged(columns)}")
    return ax


def blocks(A: Any, result: Any, *, ax: Axes | None = None) -> Axes:
    """Draw several blocks in one heat map, with the rows and columns ordered to show them.

    The first eight blocks are numbered and framed. Blocks that overlap cannot all be rectangles at
    once. Then the large pieces are framed, and the margins mark each block's rows and columns.

    Parameters
    ----------
    A : array_like, data frame, SciPy sparse matrix, NetworkX graph, Problem or path
        Beyond 400 rows or columns, neighbours are averaged, so a sparse one is never made dense.
        Small blocks are enlarged.
    result : Biclusters, Cover, Factorization, or an iterable of blocks
        A block is anything that has the indices ``rows`` and ``cols``. For `Biclusters`, the table
        is standardised as it was for the search. The block of a sign factor is where both its
        vectors are +1.
    ax : matplotlib.axes.Axes, optional
    """
    table, name = _pictured("A", A, _purpose_of(result)), "value"
    m, n = table.weights.shape
    found = _blocks_of(result, table)
    if isinstance(result, Biclusters) and result.standardize:
        table = table._replace(scaling=scaling_for("A", table.weights, result.standardize))
        within = {"all": "table", "rows": "row", "cols": "column"}[result.standardize]
        name = f"standard deviations from the {within}'s mean"
    framed = min(len(found), len(_COLOURS))
    rows, columns = (
        arranged(size, [each[side] for each in found], framed) for side, size in enumerate((m, n))
    )

    ax = as_axes(ax, (8, 7))
    draw_cells(ax, table, rows, columns, name)
    pieces = [(rows.pieces(each[0]), columns.pieces(each[1])) for each in found[:framed]]
    whole = [_frame(ax, number, *pieces[number]) for number in reversed(range(framed))]
    if not all(whole):
        _mark_margins(ax, pieces)
    ax.set(ylabel=f"{m:,} rows{_enlarged(rows)}", xlabel=f"{n:,} columns{_enlarged(columns)}")
    notes = [f"{len(each[0])}×{len(each[1])}" for each in found[:framed]]
    if isinstance(result, Biclusters):
        notes = [
            f"{note}, score {each.score:.0f}" for note, each in zip(notes, result, strict=False)
        ]
    _add_key(ax, notes, len(found))
    return ax


def _purpose_of(result: Any) -> Purpose:
    """So that a file is read as it was for the search."""
    if isinstance(result, Biclusters | SignFactorization):
        return "signs"
    return "binary" if isinstance(result, Cover | Factorization) else "bipartite"


def _pictured(name: str, data: Any, purpose: Purpose) -> PicturedTable:
    if isinstance(data, Problem):
        table = PicturedTable(data.Q, (data.row_labels, data.col_labels), data.fill)
    else:
        read = as_labelled(name, data, purpose if isinstance(data, str | PathLike) else "signs")
        table = PicturedTable(read.weights, (read.row_labels, read.col_labels))
    if not all(table.weights.shape):
        raise ValueError(mismatch(name, "at least one row and one column", table.weights.shape))
    return table


def _check_shape(kind: str, shape: tuple[int, ...], table: PicturedTable) -> None:
    if shape != table.weights.shape:
        raise ValueError(mismatch("result", f"{kind} for shape {table.weights.shape}", shape))


def _blocks_of(result: Any, table: PicturedTable) -> list[tuple[Array, Array]]:
    if isinstance(result, Cover | Factorization):
        _check_shape("factors", (len(result.row_labels), len(result.col_labels)), table)
        if isinstance(result, Cover):
            return block_members(result)
        factors = zip(result.U.T > 0, result.V > 0, strict=True)
        return [(np.flatnonzero(rows), np.flatnonzero(columns)) for rows, columns in factors]
    if isinstance(result, Biclusters):
        _check_shape("biclusters", result.shape, table)
    elif hasattr(result, "rows"):
        result = [result]
    elif not isinstance(result, Iterable):
        raise TypeError(mismatch("result", "biclusters, a cover, factors or blocks", result))
    found = list(itertools.islice(result, None if isinstance(result, Sized) else _MOST_BLOCKS + 1))
    if len(found) > _MOST_BLOCKS and not isinstance(result, Sized):
        raise ValueError(
            f"result: expected an iterator over at most {_MOST_BLOCKS} blocks, got more"
        )
    return [_sides(each, table.weights.shape) for each in found]


def _sides(result: Any, shape: tuple[int, ...]) -> tuple[Array, Array]:
    if not (hasattr(result, "rows") and hasattr(result, "cols")):
        raise TypeError(mismatch("result", "a result with rows and cols", result))
    sides = []
    for name, size in zip(("rows", "cols"), shape, strict=True):
        indices = list(getattr(result, name))
        if not all(isinstance(index, int | np.integer) and 0 <= index < size for index in indices):
            raise ValueError(mismatch(f"result.{name}", f"indices below {size}", indices))
        sides.append(np.unique(np.array(indices, np.int64)))
    return sides[0], sides[1]


def _enlarged(side: Arrangement) -> str:
    return "" if side.to_scale else " (not to scale)"


def _frame(ax: Axes, number: int, down: list[Piece], across: list[Piece]) -> bool:
    """Frame and number the large pieces of a block. Return whether those are all."""
    pieces = list(itertools.product(down, across))
    areas = [(bottom - top) * (right - left) for (top, bottom), (left, right) in pieces]
    largest = np.argsort(np.negative(areas), kind="stable")[:_MOST_FRAMES]
    large = [pieces[k] for k in largest if areas[k] >= _LEAST_PIECE * max(areas)]
    across_share = (0.45, 0.55, 0.3, 0.7)[number % 4]  # or blocks that coincide would hide a number
    for rows, columns in large:
        draw_frame(ax, rows, columns, lw=1.8, color=_COLOURS[number])
        ax.annotate(
            str(number + 1),
            (columns[0] + across_share * (columns[1] - columns[0]), sum(rows) / 2),
            ha="center",
            va="center",
            color=_COLOURS[number],
            weight="bold",
            zorder=4,
            path_effects=[withStroke(linewidth=3, foreground="white")],
        )
    return len(large) == len(pieces)


def _mark_margins(ax: Axes, pieces: list[tuple[list[Piece], list[Piece]]]) -> None:
    """A strip for each block, on the right for its rows and on top for its columns."""
    width, height = ax.get_xlim()[1], ax.get_ylim()[0]
    for number, (down, across) in enumerate(pieces):
        offset = _STRIP * (number + 0.7)
        style: dict[str, Any] = {"color": _COLOURS[number], "lw": 0}
        for top, bottom in down:
            corner = width * (1 + offset), top
            ax.add_patch(Rectangle(corner, 0.8 * _STRIP * width, bottom - top, **style))
        for left, right in across:
            corner = left, -height * offset
            ax.add_patch(Rectangle(corner, right - left, -0.8 * _STRIP * height, **style))
    margin = _STRIP * (len(pieces) + 1)
    ax.set(xlim=(0, width * (1 + margin)), ylim=(height, -height * margin))
    ax.spines[:].set_visible(False)


def _add_key(ax: Axes, notes: list[str], count: int) -> None:
    handles = [
        Patch(fill=False, color=_COLOURS[number], lw=1.8, label=f"{number + 1}: {note}")
        for number, note in enumerate(notes)
    ]
    title = f"{count} block{'s' * (count != 1)}"
    ax.legend(
        handles=handles,
        title=title if len(handles) == count else f"the first {len(handles)} of {title}",
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=3,
        frameon=False,
        fontsize="small",
    )
