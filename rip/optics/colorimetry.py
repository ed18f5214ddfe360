"""Between spectra and XYZ, for D50 and the 2 degree observer, from 400 to 700 nm in steps of 10."""

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50, xyz_to_lab

WAVELENGTHS_NM = np.arange(400, 701, 10)

# The CIE's tables, weighted by ASTM E2022 and with the ends folded in by ASTM E308. A test
# makes them again with colour-science.
# fmt: off
_WEIGHTS = np.array([
    [0.076, 0.233, 0.775, 1.619, 2.451, 2.772, 2.498, 1.718, 0.860, 0.283, 0.040,
     0.088, 0.594, 1.589, 2.800, 4.204, 5.657, 7.135, 8.533, 9.269, 9.833,
     9.464, 8.006, 5.932, 4.168, 2.611, 1.541, 0.854, 0.433, 0.194, 0.191],
    [0.002, 0.006, 0.023, 0.066, 0.162, 0.313, 0.514, 0.798, 1.238, 1.841, 2.947,
     4.632, 6.591, 8.302, 9.199, 9.645, 9.472, 8.905, 8.105, 6.839, 5.837,
     4.751, 3.572, 2.446, 1.628, 0.985, 0.570, 0.312, 0.157, 0.070, 0.069],
    [0.359, 1.110, 3.722, 7.901, 12.301, 14.618, 14.338, 11.304, 7.302, 4.132, 2.466,
     1.447, 0.737, 0.401, 0.196, 0.085, 0.037, 0.020, 0.015, 0.010, 0.007,
     0.004, 0.002, 0.001, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000],
]).T
# fmt: on
XYZ_WEIGHTS: Floats = _WEIGHTS * (D50 / _WEIGHTS.sum(axis=0))
"""(wavelengths, 3), scaled so that a flat spectrum is exactly neutral."""


def spectrum_to_xyz(reflectance: ArrayLike) -> Floats:
    """XYZ of reflectances from 400 to 700 nm in steps of 10, which lie along the last axis.

    This is eq. 9 of Yang, Gooran and Kruse.

    >>> spectrum_to_xyz([0.5] * 31).round(3).tolist()
    [0.482, 0.5, 0.412]
    """
    xyz: Floats = np.asarray(reflectance, dtype=float) @ XYZ_WEIGHTS
    return xyz


def spectrum_to_lab(reflectance: ArrayLike) -> Floats:
    """Lab of reflectances from 400 to 700 nm in steps of 10, which lie along the last axis."""
    return xyz_to_lab(spectrum_to_xyz(reflectance))


def smooth_spectrum(xyz: ArrayLike, *, ceiling: float = 1.0) -> Floats:
    """A smooth spectrum between 0 and `ceiling` with the given colour, or as near as can be.

    It is a logistic function of a curve with the least squared slope, which gives the broad
    bands and flat shoulders of real inks.

    >>> spectrum_to_xyz(smooth_spectrum([0.17, 0.26, 0.6])).round(3).tolist()
    [0.17, 0.26, 0.6]
    """
    target = np.maximum(np.asarray(xyz, dtype=float), 1e-5)
    slopes = np.diff(np.eye(len(WAVELENGTHS_NM)), axis=0)
    roughness = 1e-5 * slopes.T @ slopes + 1e-9 * np.eye(len(WAVELENGTHS_NM))
    curve = np.zeros(len(WAVELENGTHS_NM))
    for _ in range(60):  # Gauss-Newton on the logarithm of XYZ, in steps of bounded size.
        level = 1 / (1 + np.exp(-curve))
        colour = spectrum_to_xyz(ceiling * level)
        jacobian = (XYZ_WEIGHTS / colour).T * (ceiling * level * (1 - level))
        gradient = jacobian.T @ np.log(target / colour) - roughness @ curve
        step = np.linalg.solve(jacobian.T @ jacobian + roughness, gradient)
        size = np.abs(step).max()
        curve += step / max(size, 1.0)
        if size < 1e-6:
            break
    spectrum: Floats = ceiling / (1 + np.exp(-curve))
    return spectrum
