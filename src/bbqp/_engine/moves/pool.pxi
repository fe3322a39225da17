# The good solutions that a worker has found, or has been given by the others.

cdef enum:
    POOL_SIZE = 16


@cython.final
cdef class ElitePool:
    cdef uint64_t[::1] members  # the latest ones, end to end
    cdef Py_ssize_t words
    cdef int64_t admitted
    cdef uint64_t[::1] migrant        # another worker's best, which waits for the next Merge
    cdef double migrant_value         # -inf if there is none

    def __init__(self, Model model):
        self.words = model.matrix.words
        self.members = aligned_words((POOL_SIZE + 1) * self.words)
        self.migrant, self.migrant_value = self.members[POOL_SIZE * self.words:], -INFINITY

    cdef uint64_t *admit(self) noexcept nogil:
        """The place for a new member, which is that of the oldest."""
        self.admitted += 1
        return &self.members[(self.admitted - 1) % POOL_SIZE * self.words]

    cdef const uint64_t *random_member(self, uint64_t *rng) noexcept nogil:
        return &self.members[random_below(rng, min(self.admitted, POOL_SIZE)) * self.words]

    cdef void receive(self, Incumbent best) noexcept:
        self.migrant[:], self.migrant_value = best.bits, best.value
        memcpy(self.admit(), &best.bits[0], best.bits.shape[0] * sizeof(uint64_t))
