# The rows or the columns of a block, and each one's sum over the other side's choice.
#
# A sparse table that has been centred is no longer sparse. It is held as a sparse matrix less the
# outer product of two vectors, its shift, which is applied when the sums are read.

@cython.final
cdef class BiclusterSide:
    cdef Rows rows
    cdef Py_ssize_t size, words, count, best_count
    cdef Py_ssize_t wanted, least, most  # the size of the next response, and the limits on it
    cdef uint64_t[::1] on, chosen, best
    cdef double[::1] stored_sums, sums  # the same array, unless there is a shift
    cdef const double[::1] shift
    cdef bint shifted
    cdef double[::1] keys, scratch
    cdef Selection selection
    cdef int32_t[::1] plus, minus

    def __init__(self, Rows rows, shift, Py_ssize_t least, Py_ssize_t most):
        cdef Py_ssize_t padded = rows.words * WORD
        self.rows, self.size, self.words = rows, rows.size, rows.words
        self.least, self.most, self.shift, self.shifted = least, most, shift, shift is not None
        self.on, self.chosen = aligned_words(self.words), aligned_words(self.words)
        self.best, self.stored_sums = aligned_words(self.words), aligned_doubles(padded)
        self.sums = aligned_doubles(padded) if self.shifted else self.stored_sums
        self.keys, self.scratch = aligned_doubles(padded), aligned_doubles(2 * padded + WORD)
        self.selection = Selection(0, 1, &self.scratch[0])
        self.plus = zeros(padded + WORD, "i", sizeof(int32_t))
        self.minus = zeros(padded + WORD, "i", sizeof(int32_t))

    cdef int64_t choose(self, double temperature, const float *noise, uint64_t *rng) noexcept nogil:
        """Put the `wanted` greatest sums in `chosen`, after adding noise. Return the work."""
        cdef Domain domain = Domain(self.size, self.wanted, self.wanted, 0)
        cdef const double *keys = &self.sums[0]
        if temperature:
            responses().add_noise(
                keys, self.words, noise, random_bits(rng), temperature, &self.keys[0])
            keys = &self.keys[0]
        responses().choose(&domain, keys, &self.selection, &self.chosen[0])
        return 300 + 80 * self.words

    cdef int64_t adopt(self, Py_ssize_t count, BiclusterSide other) noexcept nogil:
        """Make `chosen` the choice, and update the other side's sums. Return the work."""
        cdef Py_ssize_t k, word, added = 0, removed = 0
        cdef int64_t work = 4 * self.words
        for word in range(self.words):
            added = list_word(self.chosen[word] & ~self.on[word], word, &self.plus[0], added)
            removed = list_word(self.on[word] & ~self.chosen[word], word, &self.minus[0], removed)
            self.on[word] = self.chosen[word]
        self.count = count
        if added + removed > count:  # starting afresh is less work
            added = removed = 0
            for word in range(self.words):
                added = list_word(self.on[word], word, &self.plus[0], added)
            memset(&other.stored_sums[0], 0, other.size * sizeof(double))
        if self.rows.sparse:
            for k in range(added):
                work += self.rows.add_sparse_row(self.plus[k], 1, &other.stored_sums[0])
            for k in range(removed):
                work += self.rows.add_sparse_row(self.minus[k], -1, &other.stored_sums[0])
        else:
            self.rows.typed.add_rows(
                &self.rows.dense, &self.plus[0], added, &self.minus[0], removed,
                &other.stored_sums[0])
            work += (added + removed) * (5 + 4 * other.words) + 10 * other.words
        if self.shifted:
            other.apply_shift(chosen_total(&self.shift[0], &self.on[0], self.words))
            work += 30 * other.words
        return work

    cdef void apply_shift(self, double factor) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.size):
            self.sums[k] = self.stored_sums[k] - factor * self.shift[k]

    cdef void keep_as_best(self) noexcept nogil:
        memcpy(&self.best[0], &self.on[0], self.words * sizeof(uint64_t))
        self.best_count = self.count

    cdef inline double overlap(self, const uint64_t *bits) noexcept nogil:
        cdef Py_ssize_t word, count = 0
        for word in range(self.words):
            count += count_bits(self.on[word] & bits[word])
        return count

    cdef inline double total(self) noexcept nogil:
        return chosen_total(&self.sums[0], &self.on[0], self.words)

    cdef inline Py_ssize_t within_limits(self, double count) noexcept nogil:
        return <Py_ssize_t>min(max(count + 0.5, self.least), self.most)
