# Annealed FlpX and FlpY. Under large penalties a single flip costs a fortune; with the other side
# floating, it costs only what the variables that give way were worth.

cdef enum:
    LONGEST_SLEEP = 20  # sweeps

# A variable with this share of the strong ones' norm is tried every second sweep, and a lighter
# one more seldom still: it is the heavy ones that other runs cannot move.
cdef double LIGHT = 0.3


@cython.final
cdef class FloatingAnnealer:
    """Passes of FlpX or FlpY that also accept a loss, by the Metropolis rule.

    No property of the matrix predicts what these losses are, so the temperature is steered by how
    many of them each sweep accepts.
    """

    cdef Floating floating
    cdef uint8_t[::1] asleep  # sweeps until a variable is tried again
    cdef Py_ssize_t first, losses, best_index
    cdef double temperature, best_gain
    cdef bint has_penalties  # then a row's norm says little about its importance

    cdef QuantizedMatrices copies
    cdef Int16Filter prefilter

    def __init__(self, Matrix matrix):
        self.floating, self.prefilter = Floating(), Int16Filter(matrix)
        self.has_penalties = matrix.has_penalties()
        self.asleep = zeros(max(matrix.x.size, matrix.y.size) + 1, "B", 1)

    cdef void begin(self, SearchState state, Side a, Side b) noexcept nogil:
        state.optimise_freely(b, a)
        memset(&self.asleep[0], 0, a.size)
        self.floating.begin(state, a, b)
        self.prefilter.begin(a.rows, a is state.y, self.copies)
        self.floating.cursor = a.size
        self.temperature = 0

    cdef bint pick_best(self, SearchState state, Side a, Side b, int64_t work_limit) noexcept nogil:
        """Go on with a pass that makes only its best flip. Return whether it is complete.

        Where the optimum is a single row, no walk from another row leads to it.
        """
        cdef double gain
        if self.floating.cursor == a.size:
            self.floating.cursor = self.best_gain = 0
            self.prefilter.stale = True
        while self.floating.cursor < a.size:
            if state.work >= work_limit:
                return False
            gain = self.prefilter.gain(state, a, b, self.floating.cursor)
            if gain > self.best_gain:
                gain = self.floating.gain(state, a, b, self.floating.cursor)
            if gain > self.best_gain:
                self.best_gain, self.best_index = gain, self.floating.cursor
            self.floating.cursor += 1
        if self.best_gain > 0:
            self.floating.accept(state, a, b, self.best_index, self.floating.value + self.best_gain)
        return True

    cdef bint sweep(
        self, SearchState state, Side a, Side b, double rate, int64_t work_limit
    ) noexcept nogil:
        """Go on with a sweep, or start one. Return whether it is complete."""
        cdef Py_ssize_t index
        if self.floating.cursor == a.size:
            self.floating.cursor = 0
            self.floating.survey(state, a, b)
            self.prefilter.stale = True
            self.steer(a, b, rate)
            self.first = random_below(&state.rng, a.size)
            state.work += 2 * a.size
        while self.floating.cursor < a.size:
            index = self.first + self.floating.cursor
            if index >= a.size:
                index -= a.size
            if self.asleep[index]:
                self.asleep[index] -= 1
            elif state.work >= work_limit:
                return False
            elif bit_at(&a.rows.coupled[0], index):
                self.try_flip(state, a, b, index)
            self.floating.cursor += 1
        return True

    cdef void steer(self, Side a, Side b, double rate) noexcept nogil:
        """Aim at `rate` losses a sweep, times the square root of the solution's size."""
        cdef Py_ssize_t chosen = count_set(&a.on[0], a.words)
        cdef double wanted = rate * sqrt(max(min(chosen, a.size - chosen), 1))
        if self.temperature == 0:  # start from a share of what one floating variable is worth
            self.temperature = 0.2 * self.floating.b_total / max(count_set(&b.on[0], b.words), 8)
        else:
            self.temperature *= 1 + max(0.1 * (wanted - self.losses) / wanted, -0.2)
            self.temperature = min(self.temperature, self.floating.b_total)
        self.losses = 0

    cdef inline void try_flip(
        self, SearchState state, Side a, Side b, Py_ssize_t index
    ) noexcept nogil:
        cdef double least = -self.temperature * random_noise(state)[0]
        cdef double gain = self.prefilter.gain(state, a, b, index)
        if gain > least:
            gain = self.floating.gain(state, a, b, index)
        cdef double value = self.floating.value + gain
        # Once the other side is empty, every flip is free and the walk never finds its way back.
        cdef bint collapses = gain < 0 and value <= 0 < self.floating.value and not a.is_on(index)
        cdef double sleep = 0
        if not self.has_penalties:
            sleep = LIGHT * a.rows.strong_norm / a.rows.norms[index]
        if gain > least and not collapses:
            self.floating.accept(state, a, b, index, value)
            self.prefilter.stale = True
            self.losses += gain < 0
        elif self.temperature > 0:
            # A loss far above the temperature takes many sweeps to melt away.
            sleep = max(sleep, -gain / self.temperature - 3)
        self.asleep[index] = <uint8_t>min(sleep, LONGEST_SLEEP)
