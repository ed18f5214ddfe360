"""Tone from inked area alone: the equations of Murray-Davies and Yule-Nielsen."""

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats

STOCHASTIC_CONSTANT = 0.267
"""A, for the stochastic film of Arney, Pray and Ito (1999)."""

_LARGEST_N = 100.0


def murray_davies(area: ArrayLike, *, paper: ArrayLike, solid: ArrayLike) -> Floats:
    """The reflectance of a tint if no light spreads (Arney and Katsube 1997, eq. 1).

    >>> float(murray_davies(0.5, paper=0.8, solid=0.2))
    0.5
    """
    inked = np.asarray(area, dtype=float)
    reflectance: Floats = inked * np.asarray(solid) + (1 - inked) * np.asarray(paper)
    return reflectance


def yule_nielsen(area: ArrayLike, *, paper: ArrayLike, solid: ArrayLike, n: float) -> Floats:
    """Murray-Davies on the n-th roots of reflectance (Arney and Katsube 1997, eq. 2).

    >>> float(yule_nielsen(0.5, paper=0.81, solid=0.01, n=2).round(6))
    0.25
    """
    return murray_davies(area, paper=np.power(paper, 1 / n), solid=np.power(solid, 1 / n)) ** n


def yule_nielsen_n(
    scatter_mm: float, frequency_per_mm: float, *, constant: float = STOCHASTIC_CONSTANT
) -> float:
    """The Yule-Nielsen n, from 1 to 2, that a scatter gives (Arney, Pray and Ito 1999, eq. 4).

    The frequency is an AM screen's ruling, or one over an FM screen's dot spacing.

    >>> round(yule_nielsen_n(0.14, 1 / 0.042), 2)
    1.59
    """
    return 2 - float(np.exp(-constant * scatter_mm * frequency_per_mm))


def fit_yule_nielsen_n(
    area: ArrayLike, reflectance: ArrayLike, *, paper: float, solid: float
) -> float:
    """The n, from 1 to 100, that fits measured tints best in the cube root of reflectance.

    Fitted to commanded coverage, n also absorbs physical dot gain and passes 2.

    >>> round(fit_yule_nielsen_n([0.5], [0.25], paper=0.81, solid=0.01), 3)
    2.0
    """
    measured = np.cbrt(np.asarray(reflectance, dtype=float))

    def misfit(n: float) -> float:
        modelled = np.cbrt(yule_nielsen(area, paper=paper, solid=solid, n=n))
        return float(((modelled - measured) ** 2).sum())

    low, high = 1.0, _LARGEST_N
    for _ in range(6):  # Each pass narrows the range eightfold.
        trials = np.geomspace(low, high, 17)
        best = int(np.argmin([misfit(n) for n in trials]))
        low, high = trials[max(best - 1, 0)], trials[min(best + 1, 16)]
    return float(trials[best])


def apparent_area(reflectance: ArrayLike, *, paper: ArrayLike, solid: ArrayLike) -> Floats:
    """The inked area that Murray-Davies would need to explain a reflectance.

    It exceeds the area that is really inked by the optical dot gain.

    >>> float(apparent_area(0.35, paper=0.8, solid=0.2).round(6))
    0.75
    """
    bare = np.asarray(paper, dtype=float)
    area: Floats = (bare - np.asarray(reflectance)) / (bare - np.asarray(solid))
    return area
