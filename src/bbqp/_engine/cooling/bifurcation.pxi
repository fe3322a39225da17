# A run of discrete simulated bifurcation (Goto et al. 2021), one side at a time.
#
# As the spring weakens, each particle settles at one wall. Most flips come early, when the solution
# is still rough, so that part of the run uses the matrix in bytes. The end uses the exact one.

cdef struct Dynamics:
    Forces first, last
    double bend        # 0 passes from the first forces to the last evenly, and 1 as a square
    double exact_from  # the progress at which the compact copy is left


# Both were tuned by an evolution strategy on many distributions and shapes, at equal work.
cdef Dynamics LIVELY_DYNAMICS = Dynamics(  # for problems without fields, such as cuts
    Forces(1.95, 1.97, 1.18, 0.17, 0.03, 0.06), Forces(1.55, 0.38, 0.86, 0.17, 0.13, 0.06),
    0.6, 0.93,
)
cdef Dynamics DAMPED_DYNAMICS = Dynamics(  # for those whose variables lean one way from the start
    Forces(1.9, 1.5, 0.85, 0.25, 0.04, 0.05), Forces(2.1, 0.55, 0.85, 0.25, 0.04, 0.05), 0, 0.7
)


@cython.final
cdef class Bifurcator:
    """The particles of both sides. They start on the compact copy, if there is one."""

    cdef Model model
    cdef Particles x, y
    cdef QuantizedMatrices copies
    cdef QuantizedState quantized  # None without a compact copy
    cdef bint on_copy
    cdef uint64_t[::1] bits  # a solution on its way to or from the quantized

    def __init__(self, Model model):
        cdef Matrix matrix = model.matrix
        self.model = model
        self.x, self.y = Particles(matrix.x, matrix.y), Particles(matrix.y, matrix.x)

    cdef void use(self, QuantizedMatrices copies):
        self.copies = copies
        if copies.compact is not None:
            self.quantized = QuantizedState(self.model, copies, self.x, self.y)
            self.bits = aligned_words(copies.exact.words)

    cdef void launch(self, SearchState state, bint afresh) noexcept nogil:
        cdef const uint64_t *x = &state.x.on[0]
        cdef const uint64_t *y = &state.y.on[0]
        cdef Py_ssize_t word
        self.on_copy = self.quantized is not None
        if self.on_copy and afresh:  # as `start_over`, but the exact sums can wait
            for word in range(state.matrix.words):
                self.bits[word] = random_bits(&state.rng) & state.matrix.coupled_word(word)
            x, y = &self.bits[0], &self.bits[state.x.words]
        elif afresh:
            state.start_over(True)
        if self.on_copy:
            self.quantized.x.start_from(x)
            self.quantized.y.start_from(y)
        self.x.respond(&self.copies.x_scales[0] if self.on_copy else NULL)
        self.y.respond(&self.copies.y_scales[0] if self.on_copy else NULL)
        self.x.launch(x, &state.rng, afresh)
        self.y.launch(y, &state.rng, afresh)
        state.work += 20 * (state.x.size + state.y.size)

    cdef void land(self, SearchState state) noexcept nogil:
        """Go over to the exact matrix."""
        if self.on_copy:
            self.on_copy = False
            self.x.respond(NULL)
            self.y.respond(NULL)
            memcpy(&self.bits[0], &self.quantized.x.on[0], state.x.words * sizeof(uint64_t))
            memcpy(
                &self.bits[state.x.words], &self.quantized.y.on[0], state.y.words * sizeof(uint64_t)
            )
            state.restore(&self.bits[0], 0)
            state.evaluate()

    cdef void sweep(
        self, SearchState state, const Dynamics *dynamics, double progress, double vigour
    ) noexcept nogil:
        if progress >= dynamics.exact_from:
            self.land(state)
        progress += dynamics.bend * (progress * progress - progress)
        cdef Forces forces = dynamics.first
        forces.gain = <float>(vigour * between(forces.gain, dynamics.last.gain, progress))
        forces.spring = <float>between(vigour * forces.spring, dynamics.last.spring, progress)
        forces.keep = <float>between(forces.keep, dynamics.last.keep, progress)
        forces.memory = <float>between(forces.memory, dynamics.last.memory, progress)
        if self.on_copy:
            state.work += self.quantized.sweep(&forces)
        else:
            self.x.move(state, state.x, state.y, &forces)
            self.y.move(state, state.y, state.x, &forces)
