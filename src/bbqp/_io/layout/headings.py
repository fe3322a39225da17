"""Where the titles and a header of words end, and the data of a table begins."""

from bbqp._input.table_check.columns import WIDEST
from bbqp._input.table_check.names import could_name_ends, is_series, names_the_rows
from bbqp._io.layout.evidence import MOST_HEADINGS, Evidence, column_marks, distinct, is_amount
from bbqp._io.text.sheet import Quoted
from bbqp._io.text.spelling import has_digits, is_word


def below_headings(seen: Evidence) -> Evidence:
    """The lines below the titles, with their header if it is one of words."""
    source, width, count = seen.source, seen.width, _count_headings(seen)
    has_titles = source.skip is None  # or else they are gone
    count = count if has_titles else min(count, 1)
    if source.header is False:  # only titles are skipped, which have another width
        count = next((row for row in range(count) if len(seen.filled[row]) == width), count)
    if not count:
        return seen
    last, filled, allowed = seen.rows[count - 1], seen.filled[count - 1], source.header is not False
    if allowed and len(last) >= width >= len(filled) >= min(width, 2):
        header = last[:width]
    elif allowed and len(last) == width - 1 and _is_short_header(seen, count - 1):
        header = ["", *last]
    else:
        spaced = seen.sheet.separator == " " or " " in "".join(filled)
        if has_titles and len(filled) > width and not spaced:
            cause = "is skipped as a title, but could be data; say --skip, or --format baskets"
            seen.sheet.doubt(cause, count - 1)
        return seen.below(count * has_titles)
    if source.header is None and all(map(is_amount, header[:WIDEST])):
        seen.doubt("is read as a header, but could be numbers", "header", count - 1)
    body = below_header(seen, count, header, stacked=count > 1 and not seen.rows[0][0])
    return body if distinct(header[1:]) else _below_inner_header(seen.below(count)) or body


def _below_inner_header(seen: Evidence) -> Evidence | None:
    """pandas gives each level of the columns a line, and the outer ones repeat their names."""
    header = seen.rows[0][: seen.width]
    if len(seen.rows) < 2 or seen.marks or not all(header[1:]):
        return None
    body = below_header(seen, 1, header, stacked=True)
    return body if len(body.rows) < len(seen.rows) - 1 or names_the_rows(header[0]) else None


def below_header(seen: Evidence, count: int, names: list[str], stacked: bool = False) -> Evidence:
    """pandas may put the name of the index on a line of its own, under the header."""
    body = seen.below(count, names)
    alone = len(body.filled[0]) == 1 < min(body.width, len(body.rows))
    named = alone and is_word(body.rows[0][0]) and (stacked or len(body.rows[0]) == 1)
    return body.below(1, names) if named and not body.marks and not body.recurs(0) else body


def _count_headings(seen: Evidence) -> int:
    """A line of data with a typing error must not pass for a heading, and so be lost."""
    width, lines = seen.width, seen.filled[: min(MOST_HEADINGS, len(seen.rows) - 1)]
    numeric = [k for k in range(min(width, WIDEST)) if _is_numeric(seen, k)]

    def over_numbers(cells: list[str]) -> list[str]:
        return [cells[k] for k in numeric if k < len(cells) and cells[k]]

    def is_title(row: int, cells: list[str]) -> bool:
        if len(cells) == width:  # as words between spaces may be by chance
            apart = seen.sheet.separator == " " and seen.is_set_apart(row)
            if numeric:
                return apart and 0 in numeric and seen.is_name(cells[0])
            return (apart or could_name_ends(seen.rows[row + 1])) and not seen.recurs(row)
        if not numeric:
            return not seen.recurs(row)
        if 0 in numeric:
            return _worded(seen, cells[:1]) or _worded(seen, cells)
        return len(cells) == 1 or _worded(seen, over_numbers(cells))

    # Whatever stands above a line of words that has the full width is a title.
    full = next((row for row, cells in enumerate(lines) if len(cells) == width), 0)
    worded = full and not any(map(has_digits, lines[full]))
    start, has_header = full if worded and _worded(seen, over_numbers(lines[full])) else 0, False
    for row in range(start, len(lines)):
        cells, above = lines[row], over_numbers(lines[row])
        if has_header:  # which was a title if this is plainly the header
            if len({*above}) < max(2, len(above) // 2) or not all(map(seen.is_name, above)):
                return row
        elif len(cells) == width and _worded(seen, above):
            ends = (end for later in seen.rows[row + 1 :] for end in later[:2])
            if width <= 3 and has_digits(cells[0]) and not {*cells[:2]}.isdisjoint(ends):
                return row  # an edge between a number and a name
            has_header = True
        elif not is_title(row, cells):
            return row
    return len(lines)


def _is_numeric(seen: Evidence, index: int) -> bool:
    """Labels may mix names with figures, whereas further right a name among them is an error."""
    lower = seen.cells(index, seen.lower)
    if not seen.has_names(lower) or (index > 1 and any(map(has_digits, lower))):
        return True
    return index > 1 and bool(column_marks(seen.cells(index)[1:])) and not seen[index].marks


def _worded(seen: Evidence, cells: list[str]) -> bool:
    words = sum(map(seen.is_name, cells))
    if seen.marks or any(map(has_digits, cells)):
        return 2 * words > sum(map(bool, cells))
    return words > 0  # the others may be names such as NO and NA


def _is_short_header(seen: Evidence, row: int) -> bool:
    """R gives its row names no heading. A title may have as many cells by chance."""
    cells, body, separator = seen.rows[row], seen.below(row + 1), seen.sheet.separator
    if seen.source.row_labels is False or (len(cells) == 1 and not body.quotes_its_labels()):
        return False
    if seen.source.row_labels or all(isinstance(cell, Quoted) for cell in cells):
        return True
    if body[0].holds_names:
        return not body[1].holds_names
    if not body[0].indices or not body[0].distinct or seen.is_set_apart(row):
        return False
    packed = separator != " " and f"{separator} " not in seen.sheet.lines[row]  # unlike prose
    counted = len(body.rows) > 2 and body[0].counts_up
    if packed or counted or is_series(cells) or max(map(len, cells)) == 1:
        return True
    cause = "is skipped as a title, but could be a header above labelled rows"
    seen.doubt(cause, "row-labels", row)
    return False
