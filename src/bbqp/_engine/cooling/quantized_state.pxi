# The solution of a bifurcation run while it is on the compact copy, where threads can share it.
#
# A side's move is cut into stripes of variables. Each stripe adds its columns of the rows that
# have just flipped, and moves its own particles. Who does a stripe never changes the result.

cdef extern from "atomics.h" nogil:
    bint swap_if(int64_t *counter, int64_t expected, int64_t next)
    int64_t read_counter(int64_t *counter)
    void spin()

cdef enum:
    # A stripe's counter goes round these. It has a cache line of its own.
    STRIPE_DONE = 0
    STRIPE_POSTED = 1
    STRIPE_TAKEN = 2
    STRIPE_WORDS = CACHE_LINE // 8
    SPINS = 20_000  # after which a helper returns to Python


@cython.final
cdef class QuantizedSide:
    cdef Rows rows
    cdef Particles particles
    cdef uint64_t[::1] on
    cdef double[::1] linear, sums
    cdef int32_t[::1] plus, minus  # the flips that the other side's sums have yet to see
    cdef int32_t[::1] listed       # each stripe's flips, from its first variable's place on
    cdef Py_ssize_t added, removed

    def __init__(self, Rows rows, ModelSide exact, const float[::1] scales, Particles particles):
        self.rows, self.particles = rows, particles
        self.on, self.sums = aligned_words(rows.words), aligned_doubles(rows.words * WORD)
        self.plus, self.minus, self.listed = np.empty((3, 2 * (rows.words + 1) * WORD), np.int32)
        # The sums are right when half of the other side is on, or the rounding errors of a row
        # would add up to a false field. They stay exact in sixteenths.
        self.linear = aligned_doubles(rows.words * WORD)
        cdef Py_ssize_t k
        for k in range(rows.size):
            self.linear[k] = floor(16 * (exact.field(k) * scales[k] - rows.totals[k] / 2) + .5) / 16

    cdef void start_from(self, const uint64_t *on) noexcept nogil:
        cdef Py_ssize_t word
        memcpy(&self.sums[0], &self.linear[0], self.rows.size * sizeof(double))
        self.added = self.removed = 0
        for word in range(self.rows.words):
            self.on[word] = on[word]
            self.added = list_word(on[word], word, &self.plus[0], self.added)


@cython.final
cdef class QuantizedState:
    cdef QuantizedSide x, y
    cdef Py_ssize_t stripes
    cdef int64_t[::1] counters  # for each stripe: its stage, and then its number of flips
    cdef bint clipped
    cdef bint on_y              # the move under way
    cdef const int16_t *forces
    cdef int64_t bytes_read

    def __init__(self, Model model, QuantizedMatrices copies, Particles x, Particles y):
        self.x = QuantizedSide(copies.compact.x, model.x, copies.x_scales, x)
        self.y = QuantizedSide(copies.compact.y, model.y, copies.y_scales, y)
        self.clipped = copies.clipped
        self.share_among(1)

    def share_among(self, Py_ssize_t stripes):
        """No side may have fewer words than there are stripes."""
        self.stripes, self.counters = stripes, zeros(stripes * STRIPE_WORDS, "q", sizeof(int64_t))

    cdef int64_t sweep(self, const int16_t *forces) noexcept nogil:
        """Returns the work."""
        self.forces, self.on_y = forces, False
        cdef int64_t work = self.move(self.x, self.y)
        self.on_y = True
        return work + self.move(self.y, self.x)

    cdef int64_t move(self, QuantizedSide a, QuantizedSide b) noexcept nogil:
        cdef Py_ssize_t stripe, t
        cdef int64_t work = (6 * (b.added + b.removed) + 76) * a.rows.words
        if self.clipped:
            for t in range(b.added):
                work += b.rows.add_sparse_row(b.plus[t], 1, &a.sums[0])
            for t in range(b.removed):
                work += b.rows.add_sparse_row(b.minus[t], -1, &a.sums[0])
        for stripe in range(1, self.stripes):
            swap_if(&self.counters[stripe * STRIPE_WORDS], STRIPE_DONE, STRIPE_POSTED)
        self.move_stripe(a, b, 0)
        for stripe in range(1, self.stripes):  # those whose helper is away
            self.take(stripe)
        for stripe in range(1, self.stripes):
            while read_counter(&self.counters[stripe * STRIPE_WORDS]) != STRIPE_DONE:
                spin()
        for stripe in range(self.stripes):
            self.gather(a, stripe)
        self.bytes_read += (b.added + b.removed) * a.rows.size
        b.added = b.removed = 0
        return work

    cdef bint take(self, Py_ssize_t stripe) noexcept nogil:
        cdef int64_t *stage = &self.counters[stripe * STRIPE_WORDS]
        if read_counter(stage) != STRIPE_POSTED or not swap_if(stage, STRIPE_POSTED, STRIPE_TAKEN):
            return False
        if self.on_y:
            self.move_stripe(self.y, self.x, stripe)
        else:
            self.move_stripe(self.x, self.y, stripe)
        return swap_if(stage, STRIPE_TAKEN, STRIPE_DONE)

    cdef inline Py_ssize_t first_word(self, QuantizedSide a, Py_ssize_t stripe) noexcept nogil:
        return a.rows.words * stripe // self.stripes

    cdef void move_stripe(self, QuantizedSide a, QuantizedSide b, Py_ssize_t stripe) noexcept nogil:
        cdef Py_ssize_t word = self.first_word(a, stripe), first = word * WORD
        cdef Py_ssize_t words = self.first_word(a, stripe + 1) - word
        cdef Dense columns = b.rows.dense
        columns.data, columns.span = b.rows.row_at(0) + first, min(words * WORD, columns.stride)
        b.rows.typed.add_rows(&columns, &b.plus[0], b.added, &b.minus[0], b.removed, &a.sums[first])
        self.counters[stripe * STRIPE_WORDS + 1] = kernels.move_particles(
            a.particles.words + word, self.forces, &a.sums[first], &a.rows.coupled[word],
            &a.on[word], words, &a.listed[first + stripe * WORD],
        )

    cdef inline void gather(self, QuantizedSide a, Py_ssize_t stripe) noexcept nogil:
        """Note a stripe's flips. Only a side's first move can find older ones waiting."""
        cdef Py_ssize_t t, first = self.first_word(a, stripe) * WORD
        cdef Py_ssize_t added = a.added, removed = a.removed
        cdef int32_t index
        cdef bint on
        for t in range(self.counters[stripe * STRIPE_WORDS + 1]):
            index = a.plus[added] = a.minus[removed] = first + a.listed[first + stripe * WORD + t]
            on = bit_at(&a.on[0], index)
            added, removed = added + on, removed + 1 - on
        a.added, a.removed = added, removed

    def assist(self, Py_ssize_t stripe):
        """Do one stripe of each move, for a while."""
        cdef int64_t spins = 0
        with nogil:
            while spins < SPINS:
                spins += 100 if self.take(stripe) else 1
                spin()
