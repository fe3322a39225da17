# Flips within limits. A flip that would break them takes a partner along: the variable that its
# group has chosen, or one that gives way or fills the gap.

cdef enum:
    EXCHANGES = 16  # variables that a pass tries to turn on, and as many to turn off


cdef bint needs_partner(Side a, Py_ssize_t index) noexcept nogil:
    cdef Py_ssize_t count = count_set(&a.on[0], a.words) + <Py_ssize_t>a.sign(index)
    return not a.responder.domain.least <= count <= a.responder.domain.most


cdef Py_ssize_t random_partner(Side a, Py_ssize_t index, uint64_t *rng) noexcept nogil:
    """A variable that is set the other way, and is in the same group if there are any; or -1."""
    cdef Py_ssize_t groups = a.responder.domain.groups, other = random_below(rng, a.size), _
    if groups:
        other += index % groups - other % groups
    elif not a.is_on(index):  # those that are on may be few
        other = next_bit(&a.on[0], a.words, other)
        return other if other >= 0 else next_bit(&a.on[0], a.words, 0)
    for _ in range(a.size // max(groups, 1)):
        if a.is_on(other) != a.is_on(index):
            return other
        other = (other + max(groups, 1)) % a.size
    return -1


cdef void mutate_within_limits(SearchState state, Side a, Side b, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t index, partner, _
    for _ in range(count):
        index = random_below(&state.rng, a.size)
        if needs_partner(a, index):
            partner = random_partner(a, index, &state.rng)
            if partner < 0:
                continue
            state.flip(a, b, partner)
        state.flip(a, b, index)
    state.work += count * (20 + 2 * a.words)


@cython.final
cdef class Exchange:
    """FlpX and FlpY under limits: the other side responds to each flip or pair of flips.

    A response costs a selection, so only the variables nearest to changing sides are tried.
    """

    cdef uint64_t[::1] start, near
    cdef Py_ssize_t cursor

    def __init__(self, Model model):
        self.start, self.near = aligned_words(model.matrix.words), aligned_words(model.matrix.words)

    cdef void begin(self, SearchState state, Side a, Side b) noexcept nogil:
        cdef Py_ssize_t index, groups = a.responder.domain.groups
        cdef double *keys = &a.responder.keys[0]
        state.find_response(a, b, 0, NULL)
        memset(&self.near[0], 0, a.words * sizeof(uint64_t))
        self.cursor = 0
        for index in range(a.size):
            # A sparse row counts on its heaviest entry too, whose column may follow it.
            keys[index] = a.sums[index] + (a.rows.highs[index] if a.rows.sparse else 0)
            if groups:
                keys[index] = a.sums[index] - a.responder.scratch[index % groups]
        self.add_nearest(a, False)
        if not groups:
            for index in range(a.size):
                keys[index] = -a.sums[index]
            self.add_nearest(a, True)
        state.work += 6 * a.size

    cdef void add_nearest(self, Side a, bint on) noexcept nogil:
        """Add the variables with the greatest keys among those that are `on`, or are not."""
        cdef Py_ssize_t index, count = 0
        cdef double *keys = &a.responder.keys[0]
        for index in range(a.size):
            keys[count] = keys[index]
            count += a.is_on(index) == on
        cdef Domain nearest = Domain(count, min(count, EXCHANGES), min(count, EXCHANGES), 0)
        cdef Selection selection = a.responder.selection
        responses().choose(&nearest, keys, &selection, &a.responder.spare[0])
        count = 0
        for index in range(a.size):
            if a.is_on(index) == on:
                if bit_at(&a.responder.spare[0], count):
                    set_bit(&self.near[0], index)
                count += 1

    cdef bint climb(self, SearchState state, Side a, Side b, int64_t work_limit) noexcept nogil:
        """Go on with the pass, accepting every improvement. Return whether it is complete."""
        cdef Py_ssize_t index
        while state.work < work_limit:
            index = next_bit(&self.near[0], a.words, self.cursor)
            if index < 0:
                return True
            self.cursor = index + 1
            self.try_out(state, a, b, index)
        return False

    cdef void try_out(self, SearchState state, Side a, Side b, Py_ssize_t index) noexcept nogil:
        cdef double before = state.value
        cdef Py_ssize_t partner
        state.work += 4 * state.matrix.words
        state.refresh(a, b)
        state.store(&self.start[0])
        if needs_partner(a, index):
            partner = self.best_partner(state, a, index)
            if partner < 0:
                return
            state.flip(a, b, partner)
        state.flip(a, b, index)
        state.optimise(b, a)
        if state.value <= before:
            state.restore(&self.start[0], before)

    cdef Py_ssize_t best_partner(self, SearchState state, Side a, Py_ssize_t index) noexcept nogil:
        if a.responder.domain.groups:
            return random_partner(a, index, &state.rng)
        cdef Py_ssize_t best = -1, other = next_bit(&self.near[0], a.words, 0)
        while other >= 0:
            if a.is_on(other) != a.is_on(index) and (best < 0 or a.gain(other) > a.gain(best)):
                best = other
            other = next_bit(&self.near[0], a.words, other + 1)
        return best
