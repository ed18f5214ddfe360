/* Row coders. rip/output/coders_numba.py defines their results. */
#include <string.h>

#include "coders.h"

#define INLINE static inline __attribute__((always_inline))

/* In a halftone, shorter runs save next to nothing and each costs a mispredicted branch. */
enum { SHORTEST_RUN = 6, LONGEST_PACKET = 128 };

INLINE uint8_t *put_packets(const uint8_t *from, size_t count, int unit, int repeat, int pwg,
                            uint8_t *out) {
    while (count) {
        size_t part = count < LONGEST_PACKET ? count : LONGEST_PACKET;
        size_t size = repeat ? (size_t)unit : part * unit;
        *out++ = (uint8_t)(repeat == pwg ? part - 1 : 257 - part);
        /* Knowing the size's bound, GCC would use an instruction that is slow to start. */
        if (!repeat) __asm__("" : "+r"(size));
        memcpy(out, from, size);
        out += size;
        from += part * unit;
        count -= part;
    }
    return out;
}

INLINE size_t run_length(const uint8_t *row, size_t count, int unit, int pwg, uint8_t *start) {
    uint8_t *out = start;
    size_t done = 0, run = 1;
    for (size_t x = 1; x < count; x++) {
        const uint8_t *pixel = row + x * unit;
        run = (run & -(size_t)!memcmp(pixel, pixel - unit, unit)) + 1;
        if (run < SHORTEST_RUN) continue;
        size_t first = x + 1 - run;
        do x++;
        while (x < count && !memcmp(row + x * unit, pixel, unit));
        out = put_packets(row + done * unit, first - done, unit, 0, pwg, out);
        out = put_packets(row + first * unit, x - first, unit, 1, pwg, out);
        done = x;
        run = 1;
    }
    return put_packets(row + done * unit, count - done, unit, 0, pwg, out) - start;
}

/* The same packets, for 8-bit pictures. There neighbours seldom match, and one pair that differs
   rules out every run that would span it, so most pixels are never compared. */
INLINE size_t run_length_by_leaps(const uint8_t *row, size_t count, int unit, uint8_t *start) {
    uint8_t *out = start;
    size_t done = 0;
    for (size_t x = SHORTEST_RUN - 1; x < count; x += SHORTEST_RUN - 1) {
        const uint8_t *pixel = row + x * unit;
        if (memcmp(pixel, pixel - unit, unit)) continue;
        size_t first = x - 1, end = x + 1;
        while (first > done && !memcmp(row + (first - 1) * unit, pixel, unit)) first--;
        while (end + 8 <= count && !memcmp(row + end * unit, row + (end - 1) * unit, 8 * unit))
            end += 8;
        while (end < count && !memcmp(row + end * unit, pixel, unit)) end++;
        if (end - first >= SHORTEST_RUN) {
            out = put_packets(row + done * unit, first - done, unit, 0, 1, out);
            out = put_packets(row + first * unit, end - first, unit, 1, 1, out);
            done = end;
        }
        x = end;
    }
    return put_packets(row + done * unit, count - done, unit, 0, 1, out) - start;
}

size_t rip_run_length(const uint8_t *row, size_t size, int unit, int pwg, uint8_t *out) {
    if (unit == 4) return run_length(row, size / 4, 4, pwg, out);
    if (unit == 3) return run_length_by_leaps(row, size / 3, 3, out);
    return run_length(row, size, 1, pwg, out);
}

size_t rip_delta_row(const uint8_t *row, const uint8_t *seed, size_t size, uint8_t *start) {
    uint8_t *out = start;
    for (size_t x = 0, done = 0;; done = x) {
        while (x < size && row[x] == seed[x]) x++;
        if (x == size) return out - start;
        size_t first = x, offset = x - done;
        while (x < size && x - first < 8 && row[x] != seed[x]) x++;
        *out++ = (uint8_t)((x - first - 1) << 5 | (offset < 31 ? offset : 31));
        if (offset >= 31) {
            for (offset -= 31; offset >= 255; offset -= 255) *out++ = 255;
            *out++ = (uint8_t)offset;
        }
        memcpy(out, row + first, x - first);
        out += x - first;
    }
}

typedef uint8_t Bytes __attribute__((vector_size(16)));

#if defined(__clang__) || __GNUC__ >= 12
#define SHUFFLE __builtin_shufflevector
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (Bytes){__VA_ARGS__})
#endif
#define ZIP_LOW(a, b) SHUFFLE(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23)
#define ZIP_HIGH(a, b) SHUFFLE(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31)

/* Sixteen pixels, widened to `lanes` bytes each by rounds of the perfect shuffle. */
INLINE void zip(const uint8_t *const *planes, const uint8_t *steps, int inks, int lanes, size_t x,
                uint8_t *out) {
    Bytes now[8] = {{0}}, next[8];
    for (int ink = 0; ink < inks; ink++) {
        uint8_t step = steps[ink], carry = step == 128; /* Only 2 * 128 passes 255. */
        memcpy(&now[ink], planes[ink] + x, 16);
        now[ink] = now[ink] * step - (now[ink] >> 1 & carry);
    }
    for (int round = 1; round < lanes; round *= 2) {
        for (int i = 0; i < lanes / 2; i++) {
            next[2 * i] = ZIP_LOW(now[i], now[i + lanes / 2]);
            next[2 * i + 1] = ZIP_HIGH(now[i], now[i + lanes / 2]);
        }
        for (int i = 0; i < lanes; i++) now[i] = next[i];
    }
    if (inks == lanes)
        memcpy(out, now, 16 * lanes);
    else /* Each pixel's spare bytes are overwritten by the next. */
        for (int i = 0; i < 16; i++) memcpy(out + i * inks, (uint8_t *)now + i * lanes, lanes);
}

#if defined(__x86_64__)
#define BYTE_SHUFFLES __attribute__((target("ssse3")))
#define HAS_BYTE_SHUFFLES __builtin_cpu_supports("ssse3")
#else
#define BYTE_SHUFFLES
#define HAS_BYTE_SHUFFLES 1
#endif

/* RGB as it is. The compiler vectorizes this, given an instruction that shuffles bytes. */
BYTE_SHUFFLES static void zip_three(const uint8_t *restrict a, const uint8_t *restrict b,
                                    const uint8_t *restrict c, size_t width,
                                    uint8_t *restrict out) {
    for (size_t x = 0; x < width; x++) {
        out[3 * x] = a[x];
        out[3 * x + 1] = b[x];
        out[3 * x + 2] = c[x];
    }
}

void rip_interleave(const uint8_t *const *planes, const uint8_t *steps, int inks, size_t width,
                    uint8_t *out) {
    if (inks == 3 && !memcmp(steps, "\1\1\1", 3) && HAS_BYTE_SHUFFLES) {
        zip_three(planes[0], planes[1], planes[2], width, out);
        return;
    }
    size_t x = 0;
    for (; x + 16 < width; x += 16) {
        if (inks == 1) zip(planes, steps, 1, 1, x, out + x);
        else if (inks == 4) zip(planes, steps, 4, 4, x, out + x * 4);
        else if (inks < 4) zip(planes, steps, inks, 4, x, out + x * inks);
        else zip(planes, steps, inks, 8, x, out + x * inks);
    }
    for (; x < width; x++)
        for (int ink = 0; ink < inks; ink++) {
            unsigned value = planes[ink][x] * steps[ink];
            out[x * inks + ink] = value < 255 ? value : 255;
        }
}

void rip_pack_sizes(const uint8_t *restrict sizes, size_t width, uint8_t *restrict out) {
    for (size_t i = 0; i < width / 4; i++, sizes += 4)
        *out++ = (uint8_t)(sizes[0] << 6 | sizes[1] << 4 | sizes[2] << 2 | sizes[3]);
    if (width % 4) *out = 0;
    for (size_t x = 0; x < width % 4; x++) *out |= (uint8_t)(sizes[x] << (6 - 2 * x));
}
