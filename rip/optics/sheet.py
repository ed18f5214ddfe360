"""A blank sheet's scattering and absorption, and how far they let light spread."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.base.errors import RipError

SCATTER_CONSTANT = 10.0
"""c, in kp = c / S (Arney, Pray and Ito 1999, eq. 8)."""

_LEAST_ABSORPTION = 1e-12  # K / S. The formulas are 0 / 0 with none.


@dataclass(frozen=True, kw_only=True)
class KubelkaMunk:
    """A material's Kubelka-Munk coefficients: S for scattering, and K for absorption."""

    scattering_per_mm: float
    absorption_per_mm: float

    @property
    def stack_reflectance(self) -> float:
        """The reflectance of a pile too thick to see through.

        >>> round(KubelkaMunk(scattering_per_mm=85.7, absorption_per_mm=0.26).stack_reflectance, 3)
        0.925
        """
        ratio = max(self.absorption_per_mm / self.scattering_per_mm, _LEAST_ABSORPTION)
        return 1 + ratio - math.sqrt(ratio * (ratio + 2))


def kubelka_munk(
    *,
    stack: float,
    thickness_mm: float,
    over_black: float | None = None,
    transmittance: float | None = None,
) -> KubelkaMunk:
    """S and K from a stack's reflectance, and either one sheet over black or its transmittance.

    >>> round(kubelka_munk(stack=0.85, over_black=0.75, thickness_mm=0.1).scattering_per_mm, 1)
    34.5
    """
    _require(0 < stack <= 1, f"A stack cannot reflect {stack:g} of the light", "above 0, up to 1")
    _require(0 < thickness_mm < math.inf, f"No sheet is {thickness_mm:g} mm thick", "above 0")
    pile = min(stack, 1 - 1e-7)
    if over_black is not None and transmittance is None:
        _require(
            0 < over_black < stack,
            f"One sheet over black cannot reflect {over_black:g} if its stack reflects {stack:g}",
            "above 0 and below the stack's; if the sheet is opaque, read an edge instead",
        )
        decay = math.sqrt(max(pile - over_black, 1e-12) / (pile * (1 - over_black * pile)))
    elif transmittance is not None and over_black is None:
        _require(
            0 < transmittance < 1,
            f"A sheet that scatters light cannot pass {transmittance:g} of it",
            "between 0 and 1",
        )
        lost = 1 - pile**2
        decay = 2 * transmittance / (lost + math.hypot(lost, 2 * transmittance * pile))
    else:
        raise TypeError("Give one of over_black and transmittance.")
    scattering = -2 * math.log(decay) / ((1 / pile - pile) * thickness_mm)
    absorption = scattering * (1 - stack) ** 2 / (2 * stack)
    return KubelkaMunk(scattering_per_mm=scattering, absorption_per_mm=absorption)


def scatter_length_mm(scattering_per_mm: float) -> float:
    """kp, the distance that light spreads in a sheet (Arney, Pray and Ito 1999, eq. 8).

    It takes no absorption: dyeing their papers did not move it.

    >>> scatter_length_mm(40.0)
    0.25
    """
    return SCATTER_CONSTANT / scattering_per_mm


def engeldrum_pridham_mtf(frequency: ArrayLike, material: KubelkaMunk) -> Floats:
    """The MTF that Kubelka-Munk theory implies (Arney, Pray and Ito 1999, eq. 5).

    For comparison only: it has absorption shorten kp, which measurement does not bear out.
    """
    stack = material.stack_reflectance
    decay_per_mm = material.scattering_per_mm * (1 / stack - stack) / 2
    orders = np.arange(1, min(math.ceil(-10 / math.log(stack)), 100_000) + 1)
    weights = stack ** (2 * orders) / orders
    scaled = np.pi * np.asarray(frequency, dtype=float)[..., None] / (orders * decay_per_mm)
    mtf: Floats = (1 + scaled**2) ** -1.5 @ weights / weights.sum()
    return mtf


def engeldrum_pridham_length_mm(material: KubelkaMunk) -> float:
    """The kp that Kubelka-Munk theory implies, for comparison with `scatter_length_mm`.

    It is one over the frequency at which `engeldrum_pridham_mtf` is a half.

    >>> paper = KubelkaMunk(scattering_per_mm=43, absorption_per_mm=2.66)
    >>> round(engeldrum_pridham_length_mm(paper), 2)
    0.22
    """
    low, high = 1e-6 * material.scattering_per_mm, 1e6 * material.scattering_per_mm
    for _ in range(30):
        middle = math.sqrt(low * high)
        above = engeldrum_pridham_mtf(middle, material) > 0.5
        low, high = (middle, high) if above else (low, middle)
    return 1 / middle


def _require(possible: bool, reading: str, allowed: str) -> None:
    if not possible:
        raise RipError(f"{reading}: that is physically impossible. It must be {allowed}.")
