/* Drop sizes, inks that keep apart, and white noise. Each changes a block's coverage or bias, so
 * that a plain wavefront can follow. */
#pragma once
#include "strip.h"

/* What the inks before this one have put on a block. */
struct crowd {
    words load[2][STEPS];
    words taken[2]; /* A bit for each step. */
};

/* Drop sizes from 0 to 3 for the even or the odd rows of a block, with a bit for each step. */
struct sizes {
    words ones, twos;
};

INLINE words in_drops(words coverage, words sizes) {
    return mean(shift_right(coverage, 2), all(0)) * sizes;
}

/* Light tones, where the smallest drop is far from covering every dot, only need scaling. */
INLINE int scale_if_light(words coverage[STEPS], words sizes) {
    words totals[STEPS], darkest = {0};
    UNROLLED for (int step = 0; step < STEPS; step++)
        darkest = most(darkest, totals[step] = in_drops(coverage[step], sizes));
    if (any(above(darkest, all(FULL - 2 * KNEE_MIX)))) return 0;
    UNROLLED for (int step = 0; step < STEPS; step++) coverage[step] = shift_left(totals[step], 3);
    return 1;
}

/* Coverage to the drop size below it, and in its place the fraction of the way to the next.
 * `below_coverage` starts as zero. */
APART void split_drops(const struct strip *strip, struct block *block, int first,
                       struct sizes below_coverage[2]) {
    words sizes = all(strip->drop_sizes);
    uint32_t key = (strip->key / MASK_SIDE + MASK_SIDE / 2 / SHELF) * MASK_SIDE;
    for (int odd = 0; odd < 2; odd++) {
        if (scale_if_light(block->coverage[odd], sizes)) continue;
        const int16_t *ranks = ranks_at(strip, key, first, odd); /* Unrelated to the pull's. */
        struct sizes found = {0};
        for (size_t step = 0; step < STEPS; step++) {
            words total = in_drops(block->coverage[odd][step], sizes);
            words knee = (total + FULL / 2) >> 13, past = total - shift_left(knee, 13);
            words inner = above(knee, all(0)) & above(sizes, knee);
            words mix = most(KNEE_MIX - (most(past, -past) >> 1), all(0)) & inner;
            words moved = above(part_of(shift_left(mix, 3), all(DOT)), load(ranks + step * SHELF));
            words below = past >> 15 | (knee == sizes), size = knee + (moved ^ below);
            words part = past + (below & FULL) + ((mix ^ below) - below);
            block->coverage[odd][step] = shift_left(part, 3) | (part == FULL);
            found.ones = mean(found.ones, size == 1); /* Shifts the bit in from the top. */
            found.twos = mean(found.twos, size == 2);
        }
        below_coverage[odd] = found;
    }
}

/* The sizes, raised by one where a dot has fired. */
INLINE struct sizes raised(struct sizes below, words dots) {
    return (struct sizes){below.ones ^ dots, below.twos | (below.ones & dots)};
}

APART void store_sizes(struct plane to, const struct sizes sizes[2]) {
    UNROLLED for (int row = 0; row < 16; row++) {
        words twos = bits_to_bytes(sizes[row % 2].twos, row / 2);
        store_halves(to.data + row * to.stride, 16 * to.stride,
                     bits_to_bytes(sizes[row % 2].ones, row / 2) + twos + twos);
    }
}

/* Adds this ink to the load, and raises its threshold where an earlier ink has taken the dot. */
APART void avoid(const struct strip *strip, struct block *block, struct crowd *crowd) {
    words sizes = all(strip->drop_sizes);
    for (int odd = 0; odd < 2; odd++)
        UNROLLED for (int step = 0; step < STEPS; step++) {
            words before = crowd->load[odd][step];
            words own = shift_right(block->coverage[odd][step], 3) * sizes;
            words room = most(CROWDED - before - own, all(0));
            words vacant = least(most(FULL - before, all(0)), all(MOST_AVOIDANCE / 8));
            words taken = shift_left(crowd->taken[odd], 15 - step) >> 15;
            crowd->load[odd][step] = CROWDED - room;
            block->bias[odd][step] = least(room, shift_left(vacant, 3)) & taken;
        }
}

INLINE uint32_t scramble(uint32_t value) { /* MurmurHash3's finalizer. */
    value = (value ^ value >> 16) * 0x85EBCA6Bu;
    value = (value ^ value >> 13) * 0xC2B2AE35u;
    return value ^ value >> 16;
}

/* The loops over lanes are ones that the compiler vectorizes. */
APART void white_noise(const struct strip *strip, struct block *block, int first) {
    const uint32_t next_dot = 0x9E3779B9u;
    int range = strip->noise;
    for (int odd = 0; odd < 2; odd++) {
        uint32_t keys[LANES];
        int16_t noise[STEPS][LANES];
        for (int lane = 0; lane < LANES; lane++) {
            int row = 2 * lane + odd;
            keys[lane] = scramble(strip->key + strip->top + row) + (first - 2 * row) * next_dot;
        }
        for (int step = 0; step < STEPS; step++)
            _Pragma("GCC unroll 1") for (int lane = 0; lane < LANES; lane++) {
                int drawn = scramble(keys[lane] + step * next_dot) >> 16;
                noise[step][lane] = (drawn - 32768) * range >> 16;
            }
        memcpy(block->bias[odd], noise, sizeof noise);
    }
}
