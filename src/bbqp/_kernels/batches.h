/* Adding rows to the sums, the engine's hottest loop. Included once per pair of ENTRY, the stored
 * type, and PARTIAL, the type that adds up a batch of rows. BATCHED(name) names the functions. */

/* Holds `span` columns in registers while all rows pass, and widens into the sums once. */
static ALWAYS_INLINE void BATCHED(add_span)(const ENTRY *const *rows, int plus, int count,
                                            ptrdiff_t first, int span, double *restrict sums) {
    PARTIAL partial[SPAN_BYTES / sizeof(PARTIAL) + WORD];
    for (int k = 0; k < span; k++) partial[k] = 0;
    for (int r = 0; r < plus; r++) {
        const ENTRY *row = rows[r] + first;
        KEEP_LOOP_ORDER;
        for (int k = 0; k < span; k++) partial[k] += row[k];
    }
    for (int r = plus; r < count; r++) {
        const ENTRY *row = rows[r] + first;
        KEEP_LOOP_ORDER;
        for (int k = 0; k < span; k++) partial[k] -= row[k];
    }
    for (int part = 0; part < span; part += WORD) { /* compilers unroll only short loops */
        const int length = span < WORD ? span : WORD;
        double *target = sums + first + part;
        const int done = add_narrow(target, partial + part, sizeof(PARTIAL), length);
        for (int k = done; k < length; k++) target[k] += partial[part + k];
    }
}

static void BATCHED(add_rows)(const Dense *q, const int32_t *plus, ptrdiff_t plus_count,
                              const int32_t *minus, ptrdiff_t minus_count, double *sums) {
    enum { SPAN = SPAN_BYTES / sizeof(PARTIAL), LAST_SPAN = SPAN < WORD ? SPAN : WORD };
    const ptrdiff_t batch = q->batch < MOST_ROWS ? q->batch : MOST_ROWS;
    const ptrdiff_t stride = q->stride;
    const ENTRY *rows[MOST_ROWS], *data = q->data;
    while (plus_count + minus_count) {
        int count = 0;
        for (; count < batch && plus_count; plus_count--) rows[count++] = data + *plus++ * stride;
        const int added = count;
        for (; count < batch && minus_count; minus_count--)
            rows[count++] = data + *minus++ * stride;

        if (stride < WORD) {
            BATCHED(add_span)(rows, added, count, 0, (int)stride, sums);
            continue;
        }
        ptrdiff_t first = 0;
        for (; first + SPAN <= stride; first += SPAN)
            BATCHED(add_span)(rows, added, count, first, SPAN, sums);
        for (; first < stride; first += LAST_SPAN)
            BATCHED(add_span)(rows, added, count, first, LAST_SPAN, sums);
    }
}

#undef PARTIAL
#undef BATCHED
