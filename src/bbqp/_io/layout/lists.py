"""Whether each line is a list of items, as a basket or the neighbours of a vertex are."""

from collections import Counter
from pathlib import Path

from bbqp._input.table_check.columns import MANY, WIDEST
from bbqp._input.table_check.names import is_series, names_the_rows
from bbqp._io.layout import list_forms, names
from bbqp._io.layout.evidence import (
    MOST_HEADINGS,
    Evidence,
    counts_up,
    distinct,
    increases,
    indices,
)
from bbqp._io.layout.layout import Layout
from bbqp._io.source import LIST_FORMATS
from bbqp._io.text.spelling import has_digits, is_word, whole_numbers

_CLOSED = 5  # lines, from which on it is no chance if every item also starts a line
_CHANCE = 0.1  # below this, a pattern is taken as evidence

Rows = list[list[str]]


def lists_layout(seen: Evidence, format: str | None) -> Layout | None:
    """`format` is what the user or the file has said, if anything."""
    if format == "array" and (_odd_lines(seen.rows) or seen.holds_names(0)):
        format = None
    if format not in (None, *LIST_FORMATS):
        return None
    chosen = seen.source.columns is not None
    worded = (row for row in seen.filled[:MOST_HEADINGS] if sum(map(is_word, row[:99])) > 1)
    if not (format or chosen) and any(map(names.name_an_edge, worded)):
        return None
    for form in () if chosen else (list_forms.gene_sets, list_forms.counted_lists):
        if layout := form(seen, format):
            return layout
    plain = None if chosen else list_forms.after_colons(seen)
    plain = plain or list_forms.unnested(seen, told=bool(format) and chosen)
    if chosen and not plain:
        return None
    header, body = _headings(plain or seen)
    if not (format := format or body.source.format or _format(body)):
        return None
    if format != "adjacency" and body.source.format is None and _is_closed(body):
        if format == "baskets" or len(body.rows) >= _CLOSED:
            format = "adjacency"
        elif body.counts_up(0):
            cause = "is read as items, but could be an adjacency list"
            body.sheet.doubt(f"{cause}; say --format fimi or --format adjacency")
    labelled = format == "adjacency" or _has_ids(header, body, format)
    return Layout(format, body.sheet, header, labels=[0] * labelled)


def _loose_lines(seen: Evidence) -> int:
    """How many lines on top have names, and none that is found further down."""
    count, most = 0, min(MOST_HEADINGS, len(seen.rows) - 1)
    while count < most and any(map(is_word, seen.rows[count])) and not seen.recurs(count):
        count += 1
    return count


def _headings(seen: Evidence) -> tuple[list[str], Evidence]:
    """A basket of names may be as short as a title, so a heading needs more to show for it."""
    source, loose = seen.source, _loose_lines(seen)
    figures = all(has_digits(cell) for row in seen.lower for cell in row[:WIDEST] if cell)
    if source.skip is not None:
        loose = titles = 0
    elif figures:
        titles = loose
    else:
        # A title is set apart by a blank line, or is a sentence among words.
        cells = {cell for row in seen.lower for cell in row[:WIDEST]} if loose else ()
        most = max(map(len, map(str.split, cells)), default=0) + 1
        long = [len(seen.rows[row][0].split()) > most for row in range(loose)]
        titles = max((k + 1 for k in range(loose) if long[k] or seen.is_set_apart(k)), default=0)
    if source.header is False or (figures and (titles or not source.header)):
        return [], seen.below(titles)
    rows = range(titles, min(loose + 1, len(seen.rows) - 1))
    row = next((row for row in rows if _names_items(seen, row)), titles if source.header else None)
    return ([], seen.below(titles)) if row is None else (seen.filled[row], seen.below(row + 1))


def _names_items(seen: Evidence, row: int) -> bool:
    """Such as "id,items", "Item 1,Item 2" or pandas' ",0,1,2"."""
    cells = seen.filled[row][:WIDEST]
    if not cells or seen.recurs(row):
        return False
    widest = len(seen.filled[row]) >= max(map(len, seen.filled[row:]))
    unlike = not any(is_series([cells[-1], *below[-1:]]) for below in seen.lower if below)
    numbered = len(cells) > 1 and "0" in cells[:2] and counts_up(cells[not cells[0] :])
    return (widest and unlike and is_series(cells[1:])) or numbered or names.name_lists(cells)


def _format(seen: Evidence) -> str | None:
    rows = seen.filled
    if any("" in row or not row for row in rows) or seen.marks:
        return None
    items = Counter(cell for row in rows for cell in row[1:WIDEST])
    if 2 * sum(count for item, count in items.items() if seen.is_name(item)) > items.total():
        return "baskets" if _lists_names(seen) else None
    if seen.source.row_labels or seen.holds_names(0):
        plain = all(whole_numbers(row[1:]) is not None and distinct(row[1:]) for row in rows)
        return "baskets" if plain and _odd_lines(rows) > 1 and distinct(seen.column(0)) else None
    return "fimi" if _lists_numbers(seen) else None


def _usual_length(rows: Rows) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0]


def _odd_lines(rows: Rows) -> int:
    usual = _usual_length(rows)
    return sum(len(row) != usual for row in rows)


def _lists_names(seen: Evidence) -> bool:
    """Unlike pairs of names under a title, or with a bad line, or with further columns."""
    rows, firsts, told = seen.filled, seen.column(0), bool(seen.source.row_labels)
    if all(has_digits(row[-1]) for row in rows[len(rows) // 2 :]):
        return False
    untitled = rows[min(_loose_lines(seen), max(len(rows) - 2, 0)) :]
    usual, odd = _usual_length(untitled), _odd_lines(rows) * (told or _odd_lines(untitled) > 0)
    lasts = {row[-1] for row in rows if len(row) > 1}
    crossing = any(not lasts.isdisjoint(row[:-1]) for row in rows)
    if odd > 1:
        return usual != 2 or 10 * odd > len(rows) or distinct(firsts)
    if odd:
        labelled = distinct(firsts) and max(map(len, rows)) > 2
        return labelled or (crossing and (usual != 2 or len(rows) < _CLOSED))
    if usual == 3 and indices(firsts) and distinct(firsts):  # pairs with an index
        return False
    return usual > 2 and all(map(distinct, rows)) and (crossing or told)


def _lists_numbers(seen: Evidence) -> bool:
    """Unlike a matrix or an edge list with one bad line."""
    source, rows = seen.source, seen.filled
    numbered = len(rows) > 2 and seen.counts_up(0)
    if any(not whole_numbers(row) or not distinct(row[numbered:]) for row in rows):
        return False
    odd, rising = _odd_lines(rows), all(map(increases, rows))
    expected = source.purpose in ("binary", "bipartite")
    if not expected and (len(rows) < MANY or not rising):
        return odd > 1 and _is_closed(seen)
    if odd:
        sized = len(rows[0]) == 2 and {*map(len, rows[1:])} == {3}
        return odd > 1 or (rising and len(rows) <= 3 and not sized)
    if seen.width <= 3 or not rising or seen.holds_times(seen.width - 1):
        return False
    # Lines of equal length could be weights, but not a 0/1 table.
    named_so = {".dat", ".fimi"} & set(Path(source.path).suffixes)
    if source.purpose == "binary" or (expected and named_so):
        return True
    raise seen.sheet.error(
        "could be weights or lists of items; say --format dense or --format fimi"
    )


def _is_closed(seen: Evidence) -> bool:
    """Whether every item also starts a line of its own, as in an adjacency list."""
    if not distinct(seen.column(0)) or seen.source.row_labels is not None:
        return False
    items = {cell for row in seen.filled for cell in row[1:]}
    return bool(items) and not items.difference(
        seen.sheet.split(line)[0] for line in seen.sheet.lines
    )


def _has_ids(header: list[str], seen: Evidence, format: str) -> bool:
    """Whether each line starts with its own label."""
    if seen.source.row_labels is not None:
        return seen.source.row_labels
    firsts, items = seen.column(0), [cell for row in seen.filled for cell in row[1:]]
    if format == "fimi":
        apart = len(firsts) > 3 and increases(firsts) and {*firsts}.isdisjoint(items)
        if (apart or (len(firsts) > 2 and seen.counts_up(0))) and seen.source.format is None:
            if not all(map(distinct, seen.filled)):
                return True
            seen.doubt("starts with an item, which could be its label", "row-labels")
        return False
    if header and names_the_rows(header[0]) and not is_series(header):
        return True
    if not items or not distinct(firsts) or not {*firsts}.isdisjoint(items):
        _doubt_baskets(seen)
        return False
    alike = (is_series(firsts) or indices(firsts)) and not is_series([firsts[0], items[0]])
    rare = sum(count == 1 for count in Counter(items).values()) / len(items)
    if not alike and rare ** len(firsts) > _CHANCE and any(map(is_word, items)):
        seen.doubt("starts with its label, which could be an item", "row-labels")
    return True


def _doubt_baskets(seen: Evidence) -> None:
    """In baskets, an item that comes first in one comes last in another."""
    apart = {row[-1] for row in seen.filled if row}.isdisjoint(seen.column(0))
    pairs = seen.sheet.separator == " " or _usual_length(seen.filled) == 2
    if apart and pairs and seen.source.format is None:
        seen.sheet.doubt(
            "is read as a basket, but could be a pair of names that hold the separator; "
            "say --format baskets, or quote the names"
        )
