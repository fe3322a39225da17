"""The fewest blocks of ones that cover a table exactly."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, Unpack

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.reduction import Kernel, Reduction
from bbqp._applications.boolean.starts import WORK_AN_ENTRY, advance_for
from bbqp._applications.boolean.table import Table, as_worths
from bbqp._applications.boolean.walks import walk_bytes
from bbqp._applications.covers.parts import Parts
from bbqp._applications.covers.result import Cover
from bbqp._applications.covers.searchers import Exact, Fooling, Greedy, Searcher, WalkDown, WalkUp
from bbqp._applications.results import history
from bbqp._core import derive_seed
from bbqp._input.labels import Labelled
from bbqp._io.coercion import as_labelled
from bbqp._search.run import Limits, Run
from bbqp._solving.method import Method
from bbqp._solving.stages import Stages
from bbqp._system.threads import Team

_STEP = 2**21  # of work, for each searcher
_FIRST_STEP = 2**14  # the first ones are shorter, as they settle most small tables
_MOST_WALK_BYTES = 2**26


def biclique_cover(H: Any, **limits: Unpack[Limits]) -> Cover:
    """Cover the ones of a 0/1 table, and none of its zeros, by the fewest blocks.

    A block is a set of rows and a set of columns. The least number of them is the table's Boolean
    rank; for users against permissions, it is the fewest roles. The call ends as soon as its cover
    meets its lower bound.

    Parameters
    ----------
    H : array_like, data frame, SciPy sparse matrix, NetworkX graph, Problem or path, shape (m, n)
        Zeros and ones. NaN, None, a masked cell or a null is missing, and may be covered or not.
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
    matrix = as_labelled("H", H, "binary")
    job = _Coverer(Table(as_worths("H", matrix.weights)), matrix, Stages(run, Method("auto")))
    return run.conduct(job.loop, job.result, blas=False)


class _Coverer:
    def __init__(self, table: Table, matrix: Labelled, stages: Stages) -> None:
        self._table, self._matrix, self._stages, self._run = table, matrix, stages, stages.run
        self._rank, self._bound = min(table.shape), min(table.ones, 1)
        self._best: Callable[[], Blocks] = table.block_a_line
        # Each stage of setting up takes about as long as building and checking the answer.
        self._stage_seconds = 1e-9 * WORK_AN_ENTRY * table.entry_count
        stages.reserve = min(self._stage_seconds, self._run.seconds / 2)

    def loop(self) -> None:
        self._stages.record(self._rank)
        if self._ends_before_a_stage():
            return
        kernel = self._reduce()
        self._bound = max(self._bound, kernel.forced + min(kernel.entries.shape[0], 1))
        if not kernel.entries.shape[0]:
            self._improve(kernel.forced, lambda: kernel.blocks(kernel.entries.rows))
        if not self._ends_before_a_stage():
            with Team() as team:
                self._search(kernel, Parts(kernel.entries), team)

    def _over(self) -> bool:
        if self._bound == self._rank:
            self._run.stop("optimal")
        return self._stages.over()

    def _ends_before_a_stage(self) -> bool:
        if not self._over() and self._stages.seconds_left < self._stage_seconds:
            self._run.stop("seconds")
        return self._over()

    def _improve(self, rank: int, blocks: Callable[[], Blocks]) -> None:
        if rank < self._rank:
            self._best, self._rank = blocks, rank
            self._stages.record(rank)

    def _reduce(self) -> Kernel:
        """On a large dense table the reductions could take for ever, so they get half at most."""
        stages, reduction = self._stages, Reduction(self._table.entries())
        seconds = min(stages.seconds_left, self._run.stall) / 2
        work = advance_for(
            reduction.reducer.advance, 2 * _STEP * stages.steps_left, stages, seconds
        )
        stages.steps += work // (4 * _STEP)
        stages.steps_each += work // (4 * _STEP)
        return Kernel(reduction)

    def _search(self, kernel: Kernel, parts: Parts, team: Team) -> None:
        stages, workers = self._stages, self._run.workers
        seeds = [derive_seed(self._run.seed % 2**64, number) for number in range(workers)]
        crews: list[list[Searcher]] = [
            [Greedy(parts, seed), Fooling(parts, seed)] for seed in seeds
        ]
        crews[-1].append(Exact(parts))
        work = _FIRST_STEP
        while True:
            self._improve(
                kernel.forced + parts.size, functools.partial(kernel.blocks, parts.classes)
            )
            self._bound = kernel.forced + int(parts.bounds.sum())
            if self._over():
                return
            if work == _STEP // 2:
                _add_walks(crews, parts, seeds)
            team.run([functools.partial(self._advance, crew, work, team) for crew in crews])
            for crew in crews:
                for searcher in crew:
                    searcher.report()
            stages.steps += workers
            stages.steps_each += 1
            work = min(2 * work, _STEP)

    def _advance(self, crew: Sequence[Searcher], work: int, team: Team) -> None:
        for searcher in crew:
            if self._stages.seconds_left and not team.stopping:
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
            **history(self._run, blocks.count, self._stages.steps),
        )


def _add_walks(crews: list[list[Searcher]], parts: Parts, seeds: list[int]) -> None:
    table = Table(parts.worths)
    if walk_bytes(table, parts.size) <= _MOST_WALK_BYTES:
        for crew, seed in zip(crews, seeds, strict=True):
            crew += [WalkUp(parts, table, seed), WalkDown(parts, table, seed)]
