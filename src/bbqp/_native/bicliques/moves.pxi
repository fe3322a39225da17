# The moves of the tabu search for bicliques.
#
# One side is held, and changes by a vertex at a time. The other floats: it is always the best
# choice among the common neighbours of the held ones, so every state is a biclique. This is the
# idea of the FlipFloat neighbourhood (Karapetyan, Punnen and Parkes 2017).

cdef enum:
    SHORTLIST = 12     # the vertices whose gain is computed exactly
    RATING_SLACK = 64  # how far below the best they may be rated, in sixteenths of a miss
    LEAST_PRICE = 64   # of a miss, so that ratings fit int32


@cython.final
cdef class HeldBiclique:
    cdef BicliqueSide sides[2]
    cdef BicliqueSide *held
    cdef BicliqueSide *floating
    cdef object memory
    cdef bint weighted, balanced
    cdef int32_t[::1] near       # the floating vertices that miss at most one held one
    cdef Py_ssize_t near_count, common_count
    cdef int32_t[::1] ratings, listed
    cdef double[::1] numbers
    cdef double value
    cdef double cutoff           # about what a spare common neighbour weighs, if sizes leave it out
    cdef double bonus            # for each common neighbour, to lead back to enough of them
    cdef double temperature             # the noise on each gain, in floating vertices
    cdef int32_t time
    cdef uint64_t rng
    cdef int64_t work

    def __init__(self, by_row, by_column, sizes, uint64_t seed):
        self.memory = (
            open_side(&self.sides[0], by_row[0], by_row[1], sizes[0]),
            open_side(&self.sides[1], by_column[0], by_column[1], sizes[1]),
        )
        self.weighted, self.balanced, self.rng = by_row[1] is not None, sizes[2], seed
        size = max(self.sides[0].size, self.sides[1].size) + 2 * WORD
        self.near, self.ratings, self.listed = np.zeros((3, size), np.int32)
        self.numbers = np.zeros(size)

    cdef void clear(self) noexcept nogil:
        clear_side(&self.sides[0])
        clear_side(&self.sides[1])
        self.time, self.bonus = 0, 0
        self.work += self.sides[0].size + self.sides[1].size

    cdef void start(
        self, bint on_columns, const int32_t *vertices, Py_ssize_t count
    ) noexcept nogil:
        """Hold these vertices, which may be the list of a side."""
        cdef Py_ssize_t k
        self.clear()
        self.held, self.floating = &self.sides[on_columns], &self.sides[not on_columns]
        for k in range(count):
            self.enter(self.held, vertices[k], self.floating, 0)
        self.reply()

    cdef inline Py_ssize_t wanted(self) noexcept nogil:
        """The least size of the floating side."""
        return self.held.count if self.balanced else self.floating.least

    cdef inline double typical(self) noexcept nogil:
        """The weight of a floating vertex."""
        return fabs(self.value) / max(self.floating.count, 1)

    cdef void move(self, bint grows) noexcept nogil:
        self.time += 1
        if not (grows and self.grow()) and self.held.count > 1:
            self.shrink()
        self.reply()

    cdef void adapt_bonus(self) noexcept nogil:
        if self.common_count < self.wanted():
            self.bonus = min(self.bonus + 0.1 * self.typical(), 10 * self.typical())
        else:
            self.bonus = floor(0.7 * self.bonus)

    cdef void enter(
        self, BicliqueSide *side, Py_ssize_t vertex, BicliqueSide *other, Py_ssize_t tenure
    ) noexcept nogil:
        self.work += toggle_vertex(side, vertex, other)
        side.may_enter[vertex] = END_OF_TIME
        side.may_leave[vertex] = <int32_t>(self.time + tenure)

    cdef void leave(
        self, BicliqueSide *side, Py_ssize_t vertex, BicliqueSide *other, Py_ssize_t tenure
    ) noexcept nogil:
        self.work += toggle_vertex(side, vertex, other)
        side.may_enter[vertex] = <int32_t>(self.time + tenure)

    cdef Py_ssize_t shortlist(self, BicliqueSide *side, double price) noexcept nogil:
        """List the best that may enter: by their misses alone, unless those have a price."""
        self.work += 50 + side.size // 3
        return biclique_kernels.shortlist(
            side.misses, side.links if price else NULL, side.may_enter, words_for(side.size),
            self.time, <float>(16 / price) if price else 0, RATING_SLACK if price else 0,
            &self.ratings[0], &self.listed[0])

    cdef bint grow(self) noexcept nogil:
        """Add the vertex that gains most. Return False if all are tabu."""
        cdef double price = max(self.typical() + self.bonus - self.cutoff, LEAST_PRICE)
        cdef Py_ssize_t vertex, count = self.shortlist(self.held, price if self.weighted else 0)
        if count == 0:
            return False
        if self.weighted:
            vertex = self.best_listed(count)
        else:
            vertex = self.listed[random_below(&self.rng, count)]
        cdef Py_ssize_t tenure = 2 + random_below(&self.rng, 1 + min(self.held.count // 2, 20))
        self.enter(self.held, vertex, self.floating, tenure)
        return True

    cdef Py_ssize_t best_listed(self, Py_ssize_t count) noexcept nogil:
        """Ratings take all floating vertices to weigh the same. Put that right for the best few."""
        cdef Py_ssize_t k, vertex, best = 0, left = 2 * SHORTLIST
        cdef Py_ssize_t first = random_below(&self.rng, count)
        cdef double gain, most = -INFINITY, noise = self.temperature * self.typical()
        for k in range(count):
            self.numbers[k] = self.ratings[self.listed[k]]
        cdef double least = nth_greatest(&self.numbers[0], count, min(count, SHORTLIST))
        for k in range(first, first + count):
            vertex = self.listed[k if k < count else k - count]
            if self.ratings[vertex] >= least and left:
                left -= 1
                gain = self.held.links[vertex] - self.loss_by(vertex)
                gain += noise * random_unit(&self.rng)
                if gain > most:
                    best, most = vertex, gain
        self.work += 12 * count
        return best

    cdef double loss_by(self, Py_ssize_t vertex) noexcept nogil:
        """The worth of the floating vertices that a held one would drive out."""
        cdef Py_ssize_t k, missed = missed_count(self.held, vertex)
        cdef const signed char *gaps = self.held.gaps + vertex * self.floating.size
        cdef int64_t lost = 0
        if missed == 1:
            lost = self.floating.links[only_missed(self.held, vertex)]
        elif missed:
            for k in range(self.floating.count):
                lost += gaps[self.floating.chosen[k]] & self.floating.links[self.floating.chosen[k]]
            self.work += self.floating.count
        return lost + missed * (self.bonus - self.cutoff)

    cdef void shrink(self) noexcept nogil:
        """Drop the vertex that is worth least, counting in the floating ones that it keeps out."""
        cdef Py_ssize_t k, vertex, best = 0, count = self.held.count
        cdef double gain, most = -INFINITY, extra = self.bonus - self.cutoff if self.weighted else 1
        cdef double noise = self.temperature * (self.typical() if self.weighted else 1)
        cdef double *gains = &self.numbers[0]
        for k in range(count):
            gains[k] = noise * random_unit(&self.rng) - self.held.links[self.held.chosen[k]]
        for k in range(self.near_count):
            vertex = self.near[k]
            if self.floating.misses[vertex]:
                gain = max(self.floating.links[vertex] + extra, 0)
                gains[self.held.places[only_missed(self.floating, vertex)]] += gain
        for k in range(count):
            if gains[k] > most and self.held.may_leave[self.held.chosen[k]] <= self.time:
                best, most = k, gains[k]
        if most == -INFINITY:
            best = random_below(&self.rng, count)
        cdef Py_ssize_t tenure = 3 + random_below(&self.rng, 8 + count // 10)
        self.leave(self.held, self.held.chosen[best], self.floating, tenure)
        self.work += 5 * count + 3 * self.near_count

    cdef void reply(self) noexcept nogil:
        """Choose the floating side anew."""
        cdef BicliqueSide *floating = self.floating
        cdef Py_ssize_t k, vertex, common = 0
        for k in range(floating.count - 1, -1, -1):
            if floating.misses[floating.chosen[k]]:
                self.work += toggle_vertex(floating, floating.chosen[k], self.held)
        self.near_count = biclique_kernels.list_near_misses(
            floating.misses, words_for(floating.size), &self.near[0])
        for k in range(self.near_count):
            self.listed[common] = self.near[k]
            common += floating.misses[self.near[k]] == 0
        self.common_count = common

        cdef Py_ssize_t ties = 0
        cdef double link, total = 0, least = self.least_link(&ties) if self.weighted else -INFINITY
        cdef bint chosen
        for k in range(common):
            vertex = self.listed[k]
            link = floating.links[vertex]
            chosen = link > least or (link == least and ties > 0)
            ties -= link == least
            total += chosen * link
            if chosen != (floating.places[vertex] >= 0):
                self.work += toggle_vertex(floating, vertex, self.held)
        self.value = total if self.weighted else <double>self.held.count * common
        self.work += 60 + floating.size // 6 + 2 * self.near_count + 6 * common

    cdef double least_link(self, Py_ssize_t *ties) noexcept nogil:
        """The weight that a listed common neighbour must exceed, and how many may only equal it."""
        cdef Py_ssize_t k, gaining = 0, count = self.common_count, wanted = self.wanted()
        for k in range(count):
            self.numbers[k] = self.floating.links[self.listed[k]]
            gaining += self.numbers[k] > 0
        self.cutoff = 0
        if count <= wanted:
            return -INFINITY
        if gaining < wanted or self.balanced:
            self.cutoff = nth_greatest(&self.numbers[0], count, wanted)
            for k in range(wanted):
                ties[0] += self.numbers[k] == self.cutoff
            self.work += 10 * count
        return self.cutoff
