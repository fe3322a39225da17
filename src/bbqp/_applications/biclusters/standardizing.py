"""The centres and scales that give a table, or each of its lines, mean 0 and variance 1.

Missing entries are left out of both. The deviations are taken in a second pass, and in units of the
greatest magnitude, so neither a large mean nor an extreme scale costs any precision.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from bbqp._input.arithmetic import EPSILON, blocks_of, entries_of, row_blocks, with_entries
from bbqp._input.checks import check_finite, mismatch
from bbqp._types import Array, Floats, Weights

Standardize: TypeAlias = Literal["all", "rows", "cols"] | None

_SUMMED_AXES = {"all": (0, 1), "rows": (1,), "cols": (0,)}
_MOST_UNSCALED = 1e30  # so that sums fit float32


class Scaling(NamedTuple):
    """An entry becomes ``(entry - centre) * scale``. Both are a column, a row or one number."""

    centres: Floats
    scales: Floats

    def apply(self, table: Array, rows: slice) -> Floats:
        centres, scales = (each[rows] if len(each) > 1 else each for each in self)
        entries: Floats = np.subtract(table[rows], centres, dtype=np.float64)
        entries *= scales
        return entries

    def without_centring(self, table: Weights) -> tuple[Weights, tuple[Floats, Floats]]:
        """A sparse table scaled, and two vectors whose outer product is still to be taken off."""
        assert not isinstance(table, np.ndarray)
        (m, n), scaled, shift = table.shape, table.astype(np.float64), self.centres * self.scales
        scaled.data *= _at_entries(self.scales, table)
        if len(shift) > 1:
            return scaled, (shift.ravel(), np.ones(n))
        return scaled, (np.ones(m), np.broadcast_to(shift, (1, n))[0].copy())


def as_standardize(standardize: object) -> Standardize:
    if standardize is not None and not (
        isinstance(standardize, str) and standardize in _SUMMED_AXES
    ):
        raise ValueError(mismatch("standardize", "'all', 'rows', 'cols' or None", standardize))
    return standardize  # type: ignore[return-value]


def scaling_for(name: str, table: Weights, standardize: Standardize) -> Scaling:
    """A line that is constant, or has no known entry, becomes zeros."""
    largest = _largest(name, table)
    if standardize is None or not all(table.shape):
        if largest > _MOST_UNSCALED:
            expected = f"magnitudes of at most {_MOST_UNSCALED:g} with standardize=None"
            raise OverflowError(mismatch(name, expected, largest))
        return Scaling(np.zeros((1, 1)), np.ones((1, 1)))
    axes, unit = _SUMMED_AXES[standardize], max(largest, 1e-280)
    centres = _means(table, axes, np.zeros((1, 1)), unit, np.asarray)
    variances = _means(table, axes, centres, unit, np.square)
    spreads = np.sqrt(variances)
    varies = spreads > 1024 * EPSILON * abs(centres)  # by more than the rounding of the mean
    scales = np.divide(1 / unit, spreads, np.zeros_like(spreads), where=varies)
    return Scaling(centres * unit, scales)


def _largest(name: str, table: Weights) -> float:
    largest = 0.0
    for block in blocks_of(entries_of(table)):
        for extreme in (np.fmin, np.fmax):
            largest = max(largest, abs(float(extreme.reduce(block, None, initial=0))))
    if largest == np.inf:
        known = np.nan_to_num(entries_of(table), posinf=np.inf, neginf=-np.inf)
        check_finite(name, with_entries(table, known))
    return largest


def _means(
    table: Weights,
    axes: tuple[int, ...],
    centres: Floats,
    unit: float,
    of: Callable[[Floats], Floats],
) -> Floats:
    """The means of a function of ``entry / unit - centre``, over the known entries."""
    shape = tuple(1 if axis in axes else size for axis, size in enumerate(table.shape))
    totals, known = (
        np.zeros(shape),
        np.full(shape, float(math.prod(table.shape[axis] for axis in axes))),
    )
    if isinstance(table, np.ndarray):
        for rows in row_blocks(*table.shape):
            own = slice(None) if 0 in axes else rows
            terms = np.divide(table[rows], unit, dtype=np.float64, order="C")
            terms -= centres[own] if len(centres) > 1 else centres
            terms = of(terms)
            sums = terms.sum(axes, keepdims=True)
            if np.isnan(sums).any():
                sums = np.nansum(terms, axes, keepdims=True)
                known[own] -= np.isnan(terms).sum(axes, keepdims=True)
            totals[own] += sums
    else:
        lines = _at_entries(np.arange(totals.size).reshape(shape), table)
        terms = of(table.data / unit - _at_entries(centres, table))
        stored, sums, gaps = (
            np.bincount(lines, weights, totals.size).reshape(shape)
            for weights in (None, np.nan_to_num(terms), np.isnan(terms))
        )
        totals, known = sums + (known - stored) * of(-centres), known - gaps
    means: Floats = totals / np.maximum(known, 1)
    return means


def _at_entries(numbers: Array, table: Weights) -> Array:
    """For each stored entry of a sparse table, its number from a column, a row or a single one."""
    assert not isinstance(table, np.ndarray)
    if len(numbers) > 1:
        return np.repeat(numbers.ravel(), np.diff(table.indptr))
    return np.asarray(np.broadcast_to(numbers, (1, table.shape[1]))[0][table.indices])
