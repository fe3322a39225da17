"""Lines that start like a comment, but have the shape of the data: #tag, #OTU ID or % growth."""

from collections import Counter

import numpy as np

from bbqp._input.table_check.columns import WIDEST
from bbqp._input.table_check.names import could_name_ends
from bbqp._io.layout.evidence import Evidence
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import has_digits, is_word

_MARKS = "#%"


def with_marked_lines(sheet: Sheet) -> Sheet:
    """Take back the comments that are a header or data after all."""
    if sheet.source.comments is not None or not sheet.comments:
        return sheet
    marked = {n: sheet.split(line) for n, line in sheet.comments.items() if line[0] in _MARKS}
    marked = {n: cells for n, cells in marked.items() if is_word(cells[0].lstrip(_MARKS).strip())}
    if not sheet:  # every line has a mark
        tags = {n: sheet.comments[n] for n, cells in marked.items() if _is_tag(cells[0])}
        regular = len({*map(len, marked.values())}) == 1 < len(marked)
        return _restored(sheet, tags) if regular else sheet
    if sheet.source.header and _header(sheet, {}):
        marked.pop(sheet.line_number(0) - 1, None)
    data = _data(Evidence.of(sheet), marked) if marked else {}
    return _restored(sheet, _header(sheet, data) | data)


def _restored(sheet: Sheet, lines: dict[int, str]) -> Sheet:
    if not lines:
        return sheet
    numbers, joined = np.append(sheet.numbers, list(lines)), [*sheet.lines, *lines.values()]
    order = np.argsort(numbers)
    return sheet.rewritten((joined[row] for row in order.tolist()), numbers=numbers[order])


def _is_tag(cell: str) -> bool:
    return len(cell) > 1 and cell[0] in _MARKS and cell[1].isalnum()


def _data(seen: Evidence, marked: dict[int, list[str]]) -> dict[int, str]:
    """The lines that fit the data and start with a tag, if anything shows that tags are labels."""
    sheet, like, last = seen.sheet, seen.rows[-1], marked[max(marked)]
    if len(sheet) == 1 and len(last) == seen.width and not any(map(has_digits, like)):
        like = last  # a lone line of names may be the header of lines that all have a mark
    kinds = [*map(has_digits, like[:WIDEST])]
    names = {cell for row in seen.rows for cell in row[:WIDEST] if is_word(cell)}
    items = names if sheet.separator == " " else names.union(*(c for c in marked.values() if c[1:]))

    def fits(cells: list[str]) -> bool:
        if len(cells) == len(like) > 1:
            is_header = not any(kinds) and could_name_ends([cells[0].lstrip("#% "), *cells[1:]])
            return [*map(has_digits, cells[:WIDEST])] == kinds and not is_header
        return not any(kinds) and _is_tag(cells[0]) and cells[0] in items  # a basket

    fitting = [n for n in marked if fits(marked[n]) and not _is_prose(sheet, sheet.comments[n])]
    tags = {n: marked[n] for n in fitting if _is_tag(marked[n][0])}
    mentions, labels = Counter(cells[0] for cells in tags.values()), {*seen[0].cells}
    # A line that was commented out has a label that is found without the mark, or a row's.
    joins = any(
        tag[1:] not in labels and (mentions[tag] > 1 or not names.isdisjoint(others[:1]))
        for tag, *others in tags.values()
    )
    shown = joins or any(map(_is_tag, names)) or "tag" in seen.rows[0][0].lower()
    restored = {n: sheet.comments[n] for n in tags if shown}
    if doubtful := [n for n in fitting if n not in restored]:
        cause = "is skipped as a comment, but has the shape of the data"
        sheet.source.doubt(f"{cause}; say --comments or --no-comments", doubtful[0])
    return restored


def _header(sheet: Sheet, data: dict[int, str]) -> dict[int, str]:
    """NumPy, SNAP and QIIME put the names of the columns in the comment just above the data."""
    number, first = min([sheet.line_number(0), *data]) - 1, sheet.cells(0)
    marked = sheet.comments.get(number, "")
    line, cells = marked.lstrip("#% "), sheet.split(marked)
    names, is_plain = sheet.split(line), sheet.separator != " " and not _is_prose(sheet, line)
    if sheet.source.header is False or len(first) < 2:
        return {}
    # A number sign may name the first column, and figures the others.
    told = cells[:1] == ["#"] or (sheet.source.header and has_digits(first[-1]))
    if told and is_plain and len(cells) == len(first):
        sheet.source = sheet.source.assuming(header=True)
        return {number: marked if cells[0] == "#" else line}
    worded = len(names) == len(first) and all(map(is_word, filter(None, names)))
    over_edges = could_name_ends(names) and not could_name_ends(first)
    over_numbers = is_plain and bool(first[0]) and all(map(has_digits, first[1:WIDEST]))
    return {number: line} if worded and (over_edges or over_numbers) else {}


def _is_prose(sheet: Sheet, line: str) -> bool:
    """Whether a space follows the separator, as it does not in the data."""
    spaced = f"{sheet.separator} "
    return sheet.separator in (",", ";") and spaced in line and spaced not in sheet.lines[-1]
