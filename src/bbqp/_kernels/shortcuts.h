/* Loops that x86 runs faster than compilers make them:
 *
 *   gaining(sums, bits)                    the variables of a word whose flip gains;
 *   list_bits(bits, word, listed, count)   list_word;
 *   add_narrow(sums, numbers, size, count) adds some first integers of `size` bytes to the sums,
 *                                          and returns how many. */
#include "masks.h"

static const double ZEROS[WORD] = {0};

/* No sum is -0.0 or subnormal, so its high half, packed with saturation into one byte,
 * still tells whether it is positive, negative or zero. */
#if defined(__AVX512F__)
static inline uint64_t gaining(const double *sums, uint64_t bits) {
    const __m512i odd = _mm512_set_epi32(31, 29, 27, 25, 23, 21, 19, 17, 15, 13, 11, 9, 7, 5, 3, 1);
    const __m512i order = _mm512_set_epi32(15, 11, 7, 3, 14, 10, 6, 2, 13, 9, 5, 1, 12, 8, 4, 0);
    __m512i high[4];
    for (int k = 0; k < 4; k++)
        high[k] = _mm512_permutex2var_epi32(_mm512_loadu_si512(sums + 16 * k), odd,
                                            _mm512_loadu_si512(sums + 16 * k + 8));
    const __m512i packed = _mm512_packs_epi16(_mm512_packs_epi32(high[0], high[1]),
                                              _mm512_packs_epi32(high[2], high[3]));
    const __m512i signs = _mm512_permutexvar_epi32(order, packed);
    const uint64_t above = _mm512_cmpgt_epi8_mask(signs, _mm512_setzero_si512());
    return (above & ~bits) | (_mm512_movepi8_mask(signs) & bits);
}

#elif defined(__AVX2__)
static inline uint64_t gaining(const double *sums, uint64_t bits) {
    const __m128i order = _mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15);
    uint64_t above = 0, below = 0;
    for (int first = 0; first < WORD; first += 32) {
        const float *halves = (const float *)(sums + first);
        __m256i high[4];
        for (int k = 0; k < 4; k++)
            high[k] = _mm256_castps_si256(_mm256_shuffle_ps(
                _mm256_loadu_ps(halves + 16 * k), _mm256_loadu_ps(halves + 16 * k + 8), 0xdd));
        const __m256i packed = _mm256_packs_epi16(_mm256_packs_epi32(high[0], high[1]),
                                                  _mm256_packs_epi32(high[2], high[3]));
        const __m256i signs = _mm256_shuffle_epi8(_mm256_permute4x64_epi64(packed, 0xd8),
                                                  _mm256_broadcastsi128_si256(order));
        const __m256i positives = _mm256_cmpgt_epi8(signs, _mm256_setzero_si256());
        above |= (uint64_t)(uint32_t)_mm256_movemask_epi8(positives) << first;
        below |= (uint64_t)(uint32_t)_mm256_movemask_epi8(signs) << first;
    }
    return (above & ~bits) | (below & bits);
}

#else
static inline uint64_t gaining(const double *sums, uint64_t bits) {
    return losing_less(sums, bits, ZEROS);
}
#endif

#if defined(__AVX512F__)
static inline ptrdiff_t list_bits(uint64_t bits, ptrdiff_t word, int32_t *listed, ptrdiff_t count) {
    const __m512i lanes = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    __m512i indices = _mm512_add_epi32(lanes, _mm512_set1_epi32((int)(word * WORD)));
    for (int k = 0; k < 4; k++, bits >>= 16) {
        const __mmask16 chosen = (__mmask16)bits;
        _mm512_storeu_si512(listed + count, _mm512_mask_compress_epi32(indices, chosen, indices));
        count += _mm_popcnt_u32(chosen);
        indices = _mm512_add_epi32(indices, _mm512_set1_epi32(16));
    }
    return count;
}

static inline int add_narrow(double *sums, const void *numbers, size_t size, int count) {
    int k = 0;
    for (; size <= 2 && k + 8 <= count; k += 8) {
        const __m128i *eight = (const __m128i *)((const char *)numbers + k * size);
        const __m512i wide = size == 1 ? _mm512_cvtepi8_epi64(_mm_loadl_epi64(eight))
                                       : _mm512_cvtepi16_epi64(_mm_loadu_si128(eight));
        const __m512d sum = _mm512_add_pd(_mm512_loadu_pd(sums + k), _mm512_cvtepi64_pd(wide));
        _mm512_storeu_pd(sums + k, sum);
    }
    return k;
}

#else
#define list_bits list_word
#define add_narrow(sums, numbers, size, count) 0
#endif
