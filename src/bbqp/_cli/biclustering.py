"""``bbqp biclusters``: its options and its call."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from bbqp._applications.biclusters.biclusters import biclusters
from bbqp._applications.biclusters.result import Biclusters
from bbqp._cli.restrictions import SIZES, add_size_options
from bbqp._io.contents import Contents


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the blocks")
    add = group.add_argument
    add("--count", type=int, default=10, metavar="N", help="the most to find (default: 10)")
    add(
        "--standardize",
        "--standardise",
        choices=["all", "rows", "cols", "none"],
        default="all",
        help="what gets mean 0 and variance 1 first (default: all, the whole table)",
    )
    add("--low", action="store_true", help="find blocks of low values instead of high ones")
    add_size_options(group)


def search(matrix: Contents, options: Namespace, settings: dict[str, Any]) -> Biclusters:
    table = matrix.bare("A")
    if options.low:
        table = replace(table, weights=-table.weights.astype(np.float64))
    sizes = {name: getattr(options, name) for name in SIZES}
    standardize = None if options.standardize == "none" else options.standardize
    return biclusters(table, options.count, standardize=standardize, **sizes, **settings)
