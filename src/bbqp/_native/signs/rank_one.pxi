# One worker's search for the signs of some terms, against a residual that stays as it is. The
# worker's own earlier changes are allowed for in every sum.
#
# A new term gets sweeps of discrete simulated bifurcation (Goto et al. 2021), and then its rows
# and columns answer each other. A term that is revisited only answers, but with some *slack*: that
# share of its own pull is withheld, so its least certain signs give way. Slack acts as a
# temperature, under which all the terms can be annealed together.

cdef Py_ssize_t LEAST_COOLING = 6  # sweeps; fewer are better spent on answering alone
cdef double SIGN_GAIN = 1.55, FIRST_SPRING = 1.7, LAST_SPRING = 0.4


@cython.final
cdef class SignParticles:
    """The signs of one axis in the making."""

    cdef ResidualAxis axis
    cdef float[::1] sums  # over the rounded copy, and for the other axis's present signs
    cdef float[::1] fields, particles

    def __init__(self, ResidualAxis axis):
        self.axis = axis
        self.sums, self.fields = aligned_zeros(2 * axis.words * WORD, np.float32).reshape(2, -1)
        self.particles = aligned_zeros(2 * axis.words * WORD, np.float32)

    cdef void launch(self, uint64_t *rng) noexcept nogil:
        """Place each particle in the middle, at a small random speed."""
        cdef Py_ssize_t i
        cdef float *particle
        cdef uint64_t draw = 0
        for i in range(self.axis.size):
            draw = draw >> 8 if i % 8 else random_bits(rng)
            particle = &self.particles[i // WORD * 2 * WORD + i % WORD]
            particle[0], particle[WORD] = 0, <float>((<int>(draw & 255) - 127.5) / 1024)


@cython.final
cdef class RankOneSearch:
    """However its work is sliced, it takes the same path."""

    cdef Residual residual
    cdef SignParticles rows, columns
    cdef uint64_t rng
    cdef int64_t work
    cdef uint64_t[::1] signs, wanted
    cdef int32_t[::1] listed
    cdef Summand *pending  # the terms that the rounded copy does not allow for
    cdef Summand *weighed  # the same, times their agreement with the other axis
    cdef Py_ssize_t pending_count

    cdef const int64_t[::1] slots  # the terms to search for,
    cdef uint64_t[:, ::1] found    # their new signs,
    cdef double[::1] gains         # and what those should take off the error, or 0 if none
    cdef readonly Py_ssize_t finished
    cdef Py_ssize_t sweeps, sweep, cooling
    cdef bint revisiting
    cdef double slack, value

    def __init__(self, Residual residual, Py_ssize_t most_slots, uint64_t rng):
        cdef Py_ssize_t words = residual.bits.shape[1]
        cdef Py_ssize_t room = residual.bits.shape[0] + 2 * most_slots
        self.residual, self.rng = residual, rng
        self.rows, self.columns = SignParticles(residual.rows), SignParticles(residual.columns)
        self.signs, self.wanted = aligned_words(words), aligned_words(words)
        self.listed = np.empty((words + 1) * WORD, np.int32)
        self.found, self.gains = np.zeros((most_slots, words), np.uint64), np.zeros(most_slots)
        self.pending = <Summand *>PyMem_Malloc(2 * room * sizeof(Summand))
        if self.pending == NULL:
            raise MemoryError
        self.weighed = self.pending + room

    def __dealloc__(self):
        PyMem_Free(self.pending)

    def begin(self, const int64_t[::1] slots, Py_ssize_t sweeps, slack=None):
        """Take on some terms: to revisit them if there is a `slack`, and else from scratch."""
        self.slots, self.sweeps = slots, sweeps
        self.revisiting, self.slack = slack is not None, slack or 0
        self.cooling = sweeps if sweeps >= LEAST_COOLING and not self.revisiting else 0
        self.finished = self.sweep = self.pending_count = 0
        cdef Py_ssize_t k
        for k in range(0 if self.residual.dense else self.residual.bits.shape[0]):
            self.allow_for(&self.residual.bits[k, 0], self.residual.weights[k])

    def advance(self, int64_t work):
        """Search for about `work`, or until all terms are finished. Returns the work done."""
        cdef int64_t start = self.work
        with nogil:
            while self.work - start < work and self.finished < self.slots.shape[0]:
                if not self.sweep:
                    self.open_term()
                self.make_sweep()
        return self.work - start

    cdef inline void allow_for(self, const uint64_t *bits, double weight) noexcept nogil:
        if weight:
            self.pending[self.pending_count] = Summand(bits, weight)
            self.pending_count += 1

    cdef void open_term(self) noexcept nogil:
        cdef Py_ssize_t slot = self.slots[self.finished], word
        cdef Py_ssize_t first = self.columns.axis.first, words = self.signs.shape[0]
        cdef double scale = self.residual.weights[slot]
        self.allow_for(&self.residual.bits[slot, 0], -scale * (1 - self.slack))
        for word in range(first, words):
            if self.revisiting and scale:
                self.wanted[word] = self.residual.bits[slot, word]
            else:
                self.wanted[word] = random_bits(&self.rng)
            self.wanted[word] &= lines_in_word(self.columns.axis.size, word - first)
        self.adopt(self.columns, self.rows, not self.finished)
        if self.cooling:
            self.rows.launch(&self.rng)
            self.columns.launch(&self.rng)
            self.work += 4 * words * WORD

    cdef void make_sweep(self) noexcept nogil:
        cdef double before = self.value
        self.move(self.rows, self.columns, not self.finished and not self.sweep)
        self.move(self.columns, self.rows, False)
        self.sweep += 1
        if self.sweep > self.cooling and (
            self.sweep >= self.sweeps + self.cooling // 3
            or self.sweep > self.cooling + 1 and self.value <= before
        ):
            self.close_term()

    cdef void move(self, SignParticles a, SignParticles b, bint anew) noexcept nogil:
        """Let one axis feel the other's signs, and take the step that the sweep calls for."""
        cdef uint64_t *wanted = &self.wanted[a.axis.first]
        self.value = self.fill_fields(a, b)
        if self.sweep < self.cooling and self.value > 1e-25:
            # The mean field is the unit of force, whatever the matrix's scale and structure.
            sign_kernels.push_particles(
                &a.fields[0], <float>(SIGN_GAIN * a.axis.size / self.value),
                <float>(FIRST_SPRING + (LAST_SPRING - FIRST_SPRING) * self.sweep / self.cooling),
                a.axis.words, &a.particles[0], wanted,
            )
        else:
            sign_kernels.take_signs(&a.fields[0], a.axis.words, wanted)
        self.adopt(a, b, anew)

    cdef double fill_fields(self, SignParticles a, SignParticles b) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.pending_count):
            self.weighed[k] = self.pending[k]
            self.weighed[k].weight *= b.axis.agreement(self.pending[k].bits, &self.signs[0])
        self.work += 100 + a.axis.words * (40 + 4 * self.pending_count)
        return sign_kernels.fill_fields(
            &a.sums[0], &a.axis.units[0], &a.axis.shares[0], self.weighed, self.pending_count,
            a.axis.first, a.axis.words, &a.fields[0],
        )

    cdef void adopt(self, SignParticles a, SignParticles b, bint anew) noexcept nogil:
        """Give an axis the wanted signs. The other's sums follow, or are added up `anew`."""
        cdef const uint64_t *wanted = &self.wanted[a.axis.first]
        cdef uint64_t *signs = &self.signs[a.axis.first]
        cdef Py_ssize_t word, count
        cdef uint64_t lines
        cdef int sign
        if anew:
            b.sums[:] = 0
        for sign in range(-1, 2, 2):
            count = 0
            for word in range(a.axis.words):
                lines = lines_in_word(a.axis.size, word) if anew else wanted[word] ^ signs[word]
                lines &= wanted[word] if sign > 0 else ~wanted[word]
                count = list_word(lines, word, &self.listed[0], count)
            self.work += self.residual.add_lines(
                a.axis, b.axis, &self.listed[0], count, sign if anew else 2 * sign, &b.sums[0]
            )
        memcpy(signs, wanted, a.axis.words * sizeof(uint64_t))

    cdef void close_term(self) noexcept nogil:
        cdef Py_ssize_t slot = self.slots[self.finished]
        cdef const uint64_t *old = &self.residual.bits[slot, 0]
        cdef double scale = self.residual.weights[slot], known = self.residual.known
        cdef double likeness = (
            <double>self.rows.axis.agreement(old, &self.signs[0]) / self.rows.axis.size
            * self.columns.axis.agreement(old, &self.signs[0]) / self.columns.axis.size
        )
        cdef double new_scale = self.value / known + self.slack * scale * likeness
        cdef bint changed = not scale or fabs(likeness) < 1
        self.pending_count -= scale != 0
        self.gains[self.finished] = 0
        if changed and (self.revisiting or new_scale > fabs(scale)):
            self.found[self.finished, :] = self.signs
            self.gains[self.finished] = new_scale * new_scale * known
            self.allow_for(old, -scale)
            self.allow_for(&self.found[self.finished, 0], new_scale)
        self.finished += 1
        self.sweep = 0
