/* The few vector operations that the polish needs, for AVX-512, AVX2, NEON and any processor.
 *
 * `scale` is a * b / 32768, rounded, and `plus` saturates. `pick` reads a table of 16 words.
 */
#pragma once
#include <string.h>

#include "polish.h"

#if defined(USE_AVX512)
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,prefer-vector-width=512")))
enum { LANES = 32 };
#elif defined(USE_AVX2)
#define TARGET __attribute__((target("avx2")))
enum { LANES = 16 };
#else
#define TARGET
enum { LANES = 8 };
#endif

#define INLINE static inline __attribute__((always_inline)) TARGET
#define APART static __attribute__((noinline)) TARGET
#define UNROLLED _Pragma("GCC unroll 32")

typedef int16_t words __attribute__((vector_size(2 * LANES)));
typedef int16_t loose_words __attribute__((vector_size(2 * LANES), aligned(2)));

INLINE words all(int16_t value) { return (words){0} + value; }
INLINE words load(const int16_t *from) { return *(const loose_words *)from; }
INLINE void store(int16_t *to, words value) { *(loose_words *)to = value; }

#if defined(USE_AVX512)
#include <immintrin.h>

INLINE words scale(words a, words b) { return (words)_mm512_mulhrs_epi16((__m512i)a, (__m512i)b); }
INLINE words plus(words a, words b) { return (words)_mm512_adds_epi16((__m512i)a, (__m512i)b); }
INLINE int any(words a) { return _mm512_test_epi16_mask((__m512i)a, (__m512i)a) != 0; }

INLINE words if_less(words a, words b, words yes, words no) {
    __mmask32 less = _mm512_cmplt_epi16_mask((__m512i)a, (__m512i)b);
    return (words)_mm512_mask_mov_epi16((__m512i)no, less, (__m512i)yes);
}

struct table {
    words twice;
};

INLINE struct table make_table(const int16_t *entries) {
    return (struct table){(words)_mm512_broadcast_i64x4(_mm256_loadu_si256((const void *)entries))};
}

INLINE words pick(const struct table *table, words cells) {
    return (words)_mm512_permutexvar_epi16((__m512i)cells, (__m512i)table->twice);
}

#elif defined(USE_AVX2)
#include <immintrin.h>

INLINE words scale(words a, words b) { return (words)_mm256_mulhrs_epi16((__m256i)a, (__m256i)b); }
INLINE words plus(words a, words b) { return (words)_mm256_adds_epi16((__m256i)a, (__m256i)b); }
INLINE int any(words a) { return !_mm256_testz_si256((__m256i)a, (__m256i)a); }

INLINE words if_less(words a, words b, words yes, words no) {
    return (words)_mm256_blendv_epi8((__m256i)no, (__m256i)yes, (__m256i)(a < b));
}

/* A shuffle reads eight words, and gives 0 for a negative index. */
struct table {
    __m256i first, last;
};

INLINE struct table make_table(const int16_t *entries) {
    const __m128i *halves = (const void *)entries;
    return (struct table){_mm256_broadcastsi128_si256(_mm_loadu_si128(halves)),
                          _mm256_broadcastsi128_si256(_mm_loadu_si128(halves + 1))};
}

INLINE words pick(const struct table *table, words cells) {
    __m256i twice = _mm256_mullo_epi16((__m256i)(cells & PATTERN), (__m256i)all(0x0202));
    __m256i in_first = _mm256_add_epi8(twice, (__m256i)all(0x7170));
    __m256i in_last = _mm256_sub_epi8(twice, (__m256i)all(0x0F10));
    return (words)(_mm256_shuffle_epi8(table->first, in_first) |
                   _mm256_shuffle_epi8(table->last, in_last));
}

#else

INLINE words if_less(words a, words b, words yes, words no) {
    return ((a < b) & yes) | (~(a < b) & no);
}

INLINE int any(words a) {
    uint64_t halves[2];
    memcpy(halves, &a, sizeof halves);
    return (halves[0] | halves[1]) != 0;
}

struct table {
    int16_t entry[16];
};

INLINE struct table make_table(const int16_t *entries) {
    struct table table;
    memcpy(table.entry, entries, sizeof table.entry);
    return table;
}

#ifdef USE_NEON
#include <arm_neon.h>

INLINE words scale(words a, words b) { return (words)vqrdmulhq_s16((int16x8_t)a, (int16x8_t)b); }
INLINE words plus(words a, words b) { return (words)vqaddq_s16((int16x8_t)a, (int16x8_t)b); }

INLINE words pick(const struct table *table, words cells) {
    words bytes = (cells & PATTERN) * 0x0202 + 0x0100;
    return (words)vqtbl2q_u8(vld1q_u8_x2((const uint8_t *)table->entry), (uint8x16_t)bytes);
}

#else

typedef int32_t long_words __attribute__((vector_size(4 * LANES)));

INLINE words scale(words a, words b) {
    long_words product =
        __builtin_convertvector(a, long_words) * __builtin_convertvector(b, long_words);
    return __builtin_convertvector((product + 16384) >> 15, words);
}

INLINE words plus(words a, words b) {
    words sum = a + b;
    return if_less((sum ^ a) & (sum ^ b), all(0), (a >> 15) ^ INT16_MAX, sum);
}

INLINE words pick(const struct table *table, words cells) {
    words found = {0};
    UNROLLED for (int i = 0; i < LANES; i++) found[i] = table->entry[cells[i] & PATTERN];
    return found;
}

#endif
#endif
