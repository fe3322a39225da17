"""Whether a frame holds a matrix, edges or baskets, and which columns are its labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bbqp._input.baskets import is_basket, owned_baskets
from bbqp._input.checks import as_matrix
from bbqp._input.edges import as_ends
from bbqp._input.frame_columns import EDGES_HINT, Frame, as_figures, as_frame, column_numbers
from bbqp._input.labels import Labelled, as_labels, as_text, name_two_sets, names_an_end
from bbqp._input.options import TableOptions
from bbqp._input.table_check.check import checked_matrix
from bbqp._input.table_check.columns import other_than_weights
from bbqp._input.table_check.ends import checked_edges
from bbqp._input.table_check.names import names_an_identifier
from bbqp._types import Array

_COMPARED = 1000  # rows


def is_frame(data: object) -> bool:
    kind = type(data)  # not the object, as asking a lazy frame for its columns computes them
    return hasattr(kind, "columns") or hasattr(kind, "collect_schema")


def from_frame(name: str, data: Any, said: TableOptions) -> Labelled:
    """Missing cells become NaN, which is refused here unless the purpose allows gaps."""
    gaps, is_pandas = said.purpose in ("binary", "signs"), hasattr(data, "iloc")
    frame = as_frame(name, data, gaps)
    names, rows = frame.names, frame.index
    chosen = [
        k for group in said.chosen_columns([*map(as_text, names)], len(names))[0] for k in group
    ]
    places = chosen or range(len(names))
    if frame.height and 0 < len(places) <= 2 and is_basket(frame.column(places[-1])[0]):
        owners = as_labels(frame.column(places[0])) if len(places) == 2 else rows
        return owned_baskets(name, owners, list(frame.column(places[-1])), said)

    if said.format == "bipartite" or (not said.format and _lists_edges(frame, places, said)):
        return _edges(name, frame, places, said)

    places = chosen or range(_label_columns(frame, said), len(names))
    if places and 0 not in places and said.row_labels is not False:
        rows = as_labels(frame.column(0)) if rows is None or said.row_labels else rows
    weights = as_matrix(name, frame.numbers(places))
    table = Labelled(
        weights, range(frame.height) if rows is None else rows, [names[k] for k in places]
    )
    if len(places) == len(names) and _could_be_edges(table, said):
        if not chosen and not said.format:
            ends = f"the columns {names[0]!r} and {names[1]!r}"
            said.doubts.append(f"{ends} are read as weights; {EDGES_HINT}")
        return _with_index(table) if is_pandas else table
    if gaps and weights.dtype.kind == "f" and np.isnan(weights.sum()):
        said = replace(said, call="")  # as a Problem cannot hold the gaps
    first = (lambda: as_labels(frame.column(0))) if rows is None and 0 in places else None
    table = checked_matrix(table, said, places, first)[0]
    return _with_index(table) if is_pandas else table


def _lists_edges(frame: Frame, places: Sequence[int], said: TableOptions) -> bool:
    """Two ends and perhaps a weight. Names rule out a matrix, unless they label its rows."""
    if len(places) not in (2, 3) or not frame.height or said.row_labels:
        return False
    first, second = (_holds_words(frame.column(k)) for k in places[:2])
    if (first or second) and _begins_with_ends([frame.names[k] for k in places]):
        return True
    return second and len(set(frame.column(places[0]).tolist())) < frame.height


def _edges(name: str, frame: Frame, places: Sequence[int], said: TableOptions) -> Labelled:
    if len(places) not in (2, 3):
        raise ValueError("columns must name an edge's two ends, and perhaps its weight")
    names = [frame.names[k] for k in places]
    rows, cols = (as_ends(f"{name}[{frame.names[k]!r}]", frame.column(k)) for k in places[:2])
    two_sets = said.format or name_two_sets(*map(as_text, names[:2]))
    if not two_sets and (shared := set(rows.labels).intersection(cols.labels)):
        raise ValueError(
            f"{min(shared, key=str)!r} is in both columns of ends; for two sets of vertices, "
            f"{said.advice({'format': 'bipartite'})}; for one, pass a NetworkX graph"
        )
    weights = None
    if len(places) == 3:
        weights = column_numbers(name, names[2], frame.column(places[2]), gaps=False)
        if not said.columns and (kind := other_than_weights(as_text(names[2]), weights)):
            cause = f"the column {names[2]!r} is read as the weight, but could be {kind}"
            said.question(cause, {"columns": "1,2"}, {"columns": "1,2,3"})
    return checked_edges(rows, cols, weights, said, [*map(as_text, names[:2])])


def _could_be_edges(table: Labelled, said: TableOptions) -> bool:
    """A few columns named as ends, or two whose pairs are the edges that the front end expects."""
    (height, width), cells = table.shape, table.weights
    if not height or not 2 <= width <= 4 or not cells.min() >= 0:
        return False
    ends = [*map(as_text, table.col_labels[:2])]
    if all(names_an_end(end) or names_an_identifier(end) for end in ends):
        return True
    if width > 2 or said.purpose not in ("bipartite", "graph") or not isinstance(cells, np.ndarray):
        return False
    pairs = cells[:_COMPARED].tolist() if cells.dtype.kind in "iu" and cells.max() > 1 else []
    meet = len({first for first, _ in pairs}) < len(pairs) == len({*map(tuple, pairs)})
    return meet and height > 3 and not as_text(table.row_labels[0])


def _with_index(table: Labelled) -> Labelled:
    """Even pandas' default index labels the rows, so that a Series is matched to it."""
    return replace(table, row_labels=list(table.row_labels))


def _label_columns(frame: Frame, said: TableOptions) -> int:
    """How many columns of names or dates stand before the numbers."""
    width = len(frame.names)
    if said.row_labels is False or width < 2 or not frame.height:
        return 0
    count = int(bool(said.row_labels))
    while count < width - 1 and _holds_names(frame.column(count)):
        count += 1
    if said.row_labels or not count:
        return count
    # Names that repeat, or a second column of them beside one of numbers, are the ends of edges.
    labels = frame.column(0).tolist() if frame.index is None else frame.index
    is_matrix = len(set(labels)) == len(labels) and (count == 1 or width - count > 1)
    return count if is_matrix and not _begins_with_ends(frame.names) else 0


def _holds_names(column: Array) -> bool:
    if column.dtype.kind in "MU":
        return True
    first = column[0] if column.dtype == object else None
    return isinstance(first, str) or hasattr(first, "isoformat")


def _holds_words(column: Array) -> bool:
    """Unlike dates, or numbers that are held as text."""
    return isinstance(column[0], str) and as_figures(column[:1]).dtype.kind in "OU"


def _begins_with_ends(names: Sequence[Any]) -> bool:
    return len(names) > 1 and all(map(names_an_end, names[:2]))
