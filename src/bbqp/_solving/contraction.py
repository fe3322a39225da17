"""Weights over ±1 that are so heavy that they tie their two spins together.

A positive one forbids the spins to differ, and a negative one to agree. A field is a weight to the
ground, a spin that is always 1. Tied spins are merged, so the size of such a weight never matters.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bbqp._input.arithmetic import (
    Exact,
    blocks_of,
    entries_of,
    exact_total,
    exactly,
    line_totals,
    with_entries,
)
from bbqp._input.components import component_labels
from bbqp._native._matrix import GAP_BITS, VAST, ExponentHistogram
from bbqp._types import Array, Bits, Floats, Weights

_ORDINARY = 2**7  # integers up to this do no harm
_SAMPLE = 64  # along each axis
_EXPONENTS = 1100  # no float64 has a binary exponent of greater magnitude


class Spins(NamedTuple):
    """s @ M @ t + a @ s + b @ t."""

    M: Weights
    a: Array
    b: Array


class _ContractedSide(NamedTuple):
    """The merged spins of the rows or the columns. The last place is the ground's."""

    groups: Array  # of each place before it
    first: Array  # the first spin of each such place
    places: Array  # of each spin
    signs: Array  # of each spin, relative to its place

    @classmethod
    def of(cls, groups: Array, signs: Array, ground: int) -> _ContractedSide:
        last = np.iinfo(groups.dtype).max
        ordered = np.append(np.where(groups == ground, last, groups), last)
        names, first, places = np.unique(ordered, return_index=True, return_inverse=True)
        return cls(names[:-1], first[:-1], places[:-1], signs)

    def merged(self, fields: Array) -> Floats:
        return np.bincount(self.places, fields * self.signs, len(self.groups) + 1).astype(float)


class Contraction:
    """Groups of spins that every optimum turns together, and the `light` weights that are left."""

    def __init__(self, light: Spins, heavy: list[Array], groups: Array, signs: Array) -> None:
        self.light, self.shape, m = light, (len(light.a), len(light.b)), len(light.a)
        self.couplings = exact_total(heavy[0])  # the sum of the heavy ones
        self.gain = sum(exact_total(w[w > 0]) - exact_total(w[w < 0]) for w in heavy)
        self._rows = _ContractedSide.of(groups[:m], signs[:m], groups[-1])
        self._columns = _ContractedSide.of(groups[m:-1], signs[m:-1], groups[-1])
        _, self._r, self._k = np.intersect1d(
            self._rows.groups, self._columns.groups, return_indices=True
        )
        self._row_follows = np.zeros(0, bool)

    def merged(self, light: Spins) -> tuple[Spins, Exact]:
        """The problem of the groups and its constant, from weights whose sums are exact.

        A group becomes a row, a column or both. Then their coupling just outweighs the lighter.
        """
        rows, columns, r, k = self._rows, self._columns, self._r, self._k
        Z: Any = _merged_matrix(light.M, rows, columns)
        a, b = rows.merged(light.a), columns.merged(light.b)
        a += line_totals(Z[:, -1:])[0]
        b[:-1] += line_totals(Z[-1:, :-1])[1]
        Z = Z[:-1, :-1]
        inner = np.asarray(Z[r, k]).ravel() if len(r) else np.zeros(0)
        of_rows, of_columns = line_totals(Z, 0, np.abs)
        of_row, of_column = of_rows[r] + abs(a[r]), of_columns[k] + abs(b[k])
        self._row_follows = of_row < of_column
        change = np.minimum(of_row, of_column) - abs(inner) - inner
        if isinstance(Z, np.ndarray):
            Z[r, k] += change
        else:
            Z = Z + type(Z)((change, (r, k)), Z.shape)
        return Spins(Z, a[:-1], b[:-1]), self.gain + exactly(a[-1] + b[-1] - change.sum())

    def enter(self, x: Bits, y: Bits) -> tuple[Bits, Bits]:
        """A solution of the merged problem that is no worse."""
        rows, columns = self._rows, self._columns
        return (x ^ (rows.signs < 0))[rows.first], (y ^ (columns.signs < 0))[columns.first]

    def leave(self, x: Bits, y: Bits) -> tuple[Bits, Bits]:
        """A solution of the whole problem that is no worse, and breaks no tie."""
        x, y = np.append(x, 1), np.append(y, 1)
        x[self._r] = y[self._k] = np.where(self._row_follows, y[self._k], x[self._r])
        rows, columns = self._rows, self._columns
        return x[rows.places] ^ (rows.signs < 0), y[columns.places] ^ (columns.signs < 0)


def find_contraction(spins: Spins, largest: float) -> Contraction | None:
    """The most weights that agree with each other and outweigh the rest, if there are any."""
    arrays = entries_of(spins.M), spins.a, spins.b
    if not _may_have_gap(arrays, largest):
        return None
    for threshold in _gaps(arrays):
        if isinstance(spins.M, np.ndarray) and spins.M.size > _SAMPLE**2:
            corner = Spins(spins.M[:_SAMPLE, :_SAMPLE], spins.a[:_SAMPLE], spins.b[:_SAMPLE])
            if _grouped(corner, threshold) is None:
                continue
        if (grouped := _grouped(spins, threshold)) is None:
            continue
        heavy = [_magnitudes(array) >= threshold for array in arrays]
        entries, a, b = (np.where(h, 0, array) for h, array in zip(heavy, arrays, strict=True))
        light = Spins(with_entries(spins.M, entries), a, b)
        weights = [array[h] for h, array in zip(heavy, arrays, strict=True)]
        least = min(_magnitudes(array).min(initial=math.inf) for array in weights)
        if _heaviest_group(light, grouped[0]) * (1 + 1e-6) < least:
            return Contraction(light, weights, *grouped)
    return None


def _magnitudes(array: Array) -> Floats:
    return np.abs(array, dtype=np.float64)


def _may_have_gap(arrays: tuple[Array, ...], largest: float) -> bool:
    if largest <= _ORDINARY and "f" not in [array.dtype.kind for array in arrays]:
        return False
    return ExponentHistogram(*arrays).may_have_gap(largest)


def _gaps(arrays: tuple[Array, ...]) -> Iterator[float]:
    """The magnitudes just below which there are none for a while, in ascending order."""
    present = np.zeros(2 * _EXPONENTS, bool)
    for array in arrays:
        for block in blocks_of(array):
            present[np.frexp(_magnitudes(block[block != 0]))[1] + _EXPONENTS] = True
    exponents = np.flatnonzero(present) - _EXPONENTS
    # Vast weights may all tie, with nothing lighter left.
    below = min(exponents[0], VAST.bit_length()) if len(exponents) else 0
    for exponent in exponents[np.diff(exponents, prepend=below) > GAP_BITS].tolist():
        yield math.ldexp(1, exponent - 1)


def _grouped(spins: Spins, threshold: float) -> tuple[Array, Array] | None:
    """The group and the sign of each row, each column and the ground. None if ties conflict."""
    M, m, size = spins.M, len(spins.a), len(spins.a) + len(spins.b) + 1
    heavy = _magnitudes(entries_of(M)) >= threshold
    columns: Array
    if isinstance(M, np.ndarray):
        rows, columns = heavy.nonzero()
    else:
        rows, columns = np.repeat(np.arange(m), np.diff(M.indptr))[heavy], M.indices[heavy]
    fields = np.concatenate([spins.a, spins.b], dtype=np.float64)
    fixed = np.flatnonzero(abs(fields) >= threshold)
    # Vertex 2v stands for spin v being 1, and 2v + 1 for its being -1.
    tails = 2 * np.concatenate([rows, fixed])
    heads = 2 * np.concatenate([m + columns.astype(np.intp), np.full(len(fixed), size - 1)])
    heads += np.concatenate([entries_of(M)[heavy] < 0, fields[fixed] < 0])
    labels = component_labels(2 * size, np.append(tails, tails ^ 1), np.append(heads, heads ^ 1))
    up, down = labels[::2], labels[1::2]
    if (up == down).any():
        return None
    return up // 2, np.where(up % 2 == up[-1] % 2, 1, -1)


def _heaviest_group(light: Spins, groups: Array) -> float:
    """The most that the light weights can pay for breaking the ties of one group."""
    with np.errstate(over="ignore"):
        rows, columns = line_totals(light.M, 0, np.abs)
        own = np.concatenate([rows + _magnitudes(light.a), columns + _magnitudes(light.b), [0]])
    return float(np.bincount(groups, own)[np.bincount(groups) > 1].max(initial=0))


def _merged_matrix(M: Weights, rows: _ContractedSide, columns: _ContractedSide) -> Weights:
    shape = len(rows.groups) + 1, len(columns.groups) + 1
    if isinstance(M, np.ndarray):
        cells = rows.places[:, None] * shape[1] + columns.places
        signed = np.multiply(M, rows.signs[:, None], dtype=np.float64)
        signed *= columns.signs
        return (
            np.bincount(cells.ravel(), signed.ravel(), math.prod(shape))
            .astype(float, copy=False)
            .reshape(shape)
        )
    i, j = np.repeat(np.arange(M.shape[0]), np.diff(M.indptr)), M.indices
    signed = M.data.astype(np.float64) * rows.signs[i] * columns.signs[j]
    return type(M)((signed, (rows.places[i], columns.places[j])), shape)
