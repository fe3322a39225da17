"""The simplest factors: whole rows and columns, the fullest first.

Such a star covers no zero. Where a graph has hubs, stars are nearly the best factors and are slow
to grow one flip at a time. So they are always computed, and no answer is worse than they are.
"""

from __future__ import annotations

import numpy as np

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.table import Table
from bbqp._types import Array, Bits


def fullest_stars(table: Table, rank: int) -> Blocks:
    """The best of a few greedy choices, in the user's lines. The rank is below both sides."""
    choices = [_greedy(table, rank, by_area=False)]
    if any(weights.max() > 1 for weights in table.weights):
        choices.append(_greedy(table, rank, by_area=True))
    for side in (0, 1):
        areas = table.weights[side] * table.degrees[side]
        lines = np.argpartition(-areas, rank)[:rank]
        choices.append((int(areas[lines].sum()), np.full(rank, side), lines))
    return table.stars(*max(choices, key=lambda choice: choice[0])[1:])


def _greedy(table: Table, rank: int, *, by_area: bool) -> tuple[int, Bits, Bits]:
    """The ones that are covered, and the sides and lines. `by_area` counts equal lines together."""
    scales = [weights if by_area else np.ones_like(weights) for weights in table.weights]
    left = [scale * degrees for scale, degrees in zip(scales, table.degrees, strict=True)]
    total, chosen = 0, []
    for _ in range(rank):
        fullest = [int(counts.argmax()) for counts in left]
        side = int(left[1][fullest[1]] > left[0][fullest[0]])
        line, weight = fullest[side], table.weights[side][fullest[side]]
        if left[side][line] <= 0:
            break
        total += int(left[side][line] // scales[side][line] * weight)
        left[side][line] = 0
        crossing = _ones_in(table, side, line)
        left[1 - side][crossing] -= weight * scales[1 - side][crossing]
        chosen.append((side, line))
    sides, lines = np.array(chosen).T
    return total, sides, lines


def _ones_in(table: Table, side: int, line: int) -> Array:
    cells = table.cells[side]
    if isinstance(cells, np.ndarray):
        return np.flatnonzero(cells[line] > 0)
    entries = slice(*cells.indptr[line : line + 2])
    ones: Array = cells.indices[entries][cells.data[entries] > 0]
    return ones
