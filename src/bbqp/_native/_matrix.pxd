# A prepared problem.
#
# Invariants: every entry is a whole number, and every linear term lies on a grid on which float64
# addition is exact, so the order of additions never matters. Nothing changes once it is built, so
# all threads read it without a lock. A `Matrix` holds nothing that depends on the linear terms.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bbqp._native.domain cimport Domain
from bbqp._native.kernels cimport NARROW_SIDE, Dense, DenseKernels, Measures

cdef enum:
    RANGE_BITS = 52  # one short of float64's, so that a difference of two values is exact too

    # A sum on a narrow compact copy stays within NARROW_REACH of its mean, and so fits 16
    # bits if that mean is within NARROW_FIELD.
    NARROW_REACH = 23000
    NARROW_FIELD = 9000


@cython.final
cdef class Rows:
    """A row of weights for each variable of one side."""

    cdef Py_ssize_t size, words, width
    cdef bint sparse

    # Dense storage.
    cdef uint64_t[::1] storage
    cdef Py_ssize_t itemsize
    cdef Dense dense
    cdef const DenseKernels *typed

    # Sparse storage, as CSR with sorted columns. An entry is its stored weight plus `fill`.
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] columns
    cdef const double[::1] weights
    cdef double fill

    cdef double[::1] lows, highs  # each row's extremes, counting a zero in
    cdef double[::1] largest  # each row's greatest magnitude
    cdef double[::1] norms    # each row's Euclidean norm
    cdef double[::1] totals   # each row's sum, to seven digits
    cdef double least, greatest
    cdef uint64_t[::1] coupled          # the variables that have any weight
    cdef double strong_norm, weak_norm  # means of their norms that lean to the large and the small
    cdef double middle_norm             # and one between them, weighted by the norms themselves

    # For building it.
    cdef void set_up(self, Py_ssize_t size, Py_ssize_t width)
    cdef void reserve(self, Py_ssize_t itemsize, uint64_t[::1] storage)
    cdef void fill_from(
        self, Rows other, reader, double floor, int unit, Py_ssize_t first, Py_ssize_t end
    )
    cpdef void measure_bands(self, Py_ssize_t first, Py_ssize_t end)
    cdef void measure_row(self, Py_ssize_t row) noexcept nogil
    cdef Measures measure_sparse_row(self, Py_ssize_t row) noexcept nogil
    cdef void summarise(self)
    cdef void choose_lanes(self)
    cdef void summarise_norms(self)

    cdef inline char *row_at(self, Py_ssize_t row) noexcept nogil:
        return <char *>self.dense.data + row * self.dense.stride * self.itemsize

    cdef inline double top_share(self, Py_ssize_t row) noexcept nogil:
        """The largest entry's share of a row's squares."""
        return min((self.largest[row] / self.norms[row]) ** 2, 1)

    cdef inline double entry(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        if not self.sparse:
            return self.typed.entry(&self.dense, row, column)
        cdef int64_t middle, low = self.starts[row], high = self.starts[row + 1]
        while low < high:
            middle = (low + high) // 2
            if self.columns[middle] == column:
                return self.weights[middle] + self.fill
            if self.columns[middle] < column:
                low = middle + 1
            else:
                high = middle
        return self.fill

    cdef inline int64_t add_sparse_row(
        self, Py_ssize_t row, double sign, double *sums
    ) noexcept nogil:
        """Add `sign` times a row's stored weights to `sums`, and return the work done."""
        cdef int64_t entry, first = self.starts[row], end = self.starts[row + 1]
        for entry in range(first, end):
            sums[self.columns[entry]] += sign * self.weights[entry]
        return 4 + 2 * (end - first)


@cython.final
cdef class Matrix:
    """Q by rows and by columns."""

    cdef Rows x, y
    cdef Py_ssize_t words  # of a stored solution: those of x, and then those of y
    cdef bint has_gaps  # whether it is sparse, and what it does not store is zero
    cdef double strong_scale  # about the temperature at which the strong variables freeze
    cdef double scale_spread  # that of the weak ones, as a share of it

    cdef inline bint can_be_narrow(self) noexcept nogil:
        """Whether it fits the cache, and its rows are padded to whole words."""
        return 16 < min(self.x.size, self.y.size) and max(self.x.size, self.y.size) <= NARROW_SIDE

    cdef inline bint has_penalties(self) noexcept nogil:
        return -self.x.least > 8 * self.x.greatest

    cdef inline uint64_t coupled_word(self, Py_ssize_t word) noexcept nogil:
        """`coupled` in the numbering of a stored solution."""
        return self.x.coupled[word] if word < self.x.words else self.y.coupled[word - self.x.words]


@cython.final
cdef class ModelSide:
    cdef Rows rows
    cdef const double[::1] linear
    cdef bint narrow_replies  # whether the entries fit int16, and this side's sums are whole
    cdef Domain domain
    cdef const int64_t[::1] by_term  # the variables by falling linear term, if sparse and limited

    cdef void set_up(self, Rows rows, terms, double least, int grain, int unit, domain)

    cdef inline double field(self, Py_ssize_t row) noexcept nogil:
        """A variable's mean sum over all settings of the other side."""
        return self.linear[row] + self.rows.totals[row] / 2


@cython.final
cdef class Model:
    """A matrix with linear terms and domains. Values from `-exact_range` upwards are exact."""

    cdef readonly Matrix matrix
    cdef ModelSide x, y
    cdef double exact_range
    cdef readonly bint limited  # whether a side is not free
    cdef bint has_pieces        # whether variables that share no entry are independent

    cdef void set_up(self, Matrix matrix, c, d, double least, int grain, int unit, domains)


@cython.final
cdef class QuantizedMatrices:
    """Quantized copies of a dense matrix, ready once `round_rows` and `total_rows` have run.

    In the `compact` matrix, on which bifurcation makes its many early flips, an entry is a byte.
    Each variable's sum has a unit of its own, so that uneven scales cost no precision. An entry is
    thus rounded differently for its row and its column, and a solution has no value there.

    An int16 copy holds one side's rows in two bytes an entry, to rule out most floating flips.
    """

    cdef Matrix exact, compact
    cdef int levels                     # of the compact copy, on each side of zero
    cdef bint clipped                   # whether its rows have sparse entries to add as well
    cdef bint narrow                    # whether the compact copy is scaled for 16-bit sums
    cdef float[::1] x_scales, y_scales  # what turns an exact sum into a compact one
    cdef void *int16_rows[2]               # the `Rows` of x and y, or NULL
    cdef double int16_scale
    cdef list jobs                      # (source, target, scales), which keeps them alive

    cdef Rows add(self, Rows source, Py_ssize_t itemsize, scales)
    cdef void list_excess(self, bint on_y)
    cdef float[::1] byte_scales(self, Rows rows)


@cython.final
cdef class SmallProblem:
    """The user's value is at most `scale` times the model's, plus `shift` and a tiny `slack`."""

    cdef Model model
    cdef double scale, shift, slack
    cdef bint whole  # whether the user's numbers all are
    cdef bint spins

    cdef object reader     # of Q
    cdef bint turned       # whether its lines are the columns
    cdef double[::1] terms  # the user's c and d, and as much room again

    cdef bint prepare(self, Q, c, d, bint spins, domains) except -1
    cdef void convert_spins(self, double *linear, Py_ssize_t m, Py_ssize_t n)
    cdef object value(self, int64_t[::1] x, int64_t[::1] y)
