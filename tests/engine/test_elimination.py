"""Elimination, and the components that are made of it."""

import math

import elimination_twin as twin
import numpy as np
import pytest
from driving import cycle, driven, execute, step
from hypothesis import given
from hypothesis import strategies as st
from instances import random_matrix, random_solution, seeds
from numpy.testing import assert_array_equal
from scipy import sparse
from sparse_graphs import lattice, random_graph, side_by_side, tree
from twin import SplitMix64, Twin, brute_force

import bbqp
from bbqp._native import _elimination

SPARSE_ONLY = ["Eliminate", "Recombine", "Breed", "AnnealBlocks"]


def solution_of(state):
    return np.concatenate([state.x, state.y])


def scheduled(W, gains, widest, most_live, narrowest_first):
    arrays = W.indptr.astype(np.int64), W.indices.astype(np.int32), W.data.astype(float)
    visits = np.arange(len(gains), dtype=np.int32)
    graph = _elimination.FlipGraph(*arrays, gains.astype(float))
    ordering = _elimination.EliminationOrder(graph, visits, widest, most_live, narrowest_first)
    while not ordering.go_on(500):
        pass
    tables = _elimination.EliminationTables(ordering, ordering.peak, ordering.words)
    while not tables.go_on(500):
        pass
    return ordering, tables


@given(seed=seeds)
def test_the_twin_finds_the_optimum(seed):
    problem = random_graph(14, 4, seed, fields=100)
    best = brute_force(problem.Q.toarray(), problem.c, problem.d)
    assert twin.optimum(*twin.as_graph(problem)) == best


@given(
    seed=seeds,
    degree=st.sampled_from([1, 3, 6]),
    widest=st.sampled_from([8, 0, 1, 3, 11]),
    most_live=st.sampled_from([10**6, 40, 1]),
    narrowest_first=st.booleans(),
)
def test_the_tables_solve_what_a_schedule_keeps(seed, degree, widest, most_live, narrowest_first):
    W, gains = twin.as_graph(random_graph(120, degree, seed, largest=3, fields=3))
    ordering, tables = scheduled(W, gains, widest, most_live, narrowest_first)
    order, chosen = np.asarray(ordering.order)[: ordering.count].tolist(), tables.solution()
    best, _, width = twin.eliminate(W, gains, order)
    assert tables.gain == best == gains @ chosen + chosen @ W @ chosen / 2
    assert chosen.sum() == chosen[order].sum()
    assert len(set(order)) + ordering.fixed == len(gains)
    assert width <= widest
    assert ordering.peak <= most_live


def test_narrowest_first_needs_no_help_with_the_order():
    W, gains = twin.as_graph(side_by_side(tree(300), lattice((2, 150))))
    assert scheduled(W, gains, 2, 10**6, narrowest_first=True)[0].fixed == 0
    assert scheduled(W, gains, 2, 10**6, narrowest_first=False)[0].fixed > 0


@pytest.mark.parametrize("shape", [(20, 24), (6, 6, 8), (3, 50)])
def test_eliminate_equals_the_twin(shape):
    problem = lattice(shape, largest=10**8, fields=10**7)
    start, rng = random_solution(problem.shape, 0), SplitMix64.of_worker(1)
    state, driver = driven(problem, cycle("Eliminate"), start, seed=1)
    solution = np.concatenate(start)
    for _ in range(3):
        step(driver)
        solution = twin.eliminate_component(problem, solution, rng)
        rng.unit()  # the chain's draw
        assert_array_equal(solution_of(state), solution)


@pytest.mark.parametrize("weights", [{"largest": 1}, {"fields": 30}])
def test_recombine_takes_the_best_of_all_flips_of_blocks(weights):
    problem = lattice((4, 250), **weights)
    W, linear = twin.as_graph(problem)
    terms = problem.Q, problem.c, problem.d
    state, driver = driven(problem, cycle("Recombine"), random_solution(problem.shape, 0))
    parents, gained = [], 0
    for _ in range(5):
        start = Twin(*terms, state.x.copy(), state.y.copy(), None)
        for _ in range(25):
            step(driver)
        relative = Twin(*terms, state.x.copy(), state.y.copy(), None)
        while relative.apply("OptX") | relative.apply("OptY"):
            step(driver)
        step(driver)
        worse, better = (start, relative) if relative.value > start.value else (relative, start)
        parents.append(np.concatenate([worse.x, worse.y]))
        base = np.concatenate([better.x, better.y])
        gain = twin.optimum(*twin.flips_of(W, linear, base, twin.blocks_of(W, base, parents)))
        assert state.value == better.value + gain
        gained += gain
    assert gained > 0


def test_stored_zeros_and_variables_without_entries_do_no_harm():
    problem = side_by_side(lattice((5, 20)), random_graph(100, 1, fields=9))
    Q = problem.Q.copy()
    Q.data[::3] = 0
    problem = bbqp.Problem(Q, problem.c, problem.d)
    config = cycle("Breed", "Recombine", "Eliminate", "Merge", "AnnealBlocks")
    result = bbqp.solve(problem, config=config, steps=20_000, seed=0, workers=1)
    assert result.value == twin.optimum(*twin.as_graph(problem))


@pytest.mark.parametrize("problem", [lattice((16, 16), wrapped=True), random_graph(300, 5)])
def test_the_path_does_not_depend_on_the_slices(problem):
    ends = []
    for work in (10**9, 700):
        config, start = cycle("Merge", *SPARSE_ONLY), random_solution(problem.shape, 0)
        state, driver = driven(problem, config, start)
        while driver.steps < 6000:
            driver.advance(work, 6000, math.inf)
        assert driver.chain.transitions.sum() > 10
        ends.append(solution_of(state))
    assert_array_equal(*ends)


@pytest.mark.parametrize("name", ["Eliminate", "Recombine", "Breed"])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("shape", [(30, 40), (3, 400)])
def test_it_stands_aside_where_degrees_are_high(name, form, shape):
    problem = bbqp.Problem(form(random_matrix(*shape)))
    start = random_solution(problem.shape, 0)
    state, driver = driven(problem, cycle(name), start)
    execute(driver)
    assert driver.steps == 1
    assert_array_equal(solution_of(state), np.concatenate(start))


def test_great_penalties_never_make_a_move_lose():
    Q = random_graph(400, 6).Q.astype(float)
    Q.data[Q.data < 0] = -1e300
    problem = bbqp.Problem(Q)
    state, driver = driven(problem, cycle(*SPARSE_ONLY), random_solution(problem.shape, 0))
    for _ in range(8):
        before = state.value
        execute(driver)
        assert state.value >= before
    assert state.value == problem.value(state.x, state.y) > 0


@pytest.mark.parametrize("largest", [1, 100])
def test_the_default_finds_the_optimum_of_a_long_lattice(largest):
    problem = lattice((12, 120), largest=largest)
    found = bbqp.solve(problem, config=bbqp.presets["auto"], steps=12_000, seed=0, workers=1)
    assert found.value == twin.optimum(*twin.as_graph(problem))


@pytest.mark.parametrize("steps", [1000, 10_000])
def test_breeding_beats_short_runs_on_a_random_graph(steps):
    problem, limits = random_graph(2000, 3), {"steps": steps, "seed": 0, "workers": 1}
    bred, merged = (
        bbqp.solve(problem, config=cycle("Anneal", name), **limits).value
        for name in ("Breed", "Merge")
    )
    assert bred > merged


@pytest.mark.parametrize("steps", [1000, 10_000])
def test_a_long_run_hurries_when_time_goes_faster_than_planned(steps):
    problem = random_graph(2000, 3)
    _, driver = driven(problem, cycle("Breed"), random_solution(problem.shape, 0))
    driver.budget.step_limit = steps
    while not driver.chain.transitions.sum():
        driver.budget.pace(3 * driver.steps / steps, 0)
        step(driver)
    assert steps / 5 < driver.steps < steps / 3
