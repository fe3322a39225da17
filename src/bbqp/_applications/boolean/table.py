"""A table of zeros, ones and missing entries, in the form that the search for factors reads."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from bbqp._applications.boolean.blocks import Blocks, Members, PackedMembers
from bbqp._applications.boolean.entries import Entries
from bbqp._applications.boolean.worths import as_sparse, covered, densified, transposed
from bbqp._applications.words import count_bits, packed
from bbqp._input.arithmetic import is_column_major, row_blocks
from bbqp._native._boolean import TableLines, hash_lines
from bbqp._system.memory import require_memory
from bbqp._types import Array, Bits, Weights

_DENSE = 0.03  # from this share of entries on, whole lines are quicker than lists
_SMALL = 2**16  # cells
_BYTES_A_CELL, _BYTES_AN_ENTRY, _BYTES_A_LINE = 4, 24, 100  # at the peak of setting up


class Table:
    """Lines without a one are dropped, and equal lines are merged into one with a weight."""

    def __init__(self, worths: Weights, *, merge: bool = True) -> None:
        self.worths = worths
        size = _BYTES_A_CELL * worths.size if isinstance(worths, np.ndarray) else 0
        size += 0 if isinstance(worths, np.ndarray) else _BYTES_AN_ENTRY * worths.nnz
        require_memory(size + _BYTES_A_LINE * sum(worths.shape), "the table")
        if isinstance(worths, np.ndarray):
            self.ones = int(np.count_nonzero(worths > 0))
            if not _is_full(np.count_nonzero(worths >= 0), worths.size):
                worths = self.worths = as_sparse(worths)
        else:
            self.ones = int(np.count_nonzero(worths.data))

        # Columns first if they lie together in memory, which saves transposing twice.
        self._turned = isinstance(worths, np.ndarray) and is_column_major(worths)
        lines = np.ascontiguousarray(worths.T) if self._turned else worths
        first_kept, first_weights, first_groups = _distinct(lines, merge)
        lines = transposed(_rows_of(lines, first_kept))
        second_kept, second_weights, second_groups = _distinct(lines, merge)
        lines = _rows_of(lines, second_kept)
        cells = lines.shape[0] * lines.shape[1]
        if not isinstance(lines, np.ndarray) and _is_full(lines.nnz, cells):
            require_memory(_BYTES_A_CELL * cells, "the table")
            lines = densified(lines)

        self._kept, self._groups = (first_kept, second_kept), (first_groups, second_groups)
        self.weights: tuple[Bits, Bits] = first_weights, second_weights
        self.cells = transposed(lines), lines  # by rows and by columns
        self.lines = as_lines(self.cells[0], first_weights), as_lines(lines, second_weights)
        self.dense = isinstance(lines, np.ndarray)
        if self._turned:
            self._kept, self._groups = self._kept[::-1], self._groups[::-1]
            self.cells, self.lines = self.cells[::-1], self.lines[::-1]
            self.weights = self.weights[::-1]
        self.shape = len(self._kept[0]), len(self._kept[1])

    @cached_property
    def entry_count(self) -> int:
        cells = self.cells[0]
        return int(np.count_nonzero(cells >= 0) if isinstance(cells, np.ndarray) else cells.nnz)

    def entries(self) -> Entries:
        """Those of the distinct lines."""
        cells = self.cells[0]
        if isinstance(cells, np.ndarray):
            places = np.flatnonzero(cells >= 0)
            return Entries(
                *np.divmod(places, self.shape[1] or 1), cells.ravel()[places], self.shape
            )
        rows = np.repeat(np.arange(self.shape[0]), np.diff(cells.indptr))
        return Entries(rows, cells.indices.astype(np.int64), cells.data, self.shape)

    @cached_property
    def degrees(self) -> tuple[Bits, Bits]:
        """The ones that each distinct row and column has in the user's table."""
        return _ones_of(self.cells[0], self.weights[1]), _ones_of(self.cells[1], self.weights[0])

    def block_a_line(self, side: int) -> Blocks:
        """An exact cover of the user's table, with a block for each distinct line of one side."""
        return self.stars(np.full(self.shape[side], side), np.arange(self.shape[side]))

    def one_block(self) -> Blocks:
        """All of the user's rows and columns that have a one."""
        rows, columns = (groups >= 0 for groups in self._groups)
        return Blocks.of_arrays(rows[:, None], columns[None])

    def stars(self, sides: Bits, lines: Bits) -> Blocks:
        """Blocks of the user's table, each of which is one distinct line and all of its ones."""
        areas = np.concatenate([self.weights[side] * self.degrees[side] for side in (0, 1)])
        order = np.argsort(-areas[lines + sides * self.shape[0]], kind="stable")
        sides, lines = sides[order], lines[order]
        return Blocks(len(lines), *(self._star_members(k, sides == k, lines) for k in (0, 1)))

    def _star_members(self, side: int, centred: Array, lines: Bits) -> Members:
        """One side of some stars, of which the `centred` ones have their single line there."""
        own = Members(np.flatnonzero(centred), lines[centred]).spread(self._groups[side])
        others, kept = np.flatnonzero(~centred), self._kept[1 - side][lines[~centred]]
        if not len(others):
            return own
        crossing = self.worths if side else self.worths.T
        if isinstance(crossing, np.ndarray):
            words = own.bits(len(lines), crossing.shape[1])
            if is_column_major(crossing) and 16 * len(kept) > len(crossing):
                crossing = transposed(crossing.T)
            words[others] = packed(crossing[kept] > 0)
            return PackedMembers(words)
        stars, places = (crossing[kept] > 0).tocsr().sorted_indices().nonzero()
        blocks = np.append(own.blocks, others[stars])
        order = np.argsort(blocks, kind="stable")
        return Members(blocks[order], np.append(own.lines, places)[order])

    def expand(self, blocks: Blocks) -> Blocks:
        """From the distinct lines to the user's."""
        return Blocks.of_members(*map(Members.spread, (blocks.rows, blocks.columns), self._groups))

    def narrow(self, blocks: Blocks) -> Blocks:
        """From the user's lines to the distinct ones, for each of which the first stands."""
        return Blocks.of_members(*map(Members.spread, (blocks.rows, blocks.columns), self._kept))

    def errors(self, blocks: Blocks) -> tuple[int, int]:
        """The ones of the input that the user's blocks miss, and the zeros that they cover."""
        ones, zeros = covered(self.worths, blocks)
        return self.ones - ones, zeros


def _is_full(entries: int | np.integer, cells: int) -> bool:
    return bool(cells <= _SMALL or entries >= _DENSE * cells)


def _distinct(lines: Weights, merge: bool) -> tuple[Array, Array, Array]:
    """The first of each group of equal lines, the groups' sizes, and each line's group or -1."""
    # Two lines that differ share a hash once in 2**64 times, which could only cost quality.
    hashes = hash_lines(as_lines(lines))
    useful = np.flatnonzero(hashes)
    _, first, group, sizes = np.unique(hashes[useful] if merge else useful, True, True, True)
    order = np.argsort(first)
    groups = np.full(len(hashes), -1)
    groups[useful] = np.argsort(order)[group]
    return useful[first[order]], sizes[order], groups


def _ones_of(lines: Weights, weights: Bits) -> Bits:
    if not isinstance(lines, np.ndarray):
        return np.asarray(lines @ weights, np.int64)
    heavy, totals = np.flatnonzero(weights > 1), np.zeros(len(lines), np.int64)
    for some in row_blocks(*lines.shape):
        ones = lines[some] > 0
        totals[some] = count_bits(packed(ones)) + ones[:, heavy] @ (weights[heavy] - 1)
    return totals


def _rows_of(lines: Weights, kept: Array) -> Weights:
    return lines if len(kept) == lines.shape[0] else lines[kept]


def as_lines(worths: Weights, weights: Array | None = None) -> TableLines:
    """The rows, for the engine."""
    weights = (np.ones(worths.shape[0]) if weights is None else weights).astype(np.int32)
    if isinstance(worths, np.ndarray):
        return TableLines(weights, (packed(worths > 0), packed(worths < 0)))
    worths.sort_indices()
    starts, indices = worths.indptr.astype(np.int64), worths.indices.astype(np.int32, copy=False)
    return TableLines(weights, (starts, indices, worths.data))
