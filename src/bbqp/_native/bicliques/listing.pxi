# Every maximal biclique, each once, by a depth-first search over closed sets.
#
# The tree is that of the branch and bound: a node's i-th child picks its i-th candidate, and may
# add only the ones before it. The other peers are excluded. A candidate that has all of a node's
# support is picked at once. If an excluded peer has all of it, nothing below is maximal, and the
# node is dropped. So every node that stays is a maximal biclique, and no two are the same. This is
# the scheme of Bron and Kerbosch (1973), which Zhang et al. (2014) brought to bicliques as MBEA.
#
# Both sizes prune. A peer that keeps too little of the support is dropped. While a node lacks t
# picks, so is every neighbour with fewer than t edges to the candidates. Only the path to the
# present node is stored, so memory does not depend on how many bicliques have been listed.

ctypedef struct ListingNode:
    Py_ssize_t first, candidates, end  # on the stack of sets; the excluded follow the candidates
    Py_ssize_t word_end                # of the stack of words
    Py_ssize_t picked
    Py_ssize_t next                    # the child to visit


@cython.final
cdef class BicliqueLister:
    cdef PeerSets peers
    cdef BicliqueBatch batch
    cdef Py_ssize_t root, root_end, least_picks, least_support
    cdef Py_ssize_t depth           # the number of open nodes
    cdef int64_t[:, ::1] path       # those nodes
    cdef int32_t[::1] picks
    cdef int64_t[::1] keys
    cdef uint64_t[::1] mask         # a support as a dense set; zero between two nodes
    cdef uint64_t[:, ::1] counters  # for each of its words, 64 counters with a bit in each column
    cdef readonly int64_t steps     # the nodes and roots that have been tried
    cdef int64_t work

    def __init__(self, BicliqueGraph graph, names, bint on_columns, require_memory):
        """The picks are columns or else rows. The result is in the `names` of the vertices."""
        self.root = graph.height if on_columns else 0
        self.root_end = len(names) if on_columns else graph.height
        self.least_picks, self.least_support = graph.least[on_columns], graph.least[not on_columns]
        self.peers = PeerSets(graph, names, self.least_support, require_memory)
        self.batch = BicliqueBatch(graph)
        # The support shrinks from each node to the next.
        self.path = np.zeros((graph.widest + 1, sizeof(ListingNode) // sizeof(int64_t)), np.int64)
        self.picks, self.keys = np.zeros(graph.widest + 1, np.int32), np.zeros(len(names), np.int64)
        self.mask = aligned_words(words_for(graph.widest))
        self.counters = np.zeros((words_for(graph.widest), 32), np.uint64)

    @property
    def finished(self):
        return self.depth == 0 and self.root == self.root_end

    def advance(self, int64_t work, int64_t last_step):
        """Search for about `work`. Return the indices, cuts and values of a `BicliqueBatch`.

        The next call writes over them.
        """
        cdef BicliqueBatch batch = self.batch
        batch.count = batch.work = self.peers.work = self.work = 0
        with nogil:
            while self.work + self.peers.work + batch.work < work and self.steps < last_step:
                if batch.is_full() or (self.depth == 0 and self.root == self.root_end):
                    break
                if self.depth:
                    self.descend()
                else:
                    self.open_root()
        return batch.indices.base, batch.cuts.base[:2 * batch.count + 1], (
            batch.values.base[:batch.count])

    cdef int open_root(self) except -1 nogil:
        self.root += 1
        self.steps += 1
        if self.peers.gather(self.root - 1, self.least_picks):
            self.picks[0] = <int32_t>(self.root - 1)
            self.enter(
                ListingNode(0, self.peers.earlier, self.peers.count, self.peers.word_count, 1, 0),
                self.peers.earlier, self.peers.support)
        return 0

    cdef int descend(self) except -1 nogil:
        """Visit the next child of the deepest open node, or close that node."""
        cdef ListingNode *parent = <ListingNode *>&self.path[self.depth - 1, 0]
        if parent.next >= parent.candidates:
            self.depth -= 1
            return 0
        cdef ListingNode child = parent[0]
        cdef SparseSet pick = self.peers.sets[parent.first + parent.next]
        self.picks[parent.picked] = pick.vertex
        child.candidates, child.picked = parent.next, parent.picked + 1
        parent.next += 1
        self.steps += 1
        return self.enter(child, parent.next, pick)

    cdef int enter(self, ListingNode node, Py_ssize_t excluded, SparseSet support) except -1 nogil:
        """Visit a node that still has its parent's sets, of which the `excluded` start there."""
        cdef SetWord word = self.peers.words[support.first]
        if support.size == 1 and not self.peers.owns_star(
                item_of(self.peers.neighbours[word.place * WORD + lowest_bit(word.bits)])):
            return 0
        if not self.peers.holds_later and self.peers.later_peer_has(support):
            return 0
        if not self.intersect(&node, excluded, support):
            return 0
        if node.picked >= self.least_picks:
            self.batch.add(self.peers, &self.picks[0], node.picked, support)
        cdef Py_ssize_t lacking = max(self.least_picks - node.picked, 1)
        if node.candidates < lacking:
            return 0
        cdef SparseSet core = support
        if lacking > 1:
            core = self.well_joined(&node, support, lacking)
            if core.size < self.least_support:
                return 0
        if support.size - core.size > WORTH_A_TURN * support.size:
            return self.enter(node, node.candidates, core)
        node.next = lacking - 1
        (<ListingNode *>&self.path[self.depth, 0])[0] = node
        self.depth += 1
        return 0

    cdef int intersect(
        self, ListingNode *node, Py_ssize_t excluded, SparseSet support
    ) except -1 nogil:
        """Give a node sets of its own, within its support. Return whether it is maximal."""
        cdef Py_ssize_t k, count = 0, before = node.end - node.first
        cdef Py_ssize_t most_words = min(before * support.length, node.word_end)
        self.peers.reserve(
            node.end + 2 * before + 2, node.word_end + most_words + support.length + 1)
        cdef SparseSet *inherited = self.peers.sets + node.first
        cdef SparseSet *own = self.peers.sets + node.end + node.candidates  # the excluded ones
        cdef SparseSet *unsorted = self.peers.sets + node.end + before + 1
        cdef SetWord *words = self.peers.words
        self.work += 50 + 4 * before + 2 * most_words

        for k in range(support.first, support.first + support.length):
            self.mask[words[k].place] = words[k].bits
        cdef Py_ssize_t kept = biclique_kernels.intersect_sets(
            inherited + excluded, before - excluded, &self.mask[0], <int32_t>self.least_support,
            support.size, words, &node.word_end, own)
        if kept >= 0:
            count = biclique_kernels.intersect_sets(
                inherited, node.candidates, &self.mask[0], <int32_t>self.least_support, IMPOSSIBLE,
                words, &node.word_end, unsorted)
        for k in range(support.first, support.first + support.length):
            self.mask[words[k].place] = 0
        if kept < 0:
            return False

        node.candidates = 0
        for k in range(count):
            if unsorted[k].size == support.size:
                self.picks[node.picked] = unsorted[k].vertex
                node.picked += 1
            else:
                self.keys[node.candidates] = keyed(support.size - unsorted[k].size, k)
                node.candidates += 1
        sort_keys(&self.keys[0], node.candidates)
        for k in range(node.candidates):
            own[k - node.candidates] = unsorted[item_of(self.keys[k])]
        node.first, node.end = own - self.peers.sets - node.candidates, own - self.peers.sets + kept
        return True

    cdef SparseSet well_joined(
        self, ListingNode *node, SparseSet support, Py_ssize_t least
    ) noexcept nogil:
        """The part of the support that has at least so many edges to the candidates.

        A word's 64 counters start that far below a power of two, and those that overflow are in.
        """
        cdef SetWord *words = self.peers.words
        cdef SparseSet candidate, core = SparseSet(node.word_end, 0, 0, support.vertex)
        cdef Py_ssize_t k, w, digit, digits = 0
        cdef uint64_t carry
        cdef uint64_t *counter
        while (<Py_ssize_t>1 << digits) < least:
            digits += 1
        for w in range(support.first, support.first + support.length):
            counter = &self.counters[words[w].place, 0]
            for digit in range(digits):
                counter[digit] = -<uint64_t>(-least >> digit & 1)
            counter[digits] = 0
        for k in range(node.first, node.first + node.candidates):
            candidate = self.peers.sets[k]
            for w in range(candidate.first, candidate.first + candidate.length):
                counter, carry = &self.counters[words[w].place, 0], words[w].bits
                for digit in range(digits):
                    counter[digit], carry = counter[digit] ^ carry, counter[digit] & carry
                counter[digits] |= carry
            self.work += candidate.length * (2 + digits)
        for w in range(support.first, support.first + support.length):
            carry = self.counters[words[w].place, digits]
            words[core.first + core.length] = SetWord(carry, words[w].place)
            core.length += carry != 0
            core.size += count_bits(carry)
        node.word_end += core.length
        return core
