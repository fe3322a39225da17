"""Columns of numbers that weigh nothing: identifiers, dates, years, or measurements among bits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bbqp._input.entries import column_of, sampled
from bbqp._input.table_check import names
from bbqp._types import Array, Purpose, Weights

YEARS = range(1800, 2101)
MANY = 8  # lines, from which on a pattern is no coincidence
WIDEST = 64  # columns at either end, whose names are looked at
_COMPARED = 2**14  # cells of a column, among which repeats are looked for
LABELS, NUMBERING = "labels", "a numbering"


class Oddity(NamedTuple):
    kind: str  # what the column could be
    clear: bool = False
    faint: bool = False  # so that it is worth a word only in a file with a header


def calendar_kind(numbers: Array) -> str | None:
    """Whether all are years, or dates such as 20240131, or seconds or milliseconds since 1970."""
    if not len(numbers) or (numbers != np.trunc(numbers)).any():
        return None
    low, high = numbers.min(), numbers.max()
    if YEARS[0] <= low <= high <= YEARS[-1]:
        return "years"
    if YEARS[0] <= low // 10_000 <= high // 10_000 <= YEARS[-1]:
        return (
            "dates" if (numbers // 100 % 100).max() <= 12 and (numbers % 100).max() < 32 else None
        )
    return "times" if any(3e8 < low / unit <= high / unit < 2.5e9 for unit in (1, 1000)) else None


def other_than_weights(name: str, numbers: Array) -> str | None:
    """What else the numbers beside the ends of edges could be."""
    if names.names_a_negation(name):
        return "true where there is no edge"
    if name and names.names_the_rows(name) and _is_whole(numbers) and numbers.max() > 1:
        return "an end or a label"
    return calendar_kind(numbers)


def odd_columns(
    values: Weights, header: Sequence[str], purpose: Purpose, *, labelled: bool
) -> dict[int, Oddity]:
    """`header` is empty if there is none, and `labelled` says whether the rows have labels."""
    (height, width), found = values.shape, dict[int, Oddity]()
    if height < 2 or width < 2:
        return {}
    for k in [*range(len(header))[:WIDEST], *range(WIDEST, len(header))[-WIDEST:]]:
        if oddity := _by_name(header[k], values, k, leading=len(found) == k):
            found[k] = oddity
    rest = np.delete(np.arange(width), list(found))
    if len(rest) < 2:
        return found if len(rest) else {}
    sample = sampled(values)[:, rest]
    found |= {int(rest[k]): Oddity(kind) for k, kind in _unlike_the_rest(sample).items()}
    # Labels stand first, or show wherever they stand as the only whole numbers.
    whole = np.flatnonzero((sample == np.trunc(sample)).all(0))
    few = whole.tolist() if len(whole) <= min(3, len(rest) / 2) else []
    for k in few or [0] * (len(rest) == width):
        column, others = int(rest[k]), np.delete(sample, few or k, 1)
        is_index = not column and not labelled
        cells, titles = column_of(values, column), [*header[column:], *header[:column]]
        oddity = _as_labels(cells, others, titles, is_index=is_index, bits=purpose == "binary")
        found |= {column: oddity} if oddity and (oddity.clear or column not in found) else {}
    return found


def _is_whole(cells: Array) -> bool:
    return bool(
        len(cells) and 0 <= cells.min() <= cells.max() < np.inf and (cells == np.trunc(cells)).all()
    )


def _by_name(name: str, values: Weights, column: int, *, leading: bool) -> Oddity | None:
    """A name counts only if the cells bear it out: "id" and "year" may be counted words."""
    timed, keyed = names.names_a_time_or_period(name), names.names_an_identifier(name)
    if not (timed or keyed or name.lower() in ("id", "index", "unnamed: 0")):
        return None
    cells = column_of(values, column)
    if not _is_whole(cells := cells[cells == cells]) or len(cells) < 2:
        return None
    if timed:
        return Oddity(kind, clear=True) if (kind := calendar_kind(cells[cells > 0])) else None
    if len(np.unique(cells)) == len(cells) and (cells.max() > 1 or not keyed):
        return Oddity(LABELS, clear=leading)
    keyed = keyed or (name.lower() == "id" and cells.min() > 0)
    return Oddity(LABELS) if keyed and cells.max() > 1 else None


def _unlike_the_rest(sample: Array) -> dict[int, str]:
    """Years or dates among small numbers, or a few columns of anything else among bits."""
    sizes = np.abs(sample)
    large = np.flatnonzero(sizes.max(0) > YEARS[0] / 2).tolist()
    kinds = {k: calendar_kind(sample[:, k][sample[:, k] != 0]) for k in large[:3]}
    few = len(large) <= min(3, sample.shape[1] / 2) and len(sample) > 2 and all(kinds.values())
    shares = ((sample != 0) & (sample != 1)).mean(0)
    odd, bits = np.flatnonzero(shares).tolist(), sample[:, shares == 0]
    if odd and 1 < bits.shape[1] >= len(odd) and bits.any() and shares[odd].min() > 0.5:
        # Among few bits, small whole numbers may stand together by chance.
        unlike = (sizes[:, odd].mean(0) > 9) | (sample[:, odd] % 1 != 0).all(0)
        if len(sample) > 2 and (bits.size > 2 * MANY or unlike.all()):
            return {k: kinds.get(k) or "measurements among zeros and ones" for k in odd}
    return {k: kind for k, kind in kinds.items() if kind and few}


def _as_labels(
    cells: Array, others: Array, header: Sequence[str], *, is_index: bool, bits: bool
) -> Oddity | None:
    """Whole numbers that differ, and have a name or an order to show. `header` starts with theirs.

    They stand where an index would if `is_index`, and the table must be of 0 and 1 if `bits`.
    """
    if not _is_whole(cells := cells[cells == cells]) or len(cells) < 2:  # some may be missing
        return None
    named = bool(header) and names.names_the_rows(header[0]) > names.names_the_rows(header[1])
    named = named and cells.max() > 1 and "yes" not in map(str.lower, header)
    several, steps = len(cells) > 2 and others.shape[1] > 1, np.diff(cells)
    beside_fractions = several and (others % 1 != 0).any(0).all() and (others % 1 != 0).mean() > 0.5
    beyond = others.shape[1] > 1 and cells.min() > 10 * np.abs(others).max() + 10
    cells = cells[:: len(cells) // _COMPARED + 1]
    repeats = len(cells) - len(np.unique(cells))
    if named and (beside_fractions or (not repeats and (is_index or beyond))):
        return Oddity(LABELS, clear=repeats <= len(cells) / 4 and (is_index or bool(beyond)))
    if repeats > len(cells) // 20:
        return None
    if is_index and several and not ((others != 0) & (others != 1)).any():
        return Oddity(LABELS, clear=(bits or bool(header)) and not repeats)
    if is_index and len(cells) > 2 and (steps == 1).all():  # as in small examples, more may count
        unusual = len(cells) > 3 or (cells[0] <= 1 and not header)
        return Oddity(NUMBERING, faint=not unusual or bool((np.diff(others[:, 0]) == 1).all()))
    rising = len(cells) >= MANY and (steps > 0).all() and (np.diff(others[:, 0]) < 0).any()
    apart = len(header) > 2 and names.is_series(header[1:]) and not names.is_series(header)
    shown = rising or beyond or (apart and (is_index or (named and len(cells) > 2)))
    return Oddity(LABELS) if shown or (beside_fractions and (is_index or len(cells) > 3)) else None
