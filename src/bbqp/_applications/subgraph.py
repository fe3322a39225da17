"""The heaviest induced subgraph, which is the bare problem under the names of a graph."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np

from bbqp._applications.results import Subgraph, labelled
from bbqp._config.config import Config
from bbqp._input.checks import as_start, mismatch
from bbqp._input.entries import compact
from bbqp._input.graphs import blaming, is_networkx
from bbqp._input.labels import Labelled, as_vector_for
from bbqp._io.coercion import as_labelled
from bbqp._problem.problem import set_up
from bbqp._problem.sizes import FREE, Fixed, Shape, as_fixed
from bbqp._search.restricting import Restrictions, restricted
from bbqp._search.result import Result, mapped, matched
from bbqp._search.run import Limits, Run
from bbqp._search.view import plain_view
from bbqp._solving.method import Method, ProofKind
from bbqp._types import Array, FilePath


def max_induced_subgraph(
    graph: Any,
    row_weights: Any = None,
    col_weights: Any = None,
    *,
    weight: Hashable | None = "weight",
    node_weight: Hashable | None = None,
    config: Config | FilePath = "auto",
    initial: Any = None,
    proof: ProofKind = None,
    min_rows: int | None = None,
    max_rows: int | None = None,
    min_cols: int | None = None,
    max_cols: int | None = None,
    shape: Shape = None,
    fixed_x: Fixed = None,
    fixed_y: Fixed = None,
    keep: int = 1,
    **limits: Unpack[Limits],
) -> Subgraph:
    """Choose vertices whose own weights and the weights of the edges among them add up to most.

    Parameters
    ----------
    graph : array_like, data frame, SciPy sparse matrix, NetworkX graph, Problem or path
        As for `max_biclique`. A node of a directed graph stands only on a side where it has an arc;
        one that is both source and target is two vertices.
    row_weights, col_weights : array_like, Series or mapping, optional
        The weights of the vertices on each side. A Series or a mapping is matched by label, and a
        vertex that it lacks weighs 0.
    weight : str or None
        The attribute that holds a NetworkX edge's weight. With None, every edge weighs 1.
    node_weight : str, optional
        The attribute that holds a NetworkX node's weight, in place of the two arguments above.
    config, initial, proof, **limits
        As for `solve`.
    min_rows, max_rows, min_cols, max_cols, shape, fixed_x, fixed_y, keep
        As for `solve`, with vertices as the keys.

    Returns
    -------
    Subgraph

    Examples
    --------
    >>> import bbqp
    >>> result = bbqp.max_induced_subgraph([[5, 1], [1, 0]], [-1, -2], [-1, -2])
    >>> result.value, result.row_labels, result.col_labels
    (3, [0], [0])
    """
    run = Run(limits)
    method = Method(config, proof)
    read = as_labelled("graph", graph, "bipartite", weight)
    names = "row_weights", "col_weights"
    if node_weight is not None:
        if not is_networkx(graph) or row_weights is not None or col_weights is not None:
            expected = "None, unless a NetworkX graph comes without row_weights and col_weights"
            raise TypeError(mismatch("node_weight", expected, node_weight))
        own = dict(graph.nodes(data=node_weight))
        if own and all(value is None for value in own.values()):
            raise ValueError(mismatch("node_weight", "an attribute that a node has", node_weight))
        names = "node_weight", "node_weight"
        row_weights = [own[node] or 0 for node in read.row_labels]
        col_weights = [own[node] or 0 for node in read.col_labels]
    c = as_vector_for(names[0], row_weights, read.row_labels, "row", partial=True)
    d = as_vector_for(names[1], col_weights, read.col_labels, "column", partial=True)
    rows, cols = _standing(graph, read)
    with blaming("graph"):
        problem = set_up(
            compact(read.weights),
            c * rows,
            d * cols,
            threads=run.workers,
            seconds=method.seconds_for(run),
        )

    def present(result: Result) -> Subgraph:
        return labelled(mapped(result, lambda x, y: (x * rows, y * cols)), read)

    start = as_start(matched(initial, read), problem.shape)
    wanted = Restrictions(min_rows, max_rows, min_cols, max_cols, shape, fixed_x, fixed_y, keep)
    if rows is not True and (keep != 1 or any(limit is not None for limit in wanted[:-1])):
        # What is no vertex must not count towards a size, or make two solutions differ.
        wanted = wanted._replace(
            fixed_x=_without("fixed_x", fixed_x, read, rows),
            fixed_y=_without("fixed_y", fixed_y, read, cols),
        )
    problem, view = restricted(
        problem, plain_view(problem).then(present), wanted, read, run.workers
    )
    return method.solve(problem, run, start, view)


def _without(name: str, fixed: Fixed, read: Labelled, standing: Array | bool) -> Fixed:
    values = as_fixed(name, fixed, read.row_labels, "vertex")
    for place in np.flatnonzero((values == 1) & np.logical_not(standing))[:1].tolist():
        raise ValueError(mismatch(name, "a node with an arc on this side", read.row_labels[place]))
    values[np.logical_not(standing)] = 0
    return {
        read.row_labels[place]: values[place] for place in np.flatnonzero(values != FREE).tolist()
    }


def _standing(graph: Any, read: Labelled) -> tuple[Array | bool, Array | bool]:
    """The rows and columns that are vertices. A node with no arc at all stands once, as a row."""
    if not is_networkx(graph) or read.row_labels is not read.col_labels:
        return True, True
    leaving = np.array([graph.out_degree(node) > 0 for node in graph], bool)
    entering = np.array([graph.in_degree(node) > 0 for node in graph], bool)
    return leaving | ~entering, entering
