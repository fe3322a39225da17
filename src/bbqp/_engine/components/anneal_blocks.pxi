# AnnealBlocks: anneal the blocks on which some of the pool agree, if the problem is sparse. Of the
# changes, only those that gain are kept.

cdef enum:
    BLOCK_SWEEPS = 100
    MOST_BLOCK_ENTRIES = 1 << 20  # a larger problem seldom has the time to fill a pool


@cython.final
cdef class AnnealBlocks(Component):
    cdef BlockAnnealer annealer  # None where it stands aside
    cdef ElitePool pool
    cdef Merger merger
    cdef uint64_t[::1] start
    cdef double start_value
    cdef bint idle, merging

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        cdef Matrix matrix = self.state.matrix
        if self.state.model.has_pieces and 0 < matrix.x.columns.shape[0] <= MOST_BLOCK_ENTRIES:
            self.annealer = BlockAnnealer((<Eliminator>workspace.shared(Eliminator)).blocks)
            self.pool, self.merger = workspace.shared(ElitePool), workspace.shared(Merger)
            self.start = np.empty(matrix.words, np.uint64)

    cdef void begin(self) noexcept nogil:
        cdef uint64_t *rng = &self.state.rng
        self.idle = self.annealer is None or self.pool.admitted < 2
        if self.idle:
            return
        self.state.store(&self.start[0])
        self.start_value, self.merging = self.state.value, False
        self.annealer.begin(self.state, random_between(rng, 0.5, 2), 0.1, BLOCK_SWEEPS)
        for _ in range(4 + random_below(rng, 5)):
            self.annealer.blocks.add_parent(self.state, self.pool.random_member(rng))

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        if self.idle:
            return FINISHED
        if self.merging:
            return FINISHED if self.merger.advance(self.state, work_limit) else PAUSED
        cdef Outcome outcome = self.annealer.advance(self.state, work_limit)
        if outcome != FINISHED:
            return outcome
        self.merging = True
        self.merger.begin(self.state, &self.start[0], self.start_value)
        return SWEPT


register("AnnealBlocks", AnnealBlocks)
