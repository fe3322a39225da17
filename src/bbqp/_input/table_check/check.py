"""The rules in their order. What is clear is put right, the rest is questioned, and a flag wins."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bbqp._input.labels import Labelled, Labels, as_text, folded
from bbqp._input.options import TableOptions, as_ranges
from bbqp._input.table_check.columns import NUMBERING, Oddity, odd_columns
from bbqp._input.table_check.totals import total_lines

_COUPLINGS = 12  # on one side of the diagonal, from which on that is no chance


def checked_matrix(
    table: Labelled,
    said: TableOptions,
    places: Sequence[int],
    first_column: Callable[[], Labels] | None,
    *,
    strict: bool = False,
) -> tuple[Labelled, list[int]]:
    """The table without what is no data, and those of its columns' `places` that are left.

    `first_column` gives that column as labels, if the rows have none yet. A `strict` check refuses
    a numbering there, as a file cannot say whether it has an index.
    """
    rows, cols = totals_of(table, said)
    odd = _odd_columns(table, said, rows, cols)
    if 0 in odd and first_column and (said.row_labels is False or odd[0].faint > strict):
        del odd[0]
    data, doubtful = np.delete(places, list(odd)).tolist(), [k for k in odd if not odd[k].clear]
    for k in doubtful[:1]:
        line = _line("column", table.col_labels, k, leads=first_column is not None)
        cause = f"{line} is read as data, but could be {odd[k].kind}"
        if first_column and doubtful == [0]:
            refuse = strict and odd[0].kind == NUMBERING
            said.question(cause, {"row_labels": True}, {"row_labels": False}, refuse=refuse)
        else:
            said.question(cause, {"columns": as_ranges(data)}, {"columns": as_ranges(places)})
    if odd and not rows and not cols:  # such columns hide a total
        rows, hidden = totals_of(table.without([], odd), said)
        cols = [places.index(data[k]) for k in hidden]
    if first_column and 0 in odd and odd[0].clear:
        table = replace(table, row_labels=first_column())
    dropping = said.totals == "drop"
    dropped = {*cols * dropping, *odd} - {*doubtful}
    table = table.without(rows * dropping, dropped)
    question_case(said, table.row_labels, table.col_labels)
    table = table.in_one_case() if said.ignore_case else table
    _question_triangle(table, said)
    return table, [place for k, place in enumerate(places) if k not in dropped]


def _odd_columns(
    table: Labelled, said: TableOptions, rows: list[int], cols: list[int]
) -> dict[int, Oddity]:
    """Those of the table without its totals, unless the user has chosen the columns."""
    if said.columns:
        return {}
    inner, kept = table.without(rows, cols), np.delete(np.arange(table.shape[1]), cols).tolist()
    header = [*map(as_text, inner.col_labels)]
    labelled = not isinstance(table.row_labels, range)
    odd = odd_columns(inner.weights, header * any(header), said.purpose, labelled=labelled)
    return {kept[k]: oddity for k, oddity in odd.items()}


def _line(what: str, labels: Labels, k: int, *, leads: bool = True) -> str:
    """A row or column in words. Unless the first `leads`, a column of labels stands before it."""
    name, place = as_text(labels[k]), {0: "first" * leads, len(labels) - 1: "last"}.get(k)
    if place:
        return f"the {place} {what}" + f", {name!r}," * bool(name)
    return f"the {what} {name!r}" if name else f"{what} {k + 1} of the numbers"


def totals_of(table: Labelled, said: TableOptions) -> tuple[list[int], list[int]]:
    def found(what: str, lines: Any, labels: Labels, across: Labels, kept: object) -> list[int]:
        totals = total_lines(lines, labels, across)
        if kept and not said.totals and totals.get(len(labels) - 1) is False:
            del totals[len(labels) - 1]
        for k in sorted(totals, key=totals.__getitem__)[-1:] if not said.totals else ():
            cause = "only sums the others" if totals[k] else "is read as data, but could be a total"
            remedies = {"totals": "drop"}, {"totals": "keep"}
            line = _line(what, labels, k, leads=what == "row" or isinstance(across, range))
            said.question(f"{line} {cause}", *remedies, refuse=totals[k])
        return list(totals)

    # The flags that say where a matrix lies keep its last row and column, unless that is clear.
    rows, cols = table.row_labels, table.col_labels
    return (
        found("row", table.weights, rows, cols, said.keeps_last_row),
        found("column", table.weights.T, cols, rows, said.columns),
    )


def question_case(said: TableOptions, *sides: Labels) -> None:
    """Labels such as "Cocoa" and "cocoa". Single letters, as in a and A, are meant to differ."""
    for labels in sides if said.ignore_case is None else ():
        first: dict[str, str] = {}
        for label, key in zip(labels, folded(labels) or (), strict=False):
            if isinstance(key, str) and first.setdefault(key, label) != label and len(key) > 1:
                cause = f"{first[key]!r} and {label!r} differ only in case, but are kept apart"
                said.question(cause, {"ignore_case": True}, {"ignore_case": False})
                return


def _question_triangle(table: Labelled, said: TableOptions) -> None:
    """A QUBO has one set of variables, so as rows against columns it is another problem."""
    Q, (m, n) = table.weights, table.shape
    if said.format or said.purpose not in ("matrix", "spins") or not 2 < m == n:
        return
    if not isinstance(Q, np.ndarray) or not table.could_be_one_set():
        return
    for upper in (Q, Q.T):
        if not any(upper[k, :k].any() for k in range(n)):
            couplings = np.count_nonzero(Q) - np.count_nonzero(Q.diagonal())
            if couplings >= min(n - 1, _COUPLINGS) and (Q.min() < 0 or not Q.diagonal().any()):
                said.question(
                    "the matrix is read as rows against columns, but is triangular like a QUBO, "
                    "which bbqp can solve if its graph is bipartite",
                    {"format": "qubo"},
                    {"format": "dense"},
                )
