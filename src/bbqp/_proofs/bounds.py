"""Bounds as the user sees them."""

from __future__ import annotations

import math
from time import perf_counter
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from bbqp._input.arithmetic import exactly, float_above
from bbqp._io.coercion import as_problem
from bbqp._proofs.block import Block
from bbqp._proofs.costs import stored_entries
from bbqp._proofs.presolve import Presolve
from bbqp._proofs.relaxation import relax
from bbqp._search.run import Limits, Run

_SMALL = 2500  # entries; up to here, nine digits come cheap


def upper_bound(
    Q: Any, c: ArrayLike | None = None, d: ArrayLike | None = None, **limits: Unpack[Limits]
) -> float:
    """A number that no solution's value exceeds, from the semidefinite relaxation.

    The bound is valid however early the call stops, and never worse than the trivial ones. The
    call returns when it is within about 0.01 % of the relaxation's optimum, or at a limit.

    Parameters
    ----------
    Q, c, d
        As for `solve`.
    **limits
        As for `solve`, with the bound in place of the result: `target` stops at a bound that low,
        and a step is a pair of matrix products or a factorization.

    Returns
    -------
    float
        Not rounded down, even for integer data.

    Notes
    -----
    Where the smaller side has more than about 1500 variables, or time is short, an eigenvalue is
    bounded by a randomised test that fails with probability below 2**-64.

    Examples
    --------
    The CHSH inequality in binary form, whose relaxation is Tsirelson's bound:

    >>> import bbqp
    >>> chsh = bbqp.Problem([[4, 4], [4, -4]], [-4, 0], [-4, 0], offset=2)
    >>> round(bbqp.upper_bound(chsh), 6)
    2.828427
    """
    run = Run(limits, minimise=True)
    problem = as_problem(Q, c, d)
    presolve = Presolve(Block.of(problem))

    def note(bound: float) -> None:
        run.reach(float_above(presolve.block.in_problem(bound) + exactly(problem.offset)))

    def seconds_left() -> float:
        return run.deadline - perf_counter()

    def loop() -> None:
        for seconds in presolve.fix_variables():
            run.reserve = seconds
            if run.poll():
                break
        note(presolve.bound)
        if not all(presolve.block.shape) or run.stop_reason != "running":
            return
        work = relax(
            presolve.block,
            lambda bound: note(math.nextafter(presolve.value + bound, math.inf)),
            1e-9 if stored_entries(presolve.block.Q) <= _SMALL else 1e-4,
            np.random.default_rng(run.seed),
            seconds_left,
        )
        for steps, seconds in enumerate(work):
            run.steps_each, run.reserve = steps, seconds
            if run.poll():
                return

    note(presolve.bound)
    return run.conduct(loop, lambda: float(run.trace[-1][1]))
