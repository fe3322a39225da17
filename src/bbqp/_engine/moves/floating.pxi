# The move of FlpX and FlpY (the paper's section 2.2): flip one variable, and let the other side
# float to its optimum.
#
# That optimum is worth the total of the other side's positive sums, so a flip can be valued from
# one row without being made. Only a variable whose sum is near zero can change its mind after one
# flip. Where those are few, 64 flips are valued at once on their columns alone.

cdef inline int64_t reply_cost(Side b) noexcept nogil:
    """The work of trying a word of variables on one listed column."""
    return 8 if b.narrow_replies else 24


@cython.final
cdef class Floating:
    """A pass over side `a` that can pause between variables."""

    cdef Py_ssize_t cursor
    cdef double value       # the state's value if side `b` were optimal
    cdef double b_total     # side b's share of that
    cdef double fill_gains[2]  # how adding or removing a row of fill alone changes that share

    cdef void begin(self, SearchState state, Side a, Side b) noexcept nogil:
        self.cursor = 0
        self.survey(state, a, b)
        self.value = self.b_total + chosen_total(&a.linear[0], &a.on[0], a.words)
        state.work += a.size

    cdef void survey(self, SearchState state, Side a, Side b) noexcept nogil:
        state.refresh(b, a)
        self.b_total = kernels.positive_total(&b.sums[0], b.size, 0)
        self.fill_gains[0] = self.fill_gains[1] = 0
        if a.rows.fill:
            self.fill_gains[0] = (
                kernels.positive_total(&b.sums[0], b.size, a.rows.fill) - self.b_total
            )
            self.fill_gains[1] = (
                kernels.positive_total(&b.sums[0], b.size, -a.rows.fill) - self.b_total
            )
            state.work += 32 * b.words
        state.work += 16 * b.words

    cdef double gain(self, SearchState state, Side a, Side b, Py_ssize_t index) noexcept nogil:
        """How a flip changes `value`. Needs only side b's sums."""
        cdef double filled, sign = a.sign(index)
        cdef double total = sign * a.linear[index]
        cdef int64_t entry, first, end
        if not a.rows.sparse:
            state.work += 16 + 24 * b.words
            return total - self.b_total + a.rows.typed.positive_total_with_row(
                &a.rows.dense, index, sign, &b.sums[0]
            )
        first, end = a.rows.starts[index], a.rows.starts[index + 1]
        for entry in range(first, end):
            filled = b.sums[a.rows.columns[entry]] + sign * a.rows.fill
            total += max(filled + sign * a.rows.weights[entry], 0) - max(filled, 0)
        state.work += 4 + 3 * (end - first)
        return total + self.fill_gains[a.is_on(index)]

    cdef void accept(
        self, SearchState state, Side a, Side b, Py_ssize_t index, double value
    ) noexcept nogil:
        """Flip a variable and optimise side `b`, which is known to give `value`."""
        cdef int64_t entry
        state.toggle(a, b, index)
        if a.rows.sparse and not a.rows.fill and state.value == self.value:
            # Side b was optimal, so only this row's neighbours can want to change.
            for entry in range(a.rows.starts[index], a.rows.starts[index + 1]):
                if b.gain(a.rows.columns[entry]) > 0:
                    state.toggle(b, a, a.rows.columns[entry])
        else:
            state.optimise_freely(b, a)
            self.survey(state, a, b)
        self.value, state.value = value, 0
        state.add_value(value)

    cdef bint climb(self, SearchState state, Side a, Side b, int64_t work_limit) noexcept nogil:
        """Go on with the pass, accepting every improvement. Return whether it is complete."""
        cdef Py_ssize_t near
        cdef bint few_and_long = a.size < WORD and 4 * a.size < b.size
        cdef bint by_rows = a.rows.sparse or b.rows.dense.stride < WORD or few_and_long
        while self.cursor < a.size:
            if state.work >= work_limit:
                return False
            if by_rows:
                self.try_rows(state, a, b)
                continue
            near = self.list_near(state, b)
            if reply_cost(b) * near > 4 * b.size:
                self.try_rows(state, a, b)
            else:
                if b.pending:  # applying it overwrites the list
                    state.refresh(a, b)
                    self.list_near(state, b)
                self.try_words(state, a, b, near)
        return True

    cdef Py_ssize_t list_near(self, SearchState state, Side b) noexcept nogil:
        """List the variables that one flip on the other side could make want to change."""
        state.work += 24 * b.words
        return kernels.list_near(
            &b.sums[0], &b.on[0], &b.rows.largest[0], b.words, &state.listed[0]
        )

    cdef void try_rows(self, SearchState state, Side a, Side b) noexcept nogil:
        """Try the next few variables, each on its whole row."""
        cdef Py_ssize_t index, end = min(self.cursor + WORD, a.size)
        cdef double value
        for index in range(self.cursor, end):
            value = self.value + self.gain(state, a, b, index)
            if value > state.value:
                self.accept(state, a, b, index, value)
        self.cursor = end

    cdef void try_words(self, SearchState state, Side a, Side b, Py_ssize_t near) noexcept nogil:
        """Try variables 64 at a time on the listed columns alone, up to the first improvement."""
        cdef double replies[WORD]
        cdef double gain
        cdef Py_ssize_t word, index, first = self.cursor // WORD
        for word in range(first, min(first + 64, a.words)):
            for index in range(WORD):
                replies[index] = 0
            b.rows.typed.add_replies(
                &b.rows.dense, &b.sums[0], &b.on[0], &state.listed[0], near, word, a.on[word],
                b.narrow_replies, replies,
            )
            state.work += 100 + reply_cost(b) * near
            for index in range(self.cursor, min((word + 1) * WORD, a.size)):
                gain = a.gain(index) + replies[index - word * WORD]
                if gain > 0:
                    self.cursor = index + 1
                    self.accept(state, a, b, index, state.value + gain)
                    return
            self.cursor = (word + 1) * WORD
