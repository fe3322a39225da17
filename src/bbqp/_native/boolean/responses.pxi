# Alternating best responses of Boolean factors.
#
# With all else fixed, the lines of one side of a factor do not affect each other. So the best side
# is every line with a positive gain, as in a BBQP (Karapetyan, Punnen and Parkes 2017), and taking
# it never adds an error. Only a factor that is dirty, because its gains have changed, can have a
# new best response. The flips are made a word at a time, so that the search can pause anywhere.

cdef double TIES_JOIN = 0.35, TIES_LEAVE = 0.1  # of the trials, for lines that are indifferent
cdef double ALL_TIES_MOVE = 0.8                 # of those; in the others, half of the lines do


@cython.final
cdef class AlternatingResponses:
    """In a *pass*, one side of some factors takes its best lines. The sides take turns."""

    cdef BooleanFactors factors
    cdef bint from_below, on_columns
    cdef uint64_t *rng
    cdef uint64_t tie_in, tie_out, all_ties  # each all ones or all zeros

    cdef uint64_t[::1] wanted, level
    cdef Py_ssize_t target, target_word  # the factor that is becoming `wanted`, or -1
    cdef bint target_on_columns

    cdef Py_ssize_t passes, idle_passes, start, position
    cdef int64_t value_before, gain, recent_gain  # of the last pass, and of the last two

    def __init__(self, BooleanFactors factors, bint from_below):
        cdef Py_ssize_t words = max(factors.rows.now.words, factors.columns.now.words)
        self.factors, self.from_below, self.target = factors, from_below, -1
        self.wanted, self.level = aligned_words(words), aligned_words(words)

    cdef void draw_ties(self) noexcept nogil:
        """Lines that gain nothing either way are how the search crosses plateaus."""
        cdef double draw = random_unit(self.rng)
        self.tie_in = -<uint64_t>(draw < TIES_JOIN)
        self.tie_out = -<uint64_t>(1 - draw < TIES_LEAVE)
        self.all_ties = -<uint64_t>(random_unit(self.rng) < ALL_TIES_MOVE)

    cdef inline void aim(self, Py_ssize_t f, bint on_columns) noexcept nogil:
        """Let one side of a factor become `wanted`, through calls of `flip_wanted`."""
        self.target, self.target_on_columns, self.target_word = f, on_columns, 0

    cdef inline void flip_wanted(self, FactorSide a, FactorSide b) noexcept nogil:
        cdef Py_ssize_t word
        cdef uint64_t differing
        for word in range(self.target_word, a.now.words):
            differing = a.bits[self.target, word] ^ self.wanted[word]
            if differing:
                self.target_word = word + 1
                while differing:
                    self.factors.flip(a, b, self.target, word * WORD + lowest_bit(differing))
                    differing &= differing - 1
                return
        self.target = -1

    cdef bint clear(self, Py_ssize_t f) noexcept nogil:
        """Aim to empty a factor's smaller side. Returns whether that leaves it all empty."""
        cdef Py_ssize_t rows = self.factors.rows.size_of(f)
        cdef Py_ssize_t columns = self.factors.columns.size_of(f)
        self.wanted[:] = 0
        self.aim(f, not rows or 0 < columns <= rows)
        return not rows or not columns

    cdef bint answer_next(self, FactorSide a, FactorSide b, Py_ssize_t only) noexcept nogil:
        """Aim at the next answer of a pass, which is of all dirty factors or `only` of one.

        Returns False at the end of the pass.
        """
        cdef Py_ssize_t f, word
        cdef uint64_t moving
        if self.position < 0:
            self.value_before = self.factors.value
            self.position = self.start = random_below(self.rng, max(a.now.reach, 1))
            f = only if only >= 0 else self.next_dirty(a)
        else:
            f = -1 if only >= 0 else self.next_dirty(a)
        if f < 0:
            self.end_pass()
            return False
        self.factors.answer(a, b, f, self.from_below, &self.wanted[0], &self.level[0])
        for word in range(a.now.words):
            if self.level[word]:
                moving = random_bits(self.rng) | self.all_ties
                self.wanted[word] |= self.level[word] & (
                    a.bits[f, word] & ~(moving & self.tie_out) | moving & self.tie_in
                )
        self.aim(f, self.on_columns)
        return True

    cdef Py_ssize_t next_dirty(self, FactorSide a) noexcept nogil:
        """Once around the factors, from `start` on."""
        cdef Py_ssize_t rank = a.now.rank, f
        while self.position < self.start + rank:
            f = next_bit(&a.dirty[0], a.now.rank_words, self.position % rank)
            self.position += (f + 1 if f >= 0 else rank) - self.position % rank
            if f >= 0 and self.position <= self.start + rank:
                return f
        return -1

    cdef inline void count_anew(self) noexcept nogil:
        self.passes = self.idle_passes = self.gain = 0
        self.position = -1

    cdef inline void end_pass(self) noexcept nogil:
        cdef int64_t gain = self.factors.value - self.value_before
        self.gain, self.recent_gain = gain, gain + self.gain
        self.idle_passes = 0 if gain else self.idle_passes + 1
        self.passes += 1
        self.position, self.on_columns = -1, not self.on_columns
