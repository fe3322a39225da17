# What every compiled module needs.
#
# Invariants: `kernels` is chosen once, when this module is imported, and never changes. The arrays
# made here hold zeros and lie on cache lines of their own, so that no vector load straddles two
# lines and no two threads write to one.

from libc.stdint cimport int64_t, uint64_t

from bbqp._native.kernels cimport Kernels

cdef enum:
    CACHE_LINE = 64

cdef const Kernels *kernels

cdef object aligned_zeros(Py_ssize_t count, dtype)
cdef object zeros(Py_ssize_t count, const char *format, Py_ssize_t itemsize)

# Between a bit set and an array of zeros and ones.
cdef void pack(const int64_t[::1] flags, uint64_t *bits) noexcept
cdef object unpack(const uint64_t *bits, Py_ssize_t size)


cdef inline double[::1] aligned_doubles(Py_ssize_t count):
    return zeros(count, "d", sizeof(double))


cdef inline uint64_t[::1] aligned_words(Py_ssize_t count):
    return zeros(count, "Q", sizeof(uint64_t))
