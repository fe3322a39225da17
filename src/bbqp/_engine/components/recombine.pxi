# Recombine: make a relative of the current solution by a short reheating, and take the best from
# the latest relatives by elimination on their blocks. That is repeated a few times.

cdef enum:
    RELATIVES = 8
    RELATIVE_SWEEPS = 25
    RECOMBINATIONS = 12

# Relatives should differ as much as elimination can cope with, so their temperature is steered to
# where it has to fix this share of the blocks.
cdef double FIXED_SHARE = 0.03


@cython.final
cdef class Recombine(Crossing):
    cdef uint64_t[:, ::1] relatives
    cdef double temperature
    cdef int64_t made
    cdef bint cooling

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        Crossing.equip(self, workspace, size)
        if self.eliminator is not None:
            self.temperature = 0.6
            self.relatives = np.empty((RELATIVES, self.state.matrix.words), np.uint64)

    cdef void begin(self) noexcept nogil:
        if not self.stands_aside():
            self.keep_start()
            self.anneal(
                self.temperature * random_between(&self.state.rng, 0.8, 1.2), RELATIVE_SWEEPS
            )
            self.cooling = True

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        cdef Outcome outcome
        if self.stands_aside():
            return FINISHED
        if self.cooling:
            outcome = self.cooler.advance(self.state, work_limit)
            if outcome != FINISHED:
                return outcome
            self.cross()
        if not self.eliminator.advance(self.state, work_limit):
            return PAUSED
        if self.eliminator.fixed_share() > FIXED_SHARE:
            self.temperature = max(self.temperature * 0.96, 0.3)
        elif self.made >= RELATIVES // 2:
            self.temperature = min(self.temperature * 1.04, 1.3)
        if self.made % RECOMBINATIONS == 0:
            return FINISHED
        self.begin()
        return SWEPT

    cdef void cross(self) noexcept nogil:
        """The better of the solution and its new relative goes on, and the other is a parent."""
        cdef Py_ssize_t t
        cdef uint64_t *newest = &self.relatives[self.made % RELATIVES, 0]
        if self.state.value > self.start_value:
            memcpy(newest, &self.start[0], self.start.shape[0] * sizeof(uint64_t))
        else:
            self.state.store(newest)
            self.state.restore(&self.start[0], self.start_value)
        self.made += 1
        self.cooling = False
        self.eliminator.begin(self.state)
        for t in range(min(self.made, RELATIVES)):
            self.eliminator.blocks.add_parent(self.state, &self.relatives[t, 0])


register("Recombine", Recombine)
