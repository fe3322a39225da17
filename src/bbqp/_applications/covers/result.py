"""An exact cover, in the user's own terms."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bbqp._applications.boolean.blocks import Members
from bbqp._applications.results import summary_of
from bbqp._input.labels import Labels
from bbqp._pickles import public
from bbqp._system.memory import require_memory, with_memory
from bbqp._types import Array, Bits, Number

_BYTES_A_LISTED_LINK = 16


@public
@dataclass(frozen=True, eq=False, kw_only=True)
class Cover:
    """Blocks that hold all the ones of a table and none of its zeros, the largest first.

    Attributes
    ----------
    rank : int
        The number of blocks.
    links : int
        The number of rows and columns of all blocks together, which are the ones in U and V.
    lower_bound : int
        No cover within the limits has fewer blocks.
    optimal : bool
        Whether `rank` is `lower_bound`. With a `link_cost`, the links must be proved too.
    blocks : list of (list, list)
        The labels of each block's rows and columns; for a bare matrix, their positions.
    U, V : ndarray of int64, shapes (m, rank) and (rank, n)
        The same as 0/1 factors. They are dense, and so are built only when they are first used.
    row_labels, col_labels : list
        The labels of all rows of U and columns of V.
    stop_reason, seconds, steps, seed, trace
        As in `Result`; the trace holds ``rank + link_cost * links``.
    """

    rank: int
    lower_bound: int
    optimal: bool
    stop_reason: str
    seconds: float
    steps: int
    seed: int
    trace: tuple[tuple[float, Number], ...]
    _members: tuple[tuple[Array, ...], tuple[Array, ...]]  # as `Members.stored` gives them
    _labels: tuple[Labels, Labels]

    @cached_property
    def links(self) -> int:
        return sum(int(Members.restored(side).sizes(self.rank).sum()) for side in self._members)

    @cached_property
    def blocks(self) -> list[tuple[list[Any], list[Any]]]:
        require_memory(_BYTES_A_LISTED_LINK * self.links, "listing the blocks")
        row_labels, col_labels = self._labels
        return [
            ([row_labels[i] for i in rows.tolist()], [col_labels[j] for j in columns.tolist()])
            for rows, columns in block_members(self)
        ]

    @cached_property
    def U(self) -> Bits:
        return Members.restored(self._members[0]).array(self.rank, len(self._labels[0])).T

    @cached_property
    def V(self) -> Bits:
        return Members.restored(self._members[1]).array(self.rank, len(self._labels[1]))

    @cached_property
    def row_labels(self) -> list[Any]:
        return list(self._labels[0])

    @cached_property
    def col_labels(self) -> list[Any]:
        return list(self._labels[1])

    def reconstruct(self) -> Bits:
        """The dense table that the blocks stand for, with the missing entries filled in."""
        m, n = map(len, self._labels)
        table = with_memory(8 * m * n, "the dense table", lambda: np.zeros((m, n), np.int64))
        for rows, columns in block_members(self):
            table[np.ix_(rows, columns)] = 1
        return table

    def __repr__(self) -> str:
        bound = "optimal" if self.optimal else f"at least {self.lower_bound}"
        m, n = map(len, self._labels)
        size = f"rank {self.rank} ({bound}) of {m}×{n}"
        return f"<Cover: {size}, {self.links} links, {summary_of(self)}>"


def block_members(cover: Cover) -> list[tuple[Bits, Bits]]:
    """The positions of each block's rows and columns, without the dense factors."""
    rows, columns = (Members.restored(side).split(cover.rank) for side in cover._members)
    return list(zip(rows, columns, strict=True))
