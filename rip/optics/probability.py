"""The probability model of Arney and Katsube (1997): tone, ink and paper without a bitmap."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.base.errors import RipError, suggestion
from rip.optics.tone import murray_davies

GeometryName: TypeAlias = Literal["am-dot", "am-line", "fm-line", "fm-space", "stochastic"]


@dataclass(frozen=True)
class HalftoneGeometry:
    """The probability model's constants for a kind of screen (Arney and Katsube 1997, table I)."""

    constant: float
    """A, of eqs. 8 and 10."""
    exponent: float | None = None
    """B, for those that follow eq. 9. The others follow eq. 7."""


GEOMETRIES: dict[GeometryName, HalftoneGeometry] = {
    "am-dot": HalftoneGeometry(0.5),
    "am-line": HalftoneGeometry(0.5),
    "fm-line": HalftoneGeometry(0.24),
    "fm-space": HalftoneGeometry(0.13, 2.0),
    "stochastic": HalftoneGeometry(0.24, 1.2),
}


@dataclass(frozen=True)
class TintReflectance:
    """The reflectance of a tint, of the paper between its dots, and of the dots."""

    mean: Floats
    paper: Floats
    ink: Floats


def halftone_geometry(geometry: GeometryName | HalftoneGeometry) -> HalftoneGeometry:
    if isinstance(geometry, HalftoneGeometry):
        return geometry
    if geometry not in GEOMETRIES:
        raise RipError(f'"{geometry}" is no geometry. {suggestion(geometry, GEOMETRIES)}')
    return GEOMETRIES[geometry]


def scatter_index(
    scatter_mm: float, frequency_per_mm: float, *, geometry: GeometryName | HalftoneGeometry
) -> float:
    """The strength w of optical dot gain, from 0 for none to 1 for the most (eqs. 8 and 10).

    The frequency is an AM screen's ruling, or one over the side of an FM screen's dot.

    >>> round(scatter_index(0.449, 3.3, geometry="am-dot"), 2)
    0.52
    """
    return 1 - math.exp(-halftone_geometry(geometry).constant * scatter_mm * frequency_per_mm)


def crossing_probabilities(
    area: ArrayLike, w: float, *, geometry: GeometryName | HalftoneGeometry
) -> tuple[Floats, Floats]:
    """The chances that light comes out under ink, if it entered bare paper and if it entered ink.

    These are Pp and Pi of eqs. 5, 7 and 9.

    Pp is held to F / (1 - F), since no more light can cross into the dots than out of them.
    Unbounded, eq. 9 makes Pi negative in light tints when w * B > 1.

    >>> [float(p) for p in crossing_probabilities(0.25, 1.0, geometry=HalftoneGeometry(0.24, 1.0))]
    [0.25, 0.25]
    """
    inked = np.clip(np.asarray(area, dtype=float), 1e-12, 1)  # Eq. 5 has a limit at F = 0.
    bare = 1 - inked
    exponent = halftone_geometry(geometry).exponent
    if exponent is None:
        from_paper = inked * (2 - bare**w - inked**w)
    else:
        from_paper = w * (1 - bare**exponent)
    from_paper = np.minimum(from_paper, inked / np.maximum(bare, inked))
    return from_paper, np.maximum(1 - from_paper * bare / inked, 0)


def probability_model(
    area: ArrayLike,
    w: float,
    *,
    paper: ArrayLike,
    transmittance: ArrayLike,
    geometry: GeometryName | HalftoneGeometry,
) -> TintReflectance:
    """The reflectance of a tint whose inked area is `area` (Arney and Katsube 1997, eqs. 4, 6, 1).

    >>> tint = probability_model(0.5, 0.54, paper=0.85, transmittance=0.2, geometry="am-dot")
    >>> float(tint.mean.round(4))
    0.3571
    """
    from_paper, from_ink = crossing_probabilities(area, w, geometry=geometry)
    between, dots = region_reflectances(from_paper, from_ink, paper, transmittance)
    return TintReflectance(murray_davies(area, paper=between, solid=dots), between, dots)


def region_reflectances(
    from_paper: Floats, from_ink: Floats, paper: ArrayLike, transmittance: ArrayLike
) -> tuple[Floats, Floats]:
    """Rp and Ri from Pp and Pi (eqs. 4 and 6)."""
    ground, ink = np.asarray(paper, dtype=float), np.asarray(transmittance, dtype=float)
    return ground * (1 - from_paper * (1 - ink)), ground * ink * (1 - from_ink * (1 - ink))
