"""Whether each line of a table is an edge, and which columns are its ends."""

from itertools import pairwise
from string import punctuation

from bbqp._input.labels import name_two_sets, names_an_end, stem
from bbqp._input.table_check.columns import WIDEST
from bbqp._input.table_check.names import candidate_ends, names_an_identifier, names_an_index
from bbqp._io.layout.evidence import Column, Evidence, counts_from_zero, distinct, indices
from bbqp._io.layout.pairs import doubt_matrix, doubt_wide_matrix, lists_pairs
from bbqp._io.layout.weights import Pair, as_flag, joining, named_weight, numeric_columns, pairs_of
from bbqp._io.text.spelling import has_digits

_MOST_FURTHER = 6  # columns after the ends of an edge, unless a header names those


def find_ends(seen: Evidence, format: str | None) -> Pair | None:
    """None means a matrix. `format` is what the user or the file has said, if anything."""
    if _is_stacked(seen) and not seen[0].distinct:
        ends: Pair | None = seen[0], seen[1]
    elif not (ends := _named_ends(seen)):
        first = int(_has_index(seen, listed=format not in (None, "array")))
        ends = _ends_after_times(seen, first) or _leading_ends(seen, first, format)
    elif format is None and _named_by_chance(seen, ends):
        return None
    for end in ends or ():
        _refuse_punctuation(seen, end)
        if all(len(indices(cell.replace("-", "").split())) > 1 for cell in end.cells):
            cause = f"column {end.index + 1} is read as names, but has several numbers in each cell"
            advice = f"part all numbers by one separator, or say --columns {as_flag(*ends or ())}"
            seen.sheet.doubt(f"{cause}; {advice}")
    return ends


def _is_stacked(seen: Evidence) -> bool:
    """As pandas saves a stacked frame, whose two levels have no names."""
    return [*map(bool, seen.header)] == [False, False, True]


def _named_ends(seen: Evidence) -> Pair | None:
    """The two columns that the header names as ends, if their cells can be such."""
    named = [seen[k] for k in candidate_ends(seen.header[:WIDEST])]
    if len(named) != 2 or not name_two_sets(named[0].name, named[1].name) or seen.width > 4:
        named = [column for column in named if not column.has_quantities]
    is_own_id = len(named) > 2 and (not names_an_end(named[0].name) or stem(named[0].name) == "row")
    if is_own_id and named[0].distinct:
        del named[0]
    if len(named) < 2:
        return None
    ends = first, second = named[0], named[1]
    others = numeric_columns(seen, ends)
    # A matrix may have columns of any name, but each of its rows has its own label.
    bits = {*first.cells, *second.cells} <= {"0", "1"} and (others or not distinct(pairs_of(ends)))
    labelled = first.distinct and len(others) > second.holds_names
    return None if (bits or labelled) and not named_weight(others) else ends


def _named_by_chance(seen: Evidence, ends: Pair) -> bool:
    """A matrix of counted words may have "book", "count" and "user" anywhere among its columns."""
    first, others = seen[0], numeric_columns(seen, ends)
    numbers_edges = first.name.lower() in ("id", "edge") or names_an_identifier(first.name)
    labelled = first.holds_names and first.distinct and first not in ends and not numbers_edges
    # A matrix has nothing but numbers after its labels.
    timed = any(column.is_time and column.holds_times for column in seen.columns(1))
    worded = any(column.holds_names for column in seen.columns(labelled))
    if timed or worded or any(names_an_identifier(end.name) for end in ends):
        return False
    # An edge's ends come first, or at most after its weight.
    preceded, several = bool(others) and others[0].index < ends[1].index, len(others) > 1
    scattered = preceded and several
    bits = seen.numbers(first not in (*ends, *others)) <= {0, 1}
    if (bits and not distinct(pairs_of(ends))) or (scattered and (bits or labelled)):
        return True
    likely = scattered or (labelled and (preceded or several))
    if likely and not seen.source.row_labels:
        doubt_matrix(seen)
    return likely


def _has_index(seen: Evidence, *, listed: bool) -> bool:
    """Whether the first column only numbers the lines, as in pandas. They may be `listed` edges."""
    if seen.width < 3 or (seen.width == 3 and named_weight([seen[2]])):
        return False
    if seen.source.row_labels is not None:
        return seen.source.row_labels
    first, second, third = seen.columns(0, 3)
    if seen.header and not first.name:
        return first.distinct or third.holds_names
    counts = listed and seen.width > 3 and first.counts_up and not second.distinct
    named = bool(seen.header) and names_an_index(first.name)
    if counts and (second.holds_names or third.holds_names):
        return True
    shown = named or (third.holds_names and not third.holds_times)
    return shown and first.distinct and bool(first.indices)


def _ends_after_times(seen: Evidence, first: int) -> Pair | None:
    """A log says when before it says who and what. A date alone may be an end, or label a row."""
    if not any(column.is_time for column in seen.columns(first, first + 2)):
        return None
    columns = seen.columns(first, first + 2 + _MOST_FURTHER)
    rest = [c for c in columns if not (c.is_time and (seen.header or c.holds_names))]
    if rest[:2] == columns[:2]:
        return None
    for pair in pairwise(rest):
        if pair[1].holds_names and not pair[1].marks:
            return pair if len(numeric_columns(seen, pair)) <= 3 else None
    if columns[0] in rest or len(rest) not in (2, 3) or not rest[0].holds_vertices:
        return None
    if columns[1] not in rest:
        flags = f"--columns {as_flag(*rest[:2])}, or --columns {as_flag(rest[0])}- for a matrix"
        raise seen.sheet.error(f"a date and a time are not an edge's ends; say {flags}")
    # A matrix has each date once, and a count has a name such as "quantity" or "sales".
    expected = seen.source.format or seen.source.purpose in ("bipartite", "graph")
    listed = (len(rest) == 2 and expected) or not columns[0].distinct
    counted = named_weight(rest[:2]) or rest[1].name.endswith("s")
    if listed and not counted and not rest[0].holds_names and rest[1].holds_ids:
        kept = f"--columns {as_flag(columns[0], *rest)} if it is an end"
        flags = f"--columns {as_flag(*rest)}, or {'--format dense' if rest[2:] else kept}"
        cause = f"column {first + 1} could be the time of a log, whose ends follow it"
        seen.sheet.doubt(f"{cause}; say {flags}")
    return None


def _leading_ends(seen: Evidence, first: int, format: str | None) -> Pair | None:
    """The first two columns, after any index, unless they are part of a matrix."""
    ends, further = (seen[first], seen[first + 1]), seen.width - first - 2
    if format not in (None, "array"):
        # A flag cannot turn a wide or a square table into edges, unless it names the columns.
        wide = further > _MOST_FURTHER or (further > 1 and len(seen.sheet) == further + 2)
        others = seen.columns(first + 2)
        plain = not named_weight(others) and not any(column.is_time for column in others)
        if further < 0 or (wide and plain and seen.source.format):
            cause = f"an edge has two ends and perhaps a weight, but there are {seen.width} cells"
            raise seen.sheet.error(f"{cause}; say --columns")
        return ends
    if further >= 0 and ends[1].holds_names:
        _refuse_punctuation(seen, ends[1])
        return ends if _joins_names(seen, ends) else None
    if further < 0 or _heads_a_matrix(seen, first) or not all(end.holds_vertices for end in ends):
        return None
    if _are_ratings(seen, ends, further):
        return ends
    if further > 1:
        doubt_wide_matrix(seen, ends)
        return None
    indexed = first > 0 and (ends[0].distinct or not ends[0].holds_names)
    return ends if lists_pairs(seen, ends, array=indexed or format == "array") else None


def _refuse_punctuation(seen: Evidence, end: Column) -> None:
    """One mark on every line, such as & or ->, stands between cells and is no vertex."""
    mark, *others = {*end.cells} or {""}
    if mark and not others and not mark.strip(f"{punctuation}→↔–—"):
        cause = f"column {end.index + 1} holds only {mark!r}, which is no vertex"
        raise seen.sheet.error(f"{cause}; say --separator={mark!r}, or --columns")


def _joins_names(seen: Evidence, ends: Pair) -> bool:
    """The second column holds names: those of an edge's end, or more about a matrix's rows."""
    numeric, further = numeric_columns(seen, ends), seen.columns(ends[1].index + 1)
    if any(column.is_time for column in further):
        return True
    if not numeric and further and further[0].holds_names and len({*further[0].cells}) > 1:
        raise seen.sheet.error(
            f"these {seen.width} columns of names could be edges or baskets; "
            f"say --format baskets, or name an edge's ends as in --columns {as_flag(*ends)} "
            f"or --columns {joining(ends, further[0])}"
        )
    labelled = seen.source.row_labels and not ends[0].index
    few, weight = len(numeric) <= 3, named_weight(numeric)
    if len(numeric) < 2 or ((few or weight) and not ends[0].distinct and not labelled):
        return True
    if labelled:
        return False
    if (few and not seen.header and not ends[1].distinct) or weight is numeric[0]:
        doubt_matrix(seen, " with two labels")
    elif not seen.header and numeric == further[:2] and seen[0].counts_up and seen[2].holds_ids:
        seen.sheet.doubt("could be edges after an index; say --columns 2,3,4, or --format dense")
    return False


def _heads_a_matrix(seen: Evidence, first: int) -> bool:
    """Whether the first column is known to label rows, or the header is of numbered columns."""
    corner, *names = seen.header[:WIDEST] or ["0"]
    if not first and (seen.source.row_labels or not corner):
        return True
    return not has_digits(corner) and all(map(has_digits, names)) and not counts_from_zero(names)


def _are_ratings(seen: Evidence, ends: Pair, further: int) -> bool:
    """They come with a time, or under that name, or with MovieLens' own separator."""
    if seen.sheet.separator == "::" and further <= _MOST_FURTHER:
        return True
    if further > 3 or any(end.holds_times for end in ends):
        return False
    others = seen.columns(ends[1].index + 1)
    times = [column for column in others if column.is_time and column.holds_times]
    if len(times) == 1:  # which, alone and unnamed, could be a weight
        return further > 1 or bool(seen.header) or times[0].holds_names
    return not ends[0].distinct and any("rating" in column.name.lower() for column in others)


def evident_sides(seen: Evidence, ends: Pair, *, couplings: bool) -> str:
    """Whether the ends are of one set or of two, as far as names and purpose settle that."""
    purpose = seen.source.purpose
    if name_two_sets(ends[0].name, ends[1].name) or (_is_stacked(seen) and purpose != "graph"):
        return "bipartite"
    is_ising = purpose == "spins" and couplings and not any(end.holds_names for end in ends)
    if is_ising or purpose == "graph":
        return "graph"
    kinds = [seen[k].cells for k, name in enumerate(seen.header) if name.lower() == "type"]
    in_gephi = kinds and {*map(str.lower, kinds[0])} == {"undirected"}
    return "undirected" if in_gephi else "edges"
