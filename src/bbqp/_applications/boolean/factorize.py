"""Boolean matrix factorization.

Rank 1 is the BBQP with Q = 2H - 1 (Karapetyan, Punnen and Parkes 2017). At a higher rank, each
factor is such a problem on the cells that the others leave, and a local search goes from one factor
to the next. Every error that is reported has been counted again from the input.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np

from bbqp._applications.boolean.blocks import NO_BLOCKS, Blocks
from bbqp._applications.boolean.starts import as_initial, rough_cover
from bbqp._applications.boolean.table import Table, as_worths, densified
from bbqp._applications.boolean.walks import FactorWalks, affordable_factors
from bbqp._applications.results import Factorization
from bbqp._config.config import Config
from bbqp._config.state import NO_STEP_LIMIT
from bbqp._input.checks import as_count, mismatch
from bbqp._io.coercion import as_binary
from bbqp._problem.problem import Problem, prepared
from bbqp._search.result import Result, named
from bbqp._search.run import Limits, Run
from bbqp._search.view import View
from bbqp._solving.method import Method
from bbqp._solving.subproblems import Subproblems
from bbqp._system.memory import require_memory
from bbqp._types import FilePath

_RANK_ONE_TRIALS = 30  # before the general search takes over
_STEPS_TO_COMPARE = 3  # steps for each factor, after which the better start goes on
_MOST_BLOCKS = 8  # for each factor, in a cover that is worth thinning out


def factorize(
    H: Any,
    rank: int = 1,
    *,
    from_below: bool = False,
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
    weight : str or None
        With None, every number but 0 is a one, as in a table of counts. Otherwise it names the
        attribute that holds a NetworkX edge's weight.
    initial : Factorization, Cover or (U, V), optional
        Factors of this rank or a lower one to start from. The answer is never worse.
    config : str, Config or path
        As for `solve`. It is used at rank 1, which is a single BBQP, unless the table is large
        and sparse or `from_below` is set.
    **limits
        As for `solve`, where `target` is an error to reach. A step is one trial: a factor is
        replaced or nudged, and those that it overlaps answer. It takes `rank` steps to build them.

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
    if not isinstance(from_below, bool | np.bool_):
        raise TypeError(mismatch("from_below", "True or False", from_below))
    matrix = as_binary("H", H, weight)
    require_memory(8 * rank * sum(matrix.shape), "holding the factors")
    table = Table(as_worths("H", matrix.weights))
    start = NO_BLOCKS if initial is None else as_initial(initial, matrix, table, rank, from_below)
    job = _Factorizer(table, rank, bool(from_below), start, subproblems)
    return subproblems.conduct(job.loop, lambda: named(job.result(), matrix))


class _Factorizer:
    def __init__(
        self, table: Table, rank: int, from_below: bool, start: Blocks, subproblems: Subproblems
    ) -> None:
        self._table, self._rank, self._from_below = table, rank, from_below
        self._subproblems, self._run = subproblems, subproblems.run
        self._start, self._blocks, self._error = start, NO_BLOCKS, table.ones
        self._optimal = False
        self._walks: list[FactorWalks] = []
        m, n = table.worths.shape
        cells = m * n if isinstance(table.worths, np.ndarray) else 30 * table.worths.nnz
        written = min(rank * (m + n), 500 * (table.ones + rank))  # of U and V, in whole pages
        self._run.reserve = min(1e-9 * cells + 8e-9 * written, 0.3 * self._run.seconds)

    def loop(self) -> None:
        table, run = self._table, self._run
        run.reach(self._error)
        self._offer(self._start)
        if self._rank >= min(table.shape):
            self._offer(table.expand(table.block_a_line()))
        elif self._error:
            self._search()
            self._collect()
        if self._optimal or not self._error:
            self._run.stop("optimal")
        run.poll()

    def _search(self) -> None:
        table, rank, run = self._table, self._rank, self._run
        if rank == 1 and table.dense and self._fits_densely() and not self._from_below:
            self._new_walks(table.narrow(self._start)).search(_RANK_ONE_TRIALS)
            self._collect()
            run.reserve = 0
            if self._error and not run.poll():
                self._solve_rank_one()
            return

        cover = self._cover_to_thin_out()
        if not self._error or run.poll():
            return
        walks = self._new_walks(table.narrow(self._start))
        if cover.count >= rank:
            rivals = self._new_walks(cover)
            walks.search(rank + 1)
            rivals.search(_STEPS_TO_COMPARE * rank)
            walks.search(_STEPS_TO_COMPARE * rank)
            walks.take_better(rivals)
        walks.search(NO_STEP_LIMIT)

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
        walks = FactorWalks(self._table, self._rank, self._from_below, start, self._run)
        self._walks.append(walks)
        return walks

    def _best(self) -> tuple[int, Blocks]:
        """What has been kept, unless a walk has done better."""
        walks = min(self._walks, key=lambda walks: walks.error, default=None)
        if walks is None or walks.error >= self._error:
            return self._error, self._blocks
        blocks = self._table.expand(walks.best())
        return sum(self._table.errors(blocks)), blocks

    def _collect(self) -> None:
        self._error, self._blocks = self._best()
        self._run.reach(self._error)

    def _fits_densely(self) -> bool:
        worths = self._table.worths
        return isinstance(worths, np.ndarray) or math.prod(worths.shape) <= 2**16 + 50 * worths.nnz

    def _solve_rank_one(self) -> None:
        """The paper's problem: the error is the number of ones, less x @ (2H - 1) @ y."""
        problem, ones = Problem(densified(self._table.worths)), self._table.ones
        view: View[Result] = View(
            lambda x, y: ones - prepared(problem).evaluate(x, y),
            lambda result: result,
            True,
            -1,
            ones,
        )

        def keep(result: Result) -> None:
            self._offer(Blocks.of_arrays(result.x[:, None], result.y[None]))
            self._optimal = result.optimal

        U, V = self._blocks.arrays(1, problem.shape)
        self._subproblems.solve(problem, view, keep, initial=(U[:, 0], V[0]))

    def _offer(self, blocks: Blocks) -> None:
        if blocks.count and (error := sum(self._table.errors(blocks))) < self._error:
            self._error, self._blocks = error, blocks
            self._run.reach(error)

    def result(self) -> Factorization:
        """Keeps nothing, so that a callback cannot change which of two equal answers wins."""
        error, blocks = self._best()
        U, V = blocks.arrays(self._rank, self._table.worths.shape)
        return Factorization(
            U=U,
            V=V,
            error=error,
            optimal=self._optimal or not error,
            **self._run.history(error),
        )
