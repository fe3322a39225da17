/* The loops of Boolean factorization. A "line" is a row or a column.
 *
 * A cell that is covered is worth `one_worth` if it holds a one, minus `zero_cost` if it holds a
 * zero, and 0 if it is missing, times the weights of its row and its column. */
#ifndef BBQP_FACTOR_TABLE_H
#define BBQP_FACTOR_TABLE_H

#include <stddef.h>
#include <stdint.h>

/* Which lines of one side belong to each factor.
 *
 * base[f] + gains[f][i] is the worth, to a line of weight 1, of the cells that line i covers
 * through factor f and through no other, or would if it joined. `base` spares a sparse table from
 * visiting its zeros. */
typedef struct {
    ptrdiff_t words, rank, rank_words;
    ptrdiff_t reach;        /* the factors from here on have never had a member */
    const int32_t *weights;
    const uint64_t *heavy;  /* the lines whose weight is not 1 */
    uint64_t *members;      /* [rank][words] */
    uint64_t *factors;      /* [lines][rank_words]: the same, transposed */
    int32_t *gains, *base;  /* [rank][64 * words] and [rank] */
    uint64_t *dirty;      /* [rank_words]: gets a bit for each factor whose gains change */
    uint64_t *once, *twice; /* [words]: room for the cells that a line of the other side covers */
} Membership;

/* The cells of one line. `sparse` says that the caller adds it to its own factor's gains. */
typedef struct {
    const uint64_t *ones, *zeros;
    int32_t one_worth, zero_cost;
    int sparse;
} LineCells;

typedef struct FactorKernels {
    /* Sets b->once and b->twice to the cells of line i that factors other than f cover. */
    int64_t (*find_covered)(const Membership *a, const Membership *b, ptrdiff_t f, ptrdiff_t i);

    /* Lets line i join factor f or leave it, and updates all gains. Both return their work. */
    int64_t (*flip_line)(const Membership *a, const Membership *b, ptrdiff_t f, ptrdiff_t i,
                         LineCells cells);

    /* Finds the lines that gain by being in factor f, and those that are indifferent. */
    void (*sort_lines)(const Membership *a, ptrdiff_t f, uint64_t *gaining, uint64_t *level);
} FactorKernels;

#endif
