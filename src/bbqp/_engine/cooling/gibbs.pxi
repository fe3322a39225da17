# Annealing under limits, by alternating noisy responses. It is Gibbs sampling (Geman and Geman
# 1984) of a whole side at a time, and every solution on its way is feasible.
#
# The right temperature depends on the weights and on the limits together. So the schedule names
# the share of its choices that a response gets wrong, and the temperature is steered towards that.

cdef enum:
    STEERING_SWEEPS = 4  # between two measurements, once the temperature is about right


@cython.final
cdef class GibbsAnnealer:
    cdef double temperature
    cdef double gain   # the most by which one measurement changes it, as a share
    cdef bint steered  # whether this run has come near its schedule
    cdef int64_t sweeps, runs

    cdef void begin(self, SearchState state, double sweeps, bint afresh) noexcept nogil:
        cdef double noise = 0.2 * random_unit(&state.rng) ** 2
        self.gain = min(max(4 / sweeps, 0.02), 0.3)
        if afresh:
            self.runs += 1
            if self.runs % 2:
                state.start_within_limits(state.x, state.y, noise)
            else:
                state.start_within_limits(state.y, state.x, noise)
        if not self.temperature:
            self.temperature = state.matrix.strong_scale / 16
        self.steered, self.sweeps = False, 0

    cdef void sweep(self, SearchState state, double error_rate) noexcept nogil:
        cdef double x_errors, y_errors, excess
        cdef bint measuring = not self.steered or self.sweeps % STEERING_SWEEPS == 0
        state.find_response(state.x, state.y, self.temperature, &x_errors if measuring else NULL)
        state.adopt_response(state.x, state.y)
        state.find_response(state.y, state.x, self.temperature, &y_errors if measuring else NULL)
        state.adopt_response(state.y, state.x)
        self.sweeps += 1
        if measuring:
            excess = min((x_errors + y_errors) / 2 / error_rate - 1, 1)
            self.steered |= excess > 0 and self.sweeps > 4
            self.temperature *= 1 - excess * (self.gain if self.steered else 0.4)
            self.temperature = min(max(self.temperature, 1e-3), 1e15)
