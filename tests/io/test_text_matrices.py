import gzip

import numpy as np
import pytest

import bbqp
from bbqp._io.reading import load
from bbqp._io.source import FileSource

Q = [[10, -2, 3, 0], [4, 5, -6, 1], [-7, 8, 9, 2]]
CLEAN = "10,-2,3,0\n4,5,-6,1\n-7,8,9,2\n"
LABELLED = "name,a,b,c,d\nJosé,10,-2,3,0\nAnn Lee,4,5,-6,1\nZoë,-7,8,9,2\n"
SPACED = CLEAN.replace(",", " ")

SAVED_AS = {
    "clean": CLEAN,
    "spaces": SPACED,
    "padded": CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and spaces": SPACED.replace(" ", "\t", 5),
    "comma and space": CLEAN.replace(",", ", "),
    "bars": CLEAN.replace(",", "|"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.strip(),
    "UTF-8 mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": LABELLED.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "decimal commas": CLEAN.replace(",", ",0;"),
    "decimal commas and tabs": CLEAN.replace(",", ",0\t"),
    "decimal commas and spaces": CLEAN.replace(",", ",0 "),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted": "".join(f'"{line}"\n' for line in CLEAN.replace(",", '","').split()),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "one trailing separator": CLEAN.replace("\n", ",\n", 1),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n,,,\n"),
    "comments": "# one, two\n% three\n" + SPACED.replace("\n", " # four\n# five\n"),
    "title": "Results of 2024\n\n" + SPACED,
    "title and header": "Table 1: costs; all,,,,\n" + LABELLED,
    "header": "a,b,c,d\n" + CLEAN,
    "labels": LABELLED,
    "row labels alone": LABELLED.split("\n", 1)[1],
    "pandas": ",0,1,2,3\n0,10,-2,3,0\n1,4,5,-6,1\n2,-7,8,9,2\n",
    "R": '"a" "b" "c" "d"\n"r 1" 10 -2 3 0\n"r 2" 4 5 -6 1\n"r 3" -7 8 9 2\n',
    "R with numbered rows": '"a" "b" "c" "d"\n"1" 10 -2 3 0\n"2" 4 5 -6 1\n"3" -7 8 9 2\n',
    "id column": "id,a,b,c,d\n7,10,-2,3,0\n3,4,5,-6,1\n5,-7,8,9,2\n",
    "shape line": "3 4\n" + SPACED,
    "exponents": CLEAN.replace("10", "1.0e+01").replace("9", "+.9D1"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "Booleans": CLEAN.replace(",0", ",FALSE").replace(",1", ",True"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_matrix_as_people_save_it(saved, form):
    problem = bbqp.read(saved(SAVED_AS[form]))
    assert problem.Q.tolist() == Q
    assert isinstance(problem.value([1, 1, 1], [1, 1, 1, 1]), int)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_labels_are_kept(saved, encoding):
    matrix = load(FileSource(saved(LABELLED.encode(encoding))))
    assert (matrix.rows, matrix.cols) == (["José", "Ann Lee", "Zoë"], list("abcd"))
    assert ("Windows-1252" in matrix.kind) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("5", {}, [[5]]),
        ("1\n2\n", {}, [[1], [2]]),
        ("1 1\n1 -1\n", {}, [[1, 1], [1, -1]]),
        ("1 2 3\n4 5 6\n7 8 9\n", {}, [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("0,125;-1\n2,500;3", {}, [[0.125, -1], [2.5, 3]]),
        ("1.234,5;-1\n2.000;3", {}, [[1234.5, -1], [2000, 3]]),
        ("1.5;-1\n2.000;3", {}, [[1.5, -1], [2, 3]]),
        ('"1,234.5",-1\n"2,000",3', {}, [[1234.5, -1], [2000, 3]]),
        ("1,500\t-1\n2\t3", {"decimal": ","}, [[1.5, -1], [2, 3]]),
        ("1,500\t-1\n2\t3", {"decimal": "."}, [[1500, -1], [2, 3]]),
        ("0,1,2\n5,-1,7", {"header": True}, [[5, -1, 7]]),
        ("0,1,2\n5,-1,7", {"header": False}, [[0, 1, 2], [5, -1, 7]]),
        ("k,a\n1,5\n2,6\n3,-7", {"row_labels": True}, [[5], [6], [-7]]),
        ("k,a\n1,5\n2,6\n3,-7", {"row_labels": False}, [[1, 5], [2, 6], [3, -7]]),
        ("a,ж\n-1,2".encode("cp1251"), {"encoding": "cp1251"}, [[-1, 2]]),
    ],
)
def test_small_cases_and_options(saved, text, options, expected):
    assert bbqp.read(saved(text), **options).Q.tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no data"),
        ("# only this\n", "holds no data"),
        (CLEAN[:-3], "line 3: expected 4 cells, found 3; the file may be cut short"),
        ("# note\n\n" + CLEAN.replace("1\n", "1,7\n"), "line 4: expected 4 cells, found 5"),
        (CLEAN.replace("10,", ""), "line 1: expected 4 cells, found 3"),
        (LABELLED.replace("10,", ""), "line 2: expected 5 cells, found 4"),
        (CLEAN.replace("10", "1O"), "line 1: '1O' in column 1 is not a number"),
        (CLEAN.replace("10", "#DIV/0!"), "line 1: '#DIV/0!' in column 1 is not a number"),
        (LABELLED + "Total,7,11,6,3\n", "the last row, 'Total', only sums the others"),
        (LABELLED.replace("d\n", "d\nunit,kg,kg,kg,kg\n"), "line 2: 'kg' in column 2"),
        (CLEAN.replace("-7", "x"), "line 3: 'x' in column 1 is not a number"),
        (CLEAN.replace("5", ""), "line 2: '' in column 2 is a missing entry"),
        (SPACED.replace("5", "nan"), "line 2: 'nan' in column 2 is a missing entry"),
        (CLEAN.replace("5", "1e999"), "line 2: '1e999' in column 2 is not finite"),
        (CLEAN.replace("5", "1_0"), "line 2: '1_0' in column 2 is not a number"),
        (CLEAN.replace("5", str(2**53 + 1)), "line 2: .* too large to be exact"),
        (CLEAN.replace("5", '"5'), "line 2: a quotation mark is not closed"),
        ("4 4\n" + SPACED, "announces 4 rows but holds 3; it is cut short"),
        ("1,500\t-1\n2\t3", "line 1: '1,500' .*--decimal"),
        ("1.500;-1\n2;3", "line 1: '1.500' .*--decimal"),
        ("1,5;-1\n2.5;3", "line 2: '2.5' in column 1 is not a number if ',' is the decimal"),
        ("0,1,2,3\n" + CLEAN, "line 1: .*--header or --no-header"),
        ("a,b,c,d\n1,5,0,0\n2,6,0,0\n3,7,0,0", "the first column.*--row-labels"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "incomplete gzip"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
        (bytes(range(256)), "neither text nor"),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(saved, text, message):
    path = saved(text)
    with pytest.raises(ValueError, match=message) as caught:
        bbqp.read(path)
    assert str(caught.value).startswith(str(path))


def test_a_table_to_factorize_may_have_missing_entries(saved):
    path = saved("1,,0,1\nNA,1,?,0\n0,nan,1,\n")
    values = load(FileSource(path, purpose="binary")).values
    assert np.array_equal(np.nan_to_num(values, nan=9), [[1, 9, 0, 1], [9, 1, 9, 0], [0, 9, 1, 9]])


@pytest.mark.parametrize("options", [{"format": "csv"}, {"decimal": ";"}, {"encoding": "none"}])
def test_bad_options(saved, options):
    with pytest.raises(ValueError, match=f"{next(iter(options))}: expected"):
        bbqp.read(saved(CLEAN), **options)
