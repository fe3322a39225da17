# Eliminate: the best setting of a random subgraph of low width, if the problem is sparse.

cdef class Eliminate(Component):
    cdef Eliminator eliminator  # None where it stands aside

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        if self.state.model.has_pieces and suits_elimination(self.state.matrix):
            self.eliminator = workspace.shared(Eliminator)

    cdef void begin(self) noexcept nogil:
        if self.eliminator is not None:
            self.eliminator.begin(self.state)

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        if self.eliminator is None or self.eliminator.advance(self.state, work_limit):
            return FINISHED
        return PAUSED


cdef class Crossing(Eliminate):
    """Eliminates on the blocks of parents that it makes itself, by Metropolis annealing."""

    cdef Cooler cooler
    cdef Portfolio portfolio
    cdef uint64_t[::1] start
    cdef double start_value
    cdef bint asked, floats

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        Eliminate.equip(self, workspace, size)
        if self.eliminator is not None:
            self.cooler, self.portfolio = workspace.shared(Cooler), workspace.shared(Portfolio)
            self.start = np.empty(self.state.matrix.words, np.uint64)

    cdef bint stands_aside(self) noexcept nogil:
        """Where Cool begins with floating flips, as under penalties, the parents would be poor."""
        if self.eliminator is not None and not self.asked:
            self.asked = True
            self.floats = self.portfolio.at(0).schedule.method == FLOATING
        return self.eliminator is None or self.floats

    cdef void keep_start(self) noexcept nogil:
        self.state.store(&self.start[0])
        self.start_value = self.state.value

    cdef void anneal(self, double hot, double sweeps) noexcept nogil:
        self.cooler.begin(self.state, Schedule(METROPOLIS, hot, 0.13, 0, 0), sweeps)


register("Eliminate", Eliminate)
