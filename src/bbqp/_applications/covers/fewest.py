"""The fewest blocks that cover a table, whatever their sizes and links.

Reductions settle most ones of a real table (Ene et al. 2008). On the rest, some searches lower the
cover and others raise a lower bound. The cover is optimal once the two meet.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.reduction import CoverKernel, CoverReduction
from bbqp._applications.boolean.starts import WORK_AN_ENTRY, advance_for
from bbqp._applications.boolean.table import Table
from bbqp._applications.boolean.walks import walk_bytes
from bbqp._applications.covers.parts import Parts
from bbqp._applications.covers.searchers import (
    AscendingWalk,
    DescendingWalk,
    ExactSearcher,
    FoolingSearcher,
    GreedySearcher,
    Searcher,
)
from bbqp._applications.covers.sperner import coded_cover
from bbqp._applications.patience import Patience
from bbqp._search.rounds import Round, run_rounds
from bbqp._search.run import Run
from bbqp._system.memory import require_memory

STEP = 2**21  # of work, for each searcher
_FIRST_STEP = 2**14  # the first ones are shorter, as they settle most small tables
_PATIENT_STEPS = 200
_MOST_WALK_BYTES = 2**26
_BYTES_AN_ENTRY, _BYTES_AN_ENTRY_AND_WORKER = 200, 50
_FEW_ZEROS = 0.25  # of the cells; with more, there are too few groups for a code to pay


def stage_seconds(table: Table) -> float:
    """What each stage of setting up takes, and so does building and checking the answer."""
    return 1e-9 * WORK_AN_ENTRY * table.entry_count


class FewestBlocks:
    """`best()` builds a cover of the distinct lines with `rank` blocks, once one is found."""

    def __init__(self, table: Table, run: Run, *, until_idle: bool) -> None:
        self._table, self._run = table, run
        self.rank, self.bound = min(table.shape), min(table.ones, 1)
        self.best: Callable[[], Blocks] | None = None
        self._patience = Patience(run, _PATIENT_STEPS if until_idle else math.inf)

    def search(self) -> None:
        table, run = self._table, self._run
        run.reach(self.rank)
        if not self._over():
            self._try_a_code()
        if self._ends_before_a_stage():
            return
        size = _BYTES_AN_ENTRY + run.workers * _BYTES_AN_ENTRY_AND_WORKER
        require_memory(size * table.entry_count, "the search")
        kernel = self._reduce()
        self.bound = max(self.bound, kernel.forced + min(kernel.entries.shape[0], 1))
        if not kernel.entries.shape[0]:
            self._improve(kernel.forced, lambda: kernel.blocks(kernel.entries.rows))
        if not self._ends_before_a_stage():
            self._search(kernel, Parts(kernel.entries))

    def _try_a_code(self) -> None:
        table, cells = self._table, math.prod(self._table.shape)
        zeros = cells - table.entry_count
        seconds = 1e-9 * (20 * cells + WORK_AN_ENTRY * zeros)
        if table.dense and zeros <= _FEW_ZEROS * cells and seconds < self._run.seconds_left:
            require_memory(4 * cells + 80 * zeros, "the search")
            cover, bound = coded_cover(np.asarray(table.cells[0]), self.rank)
            self.bound = max(self.bound, bound)
            if cover:
                self._improve(cover.count, lambda: cover)

    def _over(self) -> bool:
        if self.bound == self.rank:
            self._run.stop("optimal")
        return self._run.poll()

    def _ends_before_a_stage(self) -> bool:
        if not self._over() and self._run.seconds_left < stage_seconds(self._table):
            self._run.stop("seconds")
        return self._over()

    def _improve(self, rank: int, blocks: Callable[[], Blocks]) -> None:
        if rank < self.rank:
            self.best, self.rank = blocks, rank
            self._run.reach(rank)

    def _reduce(self) -> CoverKernel:
        """On a large dense table the reductions could take for ever, so they get half at most."""
        run, reduction = self._run, CoverReduction(self._table.entries())
        seconds = min(run.seconds_left, self._run.stall) / 2
        work = advance_for(reduction.reducer.advance, 2 * STEP * run.steps_left, run, seconds)
        run.steps_in_all += work // (4 * STEP)
        run.steps_each += work // (4 * STEP)
        return CoverKernel(reduction)

    def _search(self, kernel: CoverKernel, parts: Parts) -> None:
        run = self._run
        seeds = [run.stream(number) for number in range(run.workers)]
        by_worker: list[list[Searcher]] = [
            [GreedySearcher(parts, seed), FoolingSearcher(parts, seed)] for seed in seeds
        ]
        by_worker[-1].append(ExactSearcher(parts))

        def take_stock() -> None:
            blocks = functools.partial(kernel.blocks, parts.classes)
            self._improve(kernel.forced + parts.size, blocks)
            if (bound := kernel.forced + int(parts.bounds.sum())) > self.bound:
                self.bound = bound
                self._patience.renew()
            if self.bound == self.rank:
                run.stop("optimal")

        def gather() -> None:
            for searchers in by_worker:
                for searcher in searchers:
                    searcher.report()
            run.steps_in_all += run.workers
            run.steps_each += 1
            take_stock()

        def rounds(work: int) -> Iterator[Round]:
            yield Round((), take_stock)
            while True:
                if work == STEP // 2:
                    _add_walks(by_worker, parts, seeds)
                yield Round([functools.partial(self._advance, s, work) for s in by_worker], gather)
                work = min(2 * work, STEP)

        run_rounds(run, rounds(_FIRST_STEP))

    def _advance(self, searchers: Sequence[Searcher], work: int) -> None:
        for searcher in searchers:
            if self._run.seconds_left and not self._run.pool.stopping:
                searcher.advance(work)


def _add_walks(by_worker: list[list[Searcher]], parts: Parts, seeds: list[int]) -> None:
    table = Table(parts.worths)
    if walk_bytes(table, parts.size) <= _MOST_WALK_BYTES:
        for searchers, seed in zip(by_worker, seeds, strict=True):
            searchers += [AscendingWalk(parts, table, seed), DescendingWalk(parts, table, seed)]
