# The best few blocks that a worker has met, of which no two are much alike.
#
# Subtracting one block's mean leaves most others as good as they were. So the search for the next
# block first climbs from these, and the time that went into all earlier blocks counts for it too.

cdef enum:
    POOL_SIZE = 24

cdef double ALIKE = 0.5  # the common cells of two blocks, as a share of the larger


@cython.final
cdef class BiclusterPool:
    cdef uint64_t[::1] bits  # for each block, its rows and then its columns
    cdef Py_ssize_t row_words, words, count
    cdef double ratings[POOL_SIZE]
    cdef double areas[POOL_SIZE]

    def __init__(self, Matrix matrix):
        self.row_words, self.words = matrix.x.words, matrix.words
        self.bits = aligned_words(POOL_SIZE * self.words)

    cdef inline uint64_t *side(self, Py_ssize_t place, bint columns) noexcept nogil:
        return &self.bits[place * self.words + columns * self.row_words]

    cdef void offer(self, BiclusterSide x, BiclusterSide y, double rating) noexcept nogil:
        """A block competes with one that is like it, or else with the worst."""
        cdef Py_ssize_t k, place = self.count
        cdef double area = <double>x.count * y.count, common
        if self.count == POOL_SIZE:
            place = 0
            for k in range(POOL_SIZE):
                place = k if self.ratings[k] < self.ratings[place] else place
            if rating <= self.ratings[place]:
                return
        for k in range(self.count):
            common = x.overlap(self.side(k, False)) * y.overlap(self.side(k, True))
            if common > ALIKE * max(area, self.areas[k]):
                if rating <= self.ratings[k]:
                    return
                place = k
        self.count += place == self.count
        self.ratings[place], self.areas[place] = rating, area
        memcpy(self.side(place, False), &x.on[0], x.words * sizeof(uint64_t))
        memcpy(self.side(place, True), &y.on[0], y.words * sizeof(uint64_t))
