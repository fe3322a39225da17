"""NetworkX graphs and lists of edges as the matrix between two sides."""

from __future__ import annotations

import contextlib
import math
import numbers
import sys
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bbqp._input.arithmetic import with_entries
from bbqp._input.checks import as_array, as_matrix, mismatch
from bbqp._input.colouring import second_side
from bbqp._input.edges import only_ones
from bbqp._input.labels import Labelled, labels_at
from bbqp._types import Array, Weights


def is_networkx(graph: object) -> bool:
    networkx = sys.modules.get("networkx")  # whoever holds such a graph has imported it already
    return networkx is not None and isinstance(graph, networkx.Graph)


def unweighted(name: str, graph: Labelled, *, table: bool = False) -> Labelled:
    """Every edge weighs 1. In a `table`, a listed zero is a zero, and a gap stays one."""
    weights = graph.weights
    entries = weights if isinstance(weights, np.ndarray) else weights.data
    if table:
        ones = entries != 0
        if entries.dtype.kind == "f" and np.isnan(entries).any():
            ones = np.where(np.isnan(entries), np.nan, ones)
        if isinstance(weights, np.ndarray):
            return replace(graph, weights=ones)
        return replace(graph, weights=with_entries(weights, ones * 1))
    if entries.dtype.kind == "f" and np.isnan(entries).any():
        raise ValueError(f"{name}: expected a number in every cell, got nan")
    if isinstance(weights, np.ndarray):
        return replace(graph, weights=weights != 0)
    weights = weights.copy()
    weights.data = np.ones(weights.nnz, np.int64)
    return replace(graph, weights=weights)


def from_networkx(name: str, graph: Any, weight: Hashable | None) -> Labelled:
    """A directed graph whose sides are not marked has the same list of nodes on both."""
    nodes, u, v, weights = networkx_edges(name, graph, weight)
    second = _marked_side(graph)
    if second is not None:
        if len(inside := np.flatnonzero(second[u] == second[v])):
            edge = nodes[u[inside[0]]], nodes[v[inside[0]]]
            expected = "edges between nodes whose 'bipartite' attributes differ"
            raise ValueError(mismatch(name, expected, edge))
    elif graph.is_directed():
        arcs = _matrix(name, u, v, weights, (len(nodes), len(nodes)))
        return Labelled(arcs, nodes, nodes, from_edges=True, counts=only_ones(weights))
    else:
        second = second_side(name, len(nodes), u, v, nodes)
    return split_sides(name, nodes, second, u, v, weights)


def _marked_side(graph: Any) -> Array | None:
    """The nodes whose "bipartite" attribute is 1, or else differs from that of the first."""
    marks = [mark for _, mark in graph.nodes(data="bipartite")]
    if all(mark in (0, 1) for mark in marks):
        return np.array(marks, bool)
    others = [mark for mark in marks if mark != marks[0]]
    if None in marks or not others or others.count(others[0]) < len(others):
        return None
    return np.array([mark != marks[0] for mark in marks])


def networkx_edges(
    name: str, graph: Any, weight: Hashable | None
) -> tuple[list[Any], Array, Array, Array]:
    """The nodes, and the two ends and the weight of each edge. A weight of False is no edge."""
    nodes = list(graph)
    number = {node: index for index, node in enumerate(nodes)}
    edges = [
        (number[u], number[v], 1 if weight is None else data.get(weight, 1))
        for u, v, data in graph.edges(data=True)
    ]
    edges = [edge for edge in edges if edge[2] is not False and edge[2] is not np.False_]
    for u, v, value in edges:
        if not isinstance(value, numbers.Real | np.bool_) or not math.isfinite(value):
            expected = f"a finite {weight!r} on the edge {nodes[u], nodes[v]}"
            raise ValueError(mismatch(name, expected, value))
    tails, heads = (np.array([edge[end] for edge in edges], np.int64) for end in (0, 1))
    return nodes, tails, heads, as_array(name, [edge[2] for edge in edges] or np.zeros(0, int))


def split_sides(
    name: str, labels: Sequence[Any], second: Array, u: Array, v: Array, weights: Array
) -> Labelled:
    """The graph whose columns are the vertices marked `second`. Parallel edges add up."""
    place = np.where(second, np.cumsum(second), np.cumsum(~second)) - 1
    rows, columns = place[np.where(second[u], v, u)], place[np.where(second[u], u, v)]
    row_labels, col_labels = labels_at(labels, ~second), labels_at(labels, second)
    matrix = _matrix(name, rows, columns, weights, (len(row_labels), len(col_labels)))
    return Labelled(matrix, row_labels, col_labels, from_edges=True, counts=only_ones(weights))


def as_qubo(name: str, table: Labelled) -> tuple[Labelled, Array, Array]:
    """The couplings between the sides of xᵀQx for a square Q, and the linear terms of each side."""
    from scipy.sparse import coo_array

    if table.shape[0] != table.shape[1]:
        raise ValueError(mismatch(name, "a square matrix", table.shape))
    Q = coo_array(as_matrix(name, coo_array(table.weights)))
    pairs = coo_array(Q + Q.T)
    counts = (pairs.row < pairs.col) & (pairs.data != 0)
    u, v, linear = pairs.row[counts], pairs.col[counts], Q.diagonal()
    labels = table.row_labels if isinstance(table.col_labels, range) else table.col_labels
    second = second_side(name, len(labels), u, v, labels)
    sides = split_sides(name, labels, second, u, v, pairs.data[counts])
    return sides, linear[~second], linear[second]


def _matrix(name: str, u: Array, v: Array, weights: Array, shape: tuple[int, int]) -> Weights:
    from scipy.sparse import coo_array

    return as_matrix(name, coo_array((weights, (u, v)), shape))


@contextlib.contextmanager
def blaming(name: str) -> Iterator[None]:
    """Name the user's argument in what the core finds wrong with a matrix made from it."""
    try:
        yield
    except (ValueError, OverflowError) as error:
        inner, _, complaint = str(error).partition(": ")
        if inner not in ("Q", "M"):
            raise
        raise type(error)(f"{name}: {complaint}") from None
