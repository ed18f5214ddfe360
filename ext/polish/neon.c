/* The polish for 64-bit ARM processors. */
#ifdef __aarch64__
#define USE_NEON
#include "sweep.h"

const struct polish_kernels neon_polish = {"NEON", take, sweep, give};
#endif
