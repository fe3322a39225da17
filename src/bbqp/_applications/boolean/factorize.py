"""Boolean matrix factorization.

Rank 1 is the BBQP with Q = 2H - 1 (Karapetyan, Punnen and Parkes 2017). At a higher rank, each
factor is such a problem on the cells that the others leave, and a local search goes from one factor
to the next. Every error that is reported has been counted again from the input.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import numpy as np

from bbqp._applications.boolean.blocks import NO_BLOCKS, Blocks
from bbqp._applications.boolean.costs import ErrorCosts
from bbqp._applications.boolean.stars import fullest_stars
from bbqp._applications.boolean.starts import as_initial, rough_cover
from bbqp._applications.boolean.table import Table
from bbqp._applications.boolean.walks import FactorWalks, affordable_factors, walk_bytes
from bbqp._applications.boolean.worths import as_worths, densified
from bbqp._applications.patience import PATIENT_SOLVE_STEPS, Patience, has_no_limit
from bbqp._applications.results import Factorization, of_blocks
from bbqp._config.config import Config
from bbqp._config.state import NO_STEP_LIMIT
from bbqp._input.checks import as_count
from bbqp._input.entries import mapped
from bbqp._io.coercion import as_binary
from bbqp._problem.problem import Problem, prepared
from bbqp._search.result import Result, named
from bbqp._search.run import Limits, Run
from bbqp._search.view import View
from bbqp._solving.method import Method
from bbqp._solving.subproblems import Subproblems
from bbqp._system.memory import require_memory
from bbqp._types import FilePath, Number

_RANK_ONE_TRIALS = 30  # before the general search takes over
_STEPS_TO_COMPARE = 3  # steps for each factor, after which the better start goes on
_PATIENT_STEPS = 20_000  # for each factor
_MOST_BLOCKS = 8  # for each factor, in a cover that is worth thinning out


def factorize(
    H: Any,
    rank: int = 1,
    *,
    from_below: bool = False,
    false_positive_cost: float = 1,
    weight: Hashable | None = "weight",
    initial: Factorization | tuple[Any, Any] | None = None,
    config: Config | FilePath = "auto",
    **limits: Unpack[Limits],
) -> Factorization:
    """Approximate a 0/1 table by ``U @ V > 0`` for 0/1 factors, with the fewest wrong entries.

    Each of the `rank` factors is a set of rows and a set of columns, and predicts ones where they
    cross. The search solves for one factor at a time against what the others leave.

    Parameters
    ----------
    H : array_like, data frame, SciPy sparse matrix, Problem or path, shape (m, n)
        Zeros and ones. NaN, None, a masked cell or a null is missing, and costs nothing.
    rank : int
    from_below : bool
        Never cover a zero, so that every error is a one that is left out.
    false_positive_cost : float
        What a covered zero costs, where a missed one costs 1. The search minimises their sum.
    weight : str or None
        With None, every number but 0 is a one, as in a table of counts. Otherwise it names the
        attribute that holds a NetworkX edge's weight.
    initial : Factorization, Cover or (U, V), optional
        Factors of this rank or a lower one to start from. The answer is never worse.
    config : str, Config or path
        As for `solve`. It is used at rank 1, which is a single BBQP, unless the table is large
        and sparse or `from_below` is set.
    **limits
        As for `solve`, where `target` is a cost to reach. A step is one trial: a factor is
        replaced or nudged, and those that it overlaps answer. Building takes about `rank` steps.
        With no limit given, the call also ends once it has long stopped improving.

    Returns
    -------
    Factorization
        The factors that cover most cells come first. One that is not needed is empty.

    Examples
    --------
    >>> import bbqp
    >>> result = bbqp.factorize([[1, 1, 0], [1, 1, 1], [0, 1, 1]], rank=2, seconds=1)
    >>> result.error, result.U.shape, result.V.shape
    (0, (3, 2), (2, 3))
    """
    run = Run(limits, minimise=True)
    subproblems = Subproblems(run, Method(config))
    rank = as_count("rank", rank, 1)
    costs = ErrorCosts(false_positive_cost, from_below)
    matrix = as_binary("H", H, weight)
    require_memory(8 * rank * sum(matrix.shape), "holding the factors")
    table = Table(as_worths("H", matrix.weights))
    start = NO_BLOCKS if initial is None else as_initial(initial, matrix, table, rank, from_below)
    job = _Factorizer(table, rank, costs, start, subproblems)
    if has_no_limit(limits):
        Patience(run, _PATIENT_STEPS * rank if rank > 1 else PATIENT_SOLVE_STEPS)
    return subproblems.conduct(job.loop, lambda: named(job.result(), matrix))


class _Found(NamedTuple):
    cost: Number
    error: int
    blocks: Blocks


class _Factorizer:
    def __init__(
        self, table: Table, rank: int, costs: ErrorCosts, start: Blocks, subproblems: Subproblems
    ) -> None:
        m, n = table.worths.shape
        self._table, self._rank, self._start = table, rank, start
        self._costs, self._search_costs = costs, costs.in_search(max(m, n))
        self._subproblems, self._run = subproblems, subproblems.run
        self._found, self._optimal = self._valued(NO_BLOCKS), False
        self._walks: list[FactorWalks] = []
        search = self._run.workers * walk_bytes(table, rank)
        if rank < min(table.shape):
            require_memory(search + 8 * rank * (m + n), "the search, with its factors,")
        cells = m * n if isinstance(table.worths, np.ndarray) else 30 * table.worths.nnz
        # For counting the errors, and for giving the walks' memory back.
        self._run.reserve = min(1e-9 * cells + 1e-10 * search, 0.3 * self._run.seconds)

    def loop(self) -> None:
        table, run, costs = self._table, self._run, self._costs
        run.reach(self._found.cost)
        self._offer(self._start)
        if self._rank >= min(table.shape):
            self._offer(table.block_a_line(int(table.shape[0] > table.shape[1])))
        elif not costs.false_positive and not costs.from_below:
            self._offer(table.one_block())
        elif self._found.cost:
            self._search()
            self._collect()
        if self._optimal or not self._found.cost:
            run.stop("optimal")
        run.poll()

    def _search(self) -> None:
        table, rank, run = self._table, self._rank, self._run
        stars = self._offer(fullest_stars(table, rank))
        if not self._found.cost or run.poll():
            return
        start = table.narrow(self._start)
        if self._search_costs.from_below and table.errors(self._start)[1]:
            start = NO_BLOCKS
        if rank == 1 and table.dense and self._fits_densely() and not self._search_costs.from_below:
            self._new_walks(start).search(_RANK_ONE_TRIALS)
            self._collect()
            run.reserve = 0
            if self._found.cost and not run.poll():
                self._solve_rank_one()
            if self._found.cost and not self._optimal and not run.poll():
                run.stop("stall")  # it is the best at the rounded cost, which proves nothing
            return

        cover = self._cover_to_thin_out()
        if not self._found.cost or run.poll():
            return
        walks = self._new_walks(start)
        walks.search(rank + 1)
        if cover.count >= rank:
            self._compare(walks, cover)
        if stars.cost < walks.cost:
            self._compare(walks, stars.blocks, narrow=True)
        walks.search(NO_STEP_LIMIT)

    def _compare(self, walks: FactorWalks, start: Blocks, *, narrow: bool = False) -> None:
        """Try another start, if there is time and memory for it, and go on with the better."""
        table, steps = self._table, _STEPS_TO_COMPARE * self._rank
        if not self._run.poll() and affordable_factors(table, self._run) >= self._rank:
            rivals = self._new_walks(table.narrow(start) if narrow else start)
            rivals.search(steps)
            walks.search(steps)
            walks.take_better(rivals)

    def _cover_to_thin_out(self) -> Blocks:
        """As many blocks of an exact cover as can be afforded, if it is near enough to the rank."""
        table, rank, run = self._table, self._rank, self._run
        chance = min(_MOST_BLOCKS * rank / min(table.shape), 1)  # that it will be, roughly
        work = int(300 * chance * rank * sum(table.shape)) + 2**23
        cover = rough_cover(table, min(work, 2**30), run)
        if cover is None or cover.count > _MOST_BLOCKS * rank:
            return NO_BLOCKS
        self._offer(table.expand(cover.first(rank)))
        return cover.first(int(min(affordable_factors(table, run), cover.count)))

    def _new_walks(self, start: Blocks) -> FactorWalks:
        walks = FactorWalks(self._table, self._rank, self._search_costs, start, self._run)
        self._walks.append(walks)
        return walks

    def _best(self) -> _Found:
        """What has been kept, unless a walk has done better."""
        walks = min(self._walks, key=lambda walks: walks.cost, default=None)
        if walks is None or walks.cost >= self._found.cost:
            return self._found
        return self._valued(self._table.expand(walks.best()))

    def _collect(self) -> None:
        self._found = self._best()
        self._run.reach(self._found.cost)

    def _fits_densely(self) -> bool:
        worths = self._table.worths
        return isinstance(worths, np.ndarray) or math.prod(worths.shape) <= 2**16 + 50 * worths.nnz

    def _solve_rank_one(self) -> None:
        """The paper's problem: at equal costs, the error is the ones less x @ (2H - 1) @ y."""
        costs, ones = self._search_costs, self._table.ones
        worths = densified(self._table.worths)
        if costs.worths != (1, 1):
            prices = [0, costs.one_worth, -costs.zero_cost]
            prices_by_worth = np.array(prices, np.min_scalar_type(-max(costs.worths) - 1))
            require_memory(prices_by_worth.itemsize * worths.size, "the problem")
            worths = mapped(worths, prices_by_worth.take, prices_by_worth.dtype)
        problem = Problem(worths)
        view: View[Result] = View(
            lambda x, y: costs.cost(ones, prepared(problem).evaluate(x, y)),
            lambda result: result,
            costs.one_worth == 1,
            -Fraction(1, costs.one_worth),
            ones,
        )

        def keep(result: Result) -> None:
            self._offer(Blocks.of_arrays(result.x[:, None], result.y[None]))
            self._optimal = result.optimal and costs.exact

        U, V = self._found.blocks.arrays(1, problem.shape)
        self._subproblems.solve(problem, view, keep, initial=(U[:, 0], V[0]))

    def _valued(self, blocks: Blocks) -> _Found:
        missed, zeros = self._table.errors(blocks)
        return _Found(self._costs.of(missed, zeros), missed + zeros, blocks)

    def _offer(self, blocks: Blocks) -> _Found:
        if (found := self._valued(blocks)).cost < self._found.cost:
            self._found = found
            self._run.reach(found.cost)
        return found

    def result(self) -> Factorization:
        """Keeps nothing, so that a callback cannot change which of two equal answers wins."""
        cost, error, blocks = self._best()
        return of_blocks(
            blocks,
            self._rank,
            self._table.worths.shape,
            error=error,
            optimal=self._optimal or not cost,
            _cost=cost,
            **self._run.history(cost),
        )
