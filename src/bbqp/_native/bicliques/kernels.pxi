cdef extern from "biclique_table.h" nogil:
    ctypedef struct SetWord:
        uint64_t bits
        Py_ssize_t place

    ctypedef struct SparseSet:
        Py_ssize_t first
        int32_t length, size, vertex

    ctypedef struct BicliqueKernels:
        void (*count_common)(
            const uint64_t *sets, Py_ssize_t words, const int32_t *listed, Py_ssize_t count,
            const uint64_t *mask, int32_t *counts) noexcept nogil
        void (*add_line)(
            const signed char *gaps, const int32_t *weights, Py_ssize_t size, uint32_t vertex,
            int32_t sign, uint32_t *misses, int32_t *links) noexcept nogil
        Py_ssize_t (*list_near_misses)(
            const uint32_t *misses, Py_ssize_t words, int32_t *listed) noexcept nogil
        Py_ssize_t (*shortlist)(
            const uint32_t *misses, const int32_t *links, const int32_t *may_enter,
            Py_ssize_t words, int32_t time, float scale, int32_t slack, int32_t *ratings,
            int32_t *listed) noexcept nogil
        Py_ssize_t (*intersect_sets)(
            const SparseSet *sets, Py_ssize_t count, const uint64_t *mask, int32_t least,
            int32_t too_many, SetWord *words, Py_ssize_t *end, SparseSet *kept) noexcept nogil


cdef const BicliqueKernels *biclique_kernels = <const BicliqueKernels *>kernels.bicliques
