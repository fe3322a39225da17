# MutX(k) and MutY(k) (section 2.4): flip k distinct variables, or all if there are fewer.

@cython.final
cdef class Mutate(Component):
    improves = False

    cdef Py_ssize_t count
    cdef uint64_t[::1] picked  # empty between executions

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        self.count, self.picked = min(size, self.a.size), aligned_words(self.a.words)

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        if self.a.responder is None:
            mutate(self.state, self.a, self.b, self.count, &self.picked[0])
        else:
            mutate_within_limits(self.state, self.a, self.b, self.count)
        return FINISHED


register("Mut{}<k>", Mutate)
