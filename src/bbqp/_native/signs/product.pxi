# The product of a matrix of signs with vectors, by the method of the four Russians (Arlazarov,
# Dinic, Kronrod and Faradžev 1970). The 256 signed sums of eight entries are tabulated once, and
# each output then looks one up for every byte of its signs.

cdef void tabulate_sums(const double *entries, double *sums) noexcept nogil:
    """Bit k of an index says whether entry k is added or subtracted."""
    cdef double[2][16] halves
    cdef Py_ssize_t half, bit, low, high
    for half in range(2):
        halves[half][0] = 0
        for bit in range(4):
            for low in range(1 << bit):
                halves[half][low + (1 << bit)] = halves[half][low] + entries[4 * half + bit]
                halves[half][low] -= entries[4 * half + bit]
    for high in range(16):
        for low in range(16):
            sums[16 * high + low] = halves[1][high] + halves[0][low]


cdef inline double signed_sum(const double *tables, uint64_t signs) noexcept nogil:
    """Of 16 entries."""
    return tables[signs & 255] + tables[256 + (signs >> 8 & 255)]


def multiply_signs(
    const uint64_t[:, ::1] signs, const double[:, ::1] vectors, double[:, ::1] products
):
    """Add to each of `products`. signs[w, i] is word w of row i; the vectors are padded with 0."""
    cdef double[8 * 256] tables
    cdef Py_ssize_t vector, word, byte, i, height = signs.shape[1]
    cdef const uint64_t *words
    cdef double *totals
    cdef uint64_t bits
    with nogil:
        for vector in range(vectors.shape[0] if height else 0):
            for word in range(signs.shape[0]):
                for byte in range(8):
                    tabulate_sums(&vectors[vector, WORD * word + 8 * byte], tables + 256 * byte)
                words, totals = &signs[word, 0], &products[vector, 0]
                for i in range(height):
                    bits = words[i]
                    totals[i] += (
                        (signed_sum(tables, bits) + signed_sum(tables + 512, bits >> 16))
                        + (
                            signed_sum(tables + 1024, bits >> 32)
                            + signed_sum(tables + 1536, bits >> 48)
                        )
                    )
