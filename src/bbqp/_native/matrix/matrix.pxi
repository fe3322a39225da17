# The prepared form of Q: its rows and its columns, as whole numbers in the narrowest type that
# holds them, with the measures by which the searches scale themselves.

@cython.final
cdef class Rows:
    cdef void set_up(self, Py_ssize_t size, Py_ssize_t width):
        self.size, self.words, self.width = size, words_for(size), width
        cdef Py_ssize_t padded = self.words * WORD
        cdef double[::1] room = aligned_doubles(5 * padded)
        self.largest, self.norms = room[:padded], room[padded:2 * padded]
        self.totals = room[2 * padded:3 * padded]
        self.lows, self.highs = room[3 * padded:4 * padded], room[4 * padded:]

    cdef void reserve(self, Py_ssize_t itemsize, uint64_t[::1] storage):
        cdef Py_ssize_t stride = stride_for(self.width)
        self.storage = storage
        self.dense = Dense(&self.storage[0], self.size, self.width, stride, stride, 1)
        self.itemsize = itemsize
        self.typed = &kernels.dense[STORAGE_BY_ITEMSIZE[itemsize]]

    def fill_bands(
        self, Rows other, matrix, double floor, int unit, Py_ssize_t first, Py_ssize_t end
    ):
        self.fill_from(other, ArrayReader(matrix), floor, unit, first, end)

    cdef void fill_from(
        self, Rows other, reader, double floor, int unit, Py_ssize_t first, Py_ssize_t end
    ):
        """Store some bands of 64 rows in whole steps of 2**unit, and their transposes in `other`.

        A band is measured and turned while the cache still holds it.
        """
        cdef ArrayReader source = reader
        cdef Py_ssize_t band, top, row
        cdef Dense rows = self.dense
        with nogil:
            for band in range(first, end):
                top = band * WORD
                rows.data, rows.height = self.row_at(top), min(<Py_ssize_t>WORD, self.size - top)
                for row in range(top, top + rows.height):
                    source.snap(row, floor, unit, self.row_at(row), self.itemsize)
                    self.measure_row(row)
                self.typed.transpose(
                    &rows, other.row_at(0) + top * self.itemsize, other.dense.stride
                )

    def adopt_sparse(self, starts, columns, weights, double fill):
        self.sparse = True
        self.starts, self.columns, self.weights, self.fill = starts, columns, weights, fill

    def adopt_transpose(self, Rows other):
        self.adopt_sparse(
            *transpose_csr(other.starts, other.columns, other.weights, self.size), other.fill
        )

    cpdef void measure_bands(self, Py_ssize_t first, Py_ssize_t end):
        cdef Py_ssize_t row
        with nogil:
            for row in range(first * WORD, min(end * WORD, self.size)):
                self.measure_row(row)

    cdef void measure_row(self, Py_ssize_t row) noexcept nogil:
        cdef Measures found
        if self.sparse:
            found = self.measure_sparse_row(row)
        else:
            found = self.typed.measure_row(&self.dense, row)
        self.lows[row], self.highs[row] = found.least, found.greatest
        self.largest[row] = max(found.greatest, -found.least)
        self.totals[row], self.norms[row] = found.total, sqrt(found.squares)

    cdef void summarise(self):
        cdef Py_ssize_t row
        for row in range(self.size):
            self.least = min(self.least, self.lows[row])
            self.greatest = max(self.greatest, self.highs[row])
        self.summarise_norms()
        if not self.sparse:
            self.choose_lanes()

    cdef void choose_lanes(self):
        """Tell the kernels how narrow their arithmetic can be."""
        cdef double magnitude = max(-self.least, self.greatest, 1)
        cdef double room = ROOM_BY_ITEMSIZE[self.itemsize]
        if self.itemsize == 1 and magnitude <= TINY:
            self.typed = &kernels.dense[<int>STORED_TINY]
            room = 127
        self.dense.batch = <Py_ssize_t>min(room / magnitude, 1024)

    cdef void summarise_norms(self):
        cdef Py_ssize_t row, count = 0
        cdef double square, roots = 0, total = 0, squares = 0, fourth_powers = 0
        self.coupled = aligned_words(self.words)
        for row in range(self.size):
            if self.norms[row]:
                toggle_bit(&self.coupled[0], row)
                count += 1
                square = self.norms[row] * self.norms[row]
                total += self.norms[row]
                squares += square
                fourth_powers += square * square
                roots += sqrt(sqrt(self.norms[row]))
        self.strong_norm = sqrt(fourth_powers / squares) if count else 1
        self.middle_norm = squares / total if count else 1
        self.weak_norm = pow(roots / count, 4) if count else 1

    cdef Measures measure_sparse_row(self, Py_ssize_t row) noexcept nogil:
        cdef Py_ssize_t entry, absent = self.width - (self.starts[row + 1] - self.starts[row])
        cdef double weight = self.fill if absent else 0
        cdef Measures found = Measures(
            min(weight, 0), max(weight, 0), absent * weight, absent * weight * weight
        )
        for entry in range(self.starts[row], self.starts[row + 1]):
            weight = self.weights[entry] + self.fill
            found.least, found.greatest = min(found.least, weight), max(found.greatest, weight)
            found.total += weight
            found.squares += weight * weight
        return found


cdef inline Py_ssize_t stride_for(Py_ssize_t width) noexcept:
    return width if width <= 16 else words_for(width) * WORD


cdef Py_ssize_t dense_words(Py_ssize_t size, Py_ssize_t width, Py_ssize_t itemsize) noexcept:
    """In whole cache lines."""
    return (size * stride_for(width) * itemsize // CACHE_LINE + 1) * (CACHE_LINE // 8)


cpdef tuple both_sides(Py_ssize_t m, Py_ssize_t n, Py_ssize_t itemsize):
    """The rows and the columns of a matrix. With an `itemsize` they are dense, and hold zeros."""
    cdef Rows x = Rows.__new__(Rows), y = Rows.__new__(Rows)
    cdef Py_ssize_t split = dense_words(m, n, itemsize)
    cdef uint64_t[::1] storage
    x.set_up(m, n)
    y.set_up(n, m)
    if itemsize:  # in one block, which the allocator keeps for the next call of a loop
        storage = aligned_words(split + dense_words(n, m, itemsize))
        x.reserve(itemsize, storage[:split])
        y.reserve(itemsize, storage[split:])
    return x, y


cdef dict STORAGE_BY_ITEMSIZE = {
    1: STORED_INT8, 2: STORED_INT16, 4: STORED_INT32, 8: STORED_FLOAT64
}
cdef double TINY = 7  # with larger entries, batches in int8 would be too short to pay
# The greatest magnitude that the accumulator of each storage type holds.
cdef dict ROOM_BY_ITEMSIZE = {1: 2.0**15 - 1, 2: 2.0**15 - 1, 4: 2.0**31 - 1, 8: INFINITY}


@cython.final
cdef class Matrix:
    def __init__(self, Rows x, Rows y):
        """Both sides must be filled and measured."""
        self.x, self.y = x, y
        self.words = x.words + y.words
        x.summarise()
        y.summarise()
        self.has_gaps = x.sparse and not x.fill
        self.strong_scale = sqrt(x.strong_norm * y.strong_norm) / 4
        self.scale_spread = sqrt(x.weak_norm * y.weak_norm) / 4 / self.strong_scale

    @property
    def sparse(self):
        return self.x.sparse
