# A problem as the searches see it: a prepared matrix, which other problems may share, and linear
# terms of its own.

@cython.final
cdef class ModelSide:
    def __init__(self, Rows rows, terms, grid):
        cdef double[::1] linear = aligned_doubles(rows.words * WORD)
        cdef double grain = ldexp(1, grid.grain - grid.unit)
        cdef Py_ssize_t row
        ArrayReader(terms).snap(0, grid.floor, grid.grain, <char *>&linear[0], sizeof(double))
        self.rows, self.linear = rows, linear
        self.narrow_replies = not rows.sparse and rows.itemsize <= 2
        for row in range(rows.size):
            linear[row] *= grain
            self.narrow_replies &= linear[row] == floor(linear[row])


@cython.final
cdef class Model:
    def __init__(self, Matrix matrix, c, d, grid):
        """The `grid` is that of `_problem/grid.py`, in whose unit the matrix is stored."""
        self.matrix = matrix
        self.x, self.y = ModelSide(matrix.x, c, grid), ModelSide(matrix.y, d, grid)
        self.exact_range = ldexp(1, RANGE_BITS + grid.grain - grid.unit)
