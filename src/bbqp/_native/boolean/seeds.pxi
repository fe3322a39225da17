# Where to start a Boolean factor: at uncovered ones that two lines have in common.
#
# Two lines of one block share all its cells, and two unrelated lines share few. So the pair that
# shares most, of some that are drawn, is likely to outline a block that is still missing.

@cython.final
cdef class FactorSeeder:
    cdef BooleanFactors factors
    cdef int32_t[::1] found
    cdef double star_share  # of the seeds, which are a single line

    def __init__(self, BooleanFactors factors):
        cdef Py_ssize_t words = max(factors.rows.now.words, factors.columns.now.words)
        self.factors, self.found = factors, np.zeros((words + 1) * WORD, np.int32)

    cdef void draw(
        self, FactorSide a, FactorSide b, Py_ssize_t f, int64_t effort, uint64_t *rng,
        uint64_t *seed
    ) noexcept nogil:
        """Choose lines of side b for factor f, from the best of some pairs of lines of side a."""
        cdef int64_t until = self.factors.work + effort, score, best = -1
        cdef Py_ssize_t start = random_below(rng, a.lines.size), k, i, count, cell, other
        cdef Py_ssize_t line = start, partner = start, best_cell = -1
        for k in range(a.lines.size):
            # While none has an uncovered one, the lines are taken in turn.
            i = (start + k) % a.lines.size if best < 0 else random_below(rng, a.lines.size)
            count = self.list_uncovered(a, b, f, i)
            if count:
                cell = self.found[random_below(rng, count)]
                other = self.random_neighbour(b, a, cell, rng)
                # A line shares everything with itself, which says nothing.
                score = self.shared_weight(a, b, other, count) if other != i else 0
                if score > best:
                    best, line, partner, best_cell = score, i, other, cell
            if best >= 0 and self.factors.work > until:
                break

        cdef double kind = random_unit(rng)
        memset(seed, 0, b.now.words * sizeof(uint64_t))
        if kind < self.star_share and best_cell >= 0:
            set_bit(seed, best_cell)
        else:
            self.common_ones(a, b, f, line, partner, kind < (1 + self.star_share) / 2, seed)

    cdef Py_ssize_t list_uncovered(
        self, FactorSide a, FactorSide b, Py_ssize_t f, Py_ssize_t i
    ) noexcept nogil:
        """List in `found` the ones of line i that no factor but f covers."""
        cdef Py_ssize_t count = 0, word
        # The work decides how many pairs are drawn, so factors that are yet to come must not count.
        cdef Py_ssize_t unused_words = a.now.rank_words - words_for(max(a.now.reach, 1))
        cdef int64_t entry
        cdef uint64_t free
        if a.lines.dense:
            self.factors.work += factor_kernels.find_covered(&a.now, &b.now, f, i) - unused_words
            for word in range(b.now.words):
                free = a.lines.ones[i, word] & ~b.once[word]
                count = list_word(free, word, &self.found[0], count)
            self.factors.work += 20 + 3 * b.now.words + 3 * count
            return count
        for entry in range(a.lines.starts[i], a.lines.starts[i + 1]):
            self.found[count] = a.lines.indices[entry]
            if a.lines.worths[entry] and not self.covered(a, b, f, i, self.found[count]):
                count += 1
        self.factors.work += 40 + a.lines.length(i) * (4 + a.now.rank_words - unused_words)
        return count

    cdef inline bint covered(
        self, FactorSide a, FactorSide b, Py_ssize_t f, Py_ssize_t i, Py_ssize_t j
    ) noexcept nogil:
        cdef Py_ssize_t word
        cdef uint64_t own
        for word in range(words_for(a.now.reach)):
            own = <uint64_t>(word == f // WORD) << f % WORD
            if a.factors[i, word] & b.factors[j, word] & ~own:
                return True
        return False

    cdef Py_ssize_t random_neighbour(
        self, FactorSide a, FactorSide b, Py_ssize_t i, uint64_t *rng
    ) noexcept nogil:
        """A cell of line i that is not a zero. Every line has one."""
        if not a.lines.dense:
            return a.lines.indices[a.lines.starts[i] + random_below(rng, a.lines.length(i))]
        cdef const uint64_t *ones = &a.lines.ones[i, 0]
        cdef Py_ssize_t j = next_bit(ones, b.now.words, random_below(rng, b.lines.size))
        return j if j >= 0 else next_bit(ones, b.now.words, 0)

    cdef int64_t shared_weight(
        self, FactorSide a, FactorSide b, Py_ssize_t i, Py_ssize_t count
    ) noexcept nogil:
        """Of the cells in `found` at which line i has no zero."""
        cdef LineCells cells = self.factors.open_line(a, b, i)
        cdef Py_ssize_t k
        cdef int64_t total = 0
        for k in range(count):
            total += b.lines.weights[self.found[k]] * (1 - bit_at(cells.zeros, self.found[k]))
        self.factors.close_line(a, b, i)
        return total

    cdef void common_ones(
        self, FactorSide a, FactorSide b, Py_ssize_t f, Py_ssize_t i, Py_ssize_t partner,
        bint covered_too, uint64_t *seed
    ) noexcept nogil:
        cdef Py_ssize_t word
        factor_kernels.find_covered(&a.now, &b.now, f, i)
        cdef LineCells cells = self.factors.open_line(a, b, i)
        for word in range(b.now.words):
            seed[word] = cells.ones[word] if covered_too else cells.ones[word] & ~b.once[word]
        self.factors.close_line(a, b, i)
        cells = self.factors.open_line(a, b, partner)
        for word in range(b.now.words):
            seed[word] &= ~cells.zeros[word]
        self.factors.close_line(a, b, partner)
