"""The search for one bicluster after another, on all workers and within one budget.

Each worker anneals on its own, and the best block of all is taken. Its mean is then subtracted from
it, so that the next search does not find it again (Shabalin, Weigman, Perou and Nobel 2009).
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from time import perf_counter

import numpy as np

from bbqp._applications.biclusters.residual import DenseStandardizedTable, SparseStandardizedTable
from bbqp._applications.blocks import Bicluster
from bbqp._applications.words import WORD
from bbqp._input.labels import Labelled
from bbqp._native._base import derive_seed
from bbqp._native._biclusters import NOISE_PERIOD, BiclusterAnnealer, BiclusterPool, BiclusterScore
from bbqp._problem.domain import Domains
from bbqp._search.rounds import Round
from bbqp._search.run import Run
from bbqp._system.memory import require_memory
from bbqp._types import Array, Floats

# Work is that of one worker, in the engine's units.
_ROUND_WORK = 2**21
_PATIENCE_PER_CELL, _LEAST_PATIENCE, _MOST_PATIENCE = 500, 2**22, 2**26  # work without a gain
_PATIENCE_STEPS = 200  # and at least so many sweeps, which in a huge table are more
_LAST_CHANCE = 4  # times that, before the search concludes that no significant block is left
_LEAST_SHARE = 3  # of the time for a block, in times its set-up
_LEAST_GAIN = 0.005  # that counts as improving, as a share of the score
_LEAST_RATING = 1e-9  # below this, only rounding makes it positive
_BYTES_PER_LINE = 64


class BiclusterSearch:
    def __init__(
        self,
        table: Labelled,
        residual: DenseStandardizedTable | SparseStandardizedTable,
        domains: Domains,
        run: Run,
        *,
        ends_early: bool,
    ) -> None:
        """With `ends_early`, the search for a block ends once it has stopped improving."""
        self._residual, self._domains, self._run = residual, domains, run
        self._labels = table.row_labels, table.col_labels
        self._score = BiclusterScore(*map(_log_binomials, table.shape))
        size = _BYTES_PER_LINE * sum(table.shape) * run.workers
        require_memory(size, f"workers: a search on {run.workers} threads")
        patience = min(
            max(_PATIENCE_PER_CELL * math.prod(table.shape), _LEAST_PATIENCE), _MOST_PATIENCE
        )
        self._patience = patience if ends_early else math.inf
        self._stall, run.stall = run.stall, math.inf  # it ends a block's search, not the call
        self._annealers: list[BiclusterAnnealer] = []
        self._pools: list[BiclusterPool | None] = [None] * run.workers
        self.blocks: list[Bicluster] = []

    def rounds(self, count: int) -> Iterator[Round]:
        """The caller must call `take_best` if the run stops them."""
        run = self._run
        for left in range(count, 0, -1):
            started = perf_counter()
            seconds, steps = run.seconds_left / left, run.steps_left / left
            self._set_up()
            # If time is short, fewer good blocks are worth more than many that were hardly sought.
            seconds = max(seconds, _LEAST_SHARE * (perf_counter() - started))
            yield from self._improve(started + seconds, steps)
            if not self.take_best():
                run.stop("insignificant")
            elif left == 1:
                run.stop("count")
            yield Round()

    def take_best(self) -> bool:
        """End the search for a block. Return whether it has found a significant one."""
        annealers, self._annealers = self._annealers, []
        leader = max(annealers, key=lambda each: each.best_rating, default=None)
        if leader is None or leader.best_rating == -math.inf:
            return False
        rows, columns = map(np.flatnonzero, leader.best())
        total, known = self._residual.measure(rows, columns)
        if self._score.rating(total, len(rows), len(columns)) <= _LEAST_RATING:
            return False
        score = self._score.of(total, len(rows), len(columns))
        self.blocks.append(Bicluster(rows, columns, total / known, score, self._labels))
        self._run.reach(sum(block.score for block in self.blocks))
        return True

    def _set_up(self) -> None:
        run = self._run
        if self.blocks:
            last = self.blocks[-1]
            self._residual.subtract(last.rows, last.cols, last.mean)
        table, seed = self._residual.rounded(run.workers), run.stream(len(self.blocks))
        shared = *table, self._domains, self._score, _noise()
        self._annealers = [
            BiclusterAnnealer(*shared, derive_seed(seed, number), pool)
            for number, pool in enumerate(self._pools)
        ]
        self._pools = [each.pool for each in self._annealers]

    def _improve(self, until: float, steps: float) -> Iterator[Round]:
        """Search for a block until its share of the budget is spent, or it stops improving."""
        run, annealers = self._run, self._annealers
        steps_before, all_before, all_steps = run.steps_each, run.steps_in_all, run.steps_left
        best, last_step, idle_work = -math.inf, steps, 0
        improved_at, improved_step = perf_counter(), 0

        def count_steps() -> None:
            run.steps_each = steps_before + min(each.steps for each in annealers)
            run.steps_in_all = all_before + sum(each.steps for each in annealers)

        while True:
            limit = math.ceil(min(last_step, all_steps, 2**62))
            tasks = [functools.partial(each.advance, _ROUND_WORK, limit) for each in annealers]
            yield Round(tasks, count_steps)
            rating, now = max(each.best_rating for each in annealers), perf_counter()
            made, idle_work = run.steps_each - steps_before, idle_work + _ROUND_WORK
            if rating - best > _LEAST_GAIN * abs(rating):
                best, idle_work, improved_at, improved_step = rating, 0, now, made
            idle = min(idle_work / self._patience, (made - improved_step) / _PATIENCE_STEPS)
            if idle >= _LAST_CHANCE or now - improved_at >= self._stall:
                return
            if rating > _LEAST_RATING and (idle >= 1 or now >= until or made >= limit):
                return
            if made >= limit:  # without a significant block the call would end, so it may go on
                last_step += steps


def _log_binomials(size: int) -> Floats:
    """log C(size, k) for each k."""
    half = np.arange(1, size // 2 + 1)
    rising = np.append(0, np.cumsum(np.log((size + 1 - half) / half)))
    counts = np.arange(size + 1)
    return rising[np.minimum(counts, size - counts)]


@functools.cache
def _noise() -> Array:
    """Evenly spaced quantiles of the logistic distribution, shuffled."""
    order = np.argsort([derive_seed(0, k) for k in range(NOISE_PERIOD)])
    shares = (np.resize(order, NOISE_PERIOD + WORD) + 0.5) / NOISE_PERIOD
    return np.asarray(np.log(shares / (1 - shares)), np.float32)
