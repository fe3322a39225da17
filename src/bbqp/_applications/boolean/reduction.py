"""The ones whose block can be settled without a search, and the table of those that are left."""

from __future__ import annotations

import numpy as np

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.entries import Entries, count_of, numbered
from bbqp._applications.words import WORD
from bbqp._native._boolean import DominanceReducer
from bbqp._types import Bits

_OPEN = -1


class CoverReduction:
    """Advance its `reducer` for as long as that is affordable, and then take its `CoverKernel`."""

    def __init__(self, entries: Entries) -> None:
        heights, widths = entries.lengths
        self.turned = _cost(widths, heights) < _cost(heights, widths)
        self.entries = entries = entries.transposed() if self.turned else entries
        heights, widths = entries.lengths
        near = np.bincount(entries.rows, widths[entries.columns], len(heights))
        room = (np.minimum(near, len(heights)) * (heights // WORD + 1)).max(initial=1)
        turns = np.argsort(heights, kind="stable")  # short rows have the most followers
        self.reducer = DominanceReducer(*entries.lines, entries.by_columns, turns, int(room))


class CoverKernel:
    """What a reduction leaves. A cover of it makes one of the table with `forced` more blocks."""

    def __init__(self, reduction: CoverReduction) -> None:
        self._reduction, leaders = reduction, reduction.reducer.leaders
        self.entries, self._places = reduction.entries.narrowed(leaders == _OPEN)
        self._alone = np.flatnonzero(leaders == np.arange(len(leaders)))
        self.forced = len(self._alone)

    def blocks(self, classes: Bits) -> Blocks:
        whole = self._reduction.entries
        all_classes = np.full(len(whole.rows), -1, np.int64)
        all_classes[self._places] = classes = numbered(classes)
        all_classes[self._alone] = count_of(classes) + np.arange(self.forced)
        self._reduction.reducer.hand_down(all_classes)
        blocks = whole.blocks(all_classes)
        return blocks.transposed() if self._reduction.turned else blocks


def _cost(heights: Bits, widths: Bits) -> float:
    """Each one reads its column's rows, as sets over its own row."""
    typical_height = np.square(heights, dtype=float).sum() / max(heights.sum(), 1)
    return float(np.square(widths, dtype=float).sum() * (6 + typical_height / WORD))
