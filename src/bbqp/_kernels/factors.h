/* The functions of factor_table.h. kernels.c includes this file after masks.h. */
#include "bytes.h"
#include "factor_table.h"

#define FEW_CELLS 10 /* in a word; more are quicker to add as vectors */

#define FOR_EACH_BIT(index, bits, words)                                          \
    for (ptrdiff_t word_##index = 0, index; word_##index < (words); word_##index++) \
        for (uint64_t left_##index = (bits)[word_##index];                        \
             left_##index && (index = word_##index * WORD + lowest_bit(left_##index), 1); \
             left_##index &= left_##index - 1)

/* Of cell k of a word, which is not missing. */
static inline int32_t worth_of(LineCells cells, uint64_t ones, int k) {
    return ones >> k & 1 ? cells.one_worth : -cells.zero_cost;
}

static inline void add_eight_cells(int32_t *restrict gains, int32_t up, int32_t down,
                                   const int32_t *restrict plus, const int32_t *restrict minus) {
    KEEP_LOOP
    for (int k = 0; k < 8; k++) gains[k] += (up & plus[k]) - (down & minus[k]);
}

/* Adds `change` times the worths of a word's `chosen` cells. Returns its work. */
static inline int add_cells(int32_t *gains, int32_t change, uint64_t chosen, LineCells cells,
                            ptrdiff_t word) {
    const int32_t up = change * cells.one_worth, down = change * cells.zero_cost;
    uint64_t ones = cells.ones[word], zeros = cells.zeros[word];
    const int count = count_bits(chosen &= ones | zeros);
    if (count <= FEW_CELLS) {
        for (; chosen; chosen &= chosen - 1) {
            const int k = lowest_bit(chosen);
            gains[k] += ones >> k & 1 ? up : -down;
        }
        return 2 + count;
    }
    ones &= chosen, zeros &= chosen;
    for (int k = 0; k < WORD; k += 8)
        add_eight_cells(gains + k, up, down, BYTE_MASKS[ones >> k & 255],
                        BYTE_MASKS[zeros >> k & 255]);
    return 2 + FEW_CELLS;
}

static inline int64_t find_covered(const Membership *a, const Membership *b, ptrdiff_t f,
                                   ptrdiff_t i) {
    const ptrdiff_t words = b->words;
    uint64_t *restrict once = b->once, *restrict twice = b->twice;
    int64_t work = a->rank_words + words / 4;
    for (ptrdiff_t w = 0; w < words; w++) once[w] = twice[w] = 0;
    FOR_EACH_BIT(g, a->factors + i * a->rank_words, a->rank_words) {
        const uint64_t *restrict theirs = b->members + g * words;
        if (g == f) continue;
        for (ptrdiff_t w = 0; w < words; w++) twice[w] |= once[w] & theirs[w], once[w] |= theirs[w];
        work += 4 + words / 4;
    }
    return work;
}

/* The two ways to tell line i what other factors are now worth to it. Both take the cells of f
 * that at most one other covers; a factor counts those that no third one does. */

static int64_t update_by_cells(const Membership *a, const Membership *b, ptrdiff_t f, ptrdiff_t i,
                               int32_t sign, LineCells cells) {
    const ptrdiff_t rank_words = a->rank_words, stride = a->words * WORD;
    const uint64_t *own = b->members + f * b->words, *joined = a->factors + i * rank_words;
    int64_t work = 0;
    for (ptrdiff_t w = 0; w < b->words; w++) {
        uint64_t left = own[w] & ~b->twice[w] & (cells.ones[w] | cells.zeros[w]);
        for (; left; left &= left - 1, work += 3 + rank_words) {
            const int k = lowest_bit(left);
            const ptrdiff_t j = w * WORD + k;
            const int32_t change = sign * worth_of(cells, cells.ones[w], k) * b->weights[j];
            const uint64_t all_if_free = (b->once[w] >> k & 1) - 1;
            for (ptrdiff_t r = 0; r < rank_words; r++) {
                uint64_t told = b->factors[j * rank_words + r] & (joined[r] | all_if_free);
                told &= ~((uint64_t)(r == f / WORD) << f % WORD);
                a->dirty[r] |= told;
                for (; told; told &= told - 1, work += 2)
                    a->gains[(r * WORD + lowest_bit(told)) * stride + i] -= change;
            }
        }
    }
    return work;
}

static int64_t update_by_factors(const Membership *a, const Membership *b, ptrdiff_t f, ptrdiff_t i,
                                 int32_t sign, LineCells cells) {
    const ptrdiff_t words = b->words;
    const uint64_t *own = b->members + f * words;
    int64_t work = 0;
    for (ptrdiff_t g = 0; g < b->reach; g++, work += 3 + 2 * words) {
        const uint64_t *theirs = b->members + g * words;
        const uint64_t *taken = bit_of(a->factors + i * a->rank_words, g) ? b->twice : b->once;
        int32_t total = 0;
        if (g == f) continue;
        for (ptrdiff_t w = 0; w < words; w++) {
            const uint64_t shared = own[w] & theirs[w] & ~taken[w];
            const uint64_t ones = shared & cells.ones[w], zeros = shared & cells.zeros[w];
            total += cells.one_worth * count_bits(ones) - cells.zero_cost * count_bits(zeros);
            for (uint64_t left = (ones | zeros) & b->heavy[w]; left; left &= left - 1, work += 2) {
                const int k = lowest_bit(left);
                total += worth_of(cells, ones, k) * (b->weights[w * WORD + k] - 1);
            }
        }
        a->gains[g * a->words * WORD + i] -= sign * total;
        a->dirty[g / WORD] |= (uint64_t)(total != 0) << g % WORD;
    }
    return work;
}

static int64_t flip_line(const Membership *a, const Membership *b, ptrdiff_t f, ptrdiff_t i,
                         LineCells cells) {
    const ptrdiff_t words = b->words, stride = words * WORD;
    const uint64_t *own = b->members + f * words, *once = b->once, *twice = b->twice;
    uint64_t *joined = a->factors + i * a->rank_words;
    const int32_t sign = bit_of(joined, f) ? -1 : 1, change = sign * a->weights[i];
    int64_t work = 20 + find_covered(a, b, f, i), exposed = 0;
    a->members[f * a->words + i / WORD] ^= (uint64_t)1 << i % WORD;
    joined[f / WORD] ^= (uint64_t)1 << f % WORD;
    b->dirty[f / WORD] |= (uint64_t)1 << f % WORD;

    for (ptrdiff_t w = 0; w < words; w++) {
        exposed += count_bits(own[w] & ~twice[w]);
        work += add_cells(b->gains + f * stride + w * WORD, cells.sparse ? -change : change,
                          cells.sparse ? once[w] : ~once[w], cells, w);
    }
    if (!exposed) return work;

    FOR_EACH_BIT(g, joined, a->rank_words) {
        const uint64_t *theirs = b->members + g * words;
        uint64_t any = 0;
        if (g == f) continue;
        for (ptrdiff_t w = 0; w < words; w++, work++) {
            const uint64_t chosen = own[w] & ~twice[w] & (~once[w] | theirs[w]);
            if (chosen)
                work += add_cells(b->gains + g * stride + w * WORD, -change, chosen, cells, w);
            any |= chosen;
        }
        b->dirty[g / WORD] |= (uint64_t)(any != 0) << g % WORD;
    }
    const int few = exposed * (12 + a->rank_words) < b->reach * (3 + 2 * words);
    return work + (few ? update_by_cells : update_by_factors)(a, b, f, i, sign, cells);
}

static void sort_lines(const Membership *a, ptrdiff_t f, uint64_t *gaining, uint64_t *level) {
    const int32_t *gains = a->gains + f * a->words * WORD, base = a->base[f];
    for (ptrdiff_t w = 0; w < a->words; w++, gains += WORD) {
        float totals[WORD], raised[WORD];
        for (int k = 0; k < WORD; k++)
            totals[k] = (float)(gains[k] + base), raised[k] = totals[k] + 0.5f;
        gaining[w] = positive(totals);
        level[w] = positive(raised) & ~gaining[w];
    }
}

static const FactorKernels factor_kernels = {find_covered, flip_line, sort_lines};
