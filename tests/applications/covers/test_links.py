"""Covers with few links, a cost on links, and limits on the size of a block."""

import functools
import itertools
import math
import pickle
from time import perf_counter

import numpy as np
import pytest
from processes import SLACK
from scipy import sparse

import bbqp
from bbqp._applications.covers import biclique_cover as front_end
from bbqp._applications.covers import links as link_search

GOALS = [{"link_cost": 0.5}, {"max_rows": 7}, {"max_rows": 9, "max_cols": 4, "link_cost": 1}]


def subsets(size, most):
    sizes = range(1, min(most or size, size) + 1)
    return [list(each) for k in sizes for each in itertools.combinations(range(size), k)]


def brute_force(H, link_cost=0, max_rows=None, max_cols=None):
    """The least (blocks + link_cost × links, links), from every block within the limits."""
    bit, blocks = np.where(H == 1, 2 ** np.arange(H.size).reshape(H.shape), 0), []
    for rows, cols in itertools.product(subsets(len(H), max_rows), subsets(H.shape[1], max_cols)):
        if (H[rows][:, cols] != 0).all():
            blocks.append((int(bit[rows][:, cols].sum()), len(rows) + len(cols)))

    @functools.cache
    def least(left):
        rests = [(least(left & ~held), size) for held, size in blocks if held & left & -left]
        costs = ((value + 1 + link_cost * size, count + size) for (value, count), size in rests)
        return min(costs, default=(0, 0))

    return least(int(bit.sum()))


def check(H, cover, link_cost=0, max_rows=None, max_cols=None):
    """Returns its cost."""
    U, V = cover.U, cover.V
    assert np.nansum(abs(H - (U @ V > 0))) == 0
    assert U.sum(axis=0).max(initial=0) <= (max_rows or math.inf)
    assert V.sum(axis=1).max(initial=0) <= (max_cols or math.inf)
    assert (cover.rank, cover.links) == (len(V), U.sum() + V.sum())
    assert cover.lower_bound <= cover.rank
    assert cover.trace[-1][1] == cover.rank + link_cost * cover.links
    return cover.trace[-1][1], cover.links


def access_list(seed, users=120, permissions=90, roles=14):
    rng = np.random.default_rng(seed)
    H = (rng.random((users, roles)) < 0.15) @ (rng.random((roles, permissions)) < 0.2)
    return H[rng.integers(users, size=2 * users)] * 1


@pytest.mark.parametrize("merged", [False, True])
def test_costs_and_bounds_agree_with_brute_force(monkeypatch, merged):
    if merged:
        monkeypatch.setattr(front_end, "_MOST_UNMERGED", 0)
        monkeypatch.setattr(link_search, "_places", lambda entries: np.zeros(0, np.int32))
    rng, proved = np.random.default_rng(0), 0
    for trial in range(120):
        H = (rng.random(rng.integers(1, 5, 2)) < rng.uniform(0.4, 0.95)) * 1.0
        H[rng.random(H.shape) < 0.15 * (trial % 2)] = np.nan
        limits = {name: int(rng.integers(4)) or None for name in ("max_rows", "max_cols")}
        goal = limits | {"link_cost": [0, 0, 0.25, 1, 4][trial % 5]}
        given = sparse.csr_array(H) if trial % 7 == 0 else H
        cover = bbqp.biclique_cover(given, **goal, steps=2, seed=0)
        cost, least = check(H, cover, **goal), brute_force(H, **goal)
        assert cover.lower_bound <= brute_force(H, **limits)[0]
        assert cost[0] == least[0] or (merged and not cover.optimal)
        assert cost[1] == least[1] or merged or goal["link_cost"]
        proved += cover.optimal
    assert proved > 60


def test_the_fewest_blocks_come_with_nearly_the_fewest_links():
    rng, excess = np.random.default_rng(1), 0
    for _ in range(15):
        H = (rng.random((4, 5)) < 0.7) * 1
        (blocks, links), least = check(H, bbqp.biclique_cover(H, seed=0)), brute_force(H)
        assert blocks == least[0]
        excess += links - least[1]
    assert 0 <= excess <= 2


def test_equal_lines_may_need_different_blocks():
    cover = bbqp.biclique_cover(np.ones((3, 3)), max_rows=2, max_cols=2, seed=0)
    assert (cover.rank, cover.optimal) == (3, True)


def test_nested_roles_are_split_only_where_links_cost_enough():
    H = np.hstack([np.ones((6, 20), int), np.eye(6, dtype=int)])
    plain, cheap, dear = (
        bbqp.biclique_cover(H, link_cost=cost, steps=4, seed=0) for cost in (0, 0.001, 1)
    )
    assert (plain.rank, plain.links, plain.optimal) == (cheap.rank, cheap.links, True)
    assert (plain.rank, plain.links, dear.rank, dear.links) == (6, 132, 7, 38)
    assert (dear.lower_bound, dear.optimal, cheap.optimal) == (6, False, False)


@pytest.mark.parametrize("goal", [{}, *GOALS])
def test_more_steps_do_better_repeatably_and_leave_no_needless_link(goal):
    H = access_list(0)
    none, first, second = (
        bbqp.biclique_cover(H, **goal, steps=steps, seed=0, workers=2) for steps in (0, 12, 12)
    )
    assert check(H, first, **goal) < check(H, none, **goal)
    assert first.blocks == second.blocks == pickle.loads(pickle.dumps(first)).blocks
    if "max_rows" not in goal:
        alone = first.U @ first.V == 1
        assert (alone @ first.V.T)[first.U > 0].all()
        assert (first.U.T @ alone)[first.V > 0].all()


def test_limits_that_do_not_bind_cost_neither_the_proof_nor_the_time():
    H = access_list(1)
    cover = bbqp.biclique_cover(H, max_rows=200, max_cols=80, seconds=100, seed=0)
    assert (cover.rank, cover.stop_reason) == (bbqp.biclique_cover(H).rank, "optimal")


def test_a_block_of_one_cell_each():
    H = access_list(2, 30, 20)
    cover = bbqp.biclique_cover(H, max_rows=1, max_cols=1)
    assert check(H, cover, 0, 1, 1) == (H.sum(), 2 * H.sum())
    assert cover.optimal


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(("limit", "value"), [("seconds", 0), ("seconds", 0.15), ("stall", 0.03)])
def test_every_limit_gives_a_cover_within_the_sizes(goal, limit, value):
    H, started = access_list(3), perf_counter()
    cover = bbqp.biclique_cover(H, **goal, **{limit: value}, workers=2)
    assert limit != "seconds" or perf_counter() - started < 1.1 * value + 0.02 + SLACK
    assert (cover.stop_reason, cover.optimal) == (limit, False)
    check(H, cover, **goal)


@pytest.mark.parametrize("goal", GOALS)
def test_ctrl_c_and_the_target_keep_the_sizes(goal):
    H, seen = access_list(3), []

    def interrupt(best):
        seen.append(check(H, best, **goal)[0])
        if len(seen) == 2:
            raise KeyboardInterrupt

    with pytest.raises(bbqp.Interrupted) as caught:
        bbqp.biclique_cover(H, **goal, steps=50, seed=0, callback=interrupt)
    assert check(H, caught.value.result, **goal)[0] == seen[-1] < seen[0]
    cover = bbqp.biclique_cover(H, **goal, steps=50, seed=0, target=seen[-1])
    assert (cover.stop_reason, cover.trace[-1][1] <= seen[-1]) == ("target", True)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 2)])
@pytest.mark.parametrize("entry", [0, 1, np.nan])
def test_degenerate_tables(shape, entry):
    H, goal = np.full(shape, entry), {"link_cost": 1, "max_rows": 1}
    cover = bbqp.biclique_cover(H, **goal)
    assert (check(H, cover, **goal), cover.optimal) == (brute_force(H, **goal), True)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *itertools.product(["link_cost"], [-1, math.inf, math.nan, "1", None]),
        *itertools.product(["max_rows", "max_cols"], [0, -2, 1.5, math.inf, True]),
    ],
)
def test_a_wrong_cost_or_limit_is_named(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name}: expected"):
        bbqp.biclique_cover([[1]], **{name: value})
