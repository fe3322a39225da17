# The sum of the greatest few of some numbers: exactly, and as a bound that needs no sorting.

cdef enum:
    IMPOSSIBLE = 2147483647  # a count


cdef double nth_greatest(double *numbers, Py_ssize_t count, Py_ssize_t n) noexcept nogil:
    """Also moves the `n` greatest numbers to the front (Hoare's selection)."""
    cdef Py_ssize_t low = 0, high = count - 1, left, right
    cdef double pivot
    while low < high:
        pivot, left, right = numbers[(low + high) // 2], low, high
        while left <= right:
            while numbers[left] > pivot:
                left += 1
            while numbers[right] < pivot:
                right -= 1
            if left <= right:
                numbers[left], numbers[right] = numbers[right], numbers[left]
                left += 1
                right -= 1
        if right < n - 1:
            low = left
        if n - 1 < left:
            high = right
    return numbers[n - 1]


cdef double best_sum(
    double *numbers, Py_ssize_t count, Py_ssize_t least, Py_ssize_t most
) noexcept nogil:
    """The greatest sum of `least` to `most` of the numbers, which are reordered."""
    cdef Py_ssize_t k, positives = 0
    cdef double total = 0
    for k in range(count):
        positives += numbers[k] > 0
        total += max(numbers[k], 0)
    cdef Py_ssize_t wanted = min(max(positives, least), most)
    if wanted != positives:
        nth_greatest(numbers, count, wanted)
        total = 0
        for k in range(wanted):
            total += numbers[k]
    return total


ctypedef struct TopSums:
    double total, greatest  # of the positive numbers
    double level, excess    # their mean, and by how much they exceed it together


cdef inline TopSums top_sums_of(const double *numbers, Py_ssize_t count, bint whole) noexcept nogil:
    cdef TopSums sums = TopSums(0, 0, 0, 0)
    cdef Py_ssize_t k, positives = 0
    for k in range(count):
        positives += numbers[k] > 0
        sums.total += max(numbers[k], 0)
        sums.greatest = max(sums.greatest, numbers[k])
    sums.level = sums.total / max(positives, 1)
    if whole:  # any level gives a bound, and a whole one keeps the arithmetic exact
        sums.level = <int64_t>min(sums.level + 0.5, 2.0 ** 62)
    for k in range(count):
        sums.excess += max(numbers[k] - sums.level, 0)
    return sums


cdef inline double top_sum(const TopSums *sums, Py_ssize_t count) noexcept nogil:
    """No `count` of the numbers add up to more."""
    return min(sums.total, count * sums.greatest, count * sums.level + sums.excess)


cdef inline Py_ssize_t fewest_above(
    const TopSums *sums, Py_ssize_t times, double goal, Py_ssize_t least, Py_ssize_t most
) noexcept nogil:
    """The first count from `least` to `most` at which so many `top_sum`s exceed `goal`."""
    cdef Py_ssize_t middle
    if least > most or times * top_sum(sums, most) <= goal:
        return IMPOSSIBLE
    while least < most:
        middle = (least + most) // 2
        if times * top_sum(sums, middle) > goal:
            most = middle
        else:
            least = middle + 1
    return least
