"""A sheet's columns as labels and as numbers."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from bbqp._input.edges import Ends, numbered
from bbqp._io.source import FileFormatError
from bbqp._io.text import spelling
from bbqp._io.text.coding import Spellings, coded
from bbqp._io.text.sheet import Sheet
from bbqp._system.memory import require_memory
from bbqp._types import Array

_PER_CELL = 16  # bytes, as a float and as an integer
_SHORT = 5  # characters, in which only so many numbers can be spelled
_MOST_DIGITS = 18  # that always fit int64
_LEADING_ZERO = re.compile(r"-?0\d")


def read_numbers(sheet: Sheet, width: int, columns: Sequence[int]) -> Array:
    """Some columns of a sheet whose lines all have `width` cells; int64 if all are whole."""
    return read_columns(sheet, width, (), columns)[1]


def read_columns(
    sheet: Sheet,
    width: int,
    named: Sequence[int],
    numeric: Sequence[int],
    words: Mapping[str, float] | None = None,
    *,
    as_vertices: bool = False,
) -> tuple[list[Ends], Array]:
    """The columns of labels, and those of numbers. Vertices are ints if all are spelled so.

    `words` gives the values of spellings that are no numbers elsewhere, such as marks.
    """
    cells = len(sheet) * (len(named) + len(numeric))
    require_memory(_PER_CELL * cells, f"a table of {cells:,} cells")
    values = _parsed_numbers(sheet, width, numeric)
    if values is not None and list(named) == [0]:  # the lines are known to be regular
        return [numbered([str(sheet.first_cell(row)) for row in range(len(sheet))])], values
    groups = [[column] for column in named] + [list(numeric)] * (values is None)
    tables = coded(sheet, width, groups) if groups else []
    if values is None:
        codes, spellings = tables.pop()
        values = _meanings(sheet, numeric, codes, spellings.texts(), words or {})[codes]
    return [_ends(codes.ravel(), spellings, as_vertices) for codes, spellings in tables], values


def _ends(codes: Array, spellings: Spellings, as_vertices: bool) -> Ends:
    if as_vertices and (numbers := _plain_integers(spellings.padded())) is not None:
        labels, places = numbered(numbers)
        return Ends(labels, places.astype(np.int32).take(codes))
    ends = _labels(codes, spellings.texts())
    return as_numbered(ends) if as_vertices else ends


def _plain_integers(padded: Array) -> Array | None:
    """What `as_numbered` would find, where all labels are digits without a leading zero."""
    if padded[:, _MOST_DIGITS:].any() or not padded[:, 0].all():
        return None
    numbers = np.zeros(len(padded), np.int64)
    for characters in padded.T:
        present, digits = characters > 0, characters - np.uint8(ord("0"))
        if (present & (digits > 9)).any():
            return None
        numbers = np.where(present, 10 * numbers + digits, numbers)
    return None if ((padded[:, 0] == ord("0")) & (padded[:, 1] > 0)).any() else numbers


def _labels(codes: Array, spellings: list[str]) -> Ends:
    """The distinct labels of some coded cells, in the order of their first mention."""
    first = np.full(len(spellings), len(codes), np.int32)
    np.minimum.at(first, codes, np.arange(len(codes), dtype=np.int32))
    order = np.argsort(first)
    labels = [spellings[code] for code in order.tolist()]
    # Two spellings are one label if they differ only in the spaces around them.
    ends = (
        numbered(labels) if len(set(labels)) < len(labels) else Ends(labels, np.arange(len(labels)))
    )
    first[order] = ends.places
    return Ends(ends.labels, first.take(codes))


def as_numbered(ends: Ends) -> Ends:
    """Whole numbers go in their order, and become ints unless that would change one, as 007."""
    if any(spelling.vertex_number(label) is None for label in ends.labels):
        return ends
    numbers = [*map(spelling.vertex_number, ends.labels)]
    padded = any(map(_LEADING_ZERO.match, ends.labels))
    keys = list(zip(numbers, ends.labels if padded else numbers, strict=True))
    place = {key: index for index, key in enumerate(sorted(set(keys)))}
    places = np.array([place[key] for key in keys], np.int64)
    return Ends([label for _, label in place], places[ends.places])


def _usual_mark(sheet: Sheet) -> str:
    return "," if sheet.separator == ";" else "."


def _parsed_numbers(sheet: Sheet, width: int, columns: Sequence[int]) -> Array | None:
    """By NumPy's parser, where they have too many spellings to interpret each.

    Return None unless every cell is an ordinary, exactly representable number.
    """
    rows = [sheet.cells(row) for row in range(len(sheet) - 1, -1, -(len(sheet) // 21 + 1))]
    sample = [cells[column] for cells in rows for column in columns[:99] if column < len(cells)]
    mark = sheet.source.decimal or spelling.decimal_mark(sample, _usual_mark(sheet))[0]
    few = max(map(len, sample), default=0) <= _SHORT or 2 * len(set(sample)) < len(sample)
    if few or mark in (None, sheet.separator) or len(sheet.separator) != 1:
        return None
    if list(columns) != sorted(columns):
        return None

    wanted, trailing = set(columns), len(rows[0]) - width
    runs = groupby("f8" if column in wanted else "U1" for column in range(width))
    fields = [(f"{kind} {k}", kind, (len([*run]),)) for k, (kind, run) in enumerate(runs)]
    record = np.dtype([*fields, ("trailing", "U1", (max(trailing, 0),))])
    values, delimiter = np.empty((len(sheet), len(columns))), sheet.separator.strip(" ") or None
    for part, block in sheet.lines.blocks():
        if mark == ",":  # a point then groups digits, and must not pass for the decimal mark
            block = block.replace(b".", b"'").replace(b",", b".")
        try:
            table = np.loadtxt(
                io.BytesIO(block), record, None, delimiter, quotechar='"', ndmin=1, encoding="utf-8"
            )
        except ValueError:
            return None
        if len(table) != len(values[part]) or (table["trailing"] != "").any():
            return None
        np.concatenate([table[name] for name, kind, _ in fields if kind == "f8"], 1, values[part])
        if not spelling.largest_magnitude(values[part]) < spelling.LARGEST_EXACT:
            return None
    return spelling.as_integers_if_whole(values)


def _meanings(
    sheet: Sheet, columns: Sequence[int], codes: Array, cells: list[str], words: Mapping[str, float]
) -> Array:
    """The value of each spelling."""
    source, faults = sheet.source, {}

    def refusal(faults: dict[int, str]) -> FileFormatError:
        first = int(np.isin(codes, list(faults)).argmax())
        (row, column), code = divmod(first, len(columns)), codes.flat[first]
        shown = cells[code] if len(cells[code]) < 30 else cells[code][:27] + "..."
        # Taking the line for a header helps only if that leaves no such cell.
        line, hint = sheet.line_number(0), "; --row-labels and --columns say where the numbers are"
        if row == 0 and len(codes) > 1 and not np.isin(codes[1:], list(faults)).any():
            skip = f"--skip {line - 1} " * (line > 1)
            hint = f"; if the line names the columns, say {skip}--header"
        cause = faults[code].format(hint)
        return sheet.error(f"{shown!r} in column {columns[column] + 1} {cause}", row)

    mark = source.decimal
    if mark is None:
        mark, example = spelling.decimal_mark(cells, _usual_mark(sheet))
        if mark is None:
            cause = "may hold decimals or thousands; name the mark with --decimal"
            raise refusal({cells.index(example): cause})
    meanings = np.zeros(len(cells))
    for code, cell in enumerate(cells):
        value = words.get(cell.lower(), spelling.amount(cell, mark))
        if value is None and spelling.is_word(cell):
            faults[code] = "is not a number{}"
        elif value is None:
            faults[code] = f"is not a number if {mark!r} is the decimal mark"
        elif math.isnan(value) and source.blank == "zero":
            continue
        elif math.isnan(value) and source.purpose not in ("binary", "signs"):
            cause = "is a missing entry, which only a factorization can have"
            faults[code] = f"{cause}; --blank zero reads it as 0"
        elif math.isinf(value):
            faults[code] = "is not finite"
        elif abs(value) >= spelling.LARGEST_EXACT and cell.lstrip("+-").isdigit():
            faults[code] = "is too large to be exact; integers must be below 2**53"
        else:
            meanings[code] = value
    if faults:
        raise refusal(faults)
    return spelling.as_integers_if_whole(meanings)
