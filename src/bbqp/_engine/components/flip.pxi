# FlpX and FlpY (section 2.2): one pass of flips, after each of which the other side is optimised.

@cython.final
cdef class Flip(Component):
    climbs = True

    cdef Floating floating

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        self.floating = Floating()

    cdef void begin(self) noexcept nogil:
        self.floating.begin(self.state, self.a, self.b)

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        return FINISHED if self.floating.climb(self.state, self.a, self.b, work_limit) else PAUSED


register("Flp{}", Flip)
