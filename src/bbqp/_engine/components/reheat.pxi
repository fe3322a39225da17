# Reheat: a cooler run from the current solution, of the kind that leads. Of its changes,
# only those that gain are kept. Under very heavy tails it is an iterated local search instead.

@cython.final
cdef class Reheat(CoolingComponent):
    cdef Merger merger
    cdef uint64_t[::1] start
    cdef double start_value
    cdef bint cooling, idle
    cdef IteratedSearch iterated  # None unless the tails are heavy
    cdef int64_t enough_work

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        CoolingComponent.equip(self, workspace, size)
        self.merger, self.start = workspace.shared(Merger), aligned_words(self.state.matrix.words)
        if has_heavy_tails(self.state.model):
            self.iterated = IteratedSearch(self.state.model)

    cdef void begin(self) noexcept nogil:
        cdef Schedule schedule = self.portfolio.at(0).schedule
        cdef bint sparse = self.state.model.has_pieces
        cdef double sweeps = self.portfolio.grown_length(self.portfolio.ranking[0])
        self.idle = self.portfolio.is_probing() or not self.has_time()
        if self.idle:
            return
        if schedule.method == GIBBS:
            schedule.hot *= random_between(&self.state.rng, 0.5, 1)
        elif schedule.method == METROPOLIS or (sparse and schedule.method != FLOATING):
            schedule = Schedule(METROPOLIS, random_between(&self.state.rng, 0.3, 0.65), 0.13, 0, 0)
        elif schedule.method != FLOATING:
            schedule.hot = random_between(&self.state.rng, 0.2, 0.6)
            sweeps *= 0.3
        elif not sparse:
            sweeps *= 0.4
        self.state.store(&self.start[0])
        self.start_value, self.cooling = self.state.value, True
        if self.iterated is None:
            self.cooler.begin(self.state, schedule, sweeps)
        else:
            self.enough_work = <int64_t>(2 * self.portfolio.at(0).work) + self.state.work

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        if self.idle:
            return FINISHED
        if not self.cooling:
            return FINISHED if self.merger.advance(self.state, work_limit) else PAUSED
        cdef Outcome outcome = (
            self.cool(work_limit) if self.iterated is None else self.iterate(work_limit)
        )
        if outcome != FINISHED:
            return outcome
        self.cooling = False
        self.merger.begin(self.state, &self.start[0], self.start_value)
        return SWEPT

    cdef Outcome iterate(self, int64_t work_limit) noexcept nogil:
        if not self.iterated.advance(self.state, work_limit):
            return PAUSED
        if self.state.value > self.start_value:
            self.state.store(&self.start[0])
            self.start_value = self.state.value
        elif self.iterated.stuck:
            self.state.restore(&self.start[0], self.start_value)
        return SWEPT if self.state.work < self.enough_work else FINISHED


register("Reheat", Reheat)
