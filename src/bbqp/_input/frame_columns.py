"""The tables of pandas, polars, Arrow and their like, as columns with names and an index."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bbqp._input.checks import as_array
from bbqp._types import Array, Weights

EDGES_HINT = "if each row is an edge, use bbqp.from_edges"


@dataclass(frozen=True)
class Frame:
    """What all libraries' tables have."""

    names: list[Any]
    height: int
    index: list[Any] | None  # unless it only counts the rows
    column: Callable[[int], Array]
    numbers: Callable[[Sequence[int]], Weights]  # of some columns


def as_frame(name: str, data: Any, gaps: bool) -> Frame:
    in_pandas = hasattr(data, "iloc") and not hasattr(data, "compute")
    return (_of_pandas if in_pandas else _of_any)(name, data, gaps)


def _of_any(name: str, data: Any, gaps: bool) -> Frame:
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
) -> Frame:
    if (repeats := _header_repeats(names, columns)).any():
        columns = [as_figures(column[~repeats]) for column in columns]
        index = index and [label for label, out in zip(index, repeats, strict=True) if not out]
        height = len(columns[0])

    def numbers(places: Sequence[int]) -> Array:
        stack = [column_numbers(name, names[k], columns[k], gaps) for k in places]
        return np.array(stack).T if stack else np.zeros((height, 0), np.int64)

    return Frame(names, height, index, columns.__getitem__, numbers)


def _header_repeats(names: list[Any], columns: list[Array]) -> Array:
    """Files that were joined leave their headers among the rows, and every column as text."""
    if not columns or any(column.dtype.kind not in "OU" for column in columns):
        return np.zeros(0, bool)
    repeats = np.ones(len(columns[0]), bool)
    for name, column in [*zip(names, columns, strict=True)][len(names) > 2 :]:  # one may be blank
        cells = column[repeats].tolist()
        repeats[repeats] = [isinstance(cell, str) and cell == str(name) for cell in cells]
    return repeats


def as_figures(column: Array) -> Array:
    for kind in (np.int64, np.float64):
        try:
            return column.astype(str).astype(kind)
        except (ValueError, OverflowError):
            continue
    return column


def _of_pandas(name: str, data: Any, gaps: bool) -> Frame:
    """What narwhals cannot know of: one block of numbers, sparse columns and repeated names."""
    types, names = set(data.dtypes), data.columns.tolist()
    counts = hasattr(data.index, "step") and data.index.name is None
    rows = None if counts and (data.index.start, data.index.step) == (0, 1) else data.index.tolist()
    if len(types) == 1 and all(isinstance(t, np.dtype) and t.kind in "biuf" for t in types):
        block, every = data.to_numpy(), range(len(names))
        return Frame(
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

    return Frame(names, len(data), rows, lambda k: np.asarray(data.iloc[:, k]), numbers)


def column_numbers(name: str, label: Any, column: Any, gaps: bool) -> Array:
    try:
        return as_array(f"{name}[{label!r}]", column, gaps=gaps)
    except TypeError as error:
        hint = "if it names the rows, make it the index"
        raise TypeError(f"{error}; {EDGES_HINT}; {hint}") from None


def _sparse(name: str, frame: Any, gaps: bool) -> Weights:
    from scipy.sparse import csc_array

    rows, entries = [], []
    for label, series in frame.items():
        column = series.array
        fill = np.array(getattr(column, "fill_value", 1), object).item()
        # NaN is what pandas fills a sparse column of floats with, unless it is told otherwise.
        if str(fill) in ("0", "0.0", "False") or (str(fill) == "nan" and not gaps):
            rows.append(column.sp_index.to_int_index().indices)
            entries.append(column_numbers(name, label, column.sp_values, gaps))
        else:
            cells = column_numbers(name, label, np.asarray(column), gaps)
            rows.append(np.flatnonzero(cells))
            entries.append(cells[rows[-1]])
    starts = np.cumsum([0, *map(len, rows)])
    matrix = csc_array((np.concatenate(entries), np.concatenate(rows), starts), frame.shape).tocsr()
    matrix.eliminate_zeros()
    return matrix
