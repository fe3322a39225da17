/* The loops over a dense matrix. Included once per storage type, with ENTRY as the stored type
 * and TYPED(name) to name the functions. */

static inline const ENTRY *TYPED(row_at)(const Dense *q, ptrdiff_t row) {
    return (const ENTRY *)q->data + row * q->stride;
}

static double TYPED(entry)(const Dense *q, ptrdiff_t row, ptrdiff_t column) {
    return TYPED(row_at)(q, row)[column];
}

static double TYPED(positive_total_with_row)(const Dense *q, ptrdiff_t row, double sign,
                                             const double *sums) {
    const ENTRY *entries = TYPED(row_at)(q, row);
    double totals[LANES] = {0}, rest = 0;
    ptrdiff_t j = 0;
    for (; j + LANES <= q->stride; j += LANES)
        for (int k = 0; k < LANES; k++)
            totals[k] += positive_part(sums[j + k] + sign * entries[j + k]);
    for (; j < q->stride; j++) rest += positive_part(sums[j] + sign * entries[j]);
    return rest + add_lanes(totals);
}

/* add_replies in 16-bit lanes, as max(0, gain + change) is gain + max(-gain, change). */
static void TYPED(add_narrow_replies)(const Dense *q, const double *sums, const uint64_t *on,
                                      const int32_t *listed, ptrdiff_t count, ptrdiff_t word,
                                      uint64_t bits, double *gains) {
    int16_t signs[2][WORD];
    for (int k = 0; k < WORD; k += 4) {
        memcpy(&signs[0][k], NARROW_LOSS_SIGNS[~bits >> k & 15], sizeof NARROW_LOSS_SIGNS[0]);
        memcpy(&signs[1][k], NARROW_LOSS_SIGNS[bits >> k & 15], sizeof NARROW_LOSS_SIGNS[0]);
    }
    int32_t changes[WORD] = {0};
    double total_gain = 0;
    for (ptrdiff_t t = 0; t < count; t++) {
        const uint32_t j = listed[t];
        const int bit = on[j / WORD] >> (j % WORD) & 1;
        const ENTRY *entries = TYPED(row_at)(q, j) + word * WORD;
        const double gain = (1 - 2 * bit) * sums[j];
        const int16_t least = (int16_t)-(gain < INT16_MAX ? gain : INT16_MAX), *sign = signs[bit];
        total_gain += gain;
        KEEP_LOOP_ORDER;
        for (int k = 0; k < WORD; k++) {
            const int16_t change = (int16_t)(sign[k] * (int16_t)entries[k]);
            changes[k] += change > least ? change : least;
        }
    }
    for (int k = 0; k < WORD; k++) gains[k] += total_gain + changes[k];
}

static void TYPED(add_replies)(const Dense *q, const double *sums, const uint64_t *on,
                               const int32_t *listed, ptrdiff_t count, ptrdiff_t word,
                               uint64_t bits, int narrow, double *gains) {
    if (sizeof(ENTRY) <= sizeof(int16_t) && narrow && count <= INT32_MAX / INT16_MAX) {
        TYPED(add_narrow_replies)(q, sums, on, listed, count, word, bits, gains);
        return;
    }
    /* signs[b][k]: how variable k's flip changes the gain of a variable whose bit is b. */
    double signs[2][WORD], replies[WORD] = {0};
    for (int k = 0; k < WORD; k += 4) {
        memcpy(&signs[0][k], LOSS_SIGNS[~bits >> k & 15], sizeof LOSS_SIGNS[0]);
        memcpy(&signs[1][k], LOSS_SIGNS[bits >> k & 15], sizeof LOSS_SIGNS[0]);
    }
    for (ptrdiff_t t = 0; t < count; t++) {
        const int32_t j = listed[t];
        const int bit = on[j / WORD] >> (j % WORD) & 1;
        const ENTRY *entries = TYPED(row_at)(q, j) + word * WORD;
        const double gain = (1 - 2 * bit) * sums[j], *sign = signs[bit];
        KEEP_LOOP_ORDER;
        for (int k = 0; k < WORD; k++) replies[k] += positive_part(gain + sign[k] * entries[k]);
    }
    for (int k = 0; k < WORD; k++) gains[k] += replies[k];
}

static void TYPED(transpose)(const Dense *q, void *target, ptrdiff_t target_stride) {
    /* Through a tile, so that both matrices are touched whole cache lines at a time. Its small
     * squares are turned by shifts, which vectorise, and then move as 64-bit chunks. */
    enum { SQUARE = sizeof(uint64_t) / sizeof(ENTRY), CHUNKS = WORD / SQUARE };
    uint64_t tile[WORD][CHUNKS], line[CHUNKS];
    if (q->height * q->width <= WORD * WORD / 4) { /* clearing a tile would take longer */
        for (ptrdiff_t j = 0; j < q->width; j++)
            for (ptrdiff_t i = 0; i < q->height; i++)
                ((ENTRY *)target)[j * target_stride + i] = TYPED(row_at)(q, i)[j];
        return;
    }
    for (ptrdiff_t top = 0; top < q->height; top += WORD) {
        const ptrdiff_t rows = q->height - top < WORD ? q->height - top : WORD;
        for (ptrdiff_t left = 0; left < q->width; left += WORD) {
            const ptrdiff_t columns = q->width - left < WORD ? q->width - left : WORD;
            if (rows < WORD || columns < WORD) memset(tile, 0, sizeof tile);
            for (ptrdiff_t i = 0; i < rows; i++)
                copy_entries(tile[i], TYPED(row_at)(q, top + i) + left, columns, sizeof(ENTRY));

            for (int half = SQUARE / 2; half; half /= 2) {
                const int shift = half * 8 * (int)sizeof(ENTRY);
                const uint64_t low_halves = ~(uint64_t)0 / (((uint64_t)1 << shift) + 1);
                for (int i = 0; i < WORD; i++)
                    if (!(i & half))
                        swap_halves(tile[i], tile[i + half], CHUNKS, shift, low_halves);
            }
            for (ptrdiff_t j = 0; j < columns; j++) {
                for (int k = 0; k < CHUNKS; k++)
                    line[k] = tile[k * SQUARE + j % SQUARE][j / SQUARE];
                copy_entries((ENTRY *)target + (left + j) * target_stride + top, line, rows,
                             sizeof(ENTRY));
            }
        }
    }
}

static Measures TYPED(measure_row)(const Dense *q, ptrdiff_t row) {
    const ENTRY *entries = TYPED(row_at)(q, row);
    const ptrdiff_t stride = q->stride;
    ENTRY low = 0, high = 0;
    for (ptrdiff_t j = 0; j < stride; j++) {
        low = entries[j] < low ? entries[j] : low;
        high = entries[j] > high ? entries[j] : high;
    }
    float totals[LANES] = {0}, squares[LANES] = {0};
    double lanes[2][LANES], total = 0, square = 0;
    ptrdiff_t j = 0;
    for (; j + LANES <= stride; j += LANES)
        for (int k = 0; k < LANES; k++) {
            const float entry = (float)entries[j + k];
            totals[k] += entry;
            squares[k] += entry * entry;
        }
    for (; j < stride; j++) {
        total += entries[j];
        square += (double)entries[j] * entries[j];
    }
    for (int k = 0; k < LANES; k++) lanes[0][k] = totals[k], lanes[1][k] = squares[k];
    return (Measures){low, high, total + add_lanes(lanes[0]), square + add_lanes(lanes[1])};
}

static void TYPED(round_row)(const Dense *q, ptrdiff_t row, const float *restrict scales,
                             void *target, int32_t limit) {
    const ENTRY *restrict entries = TYPED(row_at)(q, row);
    const ptrdiff_t stride = q->stride;
    int8_t *restrict bytes = target;
    int16_t *restrict halves = target;
    if (limit <= INT8_MAX)
        for (ptrdiff_t j = 0; j < stride; j++)
            bytes[j] = (int8_t)nearest((float)entries[j] * scales[j], limit);
    else
        for (ptrdiff_t j = 0; j < stride; j++)
            halves[j] = (int16_t)nearest((float)entries[j] * scales[j], limit);
}

/* Written as a product with `sign`, which compilers turn into one widening instruction. */
static double TYPED(capped_total)(const Dense *q, ptrdiff_t row, int16_t sign,
                                  const int16_t *sums) {
    enum { STRETCH = 1 << 16 }; /* so many terms fit int32 */
    const ENTRY *entries = TYPED(row_at)(q, row);
    double total = 0;
    for (ptrdiff_t first = 0; first < q->stride; first += STRETCH) {
        const ptrdiff_t end = first + STRETCH < q->stride ? first + STRETCH : q->stride;
        int32_t part = 0;
        for (ptrdiff_t j = first; j < end; j++) {
            const int16_t loss = (int16_t)(-sign * (int16_t)entries[j]);
            part += sign * (int16_t)(loss < sums[j] ? loss : sums[j]);
        }
        total += part;
    }
    return sign * total;
}

#undef ENTRY
#undef TYPED
