# The two-hop subgraph of one vertex of a sparse graph, as bit sets.
#
# The search for bicliques picks vertices on one side, and their common neighbours are their
# support. Each side is numbered by falling degree, and a biclique belongs to its last pick, the
# root. The other picks are among the root's peers: earlier vertices that share a neighbour with it.
# So each biclique lies in the subgraph of exactly one root. As no peer has a lower degree than the
# root, that subgraph has no more cells than the graph has edges.

@cython.final
cdef class BicliqueGraph:
    """A graph and the sizes that are asked for. The workers share it, and only write `bounds`."""

    cdef const int64_t[::1] starts
    cdef const int32_t[::1] ends      # ascending for each vertex
    cdef const double[::1] weights    # empty if every edge weighs 1
    cdef const double[::1] heaviest   # the greatest weight at each vertex
    cdef double[::1] bounds           # on the bicliques of each root that are still to be searched
    cdef Py_ssize_t height, widest    # the rows come before the columns
    cdef Py_ssize_t least[2]
    cdef bint weighted, whole, balanced
    cdef bint both_sides              # then each side picks only where it is the smaller one

    def __init__(self, lists, bounds, height, sizes, whole, both_sides):
        self.starts, self.ends, self.weights, self.heaviest = lists
        self.bounds, self.height = bounds, height
        self.widest = np.diff(self.starts).max()
        self.least[0], self.least[1], self.balanced = sizes
        self.weighted, self.whole, self.both_sides = self.weights.shape[0] > 0, whole, both_sides

    cdef inline Py_ssize_t degree(self, Py_ssize_t vertex) noexcept nogil:
        return self.starts[vertex + 1] - self.starts[vertex]


@cython.final
cdef class TwoHopSubgraph:
    """The peers of a root that can be in a better biclique, against all of its neighbours."""

    cdef BicliqueGraph graph
    cdef Py_ssize_t root, peer_count, width   # the root is peer 0, and has `width` neighbours
    cdef Py_ssize_t peer_words, words
    cdef Py_ssize_t least_picks, least_support, most_picks
    cdef int32_t[::1] peers
    cdef uint64_t[::1] bits                   # the edges by peer, and then by neighbour
    cdef double[::1] weights                  # by neighbour, and only set where there is an edge
    cdef TopSums heaviest                      # of the neighbours
    cdef int32_t[::1] shared, tallies         # zero between two calls of `gather`
    cdef double[::1] numbers
    cdef int64_t work

    def __init__(self, BicliqueGraph graph):
        self.graph = graph
        self.peers, self.shared = np.zeros((2, graph.bounds.shape[0] + 1), np.int32)
        self.tallies, self.numbers = np.zeros(graph.widest + 2, np.int32), np.zeros(graph.widest)
        self.bits, self.weights = np.zeros(1, np.uint64), np.zeros(1)

    cdef void copy(self, TwoHopSubgraph other):
        self.set_root(other.root)
        self.shape(other.peer_count)
        self.bits, self.weights = other.bits.copy(), other.weights.copy()
        self.peers[:self.peer_count] = other.peers[:self.peer_count]

    cdef inline uint64_t *of_peer(self, Py_ssize_t peer) noexcept nogil:
        return &self.bits[0] + peer * self.words

    cdef inline uint64_t *of_neighbour(self, Py_ssize_t neighbour) noexcept nogil:
        return self.of_peer(self.peer_count) + neighbour * self.peer_words

    cdef inline double *weights_of(self, Py_ssize_t neighbour) noexcept nogil:
        return &self.weights[0] + neighbour * self.peer_count

    cdef inline double ceiling(self, Py_ssize_t picks, Py_ssize_t support) noexcept nogil:
        """No biclique of this shape weighs more."""
        return picks * top_sum(&self.heaviest, support)

    cdef Py_ssize_t support_needed(self, Py_ssize_t picks, double to_beat) noexcept nogil:
        cdef Py_ssize_t least = self.least_support, most = self.width
        if self.graph.balanced:
            least, most = max(least, picks), min(most, picks)
        elif self.graph.both_sides:  # the rows pick the square ones
            least = max(least, picks + (self.root >= self.graph.height))
        if picks < self.least_picks:
            return IMPOSSIBLE
        return fewest_above(&self.heaviest, picks, to_beat, least, most)

    cdef int gather(self, Py_ssize_t root, double to_beat) except -1 nogil:
        """Become the subgraph of a root. Return whether it may hold a better biclique."""
        self.set_root(root)
        cdef Py_ssize_t k, met = self.list_peers(), count = 1
        cdef Py_ssize_t least = self.least_shared(met, to_beat)
        cdef int32_t peer
        self.peers[0] = <int32_t>root
        for k in range(1, met):
            peer = self.peers[k]
            if self.shared[peer] < least:
                self.shared[peer] = 0
            else:
                self.peers[count] = peer
                count += 1
                self.shared[peer] = <int32_t>count
        if least == IMPOSSIBLE:
            return False
        self.shared[root] = 1
        self.shape(count)
        self.fill()
        for k in range(count):
            self.shared[self.peers[k]] = 0
        return True

    cdef void set_root(self, Py_ssize_t root) noexcept nogil:
        cdef Py_ssize_t k, first = self.graph.starts[root]
        cdef bint is_column = root >= self.graph.height
        self.root, self.width = root, self.graph.starts[root + 1] - first
        self.least_picks = self.graph.least[is_column]
        self.least_support = self.graph.least[not is_column]
        if not self.graph.weighted:
            self.heaviest = TopSums(self.width, 1, 1, 0)
            return
        for k in range(self.width):
            self.numbers[k] = self.graph.heaviest[self.graph.ends[first + k]]
        self.heaviest = top_sums_of(&self.numbers[0], self.width, self.graph.whole)

    cdef void shape(self, Py_ssize_t peer_count) noexcept nogil:
        self.peer_count = self.most_picks = peer_count
        self.words, self.peer_words = words_for(self.width), words_for(peer_count)
        if self.graph.both_sides or self.graph.balanced:
            self.most_picks = min(peer_count, self.width)

    cdef Py_ssize_t list_peers(self) noexcept nogil:
        """List the peers from place 1 on, and count what each shares with the root."""
        cdef const int32_t *ends = &self.graph.ends[0]
        cdef const int32_t *onward
        cdef int32_t *peers = &self.peers[0]
        cdef int32_t *shared = &self.shared[0]
        cdef Py_ssize_t edge, count = 1, root = self.root
        cdef int32_t peer
        for edge in range(self.graph.starts[root], self.graph.starts[root + 1]):
            onward = ends + self.graph.starts[ends[edge]]
            while onward[0] < root:  # the root itself ends the list
                peer = onward[0]
                peers[count] = peer
                count += shared[peer] == 0
                shared[peer] += 1
                onward += 1
            self.work += 20 + 2 * (onward - ends - self.graph.starts[ends[edge]])
        return count

    cdef Py_ssize_t least_shared(self, Py_ssize_t met, double to_beat) noexcept nogil:
        """How much a peer must share: k picks need k peers that each share the whole support."""
        cdef int32_t *at_least = &self.tallies[0]
        cdef Py_ssize_t k, needed, least = IMPOSSIBLE, most_shared = 0
        for k in range(1, met):
            at_least[self.shared[self.peers[k]]] += 1
            most_shared = max(most_shared, self.shared[self.peers[k]])
        for k in range(most_shared, 0, -1):
            at_least[k - 1] += at_least[k]
        self.shape(met)
        if self.support_needed(1, to_beat) != IMPOSSIBLE:
            least = self.width
        for k in range(2, self.most_picks + 1):
            if self.ceiling(k, most_shared) > to_beat:
                needed = self.support_needed(k, to_beat)
                if needed <= most_shared and at_least[needed] >= k - 1:
                    least = min(least, needed)
        memset(at_least, 0, (most_shared + 1) * sizeof(int32_t))
        self.work += 50 + 4 * met + 10 * self.most_picks
        return least

    cdef int fill(self) except -1 nogil:
        """Set the edges of the peers, whose places are one less than `shared` says."""
        cdef Py_ssize_t words = self.peer_count * self.words + self.width * self.peer_words
        cdef Py_ssize_t cells = self.peer_count * self.width * self.graph.weighted
        if words > self.bits.shape[0] or cells > self.weights.shape[0]:
            with gil:
                self.bits, self.weights = grown(self.bits, words), grown(self.weights, cells)
        memset(&self.bits[0], 0, words * sizeof(uint64_t))
        cdef const int32_t *ends = &self.graph.ends[0]
        cdef const int32_t *shared = &self.shared[0]
        cdef Py_ssize_t neighbour, place, first, edge, root = self.root
        for neighbour in range(self.width):
            first = edge = self.graph.starts[ends[self.graph.starts[root] + neighbour]]
            while True:
                place = shared[ends[edge]] - 1
                if place >= 0:
                    toggle_bit(self.of_peer(place), neighbour)
                    toggle_bit(self.of_neighbour(neighbour), place)
                    if cells:
                        self.weights_of(neighbour)[place] = self.graph.weights[edge]
                if ends[edge] == root:
                    break
                edge += 1
            self.work += 10 + 4 * (edge - first)
        self.work += words
        return 0


cdef object grown(array, Py_ssize_t size):
    """Room for `size` entries. What the array held may be lost."""
    return array if size <= len(array) else np.empty(size + size // 2, np.asarray(array).dtype)
