"""PDF 1.6, by ISO 32000-1: each page is one image at the device's resolution, 1 bit an ink.

Drop sizes take 2 bits, and the screen `none` 8. One ink is DeviceGray, the process inks DeviceCMYK,
and others DeviceN.
"""

import math
import re
from collections.abc import Iterable
from typing import BinaryIO

from rip.base.arrays import Dots
from rip.job import Job
from rip.output.coders import interleaved
from rip.output.delivery import Delivery
from rip.output.device_checks import (
    ink_order,
    is_rgb_picture,
    overprint_colours,
    process_letter,
    solid_values,
)
from rip.output.overlap import deflated
from rip.output.rows import Bytes, packed, reordered
from rip.profile.ink import Ink
from rip.raster.sheet import Bitmap
from rip.version import VERSION

_CATALOGUE, _PAGES, _INFO, _FIRST_FREE = 1, 2, 3, 4
_LONGEST_SIDE = 14400  # In units, of 1/72 inch unless UserUnit is larger.
_DUPLEX = {"long-edge": "/Duplex/DuplexFlipLongEdge", "short-edge": "/Duplex/DuplexFlipShortEdge"}
_COLORANTS = {"C": "Cyan", "M": "Magenta", "Y": "Yellow", "K": "Black"}


class _Objects:
    """Numbered objects, written in any order and listed at the end."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._offsets: dict[int, int] = {}
        self._next = _FIRST_FREE
        self._end = 0
        self._put(b"%PDF-1.6\n%\xe2\xe3\xcf\xd3\n")

    def add(self, body: str, number: int | None = None) -> int:
        number = self._begin(number)
        self._put(f"{body}\nendobj\n".encode())
        return number

    def add_stream(self, entries: str, parts: Iterable[bytes]) -> int:
        number = self._begin(None)
        self._put(f"<<{entries}/Length {number + 1} 0 R>>\nstream\n".encode())
        start = self._end
        for data in parts:
            self._put(data)
        length = self._end - start
        self._put(b"\nendstream\nendobj\n")
        self.add(str(length))
        return number

    def close(self) -> None:
        rows = "".join(f"{offset:010} 00000 n \n" for _, offset in sorted(self._offsets.items()))
        self._put(
            f"xref\n0 {self._next}\n0000000000 65535 f \n{rows}"
            f"trailer\n<</Size {self._next}/Root {_CATALOGUE} 0 R/Info {_INFO} 0 R>>\n"
            f"startxref\n{self._end}\n%%EOF\n".encode()
        )

    def _begin(self, number: int | None) -> int:
        if number is None:
            number, self._next = self._next, self._next + 1
        self._offsets[number] = self._end
        self._put(b"%d 0 obj\n" % number)
        return number

    def _put(self, data: bytes) -> None:
        self._file.write(data)
        self._end += len(data)


class PdfFile:
    """A document whose pages are each one deflated image."""

    def __init__(self, file: BinaryIO, dpi: tuple[int, int]) -> None:
        self.objects = _Objects(file)
        self._dpi = dpi
        self._kids: list[str] = []

    def add_page(self, page: Bitmap, samples: str, parts: Iterable[bytes]) -> None:
        """`samples` has the image's depth and colour space, and `parts` its zlib stream."""
        image = self.objects.add_stream(
            f"/Type/XObject/Subtype/Image/Width {page.width}/Height {page.height}{samples}"
            "/Filter/FlateDecode",
            parts,
        )
        points = (page.width * 72 / self._dpi[0], page.height * 72 / self._dpi[1])
        unit = math.ceil(max(points) / _LONGEST_SIDE)
        width, height = (f"{side / unit:.6f}" for side in points)
        drawing = f"q {width} 0 0 {height} 0 0 cm /Dots Do Q"
        content = self.objects.add_stream("", [drawing.encode()])
        number = self.objects.add(
            f"<</Type/Page/Parent {_PAGES} 0 R/MediaBox[0 0 {width} {height}]"
            f"{f'/UserUnit {unit}' * (unit > 1)}"
            f"/Resources<</XObject<</Dots {image} 0 R>>>>/Contents {content} 0 R>>"
        )
        self._kids.append(f"{number} 0 R")

    def close(self, title: str, duplex: str = "none") -> None:
        add, kids = self.objects.add, self._kids
        add(f"<</Type/Pages/Count {len(kids)}/Kids[{' '.join(kids)}]>>", _PAGES)
        preferences = f"<</PrintScaling/None{_DUPLEX.get(duplex, '')}>>"
        add(f"<</Type/Catalog/Pages {_PAGES} 0 R/ViewerPreferences{preferences}>>", _CATALOGUE)
        entry = f"/Title<feff{title.encode('utf-16-be').hex()}>" if title else ""
        add(f"<</Producer(halftone-rip {VERSION}){entry}>>", _INFO)
        self.objects.close()


def check(job: Job, delivery: Delivery) -> None:
    """PDF carries every job."""


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    document = PdfFile(file, job.dpi)
    order = ink_order(job.device, "CMYK") or list(range(len(job.device.inks)))
    sizes = solid_values(job)
    bits = max(sizes).bit_length()
    of_light = len(order) == 1 or is_rgb_picture(job)
    samples = f"/BitsPerComponent {bits}/ColorSpace {_colour_space(document.objects, job)}"
    tops = [((1 << bits) - 1) / sizes[ink] for ink in order]
    if set(tops) != {1}:
        ranges = (f"{1 - top:g} 1" if of_light else f"0 {top:g}" for top in tops)
        samples += f"/Decode[{' '.join(ranges)}]"

    def rows_of(band: Dots) -> Bytes:
        rows = packed(interleaved(reordered(band, order)), bits)
        return ~rows if of_light else rows

    for page in pages:
        document.add_page(page, samples, deflated(page, rows_of, job))
    document.close(delivery.plain_title, delivery.duplex)


def _colour_space(objects: _Objects, job: Job) -> str:
    device, inks = job.device, len(job.device.inks)
    if inks == 1:
        return "/DeviceGray"
    if is_rgb_picture(job):
        return "/DeviceRGB"
    if ink_order(device, "CMYK"):
        return "/DeviceCMYK"
    # For a viewer, a table of the corners of the ink cube, with the first ink changing fastest.
    corners = overprint_colours(job, [1] * inks).reshape(*[2] * inks, 3)
    tint = objects.add_stream(
        f"/FunctionType 0/Domain[{'0 1 ' * inks}]/Range[0 1 0 1 0 1]"
        f"/Size[{'2 ' * inks}]/BitsPerSample 8",
        [corners.transpose(*range(inks)[::-1], inks).tobytes()],
    )
    return f"[/DeviceN[{''.join(map(_colorant, device.inks))}]/DeviceRGB {tint} 0 R]"


def _colorant(ink: Ink) -> str:
    name = _COLORANTS.get(process_letter(ink) or "", ink.name.replace("\0", " "))
    if name in ("All", "None"):  # PDF gives these two a meaning of its own.
        name += " ink"
    return "/" + re.sub(rb"\W", lambda byte: b"#%02X" % ord(byte[0]), name.encode()).decode()
