"""Graininess of dots whose errors are unrelated, so that their spectrum is flat (Mizes)."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.grain.eye import READING_DISTANCE_MM, distance_scale

Weights: TypeAlias = tuple[float, float]
"""The eye's sensitivity to noise in a* and in b*, beside that in L*."""

KLASSEN_GOODMAN: Weights = (0.24, 0.12)
HIROSE: Weights = (0.34, 0.11)
OBJECTIONABLE = 6.0


def density_factor(reflectance: ArrayLike) -> Floats:
    """exp(-1.8 D) / ln 10: graininess for each unit of visible, relative noise in reflectance."""
    light: Floats = np.maximum(np.asarray(reflectance, float), 0)
    return light ** (1.8 / math.log(10)) / math.log(10)


def uncorrelated_graininess(
    reflectance: ArrayLike,
    deviation: ArrayLike,
    *,
    spacing_um: float,
    viewing_distance_mm: float = READING_DISTANCE_MM,
) -> Floats:
    """Graininess from a tint's mean reflectance and its deviation from dot to dot (eq. 2).

    >>> float(uncorrelated_graininess(0.5, 0.01, spacing_um=200).round(2))
    2.55
    """
    relative: Floats = np.asarray(deviation, float) / np.asarray(reflectance, float)
    reach = 2.52 * spacing_um / distance_scale(viewing_distance_mm)
    graininess: Floats = reach * density_factor(reflectance) * relative
    return graininess


def lightness_graininess(
    lightness: ArrayLike,
    deviation: ArrayLike,
    *,
    spacing_um: float,
    viewing_distance_mm: float = READING_DISTANCE_MM,
) -> Floats:
    """Graininess from a tint's mean L* and its deviation from dot to dot (eq. 3).

    The paper's rounded constants put it 2.3% above `uncorrelated_graininess`.

    >>> float(lightness_graininess(76.07, 0.614, spacing_um=200).round(2))
    2.6
    """
    constant = 4.73e-5 * (np.asarray(lightness, float) + 16) ** 1.35
    reach = spacing_um / distance_scale(viewing_distance_mm)
    graininess: Floats = constant * np.asarray(deviation, float) * reach
    return graininess


def colour_graininess(
    lightness: ArrayLike,
    lab_deviation: ArrayLike,
    *,
    spacing_um: float,
    weights: Weights = KLASSEN_GOODMAN,
    viewing_distance_mm: float = READING_DISTANCE_MM,
) -> Floats:
    """Graininess from the deviations of L*, a* and b*, which lie along the last axis (eq. 5).

    The paper drops the spacing here. It is kept, so that a grey gets the value of eq. 3.

    >>> float(colour_graininess(76.07, [0.614, 2, 2], spacing_um=200).round(2))
    3.46
    """
    deviation = np.linalg.norm(np.asarray(lab_deviation, float) * (1, *weights), axis=-1)
    return lightness_graininess(
        lightness, deviation, spacing_um=spacing_um, viewing_distance_mm=viewing_distance_mm
    )


def itoh_index(lightness_noise: ArrayLike, colour_noise: ArrayLike, *, k: float) -> Floats:
    """Itoh's index, which joins the noise in lightness with that in colour (eq. 4).

    The paper defines neither term and gives no k, so the caller chooses all three.

    >>> float(itoh_index(3, 8, k=0.25))
    5.0
    """
    index: Floats = np.hypot(lightness_noise, math.sqrt(k) * np.asarray(colour_noise, float))
    return index


def separation_graininess(
    coverage: ArrayLike,
    lab: ArrayLike,
    coverage_deviation: ArrayLike,
    *,
    spacing_um: float,
    weights: Weights = KLASSEN_GOODMAN,
    viewing_distance_mm: float = READING_DISTANCE_MM,
) -> Floats:
    """The graininess that noise in coverage gives at each step of one ink's tone curve (eq. 6).

    `coverage` has n values that rise from 0 to 1, and `lab` has the shape (n, 3).

    >>> ramp = [[90, 0, 0], [50, 0, 0], [10, 0, 0]]
    >>> separation_graininess([0, 0.5, 1], ramp, 0.005, spacing_um=200).round(2).tolist()
    [2.05, 1.08, 0.31]
    """
    colours = np.asarray(lab, float)
    change = slope(colours, coverage, axis=0) * np.asarray(coverage_deviation, float)[..., None]
    return colour_graininess(
        colours[:, 0],
        change,
        spacing_um=spacing_um,
        weights=weights,
        viewing_distance_mm=viewing_distance_mm,
    )


def slope(lab: Floats, steps: ArrayLike, axis: int) -> Floats:
    places = np.asarray(steps, float)
    if places.shape != (lab.shape[axis],) or len(places) < 2 or not (np.diff(places) > 0).all():
        raise ValueError("a curve needs two or more rising steps, and a colour for each")
    slopes: Floats = np.gradient(lab, places, axis=axis)
    return slopes
