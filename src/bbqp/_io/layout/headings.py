"""Where the titles and the header of a table end, and its data begins."""

from bbqp._input.table_check.columns import MANY, WIDEST, YEARS
from bbqp._input.table_check.names import is_series, names_a_time, names_a_total, names_the_rows
from bbqp._io.layout import names
from bbqp._io.layout.evidence import (
    MOST_HEADINGS,
    Evidence,
    counts_up,
    distinct,
    increases,
    indices,
    is_amount,
    is_quoted_figure,
)
from bbqp._io.text.sheet import Quoted
from bbqp._io.text.spelling import has_digits, is_word, number


def worded_headings(seen: Evidence) -> tuple[list[str], Evidence]:
    """The header, if it is one of words, and what lies below it and the titles.

    A header that is one cell short gets an empty corner.
    """
    source, width = seen.source, seen.width
    count = _count_headings(seen)
    if source.skip is not None:  # the titles are gone
        count = min(count, 1)
    if source.header is False:  # only titles are skipped, which have another width
        count = next((row for row in range(count) if len(seen.filled[row]) == width), count)
    row, header = count - 1, []
    if count and source.header is not False:
        if len(seen.rows[row]) >= width >= len(seen.filled[row]) >= min(width, 2):
            header = seen.rows[row][:width]
        elif len(seen.rows[row]) == width - 1 and _is_short_header(seen, row):
            header = ["", *seen.rows[row]]
    if not header:
        return [], _below_titles(seen, 0 if source.skip is not None else count)

    if source.header is None and all(map(is_amount, header[:WIDEST])):
        seen.doubt("is read as a header, but could be numbers", "header", row)
    below = seen.below(count)
    if not distinct(header[1:]) and (inner := _inner_header(below)):
        return inner
    return header, _below_index_name(below, stacked=count > 1 and not seen.rows[0][0])


def _below_titles(seen: Evidence, count: int) -> Evidence:
    cells = seen.filled[count - 1] if count else []
    if len(cells) > seen.width and seen.sheet.separator != " " and " " not in "".join(cells):
        cause = "is skipped as a title, but could be data; say --skip, or --format baskets"
        seen.sheet.doubt(cause, count - 1)
    return seen.below(count)


def _inner_header(seen: Evidence) -> tuple[list[str], Evidence] | None:
    """pandas gives each level of the columns a line, and the outer ones repeat their names."""
    if len(seen.rows) < 2:
        return None
    rest = seen.below(1)
    body = _below_index_name(rest, stacked=True)
    header = seen.rows[0][: seen.width]
    is_level = body is not rest or names_the_rows(header[0])
    return (header, body) if is_level and all(header[1:]) and not seen.marks else None


def _below_index_name(seen: Evidence, *, stacked: bool) -> Evidence:
    """pandas may put the name of the index on a line of its own, under the header."""
    alone = len(seen.filled[0]) == 1 < min(seen.width, len(seen.rows))
    named = alone and is_word(seen.rows[0][0]) and (stacked or len(seen.rows[0]) == 1)
    return seen.below(1) if named and not seen.marks and not seen.recurs(0) else seen


def _count_headings(seen: Evidence) -> int:
    """A line of data with a typing error must not pass for a heading, and so be lost."""
    width, lines = seen.width, seen.filled[: min(MOST_HEADINGS, len(seen.rows) - 1)]
    # Labels may mix names with figures, whereas further right a name among them is an error.
    numeric = [
        k
        for k in range(min(width, WIDEST))
        if not seen.has_names(k, seen.lower)
        or (k > 1 and any(map(has_digits, seen.column(k, seen.lower))))
        or (k > 1 and seen.marks_in(k, seen.rows[1:]) and not seen.marks_in(k))
    ]

    def over_numbers(cells: list[str]) -> list[str]:
        return [cells[k] for k in numeric if k < len(cells) and cells[k]]

    def is_title(row: int, cells: list[str]) -> bool:
        if len(cells) == width:  # as words between spaces may be by chance
            apart = seen.sheet.separator == " " and seen.is_set_apart(row)
            if numeric:
                return apart and 0 in numeric and seen.is_name(cells[0])
            return (apart or names.could_name_ends(seen.rows[row + 1])) and not seen.recurs(row)
        if not numeric:
            return not seen.recurs(row)
        if 0 in numeric:
            return _worded(seen, cells[:1]) or _worded(seen, cells)
        return len(cells) == 1 or _worded(seen, over_numbers(cells))

    # Whatever stands above a line of words that has the full width is a title.
    count = next((row for row, cells in enumerate(lines) if len(cells) == width), 0)
    if (
        not count
        or any(map(has_digits, lines[count]))
        or not _worded(seen, over_numbers(lines[count]))
    ):
        count = 0
    below_header = False
    for cells in lines[count:]:
        above = over_numbers(cells)
        if below_header:  # which was a title if this is plainly the header
            if len({*above}) < max(2, len(above) // 2) or not all(map(seen.is_name, above)):
                break
        elif len(cells) == width and _worded(seen, above):
            if width <= 3 and has_digits(cells[0]) and _meets_an_edge(seen, count):
                break  # an edge between a number and a name
            below_header = True
        elif not is_title(count, cells):
            break
        count += 1
    return count


def _meets_an_edge(seen: Evidence, row: int) -> bool:
    return any(not {*seen.rows[row][:2]}.isdisjoint(cells[:2]) for cells in seen.rows[row + 1 :])


def _worded(seen: Evidence, cells: list[str]) -> bool:
    words = sum(map(seen.is_name, cells))
    if seen.marks or any(map(has_digits, cells)):
        return 2 * words > sum(map(bool, cells))
    return words > 0  # the others may be names such as NO and NA


def _is_short_header(seen: Evidence, row: int) -> bool:
    """R gives its row names no heading. A title may have as many cells by chance."""
    source, cells, body = seen.source, seen.rows[row], seen.below(row + 1)
    if source.row_labels is False or (len(cells) == 1 and not body.is_quoted_alone(0)):
        return False
    if source.row_labels or all(isinstance(cell, Quoted) for cell in cells):
        return True
    if body.holds_names(0):
        return not body.holds_names(1)
    firsts = body.column(0)
    if indices(firsts) is None or not distinct(firsts) or seen.is_set_apart(row):
        return False
    if is_series(cells) or max(map(len, cells)) == 1 or (len(firsts) > 2 and body.counts_up(0)):
        return True
    if seen.sheet.separator != " " and f"{seen.sheet.separator} " not in seen.sheet.lines[row]:
        return True
    seen.doubt(
        "is skipped as a title, but could be a header above labelled rows", "row-labels", row
    )
    return False


def unworded_header(seen: Evidence) -> tuple[list[str], Evidence]:
    """The first line, if it is a header although it looks like the lines below it; and those."""
    source, first = seen.source, seen.rows[0]
    if source.header is False or (len(seen.rows) < 2 and not source.header):
        return [], seen
    rest = _below_index_name(seen.below(1), stacked=False)
    if len(first) == rest.width - 1 and distinct(first) and distinct(rest.column(0)):
        indented = seen.sheet.lines[0][0].isspace() and increases(first)
        numbered = first[0] == "0" and counts_up(first) and rest.holds_vertices(0)
        if (
            source.header
            or source.row_labels
            or indented
            or numbered
            or all(map(is_quoted_figure, first))
        ):
            return ["", *first], rest
    first = first[: seen.width]
    if source.header:
        # Under a title, which holds no data either, the flag spares what cannot name columns.
        is_data = not distinct(first) or any(cell.startswith("-") for cell in first)
        is_header = not seen.headed or not (is_data or first[0] in rest.column(0))
    else:
        is_header = len(first) == seen.width > 1 and _shows_a_header(first[:WIDEST], rest)
    return (first, rest) if is_header else ([], seen)


def _shows_a_header(first: list[str], rest: Evidence) -> bool:
    source, (corner, *others) = rest.source, first
    named = [k for k in range(len(first)) if rest.has_names(k)]
    if len(named) >= 2 and not any(map(has_digits, first)):
        below = [row for row in rest.rows if row != first]
        unseen = not any(cell in row for cell in filter(None, first) for row in below)
        known = not corner or names.could_name_ends(first) or any(map(names_a_time, others))
        return unseen and known
    if not corner and rest.holds_names(0):
        return True
    gaps = source.purpose in ("binary", "signs") or source.blank == "zero"
    if first == ["", "", "0"]:  # pandas' stacked frame, or else two missing entries
        pairs = rest.pairs((0, 1))
        numbered = all(map(rest.holds_vertices, (0, 1))) and not distinct(rest.column(0))
        return numbered and distinct(pairs) and (len(pairs) > 4 or not gaps)
    if not all(others) or not distinct(others):
        return False
    if all(map(is_quoted_figure, others)) and not any(isinstance(r[-1], Quoted) for r in rest.rows):
        return True
    if corner == "0" and counts_up(first) and named:  # pandas' numbers above names
        return not any(any(map(has_digits, rest.column(k))) for k in named)
    if names_a_total(first[-1]) and not rest.has_names(len(others)):  # after numbered columns
        return True
    if source.marginals and not rest.holds_names(0):
        return False
    labelled = distinct(rest.column(0)) and rest.holds_vertices(0)
    if not corner:  # or else the first entry is missing
        values = [number(cell.replace(",", "."), ".") or 0 for cell in others]
        if not gaps and distinct(rest.column(0)) and len(values) > 2 and sorted(values) == values:
            return True
        return increases(others) or (labelled and min(values) >= 0 and not {*others} <= {"0", "1"})
    if not all(map(has_digits, others)) or any(cell.startswith("-") for cell in others):
        return False
    if names_the_rows(corner) and not any(map(names_the_rows, rest.column(0))):
        return labelled or increases(others)
    if is_word(corner) and not rest.has_names(0):  # unless it is a typing error, as 1O
        return labelled and len(others) > 1 < len(corner) and not any(map(str.isdigit, corner))
    return _stands_out(first[is_word(corner) :], rest)


def _stands_out(cells: list[str], rest: Evidence) -> bool:
    """Years above other numbers, a count above fractions, or any rising numbers above 0 and 1."""
    numbers, labelled = indices(cells), rest.holds_names(0)
    if not numbers or len(cells) < 2:
        return False
    below = rest.numbers(labelled)
    if all(year in YEARS for year in numbers):
        apart = not any(YEARS[0] / 2 < value < 2 * YEARS[-1] for value in below)
        return apart and (len(cells) > 2 or labelled)
    if len(cells) < 3 or len(rest.rows) * len(cells) < MANY or not increases(cells):
        return False
    fractional = 2 * sum(not value.is_integer() for value in below) > len(below)
    return {*below} <= {0, 1} or (fractional and numbers[0] == 0 and counts_up(cells))
