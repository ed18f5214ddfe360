"""The colour of flat tints, from small tiles of the screen's own dots."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rip.base.arrays import Floats
from rip.job import Job
from rip.press.light import Light, Press
from rip.press.spectra import seen_xyz
from rip.screen.tints import ink_tint_dots, tint_dots

_LARGEST_SIDE = 512


@dataclass(frozen=True)
class Tints:
    """Tiles that were screened once, and can be seen under any trial inks and paper."""

    inks: tuple[int, ...]
    dots: NDArray[np.uint8]
    """(tints, inks, rows, width), with a margin of neighbours around the weighted part."""
    weights: Floats
    asked: Floats
    """(tints, inks): the coverages that were screened."""

    def light(self, job: Job, spectra: Floats | None = None) -> Light:
        """`spectra`, (inks, any number of wavelengths), stands in for the inks' own."""
        press = Press(job, self.inks, spectra=spectra)
        # Scattered dots have the finest detail, and one ink's are cheap to sample more finely.
        if len(self.inks) == 1 and max(press.margin) <= 1 and not job.screen.kind.ruled:
            press = Press(job, self.inks, least_parts=(2, 2), spectra=spectra)
        return press.light(self.cells(press.margin), self.weights)

    def xyz(self, job: Job) -> Floats:
        """(tints, 3) with this job's inks and paper. Its screen and resolution must be the same."""
        return seen_xyz(job.paper, self.light(job).full)

    def fired(self, job: Job) -> Floats:
        """(tints, inks): the coverage of the large tint that each tile looks like.

        Most screens keep the count of dots, which a small tile misses slightly. One that knows the
        dot keeps the tone instead, with as many dots as that takes.
        """
        return self.asked if job.screen.kind.knows_dot else self.counted(job)

    def counted(self, job: Job) -> Floats:
        """(tints, inks): the share of each tile's dots that fire."""
        sizes = [job.device.inks[ink].drop_sizes for ink in self.inks]
        return self.mean(self.cells((0, 0))) / sizes

    def mean(self, values: NDArray[np.uint8]) -> Floats:
        """The weighted mean of a value for each cell."""
        sums = values.reshape(*values.shape[:-2], -1) @ self.weights.ravel()
        mean: Floats = sums / self.weights.sum()
        return mean

    def cells(self, margin: tuple[int, int]) -> NDArray[np.uint8]:
        """The weighted part of each tile, and so many dots more across and down."""
        rows, width = self.weights.shape
        top = (self.dots.shape[-2] - rows) // 2 - margin[1]
        left = (self.dots.shape[-1] - width) // 2 - margin[0]
        dots = self.dots
        short = -min(top, left)
        if short > 0:  # Trial dots have outgrown the margin; no weight lies so far out.
            dots = np.pad(dots, [(0, 0), (0, 0), (short, short), (short, short)], mode="reflect")
            top, left = top + short, left + short
        return dots[..., top : top + rows + 2 * margin[1], left : left + width + 2 * margin[0]]


def ink_tints(job: Job, ink: int, coverages: ArrayLike, *, side: int = 96) -> Tints:
    """Tints of one ink alone, on tiles of at least `side` dots."""
    weights, shape = _tile(job, [ink], side)
    asked = np.asarray(coverages, dtype=float).reshape(-1, 1)
    return Tints((ink,), ink_tint_dots(job, ink, asked[:, 0], shape)[:, None], weights, asked)


def overprinted_tints(job: Job, coverages: ArrayLike, *, side: int = 64) -> Tints:
    """Tints of (n, inks) coverages, on tiles of at least `side` dots."""
    inks = tuple(range(len(job.device.inks)))
    weights, shape = _tile(job, inks, side)
    asked = np.asarray(coverages, dtype=float)
    return Tints(inks, tint_dots(job, asked, shape), weights, asked)


def screening_marks(dots: NDArray[np.uint8], drop_sizes: int) -> NDArray[np.uint8]:
    """What tints have much of, and lettering little, for all but the last row and column.

    With one drop size that is edges, across and down; with several, the smaller drops.
    """
    centre = dots[..., :-1, :-1]
    if drop_sizes > 1:
        return ((centre > 0) & (centre < drop_sizes)).view(np.uint8)
    return (centre ^ dots[..., :-1, 1:]) + (centre ^ dots[..., 1:, :-1])


def pattern_dots(job: Job) -> tuple[float, float]:
    """The distance from one of the screen's clusters to the next, in dots across and down."""
    if job.screen.kind.ruled and job.screen.lpi:
        return job.dpi[0] / job.screen.lpi, job.dpi[1] / job.screen.lpi
    spacing = 2 * math.sqrt(job.screen.cluster or 1)
    return spacing, spacing


def _tile(job: Job, inks: Sequence[int], side: int) -> tuple[Floats, tuple[int, int]]:
    """Hann weights that span several of the screen's periods, and the shape with its margin."""
    press = Press(job, inks)
    spread_mm = job.paper.scatter_mm * press.scatters
    width, rows = (
        min(
            16 * math.ceil(max(side, side * period / 16, 4 * spread_mm / pitch) / 16), _LARGEST_SIDE
        )
        for period, pitch in zip(pattern_dots(job), press.pitch_mm, strict=True)
    )
    weights = np.outer(np.hanning(rows + 2)[1:-1], np.hanning(width + 2)[1:-1])
    return weights, (rows + 2 * press.margin[1], width + 2 * press.margin[0])
