"""Tables that resemble another layout: by their columns' names, their index or their totals."""

import numpy as np
import pytest

import bbqp

WORDS = ",book,count,data,user\nd1,1,2,3,4\nd2,2,0,1,4\nd3,1,5,0,2"
INDEXED = "\n0,1,7,5\n1,1,8,-3\n2,2,7,-4\n3,2,8,6"
TABLE = ",a,b,c\nx,1,-2,-1\ny,3,4,9\nz,-1,-1,-2\n"
ROUNDED = ",a,b,c,Total\nx,0.3,0.3,0.3,1.0\ny,0.1,0.2,0.7,1.0"
I3322 = ["0,1,1,0", "1,-1,-1,-1", "1,-1,-1,1", "0,-1,1,0"]
NUMBERED = [f"{k},{row}" for k, row in enumerate(I3322)]

# Each is the text and the shape of its matrix.
CLEAR = {
    "counted words": (WORDS, (3, 4)),
    "marked words": ("and,from,in,value,the,to\n0,1,0,0,0,1\n1,1,0,1,0,0\n0,0,1,0,1,1", (3, 6)),
    "a weight between the ends": ("user,rating,item\n1,5,7\n1,3,8\n2,1,7", (2, 2)),
    "named edges": ("id,source,target,weight,cost\ne1,1,7,2,9\ne2,1,8,3,9\ne3,2,7,1,9", (2, 2)),
    "a row's own id": ("row_id,InvoiceNo,StockCode\n1,P1,tea\n2,P1,jam\n3,P2,tea", (2, 2)),
    "dated pairs that never meet": ("ann,tea,2020-02-16\nbob,jam,2020-09-16", (2, 2)),
    "nitrogen": ("site,habitat,C,N,P,K\ns1,wood,1,2,3,4\ns2,wood,5,6,7,8\ns3,bog,2,1,0,3", (3, 4)),
    "two levels of rows": ("area,shop,H,I,J,K\nn,a,1,2,3,4\nn,b,5,6,7,8\ns,a,2,1,0,3", (3, 4)),
    "years after two labels": ("land,code,2019,2020\nPeru,PE,1,2\nChad,TD,5,6", (2, 2)),
    "a score among others": ("name,type,acid,score\nw1,red,1,2\nw2,red,5,6\nw3,dry,2,1", (3, 2)),
    "a frame of small numbers": (",a,b,c" + INDEXED, (4, 3)),
    "titles": ("user,item,title\n1,7,Heat\n1,8,Up\n2,7,Heat", (2, 2)),
    "LaTeX": ("1 & 1 \\\\\n1 & -1 \\\\", (2, 2)),
    "bare LaTeX": ("1 & 1 & 1\n1 & 1 & -1", (2, 3)),
    "a pmatrix": (r"M = \begin{pmatrix} 1 & \frac{1}{2} \\ 1 & -1 \end{pmatrix}", (2, 2)),
    "a tabular": (
        "\\begin{tabular}{l|rr}\n & p & q \\\\ \\hline\na & $1$ & $-2$ \\\\\nb & 3 & 4\n"
        "\\end{tabular}",
        (2, 2),
    ),
    "names with an ampersand": ("R&D,tea\nR&D,jam\nM & A,tea", (2, 2)),
    "the word total": (",tax,the,total\nd1,1,7,0\nd2,0,4,2", (2, 3)),
    "a sum by chance": (",p,q,r\nann,1,0,0\nbob,0,1,1\ncid,1,1,1", (3, 3)),
    "a stacked frame": (",,0\n0,0,7\n0,1,3\n0,2,1\n1,0,-9\n1,1,2\n1,2,4", (2, 3)),
}
# Each is the text, what the warning says, the option that settles it, and the shape that gives.
EDGES, ENDS = {"format": "bipartite"}, {"columns": "1,2"}
DOUBTED = {
    "scattered ends": (
        "cost,count,user,book\n1,2,1,7\n2,5,1,8\n1,5,2,7",
        "--format",
        EDGES,
        (2, 2),
    ),
    "a count among others": (
        "area,shop,count,mean\nn,a,1,2\nn,b,5,6\ns,a,2,1",
        "--columns 3-",
        {"columns": "3-"},
        (3, 2),
    ),
    "pandas' edges": (",u,v,weight" + INDEXED, "--format", EDGES, (2, 2)),
    "R's edges": ('"","Var1","Var2","value"' + INDEXED, "--format", EDGES, (2, 2)),
    "grades": (",student,course,grade" + INDEXED, "--format", EDGES, (2, 2)),
    "units": ("user,item,profit\nann,tea,5 EUR\nbob,jam,-3 EUR", "--columns 1,2", ENDS, (2, 2)),
    "words": ("user,role,access\nann,r,low\nbob,w,high", "--columns 1,2", ENDS, (2, 2)),
    "attributes": ("a x {'cost': 2}\nb x {}", "'cost'.*--columns 1,2", ENDS, (2, 1)),
    "means": (",a,b\nx,1,2\ny,3,4\nAll,2,3", "'All'.*--totals", {"row_labels": True}, (3, 2)),
    "a rounded total": (ROUNDED, "'Total'.*--totals", {"columns": "2-4"}, (2, 3)),
    "a foreign total": (TABLE + "Summe,3,1,6", "'Summe'", {"row_labels": True}, (4, 3)),
    "an unnamed total": (TABLE + ",3,1,6", "a total", {"row_labels": True}, (4, 3)),
}
REFUSED = {
    "arrows": ("a -> x\nb -> y", "column 2 holds only '->'.*--separator"),
    "a crosstab": ("a,1,2,All\nx,1,2,3\ny,3,4,7\nAll,4,6,10", "'All', only sums"),
    "a numbered crosstab": ("a,1,2,All\n7,1,2,3\n9,3,4,7\nAll,4,6,10", "'All', only sums"),
    "marginals after a bar": ("  | -1 0\n-2 | 1 1\n-1 | 1 -1", "no top left cell.*--marginals"),
    "marginals after spaces": ("   -1 0\n-2 1 1\n-1 1 -1", "--marginals"),
    "marginals after commas": (",-1,0\n-2,1,1\n-1,1,-1", "--marginals"),
}


@pytest.mark.parametrize("case", CLEAR)
def test_no_warning(saved, case):
    text, shape = CLEAR[case]
    assert bbqp.read(saved(text)).shape == shape


@pytest.mark.parametrize("case", DOUBTED)
def test_one_warning_and_its_flag(saved, case):
    text, message, options, shape = DOUBTED[case]
    with pytest.warns(UserWarning, match=message) as caught:
        bbqp.read(saved(text))
    assert len(caught) == 1
    assert bbqp.read(saved(text), **options).shape == shape


@pytest.mark.parametrize("case", REFUSED)
def test_the_error_names_the_cause(saved, case):
    text, message = REFUSED[case]
    with pytest.raises(ValueError, match=message):
        bbqp.read(saved(text))


def test_a_named_index_is_no_end_of_listed_edges(saved):
    text = "id,who,what,count\n1,112,1,4\n2,112,2,2\n3,145,1,1"
    assert bbqp.read(saved(text), format="bipartite").Q.toarray().tolist() == [[4, 2], [1, 0]]


def test_flags_that_agree_with_a_labelled_matrix(saved):
    assert bbqp.read(saved(WORDS), header=True, row_labels=True).shape == (3, 4)


@pytest.mark.parametrize(
    ("lines", "flag"),
    [([",0,1,2,3", *NUMBERED], None), (["0,1,2,3", *I3322], "header"), (NUMBERED, "row_labels")],
)
def test_pandas_numbers_are_no_marginals(saved, lines, flag):
    path = saved("\n".join(lines))
    if flag:
        with pytest.warns(UserWarning, match=f"numbering; say --{flag.replace('_', '-')}"):
            bbqp.read(path, marginals=True)
        bbqp.read(path, marginals=True, **{flag: False})
    problem = bbqp.read(path, marginals=True, **({flag: True} if flag else {}))
    assert bbqp.solve_spins(problem).value == 4


def test_a_stacked_frame_of_spins_has_two_sides(saved):
    assert bbqp.solve_spins(saved(",,0\n0,0,1\n0,1,1\n1,0,1\n1,1,-1")).value == 2


def test_random_frames_get_no_warning(saved):
    rng = np.random.default_rng(0)
    for m, n in rng.integers(2, 12, (200, 2)):
        rows = [",".join(map(str, [k, *rng.integers(0, 9, n)])) for k in range(m)]
        header = ",".join(map(str, ["", *range(n)]))
        assert bbqp.read(saved("\n".join([header, *rows]))).shape == (m, n)
