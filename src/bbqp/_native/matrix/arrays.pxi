# Single passes over a user's own array, of any type and layout, with no copy of it.

cdef enum:
    STRETCH = 1024  # entries that are widened at a time
    SAMPLE = 16     # entries along each axis
    EXPONENTS = 2048  # binary exponents of a float64

VAST = 2**31  # beside this, light weights are sought even if the sample has none
GAP_BITS = 4  # between neighbouring magnitudes; ordinary data has that only among its very least


cdef inline Py_ssize_t stretches(Py_ssize_t length) noexcept nogil:
    return (length + STRETCH - 1) // STRETCH


cdef inline double power_of_two(int exponent) noexcept nogil:
    """For an exponent within ±1022. It is much quicker than `ldexp`."""
    cdef uint64_t bits = <uint64_t>(1023 + exponent) << 52
    cdef double power
    memcpy(&power, &bits, sizeof(double))
    return power


cdef inline void add_carefully(double *total, double *lost, double term) noexcept nogil:
    """Knuth's two-sum: `lost` gathers what the rounding of `total` drops."""
    cdef double rounded = total[0] + term, taken = rounded - total[0]
    lost[0] += (total[0] - (rounded - taken)) + (term - taken)
    total[0] = rounded


@cython.final
cdef class ArrayReader:
    """A vector or a matrix, read line by line as doubles. A vector is one line."""

    cdef Py_buffer buffer
    cdef Py_ssize_t height, width, line_step, step
    cdef char kind

    def __init__(self, array):
        dtype = array.dtype
        if not dtype.isnative or dtype.char in "eg":  # rare enough for a copy
            array = array.astype(np.float32 if dtype.char == "e" else dtype.newbyteorder("="))
            array = array.astype(np.float64) if dtype.char == "g" else array
        PyObject_GetBuffer(array, &self.buffer, PyBUF_STRIDES)
        self.kind = ord(dtype.kind)
        cdef int last = self.buffer.ndim - 1
        self.width, self.step = self.buffer.shape[last], self.buffer.strides[last]
        self.height, self.line_step = self.buffer.shape[0] if last else 1, self.buffer.strides[0]

    def __dealloc__(self):
        PyBuffer_Release(&self.buffer)

    @staticmethod
    cdef ArrayReader of_doubles(double *numbers, Py_ssize_t count):
        cdef ArrayReader reader = ArrayReader.__new__(ArrayReader)
        reader.buffer.buf, reader.buffer.itemsize, reader.kind = numbers, sizeof(double), b"f"
        reader.height, reader.width, reader.step = 1, count, sizeof(double)
        return reader

    cdef bint lie_flat(self) noexcept:
        """Turn it, if its columns are what lies together. Return whether it has been turned."""
        if self.height < 2 or self.width < 2 or abs(self.line_step) >= abs(self.step):
            return False
        self.height, self.width = self.width, self.height
        self.line_step, self.step = self.step, self.line_step
        return True

    cdef inline Py_ssize_t read(
        self, Py_ssize_t line, Py_ssize_t part, double *numbers
    ) noexcept nogil:
        """Widen a stretch, and return its length."""
        cdef Py_ssize_t first = part * STRETCH, count = min(<Py_ssize_t>STRETCH, self.width - first)
        kernels.arrays.widen(
            self.address(line, first), self.step, self.kind, self.buffer.itemsize, count, numbers
        )
        return count

    cdef void snap(
        self, Py_ssize_t line, double floor, int exponent, char *target, Py_ssize_t itemsize
    ) noexcept nogil:
        """Store a line, raised to `floor`, in whole steps of 2**exponent."""
        cdef double numbers[STRETCH + 8]
        cdef double scales[2]  # one alone might overflow
        cdef Py_ssize_t part
        scales[0] = power_of_two(-exponent // 2)
        scales[1] = power_of_two(-exponent - -exponent // 2)
        for part in range(stretches(self.width)):
            kernels.arrays.snap(
                numbers, self.read(line, part, numbers), floor, scales,
                target + part * STRETCH * itemsize, itemsize,
            )

    cdef Extent extent(self) noexcept nogil:
        cdef Extent extent = Extent(0, 0, 0, 0)
        cdef double numbers[STRETCH + 8]
        cdef Py_ssize_t line, part, height = self.height, width = self.width
        if self.line_step == width * self.step:  # short lines are slow
            self.height, self.width = 1, height * width
        for line in range(self.height):
            for part in range(stretches(self.width)):
                kernels.arrays.extend(numbers, self.read(line, part, numbers), &extent)
        self.height, self.width = height, width
        return extent

    cdef void add_lines(self, double *along, double *across) noexcept nogil:
        """Add the total of each line to `along`, and the lines themselves to `across`."""
        cdef double numbers[STRETCH + 8]
        cdef Py_ssize_t line, part
        for line in range(self.height):
            for part in range(stretches(self.width)):
                along[line] += kernels.arrays.add_to_totals(
                    numbers, self.read(line, part, numbers), across + part * STRETCH
                )

    cdef void read_all(self, double *numbers) noexcept nogil:
        """Of a vector. Eight zeros follow it."""
        cdef Py_ssize_t part
        for part in range(stretches(self.width)):
            self.read(0, part, numbers + part * STRETCH)

    cdef double dot(self, Py_ssize_t line, const double *weights, double *magnitude) noexcept nogil:
        cdef double numbers[STRETCH + 8]
        cdef double total = 0
        cdef Py_ssize_t part
        for part in range(stretches(self.width)):
            total += kernels.arrays.dot(
                numbers, weights + part * STRETCH, self.read(line, part, numbers), magnitude
            )
        return total

    cdef double value(
        self, bint turned, const double *terms, const double *signs, double *magnitude
    ) noexcept nogil:
        """xᵀQy + c·x + d·y, where `terms` holds c and d, and `signs` x and y and eight zeros.

        Every real value of a dense problem is added up here, so that equal solutions get equal
        values. `magnitude` grows by that of the terms, which bounds the rounding.
        """
        cdef const double *lines = signs + self.width * turned
        cdef const double *places = signs + self.height * (not turned)
        cdef double total = 0, lost = 0
        cdef Py_ssize_t k
        for k in range(self.height + self.width):
            add_carefully(&total, &lost, signs[k] * terms[k])
            magnitude[0] += fabs(signs[k] * terms[k])
        for k in range(self.height):
            if lines[k]:
                add_carefully(&total, &lost, lines[k] * self.dot(k, places, magnitude))
        return total + lost

    cdef inline const char *address(self, Py_ssize_t line, Py_ssize_t place) noexcept nogil:
        return <const char *>self.buffer.buf + line * self.line_step + place * self.step


def measure_array(array):
    """The least and greatest of 0 and the entries, their total magnitude, and if all are whole."""
    cdef ArrayReader source = ArrayReader(array)
    cdef Extent extent
    source.lie_flat()
    with nogil:
        extent = source.extent()
    return extent.low, extent.high, extent.magnitude, not extent.fraction


def sum_lines(matrix):
    """The sums of the rows, and those of the columns."""
    cdef ArrayReader source = ArrayReader(matrix)
    cdef bint turned = source.lie_flat()
    totals = np.zeros(source.height + source.width + 1)
    cdef double[::1] sums = totals
    with nogil:
        source.add_lines(&sums[0], &sums[source.height])
    along, across = totals[:source.height], totals[source.height:source.height + source.width]
    return (across, along) if turned else (along, across)


def dense_value(Q, c, d, x, y):
    """The objective in float64, and a bound on its error. The entries of x and y are -1, 0 or 1."""
    cdef ArrayReader source = ArrayReader(Q)
    cdef Py_ssize_t m = source.height, size = m + source.width
    cdef bint turned = source.lie_flat()
    cdef double[::1] room = aligned_doubles(2 * size + 16)
    cdef double total, magnitude = 0
    ArrayReader(c).read_all(&room[0])
    ArrayReader(d).read_all(&room[m])
    ArrayReader(x).read_all(&room[size + 8])
    ArrayReader(y).read_all(&room[size + 8 + m])
    with nogil:
        total = source.value(turned, &room[0], &room[size + 8], &magnitude)
    return total, rounding_error(size, magnitude)


cdef inline double rounding_error(Py_ssize_t terms, double magnitude) noexcept:
    """A sum of k terms is off by at most k half units in the last place of their magnitude."""
    return (terms + 2) * ldexp(magnitude, -53)


def picked_sums(array, x, y):
    """Terms that add up to `x @ array @ y`, and the summed magnitudes of the entries in them.

    The entries of x and y are -1, 0 or 1. For a vector, x is None.
    """
    cdef ArrayReader source = ArrayReader(array)
    if source.lie_flat():
        x, y = y, x
    cdef ArrayReader rows = None if x is None else ArrayReader(x), columns = ArrayReader(y)
    cdef double *weights = <double *>PyMem_Malloc(
        (source.width + 2 * WORD + source.height) * sizeof(double)
    )
    if weights == NULL:
        raise MemoryError
    cdef double *terms = weights + source.width + WORD
    cdef double magnitude = 0
    cdef Py_ssize_t line, count = 0
    terms[0] = 1
    with nogil:
        columns.read_all(weights)
        if rows is not None:
            rows.read_all(terms)
        for line in range(source.height):
            if terms[line]:
                terms[count] = terms[line] * source.dot(line, weights, &magnitude)
                count += 1
    try:
        return [terms[line] for line in range(count)], magnitude
    finally:
        PyMem_Free(weights)


@cython.final
cdef class ExponentHistogram:
    """How the magnitudes in even samples of some arrays spread over the powers of two."""

    cdef int32_t counts[EXPONENTS]
    cdef int lowest, highest, total

    def __cinit__(self):
        self.lowest = EXPONENTS

    def __init__(self, *arrays):
        for array in arrays:
            self.sample(ArrayReader(array))

    cdef void sample(self, ArrayReader source) noexcept:
        cdef double numbers[SAMPLE + WORD]
        cdef Py_ssize_t k, line = 0, skip = source.width // SAMPLE + 1
        cdef Py_ssize_t count = (source.width + skip - 1) // skip
        while line < source.height:
            kernels.arrays.widen(
                source.address(line, 0), skip * source.step, source.kind, source.buffer.itemsize,
                count, numbers,
            )
            for k in range(count):
                self.note(numbers[k])
            line += source.height // SAMPLE + 1

    cdef inline void note(self, double number) noexcept:
        cdef uint64_t bits
        memcpy(&bits, &number, sizeof(double))
        cdef int exponent = bits >> 52 & 0x7FF  # subnormal numbers share the first
        if number:
            self.counts[exponent] += 1
            self.total += 1
            self.lowest, self.highest = min(self.lowest, exponent), max(self.highest, exponent)

    cpdef double lower_quartile(self):
        """Of the non-zero magnitudes, rounded down to a power of two; 0 if there is none."""
        cdef int exponent, below = 0
        for exponent in range(self.lowest, self.highest + 1):
            below += self.counts[exponent]
            if below > self.total // 4:
                return ldexp(1, exponent - 1023)
        return 0.0

    cpdef bint may_have_gap(self, double largest):
        """Whether some magnitudes, up to the `largest`, may far outweigh all the others."""
        self.note(largest)
        return largest >= VAST or self.widest_gap(2) > GAP_BITS or self.widest_gap(0) > 3 * GAP_BITS

    cpdef int widest_gap(self, int ignoring):
        """In powers of two, between neighbouring magnitudes, but for the `ignoring` lowest gaps."""
        cdef int exponent, previous = self.lowest, below = 0, widest = 0
        for exponent in range(self.lowest, self.highest + 1):
            if self.counts[exponent]:
                widest = max(widest, exponent - previous if below > ignoring else 0)
                previous, below = exponent, below + self.counts[exponent]
        return widest
