"""One table of evidence: what is read without a word, what with a doubt, and what is refused."""

import numpy as np
import pytest

import bbqp
from bbqp._io.reading import load
from bbqp._io.source import FileSource

# Each is the text and its matrix, and perhaps its labels.
WEIGHTS, PAIRS, BITS = [[2, 3], [1, 0]], [[1, 1], [1, 0]], [[1, 0, 1], [0, 1, 1]]
BASKETS, CHSH = [[1, 1, 0, 0], [1, 0, 0, 0], [1, 0, 1, 1]], [[1, 1], [1, -1]]
NAMED = ["a", "b"], ["x", "y"]
READ = {
    "R's edges": (
        '"","from","to","w"\n"1","a","x",2\n"2","a","y",3\n"3","b","x",1',
        WEIGHTS,
        NAMED,
    ),
    "R's unnamed edges": ('"V1" "V2"\n"1" "a" "x"\n"2" "a" "y"\n"3" "b" "x"', PAIRS, NAMED),
    "R's decimal commas": ('"";"V1";"V2"\n"1";1,5;-2\n"2";3;4', [[1.5, -2], [3, 4]]),
    "a short header": ("V1 V2 V3\n17 1 0 1\n40 0 1 1", BITS, (["17", "40"], ["V1", "V2", "V3"])),
    "quoted figures": ('"7","3","5"\n1,0,1\n0,1,1', BITS),
    "Gephi": ("Id;Source;Target;Label;Weight\n0;a;x;;2\n1;a;y;z;3\n2;b;x;;1", WEIGHTS, NAMED),
    "Gephi, undirected": (
        "Source,Target,Type\na,x,Undirected\ny,a,Undirected\nx,b,Undirected",
        PAIRS,
        NAMED,
    ),
    "NetworkX": (
        "a x {'weight': 2}\na y {'c': 'u, v', 'weight': np.int64(3)}\nb x {}",
        WEIGHTS,
        NAMED,
    ),
    "an adjacency list": ("#x\n# GMT Wed Dec 23 19:00:00 2026\n# \na,x,y\nx,b\ny\nb", PAIRS, NAMED),
    "times": ("user_id,item_id,timestamp\n1,1,964982703\n1,2,964982704\n2,1,964982705", PAIRS),
    "dates": ("who,film,stars,date\na,x,2,2020-01-05\na,y,3,2020-02-01\nb,x,1,2021-03-04", WEIGHTS),
    "the line's own id": ("rating_id,user_id,item_id,rating\n1,1,7,2\n2,1,8,3\n3,2,7,1", WEIGHTS),
    "mixed ids": (
        "A1,B01,2.0,1365811200\nA1,013,3.0,1341100800\nA2,B01,1.0,1367193600",
        WEIGHTS,
        (["A1", "A2"], ["B01", "013"]),
    ),
    "long ids": (
        f"user,item\n{10**19 - 1},7\n{10**19 - 1},07\n{10**19},07",
        PAIRS,
        ([10**19 - 1, 10**19], ["07", "7"]),
    ),
    "long names": (
        f"{'a' * 60},x\n{'a' * 60},y\n{'a' * 59}b,x",
        PAIRS,
        (["a" * 60, "a" * 59 + "b"], ["x", "y"]),
    ),
    "negative ids": ("user,item\n-2,1e3\n-2,1000\n-1,1e3", PAIRS, ([-2, -1], ["1e3", "1000"])),
    "baskets of hashtags": ("#a,#b\n#a\ntea,#a,#c", BASKETS),
    "two columns of y and n": ("a,b\ny,y\nn,y\ny,y", [[1, 1], [0, 1], [1, 1]]),
    "an index": (",a,b\n0,1,7\n1,1,8\n2,2,7", PAIRS),
    "Norway": ("NO,x\nNO,y\nNA,x", PAIRS, (["NO", "NA"], ["x", "y"])),
    "hashtags": ("#a,x\n#a,y\n#b,x", PAIRS, (["#a", "#b"], ["x", "y"])),
    "a line that was commented out": ("a,x\n# b, or so\na,y\nb,x", PAIRS, NAMED),
    "SNAP's header": ("# user item\n1 1\n1 2\n2 1", PAIRS),
    "a line break in a cell": ('"a\nb",x\n"a\nb",y\nc,x', PAIRS, (["a b", "c"], ["x", "y"])),
    "no banner": ("2 2 3\n1 1 2\n1 2 3\n2 1 1", WEIGHTS),
    "Pajek's plainest": ("*Vertices 4\n*Edges\n1 3\n1 4\n2 3", PAIRS),
    "baskets with ids": (
        "T1,tea,jam\nT2,tea\nT3,gin,tea,rye",
        BASKETS,
        (["T1", "T2", "T3"], ["tea", "jam", "gin", "rye"]),
    ),
    "padded baskets": ("Item 1,Item 2,Item 3\ntea,jam,\ntea,,\ngin,tea,rye", BASKETS),
    "pandas' baskets": (",0,1,2\n0,tea,jam,\n1,tea,,\n2,gin,tea,rye", BASKETS),
    "baskets in one cell": ('TID,Items\n1,"tea,jam"\n2,tea\n3,"gin,tea,rye"', BASKETS),
    "baskets after colons": ("T1: tea, jam\nT2: tea\nT3: gin, tea, rye", BASKETS),
    "baskets under a title": ("Sales\n\ngreen tea,jam\ngreen tea\ngin,green tea,rye", BASKETS),
    "numbered items": ("u1 3 5\nu2 3\nu3 7 3 9", BASKETS),
    "JSON baskets": ('[["tea", "jam"], ["tea"], ["gin", "tea", "rye"]]', BASKETS),
    "tuples": ("[('a', 'x'), ('a', 'y'), ('b', 'x')]", PAIRS, NAMED),
    "NumPy's repr": ("array([[ 1,  1],\n       [ 1, -1]], dtype=int8)", CHSH),
    "MATLAB": ("% CHSH\nQ = [1 1\n     1 -1];", CHSH),
    "Mathematica": ("(* CHSH *)\n{{2/2, 10.*^-1},\n {1, -1}}", CHSH),
    "a fenced list": ("```json\n[[1, 1], [1, -1]]  # CHSH\n```", CHSH),
    "amounts": ("1/2\t50%\n$3\t(4)", [[0.5, 0.5], [3, -4]]),
    "numbered bits": ("Region,0,1\nNorth,0,1\nSouth,1,1", [[0, 1], [1, 1]]),
    "bits that start alike": ("ann,0,1\nbob,0,1\ncid,1,1", [[0, 1], [0, 1], [1, 1]]),
    "sales by day": ("date,shop,sales\n2024-01-05,7,2\n2024-01-05,8,3\n2024-01-06,7,1", WEIGHTS),
    "seasons": ("2019/20,1,0,1\n2020/21,0,1,1", BITS, (["2019/20", "2020/21"], [0, 1, 2])),
    "ticks": ("who\ta\tb\tc\nr\t✓\t\t✓\ns\t\t✓\t✓", BITS),
    "marks under marks": ("x,y,z\nx,,x\n,x,x", BITS),
    "NumPy's header": (
        "# a,b,c,d\n5,-1,0,2\n6,0,1,-2\n7,3,3,3",
        [[5, -1, 0, 2], [6, 0, 1, -2], [7, 3, 3, 3]],
    ),
    "dots": ("X . X\n. X X", BITS),
    "a pivot with blanks": ("user,7,8\n1,2.0,3.0\n2,1.0,", WEIGHTS),
    "two levels of columns": (
        ",n,n\nitem,7,8\nuser,,\n1,2,3\n2,1,0",
        WEIGHTS,
        (["1", "2"], ["7", "8"]),
    ),
    "a printed frame": ("item  7  8\nuser\n1     2  3\n2     1  0", WEIGHTS),
    "Markdown": ("|   | x | y |\n|---|--:|--:|\n| a | 2 | 3 |\n| b | 1 | 0 |", WEIGHTS, NAMED),
    "a margin": ("Costs,,,\n,,x,y\n,a,2,3\n,b,1,0", WEIGHTS, NAMED),
    "a number sign": ("who\t# of x\ty\nTeam # 1\t-2\t3\nb\t-1\t0", [[-2, 3], [-1, 0]]),
    "Octave's plainest": (
        "# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 2 3\n 1 0\n\n",
        WEIGHTS,
    ),
    "both triangles": (
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 3\n2 1 3",
        [[0, 3], [3, 0]],
    ),
    "a weighted pattern": ("% MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1 2", [[2]]),
}
# Each is the text, what the warning says, the option that settles it, and the matrix that gives.
DOUBTED = {
    "further columns": ("1 7 2 9\n1 8 3 9\n2 7 1 9", "--format", {"format": "bipartite"}, WEIGHTS),
    "two weights": (
        "a,x,9,2\na,y,9,3\nb,x,9,1",
        "--columns 1,2,3",
        {"columns": [1, 2, 4]},
        WEIGHTS,
    ),
    "a time": (
        "1 7 964982703\n1 8 964982704\n2 7 964982705",
        "--columns 1,2",
        {"columns": "1,2"},
        PAIRS,
    ),
    "a log": (
        "2024-01-05,1,7\n2024-01-05,1,8\n2024-01-06,2,7",
        "time of a log.*--columns 2,3,",
        {"columns": "2,3"},
        PAIRS,
    ),
    "a log with weights": (
        "2024-01-05,1,7,2\n2024-01-06,1,8,3\n2024-01-05,2,7,1",
        "time of a log.*--columns 2,3,4",
        {"columns": "2,3,4"},
        WEIGHTS,
    ),
    "an index before pairs": (
        "0,ann,71\n1,bob,75\n2,cid,73",
        "after an index.*--columns 2,3",
        {"columns": "2,3"},
        [[1, 0, 0], [0, 0, 1], [0, 1, 0]],
    ),
    "an index before edges": (
        "0,ann,71,2\n1,bob,75,3",
        "after an index.*--columns 2,3,4",
        {"columns": "2,3,4"},
        [[2, 0], [0, 3]],
    ),
    "a corner unlike the labels": (
        "Plot,0,1\nash,0,1\nfir,1,1",
        "--header",
        {"header": True},
        [[0, 1], [1, 1]],
    ),
    "one graph": ("a x\ny a\nx b", "'a' is in both", {"format": "graph"}, PAIRS),
    "a comment": ("#a,1,0,1\nb,0,1,1", "line 1.*--no-comments", {"comments": False}, BITS),
    "numbered rows": (
        "0 1 1 1 1\n1 1 0 1 0\n2 1 1 0 0",
        "--row-labels",
        {"row_labels": True},
        [[1, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 0]],
    ),
    "fractions": (
        "1/2 -1\n1/4 1",
        "--no-row-labels",
        {"row_labels": False},
        [[0.5, -1], [0.25, 1]],
    ),
    "an item or an id": (
        "ann,tea,jam\nbob,tea\ncid,gin,tea,rye",
        "--row-labels",
        {"row_labels": True},
        BASKETS,
    ),
    "a title or a header": (
        "ash fir oak\n17 1 0 1\n40 0 1 1",
        "--row-labels",
        {"row_labels": True},
        BITS,
    ),
}
REFUSED = {
    "DIMACS": ("c a square\np edge 2 1\ne 1 2", "DIMACS"),
    "CNF": ("p cnf 2 1\n1 -2 0", "DIMACS"),
    "Pajek": ('*Vertices 2\n1 "a"\n2 "b"\n*Arcs\n1 2', "Pajek"),
    "GML": ("graph [\n  node [\n    id 0\n  ]\n]", "GML"),
    "GraphML": ("<?xml version='1.0'?>\n<graphml/>", "GraphML"),
    "LIBSVM": ("1 3:1 5:1\n0 2:1", "LIBSVM"),
    "METIS": ("5 4\n2 3 4\n1\n1\n1 5\n4", "METIS"),
    "Harwell-Boeing": ("title\n 4 1 1 2\nRUA 2 2 2 0\n(3I5)", "Harwell-Boeing"),
    "JSON objects": ('[{"user": 1, "item": 2}]', "JSON object"),
    "Octave's integers": ("# name: A\n# type: int32 matrix\n# ndims: 2\n 1 2\n 5\n 6", "Octave"),
    "three levels": ("[[[1, 2]], [[3, 4]]]", "one list of lists"),
    "an open bracket": ("[[1, 2], [3, 4]", "cut short"),
    "names with spaces": ("Ann Lee tea {}\nBob Ray tea {}", "holds the separator"),
    "triples": ("a,likes,x\nb,hates,y", "--format baskets.*--columns 1,2"),
    "signs": ("+ + +\n+ - +", "'\\+' in column 1 is not a number"),
    "a header alone": ("source,target", "no data follows"),
    "a missing first entry": (",-2,3,0\n4,5,-6,1\n7,8,9,2", "line 1: '' in column 1"),
}


def read(path, **options):
    matrix = load(FileSource(path, purpose="bipartite", **options))
    values = matrix.values if isinstance(matrix.values, np.ndarray) else matrix.values.toarray()
    return values.tolist(), tuple(map(list, matrix.labels))


@pytest.mark.parametrize("case", READ)
def test_clear_evidence_decides(saved, case):
    text, *expected = READ[case]
    assert list(read(saved(text))[: len(expected)]) == expected


@pytest.mark.parametrize("case", DOUBTED)
def test_a_doubt_is_named_once_and_a_flag_settles_it(saved, case):
    text, message, options, expected = DOUBTED[case]
    with pytest.warns(UserWarning, match=f"instance: .*{message}") as caught:
        assert read(saved(text))[0] != expected or options == {"row_labels": True}
    assert len(caught) == 1
    assert read(saved(text), **options)[0] == expected


def test_a_date_may_be_an_end(saved):
    path = saved("2024-01-05,7,2\n2024-01-05,8,3\n2024-01-06,7,1")
    with pytest.warns(UserWarning, match="--columns 1,2,3 if it is an end"):
        assert read(path)[0] == WEIGHTS
    assert read(path, columns="1,2,3")[0] == WEIGHTS


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(saved, case):
    text, message = REFUSED[case]
    with pytest.raises(ValueError, match=f"instance.*{message}"):
        read(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "0 -1 0 0\n-2 1 1 1\n-1 1 1 -1\n0 1 -1 0",
        "   | -1 0 0\n---+-------\n-2 | 1 1 1\n-1 | 1 1 -1\n0 | 1 -1 0",
        ",-1,0,0\n-2,1,1,1\n-1,1,1,-1\n0,1,-1,0",
        ",1,B1,B2,B3\n1,0,-1,0,0\nA1,-2,1,1,1\nA2,-1,1,1,-1\nA3,0,1,-1,0",
        "[[0, -1, 0, 0], [-2, 1, 1, 1], [-1, 1, 1, -1], [0, 1, -1, 0]]",
    ],
)
def test_a_bell_table_with_marginals(saved, text):
    problem = bbqp.read(saved(text), marginals=True)
    assert (problem.c.tolist(), problem.d.tolist(), problem.offset) == ([-2, -1, 0], [-1, 0, 0], 0)
    assert problem.Q.tolist() == [[1, 1, 1], [1, 1, -1], [1, -1, 0]]
    assert problem.row_labels in ([0, 1, 2], ["A1", "A2", "A3"])


@pytest.mark.parametrize("separator", [",", " ", "\t", "::"])
def test_a_long_list_equals_its_columns(saved, separator):
    rng = np.random.default_rng(0)
    users = [f"{'u' * (k % 11)}{k}é" for k in rng.integers(0, 30_000, 60_000).tolist()]
    items, weights = rng.integers(0, 10**12, 500)[rng.integers(0, 500, 60_000)], rng.random(60_000)
    lines = [separator.join(map(str, edge)) for edge in zip(users, items, weights, strict=True)]
    lines[40_000] += "\n\n# a note"
    problem = bbqp.read(saved("\n".join([separator.join(["user", "item", "rating"]), *lines])))
    expected = bbqp.from_edges(users, items, weights)
    assert (problem.row_labels, problem.col_labels) == (expected.row_labels, expected.col_labels)
    assert not (problem.Q != expected.Q).nnz


@pytest.mark.parametrize(
    "options",
    [{"separator": '"'}, {"skip": -1}, {"blank": "none"}, {"header": "yes"}, {"columns": 3}],
)
def test_bad_options(saved, options):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(options))}: expected"):
        bbqp.read(saved("1 2"), **options)
