"""Matrix Market files, as the archives write them.

`scipy.io.mmread` allocates what the header claims, reads "1,5" or "1x" as 1 without a word, and
refuses the banners of some archives.
"""

import re
from typing import Any

import numpy as np

from bbqp._input.edges import merged, only_ones
from bbqp._io.contents import Contents
from bbqp._io.source import FileSource
from bbqp._io.text.columns import read_numbers
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import whole_numbers
from bbqp._types import Array

_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")
_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def is_market(text: str) -> bool:
    return bool(re.match(r"(?i)\s*%+ ?matrixmarket", text[:1000]))


def read_market(source: FileSource, text: str) -> Contents:
    plain = FileSource(source.path, decimal=".", separator=" ", purpose=source.purpose)
    sheet = Sheet.parse(plain, text)
    layout, field, mirror = _banner(sheet)
    sizes = whole_numbers(sheet.cells(0)) if sheet.lines else None
    if not sizes or len(sizes) != (2 if layout == "array" else 3):
        line = sheet.line_number(0) if sheet.lines else None
        raise source.error("expected the numbers of rows, columns and, if sparse, entries", line)
    m, n = sizes[:2]
    source.check_size(m, n, line=sheet.line_number(0))
    if mirror and m != n:
        raise sheet.error("a symmetric matrix must be square")
    count = sizes[2] if layout == "coordinate" else n * (n + mirror) // 2 if mirror else m * n
    body = sheet.part(1, None)
    source.check_count(count, len(body), "entries", sheet.line_number(0))
    if layout == "array":
        return Contents(_array(body, m, n, mirror), "Matrix Market file")

    # Network Repository has files with weights under "pattern".
    width = min(max(len(body.cells(0)), 2), 3) if count and field == "pattern" else 3
    rows, cols, weights = read_entries(body, m, n, width)
    if mirror:
        rows, cols, weights = _mirrored(rows, cols, weights, mirror, n)
    values = merged(rows, cols, weights, (m, n))
    return Contents(values, "Matrix Market file", counts=only_ones(weights))


def read_entries(body: Sheet, m: int, n: int, width: int) -> tuple[Array, Array, Array | None]:
    """Lines "row column" or "row column value", counted from 1."""
    table = read_numbers(body, width, range(width)) if len(body) else np.zeros((0, width), np.int64)
    places = table[:, :2]
    wrong = np.flatnonzero(((places < 1) | (places > (m, n)) | (places % 1 != 0)).any(axis=1))
    if len(wrong):
        raise body.error(f"row and column must be whole numbers within {m}×{n}, from 1", wrong[0])
    rows, cols = places.T.astype(np.int64) - 1
    return rows, cols, table[:, 2] if width > 2 else None


def _mirrored(
    rows: Array, cols: Array, weights: Array | None, mirror: int, size: int
) -> tuple[Array, Array, Array | None]:
    """Add the other triangle, but not where the file lists it after all."""
    lacking = rows != cols
    if (rows < cols).any() and (rows > cols).any():
        lacking &= ~np.isin(cols * size + rows, rows * size + cols)
    if weights is not None or mirror < 0:
        weights = np.ones(len(rows), np.int64) if weights is None else weights
        weights = np.append(weights, mirror * weights[lacking])
    return np.append(rows, cols[lacking]), np.append(cols, rows[lacking]), weights


def _array(body: Sheet, m: int, n: int, mirror: int) -> Any:
    """Column by column; of a symmetric matrix, only the lower triangle."""
    entries = read_numbers(body, 1, range(1)).ravel() if len(body) else np.zeros(0, np.int64)
    if not mirror:
        return entries.reshape(n, m).T
    values = np.zeros((n, n), entries.dtype)
    cols, rows = np.triu_indices(n, mirror < 0)
    values[cols, rows], values[rows, cols] = mirror * entries, entries
    return values


def _banner(sheet: Sheet) -> tuple[str, str, int]:
    line, banner = next(iter(sheet.comments.items()), (1, ""))
    match banner.lower().partition("market")[2].split():
        case ["matrix", "array" | "coordinate" as layout, field, *rest] if field in _FIELDS and (
            layout,
            field,
        ) != ("array", "pattern"):
            if (symmetry := rest[0] if rest else "general") in _MIRRORS:
                return layout, field, _MIRRORS[symmetry]
    raise sheet.source.error("expected the banner of a real, integer or pattern matrix", line)
