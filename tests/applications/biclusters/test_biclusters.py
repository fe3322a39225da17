import itertools
import pickle
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

import numpy as np
import pytest
from processes import SLACK, run_python
from scipy import sparse
from scipy.special import gammaln, log_ndtr

import bbqp
from bbqp._applications.biclusters import biclusters as front_end
from bbqp._applications.biclusters import residual

AXES = {"all": None, "rows": 1, "cols": 0}


def score(total, rows, columns, shape):
    ways = sum(
        gammaln(size + 1) - gammaln(part + 1) - gammaln(size - part + 1)
        for size, part in zip(shape, (rows, columns), strict=True)
    )
    return -log_ndtr(-total / np.sqrt(rows * columns)) - ways


def standardized(A, how):
    if how is None:
        return np.array(A, float)
    known = np.ma.masked_invalid(np.array(A, float))
    mean, spread = (f(axis=AXES[how], keepdims=True).filled(0) for f in (known.mean, known.std))
    return (known.filled(np.nan) - mean) / np.where(spread > 1e-12 * abs(mean), spread, np.inf)


def check(A, found, rel=1e-9):
    """Every mean and score, from the definition."""
    Z = standardized(A, found.standardize)
    for block in found:
        cells = np.ix_(block.rows, block.cols)
        expected = score(np.nansum(Z[cells]), len(block.rows), len(block.cols), Z.shape)
        assert block.score == pytest.approx(expected, rel=rel, abs=1e-9)
        assert block.score > 0
        assert block.mean == pytest.approx(np.nanmean(Z[cells]), rel=rel)
        Z[cells] -= block.mean
    assert found.trace[-1][1] == pytest.approx(sum(block.score for block in found))


def members(found):
    return [(block.rows.tolist(), block.cols.tolist()) for block in found]


def planted(seed=0):
    """Three blocks, of which two overlap, in the order of their scores."""
    A = np.random.default_rng(seed).normal(size=(300, 80))
    blocks = [
        (range(40), range(20)),
        (range(30, 60), range(15, 30)),
        (range(200, 208), range(70, 76)),
    ]
    for rows, columns in blocks:
        A[np.ix_(rows, columns)] += 3.5
    return A, [(list(rows), list(columns)) for rows, columns in blocks]


def rugged(m=300, n=200):
    rng = np.random.default_rng(0)
    return rng.normal(size=(m, 8)) @ rng.normal(size=(8, n)) + rng.normal(size=(m, n))


@pytest.fixture
def _stay_sparse(monkeypatch):
    monkeypatch.setattr(front_end, "compact", lambda weights: weights)


@pytest.mark.parametrize("workers", [1, 3])
def test_planted_blocks_are_found_long_before_the_default_time(workers):
    A, expected = planted()
    found = bbqp.biclusters(A, 3, workers=workers, seed=0)
    check(A, found)
    assert (members(found), found.stop_reason) == (expected, "count")
    assert found.steps < 30_000 * workers


@pytest.mark.usefixtures("_stay_sparse")
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_tiny_tables_agree_with_brute_force_under_limits(form):
    rng = np.random.default_rng(0)
    for _ in range(60):
        m, n = rng.integers(2, 8, 2)
        A = rng.normal(0, 5, (m, n))
        X, Y = (np.array(list(itertools.product((0, 1), repeat=size))[1:]) for size in (m, n))
        k, l = X.sum(axis=1)[:, None], Y.sum(axis=1)  # noqa: E741
        low, high = np.sort(rng.integers(1, [[m + 1], [n + 1]], (2, 2))).T.tolist()
        scores = score(X @ A @ Y.T, k, l, A.shape)
        scores[-1, -1] *= scores[-1, -1] > np.log(1000)
        allowed = (low[0] <= k) & (k <= high[0]) & (low[1] <= l) & (l <= high[1])
        limits = {"min_rows": low[0], "min_cols": low[1], "max_rows": high[0], "max_cols": high[1]}
        found = bbqp.biclusters(form(A), 1, standardize=None, steps=2000, seed=0, **limits)
        check(A, found)
        best = scores[allowed].max(initial=0)
        assert sum(block.score for block in found) == pytest.approx(best, rel=2e-3)


def test_each_side_is_a_best_response_of_the_best_size():
    A = standardized(rugged(2000, 60), "all")
    (block,) = bbqp.biclusters(A, 1, steps=500, seed=0)
    for table, other in (A, block.cols), (A.T, block.rows):
        totals = np.sort(table[:, other].sum(axis=1))[::-1].cumsum()
        best = score(totals, np.arange(1, len(table) + 1), len(other), table.shape).max()
        assert block.score == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize(
    ("limits", "heights", "widths"),
    [
        ({"shape": (17, 9)}, [17], [9]),
        ({"shape": (None, 3), "max_rows": 20}, range(1, 21), [3]),
        ({"min_rows": 120, "min_cols": 80}, range(120, 301), range(80, 201)),
    ],
)
def test_size_limits_hold_for_every_block(limits, heights, widths):
    found = bbqp.biclusters(rugged(), 2, steps=400, seed=0, **limits)
    check(rugged(), found)
    assert len(found) == 2
    assert all(len(block.rows) in heights and len(block.cols) in widths for block in found)


@pytest.mark.usefixtures("_stay_sparse")
@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sparse.csr_array])
@pytest.mark.parametrize("how", ["all", "rows", "cols", None])
def test_missing_entries_and_constant_lines(how, form):
    A, expected = planted()
    A[abs(A) < 1] = 0
    A[100], A[:, 50] = 0.1, 0.1
    A[np.random.default_rng(1).random(A.shape) < 0.1] = np.nan
    A[101], A[:, 51] = np.nan, np.nan
    found = bbqp.biclusters(form(A), 3, standardize=how, steps=3000, seed=0)
    check(A, found)
    assert len(found) == 3
    assert len(set(found[0].rows) ^ set(expected[0][0])) <= 2


def test_the_search_ends_when_nothing_is_significant():
    for A in np.zeros((5, 4)), np.full((5, 4), 0.1), np.full((3, 3), np.nan), [[7]]:
        found = bbqp.biclusters(A, 5, seed=0)
        assert (len(found), found.stop_reason) == (0, "insignificant")
    for shape in (0, 0), (0, 3), (3, 0):
        for form in np.asarray, sparse.csr_array:
            assert len(bbqp.biclusters(form(np.zeros(shape)), 5, standardize="rows")) == 0
    assert len(bbqp.biclusters(rugged(), 5, max_rows=0)) == 0
    found = bbqp.biclusters(np.ones((5, 4)), 5, standardize=None, seed=0)
    assert members(found) == [([0, 1, 2, 3, 4], [0, 1, 2, 3])]


def test_the_scale_and_the_offset_do_not_matter():
    A, expected = planted()
    for table in A * 1e-200, A * 1e200, A + 1e9, (A * 20 + 110).clip(0, 255).astype(np.uint8):
        assert members(bbqp.biclusters(table, 3, steps=3000, seed=0)) == expected


def test_an_outlier_hides_no_block():
    A, expected = planted()
    A[299, 79] = 1e12
    found = bbqp.biclusters(A, 4, standardize=None, steps=4000, seed=0)
    check(A, found)
    assert members(found) == [([299], [79]), *expected]


def test_array_kinds_give_the_same_result_and_stay_unchanged():
    A = np.rint(10 * planted()[0])
    A.flags.writeable = False
    expected = members(bbqp.biclusters(A, 2, steps=300, seed=0))
    kinds = [A[::-1].copy()[::-1], A.astype(">i4"), A.astype(np.float16), A.view(np.matrix)]
    for kind in [*kinds, A.tolist(), np.ma.masked_array(A)]:
        assert members(bbqp.biclusters(kind, 2, steps=300, seed=0)) == expected
        assert (np.asarray(kind) == A).all()
    check(A > 20, bbqp.biclusters(A > 20, 2, steps=300, seed=0))


def test_a_large_table_takes_little_memory(monkeypatch):
    monkeypatch.setattr(residual, "_MOST_DOUBLES", 0)
    A = rugged(8000, 250).astype(np.float32)
    tracemalloc.start()
    try:
        found = bbqp.biclusters(A, 3, steps=60, seed=0)
        assert tracemalloc.get_traced_memory()[1] < 3 * A.nbytes
    finally:
        tracemalloc.stop()
    check(A, found, rel=1e-6)


def test_a_huge_sparse_table_is_never_made_dense():
    rows, columns = np.random.default_rng(0).integers(10**6, size=(2, 1000))
    rows[:30], columns[:30] = np.repeat(np.arange(5), 6), np.tile(np.arange(6), 5)
    A = sparse.coo_array((np.ones(1000), (rows, columns)), (10**6, 10**6))
    found = bbqp.biclusters(A, 1, steps=8, seed=0)
    assert members(found)[0] == ([0, 1, 2, 3, 4], [0, 1, 2, 3, 4, 5])


def test_labels_slices_and_pickles():
    pandas = pytest.importorskip("pandas")
    A, expected = planted()
    frame = pandas.DataFrame(A).rename(index="g{}".format, columns="s{}".format)
    found = pickle.loads(pickle.dumps(bbqp.biclusters(frame, 3, steps=3000, seed=0)))
    assert found[-1].row_labels == [f"g{row}" for row in expected[2][0]]
    assert found[-1].col_labels == [f"s{column}" for column in expected[2][1]]
    assert (type(found[1:]), members(found[1:])) == (bbqp.Biclusters, expected[1:])
    assert repr(found).endswith(", 8×6>")


def test_seconds_cover_the_whole_call_and_are_shared():
    A, started = rugged(), perf_counter()
    found = bbqp.biclusters(A, 3, seconds=0.2, workers=8)
    assert 0.2 <= found.seconds <= perf_counter() - started < 0.2 + SLACK
    assert found.stop_reason == "seconds"
    check(A, found)


@pytest.mark.parametrize("limit", ["seconds", "steps"])
def test_no_time_at_all_gives_a_block(limit):
    found = bbqp.biclusters(rugged(), 5, seed=0, **{limit: 0})
    assert (len(found), found.stop_reason) == (1, limit)
    check(rugged(), found)


def test_steps_are_one_budget_and_stall_ends_only_a_block():
    found = bbqp.biclusters(rugged(), 4, steps=70, workers=2, seed=0)
    assert (len(found), found.stop_reason, found.steps) == (4, "steps", 140)
    found = bbqp.biclusters(rugged(), 4, stall=0.01, seed=0)
    assert (len(found), found.stop_reason) == (4, "count")


def test_target_and_callback():
    seen = []
    found = bbqp.biclusters(rugged(), 3, steps=300, seed=0, callback=seen.append)
    assert list(map(len, seen)) == [1, 2, 3]
    enough = bbqp.biclusters(rugged(), 3, steps=300, seed=0, target=found[0].score + 1)
    assert (len(enough), enough.stop_reason) == (2, "target")

    def stop(found):
        raise StopIteration

    stopped = bbqp.biclusters(rugged(), 3, steps=300, callback=stop)
    assert (len(stopped), stopped.stop_reason) == (1, "callback")
    with pytest.raises(ZeroDivisionError):
        bbqp.biclusters(rugged(), 3, workers=2, callback=lambda found: 1 / 0)


def test_ctrl_c_keeps_the_block_that_was_being_sought():
    A, threads = rugged(), threading.active_count()
    timer = threading.Timer(0.2 + SLACK / 2, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(bbqp.Interrupted) as caught:
        bbqp.biclusters(A, 2, seconds=100, workers=2)
    timer.join()
    found = caught.value.result
    assert (len(found), found.stop_reason, threading.active_count()) == (1, "interrupted", threads)
    assert found.seconds < 0.4 + 2 * SLACK
    check(A, found)


def repeatable_run(workers):
    return members(bbqp.biclusters(rugged().round(), 3, steps=90, seed=0, workers=workers))


def test_other_threads_processes_and_kernels_repeat_a_run():
    with ThreadPoolExecutor(2) as pool:
        expected = list(pool.map(repeatable_run, (1, 2)))
    code = f"import runpy; print(list(map(runpy.run_path({__file__!r})['repeatable_run'], (1, 2))))"
    assert run_python(code, BBQP_KERNELS="baseline").strip() == str(expected)


def test_bad_input_is_named():
    for A in [[np.nan, -np.inf]], [[1j]], [[1, 0], [1]], np.ones((2, 2, 2)), "text":
        with pytest.raises((ValueError, TypeError), match=r"^A: expected.*got"):
            bbqp.biclusters(A, 1)
    with pytest.raises(OverflowError, match=r"^A: expected.*standardize=None"):
        bbqp.biclusters([[1e200]], 1, standardize=None)
    wrong = {"count": 0, "standardize": "columns", "min_rows": 3, "shape": 2, "timeout": 1}
    for name, value in wrong.items():
        with pytest.raises((ValueError, TypeError), match=f"^{name}: "):
            bbqp.biclusters(np.eye(2), **{"count": 1, name: value})
