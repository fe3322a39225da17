# Conditional Markov Chain Search: Algorithm 1 of Karapetyan, Punnen and Parkes (2017).
#
# The driver runs a component, notes whether the value rose, and draws the next component from the
# row of the success or the failure matrix. Every change is accepted, and the incumbent is kept
# aside, so a component may make the solution worse. It may also break the
# limits, which the driver then repairs.

@cython.final
cdef class Driver:
    """One chain walking over one state. However it is sliced, it takes the same path."""

    cdef SearchState state
    cdef readonly Chain chain
    cdef readonly Incumbent best
    cdef readonly Budget budget
    cdef readonly Archive archive  # None if only the best solution is wanted
    cdef bint running  # whether a component has begun, and not finished
    cdef double value_before

    def __init__(
        self, SearchState state, parts, thresholds, QuantizedMatrices copies=None,
        Py_ssize_t keep=1, bint lazy=False,
    ):
        self.archive = Archive(state, keep) if keep > 1 else None
        self.state, self.best, self.budget = state, Incumbent(state), Budget(state)
        workspace = Workspace(state, self.best, self.budget, copies)
        self.chain = Chain(workspace, parts, thresholds, lazy)

    def advance(self, int64_t work, int64_t step_limit, double target):
        """Go on for about `work`, to a limit or a Python component. Returns the work and trace."""
        cdef int64_t start = self.state.work, limit = start + work
        with nogil:
            while self.state.work < limit and self.budget.steps < step_limit:
                if self.chain.current() == NULL:
                    with gil:
                        self.chain.make(self.chain.place)
                if self.chain.calls_python() or not self.best.wants_more(target):
                    break
                self.conclude(self.run(<Component>self.chain.current(), limit))
        cdef double done = max(self.state.work - start, 1)
        return done, self.best.take_trace(start, done)

    cdef inline Outcome run(self, Component component, int64_t work_limit) noexcept nogil:
        if not self.running:
            self.value_before = self.state.value
            component.begin()
        return component.advance(work_limit)

    cdef inline void conclude(self, Outcome outcome) noexcept nogil:
        self.running = outcome != FINISHED
        if outcome == FINISHED:
            self.state.make_feasible()
        if outcome != PAUSED:
            self.budget.steps += 1
            self.state.work += 20
            self.best.keep_if_better()
            if self.archive is not None and self.state.value > self.archive.threshold:
                self.archive.offer(self.state)
        if outcome == FINISHED:
            self.chain.draw_next(self.state.value > self.value_before, &self.state.rng)

    def wind_up(self):
        """End the search, wherever it is."""
        with nogil:
            if self.running:
                (<Component>self.chain.current()).wind_up()
            self.state.make_feasible()
            self.best.keep_if_better()

    @property
    def steps(self):
        return self.budget.steps

    def conclude_call(self, double value_before):
        """Python has run the current component."""
        self.value_before = value_before
        self.conclude(FINISHED)
