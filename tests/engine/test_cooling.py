"""Cooling on rounded copies, and runs that fit the budget."""

import functools
import math

import cooling_twin
import numpy as np
import pytest
from driving import cycle, driven, execute, step
from instances import random_matrix, random_solution
from numpy.testing import assert_array_equal
from twin import SplitMix64, Twin

import bbqp
from bbqp import _core
from bbqp._native import _matrix
from bbqp._problem.problem import prepared
from bbqp._search import sharing
from bbqp._search.run import Run
from bbqp._system.threads import ThreadPool

RNG = np.random.default_rng(0)
NORMAL = RNG.normal(size=(200, 260))
BICLIQUE = np.where(RNG.random((200, 260)) < 0.9, random_matrix(200, 260) + 90, -40_000)


def cut(W):
    return -2 * W, W.sum(axis=1), W.sum(axis=0)


def copies_of(problem, *wanted):
    copies = _matrix.QuantizedMatrices(prepared(problem).model.matrix, *wanted)
    for share in range(3):
        copies.round_rows(3, share, share + 1)
    copies.total_rows(0, 2)
    return copies


def run_lengths(problem, name, *, steps=math.inf, runs=100):
    _, driver = driven(problem, cycle(name), random_solution(problem.shape, 0))
    driver.budget.step_limit, ends = steps, [0]
    while len(ends) <= runs and driver.steps < steps:
        execute(driver)
        ends.append(driver.steps)
    return np.diff(ends)


@pytest.mark.parametrize("as_cut", [False, True])
@pytest.mark.parametrize("shape", [(70, 120), (150, 330), (15, 300)])
@pytest.mark.parametrize("tails", [50, 2])
def test_bifurcation_on_the_compact_copy_equals_the_twins(as_cut, shape, tails):
    W = np.random.default_rng(1).standard_t(tails, shape).clip(-50, 50) * 6 // 1
    terms = cut(W) if as_cut else (W, np.zeros(shape[0]), np.arange(shape[1]) % 50)
    problem, start = bbqp.Problem(*terms), random_solution(W.shape, 0)
    copies = copies_of(problem, True, False, False)
    state, driver = driven(problem, cycle("Bifurcate"), start, copies=copies)
    twin, compared = Twin(*terms, *map(np.copy, start), SplitMix64.of_worker(0)), 0
    for exact in cooling_twin.bifurcate(twin, compact=True):
        step(driver)
        assert_array_equal(state.x, twin.x if exact else start[0])
        assert_array_equal(state.y, twin.y if exact else start[1])
        assert state.value == problem.value(state.x, state.y)
        compared += exact
    assert (compared == 0) if shape == (70, 120) else (0 < compared < 30)
    step(driver)
    twin.optimise_x()
    twin.transposed().optimise_x()
    assert_array_equal(state.x, twin.x)
    assert_array_equal(state.y, twin.y)


@pytest.mark.parametrize(("stripes", "helped"), [(2, True), (3, True), (4, False)])
def test_threads_that_share_a_run_do_not_change_it(stripes, helped):
    W = np.random.default_rng(0).standard_t(3, (260, 2100))  # too wide for 16-bit sums
    problem, start = bbqp.Problem(*cut(W)), random_solution(W.shape, 0)
    copies = copies_of(problem, True, False, False)
    alone, shared = (driven(problem, cycle("Bifurcate"), start, copies=copies)[1] for _ in "ab")
    alone.advance(10**12, 600, math.inf)
    quantized_state = shared.chain.quantized_state()
    quantized_state.share_among(stripes)
    with ThreadPool() as pool:
        task = functools.partial(shared.advance, 10**12, 600, math.inf)
        pool.run(sharing.with_helpers(task, quantized_state, stripes if helped else 1, pool))
    assert (shared.steps, shared.best.value) == (alone.steps, alone.best.value)
    assert_array_equal(shared.best.solution()[0], alone.best.solution()[0])


@pytest.mark.parametrize(
    ("limits", "threads"),
    [
        ({"seconds": 0.1, "workers": 2}, 2),
        ({"seconds": 0.1, "workers": 8}, 4),
        ({"seconds": 0.1, "workers": 9}, 1),
        ({"seconds": 9, "workers": 2}, 1),
        ({"seconds": 0.1, "workers": 2, "steps": 500}, 1),
    ],
)
def test_only_short_calls_share_their_runs(limits, threads, monkeypatch):
    monkeypatch.setattr(sharing, "available_cores", lambda: 8)
    monkeypatch.setattr(sharing, "_LEAST_STRIPE", 50)
    monkeypatch.setattr(sharing, "_RIPE_SECONDS", 1e-7)
    problem, config = bbqp.Problem(*cut(NORMAL)), bbqp.presets["auto"]
    assert sharing.threads_per_worker(prepared(problem), Run(limits), config) == threads
    if threads > 1:
        result = bbqp.solve(problem, config=config, **limits)
        assert result.value == problem.value(result.x, result.y) > 0


@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.int32])
def test_long_rows_of_a_large_matrix_add_up(dtype):
    Q = RNG.integers(-100, 101, (800, 8300)) * {np.int8: 1, np.int16: 9, np.int32: 1000}[dtype]
    state = bbqp.State(bbqp.Problem(Q), *random_solution(Q.shape, 0), seed=0)
    for name in ("OptY", "MutX16", "OptY", "OptX"):
        state.apply(name)
        assert_array_equal(state.col_sums, state.x @ Q)


@pytest.mark.parametrize("name", ["AnnealFlpX", "AnnealFlpY"])
@pytest.mark.parametrize("penalty", [32_767, 10**8])
def test_a_filter_that_rounds_nothing_changes_no_flip(name, penalty):
    # Entries of 16 at most make the int16 filter's step 2**16 exactly, or just under if it clips.
    Q = np.where(BICLIQUE > -40_000, BICLIQUE % 17, -penalty) * 2**16
    problem, start = bbqp.Problem(Q), random_solution(Q.shape, 0)
    filtered, plain = (
        driven(problem, cycle(name), start, copies=copies)
        for copies in (copies_of(problem, False, True, True), None)
    )
    for _ in range(30):
        step(filtered[1])
        step(plain[1])
        assert filtered[0].value == problem.value(filtered[0].x, filtered[0].y)
        assert filtered[0].value == plain[0].value or penalty > 2**15
    assert filtered[1].best.value > 0.9 * plain[1].best.value > 0


@pytest.mark.parametrize(
    ("terms", "wanted"),
    [
        (cut(NORMAL), (True, False, False)),
        (cut(NORMAL * RNG.lognormal(0, 0.5, 260)), (True, False, False)),
        (cut(NORMAL[:12]), (True, True, False)),
        (cut(NORMAL[:, :12]), (True, False, True)),
        (cut(NORMAL + 1e4 * np.sign(NORMAL) * np.eye(200, 260)), (False, False, False)),
        ((random_matrix(200, 260),), (True, False, False)),
        ((random_matrix(900, 2100),), (False, False, False)),
        ((BICLIQUE,), (False, True, True)),
    ],
    ids=["normal", "scales", "wide", "tall", "outliers", "bytes", "large bytes", "penalties"],
)
def test_only_copies_that_help_are_wanted(terms, wanted):
    assert _core.copies_wanted(prepared(bbqp.Problem(*terms)).model) == wanted


@pytest.mark.parametrize(
    ("limits", "built"),
    [
        ({"steps": 500}, True),
        ({"steps": 10}, False),
        ({"seconds": 0}, False),
        ({"steps": 500, "config": "cmcs-2row"}, False),
    ],
)
def test_no_copy_is_built_that_the_call_cannot_repay(limits, built):
    problem = bbqp.Problem(NORMAL)
    bbqp.solve(problem, **limits)
    assert bool(prepared(problem).matrix._copies) == built


@pytest.mark.parametrize("steps", [30, 500])
def test_a_run_does_not_depend_on_the_copies_of_earlier_calls(steps):
    used = bbqp.Problem(*cut(NORMAL))
    bbqp.solve(used, steps=300, workers=2)
    first, second = (bbqp.solve(p, steps=steps, seed=1) for p in (used, bbqp.Problem(*cut(NORMAL))))
    assert [value for _, value in first.trace] == [value for _, value in second.trace]


def test_without_a_budget_runs_grow_with_the_work_done():
    lengths = run_lengths(bbqp.Problem(*cut(NORMAL)), "Bifurcate", runs=60)
    assert lengths[0] < 130 < lengths[2] < lengths[30] < lengths[-1]


@pytest.mark.parametrize("steps", [40, 200])
def test_a_short_budget_goes_to_one_run_that_ends_in_time(steps):
    assert 0.8 * steps <= run_lengths(bbqp.Problem(*cut(NORMAL)), "Cool", steps=steps)[0] <= steps


def test_a_long_budget_opens_with_short_runs():
    lengths = run_lengths(bbqp.Problem(*cut(NORMAL)), "Bifurcate", steps=20_000)
    assert lengths[0] < 130
    assert lengths[lengths > 500].sum() > 0.8 * 20_000
    assert lengths.sum() <= 20_000


def test_a_run_that_the_clock_cuts_short_is_not_lost():
    problem = bbqp.Problem(*cut(NORMAL))
    copies = copies_of(problem, True, False, False)
    _, driver = driven(problem, cycle("Cool"), random_solution(problem.shape, 0), copies=copies)
    driver.advance(10**12, 100, math.inf)
    before = driver.best.value
    driver.wind_up()
    assert driver.best.value > before
    assert problem.value(*driver.best.solution()) > 0.95 * bbqp.solve(problem, steps=999).value


@pytest.mark.parametrize(
    ("W", "floated"),
    [
        (random_matrix(40, 1000), "x"),
        (random_matrix(1000, 40), "y"),
        (random_matrix(100, 200) * np.where(np.arange(200) < 5, 30, 1), "y"),
        (random_matrix(100, 200), None),
    ],
)
def test_cooling_soon_tries_floating_flips_on_a_heavy_side(W, floated):
    problem = bbqp.Problem(*cut(W))
    state, driver = driven(problem, cycle("Cool"), random_solution(W.shape, 0))
    chosen_one = set()
    for _ in range(150):
        step(driver)  # the greedy start of a floating run chooses one variable
        chosen_one |= {side for side in "xy" if getattr(state, side).sum() == 1}
    assert floated in chosen_one if floated else not chosen_one


def test_sums_on_a_narrow_copy_do_not_overflow():
    signs = np.random.default_rng(0).choice([-1, 1], (2, 2048))
    result = bbqp.solve_spins(np.outer(*signs), config=cycle("Bifurcate"), steps=60, seed=0)
    assert result.value == 2048**2


def test_the_default_keeps_up_with_floating_flips_under_heavy_tails():
    M = np.random.default_rng(0).standard_cauchy((300, 300))
    values = {
        config: np.mean(
            [bbqp.solve_spins(M, config=config, steps=steps, seed=k).value for k in range(4)]
        )
        for config, steps in (("auto", 3000), ("vns", 300))
    }
    assert values["auto"] >= values["vns"]
