"""A dot's footprint: how dark a cell is for each pattern of dots around it.

This is what screens ask of the press. It imports nothing heavy, because `rip render` uses it.
"""

import math

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.cache import cached
from rip.colorimetry.lightness import luminance
from rip.job import MM_PER_INCH, Job
from rip.press.fitted import as_measured, own_screen
from rip.profile.calibration import Calibration
from rip.profile.chart import Chart
from rip.profile.footprint import EDITION, Dot
from rip.profile.ink import Ink

NEIGHBOURS = tuple((across, down) for down in (-1, 0, 1) for across in (-1, 0, 1))
"""The cell that each bit of a pattern stands for, from bit 0: reading order, so bit 4 is the
cell itself."""

_POINTS = 32  # Each way, in a cell.


class Footprint(Struct, frozen=True):
    """One drop size of one ink on one grid. Its tables have an entry for each of 512 patterns.

    Ink from further than one cell away is not in them, which matters once `cells` passes 3.
    """

    diameter_um: float
    """Of the hard disc that inks as much as a lone dot does. For a square dot, of equal area."""
    cells: tuple[float, float]
    """The dot's width and height, in cells."""
    area: Floats
    """The part of the middle cell that is inked."""
    transmittance: Floats
    """The middle cell's mean transmittance, in one pass."""


def footprint(dot: Dot, dpi: tuple[int, int], drop: int = -1) -> Footprint:
    """The footprint of one of a dot's drop sizes: by default, the largest.

    >>> square = footprint(Dot(diameter_um=(0,), transmittance=0.25), (600, 600))
    >>> square.transmittance[[0, 1, 16]].tolist()
    [1.0, 1.0, 0.25]
    """
    pitch_um = (1000 * MM_PER_INCH / dpi[0], 1000 * MM_PER_INCH / dpi[1])
    size = dot.diameter_um[drop]
    key = (size, dot.aspect, dot.softness, dpi)
    bare, single = cached("footprint", key, lambda: _layers(size, dot, pitch_um))
    piled = dot.transmittance ** (1 + dot.overlap_darkening)
    transmittance = bare + single * dot.transmittance + (1 - bare - single) * piled
    if size == 0:
        diameter, cells = math.sqrt(4 / math.pi * math.prod(pitch_um)), (1.0, 1.0)
    else:
        diameter, stretch = size * math.hypot(1, dot.softness), math.sqrt(dot.aspect)
        cells = (diameter * stretch / pitch_um[0], diameter / stretch / pitch_um[1])
    return Footprint(diameter, cells, 1 - bare, transmittance)


def _layers(diameter_um: float, dot: Dot, pitch_um: tuple[float, float]) -> Floats:
    """(2, 512): the parts of the middle cell that have no ink, and exactly one layer of it."""
    from rip.optics.dots import DotShape, inked_share

    shape = DotShape(dot.aspect, dot.softness)
    points = (np.arange(_POINTS) + 0.5) / _POINTS - 0.5
    x, y = (axis.ravel() for axis in np.meshgrid(points, points))
    bare, single = np.ones((1, x.size)), np.zeros((1, x.size))
    for across, down in NEIGHBOURS:  # Each doubles the patterns: those without it, then with it.
        if diameter_um:
            offset = ((x - across) * pitch_um[0], (y - down) * pitch_um[1])
            inked = inked_share(*offset, diameter_um, shape)
        else:
            inked = np.full(x.size, float(across == down == 0))
        single = np.concatenate([single, single * (1 - inked) + bare * inked])
        bare = np.concatenate([bare, bare * (1 - inked)])
    return np.array([bare.mean(axis=1), single.mean(axis=1)])


def ink_dots(job: Job) -> tuple[Dot, ...]:
    """Each ink's dot on the job's paper: as measured if there is a calibration, else modelled."""
    return modelled_dots(as_measured(job))


def modelled_dots(job: Job) -> tuple[Dot, ...]:
    """Each ink's dot by the job's profiles as they stand."""
    paper = job.paper
    return tuple(
        Dot(
            diameter_um=tuple(round(size * paper.dot_spread, 2) for size in ink.diameters_um),
            aspect=ink.dot_aspect,
            softness=ink.dot_softness,
            transmittance=round(_transmittance(ink) * (1 - paper.penetration), 4),
            overlap_darkening=paper.overlap_darkening,
            scatter_mm=0.0 if paper.transparent else paper.scatter_mm,
            variation=ink.dot_variation,
            edition=EDITION,
        )
        for ink in job.device.inks
    )


def _transmittance(ink: Ink) -> float:
    """One pass through one layer, in luminance."""
    if ink.spectrum is not None:
        from rip.optics.colorimetry import spectrum_to_xyz

        return min(math.sqrt(spectrum_to_xyz(np.square(ink.spectrum))[1]), 1.0)
    if ink.lab is not None:
        return min(math.sqrt(luminance(ink.lab[0])), 1.0)
    return 1.0 if ink.transmittance is None else ink.transmittance


def screen_dots(job: Job) -> tuple[Dot, ...]:
    """The dots that the job's screen is to be tuned to, one for each ink.

    A tone table is true only for the dots that it was made with. So where the paper has a chart or
    a wedge of this screen and resolution, the screen keeps the tuning that is stored with it.
    """
    names = job.device.ink_names
    if len(job.screen.dots) == len(names):
        return job.screen.dots
    dots = list(ink_dots(job))
    if job.paper.format == 1 and job.paper.icc_profile:  # Its chart may have had the first dots.
        dots = [replace(dot, edition=1) for dot in dots]
    records: list[Calibration | Chart] = [*job.paper.calibrations, *job.paper.charts]
    for record in records:  # The last one holds.
        if (record.resolution_dpi, record.screen.name) != (job.dpi, job.screen.name):
            continue
        if isinstance(record, Chart):
            stored = dict(zip(record.inks, record.screen.dots, strict=False))
        elif record.ink in names:
            stored = dict(zip([record.ink], own_screen(job, record).dots, strict=False))
        else:
            continue
        dots = [stored.get(name, dot) for name, dot in zip(names, dots, strict=True)]
    return tuple(dots)


def with_current_dots(job: Job) -> Job:
    """The job with its screen's current edition, for a sheet that is to measure it afresh."""
    dots = tuple(replace(dot, edition=EDITION) for dot in job.screen.dots)
    return replace(job, screen=replace(job.screen, dots=dots))
