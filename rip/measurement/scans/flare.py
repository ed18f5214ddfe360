"""The light that a scanner adds to a patch from the paper around it (IEC 61966-8's crosstalk).

A flat tint shows it with no reference: it scans lighter where more paper is near.
"""

import numpy as np
from scipy.optimize import lsq_linear

from rip.base.arrays import Floats
from rip.base.opencv import cv2
from rip.measurement.scans.flat import Flat
from rip.profile.scanner import Flare

_REACHES_MM = (1.5, 2.2, 3.2, 4.5, 6.5, 9.0, 13.0, 18.0, 25.0)
_USUAL_REACH_MM = 6.5
_CELLS = 5
_MOST = (0.12, 0.3)  # Veil and gain. An Epson V850 gains about a fifth.
# The share of the patches' unevenness that flare must explain. The rest is the print's own.
_LEAST_EXPLAINED = 0.3
_LEAST_SHOWN = 0.04  # In L*: the root mean square of the unevenness that it explains.


def is_at_limits(flare: Flare) -> bool:
    """Whether the fit went as far as it may, as it does when something else makes the slopes."""
    return flare.veil >= _MOST[0] or flare.gain >= _MOST[1] or flare.reach_mm <= _REACHES_MM[0]


def _surroundings(flat: Flat, reach_mm: float) -> Flat:
    """The mean light around each place, at one pixel to the millimetre."""
    small = flat.at(1)
    return small.with_light(cv2.GaussianBlur(small.light, (0, 0), reach_mm))


def light_around_darkest(flat: Flat, boxes: Floats) -> float:
    """The surroundings of the darkest quarter of the boxes, where flare counts most."""
    around = _surroundings(flat.grey(), _USUAL_REACH_MM)
    darkest = sorted(boxes, key=lambda box: float(flat.crop(box).mean()))[: len(boxes) // 4 + 1]
    return float(np.mean([around.crop(box).mean() for box in darkest]))


def without_flare(flat: Flat, flare: Flare | None, white: float) -> Flat:
    """The sheet with the flare taken out. Wide areas of paper, whose light is `white`, keep it."""
    if flare is None:
        return flat
    around = _surroundings(flat, flare.reach_mm).resized(flat.light.shape).light
    lit = (1 + flare.gain * (around / white - 1)) * (1 - flare.veil)
    return flat.with_light((flat.light - flare.veil * around) / lit)


def find_flare(flat: Flat, boxes: Floats, white: float) -> Flare | None:
    """The flare that best explains how the light varies within the boxes, if it is clear.

    The sheet must be evenly lit.
    """
    grey = flat.grey()
    seen = np.array([grey.cells(box, _CELLS, _CELLS).ravel() for box in boxes]) / white
    levels = np.median(seen, axis=1, keepdims=True).clip(1e-3)
    to_lightness = 116 / 3 / (levels + 0.01) ** (2 / 3)
    uneven = (seen - seen.mean(axis=1, keepdims=True)) * to_lightness
    # A speck of dust must not pass for flare.
    usual = (
        np.abs(seen - levels) * to_lightness < 0.5 + 6 * np.median(np.abs(uneven), axis=1)[:, None]
    )
    clean = usual.all(axis=1)
    if clean.sum() < 4:
        return None
    wanted, fits = uneven[clean].ravel(), []
    for reach in _REACHES_MM:
        blurred = _surroundings(grey, reach).at(4)
        around = np.array([blurred.cells(box, _CELLS, _CELLS).ravel() for box in boxes]) / white
        means = around.mean(axis=1, keepdims=True)
        slopes = (around - means) * to_lightness
        terms = np.column_stack([slopes[clean].ravel(), (slopes * levels)[clean].ravel()])
        # The veil cannot be more than all the light that the darkest patch shows.
        most = (float(np.clip(0.8 * (levels / means).min(), 1e-6, _MOST[0])), _MOST[1])
        fit = lsq_linear(terms, wanted, (0, most), method="bvls")
        fits.append((2 * fit.cost, reach, *fit.x.round(4).tolist()))
    left, reach, veil, gain = min(fits)
    explained = wanted @ wanted - left
    if explained < max(_LEAST_EXPLAINED * (wanted @ wanted), _LEAST_SHOWN**2 * len(wanted)):
        return None
    return Flare(reach_mm=reach, veil=max(veil, 0.0), gain=max(gain, 0.0))
