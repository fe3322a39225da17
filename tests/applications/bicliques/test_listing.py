import gc
import itertools
import pickle
import signal
import threading
import tracemalloc
import weakref
from time import perf_counter, sleep

import numpy as np
import pytest
from bicliques_twin import all_maximal, planted, random_graph
from processes import SLACK, run_python
from scipy import sparse

import bbqp
from bbqp._applications.bicliques import listing

CROWN = 1 - np.eye(60, dtype=int)  # has 2**60 - 2 maximal bicliques
HARD = {"graph": np.random.default_rng(0).random((400, 400)) < 0.5, "min_rows": 16, "min_cols": 16}


def listed(W, **options):
    found = bbqp.maximal_bicliques(W, **options)
    return sorted((tuple(b.rows.tolist()), tuple(b.cols.tolist()), b.value) for b in found)


def of_sizes(bicliques, rows, columns):
    return [each for each in bicliques if len(each[0]) >= rows and len(each[1]) >= columns]


@pytest.fixture(params=[False, True], ids=["picking rows", "picking columns"])
def _either_side(request, monkeypatch):
    monkeypatch.setattr(listing, "_picks_columns", lambda core: request.param)


@pytest.mark.usefixtures("_either_side")
def test_the_list_equals_brute_force_for_every_pair_of_sizes():
    rng = np.random.default_rng(0)
    for trial in range(60):
        weights = ("ones", "signed")[trial % 2]
        W = random_graph(rng, rng.integers(1, 8, 2), rng.uniform(0.2, 0.95), weights)
        W[rng.integers(len(W))] = 0
        W = W[rng.integers(len(W), size=len(W) + 1)] if trial % 3 == 0 else W  # with repeats
        W = W.T if trial % 5 == 0 else W
        expected = all_maximal(W)
        for rows, columns in itertools.product(*(range(1, size + 2) for size in W.shape)):
            assert listed(W, min_rows=rows, min_cols=columns) == of_sizes(expected, rows, columns)


@pytest.mark.usefixtures("_either_side")
@pytest.mark.parametrize("density", [0.05, 0.3, 0.8])
def test_sets_of_many_words(density):
    W = random_graph(np.random.default_rng(1), (10, 700), density, "signed")
    expected = all_maximal(W)
    for rows, columns in [(1, 1), (2, 2), (3, 20), (6, 1), (7, 70), (1, 100)]:
        assert listed(W, min_rows=rows, min_cols=columns) == of_sizes(expected, rows, columns)


def closed_by_intersection(W):
    """Every maximal biclique's columns are an intersection of rows."""
    rows, closed = [frozenset(np.flatnonzero(row).tolist()) for row in W], set()
    for row in rows:
        closed |= {row} | {row & other for other in closed}
    blocks = (
        (tuple(i for i, row in enumerate(rows) if columns <= row), tuple(sorted(columns)))
        for columns in closed
        if columns
    )
    return [(*block, W[np.ix_(*block)].sum()) for block in sorted(blocks)]


@pytest.mark.usefixtures("_either_side")
@pytest.mark.parametrize("seed", range(3))
def test_sparse_graphs_with_hubs(seed):
    rng = np.random.default_rng(seed)
    W = random_graph(rng, (300, 300), 0.008, "positive")
    W[0], W[:, 0], W[:, 1] = (
        rng.integers(1, 9, 300) * (rng.random(300) < p) for p in (0.8, 0.7, 0.1)
    )
    expected = closed_by_intersection(W)
    for sizes in [(1, 1), (1, 2), (2, 1), (2, 3)]:
        found = listed(sparse.csr_array(W), min_rows=sizes[0], min_cols=sizes[1])
        assert found == of_sizes(expected, *sizes)


def test_a_crown_spans_many_batches():
    found = listed(CROWN[:13, :13])
    assert len(set(found)) == len(found) == 2**13 - 2


def test_values_are_whole_or_real_as_the_weights_are():
    for W, value in [([[3, 3]], 6), ([[0.25, 0.25]], 0.5), ([[-1, -2.5]], -3.5), ([[True]], 1)]:
        (found,) = bbqp.maximal_bicliques(W)
        assert (found.value, type(found.value)) == (value, type(value))
    assert listed([[3, -7]], weight=None) == [((0,), (0, 1), 2)]
    assert listed(np.full((300, 300), 127, np.int8))[0][2] == 11430000


def test_labels_and_pickles():
    problem = bbqp.from_edges(["a", "a", "b", "long" * 999], ["a", "y", "y", "z"])
    (found,) = bbqp.maximal_bicliques(problem, min_rows=2)
    stored = pickle.dumps(found)
    assert len(stored) < 1000  # it holds no labels but its own
    for each in (found, pickle.loads(stored)):
        assert (each.row_labels, each.col_labels, each.value) == (["a", "b"], ["y"], 2)
        assert repr(each) == "<Biclique: value 2, 2×1>"


def test_array_kinds_and_degenerate_shapes():
    W = random_graph(np.random.default_rng(2), (9, 11), 0.5)
    W.flags.writeable = False
    kinds = [np.asfortranarray(W), W.astype(">i4"), W.astype(np.float16), W > 0, W.tolist()]
    for kind in [*kinds, W.view(np.matrix), sparse.coo_array(W)]:
        assert listed(kind) == all_maximal(W)
    for shape in [(0, 0), (0, 3), (3, 2)]:
        found = bbqp.maximal_bicliques(np.zeros(shape))
        assert (list(found), found.complete) == ([], True)


def test_a_huge_sparse_graph_stays_sparse():
    (found,) = bbqp.maximal_bicliques(planted(10**6, 10**6, (5, 7), 0), min_rows=3, min_cols=3)
    assert (len(found.rows), len(found.cols)) == (5, 7)


def test_it_is_lazy_and_its_memory_does_not_grow():
    found = bbqp.maximal_bicliques(CROWN)
    assert iter(found) is found
    assert (next(found).value, found.stop_reason) == (59, "running")
    tracemalloc.start()
    try:
        sum(1 for _ in itertools.islice(found, 30_000))
        assert tracemalloc.get_traced_memory()[1] < 3e6  # they would take 20 MB
    finally:
        tracemalloc.stop()
    found.close()
    assert (list(found), found.complete, found.stop_reason) == ([], False, "closed")


def test_dropping_the_iterator_frees_the_search():
    threads, found = threading.active_count(), bbqp.maximal_bicliques(CROWN)
    next(found)
    search = weakref.ref(found._bicliques)
    gc.disable()
    try:
        del found
        assert (search(), threading.active_count()) == (None, threads)
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"graph": CROWN, "seconds": 0.05}, "seconds"),
        ({"graph": CROWN, "seconds": 0}, "seconds"),
        ({"graph": CROWN, "steps": 100}, "steps"),
        (HARD | {"seconds": 0.05}, "seconds"),
        (HARD | {"stall": 0.05}, "stall"),
    ],
)
def test_a_list_that_is_cut_short_says_so(options, reason):
    started, found = perf_counter(), bbqp.maximal_bicliques(**options)
    with pytest.warns(UserWarning, match=f"incomplete: the limit on {reason}") as caught:
        count = sum(1 for _ in found)
    assert perf_counter() - started < 0.05 + SLACK
    assert (found.complete, found.stop_reason, caught[0].filename) == (False, reason, __file__)
    assert f"after {count} maximal" in str(caught[0].message)


def test_the_time_limit_holds_for_a_slow_reader():
    with pytest.warns(UserWarning, match="incomplete"):
        assert len([sleep(0.02) for _ in bbqp.maximal_bicliques(CROWN, seconds=0.05)]) <= 3


def test_a_limit_that_is_not_reached_is_silent():
    found = bbqp.maximal_bicliques(CROWN[:5, :5], seconds=100, steps=10**4, workers=2, seed=0)
    assert (len(list(found)), found.complete) == (30, True)


def test_target_and_callback():
    found = bbqp.maximal_bicliques(CROWN, target=200)
    *before, last = (each.value for each in found)
    assert max(before) < 200 <= last
    assert found.stop_reason == "target"

    def callback(biclique):
        seen.append(biclique)
        if len(seen) == 3:
            raise StopIteration

    seen, found = [], bbqp.maximal_bicliques(CROWN, callback=callback)
    assert (list(found), found.stop_reason) == (seen, "callback")
    with pytest.raises(ZeroDivisionError):
        next(bbqp.maximal_bicliques(CROWN, callback=lambda biclique: 1 / 0))


def test_ctrl_c_stops_a_search_that_finds_nothing():
    found, started = bbqp.maximal_bicliques(**HARD), perf_counter()
    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        next(found)
    timer.join()
    assert perf_counter() - started < 0.25 + SLACK
    assert (list(found), found.stop_reason) == ([], "interrupted")


def test_other_kernels_give_the_same_list_in_the_same_order():
    code = """
        import numpy as np, bbqp
        W = np.random.default_rng(0).random((14, 200)) < 0.6
        print(hash(tuple((*b.rows.tolist(), b.value) for b in bbqp.maximal_bicliques(W))))
    """
    assert run_python(code, BBQP_KERNELS="baseline") == run_python(code)


def test_bad_input_is_named_before_the_first_is_asked_for():
    for W in [[np.nan, 1]], [[np.inf]], [[1j]], np.ones((2, 2, 2)), np.full((2, 2), 2**62):
        with pytest.raises((ValueError, TypeError, OverflowError), match=r"^graph: expected.*got"):
            bbqp.maximal_bicliques(W)
    for name, value in {"min_rows": 0, "min_cols": 1.5, "seconds": -1, "timeout": 1}.items():
        with pytest.raises((ValueError, TypeError), match=f"^{name}: "):
            bbqp.maximal_bicliques([[1]], **{name: value})


@pytest.mark.usefixtures("_either_side")
@pytest.mark.parametrize("seed", range(3))
def test_hubs_whose_later_peers_are_looked_up(seed):
    rng, popularity = np.random.default_rng(seed), np.arange(1, 301) ** -0.8
    W = (rng.random((300, 300)) < 12 * np.outer(popularity, popularity)).astype(int)
    expected = closed_by_intersection(W)
    for sizes in [(1, 1), (2, 2), (4, 1), (3, 3)]:
        assert listed(W, min_rows=sizes[0], min_cols=sizes[1]) == of_sizes(expected, *sizes)
