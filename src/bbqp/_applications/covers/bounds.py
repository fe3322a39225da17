"""Lower bounds on the links of a cover, and on its blocks when their size is limited.

A line with d ones needs at least d / limit blocks, and a block has room for only so many lines and
ones. No block spans two connected components of the table, so the bounds of those add up.
"""

from __future__ import annotations

import numpy as np

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.table import Table
from bbqp._applications.covers.goal import CoverGoal
from bbqp._input.components import component_labels
from bbqp._types import Array, Bits

_ROUNDING = 1e-7  # of a sum of floats, and far more than it can be wrong by


def fewest_links(table: Table, goal: CoverGoal) -> int:
    return sum(int(table.weights[side] @ _blocks_needed(table, goal, side)) for side in (0, 1))


def fewest_tiles(table: Table, goal: CoverGoal, cover: Blocks, bound: int) -> int:
    """From a `cover` of the distinct lines and a `bound`, neither of which heeds the limits."""
    entries = table.entries()
    m, ends = table.shape[0], (entries.rows, entries.columns)
    labels = component_labels(sum(table.shape), entries.rows, m + entries.columns)
    components = labels[:m], labels[m:]

    def totals(labels: Bits, amounts: Array | None = None) -> Array:
        return np.bincount(labels, amounts, m)  # a component is named after its first row

    least, shares = np.zeros(m), entries.worths.astype(float)
    for side, weights in enumerate(table.weights):
        needed = _blocks_needed(table, goal, side)
        np.maximum.at(least, components[side], needed)
        least = np.maximum(least, totals(components[side], weights * needed) / goal.limits[side])
        # The block of a one has no more lines on this side than cross the one's other line.
        crossing = np.bincount(ends[1 - side], weights[ends[side]])[ends[1 - side]]
        shares *= weights[ends[side]] / np.minimum(crossing, goal.limits[side])
    least = np.maximum(least, totals(components[0][entries.rows], shares))
    least = np.ceil(least * (1 - _ROUNDING))

    # In all components together, the cover exceeds their optima by no more than it does the bound.
    first_rows = cover.rows.lines[np.searchsorted(cover.rows.blocks, np.arange(cover.count))]
    combined = np.maximum(least, totals(components[0][first_rows])).sum() - (cover.count - bound)
    return int(max(combined, least.sum()))


def _blocks_needed(table: Table, goal: CoverGoal, side: int) -> Bits:
    return goal.tiles(1 - side, table.degrees[side])
