# What a glance tells about the graph of a sparse problem.

cdef enum:
    HIGH_DEGREE = 16
    MOST_BYTES = 1 << 29  # for one worker, apart from its tables and its population
    GLANCED = 4096        # variables


cdef Py_ssize_t count_coupled(Matrix matrix) noexcept:
    return (
        count_set(&matrix.x.coupled[0], matrix.x.words)
        + count_set(&matrix.y.coupled[0], matrix.y.words)
    )


cdef bint suits_elimination(Matrix matrix) noexcept:
    """Where degrees are high, blocks percolate, and little of the graph has a low width."""
    cdef Py_ssize_t entries = matrix.x.columns.shape[0]
    return (
        24.0 * entries + 176.0 * count_coupled(matrix) + 8.0 * matrix.words * WORD <= MOST_BYTES
        and 2 * entries_in_long_rows(matrix.x) < entries
        and 2 * entries_in_long_rows(matrix.y) < entries
    )


cdef int64_t entries_in_long_rows(Rows rows) noexcept:
    cdef Py_ssize_t row
    cdef int64_t length, total = 0
    for row in range(rows.size):
        length = rows.starts[row + 1] - rows.starts[row]
        total += length if length > HIGH_DEGREE else 0
    return total


def frontier_size(Matrix matrix):
    """Search the first few thousand variables breadth first, but no more than half of them.

    Returns how many are at the front then, and how many have been reached. For a problem that is
    not sparse, or has no entries, it returns None.
    """
    cdef Py_ssize_t coupled = count_coupled(matrix) if matrix.has_gaps else 0
    if not coupled:
        return None
    cdef Py_ssize_t most = min(coupled // 2, GLANCED), split = matrix.x.words * WORD
    cdef uint64_t[::1] seen = np.zeros(matrix.words, np.uint64)
    cdef int64_t[::1] queue = np.empty(most, np.int64)
    cdef Py_ssize_t index, first, entry, other, word = 0, visited = 0, reached = 0
    cdef Rows rows
    while reached < most:
        if visited == reached:  # on to the next connected piece
            while not matrix.coupled_word(word) & ~seen[word]:
                word += 1
            queue[reached] = word * WORD + lowest_bit(matrix.coupled_word(word) & ~seen[word])
            toggle_bit(&seen[0], queue[reached])
            reached += 1
        if queue[visited] < split:
            rows, index, first = matrix.x, queue[visited], split
        else:
            rows, index, first = matrix.y, queue[visited] - split, 0
        visited += 1
        for entry in range(rows.starts[index], rows.starts[index + 1]):
            other = first + rows.columns[entry]
            if reached < most and not bit_at(&seen[0], other):
                toggle_bit(&seen[0], other)
                queue[reached] = other
                reached += 1
    return reached - visited, reached
