# One node of the exact search for bicliques: what it is worth, and what below it can be better.
#
# The fewest picks that can still win rule out neighbours, the least support that can rules out
# candidates, and so on in turns.

cdef double WORTH_A_TURN = 0.25  # the share of the support that a turn must drop to earn another


@cython.final
cdef class Narrower:
    cdef Patch patch
    cdef Outlook outlook
    cdef bint weighted, balanced
    cdef double to_beat
    cdef int32_t[::1] picks  # along the path to the node
    cdef int32_t[::1] needs  # the support that each number of picks needs
    cdef int32_t[::1] best
    cdef Py_ssize_t best_count
    cdef double best_value
    cdef int64_t work

    def __init__(self, Patch patch):
        self.patch, self.outlook = patch, Outlook(patch)
        self.weighted, self.balanced = patch.graph.weighted, patch.graph.balanced
        self.picks, self.needs, self.best = np.zeros((3, patch.peers.shape[0] + 1), np.int32)

    cdef void raise_bar(self, double to_beat) noexcept nogil:
        """Also due whenever the patch has changed."""
        cdef Py_ssize_t picks
        self.to_beat = to_beat
        for picks in range(1, self.patch.most_picks + 1):
            self.needs[picks] = <int32_t>self.patch.support_needed(picks, to_beat)
        self.work += 20 * self.patch.most_picks

    cdef bint narrow(self, PickNode *node, int32_t peer, const double *totals) noexcept nogil:
        """Finish a node that has its parent's `totals` and one more pick. Is it worth branching?"""
        cdef Py_ssize_t k, member
        self.survey(node)
        for k in range(self.outlook.size if self.weighted else 0):
            member = self.outlook.members[k]
            node.totals[member] = totals[member] if totals else 0
        self.pick(node, peer)
        while self.outlook.size >= node.least_support:
            self.sift(node)
            self.evaluate(node)
            if not self.has_a_future(node):
                return False
            if self.outlook.peel(node) <= WORTH_A_TURN * self.outlook.size:
                return True
            self.survey(node)
        return False

    cdef inline bint has_a_future(self, PickNode *node) noexcept nogil:
        """The cheapest tests come first."""
        self.outlook.rank(node, &self.needs[0])
        if not self.outlook.tighten(node):
            return False
        self.outlook.count_degrees(node)
        self.outlook.match(node)
        if self.weighted and self.outlook.tighten(node):
            self.outlook.weigh(node, self.to_beat)
        return self.outlook.tighten(node)

    cdef inline void survey(self, PickNode *node) noexcept nogil:
        if self.weighted:
            self.outlook.list_members(node)
        else:
            self.outlook.size = count_set(node.support, self.patch.words)
        self.work += 30 + 2 * self.patch.words

    cdef void pick(self, PickNode *node, int32_t peer) noexcept nogil:
        """Add a peer that has an edge to all of the support."""
        cdef Py_ssize_t k, member
        self.picks[node.picked] = peer
        node.picked += 1
        if self.weighted:
            for k in range(self.outlook.size):
                member = self.outlook.members[k]
                node.totals[member] += self.patch.weights_of(member)[peer]
            self.work += 2 * self.outlook.size

    cdef void sift(self, PickNode *node) noexcept nogil:
        """Drop the candidates that keep too little, and pick those that cost nothing."""
        cdef int32_t *overlaps = &self.outlook.overlaps[0]
        cdef int32_t *candidates = node.candidates
        cdef Py_ssize_t k, kept = 0, least = node.least_support, size = self.outlook.size
        biclique_kernels.count_common(
            self.patch.of_peer(0), self.patch.words, candidates, node.count, node.support, overlaps)
        self.work += node.count * (3 + self.patch.words // 2)
        for k in range(node.count):
            if overlaps[k] == size and self.is_harmless(candidates[k]):
                self.pick(node, candidates[k])
            else:
                candidates[kept], overlaps[kept] = candidates[k], overlaps[k]
                kept += overlaps[kept] >= least
        node.count = kept

    cdef inline bint is_harmless(self, int32_t peer) noexcept nogil:
        cdef Py_ssize_t k
        if not self.weighted:
            return True
        if self.balanced:  # it would take the place of another
            return False
        for k in range(self.outlook.size):
            if self.patch.weights_of(self.outlook.members[k])[peer] < 0:
                return False
        return True

    cdef void evaluate(self, PickNode *node) noexcept nogil:
        """Try the picks with the best part of their support."""
        cdef Py_ssize_t k, picks = node.picked, size = self.outlook.size
        cdef Py_ssize_t least = self.patch.least_support, most = size
        if self.balanced:
            least = most = picks = picks if self.weighted else min(picks, size)
        if picks < self.patch.least_picks or least > size:
            return
        cdef double value = self.patch.ceiling(picks, most)
        if self.weighted and value > self.to_beat:
            for k in range(size):
                self.outlook.numbers[k] = node.totals[self.outlook.members[k]]
            value = best_sum(&self.outlook.numbers[0], size, least, most)
            self.work += 4 * size
        if value > self.to_beat:
            self.best_value, self.best_count = value, picks
            for k in range(picks):
                self.best[k] = self.patch.peers[self.picks[k]]
            self.raise_bar(value)
