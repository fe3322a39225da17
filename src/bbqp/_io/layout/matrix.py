"""The layout of a matrix: which columns hold labels, and what its marks and blanks mean."""

from collections.abc import Sequence
from dataclasses import replace

from bbqp._input.table_check import names
from bbqp._input.table_check.columns import MANY, WIDEST
from bbqp._io.layout.corner import doubt_numbering
from bbqp._io.layout.evidence import Evidence, distinct, indices, is_amount
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import has_digits, number


def label_columns(header: Sequence[str], seen: Evidence) -> int:
    """How many columns stand before the numbers, by their text. The check looks at figures."""
    told = seen.source.row_labels
    count = int(seen.width > 1 and _labels_rows(header, seen) if told is None else told)
    while 0 < count < min(seen.width, WIDEST) - 1:
        keyed = count < len(header) and names.names_an_identifier(header[count])
        if not seen.holds_names(count) and not (keyed and seen.holds_names(count + 1)):
            break
        count += 1
    return count


def _labels_rows(header: Sequence[str], seen: Evidence) -> bool:
    firsts = seen.column(0)
    if (header and not header[0]) or any(map(names.names_a_total, (firsts[0], firsts[-1]))):
        return True
    if seen.holds_names(0):
        if all(map(is_amount, firsts)):
            seen.doubt("the first column is read as labels, but could be numbers", "row-labels")
        return True
    if seen.source.marginals:
        doubt_numbering(seen, firsts[: seen.consecutive], "column", "row-labels")
        return False
    name, figures = header[0] if header else "?", [*filter(has_digits, firsts)]
    whole = indices(figures)
    named = len(header) > 1 and names.names_the_rows(name) > names.names_the_rows(header[1])
    if named and whole and 4 * len(set(whole)) > 3 * len(firsts) > 3 * MANY:
        return True  # among many genes, a few may repeat a number or lack one
    keyed = whole and (names.names_an_identifier(name) or seen.holds_names(1))
    return distinct(firsts) and bool(keyed or seen.is_quoted_alone(0) or names.names_an_index(name))


def meanings(seen: Evidence, values: Sequence[int]) -> dict[str, float]:
    """The marks of the table, and a blank if it is evidently zero."""
    source, words = seen.source, dict(seen.marks)
    cells = {row[k].lower() for row in seen.rows for k in values[: 4 * WIDEST] if k < len(row)}
    if source.blank is not None or ("" not in cells and not words):
        return words
    if any(words.get(cell, number(cell, "." if "," not in cell else ",")) == 0 for cell in cells):
        return words  # the table has its own way to say no
    if words or source.purpose in ("bipartite", "graph"):
        return words | {"": 0}
    if source.purpose == "binary":
        source.doubt(
            "a blank cell is read as missing, but the table has no zero; "
            "say --blank zero or --blank missing"
        )
    return words


def as_characters(sheet: Sheet) -> Sheet | None:
    """Lines such as 0101, which nobody writes to mean numbers, have a cell in each character."""
    length = len(sheet.lines[-1].strip())
    if sheet.source.separator is not None or length < 2:
        return None
    if not all(
        len(line) == length and not line.strip("01") for line in map(str.strip, sheet.lines)
    ):
        return None
    padded = any(line.lstrip().startswith("0") for line in sheet.lines)
    evident = padded or length > 3 or sheet.source.purpose in ("binary", "bipartite")
    return replace(sheet, separator="") if evident else None
