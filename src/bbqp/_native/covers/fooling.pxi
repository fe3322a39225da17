# A lower bound on a cover, by local search for a fooling set.
#
# That is a set of ones of which no two are compatible, so each needs a block of its own. It has at
# most one in a line. The search inserts a one, and evicts those in its way.

cdef double EVICTED_SHARE = 0.7  # of the moves, in which the row that has just lost its one is next
cdef double VACANT_SHARE = 0.5   # of the others, in which a row that has none is


@cython.final
cdef class FoolingSearch:
    cdef TableLines rows
    cdef uint64_t rng
    cdef int64_t work
    cdef int64_t[::1] chosen, saved  # the entry of each row, or -1
    cdef int32_t[::1] owners         # the row whose chosen one is in each column, or -1
    cdef int32_t[::1] clashes, rivals, last_rivals  # by column: the chosen ones in the way
    cdef int32_t[::1] order, places  # the rows that have a chosen one, and then the rest
    cdef Py_ssize_t size, best_size, evicted, idle

    def __init__(self, TableLines rows, Py_ssize_t width, uint64_t rng):
        self.rows, self.rng, self.evicted = rows, rng, -1
        self.chosen, self.saved = np.full((2, rows.size), -1, np.int64)
        self.order, self.places = np.tile(np.arange(rows.size, dtype=np.int32), (2, 1))
        self.owners, self.clashes, self.rivals, self.last_rivals = np.full((4, width), -1, "i4")

    def advance(self, int64_t work):
        cdef int64_t start = self.work
        with nogil:
            while self.work - start < work:
                self.visit(self.next_row())
        return self.work - start

    def best(self):
        entries = np.array(self.chosen if self.size == self.best_size else self.saved)
        return entries[entries >= 0]

    cdef Py_ssize_t next_row(self) noexcept nogil:
        cdef Py_ssize_t first = 0
        if self.evicted >= 0 and random_unit(&self.rng) < EVICTED_SHARE:
            return self.evicted
        if self.size < self.rows.size and random_unit(&self.rng) < VACANT_SHARE:
            first = self.size
        return self.order[first + random_below(&self.rng, self.rows.size - first)]

    cdef void visit(self, Py_ssize_t i) noexcept nogil:
        cdef int64_t entry, best = -1
        cdef Py_ssize_t j, ties = 0, fewest = 1
        self.idle += 1
        if self.size == self.best_size and self.idle > 2 * self.size + 50:
            fewest = 2  # a set that is stuck may give up one
        self.count_clashes(i)
        for entry in range(self.rows.starts[i], self.rows.starts[i + 1]):
            j = self.rows.indices[entry]
            if self.rows.worths[entry] and entry != self.chosen[i] and self.clashes[j] <= fewest:
                ties = ties + 1 if self.clashes[j] == fewest else 1
                fewest = self.clashes[j]
                if not random_below(&self.rng, ties):
                    best = entry
        self.evicted = -1
        if best < 0:
            return
        j = self.rows.indices[best]
        if fewest == 2:
            self.saved[:] = self.chosen
            self.work += self.rows.size // 4
            self.evict(self.last_rivals[j])
        if fewest:
            self.evict(self.rivals[j])
        self.chosen[i], self.owners[j] = best, <int32_t>i
        self.move_row(i, self.size)
        self.size += 1
        if fewest != 1:
            self.idle = 0
        self.best_size = max(self.best_size, self.size)

    cdef void count_clashes(self, Py_ssize_t i) noexcept nogil:
        """A chosen one in a column of row i clashes with that row wherever its own is no zero."""
        cdef int64_t entry, cell
        cdef Py_ssize_t j
        cdef int32_t k
        for entry in range(self.rows.starts[i], self.rows.starts[i + 1]):
            self.clashes[self.rows.indices[entry]] = 0
        for entry in range(self.rows.starts[i], self.rows.starts[i + 1]):
            k = self.owners[self.rows.indices[entry]]
            if k >= 0:
                for cell in range(self.rows.starts[k], self.rows.starts[k + 1]):
                    j = self.rows.indices[cell]
                    self.clashes[j] = min(self.clashes[j], 2) + 1
                    self.last_rivals[j], self.rivals[j] = self.rivals[j], k
                self.work += 10 + 3 * self.rows.length(k)
        self.work += 30 + 6 * self.rows.length(i)

    cdef inline void evict(self, Py_ssize_t i) noexcept nogil:
        self.owners[self.rows.indices[self.chosen[i]]] = -1
        self.chosen[i], self.evicted = -1, i
        self.size -= 1
        self.move_row(i, self.size)

    cdef inline void move_row(self, Py_ssize_t i, Py_ssize_t place) noexcept nogil:
        cdef int32_t other = self.order[place]
        self.order[self.places[i]], self.order[place] = other, <int32_t>i
        self.places[other], self.places[i] = self.places[i], <int32_t>place
