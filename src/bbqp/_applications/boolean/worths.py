"""What covering each cell is worth, and what some blocks cover in all."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from bbqp._applications.boolean.blocks import Blocks, Members
from bbqp._applications.words import WORD, packed, unpacked
from bbqp._input.arithmetic import is_column_major, row_blocks
from bbqp._input.entries import mapped
from bbqp._system.memory import require_memory
from bbqp._types import Array, Weights

_MOST_MULTIPLIED = 2**22  # cells of a sparse product that are held at once


def as_worths(name: str, matrix: Weights) -> Weights:
    """What covering each cell is worth: 1 for a one, -1 for a zero and 0 if it is missing.

    A sparse matrix is changed in place, and then stores no -1.
    """

    def worths(entries: Array) -> Array:
        ones, zeros = entries == 1, entries == 0
        if np.count_nonzero(ones) + np.count_nonzero(zeros) < entries.size:
            for wrong in entries[~(ones | zeros | np.isnan(entries))][:1]:
                raise ValueError(f"{name}: expected only 0, 1 and NaN for missing, got {wrong}")
        difference: Array = ones.view(np.int8) - zeros.view(np.int8)
        return difference

    if isinstance(matrix, np.ndarray):
        require_memory(matrix.size, "the table")
        return mapped(matrix, worths, np.int8)
    matrix.eliminate_zeros()
    matrix.data = worths(matrix.data)
    return matrix


def densified(worths: Weights) -> Array:
    if isinstance(worths, np.ndarray):
        return worths
    dense, cells = np.full(worths.shape, -1, np.int8), worths.tocoo()
    dense[cells.row, cells.col] = cells.data
    return dense


def as_sparse(worths: Array) -> Any:
    from scipy.sparse import csr_array

    u, v = (worths >= 0).nonzero()
    return csr_array((worths[u, v], (u, v)), worths.shape)


def transposed(lines: Any) -> Any:
    if not isinstance(lines, np.ndarray):
        return lines.T.tocsr()
    turned = np.empty(lines.shape[::-1], np.int8)
    for top in range(0, len(lines), 256):  # in strips, which the cache can hold
        turned[:, top : top + 256] = lines[top : top + 256].T
    return turned


def covered(worths: Weights, blocks: Blocks) -> tuple[int, int]:
    """The ones and the zeros that the blocks hold."""
    if not blocks.count:
        return 0, 0
    if not isinstance(worths, np.ndarray):
        return _covered_in_sparse(worths, blocks)
    if blocks.count > sum(worths.shape):  # so many that their bits would outweigh the table
        return _covered_in_sparse(as_sparse(worths), blocks)
    if is_column_major(worths):
        worths, blocks = worths.T, blocks.transposed()
    return _covered_in_dense(worths, blocks)


def _covered_in_dense(worths: Array, blocks: Blocks) -> tuple[int, int]:
    """A tall block is added up by columns, if that saves more than turning the table costs."""
    (m, n), (heights, widths), ones, zeros = worths.shape, blocks.sizes, 0, 0
    saved = np.maximum(heights * n - widths * m, 0) // WORD
    tall = (saved > 0) & (saved.sum() > m * n)
    rows, columns = blocks.bits((m, n))
    held = _union(rows[~tall], columns[~tall], m)
    if tall.any():
        held |= packed(transposed(unpacked(_union(columns[tall], rows[tall], n), m)))
    for rows_at_once in row_blocks(m, n):
        cells = worths[rows_at_once] * unpacked(held[rows_at_once], n)
        ones += int(np.count_nonzero(cells > 0))
        zeros += int(np.count_nonzero(cells < 0))
    return ones, zeros


def _union(members: Array, patterns: Array, size: int) -> Array:
    """For each line, the bits of the cells that its blocks hold."""
    held = np.zeros((size, patterns.shape[1]), np.uint64)
    for lines, pattern in zip(members, patterns, strict=True):
        held[np.flatnonzero(unpacked(lines, size).view(bool))] |= pattern
    return held


def _covered_in_sparse(worths: Any, blocks: Blocks) -> tuple[int, int]:
    from scipy.sparse import csr_array

    (m, n), count, rows, columns = worths.shape, blocks.count, blocks.rows, blocks.columns
    U = csr_array((np.ones(len(rows.lines), bool), (rows.lines, rows.blocks)), (m, count))
    V = csr_array((np.ones(len(columns.lines), bool), (columns.blocks, columns.lines)), (count, n))
    areas = np.cumsum(U @ blocks.sizes[1])
    if areas[-1] > _MOST_MULTIPLIED + worths.nnz * count // WORD + 8 * worths.nnz:
        return _covered_by_codes(worths, blocks)
    ones = zeros = 0
    for top, bottom in pairwise([0, *np.flatnonzero(np.diff(areas // _MOST_MULTIPLIED)) + 1, m]):
        held, cells = U[top:bottom] @ V, worths[top:bottom]
        cells.data = cells.data + 1  # so that a missing cell is not dropped
        stored = cells.multiply(held).data
        ones += int(np.count_nonzero(stored == 2))
        zeros += held.nnz - int(np.count_nonzero(stored))
    return ones, zeros


def _covered_by_codes(worths: Any, blocks: Blocks) -> tuple[int, int]:
    """For large blocks of mostly zeros. Lines that are in the same blocks are counted together."""
    rows, columns = (
        Members(side.lines, side.blocks).bits(size, blocks.count)
        for side, size in zip((blocks.rows, blocks.columns), worths.shape, strict=True)
    )
    cells, ones, stored = worths.tocoo(), 0, 0
    for some in row_blocks(cells.nnz, rows.shape[1]):
        held = (rows[cells.row[some]] & columns[cells.col[some]]).any(axis=1)
        ones, stored = ones + int(cells.data[some][held].sum()), stored + int(held.sum())
    (rows, heights), (columns, widths) = (
        np.unique(codes, axis=0, return_counts=True) for codes in (rows, columns)
    )
    area = sum(
        int(heights[some] @ (rows[some, None] & columns).any(axis=2) @ widths)
        for some in row_blocks(len(rows), columns.size)
    )
    return ones, area - stored
