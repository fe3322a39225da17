"""What is known about a problem's optimum, in the engine's units, and the ways to learn more."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from bbqp._input.arithmetic import EPSILON, Exact, exact_total, exactly
from bbqp._problem.problem import Problem, prepared
from bbqp._proofs.block import Block, Work
from bbqp._proofs.costs import scan_seconds
from bbqp._proofs.enumeration import exact_optimum, is_tiny
from bbqp._proofs.part import Part
from bbqp._proofs.presolve import Presolve
from bbqp._proofs.relaxation import relax
from bbqp._system.threads import ThreadPool
from bbqp._types import Bits

_INSTANT_SECONDS = 0.002
_RELAXATION_TOLERANCE = 1e-3  # of a gap that is usually tens of percent


class Proof:
    """Until `take_apart` is done, there is a bound but no solution."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        is_small = scan_seconds(problem.Q) < _INSTANT_SECONDS
        self._presolve = Presolve(Block.of(problem)) if is_small else None
        self._parts: list[Part] | None = None
        self._exact: tuple[Exact, Bits, Bits] | None = None

    @property
    def value(self) -> float:
        if self._presolve is None or self._parts is None:
            return -math.inf
        return self._presolve.value + sum(part.value for part in self._parts)

    @property
    def bound(self) -> Exact:
        """On the problem's own values, without its offset."""
        if self._exact is not None:
            return self._exact[0]
        if (presolve := self._presolve) is None:
            return self._bound_at_a_glance
        if self._parts is None:
            return presolve.block.in_problem(presolve.bound)
        return presolve.block.in_problem(presolve.value + sum(p.bound for p in self._parts))

    @cached_property
    def _bound_at_a_glance(self) -> Exact:
        """For when there was no time to look at a large problem."""
        problem, Q = self._problem, self._problem.Q
        linear = exact_total(problem.c.clip(0)) + exact_total(problem.d.clip(0))
        if isinstance(Q, np.ndarray) or problem.fill > 0:
            high = prepared(problem).grid.high
            return math.prod(problem.shape) * exactly(high * (1 + EPSILON)) + linear
        gains = float(Q.data.clip(0).sum(dtype=np.float64))
        return exactly(gains) * exactly(1 + (Q.nnz + 2) * EPSILON) + linear

    @property
    def taken_apart(self) -> bool:
        return self._parts is not None

    @property
    def closed(self) -> bool:
        return self._parts is not None and not self.open_parts()

    def open_parts(self) -> list[Part]:
        """The parts with a gap, smallest first."""
        return [part for part in self._parts or () if not part.closed]

    def offer(self, x: Bits, y: Bits) -> None:
        for part in self.open_parts():
            part.offer(x, y)

    def solution(self) -> tuple[Bits, Bits]:
        if self._exact is not None:
            return self._exact[1:]
        assert self._presolve is not None
        x, y = self._presolve.x.copy(), self._presolve.y.copy()
        for part in self._parts or ():
            part.write(x, y)
        return x, y

    def sharpen(self) -> bool:
        """Solve a tiny problem again without rounding. Return whether that has happened now."""
        if self._exact is not None or not is_tiny(self._problem.shape):
            return False
        self._exact = exact_optimum(self._problem)
        return True

    def eliminate(self, seconds: float) -> Work[None]:
        """Close the whole problem, if its width is so low that its tables take `seconds`."""
        presolve = yield from self._reduced()
        yield from presolve.eliminate(seconds)
        if not any(presolve.block.shape):
            self._parts = []

    def take_apart(self, seconds: float) -> Work[None]:
        """Fix what can be fixed, and split the rest into parts.

        The tiny ones close at once, and so do the narrow ones whose tables take `seconds`.
        """
        presolve = yield from self._reduced()
        yield from presolve.fix_variables()
        yield from presolve.eliminate(seconds)  # all parts in one go, as they may be many
        yield scan_seconds(presolve.block.Q)
        parts = []
        for block, rows, columns in presolve.independent_parts():
            yield scan_seconds(block.Q)
            parts.append(Part(block, rows, columns))
        for part in parts if len(parts) > 1 else ():
            yield from part.eliminate(seconds)
        self._parts = sorted(parts, key=lambda part: part.block.shape)

    def _reduced(self) -> Work[Presolve]:
        yield 1.5 * scan_seconds(self._problem.Q)
        self._presolve = self._presolve or Presolve(Block.of(self._problem))
        return self._presolve

    def settle(self, pool: ThreadPool, workers: int, seconds: float) -> Work[None]:
        """Close each part that should take no more than `seconds`."""
        for part in self.open_parts():
            if part.has_few_rows:
                yield from part.settle(pool, workers, seconds)

    def relax(self, seed: int, seconds_left: Callable[[], float]) -> Work[None]:
        for part in self.open_parts():
            rng = np.random.default_rng(seed)
            for seconds in relax(
                part.block, part.lower_bound_to, _RELAXATION_TOLERANCE, rng, seconds_left
            ):
                if part.closed:
                    break
                yield seconds

    def close_in(self, pool: ThreadPool, workers: int) -> Work[None]:
        for part in self.open_parts():
            if part.fits_a_plan:
                yield from part.close_in(pool, workers)
