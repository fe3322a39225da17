"""Tables, lists and baskets in memory mean what they do in a file."""

import datetime

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import bbqp

BASKETS = {"ann": ["tea", "jam"], "bob": ["tea"], "cid": ["gin", "jam", "tea"]}
USERS, RIGHTS = ["ann", "ann", "bob", "bob"], ["read", "write", "read", "write"]


@pytest.mark.parametrize("search", [bbqp.max_biclique, bbqp.solve, bbqp.biclique_cover])
def test_the_margins_of_a_crosstab_are_refused(search):
    table = pd.crosstab(pd.Series([*"aabbc"]), pd.Series([*"xyxyz"]), margins=True)
    with pytest.raises(ValueError, match="the last row, 'All', only sums the others"):
        search(table)
    assert bbqp.max_biclique(bbqp.read(table, totals="drop")).value == 4


def test_so_are_those_of_a_stacked_one():
    table = pd.crosstab(pd.Series([*"aabbc"]), pd.Series([*"xyxyz"]), margins=True).stack()
    ends = [table.index.get_level_values(level) for level in (0, 1)]
    with pytest.raises(ValueError, match=r"'All', only sums.*from_edges\(..., totals='drop'\)"):
        bbqp.from_edges(*ends, table)
    assert bbqp.solve(bbqp.from_edges(*ends, table, totals="drop")).value == 5


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_column_of_ids_labels_the_rows(frame):
    result = bbqp.max_biclique(frame({"id": [101, 102, 103], "a": [1, 1, 0], "b": [1, 1, 1]}))
    assert (result.value, result.row_labels) == (4, [101, 102])


def test_small_frames_of_plain_numbers_are_read_as_they_are():
    for cells in ({"a": [1, 2, 3], "b": [4, 5, 6]}, {"no": [3, 5], "yes": [4, 1]}):
        assert bbqp.Problem(pd.DataFrame(cells)).col_labels == [*cells]


@pytest.mark.parametrize("kind", [bool, int, float])
@pytest.mark.parametrize("weight", ["weight", None])
def test_false_is_no_edge(kind, weight):
    graph = bbqp.from_edges(USERS, RIGHTS, np.array([1, 0, 1, 1], kind))
    assert graph.shape == (2, 2)
    assert bbqp.max_biclique(graph, weight=weight).value == 2
    assert bbqp.max_cut(graph, weight=weight).value == 3
    assert bbqp.biclique_cover(graph, weight=weight).rank == 2


@pytest.mark.parametrize(("no", "value"), [(False, 2), (np.False_, 2), (0, 3)])
def test_a_networkx_edge_of_weight_0_stays_an_edge(no, value, tmp_path):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(USERS, RIGHTS, [1, no, 1, 1], strict=True))
    nx.write_edgelist(graph, tmp_path / "graph")
    assert bbqp.max_biclique(graph).value == value
    assert bbqp.max_biclique(tmp_path / "graph").value == value


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_an_end_may_be_made_of_several_columns(frame):
    ends = frame({"system": ["crm", "erp", "crm"], "permission": ["admin"] * 3})
    problem = bbqp.from_edges(["ann", "bob", "cid"], ends)
    assert problem.col_labels == [("crm", "admin"), ("erp", "admin")]
    assert problem.Q.toarray().tolist() == [[1, 0], [0, 1], [1, 0]]


@pytest.mark.parametrize("search", [bbqp.biclique_cover, bbqp.factorize])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array, pd.DataFrame])
def test_counts_are_refused_by_their_cell_or_read_as_ones(search, form):
    counts = form(np.array([[1, np.nan, 0], [1, 2.0, 0]]))
    with pytest.raises(ValueError, match=r"got 2.0 in row 1, column 1; weight=None"):
        search(counts)
    result = search(counts, weight=None)
    assert (result.U @ result.V).tolist() == [[1, 1, 0], [1, 1, 0]]


@pytest.mark.parametrize(
    "baskets",
    [
        [*map(tuple, BASKETS.values())],
        [*map(set, BASKETS.values())],
        BASKETS,
        {owner: set(items) for owner, items in BASKETS.items()},
        pd.Series(BASKETS),
        pd.DataFrame({"who": [*BASKETS], "what": [*BASKETS.values()]}),
        pl.DataFrame({"who": [*BASKETS], "what": [*BASKETS.values()]}),
        pa.table({"who": [*BASKETS], "what": [*BASKETS.values()]}),
        [(owner, item) for owner, items in BASKETS.items() for item in items],
    ],
)
def test_baskets_in_memory(baskets):
    result = bbqp.max_biclique(baskets)
    assert (result.value, sorted(result.col_labels)) == (4, ["jam", "tea"])
    assert result.row_labels in ([0, 2], ["ann", "cid"])
    assert bbqp.biclique_cover(baskets).rank == 3
    assert bbqp.solve(baskets, d={"tea": 0, "jam": -9, "gin": 0}).value == 4
    assert bbqp.solve_spins(baskets).value == 6


def test_a_parquet_file_may_hold_a_list_in_each_cell(tmp_path):
    pl.DataFrame({"who": [*BASKETS], "what": [*BASKETS.values()]}).write_parquet(tmp_path / "file")
    assert bbqp.max_biclique(tmp_path / "file").row_labels == ["ann", "cid"]


def test_numbered_items_are_baskets_only_as_sets_or_under_keys():
    for baskets in ([{7, 9}, {7}], {"a": [7, 9], "b": [7]}):
        assert bbqp.Problem(baskets).col_labels == [7, 9]
    for rows in ([[7, 9], [7]], [["1", "0"], ["0", "1"]], {"a": [1, 0], "b": [0, 1]}):
        with pytest.raises((TypeError, ValueError), match=r"^graph: expected"):
            bbqp.max_biclique(rows)


def test_pairs_that_could_be_baskets():
    pairs = [("tea", "jam"), ("jam", "gin"), ("tea", "gin")]
    with pytest.warns(UserWarning, match="could be baskets of two items"):
        bbqp.max_biclique(pairs)
    assert bbqp.read(pairs, format="baskets").shape == (3, 3)
    assert bbqp.read(pairs, format="bipartite").shape == (2, 2)


def test_ends_that_differ_only_in_case():
    ends = ["ann", "ann", "bob"], ["Tea", "tea", "tea"]
    with pytest.warns(UserWarning, match="'Tea' and 'tea' differ only in case"):
        bbqp.from_edges(*ends)
    assert bbqp.from_edges(*ends, ignore_case=True).Q.toarray().tolist() == [[1], [1]]
    assert bbqp.from_edges(*ends, ignore_case=False).shape == (2, 2)
    assert bbqp.from_edges(["a", "A"], [1, 2]).shape == (2, 2)


def test_a_header_among_the_edges_of_a_frame():
    frame = pd.DataFrame({"user": ["ann", "user", "bob"], "item": ["tea", "item", "tea"]})
    with pytest.warns(UserWarning, match="repeats the header; remove"):
        bbqp.from_edges(frame.user, frame.item)
    frame = frame.drop(1)
    assert bbqp.from_edges(frame.user, frame.item).shape == (2, 1)


@pytest.mark.parametrize("form", [np.asarray, pd.Series, pd.Index, pl.Series, pa.array])
def test_dates_stay_dates(form):
    days = np.array(["2024-03-01", "2024-03-02", "2024-03-01"], "datetime64[ns]")
    expected = [datetime.datetime(2024, 3, 1), datetime.datetime(2024, 3, 2)]
    assert bbqp.from_edges(form(days), [1, 1, 2]).row_labels == expected
    assert bbqp.Problem(pl.DataFrame({"day": days[:2], "tea": [3, 1]})).row_labels == expected


def test_nanoseconds_are_not_rounded():
    moments = np.array([1, 2], "datetime64[ns]")
    assert bbqp.from_edges(moments, [1, 1]).row_labels == [*moments]


@pytest.mark.parametrize("names", [["u", "v"], ["gene_id", "disease_id"]])
def test_a_frame_of_pairs_is_not_taken_for_a_graphs_matrix_in_silence(names):
    frame = pd.DataFrame([(1, 7), (1, 8), (2, 7), (2, 8)], columns=names)
    with pytest.warns(UserWarning, match="use bbqp.from_edges"):
        bbqp.max_biclique(frame)
    assert bbqp.max_biclique(bbqp.from_edges(*frame.to_numpy().T)).value == 4


def test_ids_that_repeat_are_questioned_but_a_label_that_is_missing_is_not():
    with pytest.warns(UserWarning, match="'id', is read as data, but could be labels"):
        bbqp.Problem(pd.DataFrame({"id": [11, 11, 12], "a": [5, 0, 7], "b": [1, 4, 0]}))
    assert bbqp.Problem(pd.DataFrame([[1, 2], [3, 4]], ["A", np.nan])).shape == (2, 2)
