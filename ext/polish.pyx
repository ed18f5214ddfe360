# cython: boundscheck=False, wraparound=False
"""The binding of the polish. rip/screen/polish_numba.py documents it, and defines its result."""

from libc.stdint cimport int16_t, uint8_t, uint16_t

cdef extern from "polish.h" nogil:
    struct window:
        int16_t *cells
        int16_t *errors
        int16_t *weights
        int rows, row_length, width
        const int16_t *darkness
        const int16_t *charges
        int follows
    struct strip:
        int top, rows
        const char *coverage
        char *dots
        Py_ssize_t coverage_stride, dots_stride
        int16_t *passed
        int16_t *wanted
    struct mixing:
        pass
    struct one_pass "pass":
        pass
    struct polish_kernels:
        const char *name
        int (*take)(const window *, const strip *, const uint16_t *, int16_t *,
                    const mixing *) noexcept nogil
        int (*sweep)(const window *, const one_pass *, int, int) noexcept nogil
        int (*give)(const window *, const strip *, const mixing *) noexcept nogil
    const polish_kernels *choose_polish(int most_bits)


cdef window window_of(int16_t[:, :, ::1] planes, const int16_t[:, ::1] values, int width):
    cdef Py_ssize_t last = planes.shape[0] - 1
    cdef window whole = window(&planes[0, 0, 0], &planes[1, 0, 0], &planes[last, 0, 0],
                               planes.shape[1], planes.shape[2], width, &values[0, 0], NULL,
                               last == 2)
    if values.shape[0] > 1:
        whole.charges = &values[1, 0]
    return whole


cdef strip strip_of(int top, uint8_t[:, :] dots, int16_t[:, :, ::1] light):
    cdef strip rows = strip(top, dots.shape[0], NULL, <char *>&dots[0, 0], 0, dots.strides[0],
                            NULL, NULL)
    if light.shape[0]:
        rows.passed, rows.wanted = &light[0, 0, 0], &light[1, 0, 0]
    return rows


cdef class Kernels:
    """The kernels of one instruction set. No strip is empty, and no row has gaps."""

    cdef const polish_kernels *chosen

    def __init__(self, int most_bits):
        self.chosen = choose_polish(most_bits)

    @property
    def name(self):
        return self.chosen.name.decode()

    def take(self, planes, values, int top, uint8_t[:, :] dots, light, const int16_t[::1] mix,
             const uint16_t[:, :] coverage, const uint16_t[::1] tones, int16_t[::1] above):
        cdef window whole = window_of(planes, values, dots.shape[1])
        cdef strip rows = strip_of(top, dots, light)
        cdef int failed
        rows.coverage, rows.coverage_stride = <const char *>&coverage[0, 0], coverage.strides[0]
        with nogil:
            failed = self.chosen.take(&whole, &rows, &tones[0], &above[0], <const mixing *>&mix[0])
        if failed:
            raise MemoryError

    def sweep(self, planes, values, int width, const int16_t[::1] rules, int top, int bottom):
        cdef window whole = window_of(planes, values, width)
        cdef int failed
        with nogil:
            failed = self.chosen.sweep(&whole, <const one_pass *>&rules[0], top, bottom)
        if failed:
            raise MemoryError

    def give(self, planes, values, int top, uint8_t[:, :] dots, light, const int16_t[::1] mix):
        cdef window whole = window_of(planes, values, dots.shape[1])
        cdef strip rows = strip_of(top, dots, light)
        cdef int failed
        with nogil:
            failed = self.chosen.give(&whole, &rows, <const mixing *>&mix[0])
        if failed:
            raise MemoryError
