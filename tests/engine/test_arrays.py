"""The compiled passes over a user's array, against NumPy."""

import math

import numpy as np
import pytest
from instances import random_matrix
from numpy.testing import assert_array_equal

import bbqp
from bbqp._native import _matrix
from bbqp._problem.problem import prepared, set_up

TYPES = ["?", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", ">i4", ">f8", "g"]
LAYOUTS = {
    "rows": lambda A: A,
    "columns": np.asfortranarray,
    "strided": lambda A: np.repeat(A, 2, axis=1)[::-1, ::-2],
    "unaligned": lambda A: np.frombuffer(b"." + A.tobytes(), A.dtype, offset=1).reshape(A.shape),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (1, 1), (5, 1100), (1100, 3)])
def test_every_type_and_layout_is_read_alike(layout, shape):
    rng = np.random.default_rng(0)
    x, y = (rng.integers(-1, 2, size) for size in shape)
    for dtype in map(np.dtype, TYPES):
        numbers = rng.integers(-100 * (dtype.kind in "if"), 100, shape)
        A = layout((numbers / 4 if dtype.kind == "f" else numbers).astype(dtype))
        plain = A.astype(float)
        extremes = plain.min(initial=0), plain.max(initial=0)
        assert _matrix.measure_array(A) == (*extremes, abs(plain).sum(), (plain % 1 == 0).all())
        for sums, axis in zip(_matrix.sum_lines(A), (1, 0), strict=True):
            assert_array_equal(sums, plain.sum(axis=axis))
        terms, magnitude = _matrix.picked_sums(A, x, y)
        assert (sum(terms), magnitude) == (x @ plain @ y, abs(x) @ abs(plain) @ abs(y))


@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf])
def test_a_number_that_is_not_finite_shows_wherever_it_is(number):
    for place in (0, 7, 1024, 1099):
        A = np.ones(1100)
        A[place] = number
        assert not math.isfinite(_matrix.measure_array(A)[2])


def test_large_floats_are_whole_and_their_neighbours_are_not():
    assert _matrix.measure_array(np.array([2.0**52 + 1, -1e300]))[3]
    assert not _matrix.measure_array(np.array([2.0**51 + 0.5]))[3]


def test_exponents_of_a_sample():
    histogram = _matrix.ExponentHistogram(np.array([0, 2.0**-9, 1, 3, -3]), np.array([[5, 64]]))
    assert (histogram.lower_quartile(), histogram.widest_gap(0), histogram.widest_gap(1)) == (
        1,
        9,
        4,
    )


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("scale", [1, 1000, 0.37, 1e-310, 1e290])
def test_the_engine_holds_what_the_grid_says_on_any_number_of_threads(order, scale):
    Q = np.asarray(random_matrix(1500, 1500) * scale, order=order)
    x, y = np.random.default_rng(0).integers(2, size=(2, 1500))
    for threads in (1, 2):
        problem = set_up(Q, threads=threads)
        grid, state = prepared(problem).grid, bbqp.State(problem, x, y)
        stored = grid.entries(Q).astype(float)
        assert_array_equal(state.row_sums, np.ldexp(stored @ y, grid.unit))
        assert_array_equal(state.col_sums, np.ldexp(x @ stored, grid.unit))
