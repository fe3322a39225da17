# Quantized copies of a dense matrix. Cooling waits for memory, so fewer bytes make it faster. A
# copy only guides a run: every value comes from the exact matrix.

# An int16 copy keeps the positive entries to one part in 16, and clips the penalties beyond that.
cdef double INT16_RANGE = 2048


@cython.final
cdef class QuantizedMatrices:
    def __init__(self, Matrix exact, bint compact, bint x_int16, bint y_int16):
        self.exact, self.jobs = exact, []
        if compact:
            self.x_scales, self.y_scales = byte_scales(exact.x), byte_scales(exact.y)
            self.compact = Matrix.__new__(Matrix)
            self.compact.x = self.add(exact.x, 1, self.y_scales)
            self.compact.y = self.add(exact.y, 1, self.x_scales)
        cdef double greatest = max(exact.x.greatest, 1)
        self.int16_scale = <float>(
            32767 / min(max(-exact.x.least, greatest), INT16_RANGE * greatest)
        )
        scales = np.full(max(exact.x.words, exact.y.words) * WORD, self.int16_scale, np.float32)
        for on_y, wanted in enumerate((x_int16, y_int16)):
            if wanted:
                prefilter = self.add(exact.y if on_y else exact.x, 2, scales)
                self.int16_rows[<int>on_y] = <void *>prefilter

    cdef Rows add(self, Rows source, Py_ssize_t itemsize, scales):
        cdef Rows rows = Rows.__new__(Rows)
        rows.size, rows.words, rows.width = source.size, source.words, source.width
        rows.coupled = source.coupled
        rows.reserve(itemsize)
        rows.dense.batch = 256 if itemsize == 1 else 1
        self.jobs.append((source, rows, scales))
        return rows

    def round_rows(self, int64_t parts, int64_t first, int64_t end):
        """Of so many equal parts of every copy, fill in a range."""
        cdef Rows source, target
        cdef const float[::1] scales
        cdef Py_ssize_t row
        for source, target, scales in self.jobs:
            with nogil:
                for row in range(source.size * first // parts, source.size * end // parts):
                    source.typed.round_row(
                        &source.dense, row, &scales[0], target.row_at(row), target.itemsize
                    )

    def total_rows(self, int first, int end):
        """Finish a range of the two sides, by adding up what each variable's sum can receive."""
        cdef Rows own, other
        cdef const int32_t[::1] everything
        for on_y in range(first, end if self.compact else 0):
            own = self.compact.y if on_y else self.compact.x
            other = self.compact.x if on_y else self.compact.y
            everything = np.arange(other.size, dtype=np.int32)
            own.totals = aligned_doubles(own.words * WORD)
            with nogil:
                other.typed.add_rows(
                    &other.dense, &everything[0], other.size, NULL, 0, &own.totals[0]
                )


cdef float[::1] byte_scales(Rows rows):
    cdef float[::1] scales = aligned_zeros(rows.words * WORD, np.float32)
    cdef Py_ssize_t row
    for row in range(rows.size):
        scales[row] = <float>(127 / max(rows.largest[row], 1))
    return scales
