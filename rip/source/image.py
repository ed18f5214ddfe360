"""A whole image in memory, for scans and finished bitmaps."""

from dataclasses import dataclass

from rip.base.arrays import Pixels
from rip.base.errors import RipError
from rip.raster.sheet import Space
from rip.source.colour import CmykUse, decode
from rip.source.page import CHANNELS, ImagePage, Pair
from rip.source.pages import Source, read_pages


@dataclass(frozen=True)
class Raster:
    pixels: Pixels
    """Upright and flattened on white, in exactly the space's channels. May be read-only."""
    space: Space
    dpi: Pair | None
    """Across and down, if the file states it."""
    name: str


def read_image(source: Source, *, cmyk: CmykUse = "inks") -> Raster:
    """A source's first page, in sRGB. A 16-bit file keeps all its bits through its ICC profile.

    CMYK comes as ink amounts, or with `cmyk="colour"` as sRGB.
    """
    page = read_pages(source)[0]
    if not isinstance(page, ImagePage):
        raise RipError(
            f"{page.name}: is a document, and an image is needed. Save it as PNG or TIFF."
        )
    decoded = decode(page, cmyk)
    view = decoded.view.turned(page.orientation)
    pixels = view.mapped(lambda band: band[..., : CHANNELS[decoded.space]]).rows(0, view.height)
    dpi = page.dpi and (page.dpi[::-1] if page.orientation.transpose else page.dpi)
    return Raster(pixels, decoded.space, dpi, page.name)
