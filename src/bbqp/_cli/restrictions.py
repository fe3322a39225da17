"""The flags that limit an answer's size, fix variables and ask for several answers."""

import argparse
import re
from argparse import ArgumentParser, Namespace
from typing import Any

from bbqp._input.labels import Labels
from bbqp._io.contents import Contents

SIZES = "min_rows", "max_rows", "min_cols", "max_cols", "shape"


def add_size_options(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    for flag, lines in ("rows", "rows"), ("cols", "columns"):
        add(f"--min-{flag}", type=int, metavar="K", help=f"at least this many {lines}")
        add(f"--max-{flag}", type=int, metavar="K", help=f"at most this many {lines}")
    add("--shape", type=shape, metavar="K,L", help="exactly K rows and L columns; 20, or ,5")


def add_options(parser: ArgumentParser, *, sizes: bool) -> None:
    group = parser.add_argument_group("the answer")
    if sizes:
        add_size_options(group)
    add = group.add_argument
    for flag, line in ("x", "row"), ("y", "column"):
        fixes = f"give a {line} this value; may be repeated"
        add(f"--fixed-{flag}", type=fixing, action="append", metavar="LABEL=VALUE", help=fixes)
    add("--keep", type=int, default=1, metavar="N", help="report up to this many solutions")


def settings_of(options: Namespace, matrix: Contents) -> dict[str, Any]:
    settings = {name: getattr(options, name) for name in (*SIZES, "keep") if name in options}
    for name, labels in zip(("fixed_x", "fixed_y"), matrix.labels, strict=True):
        if pairs := getattr(options, name):
            settings[name] = {_key(text, labels): value for text, value in pairs}
            if len(settings[name]) < len(set(pairs)):
                raise ValueError(f"{name}: expected one value for each label, got both")
    return settings


def _key(text: str, labels: Labels) -> object:
    return int(text) if isinstance(labels, range) and text.isdecimal() else text


def shape(text: str) -> tuple[int | None, int | None]:
    if not (match := re.fullmatch(r"\s*(\d*)\s*[,x×]\s*(\d*)\s*", text)):
        raise argparse.ArgumentTypeError(f"expected two sizes such as 20,100, got {text!r}")
    rows, columns = (int(size) if size else None for size in match.groups())
    return rows, columns


def fixing(text: str) -> tuple[str, int]:
    if not (match := re.fullmatch(r"(.*)=([+-]?\d+)", text, re.DOTALL)):
        raise argparse.ArgumentTypeError(
            f"expected a label and a value such as tea=1, got {text!r}"
        )
    return match[1], int(match[2])
