# Repair (section 2.3): sample terms of the objective, and mend the one that is most wrong.

cdef enum:
    REPAIR_FLAWS = 10
    REPAIR_SAMPLES = 100


@cython.final
cdef class Repair(Component):
    improves = False

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        repair(self.state, self.a, self.b)
        return FINISHED


cdef void repair(SearchState state, Side a, Side b) noexcept nogil:
    cdef Py_ssize_t i, j, worst_i = 0, worst_j = 0
    cdef int samples = 0, flaws = 0
    cdef double flaw, worst = 0
    cdef uint64_t bits
    if a.size == 0 or b.size == 0:
        return
    while samples < REPAIR_SAMPLES and flaws < REPAIR_FLAWS:
        bits = random_bits(&state.rng)
        i, j = scaled_below(bits, a.size), scaled_below(bits >> 32, b.size)
        flaw = (1 - 2 * (<int>a.is_on(i) & <int>b.is_on(j))) * a.rows.entry(i, j)
        samples += 1
        flaws += flaw > 0
        if flaw > worst:
            worst, worst_i, worst_j = flaw, i, j
    state.work += 12 * samples
    if flaws == 0:
        return

    if a.is_on(worst_i) and b.is_on(worst_j):
        state.catch_up(a, b)
        state.catch_up(b, a)
        if a.gain(worst_i) >= b.gain(worst_j):
            state.flip(a, b, worst_i)
        else:
            state.flip(b, a, worst_j)
        return
    if not b.is_on(worst_j):
        state.flip(b, a, worst_j)
    if not a.is_on(worst_i):
        state.flip(a, b, worst_i)


register("Repair", Repair)
