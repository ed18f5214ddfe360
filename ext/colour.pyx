# cython: boundscheck=False, wraparound=False
"""The binding of the colour look-up. rip.separation.lookup makes and checks its arguments."""

from libc.stdint cimport int32_t, uint8_t, uint16_t

cdef extern from "lookup.h" nogil:
    ctypedef struct lookup_tables:
        const int32_t *positions
        const float *nodes
        const uint16_t *curves
        const uint8_t *lanes_of
        int side
        int lanes
        int inks
        int32_t grey_below
        int portable

    ctypedef struct lookup_row:
        const char *first
        Py_ssize_t step, channel_step
        int wide
        int cmyk

    void look_up_row(const lookup_tables *, const lookup_row *, Py_ssize_t, uint16_t *, Py_ssize_t)


def look_up(
    pixels,
    bint cmyk,
    const int32_t[::1] positions,
    const float[:, :, :, ::1] nodes,
    const uint16_t[:, ::1] curves,
    const uint8_t[::1] lanes_of,
    int grey_below,
    uint16_t[:, :, ::1] out,
    bint portable=False,
):
    cdef const uint8_t[:, :, :] narrow
    cdef const uint16_t[:, :, :] wide
    cdef const char *first
    cdef Py_ssize_t y, row_step
    cdef lookup_row row
    cdef lookup_tables tables = lookup_tables(
        &positions[0], &nodes[0, 0, 0, 0], &curves[0, 0], &lanes_of[0],
        nodes.shape[0], nodes.shape[3], out.shape[0], grey_below, portable,
    )
    row.wide, row.cmyk = pixels.itemsize == 2, cmyk
    row_step, row.step, row.channel_step = pixels.strides
    if row.wide:
        wide = pixels
        first = <const char *>&wide[0, 0, 0]
    else:
        narrow = pixels
        first = <const char *>&narrow[0, 0, 0]
    with nogil:
        for y in range(out.shape[1]):
            row.first = first + y * row_step
            look_up_row(&tables, &row, out.shape[2], &out[0, y, 0], out.shape[1] * out.shape[2])
