"""Blocks of a table, of which one call returns many."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from bbqp._input.labels import Labels
from bbqp._pickles import public
from bbqp._types import Bits, Number

_Names: TypeAlias = "Labels | Mapping[int, Any]"  # by index


class _LabelledBlock:
    """It shares the labels of the whole table, and looks its own up when they are asked for."""

    __slots__ = ()
    rows: Bits
    cols: Bits
    _labels: tuple[_Names, _Names]

    @property
    def row_labels(self) -> list[Any]:
        return [self._labels[0][row] for row in self.rows.tolist()]

    @property
    def col_labels(self) -> list[Any]:
        return [self._labels[1][column] for column in self.cols.tolist()]

    def _own_labels(self) -> tuple[_Names, _Names]:
        """All that a pickle needs."""
        return (
            dict(zip(self.rows.tolist(), self.row_labels, strict=True)),
            dict(zip(self.cols.tolist(), self.col_labels, strict=True)),
        )


@public
@dataclass(eq=False, slots=True, repr=False)  # not frozen, which would double the cost of listing
class Biclique(_LabelledBlock):
    """Rows and columns that are all joined to each other.

    Attributes
    ----------
    rows, cols : ndarray of int64
        Their positions, ascending.
    row_labels, col_labels : list
        Their labels; for a bare matrix, their positions.
    value : int or float
        The weight of the edges between them, which for a table of ones is their number.
    """

    rows: Bits
    cols: Bits
    value: Number
    _labels: tuple[_Names, _Names]

    def __reduce__(self) -> tuple[Any, ...]:
        return Biclique, (self.rows, self.cols, self.value, self._own_labels())

    def __repr__(self) -> str:
        return f"<Biclique: value {self.value}, {len(self.rows)}×{len(self.cols)}>"


@public
@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Bicluster(_LabelledBlock):
    """Rows and columns whose entries are higher than chance explains.

    Attributes
    ----------
    rows, cols : ndarray of int64
        Their positions, ascending.
    row_labels, col_labels : list
        Their labels; for a bare matrix, their positions.
    mean : float
        The mean of the known entries, in the standardised table less the earlier blocks' means.
    score : float
        Minus the logarithm of a bound on the chance that standard normal noise holds a block of
        this shape with such a sum.
    """

    rows: Bits
    cols: Bits
    mean: float
    score: float
    _labels: tuple[_Names, _Names]

    def __reduce__(self) -> tuple[Any, ...]:
        return Bicluster, (self.rows, self.cols, self.mean, self.score, self._own_labels())

    def __repr__(self) -> str:
        shape = f"{len(self.rows)}×{len(self.cols)}"
        return f"<Bicluster: score {self.score:.6g}, mean {self.mean:.3g}, {shape}>"
