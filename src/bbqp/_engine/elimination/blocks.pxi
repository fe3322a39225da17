# Contracting a problem to blocks, as in the genetic renormalisation of Houdayer and Martin (2001).

cdef enum:
    MOST_PARENTS = 32


@cython.final
cdef class BlockGraph:
    """A sparse problem contracted by the agreement of some parents with the current solution.

    Neighbours that are set alike, relative to each other, in all those solutions form a block.
    Flipping blocks whole passes barriers that single flips cannot. Variables are numbered as the
    bits of a stored solution: those of x, then those of y.
    """

    cdef FlipGraph graph          # choosing a vertex flips its block
    cdef uint32_t[::1] signature  # of a variable: in which parents it differs from the state
    cdef int parents              # with none, each variable is a block
    cdef int32_t[::1] block_of, members
    cdef Py_ssize_t split, cursor, reached, visited, gathered

    # The weights between the block that is being gathered and each of the others.
    cdef double[::1] shared
    cdef int64_t edges_end

    def __init__(self, Matrix matrix):
        cdef Py_ssize_t size = matrix.words * WORD, coupled = count_coupled(matrix)
        cdef Py_ssize_t entries = 2 * matrix.x.columns.shape[0] + 1
        self.split = matrix.x.words * WORD
        self.signature, self.block_of = np.empty(size, np.uint32), np.empty(size, np.int32)
        self.members, self.shared = np.empty(coupled + 1, np.int32), np.zeros(coupled + 1)
        self.graph = FlipGraph(
            np.zeros(coupled + 1, np.int64), np.empty(entries, np.int32), np.empty(entries),
            aligned_doubles(words_for(coupled) * WORD),
        )
        self.graph.size = 0

    cdef void begin(self, SearchState state) noexcept nogil:
        """Add the parents next. The state must then stay as it is until `expand`."""
        state.refresh(state.x, state.y)
        state.refresh(state.y, state.x)
        memset(&self.signature[0], 0, self.signature.shape[0] * sizeof(uint32_t))
        memset(&self.block_of[0], -1, self.block_of.shape[0] * sizeof(int32_t))
        self.parents = self.cursor = self.reached = self.visited = self.gathered = 0
        self.graph.size = self.edges_end = 0

    cdef void add_parent(self, SearchState state, const uint64_t *parent) noexcept nogil:
        cdef Py_ssize_t word, x_words = state.x.words
        cdef uint32_t *signature = &self.signature[0]
        cdef uint32_t mark = <uint32_t>1 << self.parents
        cdef uint64_t bits
        for word in range(state.matrix.words):
            bits = state.x.on[word] if word < x_words else state.y.on[word - x_words]
            bits = (bits ^ parent[word]) & state.matrix.coupled_word(word)
            state.work += 2 + count_bits(bits)
            while bits:
                signature[word * WORD + lowest_bit(bits)] |= mark
                bits &= bits - 1
        self.parents += 1

    cdef bint advance(self, SearchState state, int64_t work_limit) noexcept nogil:
        """Go on finding the blocks, and then their graph. Return whether that is finished."""
        cdef Py_ssize_t variable
        while state.work < work_limit:
            if self.visited < self.reached:
                variable = self.members[self.visited]
                self.visited += 1
                if variable < self.split:
                    state.work += self.spread(state.x.rows, variable, 0, self.split)
                else:
                    state.work += self.spread(state.y.rows, variable, self.split, 0)
            elif self.cursor < self.block_of.shape[0]:
                state.work += self.start_block(state.matrix)
            elif self.gathered < self.reached:
                variable = self.members[self.gathered]
                if variable < self.split:
                    state.work += self.gather(state.x, state.y, variable, 0, self.split)
                else:
                    state.work += self.gather(state.y, state.x, variable, self.split, 0)
            else:
                return True
        return False

    cdef inline int64_t start_block(self, Matrix matrix) noexcept nogil:
        """At the next variable of this word that has an entry and no block."""
        cdef Py_ssize_t variable, word = self.cursor // WORD
        cdef uint64_t rest = matrix.coupled_word(word) >> self.cursor % WORD
        while rest:
            variable = self.cursor + lowest_bit(rest)
            if self.block_of[variable] < 0:
                self.block_of[variable], self.members[self.reached] = self.graph.size, variable
                self.graph.gains[self.graph.size] = 0
                self.graph.size += 1
                self.reached += 1
                self.cursor = variable
                return 20
            rest &= rest - 1
        self.cursor = (word + 1) * WORD
        return 40

    cdef inline int64_t spread(
        self, Rows rows, Py_ssize_t variable, Py_ssize_t a_first, Py_ssize_t b_first
    ) noexcept nogil:
        """Add a variable's like neighbours to its block."""
        if not self.parents:
            return 1
        cdef int64_t entry, first = rows.starts[variable - a_first]
        cdef int64_t end = rows.starts[variable - a_first + 1]
        cdef int32_t other, joins, block = self.block_of[variable]
        cdef Py_ssize_t reached = self.reached
        cdef uint32_t signature = self.signature[variable]
        for entry in range(first, end):  # without a branch, which would often be mispredicted
            other = self.members[reached] = b_first + rows.columns[entry]
            joins = (
                (self.block_of[other] < 0)
                & (self.signature[other] == signature)
                & (rows.weights[entry] != 0)
            )
            self.block_of[other] += joins * (block + 1)
            reached += joins
        self.reached = reached
        return 6 + 3 * (end - first)

    cdef inline int64_t gather(
        self, Side a, Side b, Py_ssize_t variable, Py_ssize_t a_first, Py_ssize_t b_first
    ) noexcept nogil:
        """Add a variable's gain and weights to those of its block."""
        cdef Py_ssize_t index = variable - a_first
        cdef int64_t entry, first = a.rows.starts[index], end = a.rows.starts[index + 1]
        cdef int64_t edges_end = self.edges_end
        cdef int32_t column, other, block = self.block_of[variable]
        cdef double *shared = &self.shared[1]  # a stored zero may lead to no block, which is -1
        cdef double sign = a.sign(index)
        for entry in range(first, end):
            column = a.rows.columns[entry]
            other = self.graph.columns[edges_end] = self.block_of[b_first + column]
            edges_end += shared[other] == 0
            shared[other] += sign * b.sign(column) * a.rows.weights[entry]
        self.edges_end = edges_end
        self.graph.gains[block] += a.gain(index)
        self.gathered += 1
        if self.gathered == self.reached or self.block_of[self.members[self.gathered]] != block:
            self.finish_block(block, shared)
        return 8 + 4 * (end - first)

    cdef void finish_block(self, int32_t block, double *shared) noexcept nogil:
        """Keep one edge to each neighbour, unless its weights have cancelled."""
        cdef int64_t entry, kept = self.graph.starts[block]
        cdef int32_t other
        self.graph.gains[block] += shared[block] / 2  # an inner edge is met from both ends
        shared[block] = 0
        for entry in range(self.graph.starts[block], self.edges_end):
            other = self.graph.columns[kept] = self.graph.columns[entry]
            self.graph.weights[kept] = shared[other]
            kept += shared[other] != 0
            shared[other] = 0
        self.graph.starts[block + 1] = self.edges_end = kept

    cdef void expand(self, SearchState state, const uint64_t *chosen) noexcept nogil:
        """Flip the members of the chosen blocks."""
        cdef Py_ssize_t t
        for t in range(self.reached):
            if bit_at(chosen, self.block_of[self.members[t]]):
                state.toggle_numbered(self.members[t])
        state.work += 2 * self.reached
        state.evaluate()
