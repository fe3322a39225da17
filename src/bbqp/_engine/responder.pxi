# The best response and the noisy response of one side, in a problem with limits.
#
# Logistic noise on the sums of a free side gives each variable its Boltzmann probability, and so
# does Gumbel noise within a group. A noisy response is thus a step of Gibbs sampling, and between
# two sizes it is close to one.

cdef float LOGISTIC[NOISE_OFFSETS + WORD]
cdef float GUMBEL[NOISE_OFFSETS + WORD]

# Exponential variates. A word of variables reads a table from a random offset, which costs one
# random number in place of 64.
cdef double NOISE[NOISE_OFFSETS + WORD]


cdef void fill_noise() noexcept:
    cdef uint64_t rng = 0
    cdef Py_ssize_t t, other
    for t in range(NOISE_OFFSETS):  # evenly spaced quantiles, shuffled
        other = random_below(&rng, t + 1)
        NOISE[t] = NOISE[other]
        NOISE[other] = <float>-log((t + 0.5) / NOISE_OFFSETS)
    for t in range(NOISE_OFFSETS + WORD):
        NOISE[t] = NOISE[t % NOISE_OFFSETS]
        LOGISTIC[t], GUMBEL[t] = <float>log(expm1(NOISE[t])), <float>-log(NOISE[t])


fill_noise()


@cython.final
cdef class Responder:
    """Finds a response in `chosen`, and leaves it to the state to make the flips."""

    cdef Domain domain
    cdef Selection selection
    cdef uint64_t[::1] chosen, spare
    cdef double[::1] keys, scratch

    # In a sparse matrix most sums are just the linear terms, and only the best of those can be
    # chosen. The response is then found on a short list.
    cdef const int64_t[::1] by_term
    cdef int32_t[::1] shortlist
    cdef double[::1] short_sums

    def __init__(self, ModelSide side):
        cdef Py_ssize_t padded = side.rows.words * WORD
        self.domain, self.by_term = side.domain, side.by_term if side.rows.sparse else None
        self.chosen, self.spare = aligned_words(side.rows.words), aligned_words(side.rows.words)
        self.keys, self.scratch = aligned_doubles(padded), aligned_doubles(2 * padded + WORD)
        self.selection = Selection(0, side.rows.weak_norm / 32, &self.scratch[0])
        if side.rows.sparse:
            self.shortlist = zeros(padded, "i", sizeof(int32_t))
            self.short_sums = aligned_doubles(padded)

    cdef bint holds(self, const uint64_t *on) noexcept nogil:
        """Whether a setting is feasible."""
        cdef Py_ssize_t words = self.chosen.shape[0], groups = self.domain.groups
        if not self.domain.least <= count_set(on, words) <= self.domain.most:
            return False
        cdef Py_ssize_t index = next_bit(on, words, 0) if groups else -1
        memset(&self.spare[0], 0, words_for(groups) * sizeof(uint64_t))
        while index >= 0:
            set_bit(&self.spare[0], index % groups)
            index = next_bit(on, words, index + 1)
        return count_set(&self.spare[0], words_for(groups)) == groups

    cdef int64_t respond(
        self, const double *sums, Rows others, const uint64_t *others_on, double temperature,
        uint64_t *rng, double *mistakes,
    ) noexcept nogil:
        """Return the work done. `mistakes`, unless it is NULL, gets the response's error rate."""
        cdef Domain domain = self.domain
        cdef Py_ssize_t t, words = self.chosen.shape[0]
        cdef Py_ssize_t listed = self.make_shortlist(sums, others, others_on)
        if listed < 0:
            self.choose(&domain, sums, temperature, rng, mistakes)
            return 150 + 50 * words
        domain.size = listed
        self.choose(&domain, &self.short_sums[0], temperature, rng, mistakes)
        memcpy(&self.spare[0], &self.chosen[0], words_for(listed) * sizeof(uint64_t))
        memset(&self.chosen[0], 0, words * sizeof(uint64_t))
        for t in range(listed):
            if bit_at(&self.spare[0], t):
                set_bit(&self.chosen[0], self.shortlist[t])
        return 150 + 10 * listed + 2 * words

    cdef void choose(
        self, const Domain *domain, const double *sums, double temperature, uint64_t *rng,
        double *mistakes,
    ) noexcept nogil:
        cdef const double *keys = sums
        if temperature:
            keys = &self.keys[0]
            responses().add_noise(
                sums, words_for(domain.size), &GUMBEL[0] if domain.groups else &LOGISTIC[0],
                random_bits(rng), temperature, &self.keys[0],
            )
        responses().choose(domain, keys, &self.selection, &self.chosen[0])
        if mistakes:
            mistakes[0] = self.error_rate(domain, sums)

    cdef double error_rate(self, const Domain *domain, const double *sums) noexcept nogil:
        """How far `chosen` is from a best response, from 0 to about 1 for a random choice.

        A tie that is broken another way is no error, or no temperature would be low enough.
        """
        cdef Selection selection = self.selection
        cdef Py_ssize_t word, index, words = words_for(domain.size)
        cdef double errors = 0, count = count_set(&self.chosen[0], words)
        cdef uint64_t differing
        responses().choose(domain, sums, &selection, &self.spare[0])
        for word in range(words):
            differing = self.chosen[word] ^ self.spare[word]
            while differing:
                index = word * WORD + lowest_bit(differing)
                differing &= differing - 1
                if domain.groups:
                    errors += 2 * (sums[index] < selection.scratch[index % domain.groups])
                else:
                    errors += sums[index] != selection.cutoff
        return errors / max(2 * count * (1 - count / max(domain.size, 1)), 1)

    cdef Py_ssize_t make_shortlist(
        self, const double *sums, Rows others, const uint64_t *others_on
    ) noexcept nogil:
        """List the variables that may be chosen, and return how many; or -1 if that is most."""
        cdef Py_ssize_t index, count = 0, room = self.domain.size // 8 - self.domain.most
        cdef int64_t entry
        if not others.sparse or others.fill or self.domain.groups or room <= 0:
            return -1
        cdef uint64_t *seen = &self.spare[0]
        memset(seen, 0, self.spare.shape[0] * sizeof(uint64_t))
        index = next_bit(others_on, others.words, 0)
        while index >= 0:
            if count + others.starts[index + 1] - others.starts[index] > room:
                return -1
            for entry in range(others.starts[index], others.starts[index + 1]):
                self.shortlist[count] = others.columns[entry]
                count += not bit_at(seen, others.columns[entry])
                set_bit(seen, others.columns[entry])
            index = next_bit(others_on, others.words, index + 1)
        room, index = count + self.domain.most, 0
        while count < room:
            self.shortlist[count] = <int32_t>self.by_term[index]
            count += not bit_at(seen, self.by_term[index])
            index += 1
        for index in range(count):
            self.short_sums[index] = sums[self.shortlist[index]]
        return count
