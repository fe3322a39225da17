"""The paper's random bipartite graph (section "Benchmark Instances", steps 3 to 5).

Each edge depends on all before it, so the procedure cannot be vectorised without changing its
graphs.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t

from bbqp._native.rng cimport random_below

import numpy as np

# Tries per vertex after which a step that the paper lets run for ever is cut short.
cdef int64_t GRAPH_PATIENCE = 500


@cython.final
cdef class GraphSide:
    """One side's vertices, with how many edges each still lacks."""

    cdef int low, high, size
    cdef int[::1] degree  # as prescribed
    cdef int[::1] lacking
    cdef int[::1] pool  # the first `waiting` entries are the vertices that lack an edge
    cdef int waiting
    cdef int64_t total

    def __cinit__(self, int size, int low, int high):
        self.size, self.low, self.high = size, low, high
        self.degree, self.lacking, self.pool = np.zeros((3, size), np.intc)

    cdef void redraw(self, int vertex, uint64_t *rng) noexcept nogil:
        cdef int degree = self.low + <int>random_below(rng, self.high - self.low + 1)
        self.total += degree - self.degree[vertex]
        self.degree[vertex] = degree

    cdef void nudge(self, int vertex, int change) noexcept nogil:
        if self.low <= self.degree[vertex] + change <= self.high:
            self.degree[vertex] += change
            self.total += change

    cdef void want(self, int vertex, int edges) noexcept nogil:
        if edges and not self.lacking[vertex]:
            self.pool[self.waiting] = vertex
            self.waiting += 1
        self.lacking[vertex] += edges

    cdef bint serve(self, int place, int edges) noexcept nogil:
        """Give edges to the vertex at this place of the pool; true if it now has all."""
        self.lacking[self.pool[place]] -= edges
        if self.lacking[self.pool[place]]:
            return False
        self.waiting -= 1
        self.pool[place] = self.pool[self.waiting]
        return True


cdef void draw_degrees(GraphSide rows, GraphSide cols, uint64_t *rng) noexcept nogil:
    cdef int64_t _attempt
    cdef int vertex, change
    for vertex in range(rows.size):
        rows.redraw(vertex, rng)
    for vertex in range(cols.size):
        cols.redraw(vertex, rng)
    for _attempt in range(GRAPH_PATIENCE * (<int64_t>rows.size + cols.size)):
        if rows.total != cols.total:
            rows.redraw(<int>random_below(rng, rows.size), rng)
        if rows.total == cols.total:
            break
        cols.redraw(<int>random_below(rng, cols.size), rng)
    # The paper's footnote: where chance does not balance the sides, force it.
    while rows.total != cols.total:
        change = 1 if rows.total < cols.total else -1
        rows.nudge(<int>random_below(rng, rows.size), change)
        if rows.total != cols.total:
            cols.nudge(<int>random_below(rng, cols.size), -change)
    for vertex in range(rows.size):
        rows.want(vertex, rows.degree[vertex])
    for vertex in range(cols.size):
        cols.want(vertex, cols.degree[vertex])


# Edges are bits, so that the random reads of a 5000×5000 graph stay in the cache.
cdef inline bint joined(const uint8_t[:, ::1] edges, int i, int j) noexcept nogil:
    return (edges[i, j >> 3] >> (j & 7)) & 1


cdef inline void toggle_edge(uint8_t[:, ::1] edges, int i, int j) noexcept nogil:
    edges[i, j >> 3] ^= 1 << (j & 7)


cdef void place_edges(
    GraphSide rows, GraphSide cols, uint8_t[:, ::1] edges, int[::1] choices, uint64_t *rng
) noexcept nogil:
    # choices[i] counts the columns that lack an edge and are not yet joined to row i.
    cdef int i, j, other, place, col_place
    cdef int usable = cols.waiting
    cdef int64_t thefts = 0  # since the last new edge
    choices[:] = usable
    while rows.waiting and thefts < GRAPH_PATIENCE * (<int64_t>rows.size + cols.size):
        place = <int>random_below(rng, rows.waiting)
        i = rows.pool[place]
        if choices[i]:
            col_place = <int>random_below(rng, cols.waiting)
            while joined(edges, i, cols.pool[col_place]):
                col_place = <int>random_below(rng, cols.waiting)
            j = cols.pool[col_place]
            toggle_edge(edges, i, j)
            choices[i] -= 1
            if cols.serve(col_place, 1):
                for other in range(rows.size):
                    choices[other] -= 1 - joined(edges, other, j)
            thefts = 0
        elif rows.degree[i] - rows.lacking[i] < usable:
            j = <int>random_below(rng, cols.size)
            while joined(edges, i, j) or not cols.degree[j]:
                j = <int>random_below(rng, cols.size)
            other = <int>random_below(rng, rows.size)
            while not joined(edges, other, j):
                other = <int>random_below(rng, rows.size)
            toggle_edge(edges, other, j)
            toggle_edge(edges, i, j)
            rows.want(other, 1)
            thefts += 1
        else:  # joined to every column that may have an edge
            rows.serve(place, rows.lacking[i])
            continue
        rows.serve(place, 1)


def random_edges(int m, int n, row_degrees, col_degrees, uint64_t seed):
    """Return the m×n Boolean adjacency matrix. Each range of degrees is a pair (low, high)."""
    cdef GraphSide rows = GraphSide(m, *row_degrees), cols = GraphSide(n, *col_degrees)
    cdef uint8_t[:, ::1] edges = np.zeros((m, n // 8 + 1), np.uint8)
    cdef int[::1] choices = np.empty(m, np.intc)
    with nogil:
        draw_degrees(rows, cols, &seed)
        place_edges(rows, cols, edges, choices, &seed)
    return np.unpackbits(edges, axis=1, count=n, bitorder="little").view(np.bool_)
