/* Stands in for the compiler's header, so that the AVX-512 kernels compile, unchanged, to
 * instructions that every processor has. SIMDe supplies most intrinsics, and the rest are below.
 * If the build reports an implicit declaration, add that intrinsic here. */
#ifndef BBQP_EMULATED_IMMINTRIN_H
#define BBQP_EMULATED_IMMINTRIN_H

#include <string.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

/* Only now, or SIMDe would use the real instructions. */
#define __AVX2__ 1
#define __AVX512F__ 1
#define __AVX512BW__ 1
#define __AVX512DQ__ 1
#define __AVX512VL__ 1

#define __mmask8 simde__mmask8
#define __mmask16 simde__mmask16
#define __mmask32 simde__mmask32
#define __mmask64 simde__mmask64

/* Converts the first lanes of a vector, as many as the result has. */
#define CONVERTED(vector, From, To, Result)                           \
    ({                                                                \
        const __typeof__(vector) given_ = (vector);                   \
        From from_[sizeof given_ / sizeof(From)];                     \
        To to_[sizeof(Result) / sizeof(To)];                          \
        Result result_;                                               \
        memcpy(from_, &given_, sizeof from_);                         \
        for (size_t lane_ = 0; lane_ < sizeof to_ / sizeof(To); lane_++) \
            to_[lane_] = (To)from_[lane_];                            \
        memcpy(&result_, to_, sizeof to_);                            \
        result_;                                                      \
    })

#define _mm512_cvtepi8_epi64(a) CONVERTED(a, int8_t, int64_t, __m512i)
#define _mm512_cvtepi16_epi64(a) CONVERTED(a, int16_t, int64_t, __m512i)
#define _mm512_cvtepi64_pd(a) CONVERTED(a, int64_t, double, __m512d)

#define _mm512_kunpackb(high, low) ((uint16_t)((uint8_t)(high) << 8 | (uint8_t)(low)))
#define _mm512_kunpackw(high, low) ((uint32_t)(uint16_t)(high) << 16 | (uint16_t)(low))
#define _mm512_kunpackd(high, low) ((uint64_t)(uint32_t)(high) << 32 | (uint32_t)(low))

#define _mm_popcnt_u32 __builtin_popcount
#define _mm_popcnt_u64 __builtin_popcountll

#endif
