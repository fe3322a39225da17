# A table of ones, zeros and missing cells. A "line" is a row or a column.

@cython.final
cdef class TableLines:
    """One side of the table. Read-only, and shared by all threads."""

    cdef Py_ssize_t size, words
    cdef const int32_t[::1] weights
    cdef uint64_t[::1] heavy                  # the lines whose weight is not 1
    cdef bint dense
    cdef const uint64_t[:, ::1] ones, zeros   # if dense
    cdef const int64_t[::1] starts            # if not: the cells that are not zeros,
    cdef const int32_t[::1] indices           # in ascending order,
    cdef const signed char[::1] worths        # each 1 for a one and 0 if it is missing

    def __init__(self, weights, cells):
        self.weights = weights
        self.size, self.words = len(weights), words_for(len(weights))
        self.heavy = np.zeros(self.words, np.uint64)
        pack(np.asarray(weights != 1, np.int64), &self.heavy[0])
        self.dense = len(cells) == 2
        if self.dense:
            self.ones, self.zeros = cells
        else:
            self.starts, self.indices, self.worths = cells

    cdef inline Py_ssize_t length(self, Py_ssize_t i) noexcept nogil:
        return self.starts[i + 1] - self.starts[i]

    cdef inline int64_t place_of(self, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
        """Where cell j of line i is in the lists, or another of its places if that is a zero."""
        cdef int64_t low = self.starts[i], left = self.length(i)
        while left > 1:
            low += left // 2 if self.indices[low + left // 2] <= j else 0
            left -= left // 2
        return low


def hash_lines(TableLines lines):
    """A number for each line that equal lines share. It is 0 for a line without a one."""
    hashes = np.zeros(lines.size, np.uint64)
    cdef uint64_t[::1] result = hashes
    cdef uint64_t state, any_ones
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(lines.size):
            state = any_ones = 0
            if lines.dense:
                for j in range(lines.ones.shape[1]):
                    any_ones |= lines.ones[i, j]
                    state = hash_combine(hash_combine(state, lines.ones[i, j]), lines.zeros[i, j])
            else:
                for j in range(lines.starts[i], lines.starts[i + 1]):
                    any_ones |= lines.worths[j]
                    state = hash_combine(state, 2 * <uint64_t>lines.indices[j] + lines.worths[j])
            result[i] = state | 1 if any_ones else 0
    return hashes


cdef inline uint64_t hash_combine(uint64_t state, uint64_t more) noexcept nogil:
    state ^= more
    return random_bits(&state)
