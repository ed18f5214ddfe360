"""TIFF 6.0, with one directory for each page.

One ink of one drop size is Group 4 (section 11), white-is-zero. Anything else is a composite of
8 bits an ink, deflated, with drop sizes in equal steps to 255: grey, or separated (section 16).
With the screen `none` it holds the amounts themselves, or the RGB of a printer that takes that.
"""

import struct
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from fractions import Fraction
from typing import BinaryIO, TypeAlias

from rip.base.arrays import Dots, band_rows
from rip.job import Job
from rip.output.coders import group4, interleaved
from rip.output.delivery import Delivery
from rip.output.device_checks import ink_order, is_rgb_picture, solid_values
from rip.output.overlap import coded
from rip.output.rows import Bytes, reordered, strips
from rip.raster.sheet import Bitmap
from rip.version import VERSION

_GROUP4, _DEFLATE = 4, 8
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _SEPARATED = 0, 1, 2, 5
_CMYK, _NOT_CMYK = 1, 2
_INCH = 2

Tags: TypeAlias = "dict[Tag, int | Sequence[int] | Fraction | str]"

CLASSIC_LIMIT = 1 << 32
_ASCII, _SHORT, _LONG, _RATIONAL, _LONG8 = 2, 3, 4, 5, 16


class Tag(IntEnum):
    IMAGE_WIDTH = 256
    IMAGE_LENGTH = 257
    BITS_PER_SAMPLE = 258
    COMPRESSION = 259
    PHOTOMETRIC = 262
    DOCUMENT_NAME = 269
    STRIP_OFFSETS = 273
    SAMPLES_PER_PIXEL = 277
    ROWS_PER_STRIP = 278
    STRIP_BYTE_COUNTS = 279
    X_RESOLUTION = 282
    Y_RESOLUTION = 283
    PLANAR_CONFIGURATION = 284
    PAGE_NAME = 285
    RESOLUTION_UNIT = 296
    SOFTWARE = 305
    INK_SET = 332
    INK_NAMES = 333
    NUMBER_OF_INKS = 334


_LONG_TAGS = {Tag.IMAGE_WIDTH, Tag.IMAGE_LENGTH, Tag.ROWS_PER_STRIP, Tag.STRIP_BYTE_COUNTS}

BILEVEL: Tags = {Tag.BITS_PER_SAMPLE: 1, Tag.COMPRESSION: _GROUP4, Tag.PHOTOMETRIC: _WHITE_IS_ZERO}
GREY: Tags = {Tag.BITS_PER_SAMPLE: 8, Tag.COMPRESSION: _DEFLATE, Tag.PHOTOMETRIC: _BLACK_IS_ZERO}


class TiffFile:
    """Strips are written as they come, and directories at the end. Past 4 GB it is BigTIFF."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._pages: list[Tags] = []
        self._offsets: list[int] = []
        self._sizes: list[int] = []
        self._end = file.write(bytes(16))

    def add_strip(self, data: Bytes | bytes) -> None:
        self._offsets.append(self._end)
        self._sizes.append(len(data))
        self._end += self._file.write(data if isinstance(data, bytes) else data.data)

    def end_page(self, tags: Tags) -> None:
        strips = {Tag.STRIP_OFFSETS: self._offsets, Tag.STRIP_BYTE_COUNTS: self._sizes}
        self._pages.append({**tags, **strips})
        self._offsets, self._sizes = [], []

    def close(self) -> None:
        first = self._end + self._file.write(bytes(self._end % 2))
        largest = sum(len(_directory(tags, 0, big=True, last=True)) for tags in self._pages)
        big = first + largest >= CLASSIC_LIMIT
        place = first
        for tags in self._pages:
            place += self._file.write(_directory(tags, place, big, tags is self._pages[-1]))
        self._file.seek(0)
        self._file.write(b"II+\0\x08\0\0\0" if big else b"II*\0")
        self._file.write(first.to_bytes(8 if big else 4, "little"))


def _directory(tags: Tags, place: int, big: bool, last: bool) -> bytes:
    """A directory at `place`, then the values too long to be in it."""
    word, width = ("Q", 8) if big else ("I", 4)
    table = struct.pack("<Q" if big else "<H", len(tags))
    end = place + len(table) + len(tags) * (4 + 2 * width) + width
    values = b""
    for tag, value in sorted(tags.items()):
        if isinstance(value, str):
            data = value.encode(errors="replace") + b"\0"
            kind, count = _ASCII, len(data)
        elif isinstance(value, Fraction):
            kind, count, data = _RATIONAL, 1, struct.pack("<II", *value.as_integer_ratio())
        else:
            numbers = [value] if isinstance(value, int) else value
            code = word if tag == Tag.STRIP_OFFSETS else "I" if tag in _LONG_TAGS else "H"
            kind, count = {"H": _SHORT, "I": _LONG, "Q": _LONG8}[code], len(numbers)
            data = struct.pack(f"<{count}{code}", *numbers)
        if len(data) > width:
            outside, data = data, struct.pack(f"<{word}", end + len(values))
            values += outside + bytes(len(outside) % 2)
        table += struct.pack(f"<HH{word}{width}s", tag, kind, count, data)
    return table + struct.pack(f"<{word}", 0 if last else end + len(values)) + values


def check(job: Job, delivery: Delivery) -> None:
    """TIFF carries every job."""


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    bilevel = solid_values(job) == [1]
    tags, code = (BILEVEL, lambda strip: group4(strip[0])) if bilevel else _composite(job)
    tiff = TiffFile(file)
    for page in pages:
        height = band_rows(len(job.device.inks), page.width)
        for data in coded(strips(page.bands, height), code, job):
            tiff.add_strip(data)
        tiff.end_page(page_tags(page, height, job, delivery) | tags)
    tiff.close()


def page_tags(page: Bitmap, strip_rows: int, job: Job, delivery: Delivery) -> Tags:
    tags: Tags = {
        Tag.IMAGE_WIDTH: page.width,
        Tag.IMAGE_LENGTH: page.height,
        Tag.SAMPLES_PER_PIXEL: 1,
        Tag.PLANAR_CONFIGURATION: 1,
        Tag.ROWS_PER_STRIP: min(strip_rows, page.height),
        Tag.X_RESOLUTION: Fraction(job.dpi[0]),
        Tag.Y_RESOLUTION: Fraction(job.dpi[1]),
        Tag.RESOLUTION_UNIT: _INCH,
        Tag.SOFTWARE: f"halftone-rip {VERSION}",
    }
    if delivery.title:
        tags[Tag.DOCUMENT_NAME] = delivery.plain_title
    return tags


def _composite(job: Job) -> tuple[Tags, Callable[[Dots], Bytes | bytes]]:
    import imagecodecs

    device, inks = job.device, len(job.device.inks)
    process = ink_order(device, "CMYK")
    order = process or list(range(inks))
    solids = solid_values(job)
    sizes = [solids[ink] for ink in order]
    tags: Tags = {
        Tag.BITS_PER_SAMPLE: [8] * inks,
        Tag.COMPRESSION: _DEFLATE,
        Tag.PHOTOMETRIC: _WHITE_IS_ZERO,
    }
    of_light = is_rgb_picture(job) or (inks == 1 and not job.screen.kind.dots)
    if of_light:
        tags |= {Tag.PHOTOMETRIC: _RGB if inks > 1 else _BLACK_IS_ZERO, Tag.SAMPLES_PER_PIXEL: inks}
    elif inks > 1:
        tags |= {
            Tag.PHOTOMETRIC: _SEPARATED,
            Tag.SAMPLES_PER_PIXEL: inks,
            Tag.INK_SET: _CMYK if process else _NOT_CMYK,
            Tag.NUMBER_OF_INKS: inks,
        }
    if inks > 1 and not (process or of_light):
        tags[Tag.INK_NAMES] = "\0".join(name.replace("\0", " ") for name in device.ink_names)

    def code(strip: Dots) -> bytes:
        rows = interleaved(reordered(strip, order), sizes)
        return bytes(imagecodecs.zlibng_encode(~rows if of_light else rows, 1))

    return tags, code
