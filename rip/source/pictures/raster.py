"""PWG, CUPS and Apple raster as a source: pages that a print system has already drawn."""

from collections.abc import Iterator

import numpy as np

from rip.raster.sheet import Box
from rip.source.origin import Origin
from rip.source.page import CHANNELS, ImagePage, page_name
from rip.source.pictures.raster_stream import RasterPage, RasterReader
from rip.source.view import Samples, Turn, View, spans

_REMEDY = "Print it again from the program that made it."
_MOST_PASSES = 4
_CROSS_FEED, _FEED = 1, 2  # Among PWG's integers. -1 says that a back side was flipped.


def read_pages(origin: Origin) -> list[ImagePage]:
    """The format has no index of pages, so the whole file is read to find them."""
    found = []
    with origin.open() as file:
        reader = RasterReader(file.read, origin.name, _REMEDY)
        for page in reader.pages():
            found.append((page, reader.page_start))
            reader.finish_page()
        opening = origin.read(found[0][1])
    return [
        _page(origin, page, page_name(origin.name, index, len(found)), opening, start)
        for index, (page, start) in enumerate(found)
    ]


def _page(origin: Origin, page: RasterPage, name: str, opening: bytes, start: int) -> ImagePage:
    """`opening` is what comes before the file's first page, and this one begins at `start`."""
    header = page.header
    flips = header["cupsInteger"] if header["MediaClass"] == b"PwgRaster" else np.zeros(3)
    return ImagePage(
        name=name,
        width=page.size[0],
        height=page.size[1],
        model=page.space,
        decode=lambda: _Rows(origin, opening, start, *page.size).read,
        pixel_bytes=CHANNELS[page.space] * int(header["cupsBitsPerColor"]) // 8,
        orientation=Turn(flip_x=bool(flips[_CROSS_FEED] == -1), flip_y=bool(flips[_FEED] == -1)),
        dpi=page.dpi,
        document=True,
    )


class _Rows:
    """One page, decoded as it is read from the top down. Only if it is turned is it held whole."""

    def __init__(self, origin: Origin, opening: bytes, start: int, width: int, height: int) -> None:
        self._origin, self._opening, self._start = origin, opening, start
        self._width, self._height = width, height
        self._passes = self._position = 0
        self._whole: Samples | None = None
        self._restart()

    def read(self, box: Box) -> Samples:
        left, top, right, bottom = box
        if self._whole is None and top < self._position:
            self._restart()
            if self._passes > _MOST_PASSES:
                page = View(self._width, self._height, lambda b: self._reader.rows(b[3] - b[1]))
                self._whole = page.mapped(np.asarray).rows(0, self._height)  # A band at a time.
        if self._whole is not None:
            return self._whole[top:bottom, left:right]
        for start, stop in spans(self._position, top, self._width):
            self._reader.rows(stop - start)
        self._position = bottom
        return self._reader.rows(bottom - top)[:, left:right]

    def _restart(self) -> None:
        pieces = _pieces(self._origin, self._opening, self._start)
        self._reader = RasterReader(lambda _: next(pieces, b""), self._origin.name, _REMEDY)
        next(self._reader.pages())
        self._position = 0
        self._passes += 1


def _pieces(origin: Origin, opening: bytes, start: int) -> Iterator[bytes]:
    """The file as though it began with the page at `start`. It is not left open in between."""
    yield opening
    while True:
        with origin.open() as file:
            file.seek(start)
            piece = file.read(1 << 20)
        start += len(piece)
        yield piece
