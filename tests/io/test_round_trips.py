"""Random matrices and graphs, saved by other libraries under their usual options, and read back.

Each is read rightly, or is met by a warning or an error whose flags then make it right.
"""

import json
import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from bbqp._io.reading import load
from bbqp._io.source import FileSource

WORDS = ["Ann", "Bob", "José", "tea", "jam", "NO", "NA", "gin", "rye", "Zoë", "fig", "oat", "yam"]
PHRASES = ["Ann Lee", "Smith, J", "a|b", "tea; green", 'the "best"', "x y z", "O'Neil", "p-53"]
SEEDS = st.integers(0, 2**32)
MORE = settings(max_examples=5 * settings().max_examples)  # as each is quick


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def labels(rng, count, stem, *, spaces=True):
    return pick(
        rng,
        [f"{stem}{k}" for k in range(count)],
        [stem + word for word in rng.permutation(WORDS)[:count]],
        rng.permutation(WORDS + PHRASES * spaces)[:count].tolist(),
        sorted(rng.choice(np.arange(1000, 9000), count, replace=False).tolist()),
        list(range(2000, 2000 + 5 * count, 5)),
        list(range(count)),
    )


def entries(rng, shape, purpose):
    if purpose == "binary":
        return rng.integers(0, 2, shape)
    whole = rng.integers(-9, 10, shape)
    return pick(rng, whole, abs(whole), whole / 4, rng.normal(size=shape), whole % 2)


def read_back(path, purpose, truth):
    """Give the true value of each flag that a message names, until there is no message."""
    options, messages = {}, []
    while True:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                matrix = load(FileSource(path, purpose=purpose, **options))
                assert len(caught) <= 1
                if not caught:
                    return matrix
                messages.append(str(caught[0].message))
            except ValueError as error:
                messages.append(str(error))
        named = {flag.replace("-", "_") for flag in re.findall(r"--([a-z-]+)", messages[-1])}
        new = {name: truth[name] for name in named & truth.keys() - options.keys()}
        assert new, messages
        options |= new


def dense(matrix):
    return matrix.values if isinstance(matrix.values, np.ndarray) else matrix.values.toarray()


def edges_of(matrix):
    rows, cols = matrix.labels
    cells = sparse.dok_array(matrix.values).items()
    return {(str(rows[i]), str(cols[j])): weight for (i, j), weight in cells}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips") / "file"


@MORE
@given(seed=SEEDS)
def test_frames(path, seed):
    rng = np.random.default_rng(seed)
    purpose = pick(rng, "matrix", "spins", "bipartite", "binary")
    m, n = rng.integers(3, 12), rng.integers(4, 12)
    Q = entries(rng, (m, n), purpose)
    frame = pd.DataFrame(Q, labels(rng, m, "r"), labels(rng, n, "c"))
    frame.index.name = pick(rng, None, None, "id", "gene", "Store")
    truth = {"format": "dense", "header": rng.random() < 0.8, "row_labels": rng.random() < 0.7}
    separator, decimal = pick(rng, ",.", ",.", "\t.", ";,", " .", "|.")
    options = {"header": truth["header"], "index": truth["row_labels"]}
    if (form := pick(rng, *["csv"] * 8, "xlsx", "parquet")) == "xlsx":
        with path.open("wb") as file:
            frame.to_excel(file, engine="openpyxl", **options)
    elif form == "parquet":
        frame.rename(columns=str).to_parquet(path, index=truth["row_labels"])
        truth["header"] = True
    else:
        quoting, packing = pick(rng, 0, 0, 0, 1, 2), pick(rng, None, None, "gzip", "zip")
        options |= {
            "sep": separator,
            "decimal": decimal,
            "quoting": quoting,
            "compression": packing,
        }
        frame.to_csv(path, encoding=pick(rng, "utf-8", "utf-8-sig"), **options)
    matrix = read_back(path, purpose, truth | {"decimal": decimal if form == "csv" else "."})
    assert dense(matrix).shape == Q.shape
    assert np.allclose(dense(matrix), Q, 1e-14)
    assert matrix.rows == (list(map(str, frame.index)) if truth["row_labels"] else None)
    assert matrix.cols == (list(map(str, frame.columns)) if truth["header"] else None)


@MORE
@given(seed=SEEDS)
def test_arrays(path, seed):
    rng = np.random.default_rng(seed)
    purpose = pick(rng, "matrix", "spins", "binary")
    Q = entries(rng, rng.integers(1, 9, 2), purpose)
    if len(Q) == len(Q.T) and purpose != "binary":
        Q = pick(rng, Q, Q + Q.T, Q - Q.T)
    note = pick(rng, "", "made by a test", ",".join(f"c{k}" for k in range(len(Q.T))))
    with path.open("wb") as file:
        pick(
            rng,
            lambda: np.savetxt(file, Q, pick(rng, "%.18e", "%s"), pick(rng, *" ,\t"), header=note),
            lambda: file.write(json.dumps(Q.tolist(), indent=pick(rng, None, 2)).encode()),
            lambda: file.write(pick(rng, repr, str)(Q).encode()),
            lambda: scipy.io.mmwrite(file, pick(rng, Q, sparse.coo_array(Q)), note),
            lambda: scipy.io.savemat(file, {"A": pick(rng, Q, sparse.csc_array(Q / 1))}),
            lambda: sparse.save_npz(file, sparse.csr_array(Q)),
        )()
    truth = {"format": "dense", "header": False, "row_labels": False}
    values = dense(read_back(path, purpose, truth))
    assert values.shape == Q.shape
    assert np.allclose(values, Q, atol=1e-7)


def random_edges(rng, *, spaces):
    m, n = rng.integers(3, 9, 2)
    rows, cols = labels(rng, m, "u", spaces=spaces), labels(rng, n, "p", spaces=spaces)
    cells = rng.permutation(m * n)[: rng.integers(max(m, n) + 1, m * n + 1)]
    cells = pick(rng, cells, np.sort(cells))
    return [(rows[cell // n], cols[cell % n], int(rng.integers(1, 6))) for cell in cells]


@MORE
@given(seed=SEEDS)
def test_frames_of_edges(path, seed):
    rng = np.random.default_rng(seed)
    edges = random_edges(rng, spaces=True)
    names = pick(rng, "user item rating", "source target weight", "userId movieId n", "who what kg")
    frame, weighted = pd.DataFrame(edges, columns=names.split()), rng.random() < 0.6
    frame = frame if weighted else frame.iloc[:, :2]
    if weighted and rng.random() < 0.4:
        frame["timestamp"] = rng.integers(9e8, 1.7e9, len(frame))
    header, index = rng.random() < 0.8, rng.random() < 0.4
    separator, quoting = pick(rng, *",,\t; "), pick(rng, 0, 0, 2)
    frame.to_csv(path, header=header, index=index, sep=separator, quoting=quoting)
    columns = [index + k for k in (1, 2, 3)[: 2 + weighted]]
    truth = {"format": "bipartite", "header": header, "row_labels": index, "columns": columns}
    expected = {(str(u), str(v)): weight if weighted else 1 for u, v, weight in edges}
    assert edges_of(read_back(path, "bipartite", truth)) == expected


@MORE
@given(seed=SEEDS)
def test_graphs(path, seed):
    rng = np.random.default_rng(seed)
    edges = [(f"{u}", f"{v}'", weight) for u, v, weight in random_edges(rng, spaces=False)]
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    if rng.random() < 0.5:
        graph = nx.convert_node_labels_to_integers(graph, pick(rng, 0, 1))
    delimiter = pick(rng, *"  ,\t")
    write, options = pick(
        rng,
        (nx.write_edgelist, {}),
        (nx.write_edgelist, {"data": False}),
        (nx.write_weighted_edgelist, {}),
        (nx.write_adjlist, {}),
    )
    write(graph, path, delimiter=delimiter, **options)
    weighted = not options and write is not nx.write_adjlist
    truth = {"format": "graph", "header": False}
    found = edges_of(read_back(path, pick(rng, "bipartite", "graph"), truth))
    assert len({end for edge in found for end in edge}) == sum(
        len({edge[side] for edge in found}) for side in (0, 1)
    )
    assert {frozenset(edge): weight for edge, weight in found.items()} == {
        frozenset(map(str, edge)): weight if weighted else 1
        for *edge, weight in graph.edges(data="weight")
    }
