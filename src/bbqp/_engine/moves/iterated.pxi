# Iterated local search by floating flips: a kick, and then FlpX and FlpY in turn while they gain.
#
# Under very heavy tails, one entry outweighs the rest of its row and its column, and its two
# variables can only flip together. A floating flip takes the partner along, where cooling cannot.

cdef double DOMINANT = 0.6     # of a line's norm
cdef Py_ssize_t SAMPLED_ROWS = 128
cdef Py_ssize_t KICK = 16      # variables


cdef bint has_heavy_tails(Model model) noexcept:
    """Whether many rows have an entry that dominates its column too. Uneven scales have none."""
    cdef Rows rows = model.x.rows, columns = model.y.rows
    cdef Py_ssize_t k, row, column, pairs = 0
    if model.limited or rows.sparse or model.matrix.has_penalties():
        return False
    for k in range(SAMPLED_ROWS if min(rows.size, rows.width) >= 2 * WORD else 0):
        row = k * rows.size // SAMPLED_ROWS
        if rows.largest[row] > DOMINANT * rows.norms[row]:
            for column in range(rows.width):
                if fabs(rows.entry(row, column)) == rows.largest[row]:
                    pairs += rows.largest[row] > DOMINANT * columns.norms[column]
                    break
    return 3 * pairs > SAMPLED_ROWS


@cython.final
cdef class IteratedSearch:
    cdef Floating floating
    cdef uint64_t[::1] picked  # empty between kicks
    cdef double before
    cdef bint on_y, climbing
    cdef bint stuck  # whether the latest pass has gained nothing

    def __init__(self, Model model):
        self.floating, self.picked = Floating(), aligned_words(model.matrix.words)

    cdef bint advance(self, SearchState state, int64_t work_limit) noexcept nogil:
        """Return whether a pass is complete."""
        if self.on_y:
            return self.go_on(state, state.y, state.x, work_limit)
        return self.go_on(state, state.x, state.y, work_limit)

    cdef bint go_on(self, SearchState state, Side a, Side b, int64_t work_limit) noexcept nogil:
        if not self.climbing:
            if self.stuck:
                mutate(state, a, b, min(a.size, KICK), &self.picked[0])
                state.optimise(b, a)
            self.before, self.climbing = state.value, True
            self.floating.begin(state, a, b)
        if not self.floating.climb(state, a, b, work_limit):
            return False
        self.stuck, self.on_y, self.climbing = state.value <= self.before, not self.on_y, False
        return True
