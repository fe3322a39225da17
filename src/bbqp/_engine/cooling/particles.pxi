# The particles of discrete simulated bifurcation (Goto et al. 2021).
#
# Each variable is a particle between two walls, and its spin says whether it is on. Its sum pushes
# it, a weakening spring pulls it back to the middle, and its recent mean spin draws it.
#
# The other side has just responded to a spin, so part of the sum is an echo of that spin: the
# Onsager reaction of Thouless, Anderson and Palmer (1977). It would hold the variable where it is,
# so it is subtracted. A particle has a heaviness from -1 to 1, as a heavy row has a stronger echo.

cdef double DRIVE = 2 * SPIN  # of a sum as large as its row's norm


cdef inline double between(double first, double last, double progress) noexcept nogil:
    return first + progress * (last - first)


@cython.final
cdef class Particles:
    """Those of one side."""

    cdef Rows rows
    cdef uint64_t[::1] memory
    cdef ParticleWord *words
    cdef double *responses      # what turns each exact sum into a drive
    cdef const float *scales    # of the sums that `words` are ready for, or NULL for exact ones

    def __init__(self, Rows rows, Rows other):
        cdef Py_ssize_t k, length = rows.words * sizeof(ParticleWord) // sizeof(uint64_t)
        cdef double rest, echo, heaviness, squares = 0, echoes = 0
        self.rows, self.memory = rows, aligned_words(length + rows.words * WORD)
        self.words, self.responses = <ParticleWord *>&self.memory[0], <double *>&self.memory[length]
        for k in range(other.size):
            if other.norms[k]:
                rest = other.norms[k] ** 2 * (1 - other.top_share(k))
                squares += rest
                echoes += rest / other.norms[k]
        # A row of this norm has an echo as strong as the rest of its sum.
        cdef double echo_norm = squares / echoes if echoes > 0 else 1
        for k in range(rows.size):
            if rows.norms[k]:
                # Through one outlying entry, the echo is as strong as the entry, and no more.
                echo = between(rows.norms[k] / echo_norm, 1, rows.top_share(k))
                heaviness = (echo - 1) / (echo + 1)
                self.responses[k] = DRIVE * (1 - heaviness) / rows.norms[k]
                self.words[k // WORD].heaviness[k % WORD] = <int16_t>(32767 * heaviness)
                self.words[k // WORD].response[k % WORD] = <float>self.responses[k]

    cdef void respond(self, const float *scales) noexcept nogil:
        """Make ready for sums that are multiplied by `scales`, unless that is NULL."""
        cdef Py_ssize_t k
        for k in range(self.rows.size if scales != self.scales else 0):
            self.words[k // WORD].response[k % WORD] = <float>(
                self.responses[k] / scales[k] if scales else self.responses[k]
            )
        self.scales = scales

    cdef void launch(self, const uint64_t *on, uint64_t *rng, bint afresh) noexcept nogil:
        """Give each particle a random speed: near the middle, or else at its variable's wall."""
        cdef Py_ssize_t w, k
        cdef ParticleWord *word
        cdef uint64_t draws[16]  # a quarter of each for a particle
        cdef uint16_t noise[WORD]
        cdef int16_t least = 1 if afresh else WALL, spread = 63 * afresh, vigour = 3 - 2 * afresh
        for w in range(self.rows.words):
            word = &self.words[w]
            for k in range(WORD // 4):
                draws[k] = random_bits(rng)
            memcpy(noise, draws, sizeof(noise))
            for k in range(WORD):
                word.spin[k] = 2 * <int>(on[w] >> k & 1) - 1
            for k in range(WORD):
                word.position[k] = word.spin[k] * (least + (noise[k] & spread))
                word.velocity[k], word.mean[k] = ((noise[k] >> 9) - 64) * vigour, 0
                word.spin[k] *= SPIN

    cdef inline void move(
        self, SearchState state, Side a, Side b, const int16_t *forces
    ) noexcept nogil:
        state.refresh(a, b)
        state.note_listed(a, kernels.move_particles(
            self.words, forces, &a.sums[0], &a.rows.coupled[0], &a.on[0], a.words, &state.listed[0]
        ))
        state.work += 60 * a.words
