"""A matrix less a sum of scaled ±1 outer products, as the engine keeps it."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from bbqp._applications.signs.strips import find_gaps, strips_of
from bbqp._applications.words import WORD, packed, words_for
from bbqp._input.arithmetic import blocks_of
from bbqp._native._signs import DenseResidual, RankOneSearch, SparseResidual, TermBatch
from bbqp._system.memory import require_memory
from bbqp._system.threads import ThreadPool
from bbqp._types import Array, Bits, Floats

MOST_AT_ONCE = 32  # terms that one worker changes between two passes over the matrix
_MOST_DENSIFIED = 2**22  # cells of a sparse matrix, however empty
_CELLS_A_THREAD = 2**16  # fewer are not worth waking it for
_CELLS_A_CALL = 2**22  # after which Ctrl-C is heard


class Terms(NamedTuple):
    """The engine's bits and scales at some moment, and their error in its unit."""

    bits: Array
    scales: Floats
    error: float


class ResidualMatrix:
    """Works in multiples of `unit`, a power of two, and with the longer side as the columns."""

    def __init__(
        self,
        name: str,
        matrix: Any,
        rank: int,
        pool: ThreadPool,
        workers: int,
        deadline: float = math.inf,
    ) -> None:
        """If the `deadline` passes first, it has its error and its empty terms, and no more."""
        m, n = matrix.shape
        self.dense = isinstance(matrix, np.ndarray) or not _stays_sparse(matrix, rank)
        padded = (min(m, n) + 8) * (max(m, n) + WORD)
        if isinstance(matrix, np.ndarray):
            size = 10 * padded
        else:
            size = (10 + matrix.dtype.itemsize) * padded if self.dense else 60 * matrix.nnz
        lines = m + n + 2 * WORD  # each with its sums, and a bit in several copies of a term
        size += lines * (50 + (40 + MOST_AT_ONCE // 2) * workers + rank // 2)
        require_memory(size, "the factorization")
        if self.dense and not isinstance(matrix, np.ndarray):
            matrix = matrix.toarray()
        self.rank, self._turned, self._pool, self._workers = rank, m > n, pool, workers
        self._matrix = matrix = matrix.T if self._turned else matrix
        entries = matrix if self.dense else matrix.data
        self.entries = entries.size
        largest, self.has_gaps = _largest(name, entries)
        self.unit = math.ldexp(1, max(math.frexp(largest)[1], -1022))

        gaps = find_gaps(matrix, any_at_all=self.has_gaps)
        self.engine: DenseResidual | SparseResidual
        if self.dense:
            self.engine = DenseResidual(rank, *gaps)
        else:
            known = matrix.astype(np.float64)
            known.data = np.nan_to_num(known.data / self.unit)
            self.engine = SparseResidual(_lines(known), _lines(known.T), rank, *gaps)
            self.error = float(np.square(known.data).sum())
        self._batch = TermBatch(self.engine, 2 * MOST_AT_ONCE * workers, 2.0**-55)
        self._rounded = False
        if self._load(deadline):
            self._measure()
        else:
            self.error = self._squares_of_input()
        self.squares = self.error

    @property
    def shape(self) -> tuple[int, int]:
        m, n = self._matrix.shape
        return m, n

    def unscaled(self, error: float) -> float:
        """An error that is too small for a float still does not pass for none."""
        return max(error * self.unit * self.unit, math.ulp(0)) if error else 0.0

    def terms(self) -> Terms:
        return Terms(self.engine.terms.copy(), self.engine.scales.copy(), self.error)

    def factors(self, terms: Terms) -> tuple[Array, Array, Floats]:
        """The words of the user's rows and columns for each term, and the scales, which descend."""
        order = np.argsort(-abs(terms.scales), kind="stable")
        scales, bits = terms.scales[order], terms.bits[order]
        u, v = np.hsplit(bits, [words_for(self.shape[0])])
        u[scales < 0] ^= packed(np.ones(self.shape[0], bool))
        u, v = (v, u) if self._turned else (u, v)
        return u.copy(), v.copy(), abs(scales) * self.unit

    def bits_of(self, u: Bits, v: Bits) -> Array:
        """A term as the engine holds it, from the user's signs."""
        sides = (v, u) if self._turned else (u, v)
        return np.concatenate([packed(side > 0) for side in sides])

    def prepare_search(self, deadline: float = math.inf) -> bool:
        """Return whether it was done in time."""
        if isinstance(self.engine, DenseResidual) and not self._rounded:
            self._rounded = self._share_out([self.engine.round] * self._workers, deadline)
        return self._rounded or not self.dense

    def commit(self, slots: Bits, searches: Sequence[RankOneSearch] = ()) -> None:
        """Take the terms that the searches found if they are better, and refit those in `slots`."""
        self._batch.gather(slots, searches)
        self._apply()
        self._measure()

    def restart(self, bits: Array, scales: Floats) -> None:
        """Take these terms from the input anew, which also sheds rounding errors."""
        self._load()
        self.engine.scales[:], self.error, used = 0, self.squares, np.flatnonzero(scales)
        for start in range(0, len(used), MOST_AT_ONCE):
            slots = used[start : start + MOST_AT_ONCE]
            self._batch.impose(slots, bits[slots], scales[slots])
            self._apply()
        self._measure()

    def filled(self) -> Floats:
        """The dense input in this unit, with zeros in the gaps."""
        matrix = self._matrix.T if self._turned else self._matrix
        scaled: Floats = np.multiply(matrix, 1 / self.unit, dtype=np.float64)
        return np.nan_to_num(scaled, copy=False)

    def _apply(self) -> None:
        self._share_out([self._batch.match] * self._workers)
        # For a sparse matrix this is the only account of the error.
        self.error = max(self.error - self._batch.decide(), 0)
        self._share_out([self._batch.subtract] * self._workers)

    def _share_out(
        self, passes: Sequence[Callable[[int, int], object]], deadline: float = math.inf
    ) -> bool:
        """Run a pass over all parts, with a function for each thread. Return whether it ended."""
        parts, cells = self.engine.parts, math.prod(self.shape)
        if not cells:
            return True
        threads = max(min(len(passes), parts, cells // _CELLS_A_THREAD), 1)
        calls = min(max(cells // (_CELLS_A_CALL * threads), 1), parts // threads)
        spans = list(pairwise(parts * k // (threads * calls) for k in range(threads * calls + 1)))
        for first in range(0, len(spans), threads):
            if first and perf_counter() >= deadline:
                return False
            self._pool.run(
                [functools.partial(passes[k], *spans[first + k]) for k in range(threads)]
            )
        return True

    def _measure(self) -> None:
        if isinstance(self.engine, DenseResidual):
            peaks = np.zeros((self._workers, self.shape[0] + 16), np.float32)  # a cache line apart
            squares = np.zeros(self.engine.parts)
            self._share_out([functools.partial(self.engine.survey, p, squares) for p in peaks])
            self.engine.set_units(peaks.max(axis=0))
            self.error, self._rounded = float(squares.sum()), False

    def _load(self, deadline: float = math.inf) -> bool:
        """Return whether it was done in time. The system can be slow to hand out its memory."""
        if isinstance(self.engine, DenseResidual):
            for parts, cells in strips_of(self._matrix):
                if perf_counter() >= deadline:
                    return False
                strips = self.engine.strips[parts, :, : cells.shape[2]]
                np.multiply(cells, 1 / self.unit, out=strips, dtype=np.float64)
                if self.has_gaps:
                    strips[np.isnan(strips)] = 0
        return True

    def _squares_of_input(self) -> float:
        total = 0.0
        for block in blocks_of(self._matrix):
            squares = np.multiply(block, 1 / self.unit, dtype=np.float64)
            np.square(squares, out=squares)
            total += float(np.nansum(squares) if self.has_gaps else squares.sum())
        return total


def _stays_sparse(matrix: Any, rank: int) -> bool:
    """Unless the dense form is small, or hardly larger than the entries or the factors."""
    m, n = matrix.shape
    return bool(m * n > max(_MOST_DENSIFIED, 8 * matrix.nnz, rank * (m + n)))


def _largest(name: str, entries: Array) -> tuple[float, bool]:
    """The greatest magnitude, and whether any entry is missing."""
    largest, gaps = 0.0, False
    for block in blocks_of(entries) if entries.size else ():
        if math.isnan(high := block.max()):
            gaps, block = True, np.where(np.isnan(block), 0, block)
            high = block.max()
        largest = max(largest, float(high), -float(block.min()))
    if not largest * largest * entries.size < math.inf:
        expected = "numbers whose squares add up within float64, or NaN for missing"
        raise ValueError(f"{name}: expected {expected}, got {largest:g}")
    return largest, gaps


def _lines(matrix: Any) -> tuple[Array, Array, Array]:
    matrix = matrix.tocsr()
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data
