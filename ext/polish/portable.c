/* The polish for any processor, in the compiler's own vector types, and the choice of kernels. */
#include "sweep.h"

const struct polish_kernels portable_polish = {"portable", take, sweep, give};

const struct polish_kernels *choose_polish(int most_bits) {
#if defined(__x86_64__)
    if (most_bits >= 512 && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl"))
        return &avx512_polish;
    if (most_bits >= 256 && __builtin_cpu_supports("avx2")) return &avx2_polish;
#elif defined(__aarch64__)
    if (most_bits >= 128) return &neon_polish;
#endif
    return &portable_polish;
}
