"""The exact search on its own. Behind `solve_exact`, the heuristic would hide a lost optimum."""

import math

import numpy as np
import pytest
from instances import random_matrix
from processes import run_python
from puzzles import FAMILIES, optimum, puzzle, puzzles

import bbqp
from bbqp._native import _base, _exact
from bbqp._proofs import part as part_module
from bbqp._proofs.block import Block, within
from bbqp._proofs.part import Part
from bbqp._proofs.plan import Plan
from bbqp._system.threads import ThreadPool


def leaves_of(plan, goal, split=1, share=0, shares=1, nodes=10**6, most=500):
    walk, found = _exact.TreeWalk(plan.tree, split, share, shares), []
    while not walk.finished:
        found += map(tuple, walk.advance(plan.needs(goal), nodes, most).tolist())
    return found


def engine_values(block, x):
    return np.maximum(x @ block.dense() + block.d, 0).sum(axis=1) + x @ block.c


def every_x(m):
    return np.arange(2**m)[:, None] >> np.arange(m) & 1


@pytest.mark.parametrize("family", FAMILIES)
def test_any_plan_keeps_an_optimum(family):
    rng = np.random.default_rng(0)
    for case in puzzles(family, 80):
        block = Block.of(case.problem)
        m = block.shape[0]
        best = engine_values(block, every_x(m)).max()
        circle, tail = np.split(rng.permutation(m), [rng.choice([m, rng.integers(1, m + 1)])])
        plan = Plan(block, circle, tail, rng.choice([0, 0.5]))
        plan.quotas[: plan.starts] += rng.choice([0, 0.3]) * rng.normal(0, plan.noise, plan.starts)
        leaves = np.array(leaves_of(plan, best), np.uint8)
        assert engine_values(block, plan.solutions(leaves)).max() == best


def plan_for(Q):
    return Plan(Block.of(bbqp.Problem(Q)), np.arange(len(Q)), np.arange(0), 0.5)


def test_the_leaves_are_the_solutions_that_reach_the_goal():
    Q, x = random_matrix(14, 30), every_x(14)
    values, plan = np.maximum(x @ Q, 0).sum(axis=1), plan_for(Q)
    goal = np.sort(values)[-300]
    found = plan.solutions(np.array(leaves_of(plan, goal), np.uint8))
    assert set(map(tuple, found)) == set(map(tuple, x[values >= goal]))


@pytest.mark.parametrize("split", [1, 2, 4])
def test_slices_and_shares_lose_and_repeat_nothing(split):
    Q = random_matrix(18, 25)
    plan, goal = plan_for(Q), 0.9 * bbqp.solve(Q, steps=500, seed=0).value
    whole = leaves_of(plan, goal)
    shares = [leaves_of(plan, goal, split, share, 3, nodes=7, most=2) for share in range(3)]
    assert all(shares)
    assert sorted(leaf for share in shares for leaf in share) == sorted(whole)


def test_the_estimate_is_close_to_the_count():
    plan = plan_for(random_matrix(30, 30))
    goal = bbqp.solve(random_matrix(30, 30), steps=2000, seed=0).value * 0.9
    counted = plan.tree.estimate(plan.needs(goal), 10**5).sum()  # a sample that misses nothing
    assert counted > 5000
    assert 0.5 < plan.estimate(goal).sum() / counted < 2


def test_every_kernel_set_walks_the_same_tree():
    code = """
        import numpy as np, bbqp
        from bbqp._proofs.block import Block
        from bbqp._proofs.plan import Plan
        Q = np.random.default_rng(0).integers(-100, 101, (28, 37), dtype=np.int32)
        block = Block.of(bbqp.Problem(Q))
        print(Plan(block, np.arange(28), np.arange(0), 0.5).estimate(6000).tolist())
    """
    expected = str(plan_for(random_matrix(28, 37)).estimate(6000).tolist())
    for name in _base.available_kernels():
        assert run_python(code, BBQP_KERNELS=name).strip() == expected


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("workers", [1, 3])
def test_a_part_closes_from_nothing_and_its_bound_always_holds(family, workers, monkeypatch):
    # Scaled down, so that a small problem is shared out and climbs several rungs.
    monkeypatch.setattr(part_module, "_FIRST_RUNG_SECONDS", 1e-7)
    monkeypatch.setattr(part_module, "_ROUND_SECONDS", 1e-5)
    case = puzzle(family, 15, 13, seed=workers)
    part = Part(Block.of(case.problem), np.arange(15), np.arange(13))
    with ThreadPool() as pool:
        bounds = [part.bound for _ in part.close_in(pool, workers)]
    x, y = np.zeros(15, np.int64), np.zeros(13, np.int64)
    part.write(x, y)
    assert part.closed
    assert min(bounds, default=math.inf) >= part.value == part.bound
    assert case.problem.value(x, y) == pytest.approx(optimum(*case[1:]), rel=1e-12)


def test_the_bound_falls_by_stages_on_the_way(monkeypatch):
    monkeypatch.setattr(part_module, "_FIRST_RUNG_SECONDS", 1e-6)
    Q = random_matrix(40, 40)
    part, best = Part(Block.of(bbqp.Problem(Q)), np.arange(40), np.arange(40)), bbqp.solve_exact(Q)
    part.offer(best.x, best.y)
    with ThreadPool() as pool:
        bounds = sorted({part.bound for _ in part.close_in(pool, 1)})
    assert best.value == part.bound < bounds[0] < bounds[1] < 1.5 * best.value < bounds[-1]


def test_a_proof_that_was_underestimated_still_lowers_the_bound(monkeypatch):
    problem = bbqp.Problem(np.random.default_rng(0).integers(-9, 10, (97, 97)))
    whole = Part(Block.of(problem), np.arange(97), np.arange(97))
    first, estimate = whole.bound, Plan.estimate
    monkeypatch.setattr(
        Plan,
        "estimate",
        lambda plan, goal: estimate(plan, goal) * (goal > whole.value + 9 or 1e-30),
    )
    best = bbqp.solve(problem, steps=3000, seed=0)
    whole.offer(best.x, best.y)
    with ThreadPool() as pool:
        for _ in within(0.6, whole.close_in(pool, 1)):
            pass
    assert best.value < whole.bound < first
