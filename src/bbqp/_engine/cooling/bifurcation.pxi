# A run of discrete simulated bifurcation (Goto et al. 2021), one side at a time.
#
# As the spring weakens, each particle settles at one wall. Most flips come early, when the solution
# is still rough, so that part of the run uses the matrix in bytes. The end uses the exact one.

cdef struct Dynamics:
    # The coefficients at three points of a run. Each follows the parabola through its values.
    float first[FORCES]
    float middle[FORCES]
    float last[FORCES]
    double exact_from  # the progress at which the compact copy is left


# All were tuned by an evolution strategy on many distributions and shapes, at equal work. The
# columns are gain, keep, spring, echo, memory, margin, heavy spring and heavy echo.
cdef Dynamics LIVELY_DYNAMICS = Dynamics(  # for problems with weak fields, such as cuts
    [2.22, 0.56, 2.05,  0.08, -0.14,  0.58, 1.34,  0.19],
    [2.67, 0.81, 1.82,  0.46, -0.04,  0.50, 1.33,  0.43],
    [3.01, 0.47, 0.52,  0.61,  0.15, -0.15, 0.48,  0.58],
    0.98,
)
cdef Dynamics DAMPED_DYNAMICS = Dynamics(  # for those whose variables lean one way from the start
    [2.81, 0.73, 2.28, -0.03, -0.08,  0.57, 1.88, -0.66],
    [3.74, 0.65, 1.41,  0.35,  0.05,  0.43, 1.81, -0.34],
    [4.62, 0.21, 0.62,  0.51,  0.12, -0.19, 0.91, -0.11],
    0.8,
)
cdef Dynamics WATCHED_DYNAMICS = Dynamics(  # for a run that ends on the best that it has passed
    [2.94, 0.63, 1.83,  0.87, -0.32,  0.42, 1.91,  0.14],
    [3.62, 0.52, 1.52,  1.17, -0.30,  0.13, 1.77,  0.80],
    [3.85, 0.15, 0.41,  1.35, -0.20, -0.29, 0.81,  1.37],
    1,
)


@cython.final
cdef class Bifurcator:
    """The particles of both sides. They start on the compact copy, if there is one."""

    cdef Model model
    cdef Particles x, y
    cdef QuantizedMatrices copies
    cdef QuantizedState quantized  # at most one of these two is there
    cdef NarrowState narrow
    cdef bint on_copy
    cdef Dynamics dynamics  # of the run under way
    cdef uint64_t[::1] bits  # a solution on its way to or from the copy

    def __init__(self, Model model):
        cdef Matrix matrix = model.matrix
        self.model, self.bits = model, aligned_words(matrix.words)
        self.x, self.y = Particles(matrix.x, matrix.y), Particles(matrix.y, matrix.x)

    cdef void use(self, QuantizedMatrices copies):
        self.copies = copies
        if copies.narrow:
            self.narrow = NarrowState(self.model, copies, self.x, self.y)
        elif copies.compact is not None:
            self.quantized = QuantizedState(self.model, copies, self.x, self.y)

    cdef void choose_dynamics(self, bint damped, double vigour) noexcept nogil:
        """`vigour` scales the gain, and the spring at the start."""
        cdef bint watched = self.narrow is not None and self.narrow.watching
        self.dynamics = (
            WATCHED_DYNAMICS if watched else DAMPED_DYNAMICS if damped else LIVELY_DYNAMICS
        )
        self.dynamics.first[GAIN] *= vigour
        self.dynamics.middle[GAIN] *= vigour
        self.dynamics.last[GAIN] *= vigour
        self.dynamics.first[SPRING] *= vigour
        self.dynamics.middle[SPRING] *= (1 + vigour) / 2

    cdef void launch(self, SearchState state, bint afresh) noexcept nogil:
        cdef const uint64_t *x = &state.x.on[0]
        cdef const uint64_t *y = &state.y.on[0]
        cdef Py_ssize_t word
        self.on_copy = self.quantized is not None or self.narrow is not None
        if self.on_copy and afresh:  # as `start_over`, but the exact sums can wait
            for word in range(state.matrix.words):
                self.bits[word] = random_bits(&state.rng) & state.matrix.coupled_word(word)
            x, y = &self.bits[0], &self.bits[state.x.words]
        elif afresh:
            state.start_over(True)
        if self.narrow is not None:
            self.narrow.start_from(x, y)
        elif self.quantized is not None:
            self.quantized.x.start_from(x)
            self.quantized.y.start_from(y)
            self.x.respond(&self.copies.x_scales[0])
            self.y.respond(&self.copies.y_scales[0])
        self.x.launch(x, &state.rng, afresh)
        self.y.launch(y, &state.rng, afresh)
        state.work += 6 * (state.x.size + state.y.size)

    cdef void land(self, SearchState state) noexcept nogil:
        """Go over to the exact matrix."""
        if not self.on_copy:
            return
        cdef bint wide = self.narrow is None
        cdef const uint64_t *x = &self.quantized.x.on[0] if wide else self.narrow.outcome(False)
        cdef const uint64_t *y = &self.quantized.y.on[0] if wide else self.narrow.outcome(True)
        self.on_copy = False
        self.x.respond(NULL)
        self.y.respond(NULL)
        memcpy(&self.bits[0], x, state.x.words * sizeof(uint64_t))
        memcpy(&self.bits[state.x.words], y, state.y.words * sizeof(uint64_t))
        state.restore(&self.bits[0], 0)
        state.evaluate()

    cdef void sweep(self, SearchState state, double progress) noexcept nogil:
        cdef const Dynamics *dynamics = &self.dynamics
        if progress >= dynamics.exact_from:
            self.land(state)
        cdef float early = <float>(4096 * (1 - progress) * (1 - 2 * progress))
        cdef float late = <float>(4096 * progress * (2 * progress - 1))
        cdef float midway = 4096 - early - late
        cdef int16_t forces[FORCES]
        cdef int k
        for k in range(FORCES):
            forces[k] = <int16_t>(
                early * dynamics.first[k] + midway * dynamics.middle[k] + late * dynamics.last[k]
            )
        if not self.on_copy:
            self.x.move(state, state.x, state.y, forces)
            self.y.move(state, state.y, state.x, forces)
        elif self.narrow is not None:
            state.work += self.narrow.sweep(forces, progress)
        else:
            state.work += self.quantized.sweep(forces)
