# Breed: anneal a population of fresh solutions. Then either recombine them in generations until
# they agree, or anneal the blocks on which they all agree. This is the genetic renormalisation of
# Houdayer and Martin (2001). The best member is merged with the current solution, so the component
# never loses.

cdef enum:
    MATES = 4


@cython.final
cdef class Breed(Crossing):
    cdef BlockAnnealer annealer
    cdef Merger merger
    cdef ElitePool pool
    cdef PopulationPlan plan
    cdef uint64_t[::1] best
    cdef double best_value
    cdef uint64_t[:, :, ::1] members  # of the even generations, and of the odd ones
    cdef double[:, ::1] values
    cdef int64_t born
    cdef bint idle, merging

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        Crossing.equip(self, workspace, size)
        if self.eliminator is None:
            return
        self.merger, self.pool = workspace.shared(Merger), workspace.shared(ElitePool)
        self.annealer = BlockAnnealer(self.eliminator.blocks)
        self.plan = PopulationPlan(self.state, workspace.budget)
        self.best = np.empty(self.state.matrix.words, np.uint64)
        self.members = np.empty((2, self.plan.largest, self.state.matrix.words), np.uint64)
        self.values = np.empty((2, self.plan.largest))

    cdef void begin(self) noexcept nogil:
        self.idle = self.stands_aside() or not self.plan.plan_next()
        if not self.idle:
            self.keep_start()
            self.born, self.best_value, self.merging = 0, -INFINITY, False
            self.begin_member()

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        cdef Outcome outcome
        if self.idle:
            return FINISHED
        if self.merging:
            return FINISHED if self.merger.advance(self.state, work_limit) else PAUSED
        if self.born < self.plan.size:
            if self.plan.size == 1:
                self.cooler.hurry_to(self.plan.least_progress(self.cooler.swept))
            outcome = self.cooler.advance(self.state, work_limit)
        elif self.plan.block_sweeps:
            self.annealer.hurry_to(self.plan.least_progress(self.annealer.swept))
            outcome = self.annealer.advance(self.state, work_limit)
        else:
            outcome = FINISHED if self.eliminator.advance(self.state, work_limit) else PAUSED
        if outcome != FINISHED:
            return outcome
        self.keep_member()
        if self.is_done():
            self.finish()
        else:
            self.begin_member()
        return SWEPT

    cdef void begin_member(self) noexcept nogil:
        cdef Py_ssize_t place
        if self.plan.size == 1:
            self.anneal(0.55, self.plan.sweeps)
        elif self.born < self.plan.size:
            self.state.start_over(True)
            self.anneal(0.7, self.plan.sweeps)
        elif self.plan.block_sweeps:
            self.annealer.begin(self.state, 0.7, 0.15, self.plan.block_sweeps)
            for place in range(self.plan.size - 1):  # the last is the current solution
                self.annealer.blocks.add_parent(self.state, &self.members[0, place, 0])
        else:
            self.begin_child()

    cdef void begin_child(self) noexcept nogil:
        """Of the member that has its place in the generation before, and of some mates."""
        cdef Py_ssize_t t, mate, size = self.plan.size, place = self.born % size
        cdef Py_ssize_t elders = 1 - self.born // size % 2
        self.state.restore(&self.members[elders, place, 0], self.values[elders, place])
        self.eliminator.begin(self.state)
        for t in range(MATES):  # one from each quarter of the others, so that they differ
            mate = 1 + (t * (size - 1) + random_below(&self.state.rng, size - 1)) // MATES
            self.eliminator.blocks.add_parent(
                self.state, &self.members[elders, (place + mate) % size, 0]
            )

    cdef void keep_member(self) noexcept nogil:
        cdef Py_ssize_t place = self.born % self.plan.size
        cdef Py_ssize_t generation = self.born // self.plan.size % 2
        self.state.store(&self.members[generation, place, 0])
        self.values[generation, place] = self.state.value
        if self.state.value > self.best_value:
            self.state.store(&self.best[0])
            self.best_value = self.state.value
        self.born += 1
        if self.born == self.plan.size:
            self.plan.note_born()

    cdef bint is_done(self) noexcept nogil:
        cdef Py_ssize_t place, size = self.plan.size, generation = self.born // size - 1
        if self.plan.block_sweeps:
            return self.born > size
        if self.born % size:
            return False
        for place in range(size):
            if self.values[generation % 2, place] < self.best_value:
                return generation == self.plan.generations
        return True

    cdef void finish(self) noexcept nogil:
        self.plan.credit(self.best_value, self.best_value > self.start_value)
        self.state.restore(&self.best[0], self.best_value)
        self.state.store(self.pool.admit())
        self.merger.begin(self.state, &self.start[0], self.start_value)
        self.merging = True


register("Breed", Breed)
