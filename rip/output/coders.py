"""The coders that several formats share, on the compiled kernels or their definitions."""

from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from itertools import pairwise
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Dots
from rip.base.limits import MAX_INKS
from rip.kernels.backend import backend
from rip.output.rows import Bytes, packed


def packbits(rows: Bytes, *, trim: bool = False) -> list[bytes]:
    """Each row in TIFF's PackBits code. With `trim`, the zeros that end a row are left out."""
    height, size = rows.shape
    sizes = np.full(height, size, np.int64)
    if trim:
        inked = rows[:, ::-1] != 0
        sizes = (sizes - inked.argmax(axis=1)) * inked.any(axis=1)
    out, ends = _room(rows), np.empty(height, np.int64)
    _kernels().packbits_rows(np.ascontiguousarray(rows), sizes, out, ends)
    return _split(out, ends)


def deltas(rows: Bytes, seeds: Bytes) -> list[bytes]:
    """Each row as its changes from the same row of `seeds`: PCL's compression method 3."""
    out, ends = _room(rows), np.empty(len(rows), np.int64)
    _kernels().delta_rows(np.ascontiguousarray(rows), np.ascontiguousarray(seeds), out, ends)
    return _split(out, ends)


def pwg_lines(rows: Bytes, pixel_bytes: int) -> Bytes:
    """Rows in PWG raster's code, which repeats both pixels and lines."""
    out = _room(rows)
    return out[: _kernels().pwg_rows(np.ascontiguousarray(rows), pixel_bytes, out)]


def interleaved(band: Dots, full_scale: Sequence[int] | None = None) -> Bytes:
    """Rows with each dot's inks side by side. With `full_scale`, those drop sizes become 255."""
    if len(band) == 1 and full_scale is None:
        return np.ascontiguousarray(band[0])
    return interleaved_together([band], full_scale)


def interleaved_together(bands: Sequence[Dots], full_scale: Sequence[int] | None) -> Bytes:
    """The same for several bands, one below another."""
    inks, _, width = bands[0].shape
    assert inks <= MAX_INKS  # The compiled kernel has room for no more planes.
    steps = np.array([-(-255 // size) for size in full_scale or [255] * inks], np.uint8)
    out, top = np.empty((sum(band.shape[1] for band in bands), width * inks), np.uint8), 0
    for band in bands:
        _kernels().interleave(_dense_rows(band), steps, out[top : top + band.shape[1]])
        top += band.shape[1]
    return out


def banded(band: Dots, bits: int = 1) -> Bytes:
    """(rows, inks, bytes): each row's inks one after another."""
    if bits != 2:
        return np.ascontiguousarray(packed(band, bits).transpose(1, 0, 2))
    inks, height, width = band.shape
    out = np.empty((height, inks, -(-width // 4)), np.uint8)
    _kernels().pack_sizes(_dense_rows(band), out)
    return out


def group4(dots: Bytes) -> Bytes:
    """One strip of one ink, by ITU-T T.6, with ink as black."""
    height, width = dots.shape
    out = np.empty(height * (2 * width + 16) + 16, np.uint8)
    return out[: _kernels().group4(_dense_rows(dots), np.empty(4 * (width + 4), np.int32), out)]


def _kernels() -> ModuleType:
    compiled = backend() != "numba" and find_spec("rip._coders")
    return import_module("rip._coders" if compiled else "rip.output.coders_numba")


def _dense_rows(dots: Bytes) -> Bytes:
    return dots if dots.strides[-1] == 1 else np.ascontiguousarray(dots)


def _room(rows: Bytes) -> Bytes:
    return np.empty(rows.size + rows.size // 4 + 4 * len(rows) + 1, np.uint8)


def _split(out: Bytes, ends: NDArray[np.int64]) -> list[bytes]:
    data = out[: ends.max(initial=0)].tobytes()
    return [data[start:end] for start, end in pairwise([0, *ends.tolist()])]
