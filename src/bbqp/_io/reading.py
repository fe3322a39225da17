"""From a path to what the file holds. Its content decides the format, not its name."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bbqp._input.checks import as_choice
from bbqp._input.frames import is_frame
from bbqp._input.graphs import as_qubo
from bbqp._input.matrices import from_table, has_labels
from bbqp._input.options import TableOptions
from bbqp._io import tables
from bbqp._io.building import build
from bbqp._io.contents import Contents
from bbqp._io.layout.corner import suggesting_marginals
from bbqp._io.layout.decide import decide
from bbqp._io.matlab import read_matlab
from bbqp._io.npz import read_npy, read_npz
from bbqp._io.source import FileSource
from bbqp._io.text.decoding import decode
from bbqp._io.text.dialects import as_sheet
from bbqp._io.text.market import is_market, read_market
from bbqp._io.text.native import is_native, read_native
from bbqp._io.unpacking import content, is_workbook
from bbqp._problem.problem import Problem

_ARRAY_FORMATS = b"\x93NUMPY", b"PK\x03\x04", b"MATLAB"


def read(
    path: Any,
    *,
    format: str | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    variable: str | None = None,
    separator: str | None = None,
    marginals: bool = False,
    skip: int | None = None,
    columns: str | Sequence[str | int] | None = None,
    comments: bool | None = None,
    blank: str | None = None,
    totals: str | None = None,
    ignore_case: bool | None = None,
) -> Problem:
    """Read a problem from a file, whose content decides its format.

    Understood are what `write` writes, ``.npy``, ``.npz``, MATLAB, Matrix Market and qbsolv files,
    matrices as text, CSV, bracketed lists, Excel or Parquet, edge lists and baskets, and any of
    these in gzip, bz2, xz, zip or tar. The options are needed only where a file is ambiguous. A
    warning or an error then names the one to give, as the command line spells it.

    Parameters
    ----------
    path : str or path-like
        Or a data frame or baskets in memory, which take `format`, `row_labels`, `columns`,
        `totals` and `ignore_case`.
    format : str, optional
        What the lines are: rows of a matrix ("dense"); edges between two sets of vertices
        ("bipartite") or within one, which is then split in two ("graph"); the terms or the square
        matrix of a QUBO ("qubo"); lists of items ("baskets") or of column numbers ("fimi"); lists
        that start with their length ("counted"); gene sets ("gmt"); or a vertex and its
        neighbours ("adjacency").
    header, row_labels : bool, optional
        Whether the first line below any titles, and the first column, hold no data.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        By default UTF-8, UTF-16 or UTF-32, or else Windows-1252.
    variable : str, optional
        Which to take of several matrices in a ``.npz`` or MATLAB file, sheets in a workbook, or
        files in an archive.
    separator : str, optional
        What stands between cells. A space is any white space, and with ``""`` each character is
        a cell.
    marginals : bool
        As in Bell tables, the top left cell is the offset, the rest of the first column c and the
        rest of the first row d.
    skip : int, optional
        How many lines on top are titles.
    columns : str or sequence, optional
        By name or counted from 1: an edge's two ends and perhaps its weight, as ``"user,item"``,
        or a matrix's columns of numbers, as ``"3-"`` or ``"2-9"``. An end may be made of several
        columns, as in ``"user,system+permission"``. For baskets, the label and the items.
    comments : bool, optional
        Whether lines that start with ``#``, ``%`` or ``//`` are comments.
    blank : {"missing", "zero"}, optional
        What an empty cell, or one such as ``NA``, means.
    totals : {"drop", "keep"}, optional
        What to do with rows and columns that sum up the others.
    ignore_case : bool, optional
        Whether labels that differ only in case are one.

    Returns
    -------
    Problem
        With the file's labels, and sparse if the file is. Numbered vertices keep their order, and
        named ones come in the order of their first mention. A graph's loops become c and d.

    Raises
    ------
    ValueError
        If the file is damaged, cut short or ambiguous, with its name, the line and the cause. For
        a file that is too large, it is a `MemoryError` too.

    Warns
    -----
    UserWarning
        Once, if another reading fits too.
    """
    shared: dict[str, Any] = {"format": format, "row_labels": row_labels, "columns": columns}
    shared |= {"totals": totals, "ignore_case": ignore_case}
    options = header, decimal, encoding, variable, separator, marginals, skip, comments, blank
    if not has_labels(path):
        return read_problem(FileSource(path, *options, **shared))
    if FileSource("", *options) != FileSource(""):
        raise TypeError(f"a table in memory takes only the options {', '.join(shared)}")
    if format is not None:
        others = ("dense", "qubo") if is_frame(path) else ("baskets",)
        as_choice("format", format, ("bipartite", *others))
    table = from_table("table", path, TableOptions(**shared))
    return Problem(*as_qubo("table", table)) if format == "qubo" else Problem(table)


def read_problem(source: FileSource) -> Problem:
    matrix = load(source)
    with source.naming(), source.within_memory():
        return matrix.as_problem()


def load(source: FileSource) -> Contents:
    with source.within_memory():
        matrix = _read(source)
    if source.format == "qubo" and matrix.layout is None:  # an array format
        with source.naming():
            sides, c, d = as_qubo("format qubo", matrix.bare("format qubo"))
        matrix = replace(Contents.of(sides, f"QUBO in a {matrix.kind}", None), c=c, d=d)
    if source.marginals:
        with source.naming():
            matrix = matrix.with_marginals()
    source.warn(os.fspath(source.path))
    return matrix


def _read(source: FileSource) -> Contents:
    data, note = content(source), ""
    if source.purpose == "game" and (is_workbook(data) or not data.startswith(_ARRAY_FORMATS)):
        raise source.error("expected a game in a .npy, .npz or MATLAB file")
    if is_workbook(data):
        (source, text), note = tables.workbook_text(source, data), ", from a workbook"
    elif data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        (source, text), note = tables.parquet_text(source, data), ", from Parquet"
    elif data.startswith(b"\x93NUMPY"):
        return read_npy(source, data)
    elif data.startswith(b"PK\x03\x04"):
        return read_npz(source, data)
    elif data.startswith(b"MATLAB") and b"MAT-file" in data[:30]:
        return read_matlab(source, data)
    else:
        text, guessed_encoding = decode(source, data)
        note = f", taken to be in {guessed_encoding}" if guessed_encoding else ""
    del data
    if is_market(text):
        matrix = read_market(source, text)
    else:
        sheet, declared = as_sheet(source, text)
        del text
        with suggesting_marginals(sheet):
            matrix = read_native(sheet) if is_native(sheet) else build(decide(sheet, declared))
    matrix.kind += note
    return matrix
