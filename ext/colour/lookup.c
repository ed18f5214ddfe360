#include "lookup.h"

#include <string.h>

enum { CELL_BITS = 9, CELL = 1 << CELL_BITS, CURVE = 4097, BLOCK = 128, STEP_BITS = 16 };

/* Nodes have 15 bits and weights 9, so every product and sum is a whole number that a float holds
 * exactly. Floats are used because every processor multiplies four of them at once. */
typedef float floats __attribute__((vector_size(16), aligned(4), may_alias));
typedef int32_t ints __attribute__((vector_size(16), aligned(4), may_alias));

/* A run of pixels goes through one short loop after another, so that each can be vectorised. */
typedef struct {
    int32_t positions[3][BLOCK];
    int32_t grey_below[BLOCK]; /* CMYK only. */
    int32_t greys[BLOCK];      /* The place in the curves, or 0 for a pixel that reads the nodes. */
    int32_t corners[3][BLOCK]; /* The fourth lies across the cell from the first. */
    float weights[4][BLOCK];
    int32_t amounts[BLOCK * 8]; /* The place in the curves, for each lane. */
} block;

#define INLINE static inline __attribute__((always_inline))

INLINE uint32_t code_at(const char *at, int wide)
{
    uint16_t code;
    if (!wide)
        return *(const uint8_t *)at;
    memcpy(&code, at, sizeof code);
    return code;
}

INLINE int32_t larger(int32_t a, int32_t b) { return a > b ? a : b; }
INLINE int32_t smaller(int32_t a, int32_t b) { return a < b ? a : b; }

INLINE void read_pixels(const lookup_tables *tables, const lookup_row *row, const char *pixel,
                        int count, block *restrict work, int wide, int cmyk)
{
    const uint32_t top = wide ? 65535 : 255;
    const ptrdiff_t step = row->step, channel_step = row->channel_step;
    const int32_t *positions = tables->positions;
    for (int x = 0; x < count; x++, pixel += step) {
        uint32_t colours = 0;
        for (int axis = 0; axis < 3; axis++) {
            uint32_t code = code_at(pixel + axis * channel_step, wide);
            colours |= code;
            if (cmyk) {
                uint32_t clear = top - code_at(pixel + 3 * channel_step, wide);
                code = ((top - code) * clear + top / 2) / top;
            }
            work->positions[axis][x] = positions[code];
        }
        if (cmyk)
            work->grey_below[x] = colours ? 1 : tables->grey_below;
    }
}

/* The tetrahedron round each pixel. Each axis's fraction and step share one key, so that sorting
 * the keys finds the path through the cell with no branch. */
INLINE void find_corners(int count, block *restrict work, int side, int lanes)
{
    const int32_t steps[3] = {side * side * lanes, side * lanes, lanes}, finer = side >> 6;
    const int32_t step_mask = (1 << STEP_BITS) - 1, across = steps[0] + steps[1] + steps[2];
    for (int x = 0; x < count; x++) {
        int32_t keys[3], corner = 0;
        for (int axis = 0; axis < 3; axis++) {
            int32_t position = work->positions[axis][x] << finer;
            int32_t cell = smaller(position >> CELL_BITS, side - 2);
            keys[axis] = (position - cell * CELL) << STEP_BITS | steps[axis];
            corner += cell * steps[axis];
        }
        int32_t most = larger(larger(keys[0], keys[1]), keys[2]);
        int32_t least = smaller(smaller(keys[0], keys[1]), keys[2]);
        int32_t first = most >> STEP_BITS, third = least >> STEP_BITS;
        int32_t second = (keys[0] ^ keys[1] ^ keys[2] ^ most ^ least) >> STEP_BITS;
        work->corners[0][x] = corner;
        work->corners[1][x] = corner + (most & step_mask);
        work->corners[2][x] = corner + across - (least & step_mask);
        work->weights[0][x] = CELL - first;
        work->weights[1][x] = first - second;
        work->weights[2][x] = second - third;
        work->weights[3][x] = third;
    }
}

/* Returns how many pixels take the greys. */
INLINE int find_greys(int count, block *restrict work)
{
    int found = 0;
    for (int x = 0; x < count; x++) {
        int32_t red = work->positions[0][x];
        int32_t colour = (red ^ work->positions[1][x]) | (red ^ work->positions[2][x]);
        int32_t grey = (colour == 0) & (red < work->grey_below[x]);
        work->greys[x] = -grey & (CURVE + ((red + 2) >> 2));
        found += grey;
    }
    return found;
}

INLINE void interpolate(const float *nodes, int count, block *restrict work, int side, int lanes)
{
    const float *opposite = nodes + (side * side + side + 1) * lanes;
    for (ptrdiff_t x = 0; x < count; x++)
        for (int lane = 0; lane < lanes; lane += 4) {
            floats sum =
                *(const floats *)(nodes + work->corners[0][x] + lane) * work->weights[0][x] +
                *(const floats *)(nodes + work->corners[1][x] + lane) * work->weights[1][x] +
                *(const floats *)(nodes + work->corners[2][x] + lane) * work->weights[2][x] +
                *(const floats *)(opposite + work->corners[0][x] + lane) * work->weights[3][x];
            *(ints *)(work->amounts + x * lanes + lane) =
                (__builtin_convertvector(sum, ints) + 2048) >> 12;
        }
}

INLINE void find_amounts(const lookup_tables *tables, const lookup_row *row, const char *pixel,
                         int count, block *restrict work, int lanes)
{
    if (row->cmyk)
        read_pixels(tables, row, pixel, count, work, row->wide, 1);
    else if (row->wide)
        read_pixels(tables, row, pixel, count, work, 1, 0);
    else
        read_pixels(tables, row, pixel, count, work, 0, 0);

    int greys = find_greys(count, work);
    if (greys < count) {
        find_corners(count, work, tables->side, lanes);
        interpolate(tables->nodes, count, work, tables->side, lanes);
    }
    for (ptrdiff_t x = 0; greys && x < count; x++)
        for (int lane = 0; work->greys[x] && lane < lanes; lane += 4)
            *(ints *)(work->amounts + x * lanes + lane) = (ints){0} + work->greys[x];
}

/* Whether packed pixels are all alike, as on most of a document's page. */
INLINE int is_flat(const lookup_row *row, const char *pixel, int count)
{
    ptrdiff_t bytes = (2 + row->cmyk) * row->channel_step + 1 + row->wide;
    int packed = row->channel_step >= 0 && bytes <= row->step && row->step <= 8;
    return packed && count > 1 &&
           !memcmp(pixel, pixel + row->step, (count - 2) * row->step + bytes);
}

INLINE void convert(const lookup_tables *tables, const lookup_row *row, ptrdiff_t width,
                    uint16_t *out, ptrdiff_t plane, int lanes)
{
    block work;
    for (int x = 0; x < BLOCK; x++)
        work.grey_below[x] = tables->grey_below;
    for (ptrdiff_t start = 0; start < width; start += BLOCK) {
        int count = width - start < BLOCK ? (int)(width - start) : BLOCK;
        const char *pixel = row->first + start * row->step;
        int flat = is_flat(row, pixel, count);
        find_amounts(tables, row, pixel, flat ? 1 : count, &work, lanes);

        for (int ink = 0; ink < tables->inks; ink++) {
            const uint16_t *curve = tables->curves + ink * 2 * CURVE;
            const int32_t *amount = work.amounts + tables->lanes_of[ink];
            uint16_t *coverage = out + ink * plane + start, first = curve[*amount];
            if (flat) {
                for (ptrdiff_t x = 0; x < count; x++)
                    coverage[x] = first;
                continue;
            }
#pragma GCC unroll 8
            for (ptrdiff_t x = 0; x < count; x++)
                coverage[x] = curve[amount[x * lanes]];
        }
    }
}

INLINE void convert_row(const lookup_tables *tables, const lookup_row *row, ptrdiff_t width,
                        uint16_t *out, ptrdiff_t plane)
{
    if (tables->lanes == 4)
        convert(tables, row, width, out, plane, 4);
    else
        convert(tables, row, width, out, plane, 8);
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static void convert_row_avx2(const lookup_tables *tables,
                                                             const lookup_row *row, ptrdiff_t width,
                                                             uint16_t *out, ptrdiff_t plane)
{
    convert_row(tables, row, width, out, plane);
}
#endif

void look_up_row(const lookup_tables *tables, const lookup_row *row, ptrdiff_t width,
                 uint16_t *out, ptrdiff_t plane)
{
#ifdef __x86_64__
    if (!tables->portable && __builtin_cpu_supports("avx2")) {
        convert_row_avx2(tables, row, width, out, plane);
        return;
    }
#endif
    convert_row(tables, row, width, out, plane);
}
