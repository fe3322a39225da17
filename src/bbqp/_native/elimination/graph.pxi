# The graph in which variables are eliminated, and a breadth-first order for it.

@cython.final
cdef class FlipGraph:
    def __init__(self, starts, columns, weights, gains):
        self.starts, self.columns, self.weights, self.gains = starts, columns, weights, gains
        self.size = len(gains)


cdef class GraphJob:
    cdef int64_t step(self) noexcept nogil:
        """Do the next little piece, and return its work; or 0, if none is left."""
        return 0

    cdef bint advance(self, int64_t *work, int64_t work_limit) noexcept nogil:
        """Return whether it is finished."""
        cdef int64_t done
        while work[0] < work_limit:
            done = self.step()
            if not done:
                return True
            work[0] += done
        return False

    def go_on(self, int64_t work):
        cdef int64_t done = 0
        cdef bint finished
        with nogil:
            finished = self.advance(&done, work)
        return finished


@cython.final
cdef class BreadthFirstSearch(GraphJob):
    def __init__(self, FlipGraph graph, seeds):
        self.graph, self.seeds = graph, seeds
        self.order = np.empty(graph.gains.shape[0], np.int32)
        self.seen = np.empty(graph.gains.shape[0] + 1, np.uint8)
        self.begin()

    cdef void begin(self) noexcept nogil:
        memset(&self.seen[0], 0, self.graph.size)
        self.next_seed = 0
        self.visited = self.reached = self.graph.size

    cdef int64_t step(self) noexcept nogil:
        cdef int64_t entry
        cdef int32_t vertex
        if self.reached == 0:
            return 0
        if self.visited == self.reached:
            self.reach(self.seeds[self.next_seed])
            self.next_seed += 1
            return 4
        self.visited -= 1
        vertex = self.order[self.visited]
        for entry in range(self.graph.starts[vertex], self.graph.starts[vertex + 1]):
            self.reach(self.graph.columns[entry])
        return 10 + 4 * self.graph.degree(vertex)

    cdef void reach(self, int32_t vertex) noexcept nogil:
        if not self.seen[vertex]:
            self.seen[vertex] = True
            self.reached -= 1
            self.order[self.reached] = vertex
