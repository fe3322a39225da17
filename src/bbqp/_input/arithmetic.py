"""Sums over the user's own arrays that never wrap, and never copy a whole matrix."""

from __future__ import annotations

import copy
import functools
import math
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from bbqp._native._matrix import measure_array, sum_lines
from bbqp._system.threads import share_out
from bbqp._types import Array, Floats, Number, Weights

if TYPE_CHECKING:
    from fractions import Fraction

Exact: TypeAlias = "int | Fraction"
EPSILON = 2.0**-52

_PIECE = 2**18  # entries; fewer are not worth sharing out
_BLOCK = 2**17  # entries; a block and its temporaries stay in the cache


class Survey(NamedTuple):
    low: float  # the least and the greatest of 0 and the entries
    high: float
    magnitude: float  # the sum of their magnitudes, rounded
    whole: bool

    @property
    def finite(self) -> bool:
        return (
            math.isfinite(self.low) and math.isfinite(self.high) and not math.isnan(self.magnitude)
        )


def row_blocks(height: int, width: int) -> list[slice]:
    step = _BLOCK // (width or 1) or 1
    return [slice(top, top + step) for top in range(0, height, step)]


def is_column_major(matrix: Array) -> bool:
    return abs(matrix.strides[0]) < abs(matrix.strides[1])


def blocks_of(array: Array) -> Iterable[Array]:
    """The entries of a vector or matrix, in pieces and in the order in which they are stored."""
    if array.size <= _BLOCK:
        return [array]
    if array.ndim == 2 and is_column_major(array):
        array = array.T
    return (array[rows] for rows in row_blocks(len(array), array.size // len(array)))


def survey(array: Array, threads: int = 1) -> Survey:
    """Read a vector or a matrix once."""
    if array.size <= _PIECE:
        return Survey(*measure_array(array))
    lines = array.T if array.ndim == 2 and is_column_major(array) else array
    parts = share_out(
        threads, lambda first, end: measure_array(lines[first:end]), len(lines), array.size
    )
    lows, highs, magnitudes, wholes = zip(*parts, strict=True)
    return Survey(min(lows), max(highs), sum(magnitudes), all(wholes))


def entries_of(Q: Weights) -> Array:
    return Q if isinstance(Q, np.ndarray) else Q.data


def with_entries(Q: Weights, entries: Array) -> Weights:
    """A matrix like Q, with these in place of its `entries_of`."""
    if isinstance(Q, np.ndarray):
        return entries
    twin = copy.copy(Q)  # SciPy's constructor would check the indices again
    twin.data = entries
    return twin


def is_whole(array: Array) -> bool:
    return array.dtype.kind != "f" or survey(array).whole


def line_totals(
    Q: Weights, fill: Number = 0, of: Callable[[Floats], Floats] | None = None
) -> tuple[Floats, Floats]:
    """The row and column sums, in float64, of a function `of` the entries."""
    if of is None:
        if isinstance(Q, np.ndarray):
            return sum_lines(Q)
        of = np.asarray
    m, n = Q.shape
    if not isinstance(Q, np.ndarray):
        entries, absent = of(Q.data.astype(np.float64)), of(np.array([float(fill)]))
        counts = np.diff(Q.indptr)
        rows = np.bincount(np.repeat(np.arange(m), counts), entries, m) + absent * (n - counts)
        counts = np.bincount(Q.indices, minlength=n)
        return rows, np.bincount(Q.indices, entries, n) + absent * (m - counts)
    if is_column_major(Q):
        columns, rows = line_totals(Q.T, fill, of)
        return rows, columns
    rows, columns = np.zeros(m), np.zeros(n)
    for block in row_blocks(m, n):
        entries = of(Q[block].astype(np.float64))
        rows[block] = entries.sum(axis=1)
        columns += entries.sum(axis=0)
    return rows, columns


def exact_total(terms: Array) -> Exact:
    """The sum of any finite numbers, with no rounding at all."""
    total: Exact = 0
    for block in blocks_of(terms):
        if block.dtype.kind != "f":
            wide = block.astype(np.uint64 if block.dtype.kind == "u" else np.int64, copy=False)
            total += (int((wide >> 32).sum()) << 32) + int((wide & 0xFFFFFFFF).sum())
            continue
        # Peel off the leading bits of all terms at once, as many as add up exactly.
        rest = block.astype(np.float64)
        while rest.size and (largest := np.abs(rest).max()):
            exponent = max(math.frexp(largest)[1] + rest.size.bit_length() - 53, -1074)
            step = math.ldexp(1, exponent)
            leading = np.trunc(rest / step)
            total += int(leading.sum()) * exactly(step)
            rest -= leading * step
    return total


def exactly(number: Number) -> Exact:
    """The same number, in a type whose sums and products are not rounded."""
    if number == (whole := int(number)):
        return whole
    return _fraction_type()(*number.as_integer_ratio())


@functools.cache
def _fraction_type() -> type[Fraction]:
    from fractions import Fraction  # here, to keep `import bbqp` quick

    return Fraction


def float_above(number: Exact | float) -> float:
    """The least float that is not below a number."""
    if isinstance(number, float):
        return max(number, -sys.float_info.max)
    try:
        nearest = number.numerator / number.denominator
    except OverflowError:
        return math.inf if number > 0 else -sys.float_info.max
    top, bottom = nearest.as_integer_ratio()  # several times faster than comparing a Fraction
    too_low = top * number.denominator < number.numerator * bottom
    return math.nextafter(nearest, math.inf) if too_low else nearest
