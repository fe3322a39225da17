"""The best biclique so far."""

from __future__ import annotations

import numpy as np

from bbqp._applications.bicliques.graph import BicliqueInstance, edge_count
from bbqp._input.objective import Objective
from bbqp._search.run import Run
from bbqp._types import Array, Bits, Number


class BestBiclique:
    """Always a true biclique of the sizes, or empty, and valued from the input."""

    def __init__(self, graph: BicliqueInstance, run: Run) -> None:
        self._graph, self._run = graph, run
        self.value: Number = 0 if graph.whole else 0.0
        self.rows = self.columns = np.zeros(0, np.int64)
        if not graph.hopeless:
            for on_columns, stars in enumerate(graph.stars):
                if graph.sizes[on_columns] == 1:
                    self.complete(np.array([stars.argmax()]), on_columns=bool(on_columns))

    def start_from(self, x: Bits, y: Bits) -> None:
        rows, columns = np.flatnonzero(x), np.flatnonzero(y)
        if not (cells := len(rows) * len(columns)):
            return
        if absent := cells - edge_count(self._graph.among(rows, columns)):
            raise ValueError(f"initial: expected a biclique, got one that lacks {absent} edges")
        self._graph.sizes.check_start(len(rows), len(columns))
        self._offer(rows, columns)

    def complete(self, side: Array, *, on_columns: bool) -> None:
        """Try the best biclique that has these vertices as one side."""
        side, weights = np.sort(side), self._graph.weights
        lines = weights[:, side].T if on_columns else weights[side]
        if isinstance(lines, np.ndarray):
            joined = np.count_nonzero(lines, axis=0)
            with np.errstate(over="ignore"):
                totals = lines.sum(axis=0, dtype=np.float64)
        else:
            cells = lines.tocoo()
            joined = np.bincount(cells.col, minlength=lines.shape[1])
            totals = np.bincount(cells.col, cells.data, lines.shape[1])
        common = np.flatnonzero(joined == len(side))
        best = self._graph.sizes.best_side(totals[common], len(side), on_columns=on_columns)
        if len(other := common[best]):
            self._offer(*((other, side) if on_columns else (side, other)))

    def _offer(self, rows: Array, columns: Array) -> None:
        graph = self._graph
        block = graph.among(rows, columns)
        x, y = (np.ones(size, np.int64) for size in block.shape)
        value = Objective(block, 0 * x, 0 * y, 0, 0, graph.whole, graph.largest).value(x, y)
        if value > self.value:
            self.value, self.rows, self.columns = value, rows, columns
            self._run.reach(value)
