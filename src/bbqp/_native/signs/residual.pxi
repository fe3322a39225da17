# What the terms of a sign factorization leave of a matrix.
#
# A term is a row of bits: the words of its rows' signs, then those of its columns'. Padding is
# clear. Missing entries are zeros of the residual, and count in no scalar product.

@cython.final
cdef class ResidualAxis:
    """The rows or the columns, as the search reads them."""

    cdef Py_ssize_t size, words
    cdef Py_ssize_t first           # of its words in a term
    cdef float[::1] shares          # of each line's cells that are known
    cdef float[::1] units           # of each line's sum
    cdef float[::1] factors         # if dense: their inverses,
    cdef signed char[:, ::1] cells  # and the lines in the other axis's units, then one of zeros
    cdef const int64_t[::1] starts  # if sparse: the lines of the matrix itself
    cdef const int32_t[::1] indices
    cdef const double[::1] values

    def __init__(self, Py_ssize_t first, shares):
        self.size, self.words, self.first = len(shares), words_for(len(shares)), first
        floats = aligned_zeros(3 * self.words * WORD, np.float32).reshape(3, -1)
        floats[0, :self.size], floats[1, :self.size] = shares, 1
        self.shares, self.units, self.factors = floats

    cdef inline Py_ssize_t agreement(self, const uint64_t *a, const uint64_t *b) noexcept nogil:
        """The scalar product of two terms' signs on this axis."""
        cdef Py_ssize_t word, differing = 0
        for word in range(self.first, self.first + self.words):
            differing += count_bits(a[word] ^ b[word])
        return self.size - 2 * differing

    cdef void set_units(self, const float *peaks) noexcept nogil:
        """A unit for each line's sum keeps an outlier from drowning lines other than its own."""
        cdef Py_ssize_t i
        for i in range(self.size):
            self.units[i] = max(peaks[i], <float>1e-30) / LEVELS
            self.factors[i] = 1 / self.units[i]


cdef class Residual:
    """The terms, and the matrix less their sum. Threads may share out the `parts` of a pass."""

    cdef ResidualAxis rows, columns
    cdef readonly object terms, scales
    cdef uint64_t[:, ::1] bits
    cdef double[::1] weights
    cdef readonly Py_ssize_t parts
    cdef bint dense
    cdef double known  # cells
    # The gaps, by words of columns: where each word's begin, and their rows and masks.
    cdef const int64_t[::1] gap_starts, gap_rows
    cdef const uint64_t[::1] gap_masks

    def __init__(self, Py_ssize_t rank, row_shares, column_shares, double known, gaps):
        self.rows = ResidualAxis(0, row_shares)
        self.columns = ResidualAxis(self.rows.words, column_shares)
        self.bits = self.terms = np.zeros((rank, self.rows.words + self.columns.words), np.uint64)
        self.weights = self.scales = np.zeros(rank)
        self.known, self.parts = known, 1
        self.gap_starts, self.gap_rows, self.gap_masks = gaps

    cdef double overlap(self, const uint64_t *a, const uint64_t *b) noexcept nogil:
        """The scalar product of two terms."""
        cdef int64_t total = self.rows.agreement(a, b) * self.columns.agreement(a, b), gap, row
        cdef Py_ssize_t word, differing = 0
        cdef uint64_t pattern, opposite
        if not self.gap_rows.shape[0]:
            return total
        for word in range(self.columns.words):
            pattern = a[self.columns.first + word] ^ b[self.columns.first + word]
            for gap in range(self.gap_starts[word], self.gap_starts[word + 1]):
                row = self.gap_rows[gap]
                opposite = -<uint64_t>(bit_at(a, row) ^ bit_at(b, row))
                differing += count_bits((pattern ^ opposite) & self.gap_masks[gap])
        return total - (<double>self.rows.size * self.columns.size - self.known) + 2 * differing

    cdef int64_t add_lines(
        self, ResidualAxis a, ResidualAxis b, int32_t *listed, Py_ssize_t count, float weight,
        float *sums
    ) noexcept nogil:
        """Add lines of axis a to the sums of b. `listed` has room for one more. Returns work."""
        return 0

    cdef void match(
        self, Py_ssize_t part, const Summand *terms, Py_ssize_t count, double *matches
    ) noexcept nogil:
        """The scalar products of terms with one part of the residual."""

    cdef void subtract(
        self, Py_ssize_t part, const Summand *terms, Py_ssize_t count
    ) noexcept nogil:
        pass


@cython.final
cdef class DenseResidual(Residual):
    """Kept in float64, as a strip for each word of columns, and rounded to int8 for the search."""

    cdef readonly object strips
    cdef double[:, :, ::1] cells
    cdef float[::1] column_peaks

    def __init__(self, *arguments):
        Residual.__init__(self, *arguments)
        self.dense, self.parts = True, self.columns.words
        self.strips = aligned_zeros(self.parts * self.rows.size * WORD, np.float64)
        self.cells = self.strips = self.strips.reshape(self.parts, self.rows.size, WORD)
        self.column_peaks = np.zeros(self.parts * WORD, np.float32)
        cdef ResidualAxis a, b
        for a, b in (self.rows, self.columns), (self.columns, self.rows):
            height = (a.size if a is self.rows else a.words * WORD) + 1
            a.cells = aligned_zeros(height * b.words * WORD, np.int8).reshape(height, -1)

    cdef int64_t add_lines(
        self, ResidualAxis a, ResidualAxis b, int32_t *listed, Py_ssize_t count, float weight,
        float *sums
    ) noexcept nogil:
        listed[count] = <int32_t>a.size
        sign_kernels.add_lines(&a.cells[0, 0], b.words, listed, count + count % 2, weight, sums)
        return 3 * count * b.words

    cdef void match(
        self, Py_ssize_t part, const Summand *terms, Py_ssize_t count, double *matches
    ) noexcept nogil:
        sign_kernels.match_strip(
            &self.cells[part, 0, 0], self.rows.size, terms, count, self.columns.first + part,
            matches,
        )

    cdef void subtract(
        self, Py_ssize_t part, const Summand *terms, Py_ssize_t count
    ) noexcept nogil:
        cdef int width = <int>min(self.columns.size - part * WORD, <Py_ssize_t>WORD)
        cdef int64_t gap
        cdef uint64_t mask
        sign_kernels.subtract_from_strip(
            &self.cells[part, 0, 0], self.rows.size, width, terms, count, self.columns.first + part
        )
        for gap in range(self.gap_starts[part], self.gap_starts[part + 1]):
            mask = self.gap_masks[gap]
            while mask:
                self.cells[part, self.gap_rows[gap], lowest_bit(mask)] = 0
                mask &= mask - 1

    def survey(self, float[::1] row_peaks, double[::1] squares, Py_ssize_t start, Py_ssize_t stop):
        """Note the sums of some parts' squares, and raise the rows' greatest magnitudes."""
        cdef Py_ssize_t part
        with nogil:
            for part in range(start, stop):
                squares[part] = sign_kernels.survey_strip(
                    &self.cells[part, 0, 0], self.rows.size, &row_peaks[0],
                    &self.column_peaks[part * WORD],
                )

    def set_units(self, const float[::1] row_peaks):
        self.rows.set_units(&row_peaks[0])
        self.columns.set_units(&self.column_peaks[0])

    def round(self, Py_ssize_t start, Py_ssize_t stop):
        cdef Py_ssize_t part
        with nogil:
            for part in range(start, stop):
                sign_kernels.round_strip(
                    &self.cells[part, 0, 0], self.rows.size, &self.rows.factors[0],
                    &self.columns.factors[part * WORD], &self.rows.cells[0, part * WORD],
                    self.rows.cells.shape[1], &self.columns.cells[part * WORD, 0],
                    self.columns.cells.shape[1],
                )


@cython.final
cdef class SparseResidual(Residual):
    """Never formed: whoever reads the matrix allows for all the terms."""

    def __init__(self, by_rows, by_columns, *arguments):
        Residual.__init__(self, *arguments)
        self.rows.starts, self.rows.indices, self.rows.values = by_rows
        self.columns.starts, self.columns.indices, self.columns.values = by_columns

    cdef int64_t add_lines(
        self, ResidualAxis a, ResidualAxis b, int32_t *listed, Py_ssize_t count, float weight,
        float *sums
    ) noexcept nogil:
        cdef Py_ssize_t k
        cdef int64_t entry, work = 0
        for k in range(count):
            for entry in range(a.starts[listed[k]], a.starts[listed[k] + 1]):
                sums[a.indices[entry]] += weight * <float>a.values[entry]
            work += 8 + 2 * (a.starts[listed[k] + 1] - a.starts[listed[k]])
        return work

    cdef void match(
        self, Py_ssize_t part, const Summand *terms, Py_ssize_t count, double *matches
    ) noexcept nogil:
        cdef Py_ssize_t t, i, k
        cdef int64_t entry
        cdef const uint64_t *bits
        cdef int differs
        for t in range(count):
            bits, matches[t] = terms[t].bits, 0
            for i in range(self.rows.size):
                for entry in range(self.rows.starts[i], self.rows.starts[i + 1]):
                    differs = bit_at(bits, i) ^ bit_at(
                        bits + self.columns.first, self.rows.indices[entry]
                    )
                    matches[t] += (1 - 2 * differs) * self.rows.values[entry]
            for k in range(self.weights.shape[0]):
                if self.weights[k]:
                    matches[t] -= self.weights[k] * self.overlap(bits, &self.bits[k, 0])
