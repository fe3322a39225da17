# Single passes over a user's own array, of any type and layout, with no copy of it.

cdef enum:
    STRETCH = 1024  # entries that are widened at a time
    SAMPLE = 32     # entries along each axis
    EXPONENTS = 2048  # binary exponents of a float64


cdef inline Py_ssize_t stretches(Py_ssize_t length) noexcept nogil:
    return (length + STRETCH - 1) // STRETCH


@cython.final
cdef class ArrayReader:
    """A vector or a matrix, read line by line as doubles. A vector is one line."""

    cdef Py_buffer buffer
    cdef Py_ssize_t height, width, line_step, step
    cdef char kind

    def __cinit__(self, array):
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
        cdef double numbers[STRETCH]
        cdef double scales[2]  # one alone might overflow
        cdef Py_ssize_t part
        scales[0], scales[1] = ldexp(1, -exponent // 2), ldexp(1, -exponent - -exponent // 2)
        for part in range(stretches(self.width)):
            kernels.arrays.snap(
                numbers, self.read(line, part, numbers), floor, scales,
                target + part * STRETCH * itemsize, itemsize,
            )

    cdef inline const char *address(self, Py_ssize_t line, Py_ssize_t place) noexcept nogil:
        return <const char *>self.buffer.buf + line * self.line_step + place * self.step


def measure_array(array):
    """The least and greatest of 0 and the entries, their total magnitude, and if all are whole."""
    cdef ArrayReader source = ArrayReader(array)
    cdef Extent extent = Extent(0, 0, 0, 0)
    cdef double numbers[STRETCH]
    cdef Py_ssize_t line, part
    source.lie_flat()
    if source.line_step == source.width * source.step:  # short lines are slow
        source.height, source.width = 1, source.height * source.width
    with nogil:
        for line in range(source.height):
            for part in range(stretches(source.width)):
                kernels.arrays.extend(numbers, source.read(line, part, numbers), &extent)
    return extent.low, extent.high, extent.magnitude, not extent.fraction


def sum_lines(matrix):
    """The sums of the rows, and those of the columns."""
    cdef ArrayReader source = ArrayReader(matrix)
    cdef bint turned = source.lie_flat()
    totals = np.zeros(source.height + source.width + 1)
    cdef double[::1] sums = totals
    cdef double numbers[STRETCH]
    cdef Py_ssize_t line, part
    with nogil:
        for line in range(source.height):
            for part in range(stretches(source.width)):
                sums[line] += kernels.arrays.add_to_totals(
                    numbers, source.read(line, part, numbers),
                    &sums[source.height + part * STRETCH],
                )
    along, across = totals[:source.height], totals[source.height:source.height + source.width]
    return (across, along) if turned else (along, across)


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
    cdef double numbers[STRETCH]
    cdef double total, magnitude = 0
    cdef Py_ssize_t line, part, count = 0
    terms[0] = 1
    with nogil:
        for part in range(stretches(source.width)):
            columns.read(0, part, weights + part * STRETCH)
        for part in range(0 if rows is None else stretches(source.height)):
            rows.read(0, part, terms + part * STRETCH)
        for line in range(source.height):
            if terms[line]:
                total = 0
                for part in range(stretches(source.width)):
                    total += kernels.arrays.dot(
                        numbers, weights + part * STRETCH, source.read(line, part, numbers),
                        &magnitude,
                    )
                terms[count] = terms[line] * total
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

    def __init__(self, *arrays, double including=0):
        cdef ArrayReader source
        cdef double numbers[SAMPLE + WORD]
        cdef Py_ssize_t line, k, count, skip
        self.lowest = EXPONENTS
        self.note(including)
        for array in arrays:
            source = ArrayReader(array)
            skip = source.width // SAMPLE + 1
            count = (source.width + skip - 1) // skip
            line = 0
            while line < source.height:
                kernels.arrays.widen(
                    source.address(line, 0), skip * source.step, source.kind,
                    source.buffer.itemsize, count, numbers,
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

    def lower_quartile(self):
        """Of the non-zero magnitudes, rounded down to a power of two; 0 if there is none."""
        cdef int exponent, below = 0
        for exponent in range(self.lowest, self.highest + 1):
            below += self.counts[exponent]
            if below > self.total // 4:
                return ldexp(1, exponent - 1023)
        return 0.0

    def widest_gap(self, int ignoring):
        """In powers of two, between neighbouring magnitudes, but for the `ignoring` lowest gaps."""
        cdef int exponent, previous = self.lowest, below = 0, widest = 0
        for exponent in range(self.lowest, self.highest + 1):
            if self.counts[exponent]:
                widest = max(widest, exponent - previous if below > ignoring else 0)
                previous, below = exponent, below + self.counts[exponent]
        return widest
