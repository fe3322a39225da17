"""Whether each line is a list of items, as a basket or the neighbours of a vertex are."""

from collections import Counter
from pathlib import Path

from bbqp._input.table_check.columns import MANY, WIDEST
from bbqp._input.table_check.names import is_series, name_an_edge, names_a_list, names_the_rows
from bbqp._io.layout import list_forms
from bbqp._io.layout.evidence import MOST_HEADINGS, Evidence, counts_from_zero, distinct, increases
from bbqp._io.layout.layout import Layout
from bbqp._io.source import LIST_FORMATS
from bbqp._io.text.spelling import has_digits, is_word, whole_numbers

_CLOSED = 5  # lines, from which on it is no chance if every item also starts a line
_CHANCE = 0.1  # below this, a pattern is taken as evidence


def lists_layout(seen: Evidence, format: str | None) -> Layout | None:
    """`format` is what the user or the file has said, if anything."""
    if format == "array" and (_lengths(seen.rows)[1] or seen[0].holds_names):
        format = None
    if format not in (None, *LIST_FORMATS):
        return None
    worded = (row for row in seen.filled[:MOST_HEADINGS] if sum(map(is_word, row[:99])) > 1)
    if seen.source.columns:
        plain = list_forms.from_chosen_columns(seen, told=bool(format))
    elif not format and any(map(name_an_edge, worded)):
        return None
    elif layout := list_forms.gene_sets(seen, format) or list_forms.counted_lists(seen, format):
        return layout
    else:
        plain = list_forms.after_colons(seen) or list_forms.from_one_cell(seen) or seen
    if plain is None:
        return None
    body = _below_headings(plain)
    if not (format := format or body.source.format or _format(body)):
        return None
    if format != "adjacency" and body.source.format is None and _is_closed(body):
        if format == "baskets" or len(body.rows) >= _CLOSED:
            format = "adjacency"
        elif body[0].counts_up:
            cause = "is read as items, but could be an adjacency list"
            body.sheet.doubt(f"{cause}; say --format fimi or --format adjacency")
    labelled = format == "adjacency" or _has_ids(body, format)
    return Layout(format, body.sheet, body.header, labels=[0] * labelled)


def _loose_lines(seen: Evidence) -> int:
    """How many lines on top have names, and none that is found further down."""
    rows = range(min(MOST_HEADINGS, len(seen.rows) - 1))
    bound = (row for row in rows if not any(map(is_word, seen.rows[row])) or seen.recurs(row))
    return next(bound, len(rows))


def _below_headings(seen: Evidence) -> Evidence:
    """A basket of names may be as short as a title, so a heading needs more to show for it."""
    told, items = seen.source.header, {cell for row in seen.lower for cell in row[:WIDEST] if cell}
    titles = loose = _loose_lines(seen) if seen.source.skip is None else 0
    if not (figures := all(map(has_digits, items))):
        # A title is set apart by a blank line, or is a sentence among words.
        most = max(len(item.split()) for item in items) + 1
        long = [len(seen.rows[row][0].split()) > most for row in range(loose)]
        titles = max((k + 1 for k in range(loose) if long[k] or seen.is_set_apart(k)), default=0)
    if told is False or (figures and (titles or not told)):
        return seen.below(titles)
    rows = range(titles, min(loose + 1, len(seen.rows) - 1))
    row = next((row for row in rows if _names_items(seen, row)), titles if told else None)
    return seen.below(titles) if row is None else seen.below(row + 1, seen.filled[row])


def _names_items(seen: Evidence, row: int) -> bool:
    """Such as "id,items", "Item 1,Item 2" or pandas' ",0,1,2"."""
    cells = seen.filled[row][:WIDEST]
    if not cells or seen.recurs(row):
        return False
    widest = len(seen.filled[row]) >= max(map(len, seen.filled[row:]))
    unlike = not any(is_series([cells[-1], *below[-1:]]) for below in seen.lower if below)
    known = len(cells) > 1 and (names_the_rows(cells[0]) or counts_from_zero(cells))
    return known or names_a_list(cells[-1]) or (widest and unlike and is_series(cells[1:]))


def _format(seen: Evidence) -> str | None:
    rows = seen.filled
    if any("" in row or not row for row in rows) or seen.marks:
        return None
    items = Counter(cell for row in rows for cell in row[1:WIDEST])
    if 2 * sum(count for item, count in items.items() if seen.is_name(item)) > items.total():
        return "baskets" if _lists_names(seen) else None
    if seen.source.row_labels or seen[0].holds_names:
        plain = (whole_numbers(row[1:]) is not None and distinct(row[1:]) for row in rows)
        return "baskets" if _lengths(rows)[1] > 1 and seen[0].distinct and all(plain) else None
    return "fimi" if _lists_numbers(seen) else None


def _lengths(rows: list[list[str]]) -> tuple[int, int]:
    """The usual length of the lines, and how many have another."""
    usual, count = Counter(map(len, rows)).most_common(1)[0]
    return usual, len(rows) - count


def _lists_names(seen: Evidence) -> bool:
    """Unlike pairs of names under a title, or with a bad line, or with further columns."""
    rows, first, told = seen.filled, seen[0], bool(seen.source.row_labels)
    if all(has_digits(row[-1]) for row in rows[len(rows) // 2 :]):
        return False
    usual, odd = _lengths(rows[min(_loose_lines(seen), max(len(rows) - 2, 0)) :])
    odd = _lengths(rows)[1] if odd or told else 0
    lasts = {row[-1] for row in rows if len(row) > 1}
    crossing = any(not lasts.isdisjoint(row[:-1]) for row in rows)
    if odd > 1:
        return usual != 2 or 10 * odd > len(rows) or first.distinct
    if odd:
        labelled = first.distinct and max(map(len, rows)) > 2
        return labelled or (crossing and (usual != 2 or len(rows) < _CLOSED))
    indexed_pairs = usual == 3 and first.indices and first.distinct
    return usual > 2 and not indexed_pairs and all(map(distinct, rows)) and (crossing or told)


def _lists_numbers(seen: Evidence) -> bool:
    """Unlike a matrix or an edge list with one bad line."""
    source, rows = seen.source, seen.filled
    numbered = len(rows) > 2 and seen[0].counts_up
    if any(not whole_numbers(row) or not distinct(row[numbered:]) for row in rows):
        return False
    odd, rising = _lengths(rows)[1], all(map(increases, rows))
    expected = source.purpose in ("binary", "bipartite")
    if not expected and (len(rows) < MANY or not rising):
        return odd > 1 and _is_closed(seen)
    if odd:
        sized = len(rows[0]) == 2 and {*map(len, rows[1:])} == {3}
        return odd > 1 or (rising and len(rows) <= 3 and not sized)
    if seen.width <= 3 or not rising or seen[seen.width - 1].holds_times:
        return False
    # Lines of equal length could be weights, but not a 0/1 table.
    named_so = {".dat", ".fimi"} & set(Path(source.path).suffixes)
    if source.purpose == "binary" or (expected and named_so):
        return True
    cause = "could be weights or lists of items"
    raise seen.sheet.error(f"{cause}; say --format dense or --format fimi")


def _is_closed(seen: Evidence) -> bool:
    """Whether every item also starts a line of its own, as in an adjacency list."""
    if not seen[0].distinct or seen.source.row_labels is not None:
        return False
    items = {cell for row in seen.filled for cell in row[1:]}
    return bool(items) and items <= {seen.sheet.split(line)[0] for line in seen.sheet.lines}


def _has_ids(seen: Evidence, format: str) -> bool:
    """Whether each line starts with its own label."""
    source, first, rows = seen.source, seen[0], seen.filled
    if source.row_labels is not None:
        return source.row_labels
    items = [cell for row in rows for cell in row[1:]]
    apart = first.distinct and {*first.cells}.isdisjoint(items)
    if format == "fimi":
        rising = apart and len(rows) > 3 and increases(first.cells)
        if (rising or (len(rows) > 2 and first.counts_up)) and source.format is None:
            if not all(map(distinct, rows)):
                return True
            seen.doubt("starts with an item, which could be its label", "row-labels")
        return False
    if seen.header and names_the_rows(first.name) and not is_series(seen.header):
        return True
    if items and apart:
        series = first.indices or is_series(first.cells)
        alike = series and not is_series([first.cells[0], items[0]])
        rare = sum(count == 1 for count in Counter(items).values()) / len(items)
        if not alike and rare ** len(rows) > _CHANCE and any(map(is_word, items)):
            seen.doubt("starts with its label, which could be an item", "row-labels")
        return True
    # In baskets, an item that comes first in one comes last in another.
    pairs = source.format is None and (seen.sheet.separator == " " or _lengths(rows)[0] == 2)
    if pairs and {row[-1] for row in rows if row}.isdisjoint(first.cells):
        cause = "is read as a basket, but could be a pair of names that hold the separator"
        seen.sheet.doubt(f"{cause}; say --format baskets, or quote the names")
    return False
