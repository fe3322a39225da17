# Variable elimination (Bertelè and Brioschi 1972): the best choice among an ordering's vertices.
#
# A vertex's table holds the most that it and its descendants can earn, for each choice within its
# scope. Bit t of an index stands for the t-th vertex of the scope.

cdef enum:
    SLACK = 4096  # entries of spent tables that are not worth clearing away


@cython.final
cdef class EliminationTables(GraphJob):
    def __init__(self, EliminationOrder ordering, int64_t most_live, int64_t words):
        """There must be room for the ordering's `peak` and `words`."""
        cdef Py_ssize_t room = ordering.order.shape[0]
        cdef Py_ssize_t largest = min(1 << ordering.widest, most_live)
        self.ordering, self.graph = ordering, ordering.graph
        self.entries, self.choices = np.empty(2 * most_live + SLACK), np.empty(words, np.uint64)
        self.table_at, self.held = np.empty(room, np.int64), np.empty(room, np.int32)
        self.if_chosen, self.in_child = np.empty(largest), np.empty(largest, np.int32)
        self.chosen = np.empty(words_for(room), np.uint64)
        self.begin(NULL)

    cdef void begin(self, uint64_t *rng) noexcept nogil:
        self.rng, self.gain, self.unchosen = rng, 0, self.ordering.count
        self.opened = self.closed = self.held_count = self.end = self.live = self.choices_end = 0
        memset(&self.chosen[0], 0, words_for(self.graph.size) * sizeof(uint64_t))

    cdef int64_t step(self) noexcept nogil:
        cdef int32_t v
        if self.closed == self.ordering.count:
            if self.unchosen == 0:
                return 0
            self.unchosen -= 1
            self.choose(self.ordering.order[self.unchosen])
            return 20
        v = self.ordering.order[self.closed]
        cdef Vertex *vertex = &self.ordering.vertices[v]
        if self.opened == self.closed:
            self.open(v, vertex)
            return 4 * self.graph.degree(v) + 1
        if vertex.child >= 0:
            self.take_child(v, vertex)
        else:
            self.close(v, vertex)
        return pass_work(vertex.width)

    cdef void open(self, int32_t v, Vertex *vertex) noexcept nogil:
        """Start a vertex's table with its own gain and edges."""
        cdef Vertex *vertices = self.ordering.vertices
        cdef int32_t *scope = &self.ordering.scopes[vertex.scope]
        cdef double weights[WIDEST]
        cdef int64_t entry
        cdef Py_ssize_t t, k, width = 0
        for t in range(vertex.width):  # some have been fixed since
            scope[width], weights[width], vertices[scope[t]].place = scope[t], 0, width
            width += vertices[scope[t]].fate == ELIMINATED
        vertex.width = vertex.place = width
        vertex.fate = TABULATED
        for entry in range(self.graph.starts[v], self.graph.starts[v + 1]):
            if vertices[self.graph.columns[entry]].fate == ELIMINATED:
                weights[vertices[self.graph.columns[entry]].place] = self.graph.weights[entry]

        cdef double *if_chosen = &self.if_chosen[0]
        if_chosen[0] = self.graph.gains[v]
        for t in range(width):
            for k in range(1 << t):
                if_chosen[(1 << t) + k] = if_chosen[k] + weights[t]
        self.allocate(v, 1 << width)
        self.opened += 1

    cdef void allocate(self, int32_t v, int64_t size) noexcept nogil:
        self.live += size
        if self.end + size > 2 * self.live + SLACK:
            self.slide_together()
        self.table_at[v], self.held[self.held_count] = self.end, v
        memset(&self.entries[self.end], 0, size * sizeof(double))
        self.held_count += 1
        self.end += size

    cdef void slide_together(self) noexcept nogil:
        cdef int64_t t, k, size, count = self.held_count
        cdef int32_t v
        self.held_count = self.end = 0
        for t in range(count):
            v = self.held[t]
            if self.table_at[v] >= 0:
                size = 1 << self.ordering.vertices[v].width
                for k in range(size):
                    self.entries[self.end + k] = self.entries[self.table_at[v] + k]
                self.table_at[v], self.held[self.held_count] = self.end, v
                self.held_count += 1
                self.end += size

    cdef void take_child(self, int32_t v, Vertex *vertex) noexcept nogil:
        """Add a child's table. Its scope lies within the vertex's own, and the vertex."""
        cdef Vertex *vertices = self.ordering.vertices
        cdef Vertex *child = &vertices[vertex.child]
        cdef int32_t strides[WIDEST + 1]
        cdef int32_t *in_child = &self.in_child[0]
        cdef Py_ssize_t t, k, width = vertex.width
        memset(strides, 0, sizeof(strides))
        for t in range(child.width):
            strides[vertices[self.ordering.scopes[child.scope + t]].place] = 1 << t
        in_child[0] = 0
        for t in range(width):
            for k in range(1 << t):
                in_child[(1 << t) + k] = in_child[k] + strides[t]

        cdef double *table = &self.entries[self.table_at[v]]
        cdef double *if_chosen = &self.if_chosen[0]
        cdef const double *without = &self.entries[self.table_at[vertex.child]]
        cdef const double *with_it = without + strides[width]
        for k in range(1 << width):
            table[k] += without[in_child[k]]
            if_chosen[k] += with_it[in_child[k]]
        self.spend(vertex.child)
        vertex.child = child.sibling

    cdef void spend(self, int32_t v) noexcept nogil:
        self.live -= 1 << self.ordering.vertices[v].width
        self.table_at[v] = -1

    cdef void close(self, int32_t v, Vertex *vertex) noexcept nogil:
        """Take the better case for each entry, and note which it was."""
        cdef double *table = &self.entries[self.table_at[v]]
        cdef double *if_chosen = &self.if_chosen[0]
        cdef bint on_ties = self.rng != NULL and random_bits(self.rng) & 1
        cdef const double *challenger = table if on_ties else if_chosen
        cdef const double *holder = if_chosen if on_ties else table
        cdef Py_ssize_t word, k, size = 1 << vertex.width
        cdef uint64_t wins
        for word in range(choice_words(vertex.width)):
            wins = 0
            for k in range(min(size, WORD)):
                wins |= <uint64_t>(challenger[word * WORD + k] > holder[word * WORD + k]) << k
            self.choices[self.choices_end] = ~wins if on_ties else wins
            self.choices_end += 1
        for k in range(size):
            table[k] = max(table[k], if_chosen[k])
        if size == 1:
            self.gain += table[0]
            self.spend(v)
        self.closed += 1

    cdef void choose(self, int32_t v) noexcept nogil:
        """Backwards through the order, a vertex's scope is known before it."""
        cdef const Vertex *vertex = &self.ordering.vertices[v]
        cdef size_t t, index = 0
        for t in range(vertex.width):
            index |= <size_t>bit_at(&self.chosen[0], self.ordering.scopes[vertex.scope + t]) << t
        self.choices_end -= choice_words(vertex.width)
        cdef uint64_t choice = bit_at(&self.choices[self.choices_end], index)
        self.chosen[v // WORD] |= choice << v % WORD

    def solution(self):
        return unpack(&self.chosen[0], self.graph.size)
