# Bit sets, as arrays of 64-bit words.
#
# Invariants: a set has at least one word, and the bits beyond its size are zero.

from libc.stdint cimport uint64_t

from bbqp._native.kernels cimport WORD, count_bits, lowest_bit


cdef inline Py_ssize_t words_for(Py_ssize_t size) noexcept nogil:
    return size // WORD + 1 if size % WORD or size == 0 else size // WORD


cdef inline bint bit_at(const uint64_t *bits, size_t index) noexcept nogil:
    return bits[index // WORD] >> (index % WORD) & 1


cdef inline void toggle_bit(uint64_t *bits, size_t index) noexcept nogil:
    bits[index // WORD] ^= <uint64_t>1 << (index % WORD)


cdef inline Py_ssize_t next_bit(
    const uint64_t *bits, Py_ssize_t words, Py_ssize_t start
) noexcept nogil:
    """The first set bit from `start` on, or -1."""
    cdef Py_ssize_t word = start // WORD
    cdef uint64_t left = bits[word] >> start % WORD << start % WORD if word < words else 0
    while not left:
        word += 1
        if word >= words:
            return -1
        left = bits[word]
    return word * WORD + lowest_bit(left)


cdef inline void set_bit(uint64_t *bits, size_t index) noexcept nogil:
    bits[index // WORD] |= <uint64_t>1 << (index % WORD)


cdef inline uint64_t lines_in_word(Py_ssize_t size, Py_ssize_t word) noexcept nogil:
    """The bits of a word that are not padding."""
    return ~<uint64_t>0 if size >= (word + 1) * WORD else (<uint64_t>1 << size % WORD) - 1


cdef inline Py_ssize_t count_set(const uint64_t *bits, Py_ssize_t words) noexcept nogil:
    cdef Py_ssize_t word, count = 0
    for word in range(words):
        count += count_bits(bits[word])
    return count


cdef inline double chosen_total(
    const double *terms, const uint64_t *on, Py_ssize_t words
) noexcept nogil:
    cdef Py_ssize_t word
    cdef uint64_t bits
    cdef double total = 0
    for word in range(words):
        bits = on[word]
        while bits:
            total += terms[word * WORD + lowest_bit(bits)]
            bits &= bits - 1
    return total
