# How much of a worker's limits is used up, so that components can plan for their end.

@cython.final
cdef class Budget:
    """The engine reads no clock: before each slice, Python says how work turns into time.

    Under a limit of steps alone, nothing here depends on timing.
    """

    cdef SearchState state
    cdef readonly int64_t steps
    cdef public double step_limit     # inf if there is none
    cdef int64_t paced_at             # the work done when `time_share` was given
    cdef double time_share, per_work  # of the time; both 0 if it is not limited

    def __init__(self, SearchState state):
        self.state, self.step_limit = state, INFINITY

    def pace(self, double time_share, double per_work):
        self.paced_at, self.time_share, self.per_work = self.state.work, time_share, per_work

    cdef inline bint is_known(self) noexcept nogil:
        return self.per_work > 0 or self.step_limit < INFINITY

    cdef inline double time_spent(self) noexcept nogil:
        return self.time_share + (self.state.work - self.paced_at) * self.per_work

    cdef inline double spent(self) noexcept nogil:
        """The share that is used up; 0 for as long as there is no limit."""
        return max(self.time_spent(), self.steps / max(self.step_limit, 1))

    cdef double steps_left(self, double work_each) noexcept nogil:
        """How many more steps of this cost fit; inf if there is no limit."""
        cdef double left = self.step_limit - self.steps
        if self.per_work > 0:
            left = min(left, (1 - self.time_spent()) / (self.per_work * work_each))
        return max(left, 0)
