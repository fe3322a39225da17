# The two-hop subgraph of a root for the listing: which of its neighbours each peer has.
#
# The search for the best biclique needs only the earlier peers. The listing needs the later ones
# too, to tell whether a biclique is maximal. A hub has far too many of those for a dense table, so
# the sets here are sparse, and together never have more words than the graph has edges.
#
# A later peer that has all of a support is joined to the rarest vertex in it. In a graph with hubs,
# that vertex has a few edges where the root has thousands of later peers. Those then get no sets,
# and are looked up through that vertex instead.

cdef enum:
    LOOKUP_COST = 16  # of a binary search, in edges that could be scanned instead
    LATER_PEERS_AN_EDGE = 8  # of the root's median neighbour; more are not worth holding


@cython.final
cdef class PeerSets:
    """A stack of sparse sets and a stack of their words. The root's sets lie at the bottom."""

    cdef BicliqueGraph graph
    cdef const int64_t[::1] names
    cdef object require_memory
    cdef SparseSet *sets
    cdef SetWord *words
    cdef Py_ssize_t set_room, word_room
    cdef Py_ssize_t root, least_support
    cdef Py_ssize_t earlier, count, word_count  # the earlier peers come first
    cdef SparseSet support                      # all of the root's neighbours
    cdef int64_t[::1] neighbours                # keyed by name, so supports come out in order
    cdef bint holds_later                       # whether the later peers have sets
    cdef int32_t[::1] members                   # of the support that is being looked up
    cdef int32_t[::1] met, shared               # `shared` is zero between two calls of `gather`
    cdef int64_t work

    def __init__(self, BicliqueGraph graph, names, Py_ssize_t least_support, require_memory):
        self.graph, self.names, self.least_support = graph, names, least_support
        self.require_memory = require_memory
        self.neighbours = np.zeros(graph.widest, np.int64)
        self.members = np.zeros(graph.widest, np.int32)
        self.met, self.shared = np.zeros((2, len(names) + 1), np.int32)

    def __dealloc__(self):
        free(self.sets)
        free(self.words)

    cdef inline int reserve(self, Py_ssize_t sets, Py_ssize_t words) except -1 nogil:
        """The stacks keep what they hold, but they may move."""
        if sets > self.set_room:
            self.sets = <SparseSet *>self.resized(self.sets, 2 * sets * sizeof(SparseSet))
            self.set_room = 2 * sets
        if words > self.word_room:
            self.words = <SetWord *>self.resized(self.words, 2 * words * sizeof(SetWord))
            self.word_room = 2 * words
        return 0

    cdef void *resized(self, void *memory, size_t size) except NULL with gil:
        self.require_memory(size)
        memory = realloc(memory, size)
        if not memory:
            raise MemoryError("graph: the system ran out of memory for the listing")
        return memory

    cdef inline bint owns_star(self, Py_ssize_t neighbour) noexcept nogil:
        """Whether the biclique with this vertex as its only support belongs to the root."""
        return self.graph.ends[self.graph.starts[neighbour + 1] - 1] == self.root

    cdef int gather(self, Py_ssize_t root, Py_ssize_t least_picks) except -1 nogil:
        """Hold the sets of a root's peers. Return whether it may have a biclique to list."""
        cdef Py_ssize_t k, peer, width = self.graph.degree(root)
        self.root = root
        self.work += 20
        if width < self.least_support or self.has_later_twin():
            return False
        cdef Py_ssize_t met = self.meet_peers(), least = max(self.least_support, 2)
        self.earlier = self.count = 0
        for k in range(met):
            peer = self.met[k]
            if self.shared[peer] < least or peer == root:
                self.shared[peer] = 0
            else:
                self.met[self.count] = <int32_t>peer
                self.count += 1
                self.earlier += peer < root
        cdef Py_ssize_t median = self.graph.ends[self.graph.starts[root] + width // 2]
        self.holds_later = (
            self.count - self.earlier <= LATER_PEERS_AN_EDGE * self.graph.degree(median))
        if not self.holds_later:
            self.drop_later()
        if self.earlier + 1 >= least_picks:
            self.lay_out(width)
            self.fill(width)
        for k in range(self.count):
            self.shared[self.met[k]] = 0
        return self.earlier + 1 >= least_picks

    cdef void drop_later(self) noexcept nogil:
        cdef Py_ssize_t k, met = self.count
        self.count = 0
        for k in range(met):
            if self.met[k] > self.root:
                self.shared[self.met[k]] = 0
            else:
                self.met[self.count] = self.met[k]
                self.count += 1

    cdef bint later_peer_has(self, SparseSet support) noexcept nogil:
        """Whether some later peer is joined to all of a support."""
        cdef int32_t *members = &self.members[0]
        cdef Py_ssize_t k, edge, peer, member, rarest = 0, second = 0, count = 0
        cdef SetWord word
        for k in range(support.first, support.first + support.length):
            word = self.words[k]
            while word.bits:
                member = item_of(self.neighbours[word.place * WORD + lowest_bit(word.bits)])
                word.bits &= word.bits - 1
                rarest, second = max(rarest, member), max(second, min(rarest, member))
                members[count] = <int32_t>member
                count += 1
        self.work += LOOKUP_COST + 2 * count
        for edge in range(
            edge_towards(self.graph, rarest, self.root) + 1, self.graph.starts[rarest + 1]
        ):
            peer, k = self.graph.ends[edge], 0
            if self.graph.degree(peer) < count:
                break
            if count > 1 and not self.joins(peer, second):  # the likeliest to fail
                continue
            while k < count and self.joins(peer, members[k]):
                k += 1
            if k == count:
                return True
        return False

    cdef bint has_later_twin(self) noexcept nogil:
        """Such a peer is in all of the root's bicliques, which therefore belong to it."""
        cdef const int32_t *ends = &self.graph.ends[0]
        cdef const int32_t *own = ends + self.graph.starts[self.root]
        cdef Py_ssize_t edge, width = self.graph.degree(self.root), rarest = own[width - 1]
        cdef Py_ssize_t first = edge_towards(self.graph, rarest, self.root) + 1
        for edge in range(first, self.graph.starts[rarest + 1]):
            if self.graph.degree(ends[edge]) < width:
                break
            if not memcmp(own, ends + self.graph.starts[ends[edge]], width * sizeof(int32_t)):
                return True
            self.work += 10
        return False

    cdef Py_ssize_t meet_peers(self) noexcept nogil:
        """List the peers, and count the neighbours that each shares with the root.

        Most peers in a sparse graph share only one. They matter only if the root owns the star of
        that neighbour, so such a neighbour counts twice and every peer must reach two. Then no peer
        that matters is met through one other neighbour alone, and a hub's list need not be read.
        """
        cdef const int32_t *ends = &self.graph.ends[0]
        cdef int32_t *met = &self.met[0]
        cdef int32_t *shared = &self.shared[0]
        cdef Py_ssize_t k, edge, neighbour, count = 0, first = self.graph.starts[self.root]
        cdef int32_t worth
        for k in range(self.graph.starts[self.root + 1] - 1, first - 1, -1):
            neighbour = ends[k]
            worth = 1 + (self.least_support == 1 and self.owns_star(neighbour))
            if k == first and worth == 1 and self.is_hub(neighbour, count):
                for edge in range(count):
                    shared[met[edge]] += self.joins(met[edge], neighbour)
                break
            for edge in range(self.graph.starts[neighbour], self.graph.starts[neighbour + 1]):
                met[count] = ends[edge]
                count += shared[ends[edge]] == 0
                shared[ends[edge]] += worth
            self.work += 20 + 2 * self.graph.degree(neighbour)
        return count

    cdef inline bint is_hub(self, Py_ssize_t neighbour, Py_ssize_t peers) noexcept nogil:
        """Whether asking so many peers about it costs less than reading its list."""
        return LOOKUP_COST * peers < self.graph.degree(neighbour)

    cdef inline bint joins(self, Py_ssize_t peer, Py_ssize_t neighbour) noexcept nogil:
        self.work += LOOKUP_COST
        return self.graph.ends[edge_towards(self.graph, peer, neighbour)] == neighbour

    cdef int lay_out(self, Py_ssize_t width) except -1 nogil:
        """Give each peer an empty set with enough room. Then `shared` is its place plus one."""
        cdef Py_ssize_t k, place, earlier = 0, later = self.earlier, length = words_for(width)
        cdef int32_t peer
        self.word_count = length
        self.reserve(self.count + 1, 0)
        for k in range(self.count):
            peer = self.met[k]
            place = earlier if peer < self.root else later
            earlier += peer < self.root
            later += peer > self.root
            self.sets[place] = SparseSet(self.word_count, 0, 0, peer)
            self.word_count += min(self.shared[peer], length)
            self.shared[peer] = <int32_t>(place + 1)
        self.reserve(0, self.word_count)
        self.support = SparseSet(0, <int32_t>length, <int32_t>width, <int32_t>self.root)
        for k in range(length):
            self.words[k] = SetWord(lines_in_word(width, k), k)
        return 0

    cdef void fill(self, Py_ssize_t width) noexcept nogil:
        cdef const int32_t *ends = &self.graph.ends[0]
        cdef const int32_t *places = &self.shared[0]
        cdef Py_ssize_t k, bit, neighbour
        for bit in range(width):
            neighbour = ends[self.graph.starts[self.root] + bit]
            self.neighbours[bit] = keyed(self.names[neighbour], neighbour)
        sort_keys(&self.neighbours[0], width)
        for bit in range(width):
            neighbour = item_of(self.neighbours[bit])
            if self.is_hub(neighbour, self.count):
                for k in range(self.count):
                    if self.joins(self.sets[k].vertex, neighbour):
                        append_bit(&self.sets[k], self.words, bit)
                continue
            for k in range(self.graph.starts[neighbour], self.graph.starts[neighbour + 1]):
                if places[ends[k]]:
                    append_bit(&self.sets[places[ends[k]] - 1], self.words, bit)
            self.work += 20 + 3 * self.graph.degree(neighbour)


cdef inline void append_bit(SparseSet *bits, SetWord *words, size_t bit) noexcept nogil:
    """For a bit beyond all that the set has."""
    cdef Py_ssize_t end = bits.first + bits.length, place = bit // WORD
    if bits.length and words[end - 1].place == place:
        words[end - 1].bits |= <uint64_t>1 << bit % WORD
    else:
        words[end] = SetWord(<uint64_t>1 << bit % WORD, place)
        bits.length += 1
    bits.size += 1
