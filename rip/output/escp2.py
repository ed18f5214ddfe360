"""ESC/P2 raster graphics, by Epson's ESC/P Reference Manual (1997): `ESC .`, run-length coded.

At 180 and 360 dpi the head prints stripes of 24 rows. At 720 it is given single rows, which the
printer weaves itself. The language has no command for copies or for both sides.
"""

import struct
from collections.abc import Iterable, Iterator
from functools import partial
from typing import BinaryIO

from rip.base.arrays import Dots, band_rows
from rip.job import MM_PER_INCH, Job
from rip.output.coders import packbits
from rip.output.delivery import Delivery
from rip.output.device_checks import process_planes, require_resolution
from rip.output.media import require_size, sheet_mm
from rip.output.overlap import coded
from rip.output.rows import cropped, packed, strips
from rip.raster.sheet import Bitmap, Box

_RESOLUTIONS = [(180, 180), (360, 180), (360, 360), (720, 720)]
_INK_SETS = ("K", "CMY", "CMYK")
_COLOURS = {"K": 0, "M": 1, "C": 2, "Y": 4}
_STRIPES = (24, 8, 1)
_UNITS_PER_INCH = 3600
_LARGEST_VALUE = 32767
_HEAD_HOME_MM = 3.0  # From the sheet's left edge to the first dot of a row.
# A printer that was left in IEEE 1284.4 packet mode, as on USB, ignores all else until this.
_LEAVE_PACKET_MODE = b"\0\0\0\x1b\x01@EJL 1284.4\n@EJL     \n"
_DEFAULT_DOT_SIZE = 0


def check(job: Job, delivery: Delivery) -> None:
    process_planes(job.device, "ESC/P2", _INK_SETS)
    require_resolution(job.dpi, "ESC/P2", _RESOLUTIONS)
    if job.layout.page_mm:
        _check_size(job.layout.page_mm, job)


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    letters, order = process_planes(job.device, "ESC/P2", _INK_SETS)
    woven = job.dpi[1] == 720
    start = _LEAVE_PACKET_MODE + b"\x1b@" + _command(b"G", "B", 1)
    start += _command(b"U", "B", _UNITS_PER_INCH // job.dpi[1]) + _command(b"i", "B", 1) * woven
    start += _command(b"e", "BB", 0, _DEFAULT_DOT_SIZE)
    code = partial(_stripes, list(zip(letters, order, strict=True)), job.dpi, _STRIPES[woven * 2 :])
    for page in pages:
        _check_size(sheet_mm(page, job), job)
        window = _window(page, job)
        file.write(start)
        start = b""
        if job.layout.page_mm:
            file.write(
                _command(b"C", "H", page.height) + _command(b"c", "HH", window[1], page.height)
            )
            file.write(_command(b"V", "H", 0))
        height = 3 * band_rows(3 * len(order), page.width)  # Whole stripes.
        for data in coded(strips(cropped(page.bands, window), height), code, job):
            file.write(data)
        file.write(b"\f")
    file.write(b"\x1b@")


def _check_size(size_mm: tuple[float, float], job: Job) -> None:
    require_size(size_mm, "ESC/P2", _LARGEST_VALUE / job.dpi[0] * MM_PER_INCH)


def _command(letter: bytes, layout: str, *values: int) -> bytes:
    data = struct.pack(f"<{layout}", *values)
    return b"\x1b(" + letter + len(data).to_bytes(2, "little") + data


def _window(page: Bitmap, job: Job) -> Box:
    """The part of the sheet that the head reaches, widened to hold all of the picture."""
    if job.layout.page_mm is None:
        return 0, 0, page.width, page.height
    side = round(_HEAD_HOME_MM * job.dpi[0] / MM_PER_INCH)
    top, bottom = (round(mm * job.dpi[1] / MM_PER_INCH) for mm in job.layout.margins_mm[1::2])
    left, above, right, below = page.box
    return (
        min(side, left),
        min(top, above),
        max(page.width - side, right),
        max(page.height - bottom, below),
    )


def _stripes(
    inks: list[tuple[str, int]], dpi: tuple[int, int], heights: tuple[int, ...], strip: Dots
) -> bytes:
    across, down = (_UNITS_PER_INCH // value for value in dpi)
    rows = [packbits(packed(strip[ink])) for _, ink in inks]
    parts: list[bytes] = []
    for top, height in _spans(strip.shape[1], heights):
        raster = b"\x1b." + struct.pack("<BBBBH", 1, down, across, height, strip.shape[2])
        for (letter, _), plane in zip(inks, rows, strict=True):
            colour = b"\x1br%c" % _COLOURS[letter] if len(inks) > 1 else b""
            parts += (colour, raster, *plane[top : top + height], b"\r")
        parts.append(_command(b"v", "H", height))
    return b"".join(parts)


def _spans(rows: int, heights: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    """The tallest stripes that fit, so that nothing is added below the page."""
    top = 0
    for height in heights:
        while rows - top >= height:
            yield top, height
            top += height
