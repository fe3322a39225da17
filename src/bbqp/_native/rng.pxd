# SplitMix64 (Steele, Lea and Flood 2014).
#
# Invariants: the whole state is one word, which belongs to one thread, and a seed gives the same
# stream on every machine.

from libc.stdint cimport int64_t, uint64_t

cdef inline uint64_t random_bits(uint64_t *rng) noexcept nogil:
    rng[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t mixed = rng[0]
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
    return mixed ^ (mixed >> 31)


cdef inline Py_ssize_t scaled_below(uint64_t bits, Py_ssize_t bound) noexcept nogil:
    """Map the low 32 of some random bits to [0, bound)."""
    return <Py_ssize_t>(((bits & 0xFFFFFFFFULL) * <uint64_t>bound) >> 32)


cdef inline Py_ssize_t random_below(uint64_t *rng, Py_ssize_t bound) noexcept nogil:
    return scaled_below(random_bits(rng), bound)


cdef inline double random_unit(uint64_t *rng) noexcept nogil:
    """Uniform on [0, 1)."""
    return <int64_t>(random_bits(rng) >> 11) * (1.0 / 9007199254740992.0)


cdef inline double random_between(uint64_t *rng, double low, double high) noexcept nogil:
    return low + (high - low) * random_unit(rng)
