"""The body of a LaTeX table or matrix, with or without its surroundings."""

import re

from bbqp._io.source import FileSource
from bbqp._io.text.sheet import Sheet
from bbqp._io.text.spelling import amount

_START = 2**16  # characters, in which the rows show
_MARKUP = re.compile(
    r"(?m)^.*\\begin\{(?:array|tabular)\}(?:\[\w\])?\{.*?\}|^.*\\begin\{\w+\*?\}|\\end\{.*"
    r"|\\(?:hline|(?:top|mid|bottom)rule|centering)\b|(?<!\\)\\[\[\]]|\$|(?<=\s)%.*"
)
_FRACTION = re.compile(r"\\[td]?frac\{(-?\d+)\}\{(\d+)\}")
_ROW_END = re.compile(r"\\\\(?:\[\w*\])?[ \t]*\n?")


def latex_sheet(source: FileSource, text: str) -> Sheet | None:
    """None unless most lines have an & between their cells, and not within a name."""
    if source.separator not in (None, "&") or "&" not in (start := text[:_START]):
        return None
    lines = [line for line in _plain(start).split("\n") if line.strip() and line[0] not in "#%"]
    rows = [line.split("&") for line in lines if "&" in line]
    if 2 * len(rows) <= len(lines):
        return None
    cells = [cell.strip() for cell in rows[len(rows) // 2][1:]]
    numeric = any(cells) and all(amount(cell, ".") is not None for cell in cells)
    if not numeric and not re.search(r"(?m)\\\\[ \t]*$", start):
        return None
    return Sheet.parse(source.assuming(separator="&"), _plain(text))


def _plain(text: str) -> str:
    return _ROW_END.sub("\n", _FRACTION.sub(r"\1/\2", _MARKUP.sub("", text)))
