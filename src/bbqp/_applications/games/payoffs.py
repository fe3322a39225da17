"""A checked game, and the problem that stands for it."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from bbqp._input.arithmetic import EPSILON, exact_total, exactly, survey
from bbqp._input.checks import as_array, mismatch
from bbqp._native._matrix import ExponentHistogram
from bbqp._problem.domain import Domain
from bbqp._problem.prepared import Prepared, PreparedMatrix
from bbqp._problem.problem import Problem, problem_of
from bbqp._search.result import Result
from bbqp._search.run import Run
from bbqp._search.view import View, plain_view
from bbqp._solving.contraction import Spins
from bbqp._solving.method import Method
from bbqp._solving.spin_form import SpinForm
from bbqp._system.memory import require_memory
from bbqp._types import Array, Bits, Number


class Game:
    """The payoffs ``G[a, b, x, y]``, with finite numbers in place of minus infinity.

    A forbidden answer becomes a copy of an allowed one, so that the search needs no penalty for it.
    A forbidden pair of answers gets a penalty that outweighs all that can be won.
    """

    def __init__(self, G: Any) -> None:
        if isinstance(G, tuple | list) and [getattr(part, "ndim", 0) for part in G] == [2, 4]:
            raise ValueError("G: expected one 4-D array, got a pair; pass pred_mat * prob_mat")
        self._given = G = as_array("G", G)
        if G.ndim != 4:
            raise ValueError(f"G: expected a 4-D array indexed [a, b, x, y], got shape {G.shape}")
        self.answers, self.questions = G.shape[:2], G.shape[2:]
        if 0 in self.answers:
            raise ValueError(mismatch("G", "at least one answer for each player", G.shape))
        require_memory(2 * G.nbytes, f"G: a game of shape {G.shape}")
        # What each answer to each question stands for.
        self._meant = [
            np.tile(np.arange(answers)[:, None], questions)
            for answers, questions in zip(self.answers, self.questions, strict=True)
        ]
        self._payoffs = G if survey(G.reshape(-1)).finite else self._made_finite(G)
        self._as_spins = self.answers == (2, 2) and _has_moderate_range(self._payoffs)

    def strategies(self, x: Bits, y: Bits) -> tuple[Bits, Bits]:
        """The answer to each question, from a solution of the problem."""
        a, b = (
            meant[
                bits if self._as_spins else bits.reshape(meant.shape).argmax(axis=0),
                np.arange(meant.shape[1]),
            ]
            for meant, bits in zip(self._meant, (x, y), strict=True)
        )
        return a, b

    def solution(self, a: Bits, b: Bits) -> tuple[Bits, Bits]:
        if self._as_spins:
            return a, b
        x, y = (
            np.arange(count)[:, None] == s for count, s in zip(self.answers, (a, b), strict=True)
        )
        return x.astype(np.int64).ravel(), y.astype(np.int64).ravel()

    def is_forbidden(self, a: Bits, b: Bits) -> bool:
        return self._payoffs is not self._given and bool(np.isinf(_picked(self._given, a, b)).any())

    def problem(self, run: Run, method: Method) -> tuple[Problem, View[Result]]:
        """With a variable for each answer to each question, or a spin for each question."""
        if self._as_spins:
            return self._over_spins(run, method)
        (A, B), (X, Y) = self.answers, self.questions
        Q = self._payoffs.transpose(0, 2, 1, 3).reshape(A * X, B * Y)
        c, d = np.zeros(A * X, np.int64), np.zeros(B * Y, np.int64)
        matrix, domains = PreparedMatrix(Q, 0, run.workers), (Domain(X, X, X), Domain(Y, Y, Y))
        problem = problem_of(Prepared(matrix, c, d, 0, run.workers, domains))
        return problem, plain_view(problem)

    def _over_spins(self, run: Run, method: Method) -> tuple[Problem, View[Result]]:
        """Four times the payoff is a constant plus a form in the spins 2a - 1 and 2b - 1."""
        G = self._payoffs
        _, _, magnitude, exact = survey(G.reshape(-1))
        (G00, G01), (G10, G11) = G.astype(np.int64 if exact else np.float64)
        spins = Spins(
            (G00 + G11) - (G01 + G10),
            ((G10 + G11) - (G00 + G01)).sum(axis=1),
            ((G01 + G11) - (G00 + G10)).sum(axis=0),
        )
        form = SpinForm(spins, threads=run.workers, proving=method.may_prove(run, spins.M))
        view = form.spins(0)
        rounding = 0 if exact else exactly((sum(self.questions) + 8) * EPSILON * magnitude)
        shift = (view.shift + exact_total(G.reshape(-1)) + rounding) * Fraction(1, 4)

        def value(x: Bits, y: Bits) -> Number:
            total = exact_total(_picked(G, *form.expanded(x, y)))
            return int(total) if exact and view.whole else float(total)

        whole = exact and view.whole
        obvious = view.obvious if exact else None  # a rounded sum may have the wrong sign
        return form.problem, view._replace(
            value=value, whole=whole, scale=1, shift=shift, obvious=obvious
        )

    def _made_finite(self, G: Array) -> Array:
        for place in np.argwhere(np.isnan(G) | (np.inf == G))[:1]:
            expected = "numbers, or -inf for what is forbidden"
            raise ValueError(
                f"{mismatch('G', expected, float(G[tuple(place)]))} at {place.tolist()}"
            )
        allowed = _allowed_answers(-np.inf < G)
        for player, (meant, mask) in enumerate(zip(self._meant, allowed, strict=True)):
            for question in np.flatnonzero(~mask.any(axis=0))[:1]:
                raise ValueError(
                    f"G: expected an answer to every question, but -inf forbids all answers to "
                    f"{'xy'[player]} = {question}"
                )
            np.copyto(meant, mask.argmax(axis=0), where=~mask)
        (a, b), (x, y) = self._meant, np.indices(self.questions, sparse=True)
        G = G[a[:, None, :, None], b[None, :, None, :], x, y].astype(np.float64)
        if (pairs := np.isinf(G)).any():
            G[pairs] = 0
            G[pairs] = -2 * math.ceil(np.abs(G).max(axis=(0, 1)).sum()) - 1
        return np.asarray(G)


def _has_moderate_range(G: Array) -> bool:
    """Whether its payoffs can be added up, as the form over spins needs, without losing some."""
    entries = G.reshape(-1)
    found, typical = survey(entries), ExponentHistogram(entries).lower_quartile()
    largest = max(-found.low, found.high)
    if found.whole:
        return found.magnitude < 2**48
    return found.magnitude < 1e300 and largest <= 2**20 * min(typical, found.high or typical)


def _allowed_answers(possible: Any) -> tuple[Array, Array]:
    """An answer is ruled out if, for some question, no answer of the other player goes with it."""
    while True:
        of_a, of_b = possible.any(axis=1).all(axis=2), possible.any(axis=0).all(axis=1)
        narrowed = possible & of_a[:, None, :, None] & of_b[None, :, None, :]
        if (narrowed == possible).all() or not (of_a.any(axis=0).all() and of_b.any(axis=0).all()):
            return of_a, of_b
        possible = narrowed


def _picked(G: Array, a: Bits, b: Bits) -> Array:
    return G[a[:, None], b, np.arange(len(a))[:, None], np.arange(len(b))]
