# The move that optimises a random subgraph of low width exactly, with the rest held fixed (Hamze
# and de Freitas 2004; Selby 2014). The subgraph's vertices are blocks of variables.

cdef enum:
    SEARCH_WIDTH = 8
    SHUFFLE_RANGE = 4096  # vertices are shuffled among those that the cache holds with them
    MOST_LIVE_ENTRIES = 1 << 21  # with as many spent ones, the tables take 32 MiB at the most


cdef enum EliminationPhase:
    CONTRACTING
    ORDERING
    SCHEDULING
    TABULATING


@cython.final
cdef class Eliminator:
    cdef BlockGraph blocks
    cdef BreadthFirstSearch bfs
    cdef EliminationOrder ordering
    cdef EliminationTables tables
    cdef int32_t[::1] shuffled
    cdef EliminationPhase phase

    def __init__(self, Model model):
        self.blocks = BlockGraph(model.matrix)
        cdef FlipGraph graph = self.blocks.graph
        cdef int64_t room = graph.gains.shape[0]
        cdef int64_t most_live = min(room << SEARCH_WIDTH, MOST_LIVE_ENTRIES)
        self.shuffled = np.empty(room, np.int32)
        self.bfs = BreadthFirstSearch(graph, self.shuffled)
        self.ordering = EliminationOrder(graph, self.shuffled, SEARCH_WIDTH, most_live, False)
        self.tables = EliminationTables(self.ordering, most_live, room * choice_words(SEARCH_WIDTH))

    cdef void begin(self, SearchState state) noexcept nogil:
        """Add the parents to `blocks` next."""
        self.blocks.begin(state)
        self.phase = CONTRACTING

    cdef bint advance(self, SearchState state, int64_t work_limit) noexcept nogil:
        """Return whether the move has been made. It never loses."""
        if self.phase == CONTRACTING and self.blocks.advance(state, work_limit):
            self.shuffle(state)
            if self.blocks.parents:
                self.ordering.begin(True)
                self.phase = SCHEDULING
            else:
                self.bfs.begin()
                self.phase = ORDERING
        if self.phase == ORDERING and self.bfs.advance(&state.work, work_limit):
            memcpy(&self.shuffled[0], &self.bfs.order[0], self.bfs.graph.size * sizeof(int32_t))
            self.ordering.begin(False)
            self.phase = SCHEDULING
        if self.phase == SCHEDULING and self.ordering.advance(&state.work, work_limit):
            self.tables.begin(&state.rng)
            self.phase = TABULATING
        if self.phase != TABULATING or not self.tables.advance(&state.work, work_limit):
            return False
        cdef double before = state.value
        self.blocks.expand(state, &self.tables.chosen[0])
        if state.value < before:  # many great penalties can add up beyond the exact range
            self.blocks.expand(state, &self.tables.chosen[0])
        return True

    cdef double fixed_share(self) noexcept nogil:
        return self.ordering.fixed / <double>self.blocks.graph.size

    cdef void shuffle(self, SearchState state) noexcept nogil:
        cdef Py_ssize_t t, other, size = self.blocks.graph.size
        for t in range(size):
            other = t - random_below(&state.rng, min(t + 1, SHUFFLE_RANGE))
            self.shuffled[t] = self.shuffled[other]
            self.shuffled[other] = t
        state.work += 8 * size
