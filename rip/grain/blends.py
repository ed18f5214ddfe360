"""Graininess of a custom colour made by blending two toners (Mizes, eqs. 7 and 8)."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.grain.closed_forms import KLASSEN_GOODMAN, Weights, colour_graininess, slope
from rip.grain.eye import READING_DISTANCE_MM

BlendForm: TypeAlias = Literal["quadrature", "printed"]


def blend_probability(first: ArrayLike, second: ArrayLike, *, fraction: float) -> Floats:
    """The chance that a dot of blended toner holds these counts of its two toners (eq. 7).

    `fraction` is the first toner's share of the blend.

    >>> blend_probability([0, 1, 2], [2, 1, 0], fraction=0.5).round(6).tolist()
    [0.25, 0.5, 0.25]
    """
    from scipy.stats import binom

    counts = np.asarray(first)
    return np.asarray(binom.pmf(counts, counts + np.asarray(second), fraction), float)


def blend_graininess(
    blend: ArrayLike,
    coverage: ArrayLike,
    lab: ArrayLike,
    *,
    count: ArrayLike,
    count_deviation: ArrayLike = 0.0,
    spacing_um: float,
    form: BlendForm = "quadrature",
    weights: Weights = KLASSEN_GOODMAN,
    viewing_distance_mm: float = READING_DISTANCE_MM,
) -> Floats:
    """The graininess of two blended toners, for each blend and each coverage (eq. 8).

    `lab` has the shape (blends, coverages, 3), and the result has the shape (blends, coverages).

    `blend` is the first toner's share and `coverage` the dot's area, both rising from 0 to 1.
    `count` is the toner in a dot at each coverage, and `count_deviation` its standard deviation.

    "printed" is the paper's equation, which adds the two fluctuations linearly and weighs L*, a*
    and b* alike. The default adds them in quadrature, as they are independent, with `weights`.

    >>> lab = [[[90, 0, 0], [85, 0, 80]], [[90, 0, 0], [70, -20, 20]], [[90, 0, 0], [55, -40, -40]]]
    >>> blend_graininess([0, 0.5, 1], [0, 1], lab, count=100, spacing_um=200).round(1).tolist()
    [[0.0, 0.0], [0.0, 6.7], [0.0, 0.0]]
    """
    colours, share = np.asarray(lab, float), np.asarray(blend, float)[:, None]
    toners = np.maximum(np.asarray(count, float), 1)
    blend_deviation = np.sqrt(share * (1 - share) / toners)
    area_deviation = np.asarray(coverage, float) * np.asarray(count_deviation, float) / toners
    by_blend = slope(colours, blend, axis=0) * blend_deviation[..., None]
    by_area = slope(colours, coverage, axis=1) * area_deviation[..., None]
    if form not in ("quadrature", "printed"):
        raise ValueError(f'form is "{form}", and must be "quadrature" or "printed"')
    return colour_graininess(
        colours[..., 0],
        by_blend + by_area if form == "printed" else np.hypot(by_blend, by_area),
        spacing_um=spacing_um,
        weights=(1.0, 1.0) if form == "printed" else weights,
        viewing_distance_mm=viewing_distance_mm,
    )
