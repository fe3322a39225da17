# A problem as the searches see it: a prepared matrix, which other problems may share, with linear
# terms and limits of its own.

@cython.final
cdef class ModelSide:
    cdef void set_up(self, Rows rows, terms, double least, int grain, int unit, domain):
        cdef double[::1] linear = aligned_doubles(rows.words * WORD)
        cdef double step = ldexp(1, grain - unit)
        cdef Py_ssize_t row
        (<ArrayReader>terms).snap(0, least, grain, <char *>&linear[0], sizeof(double))
        self.rows, self.linear = rows, linear
        self.narrow_replies = not rows.sparse and rows.itemsize <= 2
        for row in range(rows.size):
            linear[row] *= step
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
        self.set_up(
            matrix, ArrayReader(c), ArrayReader(d), grid.floor, grid.grain, grid.unit, domains
        )

    cdef void set_up(self, Matrix matrix, c, d, double least, int grain, int unit, domains):
        self.matrix, self.x, self.y = matrix, ModelSide(), ModelSide()
        x_domain, y_domain = domains or (None, None)
        self.x.set_up(matrix.x, c, least, grain, unit, x_domain)
        self.y.set_up(matrix.y, d, least, grain, unit, y_domain)
        self.limited = not (is_free(&self.x.domain) and is_free(&self.y.domain))
        self.has_pieces = matrix.has_gaps and not self.limited
        self.exact_range = ldexp(1, RANGE_BITS + grain - unit)
