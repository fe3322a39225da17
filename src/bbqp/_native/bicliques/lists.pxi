# From a graph's rows to the lists that the search for bicliques reads.

def count_among(
    const int64_t[::1] starts, const int32_t[::1] columns, const uint8_t[::1] column_kept,
    int32_t[::1] row_degrees, Py_ssize_t least
):
    """Return the degrees of the kept columns, among the rows that have `least` of them.

    The degrees of those rows are written, and 0 for the others. A row that has 0 stays out.
    """
    cdef int32_t[::1] column_degrees = np.zeros(column_kept.shape[0], np.int32)
    cdef Py_ssize_t row, edge, degree
    with nogil:
        for row in range(row_degrees.shape[0]):
            degree = 0
            if row_degrees[row] >= least:
                for edge in range(starts[row], starts[row + 1]):
                    degree += column_kept[columns[edge]]
            row_degrees[row] = <int32_t>degree if degree >= least else 0
            if degree >= least:
                for edge in range(starts[row], starts[row + 1]):
                    column_degrees[columns[edge]] += column_kept[columns[edge]]
    return np.asarray(column_degrees)


def deal_edges(
    source, const int64_t[::1] order, Py_ssize_t first, const int32_t[::1] names, target
):
    """Append each vertex in `order`, numbered from `first`, to the lists of its neighbours.

    So those lists come out sorted. `source` is the starts, ends and weights of lists, whose ends
    have new `names`, or -1 to be left out. `target` has the next free places in place of starts.
    """
    cdef const int64_t[::1] starts = source[0]
    cdef const int32_t[::1] ends = source[1]
    cdef const double[::1] weights = source[2]
    cdef int64_t[::1] places = target[0]
    cdef int32_t[::1] new_ends = target[1]
    cdef double[::1] new_weights = target[2]
    cdef Py_ssize_t k, edge, name
    with nogil:
        for k in range(order.shape[0]):
            for edge in range(starts[order[k]], starts[order[k] + 1]):
                name = names[ends[edge]]
                if name >= 0:
                    new_ends[places[name]] = <int32_t>(first + k)
                    if weights.shape[0]:
                        new_weights[places[name]] = weights[edge]
                    places[name] += 1
