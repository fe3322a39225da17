# Sweeps of simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983).
#
# The Metropolis rule accepts a flip that loses less than the temperature times an exponential
# variate. Variables on one side do not interact, so a whole side can decide at once.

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
