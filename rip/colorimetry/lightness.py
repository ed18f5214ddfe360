"""CIE lightness, Lab and sRGB, in NumPy alone because every render needs them. White is D50."""

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats

D50 = np.array([0.9642, 1.0, 0.8249])

# IEC 61966-2-1's primaries after Bradford adaptation to D50, as ICC profiles of sRGB hold them.
SRGB_TO_XYZ = np.array(
    [
        [0.436041, 0.385113, 0.143046],
        [0.222485, 0.716905, 0.060610],
        [0.013920, 0.097067, 0.713913],
    ]
)
XYZ_TO_SRGB = np.linalg.inv(SRGB_TO_XYZ)

LUMINANCE_WEIGHTS = np.array([0.2126, 0.7152, 0.0722])  # Of linear sRGB, under its own white.

_KNEE = 6 / 29  # Below it, CIE 15's cube root gives way to a straight line.


def _compress(ratio: ArrayLike) -> Floats:
    values = np.asarray(ratio, dtype=float)
    roots: Floats = np.where(values > _KNEE**3, np.cbrt(values), values / (3 * _KNEE**2) + 4 / 29)
    return roots


def _expand(root: Floats) -> Floats:
    return np.where(root > _KNEE, root**3, (root - 4 / 29) * (3 * _KNEE**2))


def lightness(luminance: ArrayLike) -> Floats:
    """L* of a luminance that is 1 for white.

    >>> lightness([0.0, 0.005, 0.18, 1.0]).round(2).tolist()
    [0.0, 4.52, 49.5, 100.0]
    """
    return 116 * _compress(luminance) - 16


def luminance(lightness: ArrayLike) -> Floats:
    """The luminance of an L*.

    >>> float(luminance(50).round(4))
    0.1842
    """
    return _expand((np.asarray(lightness, dtype=float) + 16) / 116)


def xyz_to_lab(xyz: ArrayLike, white: ArrayLike = D50) -> Floats:
    """Lab along the last axis."""
    x, y, z = np.moveaxis(_compress(np.asarray(xyz) / np.asarray(white)), -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def lab_to_xyz(lab: ArrayLike, white: ArrayLike = D50) -> Floats:
    light, a, b = np.moveaxis(np.asarray(lab, dtype=float), -1, 0)
    y = (light + 16) / 116
    xyz: Floats = _expand(np.stack([y + a / 500, y, y - b / 200], axis=-1)) * np.asarray(white)
    return xyz


def srgb_decode(codes: ArrayLike) -> Floats:
    """Linear light from sRGB codes, both 0 to 1."""
    values = np.asarray(codes, dtype=float)
    curve = ((np.maximum(values, 0) + 0.055) / 1.055) ** 2.4
    linear: Floats = np.where(values > 0.04045, curve, values / 12.92)
    return linear


def srgb_encode(linear: ArrayLike) -> Floats:
    """sRGB codes from linear light, clipped to 0 to 1. White comes out as exactly 1."""
    values = np.clip(np.asarray(linear, dtype=float), 0, 1)
    codes: Floats = np.where(
        values > 0.0031308, 1 + 1.055 * (values ** (1 / 2.4) - 1), values * 12.92
    )
    return codes


def srgb_to_xyz(codes: ArrayLike) -> Floats:
    """XYZ of sRGB codes from 0 to 1, along the last axis.

    >>> xyz_to_lab(srgb_to_xyz([1, 0, 0])).round(1).tolist()
    [54.3, 80.8, 69.9]
    """
    xyz: Floats = srgb_decode(codes) @ SRGB_TO_XYZ.T
    return xyz


def xyz_to_srgb(xyz: ArrayLike) -> Floats:
    """sRGB codes, with colours outside its gamut clipped."""
    return srgb_encode(np.asarray(xyz, dtype=float) @ XYZ_TO_SRGB.T)
