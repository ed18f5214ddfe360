/* The kernels for any processor, in the compiler's own vector types. */
#include "coverage.h"
#include "regions.h"
#include "wavefront.h"

const struct kernels portable_kernels = {
    "portable", STRIP_ROWS, diffuse_strip, widen, heighten, limit_row, ink_points, find_regions,
};
