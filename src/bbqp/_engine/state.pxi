# A solution with its maintained sums (the paper's section 5.1).
#
# For each variable the state keeps its linear term plus its weights to the chosen variables of the
# other side. That sum is what the variable adds to the value by being on, so the gain of a flip is
# read off at once, and the flip itself adds one row to the other side's sums. All numbers lie on an
# exact grid, so the sums never drift, however many flips there are.

cdef enum:
    RECENT = 256  # pending flips that a side lists; more are found by comparing all its words


@cython.final
cdef class Side:
    """One side's variables. A variable's sum is what it adds to the value by being on.

    Flips on one side do not affect each other, so their rows reach the other side's sums only
    when those are next read: in one batch, and not at all for a flip that was undone meanwhile.
    """

    cdef Rows rows
    cdef const double[::1] linear
    cdef bint narrow_replies
    cdef Responder responder    # None unless the problem has limits
    cdef Py_ssize_t size, words
    cdef uint64_t[::1] on
    cdef uint64_t[::1] applied  # `on` as the other side's sums know it
    cdef size_t pending         # flips since the two were last equal, or more
    cdef int32_t recent[RECENT]
    cdef double[::1] sums       # short of `shift`
    cdef double shift           # what a sparse matrix's fill still owes to every sum

    def __init__(self, ModelSide side):
        self.rows, self.linear, self.narrow_replies = side.rows, side.linear, side.narrow_replies
        self.size, self.words = side.rows.size, side.rows.words
        cdef uint64_t[::1] bits = aligned_words(2 * self.words)
        self.on, self.applied = bits[:self.words], bits[self.words:]
        self.sums = aligned_doubles(self.words * WORD)
        memcpy(&self.sums[0], &self.linear[0], self.size * sizeof(double))

    cdef inline bint is_on(self, Py_ssize_t index) noexcept nogil:
        return bit_at(&self.on[0], index)

    cdef inline double sign(self, Py_ssize_t index) noexcept nogil:
        """How a flip changes the variable."""
        return 1 - 2 * <int>self.is_on(index)

    cdef inline double gain(self, Py_ssize_t index) noexcept nogil:
        """How a flip changes the value, if the other side has nothing pending."""
        return self.sign(index) * (self.sums[index] + self.shift)

    cdef inline void note_flip(self, Py_ssize_t index) noexcept nogil:
        self.recent[self.pending % RECENT] = <int32_t>index
        self.pending += 1

    cdef inline void note_rewrite(self) noexcept nogil:
        """Any variable may have changed."""
        self.pending = RECENT + 1


@cython.final
cdef class SearchState:
    """A solution, all zero at first. Methods take the side that acts, `a`, and the other, `b`."""

    cdef Model model
    cdef Matrix matrix
    cdef Side x, y
    cdef readonly double value
    cdef bint drifted      # whether the value has been too low to be exact
    cdef uint64_t rng
    cdef int64_t work      # roughly nanoseconds, but the same on every machine
    cdef int32_t[::1] listed, unlisted  # scratch, as long as the longer side

    def __init__(self, Model model, uint64_t seed):
        self.model, self.matrix, self.rng = model, model.matrix, seed
        self.x, self.y = Side(model.x), Side(model.y)
        if model.limited:
            self.x.responder, self.y.responder = Responder(model.x), Responder(model.y)
        cdef Py_ssize_t longest = max(self.x.words, self.y.words) * WORD + 1
        cdef int32_t[::1] scratch = zeros(2 * longest, "i", sizeof(int32_t))
        self.listed, self.unlisted = scratch[:longest], scratch[longest:]

    cdef inline void add_value(self, double change) noexcept nogil:
        self.value += change
        if self.value < -self.model.exact_range:
            self.drifted = True

    cdef void evaluate(self) noexcept nogil:
        """Compute the value from the sums, which are exact whatever the penalties add up to."""
        self.refresh(self.x, self.y)
        self.value, self.drifted = 0, False
        self.add_value(
            chosen_total(&self.x.sums[0], &self.x.on[0], self.x.words)
            + chosen_total(&self.y.linear[0], &self.y.on[0], self.y.words)
        )
        self.work += self.x.size + self.y.size

    cdef inline void toggle(self, Side a, Side b, Py_ssize_t index) noexcept nogil:
        """Flip a variable, and leave the value to the caller."""
        cdef double sign = a.sign(index)
        toggle_bit(&a.on[0], index)
        if a.rows.sparse and not a.pending:
            # At once, so that a flip costs its entries and not a scan of the side.
            toggle_bit(&a.applied[0], index)
            self.work += a.rows.add_sparse_row(index, sign, &b.sums[0])
            b.shift += sign * a.rows.fill
        else:
            a.note_flip(index)

    cdef inline void toggle_numbered(self, Py_ssize_t variable) noexcept nogil:
        """Flip a bit, numbered as in `store`. Leave the sums for later, the value to the caller."""
        if variable < self.x.words * WORD:
            toggle_bit(&self.x.on[0], variable)
            self.x.note_flip(variable)
        else:
            toggle_bit(&self.y.on[0], variable - self.x.words * WORD)
            self.y.note_flip(variable - self.x.words * WORD)

    cdef inline void flip(self, Side a, Side b, Py_ssize_t index) noexcept nogil:
        self.catch_up(a, b)
        self.add_value(a.gain(index))
        self.toggle(a, b, index)

    cdef inline void flip_word(
        self, Side a, Side b, Py_ssize_t word, uint64_t flips
    ) noexcept nogil:
        """Flip some variables of one word. The sums must be refreshed."""
        cdef Py_ssize_t index
        cdef double change = 0
        while flips:
            index = word * WORD + lowest_bit(flips)
            change += a.gain(index)
            self.toggle(a, b, index)
            flips &= flips - 1
        self.add_value(change)

    cdef inline void note_listed(self, Side a, Py_ssize_t count) noexcept nogil:
        """A kernel has flipped the `listed` variables, with the sums refreshed."""
        cdef Py_ssize_t t
        cdef double change = 0
        for t in range(count):
            change -= a.sign(self.listed[t]) * a.sums[self.listed[t]]
            a.note_flip(self.listed[t])
        self.add_value(change)

    cdef void optimise(self, Side a, Side b) noexcept nogil:
        """OptX and OptY: the best feasible setting of one side. A side that has one stays."""
        if a.responder is None:
            self.optimise_freely(a, b)
        elif self.regret(a, b) > 0 or not a.responder.holds(&a.on[0]):
            self.adopt_response(a, b)

    cdef double regret(self, Side a, Side b) noexcept nogil:
        """How much a side's best response would gain."""
        if a.responder is not None:
            self.find_response(a, b, 0, NULL)
            return (
                chosen_total(&a.sums[0], &a.responder.chosen[0], a.words)
                - chosen_total(&a.sums[0], &a.on[0], a.words)
            )
        self.refresh(a, b)
        cdef double gain = kernels.positive_total(&a.sums[0], a.size, 0)
        self.work += a.size
        return gain - chosen_total(&a.sums[0], &a.on[0], a.words)

    cdef inline void find_response(
        self, Side a, Side b, double temperature, double *mistakes
    ) noexcept nogil:
        self.refresh(a, b)
        self.work += a.responder.respond(
            &a.sums[0], b.rows, &b.on[0], temperature, &self.rng, mistakes
        )

    cdef void adopt_response(self, Side a, Side b) noexcept nogil:
        cdef Py_ssize_t word
        for word in range(a.words):
            if a.on[word] != a.responder.chosen[word]:
                self.flip_word(a, b, word, a.on[word] ^ a.responder.chosen[word])

    cdef inline bint is_feasible(self) noexcept nogil:
        return self.x.responder is None or (
            self.x.responder.holds(&self.x.on[0]) and self.y.responder.holds(&self.y.on[0])
        )

    cdef inline void make_feasible(self) noexcept nogil:
        """Replace a side that breaks its limits by its best response."""
        if self.x.responder is not None:
            if not self.x.responder.holds(&self.x.on[0]):
                self.optimise(self.x, self.y)
            if not self.y.responder.holds(&self.y.on[0]):
                self.optimise(self.y, self.x)
            self.work += self.matrix.words

    cdef void optimise_freely(self, Side a, Side b) noexcept nogil:
        """The best setting of one side if it had no limits. A variable whose sum is zero stays."""
        self.refresh(a, b)
        cdef Py_ssize_t t, count = kernels.optimise(&a.sums[0], &a.on[0], a.words, &self.listed[0])
        cdef double gain = 0
        for t in range(count):
            gain += fabs(a.sums[self.listed[t]])
            a.note_flip(self.listed[t])
        self.add_value(gain)
        self.work += 16 * a.words

    cdef inline void refresh(self, Side a, Side b) noexcept nogil:
        """Make `a.sums` the true sums, for a loop over all of them."""
        cdef Py_ssize_t index
        cdef double shift
        self.catch_up(a, b)
        if a.shift:
            shift, a.shift = a.shift, 0
            for index in range(a.size):
                a.sums[index] += shift
            self.work += 16 * a.words

    cdef inline void catch_up(self, Side a, Side b) noexcept nogil:
        if b.pending:
            self.apply_pending(a, b)

    cdef void apply_pending(self, Side a, Side b) noexcept nogil:
        cdef int32_t *plus = &self.listed[0]
        cdef int32_t *minus = &self.unlisted[0]
        cdef uint64_t *on = &b.on[0]
        cdef uint64_t *applied = &b.applied[0]
        cdef const int32_t *suspects = b.recent
        cdef Py_ssize_t word, t, count = b.pending, added = 0, removed = 0
        cdef uint32_t index
        cdef uint64_t changed
        if count > RECENT:
            suspects, count = plus, 0
            for word in range(b.words):
                count = list_word(on[word] ^ applied[word], word, plus, count)
        b.pending = 0
        for t in range(count):  # without a branch, which would be mispredicted half the time
            index = plus[added] = minus[removed] = suspects[t]
            word = index // WORD
            changed = (on[word] ^ applied[word]) & <uint64_t>1 << index % WORD
            added += changed & on[word] != 0
            removed += changed & applied[word] != 0
            applied[word] ^= changed

        if removed > 16 and added + removed > count_set(on, b.words):
            # Fewer rows are on than have changed, so start afresh.
            memcpy(&a.sums[0], &a.linear[0], a.size * sizeof(double))
            a.shift = added = removed = 0
            for word in range(b.words):
                added = list_word(on[word], word, plus, added)

        if b.rows.sparse:
            for t in range(added):
                self.work += b.rows.add_sparse_row(plus[t], 1, &a.sums[0])
            for t in range(removed):
                self.work += b.rows.add_sparse_row(minus[t], -1, &a.sums[0])
            a.shift += (added - removed) * b.rows.fill
        else:
            b.rows.typed.add_rows(&b.rows.dense, plus, added, minus, removed, &a.sums[0])
            self.work += (6 * b.rows.itemsize * (added + removed) + 16) * a.words

    cdef void store(self, uint64_t *bits) noexcept nogil:
        """Copy the solution out: the words of x, then those of y."""
        memcpy(bits, &self.x.on[0], self.x.words * sizeof(uint64_t))
        memcpy(bits + self.x.words, &self.y.on[0], self.y.words * sizeof(uint64_t))

    cdef void restore(self, const uint64_t *bits, double value) noexcept nogil:
        memcpy(&self.x.on[0], bits, self.x.words * sizeof(uint64_t))
        memcpy(&self.y.on[0], bits + self.x.words, self.y.words * sizeof(uint64_t))
        self.x.note_rewrite()
        self.y.note_rewrite()
        self.value = 0
        self.add_value(value)

    cdef void start_over(self, bint at_random) noexcept nogil:
        """Set the coupled variables at random, or else to zero, and the rest to zero."""
        cdef Py_ssize_t word
        for word in range(self.x.words):
            self.x.on[word] = random_bits(&self.rng) & self.x.rows.coupled[word] if at_random else 0
        for word in range(self.y.words):
            self.y.on[word] = random_bits(&self.rng) & self.y.rows.coupled[word] if at_random else 0
        self.x.note_rewrite()
        self.y.note_rewrite()
        self.evaluate()

    cdef void scatter(self, Side a) noexcept nogil:
        """Set one side at random, and leave the value to the caller."""
        cdef Py_ssize_t word
        for word in range(a.words):
            a.on[word] = random_bits(&self.rng)
        if a.size < a.words * WORD:
            a.on[a.words - 1] &= (<uint64_t>1 << (a.size % WORD)) - 1
        a.note_rewrite()

    cdef void start_within_limits(self, Side a, Side b, double noise) noexcept nogil:
        """Choose one side by roughly what its rows could gain, and let the other respond."""
        cdef Py_ssize_t index
        for index in range(a.size):
            a.responder.scratch[index] = (
                a.linear[index] + (a.rows.norms[index] + a.rows.totals[index]) / 2
            )
        responses().add_noise(
            &a.responder.scratch[0], a.words, LOGISTIC, random_bits(&self.rng),
            (noise + 1e-3) * a.rows.middle_norm, &a.responder.keys[0],
        )
        a.responder.choose(&a.responder.domain, &a.responder.keys[0], 0, NULL, NULL)
        self.refresh(a, b)
        self.adopt_response(a, b)
        self.optimise(b, a)
        self.work += 3 * a.size

    def randomise(self, bint y_first):
        with nogil:
            if self.x.responder is not None:
                self.start_within_limits(self.x, self.y, 0)
            elif y_first:
                self.scatter(self.y)
                self.scatter(self.x)
            else:
                self.scatter(self.x)
                self.scatter(self.y)
            self.evaluate()

    def assign(self, const int64_t[::1] x, const int64_t[::1] y):
        pack(x, &self.x.on[0])
        pack(y, &self.y.on[0])
        self.x.note_rewrite()
        self.y.note_rewrite()
        with nogil:
            self.evaluate()

    cdef tuple sides(self, bint on_y):
        return (self.y, self.x) if on_y else (self.x, self.y)

    def flip_one(self, bint on_y, Py_ssize_t index):
        a, b = self.sides(on_y)
        self.flip(a, b, index)
        if self.drifted:
            self.evaluate()

    def variables(self, bint on_y):
        cdef Side a = self.y if on_y else self.x
        return unpack(&a.on[0], a.size)

    def sums(self, bint on_y):
        cdef Side a, b
        a, b = self.sides(on_y)
        self.refresh(a, b)
        return np.array(a.sums[:a.size])
