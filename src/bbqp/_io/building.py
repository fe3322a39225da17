"""From a sheet's layout to its labelled matrix. What its text cannot show is checked here."""

from collections import defaultdict
from dataclasses import replace
from itertools import count

import numpy as np

from bbqp._input.colouring import second_side
from bbqp._input.edges import (
    Ends,
    combined,
    joined,
    merged,
    numbered,
    only_ones,
)
from bbqp._input.graphs import as_qubo, split_sides
from bbqp._input.labels import Labelled, Labels, case_groups
from bbqp._input.table_check.check import checked_matrix, question_case
from bbqp._input.table_check.ends import (
    checked_edges,
    first_edge_is_header,
    is_one_graph,
    question_first_basket,
)
from bbqp._input.table_check.names import is_series, names_a_total
from bbqp._io.contents import Contents
from bbqp._io.description import described
from bbqp._io.layout.layout import Layout
from bbqp._io.source import LIST_FORMATS
from bbqp._io.text.columns import as_numbered, read_columns
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import as_integers_if_whole, is_word, vertex_number, whole_numbers
from bbqp._system.memory import require_memory
from bbqp._types import Array

_PER_ITEM = 64  # bytes, from a list to a sparse matrix
_KINDS = {
    "fimi": "FIMI transactions",
    "gmt": "GMT gene sets",
    "counted": "lists with their lengths",
}


def build(layout: Layout) -> Contents:
    with layout.body.source.naming():
        if layout.format == "dense":
            return _dense(layout)
        return _lists(layout) if layout.format in LIST_FORMATS else _edges(layout)


def _dense(layout: Layout) -> Contents:
    body, header, source = layout.body, layout.header, layout.body.source
    named, values = read_columns(body, layout.width, layout.labels, layout.values, layout.words)
    rows: Labels = range(len(values))
    cols: Labels = range(len(layout.values))
    if named:
        rows = [named[0].labels[place] for place in named[0].places.tolist()]
    if len(header) == layout.width:
        cols = [str(header[column]) for column in layout.values]

    def first_column() -> Labels:
        return [str(body.first_cell(row)) for row in range(len(body))]

    table, kept = checked_matrix(
        Labelled(values, rows, cols),
        replace(source, columns="1-") if source.marginals else source,  # those are unlike the rest
        layout.values,
        first_column if 0 in layout.values else None,
        strict=bool(header) and body.line_number(0) - 1 not in body.comments,  # unlike NumPy's
    )
    labels = [0] * (not isinstance(table.row_labels, range))
    description = described(replace(layout, labels=labels, values=kept))
    if table.weights is not values:
        table = replace(table, weights=as_integers_if_whole(np.asarray(table.weights)))
    if source.format == "qubo":
        sides, c, d = as_qubo("format qubo", table)
        return replace(Contents.of(sides, "QUBO, split into its sides", description), c=c, d=d)
    named_rows, named_cols = (
        None if isinstance(side, range) else side for side in (table.row_labels, table.col_labels)
    )
    return Contents(table.weights, "dense matrix", named_rows, named_cols, layout=description)


def _edges(layout: Layout) -> Contents:
    body, source = layout.body, layout.body.source
    parts, values = read_columns(
        body, layout.width, layout.labels, layout.values, layout.words, as_vertices=True
    )
    split = len(layout.ends[0])
    titled = body.line_number(0) > 1
    if _could_be_heading(layout) and first_edge_is_header(
        parts[split - 1], parts[-1], source, titled=titled
    ):
        return _edges(
            replace(layout, header=body.cells(0), body=body.without_repeated_top(1).below(1))
        )
    rows, cols = _one_end(parts[:split]), _one_end(parts[split:])
    rows, cols = _without_blanks(body, rows, cols), _without_blanks(body, cols, rows)
    weights = values[:, 0] if layout.values else None
    if layout.vertices is not None:
        rows, cols = (_within(body, ends, layout.vertices) for ends in (rows, cols))
    if layout.format in ("edges", "undirected"):
        one = is_one_graph(rows, cols, source, undirected=layout.format == "undirected")
        layout = replace(layout, format="graph" if one else "bipartite")
    if layout.format == "bipartite":
        names = [layout.header[end[0]] for end in layout.ends if layout.header]
        table = checked_edges(rows, cols, weights, source, names)
        return Contents.of(table, "bipartite edge list", described(layout))
    if layout.vertices is None:
        return _graph(layout, *joined(rows, cols), weights)
    u, v = (np.take(ends.labels, ends.places) - 1 for ends in (rows, cols))
    return _graph(layout, range(1, layout.vertices + 1), u, v, weights)


def _one_end(parts: list[Ends]) -> Ends:
    """Several columns give labels such as crm+admin."""
    if len(parts) == 1:
        return parts[0]
    labels, places = combined(parts)
    return Ends(["+".join(map(str, label)) for label in labels], places)


def _without_blanks(body: Sheet, ends: Ends, others: Ends) -> Ends:
    """Only a line of totals may lack an end. It is then named twice, for the check to find."""
    if isinstance(ends.labels[0], int) or "" not in ends.labels:
        return ends
    place = ends.labels.index("")
    for row in np.flatnonzero(ends.places == place).tolist():
        name = str(others.labels[others.places[row]])
        if not names_a_total(name) or body.source.totals != "drop":
            hint = "; --totals drop leaves out a line of totals" * names_a_total(name)
            raise body.error(f"an edge lacks one of its ends{hint}", row)
    return Ends([*ends.labels[:place], "Total", *ends.labels[place + 1 :]], ends.places)


def _could_be_heading(layout: Layout) -> bool:
    """Whether nothing has yet settled what a first line of words is. A date in it does."""
    body = layout.body
    unsettled = not layout.header and body.source.header is None and len(body) > 1
    cells = body.filled(0)
    others = (cell for k, cell in enumerate(cells) if k not in layout.labels)
    return unsettled and all(map(is_word, cells)) and not any(c[:1].isdigit() for c in others)


def _within(body: Sheet, ends: Ends, size: int) -> Ends:
    numbers = [vertex_number(str(label)) or 0 for label in ends.labels]
    if len(wrong := np.flatnonzero(np.take([not 1 <= k <= size for k in numbers], ends.places))):
        label = ends.labels[ends.places[wrong[0]]]
        raise body.error(f"vertex {label} is not a number from 1 to {size}", wrong[0])
    return Ends(numbers, ends.places)


def _graph(layout: Layout, vertices: Labels, u: Array, v: Array, listed: Array | None) -> Contents:
    """Find the two sides. Loops are an Ising model's fields, and become c and d."""
    source = layout.body.source
    question_case(source, vertices)
    if source.ignore_case:
        vertices, places = case_groups(vertices)
        u, v = places[u], places[v]
    size, purpose = len(vertices), source.purpose
    if listed is None:
        u, v = np.minimum(u, v), np.maximum(u, v)
    arcs = merged(u, v, listed, (size, size)).tocoo()
    counts = arcs.row != arcs.col
    adding = source.format == "qubo" or (source.terms_add and source.format is None)
    if not adding and not (arcs != arcs.T).nnz:  # listed in both directions, but meant once
        counts &= arcs.row < arcs.col
        is_model = purpose == "spins" or (purpose == "matrix" and arcs.diagonal().any())
        if is_model and listed is not None and counts.any() and source.format is None:
            cause = "each pair is listed in both directions, and counts once instead of twice"
            source.question(cause, {"format": "qubo"}, {"format": "graph"})
    # Only a biclique can use an edge that weighs nothing, and 0 beside 1 means that there is none.
    if purpose != "bipartite" or (only_ones(listed) and not source.zero_edges):
        counts &= arcs.data != 0
    u, v, weights = arcs.row[counts], arcs.col[counts], arcs.data[counts]
    second = second_side("graph", size, u, v, vertices)
    sides = replace(split_sides("graph", vertices, second, u, v, weights), counts=only_ones(listed))
    kind = "adjacency list" if layout.format == "adjacency" else "edge list"
    matrix = Contents.of(sides, f"{kind}, split into its sides", described(layout))
    if purpose == "graph":  # a loop is never cut
        return matrix
    loops = arcs.diagonal()
    return replace(matrix, c=loops[~second], d=loops[second])


def _lists(layout: Layout) -> Contents:
    body, skipped = layout.body, layout.first_item or len(layout.labels)
    items = len(body.lines.data) * len(body.cells(-1)) // (len(body.lines[-1]) + 1)
    require_memory(_PER_ITEM * items, f"a list of about {items:,} items")
    code_of: dict[str, int] = defaultdict(count().__next__)
    firsts, lengths, codes = [], [], list[int]()
    owner = layout.labels[0] if layout.labels else 0
    for row in range(len(body)):
        cells = body.cells(row)
        firsts.append(str(cells[min(owner, len(cells) - 1)]))
        listed = [*filter(None, cells[skipped:])]
        if layout.format == "counted" and cells[skipped - 1 : skipped] != [str(len(listed))]:
            raise body.error(f"has {len(listed)} items, but gives another length", row)
        codes += map(code_of.__getitem__, listed)
        lengths.append(len(listed))
    lines = np.repeat(np.arange(len(body)), lengths)
    cols = Ends([*map(str, code_of)], np.array(codes, np.int64))
    for place, item in enumerate(cols.labels if layout.format == "fimi" else ()):
        if not whole_numbers([item]):
            row = lines[np.argmax(cols.places == place)]
            raise body.error(f"{item[:30]!r} is not the number of an item", row)
    cols = as_numbered(cols)
    rows = Ends(range(len(body)), lines)
    short = lengths[0] < 2 < len(body) and not (layout.labels and is_series(firsts[:2]))
    if (
        layout.format == "baskets"
        and short
        and body.source.skip is None
        and _could_be_heading(layout)
    ):
        question_first_basket(rows, cols, body.source)
    if layout.labels:
        owners = as_numbered(numbered(firsts))
        rows = Ends(owners.labels, owners.places[lines])
    if layout.format == "adjacency":
        return _graph(layout, *joined(rows, cols), None)
    matrix = checked_edges(rows, cols, None, body.source)
    return Contents.of(matrix, _KINDS.get(layout.format, "baskets"), described(layout))
