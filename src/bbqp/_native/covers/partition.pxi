# The fewest classes of compatible ones, by branch and bound in the manner of DSATUR (Brélaz 1979).
#
# The one that fits the fewest classes is placed next, in each of them and then in a new one. That
# tries every partition once. A branch ends when the classes that it must open reach the bound.

@cython.final
cdef class PartitionSearch:
    """Looks for fewer than `bound` classes. Once it is `finished`, there are none."""

    cdef const uint64_t[:, ::1] compatible
    cdef Py_ssize_t size, words, depth, used
    cdef public Py_ssize_t bound  # may be lowered at any time
    cdef readonly bint finished
    cdef readonly object best     # the classes with which it last lowered the bound itself
    cdef int64_t[::1] best_classes
    cdef int64_t work
    cdef uint64_t[::1] unplaced, strays
    cdef uint64_t[:, ::1] fitting, trail  # by class: the ones that fit; by depth: those that did
    cdef int32_t[::1] options             # of each unplaced one: the classes that it fits
    cdef int32_t[::1] placed, tried, opened  # by depth: the one, its class, and `used` before

    def __init__(self, compatible, Py_ssize_t bound):
        self.compatible, self.bound = compatible, bound
        self.size, self.words = compatible.shape
        self.best_classes = self.best = np.zeros(self.size, np.int64)
        self.unplaced, self.strays = np.zeros((2, self.words), np.uint64)
        self.fitting, self.trail = np.zeros((2, self.size, self.words), np.uint64)
        self.options, self.placed, self.tried, self.opened = np.zeros((4, self.size), np.int32)
        pack(np.ones(self.size, np.int64), &self.unplaced[0])
        self.choose()

    def advance(self, int64_t work):
        cdef int64_t start = self.work
        with nogil:
            while self.work - start < work and not self.finished:
                if not self.place_next():
                    self.finished = self.depth == 0
                    if self.depth:
                        self.take_back()
                elif self.depth == self.size:
                    self.note_best()
                    self.take_back()
                elif self.used + self.count_strays() < self.bound:
                    self.choose()
                else:
                    self.take_back()
        return self.work - start

    cdef void choose(self) noexcept nogil:
        cdef Py_ssize_t one = next_bit(&self.unplaced[0], self.words, 0), best = one
        while one >= 0 and self.options[best]:
            if self.options[one] < self.options[best]:
                best = one
            one = next_bit(&self.unplaced[0], self.words, one + 1)
        self.placed[self.depth], self.tried[self.depth] = <int32_t>best, -1
        self.opened[self.depth] = <int32_t>self.used
        self.work += 3 * (self.size - self.depth)

    cdef bint place_next(self) noexcept nogil:
        """Put this depth's one in the next class that it fits. Returns whether there was any."""
        cdef Py_ssize_t one = self.placed[self.depth], group = self.tried[self.depth] + 1, word
        cdef bint new
        while group < self.used and not bit_at(&self.fitting[group, 0], one):
            group += 1
        self.work += 20 + self.used
        if group > self.used or max(self.used, group + 1) >= self.bound:
            return False
        new = group == self.used
        toggle_bit(&self.unplaced[0], one)
        for word in range(self.words):
            self.trail[self.depth, word] = self.fitting[group, word]
            self.set_fitting(
                group, word,
                self.compatible[one, word] & (~<uint64_t>0 if new else self.fitting[group, word]),
            )
        self.tried[self.depth] = <int32_t>group
        self.used += new
        self.depth += 1
        return True

    cdef void take_back(self) noexcept nogil:
        cdef Py_ssize_t word
        self.depth -= 1
        for word in range(self.words):
            self.set_fitting(self.tried[self.depth], word, self.trail[self.depth, word])
        toggle_bit(&self.unplaced[0], self.placed[self.depth])
        self.used = self.opened[self.depth]

    cdef inline void set_fitting(
        self, Py_ssize_t group, Py_ssize_t word, uint64_t bits
    ) noexcept nogil:
        cdef uint64_t changed = (self.fitting[group, word] ^ bits) & self.unplaced[word]
        cdef int32_t change = 1 if changed & bits else -1  # a class only grows, or only shrinks
        self.fitting[group, word] = bits
        while changed:
            self.options[word * WORD + lowest_bit(changed)] += change
            changed &= changed - 1
            self.work += 2

    cdef Py_ssize_t count_strays(self) noexcept nogil:
        """Some ones that fit no class and not each other, so that each needs a new one."""
        cdef Py_ssize_t count = 0, word, one = next_bit(&self.unplaced[0], self.words, 0)
        self.strays[:] = self.unplaced
        while one >= 0:
            if not self.options[one]:
                count += 1
                for word in range(self.words):
                    self.strays[word] &= ~self.compatible[one, word]
            one = next_bit(&self.strays[0], self.words, one + 1)
        self.work += 3 * (self.size - self.depth) + count * self.words
        return count

    cdef void note_best(self) noexcept nogil:
        cdef Py_ssize_t depth
        self.bound = self.used
        for depth in range(self.size):
            self.best_classes[self.placed[depth]] = self.tried[depth]
