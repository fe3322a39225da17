"""The extremes of the grid on which the engine's arithmetic is exact."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from instances import PAPER_COMPONENTS, instance, random_matrix, random_solution
from numpy.testing import assert_array_equal
from scipy import sparse
from twin import brute_force

import bbqp
from bbqp._problem.problem import prepared

exact = np.frompyfunc(Fraction, 1, 1)


@pytest.mark.parametrize(
    ("entry", "storage"),
    [
        *((entry, np.int8) for entry in (0, 127, -127, 127.0)),
        *((entry, np.int16) for entry in (128, -128, 2**15 - 1)),
        *((entry, np.int32) for entry in (2**15, -(2**31) + 1)),
        *((entry, np.float64) for entry in (2**31, 2**51, 0.1)),
    ],
)
def test_the_narrowest_exact_storage(entry, storage):
    problem = bbqp.Problem([[entry]])
    assert prepared(problem).grid.storage is storage
    assert bbqp.State(problem, [1], [1]).value == pytest.approx(entry, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("kind", "storage"),
    [("int8", np.int8), ("full int16", np.int16), ("int32", np.int32), ("float64", np.float64)],
)
def test_the_tests_instances_cover_every_storage(kind, storage):
    problem = instance(kind, 130, 130, seed=0).problem
    assert (prepared(problem).grid.storage, prepared(problem).model.matrix.sparse) == (
        storage,
        False,
    )
    assert prepared(instance("nearly empty", 130, 130, seed=0).problem).model.matrix.sparse


def test_integers_are_exact_up_to_the_limit_and_refused_beyond():
    assert bbqp.solve([[2**51, 2**51 - 1]], steps=10).value == 2**52 - 1
    with pytest.raises(OverflowError, match="pass floats"):
        bbqp.Problem([[2**52, 1]])
    assert bbqp.solve([[2.0**60, 1]], steps=10).value == 2.0**60


@pytest.mark.parametrize("penalty", [-(2**63), -1e300, -(10**15) - 1])
@pytest.mark.parametrize("as_fill", [False, True])
def test_a_huge_penalty_costs_no_precision(penalty, as_fill):
    Q = abs(random_matrix(7, 7)).astype(np.int64) + 1
    edges = random_matrix(7, 7, seed=1) > -40
    if as_fill:
        problem = bbqp.Problem(sparse.csr_array(Q * edges), fill=penalty)
    else:
        problem = bbqp.Problem(np.where(edges, Q, penalty))
    best = brute_force(np.where(edges, Q, -(10**6)), np.zeros(7), np.zeros(7))
    assert bbqp.solve(problem, steps=5000, seed=0).value == best


def test_the_value_recovers_after_more_penalties_than_float64_can_add():
    Q = np.where(np.eye(200), 3, -(2**43) - 1)
    state = bbqp.State(bbqp.Problem(Q), np.ones(200), np.ones(200))
    assert state.value < -(2**53)
    for index in range(1, 200):
        state.flip_x(index)
        state.flip_y(index)
    assert state.value == 3


def test_a_huge_penalty_does_not_hide_a_small_one():
    assert bbqp.solve([[-(2.0**60)]], [-1e-9], initial=([1], [0]), steps=0).value == 0


def test_a_penalty_too_small_for_the_grid_is_not_paid_for_nothing():
    problem = bbqp.Problem(np.zeros((2, 2)), [-6.7e-215, -1], [-1, -1])
    assert {bbqp.solve(problem, config="uniform", steps=50, seed=k).value for k in range(8)} == {0}


def test_a_huge_fill_that_fills_nothing_does_not_hide_a_penalty():
    problem = bbqp.Problem(sparse.csr_array([[0.5, -1e200]]), fill=1e100)
    assert bbqp.solve(problem, initial=([1], [1, 1]), steps=0).value >= 0


def test_a_fill_beyond_int64():
    Q = sparse.eye_array(3, dtype=int)
    assert bbqp.solve(bbqp.Problem(Q, fill=-(10**30)), steps=100, seed=0).value == 1
    with pytest.raises(OverflowError, match="pass floats"):
        bbqp.Problem(Q, fill=10**30)


@pytest.mark.parametrize("size", [60, 300])
def test_real_data_never_drifts(size):
    rng = np.random.default_rng(0)
    problem = bbqp.Problem(rng.normal(size=(size, size)), rng.normal(size=size))
    state = bbqp.State(problem, *random_solution(problem.shape, 0), seed=0)
    for name in rng.choice(PAPER_COMPONENTS, 1000):
        state.apply(str(name))
    fresh = bbqp.State(problem, state.x, state.y)
    assert state.value == fresh.value
    assert_array_equal(state.row_sums, fresh.row_sums)
    assert state.value == pytest.approx(
        problem.value(state.x, state.y), abs=prepared(problem).grid.error
    )
    assert prepared(problem).grid.error < 0.01


def test_one_huge_entry_does_not_flatten_the_others():
    Q = np.random.default_rng(0).normal(size=(300, 300))
    Q[0, 0] = 1e9
    state = bbqp.State(bbqp.Problem(Q), np.zeros(300), np.ones(300))
    assert abs(state.row_sums - Q.sum(axis=1)).max() < 1e-4


def terms_of(numbers, dtype):
    shapes = st.tuples(st.integers(2, 4), st.integers(2, 4))
    return arrays(dtype, shapes, elements=numbers | st.integers(-3, 3), fill=st.nothing())


def problem_of(terms, as_sparse):
    """The first row and column hold the linear terms, and their corner the fill of the zeros."""
    Q, c, d, fill = terms[1:, 1:], terms[1:, 0], terms[0, 1:], terms[0, 0].item()
    if not as_sparse:
        return bbqp.Problem(Q, c, d), [exact(part.astype(object)) for part in (Q, c, d)]
    parts = (np.where(Q == 0, fill, Q), c, d)
    problem = bbqp.Problem(sparse.csr_array(Q), c, d, fill=fill)
    return problem, [exact(part.astype(object)) for part in parts]


@settings(max_examples=5 * settings().max_examples)
@given(terms_of(st.integers(-(2**63), 2**63 - 1), np.int64), st.booleans())
def test_any_integers_are_exact_or_refused(terms, as_sparse):
    try:
        problem, parts = problem_of(terms, as_sparse)
    except OverflowError:
        assert abs(terms.astype(float)).max() > 2**46
        return
    result = bbqp.solve(problem, config="uniform", steps=2000, seed=0)
    assert type(result.value) is int
    assert result.value == brute_force(*parts)


@settings(max_examples=5 * settings().max_examples)
@given(terms_of(st.floats(-1e300, 1e300), np.float64), st.booleans())
def test_any_floats_come_within_rounding_of_the_optimum(terms, as_sparse):
    problem, parts = problem_of(terms, as_sparse)
    result = bbqp.solve(problem, config="uniform", steps=2000, seed=0)
    # Negative terms, however large, cost no precision.
    assert abs(result.value - brute_force(*parts)) <= 1e-12 * max(terms.max(), 0) + 1e-320


def test_a_whole_penalty_outweighs_small_fractions():
    assert bbqp.solve([[-(2.0**29)]], [0.125], [0.125], config="uniform", steps=50).value == 0.125


@pytest.mark.parametrize(("term", "expected"), [(5e-324, [1, 1]), (-0.0, [0, 1])])
def test_the_least_terms_keep_their_sign(term, expected):
    state = bbqp.State(bbqp.Problem(np.zeros((2, 1)), [term, term]), [0, 1], [0])
    state.apply("OptX")
    assert state.x.tolist() == expected
