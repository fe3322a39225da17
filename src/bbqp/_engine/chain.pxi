# One worker's components, and the Markov chain that chooses among them.

@cython.final
cdef class Chain:
    cdef Workspace workspace
    cdef object parts
    cdef list components  # None for one that Python runs
    cdef void **pointers  # the same, for use without the GIL; NULL for one that is yet to be made
    cdef const double[:, :, ::1] thresholds  # [improved, from, to]: cumulative probabilities
    cdef uint64_t[::1] counts                # [improved, from, to], flat
    cdef readonly Py_ssize_t place           # of the component that is running or comes next

    def __init__(self, Workspace workspace, parts, thresholds, bint lazy):
        """A part is a kind of component or None, whether it acts on y, and its size.

        A `lazy` chain makes each when its turn first comes, as a brief search reaches only a few.
        """
        cdef Py_ssize_t k, count = len(parts)
        self.workspace, self.parts, self.thresholds = workspace, parts, thresholds
        self.components, self.counts = [], aligned_words(2 * count * count)
        self.pointers = <void **>PyMem_Calloc(count, sizeof(void *))
        if self.pointers == NULL:
            raise MemoryError
        for k in range(0 if lazy else count):
            self.make(k)

    cdef void make(self, Py_ssize_t place):
        kind, on_y, size = self.parts[place]
        component = kind and kind(self.workspace, on_y, size)
        self.components.append(component)
        self.pointers[place] = <void *>component

    def __dealloc__(self):
        PyMem_Free(self.pointers)

    cdef inline void *current(self) noexcept nogil:
        return self.pointers[self.place]

    cpdef bint calls_python(self) noexcept nogil:
        """Whether the current component is for Python to run."""
        return self.current() == <void *>None

    cdef inline void draw_next(self, bint improved, uint64_t *rng) noexcept nogil:
        cdef double draw = random_unit(rng)
        cdef Py_ssize_t option, following = 0, count = self.thresholds.shape[2]
        for option in range(count - 1):
            following += draw >= self.thresholds[<int>improved, self.place, option]
        self.counts[(improved * count + self.place) * count + following] += 1
        self.place = following

    @property
    def transitions(self):
        """A copy of the counts."""
        cdef Py_ssize_t count = self.thresholds.shape[2]
        copy = PyByteArray_FromStringAndSize(<char *>&self.counts[0], 2 * count * count * 8)
        return np.ndarray((2, count, count), np.int64, copy)

    def quantized_state(self):
        """What other threads can help with, if the chain cools on a compact copy; else None."""
        return (<Cooler>self.workspace.shared(Cooler)).bifurcator.quantized

    def bytes_read(self):
        """Of the compact copy, for benchmarks."""
        cdef Bifurcator runs = (<Cooler>self.workspace.shared(Cooler)).bifurcator
        return runs.narrow.bytes_read if runs.narrow else runs.quantized.bytes_read

    def receive(self, Incumbent best):
        """Add another worker's best solution to the pool, for the next Merge."""
        (<ElitePool>self.workspace.shared(ElitePool)).receive(best)
