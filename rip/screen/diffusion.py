"""Error diffusion with a random threshold: `diffusion`, `random`, and the start of `smooth`.

The threshold is a pure function of seed, ink and position, and the errors of a band's last row
pass to the next band, so the dots depend on neither back end, threads nor band height.
"""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Dots
from rip.job.screen import RANDOM_NOISE
from rip.kernels.backend import backend, kernels
from rip.profile.ink import Ink
from rip.screen.setup import Band, Screening
from rip.screen.tuning import NARROW, SQUARE

MASK_FILE = Path(__file__).with_name("blue_noise.npy")

DOT = 33 * 255  # One dot, in the units of the diffused error.

_FLOYD_STEINBERG = (56, 24, 8, 0, 0)  # 7/16, 3/16 and 1/16, with a level threshold.
# Plain diffusion sharpens. A threshold that follows the coverage undoes that.
SLOPE = 0.625
_PALE_LIGHTNESS = 85  # A solid above this L* adds no visible grain where it meets another ink.
_SHELF = 32


@cache
def blue_noise() -> tuple[NDArray[np.uint16], NDArray[np.int16]]:
    """The mask's ranks in 8192ths, and the same arranged for the wavefront.

    The second is cut into shelves of rows, each indexed [x + 2 y, y % 2, y // 2], so that a step's
    even or odd rows are adjacent. It holds the ranks as parts of a dot.
    """
    mask = np.load(MASK_FILE)
    side = len(mask)
    tiled = np.tile((mask * np.int32(DOT) >> 13).astype(np.int16), 3)
    down, across = tiled.strides
    skewed = np.lib.stride_tricks.as_strided(
        tiled[:, side:],
        shape=(side // _SHELF, side + 32, 2, _SHELF // 2),
        strides=(_SHELF * down, across, down - 2 * across, 2 * (down - 2 * across)),
    )
    return mask, skewed.reshape(side // _SHELF, -1, _SHELF).copy()


def open_diffusion(screening: Screening, width: int) -> "Diffuser":
    across, down = screening.dpi
    table = NARROW if 2 * across >= 3 * down else SQUARE
    return Diffuser(screening, width, Rule([table.T] * len(screening.inks), SLOPE))


def open_random(screening: Screening, width: int) -> "Diffuser":
    noise = RANDOM_NOISE if screening.screen.noise is None else screening.screen.noise
    table = np.tile(np.array(_FLOYD_STEINBERG, np.int8), (len(SQUARE), 1))
    rule = Rule([table.T] * len(screening.inks), 0.0, noise, keeps_inks_apart=False)
    return Diffuser(screening, width, rule)


class Rule(NamedTuple):
    """How a screen diffuses. `diffuse` in diffusion_numba.py explains the tables."""

    tuning: Sequence[NDArray[np.int8]]
    """For each ink."""
    slope: float
    noise: float = 0.0
    keeps_inks_apart: bool = True


class Diffuser:
    """Screens the bands of one page, in order."""

    def __init__(self, screening: Screening, width: int, rule: Rule) -> None:
        self.threshold = (
            round(DOT * rule.noise),
            round(32768 * rule.slope),
            np.array(rule.tuning, np.int8, order="C"),
            *blue_noise(),
        )
        self.plan = _plan(screening, rule.keeps_inks_apart)
        self.diffuse = _kernel(screening.threads)
        self.errors = np.zeros((len(screening.inks), width), np.int16)
        self.takes_bytes = not self.plan[:, 2].any() and self.plan[:, 1].max() == 1
        self.top = 0

    def __call__(self, band: Band) -> Dots:
        dots = np.empty(band.shape, np.uint8)
        self.fill(band, dots)
        return dots

    def fill(self, band: Band, dots: Dots) -> None:
        if band.shape[::2] != self.errors.shape:
            raise ValueError(f"a band of {band.shape} does not fit {self.errors.shape}")
        if band.dtype == np.uint8 and not self.takes_bytes:
            band = band * np.uint16(257)
        if band.strides[2] != band.itemsize or not band.flags.aligned:
            band = band.copy()
        if dots.size:
            self.diffuse(band, dots, self.errors, self.top, self.plan, *self.threshold)
        self.top += band.shape[1]


def _kernel(threads: int) -> Callable[..., None]:
    if backend() != "numba":
        return kernels(threads).diffuse
    from rip.screen.diffusion_numba import diffuse

    return diffuse


def _plan(screening: Screening, keeps_apart: bool) -> NDArray[np.int64]:
    """The inks in the order that they are screened: the darkest has the first choice of dots."""
    inks = screening.inks
    apart = [keeps_apart and ink for ink in kept_apart(screening)]
    order = sorted(range(len(inks)), key=lambda index: _lightness(inks[index]))
    rows = [(i, inks[i].drop_sizes, apart[i], _key(screening.seed, i)) for i in order]
    return np.array(rows, np.int64)


def kept_apart(screening: Screening) -> list[bool]:
    """For each ink, whether the print is smoother if its dots keep off the other inks'."""
    shows = [
        not ink.hiding and (_lightness(ink) < _PALE_LIGHTNESS or ink.light_of is not None)
        for ink in screening.inks
    ]
    return [ink and screening.in_register and sum(shows) > 1 for ink in shows]


def _lightness(ink: Ink) -> float:
    """Roughly the solid's L*, which is enough to rank inks."""
    if ink.spectrum is not None:
        transmittance = sum(ink.spectrum[12:20]) / 8  # 520 to 590 nm, where the eye is keenest.
    elif ink.lab is not None:
        return ink.lab[0]
    else:
        transmittance = ink.transmittance or 0.0
    return float(116 * transmittance ** (2 / 3) - 16)


def _key(seed: int, ink: int) -> int:
    """Fibonacci hashing, turned so that its best 13 bits place the mask."""
    mixed = (seed * 0x9E3779B1 + ink * 0x6A09E667) % 2**32
    return (mixed << 13 | mixed >> 19) % 2**32
