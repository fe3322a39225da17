"""Whether each line of a table is an edge, and which columns are its ends."""

from itertools import pairwise
from string import punctuation

from bbqp._input.labels import name_two_sets, names_an_end
from bbqp._input.table_check.columns import WIDEST
from bbqp._input.table_check.names import names_an_identifier, names_an_index
from bbqp._io.layout import names
from bbqp._io.layout.evidence import Evidence, counts_up, distinct, indices
from bbqp._io.layout.pairs import SAY_FORMAT, doubt_wide_matrix, lists_pairs
from bbqp._io.layout.weights import Header, Pair, as_flag, is_time, joining, numeric_columns
from bbqp._io.text.spelling import has_digits

_MOST_FURTHER = 6  # columns after the ends of an edge, unless a header names those


def find_ends(header: Header, seen: Evidence, format: str | None) -> Pair | None:
    """The columns of an edge's ends, or None if the table is a matrix.

    `format` is what the user or the file has said, if anything.
    """
    if names.is_stacked(header) and not distinct(seen.column(0)):
        return 0, 1
    if ends := _named_ends(header, seen):
        return None if format is None and _named_by_chance(header, seen, ends) else ends
    first = int(_has_index(header, seen, listed=format not in (None, "array")))
    ends, further = (first, first + 1), seen.width - first - 2
    if later := _ends_after_times(header, seen, first):
        return later
    if format not in (None, "array"):
        _refuse_matrix(header, seen, further)
        return ends
    if further < 0:
        return None
    if seen.holds_names(first + 1):
        refuse_punctuation(seen, ends[1:])
        return ends if _joins_names(header, seen, ends) else None
    if _heads_a_matrix(header, seen, first) or not all(map(seen.holds_vertices, ends)):
        return None
    if _are_ratings(header, seen, ends):
        return ends
    if further > 1:
        doubt_wide_matrix(seen, ends)
        return None
    indexed = first > 0 and not (seen.holds_names(first) and not distinct(seen.column(first)))
    return ends if lists_pairs(header, seen, ends, indexed or format == "array") else None


def _ends_after_times(header: Header, seen: Evidence, first: int) -> Pair | None:
    """A log says when before it says who and what. A date alone may be an end, or label a row."""
    columns = range(first, min(seen.width, first + _MOST_FURTHER + 2))
    timed = [k for k in columns if is_time(header, seen, k) and (header or seen.holds_names(k))]
    rest = [k for k in columns if k not in timed]
    if not timed or timed[0] > first + 1:
        return None
    for pair in pairwise(rest):
        if seen.holds_names(pair[1]) and not seen.marks_in(pair[1]):
            return pair if len(numeric_columns(header, seen, pair)) <= 3 else None
    if timed[0] > first or len(rest) not in (2, 3) or not seen.holds_vertices(rest[0]):
        return None
    if first + 1 in timed:
        flags = f"--columns {as_flag(rest[:2])}, or --columns {rest[0] + 1}- for a matrix"
        raise seen.sheet.error(f"a date and a time are not an edge's ends; say {flags}")
    # A matrix has each date once, and a count has a name such as "quantity" or "sales".
    listed = len(rest) == 2 and (
        seen.source.format or seen.source.purpose in ("bipartite", "graph")
    )
    counted = names.weight_among(header, rest[:2]) or (header and header[rest[1]].endswith("s"))
    ids = not seen.holds_names(rest[0]) and seen.holds_ids(rest[1])
    if ids and not counted and (listed or not distinct(seen.column(first))):
        kept = f", or --columns {as_flag([first, *rest])} if it is an end" * (len(rest) == 2)
        cause = f"column {first + 1} could be the time of a log, whose ends follow it"
        seen.sheet.doubt(f"{cause}; say --columns {as_flag(rest)}{kept or ', or --format dense'}")
    return None


def _named_ends(header: Header, seen: Evidence) -> Pair | None:
    """The two columns that the header names as ends, if their cells can be such."""
    named = names.candidate_ends(header[:WIDEST])
    if len(named) != 2 or not name_two_sets(*(header[k] for k in named)) or seen.width > 4:
        named = [k for k in named if not seen.has_quantities(k)]
    is_row_id = len(named) > 2 and not names_an_end(header[named[0]])
    if is_row_id and distinct(seen.column(named[0])):
        del named[0]
    if len(named) < 2:
        return None
    first, second = named[:2]
    others = numeric_columns(header, seen, (first, second))
    if names.weight_among(header, others) is None:
        # A matrix may have columns of any name, but each of its rows has its own label.
        pairs = seen.pairs((first, second))
        if {end for pair in pairs for end in pair} <= {"0", "1"} and (
            others or not distinct(pairs)
        ):
            return None
        if distinct(seen.column(first)) and len(others) > seen.holds_names(second):
            return None
    return first, second


def _named_by_chance(header: Header, seen: Evidence, ends: Pair) -> bool:
    """A matrix of counted words may have "book", "count" and "user" anywhere among its columns."""
    columns, others = range(min(seen.width, WIDEST)), numeric_columns(header, seen, ends)
    numbers_edges = header[0].lower() in ("id", "edge") or names_an_identifier(header[0])
    labelled = seen.holds_names(0) and distinct(seen.column(0)) and ends[0] and not numbers_edges
    # A matrix has nothing but numbers after its labels.
    timed = any(is_time(header, seen, k) and seen.holds_times(k) for k in columns[1:])
    keyed = any(names_an_identifier(header[end]) for end in ends)
    if timed or keyed or any(map(seen.holds_names, columns[bool(labelled) :])):
        return False
    # An edge's ends come first, or at most after its weight.
    scattered = len(others) > 1 and others[0] < ends[1]
    bits = {*seen.numbers(0 if 0 in (*ends, *others) else 1)} <= {0, 1}
    if bits and (scattered or not distinct(seen.pairs(ends))):
        return True
    if not scattered and not (labelled and others and (len(others) > 1 or others[0] < ends[1])):
        return False
    if not ((scattered and labelled) or seen.source.row_labels):
        seen.sheet.doubt(f"is read as a matrix, but could be edges; {SAY_FORMAT}")
    return True


def refuse_punctuation(seen: Evidence, ends: tuple[int, ...]) -> None:
    """One mark on every line, such as & or ->, stands between cells and is no vertex."""
    for end in ends:
        mark, *others = {*seen.column(end)} or {""}
        if mark and not others and not mark.strip(f"{punctuation}→↔–—"):
            cause = f"column {end + 1} holds only {mark!r}, which is no vertex"
            raise seen.sheet.error(f"{cause}; say --separator={mark!r}, or --columns")
        if len(ends) > 1 and all(
            len(indices(cell.replace("-", "").split()) or ()) > 1 for cell in (mark, *others)
        ):
            seen.sheet.doubt(
                f"column {end + 1} is read as names, but has several numbers in each cell; part "
                f"all numbers by one separator, or say --columns {as_flag(ends)}"
            )


def _has_index(header: Header, seen: Evidence, *, listed: bool) -> bool:
    """Whether the first column only numbers the lines, as in pandas. They may be `listed` edges."""
    told, firsts = seen.source.row_labels, seen.column(0)
    if seen.width < 3 or (seen.width == 3 and names.weight_among(header, [2])):
        return False
    if told is not None:
        return told
    if header and not header[0]:
        return distinct(firsts) or seen.holds_names(2)
    if indices(firsts) is None or not distinct(firsts):
        return False
    if listed and seen.width > 3 and seen.counts_up(0) and not distinct(seen.column(1)):
        return seen.holds_names(1) or seen.holds_names(2)
    return bool(header and names_an_index(header[0])) or (
        seen.holds_names(2) and not seen.holds_times(2)
    )


def _refuse_matrix(header: Header, seen: Evidence, further: int) -> None:
    """A flag cannot turn a wide or a square table into edges, unless it names the columns."""
    columns = range(seen.width - further, min(seen.width, WIDEST))
    wide = further > _MOST_FURTHER or (further > 1 and len(seen.sheet) == further + 2)
    plain = wide and seen.source.format and names.weight_among(header, columns) is None
    if further < 0 or (plain and not any(is_time(header, seen, k) for k in columns)):
        cause = f"an edge has two ends and perhaps a weight, but there are {seen.width} cells"
        raise seen.sheet.error(f"{cause}; say --columns")


def _heads_a_matrix(header: Header, seen: Evidence, first: int) -> bool:
    """Whether the first column is known to label rows, or the header is of numbered columns."""
    if not first and (seen.source.row_labels or (header and not header[0])):
        return True
    numbered = len(header) > 1 and all(map(has_digits, header[1:WIDEST]))
    by_default = numbered and header[1] == "0" and counts_up(header[1:])  # pandas' own numbers
    return numbered and not has_digits(header[0]) and not by_default


def _joins_names(header: Header, seen: Evidence, ends: Pair) -> bool:
    """The second column holds names: those of an edge's end, or more about a matrix's rows."""
    numeric, further = (
        numeric_columns(header, seen, ends),
        range(ends[1] + 1, min(seen.width, WIDEST)),
    )
    if any(is_time(header, seen, column) for column in further):
        return True
    worded = further and seen.holds_names(further[0]) and len({*seen.column(further[0])}) > 1
    if worded and not numeric:
        raise seen.sheet.error(
            f"these {seen.width} columns of names could be edges or baskets; "
            f"say --format baskets, or name an edge's ends as in --columns {as_flag(ends)} "
            f"or --columns {joining(ends, further[0])}"
        )
    if len(numeric) < 2:
        return True
    if seen.source.row_labels and not ends[0]:
        return False
    weight = names.weight_among(header, numeric)
    if (len(numeric) <= 3 or weight is not None) and not distinct(seen.column(ends[0])):
        return True
    unnamed = len(numeric) <= 3 and not header and not distinct(seen.column(ends[1]))
    if unnamed or weight == numeric[0]:
        seen.sheet.doubt(f"is read as a matrix with two labels, but could be edges; {SAY_FORMAT}")
    elif not header and numeric == [2, 3] and seen.counts_up(0) and seen.holds_ids(2):
        seen.sheet.doubt("could be edges after an index; say --columns 2,3,4, or --format dense")
    return False


def _are_ratings(header: Header, seen: Evidence, ends: Pair) -> bool:
    """They come with a time, or under that name, or with MovieLens' own separator."""
    further = range(ends[1] + 1, seen.width)
    if seen.sheet.separator == "::" and len(further) <= _MOST_FURTHER:
        return True
    if len(further) > 3 or any(map(seen.holds_times, ends)):
        return False
    times = [k for k in further if is_time(header, seen, k) and seen.holds_times(k)]
    if len(times) == 1:  # which, alone and unnamed, could be a weight
        return len(further) > 1 or bool(header) or seen.holds_names(times[0])
    rated = any("rating" in name.lower() for name in header[further.start :])
    return rated and not distinct(seen.column(ends[0]))


def evident_sides(header: Header, seen: Evidence, ends: Pair, *, couplings: bool) -> str:
    """Whether the ends are of one set or of two, as far as names and purpose settle that."""
    if header and name_two_sets(*(header[end] for end in ends)):
        return "bipartite"
    if names.is_stacked(header) and seen.source.purpose != "graph":  # rows against columns
        return "bipartite"
    is_ising = seen.source.purpose == "spins" and couplings and not any(map(seen.holds_names, ends))
    if is_ising or seen.source.purpose == "graph":
        return "graph"
    kinds = [k for k, name in enumerate(header) if name.lower() == "type"]  # Gephi's
    return (
        "undirected"
        if kinds and {*map(str.lower, seen.column(kinds[0]))} == {"undirected"}
        else "edges"
    )
