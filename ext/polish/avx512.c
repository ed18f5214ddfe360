/* The polish for x86-64 processors that have AVX-512. */
#ifdef __x86_64__
#define USE_AVX512
#include "sweep.h"

const struct polish_kernels avx512_polish = {"AVX-512", take, sweep, give};
#endif
