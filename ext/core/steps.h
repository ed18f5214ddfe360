/* The steps of the wavefront, one dot of each row at a time. */
#pragma once
#include "strip.h"

/* Whether a block of 8-bit coverage has any bare paper or solid. */
INLINE int has_solids(const struct block *block) {
    words lowest = all(-1);
    UNROLLED for (int step = 0; step < STEPS; step++)
        lowest = least_bytes(lowest, (words)((bytes)block->coverage[0][step] + 1));
    return any((words)((bytes)lowest < 2));
}

INLINE words tone_of(words value) { /* 993 / 65536 divides by 66, which is two 8-bit levels. */
    return part_of(least(value, DOT - value), all(993));
}

/* Weights become 32768ths, and the threshold's terms parts of a dot. A dark tone's offset is the
 * mirror image of a light one's. */
APART void tune_block(const struct front *front, struct block *block, int wide) {
    for (int run = 0; run < RUNS; run++) {
        words first[2] = {asked(block, 0, RUN * run, wide), asked(block, 1, RUN * run, wide)};
        words tones = tone_of(first[0]) | shift_left(tone_of(first[1]), 8);
        words *even = block->tuned[run][0], *odd = block->tuned[run][1];
        bytes rest = (bytes){0} + 128;
        UNROLLED for (int row = 0; row < TUNING_ROWS; row++) {
            words pairs = look_up(&front->tuning[row], tones);
            even[row] = shift_left(pairs, 8) >> (row < OFFSET ? 0 : 2);
            odd[row] = (pairs & -256) >> (row < OFFSET ? 0 : 2);
            if (row < OFFSET) rest -= (bytes)pairs;
        }
        even[DOWN] = shift_left((words)rest, 8), odd[DOWN] = (words)rest & -256;
        UNROLLED for (int i = 0; i < 2; i++) {
            words *tuned = block->tuned[run][i], dark = above(first[i], all(HALF));
            tuned[OFFSET] += block->level + (dark & (tuned[PULL] - tuned[OFFSET] - tuned[OFFSET]));
        }
    }
}

INLINE void flow_on(struct flow *flow, words from_above, words rank, const words *tuned,
                    struct block *block, int odd, size_t step, struct variant variant) {
    words value = asked(block, odd, step, variant.wide);
    words threshold = scale(value, block->slope) + tuned[OFFSET];
    threshold -= above(value, rank) & tuned[PULL];
    if (variant.biased) threshold += block->bias[odd][step];
    if (variant.solids) {
        /* The first sum stays at the top only for bare paper; the second wraps only for solids. */
        threshold = most(threshold, value + INT16_MAX);
        threshold = least(threshold, value + (INT16_MAX - DOT + 1));
    }

    words sum = value + from_above + flow->right, fired = above(sum, threshold);
    words error = sum - (fired & DOT);
    if (variant.edge) error &= block->inside[odd][step];
    flow->dots = mean(flow->dots, fired); /* Shifts the dot in from the top. */
    flow->right = scale(error, tuned[RIGHT]);
    flow->finished = flow->below + scale(error, tuned[DOWN_LEFT]);
    flow->below = flow->below_next + scale(error, tuned[DOWN]);
    flow->below_next = scale(error, tuned[DOWN_RIGHT]);
    if (odd || variant.edge) block->finished[odd][step] = flow->finished;
}

INLINE void run_block(const struct strip *strip, struct front *front, struct block *block,
                      int first, struct variant variant) {
    struct flow even = front->flow[0], odd = front->flow[1];
    struct plane coverage = ahead(strip->coverage, first, variant.wide ? 2 : 1);
    struct plane dots = ahead(strip->dots, first, 1);
    const int16_t *ranks[2] = {ranks_at(strip, strip->key, first, 0),
                               ranks_at(strip, strip->key, first, 1)};
    even.dots = odd.dots = (words){0};
    _Pragma("GCC unroll 1") for (size_t four = 0; four < STEPS; four += 4)
        UNROLLED for (size_t i = 0; i < 4; i++) {
            size_t step = four + i;
            if (!variant.edge && i * LANES % 32 == 0) prefetch(&dots), prefetch(&coverage);
            if (!variant.edge && variant.wide && i * LANES % 32 == 16) prefetch(&coverage);
            words(*tuned)[DOWN + 1] = block->tuned[four / RUN];
            words from_above = shift_in(odd.finished, block->from_above[step]);
            words odd_rank = load(ranks[1] + step * SHELF), rank = load(ranks[0] + step * SHELF);
            flow_on(&odd, even.finished, odd_rank, tuned[1], block, 1, step, variant);
            flow_on(&even, from_above, rank, tuned[0], block, 0, step, variant);
        }
    front->flow[0] = even, front->flow[1] = odd;
}
