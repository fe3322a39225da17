# Merge: admit the current solution to the pool, then merge it with the best ones known.

@cython.final
cdef class Merge(Component):
    cdef Incumbent best
    cdef ElitePool pool
    cdef Merger merger
    cdef uint64_t[::1] migrant  # a copy, as the next may arrive at any pause
    cdef bint migrant_due

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        self.best = workspace.best
        self.pool, self.merger = workspace.shared(ElitePool), workspace.shared(Merger)
        self.migrant = aligned_words(self.state.matrix.words)

    cdef void begin(self) noexcept nogil:
        self.state.store(self.pool.admit())
        self.merger.begin(self.state, &self.best.bits[0], self.best.value)
        self.migrant_due = self.pool.migrant_value > -INFINITY

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        while self.merger.advance(self.state, work_limit):
            if not self.migrant_due:
                return FINISHED
            memcpy(
                &self.migrant[0], &self.pool.migrant[0], self.migrant.shape[0] * sizeof(uint64_t)
            )
            self.merger.begin(self.state, &self.migrant[0], self.pool.migrant_value)
            self.migrant_due, self.pool.migrant_value = False, -INFINITY
        return PAUSED


register("Merge", Merge)
