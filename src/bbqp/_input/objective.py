"""The value of a solution, from the user's own arrays."""

from __future__ import annotations

import math
import sys
from typing import NamedTuple

import numpy as np

from bbqp._input.arithmetic import (
    EPSILON,
    Exact,
    exact_total,
    exactly,
    row_blocks,
    with_entries,
)
from bbqp._native._matrix import accuracy, dense_value, picked_sums
from bbqp._types import Array, Bits, Number, Weights


class Objective(NamedTuple):
    """xᵀQy + c·x + d·y + offset, for entries of x and y in {-1, 0, 1}.

    A value is exact if `whole`, and otherwise within `accuracy`, however much cancels in it.
    """

    Q: Weights
    c: Array
    d: Array
    offset: Number
    fill: Number
    whole: bool  # whether all of those are whole numbers
    largest: float  # no entry of Q has a greater magnitude, nor has the fill

    def value(self, x: Bits, y: Bits) -> Number:
        return self.total((x, y))

    def total(self, *solutions: tuple[Bits, Bits]) -> Number:
        """The sum of the solutions' values."""
        try:
            quick = self._whole_total(solutions) if self.whole else self._real_total(solutions)
        except OverflowError:
            quick = None
        if quick is not None:
            return quick
        exact = sum(self._exact(x, y) for x, y in solutions)
        if self.whole:
            return int(exact)
        if not -sys.float_info.max <= exact <= sys.float_info.max:
            return math.inf if exact > 0 else -math.inf
        return float(exact)

    def _whole_total(self, solutions: tuple[tuple[Bits, Bits], ...]) -> int | None:
        total = 0
        for x, y in solutions:
            sums, magnitude = _line_sums(self.Q, x, y)
            if not min(self.largest * max(self.Q.shape), magnitude) < 2**53:
                return None
            total += int(math.fsum(sums)) if magnitude < 2**53 else sum(map(int, sums))
            total += int(self.fill) * _absent(self.Q, x, y) if self.fill else 0
            total += _whole_dot(self.c, x) + _whole_dot(self.d, y) + int(self.offset)
        return total

    def _real_total(self, solutions: tuple[tuple[Bits, Bits], ...]) -> float | None:
        Q, error = self.Q, 0.0
        parts: list[Number] = []
        for x, y in solutions:
            if isinstance(Q, np.ndarray):
                value, rounding = dense_value(Q, self.c, self.d, x, y)
                parts += [value, self.offset]
            else:
                sums, magnitude = _line_sums(Q, x, y)
                # A sum of k terms is off by at most k half units in its magnitude's last place.
                if not math.isfinite(rounding := (max(Q.shape) + 1) * EPSILON / 2 * magnitude):
                    return None
                parts += [math.fsum(sums), _real_dot(self.c, x), _real_dot(self.d, y)]
                parts += [self.offset, self.fill * _absent(Q, x, y) if self.fill else 0]
            error += rounding
        if sum(map(bool, parts)) > 1:
            error += EPSILON * sum(map(math.fabs, parts))
        if not math.isfinite(error):
            return None
        total = math.fsum(parts)
        return total if error <= accuracy(*Q.shape) * abs(total) else None

    def _exact(self, x: Bits, y: Bits) -> Exact:
        Q = self.Q
        total = exactly(self.offset) + _exact_dot(self.c, x) + _exact_dot(self.d, y)
        if isinstance(Q, np.ndarray):
            blocks = row_blocks(*Q.shape)
            return total + sum(_exact_dot(Q[rows], np.outer(x[rows], y)) for rows in blocks)
        return total + _exact_dot(Q.data, _signs(Q, x, y)) + exactly(self.fill) * _absent(Q, x, y)


def _line_sums(Q: Weights, x: Bits, y: Bits) -> tuple[list[float], float]:
    """Floats that add up to `x @ Q @ y` over the stored entries, and those entries' magnitude."""
    if isinstance(Q, np.ndarray):
        return picked_sums(Q, x, y)
    weights = y.astype(np.float64)
    sums = Q @ weights
    magnitudes = with_entries(Q, np.abs(Q.data, dtype=np.float64)) @ np.abs(weights)
    with np.errstate(over="ignore"):
        return (sums[x != 0] * x[x != 0]).tolist(), float(magnitudes[x != 0].sum())


def _real_dot(terms: Array, signs: Bits) -> float:
    if not np.count_nonzero(terms):
        return 0.0
    return math.fsum(np.multiply(terms, signs, dtype=np.float64).tolist())


def _whole_dot(terms: Array, signs: Bits) -> int:
    if not np.count_nonzero(terms):
        return 0
    (total,), magnitude = picked_sums(terms, None, signs)
    return int(total if magnitude < 2**53 else _exact_dot(terms, signs))


def _exact_dot(terms: Array, signs: Array) -> Exact:
    return exact_total(terms[signs > 0]) - exact_total(terms[signs < 0])


def _signs(Q: Weights, x: Bits, y: Bits) -> Bits:
    """The sign with which each stored entry of a sparse matrix counts."""
    assert not isinstance(Q, np.ndarray)
    return np.repeat(x, np.diff(Q.indptr)) * y[Q.indices]


def _absent(Q: Weights, x: Bits, y: Bits) -> int:
    """How often the fill counts."""
    return int(x.sum()) * int(y.sum()) - int(_signs(Q, x, y).sum())
