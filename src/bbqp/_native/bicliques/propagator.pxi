# Constraint propagation at one node of the exact search for bicliques.
#
# A better biclique needs some number of further picks, which rules out the neighbours that have
# fewer edges to the candidates. It also needs some support, which rules out the candidates that
# keep less. Each rule strengthens the other, so they take turns until little changes.

cdef double WORTH_A_TURN = 0.25  # the share of the support that a turn must drop to earn another


@cython.final
cdef class Propagator:
    cdef TwoHopSubgraph subgraph
    cdef SizeBounds bounds
    cdef bint weighted, balanced
    cdef double to_beat
    cdef int32_t[::1] picks  # along the path to the node
    cdef int32_t[::1] needs  # the support that each number of picks needs
    cdef int32_t[::1] best
    cdef Py_ssize_t best_count
    cdef double best_value
    cdef int64_t work

    def __init__(self, TwoHopSubgraph subgraph):
        self.subgraph, self.bounds = subgraph, SizeBounds(subgraph)
        self.weighted, self.balanced = subgraph.graph.weighted, subgraph.graph.balanced
        self.picks, self.needs, self.best = np.zeros((3, subgraph.peers.shape[0] + 1), np.int32)

    cdef void set_to_beat(self, double to_beat) noexcept nogil:
        """Also due whenever the subgraph has changed."""
        cdef Py_ssize_t picks
        self.to_beat = to_beat
        for picks in range(1, self.subgraph.most_picks + 1):
            self.needs[picks] = <int32_t>self.subgraph.support_needed(picks, to_beat)
        self.work += 20 * self.subgraph.most_picks

    cdef bint propagate(self, PickNode *node, int32_t peer, const double *totals) noexcept nogil:
        """Finish a node that has its parent's `totals` and one more pick. Is it worth branching?"""
        cdef Py_ssize_t k, member
        self.count_support(node)
        for k in range(self.bounds.size if self.weighted else 0):
            member = self.bounds.members[k]
            node.totals[member] = totals[member] if totals else 0
        self.pick(node, peer)
        while self.bounds.size >= node.least_support:
            self.filter_candidates(node)
            self.evaluate(node)
            if not self.can_improve(node):
                return False
            if self.bounds.peel(node) <= WORTH_A_TURN * self.bounds.size:
                return True
            self.count_support(node)
        return False

    cdef inline bint can_improve(self, PickNode *node) noexcept nogil:
        """The cheapest tests come first."""
        self.bounds.rank(node, &self.needs[0])
        if not self.bounds.tighten(node):
            return False
        self.bounds.count_degrees(node)
        self.bounds.match(node)
        if self.weighted and self.bounds.tighten(node):
            self.bounds.weigh(node, self.to_beat)
        return self.bounds.tighten(node)

    cdef inline void count_support(self, PickNode *node) noexcept nogil:
        if self.weighted:
            self.bounds.list_members(node)
        else:
            self.bounds.size = count_set(node.support, self.subgraph.words)
        self.work += 30 + 2 * self.subgraph.words

    cdef void pick(self, PickNode *node, int32_t peer) noexcept nogil:
        """Add a peer that has an edge to all of the support."""
        cdef Py_ssize_t k, member
        self.picks[node.picked] = peer
        node.picked += 1
        if self.weighted:
            for k in range(self.bounds.size):
                member = self.bounds.members[k]
                node.totals[member] += self.subgraph.weights_of(member)[peer]
            self.work += 2 * self.bounds.size

    cdef void filter_candidates(self, PickNode *node) noexcept nogil:
        """Drop the candidates that keep too little, and pick those that cost nothing."""
        cdef int32_t *overlaps = &self.bounds.overlaps[0]
        cdef int32_t *candidates = node.candidates
        cdef Py_ssize_t k, kept = 0, least = node.least_support, size = self.bounds.size
        biclique_kernels.count_common(
            self.subgraph.of_peer(0), self.subgraph.words, candidates, node.count, node.support,
            overlaps)
        self.work += node.count * (3 + self.subgraph.words // 2)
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
        for k in range(self.bounds.size):
            if self.subgraph.weights_of(self.bounds.members[k])[peer] < 0:
                return False
        return True

    cdef void evaluate(self, PickNode *node) noexcept nogil:
        """Try the picks with the best part of their support."""
        cdef Py_ssize_t k, picks = node.picked, size = self.bounds.size
        cdef Py_ssize_t least = self.subgraph.least_support, most = size
        if self.balanced:
            least = most = picks = picks if self.weighted else min(picks, size)
        if picks < self.subgraph.least_picks or least > size:
            return
        cdef double value = self.subgraph.ceiling(picks, most)
        if self.weighted and value > self.to_beat:
            for k in range(size):
                self.bounds.numbers[k] = node.totals[self.bounds.members[k]]
            value = best_sum(&self.bounds.numbers[0], size, least, most)
            self.work += 4 * size
        if value > self.to_beat:
            self.best_value, self.best_count = value, picks
            for k in range(picks):
                self.best[k] = self.subgraph.peers[self.picks[k]]
            self.set_to_beat(value)
