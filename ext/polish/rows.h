/* The way of a strip's rows into the window, and out of it. */
#pragma once
#include <stdlib.h>

#include "lanes.h"

/* Entries from one phase of a row to the next. A row has one spare vector after its phases. */
INLINE int phase_length(const struct window *window) {
    return (window->row_length - MOST_LANES) / PHASES;
}

/* Where a column of the first lane lies in its row. Phase 0 comes last, so that the column after
 * the last lane's lies in the spare vector, where no dot may move. */
INLINE ptrdiff_t place(int column, int phase_length) {
    return ((column - 1) & (PHASES - 1)) * phase_length + (column >> 4);
}

INLINE ptrdiff_t row_start(const struct window *window, int row) {
    return (ptrdiff_t)((row + window->rows) % window->rows) * window->row_length;
}

/* The compiler turns the loops over phases into shuffles. */
INLINE void to_phases(const int16_t *restrict row, int16_t *restrict phases, int length) {
    for (int left = 0; left < length; left += LANES) {
        int16_t turned[PHASES][LANES];
        _Pragma("GCC unroll 1") for (int lane = 0; lane < LANES; lane++)
            UNROLLED for (int phase = 0; phase < PHASES; phase++)
                turned[phase][lane] = row[(size_t)(left + lane) * PHASES + phase];
        UNROLLED for (int phase = 0; phase < PHASES; phase++)
            store(phases + place(phase, length) + left, load(turned[phase]));
    }
}

INLINE words dimmed(words light, words darkness, const struct mixing *mixing) {
    return light - scale(light, scale(darkness * 4, all(mixing->absorbed)));
}

APART void look_up_tones(const uint16_t *restrict coverage, const uint8_t *restrict dots,
                         const uint16_t *restrict tones, int16_t *restrict sites, int width) {
    int x = 0;
    for (; x + 4 <= width; x += 4) { /* Four at a time, so that the stores are no limit. */
        uint16_t four[4];
        UNROLLED for (int i = 0; i < 4; i++) four[i] = tones[coverage[x + i] >> 4];
        memcpy(sites + x, four, sizeof four);
    }
    for (; x < width; x++) sites[x] = tones[coverage[x] >> 4];
    for (x = 0; x < width; x++) sites[x] |= dots[x] ? FIRED : 0;
}

static TARGET int take(const struct window *window, const struct strip *strip,
                       const uint16_t *tones, int16_t *above, const struct mixing *mixing) {
    int length = phase_length(window), row_length = window->row_length;
    int16_t *in_order = calloc(2 * row_length, sizeof *in_order);
    if (!in_order) return -1;
    int16_t *sites = in_order + row_length;
    struct table darkness = make_table(window->darkness);
    for (int row = 0; row < strip->rows; row++) {
        look_up_tones((const uint16_t *)(strip->coverage + row * strip->coverage_stride),
                      (const uint8_t *)strip->dots + row * strip->dots_stride, tones, in_order,
                      window->width);
        to_phases(in_order, sites, length);
        ptrdiff_t start = row_start(window, strip->top + row);
        for (int phase = 0; phase < PHASES; phase++)
            for (int lane = 0; lane < length; lane += LANES) {
                ptrdiff_t here = place(phase, length) + lane;
                ptrdiff_t left = place(phase - 1, length) + lane;
                words corners[4] = {load(above + left), load(above + here), load(sites + left),
                                    load(sites + here)};
                words pattern = {0}, target = {0}, freedom = all(MAY_MOVE | MAY_TOGGLE);
                UNROLLED for (int i = 0; i < 4; i++) {
                    pattern |= corners[i] >> 15 & all(1 << i);
                    target += corners[i] & TARGET_BITS;
                    freedom &= corners[i];
                }
                target >>= 2;
                words dark = pick(&darkness, pattern), error = dark - target;
                if (strip->wanted) {
                    ptrdiff_t in_strip = (ptrdiff_t)row * row_length + here;
                    words wanted = load(strip->wanted + in_strip);
                    store(strip->wanted + in_strip, dimmed(wanted, target, mixing));
                    if (window->follows) {
                        words excess = load(strip->passed + in_strip) - wanted;
                        words room = (TARGET_BITS - target) * 4;
                        excess = scale(excess, scale(plus(room, room), all(mixing->share)));
                        store(window->weights + start + here, wanted + excess);
                        error = scale(dark, wanted + excess) - scale(target, wanted) -
                                scale(excess, all(mixing->per_light));
                    }
                }
                store(window->cells + start + here, pattern | freedom);
                store(window->errors + start + here, error & (freedom << 1 >> 15));
            }
        memcpy(above, sites, row_length * sizeof *above);
    }
    free(in_order);
    return 0;
}

/* The dots of a row, as a word of bits for each PHASES columns. */
INLINE void gather_bits(const int16_t *cells, int length, int16_t *bits) {
    for (int lane = 0; lane < length; lane += LANES) {
        words found = {0};
        for (int phase = PHASES - 1; phase >= 0; phase--)
            found = (found + found) | (load(cells + place(phase, length) + lane) >> 3 & 1);
        store(bits + lane, found);
    }
}

/* Eight bits as eight bytes of 0 or 1, the lowest first. */
INLINE uint64_t spread(uint8_t bits) {
    uint64_t each = bits * 0x0101010101010101u & 0x8040201008040201u;
    return (each + 0x7F7F7F7F7F7F7F7Fu) >> 7 & 0x0101010101010101u;
}

static TARGET int give(const struct window *window, const struct strip *strip,
                       const struct mixing *mixing) {
    int length = phase_length(window), width = window->width;
    uint64_t *restrict fired = malloc(length * (PHASES + sizeof(int16_t)));
    if (!fired) return -1;
    int16_t *bits = (int16_t *)(fired + 2 * length);
    struct table darkness = make_table(window->darkness);
    for (int row = 0; row < strip->rows; row++) {
        const int16_t *cells = window->cells + row_start(window, strip->top + row);
        gather_bits(cells, length, bits);
        for (int i = 0; i < 2 * length; i++) fired[i] = spread(((uint8_t *)bits)[i]);
        uint8_t *restrict dots = (uint8_t *)strip->dots + row * strip->dots_stride;
        for (int x = 0; x < width; x++) {
            uint8_t polished = ((uint8_t *)fired)[x];
            dots[x] = dots[x] > 1 ? dots[x] : polished;
        }
        for (int i = 0; strip->passed && i < PHASES * length; i += LANES) {
            int16_t *passed = strip->passed + (ptrdiff_t)row * window->row_length + i;
            store(passed, dimmed(load(passed), pick(&darkness, load(cells + i)), mixing));
        }
    }
    free(fired);
    return 0;
}
