# Choosing a subgraph of low width, and the order in which to eliminate it. No weight is read here.
#
# An eliminated vertex leaves a table over its scope: the undecided vertices that it reaches
# directly or through eliminated ones. The first of those to go takes the table over, as its
# parent. A vertex whose scope is too wide is fixed: it stays unchosen.

cdef enum:
    WIDEST = 22
    HUB = 256  # with more edges than this, a vertex is too dear to try again after each neighbour


cdef enum Fate:
    UNDECIDED
    ELIMINATED
    FIXED
    TABULATED


cdef inline int64_t live_entries(int width) noexcept nogil:
    """A table without a scope waits for no parent."""
    return 1 << width if width else 0


cdef inline int64_t pass_work(int width) noexcept nogil:
    return 40 + (<int64_t>2 << width)


@cython.final
cdef class EliminationOrder(GraphJob):
    def __init__(self, FlipGraph graph, visits, int widest, int64_t most_live, narrowest_first):
        cdef Py_ssize_t room = graph.gains.shape[0] + 1
        self.graph, self.visits, self.widest, self.most_live = graph, visits, widest, most_live
        self.waiting, self.found, self.children, self.order = np.empty((4, room), np.int32)
        self.scopes = np.empty(room * widest + 1, np.int32)
        cdef uint8_t[::1] storage = np.empty(room * sizeof(Vertex), np.uint8)
        self.storage, self.vertices = storage, <Vertex *>&storage[0]
        self.begin(narrowest_first)

    cdef void begin(self, bint narrowest_first) noexcept nogil:
        cdef Py_ssize_t v
        for v in range(self.graph.size):
            self.vertices[v] = Vertex(0, self.graph.degree(v), v, -1, -1, 0, UNDECIDED, 0, False, 0)
        self.narrowest_first = narrowest_first
        self.allowed = min(2, self.widest) if narrowest_first else self.widest
        self.cursor = self.waiting_count = self.looks = self.count = self.fixed = 0
        self.scopes_end = self.live = self.peak = self.words = self.table_work = 0

    cdef int64_t step(self) noexcept nogil:
        cdef int32_t v
        if self.count + self.fixed == self.graph.size:
            return 0
        if self.waiting_count:
            self.waiting_count -= 1
            v = self.waiting[self.waiting_count]
            self.vertices[v].waiting = False
            return self.try_out(v)
        if self.cursor == self.graph.size:
            self.cursor, self.allowed = 0, self.allowed + 1
        v = self.visits[self.cursor]
        if self.vertices[v].fate == UNDECIDED and self.allowed > self.widest:
            return self.make_way(v)
        self.cursor += 1
        if self.narrowest_first:
            return self.try_out(v)
        if not self.eliminate(v, self.look(v)):
            self.fix(v)
        return self.work_of(v)

    cdef int64_t work_of(self, int32_t v) noexcept nogil:
        return 40 + 10 * self.graph.degree(v)

    cdef int64_t try_out(self, int32_t v) noexcept nogil:
        cdef Vertex *vertex = &self.vertices[v]
        if vertex.fate != UNDECIDED or vertex.least_width > min(self.allowed, self.widest):
            return 3
        vertex.least_width = self.look(v)
        if self.eliminate(v, vertex.least_width):
            self.wake(vertex.width, vertex.width - 1)
        return self.work_of(v)

    cdef int64_t make_way(self, int32_t v) noexcept nogil:
        """Fix the widest vertex in the scope of one that is too wide, or else that one."""
        cdef Py_ssize_t t, width = self.look(v)
        cdef int32_t widest = v
        if self.eliminate(v, width):
            self.wake(width, width - 1)
            return self.work_of(v)
        self.vertices[v].least_width = width
        for t in range(width):
            if self.vertices[self.found[t]].least_width > self.vertices[widest].least_width:
                widest = self.found[t]
        self.wake(self.look(widest), 0)
        self.fix(widest)
        return self.work_of(v) + self.work_of(widest)

    cdef Py_ssize_t look(self, int32_t v) noexcept nogil:
        """List a vertex's scope in `found`, and its `children`. Return the scope's size."""
        cdef Vertex *vertices = self.vertices
        cdef int32_t *found = &self.found[0]
        cdef const int32_t *scopes = &self.scopes[0]
        cdef Py_ssize_t width = 0, children = 0
        cdef int64_t entry, t
        cdef int32_t u
        cdef uint32_t look = self.looks + 1
        self.looks = vertices[v].seen = look
        for entry in range(self.graph.starts[v], self.graph.starts[v + 1]):
            u = self.graph.columns[entry]
            if vertices[u].fate != ELIMINATED:
                width = note_once(vertices, u, look, found, width)
                continue
            while vertices[u].holder != u:  # halving the path on the way
                vertices[u].holder = vertices[vertices[u].holder].holder
                u = vertices[u].holder
            if vertices[u].seen != look:
                vertices[u].seen, self.children[children] = look, u
                children += 1
                for t in range(vertices[u].scope, vertices[u].scope + vertices[u].width):
                    width = note_once(vertices, scopes[t], look, found, width)
        self.child_count = children
        return width

    cdef bint eliminate(self, int32_t v, Py_ssize_t width) noexcept nogil:
        """Eliminate the vertex that was last looked at, if its table fits."""
        if width > min(self.allowed, self.widest) or self.live + (1 << width) > self.most_live:
            return False
        cdef Vertex *vertex = &self.vertices[v]
        cdef Vertex *child
        cdef Py_ssize_t t
        vertex.fate = ELIMINATED
        self.order[self.count], vertex.scope, vertex.width = v, self.scopes_end, width
        for t in range(width):
            self.scopes[self.scopes_end + t] = self.found[t]
        self.count += 1
        self.scopes_end += width
        self.words += choice_words(width)
        self.table_work += pass_work(width) * (1 + self.child_count)
        self.peak = max(self.peak, self.live + (1 << width))
        self.live += live_entries(width)
        for t in range(self.child_count):
            child = &self.vertices[self.children[t]]
            child.holder, child.sibling, vertex.child = v, vertex.child, self.children[t]
            self.live -= live_entries(child.width)
        return True

    cdef void fix(self, int32_t v) noexcept nogil:
        """Fix the vertex that was last looked at, which halves its children's tables."""
        cdef Vertex *child
        cdef Py_ssize_t t
        cdef int64_t place
        self.vertices[v].fate = FIXED
        self.fixed += 1
        for t in range(self.child_count):
            child = &self.vertices[self.children[t]]
            self.live -= live_entries(child.width) - live_entries(child.width - 1)
            child.width -= 1
            for place in range(child.scope, child.scope + child.width):
                if self.scopes[place] == v:
                    self.scopes[place] = self.scopes[child.scope + child.width]

    cdef void wake(self, Py_ssize_t count, int32_t least_width) noexcept nogil:
        """Each vertex in `found` has lost a neighbour, so it may be narrow enough now."""
        cdef Py_ssize_t t
        cdef Vertex *vertex
        for t in range(count):
            vertex = &self.vertices[self.found[t]]
            vertex.least_width = max(vertex.least_width - 1, least_width)
            if (
                vertex.least_width <= min(self.allowed, self.widest)
                and not vertex.waiting
                and self.graph.degree(self.found[t]) <= HUB
            ):
                vertex.waiting, self.waiting[self.waiting_count] = True, self.found[t]
                self.waiting_count += 1


cdef inline Py_ssize_t note_once(
    Vertex *vertices, int32_t v, uint32_t look, int32_t *found, Py_ssize_t count
) noexcept nogil:
    found[count] = v  # without a branch, which would often be mispredicted
    count += (vertices[v].seen != look) & (vertices[v].fate == UNDECIDED)
    vertices[v].seen = look
    return count
