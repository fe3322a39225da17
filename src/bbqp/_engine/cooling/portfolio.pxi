# Which cooling strategy comes next, and how long its run is. No strategy wins on every matrix, so
# they form an algorithm portfolio, in which the one with the best results gets most of the work.

# Each strategy gets a share of the work of the one above it, but the last ones not too little.
cdef double RANK_SHARE = 0.1, LEAST_SHARE = 0.015
cdef double RIVAL_SHARE = 0.85, RIVAL_VALUE = 0.975  # of the leader's work, and its usual value
cdef double OPENING = 0.05     # of a known budget, for each candidate
cdef double FEW_RUNS = 8       # a budget for no more has no time for an opening
cdef double LONG_WAIT = 2e9    # work; a call this long gets a first answer however large it is


@cython.final
cdef class Portfolio:
    """Kinds of cooling run that compete for the work, ranked by the best value each has reached.

    Runs grow with the work done. If the budget is known, that is only the opening: the runs of
    the leader and its rival then take their best length, and the last is stretched or cut to fit.
    """

    cdef Strategy strategies[STRATEGIES]
    cdef int ranking[STRATEGIES]
    cdef int count       # of the ranks that take part
    cdef int candidates  # so many of the first ranks are tried before any long run
    cdef bint probing
    cdef bint merging    # where solutions can be merged, many short runs beat a few long ones

    def __init__(self, Model model):
        cdef Matrix matrix = model.matrix
        cdef int k
        candidates = candidates_for(model)
        self.candidates, self.merging = len(candidates), model.has_pieces
        if model.limited:
            others = [QUICK_GIBBS] if matrix.has_gaps else []
        else:
            others = [QUENCH_X, QUENCH_Y] if candidates[0] >= FLOATING_X else []
            others += range(SLOW_GIBBS)
        for strategy in dict.fromkeys(candidates + others):
            self.ranking[self.count] = strategy
            self.count += 1
        for k in range(STRATEGIES):
            self.strategies[k] = new_strategy(k, matrix)

    cdef inline Strategy *at(self, int rank) noexcept nogil:
        return &self.strategies[self.ranking[rank]]

    cdef int choose(self, Budget budget) noexcept nogil:
        """The strategy that is furthest behind its share of the work, counting its next run in."""
        cdef int rank, chosen = self.untried_rank()
        cdef double due, earliest = INFINITY, share = 1
        self.probing = chosen >= 0
        if self.probing:
            return self.ranking[chosen]
        if self.plan(self.ranking[0], budget) == INFINITY:
            return self.ranking[0]
        for rank in range(self.count):
            if self.is_rival(rank):
                share *= RIVAL_SHARE
            elif rank:
                share = max(share * RANK_SHARE, LEAST_SHARE)
            due = self.grown_length(self.ranking[rank]) * self.at(rank).sweep_work
            due = (self.at(rank).work + due) / share
            if due < earliest:
                chosen, earliest = rank, due
        return self.ranking[chosen]

    cdef inline bint is_rival(self, int rank) noexcept nogil:
        return 0 < rank < self.candidates and (
            self.at(rank).best_value >= RIVAL_VALUE * self.at(0).usual_value
        )

    cdef int untried_rank(self) noexcept nogil:
        """That of a candidate which has had no run, if it has rivals; or -1."""
        cdef int rank
        for rank in range(self.candidates if self.candidates > 1 else 0):
            if not self.at(rank).work:
                return rank
        return -1

    cdef inline bint is_probing(self) noexcept nogil:
        """Whether Cool has tried some of the candidates, but not all."""
        return self.probing and self.untried_rank() >= 0

    cdef double plan(self, int number, Budget budget) noexcept nogil:
        """The sweeps of a strategy's next run; inf for one that takes all that is left."""
        cdef Strategy *own = &self.strategies[number]
        cdef double grown = self.grown_length(number), left = budget.steps_left(own.sweep_work)
        if self.merging or left == INFINITY:
            return grown
        cdef double best = self.best_length(number, own.sweeps + left)
        if self.candidates == 1 and number == self.ranking[0] and left < FEW_RUNS * best:
            if left >= 1.5 * best:
                return left / floor(left / best + 0.5)
            return INFINITY if own.work else 1.5 * best  # before any run, `left` is only a guess
        cdef bint opening = (
            self.is_probing()
            or (not own.work and left * own.sweep_work > LONG_WAIT)
            or budget.spent() + grown / max(left, 1) < OPENING * self.candidates
        )
        cdef bint leading = number == self.ranking[0] or not self.at(0).work
        if opening or not (leading or (number == self.ranking[1] and self.is_rival(1))):
            return grown if own.work else max(min(grown, 2 * OPENING * left), 4)
        return INFINITY if own.work and left < 1.5 * best else best

    cdef double grown_length(self, int number) noexcept nogil:
        cdef Strategy *own = &self.strategies[number]
        if self.merging and own.ripe_sweeps:
            return own.fewest_sweeps + 0.1 * own.sweeps
        return min(
            own.fewest_sweeps + 0.3 * own.sweeps, self.best_length(number, own.sweeps)
        )

    cdef inline double best_length(self, int number, double total) noexcept nogil:
        """Of so many sweeps in all, more go both to longer runs and to more of them."""
        cdef Strategy *own = &self.strategies[number]
        cdef double runs = 8 if number <= DAMPED else 4  # ripe ones, before they grow
        return max(own.fewest_sweeps, own.ripe_sweeps, sqrt(own.ripe_sweeps * total / runs))

    cdef void credit(
        self, int number, double sweeps, double work, SearchState state
    ) noexcept nogil:
        cdef Strategy *own = &self.strategies[number]
        own.sweeps += sweeps
        own.work += work
        own.sweep_work = work / max(sweeps, 1)
        if own.schedule.method == FLOATING and not self.merging and not state.model.limited:
            own = self.suited_to(number, state)
        if own.best_value == -INFINITY:
            own.usual_value = state.value
        own.usual_value = (own.usual_value + state.value) / 2
        own.best_value = max(own.best_value, state.value)
        # Sort the strategies that have run. The others keep their expected places.
        cdef int rank, lower
        for rank in range(self.count):
            for lower in range(rank + 1, self.count):
                if self.at(lower).best_value > self.at(rank).best_value and self.at(rank).work:
                    number = self.ranking[rank]
                    self.ranking[rank], self.ranking[lower] = self.ranking[lower], number

    cdef Strategy *suited_to(self, int number, SearchState state) noexcept nogil:
        """The floating strategy for a solution: it flips the side of which few are chosen."""
        cdef double x = count_set(&state.x.on[0], state.x.words)
        cdef double y = count_set(&state.y.on[0], state.y.words)
        cdef bint on_y = self.strategies[number].schedule.on_y
        cdef double chosen = y if on_y else x, other = x if on_y else y
        if chosen > 1.5 * other:
            number, chosen = number - 1 if on_y else number + 1, other
        if self.strategies[number].ripe_sweeps:
            self.strategies[number].ripe_sweeps = 30 + min(chosen * chosen / 12, x + y)
        return &self.strategies[number]
