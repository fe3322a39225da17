# Metropolis annealing of whole blocks.

@cython.final
cdef class BlockAnnealer:
    cdef BlockGraph blocks
    cdef FlipGraph graph  # its gains serve as the blocks' sums
    cdef uint64_t[::1] flipped
    cdef double hot, cold, scale
    cdef double sweeps, swept, progress
    cdef bint settling

    def __init__(self, BlockGraph blocks):
        self.blocks, self.graph = blocks, blocks.graph
        self.flipped = np.empty(words_for(self.graph.gains.shape[0]), np.uint64)

    cdef void begin(self, SearchState state, double hot, double cold, double sweeps) noexcept nogil:
        """Add the parents to `blocks` next."""
        self.blocks.begin(state)
        self.hot, self.cold, self.sweeps = hot, cold, floor(sweeps)
        self.swept, self.progress, self.settling = 0, 0, False

    cdef inline void hurry_to(self, double progress) noexcept nogil:
        self.progress = max(self.progress, progress)

    cdef Outcome advance(self, SearchState state, int64_t work_limit) noexcept nogil:
        """The state changes after the last sweep. OptX and OptY follow, until neither gains."""
        cdef double before = state.value
        if self.settling:
            state.optimise(state.x, state.y)
            state.optimise(state.y, state.x)
            return SWEPT if state.value > before else FINISHED
        if self.swept == 0:
            if not self.blocks.advance(state, work_limit):
                return PAUSED
            self.measure()
        if self.progress < 1:
            # BlockGraph differ widely in size, so every scale gets the same time.
            self.sweep(state, self.hot * pow(self.cold / self.hot, self.progress))
        else:
            self.sweep(state, 0)
            self.blocks.expand(state, &self.flipped[0])
            self.settling = True
        self.swept += 1
        self.hurry_to(self.swept / self.sweeps)
        return SWEPT

    cdef void measure(self) noexcept nogil:
        cdef int64_t entry
        cdef double squares = 0
        for entry in range(self.graph.starts[self.graph.size]):
            squares += self.graph.weights[entry] * self.graph.weights[entry]
        self.scale = sqrt(squares / self.graph.size) / 4
        memset(&self.flipped[0], 0, words_for(self.graph.size) * sizeof(uint64_t))

    cdef void sweep(self, SearchState state, double temperature) noexcept nogil:
        cdef Py_ssize_t word, block, size = self.graph.size
        cdef int64_t entry
        cdef uint64_t near
        cdef double sign
        cdef double *sums = &self.graph.gains[0]
        cdef const double *noise
        temperature *= self.scale
        for word in range(words_for(size)):
            noise = random_noise(state)
            near = kernels.near_in_word(&sums[word * WORD], self.flipped[word], noise, temperature)
            if size - word * WORD < WORD:
                near &= (<uint64_t>1 << size % WORD) - 1
            while near:
                block = word * WORD + lowest_bit(near)
                near &= near - 1
                sign = 1 - 2 * <int>bit_at(&self.flipped[0], block)
                if sign * sums[block] > -temperature * noise[block % WORD]:  # still
                    toggle_bit(&self.flipped[0], block)
                    for entry in range(self.graph.starts[block], self.graph.starts[block + 1]):
                        sums[self.graph.columns[entry]] += sign * self.graph.weights[entry]
                    state.work += 10 + 2 * self.graph.degree(block)
            state.work += 24
