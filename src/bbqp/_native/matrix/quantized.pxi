# Quantized copies of a dense matrix. Cooling waits for memory, so fewer bytes make it faster. A
# copy only guides a run: every value comes from the exact matrix.

# An int16 copy keeps the positive entries to one part in 16, and clips the penalties beyond that.
cdef double INT16_RANGE = 2048

# Under heavy tails, a scale that holds the largest entry would round most others to zero. The bytes
# then reach only BULK times a row's root mean square, and a sparse list holds what lies beyond. The
# list is slow to add, so it needs a mean largest entry of HEAVY_TAIL times the root mean square.
cdef double BULK = 6, HEAVY_TAIL = 8
cdef Py_ssize_t SHORTEST_CLIPPED = 2 * WORD + 1


@cython.final
cdef class QuantizedMatrices:
    def __init__(self, Matrix exact, bint compact, bint x_int16, bint y_int16):
        self.exact, self.jobs = exact, []
        if compact:
            self.narrow = exact.can_be_narrow()
            self.levels = 63 if self.narrow else 127
            self.x_scales, self.y_scales = self.byte_scales(exact.x), self.byte_scales(exact.y)
            self.compact = Matrix.__new__(Matrix)
            self.compact.x = self.add(exact.x, 1, self.y_scales)
            self.compact.y = self.add(exact.y, 1, self.x_scales)
        if not (x_int16 or y_int16):
            return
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
        rows.reserve(itemsize, aligned_words(dense_words(rows.size, rows.width, itemsize)))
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
                        &source.dense, row, &scales[0], target.row_at(row),
                        self.levels if target.itemsize == 1 else 32767,
                    )

    def total_rows(self, int first, int end):
        """Finish a range of the two sides, by adding up what each variable's sum can receive."""
        cdef Rows own, other
        cdef int32_t[::1] everything
        cdef Py_ssize_t k
        for on_y in range(first, end if self.compact else 0):
            own = self.compact.y if on_y else self.compact.x
            other = self.compact.x if on_y else self.compact.y
            everything = zeros(other.words * WORD, "i", sizeof(int32_t))
            own.totals = aligned_doubles(own.words * WORD)
            with nogil:
                for k in range(other.size):
                    everything[k] = k
                other.typed.add_rows(
                    &other.dense, &everything[0], other.size, NULL, 0, &own.totals[0]
                )
            if self.clipped:
                self.list_excess(on_y)
                for k in range(other.size):
                    other.add_sparse_row(k, 1, &own.totals[0])

    cdef void list_excess(self, bint on_y):
        """Note what clipping took from the entries that reach one side's sums."""
        cdef Rows exact = self.exact.x if on_y else self.exact.y
        cdef Rows rows = self.compact.x if on_y else self.compact.y
        cdef const float[::1] scales = self.y_scales if on_y else self.x_scales
        # By Chebyshev's inequality, about one in BULK² lies beyond at the most.
        cdef Py_ssize_t row, count = 0, room = rows.size * rows.width // 30 + rows.size + rows.width
        cdef int64_t[::1] starts = np.zeros(rows.size + 1, np.int64)
        cdef int32_t[::1] columns = np.empty(room, np.int32)
        cdef double[::1] excess = np.empty(room)
        cdef const char *first
        cdef const char *found
        cdef int sign, level
        with nogil:
            for row in range(rows.size):
                first = rows.row_at(row)
                for sign in range(-1, 2, 2):
                    level = sign * self.levels
                    found = <const char *>memchr(first, level, rows.width)
                    while found and count < room:
                        columns[count] = found - first
                        excess[count] = floor(
                            exact.entry(row, found - first) * scales[found - first] + 0.5
                        ) - level
                        count += excess[count] != 0
                        found += 1
                        found = <const char *>memchr(found, level, first + rows.width - found)
                starts[row + 1] = count
        rows.starts, rows.columns, rows.weights = starts, columns, excess

    cdef float[::1] byte_scales(self, Rows rows):
        cdef float[::1] scales = zeros(rows.words * WORD, "f", sizeof(float))
        # The magnitudes in a row add up to at most its norm times the root of its length.
        cdef double root = sqrt(rows.width), reach
        cdef double per_norm = self.levels * root / 2 / NARROW_REACH if self.narrow else 0
        cdef double excess = 0
        cdef Py_ssize_t row
        for row in range(rows.size if rows.width >= SHORTEST_CLIPPED else 0):
            excess += rows.largest[row] * root - HEAVY_TAIL * rows.norms[row]
        self.clipped |= excess > 0
        for row in range(rows.size):
            reach = rows.largest[row]
            if excess > 0:
                reach = min(reach, BULK * rows.norms[row] / root)
            scales[row] = <float>(self.levels / max(reach, per_norm * rows.norms[row], 1e-3))
        return scales
