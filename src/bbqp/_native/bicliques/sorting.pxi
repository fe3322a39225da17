# Sorting and searching short arrays, where a call of `qsort` would cost more than the work.

cdef void sort_keys(int64_t *keys, Py_ssize_t count) noexcept nogil:
    """Shell's sort, which for a few keys is insertion."""
    cdef Py_ssize_t k, place, gap = 1
    cdef int64_t key
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, count):
            key, place = keys[k], k
            while place >= gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key
        gap //= 3


cdef inline int64_t keyed(int64_t key, int64_t item) noexcept nogil:
    """An item under a key, both below 2**31, as one number that sorts by the key."""
    return key << 32 | item


cdef inline int32_t item_of(int64_t pair) noexcept nogil:
    return <int32_t>(pair & 0x7FFFFFFF)


cdef inline Py_ssize_t edge_towards(
    BicliqueGraph graph, Py_ssize_t vertex, Py_ssize_t end
) noexcept nogil:
    """The first edge of a vertex that leads to `end` or beyond, or else its last edge."""
    cdef Py_ssize_t middle, low = graph.starts[vertex], high = graph.starts[vertex + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if graph.ends[middle] < end:
            low = middle + 1
        else:
            high = middle
    return low
