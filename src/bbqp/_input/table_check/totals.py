"""Rows or columns that only sum up the others, wherever they stand and whatever their names."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from bbqp._input.entries import sampled
from bbqp._input.labels import Labels, as_text
from bbqp._input.table_check.names import names_a_summary, names_a_total
from bbqp._types import Array

_ROUNDING = 0.02  # of an entry
_AGREEING = 0.8  # of the cells, as a line of totals may cross one of shares or of years
_TERMS = 6  # in sums that agree, from which on that is no chance
_NAMED = 200  # lines at either end, whose names are looked at


def total_lines(lines: Any, labels: Labels, across: Labels) -> dict[int, bool]:
    """The rows of `lines` that could be totals, and whether both name and numbers show it.

    `across` are the labels of the other side, on which a crosstab has a total of the same name.
    """
    count, dense = len(labels), isinstance(lines, np.ndarray)
    if count < 2 or not lines.shape[1]:
        return {}
    outer = [*range(count)[:_NAMED], *range(_NAMED, count)[-_NAMED:]]
    names = {k: as_text(labels[k]) for k in outer}
    named = [k for k, name in names.items() if names_a_summary(name)]
    if not (named or dense or _has_full_line(lines)):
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
    marks = ("", as_text(across[0]), as_text(across[-1]))
    places = np.delete(np.arange(count), list(found))
    for tried, terms in _unnamed(sample[places], means=dense) if len(places) > 2 else ():
        label = labels[places[tried[-1]]]
        if terms >= (2 if isinstance(label, str) and label in marks else _TERMS):
            return found | dict.fromkeys(places[tried].tolist(), False)
    return found


def _unnamed(lines: Array, *, means: bool) -> Iterator[tuple[list[int], int]]:
    """Lines that could be totals by their numbers, each with any footer, and their `_terms`.

    A total is half of the sum of all lines, or of all but a footer such as a line of shares. A mean
    is the first or the last line.
    """
    half, slack = lines.sum(0) / 2, _ROUNDING * np.abs(lines).max(0)
    best = int((np.abs(lines - half) <= _ROUNDING * np.abs(half)).sum(1).argmax())
    tried, mean = [best, 0, -1, -2], 2 * half / len(lines)
    near = np.abs(lines[tried] - [half, mean, mean, half - lines[-1] / 2]) <= slack
    for k in compress(tried, near.mean(1) >= _AGREEING):
        group, found = (lines[:-1], [-1, k]) if k == -2 else (lines, [k])
        yield found, _terms(lines[[k]], group, inside=True, means=means and k in (0, -1))[0]


def _has_full_line(sparse: Any) -> bool:
    """A total has few zeros, which spares most sparse tables the search."""
    part = sparse if sparse.format == "csr" else sparse[:, :_NAMED].tocsr()
    return bool(2 * np.diff(part.indptr).max() >= part.shape[1])


def _terms(lines: Array, group: Array, *, means: bool, inside: bool = False) -> Array:
    """How many entries of the group each line sums or averages; -1 if it does neither.

    Sums of one term, zeros, and one or two sums of mixed signs agree by chance, and do not count.
    Nor do sums that are no larger than any of their terms, as those of a few signs often are.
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
    if inside and np.abs(lines).max() <= np.abs(group[group != 0]).min(initial=np.inf):
        as_sums[:] = -1
    as_means = shown(sums / len(group), spread, 3 if inside else 1) if means else -1
    return np.maximum(as_sums, as_means)
