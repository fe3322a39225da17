"""The CMCS driver: whole runs against the twin, and their independence of how they are run."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import KINDS, PAPER_PRESETS, instance, instances, random_matrix, seeds
from numpy.testing import assert_array_equal
from processes import run_python
from trajectories import trajectories, trajectory
from twin import SplitMix64, cmcs

import bbqp
from bbqp._native import _base
from bbqp._system.threads import Pacer


@pytest.mark.parametrize("preset", PAPER_PRESETS)
@given(case=st.sampled_from(KINDS).flatmap(instances), seed=seeds)
def test_a_run_equals_the_twins(preset, case, seed):
    result = bbqp.solve(case.problem, config=preset, steps=30, seed=seed)
    tall = len(case.c) > len(case.d)
    terms = (case.Q.T, case.d, case.c) if tall else (case.Q, case.c, case.d)
    best, transitions = cmcs(*terms, bbqp.presets[preset], result.steps, SplitMix64.of_worker(seed))
    assert result.steps == 30 or result.optimal
    assert_array_equal(result.statistics.transitions, transitions)
    if best.value < 0:  # our one departure: choosing nothing is better
        best.x[:], best.y[:] = 0, 0
    best.polish()
    assert result.value == best.value
    assert_array_equal(result.y if tall else result.x, best.x)
    assert_array_equal(result.x if tall else result.y, best.y)


def test_each_worker_walks_its_own_stream():
    case, config = instance("int8", 40, 70, seed=0), bbqp.presets["cmcs-2row"]
    result = bbqp.solve(case.problem, config=config, steps=50, seed=9, workers=3)
    runs = [cmcs(*case[1:], config, 50, SplitMix64.of_worker(9, number)) for number in range(3)]
    assert result.steps == 150
    assert_array_equal(result.statistics.transitions, sum(counts for _, counts in runs))
    assert result.value >= max(best.value for best, _ in runs)


@pytest.mark.parametrize("preset", PAPER_PRESETS)
def test_transitions_follow_the_matrices(preset):
    config = bbqp.presets[preset]
    statistics = bbqp.solve(random_matrix(50, 60), config=preset, steps=30_000, seed=0).statistics
    counts, chances = statistics.transitions, np.stack([config.failure, config.success])
    visits = counts.sum(axis=2, keepdims=True)
    deviation = np.sqrt(visits * chances * (1 - chances))
    assert (abs(counts - visits * chances) <= 4.5 * deviation).all()
    assert statistics.executions.sum() == 30_000
    assert_array_equal(statistics.successes, visits[1, :, 0])


@pytest.mark.parametrize("preset", ["auto", "uniform"])
@given(
    case=st.sampled_from(KINDS).flatmap(instances),
    slices=st.lists(st.sampled_from([1, 300, 5000, 10**5]), min_size=1, max_size=4),
)
def test_slicing_changes_nothing(preset, case, slices):
    def sliced(amounts):
        amounts, begin = itertools.cycle(amounts), Pacer.begin
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Pacer, "begin", lambda *arguments: begin(*arguments) and next(amounts))
            return trajectory(case.problem, preset, steps=150)

    assert sliced(slices) == sliced([10**12])


@pytest.mark.parametrize("name", [k for k in _base.available_kernels() if k != _base.KERNELS])
def test_every_kernel_set_takes_the_same_path(name):
    code = """
        import bbqp, trajectories
        print(bbqp._native._base.KERNELS, trajectories.trajectories())
    """
    assert run_python(code, BBQP_KERNELS=name).strip() == f"{name} {trajectories()}"


def test_an_unknown_kernel_set_is_refused():
    code = """
        try:
            import bbqp
        except ImportError as error:
            print(error)
    """
    assert "BBQP_KERNELS: expected one of ['baseline'" in run_python(code, BBQP_KERNELS="mmx")
