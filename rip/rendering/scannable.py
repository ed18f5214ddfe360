"""The refusal of a label whose barcode reads in the source, but not from its dots."""

import math

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import SOLID
from rip.base.errors import RipError, printable
from rip.job import Job
from rip.layout.notes import SHRUNK_BELOW, printed_scale
from rip.layout.placement import Placement, box_size
from rip.layout.sheets import page_shape
from rip.raster.sheet import Bitmap
from rip.source.page import ImagePage, Page

_MOST_DOTS = 50_000_000  # A longer print is a banner, and is not held in memory.
_SAFE_DOTS_A_PIXEL = 3
_LEAST_PAPER = 0.3


def scannable(bitmap: Bitmap, page: Page, placement: Placement, job: Job) -> Bitmap:
    """The same dots. Only those of a thermal page that was resized or cut out are examined."""
    if job.device.technology != "thermal" or not _may_spoil_bars(page, placement, job):
        return bitmap
    bands = [band.copy() for band in bitmap.bands]
    bitmap = replace(bitmap, bands=bands)
    if isinstance(page, ImagePage) and page.lossy and _is_photograph(bitmap):
        return bitmap

    from rip.layout.barcodes import read_barcodes
    from rip.layout.content import readable_greys

    greys = readable_greys(page)
    shown = placement.shown_area(job.layout.mirror)
    left, top, right, bottom = np.rint(np.multiply(shown, greys.shape[::-1] * 2)).astype(int)
    if not (wanted := read_barcodes(greys[top : bottom + 1, left : right + 1])):
        return bitmap
    inked = np.concatenate(bands, axis=1).any(axis=0)
    printed = np.where(inked == job.layout.negative, np.uint8(255), np.uint8(0))
    read = {code.text for code in read_barcodes(printed[:, :: -1 if job.layout.mirror else 1])}
    for code in wanted:
        if code.text not in read:
            scale = printed_scale(page_shape(page, job), placement, job)
            raise RipError(
                f'{page.name}: its barcode "{printable(code.text)[:40]}" would not scan when '
                f"printed at {scale:.0%} on {min(job.dpi)} dpi. Use a larger label, or choose a "
                "smaller part with --area. --allow-missing prints it as it is."
            )
    return bitmap


def _is_photograph(bitmap: Bitmap) -> bool:
    """A label is mostly bare paper. A barcode in a photograph is not there to be scanned."""
    samples = np.concatenate(bitmap.samples, axis=1)
    return bool(np.mean(samples.max(axis=0) < SOLID // 50) < _LEAST_PAPER)


def _may_spoil_bars(page: Page, placement: Placement, job: Job) -> bool:
    if math.prod(box_size(placement.box)) > _MOST_DOTS or not job.screen.kind.dots:
        return False
    shape = page_shape(page, job)
    if not isinstance(page, ImagePage):
        return bool(placement.area_size) or printed_scale(shape, placement, job) < SHRUNK_BELOW
    dots_a_pixel = placement.size[0] / (shape.turned(placement.degrees).pixels or (1, 1))[0]
    return dots_a_pixel < _SAFE_DOTS_A_PIXEL and dots_a_pixel % 1 != 0
