"""The searches for a biclique, taking turns within one budget.

A tabu search finds heavy bicliques in a dense region, and a branch and bound prunes with them. On
some dense graphs the general solver joins in. Turns are measured in work, so that a seed and a
number of steps repeat a search.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

import numpy as np

from bbqp._applications.bicliques.core import DegreeCore, peeled
from bbqp._applications.bicliques.exact import ExactBicliqueSearch
from bbqp._applications.bicliques.general import GeneralSearch
from bbqp._applications.bicliques.graph import BicliqueInstance
from bbqp._applications.bicliques.incumbent import BestBiclique
from bbqp._applications.bicliques.regions import Region, around, heaviest_lines
from bbqp._applications.bicliques.walks import BicliqueWalks
from bbqp._input.arithmetic import EPSILON, exactly
from bbqp._proofs.costs import FEW_ROWS
from bbqp._search.claims import Claim, above, claim
from bbqp._search.rounds import Round, run_rounds
from bbqp._solving.method import ProofKind
from bbqp._solving.subproblems import Subproblems
from bbqp._system.threads import Pacer
from bbqp._types import Array

# Work is that of one worker, in the engine's units.
_WORK_PER_SECOND = 1e9  # roughly
_STEP_WORK = 2**15  # and an eighth for each edge, so that a step is about a sweep
_FIRST_TURN, _LONGEST_TURN, _FIRST_GENERAL_TURN = 2**18, 2**23, 2**25
_WORK_PER_CELL, _WORK_PER_EDGE = 15, 40  # of setting up a region and the core

_TINY, _TINY_WORK = 1024, 2**23  # cells, and the exact search that they get under any limit
_QUICK_CELLS, _QUICK_WORK = 2**19, 2**22  # of a walk that a large graph gets under any limit
_FEWEST_CELLS, _SPARSE_CELLS, _MOST_CELLS = 2**16, 2**21, 2**28  # of a region
_MOST_DENSE_EDGES = 2**23  # for a proof that nobody asked for

# The exact search's work for each unit of the walks', while it may end in time and once it cannot.
_ODDS = {None: (3, 0.1), "bound": (3, 1), "exact": (9, 1)}


class BicliqueSearch:
    """The walks find bicliques, the exact search proves them, and the general search may help."""

    def __init__(
        self,
        graph: BicliqueInstance,
        best: BestBiclique,
        subproblems: Subproblems,
        proof: ProofKind,
        *,
        configured: bool,
    ) -> None:
        self._graph, self._best, self._subproblems, self._run = (
            graph,
            best,
            subproblems,
            subproblems.run,
        )
        self._proof, self._pacer, self._step_work = proof, Pacer(), _STEP_WORK + graph.edges // 8
        self._core: DegreeCore | None = None
        self._exact: ExactBicliqueSearch | None = None
        self._region: Region | None = None
        self._walks: BicliqueWalks | None = None
        self._general: GeneralSearch | None = None
        self._region_count = 0

        self._work = 0  # of the walks and the exact search
        self._owed = 0.0  # to the exact search
        self._region_due, self._general_due = 0.0, _general_delay(graph, proof, configured)
        self._general_turn = _FIRST_GENERAL_TURN

        rounding = 0 if graph.whole else sum(graph.shape) * EPSILON
        self._bound = 0 if graph.hopeless else exactly(graph.total) * (1 + exactly(rounding))

    def claim(self) -> Claim:
        """Of the best that has been found. No worker may be running."""
        for search in (self._walks, self._exact):
            if search:
                search.collect()
        value, shape = self._best.value, self._graph.shape
        searched = max(self._exact.bound, above(value, shape)) if self._exact else math.inf
        general = self._general.bound if self._general else math.inf
        return claim(value, min(self._bound, searched, general), shape, complete=self._is_over())

    def loop(self) -> None:
        self._run.reach(self._best.value)
        if math.prod(self._graph.shape) <= _TINY and not self._is_over():
            self._solve_tiny()
        elif self._needs_quick_start() and not self._is_over():
            self._start_quickly()
        if not self._is_over() and not self._run.poll():
            run_rounds(self._run, self._rounds())
        self._stop_if_over()
        self._run.poll()

    def _stop_if_over(self) -> None:
        if self._is_over():
            self._run.stop(self.claim().stop_reason)

    def _is_over(self) -> bool:
        """Whether nothing but rounding can hide a better biclique."""
        if (self._exact and self._exact.finished) or (self._general and self._general.proved):
            return True
        return self._bound <= above(self._best.value, self._graph.shape)

    def _solve_tiny(self) -> None:
        for _ in self._set_up_proof():
            pass
        if self._exact:
            self._exact.advance_alone(_TINY_WORK)

    def _needs_quick_start(self) -> bool:
        """Under sizes no star is an answer, and a large region may take all the time to set up."""
        graph = self._graph
        return graph.is_dense and not graph.sizes.free and graph.edges > _QUICK_CELLS

    def _start_quickly(self) -> None:
        region = heaviest_lines(self._graph, _QUICK_CELLS)
        walks = BicliqueWalks(self._graph, region, self._best, 1, self._draw())
        walks.tasks(_QUICK_WORK)[0]()
        walks.collect()

    def _rounds(self) -> Iterator[Round]:
        if not self._graph.is_dense and not self._exact:
            yield from self._set_up_proof()
        while True:
            if self._exact and self._owed > 0:
                self._owed -= yield from self._take_turn(self._exact)
            elif not self._region or self._work >= self._region_due:
                self._choose_region()
                yield self._pause()
            elif self._work >= self._general_due:
                self._take_general_turn(self._region)
                yield self._pause()
            elif not self._exact and self._proof_is_worth_setting_up():
                yield from self._set_up_proof()
            elif not self._walks:
                self._walks = BicliqueWalks(
                    self._graph, self._region, self._best, self._run.workers, self._draw()
                )
                yield self._pause()
            else:
                work = yield from self._take_turn(self._walks)
                self._owed += work * self._odds(self._region)

    def _pause(self) -> Round:
        return Round((), self._stop_if_over)

    def _take_turn(
        self, search: ExactBicliqueSearch | BicliqueWalks
    ) -> Generator[Round, None, int]:
        """Let a search make some steps. Return their work."""
        run = self._run
        work = min(_FIRST_TURN + self._work // 8, _LONGEST_TURN)
        if not run.repeatable:
            work = min(work, self._pacer.begin(run.next_poll()))
        steps = int(min(work // self._step_work + 1, run.steps_left))
        run.steps_each += steps
        run.steps_in_all += steps * run.workers
        work = steps * self._step_work

        def gather() -> None:
            search.end_turn()
            self._pacer.end(work)
            self._stop_if_over()

        yield Round(search.tasks(work), gather)
        self._work += work
        return work

    def _take_general_turn(self, region: Region) -> None:
        """It cannot be paused, so its turns grow. The next comes soon if it has kept up."""
        self._general = self._general or GeneralSearch(
            self._graph, region, self._best, self._subproblems
        )
        provable = min(len(region.rows), len(region.columns)) <= FEW_ROWS
        first = self._general_turn == _FIRST_GENERAL_TURN  # enough if most lines are plainly in
        work = self._general_turn + 4 * _WORK_PER_CELL * region.cells
        self._general.search(
            seconds=math.inf if self._run.repeatable else work / _WORK_PER_SECOND,
            steps=work // self._step_work + 1 if self._run.repeatable else math.inf,
            prove=bool(self._proof or provable or first),
        )
        self._general_due = self._work + work * (0.5 if self._general.leads else 4)
        self._general_turn = 3 * work

    def _work_left(self) -> float:
        seconds = min(self._run.seconds_left, self._run.stall)
        return min(seconds * _WORK_PER_SECOND, self._run.steps_left * self._step_work)

    def _odds(self, region: Region) -> float:
        if not self._exact:
            return 0
        hopeful, hopeless = _ODDS[self._proof]
        # Nothing but its first pass sees all of a graph that no region holds.
        needed = not region.entire and not self._exact.has_seen_all
        return hopeful if needed or self._exact.work_left < self._work_left() else hopeless

    def _proof_is_worth_setting_up(self) -> bool:
        """Once the walks have had a part of what it costs, and if much more is left."""
        cost = _WORK_PER_EDGE * self._graph.edges
        wanted = self._proof is not None or self._graph.edges <= _MOST_DENSE_EDGES
        return wanted and self._work > cost / 16 and 2 * cost < self._work_left()

    def _set_up_proof(self) -> Iterator[Round]:
        self._core = yield from peeled(self._graph)
        if len(self._core.names):
            self._exact = ExactBicliqueSearch(
                self._graph, self._core, self._best, self._run.workers
            )
        else:
            self._bound = 0
        yield self._pause()

    def _choose_region(self) -> None:
        """As much as there is time to set up. In a large sparse graph it moves on after a while."""
        graph, self._walks, self._general = self._graph, None, None
        affordable = self._run.seconds_left * _WORK_PER_SECOND / (3 * _WORK_PER_CELL)
        cells = max(affordable, _FEWEST_CELLS)
        if graph.is_dense or not self._core or not self._exact:
            self._region = heaviest_lines(graph, min(cells, _MOST_CELLS))
        else:
            seeds = self._seeds(self._core, self._exact)
            self._region = around(self._core, seeds, min(cells, _SPARSE_CELLS), graph.sizes)
        stay = max(10 * _WORK_PER_CELL * self._region.cells, self._work / 4)
        self._region_due = math.inf if graph.is_dense or self._region.entire else self._work + stay
        self._region_count += 1

    def _seeds(self, core: DegreeCore, exact: ExactBicliqueSearch) -> Array:
        """Of a region: none at first, and then in turn the best biclique and an open root."""
        if self._region_count % 2 and len(self._best.rows) > 1:
            return np.flatnonzero(np.isin(core.names[: core.height], self._best.rows))
        roots = exact.open_roots()
        return (
            roots[[self._draw() % len(roots)]] if self._region_count and len(roots) else roots[:0]
        )

    def _draw(self) -> int:
        """A random number for each region, apart from the seeds of the general search's stages."""
        return self._run.stream(-self._region_count)


def _general_delay(graph: BicliqueInstance, proof: ProofKind, configured: bool) -> float:
    """The work after which the general search joins in.

    On dense graphs it is at home among negative weights, proves those with a small side, and has
    the better bound for the rest.
    """
    if configured:
        return 0 if graph.sizes.free else _FIRST_GENERAL_TURN / 8
    if graph.is_dense and (graph.low < 0 or (graph.sizes.free and min(graph.shape) <= FEW_ROWS)):
        return _FIRST_GENERAL_TURN / 4
    return 8 * _FIRST_GENERAL_TURN if graph.is_dense and proof and graph.sizes.free else math.inf
