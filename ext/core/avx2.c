/* The kernels for x86-64 processors that have AVX2. */
#ifdef __x86_64__
#define USE_AVX2
#include "coverage.h"
#include "regions.h"
#include "wavefront.h"

const struct kernels avx2_kernels = {
    "AVX2", STRIP_ROWS, diffuse_strip, widen, heighten, limit_row, ink_points, find_regions,
};
#endif
