"""From a sheet's layout to its labelled matrix. Nothing is guessed here."""

from collections import defaultdict
from dataclasses import replace
from itertools import count

import numpy as np

from bbqp._input.colouring import second_side
from bbqp._input.edges import Ends, between, joined, merged, numbered, only_ones
from bbqp._input.graphs import split_sides
from bbqp._input.labels import Labels
from bbqp._io.contents import Contents
from bbqp._io.layout.layout import Layout
from bbqp._io.layout.lists import LIST_FORMATS
from bbqp._io.layout.sides import with_sides
from bbqp._io.layout.totals import check_totals
from bbqp._io.text.columns import as_numbered, read_columns
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import vertex_number, whole_numbers
from bbqp._system.memory import require_memory
from bbqp._types import Array

_PER_ITEM = 64  # bytes, from a list to a sparse matrix


def build(layout: Layout) -> Contents:
    if layout.format == "dense":
        return _dense(layout)
    return _lists(layout) if layout.format in LIST_FORMATS else _edges(layout)


def _dense(layout: Layout) -> Contents:
    body, header = layout.body, layout.header
    named, values = read_columns(body, layout.width, layout.labels, layout.values, layout.words)
    rows = [named[0].labels[place] for place in named[0].places.tolist()] if named else None
    cols = (
        [str(header[column]) for column in layout.values] if len(header) == layout.width else None
    )
    check_totals(layout, values, rows, cols)
    return Contents(values, "dense matrix", rows, cols, layout=layout.described())


def _edges(layout: Layout) -> Contents:
    body, source = layout.body, layout.body.source
    (rows, cols), values = read_columns(
        body, layout.width, layout.labels, layout.values, as_vertices=True
    )
    for ends in (rows, cols):
        if "" in ends.labels:
            row = int(np.argmax(ends.places == ends.labels.index("")))
            raise body.error("an edge lacks one of its ends", row)
    weights = values[:, 0] if layout.values else None
    if source.purpose == "binary" and weights is not None and not only_ones(np.nan_to_num(weights)):
        pair = ",".join(str(end + 1) for end in layout.labels)
        raise source.error(
            f"expected only 0, 1 and gaps in column {layout.values[0] + 1}; "
            f"--columns {pair} reads every edge as a one"
        )
    if layout.vertices is not None:
        rows, cols = (_within(body, ends, layout.vertices) for ends in (rows, cols))
    layout = with_sides(layout, rows, cols)
    with source.naming():
        if layout.format == "bipartite":
            return Contents.of(
                between(rows, cols, weights), "bipartite edge list", layout.described()
            )
        if layout.vertices is None:
            return _graph(layout, *joined(rows, cols), weights)
        u, v = (np.take(ends.labels, ends.places) - 1 for ends in (rows, cols))
        return _graph(layout, range(1, layout.vertices + 1), u, v, weights)


def _within(body: Sheet, ends: Ends, size: int) -> Ends:
    numbers = [vertex_number(str(label)) or 0 for label in ends.labels]
    if len(wrong := np.flatnonzero(np.take([not 1 <= k <= size for k in numbers], ends.places))):
        label = ends.labels[ends.places[wrong[0]]]
        raise body.error(f"vertex {label} is not a number from 1 to {size}", wrong[0])
    return Ends(numbers, ends.places)


def _graph(layout: Layout, vertices: Labels, u: Array, v: Array, listed: Array | None) -> Contents:
    """Find the two sides. Loops are an Ising model's fields, and become c and d."""
    size, purpose = len(vertices), layout.body.source.purpose
    if listed is None:
        u, v = np.minimum(u, v), np.maximum(u, v)
    arcs = merged(u, v, listed, (size, size)).tocoo()
    counts = arcs.row != arcs.col
    if not (arcs != arcs.T).nnz:  # listed in both directions, but meant once
        counts &= arcs.row < arcs.col
    if purpose != "bipartite":  # only a biclique can use an edge that weighs nothing
        counts &= arcs.data != 0
    u, v, weights = arcs.row[counts], arcs.col[counts], arcs.data[counts]
    second = second_side("graph", size, u, v, vertices)
    sides = replace(split_sides("graph", vertices, second, u, v, weights), counts=only_ones(listed))
    kind = "adjacency list" if layout.format == "adjacency" else "edge list"
    matrix = Contents.of(sides, f"{kind}, split into its sides", layout.described())
    if purpose == "graph":  # a loop is never cut
        return matrix
    loops = arcs.diagonal()
    return replace(matrix, c=loops[~second], d=loops[second])


def _lists(layout: Layout) -> Contents:
    body, skipped = layout.body, len(layout.labels)
    items = len(body.lines.data) * len(body.cells(-1)) // (len(body.lines[-1]) + 1)
    require_memory(_PER_ITEM * items, f"a list of about {items:,} items")
    code_of: dict[str, int] = defaultdict(count().__next__)
    firsts, lengths, codes = [], [], list[int]()
    for row in range(len(body)):
        cells = body.cells(row)
        firsts.append(str(cells[0]))
        listed = [*filter(None, cells[skipped:])]
        codes += map(code_of.__getitem__, listed)
        lengths.append(len(listed))
    lines = np.repeat(np.arange(len(body)), lengths)
    cols = Ends([*map(str, code_of)], np.array(codes, np.int64))
    for place, item in enumerate(cols.labels if layout.format == "fimi" else ()):
        if not whole_numbers([item]):
            row = lines[np.argmax(cols.places == place)]
            raise body.error(f"{item[:30]!r} is not the number of an item", row)
    cols = as_numbered(cols)
    if not skipped:
        matrix = between(Ends(range(len(body)), lines), cols, None)
    else:
        owners = as_numbered(numbered(firsts))
        rows = Ends(owners.labels, owners.places[lines])
        if layout.format == "adjacency":
            with body.source.naming():
                return _graph(layout, *joined(rows, cols), None)
        matrix = between(rows, cols, None)
    kind = "FIMI transactions" if layout.format == "fimi" else "baskets"
    return Contents.of(matrix, kind, layout.described())
