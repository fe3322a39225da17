"""Shares one run between the heuristic search and the proof, and reports what both have found."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from time import perf_counter
from typing import Generic, TypeVar

from bbqp._config.config import Config
from bbqp._problem.problem import Problem, prepared
from bbqp._proofs.block import Work, within
from bbqp._proofs.costs import (
    FEW_ROWS,
    narrow_seconds,
    scan_seconds,
    spare_seconds,
    step_seconds,
    sweep_seconds,
)
from bbqp._proofs.limited import LimitedProof
from bbqp._proofs.proof import Proof
from bbqp._search.claims import Claim, claim, nearly, user_bound
from bbqp._search.heuristic import Heuristic
from bbqp._search.result import Result, Statistics, solutions_of, with_best_of
from bbqp._search.run import Run
from bbqp._search.view import View
from bbqp._system.machine import available_cores
from bbqp._types import Bits, Number

R = TypeVar("R")

_OPENING_STEPS_PER_ROW = 50
_LEAST_STEPS = 50
_STEPS_TO_KEEP = 1000  # for each solution that is wanted, once the best has been proved
_QUICK_SECONDS = 0.03  # a proof this short is not worth insuring with a bound
_FIRST_SWEEPS = 200  # nor is one that takes no longer than the relaxation would
_SEARCH_SHARE_IF_HOPEFUL, _SEARCH_SHARE_IF_NOT = 0.03, 0.5  # of the proof's effort


class Prover(Generic[R]):
    """Each `try_*` method is a loop for `Run.conduct`."""

    def __init__(
        self,
        problem: Problem,
        run: Run,
        config: Config,
        initial: tuple[Bits, Bits] | None,
        view: View[R],
    ) -> None:
        self._problem, self._run, self._config, self._view = problem, run, config, view
        self._initial = initial
        self._spare = spare_seconds(run, problem.Q)
        limited = prepared(problem).model.limited
        self._proof = LimitedProof(problem) if limited else Proof(problem)
        self._heuristic: Heuristic[R] | None = None  # the latest; it began at the best so far
        self._earlier: Result | None = None  # with the steps and statistics of those before it
        self._adopted = -math.inf  # the proof's value when its solution was last looked at
        self._bounding = not run.minimise
        self._aiming = True  # whether the search stops where it comes to the bound
        # A walker without a core only holds the others up, but it does shape a repeatable run.
        self._walkers = run.workers if run.steps else min(run.workers, available_cores())

    def try_if_cheap(self) -> None:
        """Search, unless a proof takes only a small part of the budget."""
        self._bounding = False
        self._try_if_narrow()
        until = math.inf if self._run.repeatable else perf_counter() + 2 * self._spare
        self._drive(within(self._spare, self._proof.take_apart(self._spare / 2)), until)
        parts = self._proof.open_parts()
        if parts and all(part.has_few_rows for part in parts):
            self._open()
            work = self._proof.settle(self._run.pool, self._walkers, self._spare)
            self._drive(within(2 * self._spare, work), until)
        self._heuristic_turn(None)

    def try_bound(self) -> None:
        """Spend up to half of the time on a bound, and search for the rest."""
        self._try_if_narrow()
        self._open()
        until = perf_counter() + min(self._run.seconds_left, self._run.stall) / 2
        self._drive(self._first_bounds(self._spare, until), until)
        self._heuristic_turn(None)

    def try_exact(self) -> None:
        """Prove, with turns for the search in between, as a better solution prunes more."""
        self._try_if_narrow()
        # If the proof takes all the rest and fails, this solution is the answer.
        self._open(min(_LEAST_STEPS * step_seconds(self._problem.Q), 5 * self._spare))
        first = self._first_bounds(_QUICK_SECONDS, self._run.deadline)
        rest = self._proof.close_in(self._run.pool, self._walkers)
        self._drive(self._with_searches(chain(first, rest)))
        self._heuristic_turn(None)

    def report(self) -> R:
        self._adopt()
        result, proof = self._searched(), self._proof
        if self._bounding or proof.taken_apart:
            claimed = self._claim(result.value)
            shown = self._bounding or proof.closed or claimed.optimal
            bound = claimed.upper_bound if shown and not self._run.minimise else None
            result = replace(result, optimal=claimed.optimal, upper_bound=bound)
        return self._view.present(replace(result, **self._run.history(result.value, result.steps)))

    def _claim(self, value: Number) -> Claim:
        """Where the user minimises, the claim is about the negated values."""
        sign = -1 if self._run.minimise else 1
        bound = user_bound(self._proof.bound, self._problem, self._view)
        shape = self._view.shape(self._problem)
        return claim(sign * value, sign * bound, shape, complete=self._proof.closed)

    def _try_if_narrow(self) -> None:
        """An elimination needs no solution to start from, and nothing fixed."""
        if seconds := narrow_seconds(self._run, self._problem):
            self._drive(within(seconds, self._proof.eliminate(seconds / 2)))
            if self._proof.closed:
                self._heuristic_turn(None)

    def _first_bounds(self, quick: float, until: float) -> Work[None]:
        yield from self._proof.take_apart((until - perf_counter()) / 3)
        self._offer()
        quick = max(quick, _FIRST_SWEEPS * sweep_seconds(self._problem.Q, 4))
        yield from self._proof.settle(self._run.pool, self._walkers, quick)
        yield from self._proof.relax(self._run.seed, lambda: until - perf_counter())

    def _with_searches(self, work: Iterable[float]) -> Iterator[float]:
        spent, turn = 0.0, _QUICK_SECONDS
        for seconds in work:
            if spent > turn:
                seconds_to_close = max(
                    (part.seconds_to_close for part in self._proof.open_parts()), default=0
                )
                hopeful = seconds_to_close < 4 * self._walkers * min(self._run.seconds_left, 1e6)
                share = _SEARCH_SHARE_IF_HOPEFUL if hopeful else _SEARCH_SHARE_IF_NOT
                self._heuristic_turn(share * spent)
                spent, turn = 0.0, 2 * spent
            spent += seconds
            yield seconds

    def _drive(self, work: Iterable[float], until: float = math.inf) -> None:
        """Do the work, until the run ends or the next piece would not be done in time."""
        run = self._run
        until = min(until, run.deadline - scan_seconds(self._problem.Q) / 2)
        poll_at = run.next_poll()
        for seconds in work if run.stop_reason == "running" else ():
            if perf_counter() >= poll_at:
                if self._heuristic is not None:
                    self._adopt()
                run.steps_each = self._steps()
                run.poll()
                poll_at = run.next_poll()
            if run.stop_reason != "running" or perf_counter() + seconds > until:
                return

    def _open(self, least_seconds: float = 0) -> None:
        """A short search for the solution that the proof starts from."""
        steps = _OPENING_STEPS_PER_ROW * min(*self._problem.shape, FEW_ROWS)
        seconds = min(steps * step_seconds(self._problem.Q), self._spare / 2)
        self._heuristic_turn(max(seconds, least_seconds))

    def _heuristic_turn(self, seconds: float | None) -> None:
        """Give the heuristic the steps that should take `seconds`, or else the rest of the run."""
        run, target, start = self._run, self._run.target, self._initial
        if self._heuristic is not None or self._proof.closed:
            self._adopt()
            best = self._searched()
            start = best.x, best.y
        if self._proof.closed:
            if self._view.keep > 1 and run.stop_reason == "running":
                self._search_part(start, _STEPS_TO_KEEP * (self._view.keep + 10), math.inf, None)
                best = self._searched()
            self._conclude(best.value)
        if run.stop_reason != "running":
            return
        if self._aiming and self._view.keep == 1 and (self._bounding or self._proof.taken_apart):
            bound = nearly(self._proof.bound, self._problem, self._view)
            target = bound if target is None else (max if run.minimise else min)(target, bound)
        steps = most_seconds = math.inf
        if seconds is not None:
            steps = int(seconds / step_seconds(self._problem.Q))
            most_seconds = math.inf if run.repeatable else 0.005 + 4 * seconds
        turn = self._search_part(start, steps, most_seconds, target)
        self._offer()
        if turn.stop_reason == "target":
            value = self._searched().value
            if run.meets_target(value):
                run.stop("target")
            elif self._claim(value).optimal:
                run.stop("optimal")
            else:
                self._aiming = False
                self._heuristic_turn(seconds)

    def _search_part(
        self, start: tuple[Bits, Bits] | None, steps: float, seconds: float, target: Number | None
    ) -> Run:
        run = self._run
        run.steps_each = self._steps()
        part = run.part(
            run.seed + (run.steps_each << 32), seconds=seconds, steps=steps, target=target
        )
        self._begin(part, start).loop()
        return part

    def _conclude(self, value: Number) -> None:
        claimed = self._claim(value)
        if not claimed.optimal and self._proof.sharpen():
            self._adopted = -math.inf
            self._adopt()
            claimed = self._claim(self._searched().value)
        self._run.stop(claimed.stop_reason)

    def _offer(self) -> None:
        if self._proof.open_parts():
            best = self._searched()
            self._proof.offer(best.x, best.y)

    def _adopt(self) -> None:
        """Make the proof's solution the heuristic's, if it is the better one."""
        run, proved = self._run, self._proof.value
        if proved > self._adopted:
            solution = self._proof.solution()
            value, known = self._view.value(*solution), self._searched().value
            # Two real values can be equal only because a large constant hides their difference.
            hidden = value == known and isinstance(value, float)
            if hidden or (value < known if run.minimise else value > known):
                self._begin(run, solution)
                known = value
            run.reach(known)
            self._adopted = proved

    def _begin(self, run: Run, start: tuple[Bits, Bits] | None) -> Heuristic[R]:
        heuristic = Heuristic(self._problem, run, self._config, start, self._view)
        earlier = self._searched() if self._heuristic else None
        self._earlier, self._heuristic = earlier, heuristic
        return heuristic

    def _searched(self) -> Result:
        """The latest heuristic's result, counting the steps of all."""
        latest = (self._heuristic or self._begin(self._run, self._initial)).result()
        if (earlier := self._earlier) is None:
            return latest
        transitions = latest.statistics.transitions + earlier.statistics.transitions
        statistics = Statistics(latest.statistics.components, transitions)
        if (keep := self._view.keep) > 1:
            # The first of an earlier search may be a start that is no equilibrium.
            found = solutions_of(earlier)[not earlier.steps :]
            latest = with_best_of(latest, found, keep)
        return replace(latest, steps=latest.steps + earlier.steps, statistics=statistics)

    def _steps(self) -> int:
        return self._searched().steps // self._run.workers if self._heuristic else 0
