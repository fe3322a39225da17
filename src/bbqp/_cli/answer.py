"""A command's result as a summary, as JSON and as CSV."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bbqp._cli.status import printable
from bbqp._system.atomic import atomic_write

_MOST_SHOWN = 12  # labels on a line of the summary


@dataclass(frozen=True)
class Answer:
    """One result in the three forms in which it can be asked for."""

    summary: dict[str, str]
    record: dict[str, Any]
    table: Iterable[Sequence[object]] = ()  # with its header
    other_tables: dict[str, Iterable[Sequence[object]]] = field(default_factory=dict)  # by option

    def as_text(self) -> str:
        width = max(map(len, self.summary))
        lines = (f"{name:{width}}  {printable(text)}" for name, text in self.summary.items())
        return "\n".join(lines)

    def as_json(self) -> str:
        return json.dumps(self.record, default=lambda array: array.tolist())

    def show(self, *, as_json: bool) -> None:
        print(self.as_json() if as_json else self.as_text(), flush=True)

    def save(self, path: Path) -> None:
        if path.suffix.lower() == ".json":
            with atomic_write(path) as file:
                file.write(f"{self.as_json()}\n".encode())
        else:
            save_table(path, self.table)


def save_table(path: Path, table: Iterable[Sequence[object]]) -> None:
    with atomic_write(path) as file:
        text = io.StringIO()
        csv.writer(text).writerows(map(inert, row) for row in table)
        file.write(text.getvalue().encode())


def listed(labels: Sequence[object], out_of: int) -> str:
    shown = [*map(str, labels[:_MOST_SHOWN]), *["..."] * (len(labels) > _MOST_SHOWN)]
    return f"{len(labels)} of {out_of}{': ' * bool(labels)}{', '.join(shown)}"


def inert(cell: object) -> object:
    """Keep a spreadsheet from running a label as a formula, also where it splits at ; or tabs."""
    return (
        re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", cell) if isinstance(cell, str) else cell
    )
