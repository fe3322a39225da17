"""The short way of a small call must give what the general way gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from instances import seeds
from scipy import sparse

import bbqp
from bbqp._solving import binary, method, spins

DRAWS = {
    "real": lambda rng, shape: rng.normal(size=shape),
    "float32": lambda rng, shape: rng.normal(size=shape).astype(np.float32),
    "integer": lambda rng, shape: rng.integers(-100, 101, shape),
    "int8": lambda rng, shape: rng.integers(-1, 2, shape, np.int8),
    "tenths": lambda rng, shape: rng.integers(-3, 4, shape) / 10,
    "heavy": lambda rng, shape: rng.standard_cauchy(shape),
    "minute": lambda rng, shape: rng.normal(size=shape) * 1e-30,
    "transposed": lambda rng, shape: rng.normal(size=shape[::-1]).T,
}


def generally(solve, *terms, **options):
    with pytest.MonkeyPatch.context() as patch:
        for module in binary, spins:
            patch.setattr(module, "short_way", lambda *arguments: None)
        patch.setattr(method, "is_brief", lambda *arguments: False)
        return solve(*terms, **options)


def assert_alike(short, general):
    assert (short.x.tolist(), short.y.tolist()) == (general.x.tolist(), general.y.tolist())
    assert short.value == general.value
    assert type(short.value) is type(general.value)
    for name in "optimal", "steps", "stop_reason", "seed":
        assert getattr(short, name) == getattr(general, name)
    assert (short.upper_bound or 0) == pytest.approx(general.upper_bound or 0, rel=1e-9, abs=0)
    assert (short.statistics.transitions == general.statistics.transitions).all()
    assert short.trace[0][1] == pytest.approx(general.trace[0][1], rel=1e-6, abs=1e-40)
    assert short.trace[-1][1] == short.value
    assert (np.diff([value for _, value in short.trace]) > 0).all()
    assert short.trace[-1][0] <= short.seconds


@pytest.mark.parametrize("kind", DRAWS)
@pytest.mark.parametrize("solve", [bbqp.solve, bbqp.solve_spins])
@given(
    shape=st.tuples(*[st.sampled_from([1, 5, 12, 46, 70, 140])] * 2),
    seed=seeds,
    steps=st.sampled_from([0, 30, 400]),
    config=st.sampled_from(["auto", "cmcs-2row"]),
    linear=st.booleans(),
)
def test_both_ways_give_the_same_result(kind, solve, shape, seed, steps, config, linear):
    rng, draw = np.random.default_rng(seed), DRAWS[kind]
    terms = [draw(rng, shape), *(draw(rng, (size,)) for size in shape if linear)]
    options = {"steps": steps, "seed": seed, "config": config}
    assert_alike(solve(*terms, **options), generally(solve, *terms, **options))


@pytest.mark.parametrize("limits", [{}, {"shape": (5, 7)}, {"max_rows": 3, "min_cols": 60}])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, bbqp.Problem])
def test_so_do_sparse_calls_problems_and_limits(limits, form):
    rng = np.random.default_rng(0)
    Q = form(rng.normal(size=(70, 90)) * (rng.random((70, 90)) < 0.3))
    options = {"steps": 300, "seed": 1, **limits}
    assert_alike(bbqp.solve(Q, **options), generally(bbqp.solve, Q, **options))


def test_an_ordinary_call_takes_the_short_way(monkeypatch):
    monkeypatch.setattr(method.Method, "solve", None)
    M = np.random.default_rng(0).normal(size=(46, 46))
    assert bbqp.solve_spins(M[:8]).optimal
    assert bbqp.solve(M, M[0], steps=100, shape=(3, 4)).stop_reason == "steps"
    timed = bbqp.solve_spins(M, seconds=0.001, workers=1)
    assert (timed.stop_reason, timed.value) == ("seconds", pytest.approx(timed.x @ M @ timed.y))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": np.full(30, np.nan)}, "c: expected finite"),
        ({"d": np.zeros(3)}, "d: expected 30 numbers"),
        ({"steps": True}, "steps: expected a number"),
        ({"seed": -1}, "seed: expected a whole number"),
        ({"min_rows": 31}, "min_rows: expected at most 30"),
        ({"Q": np.where(np.eye(30), np.inf, -1)}, "Q: expected finite"),
    ],
)
def test_bad_input_gets_the_usual_error(changes, message):
    good = {"Q": np.eye(30) - 0.3, "steps": 1}
    bbqp.solve(**good)
    with pytest.raises((TypeError, ValueError), match=message):
        bbqp.solve(**good | changes)


def test_a_hasty_call_rounds_coarsely_but_reports_the_true_value():
    Q = np.random.default_rng(0).normal(size=(800, 800))
    result = bbqp.solve(Q, seconds=0.05, workers=1)
    assert result.value == pytest.approx(result.x @ Q @ result.y, rel=1e-12)
