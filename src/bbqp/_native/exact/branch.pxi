# The tree walk of the exact search, a depth-first branch and bound.
#
# Each level decides a group of rows, and the columns then follow by their best response. A child is
# entered only if its bound reaches the goal. `_proofs/plan.py` derives that bound and builds the
# tables.

@cython.final
cdef class Nodes:
    """Room for some nodes of a tree."""

    cdef int32_t[:, ::1] sums    # the column sums of the options picked so far
    cdef int32_t[::1] gains      # and their linear terms
    cdef uint32_t[::1] children  # the options of the next group that may lead to the goal

    def __init__(self, Py_ssize_t count, Py_ssize_t width):
        self.sums = aligned_zeros(count * width, np.int32).reshape(count, width)
        self.gains = np.zeros(count, np.int32)
        self.children = np.zeros(count, np.uint32)


@cython.final
cdef class SearchTree:
    """The tables of a plan: read-only, and shared by all threads."""

    cdef const int32_t[:, :, ::1] rises  # [group, option, column]
    cdef const int32_t[:, :, ::1] falls  # [group, column, option]: the same, negated
    cdef const int32_t[:, ::1] gains     # [group, option]
    cdef const int32_t[:, ::1] totals    # [group, option]: the gain plus every column's rise
    cdef const int32_t[:, ::1] tours     # [tour, depth]: the group to decide
    cdef const uint32_t[:, ::1] allowed  # [tour, depth]: the options to try
    cdef const int32_t[::1] zeros
    cdef Py_ssize_t height, width

    def __init__(self, rises, gains, tours, allowed):
        self.height, _, self.width = rises.shape
        falls = aligned_zeros(rises.size, np.int32).reshape(self.height, self.width, OPTIONS)
        self.rises, self.falls = rises, np.negative(rises.swapaxes(1, 2), out=falls)
        self.gains, self.totals = gains, gains + rises.sum(axis=2, dtype=np.int32)
        self.tours, self.allowed = tours, allowed
        self.zeros = np.zeros(self.width, np.int32)

    cdef inline void visit(
        self, Nodes nodes, Py_ssize_t node, Py_ssize_t parent, int option,
        Py_ssize_t tour, Py_ssize_t depth, int32_t need,
    ) noexcept nogil:
        """Make `node` the child of `parent` by `option`, or the root at depth 0."""
        cdef const int32_t *sums = &self.zeros[0]
        cdef const int32_t *rise = sums
        cdef int32_t gain = 0
        cdef Py_ssize_t group
        if depth > 0:
            group = self.tours[tour, depth - 1]
            sums, rise = &nodes.sums[parent, 0], &self.rises[group, option, 0]
            gain = nodes.gains[parent] + self.gains[group, option]
        group = self.tours[tour, depth]
        nodes.gains[node] = gain
        nodes.children[node] = self.allowed[tour, depth] & kernels.promising_options(
            &nodes.sums[node, 0], sums, rise, &self.falls[group, 0, 0], &self.totals[group, 0],
            self.width, need - gain,
        )

    def estimate(self, const int32_t[:, ::1] needs, Py_ssize_t sample):
        """Estimate the nodes at each [tour, depth], following at most `sample` of them a level.

        This is Knuth's estimate with a population, known as stochastic enumeration.
        """
        cdef double[:, ::1] counts = np.zeros((self.tours.shape[0], self.height))
        cdef Nodes nodes = Nodes(2 * sample, self.width)
        cdef Py_ssize_t tour, depth, first, size, children, kept, k, parent, skip, passed
        cdef uint64_t rng = 0
        cdef uint32_t mask
        with nogil:
            for tour in range(self.tours.shape[0]):
                self.visit(nodes, 0, 0, 0, tour, 0, needs[tour, 0])
                counts[tour, 0], first, size = 1, 0, 1
                for depth in range(1, self.height):
                    children = 0
                    for k in range(first, first + size):
                        children += count_bits(nodes.children[k])
                    if children == 0:
                        break
                    counts[tour, depth] = counts[tour, depth - 1] * children / size
                    kept, parent, passed = min(children, sample), first, 0
                    for k in range(kept):
                        # One child at random from each of `kept` equal stretches.
                        skip = (k * children + random_below(&rng, children)) // kept - passed
                        while skip >= count_bits(nodes.children[parent]):
                            skip -= count_bits(nodes.children[parent])
                            passed += count_bits(nodes.children[parent])
                            parent += 1
                        mask = nodes.children[parent]
                        for _ in range(skip):
                            mask &= mask - 1
                        self.visit(
                            nodes, sample - first + k, parent, lowest_bit(mask),
                            tour, depth, needs[tour, depth],
                        )
                    first, size = sample - first, kept
        return np.asarray(counts)


@cython.final
cdef class TreeWalk:
    """A resumable depth-first walk over one share of a tree.

    All shares walk the levels above `split`; a hash of the path deals out the nodes below.
    """

    cdef SearchTree tree
    cdef Nodes path
    cdef uint8_t[::1] picks   # [group]: the option on the current path
    cdef uint64_t[::1] hashes  # [depth]: of the path so far
    cdef Py_ssize_t tour, depth, split, share, shares
    cdef readonly bint finished
    cdef int64_t visited

    def __init__(self, SearchTree tree, Py_ssize_t split, Py_ssize_t share, Py_ssize_t shares):
        self.tree, self.split, self.share, self.shares = tree, split, share, shares
        self.path = Nodes(tree.height, tree.width)
        self.picks = np.zeros(tree.height, np.uint8)
        self.hashes = np.zeros(tree.height + 1, np.uint64)
        self.tour = self.depth = -1

    def advance(self, const int32_t[:, ::1] needs, int64_t nodes, Py_ssize_t most_leaves):
        """Visit up to `nodes` more nodes. Returns the leaves met, as an option for each group.

        `needs` may rise from one call to the next, but never fall.
        """
        cdef uint8_t[:, ::1] leaves = np.empty((most_leaves, self.tree.height), np.uint8)
        cdef Py_ssize_t found = 0
        cdef int64_t until = self.visited + nodes
        with nogil:
            while found < most_leaves and self.reach_leaf(needs, until):
                memcpy(&leaves[found, 0], &self.picks[0], self.tree.height)
                found += 1
        return np.asarray(leaves)[:found]

    cdef bint reach_leaf(self, const int32_t[:, ::1] needs, int64_t until) noexcept nogil:
        # Locals, so that the threads' walks do not fight over a cache line.
        cdef Py_ssize_t depth = self.depth
        cdef int64_t visited = self.visited
        cdef bint at_leaf = False
        cdef uint32_t mask
        cdef uint64_t hashed
        cdef int option = 0
        while visited < until:
            if depth < 0:
                if self.tour + 1 == self.tree.tours.shape[0]:
                    self.finished = True
                    break
                self.tour += 1
                self.hashes[0] = self.tour
            else:
                mask = self.path.children[depth]
                if mask == 0:
                    depth -= 1
                    continue
                self.path.children[depth] = mask & (mask - 1)
                option = lowest_bit(mask)
                if depth < self.split:
                    hashed = self.hashes[depth] * OPTIONS + option
                    self.hashes[depth + 1] = hashed = random_bits(&hashed)
                    if depth + 1 == self.split and scaled_below(hashed, self.shares) != self.share:
                        continue
                self.picks[self.tree.tours[self.tour, depth]] = option
                if depth + 1 == self.tree.height:
                    at_leaf = True
                    break
            depth += 1
            visited += 1
            self.tree.visit(
                self.path, depth, depth - 1, option, self.tour, depth, needs[self.tour, depth]
            )
        self.depth, self.visited = depth, visited
        return at_leaf
