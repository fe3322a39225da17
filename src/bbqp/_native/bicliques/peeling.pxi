# Noisy peeling: a start for the tabu search that finds blocks which no greedy growth leads to.
#
# Many vertices are chosen at random, and those that lack most edges are dropped until a biclique is
# left. On the way, the best outsiders are swapped in, more often as fewer are left, so that a block
# that is only a little denser than the rest has time to take over.

cdef enum:
    FIRST_CHOSEN = 256  # on each side


@cython.final
cdef class NoisyPeeling:
    cdef HeldBiclique state
    cdef double effort  # the swaps for each drop, times the number of chosen cells

    def __init__(self, HeldBiclique state):
        self.state = state

    cdef void begin(self, double effort) noexcept nogil:
        cdef Py_ssize_t k, vertex
        cdef BicliqueSide *side
        self.effort = effort
        self.state.clear()
        for k in range(2):
            side = &self.state.sides[k]
            for vertex in range(side.size):
                if random_below(&self.state.rng, side.size) < FIRST_CHOSEN + side.least:
                    self.state.enter(side, vertex, &self.state.sides[1 - k], 0)

    cdef bint step(self) noexcept nogil:
        """Drop or swap one vertex. Return whether there is more to do."""
        cdef BicliqueSide *side = &self.state.sides[0]
        cdef BicliqueSide *other = &self.state.sides[1]
        cdef uint64_t *rng = &self.state.rng
        cdef double cells = <double>side.count * other.count
        if min(side.count, other.count) <= 1:
            return False
        cdef bint swaps = random_unit(rng) * (cells + self.effort) > cells
        if swaps:
            if random_below(rng, side.count + other.count) >= side.count:
                side, other = other, side
        elif side.count * (other.least + 8.0) < other.count * (side.least + 8.0):
            side, other = other, side  # toward the proportions of the sizes
        self.state.time += 1
        cdef Py_ssize_t count = self.state.shortlist(side, 0) if swaps else 0
        if count:
            self.state.enter(
                side, self.state.listed[random_below(rng, count)], other,
                1 + random_below(rng, 1 + 3 * side.count // 10))
        return self.drop_worst(side, other, swaps)

    cdef bint drop_worst(
        self, BicliqueSide *side, BicliqueSide *other, bint heeds_tabu
    ) noexcept nogil:
        """Return whether any edge was lacking."""
        cdef Py_ssize_t k, vertex, worst = side.chosen[0], lacking = 0
        cdef double fault, most = -1
        for k in range(side.count):
            vertex = side.chosen[k]
            lacking += missed_count(side, vertex)
            fault = missed_count(side, vertex) + random_unit(&self.state.rng)
            if fault > most and not (heeds_tabu and side.may_leave[vertex] > self.state.time):
                worst, most = vertex, fault
        self.state.leave(
            side, worst, other, 2 + random_below(&self.state.rng, 1 + side.count // 2))
        self.state.work += 3 * side.count
        return lacking > 0
