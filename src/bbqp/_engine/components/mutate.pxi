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


cdef void mutate(
    SearchState state, Side a, Side b, Py_ssize_t count, uint64_t *picked
) noexcept nogil:
    cdef Py_ssize_t t, last, index
    state.catch_up(a, b)
    for t in range(count):  # Floyd's sampling needs no retries
        last = a.size - count + t
        index = random_below(&state.rng, last + 1)
        if bit_at(picked, index):
            index = last
        toggle_bit(picked, index)
        state.listed[t] = <int32_t>index
        state.add_value(a.gain(index))
        state.toggle(a, b, index)
    for t in range(count):
        picked[state.listed[t] // WORD] = 0
    state.work += 8 * count


register("Mut{}<k>", Mutate)
