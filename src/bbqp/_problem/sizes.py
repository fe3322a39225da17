"""Checking the limits on an answer: its size, and the variables that are fixed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from bbqp._input.checks import as_count, mismatch
from bbqp._input.labels import Labels, places_in
from bbqp._problem.domain import Domain, Domains
from bbqp._types import Bits

Shape: TypeAlias = tuple[int | None, int | None] | None
Fixed: TypeAlias = Mapping[Any, int] | None
FREE = 2  # stands for a variable that is not fixed


def as_domains(
    sizes: tuple[int, int],
    min_rows: int | None = None,
    max_rows: int | None = None,
    min_cols: int | None = None,
    max_cols: int | None = None,
    shape: Shape = None,
) -> Domains:
    """The size limits of `solve`, for a matrix of these `sizes`."""
    if shape is None:
        shape = None, None
    elif not isinstance(shape, tuple | list | np.ndarray) or len(shape) != 2:
        raise TypeError(mismatch("shape", "a pair (rows, columns)", shape))
    return (
        _as_domain("rows", sizes[0], min_rows, max_rows, shape[0]),
        _as_domain("cols", sizes[1], min_cols, max_cols, shape[1]),
    )


def _as_domain(side: str, size: int, least: Any, most: Any, exactly: Any) -> Domain:
    def given(*limits: tuple[str, Any]) -> list[tuple[int, str]]:
        return [(as_count(name, limit), name) for name, limit in limits if limit is not None]

    lower, lower_name = max([(0, ""), *given((f"min_{side}", least), ("shape", exactly))])
    upper, upper_name = min([(size, ""), *given((f"max_{side}", most), ("shape", exactly))])
    if lower > upper:
        lines = "rows" if side == "rows" else "columns"
        cause = f"as {upper_name} allows no more" if upper_name else "as there are no more"
        raise ValueError(mismatch(lower_name, f"at most {upper} {lines}, {cause}", lower))
    return Domain(lower, upper)


def as_fixed(name: str, fixed: Any, labels: Labels, per: str, off: int = 0) -> Bits:
    """For each variable, the value at which it is fixed, which is `off` or 1; or else `FREE`."""
    values = np.full(len(labels), FREE, np.int64)
    if fixed is None:
        return values
    if not hasattr(fixed, "items"):
        raise TypeError(mismatch(name, f"a mapping from {per}s to {off} or 1", fixed))
    pairs = list(fixed.items())
    places = _places(name, [key for key, _ in pairs], labels, per)
    for place, (key, value) in zip(places, pairs, strict=True):
        if not isinstance(value, int | float | np.number | np.bool_) or value not in (off, 1):
            raise ValueError(f"{mismatch(name, f'{off} or 1', value)} for {key!r}")
        if values[place] not in (FREE, value):
            raise ValueError(f"{name}: expected one value for {key!r}, got both")
        values[place] = value
    return values


def _places(name: str, keys: list[Any], labels: Labels, per: str) -> list[int]:
    if isinstance(labels, range):
        for key in keys:
            if isinstance(key, bool) or not isinstance(key, int | np.integer) or key not in labels:
                span = (
                    f" from {labels[0]} to {labels[-1]}" if labels else ", of which there is none"
                )
                raise ValueError(mismatch(name, f"the position of a {per}{span}", key))
        return [labels.index(int(key)) for key in keys]
    places, from_the_end = places_in(labels, keys), places_in(labels[::-1], keys)
    for key, place, other in zip(keys, places, from_the_end, strict=True):
        if place is None or other is None:
            raise ValueError(mismatch(name, f"the label of a {per}", key))
        if place + other != len(labels) - 1:
            raise ValueError(mismatch(name, f"a label that only one {per} has", key))
    return [place for place in places if place is not None]


def domain_of_the_rest(domain: Domain, values: Bits, name: str, lines: str) -> Domain:
    """The limits on the variables that are not fixed."""
    ones, free = int((values == 1).sum()), int((values == FREE).sum())
    if ones > domain.most:
        expected = f"at most {domain.most} {lines} fixed at 1, as the size limits allow no more"
        raise ValueError(mismatch(name, expected, ones))
    if ones + free < domain.least:
        most = len(values) - domain.least
        expected = f"at most {most} {lines} fixed at 0, as the size limits ask for {domain.least}"
        raise ValueError(mismatch(name, expected, len(values) - ones - free))
    return Domain(max(domain.least - ones, 0), min(domain.most - ones, free))
