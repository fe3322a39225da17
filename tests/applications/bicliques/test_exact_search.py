"""The exact search alone: no walk hands it the answer."""

import numpy as np
import pytest
from bicliques_twin import WEIGHTS, check, heaviest, random_graph, random_sizes

import bbqp
from bbqp._applications.bicliques import exact, search, walks


@pytest.fixture(autouse=True)
def alone(monkeypatch):
    monkeypatch.setattr(walks.BicliqueWalks, "collect", lambda self: None)
    monkeypatch.setattr(search, "_general_delay", lambda *arguments: np.inf)


@pytest.fixture
def in_crumbs(monkeypatch):
    """Turns of a node or two, so that the search pauses and shares out its work everywhere."""
    for name, value in {"_TINY": 0, "_STEP_WORK": 60, "_LONGEST_TURN": 200}.items():
        monkeypatch.setattr(search, name, value)


@pytest.mark.usefixtures("in_crumbs")
@pytest.mark.parametrize("weights", WEIGHTS)
def test_the_bound_holds_at_every_pause_and_ends_at_the_optimum(monkeypatch, weights):
    rng, bounds, end_turn = np.random.default_rng(0), [], exact.ExactBicliqueSearch.collect

    def watch(self):
        end_turn(self)
        bounds.append(self.bound)

    monkeypatch.setattr(exact.ExactBicliqueSearch, "collect", watch)
    for trial in range(30):
        monkeypatch.setattr(exact, "_FEW", [0, 30][trial % 2])
        monkeypatch.setattr(exact, "_PATIENCE", [4, 1e-9, 1e-9][trial % 3])
        shape = rng.permutation([rng.integers(4, 9), rng.choice([8, 20, 140])])
        W, sizes = random_graph(rng, shape, rng.uniform(0.3, 1), weights), random_sizes(rng)
        bounds.clear()
        result = bbqp.max_biclique(W, **sizes, steps=10**7, workers=rng.choice([1, 2, 5]), seed=0)
        best = heaviest(W, **sizes)
        check(W, result, **sizes)
        assert (result.value, result.optimal) == (pytest.approx(best), True)
        assert min(bounds, default=best) >= best * (1 - 1e-14)


def test_any_number_of_workers_proves_the_same_value():
    W = random_graph(np.random.default_rng(0), (70, 90), 0.5, "positive")
    one, *others = (bbqp.max_biclique(W, min_rows=5, seconds=60, workers=n) for n in (1, 2, 7))
    assert {(result.value, result.optimal) for result in (one, *others)} == {(one.value, True)}


def test_a_search_that_is_cut_short_proves_nothing():
    W = random_graph(np.random.default_rng(0), (70, 90), 0.5)
    proved = bbqp.max_biclique(W, balanced=True, steps=10**6)
    for steps in (proved.steps // 5, proved.steps // 2):
        early = bbqp.max_biclique(W, balanced=True, steps=steps, proof="exact")
        assert early.value <= proved.value < early.upper_bound
        assert (early.optimal, early.stop_reason) == (False, "steps")


def test_a_matching_settles_the_crown_graph_with_its_countless_maximal_bicliques():
    result = bbqp.max_biclique(1 - np.eye(80, dtype=int), steps=20_000, proof="exact")
    assert (result.value, result.optimal) == (1600, True)
