/* Comparisons of a word of numbers that yield a word of bits: the one thing that compilers do not
 * vectorise from plain C. Each instruction set defines
 *
 *   VECTOR                           the width of a register in bytes;
 *   losing_less(sums, bits, limits)  the variables whose flip loses less than their limit, the
 *                                    loss being the sum if the bit is set and minus it if not;
 *   positive(numbers)                the floats above zero;
 *   positive_halves(numbers)         the same for 16-bit integers. */
#include <string.h>

#include "kernels.h"

/* For each pattern of four bits, what turns the four sums into losses. */
#define SIGNS(a, b) {-1, -1, a, b}, {1, -1, a, b}, {-1, 1, a, b}, {1, 1, a, b}
#define ALL_SIGNS {SIGNS(-1, -1), SIGNS(1, -1), SIGNS(-1, 1), SIGNS(1, 1)}
static const double LOSS_SIGNS[16][4] = ALL_SIGNS;
static const int16_t NARROW_LOSS_SIGNS[16][4] = ALL_SIGNS;

#if defined(__AVX512F__)
#include <immintrin.h>
#define VECTOR 64

static inline uint64_t join_masks(const __mmask16 *parts) {
    const __mmask32 low = _mm512_kunpackw(parts[1], parts[0]);
    return _mm512_kunpackd(_mm512_kunpackw(parts[3], parts[2]), low);
}

static inline uint64_t losing_less(const double *sums, uint64_t bits, const double *limits) {
    uint8_t off[8];
    const uint64_t inverted = ~bits;
    memcpy(off, &inverted, sizeof off);
    __mmask8 found[8];
    for (int k = 0; k < 8; k++) {
        const __m512d sum = _mm512_loadu_pd(sums + 8 * k);
        const __m512d loss = _mm512_mask_xor_pd(sum, off[k], sum, _mm512_set1_pd(-0.0));
        found[k] = _mm512_cmp_pd_mask(loss, _mm512_loadu_pd(limits + 8 * k), _CMP_LT_OQ);
    }
    __mmask16 parts[4];
    for (int k = 0; k < 4; k++) parts[k] = _mm512_kunpackb(found[2 * k + 1], found[2 * k]);
    return join_masks(parts);
}

static inline uint64_t positive(const float *numbers) {
    const __m512 zero = _mm512_setzero_ps();
    __mmask16 parts[4];
    for (int k = 0; k < 4; k++)
        parts[k] = _mm512_cmp_ps_mask(_mm512_loadu_ps(numbers + 16 * k), zero, _CMP_GT_OQ);
    return join_masks(parts);
}

static inline uint64_t positive_halves(const int16_t *numbers) {
    const __m512i zero = _mm512_setzero_si512();
    return _mm512_cmpgt_epi16_mask(_mm512_loadu_si512(numbers), zero) |
           (uint64_t)_mm512_cmpgt_epi16_mask(_mm512_loadu_si512(numbers + 32), zero) << 32;
}

#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
#define VECTOR 16

/* One bit for each of the eight lanes of two comparisons. */
static inline uint64_t lane_bits(uint32x4_t low, uint32x4_t high) {
    static const uint16_t weights[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    const uint16x8_t lanes = vuzp1q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(high));
    return vaddvq_u16(vandq_u16(lanes, vld1q_u16(weights)));
}

static inline uint32x4_t four_losing_less(const double *sums, uint64_t bits, const double *limits) {
    const double *signs = LOSS_SIGNS[bits & 15];
    uint32x4_t halves[2];
    for (int k = 0; k < 2; k++) {
        const float64x2_t loss = vmulq_f64(vld1q_f64(sums + 2 * k), vld1q_f64(signs + 2 * k));
        halves[k] = vreinterpretq_u32_u64(vcltq_f64(loss, vld1q_f64(limits + 2 * k)));
    }
    return vuzp1q_u32(halves[0], halves[1]);
}

static inline uint64_t losing_less(const double *sums, uint64_t bits, const double *limits) {
    uint64_t found = 0;
    for (int k = 0; k < WORD; k += 8)
        found |= lane_bits(four_losing_less(sums + k, bits >> k, limits + k),
                           four_losing_less(sums + k + 4, bits >> (k + 4), limits + k + 4)) << k;
    return found;
}

static inline uint64_t positive(const float *numbers) {
    uint64_t found = 0;
    for (int k = 0; k < WORD; k += 8)
        found |= lane_bits(vcgtzq_f32(vld1q_f32(numbers + k)),
                           vcgtzq_f32(vld1q_f32(numbers + k + 4))) << k;
    return found;
}

static inline uint64_t positive_halves(const int16_t *numbers) {
    static const uint16_t weights[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    uint64_t found = 0;
    for (int k = 0; k < WORD; k += 8) {
        const uint16x8_t lanes = vcgtzq_s16(vld1q_s16(numbers + k));
        found |= (uint64_t)vaddvq_u16(vandq_u16(lanes, vld1q_u16(weights))) << k;
    }
    return found;
}

#else
#if defined(__AVX2__)
#include <immintrin.h>
#define VECTOR 32

static inline int four_losing_less(const double *sums, const double *signs, const double *limits) {
    const __m256d loss = _mm256_mul_pd(_mm256_loadu_pd(sums), _mm256_loadu_pd(signs));
    return _mm256_movemask_pd(_mm256_cmp_pd(loss, _mm256_loadu_pd(limits), _CMP_LT_OQ));
}

#define HALVES_AT_ONCE 32
static inline uint32_t some_positive_halves(const int16_t *numbers) {
    const __m256i *both = (const __m256i *)numbers;
    const __m256i packed = _mm256_packs_epi16(_mm256_loadu_si256(both), _mm256_loadu_si256(both + 1));
    const __m256i bytes = _mm256_permute4x64_epi64(packed, 0xd8);
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(bytes, _mm256_setzero_si256()));
}

#define FLOATS_AT_ONCE 8
static inline int some_positive(const float *numbers) {
    const __m256 zero = _mm256_setzero_ps();
    return _mm256_movemask_ps(_mm256_cmp_ps(_mm256_loadu_ps(numbers), zero, _CMP_GT_OQ));
}

#elif defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define VECTOR 16

static inline int four_losing_less(const double *sums, const double *signs, const double *limits) {
    int found = 0;
    for (int k = 0; k < 4; k += 2) {
        const __m128d loss = _mm_mul_pd(_mm_loadu_pd(sums + k), _mm_loadu_pd(signs + k));
        found |= _mm_movemask_pd(_mm_cmplt_pd(loss, _mm_loadu_pd(limits + k))) << k;
    }
    return found;
}

#define HALVES_AT_ONCE 16
static inline uint32_t some_positive_halves(const int16_t *numbers) {
    const __m128i *both = (const __m128i *)numbers;
    const __m128i bytes = _mm_packs_epi16(_mm_loadu_si128(both), _mm_loadu_si128(both + 1));
    return (uint32_t)_mm_movemask_epi8(_mm_cmpgt_epi8(bytes, _mm_setzero_si128()));
}

#define FLOATS_AT_ONCE 4
static inline int some_positive(const float *numbers) {
    return _mm_movemask_ps(_mm_cmpgt_ps(_mm_loadu_ps(numbers), _mm_setzero_ps()));
}

#else
#define VECTOR 16

static inline int four_losing_less(const double *sums, const double *signs, const double *limits) {
    int found = 0;
    for (int k = 0; k < 4; k++) found |= (signs[k] * sums[k] < limits[k]) << k;
    return found;
}

#define HALVES_AT_ONCE 1
static inline uint32_t some_positive_halves(const int16_t *numbers) { return numbers[0] > 0; }

#define FLOATS_AT_ONCE 4
static inline int some_positive(const float *numbers) {
    return (numbers[0] > 0) | (numbers[1] > 0) << 1 | (numbers[2] > 0) << 2 | (numbers[3] > 0) << 3;
}
#endif

static inline uint64_t losing_less(const double *sums, uint64_t bits, const double *limits) {
    uint64_t found = 0;
    for (int k = 0; k < WORD; k += 4)
        found |= (uint64_t)four_losing_less(sums + k, LOSS_SIGNS[bits >> k & 15], limits + k) << k;
    return found;
}

static inline uint64_t positive(const float *numbers) {
    uint64_t found = 0;
    for (int k = 0; k < WORD; k += FLOATS_AT_ONCE)
        found |= (uint64_t)some_positive(numbers + k) << k;
    return found;
}

static inline uint64_t positive_halves(const int16_t *numbers) {
    uint64_t found = 0;
    for (int k = 0; k < WORD; k += HALVES_AT_ONCE)
        found |= (uint64_t)some_positive_halves(numbers + k) << k;
    return found;
}
#endif
