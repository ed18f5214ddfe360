/* The choice of kernels for this processor, and the threads that share a band. */
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "core.h"

enum { MOST_THREADS = 64, DOTS_WORTH_A_THREAD = 1 << 18, HUGE_PAGE = 1 << 21 };

const struct kernels *choose_kernels(int portable) {
#if defined(__x86_64__)
    if (!portable && __builtin_cpu_supports("avx2")) return &avx2_kernels;
#elif defined(__aarch64__)
    if (!portable) return &neon_kernels;
#endif
    return &portable_kernels;
}

struct work {
    const struct kernels *kernels;
    const struct band *band;
    struct progress *progress;
    int strips, threads;
    atomic_int next_strip, next_page;
};

/* The system clears a new output's pages as they are first written, and the whole wavefront waits
 * for each. Asked for beforehand, they are cleared on all threads at once. It is only a hint. */
static void take_pages(struct work *work) {
#ifdef MADV_POPULATE_WRITE
    struct plane dots = work->band->ink[0].dots;
    uintptr_t first = (uintptr_t)dots.data / HUGE_PAGE + 1;
    uintptr_t end = (uintptr_t)(dots.data + work->band->rows * dots.stride) / HUGE_PAGE;
    for (uintptr_t page; (page = first + atomic_fetch_add(&work->next_page, 1)) < end;)
        madvise((void *)(page * HUGE_PAGE), HUGE_PAGE, MADV_POPULATE_WRITE);
#endif
}

/* Strips are taken in order, so the one above is always in the hands of a running thread.
 *
 * Two threads that took turns would both go at the pace of the slower core. So one that has caught
 * up with the other takes two strips. Further threads would have to wait for its second. */
static void *take_strips(void *shared) {
    struct work *work = shared;
    const struct band *band = work->band;
    int rows = work->kernels->strip_rows;
    if (work->threads > 1) take_pages(work);
    for (int strip = 0, end = 0, share = 1;; strip++) {
        if (strip == end) strip = atomic_fetch_add(&work->next_strip, share), end = strip + share;
        if (strip >= work->strips) return NULL;
        struct progress *own = work->progress + strip;
        int first_row = strip ? strip * rows - (int)(band->top % rows) : 0;
        work->kernels->diffuse_strip(band, first_row, strip ? own - 1 : NULL, own);
        share = work->threads == 2 && own->caught_up ? 2 : 1;
    }
}

int diffuse_band(const struct kernels *kernels, const struct band *band, int threads) {
    int rows = kernels->strip_rows, started = 0;
    int strips = (band->top % rows + band->rows + rows - 1) / rows;
    struct work work = {kernels, band, NULL, strips, threads, 0, 0};
    work.progress = calloc(strips, sizeof *work.progress);
    if (!work.progress) return -1;

    int64_t worthwhile = (int64_t)band->rows * band->width * band->inks / DOTS_WORTH_A_THREAD;
    pthread_t others[MOST_THREADS];
    for (int count = 2; count <= threads && count <= MOST_THREADS; count++)
        if (count <= strips && count <= worthwhile)
            started += pthread_create(&others[started], NULL, take_strips, &work) == 0;
    take_strips(&work);
    while (started) pthread_join(others[--started], NULL);
    free(work.progress);
    return 0;
}
