"""The commands that search: what each reads, which front end it calls and how it answers."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bbqp._applications.bicliques.max_biclique import max_biclique
from bbqp._applications.boolean.factorize import factorize
from bbqp._applications.covers.biclique_cover import biclique_cover
from bbqp._applications.cut_norm import cut_norm
from bbqp._applications.games.local_bound import local_bound
from bbqp._applications.max_cut import max_cut
from bbqp._applications.signs.sign_factorize import sign_factorize
from bbqp._cli import biclustering, describing, restrictions
from bbqp._cli.answer import Answer
from bbqp._io.coercion import as_labelled
from bbqp._io.contents import Contents
from bbqp._search.result import Interrupted, Result
from bbqp._solving.binary import solve
from bbqp._solving.spins import solve_spins
from bbqp._types import Purpose

Settings = dict[str, Any]  # the keywords that all front ends share


@dataclass(frozen=True)
class Task:
    summary: str
    purpose: Purpose
    search: Callable[[Contents, Namespace, Settings], Any]
    describe: Callable[[Contents, Namespace, Any], Answer]
    example: str = "small.txt --seconds 1"  # ends its --help; the tests run it in examples/


def _optimum(
    solver: Callable[..., Result], matrix: Contents, options: Namespace, settings: Settings
) -> Result:
    settings = settings | restrictions.settings_of(options, matrix)
    if not options.minimize:
        return solver(matrix.as_problem(), **settings)
    if options.target is not None:
        settings = settings | {"target": -options.target}
    try:
        return _mirrored(solver(_negated(matrix).as_problem(), **settings))
    except Interrupted as interruption:
        raise Interrupted(_mirrored(interruption.result)) from None


def _negated(matrix: Contents) -> Contents:
    def minus(values: Any) -> Any:
        if values is None or values.dtype.kind == "f":
            return values if values is None else -values
        if values.size and not -(2**63) < int(values.min()) <= int(values.max()) < 2**63:
            raise OverflowError("expected integers whose negatives fit int64")
        return -values.astype(np.int64)

    parts = {name: minus(getattr(matrix, name)) for name in ("values", "c", "d")}
    return replace(matrix, **parts, offset=-matrix.offset, fill=-matrix.fill)


def _mirrored(result: Result) -> Result:
    """The result in the user's sign, where ``upper_bound`` then bounds from below."""
    bound = None if result.upper_bound is None else 0 - result.upper_bound  # never -0.0
    trace = tuple((seconds, 0 - value) for seconds, value in result.trace)
    others = tuple((x, y, 0 - value) for x, y, value in result._others)
    return replace(result, value=0 - result.value, upper_bound=bound, trace=trace, _others=others)


def _biclique(matrix: Contents, options: Namespace, settings: Settings) -> Any:
    weight = None if options.unweighted else "weight"
    sizes = {name: getattr(options, name) for name in ("min_rows", "min_cols", "balanced")}
    return max_biclique(matrix.bare("graph"), weight=weight, **sizes, **settings)


def _max_cut(matrix: Contents, options: Namespace, settings: Settings) -> Any:
    weight = None if options.unweighted else "weight"
    biadjacency = options.biadjacency or None
    try:
        return max_cut(matrix.bare("graph"), weight=weight, biadjacency=biadjacency, **settings)
    except ValueError as error:
        raise ValueError(str(error).replace("pass biadjacency=True", "say --biadjacency")) from None


def _cut_norm(matrix: Contents, options: Namespace, settings: Settings) -> Any:
    return cut_norm(matrix.bare("A"), normalize=options.normalize, **settings)


def _factorize(matrix: Contents, options: Namespace, settings: Settings) -> Any:
    table, weight = matrix.bare("table"), None if options.unweighted else "weight"
    if options.signs:
        return sign_factorize(as_labelled("A", table, "signs", weight), options.rank, **settings)
    costs = {name: getattr(options, name) for name in ("from_below", "false_positive_cost")}
    return factorize(table, options.rank, **costs, weight=weight, **settings)


def _cover(matrix: Contents, options: Namespace, settings: Settings) -> Any:
    weight = None if options.unweighted else "weight"
    goal = {name: getattr(options, name) for name in ("link_cost", "max_rows", "max_cols")}
    return biclique_cover(matrix.bare("table"), weight=weight, **goal, **settings)


TASKS = {
    "solve": Task(
        "maximise x'Qy + c'x + d'y over 0 and 1",
        "matrix",
        partial(_optimum, solve),
        describing.optimum,
    ),
    "spins": Task(
        "maximise x'Qy + c'x + d'y over -1 and +1: Bell bounds and Ising models",
        "spins",
        partial(_optimum, solve_spins),
        describing.optimum,
        "i3322.txt --marginals --proof exact",
    ),
    "game": Task(
        "find the classical value of a game or Bell inequality G[a, b, x, y]",
        "game",
        lambda game, options, settings: local_bound(game.values, **settings),
        describing.game,
        "magic_square.npy --proof exact",
    ),
    "biclique": Task(
        "find the heaviest biclique, or list all maximal ones",
        "bipartite",
        _biclique,
        describing.biclique,
        "orders.csv --min-rows 2 --min-cols 2",
    ),
    "biclusters": Task(
        "find blocks of significantly high values in a table",
        "signs",
        biclustering.search,
        describing.biclusters,
        "expression.csv --count 3 --standardize rows",
    ),
    "maxcut": Task(
        "find the heaviest cut of a bipartite graph",
        "graph",
        _max_cut,
        describing.cut,
        "orders.csv -o parts.csv",
    ),
    "cutnorm": Task(
        "find the cut norm of a matrix",
        "norm",
        _cut_norm,
        describing.cut_norm,
        "orders.csv --normalize",
    ),
    "factorize": Task(
        "approximate a table by Boolean or sign factors",
        "binary",
        _factorize,
        describing.factors,
        "orders.csv --rank 3 --seconds 1 -o factors.csv",
    ),
    "cover": Task(
        "cover a 0/1 table exactly by the fewest blocks of ones",
        "binary",
        _cover,
        describing.cover,
        "permissions.csv --row-links user_roles.csv --col-links role_permissions.csv",
    ),
}
