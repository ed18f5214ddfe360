"""The tone curve of an ink that has not been measured, from the screen's real dots."""

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.cache import cached
from rip.base.curves import interpolated
from rip.colorimetry.lightness import lightness
from rip.job import Job
from rip.profile.footprint import EDITION, Dot
from rip.screen.smooth import is_polished

_STEPS = 48  # A multiple of each count of drop sizes, so that every knee is a level.
_ENDS = np.array([1 / 8, 1 / 4, 1 / 2, 3 / 2])  # Further levels beside each end, in steps.
_LARGEST_STEP = 4.5  # In L*. Steeper ones, which very large dots give, are halved.
# Several drop sizes crowd the tones into the smallest, where each change of texture shows as a jag.
_LARGEST_STEP_OF_DROPS = 0.8
_MOST_HALVINGS = 4


class Ramp(Struct, frozen=True):
    """One ink alone, from bare paper to its solid."""

    coverage: Floats
    xyz: Floats
    area: Floats
    """F, the area that is really inked."""
    marks: Floats
    """The mean of `screening_marks`, by which a proof tells tints from lettering."""
    dots: Floats
    """The share of the dots that fire. It is the coverage, unless the screen knows the dot."""


def modelled_ramp(job: Job, ink: int) -> Ramp:
    """The ramp by the convolution model, with the job's profiles as they stand."""
    if not job.screen.kind.dots:
        return _assumed_ramp(job, ink)
    optics = replace(job.paper, name="paper", description="", calibrations=(), charts=())
    alike = _with_the_same_dots(job, ink)
    key = (job.device.inks, alike, job.device.min_cluster_dots, optics, job.dpi, job.screen)
    unseeded = replace(job, seed=0, threads=1)
    table = cached("ramp", key, lambda: _simulate(unseeded, alike))
    first = 4 + 3 * alike.index(ink)
    return Ramp(table[:, 0], table[:, first : first + 3], *table[:, 1:4].T)


def _assumed_ramp(job: Job, ink: int) -> Ramp:
    """The ramp that is assumed for a printer that halftones for itself, whose dots are unknown."""
    from rip.press.assumed import assumed_xyz

    levels = np.linspace(0, 1, 256)
    alone = np.outer(levels, np.arange(len(job.device.inks)) == ink)
    return Ramp(levels, assumed_xyz(job, alone), levels, np.zeros_like(levels), levels)


def _with_the_same_dots(job: Job, ink: int) -> list[int]:
    """The inks that differ from this one in colour alone, so that one set of tiles serves all."""
    inks = job.device.inks
    if job.screen.lpi or inks[ink].hiding:  # Each has its own angle, or its own optics.
        return [ink]
    tunings: list[Dot | None] = [None] * len(inks)
    for index, dot in enumerate(job.screen.dots):
        if dot.edition != EDITION or is_polished(job.screen, dot, inks[index]):
            tunings[index] = dot
    shapes = [
        (each.diameters_um, each.dot_aspect, each.dot_softness, each.hiding, tuning)
        for each, tuning in zip(inks, tunings, strict=True)
    ]
    return [index for index, shape in enumerate(shapes) if shape == shapes[ink]]


def _simulate(job: Job, inks: list[int]) -> Floats:
    levels = np.sort(np.concatenate([np.arange(_STEPS + 1), _ENDS, _STEPS - _ENDS])) / _STEPS
    tiles = _tiles(job, inks, levels)
    largest = _LARGEST_STEP_OF_DROPS if job.device.inks[inks[0]].drop_sizes > 1 else _LARGEST_STEP
    for _ in range(_MOST_HALVINGS):
        table = _at_levels(levels, tiles)
        steep = np.abs(np.diff(lightness(table[:, 4:]), axis=0)).max(axis=1) > largest
        between = (levels[:-1] + levels[1:])[steep] / 2
        if not len(between):
            break
        levels = np.sort(np.concatenate([levels, between]))
        tiles = np.concatenate([tiles, _tiles(job, inks, between)])
    return _at_levels(levels, tiles)


def _tiles(job: Job, inks: list[int], levels: Floats) -> Floats:
    """For each level: its tile's coverage, inked area, marks and dots, then each ink's XYZ."""
    from rip.press.spectra import printed_spectrum, seen_xyz
    from rip.screen.printed_tints import ink_tints, screening_marks

    # One set of tiles for the whole device has the time to be larger.
    tints = ink_tints(job, inks[0], levels, side=128 if len(inks) == len(job.device.inks) else 96)
    # Wavelengths do not mix, so the inks' spectra can go through the model end to end.
    spectra = np.concatenate([printed_spectrum(job.device.inks[ink], job.paper) for ink in inks])
    light = tints.light(job, spectra[None])
    each = np.split(np.broadcast_to(light.full, (len(levels), len(spectra))), len(inks), axis=1)
    sizes = job.device.inks[inks[0]].drop_sizes
    marks = tints.mean(screening_marks(tints.cells((1, 1))[:, 0, 1:, 1:], sizes))
    colours = (seen_xyz(job.paper, part) for part in each)
    return np.column_stack([tints.fired(job), light.areas, marks, tints.counted(job), *colours])


def _at_levels(levels: Floats, tiles: Floats) -> Floats:
    """A small tile's coverage misses its level slightly. Reading across the tiles removes that."""
    fired, first = np.unique(tiles[:, 0].round(9), return_index=True)
    return np.column_stack([levels, interpolated(levels, fired, tiles[first, 1:])])
