"""A table of zeros, ones and missing entries, in the form that the search for factors reads."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from bbqp._applications.boolean.blocks import Blocks, Members
from bbqp._applications.boolean.entries import Entries
from bbqp._applications.words import packed, unpacked
from bbqp._input.arithmetic import is_column_major, row_blocks
from bbqp._input.entries import mapped
from bbqp._native._boolean import TableLines, hash_lines
from bbqp._types import Array, Weights

_DENSE = 0.03  # from this share of entries on, whole lines are quicker than lists
_SMALL = 2**16  # cells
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
        return mapped(matrix, worths, np.int8)
    matrix.eliminate_zeros()
    matrix.data = worths(matrix.data)
    return matrix


class Table:
    """Lines without a one are dropped, and equal lines are merged into one with a weight."""

    def __init__(self, worths: Weights) -> None:
        self.worths = worths
        if isinstance(worths, np.ndarray):
            self.ones = int(np.count_nonzero(worths > 0))
            if not _is_full(np.count_nonzero(worths >= 0), worths.size):
                from scipy.sparse import csr_array

                u, v = (worths >= 0).nonzero()
                worths = self.worths = csr_array((worths[u, v], (u, v)), worths.shape)
        else:
            self.ones = int(np.count_nonzero(worths.data))

        # Columns first if they lie together in memory, which saves transposing twice.
        self._turned = isinstance(worths, np.ndarray) and is_column_major(worths)
        lines = np.ascontiguousarray(worths.T) if self._turned else worths
        first_kept, first_weights, first_groups = _distinct(lines)
        lines = _transposed(_rows_of(lines, first_kept))
        second_kept, second_weights, second_groups = _distinct(lines)
        lines = _rows_of(lines, second_kept)
        cells = lines.shape[0] * lines.shape[1]
        if not isinstance(lines, np.ndarray) and _is_full(lines.nnz, cells):
            lines = densified(lines)

        self._kept, self._groups = (first_kept, second_kept), (first_groups, second_groups)
        self._cells = _transposed(lines), lines
        self.lines = as_lines(self._cells[0], first_weights), as_lines(lines, second_weights)
        self.dense = isinstance(lines, np.ndarray)
        if self._turned:
            self._kept, self._groups = self._kept[::-1], self._groups[::-1]
            self._cells, self.lines = self._cells[::-1], self.lines[::-1]
        self.shape = len(self._kept[0]), len(self._kept[1])

    @property
    def entry_count(self) -> int:
        cells = self._cells[0]
        return int(np.count_nonzero(cells >= 0) if isinstance(cells, np.ndarray) else cells.nnz)

    def entries(self) -> Entries:
        """Those of the distinct lines."""
        cells = self._cells[0]
        if isinstance(cells, np.ndarray):
            places = np.flatnonzero(cells >= 0)
            return Entries(
                *np.divmod(places, self.shape[1] or 1), cells.ravel()[places], self.shape
            )
        rows = np.repeat(np.arange(self.shape[0]), np.diff(cells.indptr))
        return Entries(rows, cells.indices.astype(np.int64), cells.data, self.shape)

    def block_a_line(self) -> Blocks:
        """An exact cover by the distinct lines of the shorter side."""
        side = int(self.shape[0] > self.shape[1])
        lines = np.arange(self.shape[side])
        crossing = (ends.astype(np.int64, copy=False) for ends in (self._cells[side] > 0).nonzero())
        blocks = Blocks(len(lines), Members(lines, lines), Members(*crossing))
        return blocks.transposed() if side else blocks

    def expand(self, blocks: Blocks) -> Blocks:
        """From the distinct lines to the user's."""
        return Blocks.of_members(*map(Members.spread, (blocks.rows, blocks.columns), self._groups))

    def narrow(self, blocks: Blocks) -> Blocks:
        """From the user's lines to the distinct ones, for each of which the first stands."""
        return Blocks.of_members(*map(Members.spread, (blocks.rows, blocks.columns), self._kept))

    def errors(self, blocks: Blocks) -> tuple[int, int]:
        """The ones of the input that the user's blocks miss, and the zeros that they cover."""
        if isinstance(self.worths, np.ndarray):
            ones, zeros = _covered_in_dense(self.worths, blocks)
        else:
            ones, zeros = _covered_in_sparse(self.worths, blocks)
        return self.ones - ones, zeros


def _is_full(entries: int | np.integer, cells: int) -> bool:
    return bool(cells <= _SMALL or entries >= _DENSE * cells)


def densified(worths: Weights) -> Array:
    if isinstance(worths, np.ndarray):
        return worths
    dense, cells = np.full(worths.shape, -1, np.int8), worths.tocoo()
    dense[cells.row, cells.col] = cells.data
    return dense


def _covered_in_dense(worths: Array, blocks: Blocks) -> tuple[int, int]:
    if is_column_major(worths):
        worths, blocks = worths.T, blocks.transposed()
    (m, n), ones, zeros = worths.shape, 0, 0
    patterns = blocks.columns.bits(blocks.count, n)
    covers = np.zeros((m, patterns.shape[1]), np.uint64)
    for rows, pattern in zip(blocks.rows.split(blocks.count), patterns, strict=True):
        covers[rows] |= pattern
    for rows_at_once in row_blocks(m, n) if blocks.count else ():
        covered = worths[rows_at_once] * unpacked(covers[rows_at_once], n)
        ones += int(np.count_nonzero(covered > 0))
        zeros += int(np.count_nonzero(covered < 0))
    return ones, zeros


def _covered_in_sparse(worths: Any, blocks: Blocks) -> tuple[int, int]:
    from scipy.sparse import csr_array

    (m, n), count, rows, columns = worths.shape, blocks.count, blocks.rows, blocks.columns
    U = csr_array((np.ones(len(rows.lines), bool), (rows.lines, rows.blocks)), (m, count))
    V = csr_array((np.ones(len(columns.lines), bool), (columns.blocks, columns.lines)), (count, n))
    areas = np.cumsum(U @ columns.sizes(count)) // _MOST_MULTIPLIED
    ones = zeros = 0
    for top, bottom in pairwise([0, *np.flatnonzero(np.diff(areas)) + 1, m]):
        covered, cells = U[top:bottom] @ V, worths[top:bottom]
        cells.data = cells.data + 1  # so that a missing cell is not dropped
        stored = cells.multiply(covered).data
        ones += int(np.count_nonzero(stored == 2))
        zeros += covered.nnz - int(np.count_nonzero(stored))
    return ones, zeros


def _distinct(lines: Weights) -> tuple[Array, Array, Array]:
    """The first of each group of equal lines, the groups' sizes, and each line's group or -1."""
    # Two lines that differ share a hash once in 2**64 times, which could only cost quality.
    hashes = hash_lines(as_lines(lines))
    useful = np.flatnonzero(hashes)
    _, first, group, sizes = np.unique(hashes[useful], True, True, True)
    order = np.argsort(first)
    groups = np.full(len(hashes), -1)
    groups[useful] = np.argsort(order)[group]
    return useful[first[order]], sizes[order], groups


def _rows_of(lines: Weights, kept: Array) -> Weights:
    return lines if len(kept) == lines.shape[0] else lines[kept]


def _transposed(lines: Weights) -> Weights:
    if not isinstance(lines, np.ndarray):
        return lines.T.tocsr()
    turned = np.empty(lines.shape[::-1], np.int8)
    for top in range(0, len(lines), 256):  # in strips, which the cache can hold
        turned[:, top : top + 256] = lines[top : top + 256].T
    return turned


def as_lines(worths: Weights, weights: Array | None = None) -> TableLines:
    """The rows, for the engine."""
    weights = (np.ones(worths.shape[0]) if weights is None else weights).astype(np.int32)
    if isinstance(worths, np.ndarray):
        return TableLines(weights, (packed(worths > 0), packed(worths < 0)))
    worths.sort_indices()
    starts, indices = worths.indptr.astype(np.int64), worths.indices.astype(np.int32, copy=False)
    return TableLines(weights, (starts, indices, worths.data))
