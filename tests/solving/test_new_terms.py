"""A prepared problem with other linear terms."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from instances import KINDS, instance

import bbqp
from bbqp._problem import prepared as preparing


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1, 0.3, 1e-9, 1e13])
@pytest.mark.parametrize("solve", [bbqp.solve, bbqp.solve_spins])
def test_new_terms_give_the_optimum_of_a_fresh_problem(kind, scale, solve):
    problem, _, c, d = instance(kind, 9, 12, seed=0)
    c, d = c[::-1] * float(scale), -d * float(scale)
    result = solve(problem, c, d)
    fresh = solve(bbqp.Problem(problem.Q, c, d, fill=problem.fill))
    assert result.optimal
    assert result.value == pytest.approx(fresh.value, rel=1e-12)


def test_threads_share_the_work_on_the_matrix(monkeypatch):
    rng = np.random.default_rng(0)
    Q, terms = rng.normal(size=(320, 330)), rng.normal(size=(6, 330))
    problem = bbqp.Problem(Q, offset=5)
    alone = [bbqp.solve(Q, d=d, steps=60, seed=1).value + 5 for d in terms]
    monkeypatch.setattr(preparing, "build_matrix", None)
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda d: bbqp.solve(problem, d=d, steps=60, seed=1), terms)
        assert [result.value for result in results] == pytest.approx(alone)
    spins = bbqp.solve_spins(problem, b=terms[0], steps=60, seed=1)
    assert spins.value == pytest.approx(spins.x @ Q @ spins.y + terms[0] @ spins.y + 5)


def test_new_terms_go_by_label_and_leave_the_problem_alone():
    problem = bbqp.Problem(pd.DataFrame(-np.eye(2), index=["a", "b"]), [1, -1], [-1, 2])
    result = bbqp.solve(problem, pd.Series({"b": 9, "a": -9}))
    assert (result.value, result.row_labels, result.col_labels) == (10, ["b"], [1])
    assert problem.c.tolist() == [1, -1]
