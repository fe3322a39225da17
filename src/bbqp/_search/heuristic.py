"""The heuristic search behind every front end: workers in rounds, then the polishing."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Generic, TypeVar

import numpy as np

from bbqp._config.config import Config, traits_of
from bbqp._config.state import NO_STEP_LIMIT
from bbqp._core import Driver
from bbqp._input.arithmetic import float_above
from bbqp._problem.problem import Problem, prepared
from bbqp._problem.quantized import copies_for
from bbqp._search.result import Result, Statistics, with_best_of
from bbqp._search.rounds import Round, StepRace, run_rounds
from bbqp._search.run import Run
from bbqp._search.runners_up import RunnersUp
from bbqp._search.sharing import threads_per_worker, with_helpers
from bbqp._search.view import View
from bbqp._search.worker import Worker
from bbqp._system.memory import PER_WORKER_AND_VARIABLE, require_memory
from bbqp._types import Bits, Number

R = TypeVar("R")

_FIRST_MEETING_STEPS = 2048
_LEAST_POLISHING = 0.002  # seconds, even when there is no time at all


def run_heuristic(
    problem: Problem, run: Run, config: Config, initial: tuple[Bits, Bits] | None, view: View[R]
) -> R:
    """Spend what is left of a run on a problem."""
    heuristic = Heuristic(problem, run, config, initial, view)
    return run.conduct(heuristic.loop, lambda: view.present(heuristic.result()), blas=False)


class Heuristic(Generic[R]):
    """The workers of one call, and the best solution among them."""

    def __init__(
        self,
        problem: Problem,
        run: Run,
        config: Config,
        initial: tuple[Bits, Bits] | None,
        view: View[R],
    ) -> None:
        self._problem, self._run, self._config = prepared(problem), run, config
        self._initial, self._view = initial, view
        Q, variables = self._problem.Q, sum(self._problem.shape)
        size = run.workers * variables * PER_WORKER_AND_VARIABLE
        require_memory(size, f"workers: a search on {run.workers} threads")
        self._threads_each = threads_per_worker(self._problem, run, config)
        count = run.workers // self._threads_each
        self._workers = [Worker(problem, config, run.stream(n), view.keep) for n in range(count)]
        self._polishing: Driver | None = None
        self._runners_up = RunnersUp(self._problem.shape, view, run) if view.keep > 1 else None
        self._evaluated: tuple[tuple[bytes, bytes], Number] | None = None
        if run.target is not None:
            threshold = self._engine_threshold(run.target)
            for worker in self._workers:
                worker.threshold = threshold

        # Going back to the best solution, polishing it and evaluating it each read the matrix.
        entries = 100 * variables + (Q.size if isinstance(Q, np.ndarray) else 50 * Q.nnz)
        self._evaluation_seconds = min(3e-10 * entries, 0.1 * run.seconds)
        # A cooling run ends near a local optimum, but other searches can gain much at the end.
        polishing = (3e-10 if traits_of(config).cools else 3e-9) * entries
        self._reserve = self._evaluation_seconds + min(polishing, 0.05 * run.seconds)
        self._keeping_seconds = min((view.keep - 1) * (3e-5 + 4e-10 * entries), 0.4 * run.seconds)
        self._reserve += self._keeping_seconds

    def loop(self) -> None:
        run = self._run
        run.reserve = self._reserve
        run_rounds(run, self._rounds())
        if run.stop_reason in ("seconds", "stall"):
            run.pool.run([driver.wind_up for driver in self._drivers()])
        self._polish()

    def _rounds(self) -> Iterator[Round]:
        run, workers, race = self._run, self._workers, StepRace(self._run)
        self._equip(race.limit)
        cooperating = len(workers) > 1 and "Merge" in self._config.names
        # Exchanges grow rarer, and a repeatable run meets for them at fixed steps, not times.
        meeting = _FIRST_MEETING_STEPS if cooperating and run.repeatable else NO_STEP_LIMIT
        meeting_seconds = 0.0 if cooperating and not run.repeatable else math.inf

        def gather() -> None:
            self._collect()
            if race.count([(worker.steps, worker.on_target) for worker in workers]):
                run.stop("target")

        while True:
            until, limit = run.next_poll(), min(race.limit, meeting)
            yield Round([task for w in workers for task in self._tasks(w, until, limit)], gather)
            due = race.made >= meeting or run.elapsed >= meeting_seconds
            if due and not any(worker.on_target for worker in workers):
                self._exchange()
                if run.repeatable:
                    meeting += meeting // 4
                else:
                    meeting_seconds = 1.25 * run.elapsed

    def _equip(self, step_limit: int) -> None:
        """Give the workers the copies that will pay, and the budget to plan for."""
        run, copies = self._run, None
        if traits_of(self._config).cools:
            copies = copies_for(self._problem, run.workers, step_limit, run.deadline)
        # A long run brings no improvement before its end, which must not pass for a stall.
        end = run.deadline - self._reserve if 2 * run.stall >= run.seconds else math.inf
        for worker in self._workers:
            worker.copies, worker.period = copies, (perf_counter(), end)
            worker.step_limit = math.inf if run.steps is None else step_limit

    def _tasks(self, worker: Worker, until: float, steps: int) -> list[Callable[[], object]]:
        pool = self._run.pool
        task = functools.partial(worker.work, pool, until, steps, self._initial, self._on_target)
        threads = self._threads_each
        if threads > 1 and (
            quantized_state := (
                worker.driver or worker.start(self._initial)
            ).chain.quantized_state()
        ):
            quantized_state.share_among(threads)
            return with_helpers(task, quantized_state, threads, pool)
        return [task]

    def _exchange(self) -> None:
        """Hand the best solution to the others, and the second best to its finder."""
        first, *others = sorted(self._drivers(), key=lambda driver: -driver.best.value)
        first.chain.receive(others[0].best)
        for other in others:
            other.chain.receive(first.best)

    def _drivers(self) -> list[Driver]:
        return [worker.driver for worker in self._workers if worker.driver]

    def _polish(self) -> None:
        run, leader = self._run, self._leader()
        assert leader.driver is not None
        self._polishing = leader.begin_polishing(leader.driver.best)
        until = max(
            run.deadline - self._evaluation_seconds - self._keeping_seconds,
            perf_counter() + _LEAST_POLISHING,
        )
        leader.polish(self._polishing, until)
        self._collect()

    def _leader(self) -> Worker:
        if len(self._workers) == 1:
            return self._workers[0]
        if hits := [worker for worker in self._workers if worker.on_target]:
            return min(hits, key=lambda worker: worker.steps)
        return max(self._workers, key=lambda w: w.driver.best.value if w.driver else -math.inf)

    def _collect(self) -> None:
        found = []
        for worker in self._workers:
            found += worker.improvements
            worker.improvements = []
        if found:
            record, in_users_terms = self._run.record, self._view.from_engine(self._problem)
            for when, value in sorted(found):
                record(in_users_terms(value), when)

    def _engine_threshold(self, target: Number) -> float:
        """The least engine value at which a solution's true value may meet the target."""
        problem, view = self._problem, self._view
        if math.isinf(target):
            return target / float(view.scale)
        shift = float_above(view.shift / view.scale)
        value = target / float(view.scale) - shift
        noise = 1e-15 * (abs(value) + abs(shift) + abs(problem.offset))
        with np.errstate(over="ignore"):
            least = value - problem.offset - problem.grid.error - noise
            return float(np.ldexp(least, -problem.grid.unit))

    def _on_target(self, x: Bits, y: Bits) -> bool:
        return self._run.meets_target(self._value(x, y))

    def _value(self, x: Bits, y: Bits) -> Number:
        key, known = (x.tobytes(), y.tobytes()), self._evaluated
        if known is None or known[0] != key:
            known = self._evaluated = key, self._view.value(x, y)
        return known[1]

    def result(self) -> Result:
        """The best solution so far, in the user's scale."""
        self._collect()
        run, leader = self._run, self._leader()
        best = (self._polishing or leader.driver or leader.start(self._initial)).best
        x, y = best.solution()
        value = self._value(x, y)
        self._view.verify(self._problem, value, best.value)
        sign = -1 if run.minimise else 1
        for rival in self._rivals(best.value):
            if sign * (worth := self._view.value(*rival)) > sign * value:
                (x, y), value = rival, worth

        first, *others = self._drivers()
        transitions, steps = first.chain.transitions, first.steps
        for other in others:
            transitions += other.chain.transitions
            steps += other.steps
        statistics = Statistics(self._config.names, transitions)
        found = self._runners_up.of(self._drivers()) if self._runners_up else ()
        for kept in found:  # the engine's rounding may have ranked two real values wrongly
            if sign * kept[2] > sign * value:
                x, y, value = kept
        result = Result(x=x, y=y, value=value, statistics=statistics, **run.history(value, steps))
        return with_best_of(result, found, self._view.keep, sign) if found else result

    def _rivals(self, engine_value: float) -> Iterator[tuple[Bits, Bits]]:
        """The start and the empty solution, where the engine may have ranked them too low."""
        problem = self._problem
        if self._initial is not None and (not self._view.whole or self._view.merging):
            yield from [self._initial] * problem.holds(*self._initial)
        if (
            problem.grid.error
            and not problem.forced
            and 0 <= math.ldexp(engine_value, problem.grid.unit) <= problem.grid.error
        ):
            yield np.zeros(problem.shape[0], np.int64), np.zeros(problem.shape[1], np.int64)
