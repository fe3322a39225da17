# Sweeps of simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983).
#
# The Metropolis rule accepts a flip that loses less than the temperature times an exponential
# variate. Variables on one side do not interact, so a whole side can decide at once.

cdef enum:
    NOISE_OFFSETS = 2048

# Exponential variates. A word of variables reads them from a random offset, which costs one
# random number in place of 64.
cdef double NOISE[NOISE_OFFSETS + WORD]


cdef void fill_noise() noexcept:
    cdef uint64_t rng = 0
    cdef Py_ssize_t t, other
    for t in range(NOISE_OFFSETS):  # evenly spaced quantiles, shuffled
        other = random_below(&rng, t + 1)
        NOISE[t] = NOISE[other]
        NOISE[other] = <float>-log((t + 0.5) / NOISE_OFFSETS)
    for t in range(WORD):
        NOISE[NOISE_OFFSETS + t] = NOISE[t]


fill_noise()


cdef inline const double *random_noise(SearchState state) noexcept nogil:
    return &NOISE[random_below(&state.rng, NOISE_OFFSETS)]


cdef void anneal_side(SearchState state, Side a, Side b, double temperature) noexcept nogil:
    cdef Py_ssize_t word
    cdef uint64_t flips
    state.refresh(a, b)
    for word in range(a.words):
        if a.rows.coupled[word]:
            flips = kernels.near_in_word(
                &a.sums[word * WORD], a.on[word], random_noise(state), temperature
            )
            state.flip_word(a, b, word, flips & a.rows.coupled[word])
            state.work += 24
    state.work += a.words
