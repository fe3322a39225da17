# A whole search in one call, for a budget so short that nothing needs to happen meanwhile: no
# callback, no other worker and no Ctrl-C. It takes the path that `_search/worker.py` would take.

cdef int64_t ENDLESS = 1LL << 62


@cython.final
cdef class BriefSearch:
    cdef readonly Driver driver, polishing
    cdef readonly list trace  # the time and the engine's value of each improvement

    def __init__(
        self, Model model, uint64_t stream, chain, polishing, QuantizedMatrices copies,
        double steps, double end,
    ):
        """Search for `steps` or until the `perf_counter` time `end`, and polish the best."""
        cdef SearchState state = SearchState(model, stream)
        state.randomise(state.x.size > state.y.size)
        self.trace, self.driver = [], Driver(state, chain[0], chain[1], copies, 1, True)
        self.driver.budget.step_limit = steps
        cdef int64_t limit = <int64_t>min(steps, ENDLESS)
        cdef double begin = perf_counter(), now = begin, seconds = max(end - begin, 1e-6)
        cdef double work = ENDLESS, rate = 1e9  # work a second
        while True:
            if end < INFINITY:
                self.driver.budget.pace((now - begin) / seconds, 1 / (rate * seconds))
                work = rate * max(min(end - now, seconds / 4) / 2, 2e-6)
            rate = self.advance(self.driver, <int64_t>work, limit, &now)
            if self.driver.budget.steps >= limit:
                break
            if now >= end:
                self.driver.wind_up()
                break

        self.driver.best.prepare_polishing()
        self.polishing = Driver(state, polishing[0], polishing[1])
        while not self.polishing.chain.calls_python():
            self.advance(self.polishing, ENDLESS, ENDLESS, &now)

    cdef double advance(self, Driver driver, int64_t work, int64_t limit, double *now) except -1:
        """Return the work done in a second."""
        done, found = driver.advance(work, limit, INFINITY)
        cdef double began = now[0], share
        now[0] = perf_counter()
        for share, value in found:
            self.trace.append((began + share * (now[0] - began), value))
        return done / max(now[0] - began, 1e-7)

    def history(self, double started, double scale, double shift, value):
        """The trace in the user's terms, if they maximise. It ends on the true `value`."""
        cdef double when, found, last = -INFINITY, found_at = 0
        cdef bint whole = isinstance(value, int)
        trace = []
        for when, found in self.trace:
            if found > last:
                last, found_at = found, when - started
                found = scale * found + shift
                trace.append((found_at, round(found) if whole else found))
        trace.pop()
        while trace and trace[len(trace) - 1][1] >= value:
            trace.pop()
        return (*trace, (found_at, value))


def solve_small(Q, c, d, bint spins, plan, uint64_t seed, double started):
    """Check, round, solve and value a small dense problem, as `_solving/short_way.py` has planned.

    Returns x, y, their value, and either an upper bound or the search with its trace. For a problem
    that needs more care it returns None.
    """
    cdef SmallProblem problem = SmallProblem()
    cdef double bound
    if not problem.prepare(Q, c, d, spins, plan.domains):
        return None
    if plan.nodes and (found := solve_tiny(problem.model, plan.nodes)):
        x, y, bound = found
        bound = problem.scale * bound + problem.slack
        bound += problem.shift + ldexp(fabs(bound) + fabs(problem.shift), -50)  # its roundings
        value = problem.value(x, y)
        return None if value is None else (x, y, value, bound, None)
    if plan.chains is None:
        return None

    cdef QuantizedMatrices copies = None
    if plan.quantizing and any(wanted := copies_wanted(problem.model)):
        copies = QuantizedMatrices(problem.model.matrix, *wanted)
        copies.round_rows(1, 0, 1)
        copies.total_rows(0, 2)
    cdef BriefSearch search = BriefSearch(
        problem.model, derive_seed(seed, 0), *plan.chains, copies, plan.steps,
        started + plan.seconds
    )
    if 0 <= problem.scale * search.polishing.best.value < problem.slack:
        return None  # rounding may have hidden that all zeros is better
    x, y = search.polishing.best.solution()
    if (value := problem.value(x, y)) is None:
        return None
    return x, y, value, search, search.history(started, problem.scale, problem.shift, value)
