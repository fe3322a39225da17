"""A sample of a sheet's cells, and what can be seen in them. No decision is made here."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from bbqp._input.table_check.columns import MANY, WIDEST
from bbqp._io.source import FileFormatError, FileSource
from bbqp._io.text import spelling
from bbqp._io.text.sheet import Quoted, Sheet, without_trailing_blanks
from bbqp._io.text.spelling import has_digits, is_word

MOST_HEADINGS = 20  # lines above the data

_SAMPLED_CHARACTERS = 200_000
_LEAST_LINES, _MOST_LINES = 2 * (MOST_HEADINGS + MANY), 1000
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?([ T].*)?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?( .*)?")
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:[\d.]+)?( ?[ap]m)?|\d\d?[- ][a-z]{3}[- ]\d\d(\d\d)?( .*)?")
_NO_FRACTION = re.compile(r"\d{4}.*/.*|.*/\d{4}|0\d.*")  # seasons and months


@dataclass(frozen=True)
class Evidence:
    """The first lines of a sheet, and others from all over it."""

    sheet: Sheet
    rows: list[list[str]]
    consecutive: int  # how many of `rows` are the sheet's first
    headed: bool = False  # whether lines above these have been set aside

    @classmethod
    def of(cls, sheet: Sheet) -> Evidence:
        affordable = _SAMPLED_CHARACTERS // (len(sheet.lines[len(sheet) // 2]) + 1)
        half = min(max(affordable, _LEAST_LINES), _MOST_LINES) // 2
        if len(sheet) <= 2 * half:
            return cls(sheet, [*map(sheet.cells, range(len(sheet)))], len(sheet))
        spread = range(len(sheet) - 1, half, -(len(sheet) // half))[::-1]
        return cls(sheet, [*map(sheet.cells, [*range(half), *spread])], half)

    def below(self, count: int) -> Evidence:
        if not count:
            return self
        return Evidence(self.sheet.below(count), self.rows[count:], self.consecutive - count, True)

    @property
    def source(self) -> FileSource:
        return self.sheet.source

    def doubt(self, cause: str, flag: str, row: int = 0) -> None:
        """Note a doubt that a flag or its opposite settles."""
        self.sheet.doubt(f"{cause}; say --{flag} or --no-{flag}", row)

    def refusal(self, cause: str, flag: str) -> FileFormatError:
        return self.sheet.error(f"{cause}; say --{flag} or --no-{flag}")

    @property
    def complete(self) -> bool:
        return len(self.rows) == len(self.sheet)

    @cached_property
    def filled(self) -> list[list[str]]:
        return [*map(without_trailing_blanks, self.rows)]

    @cached_property
    def lower(self) -> list[list[str]]:
        """Lines that are surely data, as titles and headers stand on top."""
        return self.rows[min((len(self.rows) + 1) // 2, len(self.rows) - 1, MOST_HEADINGS) :]

    @cached_property
    def width(self) -> int:
        """The usual number of cells, not counting separators that trail every line."""
        widths = [*map(len, self.rows[::-1])]
        below, overall = Counter(widths[: (len(widths) + 1) // 2]), Counter(widths)
        usual = max(below, key=lambda width: (below[width], overall[width]))
        widest = max(len(row) for row in self.filled if len(row) <= usual)
        sheet, separator = self.sheet, self.sheet.separator
        for row, line in enumerate(sheet.lines if widest < usual and not self.complete else ()):
            if widest < usual and line.rstrip(f"{separator} ").count(separator) >= widest:
                widest = max(widest, len(sheet.filled(row)))
        return min(widest, usual) or usual

    def column(self, index: int, rows: list[list[str]] | None = None) -> list[str]:
        return [row[index] for row in rows or self.rows if index < len(row)]

    def pairs(self, ends: tuple[int, int]) -> list[tuple[str, str]]:
        return [(row[ends[0]], row[ends[1]]) for row in self.rows if max(ends) < len(row)]

    def is_symmetric(self) -> bool:
        return self.filled == [[*column] for column in zip(*self.filled, strict=False)]

    @cached_property
    def marks(self) -> dict[str, float]:
        """The values of x, y, n and their like, if the table is ticked with those."""
        stop = min(self.width, WIDEST)
        for rows in (self.lower, self.rows[1:]):
            cells = {*map(str.lower, set[str]().union(*(row[1:stop] for row in rows)))}
            marks = spelling.marks_among({cell for cell in cells if is_word(cell)})
            is_table = (
                self.width > 2 or len(cells) > 1 or self.rows[-1][0].lower() in marks
            )  # unlike a,x
            if marks and is_table and not any(has_digits(cell) and cell != "0" for cell in cells):
                return marks
        return {}

    def marks_in(self, index: int, rows: list[list[str]] | None = None) -> dict[str, float]:
        """The same for one column, such as an edge's. Among ticks alone, a blank means no."""
        cells = {cell.lower() for cell in self.column(index, rows)}
        marks = spelling.marks_among(cells - {""}) if len(cells) > 1 else {}
        return marks | {"": 0} if marks and all(marks[cell] for cell in cells - {""}) else marks

    @cached_property
    def has_amounts(self) -> bool:
        """Whether cells such as 1/2 and 5% are numbers. In one row or column they may be labels."""
        firsts = [row[0] for row in self.rows if row]
        if _mixes_amounts(firsts):
            return True
        above = False
        for row in self.rows:
            if (above and any(map(is_amount, row[1:WIDEST]))) or _mixes_amounts(row[1:WIDEST]):
                return True
            above = above or any(has_digits(cell) or is_amount(cell) for cell in row[1:WIDEST])
        return False

    def is_name(self, cell: str) -> bool:
        if not is_word(cell) or cell.lower() in self.marks or cell in ("+", "-", "."):
            return False
        return not (is_amount(cell) and self.has_amounts)

    def has_names(self, index: int, rows: list[list[str]] | None = None) -> bool:
        cells = {*self.column(index, rows)}
        if "NO" in cells and cells <= {"NO", "NA"}:  # Norway and Namibia
            return not any("YES" in row for row in self.rows)
        return any(map(self.is_name, cells))

    def holds_names(self, index: int) -> bool:
        """Whether a column has more names than figures."""
        cells = self.column(index)
        figures = sum(map(has_digits, cells))
        return self.has_names(index) and (not figures or sum(map(self.is_name, cells)) > figures)

    def has_quantities(self, index: int) -> bool:
        """Negative or fractional numbers, which label no vertex."""
        return indices([*filter(has_digits, self.column(index))]) is None

    def holds_vertices(self, index: int) -> bool:
        """Names, or whole numbers that are not negative, or both, as the numbers of books are."""
        cells = self.column(index)
        plain = all(has_digits(cell) or self.is_name(cell) for cell in cells)
        return self.holds_names(index) or (plain and not self.has_quantities(index))

    def holds_ids(self, index: int) -> bool:
        """Whole numbers that are not negative, and not just zeros and ones."""
        return max(indices(self.column(index)) or [0]) > 1

    def holds_times(self, index: int) -> bool:
        """Dates, times of day, or seconds or milliseconds since 1970."""
        cells = self.column(index)
        if (stamps := indices(cells)) is None:
            return all(_DATE.fullmatch(cell) or _CLOCK.fullmatch(cell) for cell in cells)
        return any(all(3e8 < stamp / unit < 2.5e9 for stamp in stamps) for unit in (1, 1000))

    def is_quoted_alone(self, index: int) -> bool:
        """Whether a column's figures are quoted, as R quotes names, while the last's are not."""
        bare = not any(isinstance(row[-1], Quoted) for row in self.filled if row)
        return bare and all(map(is_quoted_figure, self.column(index)))

    def counts_up(self, index: int) -> bool:
        return counts_up(self.column(index, self.rows[: self.consecutive]))

    def numbers(self, start: int = 0) -> list[float]:
        """The figures from one column on."""
        cells = {cell for row in self.rows for cell in row[start:WIDEST] if not is_word(cell)}
        values = (spelling.number(cell, "," if "," in cell else ".") for cell in cells)
        return [value for value in values if value is not None and value == value]

    def recurs(self, row: int) -> bool:
        """Whether a name in some line is found further down, as a heading's would not be."""
        names = {cell for cell in self.rows[row][:WIDEST] if is_word(cell)}
        return any(not names.isdisjoint(cells[:WIDEST]) for cells in self.rows[row + 1 :])

    def is_set_apart(self, row: int) -> bool:
        """Whether a blank line follows this one, though not the next."""
        gaps = [b - a > 1 for a, b in pairwise(self.sheet.numbers[row : row + 3].tolist())]
        return gaps in ([True, False], [True])


def is_amount(cell: str) -> bool:
    if cell.isalnum() or not is_word(cell) or _NO_FRACTION.fullmatch(cell):
        return False
    return any(spelling.amount(cell, mark) is not None for mark in ".,")


def _mixes_amounts(cells: list[str]) -> bool:
    """Whether some are amounts that cannot be labels: signed, repeated, or among plain numbers."""
    amounts = [cell for cell in cells if is_amount(cell)]
    signed = any("-" in cell for cell in amounts)
    return bool(amounts) and (signed or not distinct(amounts) or any(map(has_digits, cells)))


def is_quoted_figure(cell: str) -> bool:
    return isinstance(cell, Quoted) and has_digits(cell) and "," not in cell


def distinct(cells: Sequence[object]) -> bool:
    return len(set(cells)) == len(cells)


def indices(cells: Sequence[str]) -> list[int] | None:
    """The cells as ints, if all are whole and not negative."""
    numbers = []
    for cell in cells:
        if (number := spelling.vertex_number(cell)) is None or number < 0:
            return None
        numbers.append(number)
    return numbers


def increases(cells: Sequence[str]) -> bool:
    numbers = indices(cells)
    return bool(numbers) and all(a < b for a, b in pairwise(numbers or ()))


def counts_up(cells: Sequence[str]) -> bool:
    numbers = indices(cells)
    return bool(numbers) and all(a + 1 == b for a, b in pairwise(numbers or ()))
