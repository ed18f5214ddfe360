/* For the printer's model: the test points that dots ink, and which layers of ink meet on them. */
#pragma once
#include "vector.h"

enum { CELLS = 4 };
enum { SAMPLES = 128 }; /* At a time, so that every layer's part of them stays in the cache. */

/* The parts of one cell. */
INLINE void stamp_parts(const struct stamps *stamps, const uint8_t *dots, size_t set, size_t parts,
                        uint64_t *restrict once, uint64_t *restrict twice) {
    size_t step = stamps->sizes * parts;
    const uint64_t *points = stamps->points + set * stamps->neighbours * step;
    for (int i = 0; i < stamps->neighbours; i++, points += step) {
        const uint64_t *own = points + dots[stamps->places[i]] * parts;
        for (size_t part = 0; part < parts; part++) {
            if (twice) twice[part] |= once[part] & own[part];
            once[part] |= own[part];
        }
    }
}

/* Cells of one part each. Their look-ups are in flight together. */
INLINE void stamp_cells(const struct stamps *stamps, const uint8_t *dots, const uint8_t *sets,
                        uint64_t *once) {
    size_t set_size = stamps->neighbours * stamps->sizes;
    uint64_t inked[CELLS] = {0};
    const uint64_t *points = stamps->points;
    for (int i = 0; i < stamps->neighbours; i++, points += stamps->sizes)
        UNROLLED for (int x = 0; x < CELLS; x++)
            inked[x] |= points[sets[x] * set_size + dots[stamps->places[i] + x]];
    memcpy(once, inked, sizeof inked);
}

static TARGET void ink_points(const struct stamps *stamps, const uint8_t *dots, const uint8_t *sets,
                              int width, uint64_t *once, uint64_t *twice) {
    size_t parts = stamps->parts;
    int x = 0;
    for (; parts == 1 && !twice && x + CELLS <= width; x += CELLS)
        stamp_cells(stamps, dots + x, sets + x, once + x);
    for (; x < width; x++)
        if (twice)
            stamp_parts(stamps, dots + x, sets[x], parts, once + x * parts, twice + x * parts);
        else if (parts == 4) /* One vector, as a constant. */
            stamp_parts(stamps, dots + x, sets[x], 4, once + x * 4, NULL);
        else
            stamp_parts(stamps, dots + x, sets[x], parts, once + x * parts, NULL);
}

/* Divides a region's points by the next layer. `code` has a bit for each of the layers before. */
static TARGET void divide(const struct regions *regions, ptrdiff_t first, int count,
                          const uint64_t *restrict points, int layer, int code) {
    if (layer == regions->layers) {
        regions->occurs[code] = 1;
        if (!regions->counts) return;
        uint8_t *restrict counts = regions->counts + regions->rows[code] * regions->samples + first;
        UNROLLED for (int i = 0; i < count; i++) counts[i] = __builtin_popcountll(points[i]);
        return;
    }
    const uint64_t *mask = regions->masks + layer * regions->samples + first;
    uint64_t bare[SAMPLES], inked[SAMPLES], any_bare = 0, any_inked = 0;
    for (int i = 0; i < count; i++)
        any_bare |= bare[i] = points[i] & ~mask[i], any_inked |= inked[i] = points[i] & mask[i];
    if (any_bare) divide(regions, first, count, bare, layer + 1, 2 * code);
    if (any_inked) divide(regions, first, count, inked, layer + 1, 2 * code + 1);
}

static TARGET void find_regions(const struct regions *regions) {
    uint64_t every[SAMPLES];
    memset(every, 255, sizeof every);
    for (ptrdiff_t first = 0; first < regions->samples; first += SAMPLES) {
        ptrdiff_t left = regions->samples - first;
        divide(regions, first, left < SAMPLES ? left : SAMPLES, every, 0, 0);
    }
}
