"""A paper's scatter from micrographs of a wedge: the paper between dots darkens as F grows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.optics.convolution import spread_light
from rip.optics.probability import (
    GeometryName,
    HalftoneGeometry,
    crossing_probabilities,
    region_reflectances,
    scatter_index,
)
from rip.optics.spread import paper_mtf
from rip.optics.tone import STOCHASTIC_CONSTANT

STOCHASTIC_FILM = HalftoneGeometry(STOCHASTIC_CONSTANT, 1.2)
"""The wedge of Arney, Pray and Ito (1999), eqs. 6 and 7."""

_SCATTER_RANGE_MM = (0.002, 10.0)
_LARGEST_SIDE = 512  # Pixels of each micrograph that are convolved.


@dataclass(frozen=True, kw_only=True)
class Micrograph:
    """The inked area of one tint, and the light of its paper and its ink, from a histogram."""

    area: float
    mean: float
    paper: float
    """The centre of the paper's peak."""
    ink: float
    """The centre of the ink's peak, or NaN on bare paper."""
    inked: Floats
    """The part of each pixel that is ink."""
    peaks: tuple[NDArray[np.bool_], NDArray[np.bool_]]
    """The pixels in the paper's peak and in the ink's: not the rims, which the lens blurs."""


@dataclass(frozen=True, kw_only=True)
class WedgeFit:
    """The paper's spread of light and the ink's transmittance, fitted to micrographs of a wedge."""

    scatter_mm: float
    paper: float
    """Bare paper, on the micrographs' own scale."""
    transmittance: float
    flare: float
    """Stray light that the camera or the surface adds everywhere, on that scale too."""
    fitted: Floats
    """The model's reflectance between the dots of each micrograph; NaN for a solid."""


def read_micrograph(image: ArrayLike) -> Micrograph:
    """Tells ink from paper in an image of linear light, at the valley of its histogram."""
    from scipy import ndimage

    light = np.asarray(image, dtype=np.float32)
    if light.ndim != 2 or min(light.shape) < 16 or not np.isfinite(light).all():
        raise RipError("is too small to show a tint. Give one at least 16 pixels each way.")
    top, left = (max(0, (side - _LARGEST_SIDE) // 2) for side in light.shape)
    light = light[top : top + _LARGEST_SIDE, left : left + _LARGEST_SIDE]
    level = _valley(light)
    if level is None:
        bare = float(light.mean())
        whole = np.ones(light.shape, bool)
        return Micrograph(
            area=0, mean=bare, paper=bare, ink=math.nan, inked=0 * light, peaks=(whole, ~whole)
        )
    for _ in range(3):  # A blurred rim lies half-way between the peaks, wherever the valley is.
        peaks = _clear_of_rims(light < level)
        paper, ink = (float(light[peak].mean()) for peak in peaks)
        level = (paper + ink) / 2
    # The paper is darker beside a dot, so a rim's pixel is judged by its own neighbours.
    near_paper, near_ink = (
        (ndimage.gaussian_filter(light * peak, 1) + 1e-4 * centre)
        / (ndimage.gaussian_filter(peak.astype(np.float32), 1) + 1e-4)
        for peak, centre in zip(peaks, (paper, ink), strict=True)
    )
    part = (near_paper - light) / np.maximum(near_paper - near_ink, (paper - ink) / 4)
    inked = np.select(peaks, [0, 1], part).astype(np.float32)
    return Micrograph(
        area=float(inked.mean()),
        mean=float(light.mean()),
        paper=paper,
        ink=ink,
        inked=inked,
        peaks=peaks,
    )


def fit_wedge_by_probability(
    wedge: Sequence[Micrograph],
    *,
    frequency_per_mm: float,
    geometry: GeometryName | HalftoneGeometry = STOCHASTIC_FILM,
) -> WedgeFit:
    """Fits kp to micrographs through the probability model, which needs no magnification.

    This is the published route: w from Rp against F, and then eq. 7.

    The frequency is an AM screen's ruling, or one over the side of an FM screen's dot.
    """
    areas = [tint.area for tint in wedge]

    def probabilities(scatter_mm: float) -> Floats:
        w = scatter_index(scatter_mm, frequency_per_mm, geometry=geometry)
        return np.array(crossing_probabilities(areas, w, geometry=geometry))

    return _fit(wedge, probabilities)


def fit_wedge_by_convolution(
    wedge: Sequence[Micrograph], *, pitch_mm: tuple[float, float]
) -> WedgeFit:
    """Fits kp so that the micrographs' dots, convolved, give the peaks of their histograms.

    It has no empirical constant and suits any screen.
    """

    def shade(tint: Micrograph, scatter_mm: float) -> Floats:
        """The share of the light under each pixel that came in through ink."""
        rows, width = tint.inked.shape
        mirrored = np.pad(tint.inked, [(rows // 4,) * 2, (width // 4,) * 2], mode="symmetric")
        spread = spread_light(
            mirrored, partial(paper_mtf, scatter_mm=scatter_mm), pitch_mm=pitch_mm
        )
        return spread[rows // 4 :, width // 4 :][:rows, :width]

    def probabilities(scatter_mm: float) -> Floats:
        found = np.zeros((2, len(wedge)))
        for index, tint in enumerate(wedge):
            if tint.area:
                shaded = shade(tint, scatter_mm)
                found[:, index] = [shaded[peak].mean() for peak in tint.peaks]
        return found

    return _fit(wedge, probabilities)


def _clear_of_rims(dark: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The light pixels and the dark ones, less as much of each rim as they can spare."""
    from scipy.ndimage import binary_erosion

    def inside(side: NDArray[np.bool_]) -> NDArray[np.bool_]:
        cores = (binary_erosion(side, iterations=depth, border_value=1) for depth in (2, 1))
        return next((core for core in cores if core.sum() > 0.15 * side.sum()), side)

    return inside(~dark), inside(dark)


def _valley(light: Floats) -> float | None:
    """The level between the peaks, or None if there is one peak only."""
    from scipy.ndimage import gaussian_filter1d

    counts, edges = np.histogram(light, 128, range=tuple(np.percentile(light, [0.05, 99.95])))
    smooth = gaussian_filter1d(counts.astype(float), 2, mode="constant")
    below, above = np.maximum.accumulate(smooth), np.maximum.accumulate(smooth[::-1])[::-1]
    depth = np.sqrt(np.minimum(below, above)) - np.sqrt(smooth)  # In Poisson's even scale.
    level = float(edges[int(np.median(np.flatnonzero(depth == depth.max())))])
    if depth.max() < 2 or not 0.002 < (light < level).mean() < 0.998:
        return None
    return level if light[light < level].mean() < 0.75 * light[light >= level].mean() else None


def _fit(wedge: Sequence[Micrograph], probabilities: Callable[[float], Floats]) -> WedgeFit:
    from scipy.optimize import least_squares, minimize_scalar

    areas = np.array([tint.area for tint in wedge])
    if len(wedge) < 2 or np.ptp(areas) < 0.15:
        raise RipError(
            "the micrographs do not span a wedge. Give two or more, with distinct dots, "
            "whose inked areas differ by 15% or more."
        )
    peaks = np.array([(tint.paper, tint.ink) for tint in wedge]).T
    scale = peaks[0].max()
    # A picture with one dark peak is a solid, which says nothing about the spread of light.
    solid = (areas == 0) & (peaks[0] < 0.6 * scale)
    weights = np.where(solid, 0, np.sqrt([1 - areas, areas]))

    def best_at(log_scatter: float) -> tuple[float, WedgeFit]:
        from_paper, from_ink = probabilities(math.exp(log_scatter))

        def residuals(values: Floats) -> Floats:
            model = np.array(region_reflectances(from_paper, from_ink, *values[:2])) + values[2]
            errors: Floats = (np.nan_to_num(model - peaks / scale) * weights).ravel()
            return errors

        best = least_squares(residuals, [1.0, 0.1, 0.01], bounds=(0, [np.inf, 1.0, 0.2]))
        paper, ink, flare = (best.x * [scale, 1, scale]).tolist()
        fitted = np.where(
            solid, np.nan, region_reflectances(from_paper, from_ink, paper, ink)[0] + flare
        )
        fit = WedgeFit(
            scatter_mm=math.exp(log_scatter),
            paper=paper,
            transmittance=ink,
            flare=flare,
            fitted=fitted,
        )
        return best.cost, fit

    low, high = np.log(_SCATTER_RANGE_MM)
    found = minimize_scalar(lambda x: best_at(x)[0], bounds=(low, high), options={"xatol": 0.003})
    cost, fit = best_at(found.x)
    if found.x < low + 0.1:
        raise RipError(
            "the paper between the dots does not darken as the dots grow, which is physically "
            "impossible on paper. Take all the pictures at one fixed exposure."
        )
    if found.x > high - 0.1 or cost > 0.9 * best_at(high)[0]:
        raise RipError(
            "the light spreads so far past these dots that its range cannot be told. "
            "Use a coarser screen, and check the scale given."
        )
    return fit
