"""CUPS raster, version 3, by the CUPS Raster Format specification: the whole sheet, uncompressed.

A sample is the drop size, in 1 bit or 2, or with the screen none the amount of ink, in 8. Several
inks are banded, in the device's order.
"""

from collections.abc import Iterable
from typing import BinaryIO

from rip.job import Job
from rip.output.coders import banded
from rip.output.delivery import Delivery
from rip.output.device_checks import process_letter, solid_values
from rip.output.media import job_fields, medium, sheet_mm, sheet_points, sides
from rip.output.overlap import coded
from rip.profile.device import Device
from rip.raster.page_header import (
    BANDED,
    CHUNKY,
    VERSION_3,
    ColourSpace,
    new_header,
    pixel_fields,
    sheet_fields,
)
from rip.raster.sheet import Bitmap


def check(job: Job, delivery: Delivery) -> None:
    """CUPS raster carries every job."""


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    inks = len(job.device.inks)
    bits = max(solid_values(job)).bit_length()
    layout = (_colour_space(job.device), inks, bits, CHUNKY if inks == 1 else BANDED)
    file.write(VERSION_3)
    for page, _, _ in sides(pages, job, delivery):
        header = new_header(
            **sheet_fields(sheet_points(page, job), job.dpi),
            **pixel_fields((page.width, page.height), *layout),
            **job_fields(delivery),
            cupsPageSizeName=medium(sheet_mm(page, job)).ppd_name,
        )
        file.write(header.tobytes())
        for rows in coded(page.bands, lambda band: banded(band, bits), job):
            file.write(rows.data)


def _colour_space(device: Device) -> int:
    if len(device.inks) == 1:
        return ColourSpace.K
    letters = "".join(process_letter(ink) or "?" for ink in device.inks)
    return ColourSpace.__members__.get(letters, ColourSpace.DEVICE1 + len(letters) - 1)
