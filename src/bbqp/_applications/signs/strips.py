"""Matrices, signs and gaps in the engine's words of 64 columns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bbqp._applications.words import WORD, packed, unpacked, words_for
from bbqp._input.arithmetic import row_blocks
from bbqp._system.memory import require_memory
from bbqp._types import Array, Bits, Floats


class Gaps(NamedTuple):
    row_shares: Floats  # of each line's cells that are known
    column_shares: Floats
    known: int
    by_words: tuple[Array, Array, Array]  # where each word's gaps begin, their rows and their masks


def as_signs(words: Array, size: int) -> Bits:
    require_memory(9 * len(words) * size, "a dense factor")
    signs = unpacked(words, size)
    signs += signs
    signs -= 1
    return signs.astype(np.int64)


def strips_of(matrix: Array) -> Iterator[tuple[slice, Array]]:
    """Views of a few words of columns at a time, indexed by word, row and column."""
    (m, n), whole = matrix.shape, matrix.shape[1] // WORD
    strips = matrix[:, : whole * WORD].reshape(m, whole, WORD).transpose(1, 0, 2)
    for words in row_blocks(whole, m * WORD):
        yield slice(words.start, min(words.stop, whole)), strips[words]
    if n % WORD:
        yield slice(whole, whole + 1), matrix[None, :, whole * WORD :]


def find_gaps(matrix: Any, *, any_at_all: bool) -> Gaps:
    m, n = matrix.shape
    in_rows, in_columns = np.zeros(m, np.int64), np.zeros(words_for(n) * WORD, np.int64)
    found = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.uint64))]
    if any_at_all and isinstance(matrix, np.ndarray):
        for words, cells in strips_of(matrix):
            gaps = np.isnan(cells)
            in_rows += gaps.sum(axis=(0, 2))
            in_columns.reshape(-1, WORD)[words, : gaps.shape[2]] = gaps.sum(axis=1)
            masks = packed(gaps)[..., 0]
            word, row = masks.nonzero()
            found.append((word + words.start, row, masks[word, row]))
    elif any_at_all:
        entries = matrix.tocsc().tocoo()
        row, column = (ends[np.isnan(entries.data)] for ends in (entries.row, entries.col))
        in_rows, in_columns = np.bincount(row, minlength=m), np.bincount(column, minlength=n)
        found.append((column // WORD, row, np.uint64(1) << (column % WORD).astype(np.uint64)))
    word, row, masks = (np.concatenate(parts) for parts in zip(*found, strict=True))
    starts = np.searchsorted(word, np.arange(words_for(n) + 1)).astype(np.int64)
    shares = 1 - in_rows / max(n, 1), 1 - in_columns[:n] / max(m, 1)
    return Gaps(*shares, m * n - int(in_rows.sum()), (starts, row, masks))
