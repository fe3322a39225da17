# The particles of discrete simulated bifurcation (Goto et al. 2021).
#
# Each variable is a particle between two walls, and is on while its position is positive. Its sum
# pushes it, a weakening spring pulls it back to the middle, and its recent mean position draws it.
#
# The other side settles around a heavy variable, whose sum is then mostly an echo of itself. So a
# particle has a heaviness from -1 to 1, which stiffens its spring to cancel that echo.

cdef inline double between(double first, double last, double progress) noexcept nogil:
    return first + progress * (last - first)


@cython.final
cdef class Particles:
    """Those of one side."""

    cdef Rows rows
    cdef double echo_norm  # a row of this norm has an echo as strong as the rest of its sum
    cdef uint64_t[::1] memory
    cdef ParticleWord *words

    def __init__(self, Rows rows, Rows other):
        cdef Py_ssize_t k
        cdef double rest, squares = 0, echoes = 0
        for k in range(other.size):
            if other.norms[k]:
                rest = other.norms[k] ** 2 * (1 - other.top_share(k))
                squares += rest
                echoes += rest / other.norms[k]
        self.rows, self.echo_norm = rows, squares / echoes if echoes > 0 else 1
        self.memory = aligned_words(rows.words * sizeof(ParticleWord) // sizeof(uint64_t))
        self.words = <ParticleWord *>&self.memory[0]

    cdef void respond(self, const float *scales) noexcept nogil:
        """Make ready for sums that are multiplied by `scales`, unless that is NULL."""
        cdef Py_ssize_t index
        cdef double norm, echo, heaviness, response
        for index in range(self.rows.size):
            norm = self.rows.norms[index]
            if norm:
                # Through one outlying entry, the echo is as strong as the entry, and no more.
                echo = between(norm / self.echo_norm, 1, self.rows.top_share(index))
                heaviness = (echo - 1) / (echo + 1)
                response = 2 * (1 - heaviness) * (1 - 0.3 * heaviness) / norm
                self.words[index // WORD].heaviness[index % WORD] = <float>heaviness
                self.words[index // WORD].response[index % WORD] = <float>(
                    response / scales[index] if scales else response
                )

    cdef void launch(self, const uint64_t *on, uint64_t *rng, bint afresh) noexcept nogil:
        """Give each particle a random speed: near the middle, or else at its variable's wall."""
        cdef Py_ssize_t index, k
        cdef ParticleWord *word
        cdef uint64_t bits
        cdef double sign, step = 0.1 / 65536
        for index in range(self.rows.size):
            if bit_at(&self.rows.coupled[0], index):
                sign = 2 * <int>bit_at(on, index) - 1
                word, k, bits = &self.words[index // WORD], index % WORD, random_bits(rng)
                word.position[k] = <float>(sign * step * (1 + <int>(bits & 0xFFFF)))
                word.velocity[k], word.mean[k] = <float>(step * (<int>(bits >> 47) - 65536)), 0
                if not afresh:
                    word.position[k] = <float>sign
                    word.velocity[k] *= 3

    cdef inline void move(
        self, SearchState state, Side a, Side b, const Forces *forces
    ) noexcept nogil:
        state.refresh(a, b)
        state.note_listed(a, kernels.move_particles(
            self.words, forces, &a.sums[0], &a.rows.coupled[0], &a.on[0], a.words, &state.listed[0]
        ))
        state.work += 60 * a.words
