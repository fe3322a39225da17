"""Optima that need no search: those that the signs give away, and those of tiny problems."""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np

from bbqp._config.config import Config
from bbqp._input.arithmetic import exactly
from bbqp._native._exact import solve_tiny
from bbqp._problem.prepared import Prepared
from bbqp._problem.problem import Problem, prepared
from bbqp._search.claims import above, claim, user_bound
from bbqp._search.result import Others, Result, Statistics
from bbqp._search.run import Run
from bbqp._search.view import View
from bbqp._types import Bits, Number

R = TypeVar("R")
Optimum = tuple[Bits, Bits, Number, Number]  # x, y, their value and the bound

_TINY_SIDE, _TINY_CELLS = 26, 2**12
_LEAST_SECONDS, _MOST_SECONDS = 5e-5, 2e-3  # for an attempt; a longer proof repays a plan


def optimum_at_once(problem: Problem, run: Run, view: View[R], seconds: float) -> Optimum | None:
    """`seconds` is what can be spared for an attempt."""
    shape = view.shape(problem)
    if view.obvious is not None:
        x, y = view.obvious
        value = view.value(x, y)
        claimed = claim(value, above(value, shape), shape, complete=True)
    elif found := _solve_if_tiny(prepared(problem), seconds):
        x, y, bound = found
        value, exact = view.value(x, y), user_bound(exactly(bound), problem, view)
        claimed = claim(
            *((-value, -exact) if run.minimise else (value, exact)), shape, complete=True
        )
    else:
        return None
    # Where rounding hides the optimum, the prover has finer means.
    return (x, y, value, claimed.upper_bound) if claimed.optimal else None


def _solve_if_tiny(problem: Prepared, seconds: float) -> tuple[Bits, Bits, float] | None:
    """A solution, and a bound on the problem's values without their offset."""
    nodes = 0 if problem.model.limited else tiny_nodes(problem.shape, seconds)
    if not nodes or (found := solve_tiny(problem.model, nodes)) is None:
        return None
    x, y, bound = found
    bound = math.nextafter(math.ldexp(bound, problem.grid.unit), math.inf)  # it may underflow
    return x, y, math.nextafter(bound + problem.grid.error, math.inf)


def tiny_nodes(shape: tuple[int, int], seconds: float) -> int:
    """How many nodes an attempt may visit; 0 unless the problem is tiny."""
    few, many = shape if shape[0] < shape[1] else shape[::-1]
    if few > _TINY_SIDE or (few + 1) * many > _TINY_CELLS:
        return 0
    return int(min(max(seconds, _LEAST_SECONDS), _MOST_SECONDS) / (1e-8 + 4e-10 * many))


def hand_over(optimum: Optimum, run: Run, config: Config, view: View[R], others: Others = ()) -> R:
    x, y, value, bound = optimum

    def loop() -> None:
        run.record(value)
        run.stop("target" if run.meets_target(value) else "optimal")

    def report() -> R:
        result = Result(
            x=x,
            y=y,
            value=value,
            optimal=True,
            upper_bound=None if run.minimise else bound,
            statistics=Statistics(config.names, np.zeros((2, *config.success.shape), np.int64)),
            _others=others,
            **run.history(value, 0),
        )
        return view.present(result)

    return run.conduct(loop, report, blas=False)
