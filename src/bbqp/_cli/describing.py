"""From a result to an answer in the file's own labels."""

from __future__ import annotations

import math
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from bbqp._applications.biclusters.result import Biclusters
from bbqp._applications.covers.result import Cover
from bbqp._applications.games.local_bound import LocalBound
from bbqp._applications.results import Cut, CutNorm, Factorization
from bbqp._applications.signs.result import SignFactorization
from bbqp._cli.answer import Answer, listed
from bbqp._config.config import to_record
from bbqp._input.labels import Labels
from bbqp._io.contents import Contents
from bbqp._search.result import Result, Solution

if TYPE_CHECKING:
    from bbqp._tuning.result import Tuning

_STOPPED = {
    "seconds": "at the time limit",
    "steps": "at the step limit",
    "stall": "for lack of improvement",
    "target": "on reaching the target",
    "optimal": "with a proof",
    "count": "with all that were asked for",
    "insignificant": "as no other block has a positive score",
    "decided": "with a clear winner",
    "interrupted": "by Ctrl-C",
}
_BEYOND_NOISE = 7  # the best block of normal noise has this score in about one table of 100


def optimum(matrix: Contents, options: Namespace, result: Result) -> Answer:
    answer = _selection(matrix, result, least=options.minimize)
    if options.keep == 1:
        return answer
    solutions, (m, n) = result.solutions, matrix.values.shape
    records: list[dict[str, Any]] = [
        {"value": each.value} | _chosen(matrix, each) for each in solutions
    ]
    ending = {name: answer.summary.pop(name) for name in ("search", "read as")}
    for number, record in enumerate(records[1:], 2):
        lines = f"rows {listed(record['row_labels'], m)}; columns {listed(record['col_labels'], n)}"
        answer.summary[f"solution {number}"] = f"{_shown(record['value'])}; {lines}"
    names = ["value", *(f"solution {number}" for number in range(2, len(solutions) + 1))]
    x, y = (np.column_stack([record[name] for record in records]) for name in "xy")
    table = _lines(names, matrix.labels, lambda: (x, y))
    return Answer(answer.summary | ending, answer.record | {"solutions": records}, table)


def game(payoffs: Contents, options: Namespace, result: LocalBound) -> Answer:
    summary, record = _value(result)
    table: list[Sequence[object]] = [["player", "question", "answer"]]
    for name, answers in ("a", result.a.tolist()), ("b", result.b.tolist()):
        summary[name], record[name] = " ".join(map(str, answers)), answers
        table += [[name, *pair] for pair in enumerate(answers)]
    return _with_history(payoffs, result, summary, record, iter(table))


def biclique(matrix: Contents, options: Namespace, result: Result) -> Answer:
    answer = _selection(matrix, result)
    free = options.min_rows == options.min_cols == 1 and not options.balanced
    if not result.value:
        wanted = f"biclique with a positive weight{'' if free else ' and these sizes'}"
        found = f"there is no {wanted}" if result.optimal else f"found no {wanted}; one may exist"
        answer.summary["note"] = found
    elif free and min(len(result.rows), len(result.cols)) == 1:
        answer.summary["note"] = (
            "a star; for other shapes, try --min-rows, --min-cols or --balanced"
        )
    return answer


def cut_norm(matrix: Contents, options: Namespace, result: CutNorm) -> Answer:
    answer = _selection(matrix, result)
    answer.summary["value"] += ", of a negative sum" * (result.sign < 0)
    answer.record["sign"] = result.sign
    return answer


def cut(matrix: Contents, options: Namespace, result: Cut) -> Answer:
    parts = list(map(_vertex_names, result.parts))
    summary, record = _value(result)
    summary |= {f"part {k}": listed(part, len(result.side)) for k, part in enumerate(parts)}
    members = ([vertex, k] for k, part in enumerate(parts) for vertex in part)
    table: Iterator[Sequence[object]] = chain([["vertex", "part"]], members)
    return _with_history(matrix, result, summary, record | {"parts": parts}, table)


def factors(matrix: Contents, options: Namespace, result: Factorization) -> Answer:
    rows, cols = matrix.labels
    summary = {"error": _shown(result.error) + " (optimal)" * result.optimal}
    if options.false_positive_cost != 1:
        summary = {"cost": _shown(result.cost) + " (optimal)" * result.optimal}
        summary["error"] = _shown(result.error)
    record = {name: getattr(result, name) for name in ("error", "optimal", "cost")}
    record |= _dense_factors(result) | {"row_labels": list(rows), "col_labels": list(cols)}
    names = [f"factor {k + 1}" for k in range(options.rank)]
    table = _lines(names, (rows, cols), lambda: (result.U, result.V.T))
    if isinstance(result, SignFactorization):
        summary["scales"] = ", ".join(f"{scale:.6g}" for scale in result.scales)
        record["scales"] = result.scales
        table = chain(table, [["scale", "", *result.scales.tolist()]])
    else:
        sizes = zip(result.U.sum(axis=0), result.V.sum(axis=1), strict=True)
        summary["factors"] = ", ".join(f"{height}×{width}" for height, width in sizes)
    return _with_history(matrix, result, summary, record, table)


def cover(matrix: Contents, options: Namespace, result: Cover) -> Answer:
    proof = "optimal" if result.optimal else f"at least {result.lower_bound}"
    summary = {"rank": f"{result.rank} ({proof})"}
    # Programs read the piped lines of a plain cover by their places, so those stay as they are.
    if sys.stdout.isatty() or options.link_cost or options.max_rows or options.max_cols:
        summary["links"] = str(result.links)
    for number, block in enumerate(result.blocks, 1):
        summary[f"block {number}"] = " × ".join(", ".join(map(str, side)) for side in block)
    names = ("rank", "links", "lower_bound", "optimal", "blocks", "row_labels", "col_labels")
    record = {name: getattr(result, name) for name in names}
    record |= _dense_factors(result)
    members = (
        [number, side, label]
        for number, block in enumerate(result.blocks, 1)
        for side, labels in zip(("row", "column"), block, strict=True)
        for label in labels
    )
    table: Iterator[Sequence[object]] = chain([["block", "side", "label"]], members)
    answer = _with_history(matrix, result, summary, record, table)
    numbered = list(enumerate(result.blocks, 1))
    row_links = ([row, number] for number, (rows, _) in numbered for row in rows)
    col_links = ([number, col] for number, (_, cols) in numbered for col in cols)
    answer.other_tables["row_links"] = chain([["row", "block"]], row_links)
    answer.other_tables["col_links"] = chain([["block", "column"]], col_links)
    return answer


def biclusters(matrix: Contents, options: Namespace, result: Biclusters) -> Answer:
    summary = {"found": f"{len(result)} bicluster{'s' * (len(result) != 1)}"}
    if doubtful := sum(block.score < _BEYOND_NOISE for block in result):
        summary["found"] += f"; {doubtful} could be noise, with a score under {_BEYOND_NOISE}"
    records: list[dict[str, Any]] = []
    for number, block in enumerate(result, 1):
        mean, sides = (
            -block.mean if options.low else block.mean,
            (block.row_labels, block.col_labels),
        )
        shape = f"{len(block.rows)}×{len(block.cols)}"
        labels = " × ".join(", ".join(map(str, side)) for side in sides)
        summary[f"block {number}"] = f"score {block.score:.1f}, mean {mean:.2f}, {shape}: {labels}"
        names = "score", "rows", "cols", "row_labels", "col_labels"
        records.append({name: getattr(block, name) for name in names} | {"mean": mean})
    return _with_history(
        matrix, result, summary, {"biclusters": records}, _bicluster_members(records)
    )


def _bicluster_members(records: list[dict[str, Any]]) -> Iterator[Sequence[object]]:
    yield ["block", "side", "label", "mean", "score"]
    for number, record in enumerate(records, 1):
        for side, labels in ("row", record["row_labels"]), ("column", record["col_labels"]):
            yield from ([number, side, label, record["mean"], record["score"]] for label in labels)


def tuning(result: Tuning) -> Answer:
    gap, error = (None if math.isnan(number) else number for number in (result.gap, result.error))
    summary = {
        "gap": "not measured" if gap is None else f"{gap:.3g} % ± {result.error:.2g}",
        "tried": f"{result.candidates} candidates in {result.runs} runs of {result.run_seconds} s",
        "search": f"{result.seconds:.3g} s, {_ending(result)}",
    }
    record = {"gap": gap, "error": error, "config": to_record(result.config)}
    names = ("candidates", "runs", "run_seconds", "stop_reason", "seconds", "seed")
    return Answer(summary, record | {name: getattr(result, name) for name in names})


def _selection(matrix: Contents, result: Result, *, least: bool = False) -> Answer:
    """The rows and columns that are 1; with `least`, the value was minimised."""
    (m, n), chosen = matrix.values.shape, _chosen(matrix, result)
    summary, record = _value(result, least)
    summary |= {"rows": listed(chosen["row_labels"], m), "columns": listed(chosen["col_labels"], n)}
    table = _lines(["value"], matrix.labels, lambda: (result.x[:, None], result.y[:, None]))
    return _with_history(matrix, result, summary, record | chosen, table)


def _chosen(matrix: Contents, solution: Result | Solution) -> dict[str, Any]:
    rows, cols = matrix.labels
    return {name: getattr(solution, name) for name in ("x", "y", "rows", "cols")} | {
        "row_labels": [rows[i] for i in solution.rows.tolist()],
        "col_labels": [cols[j] for j in solution.cols.tolist()],
    }


def _value(
    result: Result | LocalBound, least: bool = False
) -> tuple[dict[str, str], dict[str, Any]]:
    bound = result.upper_bound
    gap = None if bound is None else abs(bound - result.value)
    summary = {"value": _shown(result.value) + " (optimal)" * result.optimal}
    if bound is not None and gap is not None and not result.optimal:
        share = f", {100 * gap / abs(result.value):.3g} %" if result.value else ""
        summary["bound"] = f"{_shown(bound)} (gap {_shown(gap)}{share})"
    name = "lower_bound" if least else "upper_bound"
    return summary, {"value": result.value, "optimal": result.optimal, name: bound, "gap": gap}


def _with_history(
    matrix: Contents,
    result: Any,
    summary: dict[str, str],
    record: dict[str, Any],
    table: Iterator[Sequence[object]],
) -> Answer:
    shape = list(matrix.values.shape)
    summary["search"] = f"{result.seconds:.3g} s, {result.steps} steps, {_ending(result)}"
    summary["read as"] = f"{'×'.join(map(str, shape))} {matrix.kind}"
    if matrix.layout:
        summary["read as"] += f" ({matrix.layout.text})"
    record |= {name: getattr(result, name) for name in ("stop_reason", "seconds", "steps", "seed")}
    record |= {"shape": shape, "read_as": matrix.kind}
    return Answer(summary, record | {"layout": matrix.layout and matrix.layout.record}, table)


def _vertex_names(part: list[Any]) -> list[Any]:
    if all(isinstance(vertex, int) for vertex in part):
        return sorted(part)
    # Where rows and columns share labels, a vertex is a pair such as ("row", 3).
    return [" ".join(map(str, vertex)) if isinstance(vertex, tuple) else vertex for vertex in part]


def _dense_factors(result: Factorization | Cover) -> dict[str, Any]:
    """They can be huge, so only JSON gets to build them."""
    return {
        "U": SimpleNamespace(tolist=lambda: result.U.tolist()),
        "V": SimpleNamespace(tolist=lambda: result.V.tolist()),
    }


def _ending(result: Any) -> str:
    return f"seed {result.seed}, stopped {_STOPPED.get(result.stop_reason, result.stop_reason)}"


def _lines(
    names: list[str], labels: tuple[Labels, Labels], values: Callable[[], tuple[Any, Any]]
) -> Iterator[Sequence[object]]:
    yield ["side", "label", *names]
    for side, its_labels, its_values in zip(("row", "column"), labels, values(), strict=True):
        for label, cells in zip(its_labels, its_values.tolist(), strict=True):
            yield [side, label, *cells]


def _shown(value: float) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
