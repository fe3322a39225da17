"""What things cost, in seconds on a slow core. This shares out effort; no proof rests on it."""

from time import perf_counter

import numpy as np

from bbqp._core import frontier_size
from bbqp._problem.domain import Domain
from bbqp._problem.problem import Problem, prepared
from bbqp._search.run import Run
from bbqp._types import Weights

FEW_ROWS = 64  # beyond this, a quick proof is too rare to look for
LONG_DOLLS = 30  # how far the guess of `doll_seconds` may exceed the time that there is
_PRUNED = 0.6  # the Russian doll search visits about this power of the number of settings
_GLANCE = 8  # lines
_SPARE_SHARE = 0.05
_NARROW_SHARE = 0.5  # for a problem that looks narrow, as no search would do as well in the time
_NARROW_FRONT = 48  # vertices; a search from the middle of a lattice has two fronts
_SPARSE_DEGREE = 8  # on average
_LONG_SHOT = 50  # how much cheaper than usual an unlikely attempt must be


def spare_seconds(run: Run, Q: Weights) -> float:
    """The small part of a run's budget that may go to a proof nobody asked for."""
    return _SPARE_SHARE * budget_seconds(run, Q)


def may_try_a_proof(budget: float, Q: Weights) -> bool:
    """Whether so many seconds leave any for a proof that nobody asked for."""
    return _SPARE_SHARE * budget > scan_seconds(Q)


def narrow_seconds(run: Run, problem: Problem) -> float:
    """What an elimination may take before all else; 0 unless the problem may well be narrow."""
    if prepared(problem).model.limited:
        return 0
    Q = problem.Q
    seconds = _NARROW_SHARE * budget_seconds(run, Q)
    if (
        seconds < 4 * scan_seconds(Q)
        or (bfs := frontier_size(prepared(problem).model.matrix)) is None
    ):
        return 0
    may_be_forest = not isinstance(Q, np.ndarray) and Q.nnz < sum(Q.shape)
    return seconds if bfs[0] <= _NARROW_FRONT or may_be_forest else 0


def budget_seconds(run: Run, Q: Weights) -> float:
    budget = min(run.deadline - perf_counter(), run.stall)
    if run.steps is not None:
        budget = min(budget, run.steps * step_seconds(Q))
    return max(budget, 0)


def proof_may_be_cheap(run: Run, problem: Problem) -> bool:
    """Judged by the shape and a glance, so that a hopeless problem loses no time."""
    Q = problem.Q
    if prepared(problem).model.limited:
        return limited_proof_may_be_cheap(problem, spare_seconds(run, Q))
    scans = spare_seconds(run, Q) / (4 * scan_seconds(Q))
    if scans * _NARROW_SHARE < _SPARE_SHARE:  # not even an elimination's larger share would do
        return False
    if scans > _LONG_SHOT or narrow_seconds(run, problem):
        return True
    return scans > 1 and (min(Q.shape) <= FEW_ROWS or has_low_degrees(Q) or _looks_trivial(problem))


def limited_proof_may_be_cheap(problem: Problem, seconds: float) -> bool:
    if seconds < 4 * scan_seconds(problem.Q):
        return False
    return min(problem.shape) <= FEW_ROWS or doll_seconds(problem) <= LONG_DOLLS * seconds


def doll_seconds(problem: Problem) -> float:
    """The exact search under limits. It is a guess that may be off by a large factor."""
    bits = min(map(Domain.log_settings, prepared(problem).domains, problem.shape))
    return float((5e-8 + 1e-9 * max(problem.shape)) * 2 ** min(_PRUNED * bits, 100))


def has_low_degrees(Q: Weights) -> bool:
    """Whether the degrees are low enough for an elimination to be worth trying."""
    most = _SPARSE_DEGREE * sum(Q.shape) / 2
    if not isinstance(Q, np.ndarray):
        return Q.nnz <= most
    return all(np.count_nonzero(rows) <= most for rows in (Q[:FEW_ROWS], Q))


def _looks_trivial(problem: Problem) -> bool:
    """Whether a corner has no frustration, or the first rows or columns can all be fixed."""
    if not isinstance(Q := problem.Q, np.ndarray):
        return False
    signs = np.sign(Q[:_GLANCE, :_GLANCE].astype(np.float64))
    agreement = signs * signs[:, :1] * signs[:1] * signs[0, 0]
    if agreement.min() >= 0 and agreement.mean() > 0.5:
        return True
    for lines, own in ((Q[:_GLANCE], problem.c[:_GLANCE]), (Q.T[:_GLANCE], problem.d[:_GLANCE])):
        with np.errstate(over="ignore"):
            most, least = (
                own + f(lines, 0, dtype=np.float64).sum(axis=1) for f in (np.maximum, np.minimum)
            )
        if ((most <= 0) | (least >= 0)).all() and own.any():
            return True
    return False


def stored_entries(Q: Weights) -> int:
    return Q.size if isinstance(Q, np.ndarray) else Q.nnz


def scan_seconds(Q: Weights) -> float:
    """A few passes over a matrix with NumPy."""
    if isinstance(Q, np.ndarray):
        return 1e-4 + 1e-8 * Q.size + 4e-8 * sum(Q.shape)
    return 5e-4 + 8e-8 * Q.nnz + 4e-8 * sum(Q.shape)


def step_seconds(Q: Weights) -> float:
    """A step of the heuristic search."""
    entries = Q.size if isinstance(Q, np.ndarray) else 100 * Q.nnz
    return 4e-7 + 1e-11 * entries + 2e-9 * sum(Q.shape)


def sweep_seconds(Q: Weights, rank: int) -> float:
    """A sweep of the relaxation."""
    per_entry = 3e-9 + 1e-10 * rank if isinstance(Q, np.ndarray) else 2e-9 * rank
    return 5e-5 + per_entry * stored_entries(Q) + 2e-8 * rank * sum(Q.shape)


def node_seconds(width: int) -> float:
    """A node of the exact search. The tables of a wide problem do not fit the cache."""
    return 3e-8 + width * (1.5e-9 if width < 1000 else 6e-9)


def sum_seconds(count: int) -> float:
    """Column sums of an enumeration."""
    return 3e-9 * count


def elimination_seconds(work: float) -> float:
    return 1.5e-9 * work


def plan_seconds(height: int, width: int) -> float:
    """Building a plan's tables."""
    return 2e-4 + height * (2e-5 + 2e-7 * width)
