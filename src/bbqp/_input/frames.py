"""The tables of pandas, polars, Arrow and their like, with their labels and their gaps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bbqp._input.baskets import is_basket, owned_baskets
from bbqp._input.checks import as_array, as_matrix
from bbqp._input.edges import as_ends
from bbqp._input.labels import Labelled, as_labels, as_text, name_two_sets, names_an_end
from bbqp._input.options import TableOptions
from bbqp._input.table_check.check import checked_matrix
from bbqp._input.table_check.columns import other_than_weights
from bbqp._input.table_check.ends import checked_edges
from bbqp._input.table_check.names import names_an_identifier
from bbqp._types import Array, Weights

_COMPARED = 1000  # rows
_EDGES_HINT = "if each row is an edge, use bbqp.from_edges"


@dataclass(frozen=True)
class _Frame:
    """What all libraries' tables have."""

    names: list[Any]
    height: int
    index: list[Any] | None  # unless it only counts the rows
    column: Callable[[int], Array]
    numbers: Callable[[Sequence[int]], Weights]  # of some columns


def is_frame(data: object) -> bool:
    kind = type(data)  # not the object, as asking a lazy frame for its columns computes them
    return hasattr(kind, "columns") or hasattr(kind, "collect_schema")


def from_frame(name: str, data: Any, said: TableOptions) -> Labelled:
    """Missing cells become NaN, which is refused here unless the purpose allows gaps."""
    gaps, is_pandas = said.purpose in ("binary", "signs"), hasattr(data, "iloc")
    frame = (_of_pandas if is_pandas and not hasattr(data, "compute") else _of_any)(
        name, data, gaps
    )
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
            said.doubts.append(f"{ends} are read as weights; {_EDGES_HINT}")
        return _with_index(table) if is_pandas else table
    if gaps and weights.dtype.kind == "f" and np.isnan(weights.sum()):
        said = replace(said, call="")  # as a Problem cannot hold the gaps
    first = (lambda: as_labels(frame.column(0))) if rows is None and 0 in places else None
    table = checked_matrix(table, said, places, first)[0]
    return _with_index(table) if is_pandas else table


def _lists_edges(frame: _Frame, places: Sequence[int], said: TableOptions) -> bool:
    """Two ends and perhaps a weight. Names rule out a matrix, unless they label its rows."""
    if len(places) not in (2, 3) or not frame.height or said.row_labels:
        return False
    first, second = (_holds_words(frame.column(k)) for k in places[:2])
    if (first or second) and _begins_with_ends([frame.names[k] for k in places]):
        return True
    return second and len(set(frame.column(places[0]).tolist())) < frame.height


def _edges(name: str, frame: _Frame, places: Sequence[int], said: TableOptions) -> Labelled:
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
        weights = _numbers(name, names[2], frame.column(places[2]), gaps=False)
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


def _label_columns(frame: _Frame, said: TableOptions) -> int:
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
    return isinstance(column[0], str) and _as_figures(column[:1]).dtype.kind in "OU"


def _begins_with_ends(names: Sequence[Any]) -> bool:
    return len(names) > 1 and all(map(names_an_end, names[:2]))


def _of_any(name: str, data: Any, gaps: bool) -> _Frame:
    """An Arrow table may hold the index that pandas left in it."""
    import narwhals.stable.v2 as narwhals

    table = narwhals.from_native(data)
    if isinstance(table, narwhals.LazyFrame):
        table = table.collect()
    columns = {column.name: column.to_numpy() for column in table.iter_columns()}
    saved = table.to_native().schema.pandas_metadata if table.implementation.is_pyarrow() else None
    levels = []
    for level in saved["index_columns"] if saved else ():
        if isinstance(level, str) and level in columns:
            levels.append(table[level].to_list())
            del columns[level]
        elif isinstance(level, dict):
            numbers = range(level["start"], level["stop"], level["step"])
            is_named = numbers != range(len(table)) or level["name"] is not None
            levels += [list(numbers)] if len(numbers) == len(table) and is_named else []
    index = list(zip(*levels, strict=True)) if len(levels) > 1 else next(iter(levels), None)
    return _of_columns(name, list(columns), list(columns.values()), index, len(table), gaps)


def _of_columns(
    name: str, names: list[Any], columns: list[Array], index: Any, height: int, gaps: bool
) -> _Frame:
    if (repeats := _header_repeats(names, columns)).any():
        columns = [_as_figures(column[~repeats]) for column in columns]
        index = index and [label for label, out in zip(index, repeats, strict=True) if not out]
        height = len(columns[0])

    def numbers(places: Sequence[int]) -> Array:
        stack = [_numbers(name, names[k], columns[k], gaps) for k in places]
        return np.array(stack).T if stack else np.zeros((height, 0), np.int64)

    return _Frame(names, height, index, columns.__getitem__, numbers)


def _header_repeats(names: list[Any], columns: list[Array]) -> Array:
    """Files that were joined leave their headers among the rows, and every column as text."""
    if not columns or any(column.dtype.kind not in "OU" for column in columns):
        return np.zeros(0, bool)
    repeats = np.ones(len(columns[0]), bool)
    for name, column in [*zip(names, columns, strict=True)][len(names) > 2 :]:  # one may be blank
        cells = column[repeats].tolist()
        repeats[repeats] = [isinstance(cell, str) and cell == str(name) for cell in cells]
    return repeats


def _as_figures(column: Array) -> Array:
    for kind in (np.int64, np.float64):
        try:
            return column.astype(str).astype(kind)
        except (ValueError, OverflowError):
            continue
    return column


def _of_pandas(name: str, data: Any, gaps: bool) -> _Frame:
    """What narwhals cannot know of: one block of numbers, sparse columns and repeated names."""
    types, names = set(data.dtypes), data.columns.tolist()
    counts = hasattr(data.index, "step") and data.index.name is None
    rows = None if counts and (data.index.start, data.index.step) == (0, 1) else data.index.tolist()
    if len(types) == 1 and all(isinstance(t, np.dtype) and t.kind in "biuf" for t in types):
        block, every = data.to_numpy(), range(len(names))
        return _Frame(
            names,
            len(data),
            rows,
            block.T.__getitem__,
            lambda k: block if k == every else block[:, k],
        )
    if not any(hasattr(one, "fill_value") for one in types):
        plain = _of_any(name, data.set_axis([*map(str, range(len(names)))], axis=1), gaps)
        columns = [*map(plain.column, range(len(names)))]
        return _of_columns(name, names, columns, rows, len(data), gaps)

    def numbers(places: Sequence[int]) -> Any:
        part = data if places == range(len(names)) else data.iloc[:, list(places)]
        return _sparse(name, part, gaps)

    return _Frame(names, len(data), rows, lambda k: np.asarray(data.iloc[:, k]), numbers)


def _numbers(name: str, label: Any, column: Any, gaps: bool) -> Array:
    try:
        return as_array(f"{name}[{label!r}]", column, gaps=gaps)
    except TypeError as error:
        hint = "if it names the rows, make it the index"
        raise TypeError(f"{error}; {_EDGES_HINT}; {hint}") from None


def _sparse(name: str, frame: Any, gaps: bool) -> Weights:
    from scipy.sparse import csc_array

    rows, entries = [], []
    for label, series in frame.items():
        column = series.array
        fill = np.array(getattr(column, "fill_value", 1), object).item()
        # NaN is what pandas fills a sparse column of floats with, unless it is told otherwise.
        if str(fill) in ("0", "0.0", "False") or (str(fill) == "nan" and not gaps):
            rows.append(column.sp_index.to_int_index().indices)
            entries.append(_numbers(name, label, column.sp_values, gaps))
        else:
            cells = _numbers(name, label, np.asarray(column), gaps)
            rows.append(np.flatnonzero(cells))
            entries.append(cells[rows[-1]])
    starts = np.cumsum([0, *map(len, rows)])
    matrix = csc_array((np.concatenate(entries), np.concatenate(rows), starts), frame.shape).tocsr()
    matrix.eliminate_zeros()
    return matrix
