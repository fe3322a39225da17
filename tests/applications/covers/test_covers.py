import functools
import itertools
import pickle
from time import perf_counter

import numpy as np
import pandas as pd
import pytest
from processes import SLACK
from scipy import sparse

import bbqp
from bbqp._applications.boolean.entries import Entries, count_of
from bbqp._applications.boolean.reduction import CoverKernel, CoverReduction
from bbqp._applications.boolean.worths import as_worths
from bbqp._applications.covers.parts import Parts
from bbqp._applications.covers.sperner import coded_cover
from bbqp._native import _boolean


def brute_force(H):
    """The Boolean rank, by trying every maximal block that holds the first uncovered one."""
    ones = np.argwhere(H == 1)
    blocks = set()
    for rows in itertools.product((False, True), repeat=len(H)):
        columns = (H[np.array(rows, bool)] != 0).all(axis=0)
        held = (H[:, columns] != 0).all(axis=1)[ones[:, 0]] & columns[ones[:, 1]]
        blocks.add(sum(1 << int(k) for k in np.flatnonzero(held)))

    @functools.cache
    def fewest(left):
        return left and 1 + min(fewest(left & ~block) for block in blocks if block & left & -left)

    return fewest(2 ** len(ones) - 1)


def random_table(rng, shape, gaps):
    H = (rng.random(shape) < rng.uniform(0.3, 0.85)) * 1.0
    H[rng.random(shape) < gaps] = np.nan
    return H


def entries_of(H):
    rows, columns = (H != 0).nonzero()
    return Entries(rows, columns, (H[rows, columns] == 1).astype(np.int8), H.shape)


def compatible(H, entries, chosen):
    allowed = H[entries.rows[chosen]][:, entries.columns[chosen]] != 0
    return allowed & allowed.T


def check(H, cover):
    assert (cover.U.shape, cover.V.shape) == ((len(H), cover.rank), (cover.rank, H.shape[1]))
    assert (cover.reconstruct() == (cover.U @ cover.V > 0)).all()
    assert np.nansum(abs(H - cover.reconstruct())) == 0
    assert cover.lower_bound <= cover.rank == cover.trace[-1][1] == len(cover.blocks)
    assert cover.optimal == (cover.lower_bound == cover.rank)


def test_small_tables_get_their_boolean_rank_and_its_proof():
    rng = np.random.default_rng(0)
    for trial in range(150):
        shape = (6, 6) if trial % 2 else rng.integers(1, 7, 2)
        H = random_table(rng, shape, 0.15 * (trial % 3 == 0))
        cover = bbqp.biclique_cover(sparse.csr_array(H) if trial % 5 == 0 else H, steps=50, seed=0)
        check(H, cover)
        assert cover.rank == cover.lower_bound == brute_force(H)
        assert cover.stop_reason == "optimal"


@pytest.mark.parametrize(("size", "rank"), [(3, 3), (4, 4), (6, 4), (7, 5), (10, 5)])
def test_crowns_need_the_exact_search(size, rank):
    """Their fooling sets have three ones, and their ranks follow from Sperner's theorem."""
    cover = bbqp.biclique_cover(1 - np.eye(size), steps=500, seed=0)
    assert (cover.rank, cover.optimal) == (rank, True)


def test_independent_parts_are_proved_one_by_one():
    H = sparse.block_diag([sparse.coo_array(1 - np.eye(6))] * 60).toarray()
    H[0] = 1  # connects them, but changes little
    cover = bbqp.biclique_cover(H, steps=500, seed=0)
    check(H, cover)
    assert (cover.rank, cover.optimal) == (240, True)


def test_the_reductions_keep_the_rank_wherever_they_stop():
    rng = np.random.default_rng(1)
    for trial in range(150):
        H = random_table(rng, (5, 6), 0.1 * (trial % 2))
        reduction = CoverReduction(entries_of(H))
        reduction.reducer.advance(rng.choice([300, 1000, 2**40]))
        kernel = CoverKernel(reduction)
        left, entries = np.zeros(kernel.entries.shape), kernel.entries
        left[entries.rows, entries.columns] = np.where(entries.worths, 1, np.nan)
        assert kernel.forced + brute_force(left) == brute_force(H)
        blocks = kernel.blocks(entries.by_lines(np.ones(len(left), bool)))
        U, V = blocks.arrays(blocks.count, H.shape)
        assert np.nansum(abs(H - (U @ V > 0))) == 0
        assert blocks.count == kernel.forced + len(left)


def test_the_searches_keep_their_promises_on_wide_tables():
    rng = np.random.default_rng(2)
    for trial in range(10):
        H = random_table(rng, (20, 90) if trial % 2 else (70, 25), 0.1)
        H[rng.random(H.shape) < trial / 12] = 0
        entries = entries_of(H).narrowed(H[H != 0] == 1)[0]
        H = H[(H == 1).any(axis=1)][:, (H == 1).any(axis=0)]
        fooling = _boolean.FoolingSearch(entries.lines[0], H.shape[1], trial)
        greedy, classes = (
            _boolean.IteratedGreedy(*entries.lines, entries.rows, trial),
            Parts(entries).classes,
        )
        greedy.restart(classes, count := count_of(classes))
        assert count <= min(H.shape)
        for _ in range(5):
            fooling.advance(50_000)
            chosen = fooling.best()
            assert entries.worths[chosen].all()
            assert compatible(H, entries, chosen).sum() == len(chosen) > 1
            greedy.advance(200_000)
            assert count >= (count := greedy.count) == count_of(greedy.classes)
            assert ((greedy.classes >= 0) == entries.worths).all()
            assert all(compatible(H, entries, greedy.classes == k).all() for k in range(count))


@pytest.mark.parametrize("workers", [1, 2])
def test_planted_blocks_are_recovered_repeatably(workers):
    rng = np.random.default_rng(0)
    H = (rng.random((200, 30)) < 0.18) @ (rng.random((30, 200)) < 0.18) * 1
    first, second = (
        bbqp.biclique_cover(H, target=30, steps=300, seed=0, workers=workers) for _ in range(2)
    )
    check(H, first)
    assert first.rank <= 30
    assert first.blocks == second.blocks


def test_a_large_sparse_table_stays_sparse():
    rng = np.random.default_rng(0)
    H = sparse.coo_array((np.ones(3000, bool), rng.integers(10**6, size=(2, 3000))), (10**6,) * 2)
    cover = bbqp.biclique_cover(H, steps=100)
    assert cover.optimal
    held = {cell for rows, columns in cover.blocks for cell in itertools.product(rows, columns)}
    assert held == set(zip(H.row, H.col, strict=True))


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (1, 1), (3, 2)])
@pytest.mark.parametrize("entry", [0, 1, np.nan])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_degenerate_tables(shape, entry, form):
    H = np.full(shape, entry)
    cover = bbqp.biclique_cover(form(H))
    check(H, cover)
    assert (cover.rank, cover.stop_reason) == ((H == 1).any(), "optimal")


def test_answers_are_in_the_users_labels_and_pickle():
    frame = pd.DataFrame([[1, 1, 0], [1, 1, 0], [0, 0, 1]], ["ann", "bob", "cy"], ["r", "w", "x"])
    cover = pickle.loads(pickle.dumps(bbqp.biclique_cover(frame)))
    assert cover.blocks == [(["ann", "bob"], ["r", "w"]), (["cy"], ["x"])]
    assert (cover.row_labels, cover.col_labels) == (["ann", "bob", "cy"], ["r", "w", "x"])
    assert repr(cover).startswith("<Cover: rank 2 (optimal) of 3×3")


HARD = (np.random.default_rng(0).random((150, 200)) < 0.95) * 1


@pytest.mark.parametrize(
    ("limit", "value"), [("seconds", 0), ("steps", 0), ("stall", 0), ("seconds", 0.2), ("steps", 9)]
)
def test_a_search_that_is_cut_short_gives_a_cover_and_claims_nothing(limit, value):
    started = perf_counter()
    cover = bbqp.biclique_cover(HARD, **{limit: value}, workers=2)
    assert limit != "seconds" or perf_counter() - started < value + SLACK
    assert (cover.stop_reason, cover.optimal) == (limit, False)
    check(HARD, cover)


def test_ctrl_c_keeps_the_best_cover():
    def interrupt(best):
        if best.rank < 150:
            raise KeyboardInterrupt

    with pytest.raises(bbqp.Interrupted) as caught:
        bbqp.biclique_cover(HARD, steps=100, workers=2, callback=interrupt)
    check(HARD, caught.value.result)
    assert caught.value.result.rank < 150


def test_bad_input_is_named():
    with pytest.raises(ValueError, match=r"H: expected only 0, 1 and NaN.*got 2"):
        bbqp.biclique_cover([[0, 2]])
    with pytest.raises(TypeError, match="timeout: unexpected keyword"):
        bbqp.biclique_cover([[1]], timeout=1)


def test_a_large_crown_gets_its_code_and_the_proof():
    rng = np.random.default_rng(0)
    H = 1 - np.eye(1000, dtype=int)[rng.permutation(1000)]
    cover = bbqp.biclique_cover(H, seconds=1 + SLACK)
    assert (cover.rank, cover.optimal) == (13, True)
    assert (cover.reconstruct() == H).all()


def test_codes_give_true_covers_and_bounds():
    rng, coded = np.random.default_rng(0), 0
    for trial in range(60):
        H = 1.0 - np.eye(6, 5) - np.eye(6, 5, 1) * (rng.random((6, 1)) < 0.15)
        H[rng.random(H.shape) < 0.05 * (trial % 3)] = np.nan
        blocks, bound = coded_cover(as_worths("H", H), 99)
        assert bound <= brute_force(H)
        if blocks:
            U, V = blocks.arrays(blocks.count, H.shape)
            assert np.nansum(abs(H - (U @ V > 0))) == 0
            coded += bound == blocks.count
    assert coded > 5


def test_a_band_of_zeros_takes_far_fewer_blocks_than_lines():
    H = 1 - np.eye(200) - np.roll(np.eye(200), 1, axis=0)
    cover = bbqp.biclique_cover(H, steps=40, seed=0)
    check(H, cover)
    assert cover.rank < 40
