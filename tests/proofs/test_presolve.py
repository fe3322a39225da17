import numpy as np
import pytest
from instances import random_matrix
from puzzles import FAMILIES, optimum, puzzles
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import bbqp
from bbqp._proofs.block import Block
from bbqp._proofs.presolve import Presolve


def reduced(problem):
    presolve = Presolve(Block.of(problem))
    list(presolve.fix_variables())
    return presolve


@pytest.mark.parametrize("family", [f for f in FAMILIES if f not in ("gaussian", "decimals")])
def test_fixing_and_splitting_keep_the_optimum(family):
    for case in puzzles(family, 25, most=6):
        presolve = reduced(case.problem)
        parts = [optimum(b.dense(), b.c, b.d) for b, _, _ in presolve.independent_parts()]
        total = presolve.value + sum(parts)
        assert presolve.block.in_problem(total) == optimum(*case[1:])
        assert presolve.bound >= total


def test_one_certainty_leads_to_the_next():
    presolve = reduced(bbqp.Problem([[5, 0], [-3, 2]], [1, -2], [-4, -1]))
    assert presolve.block.shape == (0, 0)
    assert (presolve.x.tolist(), presolve.y.tolist(), presolve.value) == ([1, 0], [1, 0], 2)


@pytest.mark.parametrize("form", [sparse.csr_array, np.array])
def test_the_parts_are_the_connected_components(form):
    Q = random_matrix(300, 200) * (np.random.default_rng(1).random((300, 200)) < 0.006)
    presolve = reduced(bbqp.Problem(form(2 * Q), -Q.sum(axis=1), -Q.sum(axis=0)))
    labels = connected_components(sparse.bmat([[None, sparse.csr_array(Q)], [Q.T, None]]))[1]
    expected = [np.flatnonzero(labels == label).tolist() for label in set(labels)]
    found = [[*rows, *(300 + columns)] for _, rows, columns in presolve.independent_parts()]
    assert sorted(found) == sorted(part for part in expected if len(part) > 1)
    assert len(found) > 10


def test_many_parts_are_proved_one_by_one():
    blocks = [random_matrix(13, 14, seed) for seed in range(12)]
    result = bbqp.solve_exact(sparse.block_diag([sparse.coo_array(b) for b in blocks]), seconds=60)
    assert result.optimal
    assert result.value == sum(optimum(Q, np.zeros(13, int), np.zeros(14, int)) for Q in blocks)


def test_a_huge_matrix_with_few_entries_is_never_made_dense():
    rng = np.random.default_rng(0)
    weights, places = rng.integers(-9, 10, 1000), rng.permutation(10**5)[:2000].reshape(2, -1)
    result = bbqp.solve_exact(sparse.coo_array((weights, places), (10**5, 10**5)), seconds=60)
    assert (result.optimal, result.value) == (True, weights.clip(0).sum())


def test_fixing_the_few_rows_of_a_thin_problem_fixes_its_columns():
    presolve = reduced(bbqp.Problem(np.tile([[1], [-2]], 1000), [5, 10**4], np.ones(1000) / 2))
    assert presolve.block.shape == (0, 0)
