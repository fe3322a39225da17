"""Where each row of a table goes in a picture of its blocks. The same serves for the columns.

Rows that are in the same blocks form a group, and the groups are ordered so that each block falls
into few pieces. A block that would be too thin to see is enlarged, and rows that are too many for
the pixels are averaged.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from bbqp._types import Array

Piece: TypeAlias = tuple[float, float]  # where a run of lines begins and ends

_MOST_PIXELS = 400  # along a side
_FEW_LINES = 100  # are all drawn alike, as each is easy to see
_BLOCKS_SHARE, _MOST_SHARE = 0.9, 0.3  # of a side, for all enlarged blocks and for each
_LINE_SHARE = 0.04  # and for one line
_KEY_BITS = 64


class Arrangement(NamedTuple):
    """A band is a run of neighbouring lines that are drawn as their average."""

    order: Array  # the lines, from first to last
    bands: Array  # of each line
    edges: Array  # the pixel at which each band begins, and that at which the last ends
    to_scale: bool

    def pieces(self, lines: Array) -> list[Piece]:
        """The runs of pixels that these lines fill."""
        filled = np.zeros(len(self.edges) + 1, np.int8)
        filled[self.bands[lines] + 1] = 1
        bounds = self.edges[np.flatnonzero(np.diff(filled))].tolist()
        return list(zip(bounds[::2], bounds[1::2], strict=True))


def arranged(size: int, blocks: Sequence[Array], framed: int) -> Arrangement:
    """For the lines of each block. The first `framed` blocks never share a band with others."""
    patterns = np.zeros(size, np.uint64)
    for number, lines in enumerate(blocks[:_KEY_BITS]):
        patterns[lines] |= np.uint64(1 << (_KEY_BITS - 1 - number))
    first_block = np.full(size, len(blocks))
    for number in reversed(range(len(blocks))):
        first_block[blocks[number]] = number
    order = np.lexsort((first_block, ~_gray_ranks(patterns)))
    groups = (patterns >> np.uint64(_KEY_BITS - max(framed, 1)))[order]

    widths = _widths(size, blocks[:framed])[order]
    to_scale = bool(widths.min() == widths.max())
    if to_scale and size <= _MOST_PIXELS:
        starts = np.arange(size)
        edges = np.arange(size + 1)
    else:
        ends = np.cumsum(np.append(0, widths)) * (_MOST_PIXELS / widths.sum())
        pixels = (ends[:-1] + 1e-6).astype(int)
        starts = np.flatnonzero(
            np.append(True, (np.diff(pixels) > 0) | (groups[1:] != groups[:-1]))
        )
        edges = np.append(ends[starts], ends[-1])
    bands = np.empty(size, np.int64)
    bands[order] = np.repeat(np.arange(len(starts)), np.diff(np.append(starts, size)))
    return Arrangement(order, bands, edges, to_scale)


def _gray_ranks(patterns: Array) -> Array:
    """Places in the reflected Gray code, in which the first two bits each have one run of ones."""
    for shift in (1, 2, 4, 8, 16, 32):
        patterns = patterns ^ (patterns >> np.uint64(shift))
    return patterns


def _widths(size: int, blocks: Sequence[Array]) -> Array:
    """Of each line, where one that is not enlarged has 1."""
    widths = np.ones(size)
    for lines in blocks if size > _FEW_LINES else ():
        share = min(_BLOCKS_SHARE / len(blocks), _MOST_SHARE, _LINE_SHARE * len(lines))
        if 0 < len(lines) < share * size / 2:
            widths[lines] = np.maximum(widths[lines], share / (1 - share) * size / len(lines))
    return widths
