"""A matrix with the names of its rows and columns, and vectors that are matched to them."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import Any, TypeAlias

import numpy as np

from bbqp._input.checks import as_vector, mismatch
from bbqp._types import Array, Weights

Labels: TypeAlias = Sequence[Any]  # a range stands for positions, where the user gave no names

# What people call the two ends of an edge: those within one set of vertices, and others.
ONE_SET = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("head", "tail"),
    ("origin", "destination"),
)
_THINGS = (
    "item movie film product permission entitlement privilege role song track artist book isbn "
    "asin tag col column"
)
THINGS = frozenset(_THINGS.split())
_ENDS = THINGS.union(
    *ONE_SET, ["user", "customer", "author", "row", "left", "right", "node", "vertex"]
)


@dataclass(frozen=True)
class Labelled:
    """Rows against columns. If `weights` is sparse, each stored entry is an edge, even a zero."""

    weights: Weights
    row_labels: Labels
    col_labels: Labels
    from_edges: bool = False  # so that it is no adjacency matrix, even if square
    counts: bool = False  # whether an entry above 1 only means that a one was listed again

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_labels), len(self.col_labels)

    def description(self) -> dict[str, Any]:
        """All but the weights, for storing."""
        return {name: value for name, value in vars(self).items() if name != "weights"}

    def without(self, rows: Collection[int], cols: Collection[int]) -> Labelled:
        weights, sides = self.weights, [self.row_labels, self.col_labels]
        for axis, dropped in enumerate((rows, cols)):
            if dropped:
                kept, labels = np.delete(np.arange(len(sides[axis])), list(dropped)), sides[axis]
                weights = weights[:, kept] if axis else weights[kept]
                is_named = not isinstance(labels, range)
                sides[axis] = [labels[k] for k in kept.tolist()] if is_named else range(len(kept))
        return replace(self, weights=weights, row_labels=sides[0], col_labels=sides[1])

    def in_one_case(self) -> Labelled:
        """Lines whose labels differ only in case are added up. Zeros and ones stay such."""
        from scipy.sparse import csr_array

        weights: Any = self.weights
        entries = weights if isinstance(weights, np.ndarray) else weights.data
        sides = []
        for labels in (self.row_labels, self.col_labels):
            merged, places = case_groups(labels)
            joins = np.ones(len(places), np.int64), (places, np.arange(len(places)))
            weights = (csr_array(joins, (len(merged), len(places))) @ weights).T
            sides.append(merged)
        if np.isin(entries[entries == entries], (0, 1)).all():
            weights = weights.minimum(1) if hasattr(weights, "nnz") else np.minimum(weights, 1)
        return replace(self, weights=weights, row_labels=sides[0], col_labels=sides[1])

    def could_be_one_set(self) -> bool:
        """Whether the labels of a square matrix are the same both ways, or one side has none."""
        sides = [[*map(str, labels)] for labels in (self.row_labels, self.col_labels)]
        return sides[0] == sides[1] or [*map(str, range(len(sides[0])))] in sides


def by_position(weights: Weights) -> Labelled:
    return Labelled(weights, range(weights.shape[0]), range(weights.shape[1]))


def as_labels(column: Array) -> list[Any]:
    """NumPy's own `tolist` turns nanoseconds into integers."""
    if column.dtype.kind in "Mm" and np.datetime_data(column.dtype)[0] == "ns":
        coarse = column.astype(f"{column.dtype.kind}8[us]")
        return list(coarse.tolist() if np.array_equal(coarse, column, equal_nan=True) else column)
    return list(column.tolist())


def as_text(label: object) -> str:
    """The words of a label, also of one with several levels. A number has none."""
    if isinstance(label, tuple):
        return " ".join(map(as_text, label)).strip()
    return label if isinstance(label, str) else ""


def folded(labels: Labels) -> list[Any] | None:
    """The labels in one case, or None if that is sure to join none."""
    if not len(labels) or not isinstance(labels[0], str):
        return None
    try:
        text = "\0".join(labels)
    except TypeError:
        return [label.casefold() if isinstance(label, str) else label for label in labels]
    if text.isascii() and not any(c.upper() in text and c in text for c in ascii_lowercase):
        return None
    keys = text.casefold().split("\0")
    return keys if len(set(keys)) < len(keys) == len(labels) else None


def case_groups(labels: Labels) -> tuple[Labels, Array]:
    """The first spelling of each label, whatever its case, and the place of each among those."""
    if (keys := folded(labels)) is None:
        return labels, np.arange(len(labels))
    first: dict[Any, tuple[int, Any]] = {}
    places = [first.setdefault(k, (len(first), v))[0] for k, v in zip(keys, labels, strict=True)]
    return [label for _, label in first.values()], np.array(places)


def stem(name: str) -> str:
    """What a column's name says, in lower case: "userId" and "User name" are of a "user"."""
    return re.sub(r"(?<=..)[ _.-]?(node)?[ _.-]?(id|idx|index|name|node)$", "", name[:99].lower())


def names_an_end(name: object) -> bool:
    return isinstance(name, str) and stem(name) in _ENDS


def name_two_sets(first: str, second: str) -> bool:
    """As users and items are, whatever their numbers."""
    return stem(first) != stem(second) and not THINGS.isdisjoint(map(stem, (first, second)))


def labels_at(labels: Labels, chosen: Array) -> list[Any]:
    indices: list[int] = np.flatnonzero(chosen).tolist()
    return indices if labels == range(len(labels)) else [labels[index] for index in indices]


def places_in(labels: Labels, wanted: Labels) -> list[int | None]:
    """Where each wanted label is. Failing that, 7 is "7", as a frame that was saved has it."""
    place = {label: index for index, label in enumerate(labels)}
    places = [place.get(label) for label in wanted]
    if None in places:
        spelled = {str(label): index for index, label in enumerate(labels)}
        places = [place.get(label, spelled.get(str(label))) for label in wanted]
    return places


def reordering(earlier: Labels, labels: Labels) -> list[int] | slice:
    """The index that brings things under `earlier` labels into the order of `labels`.

    Unless both hold the same names once each, things keep their positions.
    """
    if isinstance(earlier, range) or isinstance(labels, range) or len(earlier) != len(labels):
        return slice(None)
    places = [place for place in places_in(earlier, labels) if place is not None]
    return places if len(set(places)) == len(labels) else slice(None)


def in_order(data: Any, labels: Labels, axis: int = 0) -> Any:
    """A Series, a mapping or a frame's `axis`, in the order of `labels` if it has just those.

    As for linear terms, a default index goes by position.
    """
    if type(data) is np.ndarray:
        return data
    if isinstance(data, Mapping):
        order, values = reordering(list(data), list(labels)), list(data.values())
        return data if isinstance(order, slice) else [values[k] for k in order]
    if not hasattr(data, "reindex") or axis >= data.ndim:
        return data
    keys = list(data.axes[axis])
    order = slice(None) if keys == list(range(len(keys))) else reordering(keys, labels)
    return data if isinstance(order, slice) else data.take(order, axis=axis)


def linear_terms(matrix: Labelled, names: tuple[str, str], c: Any, d: Any) -> tuple[Array, Array]:
    return (
        as_vector_for(names[0], c, matrix.row_labels, "row", partial=False),
        as_vector_for(names[1], d, matrix.col_labels, "column", partial=False),
    )


def as_vector_for(name: str, data: Any, labels: Labels, per: str, *, partial: bool) -> Array:
    """One number for each label. A Series or a mapping is matched by label, if both have some.

    With `partial`, a label that it lacks gets 0, and positions count as labels.
    """
    is_mapping = isinstance(data, Mapping)
    if not is_mapping and not (hasattr(data, "reindex") and data.ndim == 1):
        return as_vector(name, data, len(labels), per)
    keys = list(data if is_mapping else data.index)
    numbers = [*data.values()] if is_mapping else data
    places, positions = places_in(labels, keys), list(range(len(keys)))
    if is_mapping or (partial and None not in places):
        in_order = keys == list(labels)
    elif isinstance(labels, range) or keys in (positions, list(labels)):
        in_order = True
    else:
        in_order = None in places and list(labels) == positions
    if in_order:
        return as_vector(name, numbers, len(labels), per)

    if None in places:
        raise ValueError(mismatch(name, f"the labels of the {per}s", keys[places.index(None)]))
    if len(set(places)) < len(places) or len(set(labels)) < len(labels):
        raise ValueError(f"{name}: expected each label once, got repeated ones")
    if not partial and len(keys) < len(labels):
        lacking = labels[min(set(range(len(labels))).difference(places))]
        raise ValueError(f"{name}: expected a number for each {per}, got none for {lacking!r}")
    given = as_vector(name, numbers or None if is_mapping else numbers, len(keys), per)
    vector = np.zeros(len(labels), given.dtype)
    vector[np.array(places, np.int64)] = given
    return vector
