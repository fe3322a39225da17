/* The loops over a user's own array. A stretch of a line is first widened to doubles, and eight
 * zeros follow it. Sums round in an order that is the same in every kernel set. */
#ifndef BBQP_ARRAY_TABLE_H
#define BBQP_ARRAY_TABLE_H

#include <stddef.h>

typedef struct {
    double low, high; /* counting a zero in */
    double magnitude; /* the sum of the magnitudes, which is NaN if an entry is */
    double fraction;  /* the greatest distance from a whole number */
} Extent;

typedef struct {
    /* `kind` is NumPy's letter for the type: b, i, u or f. `step` is in bytes. */
    void (*widen)(const char *entries, ptrdiff_t step, char kind, ptrdiff_t size, ptrdiff_t count,
                  double *numbers);

    void (*extend)(const double *numbers, ptrdiff_t count, Extent *extent);

    /* Adds the numbers to `totals`, and returns their sum. */
    double (*add_to_totals)(const double *numbers, ptrdiff_t count, double *totals);

    /* Returns the sum of the products, and adds that of their magnitudes to `magnitude`. */
    double (*dot)(const double *numbers, const double *weights, ptrdiff_t count, double *magnitude);

    /* Stores the whole numbers nearest to max(number, floor) * scales[0] * scales[1], as integers
     * of `size` bytes, or as doubles if that is 8. */
    void (*snap)(double *numbers, ptrdiff_t count, double floor, const double *scales, void *target,
                 ptrdiff_t size);
} ArrayKernels;

#endif
