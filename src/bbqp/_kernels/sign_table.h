/* The loops of sign factorization. A set bit stands for +1, and a clear one for -1.
 *
 * A "strip" is one word of columns of the residual: `height` rows of 64 doubles. These sums do
 * round, but in an order that the source fixes, so every kernel set gives the same result. */
#ifndef BBQP_SIGN_TABLE_H
#define BBQP_SIGN_TABLE_H

#include <stddef.h>
#include <stdint.h>

#define LEVELS 63 /* on each side of zero in a rounded copy, so that two lines add up in int8 */

/* A term that stands `weight` times in a sum. */
typedef struct {
    const uint64_t *bits; /* the words of its rows, then those of its columns */
    double weight;
} Summand;

typedef struct SignKernels {
    /* Adds `weight` times the listed lines to `sums`. Their count must be even. */
    void (*add_lines)(const int8_t *lines, ptrdiff_t words, const int32_t *listed, ptrdiff_t count,
                      float weight, float *sums);

    /* Sets fields = units * sums - shares * (the terms' words from `first` on, each times its
     * weight). Returns the sum of their magnitudes. */
    double (*fill_fields)(const float *sums, const float *units, const float *shares,
                          const Summand *terms, ptrdiff_t count, ptrdiff_t first, ptrdiff_t words,
                          float *fields);

    /* One step of discrete simulated bifurcation. `particles` holds, for each word, 64 positions
     * and then 64 velocities. */
    void (*push_particles)(const float *fields, float gain, float spring, ptrdiff_t words,
                           float *particles, uint64_t *bits);

    void (*take_signs)(const float *fields, ptrdiff_t words, uint64_t *bits);

    /* The scalar product of a strip and each term, whose columns are those of its `word`. */
    void (*match_strip)(const double *strip, ptrdiff_t height, const Summand *terms,
                        ptrdiff_t count, ptrdiff_t word, double *matches);

    /* Takes the weighted terms from the first `width` columns of a strip. */
    void (*subtract_from_strip)(double *strip, ptrdiff_t height, int width, const Summand *terms,
                                ptrdiff_t count, ptrdiff_t word);

    /* Returns the sum of the squares. Sets each column's greatest magnitude, and raises each
     * row's. */
    double (*survey_strip)(const double *strip, ptrdiff_t height, float *row_peaks,
                           float *column_peaks);

    /* Rounds a strip twice: into a word of `rows` by the columns' factors, and into 64 `columns`
     * by the rows' factors. */
    void (*round_strip)(const double *strip, ptrdiff_t height, const float *row_factors,
                        const float *column_factors, int8_t *rows, ptrdiff_t row_stride,
                        int8_t *columns, ptrdiff_t column_stride);

    /* Adds to each of `height` totals the sum of 64 entries, with the signs of its own word. */
    void (*add_signed_sums)(const double *entries, const uint64_t *signs, ptrdiff_t height,
                            double *totals);
} SignKernels;

#endif
