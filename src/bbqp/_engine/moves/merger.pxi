# Merging the current solution with another, so that it is no worse than either.
#
# The variables on which the two differ fall into connected pieces. No entry joins two pieces, so
# each can be taken or left on its own gain. This is known as partition crossover.

@cython.final
cdef class Merger:
    """Where two solutions differ, the connected pieces can each be taken or left on their own.

    In a dense problem there is one piece. Variables are numbered as the bits of a stored solution.
    """

    cdef const uint64_t *other
    cdef bint inverted  # a cut's two sides can be named either way, so the inverse is tried too
    cdef bint finished
    cdef uint64_t[::1] differing
    cdef uint64_t[::1] unseen  # those that no piece has reached yet
    cdef int64_t[::1] piece
    cdef Py_ssize_t word, visited, length
    cdef double gain

    def __init__(self, Model model):
        cdef Matrix matrix = model.matrix
        if model.has_pieces:
            self.differing, self.unseen = np.zeros((2, matrix.words), np.uint64)
            self.piece = np.empty(matrix.x.size + matrix.y.size + 1, np.int64)

    cdef void begin(self, SearchState state, const uint64_t *other, double value) noexcept nogil:
        """`other`, whose value is given, must stay in place until the merge is finished."""
        self.other, self.inverted = other, False
        self.finished = not state.model.has_pieces
        if not self.finished:
            self.compare(state)
        elif value > state.value:
            state.restore(other, value)

    cdef void compare(self, SearchState state) noexcept nogil:
        cdef Py_ssize_t word
        cdef uint64_t inversion = ~<uint64_t>0 if self.inverted else 0
        state.refresh(state.x, state.y)
        state.refresh(state.y, state.x)
        state.store(&self.differing[0])
        for word in range(self.differing.shape[0]):
            self.differing[word] ^= self.other[word] ^ inversion
            if self.inverted:
                self.differing[word] &= state.matrix.coupled_word(word)
            self.unseen[word] = self.differing[word]
        self.word = self.visited = self.length = 0

    cdef bint advance(self, SearchState state, int64_t work_limit) noexcept nogil:
        """Go on taking the pieces that gain. Return whether all have been seen."""
        while not self.finished and state.work < work_limit:
            if self.visited < self.length:
                self.grow_piece(state)
            elif self.word < self.unseen.shape[0]:
                if self.unseen[self.word]:
                    self.gain = self.visited = self.length = 0
                    self.reach(self.word * WORD + lowest_bit(self.unseen[self.word]))
                else:
                    self.word += 1
            elif self.inverted:
                self.finished = True
            else:
                self.inverted = True
                self.compare(state)
        return self.finished

    cdef inline void reach(self, Py_ssize_t variable) noexcept nogil:
        toggle_bit(&self.unseen[0], variable)
        self.piece[self.length] = variable
        self.length += 1

    cdef inline void grow_piece(self, SearchState state) noexcept nogil:
        cdef Py_ssize_t t, variable = self.piece[self.visited], split = state.x.words * WORD
        self.visited += 1
        if variable < split:
            self.visit(state, state.x, state.y, variable, split)
        else:
            self.visit(state, state.y, state.x, variable - split, 0)
        if self.visited == self.length and self.gain > 0:
            # No other piece is a neighbour of this one, so their sums need no update meanwhile.
            for t in range(self.length):
                state.toggle_numbered(self.piece[t])
            state.add_value(self.gain)

    cdef inline void visit(
        self, SearchState state, Side a, Side b, Py_ssize_t index, Py_ssize_t b_first
    ) noexcept nogil:
        cdef int64_t entry, column
        cdef double inside = 0
        for entry in range(a.rows.starts[index], a.rows.starts[index + 1]):
            column = a.rows.columns[entry]
            if bit_at(&self.differing[0], b_first + column):
                inside += b.sign(column) * a.rows.weights[entry]
                if bit_at(&self.unseen[0], b_first + column):
                    self.reach(b_first + column)
        # An edge inside the piece is met from both ends, and counted from x's.
        self.gain += a.gain(index) + (a.sign(index) * inside if b_first else 0)
        state.work += 10 + 8 * (a.rows.starts[index + 1] - a.rows.starts[index])
