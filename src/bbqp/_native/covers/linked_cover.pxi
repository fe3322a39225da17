# A cover as a set of links, which can be changed and taken back.
#
# A link puts one line in one block. Lines are numbered with the rows first, and each stands for
# `weight` equal lines of the user's table. Every one of the table counts the blocks that cover it,
# and every link counts the ones that only its block covers. A link whose count is 0 is redundant.
#
# No block is ever too large. One that exceeds the limits stands for the grid of tiles into which it
# will be cut, and is charged for all their blocks and links.

cdef enum:
    ZERO_CELL = -1
    MISSING_CELL = -2

ctypedef struct Link:
    int32_t block, line  # the block is -1 while the link is spare
    int32_t next_in_block, previous_in_block, next_of_line, previous_of_line
    int32_t needed_by
    bint listed          # among the redundant ones
    bint protected       # is the last to be pruned

ctypedef struct LinkedBlock:
    int32_t first[2]  # for each side: its first link or -1, their number, and their weight
    int32_t size[2]
    int64_t weight[2]

ctypedef struct CoveredCell:
    int32_t covers
    int32_t links[2]  # the XOR of those blocks' links on each side, which names a single one

ctypedef struct Pair:
    int32_t first, second


cdef void *buffer_of(list owners, Py_ssize_t count, Py_ssize_t size) except NULL:
    """Zeroed memory that lives as long as `owners` does."""
    cdef uint64_t[::1] words = np.zeros(count * size // 8 + 1, np.uint64)
    owners.append(words)
    return &words[0]


@cython.final
cdef class LinkedCover:
    cdef TableLines rows, columns
    cdef const int32_t[::1] places  # of all cells among the entries, or nothing for a sparse table
    cdef int64_t limits[2]
    cdef readonly int64_t block_count, link_count  # in the user's table, once it is cut into tiles
    cdef int64_t work
    cdef list buffers

    cdef Link *links
    cdef LinkedBlock *blocks
    cdef CoveredCell *cells
    cdef int32_t *first_link  # of each line
    cdef int32_t *degrees
    cdef int32_t *spare_links  # both are stacks, so undoing a change restores every number
    cdef int32_t *spare_blocks
    cdef int32_t *redundant   # links that were so at some time since the last pruning
    cdef Pair *uncovered      # the same for ones, as their two lines
    cdef Pair *journal        # the block and line of a removal, or -1 and the link that was added
    cdef Py_ssize_t room, live_links, live_blocks, block_reach
    cdef Py_ssize_t redundant_count, uncovered_count, journal_size

    def __init__(self, TableLines rows, TableLines columns, places, limits, Py_ssize_t room):
        cdef Py_ssize_t k, lines = rows.size + columns.size, entries = rows.starts[rows.size]
        self.rows, self.columns, self.places, self.room = rows, columns, places, room
        self.limits[0], self.limits[1] = limits
        self.buffers = owners = []
        self.links = <Link *>buffer_of(owners, room, sizeof(Link))
        self.blocks = <LinkedBlock *>buffer_of(owners, room, sizeof(LinkedBlock))
        self.cells = <CoveredCell *>buffer_of(owners, entries, sizeof(CoveredCell))
        self.uncovered = <Pair *>buffer_of(owners, entries + 3 * room, sizeof(Pair))
        self.journal = self.uncovered + entries
        self.first_link = <int32_t *>buffer_of(owners, 2 * lines + 3 * room, sizeof(int32_t))
        self.degrees = self.first_link + lines
        self.spare_links = self.degrees + lines
        self.spare_blocks, self.redundant = self.spare_links + room, self.spare_links + 2 * room
        memset(self.first_link, -1, lines * sizeof(int32_t))
        for k in range(room):
            self.spare_links[k] = self.spare_blocks[k] = <int32_t>k

    def members(self):
        """The block and the line of each link."""
        pairs = np.empty(2 * self.live_links, np.int64)
        cdef int64_t[::1] written = pairs
        cdef Py_ssize_t block, side, k = 0
        cdef int32_t link
        for block in range(self.block_reach):
            for side in range(2):
                link = self.blocks[block].first[side]
                while link >= 0:
                    written[k], written[k + 1] = block, self.links[link].line
                    link, k = self.links[link].next_in_block, k + 2
        return pairs

    cdef inline int side_of(self, int32_t line) noexcept nogil:
        return line >= self.rows.size

    cdef inline int64_t weight_of(self, int32_t line) noexcept nogil:
        if line < self.rows.size:
            return self.rows.weights[line]
        return self.columns.weights[line - self.rows.size]

    cdef inline int64_t entry_at(self, int32_t line, int32_t other) noexcept nogil:
        """Where two lines cross: the place of a one among the entries, or a negative number."""
        cdef Py_ssize_t i = min(line, other), j = max(line, other) - self.rows.size
        if self.places.shape[0]:
            return self.places[i * self.columns.size + j]
        cdef int64_t entry = self.rows.place_of(i, j)
        self.work += 25
        if self.rows.indices[entry] != j:
            return ZERO_CELL
        return entry if self.rows.worths[entry] else <int64_t>MISSING_CELL

    cdef inline Py_ssize_t list_crossing(self, int32_t line, const int32_t **found) noexcept nogil:
        """Where a line has no zero, as numbers within the other side. Returns how many."""
        if line < self.rows.size:
            found[0] = &self.rows.indices[self.rows.starts[line]]
            return self.rows.length(line)
        found[0] = &self.columns.indices[self.columns.starts[line - self.rows.size]]
        return self.columns.length(line - self.rows.size)

    cdef inline int64_t tiles(self, int side, int64_t weight) noexcept nogil:
        return weight != 0 if weight <= self.limits[side] else (weight - 1) // self.limits[side] + 1

    cdef inline void charge(self, const LinkedBlock *block, int sign) noexcept nogil:
        cdef int64_t down = self.tiles(0, block.weight[0]), across = self.tiles(1, block.weight[1])
        self.block_count += sign * down * across
        self.link_count += sign * (block.weight[0] * across + block.weight[1] * down)

    cdef inline bint has_room(self) noexcept nogil:
        """For two more links, and for noting the removal of all."""
        return self.live_links + 2 <= self.room and self.journal_size + 2 <= 2 * self.room

    cdef inline int32_t empty_block(self) noexcept nogil:
        """It is taken when it gets its first link, and is spare again when it loses its last."""
        cdef int32_t block = self.spare_blocks[self.live_blocks]
        self.blocks[block].first[0] = self.blocks[block].first[1] = -1
        self.block_reach = max(self.block_reach, block + 1)
        return block

    cdef int32_t add(self, int32_t block, int32_t line) noexcept nogil:
        """Link a line, which must have no zero in the block."""
        cdef int32_t link = self.attach(block, line)
        self.journal[self.journal_size] = Pair(-1, link)
        self.journal_size += 1
        return link

    cdef void remove(self, int32_t link) noexcept nogil:
        self.journal[self.journal_size] = Pair(self.links[link].block, self.links[link].line)
        self.journal_size += 1
        self.detach(link)

    cdef void close(self, bint keep) noexcept nogil:
        """Accept all changes since the last call, or undo them."""
        cdef Py_ssize_t k
        for k in range(0 if keep else self.journal_size, 0, -1):
            self.uncovered_count = 0
            if self.journal[k - 1].first < 0:
                self.detach(self.journal[k - 1].second)
            else:
                self.attach(self.journal[k - 1].first, self.journal[k - 1].second)
        for k in range(self.redundant_count):
            self.links[self.redundant[k]].listed = False
        self.journal_size = self.redundant_count = self.uncovered_count = 0

    cdef int32_t attach(self, int32_t number, int32_t line) noexcept nogil:
        cdef int32_t link = self.spare_links[self.live_links]
        cdef LinkedBlock *block = &self.blocks[number]
        cdef Link *new = &self.links[link]
        cdef int side = self.side_of(line)
        self.live_links += 1
        self.live_blocks += not block.size[0] and not block.size[1]
        new[0] = Link(
            number, line, block.first[side], -1, self.first_link[line], -1, 0, new.listed, False
        )
        if new.next_in_block >= 0:
            self.links[new.next_in_block].previous_in_block = link
        if new.next_of_line >= 0:
            self.links[new.next_of_line].previous_of_line = link
        block.first[side] = self.first_link[line] = link
        self.count_link(link, 1)
        self.count_need(link, 0)
        return link

    cdef void detach(self, int32_t link) noexcept nogil:
        cdef Link *old = &self.links[link]
        cdef LinkedBlock *block = &self.blocks[old.block]
        self.count_link(link, -1)
        if old.next_in_block >= 0:
            self.links[old.next_in_block].previous_in_block = old.previous_in_block
        if old.previous_in_block >= 0:
            self.links[old.previous_in_block].next_in_block = old.next_in_block
        else:
            block.first[self.side_of(old.line)] = old.next_in_block
        if old.next_of_line >= 0:
            self.links[old.next_of_line].previous_of_line = old.previous_of_line
        if old.previous_of_line >= 0:
            self.links[old.previous_of_line].next_of_line = old.next_of_line
        else:
            self.first_link[old.line] = old.next_of_line
        if not block.size[0] and not block.size[1]:
            self.live_blocks -= 1
            self.spare_blocks[self.live_blocks] = old.block
        self.live_links -= 1
        self.spare_links[self.live_links], old.block = link, -1

    cdef inline void count_link(self, int32_t link, int sign) noexcept nogil:
        """Enter a link in all the counts, or take it out of them."""
        cdef int32_t line = self.links[link].line
        cdef LinkedBlock *block = &self.blocks[self.links[link].block]
        cdef int side = self.side_of(line)
        cdef int32_t other = block.first[1 - side]
        cdef int64_t entry
        cdef CoveredCell *cell
        self.charge(block, -1)
        block.size[side] += sign
        block.weight[side] += sign * self.weight_of(line)
        self.charge(block, 1)
        self.degrees[line] += sign
        self.work += 30 + 8 * block.size[1 - side]
        while other >= 0:
            entry = self.entry_at(line, self.links[other].line)
            if entry >= 0:
                cell = &self.cells[entry]
                if cell.covers == 1:
                    self.count_need(cell.links[0], -1)
                    self.count_need(cell.links[1], -1)
                cell.covers += sign
                cell.links[side] ^= link
                cell.links[1 - side] ^= other
                if cell.covers == 1:
                    self.links[cell.links[0]].needed_by += 1
                    self.links[cell.links[1]].needed_by += 1
                elif not cell.covers:
                    self.uncovered[self.uncovered_count] = Pair(line, self.links[other].line)
                    self.uncovered_count += 1
            other = self.links[other].next_in_block

    cdef inline void count_need(self, int32_t link, int change) noexcept nogil:
        self.links[link].needed_by += change
        if not self.links[link].needed_by and not self.links[link].listed:
            self.links[link].listed, self.redundant[self.redundant_count] = True, link
            self.redundant_count += 1
