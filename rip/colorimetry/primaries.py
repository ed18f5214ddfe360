"""RGB spaces by their primaries, adapted to D50 as ICC profiles hold them."""

from typing import TypeAlias

import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50, SRGB_TO_XYZ, XYZ_TO_SRGB, srgb_decode

Primaries: TypeAlias = tuple[float, ...]
"""Nine numbers: the matrix from linear RGB to XYZ under D50, row by row."""


D65_XY = (0.3127, 0.3290)
D50_XY = (0.3457, 0.3585)

# From XYZ to the cone responses in which one white is scaled to another (ICC.1, annex E).
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
# Profiles of one space differ in the fourth place, and should still share their tables.
_PLACES = 3


def rgb_to_xyz(primaries: Primaries | None) -> Floats:
    """The matrix from linear RGB to XYZ, whose white is exactly D50. None stands for sRGB."""
    if primaries is None:
        return SRGB_TO_XYZ
    matrix = np.reshape(primaries, (3, 3))
    balanced: Floats = matrix * np.linalg.solve(matrix, D50)
    return balanced


def rgb_to_srgb(primaries: Primaries | None) -> Floats:
    """The matrix from linear RGB to linear sRGB, in which a colour beyond sRGB leaves 0 to 1."""
    matrix: Floats = XYZ_TO_SRGB @ rgb_to_xyz(primaries)
    return matrix


def codes_to_xyz(codes: Floats, primaries: Primaries | None) -> Floats:
    """XYZ of codes from 0 to 1 that have sRGB's curve and these primaries."""
    xyz: Floats = srgb_decode(codes) @ rgb_to_xyz(primaries).T
    return xyz


def as_primaries(matrix: Floats) -> Primaries:
    return tuple((np.round(matrix, _PLACES) + 0.0).ravel().tolist())


def from_chromaticities(*red_green_blue_white: tuple[float, float]) -> Primaries:
    """The primaries of a space that a standard gives as four pairs of x and y.

    >>> from_chromaticities((0.64, 0.33), (0.30, 0.60), (0.15, 0.06), D65_XY)[:3]
    (0.436, 0.385, 0.143)
    """
    x, y = np.transpose(red_green_blue_white)
    colours, white = np.hsplit(np.array([x, y, 1 - x - y]) / y, [3])
    matrix = colours * np.linalg.solve(colours, white[:, 0])
    gains = (_BRADFORD @ D50) / (_BRADFORD @ white[:, 0])
    return as_primaries(np.linalg.solve(_BRADFORD, gains[:, None] * (_BRADFORD @ matrix)))


ADOBE_RGB = from_chromaticities((0.64, 0.33), (0.21, 0.71), (0.15, 0.06), D65_XY)
DISPLAY_P3 = from_chromaticities((0.68, 0.32), (0.265, 0.69), (0.15, 0.06), D65_XY)
REC_2020 = from_chromaticities((0.708, 0.292), (0.170, 0.797), (0.131, 0.046), D65_XY)
PRO_PHOTO = from_chromaticities((0.7347, 0.2653), (0.1596, 0.8404), (0.0366, 0.0001), D50_XY)
ADOBE_GAMMA = 563 / 256
