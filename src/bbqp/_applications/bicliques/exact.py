"""The exact search for a biclique, on all workers.

Every biclique belongs to one vertex, its root, and each root has a bound on its bicliques. The
workers' trees lower those bounds, and the search is over when none exceeds the incumbent.
"""

from __future__ import annotations

import functools
import math
from collections import deque
from collections.abc import Callable

import numpy as np

from bbqp._applications.bicliques.core import DegreeCore
from bbqp._applications.bicliques.graph import BicliqueInstance
from bbqp._applications.bicliques.incumbent import BestBiclique
from bbqp._input.arithmetic import EPSILON, Exact, exactly
from bbqp._native._bicliques import BicliqueGraph, BicliqueTree
from bbqp._search.claims import above
from bbqp._system.memory import require_memory
from bbqp._types import Array

_PATIENCE = 4  # in the first pass a root gets this many times the work of finding its subgraph
_FEW = 30  # with negative weights, a side this small does all the picking
_BYTES_PER_VERTEX = 12


class ExactBicliqueSearch:
    """Visits every root briefly, which closes most and bounds the rest, and then those in full."""

    def __init__(
        self, graph: BicliqueInstance, core: DegreeCore, best: BestBiclique, workers: int
    ) -> None:
        self._core, self._best, self._shape = core, best, graph.shape
        (starts, ends, weights), height = core.lists, core.height
        degrees, width = np.diff(starts), len(core.names) - height
        self._unit = 1 if len(weights) else graph.high
        heaviest = np.zeros(0)
        if len(weights):
            if not graph.whole:
                # Raised by more than any sum can lose to rounding, so that every bound holds.
                weights = weights + abs(weights) * ((2 * degrees.max() + 64) * EPSILON)
            heaviest = np.maximum.reduceat(weights, starts[:-1]).clip(0)

        few = min(height, width) <= _FEW and weights.min(initial=0) < 0
        both_sides = not (graph.sizes.balanced or few)
        picks = np.append(np.arange(height), np.arange(width)) + 1.0  # a root is the last of them
        if not both_sides:
            picks[slice(height, None) if height <= width else slice(height)] = 0
        if both_sides or graph.sizes.balanced:
            picks = np.minimum(picks, degrees)
        with np.errstate(over="ignore"):
            support = picks if graph.sizes.balanced else degrees
            self._bounds = picks * support * (heaviest.max() if len(weights) else 1)

        lists = starts, ends, weights, heaviest
        shared = BicliqueGraph(lists, self._bounds, height, graph.sizes, graph.whole, both_sides)
        size = workers * len(degrees) * _BYTES_PER_VERTEX
        require_memory(size, f"workers: a search on {workers} threads")
        self._trees = [BicliqueTree(shared) for _ in range(workers)]
        self._order = np.argsort(-degrees, kind="stable").astype(np.int32)
        self._offered, self._work = 0.0, 0
        self._begin_pass(_PATIENCE)

    @property
    def bound(self) -> Exact | float:
        """No biclique weighs more than both this and the incumbent."""
        most = max(self._bounds.max(), *(tree.bound for tree in self._trees))
        return most if most == math.inf else exactly(float(most)) * exactly(self._unit)

    @property
    def work_left(self) -> float:
        """Of each worker in this pass. It is an optimist's guess, as the later roots are harder."""
        done = len(self._edges_before) - 1 - sum(tree.roots_left for tree in self._trees)
        return float(self._work * (self._edges_before[-1] / max(self._edges_before[done], 1) - 1))

    def open_roots(self) -> Array:
        return self._order[self._bounds[self._order] > self._to_beat()]

    def tasks(self, work: int) -> list[Callable[[], object]]:
        to_beat, self._work = self._to_beat(), self._work + work
        return [functools.partial(tree.advance, work, to_beat) for tree in self._share_out()]

    def advance_alone(self, work: int) -> None:
        """A first turn for a tiny graph, which is not worth starting threads for."""
        self._begin_pass(math.inf)
        self._trees[0].advance(work, self._to_beat())
        self.end_turn()

    def _share_out(self) -> list[BicliqueTree]:
        """Let the idle trees steal work from the others in turn. Return those that have work."""
        donors = deque(tree for tree in self._trees if not tree.idle)
        for tree in [tree for tree in self._trees if tree.idle]:
            while tree.idle and donors:
                if tree.steal_from(donor := donors.popleft()):
                    donors += donor, tree
        return [tree for tree in self._trees if not tree.idle]

    def end_turn(self) -> None:
        self.collect()
        if all(tree.idle for tree in self._trees):
            self._begin_pass(math.inf)

    def collect(self) -> None:
        leader = max(self._trees, key=lambda tree: tree.best_value)
        if leader.best_value > self._offered:
            side = leader.best_side()
            self._best.complete(self._core.names[side], on_columns=side[0] >= self._core.height)
            self._offered = leader.best_value

    def _begin_pass(self, patience: float) -> None:
        queue = self.open_roots()
        starts, self._work = self._core.lists.starts, 0
        self._edges_before = np.append(0, np.cumsum(starts[queue + 1] - starts[queue]))
        self.has_seen_all, self.finished = patience == math.inf, not len(queue)
        for tree in self._trees:  # the others will steal from the first
            tree.assign(queue, 0 if tree is self._trees[0] else len(queue), patience)

    def _to_beat(self) -> float:
        value, shape = self._best.value, self._shape
        if not len(self._core.lists.weights):  # then the trees count edges
            value = above(value, shape) // exactly(self._unit)
        return float(max(value, self._offered))
