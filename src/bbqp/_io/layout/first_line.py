"""Doubts about whether the first line is data."""

from collections.abc import Sequence
from itertools import pairwise

from bbqp._input.table_check.columns import WIDEST, YEARS
from bbqp._input.table_check.names import first_is_unlike, is_series, names_the_rows
from bbqp._io.layout import names
from bbqp._io.layout.corner import doubt_numbering
from bbqp._io.layout.evidence import Evidence, counts_up, distinct, increases, indices
from bbqp._io.text.spelling import has_digits, is_word, number


def doubt_first_row(seen: Evidence) -> None:
    """Say so if the first row of a matrix could name its columns."""
    if seen.source.header is not None or len(seen.rows) < 2:
        return
    rest, corner = seen.below(1), seen.holds_names(0)
    cells, second = (part.filled[0][corner:WIDEST] for part in (seen, rest))
    if seen.source.marginals:
        doubt_numbering(seen, cells, "row", "header")
        return
    if len(cells) < 2 or not distinct(cells) or not all(map(has_digits, cells)):
        return
    if corner and is_series(seen.column(0)):  # its label is like the others
        return
    if counts_up(cells) and not counts_up(second) and (corner or cells[0] == "0"):
        if len(cells) > 2 and seen.sheet.separator != " " and not seen.headed:
            raise seen.refusal("could number the columns or be data", "header")
        likely = not seen.is_symmetric()
    else:
        likely = _could_be_labels(cells, second, rest.numbers(corner), corner=corner)
    if likely or (corner and counts_up(cells) and first_is_unlike(seen.column(0))):
        seen.doubt("is read as data, but could name the columns", "header")


def _could_be_labels(
    cells: list[str], second: list[str], below: list[float], *, corner: bool
) -> bool:
    """Whether a row is more orderly than the next, or has numbers of another kind than the rest."""
    numbers = indices(cells)
    if numbers is None:  # such as doses
        whole = all(value.is_integer() for value in below) and len(below) > 3
        doses = [number(cell.replace(",", "."), ".") or 0 for cell in cells]
        rising = len(doses) > 2 and sorted(doses) == doses and not increases(second)
        return whole and min(doses) >= 0 and (corner or rising)
    if min(numbers) > 3 * max(map(abs, below), default=0) + 3 and (corner or len(cells) > 2):
        return True
    if increases(second):
        return False
    if all(year in YEARS for year in numbers):
        return True
    even = len({b - a for a, b in pairwise(numbers)}) == 1
    counted = numbers[0] <= 1 and counts_up(cells)
    return (
        increases(cells)
        and len(cells) + corner > 3
        and (corner or counted or (even and len(cells) > 4))
    )


def doubt_first_edge(header: Sequence[str], seen: Evidence, ends: tuple[int, int]) -> None:
    """The same for the first line of an edge list, if it meets no other edge."""
    first = seen.filled[0]
    if header and not seen.source.header and not any(map(names_the_rows, header)):
        _refuse_edge_as_header(header, seen, ends)
    alone = not header and len(seen.rows) == 1 and seen.source.header is None
    if alone and all(map(is_word, first)) and (len(first) > 2 or names.name_an_edge(first)):
        raise seen.refusal("looks like a header, but no data follows", "header")
    if header or seen.source.header is not None or len(seen.rows) < 2 or len(first) <= max(ends):
        return
    rest, pair = seen.below(1), [first[end] for end in ends]
    counting = first[0] == "0" and counts_up(first)
    if counting and len(first) > 2 and seen.sheet.separator != " ":
        meets = all(cell in rest.column(end) for cell, end in zip(pair, ends, strict=True))
        meets = meets or "1" in rest.column(0)
    else:
        meets = any(cell in rest.column(end) for cell in pair for end in ends)
    unlike = any(is_word(first[end]) and not rest.has_names(end) for end in ends)
    if not meets and (counting or unlike):
        seen.doubt("is read as an edge, but could name the columns", "header")


def _refuse_edge_as_header(header: Sequence[str], seen: Evidence, ends: tuple[int, int]) -> None:
    if any(is_word(header[end]) and header[end] in seen.column(end) for end in ends):
        cause = f"the line above looks like an edge, but {header[-1]!r} is no weight"
        raise seen.sheet.error(f"{cause}; mend it or say --header")
