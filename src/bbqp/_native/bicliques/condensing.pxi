# A start for the walk that finds blocks which no greedy growth leads to.
#
# Many vertices are chosen at random, and those that lack most edges are dropped until a biclique is
# left. On the way, the best outsiders are swapped in, more often as fewer are left, so that a block
# that is only a little denser than the rest has time to take over.

cdef enum:
    FIRST_CHOSEN = 256  # on each side


@cython.final
cdef class Condenser:
    cdef HeldBiclique state
    cdef double effort  # the swaps for each drop, times the number of chosen cells

    def __init__(self, HeldBiclique state):
        self.state = state

    cdef void begin(self, double effort) noexcept nogil:
        cdef Py_ssize_t side, vertex
        cdef Shore *shore
        self.effort = effort
        self.state.clear()
        for side in range(2):
            shore = &self.state.shores[side]
            for vertex in range(shore.size):
                if random_below(&self.state.rng, shore.size) < FIRST_CHOSEN + shore.least:
                    self.state.enter(shore, vertex, &self.state.shores[1 - side], 0)

    cdef bint step(self) noexcept nogil:
        """Drop or swap one vertex. Return whether there is more to do."""
        cdef Shore *shore = &self.state.shores[0]
        cdef Shore *other = &self.state.shores[1]
        cdef uint64_t *rng = &self.state.rng
        cdef double cells = <double>shore.count * other.count
        if min(shore.count, other.count) <= 1:
            return False
        cdef bint swaps = random_unit(rng) * (cells + self.effort) > cells
        if swaps:
            if random_below(rng, shore.count + other.count) >= shore.count:
                shore, other = other, shore
        elif shore.count * (other.least + 8.0) < other.count * (shore.least + 8.0):
            shore, other = other, shore  # toward the proportions of the sizes
        self.state.time += 1
        cdef Py_ssize_t count = self.state.shortlist(shore, 0) if swaps else 0
        if count:
            self.state.enter(
                shore, self.state.listed[random_below(rng, count)], other,
                1 + random_below(rng, 1 + 3 * shore.count // 10))
        return self.drop_worst(shore, other, swaps)

    cdef bint drop_worst(self, Shore *shore, Shore *other, bint heeds_tabu) noexcept nogil:
        """Return whether any edge was lacking."""
        cdef Py_ssize_t k, vertex, worst = shore.chosen[0], lacking = 0
        cdef double fault, most = -1
        for k in range(shore.count):
            vertex = shore.chosen[k]
            lacking += missed_count(shore, vertex)
            fault = missed_count(shore, vertex) + random_unit(&self.state.rng)
            if fault > most and not (heeds_tabu and shore.may_leave[vertex] > self.state.time):
                worst, most = vertex, fault
        self.state.leave(
            shore, worst, other, 2 + random_below(&self.state.rng, 1 + shore.count // 2))
        self.state.work += 3 * shore.count
        return lacking > 0
