"""One page's dots, made as they are read."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

from msgspec.structs import replace

from rip.base.arrays import Dots
from rip.base.background import in_background
from rip.job import Job
from rip.layout.placement import Placement
from rip.layout.sheets import page_sheet
from rip.raster.sheet import Bitmap
from rip.rendering.pipeline import rasterize
from rip.source.page import ImagePage, Page

_QUICKLY_DECODED_BYTES = 4 << 20  # A longer call into a decoder would hold up Ctrl-C.

Advance: TypeAlias = Callable[[int], object]
"""Is told of each band's rows."""


def page_bitmap(
    page: Page, placement: Placement, job: Job, notes: list[str], advance: Advance
) -> Bitmap:
    sheet = partial(page_sheet, page, placement, job, notes.append)
    is_large = isinstance(page, ImagePage) and page.decoded_bytes > _QUICKLY_DECODED_BYTES
    bitmap = rasterize(in_background(sheet)() if is_large else sheet(), job)

    def bands() -> Iterator[Dots]:
        for band in bitmap.bands:
            advance(band.shape[1])
            yield band

    return replace(bitmap, bands=bands())
