# cython: boundscheck=False, wraparound=False
"""Bindings of the output formats' loops. rip.output.coders checks and sizes their arguments."""

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcmp, memcpy, memset

cdef extern from "coders.h" nogil:
    size_t rip_run_length(const uint8_t *, size_t, int, int, uint8_t *)
    size_t rip_delta_row(const uint8_t *, const uint8_t *, size_t, uint8_t *)
    void rip_interleave(const uint8_t **, const uint8_t *, int, size_t, uint8_t *)
    void rip_pack_sizes(const uint8_t *, size_t, uint8_t *)
    size_t rip_group4(const uint8_t *, ptrdiff_t, size_t, int32_t, int32_t *, uint8_t *)


def packbits_rows(const uint8_t[:, ::1] rows, const int64_t[::1] sizes, uint8_t[::1] out,
                  int64_t[::1] ends):
    cdef Py_ssize_t y, end = 0
    with nogil:
        for y in range(rows.shape[0]):
            end += rip_run_length(&rows[y, 0], sizes[y], 1, 0, &out[end])
            ends[y] = end


def delta_rows(const uint8_t[:, ::1] rows, const uint8_t[:, ::1] seeds, uint8_t[::1] out,
               int64_t[::1] ends):
    cdef Py_ssize_t y, end = 0
    with nogil:
        for y in range(rows.shape[0]):
            end += rip_delta_row(&rows[y, 0], &seeds[y, 0], rows.shape[1], &out[end])
            ends[y] = end


def pwg_rows(const uint8_t[:, ::1] rows, int unit, uint8_t[::1] out):
    cdef Py_ssize_t y = 0, end = 0, same, height = rows.shape[0], size = rows.shape[1]
    with nogil:
        while y < height:
            same = 1
            while same < min(256, height - y) and not memcmp(&rows[y, 0], &rows[y + same, 0], size):
                same += 1
            out[end] = same - 1
            end += 1 + rip_run_length(&rows[y, 0], size, unit, 1, &out[end + 1])
            y += same
    return end


def expand_line(const uint8_t[::1] data, Py_ssize_t at, int unit, int white, uint8_t[::1] row):
    cdef Py_ssize_t x = 0, index, code, size, given, width = row.shape[0]
    while x < width:
        if at >= data.shape[0]:
            return -1
        code = data[at]
        at += 1
        if code == 128:
            memset(&row[x], white, width - x)
            break
        size = (code + 1 if code < 128 else 257 - code) * unit
        given = unit if code < 128 else size
        if x + size > width or at + given > data.shape[0]:
            return -1
        memcpy(&row[x], &data[at], given)
        for index in range(x + given, x + size):
            row[index] = row[index - unit]
        x += size
        at += given
    return at


def interleave(const uint8_t[:, :, :] band, const uint8_t[::1] steps, uint8_t[:, ::1] out):
    cdef const uint8_t *planes[8]
    cdef Py_ssize_t y, ink
    with nogil:
        for y in range(band.shape[1]):
            for ink in range(band.shape[0]):
                planes[ink] = &band[ink, y, 0]
            rip_interleave(planes, &steps[0], band.shape[0], band.shape[2], &out[y, 0])


def pack_sizes(const uint8_t[:, :, :] band, uint8_t[:, :, ::1] out):
    cdef Py_ssize_t y, ink
    with nogil:
        for y in range(band.shape[1]):
            for ink in range(band.shape[0]):
                rip_pack_sizes(&band[ink, y, 0], band.shape[2], &out[y, ink, 0])


def group4(const uint8_t[:, :] dots, int32_t[::1] scratch, uint8_t[::1] out):
    cdef size_t size
    with nogil:
        size = rip_group4(
            &dots[0, 0], dots.strides[0], dots.shape[0], dots.shape[1], &scratch[0], &out[0]
        )
    return size
