"""One independent part: its best solution, its bound, and the exact search that closes the gap."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bbqp._native._exact import TreeWalk
from bbqp._proofs.block import Block, Indices, Work, within
from bbqp._proofs.costs import FEW_ROWS, node_seconds, scan_seconds, sum_seconds
from bbqp._proofs.elimination import eliminate
from bbqp._proofs.enumeration import every_x, is_tiny
from bbqp._proofs.plan import Plan
from bbqp._proofs.planning import choose_plan
from bbqp._system.threads import ThreadPool
from bbqp._types import Bits, Floats

_MOST_ROWS, _MOST_ENTRIES = 300, 10**7  # a plan takes about 50 bytes an entry
_THIN, _THIN_ENTRIES = 12, 2**16  # so few rows and so many entries are quicker enumerated
_PIECE = 2**17  # sums at a time
_MOST_NODES = 1e16
_ROUND_SECONDS = 0.005
_LEAVES = 64  # a round ends early with so many, as they may raise the goal
_FIRST_RUNG_SECONDS, _RUNG_GROWTH = 0.02, 4


class Part:
    """The search branches on the block's rows, so a tall block is turned on its side."""

    def __init__(self, block: Block, rows: Indices, columns: Indices) -> None:
        self._turned = len(rows) > len(columns)
        self.block = block.transposed() if self._turned else block
        self._places = (columns, rows) if self._turned else (rows, columns)
        self._granule = block.granule()
        self._x = np.zeros(self.block.shape[0])
        self.value, self.bound = float(np.maximum(self.block.d, 0).sum()), math.inf
        self.seconds_to_close = math.inf  # an estimate, for one core

        m, n = self.block.shape
        self._thin = m <= _THIN and m * n >= _THIN_ENTRIES
        self.fits_a_plan = self._thin or (m <= _MOST_ROWS and m * n <= _MOST_ENTRIES)
        self.has_few_rows = self.fits_a_plan and m <= FEW_ROWS
        if is_tiny((m, n)):
            self._consider(every_x(m).astype(np.float64))
            self.bound = self.value
        else:
            self.lower_bound_to(block.trivial_bound)

    @property
    def closed(self) -> bool:
        return self.value >= self.bound

    def lower_bound_to(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = math.floor(bound / self._granule) * self._granule

    def offer(self, x: Bits, y: Bits) -> None:
        """Take this part of a solution of the whole problem, if it is better."""
        self._consider((y if self._turned else x)[None, self._places[0]].astype(np.float64))

    def write(self, x: Bits, y: Bits) -> None:
        """Put the best solution into one of the whole problem."""
        branched, replying = (y, x) if self._turned else (x, y)
        branched[self._places[0]] = self._x
        replying[self._places[1]] = np.concatenate(
            [sums[0] > 0 for sums in self._column_sums(self._x[None])]
        )

    def eliminate(self, seconds: float) -> Work[None]:
        """Close the gap, if the width is low."""
        if not self.closed and (found := (yield from eliminate(self.block, seconds))):
            self.value = self.bound = found[0]
            self._x = found[1].astype(np.float64)

    def settle(self, pool: ThreadPool, workers: int, seconds: float) -> Work[None]:
        """Close the gap, if that should take one core no more than `seconds`."""
        if self._thin:
            yield from self._enumerate(seconds)
            return
        plan = yield from self._plan(seconds)
        if self.seconds_to_close <= seconds:
            yield from self._rule_out(self._goal, plan, pool, workers)

    def close_in(self, pool: ThreadPool, workers: int) -> Work[None]:
        """Close the gap, by way of easier goals that each leave a better bound behind."""
        if self._thin:
            yield from self._enumerate(math.inf)
            return
        plan = yield from self._plan(math.inf)
        cost = node_seconds(plan.width)
        seconds = _FIRST_RUNG_SECONDS
        closing: Work[None] | None = None
        while not self.closed and seconds < _MOST_NODES * cost:
            if closing is None:
                yield plan.estimate_seconds
                self.seconds_to_close = cost * float(plan.estimate(self._goal).sum())
                if self.seconds_to_close <= _RUNG_GROWTH**2 * seconds:
                    closing = self._rule_out(self._goal, plan, pool, workers)
            # The estimate may be far too low, so the easier goals still get their turns.
            if closing is not None:
                yield from within(2 * _RUNG_GROWTH * seconds, closing)
            if not self.closed:
                goal = yield from self._lowest_goal_within(seconds / cost, plan)
                if goal <= self.bound:
                    rung = self._rule_out(goal, plan, pool, workers)
                    yield from within(
                        plan.estimate_seconds + _RUNG_GROWTH**2 * max(seconds, _ROUND_SECONDS), rung
                    )
            seconds *= _RUNG_GROWTH

    @property
    def _goal(self) -> float:
        return self.value + self._granule

    def _enumerate(self, seconds: float) -> Work[None]:
        m, n = self.block.shape
        self.seconds_to_close = sum_seconds(2**m * n)
        if self.seconds_to_close <= seconds:
            candidates = every_x(m).astype(np.float64)
            values = candidates @ self.block.c
            for sums in self._column_sums(candidates):
                yield sum_seconds(sums.size)
                values += np.maximum(sums, 0, out=sums).sum(axis=1)
            self._consider(candidates[[values.argmax()]])
            self.bound = self.value

    def _plan(self, seconds: float) -> Work[Plan]:
        yield 2 * scan_seconds(self.block.Q)
        # A penalty beyond what its row or column can gain would only use up the lanes' precision.
        block, (row_gains, column_gains) = self.block, self.block.gains
        worth = np.minimum((block.c + row_gains)[:, None], block.d + column_gains).clip(0)
        eased = replace(block, Q=np.maximum(block.dense(), -worth - self._granule), fill=0.0)
        plan, nodes = yield from choose_plan(eased, self._goal, seconds)
        self.seconds_to_close = nodes * node_seconds(plan.width)
        return plan

    def _lowest_goal_within(self, nodes: float, plan: Plan) -> Work[float]:
        low, high = self._goal, self.bound + self._granule
        for _ in range(8):
            yield plan.estimate_seconds
            middle = math.ceil((low + high) / 2 / self._granule) * self._granule
            low, high = (low, middle) if plan.estimate(middle).sum() <= nodes else (middle, high)
        return high

    def _rule_out(self, goal: float, plan: Plan, pool: ThreadPool, workers: int) -> Work[None]:
        """Find the optimum if it reaches `goal`, and otherwise prove that it does not."""
        yield plan.estimate_seconds
        cost = node_seconds(plan.width)
        levels = plan.estimate(goal).sum(axis=0)
        shares = workers if levels.sum() * cost > _ROUND_SECONDS else 1
        # Deal out the first level that is wide enough to come out even, and still cheap to reach.
        split = max(1, int(np.argmax(levels >= min(4000 * shares, levels.max() / 32))))
        walks = [TreeWalk(plan.tree, split, share, shares) for share in range(shares)]
        seconds = min(_ROUND_SECONDS, levels.sum() * cost + 2e-4)

        def advance(index: int) -> None:
            leaves[index] = walks[index].advance(needs, 1 + int(seconds / cost), _LEAVES)

        while walks and not self.closed:
            yield seconds
            needs = plan.needs(max(goal, self._goal))
            leaves = [np.empty(0, np.uint8)] * len(walks)
            pool.run([functools.partial(advance, index) for index in range(len(walks))])
            if len(found := np.concatenate(leaves)):
                self._consider(plan.solutions(found))
            walks = [walk for walk in walks if not walk.finished]
        self.bound = min(self.bound, max(self.value, goal - self._granule))

    def _column_sums(self, candidates: Floats) -> Iterator[Floats]:
        """Those of each candidate, for so many columns at a time that they stay in the cache."""
        width, n = _PIECE // len(candidates) + 1, self.block.shape[1]
        if width >= n:
            yield self.block.times(candidates.T, transposed=True).T + self.block.d
            return
        columns = self.block.transposed()  # a sparse matrix gives rows quickly, but not columns
        for left in range(0, n, width):
            piece = columns.take(slice(left, left + width), slice(None))
            sums = piece.times(candidates.T)
            sums += piece.c[:, None]
            yield sums.T

    def _consider(self, candidates: Floats) -> None:
        values = candidates @ self.block.c
        for sums in self._column_sums(candidates):
            values += np.maximum(sums, 0).sum(axis=1)
        if values.max() > self.value:
            self._x, self.value = candidates[values.argmax()].copy(), float(values.max())
