# The score of a large-average submatrix (Shabalin, Weigman, Perou and Nobel 2009).
#
# In an m×n table of standard normal noise, the chance that some k×l block has a sum of at least S
# is at most C(m, k)·C(n, l)·Φ(−S/√(kl)). The score is minus the logarithm of that bound.

# The whole table is the only block of its shape, so its score is positive whatever it holds. It
# must therefore beat a chance of 1 in 1000 instead.
cdef double WHOLE_TABLE_SCORE = log(1000)


cdef inline double minus_log_tail(double z) noexcept nogil:
    """−log Φ(−z). Far out, where Φ underflows, its asymptotic series is exact to 13 digits."""
    if z < 30:
        return -log(0.5 * erfc(z * M_SQRT1_2))
    cdef double w = 1 / (z * z)
    return z * z / 2 + log(z * sqrt(2 * M_PI)) + w * (1 - w * (2.5 - w * 37 / 3))


@cython.final
cdef class BiclusterScore:
    cdef const double[::1] row_ways, column_ways  # log C(m, k) for each k, and log C(n, l)

    def __init__(self, row_ways, column_ways):
        self.row_ways, self.column_ways = row_ways, column_ways

    cpdef double of(self, double total, Py_ssize_t rows, Py_ssize_t columns) noexcept nogil:
        cdef double z = total / sqrt(<double>rows * columns)
        return minus_log_tail(z) - self.row_ways[rows] - self.column_ways[columns]

    cpdef double rating(self, double total, Py_ssize_t rows, Py_ssize_t columns) noexcept nogil:
        """What the search maximises. A block is significant if this is positive."""
        cdef bint whole = rows + columns + 2 == self.row_ways.shape[0] + self.column_ways.shape[0]
        cdef double score = self.of(total, rows, columns)
        return score - WHOLE_TABLE_SCORE if whole and score < WHOLE_TABLE_SCORE else score
