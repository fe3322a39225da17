# The incumbent: the best feasible solution so far, with the trace of its improvements.

cdef enum:
    TRACE_CAPACITY = 128


@cython.final
cdef class Incumbent:
    cdef SearchState state
    cdef readonly double value
    cdef uint64_t[::1] bits
    cdef int64_t trace_work[TRACE_CAPACITY]
    cdef double trace_values[TRACE_CAPACITY]
    cdef Py_ssize_t trace_length

    def __init__(self, SearchState state):
        self.state, self.value, self.bits = state, -INFINITY, aligned_words(state.matrix.words)
        state.make_feasible()
        self.keep_if_better()

    cdef inline void keep_if_better(self) noexcept nogil:
        if self.state.drifted:
            self.state.evaluate()
        if self.state.value > self.value and self.state.is_feasible():
            self.value = self.state.value
            self.state.store(&self.bits[0])
            self.trace_length = min(self.trace_length, TRACE_CAPACITY - 1)
            self.trace_work[self.trace_length] = self.state.work
            self.trace_values[self.trace_length] = self.value
            self.trace_length += 1

    cdef inline bint wants_more(self, double target) noexcept nogil:
        return self.value < target and self.trace_length < TRACE_CAPACITY

    cdef list take_trace(self, int64_t start, double done):
        """The value of each new best, after its share of the work `done` since `start`."""
        length, self.trace_length = self.trace_length, 0
        return [
            (max(self.trace_work[t] - start, 0) / done, self.trace_values[t]) for t in range(length)
        ]

    def prepare_polishing(self):
        """Go back to the best solution, or to all zeros if that is feasible and better."""
        cdef Model model = self.state.model
        with nogil:
            self.keep_if_better()  # it may be in the middle of a step
            if self.value >= 0 or model.x.domain.least or model.y.domain.least:
                self.state.restore(&self.bits[0], self.value)
            else:
                self.state.start_over(False)

    def solution(self):
        return (
            unpack(&self.bits[0], self.state.x.size),
            unpack(&self.bits[self.state.x.words], self.state.y.size),
        )
