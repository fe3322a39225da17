/* The best response of a side that has limits; see _native/domain.pxd. A "key" is a variable's
 * sum, with or without noise. Keys are padded to whole words, and the padding is never chosen. */
#ifndef BBQP_RESPONSE_TABLE_H
#define BBQP_RESPONSE_TABLE_H

#include <stddef.h>
#include <stdint.h>

#define NOISE_OFFSETS 2048 /* a table of noise has a word more than this */
#define GROUP_LANES 8

/* With `groups`, exactly one variable of each group is on, and variable i is in group
 * i % groups. Otherwise between `least` and `most` variables are on. */
typedef struct {
    ptrdiff_t size, least, most, groups;
} Domain;

/* One thread's room for selecting. The result never depends on `cutoff` or `step`. */
typedef struct {
    double cutoff;   /* the latest least chosen key, or 0; the next search starts from it */
    double step;     /* a positive guess of how far it moves */
    double *scratch; /* twice as long as the keys */
} Selection;

typedef struct ResponseKernels {
    /* Sets `chosen` to the setting with the greatest total key. Of equal keys the first wins, and
     * a zero is chosen only if it must be. With groups, `scratch` gets each one's greatest key. */
    void (*choose)(const Domain *domain, const double *keys, Selection *selection,
                   uint64_t *chosen);

    /* That greatest total, for the keys sums + row. GROUP_LANES must divide `groups`. */
    double (*best_total)(const Domain *domain, const double *sums, const double *row,
                         Selection *selection);

    /* Sets keys = sums + scale * noise. Each word reads the table from a random offset. */
    void (*add_noise)(const double *sums, ptrdiff_t words, const float *table, uint64_t seed,
                      double scale, double *keys);
} ResponseKernels;

#endif
