/* The kernels for 64-bit ARM processors. */
#ifdef __aarch64__
#define USE_NEON
#include "coverage.h"
#include "regions.h"
#include "wavefront.h"

const struct kernels neon_kernels = {
    "NEON", STRIP_ROWS, diffuse_strip, widen, heighten, limit_row, ink_points, find_regions,
};
#endif
