# The optimum of a tiny problem, with next to no set-up.
#
# Over ±1, four times the value is a constant plus the sum over the columns of |Σ s[i] W[i, j]|,
# where W is Q with one more row and one more column for the fields. What the last k rows can add
# to any partial sums is at most their own optimum, so those are found first, for k = 1, 2, ...
# That is the Russian doll search of Verfaillie, Lemaître and Schiex (1996).

cdef enum:
    MOST_LEVELS = 32


@cython.final
cdef class RussianDollSearch:
    cdef Py_ssize_t height, width
    cdef double[::1] memory
    cdef double *rows                   # of W, the heaviest first
    cdef double *sums                   # a line for each depth
    cdef int depth_of[MOST_LEVELS]       # each variable's row, and last that of the fields
    cdef double optima[MOST_LEVELS + 1]  # of the rows from each one on
    cdef double constant, magnitude, best
    cdef uint64_t best_signs            # a bit for each row that is negated
    cdef int64_t nodes_left

    def __init__(self, ModelSide few, ModelSide many):
        cdef Py_ssize_t i, j, m = few.rows.size, n = many.rows.size
        self.height, self.width = m + 1, (n // 4 + 1) * 4
        self.memory = aligned_doubles(2 * self.height * self.width)
        self.rows, self.sums = &self.memory[0], &self.memory[self.height * self.width]
        cdef double *fields = self.sums + m * self.width  # W is built where the sums will be
        cdef double *row
        for j in range(n):
            fields[j] = 2 * many.linear[j]
            self.constant += fields[j]
        for i in range(m):
            row = self.sums + i * self.width
            row[n] = 2 * few.linear[i]
            for j in range(n):
                row[j] = few.rows.entry(i, j)
                row[n] += row[j]
                fields[j] += row[j]
            fields[n] += fabs(row[n])  # so that the fields' column keeps the sign of their row
            self.constant += row[n] - fabs(row[n])
        self.sort_rows()

    cdef void sort_rows(self) noexcept:
        cdef double weights[MOST_LEVELS]
        cdef Py_ssize_t i, k
        for i in range(self.height):
            weights[i] = self.weight_of(self.sums + i * self.width)
            self.magnitude += weights[i]
        for i in range(self.height):
            for k in range(self.height):
                self.depth_of[i] += weights[k] > weights[i] or (weights[k] == weights[i] and k < i)
            memcpy(
                self.rows + self.depth_of[i] * self.width, self.sums + i * self.width,
                self.width * sizeof(double),
            )

    cdef double weight_of(self, const double *row) noexcept nogil:
        cdef double totals[2]
        kernels.both_magnitudes(row, row, self.width, totals)
        return totals[0] / 2

    cdef bint solve(self, int64_t nodes) noexcept nogil:
        cdef Py_ssize_t top, first
        self.nodes_left = nodes
        for top in range(self.height - 1, -1, -1):
            if 0 < top < 2 * self.height // 5:  # next to nothing is pruned so early
                self.optima[top] = INFINITY
                continue
            first, self.best = top * self.width, 0.999 * self.best - 1  # a row more never loses
            memcpy(self.sums + first, self.rows + first, self.width * sizeof(double))
            self.descend(top + 1, 0, self.weight_of(self.rows + first))
            self.optima[top] = self.best
        return self.nodes_left > 0

    cdef void descend(self, Py_ssize_t depth, uint64_t signs, double total) noexcept nogil:
        """The rows above `depth` have their signs, and their sums have this total magnitude."""
        if depth == self.height:
            self.best, self.best_signs = total, signs
            return
        cdef const double *row = self.rows + depth * self.width
        cdef double *below = self.sums + depth * self.width
        cdef const double *above = below - self.width
        cdef double totals[2]
        cdef Py_ssize_t j
        cdef int turn, negated
        self.nodes_left -= 1
        kernels.both_magnitudes(above, row, self.width, totals)
        for turn in range(2):
            negated = turn ^ <int>(totals[1] > totals[0])
            if totals[negated] + self.optima[depth + 1] > self.best and self.nodes_left > 0:
                for j in range(self.width):
                    below[j] = above[j] + (1 - 2 * negated) * row[j]
                self.descend(depth + 1, signs | <uint64_t>negated << depth, totals[negated])

    cdef inline bint is_on(self, Py_ssize_t index) noexcept:
        cdef int fields = self.depth_of[self.height - 1]
        return not (self.best_signs >> self.depth_of[index] ^ self.best_signs >> fields) & 1


cdef void reply(ModelSide side, const int64_t[::1] others, int64_t[::1] own) noexcept:
    """Choose the variables that gain."""
    cdef Py_ssize_t i, j
    cdef double total
    for i in range(side.rows.size):
        total = side.linear[i]
        for j in range(side.rows.width):
            total += side.rows.entry(i, j) if others[j] else 0
        own[i] = total > 0


def solve_tiny(Model model, int64_t nodes):
    """An optimal x and y, and a bound on all values; None if that takes more `nodes`.

    One side must have fewer than 32 variables. The bound allows for the rounding of these sums.
    """
    cdef bint turned = model.x.rows.size > model.y.rows.size
    cdef ModelSide few = model.y if turned else model.x, many = model.x if turned else model.y
    cdef RussianDollSearch search = RussianDollSearch(few, many)
    if not search.solve(nodes):
        return None
    solution = np.empty(few.rows.size, np.int64), np.empty(many.rows.size, np.int64)
    cdef int64_t[::1] chosen = solution[0], replying = solution[1]
    cdef Py_ssize_t index
    for index in range(few.rows.size):
        chosen[index] = search.is_on(index)
    reply(many, chosen, replying)
    reply(few, replying, chosen)  # drops the variables that add nothing
    reply(many, chosen, replying)
    # Each doll's error is that of one total, added to the error of the doll within.
    cdef double roundings = 4 * (search.height + 1) * (search.height + search.width)
    cdef double slack = roundings * ldexp(search.magnitude + fabs(search.constant), -52)
    return solution[turned], solution[not turned], (search.best + search.constant + slack) / 4
