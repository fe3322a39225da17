"""bbqp's own text form, which holds all of a problem. docs/formats.md describes it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bbqp._input.edges import merged
from bbqp._io.contents import Contents
from bbqp._io.text.columns import read_numbers
from bbqp._io.text.market import read_entries
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import whole_numbers
from bbqp._problem.problem import Problem
from bbqp._types import Array

VERSION = 1
_KEYWORDS = ("shape", "offset", "fill", "c", "d", "Q", "entries")


def native_lines(problem: Problem) -> Iterator[str]:
    yield f"bbqp {VERSION}"
    yield _line("shape", *problem.shape)
    for keyword in ("offset", "fill"):
        if value := getattr(problem, keyword):
            yield _line(keyword, value)
    yield _line("c", *_listed(problem.c))
    yield _line("d", *_listed(problem.d))
    if isinstance(problem.Q, np.ndarray):
        yield "Q"
        yield from (_line(*_listed(row)) for row in problem.Q if len(row))
    else:
        entries = problem.Q.tocoo()
        yield _line("entries", entries.nnz)
        yield from map(_line, entries.row + 1, entries.col + 1, _listed(entries.data))
    yield "end"


def _listed(values: Array) -> list[Any]:
    listed: list[Any] = (values.astype(np.int8) if values.dtype == bool else values).tolist()
    return listed


def _line(*cells: object) -> str:
    return " ".join(map(str, cells))


def is_native(sheet: Sheet) -> bool:
    return bool(sheet.lines and re.fullmatch(r"\s*bbqp\s+[0-9]{1,9}\s*", sheet.lines[0]))


def read_native(sheet: Sheet) -> Contents:
    sheet = replace(sheet, separator=" ")
    sheet.source.check_version(int(sheet.cells(0)[1]), VERSION)
    if sheet.cells(-1) != ["end"]:
        raise sheet.error("the last line is not 'end'; the file is cut short", -1)
    places = _keyword_lines(sheet)
    start = max(places.values())
    m, n = _sizes(sheet, places["shape"], 2)
    sheet.source.check_size(m, n, line=sheet.line_number(places["shape"]))

    def numbers(keyword: str, count: int) -> Array | None:
        if keyword not in places:
            return None
        row = places[keyword]
        sheet.source.check_count(
            count, len(sheet.cells(row)) - 1, "numbers", sheet.line_number(row)
        )
        return read_numbers(sheet.part(row, row + 1), count + 1, range(1, count + 1)).ravel()

    body = sheet.part(start + 1, -1)
    if "Q" in places:
        sheet.source.check_count(m if n else 0, len(body), "rows", sheet.line_number(start))
        Q = read_numbers(body, n, range(n)) if len(body) else np.zeros((m, n), np.int64)
    else:
        (count,) = _sizes(sheet, start, 1)
        sheet.source.check_count(count, len(body), "entries", sheet.line_number(start))
        Q = merged(*read_entries(body, m, n, 3), (m, n))
    offset, fill = (0 if (one := numbers(key, 1)) is None else one.item() for key in _KEYWORDS[1:3])
    return Contents(Q, "bbqp text", c=numbers("c", m), d=numbers("d", n), offset=offset, fill=fill)


def _keyword_lines(sheet: Sheet) -> dict[str, int]:
    places: dict[str, int] = {}
    while not places.keys() & {"Q", "entries"}:
        row = len(places) + 1
        keyword = sheet.cells(row)[0]
        expected = [word for word in _KEYWORDS if word not in places] if places else ["shape"]
        if keyword not in expected:
            raise sheet.error(f"expected {' or '.join(expected)}, found {keyword[:30]!r}", row)
        places[keyword] = row
    return places


def _sizes(sheet: Sheet, row: int, count: int) -> list[int]:
    keyword, *cells = sheet.cells(row)
    sizes = whole_numbers(cells)
    if not sizes or len(sizes) != count:
        raise sheet.error(f"{keyword} must be followed by {count} whole number(s)", row)
    return sizes
