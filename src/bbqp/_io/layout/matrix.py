"""The layout of a matrix: which columns hold labels, and what its marks and blanks mean."""

from collections.abc import Sequence
from dataclasses import replace

from bbqp._input.table_check import names
from bbqp._input.table_check.columns import MANY, WIDEST
from bbqp._io.layout.corner import doubt_numbering
from bbqp._io.layout.evidence import Evidence, indices, is_amount
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import has_digits, number


def label_columns(seen: Evidence) -> int:
    """How many columns stand before the numbers, by their text. The check looks at figures."""
    told = seen.source.row_labels
    count = int(seen.width > 1 and _labels_rows(seen) if told is None else told)
    while 0 < count < min(seen.width, WIDEST) - 1:
        keyed = names.names_an_identifier(seen[count].name) and seen[count + 1].holds_names
        if not seen[count].holds_names and not keyed:
            break
        count += 1
    return count


def _labels_rows(seen: Evidence) -> bool:
    first, cells = seen[0], seen[0].cells
    if (seen.header and not first.name) or any(map(names.names_a_total, (cells[0], cells[-1]))):
        return True
    if first.holds_names:
        if all(map(is_amount, cells)):
            seen.doubt("the first column is read as labels, but could be numbers", "row-labels")
        return True
    if seen.source.marginals:
        doubt_numbering(seen, cells[: seen.consecutive], "column", "row-labels")
        return False
    whole = indices([*filter(has_digits, cells)])
    named = names.names_the_rows(first.name) > names.names_the_rows(seen[1].name)
    if named and 4 * len({*whole}) > 3 * len(cells) > 3 * MANY:
        return True  # among many genes, a few may repeat a number or lack one
    is_index = bool(seen.header) and names.names_an_index(first.name)
    keyed = bool(whole) and (names.names_an_identifier(first.name) or seen[1].holds_names)
    return first.distinct and (is_index or keyed or seen.quotes_its_labels())


def meanings(seen: Evidence, values: Sequence[int]) -> dict[str, float]:
    """The marks of the table, and a blank if it is evidently zero."""
    source, words = seen.source, seen.marks
    cells = {row[k].lower() for row in seen.rows for k in values[: 4 * WIDEST] if k < len(row)}
    if source.blank is not None or ("" not in cells and not words):
        return words
    if any(words.get(cell, number(cell, "," if "," in cell else ".")) == 0 for cell in cells):
        return words  # the table has its own way to say no
    if words or source.purpose in ("bipartite", "graph"):
        return words | {"": 0}
    if source.purpose == "binary":
        cause = "a blank cell is read as missing, but the table has no zero"
        source.question(cause, {"blank": "zero"}, {"blank": "missing"})
    return words


def as_characters(sheet: Sheet) -> Sheet | None:
    """Lines such as 0101, which nobody writes to mean numbers, have a cell in each character."""
    length = len(sheet.lines[-1].strip())
    bits = (len(line) == length and not line.strip("01") for line in map(str.strip, sheet.lines))
    if sheet.source.separator is not None or length < 2 or not all(bits):
        return None
    padded = any(line.lstrip().startswith("0") for line in sheet.lines)
    evident = padded or length > 3 or sheet.source.purpose in ("binary", "bipartite")
    return replace(sheet, separator="") if evident else None
