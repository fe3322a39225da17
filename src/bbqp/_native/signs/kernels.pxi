cdef extern from "sign_table.h" nogil:
    enum:
        LEVELS

    ctypedef struct Summand:
        const uint64_t *bits
        double weight

    ctypedef struct SignKernels:
        void (*add_lines)(
            const signed char *lines, Py_ssize_t words, const int32_t *listed, Py_ssize_t count,
            float weight, float *sums) noexcept nogil
        double (*fill_fields)(
            const float *sums, const float *units, const float *shares, const Summand *terms,
            Py_ssize_t count, Py_ssize_t first, Py_ssize_t words, float *fields) noexcept nogil
        void (*push_particles)(
            const float *fields, float gain, float spring, Py_ssize_t words, float *particles,
            uint64_t *bits) noexcept nogil
        void (*take_signs)(const float *fields, Py_ssize_t words, uint64_t *bits) noexcept nogil
        void (*match_strip)(
            const double *strip, Py_ssize_t height, const Summand *terms, Py_ssize_t count,
            Py_ssize_t word, double *matches) noexcept nogil
        void (*subtract_from_strip)(
            double *strip, Py_ssize_t height, int width, const Summand *terms, Py_ssize_t count,
            Py_ssize_t word) noexcept nogil
        double (*survey_strip)(
            const double *strip, Py_ssize_t height, float *row_peaks,
            float *column_peaks) noexcept nogil
        void (*round_strip)(
            const double *strip, Py_ssize_t height, const float *row_factors,
            const float *column_factors, signed char *rows, Py_ssize_t row_stride,
            signed char *columns, Py_ssize_t column_stride) noexcept nogil
        void (*add_signed_sums)(
            const double *entries, const uint64_t *signs, Py_ssize_t height,
            double *totals) noexcept nogil


cdef const SignKernels *sign_kernels = <const SignKernels *>kernels.signs
