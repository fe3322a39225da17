# Reductions by dominance, which shrink a cover problem and keep its fewest blocks.
#
# A cover is a partition of the ones into classes, each of which spans a block.
# Two ones are *compatible* if the two other corners of their rectangle are not zeros. Ones that
# are pairwise compatible span a block, so this is a clique cover (Ene et al. 2008). The table is
# sparse here, and an "entry" is a place in the lists of its rows.

@cython.final
cdef class DominanceReducer:
    """Lets a one follow another into its class, wherever that is always possible.

    It is, if the follower is compatible with all that the leader is compatible with. A one whose
    neighbours have all followed it is a class of its own, and leads itself.
    """

    cdef TableLines rows, columns
    cdef const int64_t[::1] entry_of  # each place in the lists of the columns
    cdef readonly object leaders
    cdef int64_t[::1] leader   # -1 for a one that is still open, and -2 for a missing cell
    cdef int64_t[::1] settled  # the entries that are no longer open, in that order
    cdef Py_ssize_t settled_count
    cdef const int64_t[::1] turns  # of the rows
    cdef Py_ssize_t turn, place, quiet_turns
    cdef int64_t work

    # The rows within two steps of the present one, as bit sets over its own entries.
    cdef int32_t[::1] local, near
    cdef Py_ssize_t near_count, width
    cdef uint64_t[::1] allowed, wanting, spanned, common

    def __init__(self, TableLines rows, TableLines columns, entry_of, turns, Py_ssize_t room):
        self.rows, self.columns, self.entry_of, self.turns = rows, columns, entry_of, turns
        self.leader = self.leaders = np.asarray(rows.worths, np.int64) - 2
        self.settled = np.zeros(len(entry_of), np.int64)
        self.local, self.near = np.full((2, rows.size), -1, np.int32)
        self.allowed, self.wanting = np.zeros((2, room), np.uint64)
        self.spanned, self.common = np.zeros((2, columns.words), np.uint64)

    def advance(self, int64_t work):
        cdef int64_t start = self.work
        cdef Py_ssize_t i
        with nogil:
            while self.work - start < work and self.quiet_turns < self.turns.shape[0]:
                i = self.turns[self.turn]
                self.work += 4
                if self.place == self.rows.length(i):
                    self.leave_row()
                    continue
                if self.leader[self.rows.starts[i] + self.place] == -1:
                    if not self.near_count:
                        self.survey(i)
                    self.gather_followers(i, self.place)
                self.place += 1
        return self.work - start

    cdef void leave_row(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.near_count):
            self.local[self.near[k]] = -1
        self.near_count = self.place = 0
        self.turn = (self.turn + 1) % self.turns.shape[0]
        self.quiet_turns += 1

    cdef void survey(self, Py_ssize_t i) noexcept nogil:
        cdef Py_ssize_t place, j, k, at, width = words_for(self.rows.length(i))
        cdef int64_t cell
        self.width = width
        for place in range(self.rows.length(i)):
            j = self.rows.indices[self.rows.starts[i] + place]
            for cell in range(self.columns.starts[j], self.columns.starts[j + 1]):
                k = self.columns.indices[cell]
                if self.local[k] < 0:
                    self.local[k], self.near[self.near_count] = <int32_t>self.near_count, <int32_t>k
                    memset(&self.allowed[self.near_count * width], 0, width * sizeof(uint64_t))
                    memset(&self.wanting[self.near_count * width], 0, width * sizeof(uint64_t))
                    self.near_count += 1
                    self.work += 10 + width
                at = self.local[k] * width
                set_bit(&self.allowed[at], place)
                if self.leader[self.entry_of[cell]] == -1:
                    set_bit(&self.wanting[at], place)
            self.work += 6 * self.columns.length(j)

    cdef void gather_followers(self, Py_ssize_t i, Py_ssize_t place) noexcept nogil:
        cdef int64_t entry = self.rows.starts[i] + place, cell
        cdef Py_ssize_t j = self.rows.indices[entry], width = self.width, word, at, other
        cdef uint64_t *spanned = &self.spanned[0]  # the columns of the entry's open neighbours
        cdef uint64_t *common = &self.common[0]    # those that all of their rows allow
        cdef uint64_t any_open, lacking, followers
        cdef bint alone = True
        for word in range(width):
            spanned[word], common[word] = 0, ~<uint64_t>0
        for cell in range(self.columns.starts[j], self.columns.starts[j + 1]):
            at, any_open = self.local[self.columns.indices[cell]] * width, 0
            for word in range(width):
                any_open |= self.wanting[at + word]
                spanned[word] |= self.wanting[at + word]
            for word in range(width if any_open else 0):
                common[word] &= self.allowed[at + word]
        for word in range(width):
            alone &= not spanned[word] & ~common[word]

        for cell in range(self.columns.starts[j], self.columns.starts[j + 1]):
            at, lacking = self.local[self.columns.indices[cell]] * width, 0
            for word in range(width):
                lacking |= spanned[word] & ~self.allowed[at + word]
            for word in range(0 if lacking else width):
                followers = self.wanting[at + word] & common[word]
                while followers:
                    other = word * WORD + lowest_bit(followers)
                    followers &= followers - 1
                    self.follow(self.columns.indices[cell], i, other, entry)
        if alone:
            toggle_bit(&self.wanting[self.local[i] * width], place)
            self.settle(entry, entry)
        self.work += self.columns.length(j) * (6 + 2 * width)

    cdef inline void follow(
        self, Py_ssize_t k, Py_ssize_t i, Py_ssize_t place, int64_t leader
    ) noexcept nogil:
        """Settle the one of row k that is in the same column as a place of row i."""
        cdef int32_t j = self.rows.indices[self.rows.starts[i] + place]
        cdef int64_t entry = self.rows.place_of(k, j)
        self.work += 30
        if entry != leader:
            toggle_bit(&self.wanting[self.local[k] * self.width], place)
            self.settle(entry, leader)

    cdef inline void settle(self, int64_t entry, int64_t leader) noexcept nogil:
        self.leader[entry], self.settled[self.settled_count] = leader, entry
        self.settled_count += 1
        self.quiet_turns = -1  # the present row needs another turn too

    def hand_down(self, int64_t[::1] classes):
        """Give every follower the class of its leader."""
        cdef Py_ssize_t k
        for k in range(self.settled_count - 1, -1, -1):
            classes[self.settled[k]] = classes[self.leader[self.settled[k]]]
