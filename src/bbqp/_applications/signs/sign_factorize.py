"""Approximating a real matrix by a sum of scaled ±1 outer products.

The best scale of a term u vᵀ takes (uᵀRv)² / mn off the squares of a residual R, so the best term
is a BBQP in spins. The terms are built greedily, as in the cut decomposition of Frieze and Kannan
(1999), and are then annealed together.
"""

from __future__ import annotations

import math
from time import perf_counter
from typing import Any, Unpack

import numpy as np

from bbqp._applications.patience import PATIENT_SOLVE_STEPS, Patience, has_no_limit
from bbqp._applications.signs.passes import TermPasses
from bbqp._applications.signs.residual import ResidualMatrix
from bbqp._applications.signs.result import SignFactorization, of_bits
from bbqp._applications.words import unpacked
from bbqp._config.config import Config
from bbqp._input.checks import as_count
from bbqp._io.coercion import as_labelled
from bbqp._search.result import Result, named
from bbqp._search.run import Limits, Run
from bbqp._solving.contraction import Spins
from bbqp._solving.method import Method
from bbqp._solving.spin_form import SIGNS, SpinForm
from bbqp._solving.subproblems import Subproblems
from bbqp._system.memory import has_memory
from bbqp._types import Bits, FilePath

_FIRST_SWEEPS = 200  # the most for a term's first answer,
_FIRST_SECONDS = 1.0  # and the time for all first answers, unless they would then be rough
_FIRST_PASSES = 8  # of a cycle of annealing; each is then `_GROWTH` times as long
_GROWTH = 4
_FEW_TERMS = 32
_PATIENT_STEPS = 3000  # for each term
_RANK_ONE_BYTES = 32  # for each cell, in the problem of `solve_spins`
_PERTURBED_PASSES = 8
_QUENCHING = 3  # passes at the end of a cycle, in which the slack goes to 0
_ROUNDING = 2.0**-98  # of the matrix's squares: an error that float64 cannot tell from none


def sign_factorize(
    A: Any,
    rank: int = 1,
    *,
    config: Config | FilePath = "auto",
    **limits: Unpack[Limits],
) -> SignFactorization:
    """Approximate a matrix by ``(U * scales) @ V`` for ±1 factors, by least squares.

    Each term is first fitted to what the earlier ones leave. The time that remains goes into
    annealing all terms together, and into refitting their scales.

    Parameters
    ----------
    A : array_like, data frame, SciPy sparse matrix, Problem or path, shape (m, n)
        NaN, None, a masked cell or a null is missing, and costs nothing.
    rank : int
        The number of terms.
    config : str, Config or path
        As for `solve`. It is used at rank 1, which is a single problem of `solve_spins`.
    **limits
        As for `solve`, where `target` is an error to reach. A step is one search for one term,
        so it takes `rank` steps of all workers together to build them. With no limit given, the
        call also ends once it has long stopped improving.

    Returns
    -------
    SignFactorization

    Examples
    --------
    >>> import bbqp
    >>> result = bbqp.sign_factorize([[2, -2], [-2, 2]], seconds=1)
    >>> result.error, result.scales.tolist()
    (0.0, [2.0])
    """
    run = Run(limits, minimise=True)
    subproblems = Subproblems(run, Method(config))
    rank = as_count("rank", rank, 1)
    matrix = as_labelled("A", A, "signs")
    with run.pool:
        residual = ResidualMatrix("A", matrix.weights, rank, run.pool, run.workers, run.deadline)
        job = _Fitter(residual, subproblems)
        if has_no_limit(limits):
            Patience(run, _PATIENT_STEPS * rank if rank > 1 else PATIENT_SOLVE_STEPS)
        return subproblems.conduct(job.loop, lambda: named(job.result(matrix.shape), matrix))


class _Fitter:
    def __init__(self, residual: ResidualMatrix, subproblems: Subproblems) -> None:
        self._residual, self._subproblems, self._run = residual, subproblems, subproblems.run
        self._rng = np.random.default_rng(self._run.seed)
        (m, n), rank = residual.shape, residual.rank
        self._load_seconds = self._run.elapsed
        self._run.reserve = min(1e-10 * rank * (m + n), self._run.seconds / 4)
        self._passes = TermPasses(residual, self._run)
        # About e to the minus this is what the terms leave of the error.
        self._bits_an_entry = rank * (m + n) / max(m * n, 1)
        self._pass_seconds = 0.0
        self._proved = False

    def loop(self) -> None:
        residual = self._residual
        self._run.reach(residual.unscaled(residual.error))
        if residual.squares:
            self._build()
        if residual.rank == 1 and residual.dense:
            self._solve_rank_one()
        length, longest = _FIRST_PASSES, 4 * sum(residual.shape) + _FIRST_PASSES
        while not self._over():
            self._anneal(length)
            # With few terms, much depends on which patterns they began with.
            for _ in range(length // _PERTURBED_PASSES if residual.rank <= _FEW_TERMS else 0):
                if self._affordable_passes() < _GROWTH * length or self._over():
                    break
                self._perturb()
            length = min(_GROWTH * length, longest)
            self._reconsider(length)

    def _over(self) -> bool:
        residual = self._residual
        exact = residual.dense and self._passes.best.error <= _ROUNDING * residual.squares
        if exact and self._passes.best.error and self._run.stop_reason == "running":
            self._shed_rounding()
        if self._optimal:
            self._run.stop("optimal")
        elif exact:
            self._run.stop("stall")
        return self._run.poll()

    @property
    def _optimal(self) -> bool:
        # A sparse matrix's error is a difference, which can be 0 by rounding.
        trusted = self._residual.dense or not self._residual.squares
        return self._proved or (trusted and not self._passes.best.error)

    @property
    def _horizon(self) -> float:
        """The seconds within which an improvement has to come."""
        return min(self._run.seconds_left, self._run.stall / 2)

    def _build(self) -> None:
        """The more the terms can take off, the more it matters that the early ones are good."""
        residual, passes, started = self._residual, self._passes, perf_counter()
        share = min(max(self._bits_an_entry / 5, 0.1), 0.85)
        most_sweeps = math.isqrt(residual.entries) + 10
        passes.build(min(_FIRST_SWEEPS, most_sweeps), min(share * self._horizon, _FIRST_SECONDS))
        took = perf_counter() - started
        self._pass_seconds = min(took, passes.pass_seconds)
        worthwhile = self._bits_an_entry > 1.5 and 3 * took < share * self._horizon < math.inf
        if worthwhile and not self._over():
            residual.restart(passes.best.bits, np.zeros(residual.rank))
            passes.build(20 * most_sweeps, share * self._horizon)

    def _anneal(self, length: int) -> None:
        """One cycle of passes. The last takes all that is left, and ends just in time."""
        if self._affordable_passes() < (1 + _GROWTH) * length:
            length *= 1 + _GROWTH
        for done in range(length):
            left = min(length - done, self._affordable_passes())
            # Many passes can recover from more slack, and many terms from less.
            most = min(0.12 + 0.022 * math.log2(done + left + 1), 0.26)
            most -= 0.02 * min(self._bits_an_entry, 4)
            slack = most * (0.4 + 0.6 * left / (done + left + 1))
            slack *= min(max(left - 2, 0) / _QUENCHING, 1)
            started = perf_counter()
            self._passes.revisit(self._shuffled(), slack)
            self._pass_seconds += (perf_counter() - started - self._pass_seconds) / 2
            if self._over():
                return

    def _affordable_passes(self) -> float:
        by_steps = self._run.steps_left / math.ceil(self._residual.rank / self._run.workers)
        return min(by_steps, 0.97 * self._horizon / max(self._pass_seconds, 1e-6))

    def _reconsider(self, length: int) -> None:
        """Before a cycle, go back to the best terms, and search for each from scratch."""
        if not self._over() and self._affordable_passes() >= length:
            self._residual.restart(self._passes.best.bits, self._passes.best.scales)
            self._passes.search(self._shuffled(), min(length, _FIRST_SWEEPS))

    def _perturb(self) -> None:
        """Take a few terms from the best, build them anew, and let all settle."""
        best = self._passes.best
        scales = best.scales.copy()
        scales[self._shuffled()[: self._rng.integers(1, 5)]] = 0
        self._residual.restart(best.bits, scales)
        self._passes.build(int(self._rng.choice([1, 30])), self._horizon)
        slack = self._rng.random() ** 2
        for left in reversed(range(_PERTURBED_PASSES - 2)):
            self._passes.revisit(self._shuffled(), slack * left / (_PERTURBED_PASSES - 2))

    def _shuffled(self) -> Bits:
        return self._rng.permutation(self._residual.rank)

    def _shed_rounding(self) -> None:
        """Scales that are whole numbers but for their last bits may leave no error at all."""
        best = self._passes.best
        self._residual.restart(best.bits, np.rint(best.scales * 2**44) / 2**44)
        self._passes.note()

    def _solve_rank_one(self) -> None:
        residual, run, passes = self._residual, self._run, self._passes
        if self._over() or self._horizon < 10 * self._load_seconds:
            return
        if not has_memory(_RANK_ONE_BYTES * residual.entries):
            return
        M = residual.filled()
        form = SpinForm(Spins(M, np.zeros(M.shape[0]), np.zeros(M.shape[1])))
        problem, view = form.problem, form.spins(0)

        def keep(result: Result) -> None:
            residual.restart(residual.bits_of(SIGNS[result.x], SIGNS[result.y])[None], np.ones(1))
            residual.commit(np.zeros(1, np.int64))
            passes.note()
            self._proved = result.optimal

        steps = 100.0
        run.reserve += 2 * self._load_seconds
        while not self._over():
            u, v, _ = residual.factors(passes.best)
            start = unpacked(u[0], len(M)).astype(int), unpacked(v[0], M.shape[1]).astype(int)
            self._subproblems.solve(
                problem, view, keep, initial=start, seconds=self._horizon, steps=steps, public=False
            )
            steps = min(2 * steps, 1e12)

    def result(self, shape: tuple[int, int]) -> SignFactorization:
        u, v, scales = self._residual.factors(self._passes.best)
        error = self._residual.unscaled(self._passes.best.error)
        return of_bits(
            (u, v, shape),
            scales=scales,
            error=error,
            optimal=self._optimal,
            **self._run.history(error),
        )
