"""What is known about the optimum of a problem with limits, and the ways to learn more.

A bound without the limits holds with them too, and it is tight where they do not bind. The
Russian doll search of `_native/exact/limited.pxi` proves the rest.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from bbqp._input.arithmetic import EPSILON, Exact, exact_total, exactly
from bbqp._problem.problem import Problem, prepared
from bbqp._proofs.block import Block, Work
from bbqp._proofs.costs import LONG_DOLLS, doll_seconds, scan_seconds
from bbqp._proofs.dolls import DollTables, bound_by_lines
from bbqp._proofs.proof import Proof
from bbqp._system.memory import has_memory
from bbqp._system.threads import ThreadPool
from bbqp._types import Bits

_MOST_ENTRIES = 2**25


class LimitedProof:
    """It offers what `Proof` does, and is its own one part. Values are those of its block."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._domains = problem, prepared(problem).domains
        self._sized = not self._domains[0].groups
        self._relaxed = Proof(problem)
        self._dolls: DollTables | None = None
        self._best: tuple[Bits, Bits] | None = None
        self._bound: Exact | float = math.inf
        self._looked_at = False
        self.value = -math.inf

        self.seconds_to_close = doll_seconds(problem)
        entries = math.prod(problem.shape)
        self._fits = entries <= _MOST_ENTRIES and has_memory(40 * entries)
        self.has_few_rows = True  # `settle` knows what it can afford

    @cached_property
    def _block(self) -> Block:
        return Block.of(self._problem)

    @property
    def bound(self) -> Exact:
        bound = min(self._relaxed.bound, self._bound_at_a_glance, self._bound)
        assert not isinstance(bound, float)
        return bound

    @cached_property
    def _bound_at_a_glance(self) -> Exact:
        """The largest block that the limits allow, filled with the greatest entry."""
        problem, (rows, columns) = self._problem, self._domains
        high = exactly(max(prepared(problem).grid.high, 0) * (1 + EPSILON))
        linear = exact_total(problem.c.clip(0)) + exact_total(problem.d.clip(0))
        return rows.most * columns.most * high + linear

    @property
    def taken_apart(self) -> bool:
        return self._looked_at

    @property
    def closed(self) -> bool:
        return self._best is not None and self._block.in_problem(self.value) >= self.bound

    def open_parts(self) -> list[LimitedProof]:
        return [self] if self.taken_apart and not self.closed else []

    def offer(self, x: Bits, y: Bits) -> None:
        block = self._block
        sums = block.times(x.astype(np.float64), transposed=True) + block.d
        reply = self._domains[1].best_response(sums)
        if self._domains[0].holds(x) and (value := x @ block.c + reply @ sums) > self.value:
            self.value, self._best = float(value), (x, reply)

    def solution(self) -> tuple[Bits, Bits]:
        assert self._best is not None
        return self._best

    def sharpen(self) -> bool:
        return False

    def eliminate(self, seconds: float) -> Work[None]:
        yield from ()

    def take_apart(self, seconds: float) -> Work[None]:
        if self._fits:
            yield 2 * scan_seconds(self._problem.Q) + 1e-8 * math.prod(self._problem.shape)
            yield from bound_by_lines(self._block, self._domains, self._lower_bound_to)
            self._looked_at = True

    def settle(self, pool: ThreadPool, workers: int, seconds: float) -> Work[None]:
        """Close the gap, if that should take no more than `seconds`."""
        if self._is_slack():
            yield from self._relaxed.take_apart(seconds / 2)
            yield from self._relaxed_work(self._relaxed.settle(pool, workers, seconds))
        if self.seconds_to_close <= LONG_DOLLS * seconds:
            yield from self._search(seconds)

    def relax(self, seed: int, seconds_left: Callable[[], float]) -> Work[None]:
        if self._sized and not self.closed and self.seconds_to_close > seconds_left():
            if not self._relaxed.taken_apart:
                yield from self._relaxed.take_apart(seconds_left() / 8)
            yield from self._relaxed.relax(seed, lambda: seconds_left() / 2)
        elif self._looked_at and not self.closed and not self._sized:
            dolls = yield from self._built_dolls()
            seconds = min(seconds_left() / 2, self.seconds_to_close / 50)
            yield from dolls.bound_by_pieces(seconds, self._lower_bound_to)

    def close_in(self, pool: ThreadPool, workers: int) -> Work[None]:
        if self._is_slack():
            yield from self._relaxed_work(self._relaxed.close_in(pool, workers))
        yield from self._search(math.inf)

    def _is_slack(self) -> bool:
        """Whether the best solution so far touches no limit."""
        if not self._sized or self._best is None or self.closed:
            return False
        return all(
            (not domain.least or domain.least < bits.sum())
            and (domain.most == len(bits) or bits.sum() < domain.most)
            for domain, bits in zip(self._domains, self._best, strict=True)
        )

    def _relaxed_work(self, work: Work[None]) -> Work[None]:
        self._relaxed.offer(*self.solution())
        yield from work
        if self._relaxed.closed:
            self.offer(*self._relaxed.solution())

    def _built_dolls(self) -> Work[DollTables]:
        if self._dolls is None:
            dolls = DollTables(self._block, self._domains)
            yield from dolls.build()
            self._dolls = dolls
        return self._dolls

    def _search(self, seconds: float) -> Work[None]:
        while self._looked_at and not self.closed and seconds > 0:
            dolls = yield from self._built_dolls()
            yield dolls.slice_seconds
            seconds -= dolls.slice_seconds
            if better := dolls.advance(self.value):
                self.value, self._best = better
            if dolls.finished:
                self._lower_bound_to(self.value)

    def _lower_bound_to(self, bound: float) -> None:
        self._bound = min(self._bound, self._block.in_problem(bound))
