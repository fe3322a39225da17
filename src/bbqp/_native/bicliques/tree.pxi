# The branch and bound for bicliques: one worker's roots, and the tree of picks below each.
#
# A node's i-th child picks its i-th candidate and may add only the ones before it. So every set of
# picks is met once, and the pick that keeps least of the support is made first. An idle worker
# steals every second root or child of a busy one.

ctypedef struct Stripe:
    Py_ssize_t next, stride  # the roots or children that are still this worker's to visit


ctypedef struct PickLevel:
    PickNode node
    Stripe children


cdef bint split_stripe(Stripe *own, Stripe *other, Py_ssize_t count) noexcept:
    """Give every second place away, beginning with the next. Return whether there was one."""
    if own.next >= count:
        return False
    other[0] = Stripe(own.next, min(2 * own.stride, count))
    own[0] = Stripe(own.next + own.stride, other.stride)
    return True


@cython.final
cdef class BicliqueTree:
    cdef TwoHopSubgraph subgraph
    cdef Propagator propagator
    cdef const int32_t[::1] queue
    cdef Stripe roots
    cdef double patience       # a root is left open after this many times the work of its subgraph
    cdef double gives_up_at
    cdef Py_ssize_t depth      # of the deepest open node; -1 between roots
    cdef uint64_t[::1] stack   # each level, followed by its node's arrays
    cdef Py_ssize_t level_words
    cdef double root_bound

    def __init__(self, BicliqueGraph graph):
        self.subgraph = TwoHopSubgraph(graph)
        self.propagator = Propagator(self.subgraph)
        self.stack, self.queue = np.zeros(1, np.uint64), np.zeros(0, np.int32)
        self.depth = -1

    def assign(self, queue, Py_ssize_t first, double patience):
        """Give an idle tree `queue[first:]` as its roots."""
        self.queue, self.roots, self.patience = queue, Stripe(first, 1), patience

    @property
    def idle(self):
        return self.depth < 0 and self.roots.next >= self.queue.shape[0]

    @property
    def roots_left(self):
        return len(range(self.roots.next, self.queue.shape[0], self.roots.stride))

    @property
    def bound(self):
        """On all that this tree has searched or is searching. The graph bounds the other roots."""
        return max(self.propagator.to_beat, self.root_bound if self.depth >= 0 else 0)

    @property
    def best_value(self):
        return self.propagator.best_value

    def best_side(self):
        """The picks of the best biclique that this tree has found."""
        return np.array(self.propagator.best[:self.propagator.best_count])

    def advance(self, int64_t work, double to_beat):
        """Search for about `work`, or until the tree is idle. Return the work done."""
        cdef int64_t start = self.work()
        with nogil:
            if to_beat > self.propagator.to_beat:
                self.propagator.to_beat = to_beat
                if self.depth >= 0:
                    self.propagator.set_to_beat(to_beat)
            while self.work() - start < work:
                if self.depth >= 0 and self.work() >= self.gives_up_at:
                    self.depth = -1
                elif self.depth >= 0:
                    self.descend()
                elif self.roots.next < self.queue.shape[0]:
                    self.open_root(self.queue[self.roots.next])
                    self.roots.next += self.roots.stride
                else:
                    break
        return self.work() - start

    def steal_from(self, BicliqueTree other):
        """Let an idle tree take over half of another's highest work. Return whether it did."""
        cdef Py_ssize_t depth
        cdef PickLevel *level
        if split_stripe(&other.roots, &self.roots, other.queue.shape[0]):
            return True
        for depth in range(other.depth + 1 if other.patience == INFINITY else 0):
            level = other.level(depth)
            if level.children.next < level.node.count:
                self.copy_path(other, depth)
                return split_stripe(&level.children, &self.level(depth).children, level.node.count)
        return False

    cdef int copy_path(self, BicliqueTree other, Py_ssize_t depth) except -1:
        self.subgraph.copy(other.subgraph)
        self.prepare(max(self.propagator.to_beat, other.propagator.to_beat))
        memcpy(&self.stack[0], &other.stack[0], (depth + 1) * self.level_words * sizeof(uint64_t))
        memcpy(&self.propagator.picks[0], &other.propagator.picks[0],
               other.level(depth).node.picked * sizeof(int32_t))
        self.depth, self.root_bound, self.gives_up_at = depth, other.root_bound, INFINITY
        for depth in range(self.depth + 1):
            self.node_at(depth)
        return 0

    cdef inline int64_t work(self) noexcept nogil:
        return self.subgraph.work + self.propagator.work + self.propagator.bounds.work

    cdef inline PickLevel *level(self, Py_ssize_t depth) noexcept nogil:
        return <PickLevel *>&self.stack[depth * self.level_words]

    cdef inline PickNode *node_at(self, Py_ssize_t depth) noexcept nogil:
        """A level's node, pointed at its arrays."""
        cdef PickNode *node = &self.level(depth).node
        node.support = <uint64_t *>(self.level(depth) + 1)
        node.totals = <double *>(node.support + self.subgraph.words)
        node.candidates = <int32_t *>(node.totals + self.subgraph.width * self.propagator.weighted)
        return node

    cdef int prepare(self, double to_beat) except -1 nogil:
        """Get ready for a new subgraph."""
        self.level_words = sizeof(PickLevel) // sizeof(uint64_t) + self.subgraph.words + (
            self.subgraph.width * self.propagator.weighted + self.subgraph.peer_count // 2 + 1)
        cdef Py_ssize_t words = self.subgraph.most_picks * self.level_words
        if words > self.stack.shape[0]:
            with gil:
                self.stack = grown(self.stack, words)
        self.propagator.set_to_beat(to_beat)
        return 0

    cdef int open_root(self, Py_ssize_t root) except -1 nogil:
        cdef double *bound = &self.subgraph.graph.bounds[root]
        cdef int64_t start = self.work()
        cdef Py_ssize_t k
        self.subgraph.work += 5
        cdef double to_beat = self.propagator.to_beat
        if bound[0] <= to_beat or not self.subgraph.gather(root, to_beat):
            bound[0] = 0
            return 0
        self.prepare(to_beat)
        cdef PickNode *node = self.node_at(0)
        node.picked, node.count = 0, self.subgraph.peer_count - 1
        node.least_support = self.subgraph.least_support
        memcpy(node.support, self.subgraph.of_peer(0), self.subgraph.words * sizeof(uint64_t))
        for k in range(node.count):
            node.candidates[k] = <int32_t>k + 1
        if self.enter(0, 0, NULL):
            bound[0] = self.root_bound = min(bound[0], self.propagator.bounds.bound(node))
            self.gives_up_at = self.work() + self.patience * (self.work() - start)
        else:
            bound[0] = 0
        return 0

    cdef void descend(self) noexcept nogil:
        """Visit the next child of the deepest open node, or close that node."""
        cdef PickLevel *level = self.level(self.depth)
        cdef PickNode *parent = &level.node
        cdef Py_ssize_t word, place = level.children.next
        if place >= parent.count:
            self.depth -= 1
            if self.depth < 0:
                self.subgraph.graph.bounds[self.subgraph.root] = 0
            return
        level.children.next += level.children.stride
        cdef PickNode *node = self.node_at(self.depth + 1)
        cdef const uint64_t *edges = self.subgraph.of_peer(parent.candidates[place])
        node.picked, node.count, node.least_support = parent.picked, place, parent.least_support
        for word in range(self.subgraph.words):
            node.support[word] = parent.support[word] & edges[word]
        memcpy(node.candidates, parent.candidates, place * sizeof(int32_t))
        self.enter(self.depth + 1, parent.candidates[place], parent.totals)

    cdef bint enter(self, Py_ssize_t depth, int32_t peer, const double *totals) noexcept nogil:
        cdef PickLevel *level = self.level(depth)
        if not self.propagator.propagate(&level.node, peer, totals):
            return False
        self.depth, level.children = depth, Stripe(level.node.least_picks - 1, 1)
        return True
