"""PWG raster, by PWG 5102.4-2012: the whole sheet, big-endian and run-length coded."""

from collections.abc import Iterable
from typing import BinaryIO

from rip.job import Job
from rip.output.delivery import QUALITY_CODES, Delivery
from rip.output.media import job_fields, media_position, medium, sheet_mm, sheet_points, sides
from rip.output.raster_types import RASTER_TYPES, RasterType, coded_rows, raster_type
from rip.raster.page_header import HEADER, new_header, pixel_fields
from rip.raster.sheet import Bitmap

START = b"RaS2"


def pixel_type(job: Job) -> RasterType:
    return raster_type(job, "PWG raster", RASTER_TYPES)


def check(job: Job, delivery: Delivery) -> None:
    pixel_type(job)


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    kind = pixel_type(job)
    file.write(START)
    for page, across, down in sides(pages, job, delivery):
        size = sheet_mm(page, job)
        own_name = delivery.media_name if size == job.layout.page_mm else ""
        header = new_header(
            **pixel_fields((page.width, page.height), kind.space, len(kind.inks), kind.bits),
            **job_fields(delivery),
            MediaClass="PwgRaster",
            MediaType=job.device.media_type or "",
            MediaPosition=media_position(delivery),
            HWResolution=job.dpi,
            PageSize=[round(side) for side in sheet_points(page, job)],
            cupsPageSizeName=own_name or medium(size).pwg_name,
        )
        # CrossFeedTransform, FeedTransform and ImageBox. TotalPageCount is not known yet.
        header["cupsInteger"][1:7] = (-1 if across else 1, -1 if down else 1, *page.box)
        header["cupsInteger"][8] = QUALITY_CODES.get(job.device.quality, 0)
        file.write(header.astype(HEADER.newbyteorder(">")).tobytes())
        for data in coded_rows(page, job, kind):
            file.write(data.data)
