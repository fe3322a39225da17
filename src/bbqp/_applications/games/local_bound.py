"""The classical value of a two-player game."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from bbqp._applications.games.payoffs import Game
from bbqp._applications.results import summary_of
from bbqp._config.config import Config
from bbqp._input.checks import as_vector, mismatch
from bbqp._input.graphs import blaming
from bbqp._io.coercion import game_if_path
from bbqp._pickles import public
from bbqp._search.result import Result, Statistics
from bbqp._search.run import Limits, Run
from bbqp._solving.method import Method, ProofKind
from bbqp._types import Bits, FilePath, Number


@public
@dataclass(frozen=True, eq=False, kw_only=True)
class LocalBound:
    """The best pair of deterministic strategies that a search found.

    Attributes
    ----------
    a, b : ndarray of int64
        The first player's answer to each question x, and the second player's to each y.
    value : int or float
        Their total payoff, recomputed from the input. It is -inf if they give a forbidden pair of
        answers, because the search found no strategies that avoid those.
    optimal, upper_bound, stop_reason, seconds, steps, seed, trace, statistics
        As in `Result`.
    """

    a: Bits
    b: Bits
    value: Number
    optimal: bool
    upper_bound: Number | None
    stop_reason: str
    seconds: float
    steps: int
    seed: int
    trace: tuple[tuple[float, Number], ...]
    statistics: Statistics

    def __repr__(self) -> str:
        bound = "" if self.upper_bound is None else f" (at most {self.upper_bound})"
        proof = " (optimal)" if self.optimal else bound
        return f"<LocalBound: value {self.value}{proof}, {summary_of(self)}>"


def local_bound(
    G: Any,
    *,
    proof: ProofKind = None,
    config: Config | FilePath = "auto",
    initial: Any = None,
    **limits: Unpack[Limits],
) -> LocalBound:
    """Maximise the sum of ``G[a[x], b[y], x, y]`` over the answers a[x] and b[y].

    This is the classical value of a two-player game, and the local bound of a Bell inequality.
    It is a true bound only if ``optimal``; otherwise the bound lies between ``value`` and
    ``upper_bound``.

    Parameters
    ----------
    G : array_like or path, shape (A, B, X, Y)
        The payoff for the answers a and b to the questions x and y, already weighted by the
        probability of those questions. -inf forbids a pair of answers, so ``G[a, :, x, :] = -inf``
        takes answer a away from question x. A path names a .npy, .npz or MATLAB file.
    proof, config, **limits
        As for `solve`.
    initial : (a, b) or LocalBound, optional
        The strategies to start from.

    Returns
    -------
    LocalBound

    Examples
    --------
    >>> import bbqp, numpy as np
    >>> chsh = np.fromfunction(lambda a, b, x, y: a ^ b == x & y, (2, 2, 2, 2), dtype=int)
    >>> result = bbqp.local_bound(chsh)
    >>> result.value, result.optimal
    (3, True)
    """
    run = Run(limits)
    method = Method(config, proof)
    game = Game(game_if_path("G", G))
    with blaming("G"):
        problem, view = game.problem(run, method)

    def present(result: Result) -> LocalBound:
        a, b = game.strategies(result.x, result.y)
        shared = LocalBound.__annotations__.keys() - {"a", "b"}
        fields = {name: getattr(result, name) for name in shared}
        if game.is_forbidden(a, b):
            if result.optimal:
                raise ValueError("G: expected strategies that avoid every -inf, but there are none")
            fields |= {"value": -math.inf, "trace": ((result.seconds, -math.inf),)}
        return LocalBound(a=a, b=b, **fields)

    start = None if initial is None else game.solution(*_as_strategies(initial, game))
    return method.solve(problem, run, start, view.then(present))


def _as_strategies(initial: Any, game: Game) -> list[Bits]:
    pair = (initial.a, initial.b) if isinstance(initial, LocalBound) else initial
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise TypeError(mismatch("initial", "a pair (a, b) or a result of local_bound", initial))
    strategies = []
    for name, given, answers, questions in zip(
        "ab", pair, game.answers, game.questions, strict=True
    ):
        strategy = as_vector(f"initial {name}", given, questions, "question")
        for wrong in strategy[~np.isin(strategy, range(answers))][:1].tolist():
            raise ValueError(mismatch(f"initial {name}", f"answers from 0 to {answers - 1}", wrong))
        strategies.append(strategy.astype(np.int64))
    return strategies
