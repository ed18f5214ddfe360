"""The graininess of a job: of each ink's tints, of a page, and of a finished bitmap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Dots, Floats
from rip.grain.closed_forms import KLASSEN_GOODMAN
from rip.grain.images import colour_dooley_shaw, perceived
from rip.grain.wiener import sample_spans
from rip.job import Job
from rip.prediction.grain_tints import TintNoise, coverage_noise_um, is_noisy, tint_noise
from rip.press.fitted import as_measured
from rip.press.images import reflectance_image
from rip.press.spectra import on_underbase, paper_xyz

_PIECE_DOTS = 512
_MAP_SIDE = 200


@dataclass(frozen=True)
class Graininess:
    """Dooley-Shaw graininess at reading distance. At each place the two parts add in quadrature."""

    total: float
    pattern: float
    """Of the screen's dots, if each printed exactly."""
    toner: float
    """Of the engine's errors from one cluster to the next."""
    map: Floats
    """(rows, columns): the total across the picture."""


@dataclass(frozen=True)
class GrainCurve:
    """The same for one ink's flat tints, at coverages from 0 to 1."""

    ink: str
    coverage: Floats
    total: Floats
    pattern: Floats
    toner: Floats


def graininess_curves(job: Job) -> list[GrainCurve]:
    job = as_measured(job)
    return [grain_curve(ink.name, tint_noise(job, n)) for n, ink in enumerate(job.device.inks)]


def grain_curve(name: str, tints: TintNoise) -> GrainCurve:
    pattern, toner = (_combined(tints.xyz, [noise]) for noise in (tints.pattern, tints.toner))
    return GrainCurve(name, tints.coverage, np.hypot(pattern, toner), pattern, toner)


def page_graininess(job: Job, coverage: Floats) -> Graininess:
    """The mean over samples (inks, rows, columns) of the coverage that a picture asks for.

    Each sample gets the noise of a flat tint of its inks, so the picture's own detail counts for
    nothing. The inks filter the light one after another, and their noises are taken as unrelated.
    An underbase counts as the paper of the other inks.
    """
    names = job.device.ink_names
    job = on_underbase(as_measured(job))
    coverage = coverage[[names.index(name) for name in job.device.ink_names]]
    paper = paper_xyz(job.paper)
    step = math.ceil(max(coverage.shape[1:]) / _MAP_SIDE)
    samples = coverage[:, ::step, ::step]
    inked = samples.any(axis=0)
    xyz, patterns, toners = np.tile(paper, (inked.sum(), 1)), [], []
    for ink, amounts in enumerate(samples[:, inked]):
        if amounts.any():
            tints = tint_noise(job, ink).at(amounts)
            xyz *= tints.xyz / np.maximum(paper, 1e-9)
            patterns.append(tints.pattern)
            toners.append(tints.toner)
    pattern, toner = np.zeros((2, *inked.shape))
    pattern[inked], toner[inked] = _combined(xyz, patterns), _combined(xyz, toners)
    total = np.hypot(pattern, toner)
    return Graininess(float(total.mean()), float(pattern.mean()), float(toner.mean()), total)


def dots_graininess(job: Job, dots: Dots) -> Graininess:
    """The Dooley-Shaw metric of a bitmap that is taken as one tint. A large one is sampled."""
    job = as_measured(job)
    down, across = (sample_spans(size, _PIECE_DOTS) for size in dots.shape[1:])
    pieces = [dots[:, rows, columns] for rows in down for columns in across]
    images = np.array([reflectance_image(job, piece) for piece in pieces])
    pattern = colour_dooley_shaw(images, dpi=job.dpi)
    toner = _bitmap_toner(job, pieces, images)
    local = [colour_dooley_shaw(image, dpi=job.dpi) for image in images]
    places = np.hypot(local, toner).reshape(len(down), len(across))
    mean_toner = float(np.sqrt(np.mean(toner**2)))
    return Graininess(math.hypot(pattern, mean_toner), pattern, mean_toner, places)


def mean_graininess(pages: Sequence[Graininess]) -> Graininess:
    """The mean graininess of several pages, with the first one's map."""
    total, pattern, toner = np.mean([(p.total, p.pattern, p.toner) for p in pages], 0).tolist()
    return Graininess(total, pattern, toner, pages[0].map)


def _combined(xyz: Floats, noises: Sequence[Floats]) -> Floats:
    """The graininess of colours (..., 3) that carry unrelated, relative noises (..., 3)."""
    matrices, power = perceived(xyz, KLASSEN_GOODMAN), np.zeros(xyz.shape[:-1])
    for noise in noises:
        power += np.square(np.einsum("...ij,...j->...i", matrices, noise)).sum(axis=-1)
    return np.sqrt(power)


def _bitmap_toner(job: Job, pieces: Sequence[Dots], images: Floats) -> Floats:
    """The engine's graininess in each piece, from the clusters that are really there."""
    noises = []
    for n, ink in enumerate(job.device.inks if is_noisy(job.device) else ()):
        coverage = np.array([piece[n].mean() for piece in pieces]) / ink.drop_sizes
        deviation = np.array([coverage_noise_um(job, n, piece[n]) for piece in pieces])
        noises.append(tint_noise(job, n).at(coverage).per_coverage_noise * deviation[:, None])
    return _combined(np.array([image.mean(axis=(0, 1), dtype=float) for image in images]), noises)
