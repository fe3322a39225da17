/* The loops that array_table.h describes. */

#define WHOLE_FROM 4503599627370496.0 /* 2^52: adding it to a smaller magnitude rounds that */

enum { FEW_LANES = 8 };

/* Through memcpy, as the entries need not be aligned. */
#define WIDEN_EVERY(type, step)                             \
    for (ptrdiff_t j = 0; j < count; j++) {                 \
        type entry;                                         \
        memcpy(&entry, entries + j * (step), sizeof entry); \
        numbers[j] = (double)entry;                         \
    }
#define WIDEN(letter, type)                                 \
    if (kind == letter && size == sizeof(type)) {           \
        if (step == sizeof(type))                           \
            WIDEN_EVERY(type, (ptrdiff_t)sizeof(type))      \
        else                                                \
            WIDEN_EVERY(type, step)                         \
    }

static void widen(const char *restrict entries, ptrdiff_t step, char kind, ptrdiff_t size,
                  ptrdiff_t count, double *restrict numbers) {
    WIDEN('f', double) WIDEN('f', float)
    WIDEN('i', int64_t) WIDEN('i', int32_t) WIDEN('i', int16_t) WIDEN('i', int8_t)
    WIDEN('u', uint64_t) WIDEN('u', uint32_t) WIDEN('u', uint16_t) WIDEN('u', uint8_t)
    if (kind == 'b')
        for (ptrdiff_t j = 0; j < count; j++) numbers[j] = entries[j * step] != 0;
    memset(numbers + count, 0, FEW_LANES * sizeof *numbers);
}

static inline double add_few_lanes(const double *lanes) {
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
           ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
}

static inline double greater(double first, double second) { return first > second ? first : second; }

static void extend(const double *restrict numbers, ptrdiff_t count, Extent *extent) {
    double depths[FEW_LANES] = {0}, highs[FEW_LANES] = {0};
    double magnitudes[FEW_LANES] = {0}, fractions[FEW_LANES] = {0};
    for (ptrdiff_t j = 0; j < count; j += FEW_LANES) {
        DO_NOT_UNROLL
        for (int k = 0; k < FEW_LANES; k++) {
            const double number = numbers[j + k], magnitude = fabs(number);
            const double small = magnitude < WHOLE_FROM ? magnitude : 0;
            depths[k] = greater(depths[k], -number);
            highs[k] = greater(highs[k], number);
            magnitudes[k] += magnitude;
            fractions[k] = greater(fractions[k], fabs(((small + WHOLE_FROM) - WHOLE_FROM) - small));
        }
    }
    for (int k = 0; k < FEW_LANES; k++) {
        extent->low = -depths[k] < extent->low ? -depths[k] : extent->low;
        extent->high = greater(highs[k], extent->high);
        extent->fraction = greater(fractions[k], extent->fraction);
    }
    extent->magnitude += add_few_lanes(magnitudes);
}

static double add_to_totals(const double *restrict numbers, ptrdiff_t count, double *restrict totals) {
    double lanes[FEW_LANES] = {0};
    for (ptrdiff_t j = 0; j < count; j++) totals[j] += numbers[j];
    for (ptrdiff_t j = 0; j < count; j += FEW_LANES) {
        DO_NOT_UNROLL
        for (int k = 0; k < FEW_LANES; k++) lanes[k] += numbers[j + k];
    }
    return add_few_lanes(lanes);
}

static double dot(const double *restrict numbers, const double *restrict weights, ptrdiff_t count,
                  double *magnitude) {
    double lanes[FEW_LANES] = {0}, magnitudes[FEW_LANES] = {0};
    for (ptrdiff_t j = 0; j < count; j += FEW_LANES) {
        DO_NOT_UNROLL
        for (int k = 0; k < FEW_LANES; k++) {
            lanes[k] += numbers[j + k] * weights[j + k];
            magnitudes[k] += fabs(numbers[j + k] * weights[j + k]);
        }
    }
    *magnitude += add_few_lanes(magnitudes);
    return add_few_lanes(lanes);
}

#define STORE_AS(type) \
    for (ptrdiff_t j = 0; j < count; j++) ((type *)target)[j] = (type)(int32_t)numbers[j]

static void snap(double *restrict numbers, ptrdiff_t count, double floor, const double *scales,
                 void *restrict target, ptrdiff_t size) {
    const double first = scales[0], second = scales[1];
    for (ptrdiff_t j = 0; j < count; j++) {
        const double scaled = greater(numbers[j], floor) * first * second;
        const double rounder = copysign(WHOLE_FROM, scaled);
        numbers[j] = (scaled + rounder) - rounder;
    }
    if (size == 1) STORE_AS(int8_t);
    if (size == 2) STORE_AS(int16_t);
    if (size == 4) STORE_AS(int32_t);
    if (size == 8) memcpy(target, numbers, count * sizeof(double));
}

static const ArrayKernels array_kernels = {widen, extend, add_to_totals, dot, snap};
