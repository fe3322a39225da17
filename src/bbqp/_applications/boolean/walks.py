"""One walk over Boolean factors for each worker, all from the same start."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.costs import SearchCosts
from bbqp._applications.boolean.table import Table
from bbqp._native._boolean import FactorWalk
from bbqp._search.rounds import Round, StepRace, run_rounds, work_until
from bbqp._search.run import Run
from bbqp._system.machine import available_memory
from bbqp._system.memory import require_memory
from bbqp._system.threads import Pacer
from bbqp._types import Number

_BYTES_A_SECOND = 1e9  # of fresh memory that the system hands out


def walk_bytes(table: Table, factors: int) -> int:
    """A gain for each factor and line, twice over."""
    return 9 * (factors + 1) * sum(table.shape)


def affordable_factors(table: Table, run: Run) -> float:
    """For a second walk of each worker: within the memory, and within the time to fill it."""
    size = min(available_memory() / 4, _BYTES_A_SECOND * run.seconds_left / 4)
    return size / run.workers / walk_bytes(table, 0)


class FactorWalks:
    def __init__(
        self, table: Table, rank: int, costs: SearchCosts, start: Blocks, run: Run
    ) -> None:
        self._table, self._costs, self._run = table, costs, run
        workers, given = run.workers, start.bits(table.shape)
        require_memory(workers * walk_bytes(table, max(rank, start.count)), "the search")
        self._walks = [
            FactorWalk(*table.lines, rank, given, costs.from_below, run.stream(k), costs.worths)
            for k in range(workers)
        ]
        spare = math.floor(min(max(run.target or 0, 0), table.ones) * costs.one_worth)
        self._enough = table.ones * costs.one_worth - spare  # the value at which a worker stops

    @property
    def cost(self) -> Number:
        return self._costs.cost(self._table.ones, self._leader().best_value)

    def best(self) -> Blocks:
        return Blocks.of_bits(*self._leader().best_factors())

    def take_better(self, rivals: FactorWalks) -> None:
        """Let each worker go on with the better of its two walks."""
        for k, pair in enumerate(zip(self._walks, rivals._walks, strict=True)):
            rivals._walks[k] = self._walks[k] = max(pair, key=lambda walk: walk.best_value)

    def search(self, steps: int) -> None:
        """Make so many more steps each, unless the call ends first."""
        if not self._run.poll():
            run_rounds(self._run, self._rounds(StepRace(self._run, steps)))

    def _rounds(self, race: StepRace) -> Iterator[Round]:
        run, others = self._run, self._run.steps_in_all
        walks = [(walk, walk.steps, Pacer()) for walk in self._walks]

        def gather() -> None:
            run.record(self.cost)
            counts = [(walk.steps - first, self._done(walk)) for walk, first, _ in walks]
            run.steps_in_all = others + sum(steps for steps, _ in counts)
            if race.count(counts):
                run.stop("optimal" if run.target is None or run.target < 0 else "target")

        while race.made < race.limit:
            until, tasks = run.next_poll(), []
            for walk, first, pacer in walks:
                advance = partial(walk.advance, step_limit=first + race.limit, target=self._enough)
                tasks.append(partial(work_until, advance, pacer, run.pool, until))
            yield Round(tasks, gather)

    def _done(self, walk: FactorWalk) -> bool:
        return walk.best_value >= self._enough

    def _leader(self) -> FactorWalk:
        if hits := [walk for walk in self._walks if self._done(walk)]:
            return min(hits, key=lambda walk: walk.steps)
        return max(self._walks, key=lambda walk: walk.best_value)
