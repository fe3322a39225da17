"""Exact covers of a table by few blocks with few links.

The call first looks for the fewest blocks, of any size. That cover is then annealed for what the
user has asked for. Whatever is returned has been checked against the input and the limits.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from typing import Any, Unpack

from bbqp._applications.boolean.blocks import Blocks
from bbqp._applications.boolean.table import Table
from bbqp._applications.boolean.worths import as_worths
from bbqp._applications.covers.bounds import fewest_links, fewest_tiles
from bbqp._applications.covers.fewest import FewestBlocks, stage_seconds
from bbqp._applications.covers.goal import CoverCost, CoverGoal
from bbqp._applications.covers.links import LinkSearch, first_cycle
from bbqp._applications.covers.result import Cover
from bbqp._applications.patience import Patience, has_no_limit
from bbqp._input.checks import as_count, as_number
from bbqp._input.labels import Labelled
from bbqp._io.coercion import as_binary
from bbqp._search.run import Limits, Run

_FIRST_SHARE = 0.25  # of the budget, for the fewest blocks where those are only a start
_THINNING_SHARE = 0.1  # the most that is kept back for the links where they come second
_THINNING_CYCLES, _CYCLES_AFTER_A_PROOF = 2, 4
_SET_UP_STAGES = 1.5  # that the search for links takes before it begins
_PATIENT_STEPS = 300
_MOST_UNMERGED = 2000  # ones; under limits, equal lines of such a table may take different blocks
_SECONDS_A_TILED_LINK = 2e-7


def biclique_cover(
    H: Any,
    *,
    link_cost: float = 0,
    max_rows: int | None = None,
    max_cols: int | None = None,
    weight: Hashable | None = "weight",
    **limits: Unpack[Limits],
) -> Cover:
    """Cover the ones of a 0/1 table, and none of its zeros, by the fewest blocks.

    A block is a set of rows and a set of columns. The least number of them is the table's Boolean
    rank; for users against permissions, it is the fewest roles. A link puts one row or one column
    in one block. The call ends soon after it has proved its cover optimal.

    Parameters
    ----------
    H : array_like, data frame, SciPy sparse matrix, NetworkX graph, Problem or path, shape (m, n)
        Zeros and ones. NaN, None, a masked cell or a null is missing, and may be covered or not.
    link_cost : float
        The search minimises ``blocks + link_cost * links``. At 0, the blocks come first and the
        links second.
    max_rows, max_cols : int, optional
        The most rows and columns that one block may have.
    weight : str or None
        With None, every number but 0 is a one, as in a table of counts. Otherwise it names the
        attribute that holds a NetworkX edge's weight.
    **limits
        As for `solve`, where `target` is a value of that sum to reach. A step is a fixed amount of
        work, which takes some milliseconds. With no limit given, the call also ends once it has
        long stopped improving.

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
    link_cost = as_number("link_cost", link_cost, 0)
    sizes = {"max_rows": max_rows, "max_cols": max_cols}
    most = [None if size is None else as_count(name, size, 1) for name, size in sizes.items()]
    matrix = as_binary("H", H, weight)
    table, goal = Table(as_worths("H", matrix.weights)), CoverGoal.of(link_cost, most, matrix.shape)
    job = _Coverer(table, matrix, goal, run, until_idle=has_no_limit(limits))
    return run.conduct(job.loop, job.result, blas=False)


class _Coverer:
    def __init__(
        self, table: Table, matrix: Labelled, goal: CoverGoal, run: Run, *, until_idle: bool
    ) -> None:
        self._table, self._matrix, self._goal, self._run = table, matrix, goal, run
        self._until_idle, self._fewest_links = until_idle, fewest_links(table, goal)
        self._bound = min(table.ones, 1)
        self._fewest: FewestBlocks | None = None  # while its cover is the answer

        costs = [goal.cost_of_sizes(table.weights[0], table.degrees[0])]
        costs += [goal.cost_of_sizes(table.degrees[1], table.weights[1])]
        self._cost = min(costs)
        self._best: Callable[[], Blocks] = functools.partial(
            table.block_a_line, costs.index(self._cost)
        )
        tiling = _SECONDS_A_TILED_LINK * self._cost.links * goal.limited
        run.reserve = min(stage_seconds(table) + tiling, run.seconds / 2)

    def loop(self) -> None:
        if self._goal.is_plain:
            self._fewest_blocks()
        else:
            self._least_cost()
        if (
            not self._goal.link_cost
            and self._run.steps != 0
            and self._run.stop_reason != "callback"
        ):
            self._thin()

    def _fewest_blocks(self) -> None:
        table, run = self._table, self._run
        thinning = stage_seconds(table) + 1e-9 * (2**_THINNING_CYCLES - 1) * first_cycle(table)
        run.reserve += (thinning := min(thinning, _THINNING_SHARE * run.seconds_left))
        self._fewest = FewestBlocks(table, run, until_idle=self._until_idle)
        self._fewest.search()
        run.reserve -= thinning
        self._cost, self._best, self._bound = self._standing()
        self._fewest = None

    def _least_cost(self) -> None:
        run = self._run
        self._offer(self._cost, self._best)
        if run.poll():
            return
        start = self._find_a_start()
        if not self._has_time_to_anneal():
            run.stop("seconds")
        elif not run.poll():
            if self._until_idle:
                Patience(run, _PATIENT_STEPS)
            self._anneal(start, run)

    def _find_a_start(self) -> Blocks:
        """Few blocks of any size, which also give a bound."""
        table, goal, run = self._table, self._goal, self._run
        seconds, steps = min(run.seconds_left, run.stall), run.steps_left
        part = run.part(
            run.seed, seconds=_FIRST_SHARE * seconds, steps=_FIRST_SHARE * steps, public=False
        )
        part.minimise = True
        fewest = FewestBlocks(table, part, until_idle=self._until_idle)
        fewest.search()
        run.steps_in_all += part.steps_in_all
        start, self._bound = self._expanded(fewest) or self._best(), fewest.bound
        if goal.limited and run.seconds_left > stage_seconds(table):
            self._bound = fewest_tiles(table, goal, table.narrow(start), fewest.bound)
        self._offer(goal.cost_of(start), lambda: start)
        return start

    def _thin(self) -> None:
        """After the search, the links get a little work beyond its steps, if time is left."""
        run = self._run
        if self._has_time_to_anneal() and self._cost.links > self._fewest_links:
            seconds, workers = min(run.seconds_left, run.stall), run.workers
            cycles = _CYCLES_AFTER_A_PROOF if run.stop_reason == "optimal" else _THINNING_CYCLES
            extra = Run(Limits(seconds=seconds, workers=workers, seed=run.seed, progress=False))
            extra.pool = run.pool
            self._anneal(self._best(), extra, cycles)

    def _has_time_to_anneal(self) -> bool:
        return self._run.seconds_left > _SET_UP_STAGES * stage_seconds(self._table)

    def _anneal(self, start: Blocks, run: Run, thinning_cycles: int = 0) -> None:
        table, goal = self._table, self._goal
        if goal.limited and table.ones <= _MOST_UNMERGED:
            table, start = Table(table.worths, merge=False), goal.tiled(start)
        LinkSearch(table, goal, run, self._offer).search(table.narrow(start), thinning_cycles)

    def _expanded(self, fewest: FewestBlocks) -> Blocks | None:
        return self._table.expand(fewest.best()) if fewest.best else None

    def _offer(self, cost: CoverCost, blocks: Callable[[], Blocks]) -> None:
        if cost <= self._cost:
            self._cost, self._best = cost, blocks
            self._run.reach(cost.value)
        if self._is_proved(self._cost, self._bound):
            self._run.stop("optimal")

    def _is_proved(self, cost: CoverCost, bound: int) -> bool:
        links_proved = not self._goal.link_cost or cost.links == self._fewest_links
        return cost.blocks == bound and links_proved

    def _standing(self) -> tuple[CoverCost, Callable[[], Blocks], int]:
        """The best cover's cost, what builds it, and the bound."""
        bound = self._fewest.bound if self._fewest else self._bound
        if self._fewest and (blocks := self._expanded(self._fewest)):
            return self._goal.cost_of(blocks), lambda: blocks, bound
        return self._cost, self._best, bound

    def result(self) -> Cover:
        _, best, bound = self._standing()
        blocks = self._goal.tiled(best())
        cost = self._goal.cost_of(blocks)
        if any(self._table.errors(blocks)) or not bound <= cost.blocks == blocks.count:
            raise RuntimeError("bbqp's cover has failed its own check; please report this")
        return Cover(
            rank=blocks.count,
            lower_bound=bound,
            optimal=self._is_proved(cost, bound),
            _members=(blocks.rows.stored(), blocks.columns.stored()),
            _labels=(self._matrix.row_labels, self._matrix.col_labels),
            **self._run.history(cost.value),
        )
