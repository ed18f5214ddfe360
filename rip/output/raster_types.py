"""The pixel types of PWG and Apple raster: which one a job gets, and its coded rows."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from rip.base.arrays import Dots, band_rows
from rip.base.errors import RipError
from rip.job import Job
from rip.output.coders import interleaved_together, pwg_lines
from rip.output.device_checks import process_planes, solid_values
from rip.output.overlap import coded
from rip.output.rows import Bytes, packed, reordered, strip_parts
from rip.profile.device import RasterTypeName
from rip.raster.page_header import ColourSpace
from rip.raster.sheet import Bitmap


class RasterType(NamedTuple):
    name: RasterTypeName
    """By PWG 5102.4."""
    inks: str
    space: ColourSpace
    bits: int = 8
    light: bool = False
    """Its samples count light, so that 255 is bare paper."""
    apple_name: str = ""
    """Its name in IPP's urf-supported. Empty if Apple raster does not have it."""


# For each set of inks, the best comes first. One bit leaves the printer nothing to halftone, and
# device RGB passes by its own colour matching.
RASTER_TYPES = (
    RasterType("black_1", "K", ColourSpace.K, bits=1),
    RasterType("sgray_8", "K", ColourSpace.SGRAY, light=True, apple_name="W8"),
    RasterType("black_8", "K", ColourSpace.K),
    RasterType("rgb_8", "CMY", ColourSpace.RGB, light=True, apple_name="DEVRGB24"),
    RasterType("srgb_8", "CMY", ColourSpace.SRGB, light=True, apple_name="SRGB24"),
    RasterType("cmyk_8", "CMYK", ColourSpace.CMYK, apple_name="DEVCMYK32"),
)
_INK_SETS = ("K", "CMY", "CMYK")
_USUAL = ("black_1", "sgray_8", "srgb_8", "cmyk_8")


def raster_type(job: Job, language: str, carried: Collection[RasterType]) -> RasterType:
    """The best type for the job among those that the language carries and the printer takes."""
    letters, _ = process_planes(job.device, language, _INK_SETS)
    taken = job.device.raster_types or _USUAL
    for entry in RASTER_TYPES:
        deep_enough = entry.bits == 8 or job.screen.kind.dots
        if entry.inks == letters and deep_enough and entry.name in taken and entry in carried:
            return entry
    raise RipError(
        f'"{job.device.name}" takes {", ".join(taken)}, and in {language} none of these carries '
        f"{letters} with the screen {job.screen.name}. Use another device, screen or format."
    )


def coded_rows(page: Bitmap, job: Job, kind: RasterType) -> Iterator[Bytes]:
    """The page's rows in the run-length code of both languages. In 8 bits, a dot is 0 or 255."""
    _, order = process_planes(job.device, kind.name, _INK_SETS)
    full_scale = solid_values(job)  # The inks have one drop size, so all these are alike.

    def code(parts: list[Dots]) -> Bytes:
        if kind.bits == 1:
            return pwg_lines(np.concatenate([packed(part[0]) for part in parts]), 1)
        rows = interleaved_together([reordered(part, order) for part in parts], full_scale)
        return pwg_lines(np.invert(rows, out=rows) if kind.light else rows, len(order))

    return coded(strip_parts(page.bands, band_rows(len(order), page.width)), code, job)
