"""Lines that start like a comment, but have the shape of the data: #tag, #OTU ID or % growth."""

from collections import Counter

import numpy as np

from bbqp._input.table_check.columns import WIDEST
from bbqp._io.layout.evidence import Evidence
from bbqp._io.layout.names import could_name_ends
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import has_digits, is_word

_MARKS = "#%"


def with_marked_lines(sheet: Sheet) -> Sheet:
    """Take back the comments that are a header or data after all."""
    lines = sheet.comments.items() if sheet.source.comments is None else ()
    marked = {number: sheet.split(line) for number, line in lines if line[0] in _MARKS}
    marked = {number: cells for number, cells in marked.items() if _is_label(cells[0])}
    if sheet.lines and sheet.source.header and _header(sheet, {}):
        marked.pop(sheet.line_number(0) - 1, None)
    restored = {}
    if marked and sheet.lines:
        seen = Evidence.of(sheet)
        # A lone line of names may be the header of lines that all have a mark.
        lone = len(sheet) == 1 and not any(map(has_digits, seen.rows[0]))
        like = marked[max(marked)] if lone and len(marked[max(marked)]) == seen.width else None
        restored = _data(seen, marked, like or seen.rows[-1])
    elif marked and len({len(cells) for cells in marked.values()}) == 1 < len(marked):
        restored = {n: sheet.comments[n] for n, cells in marked.items() if _is_tag(cells[0])}
    if sheet.lines and sheet.source.comments is None and sheet.source.header is not False:
        restored = _header(sheet, restored) | restored
    if not restored:
        return sheet
    numbers = np.append(sheet.numbers, list(restored))
    joined, order = [*sheet.lines, *restored.values()], np.argsort(numbers)
    return sheet.rewritten((joined[row] for row in order.tolist()), numbers=numbers[order])


def _is_label(cell: str) -> bool:
    name = cell.lstrip(_MARKS).strip()
    return bool(name) and is_word(name)


def _is_tag(cell: str) -> bool:
    return len(cell) > 1 and cell[0] in _MARKS and cell[1].isalnum()


def _data(seen: Evidence, marked: dict[int, list[str]], like: list[str]) -> dict[int, str]:
    sheet, labels = seen.sheet, set(seen.column(0))
    names = {cell for row in seen.rows for cell in row[:WIDEST] if is_word(cell)}
    listed = names.union(*(cells for cells in marked.values() if cells[1:]))
    all_names = not any(map(has_digits, like))
    kinds = [*map(has_digits, like[:WIDEST])]

    def fits(number: int, cells: list[str]) -> bool:
        if _is_prose(sheet, sheet.comments[number]):
            return False
        if len(cells) == len(like) > 1:
            return [*map(has_digits, cells[:WIDEST])] == kinds
        is_basket = cells[0] in (names if sheet.separator == " " else listed)
        return all_names and _is_tag(cells[0]) and is_basket

    fitting = {number: cells for number, cells in marked.items() if fits(number, cells)}
    mentions = Counter(cells[0] for cells in fitting.values())
    tagged = any(map(_is_tag, names)) or "tag" in seen.rows[0][0].lower()
    restored, doubtful = {}, []
    for number, (label, *others) in fitting.items():
        if all_names and could_name_ends([label.lstrip("#% "), *others]):
            continue
        # A line that was commented out has a label that is found without the mark, or a row's.
        joins = any(cell in names for cell in others[:1]) and label[1:] not in labels
        if _is_tag(label) and (
            tagged or joins or (mentions[label] > 1 and label[1:] not in labels)
        ):
            restored[number] = sheet.comments[number]
        else:
            doubtful.append(number)
    if restored:  # then the others of their kind are labels too
        alike = [number for number in doubtful if _is_tag(fitting[number][0])]
        restored |= {number: sheet.comments[number] for number in alike}
    for number in [number for number in doubtful if number not in restored][:1]:
        sheet.source.doubt(
            "is skipped as a comment, but has the shape of the data; "
            "say --comments or --no-comments",
            number,
        )
    return restored


def _header(sheet: Sheet, data: dict[int, str]) -> dict[int, str]:
    """NumPy, SNAP and QIIME put the names of the columns in the comment just above the data."""
    number = min([sheet.line_number(0), *data]) - 1
    marked, first = sheet.comments.get(number, ""), sheet.cells(0)
    line, cells = marked.lstrip("#% "), sheet.split(marked)
    is_plain = sheet.separator != " " and not _is_prose(sheet, line)
    # A number sign may name the first column, and figures the others.
    told = cells[:1] == ["#"] or (sheet.source.header and has_digits(first[-1]))
    if told and is_plain and len(cells) == len(first) > 1:
        sheet.source = sheet.source.assuming(header=True)
        return {number: marked if cells[0] == "#" else line}
    names = sheet.split(line)
    if len(names) != len(first) or len(names) < 2 or not all(map(is_word, filter(None, names))):
        return {}
    if could_name_ends(names) and not could_name_ends(first):
        return {number: line}
    over_numbers = all(map(has_digits, first[1:WIDEST])) and bool(first[0])
    return {number: line} if over_numbers and is_plain else {}


def _is_prose(sheet: Sheet, line: str) -> bool:
    """Whether a space follows the separator, as it does not in the data."""
    spaced = f"{sheet.separator} "
    return sheet.separator in (",", ";") and spaced in line and spaced not in sheet.lines[-1]
