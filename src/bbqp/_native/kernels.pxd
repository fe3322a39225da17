# The C kernels that more than one module calls; `_kernels/kernels.h` describes each of them.
#
# Invariants: an array with one number for each variable is padded with zeros to whole words of 64.
# Every kernel set gives the same results, bit for bit, so a seeded search repeats on any machine.

from libc.stdint cimport int16_t, int32_t, uint32_t, uint64_t


cdef extern from "kernels.h" nogil:
    enum:
        WORD
        WALL
        SPIN
        GAIN
        SPRING
        FORCES
        MOST_WORTH
        NARROW_SIDE
        OPTIONS
        STORED_TINY
        STORED_INT8
        STORED_INT16
        STORED_INT32
        STORED_FLOAT64

    int lowest_bit(uint64_t bits)
    int count_bits(uint64_t bits)
    Py_ssize_t list_word(uint64_t bits, Py_ssize_t word, int32_t *listed, Py_ssize_t count)

    ctypedef struct Dense:
        const void *data
        Py_ssize_t height, width, stride, span, batch

    ctypedef struct Measures:
        double least, greatest, total, squares

    ctypedef struct ParticleWord:
        int16_t position[WORD]
        int16_t velocity[WORD]
        int16_t spin[WORD]
        int16_t mean[WORD]
        int16_t heaviness[WORD]
        float response[WORD]

    ctypedef struct NarrowWord:
        int16_t limit[WORD]
        int16_t factor[WORD]
        int16_t trim[WORD]
        int16_t field[WORD]
        int16_t worth[WORD]

    ctypedef struct NarrowSide:
        const signed char *rows
        Py_ssize_t stride, words
        const uint64_t *coupled
        const NarrowWord *units
        ParticleWord *particles
        int16_t *sums
        uint64_t *on
        uint64_t *best
        uint64_t *flipped
        Py_ssize_t count

    ctypedef struct DenseKernels:
        double (*entry)(const Dense *q, Py_ssize_t row, Py_ssize_t column) noexcept nogil
        void (*add_rows)(
            const Dense *q, const int32_t *plus, Py_ssize_t plus_count, const int32_t *minus,
            Py_ssize_t minus_count, double *sums) noexcept nogil
        double (*positive_total_with_row)(
            const Dense *q, Py_ssize_t row, double sign, const double *sums) noexcept nogil
        void (*add_replies)(
            const Dense *q, const double *sums, const uint64_t *on, const int32_t *listed,
            Py_ssize_t count, Py_ssize_t word, uint64_t bits, bint narrow,
            double *gains) noexcept nogil
        void (*transpose)(const Dense *q, void *target, Py_ssize_t target_stride) noexcept nogil
        Measures (*measure_row)(const Dense *q, Py_ssize_t row) noexcept nogil
        void (*round_row)(
            const Dense *q, Py_ssize_t row, const float *scales, void *target,
            int32_t limit) noexcept nogil
        double (*capped_total)(
            const Dense *q, Py_ssize_t row, int16_t sign, const int16_t *sums) noexcept nogil

    ctypedef struct Extent:
        double low, high, magnitude, fraction

    ctypedef struct ArrayKernels:
        void (*widen)(
            const char *entries, Py_ssize_t step, char kind, Py_ssize_t size, Py_ssize_t count,
            double *numbers) noexcept nogil
        void (*extend)(const double *numbers, Py_ssize_t count, Extent *extent) noexcept nogil
        double (*add_to_totals)(
            const double *numbers, Py_ssize_t count, double *totals) noexcept nogil
        double (*dot)(
            const double *numbers, const double *weights, Py_ssize_t count,
            double *magnitude) noexcept nogil
        void (*snap)(
            double *numbers, Py_ssize_t count, double floor, const double *scales, void *target,
            Py_ssize_t size) noexcept nogil

    ctypedef struct Kernels:
        const ArrayKernels *arrays
        const char *name
        DenseKernels *dense
        const void *factors
        const void *responses
        const void *signs
        const void *bicliques
        double (*positive_total)(const double *sums, Py_ssize_t size, double shift) noexcept nogil
        double (*round_sums)(
            const double *sums, Py_ssize_t size, double scale, int16_t *rounded) noexcept nogil
        Py_ssize_t (*optimise)(
            const double *sums, uint64_t *on, Py_ssize_t words, int32_t *listed) noexcept nogil
        Py_ssize_t (*list_near)(
            const double *sums, const uint64_t *on, const double *margins, Py_ssize_t words,
            int32_t *listed) noexcept nogil
        uint64_t (*near_in_word)(
            const double *sums, uint64_t bits, const double *margins, double scale) noexcept nogil
        Py_ssize_t (*move_particles)(
            ParticleWord *particles, const int16_t *forces, const double *sums,
            const uint64_t *coupled, uint64_t *on, Py_ssize_t words, int32_t *listed) noexcept nogil
        void (*move_narrow)(NarrowSide *a, NarrowSide *b, const int16_t *forces) noexcept nogil
        int32_t (*keep_narrow_best)(NarrowSide *a, NarrowSide *b, int32_t record) noexcept nogil
        void (*both_magnitudes)(
            const double *sums, const double *row, Py_ssize_t width, double *totals) noexcept nogil
        uint32_t (*promising_options)(
            int32_t *sums, const int32_t *parent, const int32_t *rise, const int32_t *falls,
            const int32_t *totals, Py_ssize_t width, int32_t need) noexcept nogil

    const Kernels *supported_kernels(int index)
