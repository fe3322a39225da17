"""What only the whole of a list of edges or baskets shows: its header, and its sides."""

import math
from collections.abc import Sequence

import numpy as np

from bbqp._input.colouring import NotBipartiteError, second_side
from bbqp._input.edges import Ends, between, in_one_case, joined
from bbqp._input.labels import Labelled
from bbqp._input.options import TableOptions
from bbqp._input.table_check.check import question_case, totals_of
from bbqp._input.table_check.names import first_is_unlike, is_series, names_the_rows
from bbqp._types import Array

_FIRST_EDGES = 10_000  # an odd cycle nearly always shows among these
_BY_SIGN = 0.01  # the chance that a vertex has the name of a column, or a form of its own
_NO_CHANCE = 0.003


def checked_edges(
    rows: Ends, cols: Ends, weights: Array | None, said: TableOptions, header: Sequence[str] = ()
) -> Labelled:
    """The matrix between two sets of vertices. A crosstab may have been stacked with its totals."""
    _question_header(rows, cols, said, header)
    question_case(said, rows.labels, cols.labels)
    if said.ignore_case:
        rows, cols = in_one_case(rows), in_one_case(cols)
    table = between(rows, cols, weights, zeros=said.zero_edges)
    totals = ([], []) if table.counts else totals_of(table, said)
    return table.without(*totals) if said.totals == "drop" else table


def _question_header(rows: Ends, cols: Ends, said: TableOptions, header: Sequence[str]) -> None:
    """Tables that were joined leave their headers among the edges, perhaps in another case."""
    if not header or not rows.labels or not isinstance(rows.labels[-1], str):
        return
    name = header[0]
    for label in sorted({name, name.lower(), name.upper(), name.title()}.intersection(rows.labels)):
        for place in cols.places[rows.places == rows.labels.index(label)].tolist():
            if str(other := cols.labels[place]).lower() == header[1].lower():
                said.doubts.append(f"the edge {label, other} repeats the header; remove its line")
                return


def first_edge_is_header(rows: Ends, cols: Ends, said: TableOptions, *, titled: bool) -> bool:
    """Whether a first line of words names the ends: no other line has them, while ends repeat."""
    sides = rows, cols
    below = rows.places != rows.places[0]  # but for copies of the line, in files that were joined
    if not below.any() or (below != (cols.places != cols.places[0])).any():
        return False
    words, nexts = ([str(e.labels[e.places[row]]) for e in sides] for row in (0, below.argmax()))
    alike = any(map(is_series, zip(words, nexts, strict=True)))
    if alike or words[0] in cols.labels or words[1] in rows.labels:
        return False
    repeat, copied = all(len(ends.labels) <= below.sum() for ends in sides), not below[1:].all()
    signs = sum(map(names_the_rows, words)) + is_series(words)
    signs += sum(first_is_unlike(ends.labels) for ends in sides)
    # An edge meets no other about as often as both of its ends are mentioned once (Good-Turing).
    chance = math.prod((np.bincount(ends.places) == 1).sum() / len(below) for ends in sides)
    if signs > 1 or (repeat and chance * _BY_SIGN**signs < _NO_CHANCE):
        return True
    likely = repeat and (signs > 0 or not copied)
    cause = f"{words[0]!r} and {words[1]!r} could name the columns or be an edge"
    taken = f", and are read as {'a header' if likely else 'an edge'}" * (
        likely or titled or copied
    )
    said.question(cause + taken, {"header": True}, {"header": False}, refuse=not taken)
    return likely


def question_first_basket(rows: Ends, cols: Ends, said: TableOptions) -> None:
    """A word that no other line has may be a title, unless such lines are usual here."""
    shared = np.zeros(len(rows.labels), bool)
    shared[rows.places[np.bincount(cols.places)[cols.places] > 1]] = True
    if not shared[0] and (shared[1:].all() or first_is_unlike(cols.labels)):
        cause = "the first line is read as a basket, but could be a title or a header"
        said.question(cause, {"header": True}, {"header": False})


def is_one_graph(rows: Ends, cols: Ends, said: TableOptions, *, undirected: bool) -> bool:
    """Where no label is in both columns, the two readings agree. Otherwise two sets are assumed."""
    alike = type(rows.labels[0]) is type(cols.labels[0])
    first, second = (ends.labels if alike else map(str, ends.labels) for ends in (rows, cols))
    if not (shared := set(first).intersection(second)) or undirected:
        return bool(shared)
    vertices, u, v = joined(rows, cols)
    if said.purpose == "spins":  # whose loops are fields
        u, v = u[u != v], v[u != v]
    try:
        for count in np.unique([min(_FIRST_EDGES, len(u)), len(u)]):
            second_side("graph", len(vertices), u[:count], v[:count], None)
    except NotBipartiteError:
        return False
    cause = f"{min(shared)!r} is in both columns, and is read as two vertices instead of one"
    said.question(cause, {"format": "graph"}, {"format": "bipartite"})
    return False
