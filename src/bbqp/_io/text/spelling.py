"""What the text of one cell means: a number, a missing entry or a word."""

import math
import re
from collections.abc import Collection, Iterable

import numpy as np

from bbqp._types import Array

LARGEST_EXACT = 2**53

_NAMED = {
    **dict.fromkeys(["true", "yes", "wahr", "vrai", "verdadero"], 1.0),
    **dict.fromkeys(["false", "no", "falsch", "faux", "falso"], 0.0),
    **dict.fromkeys(["", "nan", "na", "n/a", "#n/a", "<na>", "null", "none", "?"], math.nan),
    **dict.fromkeys(["inf", "+inf", "-inf", "infinity", "-infinity"], math.inf),
}
_GROUPING = {".": ",", ",": "."}  # by decimal mark
_GAPS = "'\u2019 \xa0\u202f\u2009"  # between groups of digits, whatever the decimal mark
_EXPONENT = r"(?:[eEdD][+-]?\d+)?"
_NUMBER = {
    decimal: re.compile(
        rf"[+\-–]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}{_GAPS}]\d{{3}})+)(?:[{decimal}]\d*)?"
        rf"|[{decimal}]\d+){_EXPONENT}"
    )
    for decimal, group in _GROUPING.items()
}
_ANY_NUMBER = re.compile("|".join(number.pattern for number in _NUMBER.values()))
_TO_PLAIN = {
    decimal: str.maketrans(f"{decimal}–dD", ".-ee", group + _GAPS)
    for decimal, group in _GROUPING.items()
}
_FRACTION = re.compile(r"([+-]?[0-9]{1,15})//?([1-9][0-9]{0,14})")
_DECORATED = re.compile(r"(\(?)(-?)[$€£]?\s?([^$€£%()]*[^$€£%()\s])\s?([$€£%]?)(\)?)")
_WHOLE = re.compile(r"-?[0-9]{1,99}|[0-9]{1,15}\.0*|[0-9]\.[0-9]{1,30}[eE]\+?[0-9]{1,2}")
# What people tick the cells of a table with, and what they then write for "no".
_MARKS = (
    ({"y"}, {"n"}),
    ({"t"}, {"f"}),
    ({"ja", "oui", "sí"}, {"nein", "non"}),
    ({"present"}, {"absent"}),
    ({"allow", "allowed", "grant", "granted", "permit"}, {"deny", "denied", "revoked"}),
    ({"✓", "✔", "√", "☑"}, {"✗", "✘", "☐", "x", "×", "-", "–", "."}),
    ({"x", "×", "*", "•", "●"}, {"o", "○", "-", "–", "."}),
)


def number(cell: str, decimal: str) -> float | None:
    """Return the cell's value, NaN if it marks a missing entry, or None if it is a word."""
    if _NUMBER[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PLAIN[decimal]))
    return _NAMED.get(cell.lower())


def amount(cell: str, decimal: str) -> float | None:
    """Also read 1/2, 50%, $5 and an accountant's (5), which out of context may be labels."""
    if (value := number(cell, decimal)) is not None:
        return value
    if fraction := _FRACTION.fullmatch(cell):
        return int(fraction[1]) / int(fraction[2])
    found = _DECORATED.fullmatch(cell[:100])
    if not found or len(cell) > 100 or len(found[1]) != len(found[5]):
        return None
    if not _NUMBER[decimal].fullmatch(found[3]):
        return None
    value = float(found[3].translate(_TO_PLAIN[decimal])) / (100 if found[4] == "%" else 1)
    return -value if found[1] or found[2] else value


def vertex_number(cell: str) -> int | None:
    """The whole number that a label spells, as 7, 7.0 or 7.000e+00 do."""
    if not (cell.isascii() and cell.isdecimal() and len(cell) < 100) and not _WHOLE.fullmatch(cell):
        return None
    if "." not in cell:
        return int(cell)
    value = float(cell)
    return int(value) if value.is_integer() and value < LARGEST_EXACT else None


def marks_among(words: Collection[str]) -> dict[str, float]:
    """The value of each mark, if these words in lower case are all marks of one kind."""
    for ticks, crosses in _MARKS:
        if {*words} & ticks and {*words} <= ticks | crosses:
            return dict.fromkeys(ticks, 1.0) | dict.fromkeys(crosses, 0.0)
    return {}


def has_digits(cell: str) -> bool:
    """Whether a cell is a number in figures, unlike NO and NA, which may be names."""
    return cell.isdecimal() or (not cell[:1].isalpha() and bool(_ANY_NUMBER.fullmatch(cell)))


def is_word(cell: str) -> bool:
    return not has_digits(cell) and cell.lower() not in _NAMED


def whole_numbers(cells: Iterable[str]) -> list[int] | None:
    """Return the cells as ints if all are plain unsigned integers, as sizes and indices are."""
    cells = list(cells)
    plain = all(cell.isascii() and cell.isdigit() and len(cell) < 100 for cell in cells)
    return list(map(int, cells)) if plain else None


def decimal_mark(cells: Collection[str], usual: str | None) -> tuple[str | None, str]:
    """Return the decimal mark that the cells show, or None, and a cell that needs one.

    "1,5" shows a comma, but "1,500" does not. The `usual` mark needs no proof.
    """
    doubtful = ""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if _NUMBER[mark].fullmatch(cell)]
            if len(marks) == 1:
                return marks[0], cell
            if marks and not (usual and usual in cell):
                doubtful = doubtful or cell
    return None if doubtful else usual or ".", doubtful


def as_integers_if_whole(values: Array) -> Array:
    """Return int64 for floats like 1.0e+01, so that they give the same exact results as 10."""
    if values.dtype.kind != "f" or (np.trunc(first := values.flat[:9]) != first).any():
        return values
    if not largest_magnitude(values) < LARGEST_EXACT:
        return values
    integers = values.astype(np.int64)
    return integers if np.array_equal(integers, values) else values


def largest_magnitude(values: Array) -> float:
    """Return NaN if there is one."""
    return float(np.maximum(values.max(initial=0), -values.min(initial=0)))
