import itertools

import numpy as np
import pytest
from scipy import sparse

import bbqp
from bbqp._applications.signs import residual


def brute_force(A, rank):
    """Least squares over every choice of `rank` sign patterns."""
    sides = [[(1, *rest) for rest in itertools.product((-1, 1), repeat=k - 1)] for k in A.shape]
    known = ~np.isnan(A)
    terms = [np.outer(u, v)[known] for u, v in itertools.product(*sides)]
    bases = np.array(list(itertools.combinations(terms, rank)), float).transpose(0, 2, 1)
    return ((bases @ np.linalg.pinv(bases) @ A[known] - A[known]) ** 2).sum(axis=1).min()


@pytest.mark.parametrize(("shape", "rank"), [((5, 6), 1), ((3, 4), 2)])
def test_agrees_with_brute_force(shape, rank):
    rng = np.random.default_rng(0)
    for trial in range(12):
        A = rng.normal(size=shape) if trial % 3 else rng.integers(-9, 9, shape) * 1.0
        A[rng.random(shape) < 0.15 * (trial % 2)] = np.nan
        best, given = brute_force(A, rank), sparse.csr_array(A) if trial % 4 < 2 else A
        result = bbqp.sign_factorize(given, rank, steps=100_000, target=best + 1e-9, seed=0)
        assert {*result.U.flat, *result.V.flat} <= {-1, 1}
        assert result.error == pytest.approx(np.nansum((A - result.reconstruct()) ** 2))
        assert result.error == pytest.approx(best)


def test_planted_terms_are_recovered_with_their_scales():
    rng = np.random.default_rng(0)
    A = (rng.choice([-1, 1], (60, 4)) * [1, 4, 2, 3]) @ rng.choice([-1, 1], (4, 50))
    result = bbqp.sign_factorize(A, 4, steps=10_000, seed=0)
    assert result.scales == pytest.approx([4, 3, 2, 1])
    assert result.error == pytest.approx(0, abs=1e-15)
    assert result.stop_reason == "optimal"


def test_a_matrix_that_stays_sparse_has_the_right_error(monkeypatch):
    monkeypatch.setattr(residual, "_stays_sparse", lambda *arguments: True)
    rng = np.random.default_rng(0)
    A = rng.normal(size=(30, 20)) * (rng.random((30, 20)) < 0.3)
    A[rng.random(A.shape) < 0.05] = np.nan
    result = bbqp.sign_factorize(sparse.csr_array(A), 3, steps=200, seed=0)
    assert result.error == pytest.approx(np.nansum((A - result.reconstruct()) ** 2))
    assert result.error < 0.9 * np.nansum(A**2)


def greedy_error(A, rank):
    """What alternating to a fixed point, and subtracting, leaves."""
    rng, left = np.random.default_rng(0), A.copy()
    for _ in range(rank):
        v, value, before = rng.choice([-1, 1], A.shape[1]), 0, -1
        while value > before:
            u = np.copysign(1, left @ v)
            v, value, before = np.copysign(1, u @ left), abs(u @ left).sum(), value
        left -= np.outer(u, v) * value / A.size
    return (left**2).sum()


def awkward(kind):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(8, 900) if kind == "thin" else (90, 70))
    if kind == "outliers":
        A[rng.random(A.shape) < 0.002] *= 300
    if kind == "uneven":
        A *= np.exp(rng.normal(size=70))
    if kind == "low rank":
        A = A[:, :3] @ A[:3]
    return A


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("kind", ["normal", "thin", "outliers", "uneven", "low rank"])
def test_beats_the_greedy_loop_at_a_high_rank(kind, workers):
    A = awkward(kind)
    result = bbqp.sign_factorize(A, 60, steps=1200 // workers, workers=workers, seed=0)
    assert result.error == pytest.approx(((A - result.reconstruct()) ** 2).sum())
    assert result.error < 0.95 * greedy_error(A, 60)
    assert (np.diff(result.scales) <= 0).all()
    assert result.scales[-1] > 0


@pytest.mark.parametrize("offset", [1e7, 1e13])
def test_a_large_offset_takes_one_term_and_proves_nothing(offset):
    A = np.random.default_rng(0).normal(size=(8, 9))
    result = bbqp.sign_factorize(A + offset, 5, steps=2000, seed=0)
    assert (result.optimal, result.stop_reason) == (False, "steps")
    assert result.scales[0] == pytest.approx(offset, abs=1)
    assert result.scales[-1] > 0.1
    assert result.error < 0.5 * (A**2).sum()
    assert result.error == pytest.approx(
        ((A + offset - result.reconstruct()) ** 2).sum(), rel=offset * 1e-15
    )


@pytest.mark.parametrize("exponent", [-400, -140, 400])
def test_the_scale_changes_nothing(exponent):
    A = awkward("normal")
    plain, scaled = (bbqp.sign_factorize(A * k, 9, steps=50, seed=0) for k in (1, 2.0**exponent))
    assert (plain.U == scaled.U).all()
    assert scaled.error == plain.error * 4.0**exponent


def test_a_fit_that_is_exact_but_for_rounding_ends_without_a_claim():
    rng = np.random.default_rng(0)
    A = (rng.choice([-1, 1], (60, 4)) * rng.random(4)) @ rng.choice([-1, 1], (4, 50))
    A += 1e-16 * rng.normal(size=A.shape)
    result = bbqp.sign_factorize(A, 6, steps=10**6, seed=0)
    assert (result.optimal, result.stop_reason) == (False, "stall")
    assert result.reconstruct() == pytest.approx(A, abs=1e-14)


def test_rank_one_of_a_small_matrix_is_proved():
    A = np.random.default_rng(0).normal(size=(5, 6))
    result = bbqp.sign_factorize(A, seconds=60)
    assert (result.optimal, result.stop_reason) == (True, "optimal")
    assert result.error == pytest.approx(brute_force(A, 1))


@pytest.mark.parametrize("entry", [1e-320, 5e-324])
def test_subnormal_entries_are_fitted(entry):
    assert bbqp.sign_factorize([[entry, entry]], steps=50).scales.tolist() == [entry]


def test_an_error_that_underflows_does_not_meet_a_target_of_zero():
    A = np.array([[1e-170, 2e-170]])
    result = bbqp.sign_factorize(A, 2, target=0, steps=200, seed=0)
    assert result.reconstruct() == pytest.approx(A, rel=1e-9, abs=0)


@pytest.mark.parametrize("rank", [1, 3])
def test_a_matrix_is_not_loaded_once_the_time_is_up(rank, monkeypatch):
    monkeypatch.setattr(residual.ResidualMatrix, "_measure", None)
    A = np.random.default_rng(0).normal(size=(500, 300))
    A[7, 7] = np.nan
    result = bbqp.sign_factorize(A, rank, seconds=0)
    assert result.error == pytest.approx(np.nansum(A**2), rel=1e-12)
    assert (result.scales.any(), result.optimal, result.stop_reason) == (False, False, "seconds")
