"""A layout in words and as a record, so that the user can check how a file was read."""

from collections.abc import Sequence
from typing import Any

from bbqp._input.options import as_ranges
from bbqp._io.contents import Description
from bbqp._io.layout.layout import Layout
from bbqp._io.source import SEPARATORS


def described(layout: Layout) -> Description:
    record = _record(layout)
    parts = [f"separator {record['separator']}", "header" if layout.header else "no header"]
    if record["first_line"] > 1 + bool(layout.header):
        parts.append(f"data from line {record['first_line']}")
    if layout.ends:
        ends = ("+".join(str(column + 1) for column in end) for end in layout.ends)
        parts.append(f"ends in columns {','.join(ends)}")
    elif layout.labels:
        parts.append(f"labels in column {_listed(layout.labels)}")
    if layout.values and len(layout.values) < layout.width:
        parts.append(f"weights in column{'s' * (len(layout.values) > 1)} {_listed(layout.values)}")
    if record["blank"] == "zero":
        parts.append("blank is 0")
    return Description(", ".join(parts), record)


def _record(layout: Layout) -> dict[str, Any]:
    """For JSON, in the terms of the flags that overrule each part."""
    body, names = layout.body, {separator: name for name, separator in SEPARATORS.items()}
    return {
        "format": layout.format,
        "separator": names.get(body.separator, body.separator),
        "first_line": body.line_number(0),
        "header": bool(layout.header),
        "label_columns": [column + 1 for column in layout.labels],
        "value_columns": _listed(layout.values),
        "blank": "zero" if "" in layout.words or body.source.blank == "zero" else "missing",
    }


def _listed(columns: Sequence[int]) -> str:
    return as_ranges(columns, shortest=3)
