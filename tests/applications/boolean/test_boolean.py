import functools
import itertools
from time import perf_counter

import numpy as np
import pandas as pd
import pytest
from processes import SLACK
from scipy import sparse

import bbqp
from bbqp._applications.boolean import table
from bbqp._applications.boolean.blocks import NO_BLOCKS
from bbqp._applications.boolean.worths import as_worths
from bbqp._applications.words import unpacked
from bbqp._native import _boolean


def patterns(size):
    return np.array(list(itertools.product((0, 1), repeat=size)))


def wrong(H, U, V):
    return np.nansum(abs(H - (U @ V > 0)))


def brute_force(H, rank):
    covers = patterns(rank) @ patterns(rank * H.shape[1]).reshape(-1, rank, H.shape[1]) > 0
    return np.nansum(abs(H[:, None, None] - covers), axis=3).min(axis=2).sum(axis=0).min()


def planted(m, n, rank, density, noise, seed):
    rng = np.random.default_rng(seed)
    clean = (rng.random((m, rank)) < density) @ (rng.random((rank, n)) < density)
    flipped = rng.random((m, n)) < noise
    return (clean ^ flipped).astype(int), flipped.sum()


def engine_for(worths, row_weights, column_weights, rank, *, listed):
    def lines(weights, cells):
        if listed:
            cells = sparse.csr_array(cells + 1)
            cells.data -= 1
        return table.as_lines(cells, weights)

    return lines(row_weights, worths), lines(column_weights, worths.T), rank


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize(("m", "n", "rank"), [(5, 7, 1), (70, 130, 4), (9, 64, 70), (200, 6, 3)])
@pytest.mark.parametrize("prices", [(1, 1), (3, 7)])
def test_the_maintained_gains_equal_their_definition(m, n, rank, listed, prices):
    rng = np.random.default_rng(0)
    worths, a, b = (
        rng.integers(-1, 2, (m, n), np.int8),
        rng.integers(1, 4, m),
        rng.integers(1, 4, n),
    )
    factors = _boolean.BooleanFactors(*engine_for(worths, a, b, rank, listed=listed), prices)
    worths = np.where(worths > 0, prices[0], prices[1] * worths)
    kept = 0
    for trial in range(12):
        for side in rng.integers(2, size=max(m, n, rank * 2)):
            factors.flip_one(side, rng.integers(rank), rng.integers((m, n)[side]))
        if trial % 3:
            factors.decide(trial % 3 == 1)
            assert trial % 3 == 1 or factors.value == kept
            kept = factors.value
        U = unpacked(factors.members(False), m).T.astype(int)
        V = unpacked(factors.members(True), n).astype(int)
        assert factors.value == a @ (worths * (U @ V > 0)) @ b
        for f in range(rank):
            left = worths * (np.outer(U[:, f], V[f]) == U @ V)
            assert (factors.gains(False)[f] == left @ (b * V[f])).all()
            assert (factors.gains(True)[f] == (a * U[:, f]) @ left).all()


@pytest.mark.parametrize("rank", [5, 70])
def test_the_path_does_not_depend_on_the_slices(rank):
    cells = table.Table(as_worths("H", planted(90, 100, 5, 0.3, 0.1, seed=0)[0]))
    given = NO_BLOCKS.bits(cells.shape)
    whole, sliced = (_boolean.FactorWalk(*cells.lines, rank, given, False, 7) for _ in range(2))
    whole.advance(2**60, 100, 2**60)
    while sliced.steps < 100:
        sliced.advance(50, 100, 2**60)
    assert whole.best_value == sliced.best_value
    assert all(map(np.array_equal, whole.best_factors(), sliced.best_factors()))


@pytest.mark.usefixtures("storage")
def test_agrees_with_brute_force():
    rng = np.random.default_rng(0)
    for trial in range(36):
        rank = 1 + trial % 3
        H = (rng.random((rng.integers(1, 10), (8, 5, 4)[rank - 1])) < rng.uniform(0.3, 0.7)) * 1.0
        H[rng.random(H.shape) < 0.2 * (trial % 2)] = np.nan
        best, H = brute_force(H, rank), H.T if trial % 4 == 0 else H
        result = bbqp.factorize(
            sparse.csr_array(H) if trial % 5 == 0 else H, rank, steps=400, seed=0
        )
        assert (result.U.shape, result.V.shape) == ((len(H), rank), (rank, H.shape[1]))
        assert result.error == wrong(H, result.U, result.V) == best
        assert (result.reconstruct() == (result.U @ result.V > 0)).all()


def test_planted_factors_are_recovered():
    H, noise = planted(300, 200, 12, 0.15, 0.05, seed=0)
    result = bbqp.factorize(H, 12, target=noise, steps=5000, seed=0)
    assert result.stop_reason == "target"
    assert result.error == wrong(H, result.U, result.V) <= noise


def test_blocks_are_found_in_a_large_sparse_table():
    rng, size = np.random.default_rng(0), 50_000
    u, v = rng.integers(size, size=(2, 100_000))
    for _ in range(3):
        u = np.append(u, np.repeat(rng.choice(size, 30, replace=False), 20))
        v = np.append(v, np.tile(rng.choice(size, 20, replace=False), 30))
    H = sparse.coo_array((np.ones(len(u), bool), (u, v)), (size, size))
    result = bbqp.factorize(H, 3, target=H.tocsr().nnz - 1800, steps=500, seed=0)
    assert result.stop_reason == "target"
    assert result.U.sum(axis=0).tolist() == [30] * 3


def test_a_rank_that_covers_every_distinct_line_is_exact_at_once():
    H = np.repeat(np.random.default_rng(0).integers(2, size=(90, 6)), 5, axis=1)
    for given in (H, H.T):
        result = bbqp.factorize(given, 8, seconds=100)
        assert (result.error, result.optimal, result.stop_reason) == (0, True, "optimal")
        assert (result.reconstruct() == given).all()


def test_every_kind_of_missing_entry_costs_nothing():
    H = np.array([[1, 1, 0], [1, np.nan, 0], [0, 0, np.nan]])
    for given in (H, pd.DataFrame(H).astype("Int64"), np.ma.masked_invalid(H), sparse.csr_array(H)):
        result = bbqp.factorize(given, steps=50)
        assert result.error == 0
        assert result.reconstruct()[1, 1] == 1


@pytest.mark.parametrize(
    ("H", "rank", "message"),
    [
        ([[0, 2]], 1, "H: expected only 0, 1 and NaN.*got 2"),
        ([[1]], 0, "rank"),
        ([[1]], 1.5, "rank"),
    ],
)
def test_bad_input_is_named(H, rank, message):
    with pytest.raises(ValueError, match=message):
        bbqp.factorize(H, rank)


@pytest.fixture(params=[False, True], ids=["bits", "lists"])
def storage(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(table, "_is_full", lambda count, cells: False)


@pytest.mark.usefixtures("storage")
def test_from_below_agrees_with_brute_force():
    rng = np.random.default_rng(0)
    for trial in range(24):
        rank = 1 + trial % 2
        H = (rng.random((rng.integers(2, 10), 5)) < 0.7) * 1.0
        H[rng.random(H.shape) < 0.1] = np.nan
        covers = patterns(rank) @ patterns(rank * 5).reshape(-1, rank, 5) > 0
        costs = np.nan_to_num(H[:, None, None] - covers)
        best = np.where(costs < 0, 100, costs).sum(axis=3).min(axis=2).sum(axis=0).min()
        result = bbqp.factorize(H, rank, from_below=True, steps=400, seed=0)
        assert result.error == wrong(H, result.U, result.V) == best
        assert not result.reconstruct()[H == 0].any()


@pytest.mark.usefixtures("storage")
@pytest.mark.parametrize("from_below", [False, True])
def test_a_high_rank_beats_the_best_single_columns(from_below):
    H = planted(200, 70, 30, 0.1, 0.03, seed=1)[0]
    result = bbqp.factorize(H, 55, from_below=from_below, steps=1500, seed=0, workers=2)
    assert result.error == wrong(H, result.U, result.V) < np.sort(H.sum(axis=0))[:15].sum()
    assert not (from_below and result.reconstruct()[H == 0].any())
    assert (np.diff(result.U.sum(axis=0) * result.V.sum(axis=1)) <= 0).all()


def test_the_boolean_rank_is_enough_for_no_error():
    H = planted(300, 200, 90, 0.02, 0, seed=0)[0]
    rank = bbqp.biclique_cover(H, steps=20, seed=0).rank
    result = bbqp.factorize(H, rank, steps=4 * rank, seed=0)
    assert (result.error, result.stop_reason) == (0, "optimal")


@pytest.mark.parametrize("rank", [3999, 4000])
def test_the_time_limit_holds_at_any_rank(rank):
    H, started = sparse.eye_array(4000), perf_counter()
    result = bbqp.factorize(H, rank, seconds=0.3, workers=1)
    assert perf_counter() - started < 0.35 + SLACK
    assert result.error == 4000 - result.V.sum() >= 4000 - rank


@pytest.mark.parametrize("from_below", [False, True])
def test_a_start_is_kept_or_improved(from_below):
    H = np.repeat(planted(60, 50, 9, 0.2, 0.05, seed=0)[0], 2, axis=0)
    fit = functools.partial(bbqp.factorize, H, from_below=from_below, seed=0)
    start = fit(6, steps=300)
    for initial in (start, (start.U > 0, sparse.csr_array(start.V))):
        assert fit(6, initial=initial, steps=0).error == start.error
        assert fit(8, initial=initial, steps=2).error < start.error
    assert fit(1, initial=fit(1, steps=50), steps=0).error == fit(1, steps=50).error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial": 3}, "initial: expected a factorization or a pair"),
        ({"initial": (np.ones((3, 1)), np.ones((1, 2)))}, r"shapes \(2, k\) and \(k, 2\), got \(3"),
        ({"initial": (np.eye(2), np.eye(2))}, "initial: expected at most 1 factors.*got 2"),
        ({"initial": ([[1], [-1]], [[1, 1]])}, "initial U: expected only 0 and 1, got -1"),
        ({"initial": ([[1], [1]], [[1, 1]]), "from_below": True}, "cover no zero.*cover 2"),
        ({"from_below": "yes"}, "from_below: expected True or False"),
    ],
)
def test_a_start_that_does_not_fit_is_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bbqp.factorize(np.eye(2), **options)


def test_a_callback_does_not_change_a_seeded_answer():
    H = np.random.default_rng(3).random((7, 5)) < 0.5
    for seed in range(40):
        plain, watched = (
            bbqp.factorize(H, 3, seed=seed, steps=40, callback=callback)
            for callback in (None, lambda result: None)
        )
        assert (plain.U == watched.U).all()
