"""The Dooley-Shaw metric of an image of a flat tint (Mizes, eq. 1), in grey and in colour."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50
from rip.grain.closed_forms import KLASSEN_GOODMAN, Weights, density_factor
from rip.grain.eye import READING_DISTANCE_MM, transfer_above, visual_transfer
from rip.grain.wiener import (
    Resolution,
    bin_frequencies,
    periodogram,
    pixel_pitch_mm,
    wiener_spectrum,
)


def dooley_shaw(
    reflectance: ArrayLike, *, dpi: Resolution, viewing_distance_mm: float = READING_DISTANCE_MM
) -> float:
    """Graininess of a reflectance image (rows, width), or of pieces of one (n, rows, width).

    Density fluctuations are taken as dr / (r ln 10), which holds for dots of any contrast.

    >>> noise = np.random.default_rng(0).normal(0.5, 0.05, (1024, 1024))
    >>> round(dooley_shaw(noise, dpi=600), 1)
    2.7
    """
    values = _finite(reflectance)
    mean = float(values.mean(dtype=float))
    noise = visible_noise([values], dpi, viewing_distance_mm)
    return float(density_factor(mean)) * noise / mean if mean > 0 else 0.0


def colour_dooley_shaw(
    xyz: ArrayLike,
    *,
    dpi: Resolution,
    weights: Weights = KLASSEN_GOODMAN,
    viewing_distance_mm: float = READING_DISTANCE_MM,
) -> float:
    """Graininess of a colour image, with XYZ (D50, Y = 1 for white) along its last axis.

    The spectra of a* and b* are added to that of L* with the weights of Mizes's eq. 5. A grey
    image gets exactly its `dooley_shaw`.
    """
    values = _finite(xyz)
    if values.shape[-1:] != (3,):
        raise ValueError(f"the image has shape {values.shape}, and must end in X, Y and Z")
    mean = np.array([values[..., channel].mean(dtype=float) for channel in range(3)])
    mixing = (perceived(mean, weights) / np.maximum(mean, 1e-9)).astype(np.float32)
    return visible_noise([values @ row for row in mixing], dpi, viewing_distance_mm)


def visible_noise(channels: list[Floats], dpi: Resolution, viewing_distance_mm: float) -> float:
    """The integral of eq. 1, over the root of the channels' summed spectra."""
    spectra = [
        wiener_spectrum(channel, dpi=dpi, viewing_distance_mm=viewing_distance_mm)
        for channel in channels
    ]
    frequency = spectra[0][0]
    if not len(frequency):
        return 0.0
    edges = np.concatenate([[0], (frequency[1:] + frequency[:-1]) / 2, [math.inf]])
    amplitude = np.sqrt(sum(power for _, power in spectra))
    return float(-np.diff(transfer_above(edges, viewing_distance_mm)) @ amplitude)


def visible_contrast(image: Floats, dpi: tuple[float, float]) -> float:
    """The RMS of an image through the eye at reading distance.

    Eq. 1 takes the spectrum's root before it sums, and so makes little of a periodic screen's
    narrow peaks. This sums the power, and sees them whole.
    """
    pitch_mm = pixel_pitch_mm(dpi)
    frequency, twins = bin_frequencies(image.shape, pitch_mm)
    seen = periodogram(image, pitch_mm) * twins * visual_transfer(frequency) ** 2
    return math.sqrt(seen.sum() / image.size)


def perceived(xyz: Floats, weights: Weights) -> Floats:
    """Matrices (..., 3, 3) from relative noise in X, Y and Z to graininess in L*, a* and b*."""
    x, y, z = np.moveaxis(np.cbrt(np.maximum(xyz / D50, 1e-9)), -1, 0)
    red, yellow, none = weights[0] * 500 / 116, weights[1] * 200 / 116, np.zeros_like(y)
    rows = [[none, y, none], [red * x, -red * y, none], [none, yellow * y, -yellow * z]]
    matrices: Floats = np.moveaxis(np.array(rows) * (density_factor(y**3) / y), (0, 1), (-2, -1))
    return matrices


def _finite(image: ArrayLike) -> Floats:
    values = np.asarray(image)
    if not values.size or not np.isfinite(values).all():
        raise ValueError("the image is empty, or holds values that are not numbers")
    return values
