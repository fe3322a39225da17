"""Several problems, one after another, within the budget of one call."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from bbqp._problem.problem import Problem
from bbqp._search.result import Interrupted, Result, Statistics
from bbqp._search.run import Run
from bbqp._search.view import View
from bbqp._solving.method import Method
from bbqp._types import Bits

R = TypeVar("R")


class Subproblems:
    """Solves each problem in a part of a run, and adds up their statistics."""

    def __init__(self, run: Run, method: Method, *, independent: bool = False) -> None:
        """A stall or the target ends only the part that meets it, if those are `independent`."""
        self.run, self.proof = run, method.proof
        self._stall, self._target = run.stall, run.target
        if independent:
            run.stall, run.target = math.inf, None
        self._proving, self._searching = method, copy.copy(method)
        self._searching.proof = None
        self.statistics = Statistics((), np.zeros((2, 0, 0), np.int64))
        self._count = 0
        self._under_way: tuple[Run, Callable[[Result], object]] | None = None

    def conduct(self, loop: Callable[[], object], report: Callable[[], R]) -> R:
        """As `Run.conduct`; a search that is under way hands in its best before each report."""

        def current() -> R:
            if self._under_way:
                part, keep = self._under_way
                if part.report and isinstance(best := part.report(), Result):
                    keep(best)
            return report()

        return self.run.conduct(loop, current)

    def solve(
        self,
        problem: Problem,
        view: View[Result],
        keep: Callable[[Result], object],
        *,
        initial: tuple[Bits, Bits] | None = None,
        seconds: float = math.inf,
        steps: float = math.inf,
        public: bool = True,
        prove: bool = False,
    ) -> Result:
        """Search for at most `seconds` and `steps`, and pass the best solution to `keep`.

        The values of a `public` search are the user's, and count for the trace and the target.
        With `prove`, it also works on the proof that the user asked for, if any.
        """
        self._count += 1
        run, before, target = self.run, self.run.steps_each, self._target if public else None
        seed = run.stream(self._count)
        part = run.part(seed, seconds=seconds, steps=steps, target=target, public=public)
        part.stall = self._stall
        self._under_way = (part, keep) if public else None

        def finish(result: Result) -> None:
            self._under_way = None
            run.steps_in_all += result.steps
            run.steps_each = before + max(part.steps_each, 1)
            self.statistics = _added(self.statistics, result.statistics)
            keep(result)

        try:
            result = (self._proving if prove else self._searching).solve(
                problem, part, initial, view
            )
        except Interrupted as interrupted:
            finish(interrupted.result)
            raise
        finish(result)
        if result.stop_reason == "target" and run.target is not None:
            run.stop("target")
        return result


def _added(first: Statistics, second: Statistics) -> Statistics:
    if first.components == second.components:
        return Statistics(first.components, first.transitions + second.transitions)
    names = tuple(dict.fromkeys(first.components + second.components))
    total = np.zeros((2, len(names), len(names)), np.int64)
    for part in (first, second):
        places = np.array([names.index(name) for name in part.components], np.intp)
        np.add.at(total, (np.arange(2)[:, None, None], places[:, None], places), part.transitions)
    return Statistics(names, total)
