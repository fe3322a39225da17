"""The engine's residual, batches and searches, against plain NumPy."""

import numpy as np
import pytest
from scipy import sparse

from bbqp._applications.signs import residual
from bbqp._applications.signs.strips import as_signs
from bbqp._native import _signs
from bbqp._system.threads import ThreadPool

SHAPES = [(5, 7), (70, 130), (129, 64), (1, 200)]


@pytest.fixture(params=["dense", "dense with gaps", "sparse", "sparse with gaps"])
def make(request, monkeypatch):
    def make(shape, rank, workers=1):
        rng = np.random.default_rng(0)
        A = rng.normal(size=shape)
        if "sparse" in request.param:
            monkeypatch.setattr(residual, "_stays_sparse", lambda *arguments: True)
            A *= rng.random(shape) < 0.4
        if "gaps" in request.param:
            A[rng.random(shape) < 0.2] = np.nan
        given = sparse.csr_array(A) if "sparse" in request.param else A
        return A, residual.ResidualMatrix("A", given, rank, pool, workers)

    with ThreadPool() as pool:
        yield make


def left_by(A, held):
    u, v, scales = held.factors(held.terms())
    U, V = as_signs(u, len(A)).T, as_signs(v, A.shape[1])
    return np.nan_to_num(A - (U * scales) @ V), U, V


def search_terms(held, shares, sweeps, slack=None, work=2**60):
    held.prepare_search()
    searches = [_signs.RankOneSearch(held.engine, 32, seed) for seed in range(len(shares))]
    for search, slots in zip(searches, shares, strict=True):
        search.begin(np.array(slots), sweeps, slack)
        while search.finished < len(slots):
            search.advance(work)
    held.commit(np.concatenate(shares), searches)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_batch_gets_its_least_squares_scales_and_its_true_error(make, shape):
    A, held = make(shape, 7, workers=2)
    for sweeps, slack in [(20, None), (2, 0.3), (3, None), (2, 0)]:
        before = held.error
        search_terms(held, [[0, 2, 4, 6], [1, 3, 5]], sweeps, slack)
        left, U, V = left_by(A, held)
        assert held.unscaled(held.error) == pytest.approx((left**2).sum(), rel=1e-10)
        used = np.count_nonzero(held.engine.scales)
        assert np.einsum("ik,ij,kj->k", U, left, V)[:used] == pytest.approx(0, abs=1e-6)
        assert slack or held.error <= before


@pytest.mark.parametrize("shape", SHAPES)
def test_a_restart_leaves_what_the_terms_leave(make, shape):
    A, held = make(shape, 37)
    rng = np.random.default_rng(1)
    U, V = rng.choice([-1, 1], (shape[0], 37)), rng.choice([-1, 1], (37, shape[1]))
    scales = rng.normal(size=37) * (rng.random(37) < 0.9)
    bits = np.array([held.bits_of(u, v) for u, v in zip(U.T, V, strict=True)])
    held.restart(bits, scales / held.unit)
    assert held.unscaled(held.error) == pytest.approx(np.nansum((A - (U * scales) @ V) ** 2))
    assert left_by(A, held)[0] == pytest.approx(np.nan_to_num(A - (U * scales) @ V))


def test_a_new_term_is_nearly_the_best_answer_to_itself(make):
    A, held = make((70, 130), 5)
    search_terms(held, [[0, 1, 2, 3]], 30)
    left = left_by(A, held)[0]
    search_terms(held, [[4]], 30)
    term = left - left_by(A, held)[0]
    for axis in (0, 1):
        sums = (left * np.sign(term)).sum(axis=axis)
        assert sums.sum() > 0.995 * abs(sums).sum()


def test_the_path_does_not_depend_on_the_slices(make):
    (_, whole), (_, sliced) = make((70, 130), 6), make((70, 130), 6)
    search_terms(whole, [list(range(6))], 20)
    search_terms(sliced, [list(range(6))], 20, work=1)
    assert (whole.engine.terms == sliced.engine.terms).all()
    assert whole.error == sliced.error < whole.squares
