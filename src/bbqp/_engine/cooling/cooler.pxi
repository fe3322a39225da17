# One cooling run: sweeps at a falling temperature, then OptX and OptY until neither gains.

cdef enum CoolingMethod:
    LIVELY_BIFURCATION
    DAMPED_BIFURCATION
    METROPOLIS
    FLOATING
    GIBBS


cdef struct Schedule:
    CoolingMethod method
    double hot, cold  # the first and last temperature, in the method's own scale-free unit
    double vigour     # how hard the sums push, in bifurcation
    bint on_y         # the side that is flipped, where the other floats


@cython.final
cdef class Cooler:
    cdef Schedule schedule
    cdef double sweeps, swept
    cdef double progress  # from 0 to 1: the share of the sweeps made, or more if time is short
    cdef Bifurcator bifurcator
    cdef FloatingAnnealer floater
    cdef GibbsAnnealer gibbs
    cdef bint picked_best[2]  # whether a side's first floating run has had its greedy start
    cdef bint pausing         # in the middle of a sweep

    def __init__(self, Model model):
        self.bifurcator, self.floater = Bifurcator(model), FloatingAnnealer(model.matrix)
        self.gibbs = GibbsAnnealer()

    cdef void use(self, QuantizedMatrices copies):
        if copies is not None and copies is not self.bifurcator.copies:
            self.bifurcator.use(copies)
            self.floater.copies = copies

    cdef void begin(
        self, SearchState state, Schedule schedule, double sweeps, bint afresh=False
    ) noexcept nogil:
        """Start a run from the current solution, or afresh."""
        self.schedule, self.sweeps = schedule, floor(sweeps)
        self.swept = self.progress = 0
        if schedule.method <= DAMPED_BIFURCATION:
            self.bifurcator.choose_dynamics(schedule.method == DAMPED_BIFURCATION, schedule.vigour)
            self.bifurcator.launch(state, afresh)
            return
        if schedule.method == GIBBS:
            self.gibbs.begin(state, sweeps, afresh)
            return
        if afresh:
            state.start_over(schedule.method != FLOATING)
        if schedule.method == FLOATING and schedule.on_y:
            self.floater.begin(state, state.y, state.x)
        elif schedule.method == FLOATING:
            self.floater.begin(state, state.x, state.y)

    cdef inline void hurry_to(self, double progress) noexcept nogil:
        if not self.pausing:
            self.progress = max(self.progress, progress)

    cdef Outcome advance(self, SearchState state, int64_t work_limit) noexcept nogil:
        if self.progress >= 1:
            return SWEPT if self.settle(state) else FINISHED
        if self.schedule.on_y:
            self.pausing = not self.sweep(state, state.y, state.x, work_limit)
        else:
            self.pausing = not self.sweep(state, state.x, state.y, work_limit)
        if self.pausing:
            return PAUSED
        self.swept += 1
        self.hurry_to(self.swept / self.sweeps)
        return SWEPT

    cdef bint settle(self, SearchState state) noexcept nogil:
        """Return whether OptX and OptY gain."""
        self.bifurcator.land(state)
        cdef double before = state.value if state.is_feasible() else -INFINITY
        state.optimise(state.x, state.y)
        state.optimise(state.y, state.x)
        return state.value > before

    cdef bint sweep(self, SearchState state, Side a, Side b, int64_t work_limit) noexcept nogil:
        cdef CoolingMethod method = self.schedule.method
        cdef double temperature = between(self.schedule.hot, self.schedule.cold, self.progress)
        if method == FLOATING and not self.picked_best[self.schedule.on_y]:
            self.picked_best[self.schedule.on_y] = self.floater.pick_best(state, a, b, work_limit)
            return self.picked_best[self.schedule.on_y]
        if method == FLOATING:
            return self.floater.sweep(state, a, b, temperature, work_limit)
        if method == GIBBS:
            self.gibbs.sweep(state, temperature)
        elif method == METROPOLIS:
            # Strong variables freeze first, so the scale passes from theirs to the weak ones'.
            temperature *= state.matrix.strong_scale * pow(state.matrix.scale_spread, self.progress)
            anneal_side(state, a, b, temperature)
            anneal_side(state, b, a, temperature)
        else:
            self.bifurcator.sweep(state, 1 - temperature)
        return True
