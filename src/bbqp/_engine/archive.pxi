# The best distinct equilibria that a worker has passed: solutions in which each side is a best
# response to the other. Without that condition, the list would fill up with single flips of the
# best solution.

@cython.final
cdef class Archive:
    cdef uint64_t[:, ::1] members  # the last row is for the solution that is being looked at
    cdef double[::1] values
    cdef Py_ssize_t count, worst
    cdef double threshold          # what a newcomer has to beat

    def __init__(self, SearchState state, Py_ssize_t capacity):
        self.members = np.empty((capacity + 1, state.matrix.words), np.uint64)
        self.values, self.threshold = np.empty(capacity), -INFINITY

    cdef void offer(self, SearchState state) noexcept nogil:
        cdef Py_ssize_t k, capacity = self.values.shape[0]
        cdef size_t size = self.members.shape[1] * sizeof(uint64_t)
        cdef uint64_t *bits = &self.members[capacity, 0]
        state.store(bits)
        state.work += self.count
        for k in range(self.count):
            if self.values[k] == state.value and memcmp(bits, &self.members[k, 0], size) == 0:
                return
        if not state.is_feasible() or state.regret(state.y, state.x) > 0:
            return
        if state.regret(state.x, state.y) > 0:
            return
        k = self.worst if self.count == capacity else self.count
        memcpy(&self.members[k, 0], bits, size)
        self.values[k], self.count = state.value, min(self.count + 1, capacity)
        if self.count == capacity:
            for k in range(capacity):
                if self.values[k] < self.values[self.worst]:
                    self.worst = k
            self.threshold = self.values[self.worst]

    def solutions(self):
        """The value of each, and its words as bytes."""
        return [(self.values[k], bytes(self.members[k])) for k in range(self.count)]
