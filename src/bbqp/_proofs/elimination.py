"""Solving a block of low width outright, by eliminating one variable after another."""

from __future__ import annotations

import numpy as np

from bbqp._native._elimination import (
    BreadthFirstSearch,
    EliminationOrder,
    EliminationTables,
    FlipGraph,
)
from bbqp._proofs.block import Block, Work
from bbqp._proofs.costs import elimination_seconds, has_low_degrees, scan_seconds
from bbqp._system.memory import has_memory
from bbqp._types import Array, Bits, Weights

_WIDEST = 22
_THIN = 16  # with so few rows or columns, trying their settings is quicker
_MOST_LIVE = 2**23  # entries; with the spent ones and the scratch, the tables take 176 MiB at most
_BYTES_PER_VARIABLE = 200
_SCHEDULE_WORK = 1000  # for each vertex: tables that take less are not worth a second ordering
_SLICE = 2 * 10**6  # work


def eliminate(block: Block, seconds: float) -> Work[tuple[float, Bits, Bits] | None]:
    """The optimum and a solution; or None, unless the tables are narrow and take `seconds`."""
    m, n = block.shape
    if min(m, n) <= _THIN or block.fill or not has_low_degrees(block.Q):
        return None
    if not has_memory(_BYTES_PER_VARIABLE * (m + n)):
        return None
    yield scan_seconds(block.Q) / 2
    graph = _graph_of(block)
    most_work = seconds / elimination_seconds(1)

    # The second bfs starts where the first ended, and so runs the length of a lattice.
    order = np.arange(m + n, dtype=np.int32)
    for _ in range(2):
        bfs = BreadthFirstSearch(graph, order)
        while not bfs.go_on(_SLICE):
            yield elimination_seconds(_SLICE)
        order = np.asarray(bfs.order)

    best = yield from _schedule(graph, order, most_work, narrowest_first=False)
    if best is None or best.table_work > _SCHEDULE_WORK * (m + n):
        most_work = best.table_work if best else most_work
        best = (yield from _schedule(graph, order, most_work, narrowest_first=True)) or best
    if best is None or not has_memory(8 * best.words + 28 * best.peak):
        return None

    tables = EliminationTables(best, best.peak, best.words)
    yield elimination_seconds(min(best.table_work, _SLICE))
    while not tables.go_on(_SLICE):
        yield elimination_seconds(_SLICE)
    chosen = tables.solution()
    return tables.gain, chosen[:m], chosen[m:]


def _schedule(
    graph: FlipGraph, order: Array, most_work: float, *, narrowest_first: bool
) -> Work[EliminationOrder | None]:
    """One that eliminates every vertex. It is given up as soon as it is known to fail."""
    ordering = EliminationOrder(graph, order, _WIDEST, _MOST_LIVE, narrowest_first)
    work = min(_SLICE, 20 * len(order) + 10**4)
    while True:
        yield elimination_seconds(work)
        finished = ordering.go_on(work)
        if ordering.fixed or ordering.table_work > most_work:
            return None
        if finished:
            return ordering


def _graph_of(block: Block) -> FlipGraph:
    """The rows are numbered first, and then the columns."""
    starts, columns, weights = _by_rows(block.Q)
    later_starts, rows, later_weights = _by_rows(block.transposed().Q)
    return FlipGraph(
        np.concatenate([starts, later_starts[1:] + starts[-1]], dtype=np.int64),
        np.concatenate([columns + block.shape[0], rows], dtype=np.int32),
        np.concatenate([weights, later_weights], dtype=np.float64),
        np.concatenate([block.c, block.d], dtype=np.float64),
    )


def _by_rows(Q: Weights) -> tuple[Array, Array, Array]:
    if isinstance(Q, np.ndarray):
        rows, columns = Q.nonzero()
        return np.searchsorted(rows, np.arange(len(Q) + 1)), columns, Q[rows, columns]
    if not Q.data.all():
        Q = Q.copy()
        Q.eliminate_zeros()
    return Q.indptr.astype(np.int64), Q.indices, Q.data
