# The product of a matrix of signs with vectors, by the method of the four Russians (Arlazarov,
# Dinic, Kronrod and Faradžev 1970). The 256 signed sums of eight entries are tabulated once, and
# each output then looks one up for every byte of its signs.

def multiply_signs(
    const uint64_t[:, ::1] signs, const double[:, ::1] vectors, double[:, ::1] products
):
    """Add each vector's product to a row of `products`. signs[w, i] is word w of row i."""
    cdef double[64] entries
    cdef Py_ssize_t vector, word, k, size = vectors.shape[1], height = signs.shape[1]
    with nogil:
        for vector in range(vectors.shape[0] if height else 0):
            for word in range(signs.shape[0]):
                for k in range(WORD):
                    entries[k] = vectors[vector, WORD * word + k] if WORD * word + k < size else 0
                sign_kernels.add_signed_sums(entries, &signs[word, 0], height, &products[vector, 0])
