"""The one loop over workers and rounds.

In a round, the workers run side by side without the GIL. Between rounds nothing runs, so their
findings can be gathered without a lock, and the user can be told about them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from time import perf_counter
from typing import NamedTuple

from bbqp._config.state import NO_STEP_LIMIT
from bbqp._search.run import Run
from bbqp._system.threads import Pacer, ThreadPool


class Round(NamedTuple):
    tasks: Sequence[Callable[[], object]] = ()  # one for each thread
    gather: Callable[[], object] | None = None  # is called when all have returned


def run_rounds(run: Run, rounds: Iterable[Round]) -> None:
    """Go on until the rounds or the run end. A round is planned once the one before is over."""
    for tasks, gather in rounds:
        if tasks:
            run.pool.run(tasks)
        if gather:
            gather()
        if run.poll():
            return


class StepRace:
    """Counts the steps of workers that each stop on reaching a goal.

    In a repeatable run the winner is the first by steps and not by time, so the others catch up.
    """

    def __init__(self, run: Run, steps: float = NO_STEP_LIMIT) -> None:
        self._run, self._before = run, run.steps_each
        self.limit = int(min(steps, run.steps_left, NO_STEP_LIMIT))  # for each worker
        self.made = 0

    def count(self, workers: Sequence[tuple[int, bool]]) -> bool:
        """Take each worker's steps, and whether it is at the goal. Return whether one has won."""
        self.made = min((steps for steps, there in workers if not there), default=self.limit)
        self._run.steps_each = self._before + self.made
        if not (hits := [steps for steps, there in workers if there]):
            return False
        self.limit = min(hits)
        return self.made >= self.limit or not self._run.repeatable


def work_until(
    advance: Callable[[int], float], pacer: Pacer, pool: ThreadPool, until: float
) -> None:
    """Give a compiled loop slices of work until a time, or until it does less than it may."""
    while True:
        asked = pacer.begin(until)
        done = advance(asked)
        pacer.end(done)
        if done < asked or pool.stopping or perf_counter() >= until:
            return
