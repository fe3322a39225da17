/* The functions of response_table.h. kernels.c includes this file after masks.h. */
#include <float.h>

#include "response_table.h"

static ptrdiff_t count_above(const double *keys, ptrdiff_t size, double limit) {
    int64_t count = 0;
    for (ptrdiff_t j = 0; j < size; j++) count += keys[j] > limit;
    return (ptrdiff_t)count;
}

static void mark_above(const double *keys, ptrdiff_t size, double limit, uint64_t *marks) {
    double limits[WORD];
    for (int k = 0; k < WORD; k++) limits[k] = -limit;
    for (ptrdiff_t w = 0; w * WORD < size; w++) marks[w] = losing_less(keys + w * WORD, 0, limits);
    if (size % WORD) marks[size / WORD] &= ((uint64_t)1 << size % WORD) - 1;
}

/* Hoare's selection: the number that would stand at `rank` in descending order. */
static double select_rank(double *numbers, ptrdiff_t count, ptrdiff_t rank) {
    for (ptrdiff_t first = 0, last = count - 1; first < last;) {
        const double pivot = numbers[rank];
        ptrdiff_t i = first, j = last;
        while (i <= j) {
            while (numbers[i] > pivot) i++;
            while (numbers[j] < pivot) j--;
            if (i > j) break;
            const double swapped = numbers[i];
            numbers[i++] = numbers[j];
            numbers[j--] = swapped;
        }
        if (j < rank) first = i;
        if (rank < i) last = j;
    }
    return numbers[rank];
}

/* The k-th greatest key, for k from 1 to `size`. Counting vectorises, so a few counts first
 * enclose it between `low` and `high`, and only the keys between those are moved. */
static double kth_greatest(const double *keys, ptrdiff_t size, ptrdiff_t k, Selection *selection) {
    double low = selection->cutoff, high = low;
    ptrdiff_t over_low = count_above(keys, size, low), over_high = over_low;
    for (double step = selection->step; over_high >= k; step *= 4) {
        low = high, over_low = over_high;
        over_high = count_above(keys, size, high += step);
    }
    for (double step = selection->step; over_low < k; step *= 4) {
        high = low, over_high = over_low;
        over_low = count_above(keys, size, low -= step);
    }
    for (int halvings = 0; halvings < 6 && over_low - over_high > 8; halvings++) {
        const double middle = (low + high) / 2;
        const ptrdiff_t over = count_above(keys, size, middle);
        if (over >= k)
            low = middle, over_low = over;
        else
            high = middle, over_high = over;
    }
    ptrdiff_t count = 0;
    for (ptrdiff_t first = 0; first < size; first += WORD) {
        const ptrdiff_t length = size - first < WORD ? size - first : WORD;
        uint64_t between, beyond;
        mark_above(keys + first, length, low, &between);
        mark_above(keys + first, length, high, &beyond);
        for (between &= ~beyond; between; between &= between - 1)
            selection->scratch[count++] = keys[first + lowest_bit(between)];
    }
    return select_rank(selection->scratch, count, k - over_high - 1);
}

/* Sets the cutoff, and returns how many keys are chosen: all above it, and some equal to it. */
static ptrdiff_t find_cutoff(const Domain *domain, const double *keys, Selection *selection) {
    const ptrdiff_t positive = count_above(keys, domain->size, 0);
    const ptrdiff_t capped = positive < domain->most ? positive : domain->most;
    const ptrdiff_t k = capped > domain->least ? capped : domain->least;
    if (k == positive)
        selection->cutoff = 0;
    else if (k)
        selection->cutoff = kth_greatest(keys, domain->size, k, selection);
    return k;
}

static void choose_of_each(const Domain *domain, const double *restrict keys,
                           double *restrict greatest, double *restrict places, uint64_t *chosen) {
    const ptrdiff_t groups = domain->groups;
    for (ptrdiff_t g = 0; g < groups; g++) greatest[g] = keys[g], places[g] = 0;
    for (ptrdiff_t first = groups; first < domain->size; first += groups) {
        KEEP_LOOP_ORDER;
        for (ptrdiff_t g = 0; g < groups; g++) {
            const double key = keys[first + g];
            places[g] = greater(places[g], key > greatest[g] ? (double)first : 0);
            greatest[g] = greater(key, greatest[g]);
        }
    }
    for (ptrdiff_t g = 0; g < groups; g++) {
        const size_t index = (size_t)((ptrdiff_t)places[g] + g);
        chosen[index / WORD] |= (uint64_t)1 << index % WORD;
    }
}

static void choose(const Domain *domain, const double *keys, Selection *selection,
                   uint64_t *chosen) {
    const ptrdiff_t size = domain->size, words = (size + WORD - 1) / WORD;
    memset(chosen, 0, (size_t)(words ? words : 1) * sizeof *chosen);
    if (domain->groups) {
        choose_of_each(domain, keys, selection->scratch, selection->scratch + size, chosen);
        return;
    }
    ptrdiff_t missing = find_cutoff(domain, keys, selection);
    if (!missing) return;
    const double cutoff = selection->cutoff, just_below = nextafter(cutoff, -INFINITY);
    mark_above(keys, size, cutoff, chosen);
    for (ptrdiff_t w = 0; w < words; w++) missing -= count_bits(chosen[w]);
    for (ptrdiff_t w = 0; missing; w++) {
        uint64_t equal;
        mark_above(keys + w * WORD, WORD, cutoff ? just_below : -DBL_MIN, &equal);
        for (equal &= ~chosen[w]; equal && missing; equal &= equal - 1, missing--)
            chosen[w] |= equal & (0 - equal);
    }
}

static double best_total(const Domain *domain, const double *restrict sums,
                         const double *restrict row, Selection *selection) {
    const ptrdiff_t size = domain->size, groups = domain->groups;
    double totals[GROUP_LANES] = {0};
    for (ptrdiff_t g = 0; g < groups; g += GROUP_LANES) {
        double greatest[GROUP_LANES];
        for (int k = 0; k < GROUP_LANES; k++) greatest[k] = sums[g + k] + row[g + k];
        for (ptrdiff_t j = g + groups; j < size; j += groups) {
            DO_NOT_UNROLL
            for (int k = 0; k < GROUP_LANES; k++)
                greatest[k] = greater(sums[j + k] + row[j + k], greatest[k]);
        }
        for (int k = 0; k < GROUP_LANES; k++) totals[k] += greatest[k];
    }
    if (groups) return add_few_lanes(totals);

    double *restrict keys = selection->scratch + size;
    for (ptrdiff_t j = 0; j < size; j++) keys[j] = sums[j] + row[j];
    const ptrdiff_t count = find_cutoff(domain, keys, selection);
    if (!count) return 0;
    const double cutoff = selection->cutoff;
    double total = (double)(count - count_above(keys, size, cutoff)) * cutoff;
    ptrdiff_t j = 0;
    for (; j + GROUP_LANES <= size; j += GROUP_LANES) {
        DO_NOT_UNROLL
        for (int k = 0; k < GROUP_LANES; k++) totals[k] += keys[j + k] > cutoff ? keys[j + k] : 0;
    }
    for (; j < size; j++) total += keys[j] > cutoff ? keys[j] : 0;
    return total + add_few_lanes(totals);
}

static void add_noise(const double *restrict sums, ptrdiff_t words, const float *restrict table,
                      uint64_t seed, double scale, double *restrict keys) {
    for (ptrdiff_t first = 0; first < words * WORD; first += WORD) {
        seed = seed * 6364136223846793005u + 1442695040888963407u; /* Knuth's MMIX generator */
        const float *noise = table + (seed >> 40) % NOISE_OFFSETS;
        for (int k = 0; k < WORD; k++) keys[first + k] = sums[first + k] + scale * noise[k];
    }
}

static const ResponseKernels response_kernels = {choose, best_total, add_noise};
