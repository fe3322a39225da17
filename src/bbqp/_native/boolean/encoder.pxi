# The factors that describe a row best, for given factors of the columns. A "code" is a flag for
# each factor. Rows do not affect each other, and nothing here is random.

cdef Py_ssize_t MOST_ENUMERATED = 10  # factors that reach a row's ones; all their codes are tried
cdef int64_t KICK_BUDGET = 1 << 20    # words that a row may read in trying to leave a local optimum


@cython.final
cdef class RowEncoder:
    cdef const uint64_t[:, ::1] patterns
    cdef const uint8_t[:, ::1] hints  # codes that are worth starting from
    cdef uint64_t[:, ::1] hint_covers
    cdef Py_ssize_t words, useful_count
    cdef const uint64_t *ones
    cdef const uint64_t *zeros
    cdef int32_t[::1] useful  # the factors that reach a one of the row
    cdef uint8_t[::1] code, best
    cdef int64_t one_worth, zero_cost, least, work
    cdef uint64_t[::1] once, twice
    cdef uint64_t[:, ::1] covers  # by depth of the enumeration

    def __init__(self, patterns, hints, worths):
        self.one_worth, self.zero_cost = worths
        self.patterns, self.hints, self.words = patterns, hints, patterns.shape[1]
        self.useful = np.zeros(len(patterns), np.int32)
        self.code, self.best = np.zeros((2, len(patterns)), np.uint8)
        self.once, self.twice = np.zeros((2, self.words), np.uint64)
        self.covers = np.zeros((MOST_ENUMERATED + 1, self.words), np.uint64)
        self.hint_covers = covers = np.zeros((len(hints), self.words), np.uint64)
        for cover, hint in zip(covers, hints):
            np.bitwise_or.reduce(patterns[hint > 0], out=cover)

    def encode(
        self, const uint64_t[:, ::1] ones, const uint64_t[:, ::1] zeros, uint8_t[:, ::1] codes
    ):
        cdef Py_ssize_t i
        with nogil:
            for i in range(ones.shape[0]):
                self.ones, self.zeros = &ones[i, 0], &zeros[i, 0]
                self.encode_row()
                codes[i, :] = self.best

    cdef void encode_row(self) noexcept nogil:
        cdef Py_ssize_t f, word
        cdef uint64_t reached
        self.useful_count, self.least = 0, 1LL << 62
        for f in range(self.patterns.shape[0]):
            reached = 0
            for word in range(self.words):
                reached |= self.patterns[f, word] & self.ones[word]
            self.useful[self.useful_count] = <int32_t>f
            self.useful_count += reached != 0
        self.code[:] = 0
        if self.useful_count <= MOST_ENUMERATED:
            self.enumerate_codes(0)
        else:
            self.search()

    cdef void enumerate_codes(self, Py_ssize_t depth) noexcept nogil:
        """Codes without a factor come before those with it, so none that is needless is taken."""
        cdef Py_ssize_t word, f, choice
        if depth == self.useful_count:
            self.offer(self.cost_of(&self.covers[depth, 0]))
            return
        f = self.useful[depth]
        for choice in range(2):
            self.code[f] = <uint8_t>choice
            for word in range(self.words):
                self.covers[depth + 1, word] = (
                    self.covers[depth, word] | self.patterns[f, word] * choice
                )
            self.enumerate_codes(depth + 1)

    cdef void search(self) noexcept nogil:
        """Descend from nothing and from all that cover no zero, kick, and try the hints."""
        cdef Py_ssize_t k, f, word, hint, idle = 0
        self.offer(self.descend(-1))
        for k in range(self.useful_count):
            f = self.useful[k]
            self.code[f] = 1
            for word in range(self.words):
                self.code[f] &= not self.patterns[f, word] & self.zeros[word]
        self.offer(self.descend(-1))
        k = self.work = 0
        while self.least and idle < self.useful_count and self.work < KICK_BUDGET:
            self.code[:] = self.best
            self.code[self.useful[k]] ^= 1
            self.descend(self.useful[k])
            idle = 0 if self.offer(self.descend(-1)) else idle + 1
            k = (k + 1) % self.useful_count
        for hint in range(self.hints.shape[0]):
            if self.cost_of(&self.hint_covers[hint, 0]) < self.least:
                for k in range(self.useful_count):
                    self.code[self.useful[k]] = self.hints[hint, self.useful[k]]
                self.offer(self.descend(-1))

    cdef int64_t descend(self, Py_ssize_t frozen) noexcept nogil:
        """Make the best single change while any gains, or sheds a factor. Returns the cost."""
        cdef Py_ssize_t k, f, word, chosen
        cdef int64_t gain, most
        cdef uint64_t own
        cdef const uint64_t *taken
        while True:
            self.find_covered()
            chosen, most = -1, 0
            for k in range(self.useful_count):
                f, gain = self.useful[k], 0
                taken = &self.twice[0] if self.code[f] else &self.once[0]
                for word in range(self.words):
                    own = self.patterns[f, word] & ~taken[word]
                    if own:
                        gain += self.one_worth * count_bits(own & self.ones[word])
                        gain -= self.zero_cost * count_bits(own & self.zeros[word])
                gain = 1 - 2 * gain if self.code[f] else 2 * gain
                if gain > most and f != frozen:
                    chosen, most = f, gain
            self.work += self.useful_count * (2 + self.words)
            if chosen < 0:
                return self.cost_of(&self.once[0])
            self.code[chosen] ^= 1

    cdef void find_covered(self) noexcept nogil:
        cdef Py_ssize_t k, word
        self.once[:] = 0
        self.twice[:] = 0
        for k in range(self.useful_count):
            for word in range(self.words if self.code[self.useful[k]] else 0):
                self.twice[word] |= self.once[word] & self.patterns[self.useful[k], word]
                self.once[word] |= self.patterns[self.useful[k], word]

    cdef inline int64_t cost_of(self, const uint64_t *cover) noexcept nogil:
        cdef Py_ssize_t word
        cdef int64_t cost = 0
        for word in range(self.words):
            cost += self.one_worth * count_bits(self.ones[word] & ~cover[word])
            cost += self.zero_cost * count_bits(self.zeros[word] & cover[word])
        return cost

    cdef inline bint offer(self, int64_t cost) noexcept nogil:
        if cost >= self.least:
            return False
        self.least = cost
        self.best[:] = self.code
        return True
