"""``bbqp biclique --all``: every maximal biclique, one a line, written as soon as it is found."""

import functools
import io
import json
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import NamedTuple, TextIO

from bbqp._applications.bicliques.listing import before_each_search, maximal_bicliques
from bbqp._cli.answer import inert
from bbqp._cli.paths import check_output, source_of
from bbqp._cli.status import DONE, INTERRUPTED, printable
from bbqp._io.contents import Contents
from bbqp._io.reading import load
from bbqp._search.run import Limits
from bbqp._system.atomic import atomic_write


class _LineFormat(NamedTuple):
    header: str
    spell: Callable[[object], str]  # a label
    separator: str  # between labels
    line: Callable[[float, str, str], str]  # from the value and the two sides


def _quoted(text: str, special: str) -> str:
    return '"' + text.replace('"', '""') + '"' if any(char in text for char in special) else text


def _csv_line(value: float, rows: str, columns: str) -> str:
    return ",".join([str(value), *(_quoted(side, ',"\r\n') for side in (rows, columns))]) + "\n"


_TEXT = _LineFormat("", printable, ", ", "{}\t{} × {}\n".format)
_CSV = _LineFormat(
    "value,rows,columns\n", lambda label: _quoted(str(inert(label)), ';"\r\n'), ";", _csv_line
)
_JSON_LINES = _LineFormat(
    "", json.dumps, ", ", '{{"value": {}, "row_labels": [{}], "col_labels": [{}]}}\n'.format
)
_BY_ENDING = {".txt": _TEXT, ".csv": _CSV, ".jsonl": _JSON_LINES, ".json": _JSON_LINES}


def check_listing_options(options: Namespace) -> None:
    if not getattr(options, "all", False):
        if getattr(options, "csv", False):
            raise ValueError("--csv: expected it with --all; one answer is saved by -o PATH.csv")
        return
    unused = {name: getattr(options, name) for name in ("balanced", "proof", "plot")}
    for name, given in (unused | {"config": options.config != "auto"}).items():
        if given:
            raise ValueError(f"--{name}: expected it without --all, as it is for one biclique")
    if options.csv and options.json:
        raise ValueError("--csv: expected it or --json, got both")
    check_output("--output", options.output, _BY_ENDING, [options.file])


def run_listing(options: Namespace, limits: Limits) -> int:
    source = source_of(options.file, options, "bipartite")
    matrix = load(source)
    with source.naming(), source.within_memory():
        if not options.output:
            form = _JSON_LINES if options.json else _CSV if options.csv else _TEXT
            return _stream(matrix, options, limits, form, sys.stdout)[0]
        form = _BY_ENDING[options.output.suffix.lower()]
        with atomic_write(options.output) as file:
            text = io.TextIOWrapper(file, "utf-8", newline="")
            try:
                status, count, stop_reason = _stream(matrix, options, limits, form, text)
            finally:
                text.detach()  # which flushes it, and leaves the file open
    complete = stop_reason == "complete"
    if options.json:
        print(json.dumps({"count": count, "complete": complete, "stop_reason": stop_reason}))
    else:
        print(f"saved {'all' if complete else 'the first'} {count} maximal bicliques")
    return status


def _stream(
    matrix: Contents, options: Namespace, limits: Limits, form: _LineFormat, file: TextIO
) -> tuple[int, int, str]:
    """Return the exit status, the number of bicliques and the stop reason."""
    listing = maximal_bicliques(
        matrix.bare("graph"),
        min_rows=options.min_rows,
        min_cols=options.min_cols,
        weight=None if options.unweighted else "weight",
        **limits,
    )
    before_each_search(listing, file.flush)
    row_labels, col_labels = matrix.labels
    row_name = functools.cache(lambda row: form.spell(row_labels[row]))
    col_name = functools.cache(lambda column: form.spell(col_labels[column]))
    count = 0
    try:
        file.write(form.header)
        for biclique in listing:
            rows = form.separator.join(map(row_name, biclique.rows.tolist()))
            columns = form.separator.join(map(col_name, biclique.cols.tolist()))
            file.write(form.line(biclique.value, rows, columns))
            count += 1
    except KeyboardInterrupt:
        print(f"bbqp: interrupted after {count} maximal bicliques", file=sys.stderr)
        return INTERRUPTED, count, "interrupted"
    finally:
        listing.close()
    return DONE, count, listing.stop_reason
