"""The cut norm, as a race between a matrix and its negative."""

from __future__ import annotations

import math
from time import perf_counter
from typing import Any, Unpack

import numpy as np

from bbqp._applications.results import CutNorm, fields_of, labelled
from bbqp._config.config import Config
from bbqp._input.arithmetic import Exact
from bbqp._input.checks import as_start, mismatch
from bbqp._input.entries import extremes, mapped, signed_type
from bbqp._input.graphs import blaming
from bbqp._input.labels import Labelled
from bbqp._io.coercion import as_labelled
from bbqp._problem.problem import Problem, prepared, set_up
from bbqp._search.claims import Claim, above, claim
from bbqp._search.result import Result, matched
from bbqp._search.run import Limits, Run
from bbqp._search.view import plain_view
from bbqp._solving.method import Method, ProofKind
from bbqp._solving.subproblems import Subproblems
from bbqp._types import Bits, FilePath, Number

_FIRST_SECONDS, _FIRST_STEPS = 0.02, 1000  # of each sign's first turn
_GROWTH = 4
_INSTANT = 0.005  # seconds of set-up that are affordable even with no time at all


def cut_norm(
    A: Any,
    *,
    normalize: bool = False,
    config: Config | FilePath = "auto",
    initial: Any = None,
    proof: ProofKind = None,
    **limits: Unpack[Limits],
) -> CutNorm:
    """Find the rows and columns whose submatrix has the sum of greatest magnitude.

    Parameters
    ----------
    A : array_like, data frame, SciPy sparse matrix, Problem or path, shape (m, n)
    normalize : bool
        Divide the value, and so the target and the trace, by ``m * n``.
    config, initial, proof, **limits
        As for `solve`.

    Returns
    -------
    CutNorm
        Its ``value`` is never negative, and ``sign`` is that of the submatrix's sum.

    Examples
    --------
    >>> import bbqp
    >>> result = bbqp.cut_norm([[1, -3], [2, -4]])
    >>> result.value, result.sign, result.row_labels, result.col_labels
    (7, -1, [0, 1], [1])
    """
    run = Run(limits)
    subproblems = Subproblems(run, Method(config, proof))
    if not isinstance(normalize, bool | np.bool_):
        raise TypeError(mismatch("normalize", "True or False", normalize))
    graph = as_labelled("A", A, "norm")
    race = _BothSigns(graph, subproblems, normalize, as_start(matched(initial, graph), graph.shape))
    return subproblems.conduct(race.loop, race.result)


class _Sign:
    """The search for the greatest sum of one sign."""

    def __init__(self, sign: int, problem: Problem, cells: int | None) -> None:
        self.sign, self.problem = sign, problem
        self.view = plain_view(problem)
        if cells is not None:
            from fractions import Fraction  # here, to keep the first call quick

            self.view = self.view._replace(
                value=lambda x, y: prepared(problem).evaluate(x, y) / cells,
                whole=False,
                scale=Fraction(1, cells),
            )
        self.value: Number = self.view.from_problem(0)
        self.solution: tuple[Bits, Bits] | None = None
        self.bound: Exact | float = math.inf
        self.proved = False  # for real data, the bound then still allows for rounding

    def offer(self, value: Number, x: Bits, y: Bits) -> None:
        if value > self.value:
            self.value, self.solution = value, (x, y)

    def keep(self, result: Result) -> None:
        self.offer(result.value, result.x, result.y)
        self.proved |= result.optimal or result.stop_reason == "rounding"
        if result.upper_bound is not None:
            self.bound = min(self.bound, result.upper_bound)


class _BothSigns:
    """The signs take turns that grow, so a target or a stall need not wait for half the budget."""

    def __init__(
        self,
        graph: Labelled,
        subproblems: Subproblems,
        normalize: bool,
        initial: tuple[Bits, Bits] | None,
    ) -> None:
        self._graph, self._subproblems, self._run = graph, subproblems, subproblems.run
        run = subproblems.run
        matrix = graph.weights
        entries = matrix if isinstance(matrix, np.ndarray) else matrix.data
        low, high = extremes("A", entries)
        negatable = signed_type("A", entries, max(-low, high))
        if isinstance(matrix, np.ndarray) and matrix.dtype.kind != "f":
            matrix = mapped(matrix, np.asarray, negatable)
        cells = max(math.prod(graph.shape), 1) if normalize else None
        signs = [sign for sign, most in ((1, high), (-1, -low)) if most] or [1]
        with np.errstate(over="ignore", invalid="ignore"):
            if len(signs) == 2 and matrix[:: graph.shape[0] // 256 + 1].sum(dtype=np.float64) < 0:
                signs.reverse()

        # Where there is only time to set up one sign, it is the likelier one.
        self._signs: list[_Sign] = []
        took = 0.0
        for number in signs:
            if (
                took < max(run.seconds_left / 2, _INSTANT)
                or initial is not None
                or subproblems.proof
            ):
                started = perf_counter()
                with blaming("A"):
                    problem = set_up(matrix if number > 0 else -matrix, threads=run.workers)
                self._signs.append(_Sign(number, problem, cells))
                took = perf_counter() - started
        self._left_out = len(self._signs) < len(signs)
        for sign in self._signs:
            if initial is not None:
                sign.offer(sign.view.value(*initial), *initial)
            if len(signs) == 1:
                everything = [np.ones(size, np.int64) for size in graph.shape]
                sign.offer(sign.view.value(*everything), *everything)
                sign.bound, sign.proved = above(sign.value, graph.shape), True

    def _leader(self) -> _Sign:
        return max(self._signs, key=lambda sign: sign.value)

    def _open(self) -> list[_Sign]:
        best = self._leader().value
        return [sign for sign in self._signs if not sign.proved and sign.bound > best]

    def _claim(self) -> Claim:
        bound = math.inf if self._left_out else max(sign.bound for sign in self._signs)
        return claim(self._leader().value, bound, self._graph.shape, complete=not self._open())

    def loop(self) -> None:
        subproblems, run = self._subproblems, self._run
        run.reach(self._leader().value)
        length = 1.0
        while self._open() and (length == 1 or not run.poll()):
            self._take_turns(length)
            if subproblems.proof:
                self._take_turns(math.inf)  # a proof cannot be resumed, so it gets all that is left
            length *= _GROWTH
        if not self._open() and not self._left_out:
            run.stop(self._claim().stop_reason)
        run.stop("seconds")

    def _take_turns(self, length: float) -> None:
        subproblems, run, proving = self._subproblems, self._run, length == math.inf
        waiting = sorted(self._open(), key=lambda sign: -sign.value)
        for place, sign in enumerate(waiting):
            if sign not in self._open() or (run.stop_reason == "target" and not proving):
                continue
            sharing = len(waiting) - place
            shares = _GROWTH * 2 if subproblems.proof and not proving else 1
            seconds = _turn(_FIRST_SECONDS * length, run.seconds_left / shares / sharing)
            subproblems.solve(
                sign.problem,
                sign.view,
                sign.keep,
                initial=sign.solution,
                seconds=seconds if proving else min(seconds, run.stall / 4),
                steps=_turn(_FIRST_STEPS * length, run.steps_left / shares / sharing),
                prove=proving,
            )

    def result(self) -> CutNorm:
        leader, subproblems, run = self._leader(), self._subproblems, self._run
        x, y = leader.solution or (np.zeros(size, np.int64) for size in self._graph.shape)
        optimal, bound = self._claim()
        result = Result(
            x=x,
            y=y,
            value=leader.value,
            optimal=optimal,
            upper_bound=None if bound == math.inf else bound,
            statistics=subproblems.statistics,
            **run.history(leader.value),
        )
        return CutNorm(**fields_of(labelled(result, self._graph)), sign=leader.sign)


def _turn(planned: float, share: float) -> float:
    """The planned length, or all of a share of the budget if a longer turn could not follow."""
    return planned if planned * _GROWTH <= share < math.inf else share
