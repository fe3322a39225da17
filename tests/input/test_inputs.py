"""Awkward and bad input, through `solve` and `solve_spins` alike."""

import warnings

import numpy as np
import pandas as pd
import pytest
from instances import random_matrix
from numpy.testing import assert_array_equal
from scipy import sparse
from twin import brute_force

import bbqp


@pytest.fixture(params=["solve", "solve_spins"])
def solver(request):
    return getattr(bbqp, request.param)


def off(solver):
    return 0 if solver is bbqp.solve else -1


def assert_same_solution(result, expected):
    assert_array_equal(result.x, expected.x)
    assert_array_equal(result.y, expected.y)


def test_narrow_integers_do_not_wrap(solver):
    Q = np.full((300, 300), 127, np.int8)
    result = solver(Q, steps=20)
    assert type(result.value) is int
    assert result.value == result.x @ Q @ result.y == 11_430_000


def test_unsigned_integers_do_not_wrap(solver):
    Q, c = np.full((3, 4), 255, np.uint8), np.full(3, 255, np.uint8)
    assert solver(Q, c, steps=100, seed=0).value == 15 * 255


def test_huge_integers_are_exact(solver):
    assert solver(np.full((2, 2), 2**62), steps=100, seed=0).value == 2**64


@pytest.mark.parametrize(
    "Q",
    [
        [[2**62 + 1, 2**62], [-(2**62), 2**62]],
        np.array([[2**k - 1 for k in range(1, 65)]], np.uint64),
        [[2**63 + 1, -1]],
        [[10**30, 1]],
    ],
)
def test_integers_that_cannot_be_exact_are_refused(solver, Q):
    with pytest.raises((OverflowError, TypeError), match=r"^[QM]: expected"):
        solver(Q, steps=10)


def test_precision(solver):
    assert solver([[0.4]], steps=10).value == 0.4
    assert solver([[1.0, 1e-40]], steps=10).value == 1


def test_a_difference_of_one_in_a_billion():
    result = bbqp.solve([[1e9, -2e9], [-2e9, 1e9 + 1]], steps=200, seed=0)
    assert (result.rows.tolist(), result.cols.tolist(), result.value) == ([1], [1], 1e9 + 1)


@pytest.mark.parametrize("scale", [1e-9, 1e9, 1e-300, 1e290])
def test_scale_changes_nothing(solver, scale):
    Q = random_matrix(100, 100)
    target = solver(Q, steps=10_000, seed=0).value - 0.5
    result = solver(Q * scale, steps=10**6, target=target * scale, seed=0)
    assert result.x @ Q @ result.y > target
    assert result.value == pytest.approx(result.x @ Q @ result.y * scale, rel=1e-12, abs=0)


@pytest.mark.parametrize("penalty", [10**3, 10**6, 1e9, 10**12, 1e12])
@pytest.mark.parametrize("weight", [1, 0.1])
def test_a_planted_biclique_is_found_whatever_the_penalty(penalty, weight):
    edges = np.random.default_rng(0).random((100, 100)) < 0.3
    edges[:15, :20] = True
    result = bbqp.solve(
        np.where(edges, weight, -penalty), steps=10**6, target=299.5 * weight, seed=0
    )
    assert (result.rows.tolist(), result.cols.tolist()) == ([*range(15)], [*range(20)])


@pytest.mark.parametrize("config", ["auto", "uniform"])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (1, 1), (3, 2)])
@pytest.mark.parametrize("entries", [np.zeros_like, np.asarray, lambda terms: -abs(terms)])
def test_degenerate_problems(solver, config, form, shape, entries):
    terms = random_matrix(shape[0] + 1, shape[1] + 1)
    Q, c, d = map(entries, (terms[1:, 1:], terms[1:, 0], terms[0, 1:]))
    result = solver(form(Q), c, d, config=config, steps=300, seed=0)
    assert result.value == brute_force(Q, c, d, off(solver))
    assert (result.x.shape, result.y.shape) == (c.shape, d.shape)


def test_a_thin_matrix_and_its_transpose_get_equally_good_answers(solver):
    Q = random_matrix(12481, 24)
    tall, wide = (solver(M, steps=300, seed=0) for M in (Q, Q.T.copy()))
    assert tall.value == pytest.approx(wide.value, rel=0.005)


def test_a_thin_matrix_and_its_transpose_get_the_same_published_search(solver):
    Q = random_matrix(12481, 24)
    tall, wide = (solver(M, config="cmcs-2row", steps=100, seed=0) for M in (Q, Q.T.copy()))
    assert tall.value == wide.value
    assert_array_equal(tall.x, wide.y)


def read_only(Q, folder):
    Q.flags.writeable = False
    return Q


def memory_map(Q, folder):
    np.save(folder / "Q.npy", Q)
    return np.load(folder / "Q.npy", mmap_mode="r")


def numpy_matrix(Q, folder):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.matrix(Q)


def unaligned(Q, folder):
    return np.frombuffer(b"\0" + Q.tobytes(), Q.dtype, offset=1).reshape(Q.shape)


FORMS = {
    "read-only": read_only,
    "memmap": memory_map,
    "np.matrix": numpy_matrix,
    "unaligned": unaligned,
    "Fortran": lambda Q, _: np.asfortranarray(Q),
    "reversed": lambda Q, _: Q[::-1, ::-1].copy()[::-1, ::-1],
    "strided": lambda Q, _: Q.repeat(2, axis=1)[:, ::2],
    "big-endian": lambda Q, _: Q.astype(">i4"),
    "big-endian float": lambda Q, _: Q.astype(">f8"),
    "float16": lambda Q, _: Q.astype(np.float16),
    "longdouble": lambda Q, _: Q.astype(np.longdouble),
    "object": lambda Q, _: Q.astype(object),
    "lists": lambda Q, _: Q.tolist(),
    "DataFrame": lambda Q, _: pd.DataFrame(Q),
    "nullable DataFrame": lambda Q, _: pd.DataFrame(Q).astype("Int64"),
}


@pytest.mark.parametrize("form", FORMS)
def test_kinds_of_array(solver, form, tmp_path):
    Q, c = random_matrix(70, 90), np.arange(70)
    given = FORMS[form](Q.copy(), tmp_path)
    result, expected = solver(given, c[:, None], steps=50, seed=0), solver(Q, c, steps=50, seed=0)
    assert result.value == expected.value
    assert_same_solution(result, expected)
    assert_array_equal(np.asarray(given, float), Q)


def test_booleans(solver):
    Q, c = random_matrix(70, 90) > 0, np.full(70, -45)
    assert_same_solution(*(solver(M, c, steps=50, seed=0) for M in (Q, Q.astype(int))))


def test_the_input_stays_writeable(solver):
    Q, c, entries = random_matrix(5, 5), np.arange(5), sparse.csr_array(random_matrix(5, 5))
    solver(Q, c, steps=1), solver(entries, steps=1)
    assert all(array.flags.writeable for array in (Q, c, entries.data, entries.indices))


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.coo_matrix])
def test_sparse_formats(solver, kind, form):
    Q = random_matrix(20, 30) * (random_matrix(20, 30, seed=1) > 50)
    forms = (kind(Q).asformat(form), Q)
    assert_same_solution(*(solver(M, config="uniform", steps=50, seed=0) for M in forms))


def test_repeated_entries_add_up_and_stored_zeros_do_no_harm(solver):
    data = np.array([100, 100, 0, -7, 100], np.int8)
    Q = sparse.coo_array((data, ([0, 0, 1, 1, 0], [0, 0, 0, 1, 0])), (2, 2))
    expected = brute_force(np.diag([300, -7]), np.zeros(2), np.zeros(2), off(solver))
    assert solver(Q, steps=200, seed=0).value == expected
    assert_array_equal(Q.data, [100, 100, 0, -7, 100])


def test_a_huge_sparse_matrix_is_never_made_dense(solver):
    rng = np.random.default_rng(0)
    rows, columns = (rng.choice(10**6, 1000, replace=False) for _ in range(2))
    weights = rng.integers(-100, 101, 1000)
    result = solver(sparse.coo_array((weights, (rows, columns)), (10**6, 10**6)), steps=5, seed=0)
    assert result.value == np.maximum(weights, off(solver) * weights).sum()


BAD = [
    ({"Q": [[1, np.nan]]}, ValueError, r"[QM]: expected finite numbers, got nan at \[0, 1\]"),
    ({"Q": [[1], [-np.inf]]}, ValueError, r"[QM]: expected finite numbers, got -inf at \[1, 0\]"),
    ({"Q": sparse.csr_array([[0, 0], [0, np.nan]])}, ValueError, r"[QM]: .* got nan at \[1, 1\]"),
    ({"Q": [[1j]]}, TypeError, "[QM]: expected real numbers.*, got complex128"),
    ({"Q": [["1"]]}, TypeError, "[QM]: expected real numbers"),
    ({"Q": None}, TypeError, "[QM]: expected real numbers.*, got None"),
    ({"Q": [[1, 2], [3]]}, ValueError, "[QM]: expected rows of equal length, got ragged"),
    ({"Q": np.ones((2, 2, 2))}, ValueError, r"[QM]: expected a 2-D matrix, got shape \(2, 2, 2\)"),
    ({"Q": [1, 2]}, ValueError, r"[QM]: expected a 2-D matrix, got shape \(2,\)"),
    ({"Q": np.ma.masked_equal([[1, 2]], 2)}, ValueError, "[QM]: .* got masked cells"),
    ({"Q": np.full((2, 2), 1e308)}, OverflowError, "[QM]: expected .* that fit float64"),
    ({"c": [1, 2, 3], "d": [1, 2]}, ValueError, r"[ca]: expected 2 numbers, .* got shape \(3,\)"),
    ({"d": [1, np.nan, 3]}, ValueError, r"[db]: expected finite numbers, got nan at \[1\]"),
    ({"initial": ([1, 10], [1, 1, 1])}, ValueError, "initial x: expected only -?. and 1, got 10"),
    ({"initial": ([1, 1], [1, 1])}, ValueError, "initial y: expected 3 numbers"),
    ({"initial": 5}, TypeError, "initial: expected a pair .*, got 5"),
    ({"timeout": 1}, TypeError, ".*timeout"),
    ({"seconds": -1}, ValueError, "seconds: expected a number of at least 0, got -1"),
    ({"seconds": np.nan}, ValueError, "seconds: expected .*, got nan"),
    ({"seconds": "1"}, TypeError, "seconds: expected a number, got '1'"),
    ({"stall": -1}, ValueError, "stall: expected"),
    ({"steps": 1.5}, ValueError, "steps: expected a whole number of at least 0, got 1.5"),
    ({"target": np.nan}, ValueError, "target: expected a number, got nan"),
    ({"workers": 0}, ValueError, "workers: expected 1 to .*, got 0"),
    ({"workers": True}, TypeError, "workers: expected a number, got True"),
    ({"seed": -1}, ValueError, "seed: expected .*, got -1"),
    ({"seed": 0.5}, TypeError, "seed: expected an int"),
    ({"config": "best"}, ValueError, "config: expected .*cmcs-2row.*, got 'best'"),
    ({"config": 3}, TypeError, "config: expected .*, got 3"),
    ({"callback": 3}, TypeError, "callback: expected a function or None, got 3"),
    ({"progress": "yes"}, TypeError, "progress: expected True, False or None, got 'yes'"),
]


@pytest.mark.parametrize(("arguments", "error", "message"), BAD)
def test_bad_input(solver, arguments, error, message):
    keywords = {"Q": np.ones((2, 3)), "c": None, "d": None} | arguments
    terms = [keywords.pop(name) for name in "Qcd"]
    with pytest.raises(error, match=f"^{message}"):
        solver(*terms, **keywords)
