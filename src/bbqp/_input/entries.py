"""Copies of a matrix's entries in a type that can be negated or penalised without wrapping."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from bbqp._input.arithmetic import blocks_of, is_column_major, row_blocks
from bbqp._input.checks import check_finite, mismatch
from bbqp._types import Array, Number, Weights


def extremes(name: str, entries: Array) -> tuple[Number, Number]:
    """The least and the greatest of 0 and the entries, which must be finite."""
    low: Number = 0
    high: Number = 0
    for block in blocks_of(entries) if entries.size else ():
        least, greatest = block.min().item(), block.max().item()
        if not math.isfinite(least) or not math.isfinite(greatest):
            check_finite(name, entries)
        low, high = min(low, +least), max(high, +greatest)
    return low, high


def first_non_binary(matrix: Weights) -> tuple[int, int] | None:
    """The place of an entry that is neither 0, 1 nor NaN, if there is one."""
    entries = matrix if isinstance(matrix, np.ndarray) else matrix.data

    def wrong(block: Array) -> Array:
        found: Array = (block != 0) & (block != 1) & (block == block)
        return found

    def is_binary(block: Array) -> bool:
        if block.dtype.kind == "f":
            return not wrong(block).any()
        return bool(block.min() >= 0 and block.max() <= 1)

    if entries.dtype == bool or not entries.size or all(map(is_binary, blocks_of(entries))):
        return None
    if isinstance(matrix, np.ndarray):
        row = next(k for k, line in enumerate(matrix) if wrong(line).any())
        return row, int(wrong(matrix[row]).argmax())
    place = wrong(entries).argmax()
    return int(np.searchsorted(matrix.indptr, place, "right")) - 1, int(matrix.indices[place])


def signed_type(name: str, entries: Array, largest: Number) -> np.dtype[Any]:
    """The narrowest type that holds the entries exactly, and both `largest` and its negative."""
    if entries.dtype.kind == "f":
        return np.dtype(np.float64)
    if largest >= 2**63:
        raise OverflowError(mismatch(name, "integers that fit int64 with either sign", largest))
    return np.min_scalar_type(-int(largest) - 1)


def mapped(matrix: Array, function: Callable[[Array], Array], dtype: Any) -> Array:
    """A function of each entry, computed in blocks that stay in the cache."""
    if is_column_major(matrix):
        return mapped(matrix.T, function, dtype).T
    result = np.empty(matrix.shape, dtype)
    for block in row_blocks(*matrix.shape):
        result[block] = function(matrix[block])
    return result


def sampled(matrix: Weights) -> Array:
    """Up to 64 rows from all over a matrix, and fewer if they are very long. A gap is 0 here."""
    height, width = matrix.shape
    count = min(height, max(4, min(64, 2**17 // max(width, 1))))
    rows = np.arange(count) * (height - 1) // max(count - 1, 1)
    sample = np.empty((count, width))
    sample[:] = matrix[rows] if isinstance(matrix, np.ndarray) else matrix[rows].toarray()
    if matrix.dtype.kind == "f":
        sample[~np.isfinite(sample)] = 0
    return sample


def column_of(matrix: Weights, column: int) -> Array:
    cells = matrix[:, column] if isinstance(matrix, np.ndarray) else matrix[:, [column]].toarray()
    return np.asarray(cells, np.float64).ravel()


def compact(matrix: Weights) -> Weights:
    """A sparse matrix made dense, if it is so full that this costs little room."""
    if isinstance(matrix, np.ndarray) or 4 * matrix.nnz < math.prod(matrix.shape):
        return matrix
    return matrix.toarray()
