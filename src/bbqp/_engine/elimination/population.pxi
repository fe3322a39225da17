# What the next population is like, and when it is due.
#
# Populations grow until they fill the budget. They are recombined for as long as that wins. It does
# where solutions differ in separate places, as on plane lattices. Where the differences percolate,
# as on random graphs, one long annealing of the blocks is better. So a population of that kind,
# with half the work, challenges the first one, and any that does not beat the best. A budget that
# is too small for such trials goes by the shape of the graph.

cdef enum:
    SMALLEST_POPULATION = 8
    LARGEST_POPULATION = 2048
    MOST_POPULATION_WORDS = 1 << 21  # so that two generations take 32 MiB at the most

cdef double GROWTH = 4
cdef double WIDE_FRONT = 0.3        # a cubic lattice has about 0.2, and a random graph over 0.5
cdef double LAST_SHARE = 0.6            # of what is left, as one that is cut short is worth little
cdef double HURRIED_SHARE = 0.75    # by which a long run ends, however slow its sweeps turn out


@cython.final
cdef class PopulationPlan:
    cdef SearchState state
    cdef Budget budget
    cdef Py_ssize_t largest
    cdef int64_t began_at, began_step
    cdef bint spreads  # whether the graph spreads as a random one does
    cdef bint begun, challenging, annealing_won
    cdef double due_at, sweep_work
    cdef double run_began, run_ends  # as shares of the budget
    cdef double members, work, steps, value  # of the latest one, but for challengers that lost

    # The plan.
    cdef Py_ssize_t size
    cdef double sweeps        # of each member of the first generation
    cdef int generations      # at the most, after the first
    cdef double block_sweeps  # 0 if it is recombined

    def __init__(self, SearchState state, Budget budget):
        cdef Matrix matrix = state.matrix
        self.state, self.budget = state, budget
        self.largest = max(
            min(MOST_POPULATION_WORDS // matrix.words, LARGEST_POPULATION), MOST_PARENTS
        )
        front, reached = frontier_size(matrix) or (0, 0)
        self.spreads = front > WIDE_FRONT * reached
        # Guesses, until there has been a population.
        self.members, self.steps = SMALLEST_POPULATION, 50 * SMALLEST_POPULATION
        self.sweep_work = 0.8 * count_coupled(matrix) + 0.4 * matrix.x.columns.shape[0]
        self.work = 300 * self.members * self.sweep_work

    cdef bint plan_next(self) noexcept nogil:
        """Return False if it is no time for a population."""
        cdef double room = self.budget.steps_left(self.work / self.steps) / self.steps
        if self.state.work < self.due_at or (self.begun and room < 1):
            return False
        cdef double growth = GROWTH if room > 4 * GROWTH else LAST_SHARE * room
        if not self.begun and room < 30 and self.spreads:
            self.annealing_won = True
            self.plan_annealing(
                LAST_SHARE * self.budget.steps_left(self.sweep_work) * self.sweep_work
            )
        elif not self.begun and room < 3:
            self.due_at = INFINITY
            return False
        elif not self.begun:
            self.plan_recombining(self.members * min(room / 10, 2))
        elif self.challenging:
            self.plan_annealing(self.work / 2)
        elif self.annealing_won:
            self.plan_annealing(self.work * growth)
        else:  # a larger population has longer runs and more generations too
            self.plan_recombining(self.members * pow(growth, 0.75))
        self.began_at, self.began_step = self.state.work, self.budget.steps
        self.run_ends = 1 - (1 - HURRIED_SHARE) * (1 - self.budget.spent())
        return True

    cdef double least_progress(self, double swept) noexcept nogil:
        """How far a population's one long run must have come, from 0 to 1."""
        if not swept:
            self.run_began = self.budget.spent()
        return (self.budget.spent() - self.run_began) / max(self.run_ends - self.run_began, 1e-9)

    cdef void plan_recombining(self, double members) noexcept nogil:
        self.size = <Py_ssize_t>max(min(members, self.largest), SMALLEST_POPULATION)
        self.sweeps, self.block_sweeps = 12 * sqrt(self.size), 0
        self.generations = <int>(2 + 2 * log(self.size))

    cdef void plan_annealing(self, double work) noexcept nogil:
        """Many hasty parents agree only on the strongest bonds, which is what a long run needs."""
        cdef double sweeps = work / self.sweep_work
        if sweeps < 800:  # too few to share: the current solution is reheated instead
            self.size, self.sweeps, self.block_sweeps = 1, max(sweeps, 1), 0
        else:
            self.size, self.sweeps = MOST_PARENTS, min(sweeps / 4 / MOST_PARENTS, 40)
            self.block_sweeps = sweeps - self.size * self.sweeps

    cdef void note_born(self) noexcept nogil:
        """The first generation is complete."""
        if not self.begun:
            self.sweep_work = (self.state.work - self.began_at) / (self.size * self.sweeps)

    cdef void credit(self, double value, bint was_best) noexcept nogil:
        cdef int64_t work = self.state.work - self.began_at
        if self.block_sweeps:  # there are fewer blocks than variables
            self.sweep_work = work / (self.size * self.sweeps + self.block_sweeps)
        if self.challenging:
            self.challenging, self.annealing_won = False, value > self.value
            if not self.annealing_won:
                return
        elif self.begun and not was_best:
            self.challenging = not self.annealing_won
            self.due_at = self.state.work + work  # the other components may do better
        elif not self.begun:
            self.begun, self.challenging = True, not self.annealing_won
        self.members, self.work, self.value = self.size, work, value
        self.steps = self.budget.steps - self.began_step + 1
