"""A job's tone curves: what each ink gains, and where a grey ramp loses its ends."""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Floats
from rip.colorimetry.lightness import lightness, luminance, srgb_decode, xyz_to_lab
from rip.job import Job
from rip.optics.tone import apparent_area
from rip.prediction.colours import ink_xyz, patch_xyz
from rip.prediction.models import Model, probable_tint
from rip.press.spectra import paper_xyz, printed_spectrum, seen_xyz, stacked_layers
from rip.raster.sheet import Picture
from rip.separation.separators import open_separator
from rip.tone.modelled import modelled_ramp
from rip.tone.table import code_coverage

JUST_VISIBLE = 1.0
"""The step in L* below which two tones count as one."""

_CODES = np.arange(256)
_COVERAGES = np.linspace(0, 1, 51)


class InkTone(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """One ink with no table. Coverage and gains are percent of the area."""

    coverage: list[float]
    lightness: list[float]
    physical_gain: list[float]
    """The area that is really inked, less the coverage."""
    optical_gain: list[float]
    """The area that seems inked, less the area that is."""
    between_dots: list[float] | None = None
    """The probability model's Rp."""
    on_dots: list[float] | None = None
    """Its Ri."""


class GreyTone(Struct, frozen=True, kw_only=True):
    """The source's greys through the job's table."""

    lightness: list[float]
    """For each code from 0 to 255."""
    shadows_lost_to: int | None
    """Codes up to this one differ in the source, but print alike. None if none do."""
    highlights_lost_from: int | None


def rounded(values: Floats, digits: int = 2) -> list[float]:
    numbers: list[float] = (np.round(np.asarray(values, float), digits) + 0.0).tolist()
    return numbers


def ink_tone(job: Job, ink: int, model: Model) -> InkTone:
    ramp = modelled_ramp(job, ink)
    area = np.interp(_COVERAGES, ramp.coverage, ramp.area)
    xyz = ink_xyz(job, ink, _COVERAGES, model)
    spectrum = printed_spectrum(job.device.inks[ink], job.paper)
    paper = paper_xyz(job.paper)
    through, veil = stacked_layers([job.device.inks[ink]], job.paper, [[1]])
    solid = seen_xyz(job.paper, through[0] ** 2 + veil[0])
    channel = np.abs(paper - solid).argmax()
    seeming: Floats = area
    if abs(paper[channel] - solid[channel]) > 1e-6:
        seeming = apparent_area(xyz[:, channel], paper=xyz[0, channel], solid=solid[channel])
    between = on = None
    if model.name == "probability" and not job.paper.transparent:
        tint = probable_tint(job, model, area[:, None], spectrum)
        between, on = (rounded(seen_xyz(job.paper, r)[:, 1], 4) for r in (tint.paper, tint.ink))
    return InkTone(
        coverage=rounded(100 * _COVERAGES),
        lightness=rounded(xyz_to_lab(xyz)[:, 0]),
        physical_gain=rounded(100 * (area - _COVERAGES)),
        optical_gain=rounded(100 * (seeming - area)),
        between_dots=between,
        on_dots=on,
    )


def grey_coverages(job: Job) -> Floats:
    """(256, inks): what each code of a grey picture is printed with."""
    if len(job.device.inks) == 1 and not job.device.inks[0].hiding:
        return code_coverage(job, 0, _CODES / 255)[:, None]
    ramp = _CODES.astype(np.uint8)[None, :, None]
    separate = open_separator(job, Picture(len(_CODES), 1, "grey", lambda top, bottom: ramp))
    return separate(ramp)[:, 0].T / SOLID


def grey_tone(job: Job, model: Model) -> GreyTone:
    printed = xyz_to_lab(patch_xyz(job, grey_coverages(job), model, smooth=True))[:, 0]
    source = lightness(srgb_decode(_CODES / 255))
    shadows = _run_alike(printed, source)
    highlights = _run_alike(printed[::-1], source[::-1])
    return GreyTone(
        lightness=rounded(printed),
        shadows_lost_to=shadows,
        highlights_lost_from=None if highlights is None else 255 - highlights,
    )


def flat_ends(greys: GreyTone, xyz: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Where a picture cannot be told from the print's white, and where from its black."""
    black, white = greys.lightness[0], greys.lightness[-1]
    light = xyz[..., 1]
    return light > luminance(white - JUST_VISIBLE), light < luminance(black + JUST_VISIBLE)


def _run_alike(printed: Floats, source: Floats) -> int | None:
    """The last of the first codes that print alike, if the source plainly tells them apart.

    A print has less range than the source, so a third of the source's contrast is still no loss.
    """
    apart = np.flatnonzero(np.abs(printed - printed[0]) >= JUST_VISIBLE)
    last = int(apart[0]) - 1 if len(apart) else len(printed) - 1
    return last if abs(source[last] - source[0]) > 3 * JUST_VISIBLE else None
