# Boolean factors of a table, with the gain of every single change kept up to date.
# factor_table.h says what a gain is. Every loop here skips the factors that a change has not
# reached, so its cost follows the size of the change rather than the rank.

@cython.final
cdef class FactorSide:
    """One side of the factors, and the copy of it that was last accepted."""

    cdef TableLines lines
    cdef Membership now
    cdef uint64_t[:, ::1] bits, kept_bits, factors
    cdef int32_t[:, ::1] gains, kept_gains
    cdef int32_t[::1] base, kept_base
    cdef uint64_t[::1] dirty  # the factors whose gains have changed since they last answered,
    cdef uint64_t[::1] changed  # and those that differ from the copy, if not among these
    cdef uint64_t[::1] ones, zeros  # a sparse line of the other side, written out
    cdef uint64_t[::1] once, twice

    def __init__(self, TableLines lines, Py_ssize_t rank):
        cdef Py_ssize_t words = lines.words, rank_words = words_for(rank)
        self.lines = lines
        self.bits, self.kept_bits = np.zeros((2, rank, words), np.uint64)
        self.factors = np.zeros((lines.size, rank_words), np.uint64)
        self.gains, self.kept_gains = aligned_zeros(2 * rank * words * WORD, np.int32).reshape(
            2, rank, -1
        )
        self.base, self.kept_base = aligned_zeros(2 * rank, np.int32).reshape(2, -1)
        self.dirty, self.changed = aligned_words(rank_words), aligned_words(rank_words)
        self.ones, self.zeros = aligned_words(words), aligned_words(words)
        self.once, self.twice = aligned_words(words), aligned_words(words)
        self.zeros[:] = ~<uint64_t>0
        self.now = Membership(
            words, rank, rank_words, 0, &lines.weights[0], &lines.heavy[0], &self.bits[0, 0],
            &self.factors[0, 0], &self.gains[0, 0], &self.base[0], &self.dirty[0],
            &self.once[0], &self.twice[0],
        )

    cdef int64_t close(self, bint keep, uint64_t *affected) noexcept nogil:
        """Accept the changes, or undo them, and note whose they were. Returns the work."""
        cdef Py_ssize_t word, f
        cdef int64_t work = 0
        for word in range(self.now.rank_words):
            self.changed[word] |= self.dirty[word]
            affected[word] |= self.changed[word]
            while self.changed[word]:
                f = word * WORD + lowest_bit(self.changed[word])
                self.changed[word] &= self.changed[word] - 1
                work += 20 + 6 * self.now.words
                if keep:
                    self.keep(f)
                else:
                    self.undo(f)
            self.dirty[word] = 0
        return work

    cdef inline void keep(self, Py_ssize_t f) noexcept nogil:
        memcpy(&self.kept_bits[f, 0], &self.bits[f, 0], self.now.words * sizeof(uint64_t))
        memcpy(&self.kept_gains[f, 0], &self.gains[f, 0], self.lines.size * sizeof(int32_t))
        self.kept_base[f] = self.base[f]

    cdef inline void undo(self, Py_ssize_t f) noexcept nogil:
        cdef Py_ssize_t word
        cdef uint64_t differing
        for word in range(self.now.words):
            differing = self.bits[f, word] ^ self.kept_bits[f, word]
            self.bits[f, word] ^= differing
            while differing:
                toggle_bit(&self.factors[word * WORD + lowest_bit(differing), 0], f)
                differing &= differing - 1
        memcpy(&self.gains[f, 0], &self.kept_gains[f, 0], self.lines.size * sizeof(int32_t))
        self.base[f] = self.kept_base[f]

    cdef inline Py_ssize_t size_of(self, Py_ssize_t f) noexcept nogil:
        return count_set(&self.bits[f, 0], self.now.words)

    cdef Py_ssize_t low_gain_line(self, Py_ssize_t f, uint64_t *rng) noexcept nogil:
        """A random line, which is more likely if it cares little about being in factor f."""
        cdef Py_ssize_t line = random_below(rng, self.lines.size), other, _
        for _ in range(random_below(rng, 4)):
            other = random_below(rng, self.lines.size)
            if fabs(self.base[f] + self.gains[f, other]) < fabs(self.base[f] + self.gains[f, line]):
                line = other
        return line

    cdef int64_t total_gain(self, Py_ssize_t f) noexcept nogil:
        cdef Py_ssize_t i = next_bit(&self.bits[f, 0], self.now.words, 0)
        cdef int64_t total = 0
        while i >= 0:
            total += <int64_t>self.lines.weights[i] * (self.base[f] + self.gains[f, i])
            i = next_bit(&self.bits[f, 0], self.now.words, i + 1)
        return total


@cython.final
cdef class BooleanFactors:
    """The factors of one worker, and the worth of the cells that they cover."""

    cdef FactorSide rows, columns
    cdef readonly int64_t value
    cdef int64_t kept_value, work
    cdef int32_t one_worth, zero_cost
    cdef uint64_t[::1] affected  # by the changes that were closed since someone last cleared it

    def __init__(self, TableLines rows, TableLines columns, Py_ssize_t rank, worths):
        self.one_worth, self.zero_cost = worths
        self.rows, self.columns = FactorSide(rows, rank), FactorSide(columns, rank)
        self.affected = aligned_words(words_for(rank))

    cdef inline LineCells open_line(self, FactorSide a, FactorSide b, Py_ssize_t i) noexcept nogil:
        """The cells of line i. Those of a sparse table must be closed before others are opened."""
        if a.lines.dense:
            return LineCells(
                &a.lines.ones[i, 0], &a.lines.zeros[i, 0], self.one_worth, self.zero_cost, False
            )
        self.close_line(a, b, i)
        return LineCells(&b.ones[0], &b.zeros[0], self.one_worth, self.zero_cost, True)

    cdef inline void close_line(self, FactorSide a, FactorSide b, Py_ssize_t i) noexcept nogil:
        cdef int64_t entry
        if not a.lines.dense:
            for entry in range(a.lines.starts[i], a.lines.starts[i + 1]):
                toggle_bit(&b.zeros[0], a.lines.indices[entry])
                if a.lines.worths[entry]:
                    toggle_bit(&b.ones[0], a.lines.indices[entry])
            self.work += 3 * a.lines.length(i)

    cdef void flip(self, FactorSide a, FactorSide b, Py_ssize_t f, Py_ssize_t i) noexcept nogil:
        """Let line i of side `a` join factor f, or leave it."""
        cdef int32_t change = a.lines.weights[i] * (1 - 2 * bit_at(&a.bits[f, 0], i))
        cdef int64_t entry
        self.value += <int64_t>change * (a.base[f] + a.gains[f, i])
        set_bit(&a.changed[0], f)
        a.now.reach = max(a.now.reach, f + 1)
        if not a.lines.dense:
            b.base[f] -= change * self.zero_cost
            for entry in range(a.lines.starts[i], a.lines.starts[i + 1]):
                b.gains[f, a.lines.indices[entry]] += change * (
                    a.lines.worths[entry] * self.one_worth + self.zero_cost
                )
        cdef int64_t work = factor_kernels.flip_line(&a.now, &b.now, f, i, self.open_line(a, b, i))
        self.close_line(a, b, i)
        self.work += work

    cdef void answer(
        self, FactorSide a, FactorSide b, Py_ssize_t f, bint from_below, uint64_t *wanted,
        uint64_t *level
    ) noexcept nogil:
        """Find the lines that gain by being in factor f, and those that are indifferent."""
        cdef Py_ssize_t word, words = a.now.words, partners = b.size_of(f)
        cdef uint64_t left, lowest
        factor_kernels.sort_lines(&a.now, f, wanted, level)
        level[words - 1] &= lines_in_word(a.lines.size, words - 1)
        if not partners:
            memset(level, 0, words * sizeof(uint64_t))
        if bit_at(&a.dirty[0], f):
            toggle_bit(&a.dirty[0], f)
            set_bit(&a.changed[0], f)
        self.work += 30 + 16 * words + 2 * b.now.words
        for word in range(words if from_below else 0):
            left = wanted[word] | level[word]
            while left:
                lowest = left & -left
                if not self.fits(a, b, f, word * WORD + lowest_bit(left), partners):
                    wanted[word] &= ~lowest
                    level[word] &= ~lowest
                left ^= lowest

    cdef inline bint fits(
        self, FactorSide a, FactorSide b, Py_ssize_t f, Py_ssize_t i, Py_ssize_t partners
    ) noexcept nogil:
        """Whether line i has no zero among the factor's `partners` lines of the other side."""
        cdef int64_t k
        self.work += 3 + (b.now.words // 2 if a.lines.dense else a.lines.length(i))
        if a.lines.dense:
            for k in range(b.now.words):
                if a.lines.zeros[i, k] & b.bits[f, k]:
                    return False
            return True
        for k in range(a.lines.starts[i], a.lines.starts[i + 1]):
            partners -= bit_at(&b.bits[f, 0], a.lines.indices[k])
        return partners == 0

    cdef inline int64_t contribution(self, Py_ssize_t f) noexcept nogil:
        """The worth of the cells that factor f alone covers."""
        self.work += 20 + 2 * min(self.rows.now.words, self.columns.now.words)
        if self.columns.lines.size <= self.rows.lines.size:
            return self.columns.total_gain(f)
        return self.rows.total_gain(f)

    cdef void close(self, bint keep) noexcept nogil:
        """Accept all changes since the last call, or undo them."""
        self.work += self.rows.close(keep, &self.affected[0])
        self.work += self.columns.close(keep, &self.affected[0])
        self.value = self.kept_value = self.value if keep else self.kept_value

    def flip_one(self, bint on_columns, Py_ssize_t factor, Py_ssize_t line):
        if on_columns:
            self.flip(self.columns, self.rows, factor, line)
        else:
            self.flip(self.rows, self.columns, factor, line)

    def decide(self, bint keep):
        self.close(keep)

    def members(self, bint on_columns):
        return np.array((self.columns if on_columns else self.rows).bits)

    def gains(self, bint on_columns):
        cdef FactorSide a = self.columns if on_columns else self.rows
        return np.asarray(a.gains)[:, :a.lines.size] + np.asarray(a.base)[:, None]
