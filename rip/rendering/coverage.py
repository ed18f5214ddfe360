"""What a page's screen is asked to print: colour and tone, enlarged and within the ink limit."""

from collections.abc import Iterator

import numpy as np

from rip.base.arrays import SOLID, Coverage, band_rows, to_16_bits
from rip.job import Job
from rip.kernels.backend import kernels
from rip.layout.enlarge import enlarged_bands
from rip.raster.sheet import Picture, Sheet
from rip.separation.inksets.kinds import white_beneath
from rip.separation.process.ink_roles import asked_limit
from rip.separation.separators import open_rows
from rip.separation.source_plates import with_spots


def coverage_bands(sheet: Sheet, job: Job) -> Iterator[Coverage]:
    """The coverage of each ink, within the sheet's box."""
    if job.inks.film:
        from rip.rendering.film import film_bands

        return film_bands(sheet, job, coverage_bands)
    picture = sheet.picture
    left, top, right, bottom = sheet.box
    size, rows = (right - left, bottom - top), band_rows(len(job.device.inks), right - left)
    separated = open_rows(job, picture)
    if picture.spots and not any(ink.hiding for ink in job.device.inks):
        separated = with_spots(separated, picture, job)  # Opaque inks come with theirs.
    bands = enlarged_bands(picture, separated, size, rows)
    if job.inks.trap_mm or job.inks.choke_mm:
        from rip.separation.inksets.register import fitted_plates

        bands = fitted_plates(bands, job)
    if picture.alpha and (white := white_beneath(job)) is not None:
        from rip.separation.inksets.translucency import inside_alpha_dots

        bands = inside_alpha_dots(bands, right - left, job, white)
    if (job.screen.min_dot or job.screen.max_dot) and not job.screen.kind.ruled:
        table = _held_tints(job)
        bands = (table.take(band) for band in bands)
    limit = _ink_limit(job, picture)
    return (_limited(band, limit) for band in bands) if limit else bands


def _held_tints(job: Job) -> Coverage:
    """For each coverage, the nearest that the process holds. A ruled screen sees to that itself."""
    least, most = (job.screen.min_dot or 0) / 100, (job.screen.max_dot or 100) / 100
    tints = np.linspace(0, 1, SOLID + 1)
    lost = [tints < least / 2, tints > (1 + most) / 2]
    return to_16_bits(np.select(lost, [0, 1], tints.clip(least, most)))


def _limited(band: Coverage, limit: int) -> Coverage:
    band = np.require(band, requirements=["C", "W"])
    kernels().limit(band, limit)
    return band


def _ink_limit(job: Job, picture: Picture) -> int | None:
    """The limit on the inks' sum, where enlargement could carry it past the separation's."""
    percent, inks = job.colour.ink_limit_percent, len(job.device.inks)
    untouched = picture.space == "cmyk" and job.tone.mode == "none"
    if percent is None or percent >= 100 * inks or untouched or job.device.colour_space == "rgb":
        return None
    return max(int(asked_limit(job) * SOLID), 1)
