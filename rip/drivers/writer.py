"""An existing CUPS driver: finished dots go as raster through the filter that a PPD names."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

import numpy as np

from rip.base.arrays import Dots
from rip.base.errors import RipError
from rip.base.limits import MAX_INKS
from rip.base.units import margins_mm, page_size_mm
from rip.drivers.filter import filter_path, page_header, run_filter
from rip.drivers.jobs import set_up
from rip.drivers.ppd import MM_PER_POINT, Margins, PageSize, read_ppd
from rip.drivers.setup import LIGHT_SPACES, RGBW, Setup, page_size
from rip.drivers.survey import true_margins
from rip.drivers.warnings import DELETION, deletes_dots
from rip.job import MM_PER_INCH, Job
from rip.output.coders import banded, interleaved
from rip.output.delivery import Delivery
from rip.output.media import SAME_SIZE_MM, sheet_mm, sides
from rip.output.rows import Bytes, packed, windowed
from rip.raster.page_header import BANDED, VERSION_3
from rip.raster.sheet import Bitmap, Box

# These take the sheet's size once for a job, and may stretch a raster that does not fill it.
_WHOLE_SHEETS = ("rastertogutenprint", "hpcups", "epson-escpr")


def check(job: Job, delivery: Delivery) -> None:
    setup = _set_up(job, delivery)
    filter_path(setup.ppd)
    if deletes_dots(setup):
        raise RipError(f"{setup.ppd.raster_filter} {DELETION}.")
    if job.layout.page_mm is not None:
        _check_margins(setup, _page_size(setup, job.layout.page_mm), job.layout.margins_mm)


def _check_margins(setup: Setup, size: PageSize, margins: Iterable[float]) -> None:
    least = [margin * MM_PER_POINT for margin in size.margins]
    if any(given < need - SAME_SIZE_MM for given, need in zip(margins, least, strict=True)):
        raise RipError(
            f"{setup.ppd.path.name} cannot print so near the edges of {size.name}. "
            f"Give --margins {','.join(f'{margin:.2f}' for margin in least)} or more."
        )


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    setup = _set_up(job, delivery)
    placed = ((page, *_place(page, setup, job)) for page, _, _ in sides(pages, job, delivery))
    first = next(placed)

    def raster() -> Iterator[bytes | memoryview]:
        yield VERSION_3
        for page, size, window in chain([first], placed):
            _check_same_size(setup, size, first[1])
            yield from _page_raster(page, size, window, setup, job, delivery)

    run_filter(setup, first[1], delivery.title, raster(), file)


def _set_up(job: Job, delivery: Delivery) -> Setup:
    if job.device.ppd is None:
        raise RipError(
            f'"{job.device.name}" names no PPD. Make a profile with: rip profiles new --from-ppd'
        )
    return set_up(read_ppd(job.device.ppd), job.device, job.dpi, delivery.duplex)


def _page_size(setup: Setup, size_mm: tuple[float, float]) -> PageSize:
    return page_size(setup.ppd, size_mm, setup.options.get("PageSize", ""))


def _place(page: Bitmap, setup: Setup, job: Job) -> tuple[PageSize, Box]:
    """The page size, and the part of the bitmap that the driver is given."""
    if job.layout.page_mm is None:
        size, origin = _sheet_for_image(page, setup, job)
    else:
        size, origin = _page_size(setup, sheet_mm(page, job)), (0.0, 0.0)
    left, top, right, bottom = size.margins
    if setup.ppd.is_gutenprint:
        # It drops the columns that lie outside its true margins, but not the rows above them.
        top = _gutenprint_margins(page, size, setup, job)[1]
    corner = [
        round((m - o) * dpi / 72) for m, o, dpi in zip((left, top), origin, job.dpi, strict=True)
    ]
    # Gutenprint stretches a raster that is a dot short of its area, so sizes are rounded up.
    width = math.ceil((size.points[0] - left - right) * job.dpi[0] / 72)
    height = math.ceil((size.points[1] - top - bottom) * job.dpi[1] / 72)
    window = (corner[0], corner[1], corner[0] + width, corner[1] + height)
    if job.layout.page_mm is None and not setup.ppd.raster_filter.startswith(_WHOLE_SHEETS):
        return size, (0, 0, page.width, page.height)
    return size, _widened(window, page.box, job)


def _gutenprint_margins(page: Bitmap, size: PageSize, setup: Setup, job: Job) -> Margins:
    """Refuses a page from which Gutenprint would lose dots."""
    margins = true_margins(setup, size) or size.margins
    if job.layout.page_mm:
        left, top, right, bottom = page.box
        clear = (left, top, page.width - right, page.height - bottom)
        clear_mm = (dots * MM_PER_INCH / dpi for dots, dpi in zip(clear, job.dpi * 2, strict=True))
        _check_margins(setup, size._replace(margins=margins), clear_mm)
    return margins


def _sheet_for_image(page: Bitmap, setup: Setup, job: Job) -> tuple[PageSize, tuple[float, float]]:
    """The device's page if the image fits it, and where on it the image begins, in points."""
    left, top, right, bottom = margins_mm(job.device.margins_mm)
    width, height = sheet_mm(page, job)
    needed = (width + left + right, height + top + bottom)
    own = page_size_mm(job.device.page)
    fits = own and needed[0] <= own[0] and needed[1] <= own[1]
    size = _page_size(setup, own if own and fits else needed)
    return size, (left / MM_PER_POINT, top / MM_PER_POINT)


def _widened(window: Box, box: Box, job: Job) -> Box:
    """A PPD's sizes are rounded to points, which must not cost the picture its last dots."""
    across, down = (round(SAME_SIZE_MM * dpi / MM_PER_INCH) for dpi in job.dpi)
    left, top, right, bottom = window
    return (
        box[0] if 0 < left - box[0] <= across else left,
        box[1] if 0 < top - box[1] <= down else top,
        box[2] if 0 < box[2] - right <= across else right,
        box[3] if 0 < box[3] - bottom <= down else bottom,
    )


def _check_same_size(setup: Setup, size: PageSize, first: PageSize) -> None:
    if size != first and setup.ppd.raster_filter.startswith(_WHOLE_SHEETS):
        raise RipError(
            f"{setup.ppd.path.name} takes one page size in a job, but {size.name} follows "
            f"{first.name}. Give --page, or print them apart."
        )


def _page_raster(
    page: Bitmap, size: PageSize, window: Box, setup: Setup, job: Job, delivery: Delivery
) -> Iterator[bytes | memoryview]:
    left, top, right, bottom = window
    yield page_header(setup, size, (right - left, bottom - top), delivery)
    for band in windowed(page, window):
        planes = _planes(band, setup, job)
        if setup.order == BANDED:
            yield banded(planes, setup.bits).data
        elif len(planes) > MAX_INKS:  # More than the kernel takes: Epson's ten raw channels.
            yield np.stack(list(planes), axis=-1).data
        elif setup.bits == 8:
            yield interleaved(planes).data
        else:
            if len(planes) == 3:  # Below 8 bits, three colours take the room of four.
                planes = np.concatenate([np.zeros_like(planes[:1]), planes])
            yield packed(interleaved(planes)).data


def _planes(band: Dots, setup: Setup, job: Job) -> Bytes:
    """The values of each of the raster's colours."""
    planes = np.zeros((len(setup.inks), *band.shape[1:]), np.uint8)
    for plane, ink in zip(planes, setup.inks, strict=True):
        if ink is None:
            continue
        if setup.bits == 8 and job.screen.kind.dots:
            values = [0, *setup.drop_values[-job.device.inks[ink].drop_sizes :]]
            np.take(np.array(values, np.uint8), band[ink], out=plane, mode="clip")
        else:
            plane[:] = band[ink]
    if setup.space == RGBW:
        planes[3] = 255 * (planes[:3].min(axis=0) == 255)
    if setup.space in LIGHT_SPACES:
        planes ^= 255 if setup.bits == 8 else 1
    return planes
