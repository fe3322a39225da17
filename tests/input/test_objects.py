"""People's objects, through the coercion that every front end shares."""

import copy
import dataclasses
import pickle
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import bbqp
from bbqp.integrations.sklearn import BooleanFactorization

QUICK = {"steps": 200, "seed": 0}
CELLS = {"tea": [1, 1, 0], "jam": [1, 1, 0], "gin": [0, 0, 1]}
NAMES = ["Ann", "Bob", "Cid"]
FRAME = pd.DataFrame(CELLS, NAMES)
ENDS = ["Ann", "Ann", "Bob", "Bob", "Cid", "Cid"], ["tea", "jam", "tea", "jam", "gin", "gin"]


def csv_of(folder):
    FRAME.to_csv(folder / "table.csv")
    return folder / "table.csv"


def npz_of(folder):
    bbqp.write(bbqp.from_edges(*ENDS), folder / "table.npz")
    return str(folder / "table.npz")


HOLDERS = {
    "pandas": lambda _: FRAME,
    "nullable": lambda _: FRAME.convert_dtypes(),
    "mixed": lambda _: FRAME.astype({"tea": bool, "jam": float, "gin": object}),
    "sparse": lambda _: FRAME.astype(pd.SparseDtype(int, 0)),
    "partly sparse": lambda _: FRAME.astype({"tea": pd.SparseDtype(int, 1)}),
    "polars": lambda _: pl.DataFrame({"who": NAMES} | CELLS),
    "lazy": lambda _: pl.LazyFrame({"who": NAMES} | CELLS),
    "Arrow": lambda _: pa.Table.from_pandas(FRAME),
    "edges": lambda _: bbqp.from_edges(*ENDS),
    "Problem": lambda _: bbqp.Problem(FRAME),
    "pickled": lambda _: pickle.loads(pickle.dumps(bbqp.from_edges(*ENDS))),
    "copied": lambda _: copy.deepcopy(bbqp.Problem(FRAME)),
    "csv": csv_of,
    "npz": npz_of,
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_every_front_end_answers_in_the_labels(holder, tmp_path):
    data, everything = HOLDERS[holder](tmp_path), (NAMES, list(CELLS))
    biclique = bbqp.max_biclique(data, **QUICK)
    assert (biclique.value, biclique.row_labels, biclique.col_labels) == (
        4,
        NAMES[:2],
        ["tea", "jam"],
    )
    for search in (bbqp.solve, bbqp.solve_exact, bbqp.cut_norm, bbqp.max_induced_subgraph):
        result = search(data, **QUICK)
        assert (result.value, result.row_labels, result.col_labels) == (5, *everything)
    for search in (bbqp.solve_spins, bbqp.max_cut):
        result = search(data, **QUICK)
        assert result.value == 5
        assert result.row_labels == [NAMES[row] for row in result.rows]
        assert result.col_labels == [everything[1][column] for column in result.cols]
    for fit in (bbqp.factorize, bbqp.sign_factorize):
        result = pickle.loads(pickle.dumps(fit(data, 2, steps=10)))
        assert (result.row_labels, result.col_labels) == everything
    cover = bbqp.biclique_cover(data, **QUICK)
    assert (cover.rank, cover.row_labels, cover.col_labels) == (2, *everything)
    assert bbqp.upper_bound(data) == pytest.approx(5)


def test_a_bare_matrix_is_labelled_by_position():
    problem = bbqp.Problem([[-1, -1], [-1, 3]])
    assert (problem.row_labels, problem.col_labels) == ([0, 1], [0, 1])
    assert bbqp.solve(problem).row_labels == [1]
    assert bbqp.factorize(np.ones((1, 2))).col_labels == [0, 1]


def test_labels_follow_a_changed_result_and_reach_callbacks():
    seen = []
    result = bbqp.solve(FRAME, config="vns", callback=lambda best: seen.append(best), **QUICK)
    assert seen[-1].row_labels == result.row_labels == NAMES
    assert dataclasses.replace(result, x=np.array([0, 1, 0])).row_labels == ["Bob"]


@pytest.mark.parametrize("term", [{"c": [1]}, {"d": [1]}, {"offset": 1}, {"fill": 1}])
@pytest.mark.parametrize(
    "search",
    ["max_biclique", "max_cut", "cut_norm", "factorize", "biclique_cover", "max_induced_subgraph"],
)
def test_terms_without_a_meaning_are_refused(search, term):
    with pytest.raises(ValueError, match=f"non-zero {next(iter(term))}"):
        getattr(bbqp, search)(bbqp.Problem(sparse.csr_array([[1]]), **term))


@pytest.mark.parametrize(
    ("Q", "c", "expected"),
    [
        (pd.DataFrame([[5], [1]], ["a", "b"]), pd.Series({"b": -9, "a": 0}), [0, -9]),
        (pd.DataFrame([[5], [1]], ["a", "b"]), {"b": -9, "a": 0}, [0, -9]),
        (pd.DataFrame([[5], [1]], ["1", "7"]), pd.Series({7: -9, 1: 0}), [0, -9]),
        (pd.DataFrame([[5], [1]]), pd.Series({1: -9, 0: 0}), [0, -9]),
        (pd.DataFrame([[5], [1]], [1, 0]), pd.Series([-9, 0]), [-9, 0]),
        (pd.DataFrame([[5], [1]], ["a", "a"]), pd.Series([-9, 0], ["a", "a"]), [-9, 0]),
        (pd.DataFrame([[5], [1]]), pd.Series({"b": -9, "a": 0}), [-9, 0]),
        (np.array([[5], [1]]), pd.Series({1: -9, 0: 0}), [-9, 0]),
    ],
)
def test_a_series_is_matched_by_label_where_both_have_labels(Q, c, expected):
    assert bbqp.Problem(Q, c).c.tolist() == expected
    assert bbqp.solve_spins(Q, c).value == bbqp.solve_spins([[5], [1]], expected).value


@pytest.mark.parametrize(
    ("c", "message"),
    [
        (pd.Series(1, ["Ann", "Bob", "Dan"]), "labels of the rows, got 'Dan'"),
        (pd.Series(1, ["Ann", "Bob"]), "none for 'Cid'"),
        (pd.Series(1, ["Ann", "Bob", "Bob"]), "each label once"),
    ],
)
def test_a_series_that_does_not_fit_is_refused(c, message):
    with pytest.raises(ValueError, match=f"^c: .*{message}"):
        bbqp.solve(FRAME, c)


def test_terms_can_be_added_to_a_file(tmp_path):
    assert bbqp.solve(csv_of(tmp_path), d={"gin": -2, "jam": -3, "tea": 0}).col_labels == ["tea"]


def test_an_adjacency_frame_that_was_saved_and_read_back(tmp_path):
    nx.to_pandas_adjacency(nx.cycle_graph(4)).to_csv(tmp_path / "cycle.csv")
    assert bbqp.max_cut(pd.read_csv(tmp_path / "cycle.csv", index_col=0)).value == 4
    assert bbqp.max_cut(tmp_path / "cycle.csv").value == 4


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_an_adjacency_frame_without_an_index(frame):
    result = bbqp.max_cut(frame({"a": [0, 2, 0], "b": [2, 0, 3], "c": [0, 3, 0]}))
    assert (result.value, result.parts) == (5, (["a", "c"], ["b"]))


def test_sides_may_be_marked_by_any_two_values():
    graph = nx.DiGraph([("ann", "tea"), ("tea", "bob")])
    nx.set_node_attributes(graph, {"ann": "user", "tea": "item", "bob": "user"}, "bipartite")
    result = bbqp.max_biclique(graph)
    assert (result.value, result.row_labels) == (2, ["ann", "bob"])


def test_a_node_stands_only_where_it_has_an_arc():
    graph = nx.DiGraph([("a", "b")])
    nx.set_node_attributes(graph, 5, "worth")
    result = bbqp.max_induced_subgraph(graph, node_weight="worth")
    assert (result.value, result.row_labels, result.col_labels) == (11, ["a"], ["b"])


@pytest.mark.parametrize("search", [bbqp.max_biclique, bbqp.max_induced_subgraph, bbqp.max_cut])
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_parallel_edges_weigh_one_each(search, kind):
    assert search(kind([(0, 1, {"weight": 7})] * 3), weight=None).value == 3


@pytest.mark.parametrize(
    "table",
    [
        [[1, None], [1, 1]],
        np.ma.masked_equal([[1, 0], [1, 1]], 0),
        pd.DataFrame([[1, pd.NA], [1, 1]]),
        pd.DataFrame([[True, None], [True, True]], dtype="boolean"),
        pd.DataFrame([[1, np.nan], [1, 1]]).astype("Sparse[float]"),
        pl.DataFrame({"a": [1, 1], "b": [None, 1]}),
        pl.DataFrame({"a": [True, True], "b": [None, True]}),
        pa.table({"a": [1, 1], "b": [None, 1]}),
    ],
)
def test_gaps_are_missing_to_a_factorization(table):
    assert bbqp.factorize(table).error == bbqp.sign_factorize(table).error == 0


def test_masked_cells_are_missing_to_the_estimator():
    table = np.ma.masked_equal(1 - np.eye(3), 0)
    assert BooleanFactorization(1).fit(table).reconstruction_err_ == 0


def test_a_path_that_leads_nowhere():
    with pytest.raises(FileNotFoundError, match=r"^graph: .* got 'nowhere\.csv'"):
        bbqp.max_biclique("nowhere.csv")


@pytest.mark.parametrize(
    ("Q", "message"),
    [
        ([[1, None], [1, 1]], r"got None at \[0, 1\]"),
        ([[1, 2], ["x", 1]], r"got 'x' at \[1, 0\]"),
        (pl.DataFrame({"a": [1, 1], "b": [None, 1]}), r"got nan at \[0, 1\]"),
        (pd.DataFrame({"who": ["a", "b"], "what": ["x", "y"]}), "'what'.*from_edges"),
        (pl.DataFrame({"who": ["a", "a"], "what": [1, 2]}), "'who'.*from_edges"),
    ],
)
def test_the_cell_that_is_no_number_is_named(Q, message):
    with pytest.raises((TypeError, ValueError), match=message):
        bbqp.solve(Q)


def test_a_frame_of_numbered_ends_is_not_taken_for_weights_in_silence():
    with pytest.warns(UserWarning, match="from_edges") as caught:
        bbqp.max_biclique(pd.DataFrame({"userId": [1, 2], "movieId": [10, 10]}))
    assert [warning.filename for warning in caught] == [__file__]


def test_decimals_are_numbers():
    assert bbqp.solve(pl.DataFrame({"a": [Decimal("1.5"), Decimal(-1)]})).value == 1.5


@pytest.mark.parametrize("dtype", ["Sparse[int]", "Sparse[float]"])
def test_a_sparse_frame_stays_sparse(dtype):
    frame = FRAME.replace(0, np.nan) if "float" in dtype else FRAME
    Q = bbqp.Problem(frame.astype(dtype)).Q
    assert (Q.nnz, Q.toarray().tolist()) == (5, FRAME.to_numpy().tolist())


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_threshold_has_the_precision_of_the_data(form):
    model = BooleanFactorization(1, binarize=0.1).fit(form(np.full((2, 2), 0.1, np.float32)))
    assert not model.components_.any()


@pytest.mark.parametrize(
    "form", [list, iter, np.array, pd.Series, pd.Categorical, pl.Series, pa.array]
)
def test_edges_from_any_sequence(form):
    problem = bbqp.from_edges(form([30, 2**62, 30, 4]), form(["b", "a", "b", "b"]), [1, 2, 3, 0])
    assert (problem.row_labels, problem.col_labels) == ([4, 30, 2**62], ["b", "a"])
    assert (problem.Q.nnz, problem.Q.toarray().tolist()) == (3, [[0, 0], [4, 0], [0, 2]])


def test_repeats_count_as_in_a_file():
    assert bbqp.from_edges([1, 1], [1, 1]).Q.toarray().tolist() == [[1]]
    assert bbqp.factorize(bbqp.from_edges([1, 1], [1, 1], [1, 1])).error == 0
    assert bbqp.max_cut(bbqp.from_edges([1, 2], [2, 1])).value == 2
    assert bbqp.from_edges([], [], []).shape == (0, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1]), "cols: expected 2 labels"),
        ((["a", None], [1, 2]), r"rows: .* got None at \[1\]"),
        (([1, 2], pd.Series([np.nan, 1])), r"cols: .* got nan at \[0\]"),
        (([1], [1], [1, 2]), "weights: expected 1 numbers"),
        (([1], [1], [np.inf]), "weights: expected finite"),
        (([1, 1], [1, 1], [2**62, 2**62]), "weights: .* fits int64"),
        (("user", "item"), "rows: expected a sequence"),
        (([[1]], [1]), "rows: .* hashed"),
    ],
)
def test_bad_edges(arguments, message):
    with pytest.raises((TypeError, ValueError, OverflowError), match=message):
        bbqp.from_edges(*arguments)


def test_npz_keeps_labels_of_every_plain_kind(tmp_path):
    rows = [("a", 1), "007", 7, 2.5, 2**70]
    bbqp.write(bbqp.from_edges(rows, [1] * 5), tmp_path / "labels.npz")
    assert bbqp.read(tmp_path / "labels.npz").row_labels == rows


@pytest.mark.parametrize("dtype", ["f2", ">i4", "?"])
def test_any_type_can_be_written_as_a_linear_program(tmp_path, dtype):
    bbqp.write(bbqp.Problem(np.ones((1, 1), dtype)), tmp_path / "problem.lp")
    assert "z0_0 - x0" in (tmp_path / "problem.lp").read_text()
