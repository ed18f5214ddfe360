"""An SVG's embedded picture in sRGB, as resvg pays no heed to a profile."""

import imagecodecs
import numpy as np
from msgspec.structs import replace

from rip.source.colour import decode
from rip.source.page import CHANNELS, ImagePage
from rip.source.view import View


def as_srgb_png(page: ImagePage) -> bytes:
    """Of an RGB picture. It keeps its alpha, and the way up that it is stored."""
    stored = View(page.width, page.height, page.decode())
    opaque = replace(page, alpha=None, decode=lambda: stored.read)
    planes = [decode(opaque, "colour", own_black=True).view.rows(0, page.height)[..., :3]]
    if page.alpha:
        planes.append(stored.channel(CHANNELS[page.model]).rows(0, page.height))
    coarse = [(plane >> 8 * (plane.itemsize - 1)).astype(np.uint8) for plane in planes]
    return bytes(imagecodecs.png_encode(np.concatenate(coarse, axis=2), level=1))
