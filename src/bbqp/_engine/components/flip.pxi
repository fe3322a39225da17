# FlpX and FlpY (section 2.2): one pass of flips, after each of which the other side is optimised.

@cython.final
cdef class Flip(Component):
    climbs = True

    cdef Floating floating
    cdef Exchange exchange  # in its place, under limits

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        if self.state.model.limited:
            self.exchange = workspace.shared(Exchange)
        else:
            self.floating = Floating()

    cdef void begin(self) noexcept nogil:
        if self.exchange is None:
            self.floating.begin(self.state, self.a, self.b)
        else:
            self.exchange.begin(self.state, self.a, self.b)

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        cdef bint complete = (
            self.floating.climb(self.state, self.a, self.b, work_limit) if self.exchange is None
            else self.exchange.climb(self.state, self.a, self.b, work_limit)
        )
        return FINISHED if complete else PAUSED


register("Flp{}", Flip)
