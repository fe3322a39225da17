"""An earlier result is a start for the same data, in whatever order its labels come."""

import functools

import numpy as np
import pytest

import bbqp

pd = pytest.importorskip("pandas")

WEIGHTS = np.random.default_rng(0).integers(-9, 10, (70, 80))


def frames(matrix):
    frame = pd.DataFrame(matrix).add_prefix("r", axis=0).add_prefix("c", axis=1)
    return frame, frame.sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=1)


@pytest.mark.parametrize(
    ("call", "matrix"),
    [
        (bbqp.solve, WEIGHTS),
        (bbqp.solve_spins, WEIGHTS),
        (bbqp.cut_norm, WEIGHTS),
        (bbqp.max_cut, WEIGHTS),
        (bbqp.max_induced_subgraph, WEIGHTS),
        (bbqp.max_biclique, WEIGHTS > -7),
    ],
)
def test_a_result_follows_its_labels(call, matrix):
    frame, shuffled = frames(matrix)
    earlier = call(frame, steps=2000, seed=0)
    assert call(shuffled, initial=earlier, steps=0, seed=0).value >= earlier.value


def test_factors_follow_their_labels():
    frame, shuffled = frames(WEIGHTS > 0)
    fit = functools.partial(bbqp.factorize, rank=4, seed=0)
    earlier = fit(frame, steps=200)
    assert fit(shuffled, initial=earlier, steps=0).error == earlier.error


def test_a_result_with_other_labels_goes_by_position():
    frame, _ = frames(WEIGHTS)
    earlier = bbqp.solve(frame, steps=2000, seed=0)
    renamed = frame.add_suffix("!", axis=0)
    assert bbqp.solve(renamed, initial=earlier, steps=0, seed=0).value >= earlier.value


@pytest.mark.parametrize(
    "form", [pd.Series, lambda bits, labels: dict(zip(labels, bits, strict=True))]
)
@pytest.mark.parametrize(
    "call",
    [bbqp.solve, bbqp.solve_spins, bbqp.cut_norm, bbqp.max_induced_subgraph, bbqp.max_biclique],
)
def test_a_series_follows_its_labels(call, form):
    frame, shuffled = frames(WEIGHTS > -7 if call is bbqp.max_biclique else WEIGHTS)
    earlier = call(frame, steps=2000, seed=0)
    start = form(earlier.x, frame.index), form(earlier.y, frame.columns)
    assert call(shuffled, initial=start, steps=0, seed=0).value >= earlier.value
    if call is bbqp.solve:
        assert bbqp.Problem(shuffled).value(*start) == earlier.value


def test_the_parts_of_a_cut_follow_their_labels():
    frame, shuffled = frames(WEIGHTS)
    earlier = bbqp.max_cut(frame, steps=2000, seed=0)
    start = pd.Series(earlier.side, [*frame.index, *frame.columns])
    assert bbqp.max_cut(shuffled, initial=start, steps=0, seed=0).value >= earlier.value


def test_frames_of_factors_follow_their_labels():
    frame, shuffled = frames(WEIGHTS > 0)
    earlier = bbqp.factorize(frame, 4, steps=200, seed=0)
    start = pd.DataFrame(earlier.U, frame.index), pd.DataFrame(earlier.V, columns=frame.columns)
    assert bbqp.factorize(shuffled, 4, initial=start, steps=0, seed=0).error == earlier.error
