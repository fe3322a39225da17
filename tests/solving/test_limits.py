"""Sizes, fixed variables and `keep`, against brute force and on every kind of search."""

import itertools
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from instances import KINDS, instance, instances, random_matrix, seeds
from scipy import sparse

import bbqp
from bbqp._config.components import UNSIZED_COMPONENTS
from bbqp._problem.domain import Domain
from bbqp._problem.problem import prepared, problem_of
from bbqp._proofs import equilibria

TINY = st.integers(0, 7)
EXACT_KINDS = ["ties", "int8", "float64", "real", "sparse", "sparse real", "sparse fill"]


def random_limits(shape, rng, fixing=0.2):
    limits = {}
    for size, side, name in zip(shape, ("rows", "cols"), ("fixed_x", "fixed_y"), strict=True):
        least, most = sorted(rng.integers(0, size + 1, 2).tolist())
        fixed = np.flatnonzero(rng.random(size) < fixing).tolist()
        limits |= {f"min_{side}": least, f"max_{side}": most}
        limits[name] = {place: int(rng.integers(2)) for place in fixed}
    return limits


def allowed(size, limits, side, name, values=(0, 1)):
    settings = np.array(list(itertools.product(values, repeat=size)), int).reshape(2**size, size)
    counts, fixed = (settings == 1).sum(axis=1), limits.get(name, {})
    sized = (limits.get(f"min_{side}", 0) <= counts) & (counts <= limits.get(f"max_{side}", size))
    return settings[sized & (settings[:, list(fixed)] == list(fixed.values())).all(axis=1)]


def brute_force(Q, c, d, limits, values=(0, 1)):
    """The value of each equilibrium, by its x and y. None if nothing is feasible."""
    X = allowed(len(c), limits, "rows", "fixed_x", values)
    Y = allowed(len(d), limits, "cols", "fixed_y", values)
    table = X @ Q @ Y.T + (X @ c)[:, None] + Y @ d
    if not table.size:
        return None
    stable = (table == table.max(axis=0)) & (table == table.max(axis=1)[:, None])
    return {(tuple(X[i]), tuple(Y[j])): table[i, j] for i, j in np.argwhere(stable)}


def check_solutions(result, known):
    found = {(tuple(each.x), tuple(each.y)): each.value for each in result.solutions}
    assert len(found) == len(result.solutions)
    assert found.items() <= known.items()
    assert list(found.values()) == sorted(found.values(), reverse=True)
    return list(found.values())


def is_feasible(solution, limits):
    return all(
        limits.get(f"min_{side}", 0) <= bits.sum() <= limits.get(f"max_{side}", len(bits))
        and all(bits[place] == value for place, value in limits.get(name, {}).items())
        for bits, side, name in ((solution.x, "rows", "fixed_x"), (solution.y, "cols", "fixed_y"))
    )


@pytest.mark.parametrize("kind", EXACT_KINDS)
@given(data=st.data(), seed=seeds, keep=st.sampled_from([1, 3, 40]), limited=st.booleans())
def test_tiny_problems_get_exactly_the_best_equilibria(kind, data, seed, keep, limited):
    problem, Q, c, d = data.draw(instances(kind, TINY))
    limits = random_limits(Q.shape, np.random.default_rng(seed)) if limited else {}
    if (known := brute_force(Q, c, d, limits)) is None:
        with pytest.raises(ValueError, match=r"fixed_[xy]: expected at most"):
            bbqp.solve(problem, **limits)
        return
    result = bbqp.solve(problem, keep=keep, seconds=0, **limits)
    assert result.optimal or result.value == 0  # which leaves no room for rounding
    assert check_solutions(result, known) == sorted(known.values(), reverse=True)[:keep]


@pytest.mark.parametrize("kind", EXACT_KINDS)
@given(data=st.data(), seed=seeds, steps=st.sampled_from([0, 3, 10**5]))
def test_the_exact_search_proves_and_bounds_truly(kind, data, seed, steps):
    problem, Q, c, d = data.draw(instances(kind, st.integers(0, 9)))
    limits = random_limits(Q.shape, np.random.default_rng(seed), 0.1)
    if (known := brute_force(Q, c, d, limits)) is None:
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(equilibria, "_can_enumerate", lambda *arguments: False)
        result = bbqp.solve_exact(problem, steps=steps, seed=seed, **limits)
    best = max(known.values())
    assert is_feasible(result, limits)
    assert result.value == problem.value(result.x, result.y) <= best <= result.upper_bound
    assert result.value == best or not result.optimal
    assert result.optimal or steps < 10**5 or result.stop_reason == "rounding"


@given(seed=seeds, m=TINY, n=TINY, keep=st.sampled_from([1, 6]), scale=st.sampled_from([1, 0.25]))
def test_spins_are_fixed_and_kept(seed, m, n, keep, scale):
    rng = np.random.default_rng(seed)
    M, a, b = (scale * rng.integers(-9, 10, shape) for shape in ((m, n), m, n))
    M = M * rng.choice([1, 1000], M.shape, p=[0.9, 0.1])  # some spins are tied
    limits = {
        name: {place: 2 * value - 1 for place, value in fixed.items()}
        for name, fixed in random_limits((m, n), rng, 0.3).items()
        if name.startswith("fixed")
    }
    known = brute_force(M, a, b, limits, (-1, 1))
    result = bbqp.solve_spins(sparse.csr_array(M) if seed % 2 else M, a, b, keep=keep, **limits)
    assert check_solutions(result, known) == sorted(known.values(), reverse=True)[:keep]
    assert result.optimal or result.value == 0


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), seed=seeds)
def test_the_engine_responds_as_numpy_does(kind, data, seed):
    problem, Q, c, _ = data.draw(instances(kind))
    assume(not prepared(problem).grid.tight)  # or the engine may have raised penalties
    (m, n), rng = Q.shape, np.random.default_rng(seed)
    most = int(rng.integers(0, m // rng.choice([1, 16]) + 1))
    domains = [Domain(int(rng.integers(0, most + 1)), most)]
    domains += [Domain(k, k, k) for k in range(1, m) if m % k == 0]
    domain, y = domains[rng.integers(len(domains))], rng.random(n) < rng.choice([0.02, 0.5])
    limited = problem_of(prepared(problem).within((domain, Domain(0, n)), 1))
    state = bbqp.State(limited, rng.integers(0, 2, m), y)
    state.apply("OptX")
    sums = Q @ y + c
    assert domain.holds(state.x)
    assert state.x @ sums == domain.best_total(sums) == domain.best_response(sums) @ sums
    assert state.value == problem.value(state.x, state.y)


@pytest.mark.parametrize("kind", ["int8", "real", "sparse", "sparse fill", "nearly empty"])
@pytest.mark.parametrize("name", [*bbqp.presets, *UNSIZED_COMPONENTS, "MutX9", "Python"])
def test_every_search_stays_within_the_limits(kind, name):
    problem = instance(kind, 130, 150, seed=1).problem
    component = (lambda state: state.flip_x(3)) if name == "Python" else name
    config = name if name in bbqp.presets else bbqp.Config.uniform([component, "MutY2"])
    for seed, steps in enumerate([0, 7, 300]):
        limits = random_limits(problem.shape, np.random.default_rng(seed + 2), 0.02)
        result = bbqp.solve(problem, config=config, steps=steps, seed=seed, keep=3, **limits)
        for each in result.solutions:
            assert is_feasible(each, limits)
            assert each.value == problem.value(each.x, each.y)


@pytest.mark.parametrize("config", ["auto", "uniform"])
def test_a_search_keeps_only_equilibria(config):
    _, Q, c, d = instance("int8", 9, 10, seed=3)
    for limits in {}, {"min_rows": 3, "max_rows": 4, "max_cols": 5}:
        result = bbqp.solve(
            Q, c, d, config=bbqp.presets[config], steps=3000, seed=0, keep=5, **limits
        )
        assert len(check_solutions(result, brute_force(Q, c, d, limits))) > 1


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_forced_penalties_keep_their_order(scale):
    Q = -scale * np.random.default_rng(0).lognormal(0, 2, (9, 9))
    Q[0] = -1e15 * scale
    limits = {"min_rows": 4, "max_rows": 4, "min_cols": 5, "max_cols": 5}
    best = max(brute_force(Q, np.zeros(9), np.zeros(9), limits).values())
    for config in "auto", bbqp.presets["auto"]:
        result = bbqp.solve(Q, shape=(4, 5), config=config, steps=3000, seed=0)
        assert result.value == pytest.approx(best, rel=1e-9)


def test_a_block_is_found_in_a_large_sparse_matrix():
    rng = np.random.default_rng(0)
    i, j = np.indices((6, 8)).reshape(2, -1) * 1000
    places = (
        np.append(i, rng.integers(0, 10**5, 10**5)),
        np.append(j, rng.integers(0, 10**5, 10**5)),
    )
    Q = sparse.coo_array(
        (np.append(np.full(48, 2.0), rng.normal(size=10**5)), places), (10**5,) * 2
    )
    result = bbqp.solve(Q, shape=(6, 8), steps=500, seed=0)
    assert (result.rows.tolist(), result.cols.tolist()) == (sorted({*i}), sorted({*j}))


def test_a_start_is_kept_or_repaired():
    Q = random_matrix(80, 90)
    good = bbqp.solve(Q, shape=(10, 12), steps=3000, seed=0)
    assert bbqp.solve(Q, shape=(10, 12), initial=good, seconds=0).value >= good.value
    fixed = {int(good.rows[0]): 0}
    repaired = bbqp.solve(Q / 3, shape=(5, None), fixed_x=fixed, initial=good, seconds=0)
    assert is_feasible(repaired, {"min_rows": 5, "max_rows": 5, "fixed_x": fixed})


def test_limits_and_solutions_go_by_label_and_survive_pickling():
    frame = pd.DataFrame([[3, -4], [-1, 2], [-1, -1]], index=[2, 1, 0], columns=["tea", "jam"])
    for call in bbqp.solve, bbqp.max_induced_subgraph:
        result = pickle.loads(pickle.dumps(call(frame, fixed_x={0: 1}, max_cols=1, keep=3)))
        found = [(each.value, each.row_labels, each.col_labels) for each in result.solutions]
        assert found[:2] == [(2, [2, 0], ["tea"]), (1, [1, 0], ["jam"])]


def test_a_node_counts_only_on_a_side_where_it_has_an_arc():
    networkx = pytest.importorskip("networkx")
    graph = networkx.DiGraph([("a", "b", {"weight": -1}), ("c", "b", {"weight": -2})])
    result = bbqp.max_induced_subgraph(graph, shape=(1, 1))
    assert (result.value, result.row_labels, result.col_labels) == (-1, ["a"], ["b"])


def test_workers_callbacks_and_interrupts_share_their_solutions():
    Q, limits = random_matrix(150, 200), {"min_rows": 20, "max_rows": 30, "fixed_y": {5: 1}}
    first, second = (bbqp.solve(Q, steps=3000, seed=1, workers=2, keep=9, **limits) for _ in "ab")
    assert [each.value for each in first.solutions] == [each.value for each in second.solutions]
    assert len(first.solutions) == 9

    def interrupt(result):
        assert is_feasible(result, limits)
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(bbqp.Interrupted) as caught:
        bbqp.solve(Q, steps=10**9, keep=9, callback=interrupt, **limits)
    assert len(caught.value.result.solutions) > 1


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_an_executor_takes_the_limits(kind):
    Q, limits = random_matrix(60, 70), {"min_rows": 9, "max_rows": 9, "fixed_x": {0: 1}}
    with kind(1) as executor:
        executor.submit(bbqp.solve, Q, steps=1).result()
        result = bbqp.solve_distributed(
            Q, executor=executor, seconds=0.6, workers=1, keep=4, **limits
        )
    values = [each.value for each in result.solutions]
    assert values == sorted((each.x @ Q @ each.y for each in result.solutions), reverse=True)
    assert len(values) == 4
    assert all(is_feasible(each, limits) for each in result.solutions)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"min_rows": 4}, "min_rows: expected at most 3 rows, as there are no more, got 4"),
        ({"min_cols": 2, "max_cols": 1}, "min_cols: expected at most 1 columns, as max_cols"),
        ({"shape": (1, 1), "min_rows": 2}, "min_rows: expected at most 1 rows, as shape"),
        ({"shape": 3}, "shape: expected a pair"),
        ({"max_rows": -1}, "max_rows: expected a whole number of at least 0"),
        ({"fixed_x": {3: 1}}, "fixed_x: expected the position of a row from 0 to 2, got 3"),
        ({"fixed_x": {0: 2}}, "fixed_x: expected 0 or 1, got 2 for 0"),
        ({"fixed_y": [1, 0]}, "fixed_y: expected a mapping"),
        ({"fixed_x": {0: 1, 1: 1}, "max_rows": 1}, "fixed_x: expected at most 1 rows fixed at 1"),
        ({"fixed_y": {0: 0}, "shape": (1, 2)}, "fixed_y: expected at most 0 columns fixed at 0"),
        ({"keep": 0}, "keep: expected a whole number of at least 1"),
    ],
)
def test_impossible_limits_are_named(limits, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bbqp.solve(np.ones((3, 2)), **limits)


def test_an_unknown_or_repeated_label_is_named():
    frame = pd.DataFrame(np.eye(3), index=["a", "b", "b"])
    with pytest.raises(ValueError, match="the label of a row, got 0"):
        bbqp.solve(frame, fixed_x={0: 1})
    with pytest.raises(ValueError, match="only one row has, got 'b'"):
        bbqp.solve(frame, fixed_x={"b": 1})


@pytest.mark.parametrize("term", [1e18, 1e300])
@pytest.mark.parametrize("config", ["auto", "vns"])
def test_a_term_that_decides_its_variable_costs_the_others_no_precision(term, config):
    Q = np.array([[0, 0], [3, -4], [-1, 2]])
    assert bbqp.solve(Q, [term, 0, 0], config=config, steps=99, seed=0).y.tolist() == [1, 0]
    assert bbqp.solve(Q.T / 7, None, [term, 0, 0], config=config, steps=99).x.tolist() == [1, 0]


@pytest.mark.parametrize("solve", [bbqp.solve, bbqp.solve_spins])
@pytest.mark.parametrize("sign", [1, -1])
def test_fixed_weights_that_cancel_give_no_false_proof(solve, sign):
    result = solve([[1e30, sign * 0.5, -1e30]], fixed_y=dict.fromkeys(range(3), 1))
    assert result.x[0] * sign >= (sign > 0) or not result.optimal
