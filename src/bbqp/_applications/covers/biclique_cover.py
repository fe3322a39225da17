"""The fewest blocks of ones that cover a table exactly.

Reductions settle most ones of a real table (Ene et al. 2008). On the rest, some searches lower the
cover and others raise a lower bound. The cover is optimal once the two meet.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, Unpack

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.reduction import CoverKernel, CoverReduction
from bbqp._applications.boolean.starts import WORK_AN_ENTRY, advance_for
from bbqp._applications.boolean.table import Table, as_worths
from bbqp._applications.boolean.walks import walk_bytes
from bbqp._applications.covers.parts import Parts
from bbqp._applications.covers.result import Cover
from bbqp._applications.covers.searchers import (
    AscendingWalk,
    DescendingWalk,
    ExactSearcher,
    FoolingSearcher,
    GreedySearcher,
    Searcher,
)
from bbqp._input.labels import Labelled
from bbqp._io.coercion import as_binary
from bbqp._search.rounds import Round, run_rounds
from bbqp._search.run import Limits, Run

_STEP = 2**21  # of work, for each searcher
_FIRST_STEP = 2**14  # the first ones are shorter, as they settle most small tables
_MOST_WALK_BYTES = 2**26


def biclique_cover(
    H: Any, *, weight: Hashable | None = "weight", **limits: Unpack[Limits]
) -> Cover:
    """Cover the ones of a 0/1 table, and none of its zeros, by the fewest blocks.

    A block is a set of rows and a set of columns. The least number of them is the table's Boolean
    rank; for users against permissions, it is the fewest roles. The call ends as soon as its cover
    meets its lower bound.

    Parameters
    ----------
    H : array_like, data frame, SciPy sparse matrix, NetworkX graph, Problem or path, shape (m, n)
        Zeros and ones. NaN, None, a masked cell or a null is missing, and may be covered or not.
    weight : str or None
        With None, every number but 0 is a one, as in a table of counts. Otherwise it names the
        attribute that holds a NetworkX edge's weight.
    **limits
        As for `solve`, where `target` is a number of blocks to reach. A step is a fixed amount of
        work, which takes some milliseconds.

    Returns
    -------
    Cover

    Examples
    --------
    >>> import bbqp
    >>> cover = bbqp.biclique_cover([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    >>> cover.rank, cover.optimal, sorted(cover.blocks)
    (2, True, [([0, 1], [0, 1]), ([1, 2], [1, 2])])
    """
    run = Run(limits, minimise=True)
    matrix = as_binary("H", H, weight)
    job = _Coverer(Table(as_worths("H", matrix.weights)), matrix, run)
    return run.conduct(job.loop, job.result, blas=False)


class _Coverer:
    def __init__(self, table: Table, matrix: Labelled, run: Run) -> None:
        self._table, self._matrix, self._run = table, matrix, run
        self._rank, self._bound = min(table.shape), min(table.ones, 1)
        self._best: Callable[[], Blocks] = table.block_a_line
        # Each stage of setting up takes about as long as building and checking the answer.
        self._stage_seconds = 1e-9 * WORK_AN_ENTRY * table.entry_count
        run.reserve = min(self._stage_seconds, self._run.seconds / 2)

    def loop(self) -> None:
        self._run.reach(self._rank)
        if self._ends_before_a_stage():
            return
        kernel = self._reduce()
        self._bound = max(self._bound, kernel.forced + min(kernel.entries.shape[0], 1))
        if not kernel.entries.shape[0]:
            self._improve(kernel.forced, lambda: kernel.blocks(kernel.entries.rows))
        if not self._ends_before_a_stage():
            self._search(kernel, Parts(kernel.entries))

    def _over(self) -> bool:
        if self._bound == self._rank:
            self._run.stop("optimal")
        return self._run.poll()

    def _ends_before_a_stage(self) -> bool:
        if not self._over() and self._run.seconds_left < self._stage_seconds:
            self._run.stop("seconds")
        return self._over()

    def _improve(self, rank: int, blocks: Callable[[], Blocks]) -> None:
        if rank < self._rank:
            self._best, self._rank = blocks, rank
            self._run.reach(rank)

    def _reduce(self) -> CoverKernel:
        """On a large dense table the reductions could take for ever, so they get half at most."""
        run, reduction = self._run, CoverReduction(self._table.entries())
        seconds = min(run.seconds_left, self._run.stall) / 2
        work = advance_for(reduction.reducer.advance, 2 * _STEP * run.steps_left, run, seconds)
        run.steps_in_all += work // (4 * _STEP)
        run.steps_each += work // (4 * _STEP)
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
            self._bound = kernel.forced + int(parts.bounds.sum())
            if self._bound == self._rank:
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
                if work == _STEP // 2:
                    _add_walks(by_worker, parts, seeds)
                yield Round([functools.partial(self._advance, s, work) for s in by_worker], gather)
                work = min(2 * work, _STEP)

        run_rounds(run, rounds(_FIRST_STEP))

    def _advance(self, searchers: Sequence[Searcher], work: int) -> None:
        for searcher in searchers:
            if self._run.seconds_left and not self._run.pool.stopping:
                searcher.advance(work)

    def result(self) -> Cover:
        blocks = self._table.expand(self._best())
        if any(self._table.errors(blocks)) or blocks.count < self._bound:
            raise RuntimeError("bbqp's cover has failed its own check; please report this")
        return Cover(
            rank=blocks.count,
            lower_bound=self._bound,
            optimal=blocks.count == self._bound,
            _members=(blocks.rows[:], blocks.columns[:]),
            _labels=(self._matrix.row_labels, self._matrix.col_labels),
            **self._run.history(blocks.count),
        )


def _add_walks(by_worker: list[list[Searcher]], parts: Parts, seeds: list[int]) -> None:
    table = Table(parts.worths)
    if walk_bytes(table, parts.size) <= _MOST_WALK_BYTES:
        for searchers, seed in zip(by_worker, seeds, strict=True):
            searchers += [AscendingWalk(parts, table, seed), DescendingWalk(parts, table, seed)]
