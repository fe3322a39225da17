# A problem as the searches see it: a prepared matrix, which other problems may share, with linear
# terms and limits of its own.

@cython.final
cdef class ModelSide:
    def __init__(self, Rows rows, terms, grid, domain):
        cdef double[::1] linear = aligned_doubles(rows.words * WORD)
        cdef double grain = ldexp(1, grid.grain - grid.unit)
        cdef Py_ssize_t row
        ArrayReader(terms).snap(0, grid.floor, grid.grain, <char *>&linear[0], sizeof(double))
        self.rows, self.linear = rows, linear
        self.narrow_replies = not rows.sparse and rows.itemsize <= 2
        for row in range(rows.size):
            linear[row] *= grain
            self.narrow_replies &= linear[row] == floor(linear[row])
        self.domain = Domain(rows.size, 0, rows.size, 0)
        if domain is not None:
            self.domain.least, self.domain.most, self.domain.groups = domain
            if rows.sparse:
                self.by_term = np.argsort(np.negative(linear[:rows.size]), kind="stable")


@cython.final
cdef class Model:
    def __init__(self, Matrix matrix, c, d, grid, domains=None):
        """The `grid` is that of `_problem/grid.py`, in whose unit the matrix is stored."""
        self.matrix = matrix
        x_domain, y_domain = domains or (None, None)
        self.x = ModelSide(matrix.x, c, grid, x_domain)
        self.y = ModelSide(matrix.y, d, grid, y_domain)
        self.limited = not (is_free(&self.x.domain) and is_free(&self.y.domain))
        self.has_pieces = matrix.has_gaps and not self.limited
        self.exact_range = ldexp(1, RANGE_BITS + grid.grain - grid.unit)
