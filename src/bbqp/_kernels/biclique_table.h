/* The loops of the searches for bicliques.
 *
 * A vertex's `misses` are the chosen vertices of the other side to which it has no edge: their
 * number in the low 16 bits, and their sum in the high ones. Its `links` are the weight of its
 * edges to the rest. */
#ifndef BBQP_BICLIQUE_TABLE_H
#define BBQP_BICLIQUE_TABLE_H

#include <stddef.h>
#include <stdint.h>

/* A sparse bit set is a run of its non-zero words, each with its place among all words. */
typedef struct {
    uint64_t bits;
    ptrdiff_t place;
} SetWord;

/* The neighbours of a vertex: `size` bits in `length` words from word `first` on. */
typedef struct {
    ptrdiff_t first;
    int32_t length, size, vertex;
} SparseSet;

typedef struct BicliqueKernels {
    /* For each listed bit set of `words` words: how many bits it has in common with `mask`. */
    void (*count_common)(const uint64_t *sets, ptrdiff_t words, const int32_t *listed,
                         ptrdiff_t count, const uint64_t *mask, int32_t *counts);

    /* Counts a vertex in (sign 1) or out (-1). Its `gaps` are -1 where it has no edge, and else
     * 0. Without `weights`, the links stay as they are. */
    void (*add_line)(const int8_t *gaps, const int32_t *weights, ptrdiff_t size, uint32_t vertex,
                     int32_t sign, uint32_t *misses, int32_t *links);

    /* Lists the vertices that miss at most one. Returns how many. */
    ptrdiff_t (*list_near_misses)(const uint32_t *misses, ptrdiff_t words, int32_t *listed);

    /* Rates the vertices that may enter at this time: scale * links, if there are any, less 16 for
     * each miss. Lists those within `slack` of the best, and returns how many. */
    ptrdiff_t (*shortlist)(const uint32_t *misses, const int32_t *links, const int32_t *may_enter,
                           ptrdiff_t words, int32_t time, float scale, int32_t slack,
                           int32_t *ratings, int32_t *listed);

    /* Intersects each set with the dense `mask`, and keeps the results that have at least `least`
     * bits. Their words go to `words` from `*end` on, which moves past them. Returns how many are
     * kept, or -1 as soon as one has `too_many` bits. */
    ptrdiff_t (*intersect_sets)(const SparseSet *sets, ptrdiff_t count, const uint64_t *mask,
                                int32_t least, int32_t too_many, SetWord *words, ptrdiff_t *end,
                                SparseSet *kept);
} BicliqueKernels;

#endif
