# OptX and OptY (section 2.1): the best setting of one side, given the other. Variables of one side
# do not interact, so that setting is simply every variable whose sum is positive.

@cython.final
cdef class Optimise(Component):
    climbs = idempotent = True

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        self.state.optimise(self.a, self.b)
        return FINISHED


register("Opt{}", Optimise)
