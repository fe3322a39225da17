"""The heaviest biclique."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np

from bbqp._applications.bicliques.graph import BicliqueInstance
from bbqp._applications.bicliques.incumbent import BestBiclique
from bbqp._applications.bicliques.search import BicliqueSearch
from bbqp._applications.bicliques.sizes import as_sizes
from bbqp._applications.results import Subgraph, labelled
from bbqp._config.config import Config
from bbqp._input.checks import as_start
from bbqp._io.coercion import as_labelled
from bbqp._search.result import Result, matched
from bbqp._search.run import Limits, Run
from bbqp._solving.method import Method, ProofKind
from bbqp._solving.subproblems import Subproblems
from bbqp._types import FilePath


def max_biclique(
    graph: Any,
    *,
    min_rows: int = 1,
    min_cols: int = 1,
    balanced: bool = False,
    weight: Hashable | None = "weight",
    config: Config | FilePath = "auto",
    initial: Any = None,
    proof: ProofKind = None,
    **limits: Unpack[Limits],
) -> Subgraph:
    """Find rows and columns that are all joined to each other, by edges that weigh most.

    The answer is a true biclique however early the search stops, and a sparse graph stays sparse.
    An exact search shares the time with the heuristic, and a proof ends the call.

    Parameters
    ----------
    graph : array_like, data frame, SciPy sparse matrix, NetworkX graph, Problem or path
        A matrix has one side as rows and the other as columns, and a zero where there is no edge.
        The rows of a NetworkX graph are the nodes whose ``bipartite`` attribute is 0 or, if it
        has two other values, that of the first node. Without it, the sides of an undirected graph
        are found here, and a node of a directed graph is two vertices: a row for the arcs that
        leave it, and a column for those that enter.
    min_rows, min_cols : int
        The fewest rows and columns that the biclique may have.
    balanced : bool
        Whether it must have as many rows as columns.
    weight : str or None
        The attribute that holds a NetworkX edge's weight. With None, every edge weighs 1, in a
        matrix too.
    initial : (x, y) or Subgraph, optional
        A biclique of those sizes to start from, or an empty one.
    config, proof, **limits
        As for `solve`.

    Returns
    -------
    Subgraph
        It is empty, with a value of 0, if no biclique of those sizes and a positive weight was
        found; ``optimal`` then says whether there is none. It always has an ``upper_bound``.

    Examples
    --------
    >>> import bbqp
    >>> result = bbqp.max_biclique([[1, 1, 0], [1, 1, 1], [0, 0, 1]])
    >>> result.value, result.row_labels, result.col_labels
    (4, [0, 1], [0, 1])
    >>> bbqp.max_biclique([[1, 1, 0], [1, 1, 1], [0, 0, 1]], min_cols=3).row_labels
    [1]
    """
    run = Run(limits)
    method, sizes = Method(config, proof), as_sizes(min_rows, min_cols, balanced)
    # A turn of the general search is short, so it cannot wait for a proof to come cheap.
    subproblems = Subproblems(run, method if proof else Method(config, "exact"))
    read = as_labelled("graph", graph, "bipartite", weight)
    checked = BicliqueInstance(read.weights, sizes)
    best = BestBiclique(checked, run)
    if (start := as_start(matched(initial, read), read.shape)) is not None:
        best.start_from(*start)
    automatic = isinstance(config, str) and config == "auto"
    search = BicliqueSearch(checked, best, subproblems, proof, configured=not automatic)

    def report() -> Subgraph:
        optimal, upper_bound = search.claim()
        x, y = (np.zeros(size, np.int64) for size in read.shape)
        x[best.rows] = y[best.columns] = 1
        result = Result(
            x=x,
            y=y,
            value=best.value,
            optimal=optimal,
            upper_bound=upper_bound,
            statistics=subproblems.statistics,
            **run.history(best.value),
        )
        return labelled(result, read)

    return subproblems.conduct(search.loop, report)
