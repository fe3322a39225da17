"""Each of the paper's components against its twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import KINDS, PAPER_COMPONENTS, Instance, instance, instances, random_solution, seeds
from numpy.testing import assert_array_equal
from twin import SplitMix64, Twin

import bbqp

components = st.sampled_from([*PAPER_COMPONENTS, "MutX1", "MutY70", "MutX1000"])


def paired(case, seed, start=None):
    x, y = start or random_solution(case.Q.shape, seed)
    state = bbqp.State(case.problem, x, y, seed=seed)
    return state, Twin(case.Q, case.c, case.d, x, y, SplitMix64.of_worker(seed))


def apply_to_both(state, twin, name):
    assert state.apply(name) == twin.apply(name)
    for _ in range(2):  # `apply` is a chain that moves to Python and back, with a draw for each
        twin.rng.bits()


def assert_same(state, twin):
    for name in ("x", "y", "value", "row_sums", "col_sums"):
        assert_array_equal(getattr(state, name), getattr(twin, name), name)


def test_the_twins_generator_gives_the_published_stream():
    rng = SplitMix64(1234567)
    assert [rng.bits(), rng.bits()] == [6457827717110365317, 3203168211198807973]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", PAPER_COMPONENTS)
def test_each_component_equals_its_twin(kind, name):
    state, twin = paired(instance(kind, 129, 131, seed=1), seed=2)
    for _ in range(2):
        apply_to_both(state, twin, name)
        assert_same(state, twin)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), seed=seeds, moves=st.lists(components | seeds, min_size=4, max_size=12))
def test_any_sequence_leaves_the_twins_solution_sums_and_value(kind, data, seed, moves):
    state, twin = paired(data.draw(instances(kind)), seed)
    for move in moves:
        if isinstance(move, str):
            apply_to_both(state, twin, move)
            continue
        flip, side = (state.flip_y, twin.y) if move % 2 else (state.flip_x, twin.x)
        if len(side):
            flip(move // 2 % len(side))
            side[move // 2 % len(side)] ^= 1
    assert_same(state, twin)  # only now: reading the sums applies the flips that are pending


@pytest.mark.parametrize("kind", KINDS[:6])
@pytest.mark.parametrize("few_are_near", [False, True])
def test_flip_on_whole_rows_and_on_near_columns_alone(kind, few_are_near):
    case = instance(kind, 200, 150, seed=3, linear=20 if few_are_near else 0)
    x, y = random_solution(case.Q.shape, seed=4)
    state, twin = paired(case, seed=5, start=(x * few_are_near, y))
    apply_to_both(state, twin, "OptY")
    near = np.mean(abs(twin.col_sums) < abs(case.Q).max(axis=0))
    assert 0 < near < 0.25 if few_are_near else near > 0.9
    for name in ("FlpX", "MutY4", "FlpX"):
        before = state.x
        apply_to_both(state, twin, name)
        assert_same(state, twin)
        assert name != "FlpX" or (state.x != before).any()


@pytest.mark.parametrize("kind", ["int8", "float64", "sparse fill"])
@pytest.mark.parametrize("shape", [(4200, 9), (9, 4200)])
def test_long_sides(kind, shape):
    state, twin = paired(instance(kind, *shape, seed=6), seed=7)
    for name in ("OptY", "FlpX", "MutY1000", "OptX", "Repair"):
        apply_to_both(state, twin, name)
    assert_same(state, twin)


@pytest.mark.parametrize("fraction", [0, 0.25])
def test_flip_with_whole_and_fractional_sums_far_beyond_the_entries(fraction):
    _, Q, c, d = instance("full int16", 200, 150, seed=8, linear=20)
    c, d = c // 20 + fraction, d + fraction
    state, twin = paired(Instance(bbqp.Problem(Q, c, d), Q, c, d), seed=9)
    for name in ("FlpX", "MutY16", "FlpX", "MutX16", "FlpY"):
        apply_to_both(state, twin, name)
        assert_same(state, twin)


@pytest.mark.parametrize("flips", [255, 256, 257, 600])
def test_more_pending_flips_than_a_side_lists(flips):
    state, twin = paired(instance("int8", 300, 20, seed=1), seed=2)
    for index in np.random.default_rng(flips).integers(0, 300, flips):
        state.flip_x(index)
        twin.x[index] ^= 1
    assert_same(state, twin)


@pytest.mark.parametrize(
    "entry", [4, -7, 7, 8, 127, -127, -128, 1023, 1024, 2**15 - 1, -(2**15), 2**31 - 1]
)
def test_a_batch_of_extreme_rows_does_not_overflow(entry):
    state = bbqp.State(bbqp.Problem(np.full((300, 70), entry)), np.ones(300), np.ones(70))
    assert state.value == 21000 * entry
    assert set(state.col_sums) == {300 * entry}


def test_optimise_keeps_a_variable_whose_sum_is_zero():
    state = bbqp.State(bbqp.Problem([[0, 0, 1, -1]]), [1], [0, 1, 0, 1])
    assert state.apply("OptY")
    assert state.y.tolist() == [0, 1, 1, 0]


def test_mutation_picks_distinct_variables_evenly():
    state = bbqp.State(bbqp.Problem(np.ones((10, 1))), np.zeros(10), [0], seed=0)
    counts = np.zeros(10)
    for _ in range(2000):
        before = state.x
        state.apply("MutX4")
        assert (state.x != before).sum() == 4
        counts += state.x != before
    assert abs(counts - 800).max() < 90  # four standard deviations
