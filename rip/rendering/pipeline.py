"""Joins the stages for one page: colour and tone, enlargement, ink limit and screen."""

from collections.abc import Iterable, Iterator

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import SOLID, Coverage, Dots, band_rows, blank_bands
from rip.base.prefetch import prefetched
from rip.job import Job
from rip.kernels.backend import kernels
from rip.layout.enlarge import enlarged_bands
from rip.raster.sheet import Bitmap, Box, Picture, Sheet
from rip.screen.screener import open_screener, with_margins
from rip.screen.setup import screening
from rip.separation.process.ink_roles import asked_limit
from rip.separation.rgb.dots import open_rgb_screener
from rip.separation.separators import open_rows
from rip.separation.source_plates import with_spots

_SAMPLES_A_SIDE = 400


def rasterize(sheet: Sheet, job: Job) -> Bitmap:
    """The sheet's dots. The work is done as the bands are read."""
    samples: list[Coverage] = []
    bands = _sheet_bands(sheet, job, samples)
    return Bitmap(sheet.width, sheet.height, sheet.box, bands, sheet.name, samples)


def coverage_bands(sheet: Sheet, job: Job) -> Iterator[Coverage]:
    """What the screen is asked to print, within the sheet's box."""
    picture = sheet.picture
    left, top, right, bottom = sheet.box
    separated = open_rows(job, picture)
    bands = enlarged_bands(
        picture,
        with_spots(separated, picture, job) if picture.spots else separated,
        (right - left, bottom - top),
        band_rows(len(job.device.inks), right - left),
    )
    if job.inks.trap_mm or job.inks.choke_mm:
        from rip.separation.inksets.register import fitted_plates

        bands = fitted_plates(bands, job)
    limit, core = _ink_limit(job, picture), kernels()
    for band in bands:
        if limit:
            band = np.require(band, requirements=["C", "W"])
            core.limit(band, limit)
        yield band


def screen_bands(
    bands: Iterable[Coverage], width: int, job: Job, margins: tuple[int, int] = (0, 0)
) -> Iterator[Dots]:
    """`margins` are the blank columns to the left and to the right of the bands' `width`."""
    is_rgb = job.device.colour_space == "rgb" and job.screen.kind.dots and job.screen.kind.tints
    screener = (open_rgb_screener if is_rgb else open_screener)(screening(job), width)
    return map(with_margins(screener, *margins), bands)


def _sheet_bands(sheet: Sheet, job: Job, samples: list[Coverage]) -> Iterator[Dots]:
    left, top, right, bottom = sheet.box
    inks = len(job.device.inks)
    coverage = _sampled(coverage_bands(sheet, job), sheet.box, samples)
    # One thread prepares the coverage, and the others screen it. A slow screen needs them all.
    if job.threads > 1 and not job.screen.kind.slow:
        coverage, job = prefetched(coverage), replace(job, threads=job.threads - 1)
    yield from blank_bands(inks, top, sheet.width)
    yield from screen_bands(coverage, right - left, job, (left, sheet.width - right))
    yield from blank_bands(inks, sheet.height - bottom, sheet.width)


def _sampled(bands: Iterable[Coverage], box: Box, samples: list[Coverage]) -> Iterator[Coverage]:
    """Points, not means: the mean over black text would pass for a grey tint."""
    width, height = box[2] - box[0], box[3] - box[1]
    step = -(-max(width, height) // _SAMPLES_A_SIDE)
    row, column = min(step, height) // 2, min(step, width) // 2
    for band in bands:
        samples.append(band[:, row::step, column::step].copy())
        row = (row - band.shape[1]) % step
        yield band


def _ink_limit(job: Job, picture: Picture) -> int | None:
    """The limit on the inks' sum, where enlargement could carry it past the separation's."""
    percent, inks = job.colour.ink_limit_percent, len(job.device.inks)
    untouched = picture.space == "cmyk" and job.tone.mode == "none"
    if percent is None or percent >= 100 * inks or untouched or job.device.colour_space == "rgb":
        return None
    return max(int(asked_limit(job) * SOLID), 1)
