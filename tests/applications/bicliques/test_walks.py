"""The heuristic search alone."""

import numpy as np
import pytest
from bicliques_twin import WEIGHTS, check, heaviest, planted, random_graph, random_sizes

import bbqp
from bbqp._applications.bicliques import exact, search
from bbqp._native._bicliques import BicliqueWalk


@pytest.fixture(autouse=True)
def alone(monkeypatch):
    monkeypatch.setattr(search, "_TINY", 0)
    monkeypatch.setattr(exact.ExactBicliqueSearch, "tasks", lambda self, work: [])
    monkeypatch.setattr(search, "_general_delay", lambda *arguments: np.inf)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_small_graphs_get_their_optimum(weights):
    rng = np.random.default_rng(0)
    for seed in range(20):
        shape = rng.permutation([rng.integers(1, 9), rng.choice([8, 20, 70])])
        W, sizes = random_graph(rng, shape, rng.uniform(0.3, 1), weights), random_sizes(rng)
        best = heaviest(W, **sizes)
        result = bbqp.max_biclique(W, **sizes, steps=2000, target=best * (1 - 1e-9), seed=seed)
        check(W, result, **sizes)
        assert result.value == pytest.approx(best)


@pytest.mark.parametrize("balanced", [False, True])
def test_the_walk_values_its_best_as_numpy_does_however_it_is_sliced(balanced):
    W = random_graph(np.random.default_rng(0), (70, 130), 0.9, "signed").astype(np.int32) * 2**20
    gaps = -(W == 0).astype(np.int8)
    arguments = (gaps, W), (gaps.T.copy(), W.T.copy()), (8, 9, balanced), 1
    sliced, at_once = BicliqueWalk(*arguments), BicliqueWalk(*arguments)
    at_once.advance(sum(sliced.advance(1000) for _ in range(3000)))
    assert sliced.best_side().tolist() == at_once.best_side().tolist()
    block = (W.T if sliced.best_on_columns else W)[sliced.best_side()]
    totals = np.sort(block[:, block.all(axis=0)].sum(axis=0))[::-1]
    count = len(block) if balanced else max(9 - sliced.best_on_columns, (totals > 0).sum())
    assert sliced.best_value == at_once.best_value == totals[:count].sum()


@pytest.mark.parametrize("sizes", [{}, {"min_rows": 15, "min_cols": 15}, {"balanced": True}])
def test_a_block_that_the_degrees_do_not_show_is_found_in_a_dense_graph(sizes):
    W = random_graph(np.random.default_rng(0), (500, 500), 0.5)
    W[::25, ::25] = 1
    assert bbqp.max_biclique(W, **sizes, steps=20_000, target=400, seed=0).value == 400


def test_regions_move_through_a_graph_that_none_can_hold(monkeypatch):
    monkeypatch.setattr(search, "_SPARSE_CELLS", 2**12)
    graph = planted(300, 6000, (8, 8), seed=0)
    result = bbqp.max_biclique(graph, min_rows=3, min_cols=3, steps=20_000, target=64, seed=0)
    check(graph, result, 3, 3)
    assert result.value == 64


def test_a_side_too_long_for_a_walk_is_completed_from_the_graph():
    W = random_graph(np.random.default_rng(0), (5, 80_000), 0.9)
    result = bbqp.max_biclique(W, min_rows=2, steps=100, target=heaviest(W, 2), seed=0)
    assert result.stop_reason == "target"
