/* The steps of `smooth`, whose error is inked area. _diffuse_areas in rip/kernels/core_numba.py
 * explains the tables. */
#pragma once
#include "strip.h"

/* What each step of a block asks for, worked out before any of its dots is decided. */
struct wanted {
    words area[2][STEPS], threshold[2][STEPS];
    words lone_dot[RUNS][2];
    words tint[2][STEPS], solid[2][STEPS]; /* Masks. Bare paper is neither. */
};

INLINE void start_areas(struct front *front, const struct areas *areas) {
    uint8_t low[16], high[16];
    int knot = 0;
    memset(front->chain, 0, sizeof front->chain);
    for (int piece = 0; piece < 16; piece++) {
        low[piece] = knot & 255, high[piece] = knot >> 8;
        knot += 4 * areas->rise[piece];
    }
    for (int i = 0; i < 3; i++) front->overlap[i] = load_halves((const char *)areas->overlap[i], 0);
    front->rise = load_halves((const char *)areas->rise, 0);
    front->knot_low = load_halves((const char *)low, 0);
    front->knot_high = load_halves((const char *)high, 0);
    front->tones_per_area = all((int16_t)(256 * 65536 / (knot + 1)));
}

INLINE words coverage_at(const struct block *block, int odd, size_t step, int wide) {
    return wide ? block->coverage[odd][step] : byte_twice(block->coverage[0][step], odd);
}

INLINE words area_of(const struct front *front, words coverage) {
    words piece = shift_right(coverage, 12), past = coverage & 4095;
    words knot = pick_bytes(front->knot_low, piece);
    knot |= shift_left(pick_bytes(front->knot_high, piece), 8);
    return knot + scale(byte_times(pick_bytes(front->rise, piece), 0, 32), past);
}

/* Midway between the area and the coverage, each as a part of the solid's. */
INLINE words tone_at(const struct front *front, words coverage) {
    words of_area = part_of(area_of(front, coverage), front->tones_per_area);
    return shift_right(of_area + shift_right(coverage, 8), 3);
}

/* Weights become 32768ths, and the threshold's terms parts of a dot. */
INLINE void tune_run(const struct front *front, words first_tones[2], words tuned[2][DOWN + 1]) {
    static const int factors[AREA_TUNING_ROWS] = {
        [RIGHT] = 256, [DOWN_LEFT] = 256, [DOWN_RIGHT] = 256, [COUNTING] = 256, [OFFSET] = 128,
        [PULL] = 64,   [LEFT_DOT] = 64,   [UP_RIGHT_DOT] = 64, [CROWDING] = 1};
    words tones = first_tones[0] | shift_left(first_tones[1], 8);
    bytes rest = (bytes){0} + 128;
    UNROLLED for (int row = 0; row < AREA_TUNING_ROWS; row++) {
        words pairs = look_up(&front->tuning[row], tones);
        tuned[0][row] = signed_byte_times(pairs, 0, factors[row]);
        tuned[1][row] = signed_byte_times(pairs, 1, factors[row]);
        if (row < OFFSET) rest -= (bytes)pairs;
    }
    tuned[0][DOWN] = shift_left((words)rest, 8), tuned[1][DOWN] = (words)rest & -256;
}

INLINE void want(const struct strip *strip, const struct front *restrict front,
                 struct block *restrict block, int first, struct wanted *restrict wanted, int wide,
                 int biased, int solids) {
    for (size_t run = 0; run < RUNS; run++) {
        words first_tones[2];
        UNROLLED for (int odd = 0; odd < 2; odd++)
            first_tones[odd] = tone_at(front, coverage_at(block, odd, RUN * run, wide));
        tune_run(front, first_tones, block->tuned[run]);
        UNROLLED for (int odd = 0; odd < 2; odd++) {
            const int16_t *ranks = ranks_at(strip, strip->key, first, odd);
            const words *tuned = block->tuned[run][odd];
            wanted->lone_dot[run][odd] = DOT + scale(all(DOT), tuned[COUNTING]);
            _Pragma("GCC unroll 2") for (size_t step = RUN * run; step < RUN * (run + 1); step++) {
                words area = area_of(front, coverage_at(block, odd, step, wide));
                words value = asked(block, odd, step, wide);
                words threshold = scale(area, block->slope) + tuned[OFFSET];
                threshold -= above(value, load(ranks + step * SHELF)) & tuned[PULL];
                if (biased) threshold += block->bias[odd][step];
                area += scale(value, tuned[COUNTING]);
                if (solids) {
                    words solid = above(value, all(DOT - 1)), tint = above(value, all(0)) ^ solid;
                    wanted->tint[odd][step] = tint, wanted->solid[odd][step] = solid;
                    area &= tint;
                }
                wanted->area[odd][step] = area, wanted->threshold[odd][step] = threshold;
            }
        }
    }
}

APART void want_block(const struct strip *strip, const struct front *front, struct block *block,
                      int first, struct wanted *wanted, struct variant variant) {
    if (variant.wide && variant.biased)
        want(strip, front, block, first, wanted, 1, 1, 1);
    else if (variant.wide)
        want(strip, front, block, first, wanted, 1, 0, 1);
    else if (variant.solids)
        want(strip, front, block, first, wanted, 0, variant.biased, 1);
    else
        want(strip, front, block, first, wanted, 0, 0, 0);
}

/* Two dots of the rows above, as masks. */
struct overhead {
    words up_right, second_up;
};

/* The two lowest bits of a finished error are dots: the row's last, and the one above the column
 * that is finished. */
INLINE struct overhead dots_in(words finished) {
    return (struct overhead){shift_left(finished, 15) >> 15, shift_left(finished, 14) >> 15};
}

/* One step of one half of the rows. Each step waits for `chain`, which must stay in registers.
 * There are too few for `flow` as well, and without `volatile` the compiler spills the wrong one. */
INLINE void flow_area_on(struct chain *chain, volatile struct flow *flow, words from_above,
                         struct overhead overhead, const words overlap[3],
                         const struct wanted *wanted, struct block *block, int odd, size_t step,
                         struct variant variant) {
    int edge = variant.edge;
    const words *tuned = block->tuned[step / RUN][odd];
    words left = chain->left;
    chain->dots_above = shift_right(chain->dots_above, 1) | (overhead.up_right & 4);
    words near = chain->dots_above | (left & 8);
    words shared = pick_bytes(overlap[0], near) + (pick_bytes(overlap[1], near) & flow->second_left);
    shared = (shared + (pick_bytes(overlap[2], near) & overhead.second_up)) & 255;
    flow->second_left = left;
    words threshold = wanted->threshold[odd][step] + (left & tuned[LEFT_DOT]);
    threshold = beforehand(threshold + (overhead.up_right & tuned[UP_RIGHT_DOT]));
    threshold += shared * tuned[CROWDING];

    words sum = wanted->area[odd][step] + chain->right + from_above;
    words fired = above(sum, threshold);
    if (variant.solids) fired &= wanted->tint[odd][step];
    words error = sum - (fired & (wanted->lone_dot[step / RUN][odd] - shift_left(shared, 5)));
    error = least(most(error, all(-MOST_ERROR)), all(MOST_ERROR));
    if (edge) error &= block->inside[odd][step];
    if (variant.solids) fired |= wanted->solid[odd][step];
    chain->left = fired;
    flow->dots = mean(flow->dots, fired);
    chain->right = scale(error, tuned[RIGHT]);
    words finished = (beforehand(flow->below + 1) + scale(error, tuned[DOWN_LEFT])) & -4;
    chain->finished = finished + beforehand(shift_left(chain->dots_above & 1, 1) - fired);
    flow->below = flow->below_next + scale(error, tuned[DOWN]);
    flow->below_next = scale(error, tuned[DOWN_RIGHT]);
    if (odd || edge) block->finished[odd][step] = chain->finished;
}

INLINE void run_area_block(const struct strip *strip, struct front *front, struct block *block,
                           int first, struct variant variant) {
    struct wanted wanted;
    want_block(strip, front, block, first, &wanted, variant);
    struct chain even = front->chain[0], odd = front->chain[1];
    struct flow *flow = front->flow;
    struct plane coverage = ahead(strip->coverage, first, variant.wide ? 2 : 1);
    struct plane dots = ahead(strip->dots, first, 1);
    const words *overlap = front->overlap;
    int edge = variant.edge;
    flow[0].dots = flow[1].dots = (words){0};
    _Pragma("GCC unroll 2") for (size_t step = 0; step < STEPS; step++) {
        if (!edge && step * LANES % 32 == 0) prefetch(&dots), prefetch(&coverage);
        if (!edge && variant.wide && step * LANES % 32 == 16) prefetch(&coverage);
        words to_even = shift_in(odd.finished, block->from_above[step]), to_odd = even.finished;
        if (edge) to_even &= block->inside[0][step], to_odd &= block->inside[1][step];
        /* The even rows' dots are known well before the errors that carry them. */
        struct overhead sooner = {even.left, shift_left(even.dots_above, 15) >> 15};
        struct overhead over_odd = edge ? dots_in(to_odd) : sooner, over_even = dots_in(to_even);
        flow_area_on(&odd, flow + 1, to_odd, over_odd, overlap, &wanted, block, 1, step, variant);
        flow_area_on(&even, flow, to_even, over_even, overlap, &wanted, block, 0, step, variant);
    }
    front->chain[0] = even, front->chain[1] = odd;
}
