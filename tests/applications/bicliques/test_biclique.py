import networkx as nx
import numpy as np
import pytest
from bicliques_twin import WEIGHTS, check, heaviest, planted, random_graph
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import bbqp

STORAGES = [np.asarray, np.asfortranarray, sparse.csr_array, sparse.coo_array]


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("balanced", [False, True])
@given(
    shape=st.permutations([7, 12]) | st.tuples(st.integers(1, 7), st.integers(1, 200)),
    least=st.tuples(st.integers(1, 4), st.integers(1, 4)),
    density=st.sampled_from([0.15, 0.5, 0.8, 1]),
    storage=st.sampled_from(STORAGES),
    seed=st.integers(0, 999),
)
def test_agrees_with_brute_force(weights, balanced, shape, least, density, storage, seed):
    W = random_graph(np.random.default_rng(seed), shape, density, weights)
    sizes = {"min_rows": least[0], "min_cols": least[1], "balanced": balanced}
    result, best = bbqp.max_biclique(storage(W), **sizes, seed=seed), heaviest(W, **sizes)
    check(W, result, **sizes)
    assert (result.optimal, result.stop_reason) == (True, "optimal")
    assert [result.value, result.upper_bound] == pytest.approx([best, best], rel=1e-9)


@pytest.mark.parametrize("limit", [{"steps": 30}, {"steps": 0}, {"seconds": 0}])
def test_a_tiny_graph_is_solved_under_any_limit(limit):
    for seed in range(10):
        result = bbqp.max_biclique([[1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1]], seed=seed, **limit)
        assert (result.value, result.optimal) == (4, True)


def test_sizes_on_the_southern_women():
    graph = nx.davis_southern_women_graph()
    W = nx.bipartite.biadjacency_matrix(graph, graph.graph["top"]).toarray()
    for sizes in ({"min_rows": 6}, {"min_cols": 6}, {"balanced": True}):
        result = bbqp.max_biclique(graph, **sizes)
        assert (result.value, result.optimal) == (heaviest(W, **sizes), True)
        assert all(graph.has_edge(u, v) for u in result.row_labels for v in result.col_labels)


def test_sizes_can_force_an_edge_that_loses_more_than_any_line_gains():
    W = np.ones((6, 6), int)
    W[0, 0] = -30
    assert bbqp.max_biclique(W, min_rows=6, min_cols=6).value == 5
    assert bbqp.max_biclique(W, min_rows=6).value == 30


def test_a_heavy_edge_that_the_sizes_rule_out_blurs_nothing():
    W = np.diag([1e30, 0, 0, 0, 0]) + np.pad(np.kron(np.diag([0.1, 0.2]), np.ones((2, 2))), (1, 0))
    result = bbqp.max_biclique(W, min_rows=2, min_cols=2)
    assert (result.rows.tolist(), result.optimal) == ([3, 4], True)


@pytest.mark.parametrize("sizes", [{"min_rows": 10**30}, {"min_rows": 9, "min_cols": 9}])
def test_an_empty_answer_says_whether_it_is_proved(sizes):
    result = bbqp.max_biclique(random_graph(np.random.default_rng(0), (60, 60), 0.4), **sizes)
    assert (result.value, result.upper_bound, result.optimal) == (0, 0, True)
    assert result.row_labels == result.col_labels == []
    W = random_graph(np.random.default_rng(0), (300, 300), 0.7)
    result = bbqp.max_biclique(W, min_rows=40, min_cols=40, steps=50)
    assert (result.value, result.optimal, result.x.any()) == (0, False, False)


@pytest.mark.parametrize("sizes", [{}, {"min_rows": 5, "min_cols": 5}])
def test_a_planted_biclique_in_a_large_sparse_graph_is_found_and_proved(sizes):
    graph = planted(50_000, 400_000, (6, 8), seed=0)
    result = bbqp.max_biclique(graph, **sizes, seconds=30)
    assert (result.value, result.optimal, result.stop_reason) == (48, True, "optimal")
    check(graph, result, **sizes)


@pytest.mark.parametrize("density", [0.1, 0.6])
@pytest.mark.parametrize("limit", [{"seconds": 0}, {"seconds": 0.001}, {"steps": 0}, {"steps": 2}])
def test_every_report_is_a_biclique_however_early(density, limit):
    W, seen = random_graph(np.random.default_rng(0), (200, 300), density, "positive"), []
    for result in (bbqp.max_biclique(W, callback=seen.append, **limit), *seen):
        check(W, result)
        assert result.value >= W.sum(axis=1).max()


def test_a_configured_search_runs_with_and_without_sizes():
    W = random_graph(np.random.default_rng(0), (150, 150), 0.8)
    for sizes in ({}, {"balanced": True}):
        result = bbqp.max_biclique(W, **sizes, config="ils", steps=300, seed=0)
        check(W, result, **sizes)
        assert result.value > 200
        assert result.statistics.components == bbqp.presets["ils"].names


@pytest.mark.parametrize("sizes", [{}, {"min_rows": 3}])
def test_the_general_proof_takes_over_among_negative_weights(sizes):
    W = np.random.default_rng(0).integers(-50, 50, (36, 36)) | 1
    result = bbqp.max_biclique(W, **sizes, seconds=60)
    assert (result.value, result.optimal) == (bbqp.solve_exact(W).value, True)


def test_weights_can_be_ignored():
    W = [[1, 1, 0], [1, 1, 0], [0, 0, 9]]
    assert bbqp.max_biclique(W, steps=100).value == 9
    assert bbqp.max_biclique(W, weight=None, steps=100).value == 4


def test_a_stored_zero_is_no_edge_but_a_weightless_networkx_edge_is_one():
    W = sparse.coo_array(([1, 1, 1, 0], ([0, 0, 1, 1], [0, 1, 0, 1])))
    assert bbqp.max_biclique(W, steps=100).value == 2
    graph = nx.complete_bipartite_graph(2, 2)
    graph.edges[1, 3]["weight"] = 0
    assert bbqp.max_biclique(graph, steps=100).value == 3


@pytest.mark.parametrize("name", ["min_rows", "min_cols"])
@pytest.mark.parametrize("size", [0, -1, 1.5, "2", None, True, np.nan, np.inf])
def test_a_size_must_be_a_positive_whole_number(name, size):
    with pytest.raises((TypeError, ValueError), match=f"^{name}: expected.*got"):
        bbqp.max_biclique([[1]], **{name: size})


def test_balanced_must_be_true_or_false():
    with pytest.raises(TypeError, match=r"^balanced: expected True or False, got 3"):
        bbqp.max_biclique([[1]], balanced=3)


def test_a_start_must_be_empty_or_a_biclique_of_the_sizes():
    with pytest.raises(ValueError, match="initial: expected a biclique, got one that lacks 2"):
        bbqp.max_biclique(np.eye(2), initial=([1, 1], [1, 1]))
    W = np.ones((3, 3))
    for name, size in {"min_rows": 2, "min_cols": 3, "balanced": True}.items():
        with pytest.raises(ValueError, match=rf"^initial: expected.*\({name}\), got.* 1×2"):
            bbqp.max_biclique(W, initial=([1, 0, 0], [1, 1, 0]), **{name: size})
        assert bbqp.max_biclique(W, initial=([0] * 3, [0] * 3), **{name: size}).value == 9


@pytest.mark.parametrize("form", [np.asarray, np.transpose, sparse.csr_array])
def test_a_long_thin_graph_gets_a_good_balanced_biclique_in_no_time(form):
    rng = np.random.default_rng(0)
    W = rng.integers(1, 101, (200_000, 20), np.int8) * (rng.random((200_000, 20)) < 0.5)
    first = W[:, :13]
    plain = np.sort(first[first.all(axis=1)].sum(axis=1))[-13:].sum()
    result = bbqp.max_biclique(form(W), balanced=True, seconds=0, seed=0)
    check(form(W), result, balanced=True)
    assert result.value >= plain > 8000
