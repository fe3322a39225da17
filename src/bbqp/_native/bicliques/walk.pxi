# A tabu search for bicliques of given sizes in a dense graph.
#
# An episode holds one side. It starts from the best biclique, from a peeled block, or by
# trying the shapes in a greedy growth from a random vertex. Then it adds and drops vertices in
# turn, under a falling noise, around the size at which it has done best.

cdef enum EpisodePhase:
    GROWING
    PEELING
    SWAPPING

cdef enum:
    EPISODE_PATIENCE = 2000  # times the ruler sequence 1, 2, 1, 4, 1, 2, 1, 8, ...
    THIN = 8                 # a graph with one side so many times as long as the other
    TARGET_MOVES = 32        # at one target size

cdef double OTHER_SIDE = 0.3  # the chance of holding the side that has done worse
cdef double PEELED = 0.5   # of starting from a peeled block
cdef double RESUMED = 0.35    # or else, from the best biclique
cdef double WANDER = 0.3      # of a target beside the best size
cdef double ADD_FIRST = 0.3   # of a swap that passes through the next greater size
cdef double FIRST_TEMPERATURE = 2, LAST_TEMPERATURE = 0.2


@cython.final
cdef class BicliqueWalk:
    cdef HeldBiclique state
    cdef NoisyPeeling peeling
    cdef EpisodePhase phase
    cdef bint on_columns
    cdef int64_t episodes
    cdef int32_t improved_at, patience
    cdef Py_ssize_t target, centre  # sizes of the held side: for now, and in the episode's best
    cdef bint tight                 # whether that best had next to no floating vertex to spare
    cdef double episode_value
    cdef double side_values[2]      # the best with each side held

    cdef readonly double best_value
    cdef readonly bint best_on_columns
    cdef int32_t[::1] best
    cdef Py_ssize_t best_count

    def __init__(self, by_row, by_column, sizes, uint64_t seed):
        """`by_row` and `by_column` are gaps and weights, with under 2**16 vertices a side."""
        self.state = HeldBiclique(by_row, by_column, sizes, seed)
        self.peeling = NoisyPeeling(self.state)
        self.best = np.zeros(self.state.listed.shape[0], np.int32)
        self.begin_episode()

    def start_from(self, const int32_t[::1] vertices, bint on_columns):
        """Begin an episode at one side of a biclique."""
        self.on_columns = on_columns
        self.hold(&vertices[0], vertices.shape[0], SWAPPING)

    def best_side(self):
        return np.array(self.best[:self.best_count])

    def advance(self, int64_t work):
        """Walk for about `work`. Return the work done."""
        cdef int64_t start = self.state.work
        with nogil:
            while self.state.work - start < work:
                if self.phase == GROWING:
                    self.grow()
                elif self.phase == PEELING:
                    self.peel()
                elif self.state.time <= min(self.improved_at + self.span(), 1e9):
                    self.swap()
                else:
                    self.begin_episode()
        return self.state.work - start

    cdef void begin_episode(self) noexcept nogil:
        cdef uint64_t *rng = &self.state.rng
        self.episodes += 1
        cdef bint tall = self.state.sides[0].size > THIN * self.state.sides[1].size
        if self.episodes <= 2:  # holding the long side of a thin graph is slow, and finds little
            self.on_columns = tall == (self.episodes == 1)
        elif self.side_values[0] == self.side_values[1]:
            self.on_columns = random_below(rng, 2)
        else:
            self.on_columns = self.side_values[1] > self.side_values[0]
            self.on_columns ^= random_unit(rng) < OTHER_SIDE
        # The first episodes are short, for a quick start to the exact search.
        cdef int64_t ruler = min(self.episodes & -self.episodes, 4096)
        self.patience = <int32_t>(min(50 * self.episodes, EPISODE_PATIENCE) * ruler)
        cdef int32_t first = <int32_t>random_below(rng, self.state.sides[self.on_columns].size)
        if self.episodes > 2 and random_unit(rng) < PEELED:
            self.peeling.begin(30.0 * self.patience)
            self.phase, self.patience = PEELING, self.patience // 8
        elif self.episodes > 2 and self.best_count and random_unit(rng) < RESUMED:
            self.on_columns = self.best_on_columns
            self.hold(&self.best[0], self.best_count, SWAPPING)
        else:
            self.hold(&first, 1, GROWING)

    cdef inline double span(self) noexcept nogil:
        """The moves for which an episode cools, and for which it waits for a gain."""
        return min(self.patience * (1 + self.centre / 20.0) + 2 * self.centre, 1e7)

    cdef void hold(
        self, const int32_t *vertices, Py_ssize_t count, EpisodePhase phase
    ) noexcept nogil:
        self.state.start(self.on_columns, vertices, count)
        self.phase, self.tight, self.centre = phase, False, self.state.held.least
        self.episode_value = self.improved_at = 0
        self.state.temperature = LAST_TEMPERATURE
        self.record()
        self.target = self.centre

    cdef void peel(self) noexcept nogil:
        cdef BicliqueSide *side = &self.state.sides[self.on_columns]
        if self.peeling.step():
            return
        if side.count:
            self.hold(side.chosen, side.count, SWAPPING)
        else:
            self.begin_episode()

    cdef void grow(self) noexcept nogil:
        """Grow until no better shape can be expected."""
        cdef Py_ssize_t count = self.state.held.count
        cdef bint promising = (
            self.state.common_count >= max(self.state.wanted(), count // 2)
            and self.state.value >= 0.7 * self.episode_value)
        if count < self.state.held.size and (promising or count < self.state.held.least):
            self.state.move(True)
            self.record()
        else:
            self.phase, self.target, self.improved_at = SWAPPING, self.centre, self.state.time

    cdef void swap(self) noexcept nogil:
        cdef Py_ssize_t count = self.state.held.count
        cdef double progress = min(self.state.time / self.span(), 1)
        self.state.temperature = (
            FIRST_TEMPERATURE + progress * (LAST_TEMPERATURE - FIRST_TEMPERATURE))
        if count == self.target:
            self.state.adapt_bonus()
            self.state.move(count == 1 or random_unit(&self.state.rng) < ADD_FIRST)
        else:
            self.state.move(count < self.target)
        self.record()
        if self.state.time % TARGET_MOVES == 0:
            self.target = min(max(self.next_target(), self.state.held.least), self.state.held.size)

    cdef Py_ssize_t next_target(self) noexcept nogil:
        """Where the floating side is at its limit, the next better biclique has one more held."""
        cdef uint64_t *rng = &self.state.rng
        if random_unit(rng) >= WANDER:
            return self.centre
        cdef Py_ssize_t reach = 1 + random_below(rng, 1 + self.centre // 10)
        if self.tight:
            return self.centre + 1 if random_below(rng, 5) else self.centre - reach
        return self.centre + reach if random_below(rng, 2) else self.centre - reach

    cdef void record(self) noexcept nogil:
        cdef Py_ssize_t count = self.state.held.count
        cdef Py_ssize_t spare = self.state.common_count - self.state.wanted()
        cdef double value = self.state.value
        if self.state.balanced and not self.state.weighted:
            count = min(count, self.state.common_count)
            value = <double>count * count
        elif spare < 0:
            return
        if count < self.state.held.least or value <= self.episode_value:
            return
        self.episode_value, self.improved_at, self.centre = value, self.state.time, count
        self.tight = spare <= 2 or self.state.balanced
        self.side_values[self.on_columns] = max(self.side_values[self.on_columns], value)
        if value > self.best_value:
            self.best_value, self.best_count, self.best_on_columns = value, count, self.on_columns
            memcpy(&self.best[0], self.state.held.chosen, count * sizeof(int32_t))
