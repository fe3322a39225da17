"""The maximum cut of a bipartite graph, which is hard once some weights are negative."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from bbqp._applications.results import Cut, fields_of
from bbqp._config.config import Config
from bbqp._input.checks import as_bits, check_finite, mismatch
from bbqp._input.colouring import second_side
from bbqp._input.entries import compact
from bbqp._input.graphs import blaming, is_networkx, networkx_edges, split_sides
from bbqp._input.labels import Labelled, in_order, labels_at, places_in, reordering
from bbqp._io.coercion import as_labelled
from bbqp._search.result import Result, named
from bbqp._search.run import Limits, Run
from bbqp._solving.contraction import Spins
from bbqp._solving.method import Method, ProofKind
from bbqp._solving.spin_form import SpinForm
from bbqp._types import Array, FilePath


def max_cut(
    graph: Any,
    *,
    weight: Hashable | None = "weight",
    biadjacency: bool | None = None,
    config: Config | FilePath = "auto",
    initial: Any = None,
    proof: ProofKind = None,
    **limits: Unpack[Limits],
) -> Cut:
    """Split the vertices of a bipartite graph so that the edges between the parts weigh most.

    Parameters
    ----------
    graph : array_like, data frame, SciPy sparse matrix, NetworkX graph, Problem or path
        The two sides are found here. An adjacency matrix holds each edge once, or twice with the
        same weight. Loops are never cut, and the direction of a NetworkX edge does not matter.
    weight : str or None
        The attribute that holds a NetworkX edge's weight. With None, every edge weighs 1.
    biadjacency : bool, optional
        Whether a matrix has one side as rows and the other as columns; the vertices are then the
        rows followed by the columns. By default, that is so unless the matrix is square and has
        the same labels both ways, and did not come from a list of edges.
    initial : Cut or array_like, optional
        An earlier result, or the part of each vertex as 0 or 1.
    config, proof, **limits
        As for `solve`.

    Returns
    -------
    Cut

    Raises
    ------
    ValueError
        If the graph is not bipartite. The message shows an odd cycle, and ``cycle`` lists it.

    Examples
    --------
    >>> import bbqp
    >>> square = [[0, 2, 0, -1], [2, 0, 3, 0], [0, 3, 0, 4], [-1, 0, 4, 0]]
    >>> result = bbqp.max_cut(square)
    >>> result.value, result.parts
    (8, ([0, 2], [1, 3]))
    """
    run = Run(limits)
    method = Method(config, proof)
    sides, labels, second = _with_sides(graph, weight, biadjacency)

    # With y the opposite of a column's part, an edge is cut where the spins at its ends agree.
    m, n = sides.shape
    with blaming("graph"):
        form = SpinForm(
            Spins(compact(sides.weights), np.zeros(m, np.int64), np.zeros(n, np.int64)),
            threads=run.workers,
        )
        view = form.agreement()

    def present(result: Result) -> Cut:
        side = np.zeros(m + n, np.int64)
        side[~second], side[second] = result.x, 1 - result.y
        side ^= side[:1].copy()  # the first vertex is in the first part
        parts = labels_at(labels, side == 0), labels_at(labels, side == 1)
        fields = fields_of(named(replace(result, x=side[~second], y=side[second]), sides))
        return Cut(**fields, parts=parts, side=side)

    start = None
    if initial is not None:
        given = initial.side if isinstance(initial, Cut) else initial
        side = as_bits("initial", in_order(given, labels), m + n, "vertex")
        if isinstance(initial, Cut) and not isinstance(labels, range):
            order = reordering([*initial.parts[0], *initial.parts[1]], labels)
            side = side if isinstance(order, slice) else np.sort(side)[order]
        start = side[~second], 1 - side[second]
    return method.solve(form.problem, run, start, view.then(present))


def _with_sides(
    graph: Any, weight: Hashable | None, biadjacency: bool | None
) -> tuple[Labelled, Sequence[Any], Array]:
    """The biadjacency form, the label of every vertex, and which of them are its columns."""
    labels: Sequence[Any]
    if biadjacency not in (None, True, False):
        raise TypeError(mismatch("biadjacency", "True, False or None", biadjacency))
    if is_networkx(graph):
        labels, u, v, weights = networkx_edges("graph", graph, weight)
    else:
        read = as_labelled("graph", graph, "graph", weight)
        if not biadjacency and _names_vertices_once(read):
            read = replace(read, row_labels=read.col_labels)
        (m, n), labels = read.shape, read.row_labels
        places = range(m) if labels == read.col_labels else places_in(labels, read.col_labels)
        same_vertices = m == n and (isinstance(places, range) or {*places} == {*range(m)})
        if biadjacency or (biadjacency is None and (read.from_edges or not same_vertices)):
            return read, _both_sides(read), np.arange(m + n) >= m
        if not same_vertices:
            expected = "an adjacency matrix, with the same vertices as rows and as columns"
            raise ValueError(f"graph: expected {expected}, got different ones in shape {m, n}")
        u, v, weights = _adjacency_edges(read, np.asarray(places, np.int64))
    counts = (u != v) & (weights != 0)
    u, v, weights = u[counts], v[counts], weights[counts]
    second = second_side("graph", len(labels), u, v, labels)
    return split_sides("graph", labels, second, u, v, weights), labels, second


def _names_vertices_once(graph: Labelled) -> bool:
    """Whether an adjacency matrix has a header but no row labels, as a frame without an index."""
    rows, columns = graph.row_labels, graph.col_labels
    if isinstance(columns, range) or graph.from_edges or list(rows) != [*range(len(columns))]:
        return False
    matrix: Any = graph.weights
    unlike, mutual = matrix != matrix.T, (matrix != 0) * (matrix.T != 0)
    is_named = None in places_in(rows, columns)
    return is_named and not matrix.diagonal().any() and not (unlike * mutual).sum()


def _both_sides(graph: Labelled) -> Sequence[Any]:
    rows, columns = graph.row_labels, graph.col_labels
    if rows == range(len(rows)) and columns == range(len(columns)):
        return range(len(rows) + len(columns))
    if set(rows).isdisjoint(columns):
        return [*rows, *columns]
    return [*(("row", label) for label in rows), *(("col", label) for label in columns)]


def _adjacency_edges(graph: Labelled, vertex_of_column: Array) -> tuple[Array, Array, Array]:
    """Each edge once, whether the matrix has it above the diagonal, below or on both sides."""
    matrix, labels = graph.weights, graph.row_labels
    v: Array
    if isinstance(matrix, np.ndarray):
        check_finite("graph", matrix)
        u, v = matrix.nonzero()
        weights = matrix[u, v]
    else:
        check_finite("graph", matrix.data)
        u = np.repeat(np.arange(len(labels)), np.diff(matrix.indptr))
        v, weights = matrix.indices, matrix.data
    v = vertex_of_column[v]

    keys = np.minimum(u, v).astype(np.int64) * len(labels) + np.maximum(u, v)
    _, first, edge = np.unique(keys, return_index=True, return_inverse=True)
    for k in np.flatnonzero(weights != weights[first[edge]])[:1]:
        raise ValueError(
            f"graph: expected a symmetric adjacency matrix, got {weights[first[edge[k]]]} and "
            f"{weights[k]} between {labels[v[k]]!r} and {labels[u[k]]!r}; pass biadjacency=True "
            "if its rows and columns are the two sides"
        )
    wide = weights[first].astype(np.float64) if weights.dtype.kind == "f" else weights[first]
    return u[first], v[first], wide.astype(wide.dtype.newbyteorder("="))
