/* What the binding calls. rip/screen/polish_numba.py defines every result; checks are the caller's.
 *
 * A row of a plane is stored by phase: column x is entry x / PHASES of phase x % PHASES. So the
 * lanes of a vector are columns too far apart to affect each other, and all their neighbours at one
 * distance are a vector too. Each phase ends in at least one entry that stays zero.
 */
#pragma once
#include <stddef.h>
#include <stdint.h>

enum {
    PHASES = 16,
    MOST_LANES = 32,
    RADIUS = 10, /* Of the eye, in cells. */
    PATTERN = 15,
    TARGET_BITS = 8191,
    MAY_TOGGLE = 1 << 13,
    MAY_MOVE = 1 << 14,
    FIRED = 1 << 15,
};

/* One ink's rows that are being polished, in a ring. */
struct window {
    int16_t *cells, *errors, *weights;
    int rows, row_length, width;
    const int16_t *darkness, *charges; /* By pattern. `charges` may be NULL. */
    int follows;                       /* It is fitted to the inks before it, and has weights. */
};

/* Rows on their way in or out. Strides are in bytes. */
struct strip {
    int top, rows;
    const char *coverage;
    char *dots;
    ptrdiff_t coverage_stride, dots_stride;
    int16_t *passed, *wanted; /* The light that the inks so far let through, or NULL. */
};

struct mixing {
    int16_t absorbed, share, per_light;
};

struct pass {
    int16_t odd_row, odd_column, turn;
    int16_t toggle, mass, across, down, diagonal;
    int16_t taps_down[RADIUS], taps_across[RADIUS];
};

/* Each returns 0, or -1 if memory ran out. */
struct polish_kernels {
    const char *name;
    int (*take)(const struct window *, const struct strip *, const uint16_t *tones, int16_t *above,
                const struct mixing *);
    int (*sweep)(const struct window *, const struct pass *, int top, int bottom);
    int (*give)(const struct window *, const struct strip *, const struct mixing *);
};

extern const struct polish_kernels portable_polish, avx2_polish, avx512_polish, neon_polish;

/* The fastest kernels here whose vectors have at most so many bits. 0 gives the portable ones. */
const struct polish_kernels *choose_polish(int most_bits);
