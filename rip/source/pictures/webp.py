"""WebP. Pillow reads its header only, as its decoder holds four copies of the pixels."""

import imagecodecs

from rip.source.origin import Origin
from rip.source.page import ImagePage
from rip.source.pictures import pillow
from rip.source.view import Reader, array_reader


def read_pages(origin: Origin) -> list[ImagePage]:
    def decode() -> Reader:
        with pillow.opened(origin, "WebP") as image:
            if getattr(image, "is_animated", False):  # A frame may cover part of the canvas.
                return pillow.reader(image, origin.name)
        del image
        return array_reader(imagecodecs.webp_decode(origin.read(), hasalpha=bool(page.alpha)))

    with pillow.opened(origin, "WebP") as header:
        page = pillow.describe(header, origin.name, decode)
    return [page]
