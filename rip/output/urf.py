"""Apple raster (image/urf), as libcups reads it: the whole sheet, in 8 bits a colour."""

from collections.abc import Iterable
from typing import BinaryIO

import numpy as np

from rip.base.errors import RipError
from rip.job import Job
from rip.output.delivery import QUALITY_CODES, Delivery
from rip.output.media import media_position, sides
from rip.output.raster_types import RASTER_TYPES, RasterType, coded_rows, raster_type
from rip.raster.page_header import APPLE_HEADER, APPLE_SPACES, APPLE_START
from rip.raster.sheet import Bitmap

_SIDES = {"none": 1, "short-edge": 2, "long-edge": 3}
_MEDIA_TYPES = {  # Any other is sent as 0, which leaves it to the job's IPP attributes.
    "stationery": 1,
    "transparency": 2,
    "envelope": 3,
    "cardstock": 4,
    "labels": 5,
    "stationery-letterhead": 6,
    "disc": 7,
    "photographic-matte": 8,
    "photographic-satin": 9,
    "photographic-semi-gloss": 10,
    "photographic-glossy": 11,
    "photographic-high-gloss": 12,
}


def pixel_type(job: Job) -> RasterType:
    return raster_type(job, "Apple raster", [kind for kind in RASTER_TYPES if kind.apple_name])


def start(pages: int) -> bytes:
    """What comes before the first page."""
    return APPLE_START + pages.to_bytes(4)


def check(job: Job, delivery: Delivery) -> None:
    pixel_type(job)
    if job.dpi[0] != job.dpi[1]:
        raise RipError(
            f"Apple raster cannot carry {job.dpi[0]}x{job.dpi[1]} dpi. Give --dpi as one number."
        )


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    kind = pixel_type(job)
    header = np.zeros((), APPLE_HEADER)
    header["bits_per_pixel"] = 8 * len(kind.inks)
    header["colour_space"] = APPLE_SPACES[kind.space]
    header["sides"] = _SIDES[delivery.duplex]
    header["quality"] = QUALITY_CODES.get(job.device.quality, 0)
    header["media_type"] = _MEDIA_TYPES.get(job.device.media_type or "", 0)
    header["media_position"] = media_position(delivery)
    header["dpi"] = job.dpi[0]
    beginning, count = file.tell(), 0
    file.write(start(count))
    for page, _, _ in sides(pages, job, delivery):
        header["width"], header["height"] = page.width, page.height
        file.write(header.tobytes())
        for data in coded_rows(page, job, kind):
            file.write(data.data)
        count += 1
    file.seek(beginning)
    file.write(start(count))
    file.seek(0, 2)
