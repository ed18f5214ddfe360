"""The plain coders: they define what ext/coders gives, and stand in where it was not built."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin

from rip.base.arrays import Dots
from rip.kernels.jit import jit
from rip.output.rows import Bytes, packed

_SHORTEST_RUN = 6
_LONGEST_PACKET = 128


@jit
def _same(row: Bytes, one: int, other: int, size: int) -> bool:
    matched = 0
    while matched < size and row[one + matched] == row[other + matched]:
        matched += 1
    return matched == size


@jit
def _put_packets(part: Bytes, unit: int, repeat: bool, pwg: bool, out: Bytes, end: int) -> int:
    for first in range(0, len(part), _LONGEST_PACKET * unit):
        count = min(_LONGEST_PACKET, (len(part) - first) // unit)
        size = unit if repeat else count * unit
        out[end] = count - 1 if repeat == pwg else (257 - count) % 256
        for index in range(size):
            out[end + 1 + index] = part[first + index]
        end += 1 + size
    return end


@jit
def _put_row(row: Bytes, unit: int, pwg: bool, out: Bytes, end: int) -> int:
    done = first = 0
    while first < len(row):
        last = first + unit
        while last < len(row) and _same(row, first, last, unit):
            last += unit
        if last - first >= _SHORTEST_RUN * unit:
            end = _put_packets(row[done:first], unit, False, pwg, out, end)
            end = _put_packets(row[first:last], unit, True, pwg, out, end)
            done = last
        first = last
    return _put_packets(row[done:], unit, False, pwg, out, end)


@jit
def packbits_rows(
    rows: Bytes, sizes: NDArray[np.int64], out: Bytes, ends: NDArray[np.int64]
) -> None:
    end = 0
    for y in range(len(rows)):
        ends[y] = end = _put_row(rows[y, : sizes[y]], 1, False, out, end)


@jit
def pwg_rows(rows: Bytes, unit: int, out: Bytes) -> int:
    height, size = rows.shape
    flat = rows.reshape(-1)
    y = end = 0
    while y < height:
        count = 1
        while count < min(256, height - y) and _same(flat, y * size, (y + count) * size, size):
            count += 1
        out[end] = count - 1
        end = _put_row(rows[y], unit, True, out, end + 1)
        y += count
    return end


@jit
def delta_rows(rows: Bytes, seeds: Bytes, out: Bytes, ends: NDArray[np.int64]) -> None:
    end = 0
    for y in range(len(rows)):
        done = count = command = 0
        for x in range(rows.shape[1]):
            if rows[y, x] == seeds[y, x]:
                continue
            if x == done and 0 < count < 8:
                out[command] += 32
                count += 1
            else:
                command, count = end, 1
                out[end] = min(x - done, 31)
                end += 1
                for rest in range(x - done - 31, -1, -255):
                    out[end] = min(rest, 255)
                    end += 1
            out[end] = rows[y, x]
            end, done = end + 1, x + 1
        ends[y] = end


def interleave(band: Dots, steps: Bytes, out: Bytes) -> None:
    for ink, plane in enumerate(band):
        out[:, ink :: len(band)] = np.minimum(plane * np.uint16(steps[ink]), 255)


def pack_sizes(band: Dots, out: Bytes) -> None:
    out[...] = packed(band, 2).transpose(1, 0, 2)


def group4(dots: Bytes, scratch: NDArray[np.int32], out: Bytes) -> int:
    """libtiff's coder, through Pillow."""
    tiff = io.BytesIO()
    Image.fromarray(dots != 0).save(tiff, "TIFF", compression="group4", strip_size=1 << 30)
    tiff.seek(0)
    tags = TiffImagePlugin.TiffImageFile(tiff).tag_v2
    (start,), (size,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
    out[:size] = np.frombuffer(tiff.getvalue(), np.uint8, size, start)
    return int(size)
