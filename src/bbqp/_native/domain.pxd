# What a side may be: free, between two sizes, or one variable of each group.
#
# Under each of these, a side's best response to the other is exact and cheap. It takes the positive
# sums, or the greatest ones if their number is limited, or the greatest of each group. Adding noise
# to the sums first gives a noisy response, which is feasible all the same.
#
# Invariants: a domain is never empty, so 0 <= least <= most <= size. With groups, both limits equal
# their number, which divides `size`. `_kernels/response_table.h` describes the kernels.

from libc.stdint cimport uint64_t

from bbqp._native._base cimport kernels


cdef extern from "response_table.h" nogil:
    enum:
        NOISE_OFFSETS
        GROUP_LANES

    ctypedef struct Domain:
        Py_ssize_t size, least, most, groups

    ctypedef struct Selection:
        double cutoff, step
        double *scratch

    ctypedef struct ResponseKernels:
        void (*choose)(
            const Domain *domain, const double *keys, Selection *selection,
            uint64_t *chosen) noexcept nogil
        double (*best_total)(
            const Domain *domain, const double *sums, const double *row,
            Selection *selection) noexcept nogil
        void (*add_noise)(
            const double *sums, Py_ssize_t words, const float *table, uint64_t seed, double scale,
            double *keys) noexcept nogil


cdef inline const ResponseKernels *responses() noexcept nogil:
    return <const ResponseKernels *>kernels.responses


cdef inline bint is_free(const Domain *domain) noexcept nogil:
    return domain.least == 0 and domain.most == domain.size
