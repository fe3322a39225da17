"""A sample of a sheet's cells, and what can be seen in them. No decision is made here."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from bbqp._input.table_check.columns import MANY, WIDEST, calendar_kind
from bbqp._input.table_check.names import names_a_time
from bbqp._io.text.sheet import Quoted, Sheet, without_trailing_blanks
from bbqp._io.text.spelling import amount, has_digits, is_word, marks_among, number, vertex_number

MOST_HEADINGS = 20  # lines above the data

_SAMPLED_CHARACTERS = 200_000
_LEAST_LINES, _MOST_LINES = 2 * (MOST_HEADINGS + MANY), 1000
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?([ T].*)?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?( .*)?")
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:[\d.]+)?( ?[ap]m)?|\d\d?[- ][a-z]{3}[- ]\d\d(\d\d)?( .*)?")
_NO_FRACTION = re.compile(r"\d{4}.*/.*|.*/\d{4}|0\d.*")  # seasons and months

Rows = list[list[str]]


class Column:
    """What the name and the sampled cells of one column show."""

    def __init__(self, seen: Evidence, index: int) -> None:
        self.index = index
        self.name = seen.header[index] if index < len(seen.header) else ""
        self.cells = cells = seen.cells(index)
        self.distinct = distinct(cells)
        self.marks = column_marks(cells)

        figures = [*filter(has_digits, cells)]
        self.indices = indices(cells)
        self.counts_up = counts_up(cells[: seen.consecutive])
        self.holds_ids = max(self.indices, default=0) > 1  # and not just zeros and ones
        self.has_quantities = bool(figures) and not indices(figures)  # negative or fractional

        # Names and whole numbers may mix, as in the numbers of books. Quantities label no vertex.
        self.has_names = seen.has_names(cells)
        names = sum(map(seen.is_name, cells)) if figures and self.has_names else 0
        self.holds_names = self.has_names and (not figures or names > len(figures))
        is_plain = names + len(figures) == len(cells) and not self.has_quantities
        self.holds_vertices = self.holds_names or is_plain

        is_stamp = calendar_kind(np.array(self.indices, float)) == "times"
        self.holds_times = is_stamp or all(_DATE.fullmatch(c) or _CLOCK.fullmatch(c) for c in cells)
        by_name = is_word(self.name) and not self.holds_names  # figures are what they are called
        self.is_time = names_a_time(self.name) if by_name else self.holds_times


class Evidence:
    """The first lines of a sheet, and others from all over it. Its items are its columns."""

    def __init__(self, sheet: Sheet, rows: Rows, consecutive: int, header: Sequence[str] = ()):
        self.sheet, self.source, self.rows = sheet, sheet.source, rows
        self.consecutive = consecutive  # how many of `rows` are the sheet's first
        self.header = header  # the line above them, once it is known
        self._columns: dict[int, Column] = {}

    @classmethod
    def of(cls, sheet: Sheet) -> Evidence:
        affordable = _SAMPLED_CHARACTERS // (len(sheet.lines[len(sheet) // 2]) + 1)
        half = min(max(affordable, _LEAST_LINES), _MOST_LINES) // 2
        if len(sheet) <= 2 * half:
            return cls(sheet, [*map(sheet.cells, range(len(sheet)))], len(sheet))
        spread = range(len(sheet) - 1, half, -(len(sheet) // half))[::-1]
        return cls(sheet, [*map(sheet.cells, [*range(half), *spread])], half)

    def below(self, count: int, header: Sequence[str] = ()) -> Evidence:
        sheet, consecutive = self.sheet.below(count), self.consecutive - count
        return Evidence(sheet, self.rows[count:], consecutive, header) if count else self

    def doubt(self, cause: str, flag: str, row: int = 0, *, refuse: bool = False) -> None:
        """Note a doubt that a flag or its opposite settles, or `refuse` to go on without one."""
        message = f"{cause}; say --{flag} or --no-{flag}"
        if refuse:
            raise self.sheet.error(message, row)
        self.sheet.doubt(message, row)

    def __getitem__(self, index: int) -> Column:
        if index not in self._columns:
            self._columns[index] = Column(self, index)
        return self._columns[index]

    def columns(self, start: int = 0, stop: int = WIDEST) -> list[Column]:
        return [self[index] for index in range(start, min(self.width, stop))]

    def cells(self, index: int, rows: Rows | None = None) -> list[str]:
        return [row[index] for row in rows or self.rows if index < len(row)]

    @property
    def complete(self) -> bool:
        return len(self.rows) == len(self.sheet)

    @cached_property
    def filled(self) -> Rows:
        return [*map(without_trailing_blanks, self.rows)]

    @cached_property
    def lower(self) -> Rows:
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

    @cached_property
    def marks(self) -> dict[str, float]:
        """The values of x, y, n and their like, if the table is ticked with those."""
        stop = min(self.width, WIDEST)
        for rows in (self.lower, self.rows[1:]):
            cells = {*map(str.lower, set[str]().union(*(row[1:stop] for row in rows)))}
            marks = marks_among({*filter(is_word, cells)})
            one_end = stop < 3 and len(cells) < 2 and self.rows[-1][0].lower() not in marks  # a,x
            if marks and not one_end and not any(map(has_digits, cells - {"0"})):
                return marks
        return {}

    @cached_property
    def has_amounts(self) -> bool:
        """Whether cells such as 1/2 and 5% are numbers. In one row or column they may be labels."""
        below_figures = False
        for line in (row[1:WIDEST] for row in self.rows):
            if (below_figures and any(map(is_amount, line))) or _mixes_amounts(line):
                return True
            below_figures = below_figures or any(has_digits(c) or is_amount(c) for c in line)
        return _mixes_amounts(self.cells(0))

    def is_name(self, cell: str) -> bool:
        if not is_word(cell) or cell.lower() in self.marks or cell in ("+", "-", "."):
            return False
        return not (is_amount(cell) and self.has_amounts)

    def has_names(self, cells: list[str]) -> bool:
        if "NO" in cells and {*cells} <= {"NO", "NA"}:  # Norway and Namibia
            return not any("YES" in row for row in self.rows)
        return any(map(self.is_name, {*cells}))

    def is_symmetric(self) -> bool:
        return self.filled == [[*column] for column in zip(*self.filled, strict=False)]

    def quotes_its_labels(self) -> bool:
        """Whether the first column's figures are quoted, as by R, while the last's are not."""
        bare = not any(isinstance(row[-1], Quoted) for row in self.filled if row)
        return bare and quoted_figures(self.cells(0))

    def numbers(self, start: int = 0) -> set[float]:
        """The figures from one column on."""
        cells = {cell for row in self.rows for cell in row[start:WIDEST]}
        values = (number(cell, "," if "," in cell else ".") for cell in cells)
        return {value for value in values if value is not None and value == value}

    def recurs(self, row: int) -> bool:
        """Whether a name in some line is found further down, as a heading's would not be."""
        names = {cell for cell in self.rows[row][:WIDEST] if is_word(cell)}
        return any(not names.isdisjoint(cells[:WIDEST]) for cells in self.rows[row + 1 :])

    def is_set_apart(self, row: int) -> bool:
        """Whether a blank line follows this one, though not the next."""
        gaps = [b - a > 1 for a, b in pairwise(self.sheet.numbers[row : row + 3].tolist())]
        return gaps in ([True, False], [True])


def column_marks(cells: list[str]) -> dict[str, float]:
    """The values of the marks in one column, such as an edge's. Among ticks, a blank means no."""
    kinds = {*map(str.lower, cells)}
    marks = marks_among(kinds - {""}) if len(kinds) > 1 else {}
    return marks | {"": 0} if marks and all(marks[cell] for cell in kinds - {""}) else marks


def is_amount(cell: str) -> bool:
    if cell.isalnum() or not is_word(cell) or _NO_FRACTION.fullmatch(cell):
        return False
    return any(amount(cell, mark) is not None for mark in ".,")


def _mixes_amounts(cells: list[str]) -> bool:
    """Whether some are amounts that cannot be labels: signed, repeated, or among plain numbers."""
    amounts = [*filter(is_amount, cells)]
    signed = any("-" in cell for cell in amounts)
    return bool(amounts) and (signed or not distinct(amounts) or any(map(has_digits, cells)))


def quoted_figures(cells: Sequence[str]) -> bool:
    return all(isinstance(cell, Quoted) and has_digits(cell) and "," not in cell for cell in cells)


def distinct(cells: Sequence[object]) -> bool:
    return len(set(cells)) == len(cells)


def indices(cells: Sequence[str]) -> list[int]:
    """The cells as ints if all are whole and not negative, and else none of them."""
    found = []
    for cell in cells:
        if (index := vertex_number(cell)) is None or index < 0:
            return []
        found.append(index)
    return found


def increases(cells: Sequence[str]) -> bool:
    return bool(numbers := indices(cells)) and all(a < b for a, b in pairwise(numbers))


def counts_up(cells: Sequence[str]) -> bool:
    return bool(numbers := indices(cells)) and all(a + 1 == b for a, b in pairwise(numbers))


def counts_from_zero(cells: Sequence[str]) -> bool:
    """As pandas numbers the rows and columns that have no names."""
    return counts_up(cells) and cells[0] == "0"
