"""Lists in brackets, as Python, JSON, Mathematica, Julia and MATLAB write them."""

import json
import re

import numpy as np

from bbqp._io.source import FileSource
from bbqp._io.text.lines import TextLines
from bbqp._io.text.sheet import Sheet

_STRING = r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
_START = 2**14  # characters, in which the first bracket comes
_CLOSING = re.compile(r"[\]})][\s)]*")
_COMMENT = re.compile(rf"({_STRING})|(?<!\S)(?:[#%]|//|```).*|\(\*[^*]*+\*\)")
# Perhaps "Q =", and calls or types such as "np.array(" and "Int64".
_OPENING = re.compile(r"\s*+(?:\w++\s*+:?=\s*+)?((?:[A-Za-z][\w.]*+\(\s*+)*+)\w*+(?=[\[{(])")
_KEYWORDS = re.compile(r",\s*+\w++\s*+=")
_INNERMOST = re.compile(rf"""[\[{{(]((?:[^\[\]{{}}()"']++|{_STRING})*+)[\]}})]""")
_CELL = re.compile(rf"{_STRING}|[^\s,]+")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*+)\)")


def bracketed_sheet(source: FileSource, text: str) -> Sheet | None:
    """One line for each inner list, or None if the text is no list of lists."""
    if not _OPENING.match(_COMMENT.sub(r"\1", text[:_START])):
        return None
    text = _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    text = _NUMPY_SCALAR.sub(r"\1", text).rstrip().removesuffix(";")
    if not (opening := _OPENING.match(text)):
        return None
    if opening[1] and (keywords := _KEYWORDS.search(text)):
        text = f"{text[: keywords.start()]})"
    groups = list(_INNERMOST.finditer(text, opening.end()))
    stops = [opening.end(), *(group.end() for group in groups)]
    starts = [*(group.start() for group in groups), len(text)]
    before, *gaps = ("".join(text[a:b].split(" ")) for a, b in zip(stops, starts, strict=True))
    nested, after = bool(before.strip()), "".join(gaps[-1:]).strip("\n\t,")
    regular = bool(groups) and not any(gap.strip("\n\t,;") for gap in gaps[:-1])
    if nested and (not regular or len(before.strip()) > 1 or not _CLOSING.fullmatch(after)):
        if not re.match(r"[\[{]\s*+[\[{(]", text[opening.end() :]):
            return None
        cut_short = "; the file may be cut short" * (not after)
        raise source.error(f"expected one list of lists in brackets, and nothing else{cut_short}")
    if not nested and (
        not regular or after.strip(")") or not all("\n" in gap for gap in gaps[:-1])
    ):
        return None  # labels such as (a),(b)

    lines, numbers, line, counted = [], [], 1, 0
    for group in groups:
        line, counted = line + text.count("\n", counted, group.start()), group.start()
        flat = len(groups) == 1 and not nested  # as [1 2; 3 4]
        for below, part in enumerate(group[1].split("\n") if flat else [group[1]]):
            for row in part.split(";") if flat else [part]:
                if cells := _cells(row):
                    lines.append("\t".join(cells))
                    numbers.append(line + below)
    if not lines:
        raise source.error("holds no data")
    source = source.assuming(header=False, skip=0, decimal=".")
    return Sheet(source, TextLines.of(lines), np.array(numbers), "\t")


def _cells(row: str) -> list[str]:
    if '"' not in row and "'" not in row:
        return row.replace(",", " ").replace("*^", "e").split()
    return [_quoted(cell) if cell[0] in "\"'" else cell for cell in _CELL.findall(row)]


def _quoted(literal: str) -> str:
    try:
        text = json.loads(literal)
    except ValueError:
        text = literal[1:-1].replace("\\'", "'")
    return '"' + " ".join(text.splitlines()).replace('"', '""') + '"'
