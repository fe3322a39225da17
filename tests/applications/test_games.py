import itertools
import math
import pickle

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from instances import seeds

import bbqp
from bbqp._input import arithmetic
from bbqp._proofs import equilibria

SHAPES = st.tuples(*[st.integers(1, 3)] * 2, *[st.integers(0, 4)] * 2) | st.just((2, 2, 4, 3))


def modular(q):
    return np.fromfunction(lambda a, b, x, y: (a + b - x * y) % q == 0, (q,) * 4, dtype=int)


def payoff(G, a, b):
    return sum(G[a[x], b[y], x, y] for x, y in np.ndindex(G.shape[2:]))


def brute_force(G):
    A, _, X, _ = G.shape
    strategies = (np.array(a, int) for a in itertools.product(range(A), repeat=X))
    return max(G[a, :, np.arange(X)].sum(axis=0).max(axis=0).sum() for a in strategies)


def random_game(shape, seed, kind):
    rng = np.random.default_rng(seed)
    G = rng.integers(-9, 5, shape) if kind == "integer" else rng.normal(size=shape)
    if kind == "forbidding":
        G[rng.random(shape) < 0.15] = -np.inf
        G[-1, :, :1] = -np.inf
    return G


@pytest.mark.parametrize("kind", ["integer", "real", "forbidding"])
@given(shape=SHAPES, seed=seeds, enumerating=st.booleans())
def test_small_games_are_proved(kind, shape, seed, enumerating):
    G = random_game(shape, seed, kind)
    with pytest.MonkeyPatch.context() as patch:
        if not enumerating:
            patch.setattr(equilibria, "_can_enumerate", lambda *arguments: False)
        if (best := brute_force(G)) == -math.inf:
            with pytest.raises(ValueError, match="-inf"):
                bbqp.local_bound(G, proof="exact")
            return
        result = bbqp.local_bound(G, proof="exact", workers=1)
    assert result.value == pytest.approx(payoff(G, result.a, result.b), abs=1e-12)
    assert result.value == pytest.approx(best, abs=1e-12)
    assert result.upper_bound >= best - 1e-12
    assert result.optimal
    assert isinstance(result.value, int) or kind != "integer"


@pytest.mark.parametrize("seconds", [0, 0.002, 0.05])
@pytest.mark.parametrize("proof", ["bound", "exact"])
def test_a_proof_that_is_stopped_leaves_a_true_bound(seconds, proof):
    result = bbqp.local_bound(modular(13), proof=proof, seconds=seconds)
    assert result.value == payoff(modular(13), result.a, result.b)
    assert result.upper_bound >= 47
    assert not result.optimal


def test_the_bound_by_pieces_is_true_and_beats_the_plain_one():
    G = random_game((4, 3, 30, 9), 0, "integer")
    result = bbqp.local_bound(G, proof="bound", steps=2000, seed=0, config="vns")
    assert brute_force(G.transpose(1, 0, 3, 2)) <= result.upper_bound < G.max(axis=(0, 1)).sum()
    assert 47 <= bbqp.local_bound(modular(13), proof="bound", seconds=0.5).upper_bound < 169


def test_known_values_are_found_and_proved():
    assert bbqp.local_bound(modular(5)).optimal
    assert bbqp.local_bound(modular(7), proof="exact").upper_bound == 19
    found = bbqp.local_bound(modular(13), steps=10**5, target=47, seed=0)
    assert (found.value, found.stop_reason) == (47, "target")
    again = bbqp.local_bound(modular(13), initial=pickle.loads(pickle.dumps(found)), seconds=0)
    assert again.value == 47


def test_two_outcomes_are_proved_as_spins_are():
    M = np.random.default_rng(0).normal(size=(36, 36))
    result = bbqp.local_bound(np.multiply.outer([[1, -1], [-1, 1]], M), proof="exact")
    assert result.optimal
    assert result.value == pytest.approx(bbqp.solve_spins(M, proof="exact").value)


def test_a_game_is_read_from_each_array_format(tmp_path):
    G = modular(3).astype(float)
    np.save(tmp_path / "game.npy", G)
    np.savez(tmp_path / "game.npz", payoffs=G, other=np.eye(2))
    scipy.io.savemat(tmp_path / "game.mat", {"V": G, "p": np.eye(3)})
    assert [bbqp.local_bound(path).value for path in tmp_path.iterdir()] == [6, 6, 6]
    np.save(tmp_path / "flat.npy", G[0])
    (tmp_path / "text.txt").write_text("1 2\n3 4\n")
    for name, message in ("flat.npy", "4-D array"), ("text.txt", "expected a game in"):
        with pytest.raises(ValueError, match=message):
            bbqp.local_bound(tmp_path / name)


@pytest.mark.parametrize(
    ("G", "options", "message"),
    [
        (np.ones((2, 2)), {}, r"G: expected a 4-D array indexed \[a, b, x, y\], got shape"),
        (np.full((2, 3, 1, 1), np.nan), {}, r"G: expected numbers.*got nan at \[0, 0, 0, 0\]"),
        (np.full((2, 2, 1, 1), np.inf), {}, "G: expected numbers.*got inf"),
        (np.ones((0, 2, 1, 1)), {}, "G: expected at least one answer"),
        (
            modular(3),
            {"initial": ([0, 1, 3], [0, 0, 0])},
            "initial a: expected answers from 0 to 2",
        ),
    ],
)
def test_bad_games_are_named(G, options, message):
    with pytest.raises(ValueError, match=message):
        bbqp.local_bound(G, **options)


def test_huge_penalties_hide_no_payoff_of_a_game_with_two_outcomes():
    result = bbqp.local_bound(np.reshape([0.8, -1e30, -1e30, 0.6], (2, 2, 1, 1)))
    assert (result.value, result.optimal) == (0.8, True)


def test_the_two_arrays_of_toqito_get_advice():
    with pytest.raises(ValueError, match=r"pass pred_mat \* prob_mat"):
        bbqp.local_bound((np.full((2, 2), 0.25), modular(2)))


def test_a_bound_that_had_no_time_knows_that_each_question_has_one_answer():
    G = np.random.default_rng(0).integers(-9, 10, (9, 9, 60, 60))
    result = bbqp.local_bound(G, proof="bound", seconds=0)
    assert result.value < result.upper_bound <= 9 * 60 * 60


@pytest.mark.parametrize("shape", [(3, 4, 7, 8), (4, 3, 9, 6)])
def test_a_proof_whose_tables_are_built_in_pieces(shape, monkeypatch):
    G = np.random.default_rng(0).integers(-9, 10, shape)
    whole = bbqp.local_bound(G, proof="exact", seed=0)
    monkeypatch.setattr(arithmetic, "_BLOCK", 100)
    pieces = bbqp.local_bound(G, proof="exact", seed=0)
    assert (pieces.value, pieces.upper_bound) == (whole.value, whole.value)
