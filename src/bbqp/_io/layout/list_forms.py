"""Lists with more on their lines than items: a length, a description, or other columns."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from bbqp._input.table_check.columns import MANY, WIDEST
from bbqp._io.layout.evidence import MOST_HEADINGS, Evidence, distinct, increases
from bbqp._io.layout.headings import below_headings
from bbqp._io.layout.layout import Layout
from bbqp._io.text.spelling import has_digits, is_word, whole_numbers

_NO_GENE = re.compile(r"(?i)|n/?a|null|none|-|https?://.*")


def gene_sets(seen: Evidence, format: str | None) -> Layout | None:
    """GMT: a set's name, its description and its genes, between tabs."""
    tabbed = not format and seen.sheet.separator == "\t" and min(map(len, seen.filled)) > 1
    if format == "gmt" or (tabbed and (".gmt" in Path(seen.source.path).suffixes or _is_gmt(seen))):
        return Layout("gmt", seen.sheet.below(bool(seen.source.header)), labels=[0], first_item=2)
    return None


def _is_gmt(seen: Evidence) -> bool:
    rows, notes = seen.filled, seen.cells(1)
    if any(map(has_digits, notes)) or not seen[0].distinct or seen.source.row_labels is False:
        return False
    genes = {cell for row in rows for cell in row[2:WIDEST]}
    plain = not any(" " in gene or not gene for gene in genes) and genes.isdisjoint(notes)
    named, plainly = all(map(is_word, genes)), all(map(_NO_GENE.fullmatch, notes))
    signs = len({*map(len, rows)}) + named + (named and plainly and seen.width > 3)
    lists = plain and signs > 2 and all(map(distinct, rows))
    described = all(" " in note or _NO_GENE.fullmatch(note) for note in notes)
    regular = len({*notes}) in (1, len(rows)) and min(len(rows), *map(len, rows)) > 2
    if lists and regular and not described:
        cause = "the second cell is read as an item, but could be a GMT description"
        seen.sheet.doubt(f"{cause}; say --format gmt or --format baskets")
    return lists and described


def counted_lists(seen: Evidence, format: str | None) -> Layout | None:
    """Each line gives its length before its items, perhaps after one or two labels."""
    if format not in (None, "counted"):
        return None
    sizes = whole_numbers(seen.filled[0]) or []
    sized = len(seen.sheet) - 1 in sizes[:2] and sizes[0] != len(sizes) - 1 and len(sizes) < 4
    body = seen.below(len(seen.rows) > 1 and (sized or bool(seen.source.header)))
    for place in range(3):
        if all(row[place : place + 1] == [str(len(row) - place - 1)] for row in body.filled):
            items = [row[place + 1 :] for row in body.filled]
            least, most = min(map(len, items)), max(map(len, items))
            rising = seen.source.purpose in ("binary", "bipartite") and all(map(increases, items))
            shown = most > max(least, 1) or (rising and most > 2)
            if format or (shown and len(items) > 2 and all(map(distinct, items))):
                labels = [place - 1] * (place > 0)
                return Layout("counted", body.sheet, labels=labels, first_item=place + 1)
    return Layout("counted", body.sheet, first_item=1) if format else None


def after_colons(seen: Evidence) -> Evidence | None:
    """Plain baskets from lines such as "T1: tea, jam"."""
    sheet, labels = seen.sheet, {row[0].split(": ")[0] for row in seen.lower if ": " in row[0]}
    ragged = sheet.separator in (",", ";") and len({*map(len, seen.rows)}) > 1
    if not ragged or len(labels) < len(seen.lower):
        return None
    lines = (line.replace(": ", sheet.separator, 1) for line in sheet.lines)
    return Evidence.of(sheet.rewritten(lines))


def from_one_cell(seen: Evidence) -> Evidence | None:
    """Plain baskets from a table with one column of lists, as in T1,"tea,jam"."""
    width, lower = seen.width, seen.lower
    if width > 2 and (width > WIDEST or len({*map(len, lower)}) > 1 or not seen[0].distinct):
        return None
    columns = range(min(width - 1, 1), width)
    worded = (k for k in columns if any(map(is_word, seen.cells(k, lower[:MANY]))))
    listing = [(k, inner) for k in worded if (inner := _inner_separator(seen, k))]
    if len(listing) != 1 or sum(all(map(has_digits, seen.cells(k, lower))) for k in columns) > 2:
        return None
    column, inner = listing[0]
    return _as_baskets(seen, sorted({0, column}), inner, labelled=column > 0)


def from_chosen_columns(seen: Evidence, *, told: bool) -> Evidence | None:
    """Plain baskets from the user's columns, if the last holds lists or the format was `told`."""
    with seen.source.naming():
        groups, _ = seen.source.chosen_columns(seen.rows[_first_full(seen)], seen.width)
    chosen = [column for group in groups for column in group]
    inner = _inner_separator(seen, chosen[-1], told=told) if told or len(chosen) <= 2 else ""
    labelled = len(chosen) > 1 and seen.source.row_labels is not False
    return _as_baskets(seen, chosen, inner, labelled=labelled) if inner or told else None


def _first_full(seen: Evidence) -> int:
    return next((k for k, row in enumerate(seen.rows[:MOST_HEADINGS]) if len(row) >= seen.width), 0)


def _as_baskets(seen: Evidence, chosen: list[int], inner: str, *, labelled: bool) -> Evidence:
    source, sheet = replace(seen.source, columns=None, row_labels=labelled), seen.sheet
    if seen.width > 2:  # a table, which may have titles and any header
        source = source.assuming(header=True) if below_headings(seen).header else source
        sheet = sheet.below(_first_full(seen))

    def plain(line: str) -> str:
        cells = (row := sheet.split(line)) + [""] * (seen.width - len(row))
        *others, last = (re.sub(r"[\t\"]", " ", cells[k]) for k in chosen)
        return "\t".join([*others, *(_items(last, inner) if inner else [last])])

    source = source.assuming(format="baskets")
    return Evidence.of(sheet.rewritten(map(plain, sheet.lines), source=source, separator="\t"))


def _inner_separator(seen: Evidence, column: int, *, told: bool = False) -> str:
    """What parts the items within a column's cells, if anything. "Smith, J" may be one name."""
    cells = seen.cells(column)
    for separator in filter("".join(cells).__contains__, ",;|" + " " * told):
        lists = [tuple(_items(cell, separator)) for cell in cells if is_word(cell) or told]
        several = [items for items in lists[len(lists) > 1 :] if len(items) > 1]
        mentions = Counter(item for items in set(lists) for item in items)
        alone = {items[0] for items in lists if len(items) == 1}
        crossing = any(not alone.isdisjoint(items) for items in several)
        if several and told and (separator != " " or crossing or has_digits(several[-1][0])):
            return separator
        lengths = {*map(len, lists[1:])}
        narrow = seen.width < 2 or (seen.width == 2 and seen[0].distinct)
        varied = len(lengths) > 1 or (narrow and lengths != {2})
        usual = 2 * len(several) >= len(cells) - 1 and (narrow or crossing)
        evident = usual or sum(map(alone.issuperset, set(several))) > 1
        if several and separator != " " and max(mentions.values()) > 1 and varied and evident:
            return separator
    return ""


def _items(cell: str, separator: str) -> list[str]:
    return [item.strip(" '") for item in cell.strip("[]{}").split(separator)]
