"""The general search and its proofs, on a region with a penalty for each absent edge.

The penalty is more than any row or column can gain. So a solution that pays it gains by dropping a
line, and every optimum is a biclique.
"""

from __future__ import annotations

import math

import numpy as np

from bbqp._applications.bicliques.graph import BicliqueInstance
from bbqp._applications.bicliques.incumbent import BestBiclique
from bbqp._applications.bicliques.regions import Region
from bbqp._input.entries import signed_type
from bbqp._input.graphs import blaming
from bbqp._problem.problem import Problem
from bbqp._search.claims import above
from bbqp._search.result import Result
from bbqp._search.view import plain_view
from bbqp._solving.subproblems import Subproblems


class GeneralSearch:
    """It knows no sizes: its solutions are completed to them, and its bounds hold all the more."""

    def __init__(
        self, graph: BicliqueInstance, region: Region, best: BestBiclique, subproblems: Subproblems
    ) -> None:
        self._graph, self._region, self._best, self._subproblems = graph, region, best, subproblems
        star = float(min(stars.max() for stars in graph.stars))
        penalty = int(star) + 1 if graph.whole else 1.25 * star  # more than any line can gain
        block, absent = region.dense(graph, -penalty)
        dtype = signed_type("graph", np.zeros(0, block.dtype), max(penalty, graph.high))
        matrix = block.astype(dtype)
        matrix[absent] = -penalty
        with blaming("graph"):
            self._problem = Problem(matrix)
        self.leads = False  # whether its last turn found the best biclique, or one as good
        self.proved = False  # whether it proved that biclique
        self.bound = math.inf

    def search(self, *, seconds: float, steps: float, prove: bool) -> None:
        region, best = self._region, self._best
        x, y = np.isin(region.rows, best.rows), np.isin(region.columns, best.columns)
        is_star, before = min(x.sum(), y.sum()) <= 1, best.value
        result = self._subproblems.solve(
            self._problem,
            plain_view(self._problem),
            self._keep,
            initial=None if is_star else (x * 1, y * 1),  # a star is hard to leave
            seconds=seconds,
            steps=steps,
            public=self._graph.sizes.free,
            prove=prove and region.entire,
        )
        shape = self._graph.shape
        kept = result.value <= above(best.value, shape)
        self.leads = best.value > before or (kept and best.value <= above(result.value, shape))
        if region.entire and result.upper_bound is not None:
            self.bound = min(self.bound, result.upper_bound)
            self.proved = kept and (result.optimal or result.stop_reason == "rounding")

    def _keep(self, result: Result) -> None:
        # A solution that pays a penalty gains by dropping the lines that cause it.
        if result.value > 0 and result.x.any() and result.y.any():
            self._best.complete(self._region.rows[result.rows], on_columns=False)
            self._best.complete(self._region.columns[result.cols], on_columns=True)
