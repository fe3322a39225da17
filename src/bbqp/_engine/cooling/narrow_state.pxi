# The solution of a bifurcation run while it is on the compact copy, for a problem that fits the
# cache. There the arithmetic costs as much as the rows, so the sums have only 16 bits. The copy's
# scales and the clamping of the fields keep every sum within them.

@cython.final
cdef class NarrowState:
    cdef NarrowSide sides[2]
    cdef int16_t *linear[2]
    cdef list memory
    cdef int64_t bytes_read
    cdef QuantizedMatrices copies

    def __init__(self, Model model, QuantizedMatrices copies, Particles x, Particles y):
        self.copies = copies
        self.memory = [
            self.lay_out(0, model.x, copies.compact.x, &copies.x_scales[0], x),
            self.lay_out(1, model.y, copies.compact.y, &copies.y_scales[0], y),
        ]

    cdef object lay_out(
        self, int on_y, ModelSide exact, Rows rows, const float *scales, Particles particles
    ):
        cdef Py_ssize_t k, padded = rows.words * WORD
        cdef uint64_t[::1] memory = aligned_words(2 * padded)
        cdef int16_t *sums = <int16_t *>&memory[0]
        cdef NarrowWord *units = <NarrowWord *>(sums + 2 * padded)
        cdef uint64_t *on = <uint64_t *>(units + rows.words)
        cdef double field, response, factor
        self.linear[on_y] = sums + padded
        self.sides[on_y] = NarrowSide(
            <const signed char *>rows.row_at(0), rows.dense.stride, rows.words, &rows.coupled[0],
            units, particles.words, sums, on, on + rows.words, 0,
        )
        for k in range(rows.size):
            field = min(max(exact.field(k) * scales[k], -NARROW_FIELD), NARROW_FIELD)
            self.linear[on_y][k] = <int16_t>floor(field - rows.totals[k] / 2 + 0.5)
            response = particles.responses[k] / scales[k]
            factor = min(floor(response) + 1, 32767)
            units[k // WORD].factor[k % WORD] = <int16_t>factor
            units[k // WORD].limit[k % WORD] = <int16_t>(32767 / factor)
            units[k // WORD].trim[k % WORD] = <int16_t>(32767 * min(response / factor, 1))
        return memory.base

    cdef void start_from(self, const uint64_t *x, const uint64_t *y) noexcept nogil:
        self.set_side(0, x)
        self.set_side(1, y)
        # The first move of x forgets its earlier flips, so y's sums must get those now.
        self.move(&self.sides[1], &self.sides[0], self.copies.compact.x, NULL)

    cdef void set_side(self, int on_y, const uint64_t *on) noexcept nogil:
        cdef NarrowSide *side = &self.sides[on_y]
        memcpy(side.sums, self.linear[on_y], side.words * WORD * sizeof(int16_t))
        memcpy(side.on, on, side.words * sizeof(uint64_t))
        memcpy(side.flipped, on, side.words * sizeof(uint64_t))

    cdef int64_t sweep(self, const Forces *forces) noexcept nogil:
        """Returns the work."""
        cdef int64_t work = self.move(&self.sides[0], &self.sides[1], self.copies.compact.y, forces)
        return work + self.move(&self.sides[1], &self.sides[0], self.copies.compact.x, forces)

    cdef inline int64_t move(
        self, NarrowSide *a, NarrowSide *b, Rows b_rows, const Forces *forces
    ) noexcept nogil:
        cdef int64_t entry, work = (3 * b.count + 30) * a.words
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
