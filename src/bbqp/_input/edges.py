"""From the ends of edges to the matrix between them. Files and `from_edges` both come here."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bbqp._input.checks import as_array, mismatch
from bbqp._input.labels import Labelled, Labels, as_labels, case_groups
from bbqp._types import Array


class Ends(NamedTuple):
    """One end of each edge."""

    labels: Labels  # the distinct ones: numbers in their order, and others as they come
    places: Array  # of each end among them


def numbered(ends: Array | list[Any]) -> Ends:
    if isinstance(ends, list):
        place = {label: index for index, label in enumerate(dict.fromkeys(ends))}
        return Ends(list(place), np.fromiter(map(place.__getitem__, ends), np.int64, len(ends)))
    if ends.dtype.kind == "i" and len(ends) and 0 <= ends.min() <= ends.max() < 4 * len(ends):
        present = np.zeros(int(ends.max()) + 1, bool)  # a table is much quicker than sorting
        present[ends] = True
        return Ends(np.flatnonzero(present).tolist(), (np.cumsum(present) - 1)[ends])
    labels, places = np.unique(ends, return_inverse=True)
    return Ends(labels.tolist(), places)


def in_one_case(ends: Ends) -> Ends:
    labels, places = case_groups(ends.labels)
    return Ends(labels, places[ends.places])


def combined(parts: Sequence[Ends]) -> tuple[list[tuple[Any, ...]], Array]:
    """Ends that are made of several columns: the distinct tuples as they come, and their places."""
    keys = parts[0].places
    for part in parts[1:]:
        pairs = keys.astype(np.int64) * len(part.labels) + part.places
        keys = np.unique(pairs, return_inverse=True)[1]
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    rows = np.sort(firsts)
    columns = ([part.labels[k] for k in part.places[rows].tolist()] for part in parts)
    return list(zip(*columns, strict=True)), rows.searchsorted(firsts)[places]


def joined(first: Ends, second: Ends) -> tuple[Labels, Array, Array]:
    """The vertices of a file's two columns as one set, and the places of both ends in it."""
    labels = [*first.labels, *second.labels]
    u, v = first.places, second.places + len(first.labels)
    if all(isinstance(label, int) for label in labels):
        order = sorted(range(len(labels)), key=labels.__getitem__)
    else:
        mention = np.full(len(labels), 2 * len(u))
        np.minimum.at(mention, np.append(u, v), np.append(*np.arange(2 * len(u)).reshape(-1, 2).T))
        order = np.argsort(mention, kind="stable").tolist()
    vertices: dict[str, tuple[int, Any]] = {}
    places = np.empty(len(labels), np.int64)
    for k in order:
        places[k] = vertices.setdefault(str(labels[k]), (len(vertices), labels[k]))[0]
    return [label for _, label in vertices.values()], places[u], places[v]


def as_ends(name: str, data: Any) -> Ends:
    """A sequence of labels, such as a column of a frame. Several columns give tuples."""
    if hasattr(type(data), "columns") and len(data.columns):
        names = getattr(data, "column_names", data.columns)
        parts = [as_ends(f"{name}[{column!r}]", data[column]) for column in names]
        return Ends(*combined(parts)) if len(parts) > 1 else parts[0]
    if (
        isinstance(data, str | set)
        or not hasattr(data, "__iter__")
        or getattr(data, "ndim", 1) != 1
    ):
        raise TypeError(mismatch(name, "a sequence of labels, one for each edge", data))
    array = np.asarray(data) if hasattr(data, "__array__") else None
    if array is not None and array.dtype.kind in "iuf" and not np.ma.is_masked(data):
        ends = numbered(array)
    elif isinstance(data, np.ndarray) and data.dtype.kind in "Mm":
        ends = numbered(as_labels(data))
    else:
        listed = next((how for how in ("to_pylist", "to_list", "tolist") if hasattr(data, how)), "")
        try:
            ends = numbered(getattr(data, listed)() if listed else list(data))
        except TypeError as error:
            raise TypeError(f"{name}: expected labels that can be hashed, got: {error}") from None
        if all(isinstance(label, int | float | np.number) for label in ends.labels):
            order = sorted(range(len(ends.labels)), key=ends.labels.__getitem__)
            ends = Ends([ends.labels[k] for k in order], np.argsort(order)[ends.places])
    for place, label in enumerate(ends.labels):
        if label is None or (not isinstance(label, str | int) and _is_missing(label)):
            edge = int(np.argmax(ends.places == place))
            raise ValueError(f"{name}: expected a label for each edge, got {label} at [{edge}]")
    return ends


def _is_missing(label: object) -> bool:
    return str(label) in ("nan", "<NA>", "NaT")


def as_weights(name: str, data: Any, count: int) -> Array:
    weights = as_array(name, data)
    if weights.shape != (count,):
        raise ValueError(mismatch(name, f"{count} numbers, one per edge", weights.shape))
    return weights if count else np.zeros(0, np.int64)


def merged(u: Array, v: Array, weights: Array | None, shape: tuple[int, int]) -> Any:
    """A CSR matrix in which repeated edges add their weights, or count once if they have none."""
    from scipy.sparse import coo_array

    if weights is None or weights.dtype == bool:
        marks = np.ones(len(u), bool) if weights is None else weights
        return coo_array((marks, (u, v)), shape).tocsr().astype(np.int64)
    if weights.dtype.kind != "f" and np.abs(weights, dtype=float).sum() >= 2**62:
        raise OverflowError("weights: expected integers whose sum fits int64, got larger ones")
    wide = weights.astype(np.float64 if weights.dtype.kind == "f" else np.int64, copy=False)
    return coo_array((wide, (u, v)), shape).tocsr()


def only_ones(weights: Array | None) -> bool:
    parts = () if weights is None else (weights[:99], weights)  # the first mostly settle it
    return all(((part == 1) | (part == 0)).all() for part in parts)


def between(rows: Ends, cols: Ends, weights: Array | None, *, zeros: bool = False) -> Labelled:
    """The first ends are the rows and the second the columns, even where they share labels.

    Weights that are all 0 or 1 say whether there is an edge, unless `zeros` are edges too.
    """
    matrix = merged(rows.places, cols.places, weights, (len(rows.labels), len(cols.labels)))
    if (counts := only_ones(weights)) and weights is not None and not zeros:
        matrix.eliminate_zeros()
    return Labelled(matrix, rows.labels, cols.labels, from_edges=True, counts=counts)
