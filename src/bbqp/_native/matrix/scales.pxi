# The powers of two in which a problem is stored. `_problem/grid.py` explains the grid, and measures
# the problems whose numbers span too much for the estimates here.

cdef enum:
    INT32_BITS = 26         # real entries stored as int32 leave room to add up 32 rows
    INT16_BITS = 11         # in haste they are stored as int16, which leaves room for 16 rows
    HASTY_BITS = 4          # that a typical entry must keep then
    TINY_ENTRIES = 1 << 10  # with fewer, the cache holds float64 just as well
    SMALL_ENTRIES = 1 << 16  # with fewer, a tight grid costs little
    PRECISE_BITS = 20        # that a typical real number must keep

TYPICAL_BITS = PRECISE_BITS


@cython.final
cdef class Scales:
    cdef readonly double low, high  # the least and the greatest of 0, the fill and the entries
    cdef readonly bint whole_entries, whole_linear
    cdef readonly bint coarse       # whether the estimated `reach` would cost too much precision
    cdef public double reach        # the magnitude up to which the engine must be exact
    cdef public double floor
    cdef readonly int unit, grain, itemsize
    cdef double needed_step         # that the entries may be rounded to; 0 if none is allowed

    def __init__(self, entries, survey, linear, double m, double n, double fill):
        """`entries` is a dense matrix, or the stored entries of a sparse one."""
        self.estimate(
            ExponentHistogram(entries), Extent(survey[0], survey[1], 0, not survey[3]),
            ArrayReader(linear), m, n, entries.size, fill,
        )
        self.needed_step *= entries.ndim == 2

    cdef void estimate(
        self, ExponentHistogram sample, Extent weights, ArrayReader linear, double m, double n,
        double count, double fill,
    ):
        cdef Extent terms = linear.extent()
        self.low, self.high, self.floor = min(weights.low, fill), max(weights.high, fill), -INFINITY
        self.whole_entries = not weights.fraction and fill == floor(fill)
        self.whole_linear = not terms.fraction
        cdef double largest = max(-self.low, self.high), largest_term = max(-terms.low, terms.high)
        # A sparse matrix is stored as differences from its fill, which can be twice as large.
        self.reach = largest * (3 * m * n if fill else count) + largest_term * (m + n)

        # The coarsest steps that leave three in four non-zero numbers precise.
        cdef double precision = ldexp(1, -PRECISE_BITS), of_entries = 1, of_all
        if not self.whole_entries:
            of_entries = (sample.lower_quartile() or largest) * precision
        if fill != floor(fill):
            of_entries = min(of_entries, fabs(fill) * precision)
        of_all = of_entries
        if not self.whole_linear:
            sample = ExponentHistogram.__new__(ExponentHistogram)
            sample.sample(linear)
            of_all = min((sample.lower_quartile() or largest_term) * precision, of_entries)

        self.coarse = not self.reach < ldexp(of_all, RANGE_BITS)
        if not (self.whole_entries and self.whole_linear) and count < SMALL_ENTRIES:
            # The typical numbers may be penalties, which must not blur what can be gained.
            self.coarse |= max(largest, largest_term / (m + n)) > 16 * max(terms.high, self.high)
        if count >= TINY_ENTRIES and not self.whole_entries:
            # Where Q holds little but penalties, the linear terms set the scale of what matters.
            self.needed_step = of_entries if 16 * self.high > largest else of_all

    cpdef void choose(self, stored_unit, bint hasty):
        """Set the grain, the unit and the size of an entry. A `stored_unit` stays if it can."""
        cdef double largest = max(-max(self.low, self.floor), self.high)
        cdef int narrow = exponent_of(largest) - INT32_BITS
        self.unit = self.grain = max(exponent_of(self.reach) - RANGE_BITS, -1074)
        # A raised penalty must stay whole too, and the kernels take no subnormal sums.
        if self.whole_entries and self.floor <= -1 and -1000 < self.grain <= 0:
            self.unit = 0
        elif narrow > self.grain and ldexp(1, narrow) <= self.needed_step:
            self.unit = narrow
        narrow += INT32_BITS - INT16_BITS
        hasty &= ldexp(1, narrow + HASTY_BITS - PRECISE_BITS) <= self.needed_step
        if hasty and narrow > self.grain and not self.coarse:
            self.unit = narrow
        if stored_unit is not None and self.grain <= stored_unit <= self.unit != 0:
            self.unit = stored_unit
        largest = ldexp(largest, -self.unit) - 0.5
        self.itemsize = (
            1 if largest < 127 else 2 if largest < 32767 else 4 if largest < 2147483647 else 8
        )


cdef inline int exponent_of(double number) noexcept:
    cdef int exponent
    frexp(number, &exponent)
    return exponent
