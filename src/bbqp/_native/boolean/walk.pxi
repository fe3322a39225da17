# Iterated local search over Boolean factors, with threshold accepting (Dueck and Scheuer 1990).
#
# A trial is a short script of moves, in which a factor is changed and those that it overlaps
# answer. It is kept if it loses less than a tolerance, which falls to 0 over each cycle, and is
# else undone. The best factors are stored apart, so a loss that is kept costs the answer nothing.

cdef enum FactorMove:
    JUDGE    # ends every script
    ADD      # makes a spare factor live, and the subject of the moves that follow
    PICK     # takes a live one for that, which is likely to be weak
    DROP     # takes the weakest of the others, and makes it spare
    CLEAR    # empties the subject
    LOAD     # gives it one side of a given factor
    SEED     # draws one of its sides afresh
    NUDGE    # changes one of its lines
    GROW     # its two sides answer each other: a rank-one problem, solved locally
    SETTLE   # all factors that have become dirty do


cdef uint64_t as_script(moves):
    """Four bits a move, the first of them lowest."""
    return sum(move << 4 * place for place, move in enumerate(moves))


cdef uint64_t LOADING = as_script([ADD, LOAD, LOAD])
cdef uint64_t BUILDING = as_script([ADD, SEED, GROW, SETTLE])
cdef uint64_t THINNING = as_script([SETTLE, DROP, CLEAR, SETTLE])
cdef uint64_t NUDGING = as_script([NUDGE, SETTLE])
cdef uint64_t RESEEDING = as_script([PICK, SEED, GROW, SETTLE])
cdef uint64_t TRADING = as_script([ADD, SEED, GROW, DROP, CLEAR, SETTLE])

cdef enum:
    MOST_TRADES = 8    # with which a trial may make up for its loss
    MOST_ESCAPES = 40  # trials that interrupt a fruitless building, each time the factors double
    FIRST_CYCLE = 50   # trials for each factor

cdef double NUDGE_SHARE = 0.2, TRADE_SHARE = 0.45, STAR_SHARE = 0.6  # at a high rank
cdef double LOW_RANK = 24, HIGH_RANK = 80  # between which trades and stars come to pay
cdef int FIRST_PASSES = 5       # that a factor gets while the rank is yet to be met
cdef double GIVE_UP_RATIO = 2.5  # a trial ends if so many times its last gains cannot save it
cdef double MOST_TOLERANCE = 0.5  # in typical losses, for a trial that is kept;
cdef double ALL_TOLERANCES = 25   # and of all factors together, as their losses add up
cdef double CYCLE_GROWTH = 0.2  # the tolerance falls to 0 over a cycle, and each is this longer
cdef Py_ssize_t LARGEST_TOURNAMENT = 64  # of which a trial drops the weakest


@cython.final
cdef class FactorWalk:
    """One worker's walk. However it is sliced, it takes the same path.

    It starts from some given factors, and adds or drops one at a time until it has `rank`. Its
    choices go by the factors that it has so far, so it begins as a walk of a lower rank does.
    """

    cdef BooleanFactors now
    cdef FactorSeeder seeder
    cdef AlternatingResponses responses
    cdef uint64_t rng
    cdef readonly Py_ssize_t rank
    cdef readonly int64_t steps, best_value
    cdef const uint64_t[:, ::1] given_rows, given_columns
    cdef uint64_t[:, ::1] best_rows, best_columns
    cdef int32_t[::1] slots  # the live factors, and then the spare ones
    cdef Py_ssize_t live, loaded_sides

    cdef uint64_t script  # the moves that are left of this trial
    cdef Py_ssize_t subject, trades_left, escapes_left, drop_count
    cdef Py_ssize_t[MOST_TRADES + 1] drops  # the places in `slots` that this trial has swapped
    cdef int64_t value_before_trade
    cdef bint loading, opening, settled
    cdef double typical_loss, tolerance
    cdef int64_t cycle_end, cycle_length

    def __init__(
        self, TableLines rows, TableLines columns, Py_ssize_t rank, given, bint from_below,
        uint64_t rng, worths=(1, 1)
    ):
        self.given_rows, self.given_columns = given
        cdef Py_ssize_t room = max(rank + 1, self.given_rows.shape[0])
        self.now = BooleanFactors(rows, columns, room, worths)
        self.seeder = FactorSeeder(self.now)
        self.responses = AlternatingResponses(self.now, from_below)
        self.rank, self.rng, self.responses.rng = rank, rng, &self.rng
        self.best_rows = np.zeros((room, rows.words), np.uint64)
        self.best_columns = np.zeros((room, columns.words), np.uint64)
        self.slots = np.arange(room, dtype=np.int32)
        self.cycle_length = FIRST_CYCLE * rank
        self.begin_trial()

    def advance(self, int64_t work, int64_t step_limit, int64_t target):
        """Search for about `work`, or until a limit is reached. Returns the work done."""
        cdef int64_t start = self.now.work
        cdef FactorSide rows = self.now.rows, columns = self.now.columns
        with nogil:
            while (
                self.now.work - start < work
                and self.steps < step_limit
                and self.best_value < target
            ):
                if self.responses.target < 0 and self.responses.on_columns:
                    self.proceed(columns, rows)
                elif self.responses.target < 0:
                    self.proceed(rows, columns)
                elif self.responses.target_on_columns:
                    self.responses.flip_wanted(columns, rows)
                else:
                    self.responses.flip_wanted(rows, columns)
        return self.now.work - start

    def lower_rank(self, Py_ssize_t rank):
        """Go on with fewer factors, and forget the best so far."""
        self.rank, self.best_value = rank, 0

    def best_factors(self):
        return np.array(self.best_rows), np.array(self.best_columns)

    cdef void begin_trial(self) noexcept nogil:
        self.responses.draw_ties()
        self.responses.count_anew()
        self.responses.on_columns = random_bits(&self.rng) & 1
        self.subject, self.trades_left, self.drop_count, self.value_before_trade = -1, 0, 0, -1
        self.script = self.opening_script()
        self.loading, self.opening = self.script == LOADING, self.script != JUDGE
        if self.script == BUILDING:
            self.cycle_length = FIRST_CYCLE * (self.live + 1)
        if self.opening:
            self.cycle_end = self.steps + self.cycle_length
            return

        self.script = self.trial_script()
        if self.steps >= self.cycle_end:
            self.cycle_length += <int64_t>(self.cycle_length * CYCLE_GROWTH)
            self.cycle_end = self.steps + self.cycle_length
        cdef double temperature = <double>(self.cycle_end - self.steps) / self.cycle_length
        temperature *= min(ALL_TOLERANCES / self.live, MOST_TOLERANCE)
        self.tolerance = temperature * self.typical_loss * random_unit(&self.rng)

    cdef uint64_t opening_script(self) noexcept nogil:
        cdef Py_ssize_t place
        if self.loaded_sides < 2 * self.given_rows.shape[0]:
            return LOADING
        if self.live > self.rank:
            # Factors that take all the lines they can stand in best for the one that goes.
            self.responses.tie_in, self.responses.tie_out = ~<uint64_t>0, 0
            return THINNING
        if self.escapes_left:
            self.escapes_left -= 1
            return JUDGE
        if self.live < self.rank:
            return BUILDING  # the earlier factors answer, or the zeros that they cover would stay
        if self.settled:
            return JUDGE
        self.settled = True
        for place in range(self.live):
            set_bit(&self.now.rows.dirty[0], self.slots[place])
            set_bit(&self.now.columns.dirty[0], self.slots[place])
        return SETTLE

    cdef double rank_level(self) noexcept nogil:
        """From 0 to 1: how high the rank is, in itself or beside the table's shorter side."""
        cdef double side = min(self.now.rows.lines.size, self.now.columns.lines.size)
        cdef double share = self.live / side
        return min(max((self.live - LOW_RANK) / (HIGH_RANK - LOW_RANK), 2 * share - 0.25, 0), 1)

    cdef uint64_t trial_script(self) noexcept nogil:
        cdef double rank_level = self.rank_level()
        cdef double kind = random_unit(&self.rng)
        self.seeder.star_share = rank_level * STAR_SHARE
        if 2 * random_unit(&self.rng) < rank_level:
            self.trades_left = MOST_TRADES
        if kind >= NUDGE_SHARE:
            return TRADING if kind < NUDGE_SHARE + rank_level * TRADE_SHARE else RESEEDING
        self.subject = self.slots[random_below(&self.rng, self.live)]
        if random_bits(&self.rng) & 3:  # mostly a line of the shorter side, which weighs more
            self.responses.on_columns = self.now.columns.lines.size <= self.now.rows.lines.size
        return NUDGING

    cdef void proceed(self, FactorSide a, FactorSide b) noexcept nogil:
        """Make the next part of the present move, which is about side `a`."""
        cdef FactorMove move = <FactorMove>(self.script & 15)
        self.now.work += 10
        if move == JUDGE:
            self.judge()
            return
        if move == GROW or move == SETTLE:
            if self.responses.answer_next(a, b, self.subject if move == GROW else -1):
                return
            if not self.has_settled():
                return
            self.responses.count_anew()
        elif move == CLEAR:
            if not self.responses.clear(self.subject):
                return
        elif move == ADD:
            self.subject = self.slots[self.live]
            self.live += 1
        elif move == PICK:
            self.subject = self.slots[self.weakest(self.tournament_size())]
        elif move == DROP:
            self.drop(self.weakest(4 * LARGEST_TOURNAMENT if self.opening else LARGEST_TOURNAMENT))
        else:
            self.prescribe(a, b, move)
            self.responses.aim(self.subject, self.responses.on_columns)
            self.responses.on_columns = not self.responses.on_columns
        self.script >>= 4

    cdef inline Py_ssize_t tournament_size(self) noexcept nogil:
        """Of which the weakest is reseeded. Among few, the strong ones need their turn too."""
        return 1 << random_below(&self.rng, 2 + <int>(4 * self.rank_level()))

    cdef void prescribe(self, FactorSide a, FactorSide b, FactorMove move) noexcept nogil:
        cdef Py_ssize_t size = a.now.words * sizeof(uint64_t), given = self.loaded_sides // 2
        cdef int64_t effort = min(16 * (a.lines.size + b.lines.size), (1 << 27) // (self.rank + 64))
        cdef uint64_t *wanted = &self.responses.wanted[0]
        if move == SEED:
            effort >>= 0 if self.opening else random_below(&self.rng, 8)
            self.seeder.draw(b, a, self.subject, effort, &self.rng, wanted)
        elif move == NUDGE:
            memcpy(wanted, &a.bits[self.subject, 0], size)
            toggle_bit(wanted, a.low_gain_line(self.subject, &self.rng))
        else:
            self.loaded_sides += 1
            if self.responses.on_columns:
                memcpy(wanted, &self.given_columns[given, 0], size)
            else:
                memcpy(wanted, &self.given_rows[given, 0], size)

    cdef bint has_settled(self) noexcept nogil:
        cdef double deficit = self.now.kept_value - self.now.value - self.tolerance
        cdef Py_ssize_t passes = self.responses.passes
        if self.script >> 4 != JUDGE:
            return passes >= 2
        if self.responses.idle_passes == 2:
            return True
        if self.opening:
            return passes > FIRST_PASSES  # on a large table, a rough start for all comes first
        return passes > 2 and deficit > GIVE_UP_RATIO * self.responses.recent_gain

    cdef Py_ssize_t weakest(self, Py_ssize_t sample) noexcept nogil:
        """The place in `slots` of the weakest of some live factors, other than the subject."""
        cdef Py_ssize_t k, place, found = 0
        cdef int64_t least = 1LL << 62, contribution
        for k in range(min(sample, self.live)):
            place = k if sample >= self.live else random_below(&self.rng, self.live)
            contribution = self.now.contribution(self.slots[place])
            if contribution < least and self.slots[place] != self.subject:
                least, found = contribution, place
        return found

    cdef void drop(self, Py_ssize_t place) noexcept nogil:
        self.subject, self.drops[self.drop_count] = self.slots[place], place
        self.drop_count += 1
        self.live -= 1
        self.swap_with_spare(place)

    cdef inline void swap_with_spare(self, Py_ssize_t place) noexcept nogil:
        self.slots[place], self.slots[self.live] = self.slots[self.live], self.slots[place]

    cdef void judge(self) noexcept nogil:
        cdef int64_t loss = self.now.kept_value - self.now.value
        cdef bint keep = self.opening or loss <= self.tolerance
        cdef Py_ssize_t k
        if loss > 0 and self.trades_left and self.now.value > self.value_before_trade:
            self.script, self.value_before_trade = TRADING, self.now.value
            self.trades_left -= 1
            return
        if self.loading:  # the given factors stay dirty until they have all answered
            self.begin_trial()
            return
        if loss < 0:
            self.escapes_left = 0
        elif self.opening and self.live < self.rank and not self.live & (self.live - 1):
            # No new factor helps where all ones are covered, so those that there are must change.
            self.escapes_left = MOST_ESCAPES
        self.now.close(keep)
        for k in range(0 if keep else self.drop_count):
            self.swap_with_spare(self.drops[self.drop_count - 1 - k])
        if self.live <= self.rank:
            self.steps += 1
            self.note_best()
        if loss > 0 and not self.opening:
            self.typical_loss += (loss - self.typical_loss) / min(self.steps + 1, 64)
        self.begin_trial()

    cdef void note_best(self) noexcept nogil:
        cdef uint64_t *affected = &self.now.affected[0]
        cdef Py_ssize_t f = 0
        if self.now.value <= self.best_value:
            return
        self.best_value = self.now.value
        while (f := next_bit(affected, self.now.affected.shape[0], f)) >= 0:
            toggle_bit(affected, f)
            self.best_rows[f, :] = self.now.rows.bits[f, :]
            self.best_columns[f, :] = self.now.columns.bits[f, :]
