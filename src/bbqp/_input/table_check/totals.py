"""Rows or columns that only sum up the others, wherever they stand and whatever their names."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bbqp._input.entries import sampled
from bbqp._input.labels import Labels, as_text
from bbqp._input.table_check.names import names_a_total
from bbqp._types import Array

_ROUNDING = 0.02  # of an entry
_AGREEING = 0.8  # of the cells, as a line of totals may cross one of shares or of years
_TERMS = 6  # in sums that agree, from which on that is no chance
_NAMED = 200  # lines at either end, whose names are looked at


def total_lines(lines: Any, labels: Labels, across: Labels) -> dict[int, bool]:
    """The rows of `lines` that could be totals, and whether both name and numbers show it.

    `across` are the labels of the other side, on which a crosstab has a total of the same name.
    """
    count = len(labels)
    if count < 2 or not lines.shape[1]:
        return {}
    outer = [*range(count)[:_NAMED], *range(_NAMED, count)[-_NAMED:]]
    names = {k: as_text(labels[k]) for k in outer}
    named = [k for k, name in names.items() if names_a_total(name, loosely=True)]
    if not named and not _could_be_a_total(lines):
        return {}
    sample = sampled(lines.T).T
    plain, found = np.delete(sample, named, 0) if named else sample, {}
    whole = _terms(sample[named], plain, means=True)
    for before, k, after, terms in zip([-1, *named], named, [*named[1:], count], whole):  # noqa: B905
        name, groups = names[k], (sample[before + 1 : k], sample[k + 1 : after])
        # In lower case it may be a counted word, and ALL is a leukaemia.
        titled = names_a_total(name) and (name[:2].istitle() or name == "TOTAL")
        if names_a_total(name) and np.allclose(sample[k], plain.sum(0)):
            found[k] = True
        elif (
            terms > 0
            or (titled and k in (0, count - 1) and count > 2)
            or any(_terms(sample[[k]], group, means=True)[0] > 0 for group in groups)  # a subtotal
        ):
            found[k] = False
    dense = isinstance(lines, np.ndarray)
    marks = ("", as_text(across[0]), as_text(across[-1]))
    places = np.delete(np.arange(count), list(found))
    for k, terms, footer in _unnamed(sample[places] if found else sample, means=dense):
        label = labels[places[k]]
        if terms >= (2 if isinstance(label, str) and label in marks else _TERMS):
            return found | dict.fromkeys(places[[-1, k] if footer else [k]].tolist(), False)
    return found


def _unnamed(lines: Array, *, means: bool) -> Iterator[tuple[int, int, bool]]:
    """Lines that could be totals by their numbers, their `_terms`, and whether a footer follows.

    A total is half of the sum of all lines, and a mean is the first or the last line.
    """
    if len(lines) > 2:
        half = lines.sum(0) / 2
        tried = [int((np.abs(lines - half) <= _ROUNDING * np.abs(half)).sum(1).argmax()), 0, -1]
        terms = _terms(lines[tried], lines, inside=True, means=np.array([False, means, means]))
        yield from zip(tried, terms.tolist(), [False] * 3, strict=True)
    if len(lines) > 3:  # a last line, such as one of shares, may follow the total
        yield -2, _terms(lines[[-2]], lines[:-1], inside=True, means=False)[0], True


def _could_be_a_total(lines: Any) -> bool:
    """A quick look that spares most tables the search, at the fullest line or at a few sums."""
    if not isinstance(lines, np.ndarray):
        part = lines if lines.format == "csr" else lines[:, :_NAMED].tocsr()
        return bool(2 * np.diff(part.indptr).max() >= part.shape[1])
    width = lines.shape[1]
    for place in {width // 4, width // 2, width - 1}:
        cells = np.ascontiguousarray(lines[:, place], np.float64)
        with np.errstate(all="ignore"):
            total, last = cells.sum(), cells[-1]
            slack = 2 * _ROUNDING * max(cells.max(), -cells.min())
            gaps = [total - last - 2 * cells[-2], *(total / len(cells) - cells[[0, -2, -1]])]
            if not min(np.abs(cells - total / 2).min(), *map(abs, gaps)) > slack:
                return True
    return False


def _terms(lines: Array, group: Array, *, means: Array | bool, inside: bool = False) -> Array:
    """How many entries of the group each line sums or averages; -1 if it does neither.

    Sums of one term, zeros, and one or two sums of mixed signs agree by chance, and do not count.
    """
    if not len(group) or not len(lines):
        return np.full(len(lines), -1)
    sums, terms = group.sum(0), np.count_nonzero(group, axis=0) - inside * (lines != 0)
    spread = np.abs(group - sums / len(group)).mean(0)

    def shown(expected: Array, scale: Array, least: int) -> Array:
        fits, telling = np.abs(lines - expected) <= _ROUNDING * scale, (terms > 1) & (lines != 0)
        agreeing = (fits & (scale > 0)).sum(1) >= _AGREEING * (scale > 0).sum(-1)
        telling &= fits & (scale > 0)
        counted = (terms * telling).sum(1) * (telling.sum(1) >= least)
        return np.where(agreeing & lines.any(1) & (scale > 0).any(-1), counted, -1)

    least = 3 if inside and group.min() < 0 else 1
    as_sums = shown(sums - inside * lines, np.maximum(np.abs(lines), spread), least)
    as_means = shown(sums / len(group), spread, 3 if inside else 1)
    return np.where(means, np.maximum(as_sums, as_means), as_sums)
