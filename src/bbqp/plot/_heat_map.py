"""A table as a heat map, with frames round its blocks."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.patches import Rectangle
from scipy.sparse import csr_array

from bbqp._applications.biclusters.standardizing import Scaling
from bbqp._input.arithmetic import row_blocks
from bbqp._input.labels import Labels
from bbqp._types import Array, Floats, Weights
from bbqp.plot._arrangement import Arrangement, Piece
from bbqp.plot._canvas import literal

_LEAST_FONT, _MOST_FONT = 5.0, 9.0  # of a label, in points
_LONGEST_LABEL = 24
# Without their darkest shades, on which a frame would not show.
_WHITE_TO_RED = ListedColormap(colormaps["RdBu_r"](np.linspace(0.5, 0.82, 256)))
_BLUE_TO_RED = ListedColormap(colormaps["RdBu_r"](np.linspace(0.08, 0.92, 256)))
_MISSING_COLOUR = "#909090"


class PicturedTable(NamedTuple):
    weights: Weights
    labels: tuple[Labels, Labels]
    fill: float = 0  # what a sparse table does not store
    scaling: Scaling = Scaling(np.zeros((1, 1)), np.ones((1, 1)))


def draw_cells(
    ax: Axes, table: PicturedTable, rows: Arrangement, columns: Arrangement, name: str
) -> None:
    """Red is high, blue is negative, and grey is missing."""
    averages = _averages(table, rows.bands, columns.bands)
    cells = averages[np.ix_(_band_of_each_pixel(rows), _band_of_each_pixel(columns))]
    colours, low, high = _colour_scale(cells[~np.isnan(cells)])
    image = ax.imshow(
        cells,
        colours.with_extremes(bad=_MISSING_COLOUR),
        vmin=low,
        vmax=high,
        extent=(0, columns.edges[-1], rows.edges[-1], 0),
        aspect="auto",
        interpolation="nearest",
    )
    beyond = bool((cells < low).any()) + 2 * bool((cells > high).any())
    ax.figure.colorbar(
        image, ax=ax, extend=("neither", "min", "max", "both")[beyond], label=name, aspect=35
    )
    width, height = np.array(ax.bbox.size) * 72 / ax.figure.dpi  # in points
    _label(ax.yaxis, table.labels[0], rows, height)
    _label(ax.xaxis, table.labels[1], columns, width)
    ax.tick_params("x", labelrotation=90)


def draw_frame(ax: Axes, rows: Piece, columns: Piece, **style: Any) -> None:
    (top, bottom), (left, right) = rows, columns
    frame = Rectangle(
        (left, top), right - left, bottom - top, fill=False, clip_on=False, zorder=3, **style
    )
    ax.add_patch(frame)


def _band_of_each_pixel(side: Arrangement) -> Array:
    """Bands of unequal widths are sampled finely, so that the frames meet their edges."""
    if (np.diff(side.edges) == 1).all():
        return np.arange(len(side.edges) - 1)
    count = 3 * round(side.edges[-1])
    return np.searchsorted(side.edges, (np.arange(count) + 0.5) / 3) - 1


def _averages(table: PicturedTable, row_bands: Array, column_bands: Array) -> Floats:
    """Over the known entries of each band of rows and band of columns."""
    left: Any
    right: Any
    left, right = (
        csr_array((np.ones(len(bands)), (np.arange(len(bands)), bands)))
        for bands in (row_bands, column_bands)
    )
    known = np.outer(np.bincount(row_bands), np.bincount(column_bands)).astype(float)
    if isinstance(table.weights, np.ndarray):
        totals = np.zeros(known.shape)
        for rows in row_blocks(*table.weights.shape):
            entries = table.scaling.apply(table.weights, rows)
            if (gaps := np.isnan(entries)).any():
                known -= left[rows].T @ (gaps @ right)
                entries[gaps] = 0
            np.add.at(totals, row_bands[rows], entries @ right)
    else:
        scaled, (row_shift, column_shift) = table.scaling.without_centring(table.weights)
        cells = csr_array(scaled).tocoo()
        gaps, places = np.isnan(cells.data), (row_bands[cells.row], column_bands[cells.col])
        shifts = row_shift[cells.row] * column_shift[cells.col]
        totals = table.fill * known - np.outer(row_shift @ left, column_shift @ right)
        np.add.at(totals, places, np.where(gaps, shifts, cells.data) - table.fill)
        np.subtract.at(known, places, gaps)
    averages: Floats = totals / np.where(known, known, np.nan)
    return averages


def _colour_scale(cells: Floats) -> tuple[Colormap, float, float]:
    """A colour map and its limits, beyond which a few extreme cells may lie."""
    high, low = (
        float(np.quantile(side, 0.98)) if len(side) else 0.0
        for side in (cells[cells > 0], -cells[cells < 0])
    )
    if not low:
        least = float(cells.min()) if len(cells) else 0
        return _WHITE_TO_RED, least if least < high else 0, high or 1
    # The milder sign sets the scale of a matrix with penalties, which would bleach its weights.
    limit = high if low > 4 * high > 0 else max(low, high)
    return _BLUE_TO_RED, -limit, limit


def _label(axis: Axis, labels: Labels, side: Arrangement, points: float) -> None:
    """Name the lines that have room for it."""
    counts, widths = np.bincount(side.bands), np.diff(side.edges) * points / side.edges[-1]
    lines = side.order[((counts == 1) & (widths >= _LEAST_FONT))[side.bands[side.order]]]
    middles = (side.edges[:-1] + side.edges[1:]) / 2
    axis.set_ticks(
        middles[side.bands[lines]], [_shortened(labels[line]) for line in lines.tolist()]
    )
    axis.set_tick_params(labelsize=widths[side.bands[lines]].min(initial=_MOST_FONT), length=2)


def _shortened(label: object) -> str:
    text = "".join(char if char.isprintable() else " " for char in str(label))
    return literal(text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…")
