"""The dense parts of a graph in which the heuristic searches work."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from bbqp._applications.bicliques.core import DegreeCore
from bbqp._applications.bicliques.graph import BicliqueInstance
from bbqp._applications.bicliques.sizes import BicliqueSizes
from bbqp._types import Array

_LONGEST = 2**16 - 1  # a side, as a walk keeps two numbers of vertices in 32 bits


class Region(NamedTuple):
    rows: Array  # ascending
    columns: Array
    entire: bool  # whether it holds every biclique that matters

    @property
    def cells(self) -> int:
        return len(self.rows) * len(self.columns)

    def dense(self, graph: BicliqueInstance, floor: float) -> tuple[Array, Array]:
        """The weights, and where there is no edge, or one below `floor`."""
        block = graph.among(self.rows, self.columns)
        if isinstance(block, np.ndarray):
            absent = block == 0
        else:
            edges = type(block)(
                (np.ones(block.nnz, bool), block.indices, block.indptr), block.shape
            )
            absent = ~edges.toarray()
            block = block.toarray()
        if graph.low < floor:
            absent |= block < np.float64(floor)
        return block, absent


def heaviest_lines(graph: BicliqueInstance, cells: float) -> Region:
    rows, columns = (np.argsort(-stars, kind="stable") for stars in graph.stars)
    if graph.sizes.free:
        rows, columns = rows[graph.stars[0][rows] > 0], columns[graph.stars[1][columns] > 0]
    height, width = _shape(len(rows), len(columns), cells, graph.sizes)
    entire = (height, width) == (len(rows), len(columns))
    return Region(np.sort(rows[:height]), np.sort(columns[:width]), entire)


def around(core: DegreeCore, seeds: Array, cells: float, sizes: BicliqueSizes) -> Region:
    """The lines that are most closely joined to some vertices of one side, or else to any."""
    sides = np.split(np.arange(len(core.names)), [core.height])
    shape = _shape(len(sides[0]), len(sides[1]), cells, sizes)
    entire = sum(shape) == len(core.names)
    chosen = [side[:count] for side, count in zip(sides, shape, strict=True)]
    for _ in range(2 if len(seeds) and not entire else 0):
        other = int(seeds[0] < core.height)
        counts = core.neighbour_counts(seeds)[sides[other]]
        joined = np.flatnonzero(counts)
        seeds = sides[other][joined[np.argsort(-counts[joined], kind="stable")[: shape[other]]]]
        chosen[other] = seeds
    return Region(np.sort(core.names[chosen[0]]), np.sort(core.names[chosen[1]]), entire)


def _shape(height: int, width: int, cells: float, sizes: BicliqueSizes) -> tuple[int, int]:
    """About so many cells, and if there is a choice, in the proportions of the sizes."""
    height, width = min(height, _LONGEST), min(width, _LONGEST)
    if height * width <= cells:
        return height, width
    wanted = max(math.sqrt(cells * sizes.rows / sizes.columns), cells / width, sizes.rows)
    height = min(height, math.ceil(wanted))
    return height, min(width, max(math.ceil(cells / height), sizes.columns))
