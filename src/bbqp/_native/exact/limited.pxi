# The exact search under limits: a Russian doll search (Verfaillie, Lemaître and Schiex 1996).
#
# Each level picks one of its options, which adds a row to the other side's sums. The value of that
# side's best response is subadditive in the sums. So what the levels below a node can add is at
# most their own optimum, and those optima are found first, from the last level upwards. Where the
# number of picked rows is limited, a doll has one optimum for each such number.

@cython.final
cdef class LimitedDollSearch:
    """It can pause at any node. All numbers must add up exactly."""

    cdef const double[:, :, ::1] rows  # [level, option, column]
    cdef const double[:, ::1] gains    # [level, option]
    cdef const double[::1] root        # the columns' linear terms
    cdef Py_ssize_t levels, options, width
    cdef bint counting                 # whether option 1 counts towards the limits, and 0 does not
    cdef Py_ssize_t least, most
    cdef Domain replying
    cdef Selection selection
    cdef double[::1] scratch

    cdef double[:, ::1] optima   # [level, count]: a bound for that level and the later ones
    cdef double[:, ::1] records  # [count]: the sums of the latest doll's optimum, then its gain

    # The doll that is being solved. That of level 0 is the problem itself.
    cdef Py_ssize_t top, low, high, depth
    cdef double[:, ::1] sums     # [depth]: the sums, then the gain
    cdef double[:, ::1] bounds   # [depth, option]; -inf once it has been entered
    cdef int64_t[::1] counts, picks
    cdef double to_beat
    cdef readonly double value   # of `best`, or what the caller has offered
    cdef readonly object best    # an option for each level
    cdef int64_t[::1] best_picks
    cdef readonly bint finished

    def __init__(self, rows, gains, root, sizes, replying, double step):
        """`sizes` is the least and the most that the options may count up to, or None."""
        self.rows, self.gains, self.root, self.counting = rows, gains, root, sizes is not None
        self.levels, self.options, self.width = rows.shape
        self.least, self.most = sizes or (0, 0)
        self.replying = Domain(self.width, replying[0], replying[1], replying[2])
        self.scratch = aligned_doubles(2 * self.width + WORD)
        self.selection = Selection(0, step, &self.scratch[0])
        self.optima = np.full((self.levels + 1, self.most + 1), -INFINITY)
        self.records = np.zeros((self.most + 1, self.width + 1))
        self.sums = np.zeros((self.levels + 1, self.width + 1))
        self.bounds = np.empty((self.levels, self.options))
        self.counts, self.picks, self.best = np.zeros((3, self.levels + 1), np.int64)
        self.best_picks, self.value, self.optima[self.levels, 0] = self.best, -INFINITY, 0
        self.top, self.low = self.levels, 0
        self.next_doll()

    def advance(self, int64_t nodes, double known):
        """Visit so many more nodes. Only a solution that beats the `known` value is of interest."""
        self.value = max(self.value, known)
        with nogil:
            while nodes > 0 and not self.finished:
                if self.top == 0:
                    self.to_beat = self.value
                self.step()
                nodes -= 1

    cdef void step(self) noexcept nogil:
        cdef Py_ssize_t option, best = 0, depth = self.depth
        for option in range(1, self.options):
            if self.bounds[depth, option] > self.bounds[depth, best]:
                best = option
        cdef double bound = self.bounds[depth, best]
        if bound <= self.to_beat:
            self.depth -= 1
            if depth == self.top:
                self.finish_doll()
            return
        self.bounds[depth, best], self.picks[depth] = -INFINITY, best
        self.extend(&self.sums[depth, 0], depth, best, &self.sums[depth + 1, 0])
        self.counts[depth + 1] = self.counts[depth] + best * self.counting
        if depth + 1 < self.levels:
            self.enter(depth + 1)
        elif self.top:
            self.to_beat = bound
            memcpy(&self.records[self.low, 0], &self.sums[depth + 1, 0], (self.width + 1) * 8)
        else:
            self.to_beat = self.value = bound
            memcpy(&self.best_picks[0], &self.picks[0], self.levels * sizeof(int64_t))

    cdef inline void extend(
        self, const double *sums, Py_ssize_t level, Py_ssize_t option, double *target
    ) noexcept nogil:
        cdef const double *row = &self.rows[level, option, 0]
        cdef Py_ssize_t j
        for j in range(self.width):
            target[j] = sums[j] + row[j]
        target[self.width] = sums[self.width] + self.gains[level, option]

    cdef inline double worth(
        self, const double *sums, Py_ssize_t level, Py_ssize_t option
    ) noexcept nogil:
        return sums[self.width] + self.gains[level, option] + responses().best_total(
            &self.replying, sums, &self.rows[level, option, 0], &self.selection
        )

    cdef void enter(self, Py_ssize_t depth) noexcept nogil:
        cdef Py_ssize_t option, count, used
        cdef double rest
        self.depth = depth
        for option in range(self.options):
            rest, used = -INFINITY, self.counts[depth] + option * self.counting
            for count in range(max(self.low - used, 0), self.high - used + 1):
                rest = max(rest, self.optima[depth + 1, count])
            if rest > -INFINITY:
                rest += self.worth(&self.sums[depth, 0], depth, option)
            self.bounds[depth, option] = rest

    cdef void finish_doll(self) noexcept nogil:
        if self.top:
            self.optima[self.top, self.low] = self.to_beat
            self.next_doll()
        else:
            self.finished = True

    cdef void next_doll(self) noexcept nogil:
        """Counts go downwards, so that `records` still holds the smaller ones of the last level."""
        if self.low > max(self.least - self.top, 0) and self.top < self.levels:
            self.low -= 1
        else:
            self.top -= 1
            self.low = min(self.most, self.levels - self.top)
        memset(&self.sums[self.top, 0], 0, (self.width + 1) * sizeof(double))
        self.counts[self.top], self.high, self.to_beat = 0, self.low, -INFINITY
        if self.top:
            self.start_from_records()
        else:
            memcpy(&self.sums[0, 0], &self.root[0], self.width * sizeof(double))
            self.low, self.high = self.least, self.most
        self.enter(self.top)

    cdef void start_from_records(self) noexcept nogil:
        """The best way to add this level to an optimum of the later ones is hard to beat."""
        cdef Py_ssize_t option, count, best = 0
        cdef double value
        for option in range(self.options):
            count = self.low - option * self.counting
            if count >= 0 and self.optima[self.top + 1, count] > -INFINITY:
                value = self.worth(&self.records[count, 0], self.top, option)
                if value > self.to_beat:
                    self.to_beat, best = value, option
        count = self.low - best * self.counting
        self.extend(&self.records[count, 0], self.top, best, &self.records[self.low, 0])
