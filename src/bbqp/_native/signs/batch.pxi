# A batch of changes to the terms. The searches have judged them on a rounded copy, and without
# knowing of each other. Here they are judged again, exactly: without slack the error never rises.

cdef double LEAST_DELIVERED = 0.9  # of its promised gain, for a new term to be worth its place
cdef int MOST_REFITS = 200


@cython.final
cdef class TermBatch:
    """Call `gather` or `impose`, and then `match`, `decide` and `subtract`."""

    cdef Residual residual
    cdef double resolution  # a smaller scale is lost in the rounding of the matrix
    cdef Py_ssize_t count
    cdef bint imposing
    cdef Summand *entries  # each with the change of its scale
    cdef uint64_t[:, ::1] bits
    cdef int64_t[::1] slots
    cdef double[::1] scales, needed, imposed, matches
    cdef double[:, ::1] part_matches, overlaps
    cdef int32_t[::1] holders  # for each slot: the entry that stands in it, or -1

    def __init__(self, Residual residual, Py_ssize_t room, double resolution):
        self.residual, self.resolution = residual, resolution
        self.bits = np.zeros((room, residual.bits.shape[1]), np.uint64)
        self.slots = np.zeros(room, np.int64)
        self.scales, self.needed, self.imposed, self.matches = np.zeros((4, room))
        self.part_matches, self.overlaps = np.zeros((residual.parts, room)), np.zeros((room, room))
        self.holders = np.full(residual.bits.shape[0], -1, np.int32)
        self.entries = <Summand *>PyMem_Malloc(room * sizeof(Summand))
        if self.entries == NULL:
            raise MemoryError

    def __dealloc__(self):
        PyMem_Free(self.entries)

    def gather(self, const int64_t[::1] slots, searches=()):
        """Enter the terms in some slots, whose scales are to be refitted, and their rivals."""
        cdef RankOneSearch search
        cdef Py_ssize_t k, slot
        cdef double needed
        self.count, self.imposing = 0, False
        for slot in slots:
            if self.residual.weights[slot] and self.holders[slot] < 0:
                self.holders[slot] = <int32_t>self.count
                self.enter(slot, &self.residual.bits[slot, 0], self.residual.weights[slot], 0)
        for number, search in enumerate(searches):
            for k in range(search.finished):
                slot, needed = search.slots[k], -INFINITY if search.slack else 0
                if number and not self.residual.weights[slot]:
                    needed = LEAST_DELIVERED * search.gains[k]  # all find a pattern that stands out
                if search.gains[k]:
                    self.enter(slot, &search.found[k, 0], 0, needed)

    def impose(
        self, const int64_t[::1] slots, const uint64_t[:, ::1] bits, const double[::1] scales
    ):
        """Enter terms that are to take some empty slots, just as they are."""
        cdef Py_ssize_t k
        self.count, self.imposing = 0, True
        for k in range(slots.shape[0]):
            self.enter(slots[k], &bits[k, 0], 0, -INFINITY)
            self.imposed[k] = scales[k]

    cdef void enter(self, Py_ssize_t slot, const uint64_t *bits, double scale, double needed):
        cdef Py_ssize_t k = self.count
        memcpy(&self.bits[k, 0], bits, self.bits.shape[1] * sizeof(uint64_t))
        self.entries[k] = Summand(&self.bits[k, 0], 0)
        self.slots[k], self.scales[k], self.needed[k] = slot, scale, needed
        self.count += 1

    def match(self, Py_ssize_t start, Py_ssize_t stop):
        cdef Py_ssize_t part
        with nogil:
            for part in range(start, stop):
                self.residual.match(part, self.entries, self.count, &self.part_matches[part, 0])

    def decide(self):
        """Give each slot its best term, and fit the scales. Returns the fall of the error."""
        cdef Py_ssize_t k, _
        cdef double gain = 0, total = 0, last
        with nogil:
            self.complete_products()
            for k in range(self.count):
                if self.holders[self.slots[k]] != k:
                    gain += self.contest(k)
            for _ in range(0 if self.imposing else MOST_REFITS):
                last = self.refit()
                gain, total = gain + last, total + fabs(last)
                if last <= 1e-30 * total:
                    break
            self.hand_over()
        return gain

    def subtract(self, Py_ssize_t start, Py_ssize_t stop):
        cdef Py_ssize_t part
        with nogil:
            for part in range(start, stop):
                self.residual.subtract(part, self.entries, self.count)

    cdef void complete_products(self) noexcept nogil:
        cdef Py_ssize_t k, other, part
        for k in range(self.count):
            self.matches[k] = 0
            for part in range(self.residual.parts):
                self.matches[k] += self.part_matches[part, k]
            self.overlaps[k, k] = self.residual.known
            for other in range(k):
                self.overlaps[k, other] = self.overlaps[other, k] = self.residual.overlap(
                    &self.bits[k, 0], &self.bits[other, 0]
                )

    cdef double contest(self, Py_ssize_t rival) noexcept nogil:
        cdef Py_ssize_t holder = self.holders[self.slots[rival]]
        cdef double old = 0, new = self.matches[rival], known = self.residual.known, gain = 0
        if holder >= 0:
            old = self.matches[holder] + self.scales[holder] * known
            new += self.scales[holder] * self.overlaps[rival, holder]
        if (new * new - old * old) / known <= self.needed[rival]:
            return 0
        if holder >= 0:
            gain = self.rescale(holder, 0)
        self.holders[self.slots[rival]] = <int32_t>rival
        return gain + self.rescale(rival, self.imposed[rival] if self.imposing else new / known)

    cdef double refit(self) noexcept nogil:
        """One round of Gauss and Seidel's method on the normal equations."""
        cdef Py_ssize_t k
        cdef double gain = 0, scale
        for k in range(self.count):
            if self.holders[self.slots[k]] == k:
                scale = self.scales[k] + self.matches[k] / self.residual.known
                gain += self.rescale(k, scale if fabs(scale) > self.resolution else 0)
        return gain

    cdef double rescale(self, Py_ssize_t k, double scale) noexcept nogil:
        cdef double change = scale - self.scales[k]
        cdef double gain = change * (2 * self.matches[k] - change * self.residual.known)
        cdef Py_ssize_t other
        for other in range(self.count):
            self.matches[other] -= change * self.overlaps[k, other]
        self.scales[k] = scale
        self.entries[k].weight += change
        return gain

    cdef void hand_over(self) noexcept nogil:
        """Note the winners in the residual, and keep only the entries that have changed."""
        cdef Py_ssize_t k, slot, changed = 0
        for k in range(self.count):
            slot = self.slots[k]
            if self.holders[slot] == k:
                self.holders[slot] = -1
                self.residual.weights[slot] = self.scales[k]
                self.residual.bits[slot, :] = self.bits[k, :]
            if self.entries[k].weight:
                self.entries[changed] = self.entries[k]
                changed += 1
        self.count = changed
