"""A checked problem with all that the inner layers need of it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bbqp._input.checks import as_matrix, as_number, as_vector, mismatch
from bbqp._input.objective import Objective
from bbqp._native._matrix import Model
from bbqp._problem.grid import choose_grid
from bbqp._problem.storage import build_matrix
from bbqp._types import Array, Number, Weights


class Prepared:
    """The user's numbers, their `grid`, and the engine's `model`. Nothing here ever changes."""

    def __init__(
        self, Q: Weights, c: Array, d: Array, offset: Number, fill: Number, threads: int
    ) -> None:
        """The arguments have been checked, and only a dense Q is still the user's own."""
        self.Q, self.c, self.d, self.offset, self.fill = Q, c, d, offset, fill
        # Kept apart from the arrays, which can be reshaped in place: the engine relies on it.
        self.shape = len(c), len(d)
        if isinstance(Q, np.ndarray):
            self.Q = Q.view()
            parts = [self.Q]
        else:
            parts = [Q.data, Q.indices, Q.indptr]
        for array in (*parts, self.c, self.d):
            array.setflags(write=False)

        self.grid = choose_grid(self.Q, self.c, self.d, self.fill, threads)
        self.whole = self.grid.whole and self.offset == int(self.offset)  # so are all values
        self._constant = int(self.offset) if self.whole else self.offset
        matrix = build_matrix(self.Q, self.fill, self.grid, threads)
        self.model = Model(matrix, self.c, self.d, self.grid)
        terms = self.Q, self.c, self.d, self.offset, self.fill
        self.evaluate = Objective(*terms, self.whole, self.grid.largest).value

    def from_engine(self, value: float) -> Number:
        """A value in the engine's units, as the user counts it."""
        scaled = math.ldexp(value, unit) if (unit := self.grid.unit) else value
        return int(scaled) + self._constant if self.whole else scaled + self._constant


def prepare(Q: Any, c: Any, d: Any, offset: Number, fill: Number, threads: int) -> Prepared:
    Q = as_matrix("Q", Q)
    c, d = as_vector("c", c, Q.shape[0], "row of Q"), as_vector("d", d, Q.shape[1], "column of Q")
    offset, fill = as_number("offset", offset), as_number("fill", fill)
    if fill and isinstance(Q, np.ndarray):
        raise ValueError(mismatch("fill", "0, as a dense Q has no absent entries", fill))
    return Prepared(Q, c, d, offset, fill, threads)
