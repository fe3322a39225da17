"""Biclusters, in the user's own terms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import overload

from bbqp._applications.biclusters.standardizing import Standardize
from bbqp._applications.blocks import Bicluster
from bbqp._applications.results import summary_of
from bbqp._pickles import public

_MOST_SHOWN = 10


@public
@dataclass(frozen=True, eq=False, kw_only=True)
class Biclusters(Sequence[Bicluster]):
    """A sequence of `Bicluster`, in the order in which they were found.

    Attributes
    ----------
    shape : (int, int)
        That of the table.
    standardize : str or None
        How the table was standardised.
    stop_reason : str
        As in `Result`. It is "count" if all that were asked for have been found before any limit
        ran out, and "insignificant" if the next block had no positive score.
    seconds, steps, seed, trace
        As in `Result`; the trace holds the sum of the scores after each block.
    """

    shape: tuple[int, int]
    standardize: Standardize
    stop_reason: str
    seconds: float
    steps: int
    seed: int
    trace: tuple[tuple[float, float], ...]
    _blocks: tuple[Bicluster, ...]

    def __len__(self) -> int:
        return len(self._blocks)

    def __iter__(self) -> Iterator[Bicluster]:
        return iter(self._blocks)

    @overload
    def __getitem__(self, index: int) -> Bicluster: ...
    @overload
    def __getitem__(self, index: slice) -> Biclusters: ...
    def __getitem__(self, index: int | slice) -> Bicluster | Biclusters:
        if isinstance(index, slice):
            return replace(self, _blocks=self._blocks[index])
        return self._blocks[index]

    def __repr__(self) -> str:
        m, n = self.shape
        lines = [f"<Biclusters: {len(self)} in {m}×{n}, {summary_of(self)}>"]
        return "\n  ".join(
            [*lines, *map(repr, self[:_MOST_SHOWN]), *["..."][: len(self) > _MOST_SHOWN]]
        )
