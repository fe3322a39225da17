"""The product of a sign factorization with vectors, straight from its bits."""

from __future__ import annotations

import numpy as np

from bbqp._applications.words import WORD, packed, unpacked, words_for
from bbqp._input.arithmetic import row_blocks
from bbqp._native._signs import multiply_signs
from bbqp._system.memory import require_memory
from bbqp._types import Array, Floats


class SignProduct:
    """From x to ``left.T @ (scales * (right @ x))``, where a row of bits is a term's signs."""

    def __init__(self, left: Array, scales: Floats, right: Array, shape: tuple[int, int]) -> None:
        self._scales, self._shape, rank = scales, shape, len(scales)
        self._right = np.ascontiguousarray(right.T)
        self._left = np.zeros((words_for(rank), shape[0]), np.uint64)
        for word, first in enumerate(range(0, rank, WORD)):
            self._left[word] = packed(unpacked(left[first : first + WORD], shape[0]).T)[:, 0]

    def __call__(self, vectors: Array) -> Floats:
        """Of each row."""
        (m, n), rank = self._shape, len(self._scales)
        require_memory(8 * m * len(vectors), "the product")
        products = np.zeros((len(vectors), m))
        for some in row_blocks(len(vectors), m + n + rank):  # between which Ctrl-C is heard
            given = np.ascontiguousarray(vectors[some], np.float64)
            terms = np.zeros((len(given), rank))
            multiply_signs(self._right, given, terms)
            terms *= self._scales
            multiply_signs(self._left, terms, products[some])
        return products
