# One worker's search for the block with the best score, in many short runs.
#
# A run starts from one row or column, or from the best block so far, and the two sides take turns
# to respond to each other. The search of Shabalin et al. (2009) does that at a random shape, and
# then with the sizes free. Here falling noise is added to the sums first, as in the annealing under
# the limits of `solve`, which leads to far better blocks. A run ends in a climb without noise, in
# which each side takes its best size and members, so that the score cannot fall.

cdef enum:
    SHORTEST_RUN = 4   # noisy sweeps; times the ruler sequence 1, 2, 1, 4, 1, 2, 1, 8, ...
    LONGEST_RUN = 64
    RESIZE_PERIOD = 4  # noisy sweeps at one shape
    SMALLEST_SIDE = 8  # of a random shape, on a long side; climbs find thinner blocks

cdef double RESTART_SHARE = 0.75  # of the runs, which do not start from the best block
cdef double CLIMB_SHARE = 0.5     # of those, which have no noise
cdef double RESHAPING = 0.8       # the most by which a run changes the logarithm of a best size
cdef double HOPE = 4              # a climb ends if so many more gains like its last would not win
cdef double HOT = 0.6, COLD = 0.15  # in units of the entries' spread times (kl)^(1/4)


@cython.final
cdef class BiclusterAnnealer:
    cdef BiclusterSide x, y
    cdef SizeScan scan
    cdef readonly BiclusterPool pool
    cdef BiclusterPool inherited  # from the search for the block before; the first runs use it up
    cdef const float[::1] noise
    cdef double spread  # about the root mean square of the entries
    cdef uint64_t rng

    cdef int64_t runs
    cdef bint columns_first
    cdef Py_ssize_t sweep, noisy_sweeps  # of this run
    cdef double first_temperature
    cdef double rating                   # after the climb's latest sweep
    cdef readonly double best_rating
    cdef readonly int64_t steps          # sweeps
    cdef int64_t work

    def __init__(
        self, Matrix matrix, double step, shift, domains, BiclusterScore score, noise,
        uint64_t seed, BiclusterPool inherited
    ):
        """The table is `step` times the matrix, once the outer product of `shift` is taken off."""
        self.x = BiclusterSide(matrix.x, shift and shift[0], domains[0][0], domains[0][1])
        self.y = BiclusterSide(matrix.y, shift and shift[1], domains[1][0], domains[1][1])
        self.scan, self.noise, self.rng = SizeScan(score, step), noise, seed
        self.spread = matrix.x.middle_norm / sqrt(self.y.size)
        self.x.selection.step = self.y.selection.step = self.spread / 2
        self.pool, self.inherited = BiclusterPool(matrix), inherited or BiclusterPool(matrix)
        self.best_rating = -INFINITY
        self.begin_run()

    def best(self):
        """The rows and the columns of the best block, as zeros and ones."""
        return unpack(&self.x.best[0], self.x.size), unpack(&self.y.best[0], self.y.size)

    def advance(self, int64_t work, int64_t last_step):
        """Search for about `work`. The first sweep, which is always made, gives a block."""
        cdef int64_t end = self.work + work
        with nogil:
            while (self.work < end or self.runs == 1) and self.steps < max(last_step, 1):
                self.make_sweep()

    cdef void make_sweep(self) noexcept nogil:
        cdef double temperature = 0, progress = self.sweep / max(<double>self.noisy_sweeps, 1)
        cdef int levels = 2
        if self.sweep < self.noisy_sweeps:
            temperature = self.first_temperature + progress * (COLD - self.first_temperature)
            temperature *= self.spread * sqrt(sqrt(<double>self.x.wanted * self.y.wanted))
            levels = progress >= 0.25 and self.sweep % RESIZE_PERIOD == 0
        if self.columns_first:
            self.respond(self.y, self.x, temperature, levels)
        self.respond(self.x, self.y, temperature, levels)
        if not self.columns_first:
            self.respond(self.y, self.x, temperature, levels)
        self.sweep += 1
        self.steps += 1
        cdef double rating = self.rate_block(), gain = rating - self.rating
        if not temperature:
            self.rating = rating
            if gain <= 0 or rating + HOPE * gain < self.best_rating:
                self.pool.offer(self.x, self.y, rating)
                self.begin_run()

    cdef void respond(
        self, BiclusterSide side, BiclusterSide other, double temperature, int levels
    ) noexcept nogil:
        """With `levels` of a scan, the side chooses its size anew."""
        if levels:
            side.wanted = self.scan.best_size(side, other.count, side is self.y, levels)
            self.work += levels * (1000 + 2 * side.size)
        self.work += side.choose(temperature, &self.noise[0], &self.rng)
        self.work += side.adopt(side.wanted, other)

    cdef double rate_block(self) noexcept nogil:
        """Also keeps it, if it is the best."""
        cdef double total = self.x.total() if self.x.count < self.y.count else self.y.total()
        cdef double rating = self.scan.rate(total, self.x.count, self.y.count, False)
        if rating > self.best_rating:
            self.best_rating = rating
            self.x.keep_as_best()
            self.y.keep_as_best()
        return rating

    cdef void begin_run(self) noexcept nogil:
        self.runs += 1
        self.sweep, self.rating = 0, -INFINITY
        self.noisy_sweeps = min(SHORTEST_RUN * (self.runs & -self.runs), LONGEST_RUN)
        self.first_temperature = random_between(&self.rng, COLD, HOT)
        self.columns_first = random_below(&self.rng, 2)
        if self.columns_first:
            self.start(self.x, self.y)
        else:
            self.start(self.y, self.x)

    cdef void start(self, BiclusterSide side, BiclusterSide other) noexcept nogil:
        """Choose a shape, and something on one side for the other to respond to."""
        cdef Py_ssize_t count = 1
        if self.inherited.count:
            self.inherited.count -= 1
            memcpy(
                &side.chosen[0], self.inherited.side(self.inherited.count, side is self.y),
                side.words * sizeof(uint64_t))
            count, self.noisy_sweeps = count_set(&side.chosen[0], side.words), 0
        elif self.runs <= 8 or random_unit(&self.rng) < RESTART_SHARE:
            if self.runs == 1 or random_unit(&self.rng) < CLIMB_SHARE:
                self.noisy_sweeps = 0
            side.wanted, other.wanted = self.any_size(side), self.any_size(other)
            memset(&side.chosen[0], 0, side.words * sizeof(uint64_t))
            set_bit(&side.chosen[0], self.strong_line(side.rows, other.rows))
        else:
            side.wanted, other.wanted = self.size_near_best(side), self.size_near_best(other)
            memcpy(&side.chosen[0], &side.best[0], side.words * sizeof(uint64_t))
            count = side.best_count
        self.work += side.adopt(count, other)

    cdef Py_ssize_t any_size(self, BiclusterSide side) noexcept nogil:
        """Evenly spread in its logarithm. A very large block is also reached from a smaller one."""
        cdef double half = max(side.size / 2.0, SMALLEST_SIDE)
        cdef double most = side.within_limits(min(half, 6 * sqrt(side.size)))
        cdef double least = side.within_limits(min(SMALLEST_SIDE, most / 16))
        return side.within_limits(least * exp(random_unit(&self.rng) * log(most / least)))

    cdef Py_ssize_t size_near_best(self, BiclusterSide side) noexcept nogil:
        cdef double factor = exp(random_between(&self.rng, -RESHAPING, RESHAPING))
        return side.within_limits(factor * side.best_count)

    cdef Py_ssize_t strong_line(self, Rows rows, Rows others) noexcept nogil:
        """The line with the greatest norm in a random sample, of one line or up to a tenth."""
        cdef Py_ssize_t line, best = self.any_line(others)
        cdef Py_ssize_t sample = <Py_ssize_t>exp(random_unit(&self.rng) * log(1 + rows.size / 10.0))
        for _ in range(1, sample):
            line = self.any_line(others)
            if rows.norms[line] > rows.norms[best]:
                best = line
        self.work += 4 * sample
        return best

    cdef inline Py_ssize_t any_line(self, Rows others) noexcept nogil:
        """In a sparse table, the line of a random entry, as most lines may be empty."""
        if others.sparse and others.starts[others.size]:
            return others.columns[<int64_t>(random_unit(&self.rng) * others.starts[others.size])]
        return random_below(&self.rng, others.width)
