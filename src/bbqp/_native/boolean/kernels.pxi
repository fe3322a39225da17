cdef extern from "factor_table.h" nogil:
    ctypedef struct Membership:
        Py_ssize_t words, rank, rank_words, reach
        const int32_t *weights
        const uint64_t *heavy
        uint64_t *members
        uint64_t *factors
        int32_t *gains
        int32_t *base
        uint64_t *dirty
        uint64_t *once
        uint64_t *twice

    ctypedef struct LineCells:
        const uint64_t *ones
        const uint64_t *zeros
        int32_t one_worth, zero_cost
        bint sparse

    ctypedef struct FactorKernels:
        int64_t (*find_covered)(
            const Membership *a, const Membership *b, Py_ssize_t f, Py_ssize_t i) noexcept nogil
        int64_t (*flip_line)(
            const Membership *a, const Membership *b, Py_ssize_t f, Py_ssize_t i,
            LineCells cells) noexcept nogil
        void (*sort_lines)(
            const Membership *a, Py_ssize_t f, uint64_t *gaining, uint64_t *level) noexcept nogil


cdef const FactorKernels *factor_kernels = <const FactorKernels *>kernels.factors
