"""Samples of any type as 8-bit or 16-bit codes."""

import numpy as np

from rip.base.arrays import Pixels
from rip.base.errors import RipError
from rip.source.view import Reader, Samples, array_reader

_BRIGHTEST_HIGHLIGHT = 16.0  # Floats run to 1, but highlights go some way past it.


def code_reader(samples: Samples, name: str, white: float | None = None) -> Reader:
    """Reads `samples` as codes. `white` is their full value, where the file states it."""
    read = array_reader(samples)
    full = white or _full_value(samples, name)
    return lambda box: as_codes(read(box), full)


def as_codes(samples: Samples, white: float) -> Pixels:
    """
    >>> as_codes(np.array([-0.5, 0.5, 2.0]), 1.0)
    array([    0, 32768, 65535], dtype=uint16)
    """
    if samples.dtype in (np.uint8, np.uint16) and white == np.iinfo(samples.dtype).max:
        return samples
    if samples.dtype == bool:
        return samples * np.uint8(255)
    eight_bits = samples.dtype.kind != "f" and 255 % white == 0
    scaled = samples.clip(0, None).astype(np.float64).clip(0, white) / white
    code_type = np.uint8 if eight_bits else np.uint16
    codes: Pixels = np.rint(scaled * np.iinfo(code_type).max).astype(code_type)
    return codes


def _full_value(samples: Samples, name: str) -> float:
    """The type's own range, or for a type that has none, the usual one that the values fit."""
    kind = samples.dtype.kind
    if kind == "b":
        return 1
    if kind == "u" and samples.itemsize <= 2:
        return int(np.iinfo(samples.dtype).max)
    peak = float(samples.max())
    if np.isnan(peak):
        raise RipError(f"{name}: holds values that are not numbers (NaN). Replace them.")
    if kind == "f" and not _BRIGHTEST_HIGHLIGHT < peak <= 65535:
        return 1
    largest = 65535 if kind == "f" else int(np.iinfo(samples.dtype).max)
    return min(next((full for full in (255, 65535) if peak <= full), largest), largest)
