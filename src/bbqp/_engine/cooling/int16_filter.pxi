# The gain of a floating flip in 16-bit lanes, which spares most flips their exact gain. A flip that
# passes this filter is valued again exactly, so rounding can cost a move but never falsify a value.

@cython.final
cdef class Int16Filter:
    cdef void *rows        # the `Rows` to read; NULL if there are none so narrow
    cdef double scale      # of their entries
    cdef bint clipped      # then the lifting of a penalty does not show
    cdef bint stale        # whether the floating side's sums have changed since they were rounded
    cdef int16_t[::1] sums
    cdef double negative_total

    def __init__(self, Matrix matrix):
        if not matrix.x.sparse:
            self.sums = zeros(max(matrix.x.words, matrix.y.words) * WORD, "h", sizeof(int16_t))

    cdef void begin(self, Rows exact, bint on_y, QuantizedMatrices copies) noexcept nogil:
        self.rows, self.scale = NULL, 1
        if not exact.sparse and exact.itemsize <= 2:
            self.rows = <void *>exact
        elif copies is not None and copies.int16_rows[on_y] != NULL:
            self.rows, self.scale = copies.int16_rows[on_y], copies.int16_scale
        self.clipped = -exact.least * self.scale > 32768

    cdef double gain(self, SearchState state, Side a, Side b, Py_ssize_t index) noexcept nogil:
        """About `Floating.gain`, as max(0, s + q) - max(0, s) = min(0, s) - min(s, -q). Or inf."""
        cdef double sign = a.sign(index)
        if self.rows == NULL or (self.clipped and sign < 0):
            return INFINITY
        if self.stale:
            self.stale = False
            self.negative_total = kernels.round_sums(
                &b.sums[0], b.words * WORD, self.scale, &self.sums[0]
            )
            state.work += 30 * b.words
        state.work += 40 + 10 * b.words
        cdef double capped = (<Rows>self.rows).typed.capped_total(
            &(<Rows>self.rows).dense, index, <int16_t>sign, &self.sums[0]
        )
        return sign * a.linear[index] + (self.negative_total - capped) / self.scale
