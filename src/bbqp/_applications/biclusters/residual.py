"""The standardised table, less the means of the blocks that have been found.

A missing entry is 0 and stays 0, so it is evidence neither for a block nor against it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bbqp._applications.biclusters.standardizing import Scaling
from bbqp._input.arithmetic import entries_of, row_blocks, survey
from bbqp._native._matrix import Matrix
from bbqp._problem.grid import Grid
from bbqp._problem.storage import build_matrix
from bbqp._system.memory import require_memory, with_memory
from bbqp._types import Array, Bits, Floats, Weights

_MOST_DOUBLES = 2**22  # cells; a larger table is held as float32
_STEPS = 64  # at least, in an entry of the mean magnitude; it leaves room in int16 to add up rows
_BYTES_PER_STORED = 48  # while a block is taken off a sparse table


class RoundedTable(NamedTuple):
    """What the search reads: `step` times the matrix less the outer product of the `shift`."""

    matrix: Matrix
    step: float
    shift: tuple[Floats, Floats] | None


class DenseStandardizedTable:
    def __init__(self, table: Array, scaling: Scaling) -> None:
        (m, n), kind = (
            table.shape,
            np.dtype(np.float64 if table.size <= _MOST_DOUBLES else np.float32),
        )
        purpose = f"A: a standardised copy of a {m}×{n} table"
        self._cells = with_memory(m * n * kind.itemsize, purpose, lambda: np.empty((m, n), kind))
        self._missing: Array | None = None
        for rows in row_blocks(m, n):
            cells = self._cells[rows]
            cells[:] = scaling.apply(table, rows)
            if (gaps := np.isnan(cells)).any():
                self._missing = np.zeros((m, n), bool) if self._missing is None else self._missing
                self._missing[rows], cells[gaps] = gaps, 0

    def rounded(self, threads: int) -> RoundedTable:
        return RoundedTable(*_rounded(self._cells, _STEPS, threads), None)

    def measure(self, rows: Bits, columns: Bits) -> tuple[float, int]:
        """The sum of a block, and the number of its known entries."""
        total, known = 0.0, len(rows) * len(columns)
        for piece in _pieces(rows, columns):
            total += float(self._cells[piece].sum(dtype=np.float64))
            known -= 0 if self._missing is None else int(self._missing[piece].sum())
        return total, known

    def subtract(self, rows: Bits, columns: Bits, mean: float) -> None:
        for piece in _pieces(rows, columns):
            self._cells[piece] -= mean if self._missing is None else mean * ~self._missing[piece]


class SparseStandardizedTable:
    """The stored entries less an outer product, which does the centring. Only blocks fill it in."""

    def __init__(self, table: Any, scaling: Scaling) -> None:
        self._stored: Any
        self._stored, self._shift = scaling.without_centring(table)
        cells, gaps = self._stored.tocoo(), np.isnan(self._stored.data)
        rows, columns = cells.row[gaps], cells.col[gaps]
        self._stored.data[gaps] = self._shift[0][rows] * self._shift[1][columns]
        self._missing = type(table)((np.ones(len(rows)), (rows, columns)), table.shape)

    def rounded(self, threads: int) -> RoundedTable:
        matrix, step = _rounded(self._stored, _STEPS**2, threads)
        return RoundedTable(matrix, step, (self._shift[0] / step, self._shift[1]))

    def measure(self, rows: Bits, columns: Bits) -> tuple[float, int]:
        stored, missing = (each[rows][:, columns] for each in (self._stored, self._missing))
        total = stored.sum() - self._shift[0][rows].sum() * self._shift[1][columns].sum()
        return float(total), len(rows) * len(columns) - missing.nnz

    def subtract(self, rows: Bits, columns: Bits, mean: float) -> None:
        height, width = len(rows), len(columns)
        size = _BYTES_PER_STORED * (height * width + self._stored.nnz)
        require_memory(size, f"A: taking a {height}×{width} block off a sparse table")
        cells = np.repeat(rows, width), np.tile(columns, height)
        block = type(self._stored)((np.full(height * width, mean), cells), self._stored.shape)
        self._stored = self._stored - (block - block.multiply(self._missing))


def _pieces(rows: Bits, columns: Bits) -> Iterator[tuple[Array, ...]]:
    return (np.ix_(rows[part], columns) for part in row_blocks(len(rows), len(columns)))


def _rounded(table: Weights, steps: int, threads: int) -> tuple[Matrix, float]:
    """The table in whole steps. They only guide the search, as every score is computed again."""
    entries = entries_of(table)
    low, high, magnitude, _ = survey(entries, threads)
    largest = max(-low, high)
    finest = max(magnitude / max(entries.size, 1) / steps, largest / 2**29, 1e-200)
    unit = math.floor(math.log2(finest))
    storage = np.int16 if math.ldexp(largest, -unit) < 2**15 - 1 else np.int32
    grid = Grid(unit, unit, -math.inf, storage, low, high, whole=False, error=math.inf)
    return build_matrix(table, 0, grid, threads), math.ldexp(1, unit)
