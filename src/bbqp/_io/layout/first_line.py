"""A first line that looks like the lines below it may be a header all the same."""

from itertools import pairwise

from bbqp._input.table_check import names
from bbqp._input.table_check.columns import MANY, WIDEST, YEARS
from bbqp._io.layout.corner import doubt_numbering
from bbqp._io.layout.evidence import (
    Evidence,
    counts_from_zero,
    counts_up,
    distinct,
    increases,
    indices,
    quoted_figures,
)
from bbqp._io.layout.headings import below_header
from bbqp._io.layout.weights import Pair, pairs_of
from bbqp._io.text.sheet import Quoted
from bbqp._io.text.spelling import has_digits, is_word, number


def below_unworded_header(seen: Evidence, *, titled: bool) -> Evidence:
    """The lines below the first, if that is clearly a header; otherwise all of them."""
    source, first = seen.source, seen.rows[0]
    if source.header is False or (len(seen.rows) < 2 and not source.header):
        return seen
    rest = below_header(seen, 1, first[: seen.width])
    if len(first) == rest.width - 1 and distinct(first) and rest[0].distinct:  # it lacks a corner
        indented = seen.sheet.lines[0][0].isspace() and increases(first)
        numbered = counts_from_zero(first) and rest[0].holds_vertices
        if source.header or source.row_labels or indented or numbered or quoted_figures(first):
            return below_header(seen, 1, ["", *first])
    first = first[: seen.width]
    if source.header:
        # Under a title, which holds no data either, the flag spares what cannot name columns.
        is_data = not distinct(first) or _has_negatives(first) or first[0] in rest[0].cells
        return seen if titled and is_data else rest
    return rest if len(first) == seen.width > 1 and _is_header(first[:WIDEST], rest) else seen


def _has_negatives(cells: list[str]) -> bool:
    return any(cell.startswith("-") for cell in cells)


def _values(cells: list[str]) -> list[float]:
    return [number(cell.replace(",", "."), ".") or 0 for cell in cells]


def _is_header(first: list[str], rest: Evidence) -> bool:
    source, labels, (corner, *others) = rest.source, rest[0], first
    named = [k for k in range(len(first)) if rest.has_names(rest.cells(k))]
    if len(named) >= 2 and not any(map(has_digits, first)):  # words above words
        below = {cell for row in rest.rows if row != first for cell in row if cell}
        known = not corner or names.could_name_ends(first) or any(map(names.names_a_time, others))
        return known and below.isdisjoint(first)
    if not corner and labels.holds_names:
        return True
    gaps = source.purpose in ("binary", "signs") or source.blank == "zero"
    if first == ["", "", "0"]:  # pandas' stacked frame, or else two missing entries
        paired = not labels.distinct and distinct(pairs_of((labels, rest[1])))
        numbered = labels.holds_vertices and rest[1].holds_vertices
        return paired and numbered and (len(rest.rows) > 4 or not gaps)
    if not all(others) or not distinct(others):
        return False
    quoted = quoted_figures(others) and not any(isinstance(row[-1], Quoted) for row in rest.rows)
    if quoted or (names.names_a_total(first[-1]) and len(others) not in named):
        return True
    if named and counts_from_zero(first):  # pandas' numbers above names
        return not any(has_digits(cell) for k in named for cell in rest.cells(k))
    if source.marginals and not labels.holds_names:
        return False
    labelled = labels.distinct and labels.holds_vertices
    if not corner:  # or else the first entry is missing
        values = _values(others)
        rising = not gaps and labels.distinct and len(values) > 2 and sorted(values) == values
        plausible = labelled and min(values) >= 0 and not {*others} <= {"0", "1"}
        return rising or plausible or increases(others)
    if not all(map(has_digits, others)) or _has_negatives(others):  # there may be more labels
        return _stands_out([cell for k, cell in enumerate(others, 1) if k not in named], rest)
    if names.names_the_rows(corner) and not any(map(names.names_the_rows, labels.cells)):
        return labelled or increases(others)
    if is_word(corner) and not labels.has_names:  # unless it is a typing error, as 1O
        return labelled and len(others) > 1 < len(corner) and not any(map(str.isdigit, corner))
    return _stands_out(first[is_word(corner) :], rest)


def _stands_out(cells: list[str], rest: Evidence) -> bool:
    """Years above other numbers, a count above fractions, or any rising numbers above 0 and 1."""
    if len(numbers := indices(cells)) < 2:
        return False
    below = rest.numbers(rest[0].holds_names)
    if all(year in YEARS for year in numbers):
        apart = not any(YEARS[0] / 2 < value < 2 * YEARS[-1] for value in below)
        return apart and (len(cells) > 2 or rest[0].holds_names)
    fractional = 2 * sum(not value.is_integer() for value in below) > len(below)
    rising = len(cells) > 2 and len(rest.rows) * len(cells) >= MANY and increases(cells)
    return rising and (below <= {0, 1} or (fractional and numbers[0] == 0 and counts_up(cells)))


def doubt_first_row(seen: Evidence, *, titled: bool) -> None:
    """Say so if the first row of a matrix could name its columns."""
    if seen.header or seen.source.header is not None or len(seen.rows) < 2:
        return
    rest, corner = seen.below(1), seen[0].holds_names
    cells, second = (part.filled[0][corner:WIDEST] for part in (seen, rest))
    if seen.source.marginals:
        doubt_numbering(seen, cells, "row", "header")
        return
    like_the_rest = corner and names.is_series(seen[0].cells)
    if len(cells) < 2 or not distinct(cells) or not all(map(has_digits, cells)) or like_the_rest:
        return
    if counts_up(cells) and not counts_up(second) and (corner or cells[0] == "0"):
        if len(cells) > 2 and seen.sheet.separator != " " and not titled:
            seen.doubt("could number the columns or be data", "header", refuse=True)
        likely = not seen.is_symmetric()
    else:
        likely = _could_be_labels(cells, rest, corner=corner)
    if likely or (corner and counts_up(cells) and names.first_is_unlike(seen[0].cells)):
        seen.doubt("is read as data, but could name the columns", "header")


def _could_be_labels(cells: list[str], rest: Evidence, *, corner: bool) -> bool:
    """Whether a row is more orderly than the next, or has numbers of another kind than the rest."""
    below, orderly = rest.numbers(corner), increases(rest.filled[0][corner:WIDEST])
    if not (numbers := indices(cells)):  # such as doses
        doses, whole = _values(cells), all(value.is_integer() for value in below) and len(below) > 3
        rising = len(doses) > 2 and sorted(doses) == doses and not orderly
        return whole and min(doses) >= 0 and (corner or rising)
    if min(numbers) > 3 * max(map(abs, below), default=0) + 3 and (corner or len(cells) > 2):
        return True
    even = len({b - a for a, b in pairwise(numbers)}) == 1 and len(cells) > 4
    regular = corner or even or (numbers[0] <= 1 and counts_up(cells))
    rising = regular and increases(cells) and len(cells) + corner > 3
    return (rising or all(year in YEARS for year in numbers)) and not orderly


def doubt_first_edge(seen: Evidence, ends: Pair) -> None:
    """The same for the first line of an edge list. A header, in turn, must be no edge."""
    first, header = seen.filled[0], seen.header
    plain = not seen.source.header and not any(map(names.names_the_rows, header))
    if plain and any(is_word(end.name) and end.name in end.cells for end in ends):
        cause = f"the line above looks like an edge, but {header[-1]!r} is no weight"
        raise seen.sheet.error(f"{cause}; mend it or say --header")
    if header or seen.source.header is not None or len(first) <= max(end.index for end in ends):
        return
    if len(seen.rows) == 1:
        if all(map(is_word, first)) and (len(first) > 2 or names.name_an_edge(first)):
            seen.doubt("looks like a header, but no data follows", "header", refuse=True)
        return
    counting, (a, b) = counts_from_zero(first), (end.cells for end in ends)
    if counting and len(first) > 2 and seen.sheet.separator != " ":
        meets = (a[0] in a[1:] and b[0] in b[1:]) or "1" in seen[0].cells[1:]
    else:
        meets = not {a[0], b[0]}.isdisjoint(a[1:] + b[1:])
    unlike = any(is_word(cells[0]) and not seen.has_names(cells[1:]) for cells in (a, b))
    if not meets and (counting or unlike):
        seen.doubt("is read as an edge, but could name the columns", "header")
