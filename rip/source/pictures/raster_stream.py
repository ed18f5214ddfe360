"""Reading grey, RGB and CMYK pages, by the CUPS Raster Format specification (versions 1 to 3),
PWG 5102.4, and Apple raster as libcups reads it. No more than a band is ever held."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Pixels, band_rows
from rip.base.errors import RipError
from rip.base.limits import MAX_DPI, MAX_PAGE_WIDTH_DOTS, MAX_PAGES
from rip.raster.page_header import (
    APPLE_HEADER,
    APPLE_SPACES,
    APPLE_START,
    BANDED,
    CHUNKY,
    HEADER,
    ColourSpace,
    Header,
    new_header,
    pixel_fields,
)
from rip.raster.run_lengths import line_expander
from rip.raster.sheet import Space
from rip.source.page import CHANNELS
from rip.source.view import Samples

LARGEST_SHEET_MM = (1626.0, 10_000.0)
"""64 inches wide, which is the widest of the usual roll printers."""

_VERSIONS = {b"RaSt": 1, b"RaS2": 2, b"RaS3": 3}
_VERSION_1_HEADER = 420
_FROM_APPLE = {number: space for space, number in APPLE_SPACES.items()}
_MM_PER_POINT = 25.4 / 72
_SPACES: dict[int, Space] = {
    ColourSpace.W: "grey",
    ColourSpace.SGRAY: "grey",
    ColourSpace.K: "grey",
    ColourSpace.RGB: "rgb",
    ColourSpace.SRGB: "rgb",
    ColourSpace.CMYK: "cmyk",
}
_SLACK_POINTS = 3  # Writers round sizes and margins to whole points.
_REMEDY = "Check the filter before this one, and print again."


@dataclass(frozen=True)
class RasterPage:
    name: str
    header: Header
    size: tuple[int, int]
    dpi: tuple[int, int]
    space: Space
    sheet_mm: tuple[float, float]
    corner_mm: tuple[float, float]
    """How far the raster's top left corner is from the sheet's."""


class RasterReader:
    """`read(count)` gives up to that many bytes, and none at the end."""

    def __init__(self, read: Callable[[int], bytes], name: str, remedy: str = _REMEDY) -> None:
        self._read, self._remedy = read, remedy
        self._fetched = 0
        self.page_start = 0
        """Where in the stream the present page's header is."""
        self._name = self._place = name
        self._held = np.zeros(0, np.uint8)
        self._rows_left = self._repeats = 0
        sync = self._take(4).tobytes()
        self._apple = sync == APPLE_START[:4] and self._take(8)[:4].tobytes() == APPLE_START[4:]
        self._order: Literal["<", ">"] = ">" if self._apple or sync in _VERSIONS else "<"
        self._version = 2 if self._apple else _VERSIONS.get(sync) or _VERSIONS.get(sync[::-1])
        if self._version is None:
            raise RipError(f"{name}: is {'no CUPS raster' if sync else 'empty'}. {self._remedy}")

    def pages(self) -> Iterator[RasterPage]:
        """Each page in turn. Call `rows` and `finish_page` before asking for the next."""
        size = _VERSION_1_HEADER if self._version == 1 else HEADER.itemsize
        size = APPLE_HEADER.itemsize if self._apple else size
        number = 0
        while data := self._take(size).tobytes():
            number += 1
            self.page_start = self._fetched - len(self._held) - len(data)
            self._place = f"{self._name}, page {number}"
            if len(data) < size:
                raise self._fault("its header is cut off")
            if number > MAX_PAGES:
                raise RipError(f"{self._place}: is past the limit of {MAX_PAGES}. Split the job.")
            yield self._begin(self._apple_header(data) if self._apple else self._header(data))
        if not number:
            raise RipError(f"{self._name}: has no pages. {self._remedy}")

    def rows(self, count: int) -> Pixels:
        """The page's next rows. Grey is light, whichever way the raster holds it."""
        header, page = self._page.header, self._page
        samples: Samples = self._lines(count)
        if header["cupsBitsPerColor"] == 16:
            samples = samples.view(f"{self._order}u2").astype("u2")
        channels = CHANNELS[page.space]
        if header["cupsColorOrder"] == BANDED:
            return np.ascontiguousarray(
                samples.reshape(count, channels, page.size[0]).transpose(0, 2, 1)
            )
        pixels = samples.reshape(count, page.size[0], channels)
        return ~pixels if header["cupsColorSpace"] == ColourSpace.K else pixels

    def finish_page(self) -> None:
        while self._rows_left:
            self._lines(min(self._rows_left, band_rows(1, len(self._line))))
        if self._repeats:
            raise self._fault("a line is repeated past its last row")

    def _header(self, data: bytes) -> Header:
        whole = data.ljust(HEADER.itemsize, b"\0")
        return np.frombuffer(whole, HEADER.newbyteorder(self._order)).reshape(())

    def _apple_header(self, data: bytes) -> Header:
        """The CUPS header that says the same. Apple raster always covers the whole sheet."""
        own = np.frombuffer(data, APPLE_HEADER)[0]
        names = ("bits_per_pixel", "colour_space", "width", "height", "dpi")
        bits, number, width, height, dpi = (int(own[name]) for name in names)
        space = _FROM_APPLE.get(number)
        if space is None or space not in _SPACES or width > MAX_PAGE_WIDTH_DOTS:
            raise self._fault(f"it is {width}x{height} pixels in Apple's colour space {number}")
        channels = CHANNELS[_SPACES[space]]
        fields = pixel_fields((width, height), space, channels, bits // channels)
        return new_header(HWResolution=(dpi, dpi), **fields)

    def _begin(self, header: Header) -> RasterPage:
        size = (int(header["cupsWidth"]), int(header["cupsHeight"]))
        across, down = header["HWResolution"].tolist()
        space = self._checked_pixels(header, size)
        if not (1 <= across <= MAX_DPI and 1 <= down <= MAX_DPI):
            raise self._fault(f"its resolution is {across}x{down} dpi")
        extent = (size[0] * 72 / across, size[1] * 72 / down)
        sheet = _sheet_points(header, extent)
        sheet_mm = (sheet[0] * _MM_PER_POINT, sheet[1] * _MM_PER_POINT)
        if not all(0 < side <= most for side, most in zip(sheet_mm, LARGEST_SHEET_MM, strict=True)):
            limit = "{:g} x {:g} mm".format(*LARGEST_SHEET_MM)
            raise self._fault(
                "its sheet is {:.0f} x {:.0f} mm, and the limit is ".format(*sheet_mm) + limit
            )
        corner = _corner_points(header, sheet, extent)
        for start, length, side in zip(corner, extent, sheet, strict=True):
            if not (-side < start < side and length <= 1.1 * side + _SLACK_POINTS):
                raise self._fault(
                    f"{size[0]}x{size[1]} pixels at {across}x{down} dpi do not lie on its sheet"
                )
        corner_mm = (corner[0] * _MM_PER_POINT, corner[1] * _MM_PER_POINT)
        self._page = RasterPage(
            self._place, header, size, (across, down), space, sheet_mm, corner_mm
        )
        self._line = np.zeros(int(header["cupsBytesPerLine"]), np.uint8)
        self._rows_left = size[1]
        if not self._fill(1):
            raise self._fault("it is cut off after its header")
        return self._page

    def _checked_pixels(self, header: Header, size: tuple[int, int]) -> Space:
        names = ("cupsColorSpace", "cupsBitsPerColor", "cupsColorOrder")
        number, bits, order = (int(header[name]) for name in names)
        space = _SPACES.get(number)
        if space is None or bits not in (8, 16) or (order > BANDED and space != "grey"):
            raise RipError(
                f"{self._place}: is {bits}-bit raster in colour space {number} and order {order}. "
                "Send 8-bit grey, RGB or CMYK."
            )
        if not (0 < size[0] <= MAX_PAGE_WIDTH_DOTS and size[1]):
            raise self._fault(f"it is {size[0]}x{size[1]} pixels")
        layout = BANDED if order == BANDED else CHUNKY
        expected = pixel_fields(size, number, CHANNELS[space], bits, layout)
        for name in ("cupsBitsPerPixel", "cupsBytesPerLine", "cupsNumColors"):
            if header[name] != expected[name] and (header[name] or name != "cupsNumColors"):
                raise self._fault(
                    f"{name} is {header[name]}, and its other fields make it {expected[name]}"
                )
        return space

    def _lines(self, count: int) -> NDArray[np.uint8]:
        size = len(self._line)
        if self._version != 2:
            data = self._take(count * size)
            if len(data) < count * size:
                raise self._cut_off(len(data) // size)
            self._rows_left -= count
            return data.reshape(count, size)
        lines = np.empty((count, size), np.uint8)
        header, expand = self._page.header, line_expander()
        unit = int(header["cupsBitsPerPixel"]) // 8
        white = 0 if header["cupsColorSpace"] in (ColourSpace.K, ColourSpace.CMYK) else 255
        for done, line in enumerate(lines):
            if not self._repeats:
                complete = self._fill(2 * size + 1)
                end = expand(self._held, 1, unit, white, self._line)
                if end < 0 and complete:
                    raise self._fault("a run passes the end of its row")
                if end < 0:
                    raise self._cut_off(done)
                self._repeats, self._held = int(self._held[0]) + 1, self._held[end:]
            line[:] = self._line
            self._repeats -= 1
        self._rows_left -= count
        return lines

    def _fill(self, count: int) -> bool:
        """Hold at least `count` bytes, if there are as many."""
        parts, held = [self._held], len(self._held)
        while held < count and (data := self._read(1 << 20)):
            parts.append(np.frombuffer(data, np.uint8))
            held += len(data)
            self._fetched += len(data)
        if len(parts) > 1:
            self._held = np.concatenate(parts)
        return held >= count

    def _take(self, count: int) -> NDArray[np.uint8]:
        self._fill(count)
        taken, self._held = self._held[:count], self._held[count:]
        return taken

    def _cut_off(self, more_rows: int) -> RipError:
        height = self._page.size[1]
        return self._fault(
            f"it is cut off after {height - self._rows_left + more_rows} of {height} rows"
        )

    def _fault(self, cause: str) -> RipError:
        return RipError(f"{self._place}: {cause}. {self._remedy}")


def _sheet_points(header: Header, extent: tuple[float, float]) -> tuple[float, float]:
    for name in ("cupsPageSize", "PageSize"):
        width, height = header[name].tolist()
        if width or height:
            return width, height
    return extent


def _corner_points(
    header: Header, sheet: tuple[float, float], extent: tuple[float, float]
) -> tuple[float, float]:
    """Where the raster's top left corner lies: by the bounding box, or else by the margins.

    The header counts both of those up from the bottom left.
    """
    if all(math.isclose(a, b, abs_tol=1) for a, b in zip(sheet, extent, strict=True)):
        return 0.0, 0.0
    for name in ("cupsImagingBBox", "ImagingBoundingBox"):
        left, _, right, top = header[name].tolist()
        if right or top:
            return left, sheet[1] - top
    left, bottom = header["Margins"].tolist()
    return (left, sheet[1] - bottom - extent[1]) if left or bottom else (0.0, 0.0)
