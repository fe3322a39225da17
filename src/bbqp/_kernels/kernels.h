/* The hot loops, as one table of functions per instruction set.
 *
 * Variables come in words of 64: a solution is a bit set, and every array with one number per
 * variable is padded with zeros to whole words. All weights and sums lie on a grid on which
 * float64 addition is exact, so the order of additions, and with it the kernel set, never
 * changes a result. */
#ifndef BBQP_KERNELS_H
#define BBQP_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#include "array_table.h"

#define WORD 64
#define OPTIONS 32 /* the children of a node of the exact search */

#ifdef _MSC_VER
#include <intrin.h>
static inline int lowest_bit(uint64_t bits) {
    unsigned long index;
    _BitScanForward64(&index, bits);
    return (int)index;
}
#else
static inline int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
#endif

static inline int count_bits(uint64_t bits) {
    bits -= (bits >> 1) & 0x5555555555555555u;
    bits = (bits & 0x3333333333333333u) + ((bits >> 2) & 0x3333333333333333u);
    return (int)((((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u) >> 56);
}

/* Appends the indices of a word's set bits to `listed`, which needs room for a word, and
 * returns its new length. Most words have few, so the first two go without a branch. */
static inline ptrdiff_t list_word(uint64_t bits, ptrdiff_t word, int32_t *listed, ptrdiff_t count) {
    const int32_t first = (int32_t)(word * WORD);
    for (int k = 0; k < 2; k++, bits &= bits - 1) {
        listed[count] = first + lowest_bit(bits | (uint64_t)1 << 63);
        count += bits != 0;
    }
    for (; bits; bits &= bits - 1) listed[count++] = first + lowest_bit(bits);
    return count;
}

/* A dense matrix. Its stride is padded with zeros to whole words, unless it is very narrow. */
typedef struct {
    const void *data;
    ptrdiff_t height, width, stride;
    ptrdiff_t span;     /* how much of the stride add_rows adds */
    ptrdiff_t batch;    /* how many rows can be added up in the narrow accumulator */
} Dense;

/* A row's least and greatest entry (counting a zero in), the sum of its entries, and that of their
 * squares. */
typedef struct {
    double least, greatest, total, squares;
} Measures;

/* The particles of one word of variables. A position or velocity of 1 is WALL, and a heaviness of 1
 * is 2^15. A sum times its `response` is its drive. A drive, spin or mean of 1 is SPIN. */
#define WALL 512
#define SPIN 8192
typedef struct {
    int16_t position[WORD], velocity[WORD], spin[WORD], mean[WORD], heaviness[WORD];
    float response[WORD];
} ParticleWord;

/* The coefficients of a particle's move, in steps of 2^-12. One that is HEAVY is added to its
 * namesake, times the particle's heaviness. */
enum { GAIN, KEEP, SPRING, ECHO, MEMORY, MARGIN, HEAVY_SPRING, HEAVY_ECHO, FORCES };

/* The constants of one word of 16-bit sums. To become a drive, a sum is clamped to its `limit`, and
 * multiplied by `factor` and by trim / 2^15. Its `field` is its mean over all settings of the other
 * side. Its `worth`, which is at most MOST_WORTH, is the size of its unit beside the others'. */
#define MOST_WORTH 511
typedef struct {
    int16_t limit[WORD], factor[WORD], trim[WORD], field[WORD], worth[WORD];
} NarrowWord;

/* One side of a problem that fits the cache. Its entries fit 7 bits, and its sums 16. */
#define NARROW_SIDE 2048 /* variables at the most */
typedef struct {
    const int8_t *rows;
    ptrdiff_t stride, words;
    const uint64_t *coupled;
    const NarrowWord *units;
    ParticleWord *particles;
    int16_t *sums;
    uint64_t *on, *best;
    uint64_t *flipped; /* the `count` variables that flipped in the latest move */
    ptrdiff_t count;
} NarrowSide;

/* The loops that depend on how the entries are stored. */
typedef struct {
    double (*entry)(const Dense *q, ptrdiff_t row, ptrdiff_t column);

    /* Adds the rows listed in `plus` to `sums`, and subtracts those in `minus`. */
    void (*add_rows)(const Dense *q, const int32_t *plus, ptrdiff_t plus_count,
                     const int32_t *minus, ptrdiff_t minus_count, double *sums);

    /* The sum over j of max(0, sums[j] + sign * q[row][j]). */
    double (*positive_total_with_row)(const Dense *q, ptrdiff_t row, double sign,
                                      const double *sums);

    /* For each of the 64 variables in `word`, whose bits are `bits`: adds to `gains` what the
     * `listed` variables of the other side could gain by flipping after it flipped.
     * `q`, `sums` and `on` belong to that other side. `narrow` says that the entries fit int16 and
     * the sums are whole. */
    void (*add_replies)(const Dense *q, const double *sums, const uint64_t *on,
                        const int32_t *listed, ptrdiff_t count, ptrdiff_t word, uint64_t bits,
                        int narrow, double *gains);

    void (*transpose)(const Dense *q, void *target, ptrdiff_t target_stride);

    Measures (*measure_row)(const Dense *q, ptrdiff_t row);

    /* Multiplies each entry of a row by its column's scale, and stores the nearest integer
     * within `limit`: in one byte if that holds the limit, and else in two. */
    void (*round_row)(const Dense *q, ptrdiff_t row, const float *scales, void *target,
                      int32_t limit);

    /* For entries that fit int16: the sum over j of min(sums[j], -sign * q[row][j]). */
    double (*capped_total)(const Dense *q, ptrdiff_t row, int16_t sign, const int16_t *sums);
} DenseKernels;

/* Tiny entries are stored as int8, and are small enough to be added up as int8 too. */
enum { STORED_TINY, STORED_INT8, STORED_INT16, STORED_INT32, STORED_FLOAT64, STORAGE_KINDS };

typedef struct {
    const char *name;
    DenseKernels dense[STORAGE_KINDS];
    const ArrayKernels *arrays;
    /* Each of these has a header of its own, which only its users include. */
    const struct FactorKernels *factors;
    const struct ResponseKernels *responses;
    const struct SignKernels *signs;
    const struct BicliqueKernels *bicliques;

    /* The sum over j < size of max(0, sums[j] + shift). */
    double (*positive_total)(const double *sums, ptrdiff_t size, double shift);

    /* Stores the int16 nearest to scale * sums[j], and returns the sum of the negative ones. */
    double (*round_sums)(const double *sums, ptrdiff_t size, double scale, int16_t *rounded);

    /* Flips and lists every variable that gains by it. Returns how many. */
    ptrdiff_t (*optimise)(const double *sums, uint64_t *on, ptrdiff_t words, int32_t *listed);

    /* Lists the variables whose flip loses less than their margin. Returns how many. */
    ptrdiff_t (*list_near)(const double *sums, const uint64_t *on, const double *margins,
                           ptrdiff_t words, int32_t *listed);

    /* The variables of one word whose flip loses less than scale * margins[k]. */
    uint64_t (*near_in_word)(const double *sums, uint64_t bits, const double *margins,
                             double scale);

    /* Moves the particles of the `coupled` variables. Flips and lists those whose spin has
     * changed, and returns how many. */
    ptrdiff_t (*move_particles)(ParticleWord *particles, const int16_t *forces, const double *sums,
                                const uint64_t *coupled, uint64_t *on, ptrdiff_t words,
                                int32_t *listed);

    /* The same for side a, after adding the flips of side b to its sums. Without `forces`, it
     * only adds those. */
    void (*move_narrow)(NarrowSide *a, NarrowSide *b, const int16_t *forces);

    /* Values side b with side a's best response, up to a constant. If that beats `record`, it
     * stores both as `best`. Returns the greater value. No side may have over two words. */
    int32_t (*keep_narrow_best)(NarrowSide *a, NarrowSide *b, int32_t record);

    /* The sums over j of |sums[j] + row[j]| and of |sums[j] - row[j]|. Four divides `width`. */
    void (*both_magnitudes)(const double *sums, const double *row, ptrdiff_t width, double *totals);

    /* Sets sums = parent + rise. Returns a bit for each option k for which totals[k] plus the sum
     * over j of max(sums[j], falls[j][k]) reaches `need`. */
    uint32_t (*promising_options)(int32_t *sums, const int32_t *parent, const int32_t *rise,
                                  const int32_t *falls, const int32_t *totals, ptrdiff_t width,
                                  int32_t need);
} Kernels;

/* The kernel sets that this CPU and its OS can run, slowest first; NULL past the last. */
const Kernels *supported_kernels(int index);

#endif
