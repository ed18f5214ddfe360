"""Reducing pixels along one axis, with the Catmull-Rom filter.

That filter has no second lobe, which would put stray dots on the white beside an edge. The 8-bit
arithmetic gives the values of Pillow's bicubic filter, which takes several times as long.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from rip.base.arrays import Floats
from rip.kernels.backend import backend
from rip.source.page import Pair
from rip.source.pictures.depth import as_codes
from rip.source.view import Samples, spans

REACH = 2
"""Of the filter, in the coarser of pixels and dots."""

_WEIGHT_BITS = 22


def resampled(pixels: Samples, axis: int, window: Pair, count: int) -> Samples:
    """(rows, width, channels), with `count` pixels in place of the window along axis 0 or 1."""
    shape = list(pixels.shape)
    shape[axis] = count
    if pixels.itemsize > 1:
        return _resampled_deep(pixels, axis, window, (shape[1], shape[0]))
    firsts, weights = _filter(pixels.shape[axis], window, count)
    if backend() == "numba":
        return _weighted_sums(pixels, axis, firsts, weights)
    from rip._resample import resample

    assert pixels.size and shape[2] in (1, 3, 4)
    out = np.empty(shape, np.uint8)
    resample(np.ascontiguousarray(pixels), axis, firsts, weights, out, backend() == "portable")
    return out


@lru_cache(maxsize=4)
def _filter(length: int, window: Pair, count: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """For each new pixel, the first old one that it takes, and the weights from there on."""
    near, far = np.float32(window[0]), np.float32(window[1])
    scale = float(far - near) / count
    widening = max(scale, 1.0)
    centres = float(near) + (np.arange(count) + 0.5) * scale
    taps = min(math.ceil(2 * REACH * widening), length)
    firsts = np.clip(centres - REACH * widening + 0.5, 0, length - taps).astype(np.int32)
    weights = np.empty((count, taps), np.int32)
    for start, stop in spans(0, count, 16 * taps):  # A piece at a time, to need little memory.
        places = firsts[start:stop, None] + np.arange(taps) - centres[start:stop, None] + 0.5
        weights[start:stop] = _catmull_rom(np.abs(places * (1 / widening)))
    return firsts, weights


def _catmull_rom(x: Floats) -> Floats:
    """Rounded weights for each row of distances, which sum to one in fixed point."""
    inner, outer = (1.5 * x - 2.5) * x * x + 1, (((x - 5) * x + 8) * x - 4) * -0.5
    weights = np.select([x < 1, x < REACH], [inner, outer])
    weights *= (1 << _WEIGHT_BITS) / weights.sum(axis=1, keepdims=True)
    rounded: Floats = np.trunc(weights + np.copysign(0.5, weights))
    return rounded


def _weighted_sums(
    pixels: Samples, axis: int, firsts: NDArray[np.int32], weights: NDArray[np.int32]
) -> Samples:
    """The plain form, which defines what ext/resample must give."""
    along = np.moveaxis(pixels, axis, 0)
    sums = np.full((len(firsts), *along.shape[1:]), 1 << (_WEIGHT_BITS - 1), np.int32)
    for tap, column in enumerate(weights.T):
        sums += along[firsts + tap] * column[:, None, None]
    codes = np.clip(sums >> _WEIGHT_BITS, 0, 255).astype(np.uint8)
    return np.ascontiguousarray(np.moveaxis(codes, 0, axis))


def _resampled_deep(pixels: Samples, axis: int, window: Pair, size: tuple[int, int]) -> Samples:
    rows, width, _ = pixels.shape
    near, far = window
    box = (near, 0, far, rows) if axis else (0, near, width, far)
    planes = [
        Image.fromarray(plane.astype(np.float32)).resize(size, Image.Resampling.BICUBIC, box)
        for plane in np.moveaxis(pixels, 2, 0)
    ]
    return as_codes(np.dstack([np.asarray(plane) for plane in planes]), 65535)
