"""The commands and their options."""

import argparse
import math
from argparse import ArgumentParser, BooleanOptionalAction
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from bbqp._cli import biclustering, restrictions, tasks, tools
from bbqp._cli.session import run_search
from bbqp._cli.status import WRONG_USAGE, printable
from bbqp._config.presets import presets
from bbqp._input.options import TOTALS
from bbqp._io.source import BLANKS, SEPARATORS, TEXT_FORMATS
from bbqp._problem.generators import FAMILIES
from bbqp._types import Number
from bbqp._version import __version__


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(WRONG_USAGE, f"{self.prog}: error: {printable(message)}; see {self.prog} -h\n")


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="bbqp",
        description="Solve the bipartite Boolean quadratic problem and its applications.",
        allow_abbrev=False,  # an abbreviation would break when an option is added
    )
    parser.add_argument("--version", action="version", version=f"bbqp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str, example: str, **defaults: object) -> ArgumentParser:
        added = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=f"example:\n  bbqp {name} {example}".rstrip(),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        added.set_defaults(**defaults)
        return added

    for name, task in tasks.TASKS.items():
        added = command(name, task.summary, task.example, run=run_search, task=task)
        _add_search_options(added, name)
    example = "random 200 1000 --seed 1 -o problem.npz"
    added = command("generate", "write a benchmark problem", example, run=tools.generate)
    _add_generate_options(added)
    example = "small.txt i3322.txt --seconds 60 -o tuned.json"
    added = command("tune", "tune the search to sample problems", example, run=tools.tune)
    _add_tune_options(added)
    command("info", "show versions, cores and the kernels in use", "", run=tools.info)
    return parser


def _add_search_options(parser: ArgumentParser, name: str) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    add = parser.add_argument
    if name in ("solve", "spins"):
        add("--minimize", "--minimise", action="store_true", help="find the least value instead")
        restrictions.add_options(parser, sizes=name == "solve")
    if name == "biclique":
        add("--min-rows", type=size, default=1, metavar="K", help="at least this many rows")
        add("--min-cols", type=size, default=1, metavar="K", help="at least this many columns")
        add("--balanced", action="store_true", help="as many rows as columns")
        add("--all", action="store_true", help="list every maximal biclique, with no time limit")
        add("--csv", action="store_true", help="with --all: print CSV lines (--json: JSON lines)")
    if name == "biclusters":
        biclustering.add_options(parser)
    if name in ("biclique", "maxcut"):
        add("--unweighted", action="store_true", help="let every edge weigh 1")
    if name in ("factorize", "cover"):
        add("--unweighted", action="store_true", help="read every number but 0 as a one")
    if name == "maxcut":
        add("--biadjacency", action="store_true", help="a square matrix's rows are one side only")
    if name == "cutnorm":
        add("--normalize", "--normalise", action="store_true", help="divide by the number of cells")
    if name == "cover":
        costs = "minimise blocks + C × links (default: 0, for blocks first and links second)"
        add("--link-cost", type=cost, default=0, metavar="C", help=costs)
        add("--max-rows", type=size, metavar="K", help="at most this many rows in a block")
        add("--max-cols", type=size, metavar="K", help="at most this many columns in a block")
        saved = "save the {} of each block, such as a role's {}, as .csv"
        add("--row-links", type=Path, metavar="PATH", help=saved.format("rows", "users"))
        add("--col-links", type=Path, metavar="PATH", help=saved.format("columns", "permissions"))
    if name == "factorize":
        add("--rank", type=int, default=1, metavar="K", help="the number of factors (default: 1)")
        add = parser.add_mutually_exclusive_group().add_argument
        costs = "of a covered zero, where a missed one costs 1 (default: 1)"
        add("--false-positive-cost", type=cost, default=1, metavar="C", help=costs)
        add("--from-below", action="store_true", help="never cover a zero")
        add("--signs", action="store_true", help="factors of -1 and +1 with scales, for any matrix")

    add = parser.add_argument_group("limits (by default, 10 seconds)").add_argument
    add("--seconds", type=float, metavar="S", help="wall-clock time, once the file is read")
    add("--steps", type=number, metavar="N", help="steps per worker; repeatable with --seed")
    add("--stall", type=float, metavar="S", help="stop after this long without an improvement")
    add("--target", type=number, metavar="VALUE", help="stop on reaching this value")

    search = parser.add_argument_group("search")
    _add_run_options(search)
    if name not in ("cover", "biclusters"):
        choices = f"a saved configuration, or one of {', '.join(presets)} (default: auto)"
        search.add_argument("--config", default="auto", metavar="NAME", help=choices)
    if name not in ("factorize", "cover", "biclusters"):
        proofs = "also bound the optimum, or work until the answer is proved"
        search.add_argument("--proof", choices=["bound", "exact"], help=proofs)

    compact = ", or with --signs as a compact .npz" * (name == "factorize")
    _add_output_options(parser, f"save the solution as .json or .csv{compact}")
    if name == "game":
        parser.add_argument("--variable", metavar="NAME", help="which array of the file to take")
    else:
        _add_file_options(parser)


def _add_output_options(parser: ArgumentParser, saved: str) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object instead of a summary")
    add("-o", "--output", type=Path, metavar="PATH", help=saved)
    add("--plot", type=Path, metavar="PATH", help="save a picture as .png, .svg or .pdf")


def _add_run_options(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--seed", type=int, metavar="N", help="of the random numbers")
    add("--workers", type=int, metavar="N", help="threads (default: every core; one with --steps)")
    add("--progress", action=BooleanOptionalAction, help="show a bar (default: in a terminal)")


def _add_file_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("input (needed only where a file is ambiguous)").add_argument
    add("--format", choices=TEXT_FORMATS, help="what the lines of a text file are")
    add("--separator", metavar="TEXT", help=f"between cells; also {', '.join(SEPARATORS)}")
    add("--comments", action=BooleanOptionalAction, help="whether #, %% and // start comments")
    add("--skip", type=int, metavar="N", help="how many lines on top are titles")
    add("--header", action=BooleanOptionalAction, help="whether the first line holds no data")
    add("--row-labels", action=BooleanOptionalAction, help="the same for the first column")
    add("--columns", metavar="A,B", help="an edge's ends and weight, as 1,2+3,4; a range, as 3-9")
    add("--totals", choices=TOTALS, help="what to do with lines that sum up the others")
    add("--ignore-case", action=BooleanOptionalAction, help="whether Tea and tea are one label")
    add("--blank", choices=BLANKS, help="what an empty cell means")
    add("--marginals", action="store_true", help="the first row and column are offset, d and c")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: '.' or ','")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1251")
    add("--variable", metavar="NAME", help="which matrix, sheet or packed file to take")


def _add_generate_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("family", choices=FAMILIES)
    add("m", type=int, help="rows")
    add("n", type=int, help="columns")
    add("--seed", type=int, metavar="N", help="the same seed gives the same problem")
    endings = "a .npz, .txt or .lp file (default: the text form on standard output)"
    add("-o", "--output", type=Path, metavar="PATH", help=endings)


def _add_tune_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    tuning = parser.add_argument_group("tuning")
    add = tuning.add_argument
    add("--seconds", type=float, required=True, metavar="S", help="the whole budget")
    add("--run-seconds", type=float, metavar="S", help="one run's length (default: by size)")
    add("--schema", default="cmcs-2row", help="cmcs-2row (default), cmcs, mchh, vns or op-prob")
    add("--components", type=names, metavar="A,B", help="the pool (default: all built-in ones)")
    add("--initial", action="append", metavar="CONFIG", help="start from this; may be repeated")
    add("--checkpoint", type=Path, metavar="PATH", help="keep the state here, and resume from it")
    _add_run_options(tuning)
    _add_output_options(parser, "save the configuration, for --config")
    _add_file_options(parser)


def names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def size(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, got {text!r}")
    return int(text)


def cost(text: str) -> Number:
    with suppress(ValueError):
        if 0 <= (value := number(text)) < math.inf:
            return value
    raise argparse.ArgumentTypeError(f"expected a finite number of at least 0, got {text!r}")


def number(text: str) -> Number:
    """Keep a long integer exact."""
    try:
        return int(text)
    except ValueError:
        return float(text)
