"""`--film`: a positive for exposing a screen or a plate, whose dots are as dense as can be.

The picture is screened once, as for black ink with one drop size. Each dot then fires other inks
on top of the black, since one ink alone lets through too much light.
"""

from collections.abc import Callable, Iterator

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Coverage, Floats, to_16_bits
from rip.job import Job
from rip.press.spectra import ink_spectrum
from rip.raster.sheet import Sheet
from rip.screen.screener import screened_bands
from rip.screen.setup import screening
from rip.separation.process.ink_roles import full_strength, total_limit
from rip.tone.table import solid_coverage

_ACTINIC = slice(0, 4)  # 400 to 430 nm: the nearest that a spectrum comes to an exposing lamp.


def film_bands(
    sheet: Sheet, job: Job, coverage_bands: Callable[[Sheet, Job], Iterator[Coverage]]
) -> Iterator[Coverage]:
    """Coverages that are whole drops or nothing, so that the job's screen leaves them alone."""
    densest_first = sorted(
        full_strength(job.device), key=lambda i: ink_spectrum(job.device.inks[i])[_ACTINIC].mean()
    )
    black = _one_ink(job, densest_first[0])
    mixture = to_16_bits(_mixture(job, densest_first))[:, None, None]
    width = sheet.box[2] - sheet.box[0]
    for dots in screened_bands(screening(black), width, coverage_bands(sheet, black)):
        yield mixture * (dots > 0)


def _one_ink(job: Job, ink: int) -> Job:
    own = job.device.inks[ink]
    # A measurement of several drop sizes says nothing of the largest alone.
    paper = job.paper if own.drop_sizes == 1 else replace(job.paper, calibrations=())
    dots = tuple(replace(dot, diameter_um=dot.diameter_um[-1:]) for dot in job.screen.dots)
    return replace(
        job,
        device=replace(job.device, inks=(replace(own, dot_diameter_um=own.diameters_um[-1]),)),
        paper=replace(paper, charts=(), icc_profile=None),
        screen=replace(job.screen, dots=dots[ink : ink + 1]),
        inks=replace(job.inks, film=False, named=False),
    )


def _mixture(job: Job, densest_first: list[int]) -> Floats:
    """Each ink in turn gets the largest drop that the limits leave room for."""
    mixture = np.zeros(len(job.device.inks))
    for ink in densest_first:
        sizes = job.device.inks[ink].drop_sizes
        room = min(solid_coverage(job, ink), total_limit(job) - mixture.sum())
        mixture[ink] = np.floor(room * sizes + 1e-6) / sizes if mixture.any() else room
    return mixture
