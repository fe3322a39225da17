"""Proofs by elimination."""

import elimination_twin as twin
import numpy as np
import pytest
from hypothesis import given
from instances import random_matrix, seeds
from scipy import sparse
from sparse_graphs import lattice, on_graph, random_graph, side_by_side, tree

import bbqp
from bbqp._proofs import elimination


def shuffled(problem):
    rows, columns = (np.random.default_rng(0).permutation(size) for size in problem.shape)
    return bbqp.Problem(problem.Q[rows][:, columns], problem.c[rows], problem.d[columns])


def as_array(problem):
    return bbqp.Problem(problem.Q.toarray(), problem.c, problem.d)


NARROW = {
    "chain": lattice((1, 2000), fields=50),
    "ladder": lattice((2, 1000)),
    "strip": shuffled(lattice((10, 100))),
    "ring": lattice((4, 200), wrapped=True),
    "beam": lattice((3, 3, 100), fields=20),
    "tree": tree(1500, fields=50),
    "many pieces": side_by_side(*(lattice((3, 6), seed) for seed in range(60))),
    "small array": as_array(lattice((3, 60))),
    "large array": as_array(lattice((3, 200))),
}


@pytest.mark.parametrize("name", NARROW)
@pytest.mark.parametrize("proof", [None, "bound", "exact"])
def test_a_narrow_problem_is_proved_at_once(name, proof):
    result = bbqp.solve(NARROW[name], seconds=100, proof=proof, workers=1)
    assert (result.optimal, result.stop_reason) == (True, "optimal")
    assert result.value == result.upper_bound == twin.optimum(*twin.as_graph(NARROW[name]))


@given(seed=seeds)
def test_it_agrees_with_branch_and_bound(seed):
    problem = random_graph(44, 4, seed, fields=30)
    eliminated = bbqp.solve_exact(problem, workers=1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(elimination, "_THIN", 100)
        branched = bbqp.solve_exact(problem, workers=1)
    assert (eliminated.optimal, branched.optimal) == (True, True)
    assert eliminated.value == branched.value


def test_a_graph_that_only_narrowest_first_can_order():
    """Two hubs joined by many long ladders: a bfs runs along all of them at once."""
    cells = 2 + np.arange(40 * 2 * 6).reshape(40, 2, 6)
    tails = [cells[:, 0], cells[:, :, 1:], cells[:, 0, 0], cells[:, 0, -1]]
    heads = [cells[:, 1], cells[:, :, :-1], np.zeros(40, int), np.ones(40, int)]
    ends = tuple(np.concatenate([each.ravel() for each in part]) for part in (tails, heads))
    on_left = np.append([False, True], np.indices(cells.shape)[1:].sum(axis=0).ravel() % 2 == 0)
    problem = on_graph(ends, on_left, seed=0)
    numbers = np.argsort(np.argsort(~on_left, kind="stable"))
    order = numbers[[*cells.swapaxes(1, 2).ravel(), 0, 1]].tolist()
    result = bbqp.solve(problem, seconds=100, workers=1)
    assert result.optimal
    assert result.value == twin.eliminate(*twin.as_graph(problem), order)[0]


def test_a_narrow_piece_is_proved_beside_a_dense_one():
    narrow, dense = lattice((4, 300)), bbqp.Problem(sparse.csr_array(random_matrix(28, 28)))
    result = bbqp.solve_exact(side_by_side(narrow, dense), seconds=100, workers=1)
    assert result.optimal
    assert result.value == twin.optimum(*twin.as_graph(narrow)) + bbqp.solve_exact(dense).value


def test_real_weights_and_spins():
    whole = lattice((5, 80))
    real = bbqp.solve(whole.Q / 7, whole.c / 7, whole.d / 7, workers=1)
    best = twin.optimum(*twin.as_graph(whole))
    assert real.optimal
    assert real.value == pytest.approx(best / 7, rel=1e-12)
    spins = bbqp.solve_spins(whole.Q, workers=1)
    assert (spins.optimal, spins.value) == (True, 4 * best + whole.Q.sum())


@pytest.mark.parametrize("proof", [None, "exact"])
def test_a_wide_lattice_is_not_called_optimal(proof):
    assert not bbqp.solve(lattice((40, 40)), steps=3000, seed=0, proof=proof, workers=1).optimal


def test_tables_that_do_not_fit_are_not_made(monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_LIVE", 2**8)
    assert not bbqp.solve(NARROW["strip"], steps=50_000, seed=0, workers=1).optimal
