"""The search for tiny problems, against brute force and the prover."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from instances import KINDS, instance, random_matrix, seeds
from twin import brute_force

import bbqp
from bbqp._native import _exact
from bbqp._problem.problem import prepared
from bbqp._search import at_once


@settings(max_examples=10 * settings().max_examples)
@given(st.sampled_from(KINDS), st.integers(0, 9), st.integers(0, 9), seeds)
def test_it_equals_brute_force(kind, m, n, seed):
    case = instance(kind, m, n, seed)
    inner, optimum = prepared(case.problem), brute_force(*case[1:])
    x, y, bound = _exact.solve_tiny(inner.model, 10**6)
    assert case.problem.value(x, y) == pytest.approx(optimum, rel=1e-12)
    assert inner.from_engine(bound) >= optimum - inner.grid.error


@pytest.mark.parametrize("solver", [bbqp.solve, bbqp.solve_spins])
@pytest.mark.parametrize("shape", [(20, 20), (40, 16)])
def test_it_agrees_with_the_prover(solver, shape, monkeypatch):
    terms = random_matrix(*shape), *(random_matrix(1, size)[0] for size in shape)
    quick = solver(*terms)
    monkeypatch.setattr(at_once, "_TINY_SIDE", 0)
    proved = solver(*terms, proof="exact")
    assert (quick.steps, quick.optimal, proved.optimal) == (0, True, True)
    assert quick.value == quick.upper_bound == proved.value


def test_it_claims_nothing_when_its_nodes_run_out():
    problem = bbqp.Problem(random_matrix(24, 24))
    assert _exact.solve_tiny(prepared(problem).model, 100) is None


def test_it_leaves_out_what_adds_nothing():
    result = bbqp.solve(np.diag([2, 0, -1]))
    assert (result.x.tolist(), result.y.tolist()) == ([1, 0, 0], [1, 0, 0])
