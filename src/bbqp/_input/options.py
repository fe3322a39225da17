"""What the user has said about a table, and the doubts that are left."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, TypeAlias

from bbqp._input.checks import as_choice, mismatch, warn
from bbqp._types import Purpose

TOTALS = ("drop", "keep")

Remedy: TypeAlias = Mapping[str, Any]  # options that settle a doubt


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The options of `bbqp.read` that tables in memory share with files. None says nothing."""

    purpose: Purpose = "matrix"
    format: str | None = None
    row_labels: bool | None = None
    columns: str | Sequence[str | int] | None = None
    totals: str | None = None
    ignore_case: bool | None = None
    zero_edges: bool = False  # whether the data says that an edge of weight 0 is an edge
    # How a remedy is spelled, with {} for its keywords; empty if they cannot be given.
    call: str = "bbqp.read(table, {})"
    doubts: list[str] = field(default_factory=list)  # shared by all copies, for one warning

    def __post_init__(self) -> None:
        if self.totals is not None:
            as_choice("totals", self.totals, TOTALS)
        for name in ("row_labels", "ignore_case"):
            if getattr(self, name) not in (None, True, False):
                raise TypeError(mismatch(name, "True, False or None", getattr(self, name)))
        if not isinstance(self.columns, Sequence | None):
            raise TypeError(mismatch("columns", "names or numbers of columns", self.columns))

    @property
    def keeps_last_row(self) -> bool:
        """Whether the user has vouched for the last row, if it only could be a total."""
        return False

    def advice(self, *remedies: Remedy) -> str:
        if not self.call:
            return "change the table or, to keep it as it is, pass its numbers as an array"
        spelled = (", ".join(f"{k}={value!r}" for k, value in each.items()) for each in remedies)
        return f"use {' or '.join(map(self.call.format, spelled))}"

    def question(self, cause: str, *remedies: Remedy, refuse: bool = False) -> None:
        """Note that another reading fits too, or refuse the table if neither is the likelier."""
        message = f"{cause}; {self.advice(*remedies)}"
        if refuse:
            raise ValueError(message)
        self.doubts.append(message)

    def warn(self, name: str) -> None:
        if self.doubts:
            warn(f"{name}: {'. Also, '.join(self.doubts)}")

    def chosen_columns(self, header: Sequence[str], width: int) -> tuple[list[list[int]], bool]:
        """Those of `columns`, in groups such as 2+3, and whether it has a range such as 3-7."""
        groups, ranged = list[list[int]](), False
        given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        for part in (str(part).strip() for part in given or ()):
            pieces = [part] if part in header else part.split("+")
            found = [_columns_named(piece.strip(), header, width) for piece in pieces]
            joined = [column for columns, _ in found for column in columns]
            groups += [joined] if len(pieces) > 1 else [[column] for column in joined]
            ranged = ranged or (len(pieces) == 1 and found[0][1])
        if len({column for group in groups for column in group}) < sum(map(len, groups)):
            raise ValueError("--columns names a column twice")
        return groups, ranged


def _columns_named(part: str, header: Sequence[str], width: int) -> tuple[Sequence[int], bool]:
    found = re.fullmatch(r"([0-9]{1,9})(-([0-9]{0,9}))?", part)
    if found and 1 <= int(found[1]) <= int(found[3] or width) <= width:
        last = int(found[3] or width) if found[2] else int(found[1])
        return range(int(found[1]) - 1, last), bool(found[2])
    if part not in header:
        raise ValueError(f"has no column {part!r}; --columns takes names, or 1 to {width}")
    return [header.index(part)], False


def as_ranges(columns: Sequence[int], shortest: int = 1) -> str:
    """Columns as the user counts them. With ranges such as 2-2, they are those of a matrix."""
    grouped = groupby(enumerate(columns), lambda pair: pair[1] - pair[0])
    runs = ([column + 1 for _, column in run] for _, run in grouped)
    return ",".join(
        f"{run[0]}-{run[-1]}" if len(run) >= shortest else ",".join(map(str, run)) for run in runs
    )
