# Cooling from a fresh start. Cool chooses the strategy, and each of the others has its own.

cdef int64_t LEAST_COOLING = 100_000  # work
# The steps that are left after the last run: for it to settle, and for the pieces to be merged.
cdef double SETTLING_STEPS = 3, MERGING_STEPS = 5


cdef class CoolingComponent(Component):
    """Makes cooling runs that end within the budget."""

    cools = True

    cdef Cooler cooler
    cdef Portfolio portfolio
    cdef Budget budget
    cdef double spent_before, pace

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        self.cooler, self.portfolio = workspace.shared(Cooler), workspace.shared(Portfolio)
        self.budget = workspace.budget
        self.cooler.use(workspace.copies)

    cdef inline double last_share(self) noexcept nogil:
        """Of the budget, at which the last run ends."""
        cdef double steps = SETTLING_STEPS + MERGING_STEPS * self.state.model.has_pieces
        return 1 - min(max(steps / max(self.budget.step_limit, 1), 0.005), 0.2)

    cdef bint has_time(self) noexcept nogil:
        self.spent_before = self.budget.spent()
        self.pace = 1 / max(self.last_share() - self.spent_before, 1e-9)
        return self.spent_before < self.last_share()

    cdef Outcome cool(self, int64_t work_limit) noexcept nogil:
        # Asking takes a good part of a small sweep, so it is rare until the last steps.
        if <int64_t>self.cooler.swept % 4 == 0 or self.budget.steps + 16 > self.budget.step_limit:
            self.cooler.hurry_to((self.budget.spent() - self.spent_before) * self.pace)
        return self.cooler.advance(self.state, work_limit)

    cdef void wind_up(self) noexcept nogil:
        self.cooler.settle(self.state)


cdef class Restart(CoolingComponent):
    """One run from a fresh start."""

    cdef int strategy
    cdef int64_t start_work
    cdef bint idle

    cdef int choose_strategy(self) noexcept nogil:
        return self.portfolio.choose(self.budget)

    cdef void begin(self) noexcept nogil:
        self.idle = not self.has_time()
        if not self.idle:
            self.begin_run()

    cdef void begin_run(self) noexcept nogil:
        self.strategy, self.start_work = self.choose_strategy(), self.state.work
        cdef Schedule schedule = self.portfolio.strategies[self.strategy].schedule
        schedule.vigour = random_between(&self.state.rng, 0.9, 1.1)  # so that runs differ more
        self.cooler.begin(
            self.state, schedule, self.portfolio.plan(self.strategy, self.budget), True
        )

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        if self.idle:
            return FINISHED
        cdef Outcome outcome = self.cool(work_limit)
        if outcome == FINISHED:
            self.portfolio.credit(
                self.strategy, self.cooler.swept, self.state.work - self.start_work, self.state
            )
        return outcome


@cython.final
cdef class Cool(Restart):
    """Where runs are shorter than the components that follow, it takes the best of several."""

    cdef uint64_t[::1] best
    cdef double best_value
    cdef int64_t enough_work

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        Restart.equip(self, workspace, size)
        self.best = aligned_words(self.state.matrix.words)

    cdef void begin(self) noexcept nogil:
        self.best_value, self.enough_work = -INFINITY, self.state.work + LEAST_COOLING
        Restart.begin(self)

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        cdef Outcome outcome = Restart.advance(self, work_limit)
        if outcome != FINISHED or self.idle:
            return outcome
        if self.state.value >= self.best_value:
            self.best_value = self.state.value
            self.state.store(&self.best[0])
        if self.state.work < self.enough_work and self.has_time():
            self.begin_run()
            return SWEPT
        if self.state.value < self.best_value:
            self.state.restore(&self.best[0], self.best_value)
        return FINISHED


cdef class Bifurcate(Restart):
    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        Restart.equip(self, workspace, size)
        self.strategy = bifurcation_strategy(self.state.model)

    cdef int choose_strategy(self) noexcept nogil:
        return self.strategy


cdef class Anneal(Restart):
    cdef int choose_strategy(self) noexcept nogil:
        return ANNEALING


cdef class AnnealFlips(Restart):
    cdef int choose_strategy(self) noexcept nogil:
        return FLOATING_Y if self.a is self.state.y else FLOATING_X


register("Cool", Cool)
register("Bifurcate", Bifurcate)
register("Anneal", Anneal)
register("AnnealFlp{}", AnnealFlips)
