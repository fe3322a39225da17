"""Choosing the grid on which the engine's arithmetic is exact.

The engine adds in float64, which is exact while all numbers are multiples of one power of two,
the grain, and stay within 2**53 grains. Integer data is on such a grid as it is. Real data is
rounded onto one, once, so rounding noise can neither pile up nor pass for an improvement.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bbqp._input.arithmetic import Survey, blocks_of, entries_of, line_totals
from bbqp._input.checks import check_finite
from bbqp._native._matrix import TYPICAL_BITS, ExponentHistogram, Scales
from bbqp._types import Array, Floats, Number, Weights

RANGE_BITS = 52  # one short of float64's, so that a difference of two values is exact too
_STORAGE: dict[int, type[np.generic]] = {1: np.int8, 2: np.int16, 4: np.int32, 8: np.float64}


class Grid(NamedTuple):
    """How the user's numbers become the engine's, in which the entries of Q are whole."""

    unit: int  # an engine value of 1 is 2**unit to the user
    grain: int  # the linear terms are multiples of 2**grain
    floor: float  # a penalty below this is raised to it, which changes no solution worth having
    storage: type[np.generic]
    low: float  # the least and the greatest of 0, the fill and the entries of Q
    high: float
    whole: bool  # whether Q, c and d hold whole numbers, and none had to be rounded
    error: float  # no solution that avoids the raised penalties changes its value by more
    tight: bool = False  # whether the numbers span so much that their range had to be measured
    forced: bool = False  # whether limits can force a solution to pay any penalty
    upward: bool = False  # whether numbers are rounded up, so that no solution loses value

    @property
    def largest(self) -> float:
        return max(-self.low, self.high)

    def entries(self, entries: Array) -> Array:
        if self.unit == 0 and self.floor == -math.inf and entries.dtype.kind != "f":
            return entries
        return (snapped_up if self.upward else _snapped)(entries, self.floor, self.unit)

    def linear(self, terms: Array) -> Floats:
        if self.floor == -math.inf and not self.error:
            floats = terms.astype(np.float64)
            return np.ldexp(floats, -self.unit) if self.unit else floats
        steps = (snapped_up if self.upward else _snapped)(terms, self.floor, self.grain)
        return steps if self.grain == self.unit else np.ldexp(steps, self.grain - self.unit)


def choose_grid(
    Q: Weights,
    c: Array,
    d: Array,
    fill: Number,
    weights: Survey,
    forced: bool,
    stored_unit: int | None,
    hasty: bool,
) -> Grid:
    """Also refuses entries that are not finite, and integers that would have to be rounded.

    `weights` is the survey of Q. If Q is stored already, its unit is kept where that will do.
    For a `hasty` search, real entries may be rounded more coarsely, so that they take less room.
    """
    m, n = Q.shape
    entries = entries_of(Q)
    linear = np.concatenate([c, d])
    if not weights.finite:
        check_finite("Q", Q)
    scales = Scales(entries, weights, linear, m, n, fill)
    whole_entries, whole_linear = scales.whole_entries, scales.whole_linear
    if scales.coarse:
        scales.reach, scales.floor = _tight_reach(
            Q, c, d, fill, whole_entries and whole_linear, forced
        )
    if not math.isfinite(4 * scales.reach):
        largest = max(-scales.low, scales.high)
        raise OverflowError(f"Q: expected values that fit float64, got entries of {largest:g}")
    scales.choose(stored_unit, hasty)
    unit, grain, floor = scales.unit, scales.grain, scales.floor

    entries_kept = whole_entries and (
        unit == 0 or (is_on_grid(entries, floor, unit) and _is_multiple(fill, floor, unit))
    )
    # Beside rounded entries, it is not worth knowing whether real terms are kept.
    linear_kept = (whole_linear and grain <= 0) or (
        (entries_kept or whole_linear) and is_on_grid(linear, floor, grain)
    )
    integers = "f" not in (entries.dtype.kind, linear.dtype.kind) and isinstance(fill, int)
    if integers and not (entries_kept and linear_kept):
        raise OverflowError(
            f"Q: expected integers whose sums stay within 2**{RANGE_BITS}, got sums of up to "
            f"{scales.reach:.3g}; pass floats to have them rounded"
        )

    error = 0 if entries_kept else math.ldexp(m * n if fill else entries.size, max(unit - 1, -1074))
    error += 0 if linear_kept else math.ldexp(m + n, max(grain - 1, -1074))
    return Grid(
        unit=unit,
        grain=grain,
        floor=floor,
        storage=_STORAGE[scales.itemsize],
        low=scales.low,
        high=scales.high,
        whole=whole_entries and whole_linear and entries_kept and linear_kept,
        error=error,
        tight=scales.coarse,
        forced=forced,
    )


def proof_grid(grid: Grid, Q: Weights, c: Array, d: Array, fill: Number, known: float) -> Grid:
    """The search's `grid` if that is exact, and otherwise the finest one, rounding upwards.

    A bound on that grid thus needs no allowance, and only what a solution picks adds to its gap.
    `known` is the value of some feasible solution. No optimum pays a penalty far below that.
    """
    if not grid.error:
        return grid
    reach, floor = _tight_reach(Q, c, d, fill, False, grid.forced, known)
    grain = max(math.frexp(reach)[1] + 1 - RANGE_BITS, -1074)  # with room for rounding up
    return grid._replace(unit=grain, grain=grain, floor=floor, upward=True)


def _tight_reach(
    Q: Weights,
    c: Array,
    d: Array,
    fill: Number,
    whole: bool,
    forced: bool,
    known: float = -math.inf,
) -> tuple[float, float]:
    """The magnitude up to which the engine must be exact, and the floor that keeps it low.

    That covers every variable's sum and every positive value. The value of a solution that pays
    many penalties at once may be rounded: the engine computes it again when it comes back up.
    Where limits may have `forced` such a solution, all values must be exact.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        linear = np.concatenate([c, d]).astype(np.float64)
        rows, columns = line_totals(Q, fill, lambda entries: np.maximum(entries, 0))
        best_sums = np.concatenate([rows, columns]) + np.maximum(linear, 0)
        best_value = float(rows.sum() + np.maximum(linear, 0).sum())

        def widest_sum(floor: float) -> float:
            totals = line_totals(Q, fill, lambda entries: abs(np.maximum(entries, floor)))
            own = abs(np.maximum(linear, floor))
            fills = 2 * abs(max(fill, floor)) * int(max(Q.shape))
            return float((np.concatenate(totals) + own).max(initial=0)) + fills

        widest, floor = widest_sum(-math.inf), -math.inf
        if widest > best_value and not (whole and widest < 2**RANGE_BITS):
            # A term this low outweighs all that its variable can gain. If nothing can be gained,
            # any floor is safe, and the mildest penalty sets the scale.
            # The fill coarsens the grid even if no entry is absent, and the floor must survive.
            gain = max(best_sums.max(), fill)
            scale = gain or _mildest_penalty(Q, np.append(linear, float(fill)))
            floor = -math.ldexp(2, min(math.frexp(scale)[1], 1020))
            widest = widest_sum(floor)
        if forced:
            # Then penalties must keep their order, down to where the usual entries would suffer.
            typical = ExponentHistogram(entries_of(Q), linear).lower_quartile()
            typical = min(typical, best_sums.max(initial=0) or typical)
            step = 1 if whole else math.ldexp(typical, -TYPICAL_BITS)
            count = math.prod(Q.shape) + len(linear)
            affordable = -step * 2 ** (RANGE_BITS - 2 - count.bit_length())
            floor = min(floor, max(affordable, 2 * (known - best_value)))
            lines, _ = line_totals(Q, fill, lambda entries: abs(np.maximum(entries, floor)))
            fills = 2 * abs(max(fill, floor)) * math.prod(Q.shape)
            return float(lines.sum() + abs(np.maximum(linear, floor)).sum()) + fills, floor
    return max(widest, best_value), floor


def _mildest_penalty(Q: Weights, others: Floats) -> float:
    blocks = (others, *blocks_of(entries_of(Q)))
    return min(-float(block[block < 0].max()) for block in blocks if (block < 0).any())


def _snapped(numbers: Array, floor: float, exponent: int) -> Floats:
    """The nearest multiples of 2**exponent, counted in that step."""
    steps = _in_steps(numbers, floor, exponent)
    return np.rint(steps, out=steps)


def snapped_up(numbers: Array, floor: float, exponent: int) -> Floats:
    """The next multiples of 2**exponent, counted in that step."""
    steps = _in_steps(numbers, floor, exponent)
    if numbers.dtype.kind in "iu" and numbers.itemsize == 8 and exponent > 0:
        # Such integers may have lost their low bits on the way to float64.
        kept = numbers >> min(exponent, 64)
        exact = kept + (kept << min(exponent, 64) != numbers)
        return np.where(numbers < floor, np.ceil(steps), exact)
    np.ceil(steps, out=steps)
    if exponent > 0:
        steps[(steps == 0) & (numbers > 0)] = 1  # the division underflowed
    return steps


def _in_steps(numbers: Array, floor: float, exponent: int) -> Floats:
    if floor > -math.inf:
        numbers = np.maximum(numbers, floor, dtype=np.float64)
    if abs(exponent) < 1000:  # several times faster than ldexp
        return np.multiply(numbers, math.ldexp(1, -exponent), dtype=np.float64)
    return np.ldexp(numbers.astype(np.float64), -exponent)


def _is_multiple(fill: Number, floor: float, exponent: int) -> bool:
    """For a whole `fill`, which may be too large for any of NumPy's integers."""
    return fill < floor or int(fill) % (1 << max(exponent, 0)) == 0


def is_on_grid(numbers: Array, floor: float, exponent: int) -> bool:
    for block in blocks_of(numbers):
        kept = block[block >= np.float64(floor)]  # a narrow type may not hold the floor
        if kept.dtype.kind in "iu" and kept.itemsize == 8 and exponent > 0:
            if (kept % 2 ** min(exponent, 62)).any():  # float64 would hide the low bits
                return False
        elif (np.ldexp(_snapped(kept, floor, exponent), exponent) != kept).any():
            return False
    return True
