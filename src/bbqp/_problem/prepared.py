"""A checked problem with all that the inner layers need of it."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from bbqp._input.arithmetic import entries_of, line_totals, survey
from bbqp._input.checks import as_matrix, as_number, as_vector, mismatch
from bbqp._input.objective import Objective
from bbqp._native._matrix import Matrix, Model, QuantizedMatrices
from bbqp._problem.domain import Domains, free_domains
from bbqp._problem.grid import Grid, choose_grid
from bbqp._problem.storage import build_matrix
from bbqp._types import Array, Bits, Floats, Number, Weights

# With so many entries and so little time for each, getting memory would take much of it.
_LEAST_HASTY, _HASTY_SECONDS = 2**19, 1e-7


class PreparedMatrix:
    """All the work on Q, which problems with other linear terms or other limits can share."""

    def __init__(self, Q: Weights, fill: Number, threads: int, seconds: float = math.inf) -> None:
        """Q has been checked, and only a dense one is still the user's own.

        `seconds` is all the time that will be spent on it, if that is known.
        """
        self.hasty = Q.size >= _LEAST_HASTY and seconds < _HASTY_SECONDS * Q.size
        Q = Q.view() if isinstance(Q, np.ndarray) else Q
        self.Q, self.fill = Q, fill
        for array in [Q] if isinstance(Q, np.ndarray) else [Q.data, Q.indices, Q.indptr]:
            array.setflags(write=False)
        self.survey = survey(entries_of(Q), threads)
        self._stored: tuple[Grid, Matrix] | None = None
        self._copies: dict[tuple[bool, ...], QuantizedMatrices] = {}

    @cached_property
    def line_totals(self) -> tuple[Floats, Floats]:
        return line_totals(self.Q, self.fill)

    @property
    def unit(self) -> int | None:
        """That of the stored form, which another problem should use if it can."""
        return self._stored[0].unit if self._stored else None

    def stored(self, grid: Grid, threads: int) -> Matrix:
        """The engine's form of Q. That for the first grid is kept."""
        if (kept := self._stored) and (kept[0].unit, kept[0].floor) == (grid.unit, grid.floor):
            return kept[1]
        matrix = build_matrix(self.Q, self.fill, grid, threads)
        self._stored = kept or (grid, matrix)
        return matrix

    def copies_of(self, matrix: Matrix) -> dict[tuple[bool, ...], QuantizedMatrices]:
        """Where quantized copies are kept, by their kinds. Only the kept form keeps any."""
        return self._copies if self._stored and self._stored[1] is matrix else {}


class Prepared:
    """The user's numbers, their `grid`, and the engine's `model`. Nothing here ever changes."""

    def __init__(
        self,
        matrix: PreparedMatrix,
        c: Array,
        d: Array,
        offset: Number,
        threads: int,
        domains: Domains | None = None,
    ) -> None:
        """The terms have been checked, and are not the user's own arrays."""
        self.matrix, self.Q, self.fill = matrix, matrix.Q, matrix.fill
        self.c, self.d, self.offset = c, d, offset
        # Kept apart from the arrays, which can be reshaped in place: the engine relies on it.
        self.shape = len(c), len(d)
        if self.Q.shape != self.shape:
            raise ValueError(mismatch("Q", f"the shape {self.shape} that it had", self.Q.shape))
        c.setflags(write=False)
        d.setflags(write=False)
        self.domains = domains or free_domains(self.shape)
        self.forced = bool(
            self.domains[0].least or self.domains[1].least
        )  # all zeros is infeasible

        self.grid = choose_grid(
            self.Q, c, d, self.fill, matrix.survey, self.forced, matrix.unit, matrix.hasty
        )
        self.whole = self.grid.whole and self.offset == int(self.offset)  # so are all values
        self._constant = int(self.offset) if self.whole else self.offset
        self.model = Model(matrix.stored(self.grid, threads), c, d, self.grid, domains)
        self.evaluate = Objective(
            self.Q, c, d, offset, self.fill, self.whole, self.grid.largest
        ).value

    def within(self, domains: Domains, threads: int) -> Prepared:
        return Prepared(self.matrix, self.c, self.d, self.offset, threads, domains)

    def holds(self, x: Bits, y: Bits) -> bool:
        return bool(self.domains[0].holds(x) and self.domains[1].holds(y))

    def from_engine(self, value: float) -> Number:
        """A value in the engine's units, as the user counts it."""
        scaled = math.ldexp(value, unit) if (unit := self.grid.unit) else value
        return int(scaled) + self._constant if self.whole else scaled + self._constant


def prepare(
    Q: Any, c: Any, d: Any, offset: Number, fill: Number, threads: int, seconds: float = math.inf
) -> Prepared:
    Q = as_matrix("Q", Q)
    c, d = as_vector("c", c, Q.shape[0], "row of Q"), as_vector("d", d, Q.shape[1], "column of Q")
    offset, fill = as_number("offset", offset), as_number("fill", fill)
    if fill and isinstance(Q, np.ndarray):
        raise ValueError(mismatch("fill", "0, as a dense Q has no absent entries", fill))
    return Prepared(PreparedMatrix(Q, fill, threads, seconds), c, d, offset, threads)
