"""Joins the stages for one page: colour and tone, enlargement, ink limit and screen."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Coverage, Dots, Pixels, blank_bands
from rip.base.prefetch import prefetched
from rip.job import Job
from rip.raster.sheet import Bitmap, Box, Picture, Sheet
from rip.rendering.black_and_white import Extremes, as_dots, may_be_black_and_white, sorted_bands
from rip.rendering.coverage import coverage_bands
from rip.rendering.crisp_marks import with_crisp_marks
from rip.screen.screener import screened_bands
from rip.screen.setup import screening
from rip.separation.rgb.dots import screened_rgb_bands

_SAMPLES_A_SIDE = 400

_last_extremes: list[tuple[object, Extremes | None]] = []


def rasterize(sheet: Sheet, job: Job) -> Bitmap:
    """The sheet's dots. The work is done as the bands are read."""
    samples: list[Coverage] = []
    bands = _sheet_bands(with_crisp_marks(sheet, job), job, _Sampler(sheet.box, samples))
    return Bitmap(sheet.width, sheet.height, sheet.box, bands, sheet.name, samples)


def screen_bands(
    bands: Iterable[Coverage], width: int, job: Job, margins: tuple[int, int] = (0, 0)
) -> Iterator[Dots]:
    """`margins` are the blank columns to the left and to the right of the bands' `width`."""
    is_rgb = job.device.colour_space == "rgb" and job.screen.kind.dots and job.screen.kind.tints
    return (screened_rgb_bands if is_rgb else screened_bands)(screening(job), width, bands, margins)


class _Sampler:
    """Keeps points, not means: the mean over black text would pass for a grey tint."""

    def __init__(self, box: Box, samples: list[Coverage]) -> None:
        width, height = box[2] - box[0], box[3] - box[1]
        self._step = step = -(-max(width, height) // _SAMPLES_A_SIDE)
        self._row, self._column = min(step, height) // 2, min(step, width) // 2
        self.samples = samples

    def points(self, band: NDArray[Any]) -> NDArray[Any]:
        """Those of the next band, whose last two axes are its rows and columns."""
        points = band[..., self._row :: self._step, self._column :: self._step]
        self._row = (self._row - band.shape[-2]) % self._step
        return points

    def watch(self, band: Coverage) -> Coverage:
        self.samples.append(self.points(band).copy())
        return band


def _sheet_bands(sheet: Sheet, job: Job, sampler: _Sampler) -> Iterator[Dots]:
    inks = len(job.device.inks)
    yield from blank_bands(inks, sheet.box[1], sheet.width)
    plain = may_be_black_and_white(sheet, job) and not job.inks.film  # Film may read ahead.
    if plain and (extremes := _extremes(sheet.picture, job)):
        yield from _screened_where_grey(sheet, job, sampler, extremes)
    else:
        yield from _screened(map(sampler.watch, coverage_bands(sheet, job)), sheet, job)
    yield from blank_bands(inks, sheet.height - sheet.box[3], sheet.width)


def _screened(coverage: Iterator[Coverage], sheet: Sheet, job: Job) -> Iterator[Dots]:
    left, _, right, _ = sheet.box
    # One thread prepares the coverage, and the others screen it. A polish needs them all.
    if job.threads > 1:
        coverage = prefetched(coverage)
        job = job if job.screen.kind.knows_dot else replace(job, threads=job.threads - 1)
    return screen_bands(coverage, right - left, job, (left, sheet.width - right))


def _screened_where_grey(
    sheet: Sheet, job: Job, sampler: _Sampler, extremes: Extremes
) -> Iterator[Dots]:
    """Only the runs of bands that have other colours than black and white are screened."""
    columns = slice(sheet.box[0], sheet.box[2])
    white, solid = extremes.coverage.T[..., None, None]  # Their difference wraps rightly.
    waiting: list[Pixels] = []
    # Its bands are as high as those that are sorted, and it is handed one before each is asked for.
    picture = replace(sheet.picture, rows=lambda top, bottom: waiting.pop())
    separated = cache(lambda: coverage_bands(replace(sheet, picture=picture), job))

    def coverage(band: tuple[Pixels, Dots | None]) -> Coverage:
        waiting.append(band[0])
        return sampler.watch(next(separated()))

    for has_grey, run in groupby(sorted_bands(sheet, job), lambda band: band[1] is None):
        if has_grey:
            yield from _screened(map(coverage, run), sheet, job)
            continue
        for _, black in run:
            assert black is not None
            sampler.samples.append(white + (solid - white) * sampler.points(black[:, columns]))
            yield as_dots(black, extremes, columns)


def _extremes(picture: Picture, job: Job) -> Extremes | None:
    """What white and black become, unless either is a tint. The last answer is kept."""
    key = (job, picture.space, picture.document, picture.bilevel, picture.primaries)
    for known, extremes in _last_extremes[:]:
        if known == key:
            return extremes
    channels = 3 if picture.space == "rgb" else 1
    pixels = np.array([[[255], [0]]], np.uint8).repeat(channels, axis=2)
    both = replace(picture, width=2, height=1, rows=lambda top, bottom: pixels, photographs=None)
    (coverage,) = coverage_bands(Sheet(2, 1, (0, 0, 2, 1), both), job)
    extremes = None
    if np.isin(coverage, (0, SOLID)).all():
        (dots,) = screen_bands([coverage], 2, job)
        extremes = Extremes(coverage[:, 0], dots[:, 0])
    _last_extremes[:] = [(key, extremes)]
    return extremes
