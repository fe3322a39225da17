# The maximal bicliques that have been found, and wait to be handed to Python.

cdef enum:
    BATCH_BICLIQUES = 1024
    BATCH_INDICES = 65536  # a batch is full beyond this, and has room for one more biclique


@cython.final
cdef class BicliqueBatch:
    """For each biclique, the names of its picks and then those of its support, both ascending."""

    cdef BicliqueGraph graph
    cdef int64_t[::1] indices
    cdef int64_t[::1] cuts     # where each side begins in `indices`, and where the last one ends
    cdef double[::1] values    # the weight of each biclique, or its edges if there are no weights
    cdef int32_t[::1] picked   # 1 at the picks of the biclique that is being weighed
    cdef Py_ssize_t count
    cdef int64_t work

    def __init__(self, BicliqueGraph graph):
        self.graph, self.values = graph, np.zeros(BATCH_BICLIQUES)
        self.indices = np.zeros(BATCH_INDICES + 2 * graph.widest, np.int64)
        self.cuts = np.zeros(2 * BATCH_BICLIQUES + 1, np.int64)
        self.picked = np.zeros(graph.starts.shape[0], np.int32)

    cdef inline bint is_full(self) noexcept nogil:
        return self.count == BATCH_BICLIQUES or self.cuts[2 * self.count] > BATCH_INDICES

    cdef void add(
        self, PeerSets peers, const int32_t *picks, Py_ssize_t height, SparseSet support
    ) noexcept nogil:
        cdef int64_t *cuts = &self.cuts[2 * self.count]
        cdef int64_t *indices = &self.indices[cuts[0]]
        cdef Py_ssize_t k, end = height
        cdef SetWord word
        for k in range(height):
            indices[k] = peers.names[picks[k]]
        sort_keys(indices, height)
        for k in range(support.first, support.first + support.length):
            word = peers.words[k]
            while word.bits:
                indices[end] = peers.neighbours[word.place * WORD + lowest_bit(word.bits)]
                word.bits &= word.bits - 1
                end += 1
        self.values[self.count] = self.weight(picks, height, indices + height, support.size)
        for k in range(height, end):
            indices[k] >>= 32  # the key is the name
        cuts[1], cuts[2] = cuts[0] + height, cuts[0] + end
        self.count += 1
        self.work += 10 * height + 2 * support.size

    cdef double weight(
        self, const int32_t *picks, Py_ssize_t height, const int64_t *support, Py_ssize_t width
    ) noexcept nogil:
        cdef Py_ssize_t k, j, vertex
        cdef double total = 0
        if not self.graph.weighted:
            return <double>height * width
        for k in range(height):
            self.picked[picks[k]] = 1
        for j in range(width):
            vertex = item_of(support[j])
            if LOOKUP_COST * height < self.graph.degree(vertex):
                for k in range(height):
                    total += self.graph.weights[edge_towards(self.graph, vertex, picks[k])]
            else:
                for k in range(self.graph.starts[vertex], self.graph.starts[vertex + 1]):
                    total += self.picked[self.graph.ends[k]] * self.graph.weights[k]
            self.work += min(LOOKUP_COST * height, self.graph.degree(vertex))
        for k in range(height):
            self.picked[picks[k]] = 0
        return total
