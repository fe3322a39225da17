# Bounds on the sizes of a better biclique below a node of the exact search.
#
# For each number t of further picks, `room[t]` is the most support that they can leave, and
# `needed[t]` is the least support with which they can beat the incumbent. A t is open while the
# room covers the need. Each method lowers the room or raises the need by an argument that holds for
# every biclique below the node, so a node with no open t can be pruned.

ctypedef struct PickNode:
    Py_ssize_t picked, count  # of picks, and of candidates for more
    Py_ssize_t least_picks    # further ones; this and the next hold for any better biclique below
    Py_ssize_t least_support
    uint64_t *support
    int32_t *candidates       # those that keep most of the support come first
    double *totals            # each neighbour's weight to the picks


@cython.final
cdef class SizeBounds:
    cdef TwoHopSubgraph subgraph
    cdef Py_ssize_t size, most_picks    # of the support, and the greatest open t
    cdef int32_t[::1] members, degrees  # the support, and its edges to the candidates
    cdef int32_t[::1] overlaps          # of the candidates with the support
    cdef int32_t[::1] room, needed
    cdef double heaviest                # what `weigh` found that no better biclique exceeds
    cdef double[::1] reaches            # each peer's positive weight to the support
    cdef double[:, ::1] member_sums         # of each member's weights to the candidates
    cdef int32_t[::1] tallies, spare
    cdef uint64_t[::1] mask
    cdef double[::1] numbers
    cdef int64_t work

    def __init__(self, TwoHopSubgraph subgraph):
        cdef Py_ssize_t size = subgraph.peers.shape[0]  # only the arrays' fronts are touched
        self.subgraph = subgraph
        lists = np.zeros((7, size + WORD), np.int32)
        self.members, self.degrees, self.overlaps, self.room, self.needed = lists[:5]
        self.tallies, self.spare = lists[5:]
        self.reaches, self.numbers = np.zeros((2, size))
        self.member_sums = np.zeros((subgraph.graph.widest, sizeof(TopSums) // sizeof(double)))
        self.mask = aligned_words(words_for(size))

    cdef void list_members(self, PickNode *node) noexcept nogil:
        cdef Py_ssize_t word, size = 0
        for word in range(self.subgraph.words):
            size = list_word(node.support[word], word, &self.members[0], size)
        self.size = size

    cdef void mask_candidates(self, PickNode *node) noexcept nogil:
        cdef Py_ssize_t k
        memset(&self.mask[0], 0, self.subgraph.peer_words * sizeof(uint64_t))
        for k in range(node.count):
            toggle_bit(&self.mask[0], node.candidates[k])

    cdef void rank(self, PickNode *node, const int32_t *needs) noexcept nogil:
        """Sort the candidates by their overlaps. No t of them keep more than the t-th does."""
        cdef int32_t *places = &self.tallies[0]
        cdef Py_ssize_t k, place, span = self.size - node.least_support + 1
        self.most_picks = min(node.count, self.subgraph.most_picks - node.picked)
        if self.most_picks <= 0:
            return
        memset(places, 0, (span + 1) * sizeof(int32_t))
        for k in range(node.count):
            places[self.size - self.overlaps[k] + 1] += 1
            self.spare[k] = node.candidates[k]
        for k in range(span):
            places[k + 1] += places[k]
        for k in range(node.count):
            place = places[self.size - self.overlaps[k]]
            places[self.size - self.overlaps[k]] += 1
            node.candidates[place], self.room[place + 1] = self.spare[k], self.overlaps[k]
        memcpy(&self.overlaps[0], &self.room[1], node.count * sizeof(int32_t))
        for k in range(1, self.most_picks + 1):
            self.needed[k] = max(needs[node.picked + k], <int32_t>node.least_support)
        self.work += span + 6 * node.count

    cdef bint tighten(self, PickNode *node) noexcept nogil:
        """Tell the node what the open t have in common. Return whether there are any."""
        cdef Py_ssize_t t, least = IMPOSSIBLE, most = 0
        for t in range(self.most_picks, 0, -1):
            if self.room[t] >= self.needed[t]:
                node.least_picks, least, most = t, min(least, self.needed[t]), max(most, t)
        self.work += max(self.most_picks, 0)
        if most == 0:
            return False
        node.least_support, self.most_picks = least, most
        while self.overlaps[node.count - 1] < least:
            node.count -= 1
        return True

    cdef void count_degrees(self, PickNode *node) noexcept nogil:
        """Only the members with t edges to the candidates can stay after t picks."""
        cdef Py_ssize_t k, staying = 0, most = self.most_picks
        cdef int32_t *tallies = &self.tallies[0]
        self.list_members(node)
        self.mask_candidates(node)
        biclique_kernels.count_common(
            self.subgraph.of_neighbour(0), self.subgraph.peer_words, &self.members[0], self.size,
            &self.mask[0], &self.degrees[0])
        memset(tallies, 0, (most + 1) * sizeof(int32_t))
        for k in range(self.size):
            tallies[min(self.degrees[k], most)] += 1
        for k in range(most, 0, -1):
            staying += tallies[k]
            self.room[k] = min(self.room[k], <int32_t>staying)
        self.work += self.size * (5 + self.subgraph.peer_words // 2) + 2 * node.count

    cdef void match(self, PickNode *node) noexcept nogil:
        """Pair candidates with members that they miss: a biclique has at most one of each pair."""
        cdef Py_ssize_t k, t, word, unmatched = node.count, words = self.subgraph.words
        cdef uint64_t *single = &self.mask[0]
        cdef uint64_t missed
        for t in range(node.least_picks, self.most_picks + 1):
            if self.room[t] >= max(self.needed[t], self.size - t + 1):
                break
        else:  # not even a perfect matching would take any room away
            return
        memcpy(single, node.support, words * sizeof(uint64_t))
        for k in range(node.count):
            for word in range(words):
                missed = single[word] & ~self.subgraph.of_peer(node.candidates[k])[word]
                if missed:
                    single[word] ^= missed & (~missed + 1)
                    unmatched -= 1
                    break
        for t in range(unmatched + 1, self.most_picks + 1):
            self.room[t] = min(self.room[t], <int32_t>(self.size - t + unmatched))
        self.work += node.count * (4 + words // 2)

    cdef void weigh(self, PickNode *node, double to_beat) noexcept nogil:
        """Raise each need to the fewest members whose weights can win after t picks.

        Those picks add no more than the t heaviest candidates have in all, and to no member more
        than its own t heaviest edges.
        """
        cdef TopSums *member_sums = <TopSums *>&self.member_sums[0, 0]
        cdef double *numbers = &self.numbers[0]
        cdef bint whole = self.subgraph.graph.whole
        cdef Py_ssize_t k, t, count
        self.sum_weights(node, member_sums)
        for k in range(self.size):
            numbers[k] = node.totals[self.members[k]]
        cdef TopSums hoped, held = top_sums_of(numbers, self.size, whole)
        for k in range(node.count):
            numbers[k] = self.reaches[node.candidates[k]]
        cdef TopSums reach = top_sums_of(numbers, node.count, whole)
        self.heaviest = 0
        for t in range(node.least_picks, self.most_picks + 1):
            if self.subgraph.graph.balanced:
                self.room[t] = min(self.room[t], <int32_t>(node.picked + t))
            if not self.demand(t, &held, to_beat - top_sum(&reach, t)):
                continue
            count = 0
            for k in range(self.size):
                numbers[count] = node.totals[self.members[k]] + top_sum(&member_sums[k], t)
                count += self.degrees[k] >= t
            hoped = top_sums_of(numbers, count, whole)
            if self.demand(t, &hoped, to_beat):
                self.heaviest = max(self.heaviest, top_sum(&hoped, self.room[t]))
            self.work += 30 + 6 * self.size

    cdef inline bint demand(self, Py_ssize_t t, const TopSums *members, double goal) noexcept nogil:
        """Let t need enough members to exceed a goal. Return whether it is open."""
        self.needed[t] = <int32_t>fewest_above(members, 1, goal, self.needed[t], self.room[t])
        return self.room[t] >= self.needed[t]

    cdef void sum_weights(self, PickNode *node, TopSums *member_sums) noexcept nogil:
        cdef Py_ssize_t k, word, words, peer, count
        cdef double *numbers = &self.numbers[0]
        cdef const double *weights
        cdef uint64_t bits
        self.mask_candidates(node)
        for k in range(node.count):
            self.reaches[node.candidates[k]] = 0
        for k in range(self.size):
            weights, count = self.subgraph.weights_of(self.members[k]), 0
            words = self.subgraph.peer_words if self.degrees[k] >= node.least_picks else 0
            for word in range(words):
                bits = self.subgraph.of_neighbour(self.members[k])[word] & self.mask[word]
                while bits:
                    peer = word * WORD + lowest_bit(bits)
                    numbers[count] = weights[peer]
                    self.reaches[peer] += max(weights[peer], 0)
                    count += 1
                    bits &= bits - 1
            member_sums[k] = top_sums_of(numbers, count, self.subgraph.graph.whole)
            self.work += 20 + 5 * count

    cdef Py_ssize_t peel(self, PickNode *node) noexcept nogil:
        """Drop the members with too few edges. Return how many."""
        cdef Py_ssize_t k, dropped = 0
        cdef size_t member
        cdef uint64_t weak
        for k in range(self.size):
            member, weak = self.members[k], self.degrees[k] < node.least_picks
            node.support[member // WORD] ^= weak << (member % WORD)
            dropped += weak
        self.work += 2 * self.size
        return dropped

    cdef double bound(self, PickNode *node) noexcept nogil:
        """On the better bicliques below the node."""
        cdef Py_ssize_t t, picks, support
        cdef double most = 0
        for t in range(node.least_picks, self.most_picks + 1):
            picks = node.picked + t
            support = picks if self.subgraph.graph.balanced else self.room[t]
            if self.room[t] >= self.needed[t]:
                most = max(most, self.subgraph.ceiling(picks, support))
        return min(most, self.heaviest) if self.subgraph.graph.weighted else most
