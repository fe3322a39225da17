import pytest

import bbqp
from bbqp._io.reading import load
from bbqp._io.source import FileSource

SQUARE = "1 2 5\n2 3 -1\n3 4 2\n1 4 7\n"
SQUARE_EDGES = {(1, 2): 5, (3, 2): -1, (3, 4): 2, (1, 4): 7}
PAIRS = "1 1\n1 2\n2 2\n5 1\n"
PAIRS_EDGES = {(1, 1): 1, (1, 2): 1, (2, 2): 1, (5, 1): 1}
NAMES = "ann,tea\nann,milk\nbob,tea\n"
NAMES_EDGES = {("ann", "tea"): 1, ("ann", "milk"): 1, ("bob", "tea"): 1}


def matrix_of(path, purpose):
    return load(FileSource(path, purpose=purpose))


def edges_of(matrix):
    rows = matrix.rows or range(matrix.values.shape[0])
    return {(rows[i], matrix.cols[j]): w for (i, j), w in matrix.values.todok().items()}


@pytest.mark.parametrize(
    ("text", "purpose", "expected"),
    [
        ("4 4\n" + SQUARE, "matrix", SQUARE_EDGES),
        ("4 3\n1 2 5\n2 3 -1\n3 4 2\n", "matrix", {(1, 2): 5, (3, 2): -1, (3, 4): 2}),
        ("2 1\n1 2 5\n", "graph", {(1, 2): 5}),
        ("A square\n4;4;\n" + SQUARE.replace(" ", ";"), "bipartite", SQUARE_EDGES),
        (SQUARE, "graph", SQUARE_EDGES),
        ("from to weight\n" + SQUARE, "graph", SQUARE_EDGES),
        ("1 2 5\n2 1 5\n2 3 -1\n3 2 -1\n", "graph", {(1, 2): 5, (3, 2): -1}),
        ("1 2 5\n2 1 1\n2 3 -1\n", "graph", {(1, 2): 6, (3, 2): -1}),
        ("1 2\n2 1\n2 3\n2 3\n", "graph", {(1, 2): 1, (3, 2): 1}),
        (PAIRS, "bipartite", PAIRS_EDGES),
        (PAIRS + "1 2\n", "binary", PAIRS_EDGES),
        ("u,v\n" + PAIRS.replace(" ", ","), "bipartite", PAIRS_EDGES),
        ("% bip unweighted\n% 4 5 2\n" + PAIRS, "graph", PAIRS_EDGES),
        ("% bip positive\n1 1 2 99\n1 1 3 100\n", "matrix", {(1, 1): 5}),
        ("% sym weighted\n" + SQUARE, "bipartite", SQUARE_EDGES),
        ("# Nodes: 3 Edges: 4\n# FromNodeId\tToNodeId\n" + PAIRS, "matrix", PAIRS_EDGES),
        ("a,café\na,cafe\u0301\n", "bipartite", {("a", "café"): 1}),
        ('"#tag",a\n#note\nb,a\n', "bipartite", {("#tag", "a"): 1, ("b", "a"): 1}),
        (NAMES, "matrix", NAMES_EDGES),
        ("Woman,Event\n" + NAMES, "bipartite", NAMES_EDGES),
        ("source,target\n" + NAMES, "bipartite", NAMES_EDGES),
        ("who,what,kg\nann,tea,0.5\nbob,tea,2", "matrix", {("ann", "tea"): 0.5, ("bob", "tea"): 2}),
        ("ann 7\nbob 7\n", "bipartite", {("ann", 7): 1, ("bob", 7): 1}),
        (f"{2**60 + 1} 1\n{2**60} 1\n", "bipartite", {(2**60 + 1, 1): 1, (2**60, 1): 1}),
        (
            "3 9\n9\n1 3 9\n",
            "binary",
            dict.fromkeys([(0, 3), (0, 9), (1, 9), (2, 1), (2, 3), (2, 9)], 1),
        ),
        ("1 2 3 4 \r\n", "binary", dict.fromkeys([(0, 1), (0, 2), (0, 3), (0, 4)], 1)),
    ],
)
def test_lists_are_recognised(saved, text, purpose, expected):
    assert edges_of(matrix_of(saved(text), purpose)) == expected


def test_vertices_without_edges_are_kept(saved):
    matrix = matrix_of(saved("6 4\n" + SQUARE), "graph")
    assert sorted([*matrix.rows, *matrix.cols]) == [1, 2, 3, 4, 5, 6]


def test_loops_of_an_ising_list_are_fields(saved):
    fields = "1 1 0.5\n2 2 -1\n3 3 0\n4 4 2\n"
    matrix = matrix_of(saved("#\n" + fields + SQUARE), "spins")
    assert edges_of(matrix) == SQUARE_EDGES
    assert (matrix.c.tolist(), matrix.d.tolist()) == ([0.5, 0], [-1, 2])


def test_the_format_settles_a_doubt(saved):
    path = saved(SQUARE)
    shapes = [bbqp.read(path, format=name).shape for name in ("dense", "bipartite", "graph")]
    assert shapes == [(4, 3), (3, 3), (2, 2)]


@pytest.mark.parametrize("purpose", ["matrix", "bipartite", "binary"])
def test_a_narrow_binary_table_is_no_edge_list(saved, purpose):
    assert matrix_of(saved("1 0 1\n1 0 0\n0 1 1\n1 1 0\n"), purpose).values.shape == (4, 3)


@pytest.mark.parametrize(
    ("text", "purpose", "message"),
    [
        (SQUARE, "matrix", "line 1: .*matrix or an edge list; say --format"),
        (SQUARE, "spins", "--format"),
        (PAIRS, "matrix", "--format"),
        ("1 2 3 4\n2 3 5 8\n", "bipartite", "--format dense or --format fimi"),
        ("woman,event\nann,tea\nbob,jam", "bipartite", "'woman' .*--header or --no-header"),
        ("5 4\n" + PAIRS, "graph", "line 1: .*--header or --no-header"),
        ("4 5\n" + SQUARE, "graph", "line 1: announces 5 edges but holds 4; it is cut short"),
        ("% bip unweighted\n% 9 5 2\n" + PAIRS, "matrix", "line 2: announces 9 edges but holds 4"),
        ("# Nodes: 3 Edges: 9\n" + PAIRS, "graph", "line 1: announces 9 edges"),
        ("3 4\n" + SQUARE, "graph", "line 4: vertex 4 is not a number from 1 to 3"),
        (f"{10**12} 4\n" + SQUARE, "graph", "line 1: claims a size .* limit is 20,000,000"),
        (PAIRS + "3", "bipartite", "line 5: expected 2 cells, found 1"),
        (SQUARE.replace("-1", "x"), "graph", "line 2: 'x' in column 3 is not a number"),
        ("a,b,w\nann,tea,\nbob,tea,2\nbob,gin,1", "bipartite", "line 2: '' in column 3"),
        ("a,b,w\nann,tea,two\nbob,tea,2\n", "bipartite", "line 2: 'two' in column 3"),
        ("ann,tea,two\nbob,tea,2\n", "bipartite", "'two' is no weight"),
        (NAMES + ",tea\n", "bipartite", "line 4: an edge lacks one of its ends"),
        ("1 0 1 1\n1 0 0\n0 1\n1 1 0 0\n", "binary", "line 2: expected 4 cells"),
        (
            "9 1\n1 2\n2 3\n3 4\n4 2\n",
            "graph",
            "odd cycle of length 3: [234] - [234] - [234] - [234]$",
        ),
    ],
)
def test_refusals(saved, text, purpose, message):
    with pytest.raises(ValueError, match=message):
        matrix_of(saved(text), purpose)
