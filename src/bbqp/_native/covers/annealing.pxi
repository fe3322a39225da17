# Simulated annealing over exact covers, for few blocks and few links.
#
# A move either adds links that make others redundant, or removes some and repairs the cover
# greedily, as in ruin and recreate (Schrimpf et al. 2000). Then every redundant link is pruned. A
# link is added only where it covers no zero, and no move ends with a one uncovered, so every state
# is an exact cover.

# The shares of the moves. The others make a block around one line.
cdef double BLOCK_REMOVALS = 0.15, LINK_REMOVALS = 0.25, EXTENSIONS = 0.25, INTERSECTIONS = 0.25
cdef double WHOLE_FILLS = 0.6  # of the fills, which take every line that fits
cdef double PRICE_NOISE = 0.5
cdef Py_ssize_t MOST_CANDIDATES = 48  # blocks of a line that a repair looks at


@cython.final
cdef class CoverAnnealer:
    cdef LinkedCover cover
    cdef uint64_t rng
    cdef int64_t granted  # work, so that a move that takes too much leaves less for the next call
    cdef double block_cost
    cdef int64_t[::1] marks  # equal to `mark` for the lines of the side that was last marked
    cdef int64_t mark

    def __init__(self, LinkedCover cover, uint64_t rng):
        self.cover, self.rng = cover, rng
        self.marks = np.zeros(cover.rows.size + cover.columns.size, np.int64)

    def load(self, const int64_t[::1] blocks, const int64_t[::1] lines):
        """Add whole blocks, given link by link, and prune what they make redundant."""
        cdef Py_ssize_t k
        cdef int32_t block = -1
        with nogil:
            for k in range(blocks.shape[0]):
                if not k or blocks[k] != blocks[k - 1]:
                    block = self.cover.empty_block()
                self.cover.add(block, <int32_t>lines[k])
            self.prune(0)
            self.cover.close(True)
        self.granted = self.cover.work

    def advance(self, int64_t work, double temperature, double block_cost):
        """A move may lose a random share of the temperature. Both are measured in links."""
        cdef double threshold
        self.block_cost = block_cost
        self.granted += work
        with nogil:
            while self.cover.work < self.granted:
                threshold = self.cost() + temperature * random_unit(&self.rng)
                self.cover.close(self.move() and self.cost() <= threshold)
                self.cover.work += 100

    cdef inline double cost(self) noexcept nogil:
        return self.block_cost * self.cover.block_count + self.cover.link_count

    cdef bint move(self) noexcept nogil:
        """Returns False if it could not be completed."""
        cdef int side = random_bits(&self.rng) & 1
        cdef int32_t block = self.random_block(), link = self.random_member(block, side)
        cdef int32_t line = self.cover.links[link].line
        cdef double kind = random_unit(&self.rng)
        if (kind := kind - BLOCK_REMOVALS) < 0:
            self.remove_block(block)
            return self.repair(-1)
        if (kind := kind - LINK_REMOVALS) < 0:
            self.cover.remove(link)
            return self.repair(block)
        if not self.cover.has_room():
            return False
        if kind >= EXTENSIONS + INTERSECTIONS:
            block = self.cover.empty_block()
            self.insert(block, line)
            side = 1 - side
            self.fill(block, side, line, 1)
            if not self.cover.blocks[block].size[side]:
                return False
            line = self.cover.links[self.cover.blocks[block].first[side]].line
        elif kind >= EXTENSIONS:
            block = self.intersection(block, self.random_block_of(line), line)
        self.fill(block, 1 - side, line, self.random_share())
        self.prune(random_bits(&self.rng) & 1)
        return True

    cdef inline double random_share(self) noexcept nogil:
        return min(random_unit(&self.rng) / (1 - WHOLE_FILLS), 1)

    cdef inline void insert(self, int32_t block, int32_t line) noexcept nogil:
        if self.cover.has_room():
            self.cover.links[self.cover.add(block, line)].protected = True

    cdef inline int32_t random_block(self) noexcept nogil:
        cdef int32_t block
        while True:
            block = <int32_t>random_below(&self.rng, self.cover.block_reach)
            self.cover.work += 3
            if self.cover.blocks[block].size[0]:
                return block

    cdef inline int32_t random_member(self, int32_t block, int side) noexcept nogil:
        cdef int32_t link = self.cover.blocks[block].first[side], _
        for _ in range(random_below(&self.rng, self.cover.blocks[block].size[side])):
            link = self.cover.links[link].next_in_block
            self.cover.work += 2
        return link

    cdef inline int32_t random_block_of(self, int32_t line) noexcept nogil:
        cdef int32_t link = self.cover.first_link[line], _
        for _ in range(random_below(&self.rng, self.cover.degrees[line])):
            link = self.cover.links[link].next_of_line
            self.cover.work += 2
        return self.cover.links[link].block

    cdef void remove_block(self, int32_t block) noexcept nogil:
        cdef int side
        for side in range(2):
            while self.cover.blocks[block].first[side] >= 0:
                self.cover.remove(self.cover.blocks[block].first[side])

    cdef void mark_side(self, int32_t block, int side) noexcept nogil:
        cdef int32_t link = self.cover.blocks[block].first[side]
        self.mark += 1
        while link >= 0:
            self.marks[self.cover.links[link].line] = self.mark
            link = self.cover.links[link].next_in_block
            self.cover.work += 2

    cdef int32_t intersection(self, int32_t first, int32_t second, int32_t line) noexcept nogil:
        """A new block with the lines that two others share beside `line`, or a tile of just one."""
        cdef int side = self.cover.side_of(line)
        cdef int32_t block = self.cover.empty_block(), link = self.cover.blocks[second].first[side]
        cdef int64_t free = self.cover.limits[side] - self.cover.weight_of(line)
        cdef double share = self.random_share() if first == second else 1
        self.mark_side(first, side)
        self.marks[line] = 0
        self.insert(block, line)
        while link >= 0:
            line, link = self.cover.links[link].line, self.cover.links[link].next_in_block
            if self.marks[line] == self.mark and random_unit(&self.rng) < share:
                if first != second or self.cover.weight_of(line) <= free:
                    free -= self.cover.weight_of(line)
                    self.insert(block, line)
        return block

    cdef void fill(self, int32_t block, int side, int32_t member, double share) noexcept nogil:
        """Give one side a share of the lines that fit it and relieve another block of a one."""
        cdef const int32_t *crossing
        cdef Py_ssize_t k, count = self.cover.list_crossing(member, &crossing)
        cdef int32_t line
        self.mark_side(block, side)
        self.cover.work += 3 * count
        for k in range(count):
            line = <int32_t>(crossing[k] + side * self.cover.rows.size)
            if self.marks[line] != self.mark and (share == 1 or random_unit(&self.rng) < share):
                if self.fit(block, line, 1) > 0:
                    self.insert(block, line)

    cdef inline int64_t fit(self, int32_t block, int32_t line, int32_t covers) noexcept nogil:
        """The weight of a line's ones in a block that are covered so often, or -1 for a zero."""
        cdef int32_t link = self.cover.blocks[block].first[1 - self.cover.side_of(line)], other
        cdef int64_t total = 0, entry
        while link >= 0:
            other = self.cover.links[link].line
            entry = self.cover.entry_at(line, other)
            self.cover.work += 5
            if entry == ZERO_CELL:
                return -1
            if entry >= 0 and self.cover.cells[entry].covers == covers:
                total += self.cover.weight_of(other)
            link = self.cover.links[link].next_in_block
        return total * self.cover.weight_of(line)

    cdef double cost_of_adding(self, const LinkedBlock *block, int32_t line) noexcept nogil:
        cdef int side = self.cover.side_of(line)
        cdef int64_t weight = self.cover.weight_of(line), own = block.weight[side]
        cdef int64_t more = self.cover.tiles(side, own + weight) - self.cover.tiles(side, own)
        cdef int64_t across = self.cover.tiles(1 - side, block.weight[1 - side])
        return (self.block_cost * more + weight) * across + more * block.weight[1 - side]

    cdef bint repair(self, int32_t barred) noexcept nogil:
        """Cover each uncovered one, in random order, in the way that costs least for each cell."""
        cdef Pair cell
        cdef Py_ssize_t k
        while self.cover.uncovered_count:
            k = random_below(&self.rng, self.cover.uncovered_count)
            cell = self.cover.uncovered[k]
            self.cover.uncovered_count -= 1
            self.cover.uncovered[k] = self.cover.uncovered[self.cover.uncovered_count]
            self.cover.work += 10
            if not self.cover.cells[self.cover.entry_at(cell.first, cell.second)].covers:
                if not self.cover.has_room():
                    return False
                self.cover_cell(cell, barred)
        self.prune(random_bits(&self.rng) & 1)
        return True

    cdef void cover_cell(self, Pair cell, int32_t barred) noexcept nogil:
        """Let one of its lines join a block that has the other. Failing that, open a block."""
        cdef int32_t best_block = -1, best_line = -1, link, block, line
        cdef double least = 1e300, price
        cdef int64_t gain
        cdef Py_ssize_t _, left
        for _ in range(2):
            cell = Pair(cell.second, cell.first)
            line, link, left = cell.first, self.cover.first_link[cell.second], MOST_CANDIDATES
            while link >= 0 and left:
                block = self.cover.links[link].block
                if block != barred and (gain := self.fit(block, line, 0)) > 0:
                    price = self.cost_of_adding(&self.cover.blocks[block], line) / gain
                    price *= 1 + PRICE_NOISE * random_unit(&self.rng)
                    if price < least:
                        least, best_block, best_line = price, block, line
                link, left = self.cover.links[link].next_of_line, left - 1
        if best_block < 0:
            best_block, best_line = self.cover.empty_block(), cell.second
            self.cover.add(best_block, cell.first)
        self.cover.add(best_block, best_line)

    cdef void prune(self, int first_side) noexcept nogil:
        """Remove redundant links at random, but one side's first and the protected ones last."""
        cdef int32_t *listed = self.cover.redundant
        cdef Py_ssize_t k, other, count = self.cover.redundant_count
        cdef int turn, own_turn
        cdef Link *link
        for k in range(1, count):
            other = random_below(&self.rng, k + 1)
            listed[k], listed[other] = listed[other], listed[k]
        for turn in range(4):
            for k in range(count):
                link = &self.cover.links[listed[k]]
                own_turn = 2 * link.protected + (self.cover.side_of(link.line) != first_side)
                if own_turn == turn and link.block >= 0 and not link.needed_by:
                    self.cover.remove(listed[k])
        for k in range(count):
            self.cover.links[listed[k]].listed = self.cover.links[listed[k]].protected = False
        self.cover.redundant_count = 0
        self.cover.work += 15 * count
