"""Signs in a scan that a sheet was scaled or halftoned again on its way to the paper.

A diffused screen has no period. Resampling drops or blurs its rows and columns at an interval, and
a driver's halftone adds a ruling of its own. Either shows as one frequency in most patches.
"""

import numpy as np
from scipy.ndimage import maximum_filter, median_filter

from rip.base.arrays import Floats
from rip.colorimetry.lightness import lightness
from rip.measurement.scans.flat import Flat, centres

_LEAST_PATCHES = 3
_LEAST_BEAT = 0.25  # The wave's amplitude, in L*.
_LEAST_PROMINENCE = 6.0  # Its amplitude over that of the frequencies around it.
_SLOWEST_BIN = 3
_WIDEST_MM = 16.0


def beat_mm(flat: Flat, boxes: Floats, white: float) -> float | None:
    """The period of a wave that most of these patches share, if there is one.

    A wave along one axis alone is not counted, as printers and scanners both band.
    """
    grey = flat.grey()
    side_mm = min(float((boxes[:, 2:] - boxes[:, :2]).min()), _WIDEST_MM) if len(boxes) else 0.0
    side = int(side_mm * flat.per_mm) // 2 * 2 - 2
    if len(boxes) < _LEAST_PATCHES or side < 24:
        return None
    window = np.outer(np.hanning(side), np.hanning(side))
    spectra = []
    for centre in centres(boxes):
        box = np.concatenate([centre - side_mm / 2, centre + side_mm / 2])
        patch = grey.crop(box)[:side, :side, 0] / white
        mean = max(float(patch.mean()), 1e-3)
        slope = float(lightness(1.01 * mean) - lightness(mean)) / (0.01 * mean)
        wave = np.abs(np.fft.fft2((patch - mean) * window)) * 2 / window.sum()
        spectra.append(np.fft.fftshift(wave) * slope)
    shared = np.median(spectra, axis=0)
    floor = median_filter(shared, 9, mode="wrap")
    rows, columns = np.abs(np.indices(shared.shape) - side // 2)
    peaks = (shared > np.maximum(_LEAST_BEAT, _LEAST_PROMINENCE * floor)) & (
        np.maximum(rows, columns) >= _SLOWEST_BIN
    )
    peaks &= shared == maximum_filter(shared, 3)
    oblique = np.minimum(rows, columns) > 1
    peaks &= oblique | maximum_filter(peaks, 3).T
    if not peaks.any():
        return None
    strongest = np.argmax(shared * peaks)
    return float(side / flat.per_mm / np.hypot(rows.flat[strongest], columns.flat[strongest]))
