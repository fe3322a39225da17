"""The user's graph, and what one pass over it shows."""

from __future__ import annotations

import math

import numpy as np

from bbqp._applications.bicliques.sizes import BicliqueSizes
from bbqp._input.arithmetic import (
    blocks_of,
    entries_of,
    is_column_major,
    is_whole,
    row_blocks,
    with_entries,
)
from bbqp._input.entries import extremes, mapped, signed_type
from bbqp._types import Array, Weights

_DENSE = 0.2  # from this share of edges on, a neighbourhood is not much smaller than the graph


class BicliqueInstance:
    """A star is the positive weight at a vertex: no biclique gains more from it."""

    def __init__(self, weights: Weights, sizes: BicliqueSizes) -> None:
        entries = entries_of(weights)
        self.low, self.high = extremes("graph", entries)
        self.largest = max(-self.low, self.high)
        if isinstance(weights, np.ndarray) and weights.dtype.kind != "f" and self.largest < 2**31:
            narrow = signed_type("graph", entries, self.largest)
            weights = entries = mapped(weights, np.asarray, narrow)
        self.weights, self.sizes, self.shape = weights, sizes, weights.shape
        self.edges, self.stars = edge_count(weights), _stars(weights)
        with np.errstate(over="ignore"):
            self.total = float(self.stars[0].sum())
        if not math.isfinite(2 * self.total) or (entries.dtype.kind != "f" and self.total >= 2**52):
            raise OverflowError(
                "graph: expected weights whose sum stays within 2**52 for integers and fits "
                f"float64 for floats, got a sum of {self.total:.3g}"
            )
        self.whole = is_whole(entries) and self.total < 2**52
        self.is_dense = self.edges >= _DENSE * math.prod(map(np.count_nonzero, self.stars))

    @property
    def hopeless(self) -> bool:
        """Whether it is plain that no biclique of the sizes has a positive weight."""
        return (
            not self.high or self.sizes.rows > self.shape[0] or self.sizes.columns > self.shape[1]
        )

    @property
    def forbidding(self) -> float:
        """A weight below this is as bad as no edge: its line can go, or else all is lost."""
        losses, sizes = [self.total], self.sizes
        if not sizes.balanced:
            losses += [self.stars[side].max() for side in (0, 1) if sizes[side] == 1]
        return -1.001 * float(min(losses))

    def among(self, rows: Array, columns: Array) -> Weights:
        """For indices in ascending order."""
        if (len(rows), len(columns)) == self.shape:
            return self.weights
        if isinstance(self.weights, np.ndarray):
            return np.asarray(self.weights[np.ix_(rows, columns)])
        return self.weights[rows][:, columns]


def edge_count(weights: Weights) -> int:
    if isinstance(weights, np.ndarray):
        return sum(int(np.count_nonzero(block)) for block in blocks_of(weights))
    return int(weights.nnz)


def _stars(weights: Weights) -> tuple[Array, Array]:
    m, n = weights.shape
    if not isinstance(weights, np.ndarray):
        gains = with_entries(weights, np.maximum(weights.data, 0, dtype=np.float64))
        return gains @ np.ones(n), np.ones(m) @ gains
    if is_column_major(weights):
        return _stars(weights.T)[::-1]
    rows, columns = np.zeros(m), np.zeros(n)
    wide = np.int32 if weights.dtype in (np.int8, np.int16) and max(m, n) < 2**16 else np.float64
    with np.errstate(over="ignore"):
        for block in row_blocks(m, n):
            gains = weights[block] * (weights[block] > 0)
            rows[block] = gains.sum(axis=1, dtype=wide)
            columns += gains.sum(axis=0, dtype=wide)
    return rows, columns
