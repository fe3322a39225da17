"""A problem over ±1 as a binary one, for spins and for cuts."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable

import numpy as np

from bbqp._input.arithmetic import (
    EPSILON,
    Exact,
    entries_of,
    exactly,
    line_totals,
    survey,
    with_entries,
)
from bbqp._input.checks import check_finite
from bbqp._input.objective import Objective
from bbqp._native._matrix import VAST
from bbqp._problem.grid import RANGE_BITS, is_on_grid, snapped_up
from bbqp._problem.prepared import Prepared, PreparedMatrix
from bbqp._problem.problem import problem_of
from bbqp._search.result import Result, mapped
from bbqp._search.view import View
from bbqp._solving.contraction import Spins, find_contraction
from bbqp._types import Array, Bits, Number

SIGNS = np.array([-1, 1], np.int64)  # of 0 and 1

_SUM_BITS = 49  # of rounded weights; halves and merged spins take the rest of the engine's range
_PROVABLE = 300  # lines; with more on both sides, the prover cannot close a dense problem
_MOST_FLOAT = int(sys.float_info.max)
_BEYOND_FLOATS = "M: expected sums that fit float64, got larger ones"


class SpinForm:
    """With s = 2x - 1 and t = 2y - 1, the value is four times `problem`'s, plus a constant.

    Tied spins are merged. Real weights are rounded up, to multiples of a step that keeps every sum
    exact. That lowers no cut, and a value over ±1 by no more than the weights have risen.
    """

    def __init__(
        self,
        spins: Spins,
        fill: Number = 0,
        *,
        threads: int = 1,
        proving: bool = True,
        contracting: bool = True,
        matrix: PreparedMatrix | None = None,
    ) -> None:
        """Unless the prover may come to it, a dense real matrix is not worth a rounded copy.

        `matrix` is the prepared form of the couplings, if there is one.
        """
        M, a, b = spins
        self._spins, self._fill = spins, fill
        self._proving = proving and min(M.shape) <= _PROVABLE
        matrix = matrix or PreparedMatrix(M, fill, threads)
        weights, fields = matrix.survey, survey(np.concatenate([a, b]))
        if not weights.finite:
            check_finite("M", M)
        self._low, self._high = min(weights.low, fill), max(weights.high, fill)
        self._fields = fields.low, fields.high
        self._largest = float(max(-self._low, self._high))
        largest = max(self._largest, -fields.low, fields.high)

        self._ties = ties = (
            find_contraction(spins, largest)
            if not fill and (contracting or largest >= VAST)
            else None
        )
        whole = fill == int(fill) and weights.whole and fields.whole
        self._risen: Exact = 0  # at most, of all weights together
        self._slack = 0.0  # for sums that had to be rounded
        magnitude = weights.magnitude + fields.magnitude
        if ties or fill:
            magnitude = _magnitude(ties.light if ties else spins, fill)
        light, light_fill = self._summable(ties.light if ties else spins, magnitude, whole)

        merged: Exact = 0
        kept = light.M is M and light_fill == fill
        rows, columns = matrix.line_totals if kept else line_totals(light.M, light_fill)
        self._couplings = total = float(rows.sum())
        if ties:
            light, merged = ties.merged(light)
            rows, columns = line_totals(light.M)
            total = float(rows.sum())
        # Exact, unless the slack allows for it.
        own = (
            float(light.a.sum(dtype=np.float64) + light.b.sum(dtype=np.float64))
            if ties or fields.magnitude
            else 0.0
        )
        shift = exactly(total + self._slack - own)
        self._constant = merged + shift if merged else shift
        c, d = (light.a - rows) * 0.5, (light.b - columns) * 0.5
        if ties or not kept:
            matrix = PreparedMatrix(light.M, light_fill, threads)
        inner = Prepared(matrix, c, d, 0, threads)
        self.problem = problem_of(inner)

        self._whole = whole and not self._risen and not inner.grid.error
        kinds = M.dtype.kind + a.dtype.kind + b.dtype.kind
        if not self._whole and "f" not in kinds and isinstance(fill, int):
            raise OverflowError(
                f"M: expected integers whose sums stay within 2**51, got entries of {largest:g}; "
                "pass floats to have them rounded"
            )

    def spins(self, offset: Number) -> View[Result]:
        """The values over ±1. A result still holds zeros and ones."""
        whole = self._whole and offset == int(offset)
        objective = Objective(*self._spins, offset, self._fill, whole, self._largest)
        shift = self._constant
        if self._risen or offset:
            shift += self._risen + exactly(offset)
        return self._view(lambda x, y: objective.value(SIGNS[x], SIGNS[y]), whole, 4, shift)

    def agreement(self) -> View[Result]:
        """The sum of the couplings whose two spins agree, where there are no fields."""
        objective = Objective(*self._spins, 0, self._fill, self._whole, self._largest)
        twice = (
            self._constant + exactly(self._couplings) + (self._ties.couplings if self._ties else 0)
        )
        shift = twice // 2 if self._whole else twice * exactly(0.5)
        return self._view(
            lambda x, y: objective.total((x, y), (1 - x, 1 - y)), self._whole, 2, shift
        )

    def _view(
        self, value: Callable[[Bits, Bits], Number], whole: bool, scale: int, shift: Exact
    ) -> View[Result]:
        if shift.numerator > _MOST_FLOAT * shift.denominator:
            raise OverflowError(_BEYOND_FLOATS)
        if (ties := self._ties) is None:
            return View(value, lambda result: result, whole, scale, shift, self._obvious())
        obvious = self._obvious()
        return View(
            lambda x, y: value(*ties.leave(x, y)),
            lambda result: mapped(result, ties.leave),
            whole,
            scale,
            shift,
            obvious and ties.enter(*obvious),
            ties,
        )

    def expanded(self, x: Bits, y: Bits) -> tuple[Bits, Bits]:
        """A solution of `problem`, with a bit for each of the user's spins."""
        return self._ties.leave(x, y) if self._ties else (x, y)

    def _obvious(self) -> tuple[Bits, Bits] | None:
        """A solution that makes the most of every weight, where their signs alone give one."""
        (low, high), (_, a, b) = self._fields, self._spins
        if self._low >= 0 and (low == 0 or high == 0):
            return np.full(len(a), int(low == 0)), np.full(len(b), int(low == 0))
        if self._high <= 0 and low == high == 0:
            return np.ones(len(a), np.int64), np.zeros(len(b), np.int64)
        return None

    def _summable(self, spins: Spins, magnitude: float, whole: bool) -> tuple[Spins, Number]:
        """The weights and the fill, rounded up if their sums would not be exact."""
        (M, a, b), fill = spins, self._fill
        if not math.isfinite(16 * magnitude):
            raise OverflowError(_BEYOND_FLOATS)
        if whole and magnitude < 2**RANGE_BITS:
            return spins, fill
        if not (whole or self._ties or self._proving) and isinstance(M, np.ndarray):
            self._slack = 8 * (max(M.shape) + 2) * EPSILON * magnitude + M.size * 5e-324
            return spins, fill

        exponent = max(math.frexp(magnitude)[1] - _SUM_BITS, -1073)
        step = math.ldexp(1, exponent)

        def risen(weights: Array) -> Array:
            if not np.count_nonzero(weights):
                return weights
            rounded = snapped_up(weights, -math.inf, exponent)
            rounded *= step
            is_float = weights.dtype.kind == "f"  # a large integer would compare as a float
            if (
                (rounded != weights).any()
                if is_float
                else not is_on_grid(weights, -math.inf, exponent)
            ):
                self._risen += exactly(weights.size * step)
            return rounded

        spins = Spins(with_entries(M, risen(entries_of(M))), risen(a), risen(b))
        if not fill:
            return spins, fill
        above = -(-exactly(fill) // exactly(step)) * exactly(step)
        self._risen += math.prod(M.shape) * (above - exactly(fill))
        return spins, float(above)


def _magnitude(spins: Spins, fill: Number) -> float:
    """The sum of the magnitudes of all weights."""
    with np.errstate(over="ignore"):
        couplings = float(line_totals(spins.M, fill, np.abs)[0].sum()) + abs(fill)
    return couplings + survey(spins.a).magnitude + survey(spins.b).magnitude
