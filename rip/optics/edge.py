"""A paper's MTF from a picture of an edge on it (Arney, Pray and Ito 1999, figures 1 to 4).

They differentiate the edge and transform it. We fit the edge itself, which noise disturbs less.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.optics.spread import paper_mtf

_LEAST_SIDE = 24  # Pixels.
_BINS = 4  # To a pixel, across the edge.
_MOST_ROWS = 1024
_MOST_REACH = 1024  # Pixels on each side of the edge.
_MOST_UNEVEN = 0.25  # Change in the lighting from the edge to the far side.


@dataclass(frozen=True, kw_only=True)
class EdgeFit:
    """The paper's spread of light, as `fit_edge` found it, with the edge's profile for a plot."""

    scatter_mm: float
    exponent: float
    """m, in MTF = 1 / (1 + (kp * frequency)^m)."""
    projected: bool
    """True for a shadow cast on the paper, False for tape or ink that lies on it."""
    misfit: float
    """The root mean square residual, over the edge's height."""
    distance_mm: Floats
    measured: Floats
    fitted: Floats


def fit_edge(image: ArrayLike, *, pitch_mm: tuple[float, float]) -> EdgeFit:
    """Fits the paper's MTF to an image of one straight edge, in linear light and at any angle.

    Tape or ink on the paper leaves a jump, whose blur is the camera's and is taken out. A shadow
    has none, so the camera's blur counts as the paper's. Lighting may vary smoothly across it.
    """
    light = np.asarray(image, dtype=np.float32)
    if light.ndim != 2 or min(light.shape) < _LEAST_SIDE or not np.isfinite(light).all():
        raise RipError(f"shows no edge. Give one at least {_LEAST_SIDE} pixels each way.")
    profile = _profile(*_upright(light, pitch_mm))
    on_paper, shadow = (_fit(*profile, projected=kind) for kind in (False, True))
    # A blurred jump can pass for a shadow, so the simpler account wins unless clearly worse.
    fit = shadow if shadow.misfit < 1.05 * on_paper.misfit else on_paper
    distance, _, _, pixel_mm = profile
    if fit.misfit > 0.05:
        raise RipError("does not look like one straight edge. Crop it to the edge, evenly lit.")
    if fit.scatter_mm < 3 * pixel_mm:
        raise RipError(
            f"pixels of {pixel_mm * 1000:.0f} um are too coarse for how little the light spreads. "
            "Scan at a higher resolution, or check the one given."
        )
    if fit.scatter_mm > distance.max():
        raise RipError("the paper is still brightening at the far side. Show more bare paper.")
    return fit


def _upright(light: Floats, pitch_mm: tuple[float, float]) -> tuple[Floats, tuple[float, float]]:
    """The picture turned so that the edge runs down it, with the dark side on the left."""
    if np.ptp(light.mean(axis=1)) > np.ptp(light.mean(axis=0)):
        light, pitch_mm = light.T, (pitch_mm[1], pitch_mm[0])
    half = light.shape[1] // 2
    if light[:, :half].mean() > light[:, half:].mean():
        light = light[:, ::-1]
    top = max(0, (len(light) - _MOST_ROWS) // 2)
    return light[top : top + _MOST_ROWS], pitch_mm


def _profile(light: Floats, pitch_mm: tuple[float, float]) -> tuple[Floats, Floats, Floats, float]:
    """Distances from the edge, the mean light and count of pixels at each, and a pixel's size."""
    from scipy.stats import siegelslopes

    dark, bright = np.percentile(light.mean(axis=0), [1, 99])
    if bright - dark < 0.25 * bright or bright <= 0:
        raise RipError("shows no edge. It needs a dark side, such as black tape, and bare paper.")
    # In each row, the edge is where the running sum of light above the half level is least.
    crossing = np.cumsum(light - (0.6 * dark + 0.4 * bright), axis=1).argmin(axis=1) + 0.5
    rows = np.arange(len(light))
    slope, start = siegelslopes(crossing, rows)
    near = np.abs(crossing - slope * rows - start) <= 3
    if near.mean() < 0.3:
        raise RipError("does not look like one straight edge. Crop it to the edge, evenly lit.")
    slope, start = np.polyfit(rows[near], crossing[near], 1)
    pixel_mm = pitch_mm[0] / float(np.hypot(1, slope * pitch_mm[0] / pitch_mm[1]))
    offsets = np.arange(light.shape[1]) - (slope * rows + start)[:, None]
    kept = np.abs(offsets) < _MOST_REACH
    bins = np.round((offsets[kept] + _MOST_REACH) * _BINS).astype(int)
    counts = np.bincount(bins)
    used = counts > 0
    distance, level = (np.bincount(bins, v[kept])[used] / counts[used] for v in (offsets, light))
    return distance * pixel_mm, level, counts[used].astype(float), pixel_mm


def _fit(
    distance: Floats, level: Floats, counts: Floats, pixel_mm: float, *, projected: bool
) -> EdgeFit:
    from scipy.optimize import least_squares

    step_mm = pixel_mm / _BINS
    half = 2 ** int(np.ceil(np.log2(4 * np.abs(distance).max() / step_mm)))
    grid = (np.arange(-half, half) + 0.5) * step_mm
    frequency = np.fft.rfftfreq(len(grid), step_mm)
    weights = np.sqrt(counts / counts.sum())

    across = distance / np.abs(distance).max()

    def modelled(values: Floats) -> Floats:
        log_scatter, exponent, shift, blur, ink, slope, bow = values
        entering = np.where(grid > 0, 1.0, 0.0 if projected else ink)
        mtf = paper_mtf(frequency, np.exp(log_scatter), exponent=exponent)
        light = np.fft.irfft(np.fft.rfft(entering) * mtf)
        camera = np.sinc(frequency * pixel_mm)
        if not projected:
            light *= entering
            camera *= np.exp(-2 * (np.pi * blur * pixel_mm * frequency) ** 2)
        shape = np.interp(
            distance - shift * pixel_mm, grid, np.fft.irfft(np.fft.rfft(light) * camera)
        )
        # Uneven lighting would otherwise be taken for a long tail of the paper's own spread.
        shape *= 1 + slope * across + bow * across**2
        gain, flare = np.polyfit(shape, level, 1, w=weights)
        curve: Floats = gain * shape + flare
        return curve

    def residuals(values: Floats) -> Floats:
        errors: Floats = (modelled(values) - level) * weights
        return errors

    lowest = [np.log(pixel_mm / 4), 0.5, -np.inf, 0.0, 0.0, -_MOST_UNEVEN, -_MOST_UNEVEN]
    highest = [
        np.log(4 * np.abs(distance).max()),
        4.0,
        np.inf,
        4.0,
        0.8,
        _MOST_UNEVEN,
        _MOST_UNEVEN,
    ]
    guess_mm = min(max(0.25, 4 * pixel_mm), np.abs(distance).max())
    start = [np.log(guess_mm), 2.0, 0.0, 0.5, 0.1, 0.0, 0.0]
    best = least_squares(residuals, start, bounds=(lowest, highest))
    fitted = modelled(best.x)
    return EdgeFit(
        scatter_mm=float(np.exp(best.x[0])),
        exponent=float(best.x[1]),
        projected=projected,
        misfit=float(np.sqrt(2 * best.cost) / max(np.ptp(fitted), 1e-9)),
        distance_mm=distance,
        measured=level,
        fitted=fitted,
    )
