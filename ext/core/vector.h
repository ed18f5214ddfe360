/* The few vector operations that C's operators lack, for AVX2, NEON and any other processor.
 *
 * A vector is one or two halves of 16 bytes. Only shift_in moves anything between halves.
 */
#pragma once
#include <string.h>

#include "core.h"

#ifdef USE_AVX2
#include <immintrin.h>
#define TARGET __attribute__((target("avx2")))
enum { LANES = 16 };
#else
#define TARGET
enum { LANES = 8 };
#endif

#define INLINE static inline __attribute__((always_inline)) TARGET
#define APART static __attribute__((noinline)) TARGET /* With all the registers to itself. */
#define UNROLLED _Pragma("GCC unroll 16")

typedef int16_t words __attribute__((vector_size(2 * LANES)));
typedef uint16_t unsigned_words __attribute__((vector_size(2 * LANES)));
typedef uint8_t bytes __attribute__((vector_size(2 * LANES)));

INLINE words all(int16_t value) { return (words){0} + value; }
INLINE words shift_left(words a, int bits) { return (words)((unsigned_words)a << bits); }
INLINE words shift_right(words a, int bits) { return (words)((unsigned_words)a >> bits); }

INLINE words load(const void *from) {
    words result;
    memcpy(&result, from, sizeof result);
    return result;
}

INLINE void store(void *to, words value) { memcpy(to, &value, sizeof value); }

#ifdef USE_AVX2

#define BINARY(name, intrinsic) \
    INLINE words name(words a, words b) { return (words)intrinsic((__m256i)a, (__m256i)b); }

BINARY(least, _mm256_min_epi16)
BINARY(most, _mm256_max_epi16)
BINARY(scale, _mm256_mulhrs_epi16)
BINARY(zip_low_bytes, _mm256_unpacklo_epi8)
BINARY(zip_high_bytes, _mm256_unpackhi_epi8)
BINARY(zip_low_words, _mm256_unpacklo_epi16)
BINARY(zip_high_words, _mm256_unpackhi_epi16)
BINARY(shuffle_bytes, _mm256_shuffle_epi8)
BINARY(least_bytes, _mm256_min_epu8)
BINARY(part_of, _mm256_mulhi_epu16)
BINARY(mean, _mm256_avg_epu16)
BINARY(weigh_bytes, _mm256_maddubs_epi16)

/* Hidden from GCC, which would turn each use of the result into a slower blend. */
INLINE words above(words a, words b) {
    words result = a > b;
    __asm__("" : "+x"(result));
    return result;
}

INLINE int any(words a) { return _mm256_movemask_epi8((__m256i)a); }

/* The low or the high byte of each word, times a factor below 128. */
INLINE words byte_times(words pairs, int high, int factor) {
    return weigh_bytes(pairs, all(factor << 8 * high));
}

/* In each half, the 16 bits of one word as bytes of 0 or 1. */
INLINE words bits_to_bytes(words bits, int lane) {
    int64_t low = 0x0101010101010101 * 2 * lane, high = low + 0x0101010101010101;
    words spread = shuffle_bytes(bits, (words)_mm256_set_epi64x(high, low, high, low));
    return least_bytes(spread & (words)_mm256_set1_epi64x(0x8040201008040201), all(0x0101));
}

INLINE words load_halves(const char *from, ptrdiff_t apart) {
    __m256i low = _mm256_castsi128_si256(_mm_loadu_si128((const void *)from));
    return (words)_mm256_inserti128_si256(low, _mm_loadu_si128((const void *)(from + apart)), 1);
}

INLINE void store_halves(char *to, ptrdiff_t apart, words value) {
    _mm_storeu_si128((void *)to, _mm256_castsi256_si128((__m256i)value));
    _mm_storeu_si128((void *)(to + apart), _mm256_extracti128_si256((__m256i)value, 1));
}

INLINE words shift_in(words a, int16_t first) {
    __m128i low = _mm256_castsi256_si128((__m256i)a);
    __m256i before = _mm256_inserti128_si256(_mm256_set1_epi16(first), low, 1);
    return (words)_mm256_alignr_epi8((__m256i)a, before, 14);
}

/* A shuffle reads 16 entries, and gives 0 for a negative index. So each quarter of the table is
 * held as its difference from the one before, and the quarters past the index drop out. */
struct table {
    words quarter[4];
};

INLINE struct table make_table(const int8_t *entries) {
    struct table table;
    words before = {0};
    for (int i = 0; i < 4; i++) {
        words quarter = load_halves((const char *)entries + 16 * i, 0);
        table.quarter[i] = quarter ^ before;
        before = quarter;
    }
    return table;
}

INLINE words look_up(const struct table *table, words byte_indices) {
    words found = {0};
    UNROLLED for (int i = 0; i < 4; i++) {
        bytes index = (bytes)byte_indices - (uint8_t)(16 * i);
        found ^= shuffle_bytes(table->quarter[i], (words)index);
    }
    return found;
}

#else

#ifdef __clang__
#define SHUFFLE(type, a, b, ...) (words) __builtin_shufflevector((type)a, (type)b, __VA_ARGS__)
#else
#define SHUFFLE(type, a, b, ...) (words) __builtin_shuffle((type)a, (type)b, (type){__VA_ARGS__})
#endif

INLINE words above(words a, words b) { return a > b; }

INLINE int any(words a) {
    uint64_t halves[2];
    store(halves, a);
    return (halves[0] | halves[1]) != 0;
}

INLINE words least_bytes(words a, words b) {
    words lower = (words)((bytes)a < (bytes)b);
    return (lower & a) | (~lower & b);
}

INLINE words byte_times(words pairs, int high, int factor) {
    return (high ? shift_right(pairs, 8) : pairs & 255) * all(factor);
}

INLINE words zip_low_bytes(words a, words b) {
    return SHUFFLE(bytes, a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

INLINE words zip_high_bytes(words a, words b) {
    return SHUFFLE(bytes, a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

INLINE words zip_low_words(words a, words b) {
    return SHUFFLE(words, a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

INLINE words zip_high_words(words a, words b) {
    return SHUFFLE(words, a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

INLINE words shift_in(words a, int16_t first) {
    return SHUFFLE(words, all(first), a, 7, 8, 9, 10, 11, 12, 13, 14);
}

INLINE words bits_to_bytes(words bits, int lane) {
    const bytes each = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    words doubled = zip_low_bytes(all(bits[lane]), all(bits[lane]));
    bytes spread = (bytes)SHUFFLE(words, doubled, doubled, 0, 0, 0, 0, 1, 1, 1, 1);
    return (words)(((spread & each) != 0) & 1);
}

INLINE words load_halves(const char *from, ptrdiff_t apart) { return (void)apart, load(from); }
INLINE void store_halves(char *to, ptrdiff_t apart, words value) { (void)apart, store(to, value); }

struct table {
    uint8_t entry[TONES];
};

INLINE struct table make_table(const int8_t *entries) {
    struct table table;
    memcpy(table.entry, entries, TONES);
    return table;
}

#ifdef USE_NEON
#include <arm_neon.h>

#define BINARY(name, intrinsic) \
    INLINE words name(words a, words b) { return (words)intrinsic((int16x8_t)a, (int16x8_t)b); }

BINARY(least, vminq_s16)
BINARY(most, vmaxq_s16)
BINARY(scale, vqrdmulhq_s16)

INLINE words mean(words a, words b) { return (words)vrhaddq_u16((uint16x8_t)a, (uint16x8_t)b); }

INLINE words part_of(words a, words b) {
    uint16x8_t x = (uint16x8_t)a, y = (uint16x8_t)b;
    uint32x4_t low = vmull_u16(vget_low_u16(x), vget_low_u16(y));
    return (words)vuzp2q_u16((uint16x8_t)low, (uint16x8_t)vmull_high_u16(x, y));
}

INLINE words look_up(const struct table *table, words byte_indices) {
    return (words)vqtbl4q_u8(vld1q_u8_x4(table->entry), (uint8x16_t)byte_indices);
}

#else

typedef int32_t long_words __attribute__((vector_size(4 * LANES)));

INLINE words pick(words where, words yes, words no) { return (where & yes) | (~where & no); }
INLINE words least(words a, words b) { return pick(a < b, a, b); }
INLINE words most(words a, words b) { return pick(a > b, a, b); }

/* Of unsigned words, rounded up. */
INLINE words mean(words a, words b) { return (a | b) - shift_right(a ^ b, 1); }

/* a * b / 65536 of unsigned words, rounded down. */
INLINE words part_of(words a, words b) {
    words part = {0};
    for (int i = 0; i < LANES; i++)
        part[i] = (int16_t)((uint32_t)(uint16_t)a[i] * (uint16_t)b[i] >> 16);
    return part;
}

/* a * b / 32768, rounded. */
INLINE words scale(words a, words b) {
    long_words product =
        __builtin_convertvector(a, long_words) * __builtin_convertvector(b, long_words);
    return __builtin_convertvector((product + 16384) >> 15, words);
}

INLINE words look_up(const struct table *table, words byte_indices) {
    words found = {0};
    UNROLLED for (int i = 0; i < LANES; i++) {
        int pair = byte_indices[i];
        found[i] = (int16_t)(table->entry[pair & 255] | table->entry[pair >> 8] << 8);
    }
    return found;
}

#endif
#endif

/* In each half, 8 vectors of 8 words change places with their columns. */
INLINE void transpose_words(words square[8]) {
    UNROLLED for (int round = 0; round < 3; round++) {
        words zipped[8];
        UNROLLED for (int i = 0; i < 4; i++) {
            zipped[2 * i] = zip_low_words(square[i], square[i + 4]);
            zipped[2 * i + 1] = zip_high_words(square[i], square[i + 4]);
        }
        UNROLLED for (int i = 0; i < 8; i++) square[i] = zipped[i];
    }
}

/* Eight columns of LANES rows of 16-bit values, one column to a vector. */
INLINE void load_columns(words columns[8], const char *from, ptrdiff_t stride) {
    words square[8];
    UNROLLED for (int i = 0; i < 8; i++) square[i] = load_halves(from + i * stride, 8 * stride);
    transpose_words(square);
    UNROLLED for (int i = 0; i < 8; i++) columns[i] = square[i];
}
