"""Lists with more on their lines than items: a length, a description, or other columns."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from bbqp._input.table_check.columns import MANY, WIDEST
from bbqp._io.layout import headings
from bbqp._io.layout.evidence import MOST_HEADINGS, Evidence, distinct, increases
from bbqp._io.layout.layout import Layout
from bbqp._io.text.spelling import has_digits, is_word, whole_numbers

_NO_GENE = re.compile(r"(?i)|n/?a|null|none|-|https?://.*")


def gene_sets(seen: Evidence, format: str | None) -> Layout | None:
    """GMT: a set's name, its description and its genes, between tabs."""
    rows, told = seen.filled, format == "gmt"
    if not told and (format or seen.sheet.separator != "\t" or min(map(len, rows)) < 2):
        return None
    if not told and ".gmt" not in Path(seen.source.path).suffixes:
        if any(map(has_digits, notes := seen.column(1))):
            return None
        genes = {cell for row in rows for cell in row[2:WIDEST]}
        plain = not any(" " in gene or not gene for gene in genes) and genes.isdisjoint(notes)
        named, plainly = all(map(is_word, genes)), all(map(_NO_GENE.fullmatch, notes))
        lengths = len({*map(len, rows)}) + named + (named and plainly and seen.width > 3)
        lists = lengths > 2 and all(map(distinct, rows)) and distinct(seen.column(0))
        if not (plain and lists) or seen.source.row_labels is False:
            return None
        if not all(" " in note or _NO_GENE.fullmatch(note) for note in notes):
            if len(rows) > 2 and len({*notes}) in (1, len(rows)) and min(map(len, rows)) > 2:
                cause = "the second cell is read as an item, but could be a GMT description"
                seen.sheet.doubt(f"{cause}; say --format gmt or --format baskets")
            return None
    return Layout("gmt", seen.sheet.below(bool(seen.source.header)), labels=[0], first_item=2)


def counted_lists(seen: Evidence, format: str | None) -> Layout | None:
    """Each line gives its length before its items, perhaps after one or two labels."""
    if format not in (None, "counted"):
        return None
    sizes = whole_numbers(seen.filled[0]) or []
    sized = len(seen.sheet) - 1 in sizes[:2] and sizes[0] != len(sizes) - 1 and len(sizes) < 4
    body = seen.below(int(sized or bool(seen.source.header))) if len(seen.rows) > 1 else seen
    rows = body.filled
    for place in range(3):
        if all(row[place : place + 1] == [str(len(row) - place - 1)] for row in rows):
            items = [row[place + 1 :] for row in rows]
            rising = seen.source.purpose in ("binary", "bipartite") and all(map(increases, items))
            varied = max(map(len, items)) > max(1, min(map(len, items))) or (
                rising and len(items[0]) > 2
            )
            if format or (varied and len(rows) > 2 and all(map(distinct, items))):
                labels = [place - 1] * (place > 0)
                return Layout("counted", body.sheet, labels=labels, first_item=place + 1)
    return Layout("counted", body.sheet, first_item=1) if format else None


def after_colons(seen: Evidence) -> Evidence | None:
    """Lines such as "T1: tea, jam"."""
    sheet, firsts = seen.sheet, [row[0].partition(": ") for row in seen.lower]
    if sheet.separator not in (",", ";") or not all(colon for _, colon, _ in firsts):
        return None
    if not distinct([label for label, _, _ in firsts]) or len({*map(len, seen.rows)}) == 1:
        return None
    lines = (line.replace(": ", sheet.separator, 1) for line in sheet.lines)
    return Evidence.of(sheet.rewritten(lines))


def unnested(seen: Evidence, *, told: bool) -> Evidence | None:
    """Plain baskets from a list in a cell, as in T1,"tea,jam", or from the chosen columns."""
    source, width = seen.source, seen.width
    top = next((k for k, row in enumerate(seen.rows[:MOST_HEADINGS]) if len(row) >= width), 0)
    first = seen.rows[top]
    if source.columns is not None:
        with source.naming():
            chosen = [k for group in source.chosen_columns(first, width)[0] for k in group]
        if len(chosen) > 2 and not told:
            return None
    else:
        if width > 2 and (width > WIDEST or len({*map(len, seen.lower)}) > 1):
            return None
        columns = range(min(width - 1, 1), width)
        listing = [
            k
            for k in columns
            if any(map(is_word, seen.column(k, seen.lower[:MANY]))) and _inner_separator(seen, k)
        ]
        numeric = (all(map(has_digits, seen.column(k, seen.lower))) for k in range(1, width))
        if len(listing) != 1 or sum(numeric) > 2 or (width > 2 and not distinct(seen.column(0))):
            return None
        chosen = sorted({0, *listing})
    inner = _inner_separator(seen, chosen[-1], told=told)
    if not inner and not (told and source.columns is not None):
        return None
    labelled = len(chosen) > 1 and (source.row_labels is not False or source.columns is None)
    if width > 2 and headings.worded_headings(seen)[0]:
        source = source.assuming(header=True)

    def plain(line: str) -> str:
        cells = (row := seen.sheet.split(line)) + [""] * (width - len(row))
        *others, last = (re.sub(r"[\t\"]", " ", cells[k]) for k in chosen)
        return "\t".join([*others, *(_items(last, inner) if inner else [last])])

    source = replace(source, columns=None, row_labels=labelled).assuming(format="baskets")
    sheet = seen.sheet.below(top if width > 2 else 0)
    return Evidence.of(sheet.rewritten(map(plain, sheet.lines), source=source, separator="\t"))


def _inner_separator(seen: Evidence, column: int, *, told: bool = False) -> str | None:
    """What parts the items within a column's cells. Two parts may be one name, as "Smith, J"."""
    cells = seen.column(column)
    for separator in filter("".join(cells).__contains__, ",;|" + " " * told):
        lists = [tuple(_items(cell, separator)) for cell in cells if is_word(cell) or told]
        several = [items for items in lists[len(lists) > 1 :] if len(items) > 1]
        mentions = Counter(item for items in set(lists) for item in items)
        alone = {items[0] for items in lists if len(items) == 1}
        crossing = any(not alone.isdisjoint(items) for items in several)
        if several and told and (separator != " " or crossing or has_digits(several[-1][0])):
            return separator
        lengths = {*map(len, lists[1:])}
        narrow = seen.width < 2 or (seen.width == 2 and distinct(seen.column(0)))
        varied = len(lengths) > 1 or (narrow and lengths != {2})
        usual = 2 * len(several) >= len(cells) - 1 and (narrow or crossing)
        evident = usual or sum(map(alone.issuperset, set(several))) > 1
        if several and separator != " " and max(mentions.values()) > 1 and varied and evident:
            return separator
    return None


def _items(cell: str, separator: str) -> list[str]:
    return [item.strip(" '") for item in cell.strip("[]{}").split(separator)]
