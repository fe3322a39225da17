"""Baskets in memory: a list of tuples of names, a dict of sets, or a column of lists."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from bbqp._input.edges import Ends, as_ends
from bbqp._input.labels import Labelled
from bbqp._input.options import TableOptions
from bbqp._input.table_check.ends import checked_edges

_BASKET = (list, tuple, set, frozenset, np.ndarray)
_SAMPLED = 100  # baskets
_FIGURE = re.compile(r"\s*[-+]?[\d.]*(e[-+]?\d+)?\s*|nan|true|false", re.IGNORECASE)


def is_basket(cell: object) -> bool:
    return isinstance(cell, _BASKET)


def holds_baskets(data: object) -> bool:
    """Sets are baskets, and so are sequences of names. Rows of numbers, ragged or not, are not."""
    if isinstance(data, list | tuple):
        some = data[:_SAMPLED]
        first = some[0] if some else None
        if isinstance(first, list | tuple) and first and not isinstance(first[0], str):
            return False  # at once, for a matrix as nested lists
    elif _is_keyed(data):
        some = [basket for _, (_, basket) in zip(range(_SAMPLED), data.items(), strict=False)]  # type: ignore[attr-defined]
    else:
        return False
    if not some or not all(map(is_basket, some)):
        return False
    if any(isinstance(basket, set | frozenset) for basket in some):
        return True
    items = [item for basket in some for item in basket]
    ragged = len({*map(len, some)}) > 1
    if not all(isinstance(item, str) for item in items):
        whole = all(isinstance(item, int | np.integer) for item in items)
        return whole and ragged and _is_keyed(data) and all(map(_has_no_repeat, some))
    # The cells of a CSV file, as its reader gives them, are figures or repeat within a line.
    figures = 2 * sum(bool(_FIGURE.fullmatch(item)) for item in items) >= len(items)
    plain = 2 * sum(map(_has_no_repeat, some)) > len(some)
    return bool(items) and (plain if ragged and figures else ragged or (plain and not figures))


def _is_keyed(data: object) -> bool:
    """A mapping, or a Series."""
    return isinstance(data, Mapping) or (hasattr(data, "reindex") and np.ndim(data) == 1)  # type: ignore[arg-type]


def _has_no_repeat(basket: Collection[Any]) -> bool:
    return len(set(basket)) == len(basket)


def from_baskets(name: str, data: Any, said: TableOptions) -> Labelled:
    """As in a file, lines that are all pairs are edges."""
    if _is_keyed(data):
        owners, baskets = zip(*data.items(), strict=True)
        return owned_baskets(name, owners, baskets, said)
    paired = all(isinstance(line, list | tuple) and len(line) == 2 for line in data)
    if said.format == "baskets" or not paired:
        return owned_baskets(name, None, data, said)
    rows, cols = (as_ends(name, side) for side in zip(*data, strict=True))
    if said.format is None and not set(rows.labels).isdisjoint(cols.labels):
        cause = "the pairs are read as edges between two sets, but could be baskets of two items"
        said.question(cause, {"format": "bipartite"}, {"format": "baskets"})
    return checked_edges(rows, cols, None, said)


def owned_baskets(
    name: str, owners: Sequence[Any] | None, baskets: Sequence[Any], said: TableOptions
) -> Labelled:
    for line, basket in enumerate(baskets):
        if not is_basket(basket):
            raise TypeError(f"{name}: expected a basket of items, got {basket!r} at [{line}]")
    # The order of a set of strings differs between processes, and a seed must repeat a search.
    ordered = (sorted(b, key=repr) if isinstance(b, set | frozenset) else b for b in baskets)
    listed = (basket.tolist() if isinstance(basket, np.ndarray) else basket for basket in ordered)
    cols = as_ends(name, [item for basket in listed for item in basket])
    lines = np.repeat(np.arange(len(baskets)), [*map(len, baskets)])
    rows = Ends(range(len(baskets)), lines)
    if owners is not None:
        labels, places = as_ends(name, list(owners))
        rows = Ends(labels, places[lines])
    return checked_edges(rows, cols, None, said)
