"""The arrays that pass between stages: their types, and the height of a band."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]

Pixels: TypeAlias = NDArray[np.uint8] | NDArray[np.uint16]
"""(rows, width, channels) code values, over the whole range of the type."""

Coverage: TypeAlias = NDArray[np.uint16]
"""(inks, rows, width), from 0 for bare paper to SOLID for the largest drop on every dot."""

Dots: TypeAlias = NDArray[np.uint8]
"""(inks, rows, width) drop sizes: 0 for none, 1 for the smallest or only size."""

SOLID = 65535


def to_16_bits(fractions: Floats) -> NDArray[np.uint16]:
    """Scales fractions from 0 to 1 to the nearest whole numbers from 0 to SOLID."""
    return np.rint(fractions * SOLID).astype(np.uint16)


def band_rows(inks: int, width: int) -> int:
    """Rows that are worth a call to a kernel and still fit the cache, in whole wavefronts of 32."""
    return max((1 << 20) // (inks * width * 32), 1) * 32


def blank_bands(inks: int, height: int, width: int) -> Iterator[Dots]:
    step = band_rows(inks, width)
    for top in range(0, height, step):
        yield np.zeros((inks, min(step, height - top), width), np.uint8)
