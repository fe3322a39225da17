"""Passes over the terms of a sign factorization, in batches that the workers share."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from time import perf_counter

import numpy as np

from bbqp._applications.signs.residual import MOST_AT_ONCE, ResidualMatrix
from bbqp._native._signs import RankOneSearch
from bbqp._search.rounds import Round, run_rounds, work_until
from bbqp._search.run import Run
from bbqp._system.threads import Pacer
from bbqp._types import Bits

_QUICK = 10  # sweeps, which match what alternating to a fixed point finds
_REVISIT = 2  # sweeps
_OPENING = 6  # sweeps' worth of work that a term costs before its first
_LEAST_SHARED = 2**22  # cells that a batch reads; fewer are not worth waking threads for


class TermPasses:
    """Keeps the best terms. A step is one worker's search for one term."""

    def __init__(self, residual: ResidualMatrix, run: Run) -> None:
        self._residual, self._run = residual, run
        seeds = (run.stream(number) for number in range(run.workers))
        self._searches = [RankOneSearch(residual.engine, MOST_AT_ONCE, seed) for seed in seeds]
        self._pacers = [Pacer() for _ in self._searches]
        self._reserve = run.reserve
        self._sweep_seconds = self._commit_seconds = 0.0
        self.best = residual.terms()

    @property
    def pass_seconds(self) -> float:
        """An estimate for revisiting all terms, by the rates of the last batch."""
        each = math.ceil(self._residual.rank / len(self._searches))
        commits = self._commit_seconds * math.ceil(each / self._batch_size(_REVISIT))
        return commits + each * (_REVISIT + _OPENING) * self._sweep_seconds

    def build(self, most_sweeps: int, seconds: float) -> None:
        """Fill the empty slots within `seconds`, or failing that, before the call must end."""
        residual, run, workers = self._residual, self._run, len(self._searches)
        until, sweeps, most = perf_counter() + seconds, most_sweeps, 2
        while len(empty := np.flatnonzero(residual.engine.scales == 0)) and not run.poll():
            each = math.ceil(len(empty) / workers)
            if not run.repeatable:
                wanted = self._affordable(until - perf_counter(), each, sweeps)
                possible = self._affordable(0.9 * run.seconds_left, each, sweeps)
                sweeps = int(min(max(wanted, min(possible, _QUICK), 1), most_sweeps))
            count = min(self._batch_size(sweeps), most, each)
            # Spare workers try the same slots, and the best answer wins.
            shares = [np.resize(empty, count * workers)[k::workers] for k in range(workers)]
            before, most = residual.error, 2 * count
            self._batch(shares, sweeps, None)
            if residual.error >= before and not residual.engine.scales[empty].any():
                return

    def search(self, order: Bits, sweeps: int) -> None:
        """Look for better signs for these terms, from scratch."""
        self._sweep_over(np.resize(order, max(len(order), len(self._searches))), sweeps, None)

    def revisit(self, order: Bits, slack: float) -> None:
        self._sweep_over(order, _REVISIT, slack)

    def note(self) -> None:
        if self._residual.error < self.best.error:
            self.best = self._residual.terms()
            self._run.reach(self._residual.unscaled(self.best.error))

    def _sweep_over(self, order: Bits, sweeps: int, slack: float | None) -> None:
        workers = len(self._searches)
        while len(order) and not self._run.poll():
            slots, order = np.split(order, [self._batch_size(sweeps) * workers])
            self._batch([slots[k::workers] for k in range(workers)], sweeps, slack)

    def _affordable(self, seconds: float, terms: int, sweeps: int) -> float:
        """The sweeps for each of some terms, by the rates of the last batch."""
        if not self._sweep_seconds:
            return _QUICK
        commits = self._commit_seconds * math.ceil(terms / self._batch_size(sweeps))
        return (seconds - commits) / terms / self._sweep_seconds - _OPENING

    def _batch_size(self, sweeps: int) -> int:
        """A long batch saves passes over the matrix, but each term must allow for the others."""
        m, n = self._residual.shape
        size = math.sqrt((24 * m * n + 5e6) / ((m + n + 128) * sweeps))
        if self._residual.has_gaps:  # there the others are allowed for only roughly
            size = min(size, math.sqrt(m) / 2, 8)
        return int(min(max(size, 1), MOST_AT_ONCE, self._run.steps_left or 1))

    def _batch(self, shares: list[Bits], sweeps: int, slack: float | None) -> None:
        residual, run, searches = self._residual, self._run, self._searches
        started = perf_counter()
        if not residual.prepare_search(run.deadline - run.reserve):
            return
        for search, slots in zip(searches, shares, strict=True):
            search.begin(np.ascontiguousarray(slots), sweeps, slack)
        searching, size = perf_counter(), len(shares[0])
        cells = (sweeps + _OPENING) * size * math.prod(residual.shape)
        run_rounds(run, self._rounds(shares, cells))
        self._sweep_seconds = (perf_counter() - searching) / size / (sweeps + _OPENING)
        started += perf_counter() - searching

        few = slack is None and residual.rank <= MOST_AT_ONCE  # all scales are fitted together
        residual.commit(np.arange(residual.rank) if few else np.concatenate(shares), searches)
        run.steps_in_all += sum(search.finished for search in searches)
        run.steps_each += size
        self.note()
        self._commit_seconds = perf_counter() - started
        run.reserve = min(self._reserve + self._commit_seconds, run.seconds / 2)

    def _rounds(self, shares: list[Bits], cells: int) -> Iterator[Round]:
        run, searches = self._run, self._searches
        while any(s.finished < len(slots) for s, slots in zip(searches, shares, strict=True)):
            tasks = [
                functools.partial(work_until, search.advance, pacer, run.pool, run.next_poll())
                for search, pacer in zip(searches, self._pacers, strict=True)
            ]
            yield Round(tasks if cells >= _LEAST_SHARED else [functools.partial(_in_turn, tasks)])


def _in_turn(tasks: Sequence[Callable[[], object]]) -> None:
    for task in tasks:
        task()
