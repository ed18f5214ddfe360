/* Error diffusion of a strip of rows at once, each two dots behind the one above.
 *
 * A dot needs errors only from its left and from the three dots above it, so this gives exactly
 * the dots of raster order. Even rows fill one vector and odd rows another, which keeps two
 * chains of dependent sums in flight, and lets one byte shuffle look up the tuning of both.
 */
#pragma once
#include <sched.h>

#include "areas.h"
#include "counts.h"

INLINE void advance(const struct strip *strip, struct front *front, struct block *block, int first,
                    struct variant variant) {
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
    load_steps(strip, strip->coverage, first, variant.wide, edge, block->coverage);
    if (variant.biased) load_steps(strip, strip->bias, first, 1, edge, block->bias);
    struct variant guarded = {variant.wide, variant.biased, edge, .solids = 1};
    int solids = variant.solids || has_solids(block);
    if (variant.areas && solids) {
        run_area_block(strip, front, block, first, guarded);
    } else if (variant.areas) {
        run_area_block(strip, front, block, first, variant);
    } else {
        tune_block(front, block, variant.wide);
        if (solids)
            run_block(strip, front, block, first, guarded);
        else
            run_block(strip, front, block, first, variant);
    }
    store_dots(strip, first, edge, front->flow);
    UNROLLED for (unsigned step = 0; step < STEPS; step++)
        if (!edge)
            (errors + behind)[step] = block->finished[1][step][LANES - 1];
        else if (behind + step < width)
            errors[behind + step] = block->finished[last_row % 2][step][last_row / 2];
}

APART void run_wavefront(const struct strip *strip) {
    int lag = 2 * strip->rows - 1, ready = strip->above ? 0 : strip->width;
    int start = -(int)(2 * strip->top % RUN); /* Runs begin where x + 2 y is a multiple of RUN. */
    int wide = strip->wide, biased = strip->bias.data != NULL;
    struct front front;
    struct block block;
    block.slope = all(strip->slope);
    block.level = HALF - scale(all(HALF), block.slope);
    memset(front.flow, 0, sizeof front.flow);
    for (int row = 0; row < (strip->areas ? AREA_TUNING_ROWS : TUNING_ROWS); row++)
        front.tuning[row] = make_table(strip->tuning + row * TONES);
    if (strip->areas) start_areas(&front, strip->areas);

    for (int first = start; first < strip->width + lag; first += STEPS) {
        int needed = clamp(first + STEPS, 0, strip->width);
        while (ready < needed) {
            ready = atomic_load_explicit(&strip->above->columns, memory_order_acquire);
            if (ready >= needed) break;
            if (first > strip->width / 4 * 3) strip->own->caught_up = 1;
            sched_yield();
        }
        int edge = strip->rows < STRIP_ROWS || first < lag || first + STEPS > strip->width;
        if (strip->areas && edge)
            advance(strip, &front, &block, first, (struct variant){wide, biased, 1, 1, .areas = 1});
        else if (strip->areas && (wide || biased))
            advance(strip, &front, &block, first, (struct variant){wide, biased, 0, 1, .areas = 1});
        else if (strip->areas)
            advance(strip, &front, &block, first, (struct variant){0, 0, 0, 0, .areas = 1});
        else if (edge)
            advance(strip, &front, &block, first, (struct variant){wide, biased, 1, 1});
        else if (biased)
            advance(strip, &front, &block, first, (struct variant){wide, 1, 0, 1});
        else if (wide)
            advance(strip, &front, &block, first, (struct variant){1, 0, 0, 1});
        else
            advance(strip, &front, &block, first, (struct variant){0, 0, 0, 0});
        if ((first - start) % REPORT_EVERY == 0)
            atomic_store_explicit(&strip->own->columns, first + STEPS - lag, memory_order_release);
    }
    atomic_store_explicit(&strip->own->columns, strip->width, memory_order_release);
}
