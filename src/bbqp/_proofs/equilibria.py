"""The best equilibria of a tiny problem: solutions in which each side is a best response.

Every setting of the shorter side is tried, so the list is exact, under any limits. An optimum is
an equilibrium, so it comes first.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from bbqp._input.arithmetic import Exact
from bbqp._problem.domain import Domain
from bbqp._problem.problem import Problem, prepared
from bbqp._proofs.block import Block
from bbqp._proofs.costs import sum_seconds
from bbqp._proofs.enumeration import every_x, is_tiny
from bbqp._search.at_once import Optimum
from bbqp._search.claims import claim, user_bound
from bbqp._search.result import Others
from bbqp._search.run import Run
from bbqp._search.view import View
from bbqp._types import Bits, Floats

_MOST_SUMS = 2**22
_SORTING = 8  # how much longer a sum takes here than in a plain enumeration
_MOST_FAILURES = 2**16  # ties that turn out to be no equilibria
_BATCH = 256


def optimum_by_enumeration(
    problem: Problem, run: Run, view: View[Any], seconds: float
) -> tuple[Optimum | None, Others]:
    """The optimum and the runners-up, unless they take more than the `seconds` to spare."""
    # One solution is found sooner by the exact search.
    if not _can_enumerate(problem, min(seconds, run.seconds_left) if view.keep > 1 else 0):
        return None, ()
    found, bound = best_equilibria(problem, view.keep)
    (x, y, value), *others = sorted(((*s, view.value(*s)) for s in found), key=lambda s: -s[2])
    claimed = claim(value, user_bound(bound, problem, view), view.shape(problem), complete=True)
    return (x, y, value, claimed.upper_bound) if claimed.optimal else None, tuple(others)


def _can_enumerate(problem: Problem, seconds: float) -> bool:
    few, many = sorted(problem.shape)
    if few > 20 or (sums := 2**few * max(many, 1)) > _MOST_SUMS:
        return False
    return is_tiny(problem.shape) or _SORTING * sum_seconds(sums) <= seconds


def best_equilibria(problem: Problem, count: int) -> tuple[list[tuple[Bits, Bits]], Exact]:
    """Up to `count` of them, best first, and a bound on all values without the offset."""
    block, (own, other) = Block.of(problem), prepared(problem).domains
    if turned := problem.shape[0] > problem.shape[1]:
        block, own, other = block.transposed(), other, own
    Q, settings = block.dense(), every_x(block.shape[0])
    settings = settings[own.holds(settings)]
    sums = settings @ Q + block.d
    values = settings @ block.c + other.best_total(sums)

    found: list[tuple[Bits, Bits]] = []
    order, failures = np.argsort(-values, kind="stable"), 0
    for batch in np.array_split(order, len(order) // _BATCH + 1):
        replies = other.best_response(sums[batch])
        stable = _is_best(own, settings[batch], replies @ Q.T + block.c)
        tied = _has_ties(other, sums[batch], replies)
        for k, reply in zip(batch[stable | tied], replies[stable | tied], strict=True):
            for y in _equal_responses(other, sums[k], reply):
                if _is_best(own, settings[k], Q @ y + block.c):
                    found.append((y, settings[k].copy()) if turned else (settings[k].copy(), y))
                else:
                    failures += 1
                if len(found) == count or failures > _MOST_FAILURES:
                    return found, block.in_problem(values.max())
    return found, block.in_problem(values.max())


def _is_best(domain: Domain, bits: Bits, sums: Floats) -> Bits:
    return np.asarray((bits * sums).sum(axis=-1) == domain.best_total(sums))


def _has_ties(domain: Domain, sums: Floats, replies: Bits) -> Bits:
    least_chosen = np.where(replies, sums, np.inf).min(axis=1, initial=np.inf, keepdims=True)
    return np.asarray(((sums == 0) | ((sums == least_chosen) & (replies == 0))).any(axis=1))


def _equal_responses(domain: Domain, sums: Floats, best: Bits) -> Iterator[Bits]:
    """`best`, and then every other best response of a side that has no groups."""
    yield best.copy()
    cutoff, size = sums[best == 1].min(initial=np.inf), int(best.sum())
    if (size > (sums > 0).sum() and cutoff < 0) or size < (sums > 0).sum():
        sizes = range(size, size + 1)
    else:  # the zeros may come and go
        cutoff, sizes = 0, range(domain.least, domain.most + 1)
    sure, tied = (sums > cutoff).astype(np.int64), np.flatnonzero(sums == cutoff)
    for size in sizes:
        for extra in itertools.combinations(tied, size - sure.sum()) if size >= sure.sum() else ():
            response = sure.copy()
            response[list(extra)] = 1
            if (response != best).any():
                yield response
