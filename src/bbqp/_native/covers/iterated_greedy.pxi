# Iterated greedy colouring (Culberson and Luo 1996), without the graph. The ones are lined up class
# by class, and each then joins the first new class that it fits. That never takes more classes.

@cython.final
cdef class ClassSide:
    """The lines of one side that are in the class being built, and those that could join it."""

    cdef TableLines lines
    cdef int64_t[::1] joined  # the `serial` of the last class that each line was in
    cdef int64_t[::1] marks   # equal to `mark` for the lines that could
    cdef int64_t mark

    def __init__(self, TableLines lines):
        self.lines = lines
        self.joined, self.marks = np.zeros((2, lines.size), np.int64)

    cdef inline bint could_join(self, Py_ssize_t i) noexcept nogil:
        return self.marks[i] == self.mark

    cdef Py_ssize_t join(
        self, Py_ssize_t i, int64_t serial, ClassSide other, bint first
    ) noexcept nogil:
        cdef int64_t cell
        if self.joined[i] == serial:
            return 0
        self.joined[i] = serial
        for cell in range(self.lines.starts[i], self.lines.starts[i + 1]):
            if first or other.could_join(self.lines.indices[cell]):
                other.marks[self.lines.indices[cell]] = other.mark + 1
        other.mark += 1
        return 2 * self.lines.length(i)


@cython.final
cdef class IteratedGreedy:
    cdef ClassSide rows, columns
    cdef const int64_t[::1] row_of  # each entry
    cdef uint64_t rng
    cdef int64_t work, serial
    cdef readonly object classes    # of the entries after the last round; -1 for a missing cell
    cdef readonly Py_ssize_t count
    cdef int64_t[::1] old, new, queue, place, sizes, sequence
    cdef Py_ssize_t queued, position, new_count
    cdef uint64_t[::1] candidates, candidate_words  # bits by place, and by word of those

    def __init__(self, TableLines rows, TableLines columns, row_of, uint64_t rng):
        self.rows, self.columns = ClassSide(rows), ClassSide(columns)
        self.row_of, self.rng = row_of, rng
        arrays = np.zeros((6, len(row_of) + 1), np.int64)
        self.old, self.new, self.queue, self.place, self.sizes, self.sequence = arrays
        self.classes = arrays[0, :len(row_of)]
        self.candidates = np.zeros(words_for(len(row_of)), np.uint64)
        self.candidate_words = np.zeros(words_for(self.candidates.shape[0]), np.uint64)

    def restart(self, classes, Py_ssize_t count):
        """Go on from other classes, which are numbered from 0 on."""
        self.classes[:], self.count = classes, count
        self.line_up()

    def advance(self, int64_t work):
        cdef int64_t start = self.work
        with nogil:
            while self.work - start < work:
                if self.position == self.queued:
                    self.old[:] = self.new
                    self.count = self.new_count
                    self.line_up()
                elif self.new[self.queue[self.position]] < 0:
                    self.build_class(self.queue[self.position])
                else:
                    self.position += 1
        return self.work - start

    cdef void line_up(self) noexcept nogil:
        """Put the classes in reverse order, in random order, or the large ones first."""
        cdef Py_ssize_t k, other, entries = self.row_of.shape[0], kind = random_below(&self.rng, 4)
        cdef Py_ssize_t front = 0, pivot = random_below(&self.rng, self.count)
        for k in range(self.count):
            other = random_below(&self.rng, k + 1) if kind else k
            self.sizes[k], self.sequence[k] = 0, self.sequence[other]
            self.sequence[other] = self.count - 1 - k
        for k in range(entries):
            if self.old[k] >= 0:
                self.sizes[self.old[k]] += 1
        for k in range(self.count if kind == 1 else 0):
            if self.sizes[self.sequence[k]] > self.sizes[pivot]:
                self.sequence[front], self.sequence[k] = self.sequence[k], self.sequence[front]
                front += 1
        self.queued = self.position = self.new_count = 0
        for k in range(self.count):
            self.queued += self.sizes[self.sequence[k]]
            self.sizes[self.sequence[k]] = self.queued  # now where the class ends
        for k in range(entries):
            self.new[k] = -1
            if self.old[k] >= 0:
                self.sizes[self.old[k]] -= 1
                self.place[k] = self.sizes[self.old[k]]
                self.queue[self.place[k]] = k
        self.work += 50 + 10 * (entries + self.count)

    cdef void build_class(self, int64_t first) noexcept nogil:
        cdef Py_ssize_t word
        cdef int64_t entry
        self.serial += 1
        self.take(first, True)
        self.mark_candidates(self.rows.lines, self.columns.lines, self.rows.lines.indices[first])
        word = next_bit(&self.candidate_words[0], self.candidate_words.shape[0], 0)
        while word >= 0:
            toggle_bit(&self.candidate_words[0], word)
            while self.candidates[word]:
                entry = self.queue[word * WORD + lowest_bit(self.candidates[word])]
                self.candidates[word] &= self.candidates[word] - 1
                self.work += 8
                if self.rows.could_join(self.row_of[entry]) and self.column_fits(entry):
                    self.take(entry, False)
            word = next_bit(&self.candidate_words[0], self.candidate_words.shape[0], word)
        self.new_count += 1
        self.work += 30 + self.candidate_words.shape[0]

    cdef void mark_candidates(
        self, TableLines rows, TableLines columns, Py_ssize_t j
    ) noexcept nogil:
        cdef int64_t cell, entry
        cdef Py_ssize_t i
        for cell in range(columns.starts[j], columns.starts[j + 1]):
            i = columns.indices[cell]
            for entry in range(rows.starts[i], rows.starts[i + 1]):
                if self.column_fits(entry) and self.new[entry] < 0 and rows.worths[entry]:
                    set_bit(&self.candidates[0], self.place[entry])
                    set_bit(&self.candidate_words[0], self.place[entry] // WORD)
            self.work += 10 + 3 * rows.length(i)

    cdef inline bint column_fits(self, int64_t entry) noexcept nogil:
        return self.columns.could_join(self.rows.lines.indices[entry])

    cdef inline void take(self, int64_t entry, bint first) noexcept nogil:
        cdef Py_ssize_t j = self.rows.lines.indices[entry]
        self.new[entry] = self.new_count
        self.work += self.rows.join(self.row_of[entry], self.serial, self.columns, first)
        self.work += self.columns.join(j, self.serial, self.rows, first)


def find_covering_blocks(
    TableLines rows, TableLines columns, const int64_t[:] row_blocks, const int64_t[:] row_members,
    const int64_t[:] column_blocks, const int64_t[:] column_members
):
    """For each one, a block that holds it, and else -1. The members come block by block."""
    holders = np.full(rows.indices.shape[0], -1, np.int64)
    cdef int64_t[::1] found = holders, marks = np.full(columns.size, -1, np.int64)
    cdef Py_ssize_t k, marked = 0
    cdef int64_t entry, block
    with nogil:
        for k in range(row_blocks.shape[0]):
            block = row_blocks[k]
            while marked < column_blocks.shape[0] and column_blocks[marked] <= block:
                marks[column_members[marked]] = column_blocks[marked]
                marked += 1
            for entry in range(rows.starts[row_members[k]], rows.starts[row_members[k] + 1]):
                if marks[rows.indices[entry]] == block and rows.worths[entry] and found[entry] < 0:
                    found[entry] = block
    return holders
