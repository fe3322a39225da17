# The solution of a bifurcation run while it is on the compact copy, for a problem that fits the
# cache. There the arithmetic costs as much as the rows, so the sums have only 16 bits. The copy's
# scales and the clamping of the fields keep every sum within them.
#
# A run on a very small problem often passes a better solution than it ends on, so it is watched.

cdef double WATCHED_FROM = 0.3  # of a run's progress
cdef Py_ssize_t NARROW_ROOM = 2 * WORD  # words of memory for each word of variables


cdef double least_scale(Rows rows, const float *scales) noexcept:
    cdef double least = INFINITY
    cdef Py_ssize_t k
    for k in range(rows.size):
        least = min(least, scales[k])
    return least


@cython.final
cdef class NarrowState:
    cdef NarrowSide sides[2]
    cdef int16_t *linear[2]
    cdef uint64_t[::1] memory
    cdef int64_t bytes_read
    cdef QuantizedMatrices copies
    cdef bint watching   # whether a run ends on the best solution that it has passed
    cdef int32_t record  # the value of that

    def __init__(self, Model model, QuantizedMatrices copies, Particles x, Particles y):
        cdef Matrix compact = copies.compact
        cdef double least = min(
            least_scale(model.x.rows, &copies.x_scales[0]),
            least_scale(model.y.rows, &copies.y_scales[0]),
        )
        self.copies, self.watching = copies, max(compact.x.words, compact.y.words) <= 2
        self.memory = aligned_words(NARROW_ROOM * model.matrix.words)
        self.lay_out(0, model.x, compact.x, &copies.x_scales[0], least, x)
        self.lay_out(1, model.y, compact.y, &copies.y_scales[0], least, y)

    cdef void lay_out(
        self, int on_y, ModelSide exact, Rows rows, const float *scales, double least,
        Particles particles,
    ) noexcept:
        cdef Py_ssize_t k, padded = rows.words * WORD
        cdef int16_t *sums = <int16_t *>&self.memory[on_y * NARROW_ROOM * self.sides[0].words]
        cdef NarrowWord *units = <NarrowWord *>(sums + 2 * padded)
        cdef uint64_t *on = <uint64_t *>(units + rows.words)
        cdef double field, response, factor
        self.linear[on_y] = sums + padded
        self.sides[on_y] = NarrowSide(
            <const signed char *>rows.row_at(0), rows.dense.stride, rows.words, &rows.coupled[0],
            units, particles.words, sums, on, on + rows.words, on + 2 * rows.words, 0,
        )
        for k in range(rows.size):
            if not exact.rows.norms[k]:
                continue
            field = min(max(exact.field(k) * scales[k], -NARROW_FIELD), NARROW_FIELD)
            self.linear[on_y][k] = <int16_t>floor(field - rows.totals[k] / 2 + 0.5)
            response = particles.responses[k] / scales[k]
            factor = min(<int64_t>response + 1, 32767)
            units[k // WORD].factor[k % WORD] = <int16_t>factor
            units[k // WORD].limit[k % WORD] = <int16_t>(32767 / factor)
            units[k // WORD].trim[k % WORD] = <int16_t>(32767 * min(response / factor, 1))
            units[k // WORD].field[k % WORD] = <int16_t>field
            units[k // WORD].worth[k % WORD] = <int16_t>(MOST_WORTH * least / scales[k] + 0.5)

    cdef void start_from(self, const uint64_t *x, const uint64_t *y) noexcept nogil:
        self.record = INT32_MIN
        self.set_side(0, x)
        self.set_side(1, y)
        # The first move of x forgets its earlier flips, so y's sums must get those now.
        self.move(&self.sides[1], &self.sides[0], self.copies.compact.x, NULL)

    cdef void set_side(self, int on_y, const uint64_t *on) noexcept nogil:
        cdef NarrowSide *side = &self.sides[on_y]
        memcpy(side.sums, self.linear[on_y], side.words * WORD * sizeof(int16_t))
        memcpy(side.on, on, side.words * sizeof(uint64_t))
        memcpy(side.flipped, on, side.words * sizeof(uint64_t))

    cdef inline const uint64_t *outcome(self, bint on_y) noexcept nogil:
        return self.sides[on_y].best if self.record > INT32_MIN else self.sides[on_y].on

    cdef int64_t sweep(self, const int16_t *forces, double progress) noexcept nogil:
        """Returns the work."""
        cdef NarrowSide *x = &self.sides[0]
        cdef NarrowSide *y = &self.sides[1]
        cdef bint watching = self.watching and progress >= WATCHED_FROM
        cdef int64_t work = self.move(x, y, self.copies.compact.y, forces)
        if watching:
            self.record = kernels.keep_narrow_best(x, y, self.record)
        work += self.move(y, x, self.copies.compact.x, forces)
        if watching:
            self.record = kernels.keep_narrow_best(y, x, self.record)
        return work

    cdef inline int64_t move(
        self, NarrowSide *a, NarrowSide *b, Rows b_rows, const int16_t *forces
    ) noexcept nogil:
        cdef int64_t entry, work = (3 * b.count + 50) * a.words
        cdef Py_ssize_t row = next_bit(b.flipped, b.words, 0) if self.copies.clipped else -1
        cdef int sign
        while row >= 0:
            sign = 2 * bit_at(b.on, row) - 1
            for entry in range(b_rows.starts[row], b_rows.starts[row + 1]):
                a.sums[b_rows.columns[entry]] += sign * <int>b_rows.weights[entry]
            work += 8 + b_rows.starts[row + 1] - b_rows.starts[row]
            row = next_bit(b.flipped, b.words, row + 1)
        self.bytes_read += b.count * b.stride
        kernels.move_narrow(a, b, forces)
        return work
