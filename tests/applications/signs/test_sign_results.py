"""A sign factorization as bits: its products, its pickles and its file."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import bbqp

SAMPLES = Path(__file__).parents[2] / "samples"


def fitted(shape, rank):
    A = np.random.default_rng(0).normal(size=shape)
    return bbqp.sign_factorize(A, rank, steps=rank + 3, seed=0)


@pytest.mark.parametrize(
    ("shape", "rank"), [((5, 7), 1), ((130, 64), 70), ((9, 200), 64), ((0, 3), 2)]
)
def test_products_equal_those_of_the_dense_form(shape, rank):
    result, rng = fitted(shape, rank), np.random.default_rng(1)
    x, y = rng.normal(size=(shape[1], 3)), rng.integers(9, size=(2, shape[0]), dtype=np.uint8)
    products = [result @ x, result @ x[:, 0].tolist(), result @ sparse.csr_array(x)]
    products += [y @ result, y[0] @ result, result @ x[:, :0]]
    assert not {"U", "V"} & vars(result).keys()
    A = (result.U * result.scales) @ result.V
    expected = A @ x, A @ x[:, 0], A @ x, y @ A, y[0] @ A, A @ x[:, :0]
    for found, wanted in zip([*products, result.reconstruct()], [*expected, A], strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-11, strict=True)


def test_a_series_is_matched_by_label():
    frame = pd.DataFrame([[1, -2, 4], [3, 1, -1]], ["p", "q"], ["a", "b", "c"])
    result = bbqp.sign_factorize(frame, 2, steps=9, seed=0)
    assert (result @ pd.Series({"c": 1, "a": 2, "b": 5}) == result @ [2, 5, 1]).all()
    assert (result @ pd.Series([2, 5, 1]) == result @ [2, 5, 1]).all()
    with pytest.raises(ValueError, match="own labels, got 'C' where it has 'a'"):
        result @ pd.Series({"C": 1, "a": 2, "b": 5})


@pytest.mark.parametrize("x", [np.ones(5), np.ones((7, 2, 2)), 3, np.ones(7) * 1j, ["a"] * 7])
def test_a_wrong_operand_is_named(x):
    with pytest.raises((ValueError, TypeError), match=r"^x: expected"):
        fitted((5, 7), 2) @ x


def test_a_pickle_holds_bits_whatever_has_been_used():
    result = fitted((200, 120), 80)
    product, U, V = result @ np.ones(120), result.U, result.V
    stored = pickle.dumps(result)
    assert len(stored) < (U.size + V.size) / 8 + 4000
    again = pickle.loads(stored)
    assert (again.U.dtype, again.U.tolist(), again.V.tolist()) == (np.int64, U.tolist(), V.tolist())
    assert (again @ np.ones(120) == product).all()


def test_an_earlier_pickle_and_a_changed_copy_multiply():
    pytest.importorskip("numpy._core", reason="arrays from NumPy 2 load from NumPy 1.26.1 on")
    old = pickle.loads((SAMPLES / "private-names.pickle").read_bytes())["SignFactorization"]
    first = dataclasses.replace(old, U=old.U[:, :1], V=old.V[:1], scales=old.scales[:1])
    for result in (old, first, pickle.loads(pickle.dumps(first))):
        assert np.allclose(result @ np.eye(old.V.shape[1]), (result.U * result.scales) @ result.V)


def test_the_first_version_of_the_file_loads_and_is_written_again(tmp_path):
    result = bbqp.SignFactorization.load(SAMPLES / "signs-v1.npz")
    assert result.reconstruct().tolist() == [[3, -1, 1], [-1, 3, -3]]
    assert (result.row_labels, result.col_labels, result.error) == (["p", ("q", 1)], [0, 1, 2], 0)
    result.save(tmp_path / "again.npz")
    with np.load(SAMPLES / "signs-v1.npz") as old, np.load(tmp_path / "again.npz") as new:
        assert {name: new[name].tolist() for name in new} == {n: old[n].tolist() for n in old}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bbqp_signs_version": 2}, "has format version 2"),
        ({"shape": [2, 9]}, "V_bits do not fit"),
        ({"shape": [3, 3]}, "labels do not fit"),
        ({"scales": [1, np.nan]}, "not finite"),
        ({"details": b"{"}, "damaged"),
    ],
)
@pytest.mark.parametrize("load", [bbqp.SignFactorization.load, bbqp.read])
def test_a_damaged_file_is_refused(tmp_path, load, change, message):
    with np.load(SAMPLES / "signs-v1.npz") as arrays:
        np.savez(tmp_path / "bad.npz", **{**arrays, **change})
    with pytest.raises(ValueError, match=message):
        load(tmp_path / "bad.npz")


def test_another_file_is_refused():
    with pytest.raises(ValueError, match="holds no sign factorization"):
        bbqp.SignFactorization.load(SAMPLES / "dense-v1.npz")
