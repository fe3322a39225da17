# Flipping some distinct variables at random.

cdef void mutate(
    SearchState state, Side a, Side b, Py_ssize_t count, uint64_t *picked
) noexcept nogil:
    cdef Py_ssize_t t, last, index
    state.catch_up(a, b)
    for t in range(count):  # Floyd's sampling needs no retries
        last = a.size - count + t
        index = random_below(&state.rng, last + 1)
        if bit_at(picked, index):
            index = last
        toggle_bit(picked, index)
        state.listed[t] = <int32_t>index
        state.add_value(a.gain(index))
        state.toggle(a, b, index)
    for t in range(count):
        picked[state.listed[t] // WORD] = 0
    state.work += 8 * count
