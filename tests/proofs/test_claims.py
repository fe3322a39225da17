"""`optimal` and `upper_bound` on numbers that float64 finds hard."""

import math
import tracemalloc
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from fuzz import claims, limits
from instances import random_matrix
from puzzles import optimum
from scipy import sparse

import bbqp

FORBIDDING = [-(10**12), -(2**63), -1e30, -1e300]
CHECKS = claims.CHECKS | limits.CHECKS


@pytest.mark.parametrize("front_end", CHECKS)
def test_claims_hold_in_exact_fractions(front_end):
    outcomes = Counter(map(CHECKS[front_end], range(105)))
    assert outcomes["optimal"] + outcomes["bounded"] > 20


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("weight", [-(10**17), *FORBIDDING])
def test_a_forbidden_edge_does_not_hide_the_biclique_beside_it(form, weight):
    W = np.eye(30, dtype=type(weight))
    W[:3, :3], W[:3, 3] = 1, weight
    result = bbqp.max_biclique(form(W))
    assert (result.value, result.optimal, result.upper_bound) == (9, True, 9)


@pytest.mark.parametrize("weight", FORBIDDING)
def test_a_forbidden_edge_does_not_swallow_a_small_cut(weight):
    result = bbqp.max_cut([[weight, 1, 3], [2, -4, 5]])
    assert (result.value, result.optimal, result.upper_bound) == (8, True, 8)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("weight", FORBIDDING)
@pytest.mark.parametrize("count", [1, 25])
def test_forbidden_edges_cost_a_cut_no_proof(form, weight, count):
    W = random_matrix(30, 30).astype(type(weight))
    cells = np.random.default_rng(0).choice(W.size, count, replace=False)
    W.flat[cells] = weight
    result = bbqp.max_cut(form(W), biadjacency=True, proof="exact", seconds=3)
    assert (result.optimal, result.upper_bound) == (True, result.value)
    hasty = bbqp.max_cut(form(W), biadjacency=True, steps=0, initial=np.arange(60) % 2)
    assert not (hasty.x[:, None] != hasty.y).flat[cells].any()

    W.flat[cells] = -6000  # binding, but too light to be merged or to trouble the proof
    mild = bbqp.solve_exact(-2 * W, W.sum(axis=1), W.sum(axis=0), seconds=60)
    assert result.value == mild.value


@pytest.mark.parametrize("weight", FORBIDDING)
def test_spins_that_are_tied_or_pinned_stay_exact(weight):
    M, a = random_matrix(9, 9).astype(type(weight)), np.zeros(9, type(weight))
    M[0, 0] = M[1, 0] = M[2, 3] = a[2] = a[5] = weight
    result = bbqp.solve_spins(M, a)
    case = claims.Case(None, [claims.Terms(claims.exact(M), claims.exact(a))], off=-1)
    assert result.optimal
    assert result.value == result.upper_bound == claims.optimum(case, 9)


def test_heavy_spins_that_conflict_are_refused_as_integers_and_bounded_as_floats():
    P = 10**17
    with pytest.raises(OverflowError, match="pass floats"):
        bbqp.solve_spins([[-P, -3], [-4, -2]], [-P, 3], [-P, -4], seed=0)
    result = bbqp.solve_spins([[-1e17, -3], [-4, -2]], [-P, 3], [-P, -4], seed=0)
    assert P + 16 <= result.upper_bound < P * (1 + 1e-12)


def test_a_proof_is_finer_than_the_storage_of_a_large_matrix():
    W = np.kron(np.diag([1, 1 + 1e-8]), np.ones((2, 20_000)))
    result = bbqp.max_biclique(W, proof="exact", seconds=60)
    assert (result.optimal, result.rows.tolist()) == (True, [2, 3])
    assert 40_000 * Fraction(1 + 1e-8) <= result.upper_bound < 40_000.0005


def test_an_early_bound_beside_vast_penalties():
    rng = np.random.default_rng(0)
    Q, seen = rng.normal(size=(600, 603)), []
    Q[rng.random(Q.shape) < 0.001] = -1e300
    result = bbqp.solve(Q, proof="bound", steps=3, callback=seen.append, seed=0)
    assert 0 < result.value < result.upper_bound <= Q.clip(0).sum()
    assert all(earlier.upper_bound >= result.upper_bound for earlier in seen)


def test_what_rounding_has_hidden_is_not_claimed():
    Q = np.random.default_rng(0).normal(size=(16, 16))
    c = np.zeros(16)
    Q[0, 0], c[0] = 1e30, -1e30  # the two cancel, and leave the grid too coarse for the others
    result = bbqp.solve_exact(Q, c, seconds=math.inf)
    assert (result.optimal, result.stop_reason) == (False, "rounding")
    assert result.upper_bound >= optimum(Q[1:], c[1:], np.zeros(16))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_least_integer_is_never_negated(form):
    with pytest.raises(OverflowError, match="with either sign"):
        bbqp.cut_norm(form([[-(2**63), 1]]))


def test_a_value_survives_cancellation():
    problem = bbqp.Problem([[1e30, 0.1], [-1e30, 0]], offset=0.2)
    assert problem.value([1, 1], [1, 1]) == 0.1 + 0.2


@pytest.mark.parametrize("scale", [1, 0.1])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "call", [bbqp.max_cut, bbqp.solve, bbqp.solve_spins, bbqp.cut_norm, bbqp.max_induced_subgraph]
)
def test_weights_of_one_sign_need_no_search(call, sign, scale):
    W = sign * scale * (1 + abs(random_matrix(200, 300).astype(int)))
    result = call(W, seconds=0)
    assert (result.optimal, result.stop_reason, result.steps) == (True, "optimal", 0)
    either = call in (bbqp.solve_spins, bbqp.cut_norm)
    best = abs(W).sum() if sign > 0 or either else 0
    assert [result.value, result.upper_bound] == pytest.approx([best, best], rel=1e-9)


@pytest.mark.parametrize("scale", [1, 0.1])
def test_the_search_ends_where_no_weight_is_frustrated(scale):
    s, t = (np.random.default_rng(size).choice([-1, 1], size) for size in (200, 300))
    M = np.outer(s, t) * (1 + abs(random_matrix(200, 300).astype(int))) * scale
    result = bbqp.solve_spins(M, seconds=2, seed=0)
    assert (result.optimal, result.stop_reason) == (True, "optimal")
    assert result.value == pytest.approx(abs(M).sum())


def test_a_thin_sparse_part_is_enumerated_in_pieces():
    Q = random_matrix(8, 12_000).astype(int) * (random_matrix(8, 12_000, seed=1) > -60)
    c = -(Q.clip(0).sum(axis=1) // 3)
    result = bbqp.solve_exact(sparse.csr_array(Q), c, config=claims.FEEBLE, seconds=60)
    assert (result.optimal, result.value) == (True, optimum(Q, c, np.zeros(12_000, int)))


def test_linear_terms_that_decide_everything_need_no_search():
    result = bbqp.solve(random_matrix(300, 300), np.full(300, -(10**6)), seconds=2)
    assert (result.value, result.optimal, result.steps) == (0, True, 0)


def test_the_size_of_a_penalty_does_not_loosen_a_bound():
    Q, forbidden = random_matrix(60, 60).astype(float), random_matrix(60, 60, seed=1) < -98
    bounds = {bbqp.upper_bound(np.where(forbidden, w, Q), seed=0) for w in (-1e4, -1e12, -1e300)}
    assert max(bounds) < 1.001 * min(bounds)


@pytest.mark.parametrize("turned", [False, True])
def test_a_thin_proof_takes_memory_in_proportion(turned):
    Q = random_matrix(3, 200_000).astype(np.int8)
    c = -(Q.clip(0).sum(axis=1) // 2)
    tracemalloc.start()
    try:
        result = bbqp.solve_exact(*((Q.T, None, c) if turned else (Q, c)), seconds=60, workers=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (result.optimal, result.value) == (True, optimum(Q, c, np.zeros(200_000, int)))
    assert peak < 100 * Q.size
