"""The point-by-point model of Yang, Gooran and Kruse, on finely sampled patterns that repeat.

These functions define the model. Jobs use a faster form that is tested against them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.optics.spread import Mtf


@dataclass(frozen=True)
class ReflectanceSplit:
    """A reflectance as Murray-Davies gives it, and what the spread of light takes from that.

    This is R = R_MD - dR (eq. 5). Each part has the shape of one region's transmittance.
    """

    murray_davies: Floats
    scatter_loss: Floats

    @property
    def reflectance(self) -> Floats:
        return self.murray_davies - self.scatter_loss


def penetration_factor(*, paper: ArrayLike, inked_paper: ArrayLike) -> Floats:
    """The factor, gamma, by which ink that has soaked in multiplies the ink's transmittance.

    The root is in the paper's figure 1; its text drops it.

    >>> float(penetration_factor(paper=0.8, inked_paper=0.2))
    0.5
    """
    factor: Floats = np.sqrt(np.asarray(inked_paper, dtype=float) / np.asarray(paper))
    return factor


def spread_light(pattern: ArrayLike, mtf: Mtf, *, pitch_mm: tuple[float, float]) -> Floats:
    """A pattern (..., rows, width) convolved with a spread function that sums to 1."""
    values = np.asarray(pattern)
    values = values if values.dtype == np.float32 else values.astype(float)
    rows, width = values.shape[-2:]
    across, down = np.fft.rfftfreq(width, pitch_mm[0]), np.fft.fftfreq(rows, pitch_mm[1])
    gains = mtf(np.hypot(across, down[:, None])).astype(values.dtype)
    return np.fft.irfft2(np.fft.rfft2(values) * gains, s=(rows, width))


def point_reflectance(
    transmittance: ArrayLike, mtf: Mtf, *, paper: ArrayLike, pitch_mm: tuple[float, float]
) -> Floats:
    """The reflectance at each point of a print, by the convolution model.

    It is T * (T convolved with a spread function that sums to Rg) (eq. 1).

    `transmittance` is (..., rows, width), with any wavelengths first, and `paper` matches
    those. `pitch_mm` is the samples' spacing across and down.

    >>> point_reflectance([[1.0, 0.0]], lambda f: f == 0, paper=0.8, pitch_mm=(1, 1)).tolist()
    [[0.4, 0.0]]
    """
    spread = spread_light(transmittance, mtf, pitch_mm=pitch_mm)
    ground = np.asarray(paper, dtype=spread.dtype)[..., None, None]
    reflectance: Floats = ground * np.asarray(transmittance) * spread
    return reflectance


def split_reflectance(
    regions: ArrayLike,
    transmittances: ArrayLike,
    mtf: Mtf,
    *,
    paper: ArrayLike,
    pitch_mm: tuple[float, float],
) -> ReflectanceSplit:
    """The mean reflectance of N regions of ink, as Murray-Davies less a loss (eqs. 3, 6 and 7).

    `regions` numbers each sample from 0. `transmittances` is (N,) or (N, wavelengths) and
    includes any penetration. `spectrum_to_xyz` of the two parts gives eqs. 11 and 12.

    >>> split = split_reflectance([[0, 1]], [1, 0], lambda f: f == 0, paper=0.8, pitch_mm=(1, 1))
    >>> float(split.murray_davies), float(split.scatter_loss)
    (0.4, 0.2)
    """
    inks = np.asarray(transmittances, dtype=float)
    members = (np.asarray(regions) == np.arange(len(inks))[:, None, None]).astype(float)
    spread = spread_light(members, mtf, pitch_mm=pitch_mm)
    crossings = np.tensordot(members, spread, axes=([1, 2], [1, 2])) / members[0].size
    loss = np.tensordot(np.triu(crossings, 1), (inks[:, None] - inks) ** 2)
    ground = np.asarray(paper, dtype=float)
    return ReflectanceSplit(ground * (members.mean(axis=(1, 2)) @ inks**2), ground * loss)


def transparency(transmittance: ArrayLike, *, film: ArrayLike) -> Floats:
    """What a transparency passes: one pass through ink and film, and no scatter.

    >>> transparency([[1.0, 0.2]], film=0.5).tolist()
    [[0.5, 0.1]]
    """
    passed: Floats = np.asarray(film, dtype=float)[..., None, None] * np.asarray(transmittance)
    return passed
