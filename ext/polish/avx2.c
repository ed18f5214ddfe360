/* The polish for x86-64 processors that have AVX2. */
#ifdef __x86_64__
#define USE_AVX2
#include "sweep.h"

const struct polish_kernels avx2_polish = {"AVX2", take, sweep, give};
#endif
