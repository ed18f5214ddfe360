"""The Yule-Nielsen Neugebauer model with ink spreading, in three broad bands of the spectrum.

A band reflects (sum of share * primary^(1/n))^n, where the shares are Demichel's products of the
inks' effective areas. An ink's effective area follows its own gain curve in each band, and also
depends on how much of each other ink it meets.
"""

from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50, xyz_to_lab
from rip.profile.chart import GAIN_TERMS

# Inks multiply more nearly in bands that overlap less than X, Y and Z do. These lie between
# XYZ and sRGB, wide enough that no ink reflects less than nothing. Stored fits depend on them.
XYZ_TO_BANDS = np.array([[1.49, -0.35, -0.14], [-0.7, 1.7, 0.0], [0.0, 0.0, 1.0]]) / D50
BANDS_TO_XYZ = np.linalg.inv(XYZ_TO_BANDS)

_LEAST = 1e-6


@dataclass(frozen=True)
class Neugebauer:
    inverse_n: float
    spread: Floats
    """(inks,)"""
    primaries: Floats
    """(2^inks, bands), as logarithms."""
    gains: Floats
    """(inks, terms, bands)"""

    def areas(self, coverages: Floats) -> Floats:
        """The area that dots cover when each is `spread` times its cell and they fall freely."""
        areas: Floats = 1 - (1 - np.clip(coverages, 0, 1)) ** self.spread
        return areas

    def bands(self, coverages: Floats) -> Floats:
        """(patches, bands) reflectances."""
        areas = self.areas(coverages)
        mixed, _ = self._mix(self._effective(areas, gain_terms(areas)))
        return self._reflectance(mixed)

    def lab(self, coverages: Floats) -> Floats:
        return bands_to_lab(self.bands(coverages))

    def slopes(self, coverages: Floats) -> Floats:
        """d log(reflectance) by the primaries, then the gains: (patches, parameters, bands)."""
        areas = self.areas(coverages)
        terms = gain_terms(areas)
        effective = self._effective(areas, terms)
        mixed, differences = self._mix(effective)
        shares = np.ones((len(areas), 1, 3))
        columns = []
        for ink, area in enumerate(effective[:, :, None]):
            by_area = (shares * differences[ink]).sum(axis=1, keepdims=True)
            columns.append(terms[ink, :, :, None] * by_area)
            shares = np.concatenate([shares * (1 - area), shares * area], axis=1)
        by_primary = shares * np.exp(self.inverse_n * self.primaries)
        scale = np.maximum(1 + self.inverse_n * mixed, _LEAST)[:, None]
        slopes: Floats = np.concatenate([by_primary, *columns], axis=1) / scale
        return slopes

    def _effective(self, areas: Floats, terms: Floats) -> Floats:
        effective: Floats = areas.T[:, :, None] + terms @ self.gains
        return effective

    def _mix(self, effective: Floats) -> tuple[Floats, list[Floats]]:
        """The mean of (primary^(1/n) - 1) * n, which stays finite as n passes through infinity.

        The inks are blended away from the last. Each one's differences are kept for the slopes.
        """
        power = self.inverse_n or _LEAST
        corners = (np.expm1(power * self.primaries) / power)[None]
        differences: list[Floats] = []
        for area in effective[::-1]:
            without, inked = np.split(corners, 2, axis=1)
            differences.insert(0, inked - without)
            corners = without + area[:, None] * differences[0]
        return corners[:, 0], differences

    def _reflectance(self, mixed: Floats) -> Floats:
        power = self.inverse_n or _LEAST
        bands: Floats = np.exp(
            np.minimum(np.log1p(np.maximum(power * mixed, _LEAST - 1)) / power, 2)
        )
        return bands


def bands_to_lab(bands: Floats) -> Floats:
    return xyz_to_lab(bands @ BANDS_TO_XYZ.T)


def gain_terms(areas: Floats) -> Floats:
    """(inks, patches, terms): shapes that bend each ink's area, and vanish at 0 and at the solid.

    First come quadratic splines along the ink's own ramp. Then, for each other ink, one bulge and
    one tilt that grow with that ink's area.
    """
    own = areas.T[:, :, None]
    distance = np.abs(own * (GAIN_TERMS - 2) + 0.5 - np.arange(GAIN_TERMS))
    splines = np.where(distance < 0.5, 0.75 - distance**2, np.maximum(1.5 - distance, 0) ** 2 / 2)
    others = np.stack([np.delete(areas, ink, axis=1) for ink in range(areas.shape[1])])
    terms: Floats = (
        own * (1 - own) * np.concatenate([splines, others, others * (2 * own - 1)], axis=2)
    )
    return terms
