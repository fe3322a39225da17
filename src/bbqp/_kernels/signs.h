/* The functions of sign_table.h. kernels.c includes this file after masks.h. */
#include <math.h>
#include <string.h>

#include "bytes.h"
#include "sign_table.h"

#define STREAMS 32 /* lines that are read side by side */
#define GROUP 4    /* terms whose signed sums are tabulated together */

static void add_lines(const int8_t *lines, ptrdiff_t words, const int32_t *listed, ptrdiff_t count,
                      float weight, float *restrict sums) {
    const int8_t *starts[STREAMS];
    for (; count > 0; count -= STREAMS, listed += STREAMS) {
        const int streams = count < STREAMS ? (int)count : STREAMS;
        for (int s = 0; s < streams; s++) starts[s] = lines + listed[s] * words * WORD;
        for (ptrdiff_t j = 0; j < words * WORD; j += WORD) {
            int16_t totals[WORD] = {0};
            for (int s = 0; s < streams; s += 2) {
                const int8_t *first = starts[s] + j, *second = starts[s + 1] + j;
                for (int k = 0; k < WORD; k++) totals[k] += (int8_t)(first[k] + second[k]);
                KEEP_LOOP_ORDER;
            }
            for (int k = 0; k < WORD; k++) sums[j + k] += weight * totals[k];
        }
    }
}

static inline void add_eight(float *restrict totals, float weight, const float *restrict signs) {
    KEEP_LOOP
    for (int k = 0; k < 8; k++) totals[k] += weight * signs[k];
}

static double fill_fields(const float *restrict sums, const float *restrict units,
                          const float *restrict shares, const Summand *terms, ptrdiff_t count,
                          ptrdiff_t first, ptrdiff_t words, float *restrict fields) {
    float magnitudes[WORD] = {0};
    for (ptrdiff_t w = 0, j = 0; w < words; w++, j += WORD) {
        float model[WORD] = {0};
        for (ptrdiff_t t = 0; t < count; t++) {
            const uint8_t *bytes = (const uint8_t *)(terms[t].bits + first + w);
            const float weight = (float)terms[t].weight;
            for (int b = 0; b < 8; b++) add_eight(model + 8 * b, weight, BYTE_SIGNS[bytes[b]]);
        }
        for (int k = 0; k < WORD; k++) {
            fields[j + k] = units[j + k] * sums[j + k] - shares[j + k] * model[k];
            magnitudes[k] += fabsf(fields[j + k]);
        }
    }
    double lanes[LANES];
    for (int k = 0; k < LANES; k++) lanes[k] = magnitudes[k] + magnitudes[k + LANES];
    return add_lanes(lanes);
}

/* The search of `solve` has a richer step, with friction and memory, and other types of sums. This
 * search needs none of that, and is slower with such a step (docs/benchmarks/factorizations.md). */
static void push_particles(const float *restrict fields, float gain, float spring, ptrdiff_t words,
                           float *restrict particles, uint64_t *bits) {
    for (ptrdiff_t w = 0; w < words; w++, fields += WORD, particles += 2 * WORD) {
        float *position = particles, *velocity = particles + WORD;
        for (int k = 0; k < WORD; k++) {
            const float speed = velocity[k] + gain * fields[k] - spring * position[k];
            const float moved = position[k] + speed;
            const float below_wall = moved < 1 ? moved : 1;
            position[k] = below_wall > -1 ? below_wall : -1;
            velocity[k] = position[k] == moved ? speed : 0;
        }
        bits[w] = positive(position);
    }
}

static void take_signs(const float *fields, ptrdiff_t words, uint64_t *bits) {
    for (ptrdiff_t w = 0; w < words; w++) bits[w] = positive(fields + w * WORD);
}

static inline int row_pattern(const Summand *terms, ptrdiff_t count, ptrdiff_t row) {
    int pattern = 0;
    for (int t = 0; t < count && t < GROUP; t++) pattern |= bit_of(terms[t].bits, row) << t;
    return pattern;
}

static inline void spell_out(uint64_t bits, double weight, double *signs) {
    for (int b = 0; b < 8; b++)
        for (int k = 0; k < 8; k++) signs[8 * b + k] = weight * BYTE_SIGNS[bits >> 8 * b & 255][k];
}

/* Rows on which a group of terms has the same signs are added up first. */
static void match_strip(const double *restrict strip, ptrdiff_t height, const Summand *terms,
                        ptrdiff_t count, ptrdiff_t word, double *matches) {
    for (; count > 0; count -= GROUP, terms += GROUP, matches += GROUP) {
        double totals[1 << GROUP][WORD] = {{0}};
        for (ptrdiff_t i = 0; i < height; i++) {
            double *total = totals[row_pattern(terms, count, i)];
            for (int k = 0; k < WORD; k++) total[k] += strip[i * WORD + k];
        }
        for (int t = count < GROUP ? (int)count - 1 : GROUP - 1; t >= 0; t--) {
            double sums[WORD] = {0}, signs[WORD];
            for (int low = 0; low < 1 << t; low++)
                for (int k = 0; k < WORD; k++) {
                    const double plus = totals[low + (1 << t)][k], minus = totals[low][k];
                    sums[k] += plus - minus;
                    totals[low][k] = plus + minus;
                }
            spell_out(terms[t].bits[word], 1, signs);
            for (int k = 0; k < LANES; k++)
                sums[k] = sums[k] * signs[k] + sums[k + LANES] * signs[k + LANES];
            matches[t] = add_lanes(sums);
        }
    }
}

/* For each pattern of a row's signs in a group of terms, what they add to that row. */
static void tabulate(const Summand *terms, ptrdiff_t count, ptrdiff_t word, int width,
                     double (*table)[WORD]) {
    memset(table[0], 0, sizeof table[0]);
    for (int t = 0; t < count && t < GROUP; t++) {
        double signs[WORD];
        spell_out(terms[t].bits[word], terms[t].weight, signs);
        for (int k = width; k < WORD; k++) signs[k] = 0;
        for (int low = 0; low < 1 << t; low++) {
            double *restrict minus = table[low], *restrict plus = table[low + (1 << t)];
            for (int k = 0; k < WORD; k++) plus[k] = minus[k] + signs[k], minus[k] -= signs[k];
        }
    }
}

static void subtract_from_strip(double *restrict strip, ptrdiff_t height, int width,
                                const Summand *terms, ptrdiff_t count, ptrdiff_t word) {
    double table[1 << GROUP][WORD];
    for (; count > 0; count -= GROUP, terms += GROUP) {
        tabulate(terms, count, word, width, table);
        for (ptrdiff_t i = 0; i < height; i++) {
            const double *model = table[row_pattern(terms, count, i)];
            for (int k = 0; k < WORD; k++) strip[i * WORD + k] -= model[k];
        }
    }
}

/* Magnitudes are compared as integers, in which order compilers do vectorise a maximum. */
static double survey_strip(const double *restrict strip, ptrdiff_t height,
                           float *restrict row_peaks, float *restrict column_peaks) {
    double squares[LANES] = {0};
    int32_t peaks[WORD] = {0};
    for (ptrdiff_t i = 0; i < height; i++, strip += WORD) {
        float magnitudes[WORD];
        int32_t codes[WORD], peak;
        for (int k = 0; k < LANES; k++)
            squares[k] += strip[k] * strip[k] + strip[k + LANES] * strip[k + LANES];
        for (int k = 0; k < WORD; k++) magnitudes[k] = fabsf((float)strip[k]);
        memcpy(codes, magnitudes, sizeof codes);
        memcpy(&peak, row_peaks + i, sizeof peak);
        for (int k = 0; k < WORD; k++) {
            peaks[k] = codes[k] > peaks[k] ? codes[k] : peaks[k];
            peak = codes[k] > peak ? codes[k] : peak;
        }
        memcpy(row_peaks + i, &peak, sizeof peak);
    }
    memcpy(column_peaks, peaks, sizeof peaks);
    return add_lanes(squares);
}

static inline int8_t rounded(float number) { return (int8_t)((int)(number + 128.5f) - 128); }

static inline void interleave_halves(const int8_t *restrict from, int8_t *restrict to) {
    for (int k = 0; k < WORD * WORD / 2; k++)
        to[2 * k] = from[k], to[2 * k + 1] = from[k + WORD * WORD / 2];
}

static void round_strip(const double *restrict strip, ptrdiff_t height,
                        const float *restrict row_factors, const float *restrict column_factors,
                        int8_t *restrict rows, ptrdiff_t row_stride, int8_t *restrict columns,
                        ptrdiff_t column_stride) {
    for (ptrdiff_t top = 0; top < height; top += WORD) {
        int8_t tile[WORD * WORD] = {0}, spare[WORD * WORD];
        for (ptrdiff_t i = top; i < height && i < top + WORD; i++)
            for (int k = 0; k < WORD; k++) {
                const float entry = (float)strip[i * WORD + k];
                rows[i * row_stride + k] = rounded(entry * column_factors[k]);
                tile[(i - top) * WORD + k] = rounded(entry * row_factors[i]);
            }
        /* Each interleaving rotates an entry's index by a bit, so six transpose the tile. */
        for (int twice = 0; twice < 3; twice++) {
            interleave_halves(tile, spare);
            interleave_halves(spare, tile);
        }
        for (int k = 0; k < WORD; k++)
            memcpy(columns + k * column_stride + top, tile + k * WORD, WORD);
    }
}

/* Bit k of an index says whether entry k of four is added or subtracted. */
static inline void tabulate_four(const double *restrict entries, double *restrict sums) {
    const double low[4] = {-entries[0] - entries[1], entries[0] - entries[1],
                           entries[1] - entries[0], entries[0] + entries[1]};
    const double high[4] = {-entries[2] - entries[3], entries[2] - entries[3],
                            entries[3] - entries[2], entries[2] + entries[3]};
    for (int h = 0; h < 4; h++)
        for (int k = 0; k < 4; k++) sums[4 * h + k] = high[h] + low[k];
}

static void add_signed_sums(const double *entries, const uint64_t *signs, ptrdiff_t height,
                            double *totals) {
    double sums[8][256], low[16], high[16];
    for (int b = 0; b < 8; b++) {
        tabulate_four(entries + 8 * b, low);
        tabulate_four(entries + 8 * b + 4, high);
        for (int h = 0; h < 16; h++) {
            for (int k = 0; k < 16; k++) sums[b][16 * h + k] = high[h] + low[k];
            KEEP_LOOP_ORDER;
        }
    }
    for (ptrdiff_t i = 0; i < height; i++) {
        const uint8_t *b = (const uint8_t *)(signs + i);
        totals[i] += ((sums[0][b[0]] + sums[1][b[1]]) + (sums[2][b[2]] + sums[3][b[3]])) +
                     ((sums[4][b[4]] + sums[5][b[5]]) + (sums[6][b[6]] + sums[7][b[7]]));
        KEEP_LOOP_ORDER; /* as vectors, the look-ups take twice as long */
    }
}

static const SignKernels sign_kernels = {
    add_lines,   fill_fields,         push_particles, take_signs,
    match_strip, subtract_from_strip, survey_strip,   round_strip,
    add_signed_sums,
};
