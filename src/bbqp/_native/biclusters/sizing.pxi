# The best number of rows for given columns, or the other way round.
#
# The best k rows are those with the k greatest sums, so one scan of the sorted sums would find the
# best k. A histogram stands in for the sort: the scan tries the end of each bucket, and is then
# repeated on a finer histogram of the two buckets beside the best.

cdef enum:
    BUCKETS = 64


ctypedef struct Prefix:  # of the sums in falling order
    Py_ssize_t count
    double total


@cython.final
cdef class SizeScan:
    cdef BiclusterScore score
    cdef double step  # what a sum of 1 is in the table's own units
    cdef Prefix buckets[BUCKETS]
    cdef Py_ssize_t best_count
    cdef double best_rating

    def __init__(self, BiclusterScore score, double step):
        self.score, self.step = score, step

    cdef inline double rate(
        self, double total, Py_ssize_t count, Py_ssize_t other_count, bint on_columns
    ) noexcept nogil:
        if on_columns:
            count, other_count = other_count, count
        return self.score.rating(self.step * total, count, other_count)

    cdef Py_ssize_t best_size(
        self, BiclusterSide side, Py_ssize_t other_count, bint on_columns, int levels
    ) noexcept nogil:
        """Each of the `levels` after the first looks 32 times as closely."""
        cdef double *sums = &side.sums[0]
        cdef double *kept = &side.keys[0]
        cdef Py_ssize_t k, best, bucket, held, count = side.size
        cdef Prefix above = Prefix(0, 0)  # the sums that lie beyond the histogram
        cdef double low, high, scale
        self.best_count, self.best_rating = side.least, -INFINITY
        while side.least < side.most:
            low = high = sums[0]
            for k in range(count):
                low, high = min(low, sums[k]), max(high, sums[k])
            scale = (BUCKETS - 0.5) / (high - low) if high > low else 0
            memset(self.buckets, 0, sizeof(self.buckets))
            for k in range(count):
                bucket = <Py_ssize_t>((high - sums[k]) * scale)
                self.buckets[bucket].count += 1
                self.buckets[bucket].total += sums[k]
            best = self.scan(side, above, other_count, on_columns)
            levels -= 1
            if not levels or not scale:
                break
            for k in range(best):
                above.count += self.buckets[k].count
                above.total += self.buckets[k].total
            held = 0
            for k in range(count):
                kept[held] = sums[k]
                held += <size_t>(<Py_ssize_t>((high - sums[k]) * scale) - best) < 2
            sums, count = kept, held
        return self.best_count

    cdef Py_ssize_t scan(
        self, BiclusterSide side, Prefix prefix, Py_ssize_t other_count, bint on_columns
    ) noexcept nogil:
        """Try the end of each bucket, and the limits on the size. Return the best bucket."""
        cdef Py_ssize_t k, count, first, best = 0
        cdef double rating, most = -INFINITY
        cdef Prefix bucket
        for k in range(BUCKETS):
            bucket = self.buckets[k]
            first = max(prefix.count + 1, side.least)
            count = min(prefix.count + bucket.count, side.most)
            while first <= count:
                rating = self.rate(
                    prefix.total + (count - prefix.count) * bucket.total / bucket.count, count,
                    other_count, on_columns)
                if rating > most:
                    best, most = k, rating
                if rating > self.best_rating:
                    self.best_count, self.best_rating = count, rating
                count = first if count > first == side.least else 0
            prefix = Prefix(prefix.count + bucket.count, prefix.total + bucket.total)
        return best
