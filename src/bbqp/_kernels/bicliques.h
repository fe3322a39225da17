/* The functions of biclique_table.h. Where the instruction set can count bits, compilers
 * recognise `count_bits` and use that. */
#include <string.h>

#include "kernels.h"
#include "biclique_table.h"

static inline void count_common_words(const uint64_t *restrict sets, ptrdiff_t words,
                                      const int32_t *restrict listed, ptrdiff_t count,
                                      const uint64_t *restrict mask, int32_t *restrict counts) {
    for (ptrdiff_t k = 0; k < count; k++) {
        const uint64_t *set = sets + listed[k] * words;
        int32_t common = 0;
        for (ptrdiff_t w = 0; w < words; w++) common += count_bits(set[w] & mask[w]);
        counts[k] = common;
    }
}

static void count_common(const uint64_t *sets, ptrdiff_t words, const int32_t *listed,
                         ptrdiff_t count, const uint64_t *mask, int32_t *counts) {
    /* Most sets are this short, and a known length does away with the inner loop. */
    if (words == 1)
        count_common_words(sets, 1, listed, count, mask, counts);
    else if (words == 2)
        count_common_words(sets, 2, listed, count, mask, counts);
    else
        count_common_words(sets, words, listed, count, mask, counts);
}

static void add_line(const int8_t *restrict gaps, const int32_t *restrict weights, ptrdiff_t size,
                     uint32_t vertex, int32_t sign, uint32_t *restrict misses,
                     int32_t *restrict links) {
    const uint32_t mark = (uint32_t)sign * (1 + (vertex << 16));
    for (ptrdiff_t j = 0; j < size; j++) misses[j] += (uint32_t)gaps[j] & mark;
    if (weights && sign > 0)
        for (ptrdiff_t j = 0; j < size; j++) links[j] += weights[j];
    else if (weights)
        for (ptrdiff_t j = 0; j < size; j++) links[j] -= weights[j];
}

/* A word of flags that are 0 or 1, as bits. One product gathers eight. */
static inline uint64_t flags_as_bits(const uint8_t *flags) {
    uint64_t bits = 0, eight;
    for (int k = 0; k < WORD; k += 8) {
        memcpy(&eight, flags + k, 8);
        bits |= (eight * 0x0102040810204080u >> 56) << k;
    }
    return bits;
}

static ptrdiff_t list_near_misses(const uint32_t *restrict misses, ptrdiff_t words,
                                  int32_t *restrict listed) {
    ptrdiff_t count = 0;
    for (ptrdiff_t w = 0; w < words; w++, misses += WORD) {
        uint8_t flags[WORD];
        for (int k = 0; k < WORD; k++) flags[k] = (misses[k] & 0xFFFE) == 0;
        count = list_word(flags_as_bits(flags), w, listed, count);
    }
    return count;
}

static ptrdiff_t shortlist(const uint32_t *restrict misses, const int32_t *restrict links,
                           const int32_t *restrict may_enter, ptrdiff_t words, int32_t time,
                           float scale, int32_t slack, int32_t *restrict ratings,
                           int32_t *restrict listed) {
    int32_t best = INT32_MIN;
    ptrdiff_t count = 0;
    for (ptrdiff_t j = 0; j < words * WORD; j++) {
        const int32_t gain = links ? (int32_t)((float)links[j] * scale) : 0;
        const int32_t rating = gain - 16 * (int32_t)(misses[j] & 0xFFFF);
        ratings[j] = may_enter[j] <= time ? rating : INT32_MIN;
        best = ratings[j] > best ? ratings[j] : best;
    }
    for (ptrdiff_t w = 0; w < words && best > INT32_MIN; w++, ratings += WORD) {
        uint8_t flags[WORD];
        for (int k = 0; k < WORD; k++) flags[k] = ratings[k] >= best - slack;
        count = list_word(flags_as_bits(flags), w, listed, count);
    }
    return count;
}

static ptrdiff_t intersect_sets(const SparseSet *sets, ptrdiff_t count, const uint64_t *mask,
                                int32_t least, int32_t too_many, SetWord *words, ptrdiff_t *end,
                                SparseSet *kept) {
    ptrdiff_t kept_count = 0, first = *end;
    for (ptrdiff_t k = 0; k < count; k++) {
        const SparseSet set = sets[k];
        int32_t length = 0, size = 0;
        for (ptrdiff_t w = set.first; w < set.first + set.length; w++) {
            const SetWord common = {words[w].bits & mask[words[w].place], words[w].place};
            words[first + length] = common;
            length += common.bits != 0;
            size += count_bits(common.bits);
        }
        if (size >= too_many) return -1;
        kept[kept_count] = (SparseSet){first, length, size, set.vertex};
        kept_count += size >= least;
        first += size >= least ? length : 0;
    }
    *end = first;
    return kept_count;
}

static const BicliqueKernels biclique_kernels = {count_common, add_line, list_near_misses,
                                                 shortlist, intersect_sets};
