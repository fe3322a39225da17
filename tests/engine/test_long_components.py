"""The components beyond the paper's: against their twins, and against what they promise."""

import itertools

import cooling_twin
import numpy as np
import pytest
from driving import cycle, driven, execute, step
from hypothesis import given
from hypothesis import strategies as st
from instances import KINDS, instance, instances, random_matrix, random_solution, seeds
from numpy.testing import assert_array_equal
from scipy import sparse
from sparse_graphs import lattice
from twin import SplitMix64, Twin

import bbqp

FRESH = ["Cool", "Bifurcate", "Anneal", "AnnealFlpX", "AnnealFlpY"]
NEVER_WORSE = ["Reheat", "AnnealBlocks", "Merge", "Eliminate", "Recombine", "Breed"]


def assert_consistent(state, case):
    fresh = Twin(*case[1:], state.x, state.y, None)
    assert state.value == fresh.value
    assert_array_equal(state.row_sums, fresh.row_sums)
    assert_array_equal(state.col_sums, fresh.col_sums)


def unevenly_scaled():
    even = instance("int8", 40, 70, seed=0)
    Q = even.Q * np.arange(1, 41)[:, None] ** 2
    return even._replace(problem=bbqp.Problem(Q, even.c, even.d), Q=Q)


@pytest.mark.parametrize(
    ("name", "run", "sweeps", "kinds"),
    [
        ("Anneal", cooling_twin.anneal, 120, ["int8", "int32", "sparse", "sparse fill"]),
        ("Bifurcate", cooling_twin.bifurcate, 49, ["ties", "int8", "sparse fill"]),
        ("AnnealFlpX", cooling_twin.anneal_flips, 30, ["int16", "sparse", "sparse fill", "uneven"]),
        ("AnnealFlpY", cooling_twin.anneal_flips, 30, ["ties", "sparse"]),
    ],
)
def test_every_sweep_equals_the_twins(name, run, sweeps, kinds):
    for seed, kind in enumerate(kinds):
        case = unevenly_scaled() if kind == "uneven" else instance(kind, 40, 70, seed)
        start = random_solution((40, 70), seed)
        state, driver = driven(case.problem, cycle(name), start, seed)
        twin = Twin(*case[1:], *start, SplitMix64.of_worker(seed))
        for _ in run(twin.transposed() if name.endswith("Y") else twin, sweeps):
            step(driver)
            assert_array_equal(state.x, twin.x)
            assert_array_equal(state.y, twin.y)
            assert state.value == twin.value
        assert driver.steps == sweeps


@given(seed=seeds, density=st.sampled_from([0.01, 0.03, 0.1]))
def test_merging_equals_the_twins(seed, density):
    Q = random_matrix(70, 90, seed) * (np.random.default_rng(seed + 1).random((70, 90)) < density)
    terms = Q, random_matrix(1, 70, seed)[0], random_matrix(1, 90, seed + 1)[0]
    problem = bbqp.Problem(sparse.csr_array(Q), *terms[1:])
    parents = [Twin(*terms, *random_solution(Q.shape, seed + k), None) for k in (2, 3)]
    worse, better = sorted(parents, key=lambda parent: parent.value)
    state, driver = driven(problem, cycle("Merge"), (better.x, better.y))
    state._engine.assign(worse.x, worse.y)
    execute(driver)
    cooling_twin.merge(worse, better)
    assert state.value == worse.value >= better.value
    assert_array_equal(state.x, worse.x)
    assert_array_equal(state.y, worse.y)


@given(case=st.sampled_from(KINDS).flatmap(instances), seed=seeds)
def test_each_component_keeps_the_sums_and_its_promise(case, seed):
    names = list(itertools.chain.from_iterable((name, *NEVER_WORSE) for name in FRESH))
    start = random_solution(case.Q.shape, seed)
    state, driver = driven(case.problem, cycle(*names), start, seed)
    for name in names:
        before, best = state.value, driver.best.value
        execute(driver)
        assert_consistent(state, case)
        if name in FRESH:
            settled = Twin(*case[1:], state.x.copy(), state.y.copy(), None)
            assert not settled.apply("OptX")
            assert not settled.apply("OptY")
        else:
            assert state.value >= before
        if name == "Merge":
            assert state._engine.value >= best


@pytest.mark.parametrize("name", FRESH + NEVER_WORSE)
def test_a_state_applies_it_by_name(name):
    case = instance("sparse", 30, 40, seed=1)
    state = bbqp.State(case.problem, *random_solution((30, 40), 0), seed=0)
    before = state.value
    assert state.apply(name) == (state.value > before)
    assert_consistent(state, case)


def test_blocks_pass_barriers_that_merging_does_not():
    problem = lattice((40, 40), seed=0, wrapped=True)

    def value_after_ten_runs(*names):
        _, driver = driven(problem, cycle(*names), random_solution(problem.shape, 0))
        for _ in range(10 * len(names)):
            execute(driver)
        return driver.best.value

    alone, merged = value_after_ten_runs("Anneal"), value_after_ten_runs("Anneal", "Merge")
    assert alone < merged < value_after_ten_runs("Anneal", "Merge", "AnnealBlocks", "AnnealBlocks")


@pytest.mark.parametrize(
    "problem", [lattice((20, 20), 0, wrapped=True), bbqp.Problem(random_matrix(60, 70))]
)
def test_a_received_solution_joins_the_next_merge(problem):
    start = random_solution(problem.shape, 0)
    _, giver = driven(problem, cycle("Anneal"), start)
    state, taker = driven(problem, cycle("Merge"), start)
    execute(giver)
    taker.chain.receive(giver.best)
    execute(taker)
    assert state.value >= giver.best.value > problem.value(*start)


def test_cooperating_workers_repeat_their_run():
    problem = lattice((30, 30), seed=1, wrapped=True)
    first, second = (bbqp.solve(problem, steps=5000, workers=3, seed=0) for _ in range(2))
    assert first.steps == 15_000
    assert_array_equal(first.statistics.transitions, second.statistics.transitions)
    assert_array_equal(first.x, second.x)


@pytest.mark.parametrize("penalty", [10**4, 10**9])
def test_the_default_beats_the_paper_on_an_evenly_dense_biclique(penalty):
    rng = np.random.default_rng(0)
    Q = np.where(rng.random((200, 200)) < 0.92, rng.integers(1, 20, (200, 200)), -penalty)
    auto, paper = (
        np.mean([bbqp.solve(Q, config=config, steps=3000, seed=seed).value for seed in range(3)])
        for config in ("auto", "cmcs-2row")
    )
    assert auto > 1.01 * paper


@pytest.mark.parametrize("seed", range(3))
def test_the_default_finds_an_optimum_that_is_a_single_row(seed):
    Q = np.where(np.random.default_rng(seed).random((300, 600)) < 0.2, 1, -1)
    result = bbqp.solve(Q, config=bbqp.presets["auto"], steps=1000, seed=seed)
    assert result.value >= (Q > 0).sum(axis=1).max()
