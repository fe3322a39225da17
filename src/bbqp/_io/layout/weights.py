"""Which column of an edge list holds the weights, and whether any other is lost."""

import re

import numpy as np

from bbqp._input.table_check import names
from bbqp._input.table_check.columns import WIDEST, other_than_weights
from bbqp._io.layout.evidence import Column, Evidence, distinct

_QUANTITY = re.compile(r"[-+–(]?[\d.,]*\d\)? ?\D{1,9}|[A-Z]{3} [-+–]?[\d.,]*\d")  # with a unit

Pair = tuple[Column, Column]  # the ends of edges


def weight_column(seen: Evidence, ends: Pair, *, told: bool) -> list[int]:
    """The column of weights, if there is one. Where the format was `told`, it follows the ends."""
    free = [column for column in seen.columns() if column not in ends]
    numeric, after, doubt = numeric_columns(seen, ends), _span(ends).stop, ""
    if named := named_weight(free):
        # Any table may have a column named "count", so more must show that the lines are edges.
        plain = numeric[:1] == [named] and names.names_only_a_weight(named.name)
        sure = told or plain or len(numeric) < 2 or names.could_name_ends(seen.header[:WIDEST])
        numeric = [named] if sure else sorted(numeric, key=lambda column: column is not named)
    if len(numeric) > 1 and (seen.header or not told):
        first = min(column.index for column in numeric)
        as_matrix = f", or all, as a matrix (--columns {first + 1}-)"
        doubt = "another could be" + as_matrix * (not told and first >= after)
    elif numeric and not named:
        doubt = _other_meaning(seen, numeric[0], ends, told=told)
    elif not seen.header and seen.width == after + 1 and not seen[after].holds_names:
        numeric = [seen[after]] * (seen.source.purpose != "binary")
        doubt = "could be a time" * bool(numeric and not told)
    weight = numeric[:1]
    if doubt:
        flags = f"--columns {as_flag(*ends, *weight)} or, for none, --columns {as_flag(*ends)}"
        cause = f"column {as_flag(*weight)} is read as the weight, but {doubt}"
        seen.sheet.doubt(f"{cause}; say {flags}")
    for lost in (column for column in free if column not in numeric and not doubt):
        if meaning := _lost_meaning(seen, lost, ends, alone=not weight):
            rest = f",{as_flag(*weight)}" * len(weight)
            flags = f"--columns {joining(ends, lost)}{rest} or --columns {as_flag(*ends)}{rest}"
            cause = f"column {as_flag(lost)} is left out, but could be {meaning}"
            seen.sheet.doubt(f"{cause}; say {flags}")
            break
    return [column.index for column in weight]


def _other_meaning(seen: Evidence, column: Column, ends: Pair, *, told: bool) -> str:
    """What else a column of numbers could be, if its name is not that of a weight."""
    if column.index < _span(ends).stop and column.holds_ids:
        return f"could be part of an end (--columns {joining(ends, column)})"
    if told and not seen.header:
        return ""
    # The edges of a path count up too, but they meet, and their second ends do not repeat.
    firsts, seconds = seen[0], seen[1]
    apart = len(seen.rows) > 2 and distinct(firsts.cells + seconds.cells) and column.holds_ids
    plain = seen.width == 3 and not seen.header and column.holds_vertices
    indexed = plain and firsts.counts_up and firsts.cells[0] == "0"
    if indexed and (apart or (len(seen.rows) > 3 and not seconds.distinct)):
        return "could be an end, after an index in column 1 (--columns 2,3)"
    kind = other_than_weights(column.name, np.array(column.indices, float))
    return f"could be {kind}" if kind else ""


def _lost_meaning(seen: Evidence, column: Column, ends: Pair, *, alone: bool) -> str:
    """What a column that is not read could be. It is `alone` if the edges have no weight."""
    cells = {*column.cells} - {""}
    keyed = column.index in names.candidate_ends(seen.header[:WIDEST])
    if column.is_time or (seen.header and names.names_a_description(column.name) and not keyed):
        return ""
    if column.holds_names and all(map(_QUANTITY.fullmatch, cells)):
        return "the weight, if it were written as numbers"
    before, between = column.index < _span(ends).start, column.index in _span(ends)
    if len(cells) < 2 or cells <= {"Directed", "Undirected"} or (keyed and before):
        return ""
    if keyed or (column.holds_names and between):
        # As in user,system,permission. One that merely describes an end follows from that end.
        counts = ((len({*pairs_of((end, column))}), len({*end.cells})) for end in ends)
        return "part of an end" * (not any(a == b < len(seen.rows) for a, b in counts))
    worded = column.holds_names and alone
    return "part of an end, or the weight if it were written as numbers" * worded


def numeric_columns(seen: Evidence, ends: Pair) -> list[Column]:
    """The other columns that could hold weights."""

    def could(column: Column) -> bool:
        name = column.name
        is_index = names.names_an_index(name) if name else column.index < _span(ends).start
        if is_index or names.names_an_identifier(name) or names.names_a_time_or_period(name):
            return False
        has_figures = not column.holds_names and any(column.cells) and not column.is_time
        return has_figures or bool(column.marks)

    return [column for column in seen.columns() if column not in ends and could(column)]


def named_weight(columns: list[Column]) -> Column | None:
    """The column whose name is most like that of a weight."""
    if sum(len(column.name) == 1 for column in columns) > 2:  # N is then one of C, N and P
        columns = [column for column in columns if len(column.name) > 1]
    return next((c for fits in names.NAMES_OF_WEIGHTS for c in columns if fits(c.name)), None)


def _span(ends: Pair) -> range:
    return range(min(end.index for end in ends), max(end.index for end in ends) + 1)


def pairs_of(ends: Pair) -> list[tuple[str, str]]:
    return [*zip(ends[0].cells, ends[1].cells, strict=False)]


def as_flag(*columns: Column) -> str:
    return ",".join(str(column.index + 1) for column in columns)


def joining(ends: Pair, column: Column) -> str:
    """The flag that makes a column part of the second end, or of the first if it precedes that."""
    parts = [[end.index] for end in ends]
    parts[column.index > ends[0].index].append(column.index)
    return ",".join("+".join(str(index + 1) for index in sorted(part)) for part in parts)
