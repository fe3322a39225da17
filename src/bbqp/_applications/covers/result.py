"""An exact cover, in the user's own terms."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bbqp._applications.boolean.blocks import Members
from bbqp._applications.results import summary_of
from bbqp._input.labels import Labels
from bbqp._pickles import public
from bbqp._types import Bits


@public
@dataclass(frozen=True, eq=False, kw_only=True)
class Cover:
    """Blocks that hold all the ones of a table and none of its zeros, the largest first.

    Attributes
    ----------
    rank : int
        The number of blocks.
    lower_bound : int
        No cover has fewer.
    optimal : bool
        Whether the two are equal.
    blocks : list of (list, list)
        The labels of each block's rows and columns; for a bare matrix, their positions.
    U, V : ndarray of int64, shapes (m, rank) and (rank, n)
        The same as 0/1 factors. They are dense, and so are built only when they are first used.
    row_labels, col_labels : list
        The labels of all rows of U and columns of V.
    stop_reason, seconds, steps, seed, trace
        As in `Result`; the trace holds ranks.
    """

    rank: int
    lower_bound: int
    optimal: bool
    stop_reason: str
    seconds: float
    steps: int
    seed: int
    trace: tuple[tuple[float, int], ...]
    _members: tuple[tuple[Bits, Bits], tuple[Bits, Bits]]  # the two sides' blocks and lines
    _labels: tuple[Labels, Labels]

    @cached_property
    def blocks(self) -> list[tuple[list[Any], list[Any]]]:
        rows, columns = (
            [[labels[line] for line in lines.tolist()] for lines in Members(*side).split(self.rank)]
            for side, labels in zip(self._members, self._labels, strict=True)
        )
        return list(zip(rows, columns, strict=True))

    @cached_property
    def U(self) -> Bits:
        return Members(*self._members[0]).array(self.rank, len(self._labels[0])).T

    @cached_property
    def V(self) -> Bits:
        return Members(*self._members[1]).array(self.rank, len(self._labels[1]))

    @cached_property
    def row_labels(self) -> list[Any]:
        return list(self._labels[0])

    @cached_property
    def col_labels(self) -> list[Any]:
        return list(self._labels[1])

    def reconstruct(self) -> Bits:
        """The dense table that the blocks stand for, with the missing entries filled in."""
        table = np.zeros([len(labels) for labels in self._labels], np.int64)
        sides = (Members(*side).split(self.rank) for side in self._members)
        for rows, columns in zip(*sides, strict=True):
            table[np.ix_(rows, columns)] = 1
        return table

    def __repr__(self) -> str:
        bound = "optimal" if self.optimal else f"at least {self.lower_bound}"
        m, n = map(len, self._labels)
        return f"<Cover: rank {self.rank} ({bound}) of {m}×{n}, {summary_of(self)}>"


def block_members(cover: Cover) -> list[tuple[Bits, Bits]]:
    """The positions of each block's rows and columns, without the dense factors."""
    m, n = map(len, cover._labels)
    blocks = replace(cover, _labels=(range(m), range(n))).blocks
    return [(np.array(rows, np.int64), np.array(columns, np.int64)) for rows, columns in blocks]
