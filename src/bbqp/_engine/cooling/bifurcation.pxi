# A run of discrete simulated bifurcation (Goto et al. 2021), one side at a time.
#
# As the spring weakens, each particle settles at one wall. Most flips come early, when the solution
# is still rough, so that part of the run uses the matrix in bytes. The end uses the exact one.

cdef struct Coefficients:
    double gain, spring, keep, heavy_keep, memory, averaging


cdef struct Dynamics:
    Coefficients first, last
    double bend        # 0 passes from the first forces to the last evenly, and 1 as a square
    double exact_from  # the progress at which the compact copy is left


# All were tuned by an evolution strategy on many distributions and shapes, at equal work.
cdef Dynamics LIVELY_DYNAMICS = Dynamics(  # for problems without fields, such as cuts
    Coefficients(2.34, 2.07, 1.18, 0.17, 0.04, 0.06),
    Coefficients(1.86, 0.61, 0.86, 0.17, 0.16, 0.06), 0.6, 0.98,
)
cdef Dynamics HASTY_DYNAMICS = Dynamics(  # for the same, in runs of fewer than HASTY_SWEEPS
    Coefficients(2.67, 2.11, 0.92, 0.17, 0.03, 0.06),
    Coefficients(2.12, 0.77, 0.67, 0.17, 0.15, 0.06), 0.6, 1,
)
cdef double HASTY_SWEEPS = 36
cdef Dynamics DAMPED_DYNAMICS = Dynamics(  # for those whose variables lean one way from the start
    Coefficients(1.9, 1.5, 0.85, 0.25, 0.04, 0.05),
    Coefficients(2.1, 0.55, 0.85, 0.25, 0.04, 0.05), 0, 0.85,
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
        cdef const uint64_t *x = &self.quantized.x.on[0] if wide else self.narrow.sides[0].on
        cdef const uint64_t *y = &self.quantized.y.on[0] if wide else self.narrow.sides[1].on
        self.on_copy = False
        self.x.respond(NULL)
        self.y.respond(NULL)
        memcpy(&self.bits[0], x, state.x.words * sizeof(uint64_t))
        memcpy(&self.bits[state.x.words], y, state.y.words * sizeof(uint64_t))
        state.restore(&self.bits[0], 0)
        state.evaluate()

    cdef void sweep(
        self, SearchState state, const Dynamics *dynamics, double progress, double vigour
    ) noexcept nogil:
        if progress >= dynamics.exact_from:
            self.land(state)
        progress += dynamics.bend * (progress * progress - progress)
        cdef const Coefficients *first = &dynamics.first
        cdef const Coefficients *last = &dynamics.last
        cdef Forces forces = Forces(
            <int16_t>(8192 * vigour * between(first.gain, last.gain, progress)),
            <int16_t>(4096 * between(vigour * first.spring, last.spring, progress)),
            <int16_t>(8192 * between(first.keep, last.keep, progress)),
            <int16_t>(8192 * first.heavy_keep),
            <int16_t>(4096 * between(first.memory, last.memory, progress)),
            <int16_t>(8192 * first.averaging),
        )
        if not self.on_copy:
            self.x.move(state, state.x, state.y, &forces)
            self.y.move(state, state.y, state.x, &forces)
        elif self.narrow is not None:
            state.work += self.narrow.sweep(&forces)
        else:
            state.work += self.quantized.sweep(&forces)
