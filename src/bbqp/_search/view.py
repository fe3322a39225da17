"""The sign and scale in which a front end reports."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from bbqp._input.arithmetic import Exact, line_totals
from bbqp._problem.prepared import Prepared
from bbqp._problem.problem import Problem, labels_of, prepared
from bbqp._search.result import Result, named
from bbqp._types import Bits, Number

R = TypeVar("R")
S = TypeVar("S")


class Merging(Protocol):
    """The way into a problem in which some of the user's variables are fixed or have become one."""

    @property
    def shape(self) -> tuple[int, int]:
        """The user's."""

    def enter(self, x: Bits, y: Bits) -> tuple[Bits, Bits]: ...


class View(NamedTuple, Generic[R]):
    """How a front end's user sees a problem: their value is ``scale * value + shift``.

    Where a conversion rounds, `shift` includes the allowance: the problem's optimum, so converted
    in exact arithmetic, is never worse than the user's. All claims rest on that.
    """

    value: Callable[[Bits, Bits], Number]  # from the user's own input, by an `Objective`
    present: Callable[[Result], R]  # gets a result whose values are already the user's
    whole: bool  # whether the user's values are integers
    scale: Exact = 1  # negative where the user minimises
    shift: Exact = 0
    obvious: tuple[Bits, Bits] | None = None  # the problem's optimum, if the signs give it away
    merging: Merging | None = None
    keep: int = 1  # how many solutions the user wants

    def from_problem(self, value: Number) -> Number:
        if self.whole:
            return round(self.scale * value) + round(self.shift)
        return float(self.scale) * value + float(self.shift)

    def from_engine(self, problem: Prepared) -> Callable[[float], Number]:
        """What turns the engine's values into the user's, nearly so where those are real."""
        if self.whole:
            return lambda value: self.from_problem(problem.from_engine(value))
        scale, unit = float(self.scale), problem.grid.unit
        shift = scale * problem.offset + float(self.shift)
        return lambda value: scale * math.ldexp(value, unit) + shift

    def verify(self, problem: Prepared, value: Number, engine_value: float) -> None:
        """Where the engine's value is exact, it must be the one that the input gives."""
        grid = problem.grid
        exact = self.whole and not self.merging and not grid.error and grid.floor == -math.inf
        if exact and (engine_value >= 0 or grid.forced):
            expected = self.from_engine(problem)(engine_value)
            if value != expected:
                raise RuntimeError(
                    f"the search valued its solution at {expected}, but the input gives {value}: "
                    "was the matrix changed after the problem was built?"
                )

    def then(self, present: Callable[[R], S]) -> View[S]:
        """The same view, with one more step at the end of `present`."""
        return View(self.value, lambda result: present(self.present(result)), *self[2:])

    def shape(self, problem: Problem) -> tuple[int, int]:
        """The user's."""
        return self.merging.shape if self.merging else problem.shape

    def enter(self, solution: tuple[Bits, Bits]) -> tuple[Bits, Bits]:
        """A solution in the user's shape, as one of the problem that is no worse."""
        return self.merging.enter(*solution) if self.merging else solution


def plain_view(problem: Problem) -> View[Result]:
    inner, labels = prepared(problem), labels_of(problem)
    return View(
        inner.evaluate,
        lambda result: named(result, labels),
        inner.whole,
        1,
        0,
        obvious_optimum(inner),
    )


def obvious_optimum(problem: Prepared) -> tuple[Bits, Bits] | None:
    """Where no term is negative, or none is positive: the variables that have a positive one."""
    grid, (m, n) = problem.grid, problem.shape
    if grid.low < 0 < grid.high or problem.model.limited:
        return None
    linear = np.concatenate([problem.c, problem.d])
    if grid.high == 0 and not (linear > 0).any():
        return np.zeros(m, np.int64), np.zeros(n, np.int64)
    if grid.low < 0 or (linear < 0).any():
        return None
    gains = np.concatenate(line_totals(problem.Q, problem.fill))
    on = ((gains > 0) | (linear > 0)).astype(np.int64)
    return on[:m], on[m:]
