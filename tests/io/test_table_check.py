"""One table, saved in many ways and held in each kind of frame, gets one answer or one message."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bbqp

ITEMS = "fern moss reed rush sedge vetch heath gorse broom thyme clover yarrow".split()  # noqa: SIM905
PLACES = "pond ditch brook marsh field copse dune cliff moor glen fen heathland".split()  # noqa: SIM905


def saved_as(write):
    def hold(frame, path):
        write(frame, path, isinstance(frame.index[0], str))
        return path

    return hold


def with_names_first(frame):
    frame = frame.reset_index() if isinstance(frame.index[0], str) else frame
    return {name: column.tolist() for name, column in frame.items()}


def to_excel(frame, path, index):
    with path.open("wb") as file:
        frame.to_excel(file, engine="openpyxl", index=index)


HOLDERS = {
    "CSV": saved_as(lambda frame, path, index: frame.to_csv(path, index=index)),
    "TSV": saved_as(lambda frame, path, index: frame.to_csv(path, index=index, sep="\t")),
    "German CSV": saved_as(
        lambda frame, path, index: frame.to_csv(
            path, index=index, sep=";", decimal=",", encoding="utf-16", lineterminator="\r\n"
        )
    ),
    "gzip": saved_as(
        lambda frame, path, index: frame.to_csv(path, index=index, compression="gzip")
    ),
    "Excel": saved_as(to_excel),
    "Parquet": saved_as(lambda frame, path, index: frame.to_parquet(path, index=index)),
    "pandas": lambda frame, _: frame,
    "pandas, no index": lambda frame, _: pd.DataFrame(with_names_first(frame)),
    "nullable": lambda frame, _: frame.convert_dtypes(),
    "polars": lambda frame, _: pl.DataFrame(with_names_first(frame)),
    "Arrow": lambda frame, _: pa.table(with_names_first(frame)),
    "Arrow from pandas": lambda frame, _: pa.Table.from_pandas(frame),
}


def clean_table(rng, kind):
    m, n = rng.integers(6, 13, 2)
    cells = {
        "bits": rng.permuted(np.arange(m * n).reshape(m, n) % 3 > 0).astype(int),
        "counts": rng.integers(0, 30, (m, n)),
        "decimals": rng.integers(-20, 20, (m, n)) / 2 + 0.25,
    }[kind]
    return pd.DataFrame(cells, pd.Index(PLACES[:m], name="where"), ITEMS[:n])


def with_total(table, rng, name):
    turned = rng.random() < 0.5
    table = (table.T if turned else table).copy()
    table.insert(rng.integers(table.shape[1] + 1), name, table.sum(axis=1))
    return (table.T if turned else table).rename_axis("where")


def with_column(table, rng, name, cells):
    table = table.copy()
    table.insert(rng.integers(table.shape[1] + 1), name, cells)
    return table


def with_numbered_rows(table, name, numbers):
    return table.set_axis(pd.Index(numbers, name=name)).reset_index()


def in_two_cases(table):
    """The first row is split in two."""
    twin = table.iloc[:1].rename(str.upper)
    return pd.concat([table.iloc[:1] - twin.to_numpy() // 2, table.iloc[1:], twin // 2])


# Each spoils a clean table of some kinds, and gives the message that it must get, if any.
FAULTS = {
    "none": ("bits counts decimals", lambda t, rng: t, None),
    "a total": ("bits counts decimals", lambda t, rng: with_total(t, rng, "All"), "only sums"),
    "a foreign total": (
        "bits counts decimals",
        lambda t, rng: with_total(t, rng, "Yhteensä"),
        "could be a total",
    ),
    "ids": (
        "bits counts decimals",
        lambda t, rng: with_numbered_rows(t, "id", 100 + rng.permutation(len(t))),
        None,
    ),
    "gene numbers": (
        "decimals",
        lambda t, rng: with_numbered_rows(t, "GENES", 7 * rng.permutation(len(t))),
        None,
    ),
    "other numbers": (
        "decimals",
        lambda t, rng: with_numbered_rows(t, "ref", 7 * rng.permutation(len(t))),
        "could be labels",
    ),
    "years": (
        "bits counts decimals",
        lambda t, rng: with_column(t, rng, "year", rng.integers(1990, 2020, len(t))),
        None,
    ),
    "foreign years": (
        "bits counts",
        lambda t, rng: with_column(t, rng, "vuosi", rng.integers(1990, 2020, len(t))),
        "could be years",
    ),
    "dates": (
        "bits counts",
        lambda t, rng: with_column(t, rng, "seen", rng.integers(20240101, 20240129, len(t))),
        "could be dates",
    ),
    "a measurement": (
        "bits",
        lambda t, rng: with_column(t, rng, "depth", rng.integers(20, 90, len(t))),
        "among zeros and ones",
    ),
    "case": ("counts", lambda t, rng: in_two_cases(t), "differ only in case"),
}


def outcome(data, **options):
    """The matrix unless it is refused, and the message if there is one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            problem = bbqp.read(data, **options)
        except ValueError as error:
            return None, str(error)
    messages = [str(each.message) for each in caught if each.category is UserWarning]
    assert len(messages) <= 1
    return (problem.Q.tolist(), problem.col_labels), next(iter(messages), None)


def remedies(message):
    """The options that a message advises, whether as flags or as keywords."""
    advice = message.rpartition("; ")[2]
    for keywords in re.findall(r"bbqp\.read\(table, (\w+)=(.+?)\)", advice):
        yield {keywords[0]: ast.literal_eval(keywords[1])}
    for no, name, value in re.findall(r"--(no-)?([a-z-]+)(?: (?!or )(\S+))?", advice):
        yield {name.replace("-", "_"): value or not no}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "file"


@pytest.mark.parametrize("fault", FAULTS)
@settings(max_examples=max(settings().max_examples // 12, 2), deadline=None)
@given(seed=st.integers(0, 2**32))
def test_every_holder_gets_the_same_answer_or_message_and_its_advice_works(path, fault, seed):
    rng, (kinds, spoil, expected) = np.random.default_rng(seed), FAULTS[fault]
    clean = clean_table(rng, rng.choice(kinds.split()))
    table, truth, causes = spoil(clean, rng), (clean.to_numpy().tolist(), [*clean]), set()
    for holder, hold in HOLDERS.items():
        data = hold(table, path)
        matrix, message = outcome(data)
        if expected is None:
            assert (matrix, message) == (truth, None), holder
            continue
        assert expected in (message or ""), holder
        causes.add(message.partition(": ")[2].partition("; ")[0])
        mend, keep = remedies(message)
        assert outcome(data, **mend) == (truth, None), holder
        kept, message = outcome(data, **keep)
        assert (np.shape(kept[0]), message) == (table.shape, None), holder
    assert len(causes) <= 1


@pytest.mark.parametrize("holder", ["CSV", "pandas", "polars"])
def test_clean_random_tables_are_not_questioned(path, holder):
    rng = np.random.default_rng(0)
    for trial in range(120):
        shape = rng.integers(10, 13, 2) if trial % 5 else (10, 10)
        cells = [
            rng.integers(0, 2, shape),
            (rng.random(shape) < 0.08) * rng.integers(-2, 3, shape),
            rng.integers(-100, 101, shape),
            rng.poisson(0.4, shape),
            rng.integers(0, 3000, shape),
            rng.normal(100, 1, shape),
        ][trial % 6]
        frame = pd.DataFrame(cells, columns=ITEMS[: shape[1]])
        frame = frame.set_axis(PLACES[: shape[0]]) if trial % 7 < 3 else frame
        assert outcome(HOLDERS[holder](frame, path)) == ((cells.tolist(), [*frame]), None)


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("turned", [False, True])
def test_a_triangular_matrix_could_be_a_qubo(path, holder, turned):
    Q = np.array([[-2, 5, 0, 0], [0, -2, -3, 0], [0, 0, 1, 4], [0, 0, 0, -3]])
    data = HOLDERS[holder](pd.DataFrame(Q.T if turned else Q, columns=[*"abcd"]), path)
    as_qubo, as_it_is = remedies(outcome(data)[1])
    best = max(np.array(x) @ Q @ np.array(x) for x in np.ndindex(2, 2, 2, 2))
    assert bbqp.solve(bbqp.read(data, **as_qubo)).value == best == 2
    assert bbqp.read(data, **as_it_is).shape == (4, 4)


def test_a_bare_array_is_never_questioned(tmp_path):
    for Q in ([[1, 2, 3], [2, 4, 1], [3, 3, 3], [6, 9, 7]], [[2, -5, 0], [0, 2, 3], [0, 0, -1]]):
        np.save(tmp_path / "Q.npy", Q)
        assert bbqp.Problem(Q).Q.tolist() == bbqp.read(tmp_path / "Q.npy").Q.tolist() == Q
        with pytest.warns(UserWarning, match="total|QUBO"):
            bbqp.Problem(pd.DataFrame(Q))
    assert bbqp.read(tmp_path / "Q.npy", format="qubo").shape == (2, 1)


def test_subtotals_are_dropped_with_the_total():
    rows = {"x": [1, 2, 0], "y": [2, 1, 1], "North total": [3, 3, 1], "z": [1, 1, 2]}
    rows |= {"w": [1, 0, 2], "South total": [2, 1, 4], "Total": [5, 4, 5]}
    assert bbqp.read(pd.DataFrame(rows).T, totals="drop").row_labels == [*"xyzw"]


@pytest.mark.parametrize("sparse", [False, True])
def test_a_total_is_found_beside_a_column_of_ids(sparse):
    table = pd.DataFrame({"id": [101, 102, 103, 104], "a": [1, 1, 0, 1], "b": [0, 1, 1, 0], "c": 1})
    table["n"] = table.a + table.b + table.c
    table = table.astype(pd.SparseDtype(int, 0)) if sparse else table
    with pytest.warns(UserWarning, match="'n', is read as data, but could be a total"):
        bbqp.read(table)
    problem = bbqp.read(table, totals="drop")
    assert (problem.row_labels, problem.col_labels) == ([101, 102, 103, 104], [*"abc"])


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv, str])
def test_files_that_were_joined_repeat_their_header(saved, read):
    problem = bbqp.read(read(saved("who,a,b,c\nx,1,0,1\ny,0,1,1\nwho,a,b,c\nz,1,1,0\n")))
    assert (problem.row_labels, problem.Q.tolist()) == ([*"xyz"], [[1, 0, 1], [0, 1, 1], [1, 1, 0]])


def test_a_table_with_gaps_gets_advice_that_it_can_follow():
    table = pd.DataFrame({"a": [1, 0, None], "b": [1, 1, 0], "c": [0, 1, 1], "kg": [71, 80, 64]})
    with pytest.warns(UserWarning, match="'kg'.*change the table or.*as an array"):
        bbqp.sign_factorize(table, steps=1)
    for mended in (table.drop(columns="kg"), table.to_numpy()):
        bbqp.sign_factorize(mended, steps=1)


def test_a_frame_takes_only_the_options_that_are_not_about_text():
    with pytest.raises(TypeError, match="in memory takes only the options format, "):
        bbqp.read(pd.DataFrame([[1]]), header=True)
    with pytest.raises(ValueError, match=r"^table: has no column 'z'; columns takes"):
        bbqp.read(pd.DataFrame({"a": [1]}), columns="z")


@pytest.mark.parametrize("read", [pd.read_csv, str])
def test_gene_numbers_may_repeat_or_be_missing(saved, read):
    genes = [3, 8, "null", 21, 8, 340, 17, 95, 60, 71, 44, 12]
    lines = [f"{gene},{k}.5,-{k % 3}.25" for k, gene in enumerate(genes)]
    data = read(saved("\n".join(["GENES,liver,lung", *lines])))
    assert bbqp.read(data).col_labels == bbqp.sign_factorize(data, steps=1).col_labels
    assert bbqp.read(data).col_labels == ["liver", "lung"]


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("weights", [{}, {"kg": [2, -3, 5]}, {"seen": [1999, 2004, 1999]}])
def test_named_pairs_are_edges_in_every_holder(path, holder, weights):
    frame = pd.DataFrame({"who": ["ann", "ann", "bob"], "what": ["tea", "jam", "tea"], **weights})
    data, (a, b, c) = HOLDERS[holder](frame, path), next(iter(weights.values()), [1, 1, 1])
    options = {} if weights or data is not path else {"header": True}
    if "seen" in weights:
        with pytest.warns(UserWarning, match="could be years"):
            bbqp.read(data)
        options, (a, b, c) = {"columns": "1,2"}, [1, 1, 1]
    problem = bbqp.read(data, **options)
    assert (problem.Q.toarray().tolist(), problem.row_labels) == ([[a, b], [c, 0]], ["ann", "bob"])


def test_a_frame_of_edges_within_one_set_must_say_so():
    frame = pd.DataFrame({"source": [*"abc"], "target": [*"bcd"]})
    with pytest.raises(ValueError, match=r"'b' is in both.*format='bipartite'.*NetworkX"):
        bbqp.max_biclique(frame)
    assert bbqp.read(frame, format="bipartite").shape == (3, 3)


def test_small_tables_of_signs_have_no_totals():
    rng = np.random.default_rng(0)
    for shape in rng.integers(3, 8, (200, 2)):
        assert outcome(pd.DataFrame(rng.choice([-1, 1], shape)))[1] is None


def test_an_isolated_first_edge_is_not_lost_in_silence(saved):
    rng = np.random.default_rng(0)
    for _ in range(50):
        cells = rng.choice(16, rng.integers(5, 13), replace=False)
        lines = ["dune,thyme", *(f"{PLACES[k // 4]},{ITEMS[k % 4]}" for k in cells)]
        with pytest.warns(UserWarning, match="'dune' and 'thyme' could name the columns"):
            bbqp.read(saved("\n".join([*lines, lines[1]])))
