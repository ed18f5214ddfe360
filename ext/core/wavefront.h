/* Error diffusion of a strip of rows at once, each two dots behind the one above.
 *
 * A dot needs errors only from its left and from the three dots above it, so this gives exactly
 * the dots of raster order. Even rows fill one vector and odd rows another, which keeps two
 * chains of dependent sums in flight, and lets one byte shuffle look up the tuning of both.
 */
#pragma once
#include <sched.h>

#include "steps.h"
#include "inks.h"

/* The inks take turns over so many steps, so that what one leaves for the next is in the cache. */
enum { STRETCH = 256 };

/* `sizes` holds those below the coverage, if the ink has several, and is given those that fired. */
INLINE void store_dots(const struct strip *strip, int first, int edge, const struct flow flow[2],
                       struct sizes sizes[2], int several) {
    char tile[STRIP_ROWS * STEPS];
    struct plane to = edge ? (struct plane){tile, STEPS} : skewed(strip->dots, first, 1);
    for (int odd = 0; odd < 2; odd++) sizes[odd] = raised(sizes[odd], flow[odd].dots);
    if (several)
        store_sizes(to, sizes);
    else
        store_bits(to, flow[0].dots, flow[1].dots);
    if (edge) copy_tile(strip, strip->dots, first, 1, tile, 0);
}

INLINE void advance(const struct strip *strip, struct front *front, struct block *block,
                    struct crowd *crowd, int first, struct variant variant) {
    int edge = variant.edge, last_row = (edge ? strip->rows : STRIP_ROWS) - 1;
    unsigned width = strip->width, behind = first - 2 * last_row - 1;
    int16_t *errors = strip->errors;
    if (edge) {
        mark_inside(strip, first, block->inside);
        for (unsigned step = 0; step < STEPS; step++)
            block->from_above[step] = first + step < width ? errors[first + step] : 0;
    } else {
        memcpy(block->from_above, errors + first, sizeof block->from_above);
    }
    load_coverage(strip, first, variant.wide, edge, block->coverage);
    int apart = variant.wide && strip->keeps_apart, several = variant.wide && strip->drop_sizes > 1;
    struct sizes sizes[2] = {0};
    if (apart) avoid(strip, block, crowd);
    if (variant.biased && strip->noise) white_noise(strip, block, first);
    if (several) split_drops(strip, block, first, sizes);
    struct variant guarded = {variant.wide, variant.biased, edge, .solids = 1};
    tune_block(front, block, variant.wide);
    if (variant.solids || has_solids(block))
        run_block(strip, front, block, first, guarded);
    else
        run_block(strip, front, block, first, variant);
    store_dots(strip, first, edge, front->flow, sizes, several);
    for (int odd = 0; apart && odd < 2; odd++)
        crowd->taken[odd] |= sizes[odd].ones | sizes[odd].twos;
    UNROLLED for (unsigned step = 0; step < STEPS; step++)
        if (!edge)
            (errors + behind)[step] = block->finished[1][step][LANES - 1];
        else if (behind + step < width)
            errors[behind + step] = block->finished[last_row % 2][step][last_row / 2];
}

INLINE int lag_of(int rows) { return 2 * rows - 1; }

/* One ink's blocks from step `first` to before `end`. `crowd` has an entry for each. */
APART void run_stretch(const struct strip *strip, struct front *front, struct crowd *crowd,
                       int first, int end, struct progress *above, struct progress *own) {
    int wide = strip->wide, biased = strip->noise || strip->keeps_apart;
    int ready = above ? 0 : strip->width;
    struct block block;
    block.slope = all(strip->slope);
    block.level = HALF - scale(all(HALF), block.slope);
    for (; first < end; first += STEPS, crowd++) {
        int needed = clamp(first + STEPS, 0, strip->width);
        while (ready < needed) {
            ready = atomic_load_explicit(&above->columns, memory_order_acquire);
            if (ready >= needed) break;
            if (first > strip->width / 4 * 3) own->caught_up = 1;
            sched_yield();
        }
        int edge = strip->rows < STRIP_ROWS || first < lag_of(strip->rows) ||
                   first + STEPS > strip->width;
#define ADVANCE(...) advance(strip, front, &block, crowd, first, (struct variant){__VA_ARGS__})
        if (edge)
            ADVANCE(wide, biased, 1, 1);
        else if (biased)
            ADVANCE(wide, 1, 0, 1);
        else if (wide)
            ADVANCE(1, 0, 0, 1);
        else
            ADVANCE(0, 0, 0, 0);
#undef ADVANCE
    }
}

INLINE void start_front(struct front *front, const struct ink *ink) {
    memset(front->flow, 0, sizeof front->flow);
    for (int row = 0; row < TUNING_ROWS; row++)
        front->tuning[row] = make_table(ink->tuning + row * TONES);
}

INLINE struct plane from_row(struct plane plane, int row) {
    return (struct plane){plane.data + row * plane.stride, plane.stride};
}

static TARGET void diffuse_strip(const struct band *band, int first_row, struct progress *above,
                                 struct progress *own) {
    uint32_t top = band->top + first_row;
    int rows = clamp(band->rows - first_row, 0, STRIP_ROWS - top % STRIP_ROWS), any_apart = 0;
    struct strip strips[MOST_INKS];
    struct front fronts[MOST_INKS];
    struct crowd crowds[STRETCH / STEPS];
    for (int i = 0; i < band->inks; i++) {
        const struct ink *ink = &band->ink[i];
        strips[i] = (struct strip){
            .coverage = from_row(ink->coverage, first_row), .dots = from_row(ink->dots, first_row),
            .rows = rows, .width = band->width, .wide = band->wide, .slope = band->slope,
            .noise = band->noise, .drop_sizes = ink->drop_sizes, .keeps_apart = ink->keeps_apart,
            .errors = ink->errors, .tuning = ink->tuning,
            .skewed_mask = band->skewed_mask, .top = top, .key = ink->key,
        };
        start_front(&fronts[i], ink);
        any_apart |= ink->keeps_apart;
    }

    int start = -(int)(2 * top % RUN); /* Runs begin where x + 2 y is a multiple of RUN. */
    int last = band->width + lag_of(rows);
    for (int first = start; first < last; first += STRETCH) {
        int end = clamp(first + STRETCH, 0, last);
        if (any_apart) memset(crowds, 0, sizeof crowds);
        for (int i = 0; i < band->inks; i++)
            run_stretch(&strips[i], &fronts[i], crowds, first, end, above, own);
        atomic_store_explicit(&own->columns, end - lag_of(rows), memory_order_release);
    }
}
