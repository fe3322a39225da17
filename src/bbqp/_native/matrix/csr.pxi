# Transposing a sparse matrix.

cdef enum:
    MOST_BANDS = 128


cdef tuple transpose_csr(
    const int64_t[::1] starts, const int32_t[::1] columns, const double[::1] weights,
    Py_ssize_t width
):
    """The starts, columns and weights of the transpose.

    A plain counting sort would miss the cache three times an entry. This one first deals the
    entries out to a few bands of columns, and then sorts each band, which the cache holds.
    """
    cdef Py_ssize_t row, entry, place, band, first, end, shift = 0, count = columns.shape[0]
    while width >> shift >= MOST_BANDS:
        shift += 1
    cdef int64_t[::1] band_ends = np.zeros(MOST_BANDS + 1, np.int64)
    cdef int64_t[::1] new_starts = np.zeros(width + 2, np.int64)
    cdef int32_t[::1] new_columns = np.empty(count, np.int32)
    cdef double[::1] new_weights = np.empty(count)
    cdef int32_t[::1] new_rows = np.empty(count, np.int32)
    with nogil:
        for entry in range(count):
            band_ends[(columns[entry] >> shift) + 1] += 1
    cdef int32_t[::1] band_columns = np.empty(max(band_ends), np.int32)
    cdef double[::1] band_weights = np.empty(band_columns.shape[0])

    with nogil:
        for band in range(MOST_BANDS):
            band_ends[band + 1] += band_ends[band]
        for row in range(starts.shape[0] - 1):
            for entry in range(starts[row], starts[row + 1]):
                place = band_ends[columns[entry] >> shift]
                band_ends[columns[entry] >> shift] += 1
                new_rows[place], new_columns[place] = columns[entry], <int32_t>row
                new_weights[place] = weights[entry]

        # Shifted by one place, the cursors of the counting sort end up as the starts.
        for entry in range(count):
            new_starts[new_rows[entry] + 2] += 1
        for row in range(width):
            new_starts[row + 2] += new_starts[row + 1]
        first = 0
        for band in range(MOST_BANDS):
            end = band_ends[band]
            for entry in range(first, end):
                band_columns[entry - first] = new_columns[entry]
                band_weights[entry - first] = new_weights[entry]
            for entry in range(first, end):
                place = new_starts[new_rows[entry] + 1]
                new_starts[new_rows[entry] + 1] += 1
                new_columns[place] = band_columns[entry - first]
                new_weights[place] = band_weights[entry - first]
            first = end
    return new_starts[:width + 1], new_columns, new_weights
