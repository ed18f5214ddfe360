/* What the binding calls. The numba kernels define every result; checks are the caller's. */
#pragma once
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MOST_INKS = 8,
    FULL = 8192,    /* Whole coverage, for the mask's ranks and the drop sizes. */
    DOT = 33 * 255, /* One dot, in the units of the diffused error. */
    HALF = DOT / 2,
    TONES = 64, /* Entries of a tuning row, up to half coverage. */
    RUN = 8,    /* Dots of a row that share the first one's entry. */
    MASK_SIDE = 512,
    SHELF = 32,                   /* Rows of the mask that are stored together. */
    SHELF_STEPS = MASK_SIDE + 32, /* Its first steps come again, so that no block wraps round. */
    KNEE_MIX = 512, /* Of FULL: the dots one size up, and down, where a drop size is complete. */
    MOST_AVOIDANCE = 6144,
    CROWDED = 2 * FULL,
};

/* The rows of a tuning table, all in 128ths. */
enum { RIGHT, DOWN_LEFT, DOWN_RIGHT, OFFSET, PULL, TUNING_ROWS };

struct plane {
    char *data;
    ptrdiff_t stride; /* Bytes from row to row. */
};

struct ink {
    struct plane coverage, dots;
    int16_t *errors; /* What the row above the band hands down, and then the last row. */
    int drop_sizes, keeps_apart;
    uint32_t key; /* Shifts the mask and seeds the noise. */
    const int8_t *tuning;
};

struct band {
    int rows, width, inks;
    int wide;     /* The coverage has 16 bits, not 8. */
    uint32_t top; /* The page's row at which the band begins. */
    int noise;    /* The range of the white noise in the threshold. */
    int slope;    /* The part of the coverage that the threshold follows, in 32768ths. */
    const int16_t *skewed_mask;
    const struct ink *ink;
};

/* How many columns of errors a strip has handed down, alone on its cache line. */
struct progress {
    atomic_int columns;
    int caught_up; /* Near its end, it had to wait for the strip above. */
    char padding[56];
};

/* Four source positions around one output position, and their weights in 32768ths. */
struct taps {
    int32_t index[4], weight[4];
};

/* The test points of a cell that its neighbours' dots ink. */
struct stamps {
    const uint64_t *points;  /* [set][neighbour][drop size][part] */
    const ptrdiff_t *places; /* Of each neighbour, in bytes from `dots` for the row's first cell. */
    int neighbours, sizes, parts;
};

struct regions {
    const uint64_t *masks; /* [layer][sample] */
    ptrdiff_t samples;
    int layers;
    uint8_t *occurs;     /* For each combination of layers. */
    const int32_t *rows; /* For each combination, its row of `counts`. */
    uint8_t *counts;     /* [row][sample], or NULL. */
};

struct kernels {
    const char *name;
    int strip_rows;
    /* A strip ends at the page's next multiple of `strip_rows`. */
    void (*diffuse_strip)(const struct band *band, int first_row, struct progress *above,
                          struct progress *own);
    int (*widen)(struct plane source, int source_width, struct plane target, int width, int rows,
                 const struct taps *taps);
    void (*heighten)(struct plane source, struct plane target, int width, int rows,
                     const struct taps *taps);
    void (*limit_row)(char *first_ink, ptrdiff_t ink_stride, int inks, int width, uint32_t limit);
    /* For one row of cells. `twice` may be NULL. */
    void (*ink_points)(const struct stamps *stamps, const uint8_t *dots, const uint8_t *sets,
                       int width, uint64_t *once, uint64_t *twice);
    void (*find_regions)(const struct regions *regions);
};

extern const struct kernels portable_kernels, avx2_kernels, neon_kernels;

const struct kernels *choose_kernels(int portable);

/* Returns 0, or -1 if memory ran out. */
int diffuse_band(const struct kernels *kernels, const struct band *band, int threads);
