"""Colour as the grey of the same luminance, for work that one ink needs done on that grey."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Pixels
from rip.base.backend import kernels
from rip.base.lightness import srgb_encode
from rip.base.sheet import Primaries
from rip.colour.grey import luminance_shares


def as_grey(pixels: Pixels, primaries: Primaries | None = None) -> Pixels:
    """One channel, of the same depth."""
    full = int(np.iinfo(pixels.dtype).max)
    codes = np.empty(pixels.shape[:2], np.uint16)
    kernels().look_up_luminance(pixels, luminance_shares(full, primaries), _codes(full), codes)
    grey: Pixels = codes.astype(pixels.dtype, copy=False)[..., None]  # type: ignore[assignment]
    return grey


@cache
def _codes(full: int) -> NDArray[np.uint16]:
    return np.rint(srgb_encode(np.linspace(0, 1, SOLID + 1)) * full).astype(np.uint16)
