# Variable elimination, for the search and for the proofs.
#
# Invariants: a job reads its graph and never changes it. It can pause after any vertex, and the
# result does not depend on where it pauses. Its arrays have room for the largest graph that it
# will see, so it can begin again without the GIL. Tables are exact if the sums are.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from bbqp._native.bits cimport words_for


cdef struct Vertex:
    int64_t scope           # where its scope starts in `scopes`
    int32_t least_width     # while undecided: a lower bound on the size of its scope
    int32_t holder            # a later vertex that holds its table by now, or else itself
    int32_t child, sibling  # -1 for none
    uint32_t seen           # the latest look that met it
    uint8_t fate, width, waiting, place


cdef inline int64_t choice_words(int width) noexcept nogil:
    """A table's best choices take a bit for each entry."""
    return words_for(<Py_ssize_t>1 << width)


@cython.final
cdef class FlipGraph:
    """Choosing a vertex earns its gain, and choosing both ends of an edge earns its weight too.

    The edges are in CSR form, once from each end. There are no loops and no parallel edges.
    """

    cdef Py_ssize_t size  # the arrays may have room for more
    cdef int64_t[::1] starts
    cdef int32_t[::1] columns
    cdef double[::1] weights, gains

    cdef inline int64_t degree(self, Py_ssize_t vertex) noexcept nogil:
        return self.starts[vertex + 1] - self.starts[vertex]


cdef class GraphJob:
    """Work on a graph that can pause after any vertex."""

    cdef FlipGraph graph

    cdef int64_t step(self) noexcept nogil
    cdef bint advance(self, int64_t *work, int64_t work_limit) noexcept nogil


@cython.final
cdef class BreadthFirstSearch(GraphJob):
    """A breadth-first search of each connected piece, from the first of the seeds that lies in it.

    `order` lists the vertices backwards (Cuthill and McKee, reversed). Eliminated in that order,
    a lattice is never wider than the search's frontier.
    """

    cdef const int32_t[::1] seeds  # every vertex, once
    cdef readonly int32_t[::1] order
    cdef uint8_t[::1] seen
    cdef Py_ssize_t next_seed, visited, reached  # the last two count down

    cdef void begin(self) noexcept nogil
    cdef void reach(self, int32_t vertex) noexcept nogil


@cython.final
cdef class EliminationOrder(GraphJob):
    """Vertices are tried in the order of `visits`, in one of two ways.

    *Narrowest first* passes over them once for each width, and tries a vertex again as soon as it
    may have become narrow enough. When none is, it fixes the widest one nearby. That suits graphs
    of uneven degrees. The other way decides each vertex at its one visit,
    and suits a breadth-first order.
    """

    cdef int widest, allowed
    cdef int64_t most_live  # entries of the tables that wait for their parents
    cdef bint narrowest_first
    cdef const int32_t[::1] visits  # every vertex, once
    cdef Py_ssize_t cursor, waiting_count
    cdef int32_t[::1] waiting
    cdef object storage
    cdef Vertex *vertices

    # What the latest look at a vertex found.
    cdef uint32_t looks
    cdef int32_t[::1] found, children
    cdef Py_ssize_t child_count

    # The result, and the most that its tables can need.
    cdef readonly int32_t[::1] order
    cdef int32_t[::1] scopes
    cdef readonly Py_ssize_t count, fixed
    cdef int64_t scopes_end, live
    cdef readonly int64_t peak, words, table_work

    cdef void begin(self, bint narrowest_first) noexcept nogil
    cdef int64_t work_of(self, int32_t v) noexcept nogil
    cdef int64_t try_out(self, int32_t v) noexcept nogil
    cdef int64_t make_way(self, int32_t v) noexcept nogil
    cdef Py_ssize_t look(self, int32_t v) noexcept nogil
    cdef bint eliminate(self, int32_t v, Py_ssize_t width) noexcept nogil
    cdef void fix(self, int32_t v) noexcept nogil
    cdef void wake(self, Py_ssize_t count, int32_t least_width) noexcept nogil


@cython.final
cdef class EliminationTables(GraphJob):
    """Using an ordering spends it. The result is `chosen`, which earns `gain`."""

    cdef EliminationOrder ordering
    cdef uint64_t *rng  # breaks ties; without it, they leave a vertex unchosen
    cdef uint64_t[::1] chosen
    cdef readonly double gain

    # EliminationTables lie end to end, and slide together when half of the entries are spent.
    cdef double[::1] entries
    cdef int64_t[::1] table_at  # by vertex; -1 once it is spent
    cdef int32_t[::1] held      # the vertices whose tables lie there
    cdef int64_t held_count, end, live

    cdef uint64_t[::1] choices
    cdef int64_t choices_end
    cdef Py_ssize_t opened, closed, unchosen  # how many vertices of the order
    cdef double[::1] if_chosen                # the open vertex's; its table is the other case
    cdef int32_t[::1] in_child                # each entry's place in a child's table

    cdef void begin(self, uint64_t *rng) noexcept nogil
    cdef void open(self, int32_t v, Vertex *vertex) noexcept nogil
    cdef void allocate(self, int32_t v, int64_t size) noexcept nogil
    cdef void slide_together(self) noexcept nogil
    cdef void take_child(self, int32_t v, Vertex *vertex) noexcept nogil
    cdef void spend(self, int32_t v) noexcept nogil
    cdef void close(self, int32_t v, Vertex *vertex) noexcept nogil
    cdef void choose(self, int32_t v) noexcept nogil
