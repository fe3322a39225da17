/* One kernel set. The build compiles this file once per instruction set, named by KERNEL_SET. */
#include <math.h>
#include <string.h>

#include "shortcuts.h"

#if defined(_MSC_VER) && !defined(__clang__)
#define ALWAYS_INLINE __forceinline
#define KEEP_LOOP_ORDER
#define DO_NOT_UNROLL
#define PREFETCH(address)
#else
#define ALWAYS_INLINE inline __attribute__((always_inline))
/* Stops GCC from fusing the passes of an outer loop, which would unvectorise the inner one. */
#define KEEP_LOOP_ORDER __asm__ volatile("")
/* Stops it from unrolling a short loop before it has been vectorised. */
#define DO_NOT_UNROLL _Pragma("GCC unroll 1")
#define PREFETCH(address) __builtin_prefetch(address)
#endif

#define SPAN_BYTES (8 * VECTOR > 256 ? 256 : 8 * VECTOR)
#define LINE_BYTES 64
#define STREAM_BYTES 8192      /* of a row in one pass; their sums fit the nearest cache */
#define LONG_ROW 1536          /* bytes */
#define LARGE_MATRIX (6 << 20) /* bytes; with its transpose, it is pushed out of the cache */
#define FEW_ROWS 8
#define MOST_ROWS 64 /* in one batch from the cache */
#define LANES 32     /* independent partial sums; the same in every set, so all round alike */

static ALWAYS_INLINE void prefetch(const void *start, size_t bytes) {
    for (size_t k = 0; k < bytes; k += LINE_BYTES) PREFETCH((const char *)start + k);
}

static inline double positive_part(double number) { return number > 0 ? number : 0; }

/* The nearest integer within a small limit. Adding 1.5 * 2^23 leaves it in the float's low bits,
 * which vectorises where rounding functions and clamped conversions do not. */
static inline int32_t nearest(float number, int32_t limit) {
    const int32_t zero = 0x4b400000, low = zero - limit, high = zero + limit;
    const float shifted = number + 12582912.0f;
    int32_t bits;
    memcpy(&bits, &shifted, sizeof bits);
    bits = bits < high ? bits : high;
    return (bits > low ? bits : low) - zero;
}

static inline double add_lanes(const double *lanes) {
    double folded[8];
    for (int k = 0; k < 8; k++)
        folded[k] = (lanes[k] + lanes[k + 8]) + (lanes[k + 16] + lanes[k + 24]);
    return ((folded[0] + folded[4]) + (folded[2] + folded[6])) +
           ((folded[1] + folded[5]) + (folded[3] + folded[7]));
}

/* A whole word of entries is a copy of known length, which compiles to a few moves. */
static ALWAYS_INLINE void copy_entries(void *to, const void *from, ptrdiff_t count, size_t size) {
    if (count == WORD)
        memcpy(to, from, WORD * size);
    else
        memcpy(to, from, count * size);
}

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "bbqp needs a little-endian machine"
#endif

/* Exchanges the high halves of the fields in `upper` with the low halves of those in `lower`. */
static inline void swap_halves(uint64_t *restrict upper, uint64_t *restrict lower, int count,
                               int shift, uint64_t low_halves) {
    for (int k = 0; k < count; k++) {
        const uint64_t difference = ((upper[k] >> shift) ^ lower[k]) & low_halves;
        lower[k] ^= difference;
        upper[k] ^= difference << shift;
    }
}

#define ENTRY int8_t
#define PARTIAL int8_t
#define BATCHED(name) name##_tiny
#include "batches.h"
#define PARTIAL int16_t
#define BATCHED(name) name##_int8
#include "batches.h"
#define TYPED(name) name##_int8
#include "dense.h"

#define ENTRY int16_t
#define PARTIAL int16_t
#define BATCHED(name) name##_int16
#include "batches.h"
#define TYPED(name) name##_int16
#include "dense.h"

#define ENTRY int32_t
#define PARTIAL int32_t
#define BATCHED(name) name##_int32
#include "batches.h"
#define TYPED(name) name##_int32
#include "dense.h"

#define ENTRY double
#define PARTIAL double
#define BATCHED(name) name##_float64
#include "batches.h"
#define TYPED(name) name##_float64
#include "dense.h"

static double positive_total(const double *sums, ptrdiff_t size, double shift) {
    double totals[LANES] = {0}, rest = 0;
    ptrdiff_t j = 0;
    for (; j + LANES <= size; j += LANES)
        for (int k = 0; k < LANES; k++) totals[k] += positive_part(sums[j + k] + shift);
    for (; j < size; j++) rest += positive_part(sums[j] + shift);
    return rest + add_lanes(totals);
}

static double round_sums(const double *restrict sums, ptrdiff_t size, double scale,
                         int16_t *restrict rounded) {
    int64_t total = 0;
    for (ptrdiff_t first = 0; first < size; first += WORD) {
        int32_t part = 0;
        for (ptrdiff_t j = first; j < first + WORD; j++) {
            const int32_t whole = nearest((float)(scale * sums[j]), INT16_MAX);
            rounded[j] = (int16_t)whole;
            part += whole < 0 ? whole : 0;
        }
        total += part;
    }
    return (double)total;
}

static ptrdiff_t optimise(const double *sums, uint64_t *on, ptrdiff_t words, int32_t *listed) {
    ptrdiff_t count = 0;
    for (ptrdiff_t w = 0; w < words; w++, sums += WORD) {
        const uint64_t flips = gaining(sums, on[w]);
        on[w] ^= flips;
        count = list_bits(flips, w, listed, count);
    }
    return count;
}

static inline uint64_t near_in_word(const double *sums, uint64_t bits, const double *margins,
                                    double scale) {
    double limits[WORD];
    for (int k = 0; k < WORD; k++) limits[k] = scale * margins[k];
    return losing_less(sums, bits, limits);
}

static ptrdiff_t list_near(const double *sums, const uint64_t *on, const double *margins,
                           ptrdiff_t words, int32_t *listed) {
    ptrdiff_t count = 0;
    for (ptrdiff_t w = 0; w < words; w++, sums += WORD, margins += WORD)
        count = list_bits(losing_less(sums, on[w], margins), w, listed, count);
    return count;
}

#include "arrays.h"
#include "bicliques.h"
#include "branch.h"
#include "factors.h"
#include "particles.h"
#include "responses.h"
#include "signs.h"

#define DENSE_KERNELS(type, batches)                                                          \
    {entry_##type,     add_rows_##batches, positive_total_with_row_##type, add_replies_##type, \
     transpose_##type, measure_row_##type, round_row_##type,               capped_total_##type}
#define TABLE_NAME(set) PASTED(set)
#define PASTED(set) kernels_##set
#define SET_NAME(set) QUOTED(set)
#define QUOTED(set) #set

const Kernels TABLE_NAME(KERNEL_SET) = {
    .name = SET_NAME(KERNEL_SET),
    .dense = {DENSE_KERNELS(int8, tiny), DENSE_KERNELS(int8, int8), DENSE_KERNELS(int16, int16),
              DENSE_KERNELS(int32, int32), DENSE_KERNELS(float64, float64)},
    .arrays = &array_kernels,
    .factors = &factor_kernels,
    .responses = &response_kernels,
    .signs = &sign_kernels,
    .bicliques = &biclique_kernels,
    .positive_total = positive_total,
    .round_sums = round_sums,
    .optimise = optimise,
    .list_near = list_near,
    .near_in_word = near_in_word,
    .move_particles = move_particles,
    .move_narrow = move_narrow,
    .keep_narrow_best = keep_narrow_best,
    .both_magnitudes = both_magnitudes,
    .promising_options = promising_options,
};
