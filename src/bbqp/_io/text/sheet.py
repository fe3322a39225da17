"""Text as lines of cells, without its blank lines and quirks of separation."""

import functools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np

from bbqp._io.source import FileFormatError, FileSource
from bbqp._io.text.lines import TextLines
from bbqp._io.text.separators import choose_separator
from bbqp._io.text.spelling import has_digits, is_word
from bbqp._types import Array

_FEW_LINES = 20  # of one quoted cell, or of titles
_WIDEST_MARGIN = 26
# Spreadsheet errors like #DIV/0! and labels like #7 or "#tag" are cells.
_MARKED = re.compile(r'\s*+(?:%|//|```|"[#%] |#(?!N/A\b|[A-Z/0]++[!?]|\d++[,;\t]))')
_BLANK = re.compile(r'[\s,;|"]*+|[ |:+]*+[-=]{3}[-=|:+ ]*+')  # or a rule under a header
_IS_ALPHANUMERIC = np.array([code < 128 and chr(code).isalnum() for code in range(256)])
_COMMENT_AFTER_DATA = re.compile(r"\s#(?:\s|$)")
_OPEN_QUOTE = re.compile(r'(?:^|[\s,;|])"(?:[^"]|"")*+$')


class Quoted(str):
    """A cell that stood between quotation marks."""

    __slots__ = ()


@dataclass
class Sheet:
    """The lines of a text file that hold cells."""

    source: FileSource
    lines: TextLines
    numbers: Array  # of those lines in the file
    separator: str  # as in `SEPARATORS`
    comments: dict[int, str] = field(default_factory=dict)  # the lines with a mark, by number

    @classmethod
    def parse(cls, source: FileSource, text: str) -> Self:
        lines = TextLines.split(text)
        kept, comments = np.ones(len(lines), bool), {}
        kept[: source.skip or 0] = False
        for row in _unusual_rows(lines).tolist():
            if not kept[row] or _BLANK.fullmatch(line := lines[row]):
                kept[row] = False
            elif source.comments is not False and _MARKED.match(line):
                kept[row], comments[row + 1] = False, line
        _join_quoted(lines, kept)
        numbers = np.arange(1, len(lines) + 1, dtype=lines.stops.dtype)
        rows = slice(None) if kept.all() else kept
        sheet = cls(source, lines.chosen(rows), numbers[rows], " ", comments)
        if sheet and (hint := re.fullmatch(r'"?sep=([,;|\t])"?', sheet.lines[0])):  # Excel's
            sheet = replace(sheet.below(1), source=source.assuming(separator=hint[1]))
        if not sheet and not comments:
            raise source.error("holds no data")
        if (separator := sheet.source.separator) is None:
            shown = sheet.lines or TextLines.of(
                comments.values()
            )  # which may be labels such as #tag
            separator = choose_separator(shown, source.decimal)
        sheet.separator = separator
        if sheet and source.comments is not False:
            sheet._drop_comments_after_data()
        if len(sheet) > 1 and separator in ("\t", ",", ";", "|") and source.columns is None:
            sheet._drop_margin()
        if sheet and sheet.source.separator is None and sheet._has_blocks():
            return sheet.rewritten((line.replace("|", " ") for line in sheet.lines), separator=" ")
        return sheet

    def _drop_comments_after_data(self) -> None:
        """Unless a cell would go that other lines have, as with "Team # 1" or "# of items"."""
        lines, separator = self.lines, self.separator
        usual = lines[-1].count(separator) if separator != " " else -1
        for row in lines.holding("#").tolist():
            if '"' not in (line := lines[row]) and (found := _COMMENT_AFTER_DATA.search(line)):
                data = line[: found.start()].rstrip()
                if not data.count(separator) < line.count(separator) == usual:
                    lines.stops[row] = lines.starts[row] + len(data.encode())

    def _has_blocks(self) -> bool:
        """Whether bars only divide a matrix into blocks, within which spaces part the numbers."""
        cells = [*filter(None, self.split(self.lines[-1]))] if self.separator == "|" else []
        blocks = [cell.split() for cell in cells[len(cells) > 2 :] if is_word(cell)]
        plain = all(has_digits(number) for block in blocks for number in block)
        return plain and len(blocks) > 1 and not self.source.marginals

    def _drop_margin(self) -> None:
        """A table may start in any column of a spreadsheet, and in Markdown with a bar."""
        lines, separator = self.lines, self.separator
        top = range(min(_FEW_LINES, len(self) - 2))
        titles = [row for row in top if separator not in lines[row].rstrip(separator)]
        for _ in range(_WIDEST_MARGIN):
            if not lines[-1].startswith(separator):
                break
            indented = lines.bytes_at(lines.starts) == ord(separator)
            if not np.delete(indented, titles).all():
                break
            lines.starts[indented] += 1

    def without_repeated_top(self, count: int | None = None) -> Self:
        """Without later copies of the top lines: by default, to the first as wide as the last."""
        top, width, kept = (
            list[list[str]](),
            len(without_trailing_blanks(self.split(self.lines[-1]))),
            None,
        )
        while len(top) < min(_FEW_LINES if count is None else count, len(self) - 1):
            top.append(self.split(self.lines[len(top)]))
            if count is None and len(without_trailing_blanks(top[-1])) >= width:
                break
        for row, cells in enumerate(top if self.source.header is not False else ()):
            worded = self.source.header or not cells[0] or any(map(is_word, cells[:_FEW_LINES]))
            if worded and len(copies := self.lines.copies_of(row)):
                kept = np.ones(len(self), bool) if kept is None else kept
                kept[copies] = False
        if kept is None:
            return self
        return replace(self, lines=self.lines.chosen(kept), numbers=self.numbers[kept])

    def rewritten(self, lines: Iterable[str], **changes: Any) -> Self:
        """The sheet with other text on each of its lines."""
        return replace(self, lines=TextLines.of(lines), **changes)

    def __len__(self) -> int:
        return len(self.lines)

    def line_number(self, row: int) -> int:
        return int(self.numbers[row])

    def error(self, cause: str, row: int = 0) -> FileFormatError:
        return self.source.error(cause, self.line_number(row))

    def doubt(self, cause: str, row: int = 0) -> None:
        self.source.doubt(cause, self.line_number(row))

    def part(self, start: int, stop: int | None) -> Self:
        return replace(
            self, lines=self.lines.chosen(slice(start, stop)), numbers=self.numbers[start:stop]
        )

    def below(self, count: int) -> Self:
        if count >= len(self):
            raise self.error("no data follows", -1)
        return self.part(count, None) if count else self

    def split(self, line: str) -> list[str]:
        if not self.separator:
            return list(line.strip())
        if '"' in line:
            found = _cell(self.separator).finditer(self.separator + line)
            return [
                bare.strip() if text is None else Quoted(text.replace('""', '"').strip())
                for text, bare in map(re.Match.groups, found)
            ]
        if self.separator == " ":
            return line.split()
        return [cell.strip() for cell in line.split(self.separator)]

    def cells(self, row: int) -> list[str]:
        line = self.lines[row]
        if line.count('"') % 2 and _OPEN_QUOTE.search(line):
            raise self.error("a quotation mark is not closed", row)
        return self.split(line)

    def first_cell(self, row: int) -> str:
        """`cells(row)[0]`, without splitting all of a long line."""
        found = _cell(self.separator).search(self.separator + self.lines[row])
        return self.split(found[0].removeprefix(self.separator))[0] if found else ""

    def filled(self, row: int) -> list[str]:
        return without_trailing_blanks(self.cells(row))

    def rows(self, width: int, start: int, stop: int) -> Iterator[list[str]]:
        """Yield the cells of some lines, and refuse a line that has more or fewer."""
        for row in range(start, min(stop, len(self))):
            found = self.cells(row)
            if len(found) < width or any(found[width:]):
                count = len(found if len(found) < width else self.filled(row))
                hint = "; if the lines are lists of items, say --format baskets"
                if count < width and row == len(self) - 1:
                    hint = "; the file may be cut short"
                raise self.error(f"expected {width} cells, found {count}{hint}", row)
            yield found[:width]


def without_trailing_blanks(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


@functools.cache
def _cell(separator: str) -> re.Pattern[str]:
    """A separator and a quoted or a bare cell, as two groups."""
    quoted = r'"((?:[^"]|"")*+)"'
    if separator == " ":
        return re.compile(rf"{quoted}(?!\S)|(\S+)")
    between = re.escape(separator)
    return re.compile(rf"{between}(?: *+{quoted} *+|(.*?))(?={between}|$)")


def _unusual_rows(lines: TextLines) -> Array:
    """All that may be blank or have a comment's mark, and few others."""
    rows = np.flatnonzero(~_IS_ALPHANUMERIC.take(lines.bytes_at(lines.starts)))
    others = lines.chosen(rows)
    second, last = (lines.bytes_at(places) for places in (others.starts + 1, others.stops - 1))
    unusual = ~(_IS_ALPHANUMERIC[second] | _IS_ALPHANUMERIC[last]) | (others.starts == others.stops)
    for mark in "#%/`" if not unusual.all() else "":
        unusual[others.holding(mark)] = True
    chosen: Array = rows[unusual]
    return chosen


def _join_quoted(lines: TextLines, kept: Array) -> None:
    """A spreadsheet's cell may hold line breaks."""
    odd = lines.holding('"', odd=True).tolist()
    for row, end in pairwise(odd):
        if kept[row] and end < row + _FEW_LINES and _OPEN_QUOTE.search(lines[row]):
            lines.stops[row], kept[row + 1 : end + 1] = lines.stops[end], False
