/* A strip of rows as the wavefront holds it, and its way from the planes and back. */
#pragma once
#include "vector.h"

enum { STRIP_ROWS = 2 * LANES, STEPS = 16, RUNS = STEPS / RUN };
enum { DOWN = TUNING_ROWS }; /* The weight that the table leaves over. */

/* Of one ink. */
struct strip {
    struct plane coverage, dots;
    int rows, width, wide, slope, noise, drop_sizes, keeps_apart;
    int16_t *errors;
    const int8_t *tuning;
    const int16_t *skewed_mask;
    uint32_t top, key;
};

/* The errors that a row has yet to place, and its last STEPS dots as bits. */
struct flow {
    words right, below, below_next, finished, dots;
};

/* STEPS steps of the wavefront: [0] holds the even rows and [1] the odd ones. 8-bit coverage fits
 * in [0] alone, with the odd rows in the high bytes. A bias is added to the threshold. */
struct block {
    words coverage[2][STEPS], bias[2][STEPS], inside[2][STEPS], finished[2][STEPS];
    words tuned[RUNS][2][DOWN + 1], slope, level;
    int16_t from_above[STEPS];
};

struct front {
    struct table tuning[TUNING_ROWS];
    struct flow flow[2];
};

/* Given as constants, these compile the loops without the choice. */
struct variant {
    int wide, biased, edge, solids;
};

INLINE int clamp(int value, int low, int high) {
    return value < low ? low : value > high ? high : value;
}

/* The plane as the wavefront sees it from step `first`: each row starts two dots further left. */
INLINE struct plane skewed(struct plane plane, int first, int size) {
    return (struct plane){plane.data + (ptrdiff_t)first * size, plane.stride - 2 * size};
}

/* Copies between a plane and a tile of STEPS dots a row, leaving out what is off the strip. */
APART void copy_tile(const struct strip *strip, struct plane plane, int first, int size, char *tile,
                     int to_tile) {
    for (int row = 0; row < strip->rows; row++) {
        int x = first - 2 * row;
        int left = clamp(x, 0, strip->width), right = clamp(x + STEPS, 0, strip->width);
        if (left == right) continue;
        char *in_plane = plane.data + row * plane.stride + (ptrdiff_t)left * size;
        char *in_tile = tile + (row * STEPS + left - x) * size;
        memcpy(to_tile ? in_tile : in_plane, to_tile ? in_plane : in_tile, (right - left) * size);
    }
}

/* Each pair of rows is zipped into words, which are then turned in two squares. */
APART void load_bytes(struct plane from, words *restrict steps) {
    UNROLLED for (int i = 0; i < 8; i++) {
        words even = load_halves(from.data + 2 * i * from.stride, 16 * from.stride);
        words odd = load_halves(from.data + (2 * i + 1) * from.stride, 16 * from.stride);
        steps[i] = zip_low_bytes(even, odd), steps[8 + i] = zip_high_bytes(even, odd);
    }
    transpose_words(steps);
    transpose_words(steps + 8);
}

APART void load_words(struct plane from, words *restrict steps) {
    UNROLLED for (int step = 0; step < STEPS; step += 8)
        load_columns(steps + step, from.data + 2 * step, 2 * from.stride);
}

INLINE void load_coverage(const struct strip *strip, int first, int wide, int edge,
                          words steps[2][STEPS]) {
    char tile[STRIP_ROWS * STEPS * 2];
    struct plane plane = strip->coverage;
    int size = wide ? 2 : 1;
    struct plane from = edge ? (struct plane){tile, STEPS * size} : skewed(plane, first, size);
    if (edge) memset(tile, 0, sizeof tile), copy_tile(strip, plane, first, size, tile, 1);
    if (wide) {
        load_words(from, steps[0]);
        load_words((struct plane){from.data + from.stride, from.stride}, steps[1]);
    } else {
        load_bytes(from, steps[0]);
    }
}

APART void store_bits(struct plane to, words even, words odd) {
    UNROLLED for (int row = 0; row < 16; row++)
        store_halves(to.data + row * to.stride, 16 * to.stride,
                     bits_to_bytes(row % 2 ? odd : even, row / 2));
}

INLINE void mark_inside(const struct strip *strip, int first, words inside[2][STEPS]) {
    words lag = {0};
    for (int lane = 0; lane < LANES; lane++) lag[lane] = 4 * lane;
    for (int step = 0; step < STEPS; step++)
        for (int odd = 0; odd < 2; odd++) {
            int x = first + step - 2 * odd;
            inside[odd][step] = (lag <= all(clamp(x, -1, 255))) &
                                (lag > all(clamp(x - strip->width, -1, 255)));
        }
}

INLINE words asked(const struct block *block, int odd, size_t step, int wide) {
    return wide ? part_of(block->coverage[odd][step], all(DOT + 1))
                : byte_times(block->coverage[0][step], odd, DOT / 255);
}

/* The processor's own prefetching cannot follow this many rows. Each block asks for its share of
 * them, one cache line at a time, since a burst would stall it. */
INLINE struct plane ahead(struct plane plane, int first, int size) {
    unsigned share = STRIP_ROWS * STEPS * size / 64;
    plane = skewed(plane, first + 128, size);
    plane.data += (unsigned)first / STEPS * share % STRIP_ROWS * plane.stride;
    return plane;
}

INLINE void prefetch(struct plane *plane) {
    __builtin_prefetch(plane->data);
    plane->data += plane->stride;
}

/* The mask, moved by a key, for the even or odd rows. Each further step lies SHELF entries on. */
INLINE const int16_t *ranks_at(const struct strip *strip, uint32_t key, int first, int odd) {
    uint32_t shelf = (strip->top / SHELF + (key >> 9)) % (MASK_SIDE / SHELF);
    uint32_t row = strip->top % SHELF, step = (key + 2 * row + first) % MASK_SIDE;
    row += odd;
    return strip->skewed_mask + (shelf * SHELF_STEPS + step) * SHELF + row % 2 * 16 + row / 2;
}
