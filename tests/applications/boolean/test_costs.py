"""Costs of wrong entries, and what a factorization promises at any budget."""

import dataclasses
import itertools
import math
import pickle

import numpy as np
import pytest
from scipy import sparse

import bbqp
from bbqp._applications.boolean import table, worths
from bbqp._applications.boolean.blocks import Blocks


def patterns(size):
    return np.array(list(itertools.product((0, 1), repeat=size)))


def cost_of(H, covered, cost):
    return (~covered & (H == 1)) + cost * (covered & (H == 0))


def brute_force(H, rank, cost):
    covers = patterns(rank) @ patterns(rank * H.shape[1]).reshape(-1, rank, H.shape[1]) > 0
    return cost_of(H[:, None, None], covers, cost).sum(axis=3).min(axis=2).sum(axis=0).min()


def left_by_the_fullest_lines(H, rank):
    H = H.copy()
    for _ in range(rank):
        lines = H if H.sum(axis=1).max() >= H.sum(axis=0).max() else H.T
        lines[lines.sum(axis=1).argmax()] = 0
    return H.sum()


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("cost", [0, 1e-12, 1 / 3, 0.7, math.sqrt(2), 3, 1e15])
def test_costs_agree_with_brute_force(monkeypatch, cost, listed):
    if listed:
        monkeypatch.setattr(table, "_is_full", lambda count, cells: False)
    rng = np.random.default_rng(0)
    for trial in range(10):
        rank = 1 + trial % 2
        H = (rng.random((rng.integers(3, 10), 5)) < 0.55) * 1.0
        H[rng.random(H.shape) < 0.1] = np.nan
        result = bbqp.factorize(H, rank, false_positive_cost=cost, steps=2000, seed=0)
        covered = result.U @ result.V > 0
        assert result.error == cost_of(H, covered, 1).sum()
        assert result.cost == result.trace[-1][1] == pytest.approx(cost_of(H, covered, cost).sum())
        assert result.cost == pytest.approx(brute_force(H, rank, cost), rel=1e-6, abs=1e-7)
        assert not result.optimal or result.cost == pytest.approx(brute_force(H, rank, cost), 1e-14)


@pytest.mark.parametrize("rank", [1, 4])
@pytest.mark.parametrize("cost", [0.3, math.pi / 4, 2])
def test_the_target_is_a_cost(rank, cost):
    H = np.random.default_rng(0).random((70, 80)) < 0.5
    limits = {"false_positive_cost": cost, "steps": 300, "seed": 0}
    target = bbqp.factorize(H, rank, **limits).cost + 3
    result = bbqp.factorize(H, rank, **limits, target=target)
    assert (result.stop_reason, result.cost <= target) == ("target", True)


def test_a_start_that_covers_a_dear_zero_is_left():
    start = np.ones((3, 1)), np.ones((1, 3))
    result = bbqp.factorize(np.tri(3), 2, false_positive_cost=1e15, initial=start, steps=50)
    assert (result.cost, result.error) == (1, 1)


@pytest.mark.parametrize("cost", [-1, math.inf, math.nan, "1", None])
def test_a_wrong_cost_is_named(cost):
    with pytest.raises((ValueError, TypeError), match=r"^false_positive_cost: expected"):
        bbqp.factorize([[1]], false_positive_cost=cost)


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sparse.csr_array])
@pytest.mark.parametrize("limit", ["steps", "seconds"])
def test_no_budget_is_worse_than_the_fullest_lines(form, limit):
    rng = np.random.default_rng(0)
    for trial in range(30):
        m, n = (400, 300) if trial % 10 == 0 else rng.integers(2, 14, 2)
        H = rng.random((m, n)) < 3 / np.outer(*(rng.permutation(k) + 1 for k in (m, n))) ** 0.7
        rank = int(rng.integers(1, min(m, n, 30)))
        result = bbqp.factorize(form(H), rank, **{limit: 0})
        assert result.error == (result.reconstruct() != H).sum()
        assert result.error <= left_by_the_fullest_lines(H, rank)
        assert result.error <= H.sum() - max(np.sort(H.sum(k))[-rank:].sum() for k in (0, 1))


@pytest.mark.parametrize("band", [False, True])
def test_a_higher_rank_does_better_in_the_same_steps(band):
    H = np.tri(400) - band * np.tri(400, k=-120)
    low, high = (bbqp.factorize(H, rank, steps=60, seed=0).error for rank in (6, 60))
    assert high < low / 4


def test_a_high_rank_gets_past_a_first_factor_that_covers_everything():
    H = np.random.default_rng(0).random((500, 500)) < 0.62
    low, high = (bbqp.factorize(H, rank, steps=80, seed=0).error for rank in (3, 100))
    assert high < min(low, (~H).sum())


def test_every_way_of_counting_errors_agrees():
    rng = np.random.default_rng(0)
    cells = rng.integers(-1, 2, (300, 200), np.int8)
    U, V = rng.random((300, 400)) < 0.3, rng.random((400, 200)) < 0.004
    for U_, V_ in ((U, V), (U[:, :70], V[:70]), (U[:, :3], ~V[:3])):
        held, blocks = cells[U_ @ V_], Blocks.of_arrays(U_, V_)
        expected, listed = ((held > 0).sum(), (held < 0).sum()), worths.as_sparse(cells)
        assert worths.covered(cells, blocks) == worths.covered(listed, blocks) == expected
        assert worths._covered_by_codes(listed, blocks) == expected


@pytest.mark.parametrize("steps", [2, 5, 12])
def test_a_high_rank_begins_as_a_low_one_does(steps):
    H = np.tri(700)
    for seed in range(3):
        low, high = (bbqp.factorize(H, rank, steps=steps, seed=seed).error for rank in (12, 70))
        assert high <= low


def test_a_search_that_ends_at_a_rounded_cost_says_why():
    H = np.random.default_rng(0).random((6, 20)) < 0.6
    result = bbqp.factorize(H, 1, false_positive_cost=math.pi, seconds=5)
    assert (result.optimal, result.stop_reason) == (False, "stall")


def test_the_dense_factors_are_built_only_when_they_are_used():
    H = sparse.random_array((3000, 2000), density=0.001, rng=0).astype(bool)
    result = bbqp.factorize(H, 40, steps=5, seed=0)
    assert "rank 40 of 3000×2000" in repr(result)
    stored = pickle.dumps(result)
    assert len(stored) < 20_000
    for same in pickle.loads(stored), dataclasses.replace(result), result:
        assert (same.U.shape, same.V.shape, same.U is same.U) == ((3000, 40), (40, 2000), True)
        assert (same.reconstruct() != H.toarray()).sum() == result.error
    assert not hasattr(result, "W")
