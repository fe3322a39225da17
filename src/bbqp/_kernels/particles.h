/* Discrete simulated bifurcation in 16-bit fixed point; _engine/cooling/particles.pxi explains it. */

/* The high half of a product, which is one instruction on every vector unit. */
static inline int16_t high(int16_t first, int16_t second) { return (int16_t)(first * second >> 16); }

static inline int16_t clamped(int16_t number, int16_t limit) {
    const int16_t below = number < limit ? number : limit, least = (int16_t)-limit;
    return below > least ? below : least;
}

/* Moves a word of particles, and returns those whose spin is positive. With the ranges that
 * kernels.h gives, no sum here overflows. */
static ALWAYS_INLINE uint64_t move_word(ParticleWord *restrict word, const int16_t *restrict f,
                                        const int16_t *restrict drives) {
    for (int k = 0; k < WORD; k++) {
        const int16_t position = word->position[k], spin = word->spin[k], mean = word->mean[k];
        const int16_t heaviness = word->heaviness[k];
        const int16_t spring = f[SPRING] + high(2 * f[HEAVY_SPRING], heaviness);
        const int16_t echo = f[ECHO] + high(2 * f[HEAVY_ECHO], heaviness);
        const int16_t inner = high(f[KEEP], 16 * word->velocity[k]) + high(f[MEMORY], mean) -
                              high(spring, 16 * position) - high(echo, spin);
        const int16_t velocity = clamped(inner + high(f[GAIN], drives[k]), 3 * WALL);
        const int16_t moved = clamped(position + velocity, WALL);
        const int16_t next = moved > high(f[MARGIN], spin) ? SPIN : -SPIN;
        word->position[k] = moved, word->velocity[k] = velocity, word->spin[k] = next;
        word->mean[k] = mean + ((int16_t)(next - mean) >> 2);
    }
    return positive_halves(word->spin);
}

static ptrdiff_t move_particles(ParticleWord *restrict particles, const int16_t *forces,
                                const double *restrict sums, const uint64_t *coupled, uint64_t *on,
                                ptrdiff_t words, int32_t *listed) {
    ptrdiff_t count = 0;
    for (ptrdiff_t w = 0; w < words; w++, particles++, sums += WORD) {
        if (!coupled[w]) continue;
        int16_t drives[WORD];
        for (int k = 0; k < WORD; k++)
            drives[k] = (int16_t)nearest((float)sums[k] * particles->response[k], INT16_MAX);
        const uint64_t flips = (move_word(particles, forces, drives) ^ on[w]) & coupled[w];
        on[w] ^= flips;
        count = list_bits(flips, w, listed, count);
    }
    return count;
}

/* Holds `span` sums in registers while the rows pass in pairs, whose difference fits a byte. */
static ALWAYS_INLINE void add_pairs(const int8_t *const *plus, const int8_t *const *minus,
                                    ptrdiff_t pairs, ptrdiff_t first, int span, int16_t *target) {
    int16_t sums[4 * VECTOR + WORD];
    for (int k = 0; k < span; k++) sums[k] = target[first + k];
    for (ptrdiff_t t = 0; t < pairs; t++) {
        const int8_t *added = plus[t] + first, *removed = minus[t] + first;
        KEEP_LOOP_ORDER;
        for (int k = 0; k < span; k++) sums[k] += (int8_t)(added[k] - removed[k]);
    }
    for (int k = 0; k < span; k++) target[first + k] = sums[k];
}

static const int8_t NO_ROW[NARROW_SIDE] = {0}; /* pairs up with a row that has no partner */

static void add_many_flips(NarrowSide *a, const NarrowSide *b) {
    const int8_t *plus[NARROW_SIDE + 1], *minus[NARROW_SIDE + 1];
    int32_t flips[NARROW_SIDE + WORD];
    ptrdiff_t count = 0, added = 0, removed = 0, first = 0;
    for (ptrdiff_t w = 0; w < b->words; w++) count = list_bits(b->flipped[w], w, flips, count);
    for (ptrdiff_t t = 0; t < count; t++) { /* without a branch, which would be mispredicted */
        const uint32_t index = (uint32_t)flips[t];
        const ptrdiff_t on = b->on[index / WORD] >> index % WORD & 1;
        plus[added] = minus[removed] = b->rows + index * b->stride;
        added += on, removed += 1 - on;
    }
    const ptrdiff_t pairs = added > removed ? added : removed, size = a->words * WORD;
    const int8_t **shorter = added > removed ? minus : plus;
    for (ptrdiff_t t = count - pairs; t < pairs; t++) shorter[t] = NO_ROW;
    for (; first + 4 * VECTOR <= size; first += 4 * VECTOR)
        add_pairs(plus, minus, pairs, first, 4 * VECTOR, a->sums);
    for (; first < size; first += WORD) add_pairs(plus, minus, pairs, first, WORD, a->sums);
}

/* Where all the sums fit the registers, listing the rows would take longer than adding them. */
static ALWAYS_INLINE void add_few_flips(NarrowSide *a, const NarrowSide *b, int size) {
    const uint64_t last = (uint64_t)1 << (WORD - 1);
    int16_t sums[2 * WORD];
    for (int k = 0; k < size; k++) sums[k] = a->sums[k];
    for (ptrdiff_t w = 0; w < b->words; w++) {
        const int8_t *rows = b->rows + w * WORD * size;
        uint64_t up = b->flipped[w] & b->on[w], down = b->flipped[w] & ~b->on[w];
        for (; up | down; up &= up - 1, down &= down - 1) {
            const int8_t *const choices[] = {NO_ROW, rows + lowest_bit(up | last) * size,
                                             NO_ROW, rows + lowest_bit(down | last) * size};
            const int8_t *added = choices[up != 0], *removed = choices[2 + (down != 0)];
            KEEP_LOOP_ORDER;
            for (int k = 0; k < size; k++) sums[k] += (int8_t)(added[k] - removed[k]);
        }
    }
    for (int k = 0; k < size; k++) a->sums[k] = sums[k];
}

static void move_narrow(NarrowSide *a, NarrowSide *b, const int16_t *forces) {
    if (a->words == 1)
        add_few_flips(a, b, WORD);
    else if (a->words == 2)
        add_few_flips(a, b, 2 * WORD);
    else
        add_many_flips(a, b);
    a->count = 0;
    if (!forces) {
        memset(b->flipped, 0, (size_t)b->words * sizeof *b->flipped);
        return;
    }
    for (ptrdiff_t w = 0; w < a->words; w++) {
        const NarrowWord *units = a->units + w;
        const int16_t *sums = a->sums + w * WORD;
        int16_t drives[WORD];
        for (int k = 0; k < WORD; k++)
            drives[k] = (int16_t)(clamped(sums[k], units->limit[k]) * units->factor[k]);
        for (int k = 0; k < WORD; k++) drives[k] = 2 * high(drives[k], units->trim[k]);
        const uint64_t flips = (move_word(a->particles + w, forces, drives) ^ a->on[w]) & a->coupled[w];
        a->on[w] ^= a->flipped[w] = flips;
        a->count += count_bits(flips);
    }
}

/* With spins, side a's best response is worth the magnitudes of its sums. */
static int32_t keep_narrow_best(NarrowSide *a, NarrowSide *b, int32_t record) {
    int32_t value = 0;
    for (ptrdiff_t w = 0; w < a->words; w++) {
        const int16_t *sums = a->sums + w * WORD;
        for (int k = 0; k < WORD; k++)
            value += (int16_t)(sums[k] < 0 ? -sums[k] : sums[k]) * a->units[w].worth[k];
    }
    for (ptrdiff_t w = 0; w < b->words; w++) {
        const int16_t *fields = b->units[w].field, *spins = b->particles[w].spin;
        for (int k = 0; k < WORD; k++)
            value += (int16_t)(spins[k] < 0 ? -fields[k] : fields[k]) * b->units[w].worth[k];
    }
    if (value <= record) return record;
    for (ptrdiff_t w = 0; w < a->words; w++) a->best[w] = positive_halves(a->sums + w * WORD);
    for (ptrdiff_t w = 0; w < b->words; w++) b->best[w] = b->on[w];
    return value;
}
