"""The tabu search for a biclique, on all workers."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from bbqp._applications.bicliques.graph import BicliqueInstance
from bbqp._applications.bicliques.incumbent import BestBiclique
from bbqp._applications.bicliques.regions import Region
from bbqp._input.arithmetic import row_blocks
from bbqp._native._base import derive_seed
from bbqp._native._bicliques import BicliqueWalk
from bbqp._system.memory import require_memory
from bbqp._types import Array

_BYTES_PER_CELL = 11
_BAND = 128  # rows that are transposed together


class BicliqueWalks:
    """A walk for each worker in one region."""

    def __init__(
        self, graph: BicliqueInstance, region: Region, best: BestBiclique, workers: int, seed: int
    ) -> None:
        self._region, self._best = region, best
        cells = region.cells
        require_memory(_BYTES_PER_CELL * cells, f"graph: a search among {cells} cells")
        star = float(max(stars.max() for stars in graph.stars))
        block, absent = region.dense(graph, max(graph.forbidding, -star))
        gaps = np.negative(absent.view(np.int8), order="C")
        weights = _as_int32(graph, block, absent)
        by_column = _transposed(gaps), None if weights is None else _transposed(weights)
        self._walks = [
            BicliqueWalk((gaps, weights), by_column, graph.sizes, derive_seed(seed, number))
            for number in range(workers)
        ]
        self._offered = 0.0
        on_columns = len(best.columns) < len(best.rows)
        lines, side = (region.columns, best.columns) if on_columns else (region.rows, best.rows)
        if len(places := np.flatnonzero(np.isin(lines, side))) > 1:
            self._walks[0].start_from(places.astype(np.int32), on_columns)

    def tasks(self, work: int) -> list[Callable[[], object]]:
        return [functools.partial(walk.advance, work) for walk in self._walks]

    def end_turn(self) -> None:
        self.collect()

    def collect(self) -> None:
        leader = max(self._walks, key=lambda walk: walk.best_value)
        if leader.best_value > self._offered:
            lines = self._region.columns if leader.best_on_columns else self._region.rows
            self._best.complete(lines[leader.best_side()], on_columns=leader.best_on_columns)
            self._offered = leader.best_value


def _as_int32(graph: BicliqueInstance, block: Array, absent: Array) -> Array | None:
    """The weights, scaled so that the sum of any line fits. None if they are all the same."""
    bands = row_blocks(*block.shape)
    if all(((block[band] == graph.high) | absent[band]).all() for band in bands):
        return None
    widest, columns = 0.0, np.zeros(block.shape[1])
    for band in bands:
        magnitudes = np.abs(block[band] * ~absent[band], dtype=np.float64) / graph.high
        widest = max(widest, magnitudes.sum(axis=1).max())
        columns += magnitudes.sum(axis=0)
    scale, weights = 2**30 / max(widest, columns.max(), 1e-290), np.empty(block.shape, np.int32)
    for band in bands:
        weights[band] = np.divide(block[band] * ~absent[band], graph.high, dtype=np.float64) * scale
    return weights


def _transposed(matrix: Array) -> Array:
    result = np.empty(matrix.shape[::-1], matrix.dtype)
    for top in range(0, len(matrix), _BAND):
        result[:, top : top + _BAND] = matrix[top : top + _BAND].T
    return result
