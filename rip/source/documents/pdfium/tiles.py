"""The pieces in which PDFium draws a page, chosen so that it decodes each large image once.

PDFium uses a decoded image again only for a bitmap that is no wider and no higher than the image.
So a photograph that is enlarged would be decoded anew for every band of the page's full width.
"""

import sys
from typing import NamedTuple

import pypdfium2.raw as pdfium

from rip.source.documents.pdfium.images import last_filter, pixel_size
from rip.source.documents.pdfium.objects import Item
from rip.source.documents.pdfium.request import Hints

_WHOLE_WIDTH = sys.maxsize
_LARGE_SIDE = 1000  # An image with a shorter side costs less to decode than more pieces would.
_MOST_KEPT_PIXELS = 14_000_000  # PDFium keeps no decoded image of 60 MB or more.
_MARGIN = 8
_FEW_OBJECTS, _FEW_SEGMENTS = 100, 16


class Tiling(NamedTuple):
    width: int = _WHOLE_WIDTH
    """The width of a piece, with its margins."""
    margin: int = 0
    """Dots that are drawn around a piece and dropped. At a bitmap's edge PDFium smooths an image
    without the pixels beyond, which would show as a seam, and a thin mark cannot be judged."""
    small_bands: bool = False
    """More bands would take no longer, and need less memory."""

    def columns(self, left: int, right: int) -> list[tuple[int, int]]:
        step = self.width - 2 * self.margin
        return [(start, min(start + step, right)) for start in range(left, right, step)]


def tiling(objects: list[Item], hints: Hints, *, thin_marks: bool) -> Tiling:
    images = [item.handle for item in objects if item.kind == pdfium.FPDF_PAGEOBJ_IMAGE]
    # For a small bitmap, JPEG 2000 is decoded at a lower resolution. A pattern may hold some.
    if hints.patterns or any(last_filter(image) == b"JPXDecode" for image in images):
        return Tiling(margin=_MARGIN)
    sizes = [pixel_size(image) for image in images]
    kept = [(w, h) for w, h in sizes if min(w, h) >= _LARGE_SIDE and w * h <= _MOST_KEPT_PIXELS]
    few = len(objects) <= _FEW_OBJECTS and all(map(_is_quickly_drawn, objects))
    return Tiling(
        width=min((width for width, _ in kept), default=_WHOLE_WIDTH),
        margin=_MARGIN if images or thin_marks else 0,
        small_bands=few and len(kept) == len(sizes),
    )


def _is_quickly_drawn(item: Item) -> bool:
    if item.kind == pdfium.FPDF_PAGEOBJ_PATH:
        return bool(pdfium.FPDFPath_CountSegments(item.handle) <= _FEW_SEGMENTS)
    return item.kind in (pdfium.FPDF_PAGEOBJ_TEXT, pdfium.FPDF_PAGEOBJ_IMAGE)
