"""The `none` screen, for printers that halftone for themselves: 8-bit amounts in place of dots."""

import numpy as np

from rip.base.arrays import Dots
from rip.kernels.backend import kernels
from rip.screen.setup import Band, Screener, Screening


def open_none(screening: Screening, width: int) -> Screener:
    return _amounts


def _amounts(band: Band) -> Dots:
    """0 is bare paper and 255 the solid."""
    if band.dtype == np.uint8:
        return band.astype(np.uint8)
    amounts = np.empty(band.shape, np.uint8)
    kernels().narrow(band if band.strides[2] == 2 else band.copy(), amounts)
    return amounts
