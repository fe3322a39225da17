# The strategies of a cooling run, and which of them a problem is likely to suit.

cdef enum:
    LIVELY
    DAMPED
    ANNEALING
    FLOATING_X  # each strategy on y follows its twin on x
    FLOATING_Y
    QUENCH_X    # many tries, for solutions of a few rows
    QUENCH_Y
    SLOW_GIBBS   # for problems with limits
    QUICK_GIBBS  # keeps most of its start, which matters in a sparse one
    STRATEGIES

# The other side settles around a variable whose row is much heavier than the columns, and then it
# no longer flips on its own. With even weights, this squared ratio of norms is that of the sides.
cdef double THIN = 10, VERY_THIN = 64
cdef double MOST_HARM = 0.75  # Cauchy weights still gain from a compact copy at about this
cdef Py_ssize_t HARM_SAMPLES = 1024


cdef struct Strategy:
    Schedule schedule
    double fewest_sweeps  # of a run
    double ripe_sweeps    # from this length on, a few runs beat one longer one; 0 if it never grows
    double sweep_work     # an estimate
    double sweeps, work   # of all runs so far
    double best_value, usual_value


cdef Strategy new_strategy(int strategy, Matrix matrix) noexcept:
    cdef double size = matrix.x.size + matrix.y.size
    cdef double scan = size + (
        matrix.x.columns.shape[0] if matrix.x.sparse else matrix.x.size / 4.0 * matrix.y.size
    )
    cdef Strategy new = Strategy(
        Schedule(LIVELY_BIFURCATION, 1, 0, 1, 0), 120, 0.75 * size, scan / 16, 0, 0, -INFINITY, 0
    )
    if strategy <= DAMPED:  # a small problem has few valleys, and many short runs visit them all
        new.ripe_sweeps = min(0.45 * size, 60 + 0.22 * size) if strategy == LIVELY else 0.07 * size
        new.fewest_sweeps = min(max(0.45 * size, 12), 120)
    if strategy == DAMPED:
        new.schedule.method = DAMPED_BIFURCATION
    elif strategy == ANNEALING:
        new.schedule, new.sweep_work = Schedule(METROPOLIS, 0.7, 0.13, 0, 0), scan / 8
    elif strategy == SLOW_GIBBS:
        new.schedule = Schedule(GIBBS, 0.2, 0.02, 0, 0)
        new.fewest_sweeps, new.ripe_sweeps = 100, 1000
    elif strategy == QUICK_GIBBS:
        new.schedule = Schedule(GIBBS, 0.05, 0.01, 0, 0)
        new.fewest_sweeps, new.ripe_sweeps = 10, 0
    elif strategy >= QUENCH_X:
        new.schedule = Schedule(FLOATING, 1, 0.3, 0, strategy == QUENCH_Y)
        new.fewest_sweeps, new.ripe_sweeps, new.sweep_work = 6, 0, scan
    elif strategy >= FLOATING_X:
        new.schedule = Schedule(FLOATING, 2.2, 0.65, 0, strategy == FLOATING_Y)
        new.fewest_sweeps, new.sweep_work = 30, scan / 2
    if strategy < FLOATING_X and matrix.has_penalties():
        new.sweep_work *= 16  # whole sides flip at every sweep
    return new


cdef list candidates_for(Model model):
    """The strategies that may turn out best, the likeliest first."""
    if not model.limited:
        return free_candidates(model)
    # A run that ignores the limits, and is repaired at its end, can win only if they are loose.
    cdef bint penalties = model.matrix.has_penalties()
    if is_loose(&model.x.domain, penalties) and is_loose(&model.y.domain, penalties):
        return [SLOW_GIBBS, *free_candidates(model)]
    return [SLOW_GIBBS]


cdef inline bint is_loose(const Domain *domain, bint penalties) noexcept:
    return domain.least < domain.most and (penalties or 3 * domain.most >= domain.size)


cdef list free_candidates(Model model):
    cdef Matrix matrix = model.matrix
    cdef bint tall = matrix.x.size > matrix.y.size
    floating = [FLOATING_X + tall, FLOATING_Y - tall]
    if matrix.has_penalties():
        return floating
    if leaning_share(model, 1, False) > 0.9:  # next to no variable wants to be on
        return [*floating, LIVELY]
    cdef double x_ratio = matrix.x.strong_norm / matrix.y.middle_norm
    cdef double y_ratio = matrix.y.strong_norm / matrix.x.middle_norm
    cdef double thinness = max(x_ratio, y_ratio) ** 2
    usual = ANNEALING if matrix.has_gaps else bifurcation_strategy(model)
    heavy = FLOATING_X + (y_ratio > x_ratio)
    if thinness >= VERY_THIN:
        return [heavy, usual]
    return [usual, heavy] if thinness >= THIN and not matrix.has_gaps else [usual]


cdef int bifurcation_strategy(Model model) noexcept:
    return DAMPED if leaning_share(model, 0.35, True) > 0.4 else LIVELY


cdef double leaning_share(Model model, double least, bint either_way) noexcept:
    """The share of the variables whose field is below `-least` norms, or also above `least`."""
    cdef ModelSide side
    cdef Py_ssize_t row, count = 0, leaning = 0
    cdef double field
    for side in (model.x, model.y):
        for row in range(side.rows.size):
            if side.rows.norms[row]:
                field = side.field(row)
                count += 1
                leaning += (fabs(field) if either_way else -field) > least * side.rows.norms[row]
    return leaning / <double>max(count, 1)


cdef double rounding_harm(Matrix matrix) noexcept:
    """The share of the non-zero entries that a compact copy would lose, judged by a sample."""
    cdef uint64_t rng = 0
    cdef Py_ssize_t i, j, _, seen = 0, lost = 0
    cdef double entry
    for _ in range(min(HARM_SAMPLES, matrix.x.size * matrix.y.size // 64)):
        i, j = random_below(&rng, matrix.x.size), random_below(&rng, matrix.y.size)
        entry = fabs(matrix.x.entry(i, j))
        seen += entry > 0
        lost += 0 < 254 * entry < max(matrix.x.largest[i], matrix.y.largest[j])
    return lost / <double>max(seen, 1)


def copies_wanted(Model model):
    """Whether the candidates would use a compact copy, a prefilter of x, and one of y."""
    cdef Matrix matrix = model.matrix
    strategies = [] if matrix.x.sparse else candidates_for(model)
    cdef bint bifurcating = LIVELY in strategies or DAMPED in strategies
    cdef bint gains = matrix.x.itemsize > 1 or matrix.can_be_narrow()
    return (
        bifurcating and gains and rounding_harm(matrix) < MOST_HARM,
        FLOATING_X in strategies and matrix.x.itemsize > 2,
        FLOATING_Y in strategies and matrix.x.itemsize > 2,
    )
