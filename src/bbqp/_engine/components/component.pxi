# What the driver and the components agree on.

cdef enum Outcome:
    PAUSED    # in the middle of a step
    SWEPT     # at the end of a step, in the middle of a long component
    FINISHED


@cython.final
cdef class Workspace:
    """What the components of one worker share."""

    cdef SearchState state
    cdef Incumbent best
    cdef Budget budget
    cdef QuantizedMatrices copies  # None where they would not pay
    cdef dict helpers

    def __init__(self, SearchState state, Incumbent best, Budget budget, QuantizedMatrices copies):
        self.state, self.best, self.budget, self.copies = state, best, budget, copies
        self.helpers = {}

    cdef object shared(self, kind):
        """The worker's one `kind(model)`, made when a component first asks for it."""
        if kind not in self.helpers:
            self.helpers[kind] = kind(self.state.model)
        return self.helpers[kind]


cdef class Component:
    """One worker's copy of a component. It acts on side `a`, and `b` is the other."""

    improves = True     # whether it can be a search's hill climber
    climbs = False      # whether it is useless right after its failure
    idempotent = False  # whether it is useless right after itself
    cools = False       # whether rounded copies of the matrix make it faster

    cdef SearchState state
    cdef Side a, b

    def __init__(self, Workspace workspace, bint on_y, Py_ssize_t size):
        self.state = workspace.state
        self.a, self.b = workspace.state.sides(on_y)
        self.equip(workspace, size)

    cdef void equip(self, Workspace workspace, Py_ssize_t size):
        """Get what it works with. `size` is the number in a name such as MutX4."""

    cdef void begin(self) noexcept nogil:
        """Start an execution."""

    cdef Outcome advance(self, int64_t work_limit) noexcept nogil:
        """Make a step, and add its cost to `state.work`. A long one pauses at the limit."""
        return FINISHED

    cdef void wind_up(self) noexcept nogil:
        """The time is up in the middle of an execution: leave the best of it in the state."""


COMPONENTS = {}  # name: (kind, whether it acts on y). In a name, <k> stands for a size.


cdef void register(str name, kind):
    """A name that holds {} stands for two components: one for X and one for Y."""
    for side in "XY" if "{}" in name else "X":
        COMPONENTS[name.format(side)] = kind, side == "Y"
