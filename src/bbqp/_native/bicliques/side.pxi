# One side of the biclique that a walk holds, and how every vertex stands to the other side.

cdef enum:
    END_OF_TIME = 2147483647  # a time


ctypedef struct BicliqueSide:
    Py_ssize_t size, count, least  # all vertices, the chosen ones, and the fewest in an answer
    const signed char *gaps        # a line for each vertex: -1 where it has no edge, and else 0
    const int32_t *weights         # likewise; NULL if all edges weigh the same
    int32_t *chosen
    int32_t *places                # in `chosen`, or -1
    uint32_t *misses               # this and the next are explained in biclique_table.h
    int32_t *links
    int32_t *may_enter             # the time from which that is not tabu
    int32_t *may_leave


cdef object open_side(
    BicliqueSide *side, const signed char[:, ::1] gaps, const int32_t[:, ::1] weights,
    Py_ssize_t least
):
    """Return the memory that the side points to."""
    cdef Py_ssize_t padded = words_for(gaps.shape[0]) * WORD
    cdef int32_t[:, ::1] arrays = aligned_zeros(6 * padded, np.int32).reshape(6, padded)
    side.size, side.least, side.gaps, side.weights = gaps.shape[0], least, &gaps[0, 0], NULL
    if weights is not None:
        side.weights = &weights[0, 0]
    side.chosen, side.places, side.links = &arrays[0, 0], &arrays[1, 0], &arrays[2, 0]
    side.may_enter, side.may_leave = &arrays[3, 0], &arrays[4, 0]
    side.misses = <uint32_t *>&arrays[5, 0]
    return gaps, weights, arrays


cdef void clear_side(BicliqueSide *side) noexcept nogil:
    """The other side must be cleared too."""
    cdef Py_ssize_t vertex, size = side.size
    side.count = 0
    memset(side.places, -1, size * sizeof(int32_t))
    memset(side.misses, 0, size * sizeof(uint32_t))
    memset(side.links, 0, size * sizeof(int32_t))
    memset(side.may_enter, 0, size * sizeof(int32_t))
    for vertex in range(size, words_for(size) * WORD):  # the kernels must not list the padding
        side.misses[vertex], side.may_enter[vertex] = 2, END_OF_TIME


cdef inline Py_ssize_t missed_count(const BicliqueSide *side, Py_ssize_t vertex) noexcept nogil:
    return side.misses[vertex] & 0xFFFF


cdef inline Py_ssize_t only_missed(const BicliqueSide *side, Py_ssize_t vertex) noexcept nogil:
    return side.misses[vertex] >> 16


cdef int64_t toggle_vertex(
    BicliqueSide *side, Py_ssize_t vertex, BicliqueSide *other
) noexcept nogil:
    """Return the work."""
    cdef int32_t sign = 1 if side.places[vertex] < 0 else -1, last
    cdef const int32_t *weights = side.weights
    if sign > 0:
        side.chosen[side.count], side.places[vertex] = <int32_t>vertex, <int32_t>side.count
    else:
        last = side.chosen[side.count - 1]
        side.chosen[side.places[vertex]] = last
        side.places[last] = side.places[vertex]
        side.places[vertex] = -1
    side.count += sign
    if weights:
        weights += vertex * other.size
    biclique_kernels.add_line(
        side.gaps + vertex * other.size, weights, other.size, <uint32_t>vertex, sign, other.misses,
        other.links)
    return 30 + other.size // (4 if weights else 8)
