"""Which column of an edge list holds the weights, and whether any other is lost."""

import re
from collections.abc import Sequence

import numpy as np

from bbqp._input.table_check.columns import WIDEST, other_than_weights
from bbqp._input.table_check.names import names_a_time, names_an_identifier, names_an_index
from bbqp._io.layout import names
from bbqp._io.layout.evidence import Evidence, distinct, indices
from bbqp._io.text.spelling import is_word

_QUANTITY = re.compile(r"[-+–(]?[\d.,]*\d\)? ?\D{1,9}|[A-Z]{3} [-+–]?[\d.,]*\d")  # with a unit

Header = Sequence[str]
Pair = tuple[int, int]


def weight_column(header: Header, seen: Evidence, ends: Pair, *, told: bool) -> list[int]:
    """The column of weights, if there is one. Where the format was `told`, it follows the ends."""
    free = [k for k in range(min(seen.width, WIDEST)) if k not in ends]
    numeric, last, doubt = numeric_columns(header, seen, ends), seen.width - 1, None
    if (named := names.weight_among(header, free)) is not None:
        # Any table may have a column named "count", so more must show that the lines are edges.
        plain = numeric[:1] == [named] and names.names_only_a_weight(header[named])
        if told or plain or len(numeric) < 2 or names.could_name_ends(header[:WIDEST]):
            numeric = [named]
        numeric.sort(key=lambda column: column != named)
    if len(numeric) > 1 and (header or not told):
        doubt = "another could be"
        if not told and min(numeric) > max(ends):
            doubt += f", or all, as a matrix (--columns {min(numeric) + 1}-)"
    elif not header and last == max(ends) + 1 and not seen.holds_names(last) and not numeric:
        numeric = [last] * (seen.source.purpose != "binary")
        doubt = "could be a time" * bool(numeric and not told)
    elif numeric and named is None:
        doubt = _other_meaning(header, seen, numeric[0], ends, told=told)
    if doubt:
        seen.sheet.doubt(
            f"column {numeric[0] + 1} is read as the weight, but {doubt}; say "
            f"--columns {as_flag([*ends, numeric[0]])} or, for none, --columns {as_flag(ends)}"
        )
    for k in (k for k in free if k not in numeric and not doubt):
        if meaning := _lost_meaning(header, seen, k, ends, alone=not numeric):
            rest = "".join(f",{column + 1}" for column in numeric[:1])
            flags = f"--columns {joining(ends, k)}{rest} or --columns {as_flag(ends)}{rest}"
            seen.sheet.doubt(f"column {k + 1} is left out, but could be {meaning}; say {flags}")
            break
    return numeric[:1]


def _other_meaning(header: Header, seen: Evidence, column: int, ends: Pair, *, told: bool) -> str:
    """What else a column of numbers could be, if its name is not that of a weight."""
    name, numbers = header[column] if header else "", indices(seen.column(column)) or [0]
    if column < max(ends) and max(numbers) > 1:
        return f"could be part of an end (--columns {joining(ends, column)})"
    # The edges of a path count up too, but they meet, and their second ends do not repeat.
    counts, seconds = seen.counts_up(0) and seen.rows[0][0] == "0", seen.column(1)
    apart = len(seconds) > 2 and distinct(seen.column(0) + seconds) and seen.holds_ids(column)
    plain = seen.width == 3 and not header and not told and seen.holds_vertices(2)
    if plain and counts and (apart or (len(seconds) > 3 and not distinct(seconds))):
        return "could be an end, after an index in column 1 (--columns 2,3)"
    kind = (header or not told) and other_than_weights(name, np.array(numbers, float))
    return f"could be {kind}" if kind else ""


def _lost_meaning(header: Header, seen: Evidence, column: int, ends: Pair, *, alone: bool) -> str:
    """What a column that is not read could be. It is `alone` if the edges have no weight."""
    name, cells = header[column] if column < len(header) else "?", {*seen.column(column)} - {""}
    worded, keyed = seen.holds_names(column), column in names.candidate_ends(header[:WIDEST])
    if is_time(header, seen, column) or (names.names_a_description(name) and not keyed):
        return ""
    if worded and all(map(_QUANTITY.fullmatch, cells)):
        return "the weight, if it were written as numbers"
    if len(cells) < 2 or cells <= {"Directed", "Undirected"} or (keyed and column < min(ends)):
        return ""
    if keyed or (worded and min(ends) < column < max(ends)):  # as in user,system,permission
        # One that merely describes an end has the same value wherever that end has.
        counts = ((len({*seen.pairs((end, column))}), len({*seen.column(end)})) for end in ends)
        return "part of an end" * (not any(a == b < len(seen.rows) for a, b in counts))
    return "part of an end, or the weight if it were written as numbers" * (worded and alone)


def as_flag(columns: Sequence[int]) -> str:
    return ",".join(str(column + 1) for column in columns)


def joining(ends: Pair, column: int) -> str:
    """The flag that makes a column part of the second end, or of the first if it precedes that."""
    parts = [[end] for end in ends]
    parts[column > ends[0]].append(column)
    return ",".join(as_flag(sorted(part)).replace(",", "+") for part in parts)


def is_time(header: Header, seen: Evidence, column: int) -> bool:
    if column < len(header) and is_word(header[column]) and not seen.holds_names(column):
        return names_a_time(header[column])
    return seen.holds_times(column)


def numeric_columns(header: Header, seen: Evidence, ends: Pair) -> list[int]:
    """The other columns that could hold weights."""

    def could(column: int) -> bool:
        name = header[column] if column < len(header) else ""
        if names_an_index(name) if name else column < min(ends):
            return False
        if names_an_identifier(name) or names_a_time(name, or_period=True):
            return False
        if seen.holds_names(column):
            return bool(seen.marks_in(column))
        return any(seen.column(column)) and not is_time(header, seen, column)

    return [k for k in range(min(seen.width, WIDEST)) if k not in ends and could(k)]
