/* Runs the kernels on seeded input, and prints a digest of each result. */
#include <stdio.h>
#include <stdlib.h>

#include "coders.h"
#include "core.h"
#include "lookup.h"
#include "polish.h"

static uint64_t state = 1;

static uint32_t below(uint32_t bound) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % bound;
}

/* Runs of 0, of the top value and of other values, so that every branch is met. */
static uint16_t *samples(size_t count, uint32_t top) {
    uint16_t *values = malloc(2 * count), value = 0;
    for (size_t i = 0; i < count; i++) {
        if (!below(3)) value = below(4) ? below(top + 1) : below(2) * top;
        values[i] = value;
    }
    return values;
}

static void report(const char *name, const void *data, size_t size) {
    uint64_t digest = size;
    for (size_t i = 0; i < size; i++) digest = digest * 1099511628211u + ((const uint8_t *)data)[i];
    printf("%s %016llx\n", name, (unsigned long long)digest);
}

static void diffuse(const struct kernels *kernels, int rows, int width) {
    static uint16_t mask[MASK_SIDE][MASK_SIDE];
    static int16_t skewed[MASK_SIDE / SHELF][SHELF_STEPS][SHELF];
    static int8_t tuning[TUNING_ROWS * TONES];
    if (!tuning[0]) {
        for (int i = 0; i < TUNING_ROWS * TONES; i++) tuning[i] = 1 + below(42);
        for (int i = 0; i < MASK_SIDE * MASK_SIDE; i++)
            mask[i / MASK_SIDE][i % MASK_SIDE] = below(FULL);
        for (int x = 0; x < SHELF_STEPS; x++)
            for (int y = 0; y < MASK_SIDE; y++)
                skewed[y / SHELF][x][y % 2 * 16 + y % SHELF / 2] =
                    mask[y][(x - 2 * (y % SHELF)) & (MASK_SIDE - 1)];
    }
    int wide = below(2), inks = wide ? 1 + below(4) : 1, area = rows * width;
    char *dots = calloc(inks, area);
    struct ink ink[4];
    for (int i = 0; i < inks; i++) {
        ink[i] = (struct ink){
            .coverage = {(char *)samples(area, 65535), 2 * width},
            .dots = {dots + i * area, width},
            .errors = calloc(width, 2),
            .tuning = tuning,
        };
        ink[i].drop_sizes = wide ? 1 + below(3) : 1;
        ink[i].keeps_apart = wide && below(2);
        ink[i].key = below(1u << 31);
    }
    struct band band = {rows, width, inks, wide, 0, 0, 20480, skewed[0][0], ink};
    band.top = below(2000);
    band.noise = below(3) ? 0 : below(FULL);
    if (diffuse_band(kernels, &band, 3)) exit(1);
    report("diffuse", dots, inks * area);
}

static void enlarge(const struct kernels *kernels, int side) {
    int size = side + below(50);
    struct taps *taps = malloc(size * sizeof *taps);
    for (int i = 0; i < size; i++)
        for (int k = 0; k < 4; k++) {
            taps[i].index[k] = below(side);
            taps[i].weight[k] = k == 2 ? (int)below(32768) : -(int)below(2400);
        }
    struct plane source = {(char *)samples(side * side, 65535), 2 * side};
    struct plane wide = {malloc(2 * side * size), 2 * size};
    struct plane large = {malloc(2 * size * size), 2 * size};
    if (kernels->widen(source, side, wide, size, side, taps)) exit(1);
    kernels->heighten(wide, large, size, size, taps);
    report("enlarge", large.data, 2 * size * size);
    kernels->limit_row(large.data, 2 * (size * size / 4), 4, size * size / 4, 1 + below(200000));
    report("limit", large.data, 2 * size * size);
}

static void model(const struct kernels *kernels, int width, int parts) {
    enum { LAYERS = 4, SETS = 4, NEIGHBOURS = 3 };
    static const ptrdiff_t places[NEIGHBOURS] = {0, 1, 2};
    static int32_t rows[1 << LAYERS];
    size_t count = (size_t)width * parts;
    uint64_t *points = (uint64_t *)samples(4 * SETS * NEIGHBOURS * 2 * parts, 65535);
    uint64_t *masks = calloc(8 * LAYERS, count);
    uint8_t *dots = malloc(width + 2), *sets = malloc(width), occurs[1 << LAYERS];
    struct stamps stamps = {points, places, NEIGHBOURS, 2, parts};
    for (int layer = 0; layer < LAYERS - 1; layer++) {
        for (int x = 0; x < width + 2; x++) dots[x] = below(2), sets[x % width] = below(SETS);
        uint64_t *once = masks + layer * count;
        kernels->ink_points(&stamps, dots, sets, width, once, layer == 2 ? once + count : NULL);
    }
    for (int code = 0; code < 1 << LAYERS; code++) rows[code] = code;
    struct regions regions = {masks, count, LAYERS, occurs, rows, calloc(count, 1 << LAYERS)};
    kernels->find_regions(&regions);
    report("regions", regions.counts, count << LAYERS);
}

static void separate(int lanes, int cmyk) {
    enum { WIDTH = 3000, NODES = 33 * 33 * 33 };
    static const uint8_t lanes_of[] = {0, 1, 2, 3, 4, 5};
    int32_t positions[256];
    float *nodes = malloc(NODES * lanes * sizeof *nodes);
    for (int code = 0; code < 256; code++) positions[code] = code * 16384 / 255;
    for (int i = 0; i < NODES * lanes; i++) nodes[i] = below(32768);
    int inks = lanes == 4 ? 4 : 6;
    uint16_t *curves = samples(6 * 8194, 65535);
    lookup_tables tables = {positions, nodes, curves, lanes_of, 33, lanes, inks, 9000};
    lookup_row row = {(char *)samples(2 * WIDTH, 65535), 4, 1, 0, cmyk};
    uint16_t *coverage = malloc(2 * inks * WIDTH);
    look_up_row(&tables, &row, WIDTH, coverage, WIDTH);
    report("separate", coverage, 2 * inks * WIDTH);
}

static void code(int rows, int width) {
    uint16_t *bits = samples(rows * width, 1);
    uint8_t *dots = malloc(rows * width), *out = malloc((2 * width + 16) * rows + 16);
    for (int i = 0; i < rows * width; i++) dots[i] = bits[i];
    report("run-length", out, rip_run_length(dots, width, 1, 0, out));
    report("delta-row", out, rip_delta_row(dots, dots + width, width, out));
    report("group4", out, rip_group4(dots, width, rows, width, malloc(16 * (width + 4)), out));
}

/* Two passes over a whole page, which ends in rows of bare paper. */
static void polish(int rows, int width, int follows, int charged) {
    const struct polish_kernels *kernels = choose_polish(512);
    int row_length = PHASES * MOST_LANES * (width / 500 + 1) + MOST_LANES, ring = rows + 32;
    size_t area = (size_t)rows * width, plane = (size_t)ring * row_length;
    int16_t *planes = calloc(3 * plane, 2), *above = calloc(row_length, 2), darkness[16];
    uint16_t tones[4096], *fired = samples(area, 1);
    char *dots = malloc(area);
    for (size_t i = 0; i < area; i++) dots[i] = fired[i];
    for (int i = 0; i < 16; i++) darkness[i] = i ? 1800 * __builtin_popcount(i) + below(900) : 0;
    for (int i = 0; i < 4096; i++) tones[i] = 2 * i | MAY_MOVE | (i > 500) * MAY_TOGGLE;
    struct window window = {planes, planes + plane, planes + 2 * plane, ring, row_length, width,
                            darkness, charged ? (int16_t *)samples(16, 30) : NULL, follows};
    struct strip strip = {0, rows, (char *)samples(area, 65535), dots, 2 * width, width};
    strip.passed = (int16_t *)samples(plane, 32767), strip.wanted = malloc(2 * plane);
    for (size_t i = 0; i < plane; i++) strip.wanted[i] = strip.passed[i] / 2 + 8000;
    struct mixing mixing = {16000, 26000, 16000};
    if (kernels->take(&window, &strip, tones, above, &mixing)) exit(1);
    for (int odd = 0; odd < 2; odd++) {
        struct pass pass = {odd, odd, 3, 22000, 15000, 6000, 5000, 5000};
        for (int tap = 0; tap < RADIUS; tap++)
            pass.taps_down[tap] = pass.taps_across[tap] = 31000 / (1 + tap * tap);
        if (kernels->sweep(&window, &pass, 0, rows - 1)) exit(1);
    }
    if (kernels->give(&window, &strip, &mixing)) exit(1);
    report("polish", dots, area);
    report("light", strip.passed, 2 * plane);
}

int main(void) {
    const struct kernels *kernels = choose_kernels(0);
    puts(kernels->name);
    for (int turn = 0; turn < 60; turn++) {
        int rows = 1 + below(100), width = 1 + below(turn % 3 ? 100 : 900);
        diffuse(kernels, rows, width);
        enlarge(kernels, rows);
        code(rows + 1, width);
        model(kernels, width, 1 + turn % 4);
    }
    diffuse(kernels, 700, 1500);
    for (int turn = 0; turn < 8; turn++) polish(40, 1 + below(1100), turn & 1, turn & 2);
    for (int turn = 0; turn < 4; turn++) separate(turn % 2 ? 8 : 4, turn / 2);
}
