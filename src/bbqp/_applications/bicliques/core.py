"""The part of a graph whose degrees allow the sizes, as sorted lists.

A row of a biclique with l columns has at least l edges, and likewise for a column. Dropping the
vertices that have fewer lowers the degrees of others, so it is repeated. What is left is known as
the (alpha, beta)-core, and holds every biclique of the sizes.
"""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterable
from typing import NamedTuple

import numpy as np

from bbqp._applications.bicliques.graph import BicliqueInstance
from bbqp._applications.bicliques.sizes import BicliqueSizes
from bbqp._input.arithmetic import row_blocks
from bbqp._native._bicliques import count_among, deal_edges
from bbqp._search.rounds import Round
from bbqp._system.memory import require_memory
from bbqp._types import Array, Weights

_SETTLED = 0.97  # peeling ends with a round that leaves this share of the edges
_BYTES_PER_EDGE = 32
_BATCH = 2**21  # edges, between two looks at the clock


class AdjacencyLists(NamedTuple):
    starts: Array
    ends: Array
    weights: Array  # empty if they are all the same


class DegreeCore(NamedTuple):
    """The vertices are numbered together: rows first, and each side by falling degree."""

    lists: AdjacencyLists
    height: int
    names: Array  # of each vertex, in the graph

    def neighbour_counts(self, vertices: Array) -> Array:
        """How many of these each vertex is joined to."""
        starts, ends, _ = self.lists
        degrees = starts[vertices + 1] - starts[vertices]
        edges = np.repeat(starts[vertices + 1] - np.cumsum(degrees), degrees)
        return np.bincount(ends[edges + np.arange(len(edges))], minlength=len(self.names))


def peeled(graph: BicliqueInstance) -> Generator[Round, None, DegreeCore]:
    """The core in which the heaviest biclique lies. It lacks the edges that are as bad as none."""
    source = yield from rows_of(graph.weights, graph.edges)
    if graph.low < graph.forbidding:
        source = _without(source, source.weights < graph.forbidding)
    return (yield from degree_core(source, graph.shape[1], graph.sizes))


def degree_core(
    source: AdjacencyLists, n: int, sizes: BicliqueSizes
) -> Generator[Round, None, DegreeCore]:
    """Yields now and then, so that the caller can keep to its limits."""
    same = source.weights.min() == source.weights.max()
    source = source._replace(weights=np.zeros(0) if same else source.weights.astype(np.float64))

    edges = len(source.ends)
    row_degrees, kept = np.diff(source.starts).astype(np.int32), np.ones(n, np.uint8)
    while True:
        yield Round()
        column_degrees = count_among(*source[:2], kept, row_degrees, sizes.columns)
        kept = (column_degrees >= sizes.rows).view(np.uint8)
        before, edges = edges, int(column_degrees.sum(where=kept.view(bool), dtype=np.int64))
        if edges >= _SETTLED * before:
            break
    column_degrees = count_among(*source[:2], kept, row_degrees, 1)

    rows, columns = _by_degree(row_degrees), _by_degree(column_degrees)
    height, size = len(rows), len(rows) + len(columns)
    starts = np.zeros(size + 1, np.int64)
    np.cumsum(np.append(row_degrees[rows], column_degrees[columns]), dtype=np.int64, out=starts[1:])
    lists = AdjacencyLists(
        starts, np.empty(2 * edges, np.int32), np.empty(0 if same else 2 * edges)
    )
    numbers = np.full(n, -1, np.int32)
    numbers[columns] = np.arange(height, size)
    target = starts.copy(), lists.ends, lists.weights
    for first, end in _batches(starts, 0, height):
        deal_edges(source, rows[first:end], first, numbers, target)
        yield Round()
    numbers = np.arange(size, dtype=np.int32)
    for first, end in _batches(starts, height, size):
        deal_edges(lists, np.arange(first, end, dtype=np.int64), first, numbers, target)
        yield Round()
    return DegreeCore(lists, height, np.append(rows, columns))


def rows_of(matrix: Weights, edges: int) -> Generator[Round, None, AdjacencyLists]:
    require_memory(_BYTES_PER_EDGE * edges, f"graph: a search among {edges} edges")
    if not isinstance(matrix, np.ndarray):
        return AdjacencyLists(
            matrix.indptr.astype(np.int64), np.asarray(matrix.indices, np.int32), matrix.data
        )
    parts = []
    for block in row_blocks(*matrix.shape):
        entries = np.ascontiguousarray(matrix[block])
        cells = np.flatnonzero(entries != 0)
        rows, columns = np.divmod(cells, entries.shape[1])
        degrees = np.bincount(rows, minlength=len(entries))
        parts.append((degrees, columns.astype(np.int32), entries.ravel()[cells]))
        yield Round()
    degrees, columns, weights = map(np.concatenate, zip(*parts, strict=True))
    return AdjacencyLists(np.append(0, np.cumsum(degrees, dtype=np.int64)), columns, weights)


def _without(lists: AdjacencyLists, dropped: Array) -> AdjacencyLists:
    starts = lists.starts - np.searchsorted(np.flatnonzero(dropped), lists.starts)
    return AdjacencyLists(starts, lists.ends[~dropped], lists.weights[~dropped])


def _by_degree(degrees: Array) -> Array:
    """The vertices that have an edge."""
    vertices = np.flatnonzero(degrees)
    keys = degrees.max() - degrees[vertices]
    narrow = np.min_scalar_type(keys.max(initial=0))  # NumPy sorts short keys in linear time
    return vertices[np.argsort(keys.astype(narrow), kind="stable")].astype(np.int64)


def _batches(starts: Array, first: int, end: int) -> Iterable[tuple[int, int]]:
    cuts = np.searchsorted(starts, np.arange(starts[first], starts[end], _BATCH))
    return itertools.pairwise([*cuts.tolist(), end])
