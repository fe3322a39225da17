# From a user's small dense arrays straight to a model. These are the steps that `Prepared` and
# `SpinForm` take, on the same grid, for a problem that needs none of their special care.

cdef enum:
    MOSTLY_ZERO_FROM = 1 << 14  # entries, from which a matrix may be stored as a sparse one


@cython.final
cdef class SmallProblem:
    cdef bint prepare(self, Q, c, d, bint spins, domains) except -1:
        """Return False if it is no ordinary problem. c and d are vectors or None."""
        cdef ArrayReader reader = ArrayReader(Q)
        cdef Py_ssize_t m = reader.height, n = reader.width
        self.reader, self.turned, self.spins = reader, reader.lie_flat(), spins
        self.terms = aligned_doubles(2 * (m + n + 16))
        cdef double *given = &self.terms[0]
        cdef double *linear = given + m + n + 8 if spins else given
        if c is not None:
            ArrayReader(c).read_all(given)
        if d is not None:
            ArrayReader(d).read_all(given + m)
        cdef Extent weights, fields = ArrayReader.of_doubles(given, m + n).extent()
        with nogil:
            weights = reader.extent()
        cdef double magnitude = weights.magnitude + fields.magnitude
        if not (weights.low < 0 < weights.high and 1e-200 < magnitude < 2.0**50):
            return False
        cdef ExponentHistogram sample = ExponentHistogram.__new__(ExponentHistogram)
        sample.sample(reader)
        if m * n >= MOSTLY_ZERO_FROM and sample.total < SAMPLE:
            return False
        if spins:
            self.convert_spins(linear, m, n)

        cdef Scales scales = Scales.__new__(Scales)
        scales.estimate(sample, weights, ArrayReader.of_doubles(linear, m + n), m, n, m * n, 0)
        scales.choose(None, False)
        self.whole = not (weights.fraction or fields.fraction)
        if scales.coarse or scales.grain > -2:
            return False
        if spins:  # some may be tied
            sample.sample(ArrayReader.of_doubles(given, m + n))
            if sample.may_have_gap(max(-weights.low, weights.high, -fields.low, fields.high)):
                return False

        self.scale = ldexp(4 if spins else 1, scales.unit)
        if not self.whole:
            self.slack = self.scale / 2 * (m * n * (weights.fraction > 0))
            self.slack += self.scale / 2 * ldexp(m + n, scales.grain - scales.unit)
            self.slack += ldexp(8 * (max(m, n) + 2) * magnitude, -52) if spins else 0
        self.model = Model.__new__(Model)
        self.model.set_up(
            stored(reader, self.turned, scales), ArrayReader.of_doubles(linear, m),
            ArrayReader.of_doubles(linear + m, n), -INFINITY, scales.grain, scales.unit, domains,
        )
        return True

    cdef void convert_spins(self, double *linear, Py_ssize_t m, Py_ssize_t n):
        """With s = 2x - 1 and t = 2y - 1, the value is four times one over bits, plus `shift`."""
        cdef ArrayReader reader = self.reader
        cdef Py_ssize_t k
        with nogil:
            reader.add_lines(linear + m * self.turned, linear + m * (not self.turned))
        for k in range(m + n):
            self.shift += (linear[k] if k < m else 0) - self.terms[k]
            linear[k] = (self.terms[k] - linear[k]) * 0.5

    cdef object value(self, int64_t[::1] x, int64_t[::1] y):
        """From the user's arrays, or None if it cancels too much. It turns bits into spins too."""
        cdef ArrayReader reader = self.reader
        cdef Py_ssize_t k, m = x.shape[0], n = y.shape[0]
        cdef double *signs = &self.terms[m + n + 8]
        cdef double total, magnitude = 0
        with nogil:
            for k in range(m):
                x[k] = 2 * x[k] - 1 if self.spins else x[k]
                signs[k] = x[k]
            for k in range(n):
                y[k] = 2 * y[k] - 1 if self.spins else y[k]
                signs[m + k] = y[k]
            total = reader.value(self.turned, &self.terms[0], signs, &magnitude)
        if self.whole:
            return <int64_t>total
        return total if rounding_error(m + n, magnitude) <= accuracy(m, n) * fabs(total) else None


cpdef double accuracy(double m, double n) noexcept:
    """The most by which a real value of an m×n problem is off, as a share of itself."""
    return min(max(1e-16 * m * n, 1e-12), 1e-9)


cdef Matrix stored(ArrayReader reader, bint turned, Scales scales):
    cdef Rows lines, others
    lines, others = both_sides(reader.height, reader.width, scales.itemsize)
    lines.fill_from(others, reader, -INFINITY, scales.unit, 0, lines.words)
    others.measure_bands(0, others.words)
    return Matrix(others, lines) if turned else Matrix(lines, others)
