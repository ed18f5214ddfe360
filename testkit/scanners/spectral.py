"""A colour print as spectra, which the eye and a scanner see differently. Simulated.

Nothing is imported from `rip`.
"""

from dataclasses import dataclass

import numpy as np

NM = np.arange(400, 701, 10)


def _bell(peak, left, right=None):
    return np.exp(-0.5 * ((NM - peak) / np.where(peak > NM, left, right or left)) ** 2)


def _normalised(curves, white):
    return (curves / curves.sum(axis=1, keepdims=True)).T * white


D50 = np.array([0.9642, 1.0, 0.8249])
# Wyman, Sloan and Shirley's (2013) fit of the CIE 1931 observer.
EYE = _normalised(
    np.array(
        [
            1.056 * _bell(599.8, 37.9, 31.0)
            + 0.362 * _bell(442.0, 16.0, 26.7)
            - 0.065 * _bell(501.1, 20.4, 26.2),
            0.821 * _bell(568.8, 46.9, 40.5) + 0.286 * _bell(530.9, 16.3, 31.1),
            1.217 * _bell(437.0, 11.8, 36.0) + 0.681 * _bell(459.0, 26.0, 13.8),
        ]
    ),
    D50,
)
FILTERS = _normalised(np.array([_bell(615, 22), _bell(535, 28), _bell(455, 22)]), 1)

INKS = np.array([_bell(640, 60, 150), _bell(545, 38, 28), _bell(430, 60, 35)])
PHOTOGRAPHIC_DYES = np.array([_bell(655, 50), _bell(540, 40), _bell(445, 38)])


def lab_of(spectra):
    ratios = spectra @ EYE / D50
    x, y, z = np.moveaxis(
        np.where(ratios > 216 / 24389, np.cbrt(ratios), (ratios * 24389 / 27 + 16) / 116), -1, 0
    )
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


@dataclass(frozen=True)
class RgbPrinter:
    """Three dyes, and black in place of their common part."""

    dyes: np.ndarray
    paper: float = 0.86
    gain: float = 1.3

    def spectra(self, codes):
        amounts = (1 - np.asarray(codes, float) / 255) ** self.gain
        black = amounts.min(axis=-1, keepdims=True) ** 2
        density = 1.5 * (amounts - 0.6 * black) @ self.dyes + 1.1 * black
        return 0.012 + (self.paper - 0.012) * 10**-density

    def lab(self, codes):
        return lab_of(self.spectra(codes))

    def to_scanner(self, page):
        """What the scanner's three filters see of an (rows, width, 3) page of codes."""
        keys = page.astype(np.int32) @ np.array([1 << 16, 1 << 8, 1], np.int32)
        _, first, places = np.unique(keys, return_index=True, return_inverse=True)
        seen = self.spectra(page.reshape(-1, 3)[first]) @ FILTERS
        return seen.astype(np.float32)[places.reshape(keys.shape)]
