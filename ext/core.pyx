# cython: boundscheck=False, wraparound=False
"""Bindings of the C kernels, which rip/kernels/core_numba.py and rip/screen/diffusion_numba.py
document and define."""

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

cdef extern from "core.h" nogil:
    enum: MOST_INKS
    struct plane:
        char *data
        Py_ssize_t stride
    struct ink:
        plane coverage, dots
        int16_t *errors
        int drop_sizes, keeps_apart
        uint32_t key
        const int8_t *tuning
    struct band:
        int rows, width, inks, wide, noise, slope
        uint32_t top
        const int16_t *skewed_mask
        const ink *ink
    struct taps:
        pass
    struct stamps:
        const uint64_t *points
        const ptrdiff_t *places
        int neighbours, sizes, parts
    struct regions:
        const uint64_t *masks
        ptrdiff_t samples
        int layers
        uint8_t *occurs
        const int32_t *rows
        uint8_t *counts
    struct kernels:
        const char *name
        int (*widen)(plane, int, plane, int, int, const taps *) noexcept nogil
        void (*heighten)(plane, plane, int, int, const taps *) noexcept nogil
        void (*limit_row)(char *, Py_ssize_t, int, int, uint32_t) noexcept nogil
        void (*ink_points)(const stamps *, const uint8_t *, const uint8_t *, int, uint64_t *,
                           uint64_t *) noexcept nogil
        void (*find_regions)(const regions *) noexcept nogil
    const kernels *choose_kernels(int portable)
    int diffuse_band(const kernels *, const band *, int threads)

ctypedef fused sample:
    uint8_t
    uint16_t


cdef inline plane ink_plane(const uint16_t[:, :, :] planes, Py_ssize_t index) noexcept nogil:
    return plane(<char *>&planes[index, 0, 0], planes.strides[1])


cdef class Kernels:
    """The kernels of one instruction set. No array is empty, and no row has gaps."""

    cdef const kernels *chosen
    cdef int threads

    def __init__(self, bint portable, int threads):
        self.chosen = choose_kernels(portable)
        self.threads = threads

    @property
    def name(self):
        return self.chosen.name.decode()

    def diffuse(self, const sample[:, :, :] coverage, uint8_t[:, :, :] dots,
                int16_t[:, ::1] errors, uint32_t top, const int64_t[:, ::1] plan, int noise,
                int slope, const int8_t[:, :, ::1] tuning,
                const uint16_t[:, ::1] mask, const int16_t[:, :, ::1] skewed_mask):
        cdef ink inks[MOST_INKS]
        cdef band whole
        cdef int failed, index, turn
        assert plan.shape[0] <= MOST_INKS
        for turn in range(plan.shape[0]):
            index = plan[turn, 0]
            inks[turn].coverage = plane(<char *>&coverage[index, 0, 0], coverage.strides[1])
            inks[turn].dots = plane(<char *>&dots[index, 0, 0], dots.strides[1])
            inks[turn].errors = &errors[index, 0]
            inks[turn].drop_sizes = plan[turn, 1]
            inks[turn].keeps_apart = plan[turn, 2]
            inks[turn].key = plan[turn, 3]
            inks[turn].tuning = &tuning[index, 0, 0]
        whole.inks, whole.rows, whole.width = plan.shape[0], dots.shape[1], dots.shape[2]
        whole.wide, whole.top, whole.noise = sample is uint16_t, top, noise
        whole.slope, whole.ink = slope, inks
        whole.skewed_mask = &skewed_mask[0, 0, 0]
        with nogil:
            failed = diffuse_band(self.chosen, &whole, self.threads)
        if failed:
            raise MemoryError

    def widen(self, const uint16_t[:, :, :] source, uint16_t[:, :, :] target,
              const int32_t[:, ::1] spans):
        cdef int failed = 0, index
        with nogil:
            for index in range(source.shape[0]):
                failed |= self.chosen.widen(
                    ink_plane(source, index), source.shape[2], ink_plane(target, index),
                    target.shape[2], target.shape[1], <const taps *>&spans[0, 0])
        if failed:
            raise MemoryError

    def heighten(self, const uint16_t[:, :, :] source, uint16_t[:, :, :] target,
                 const int32_t[:, ::1] spans):
        cdef int index
        with nogil:
            for index in range(source.shape[0]):
                self.chosen.heighten(ink_plane(source, index), ink_plane(target, index),
                                     target.shape[2], target.shape[1], <const taps *>&spans[0, 0])

    def limit(self, uint16_t[:, :, :] coverage, uint32_t most):
        cdef int row
        with nogil:
            for row in range(coverage.shape[1]):
                self.chosen.limit_row(<char *>&coverage[0, row, 0], coverage.strides[0],
                                      coverage.shape[0], coverage.shape[2], most)

    def narrow(self, const uint16_t[:, :, :] coverage, uint8_t[:, :, ::1] amounts):
        cdef Py_ssize_t index, row, x, width = coverage.shape[2]
        cdef const uint16_t *source
        cdef uint8_t *target
        cdef uint16_t raised
        with nogil:
            for index in range(coverage.shape[0]):
                for row in range(coverage.shape[1]):
                    source, target = &coverage[index, row, 0], &amounts[index, row, 0]
                    for x in range(width):  # The sums stay within 16 bits, so it vectorizes.
                        raised = min(source[x], <uint16_t>65407) + 128
                        target[x] = <uint16_t>(raised - (raised >> 8)) >> 8

    def look_up(self, const sample[:, :] codes, const uint16_t[::1] table, uint16_t[:, ::1] target):
        cdef Py_ssize_t row, x
        with nogil:
            for row in range(codes.shape[0]):
                for x in range(codes.shape[1]):
                    target[row, x] = table[codes[row, x]]

    def look_up_luminance(self, const sample[:, :, :] pixels, const uint32_t[:, ::1] shares,
                          const uint16_t[::1] table, uint16_t[:, ::1] target):
        cdef Py_ssize_t row, x
        with nogil:
            for row in range(pixels.shape[0]):
                for x in range(pixels.shape[1]):
                    target[row, x] = table[(
                        shares[0, pixels[row, x, 0]] + shares[1, pixels[row, x, 1]]
                        + shares[2, pixels[row, x, 2]]) >> 8]

    def ink_points(self, const uint8_t[:, :, ::1] dots, const uint8_t[:, ::1] sets,
                   const Py_ssize_t[::1] places, const uint64_t[:, :, :, ::1] points,
                   uint64_t[:, :, :, :, ::1] masks):
        cdef stamps table = stamps(&points[0, 0, 0, 0], <const ptrdiff_t *>&places[0],
                                   points.shape[1], points.shape[2], points.shape[3])
        cdef Py_ssize_t tile, row
        with nogil:
            for tile in range(dots.shape[0]):
                for row in range(sets.shape[0]):
                    self.chosen.ink_points(
                        &table, &dots[tile, row, 0], &sets[row, 0], sets.shape[1],
                        &masks[0, tile, row, 0, 0],
                        &masks[1, tile, row, 0, 0] if masks.shape[0] > 1 else NULL)

    def find_regions(self, const uint64_t[:, ::1] masks, uint8_t[::1] occurs,
                     const int32_t[::1] rows, uint8_t[:, ::1] counts):
        cdef regions found = regions(&masks[0, 0], masks.shape[1], masks.shape[0], &occurs[0],
                                     &rows[0], NULL)
        if counts.shape[0]:
            found.counts = &counts[0, 0]
        with nogil:
            self.chosen.find_regions(&found)
