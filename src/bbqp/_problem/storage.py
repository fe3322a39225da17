"""Copying a checked matrix into the engine's storage."""

from __future__ import annotations

from functools import partial

import numpy as np

from bbqp._input.arithmetic import blocks_of, is_column_major, row_blocks
from bbqp._native._matrix import Matrix, Rows, both_sides
from bbqp._problem.grid import Grid
from bbqp._system.memory import PER_SPARSE_ENTRY, PER_VARIABLE, with_memory
from bbqp._system.threads import share_out
from bbqp._types import Array, Number, Weights

_SPARSE_DENSITY = 0.03  # below this, visiting the entries beats streaming whole rows
_SMALL = 2**14  # entries


def build_matrix(Q: Weights, fill: Number, grid: Grid, threads: int) -> Matrix:
    m, n = Q.shape
    few = _count_if_few(Q) if isinstance(Q, np.ndarray) else Q.nnz
    itemsize = np.dtype(grid.storage).itemsize if few is None else 0
    size = 2 * m * n * itemsize if few is None else few * PER_SPARSE_ENTRY

    def build() -> Matrix:
        x, y = both_sides(m, n, itemsize)
        # Fill the side whose rows lie together in memory; the other gets their transpose.
        side, other, rows = x, y, Q
        if isinstance(Q, np.ndarray) and is_column_major(Q):
            side, other, rows = y, x, Q.T
        height, width = _bands(rows.shape[0]), _bands(rows.shape[1])
        if itemsize:
            store = partial(side.fill_bands, other, rows, grid.floor, grid.unit)
            share_out(threads, store, height, m * n)
        else:
            _store_sparse(side, rows, fill, grid)
            other.adopt_transpose(side)
            side.measure_bands(0, height)
        share_out(threads, other.measure_bands, width, m * n if few is None else few)
        return Matrix(x, y)

    return with_memory(size + (m + n) * PER_VARIABLE, f"Q: a {m}×{n} problem", build)


def _bands(rows: int) -> int:
    return -(-rows // 64)


def _count_if_few(Q: Array) -> int | None:
    """The number of non-zero entries, if they are few enough for sparse storage."""
    if Q.size < _SMALL:
        return None
    count = 0
    for block in blocks_of(Q):
        count += int(np.count_nonzero(block != 0))
        if count > _SPARSE_DENSITY * Q.size:
            return None
    return count


def _store_sparse(side: Rows, rows: Weights, fill: Number, grid: Grid) -> None:
    if isinstance(rows, np.ndarray):
        _store_nonzeros(side, rows, grid)
        return
    # QuantizedMatrices: the engine trusts its indices, so the user must have no way to reach them.
    starts, columns = rows.indptr.astype(np.int64), rows.indices.astype(np.int32)
    stored_fill = float(grid.entries(np.array([float(fill)]))[0])
    side.adopt_sparse(starts, columns, grid.entries(rows.data) - stored_fill, stored_fill)


def _store_nonzeros(side: Rows, rows: Array, grid: Grid) -> None:
    counts, columns, weights = [np.zeros(1, np.int64)], [], []
    for block in row_blocks(*rows.shape):
        entries = rows[block]
        row, column = np.divmod(np.flatnonzero(entries != 0), rows.shape[1])
        counts.append(np.bincount(row, minlength=len(entries)))
        columns.append(column.astype(np.int32))
        weights.append(grid.entries(entries[row, column]).astype(np.float64))
    starts = np.concatenate(counts).cumsum()
    side.adopt_sparse(starts, np.concatenate(columns), np.concatenate(weights), 0)
