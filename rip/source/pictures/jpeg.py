"""JPEG. Of a file with several pictures (MPO), the first is the photograph."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from msgspec.structs import replace
from PIL.ImageFile import ImageFile

from rip.source.origin import Origin
from rip.source.page import ImagePage, refusing_damage, unsupported
from rip.source.pictures import head_start, pillow
from rip.source.pictures.decoding import Decoding
from rip.source.pictures.jpeg_markers import (
    END,
    Coding,
    feed,
    find_end,
    has_every_scan,
    read_coding,
)
from rip.source.view import Reader, View

_FILLERS = (b"", b"\x55" * 64, b"\xb6\xdb\x6d" * 21)
_MOST_ENDING_ZEROS = 64


def read_pages(origin: Origin) -> list[ImagePage]:
    with origin.open() as file:
        coding = read_coding(file)
    if coding.bits != 8:
        raise unsupported(origin.name, f"a JPEG of {coding.bits} bits", "TIFF or PNG")
    opened = partial(_opened, origin, coding)

    def decode() -> Reader:
        if page.model == "rgb":
            size = (page.width, page.height)
            decoding = head_start.take(origin.content) or Decoding(opened, size, in_order=True)
            return refusing_damage(origin.name)(decoding.read)
        with opened() as image:
            read = pillow.reader(image, origin.name)
        # Pillow takes all CMYK as inverted, but only files with Adobe's marker are.
        if image.mode == "CMYK" and "adobe" not in image.info:
            return lambda box: ~read(box)
        return read

    with pillow.opened(origin, "Jpeg") as header:
        page = replace(pillow.describe(header, origin.name, decode), lossy=True)
    return [page]


@contextmanager
def _opened(origin: Origin, coding: Coding) -> Iterator[ImageFile]:
    with pillow.opened(origin, "Jpeg") as image, origin.open() as file:
        end = find_end(file, coding.start)
        if end is None:
            _check_whole(origin, coding)
        feed(image, file, coding, end)
        yield image


def _check_whole(origin: Origin, coding: Coding) -> None:
    """Raises unless a file that has no end marker lacks nothing else.

    If the last scan is complete, nothing that is put after it changes a pixel.
    """
    data = origin.read()
    padded = data.endswith(bytes(_MOST_ENDING_ZEROS))  # As a download that was broken off is.
    if coding.arithmetic or padded or not (coding.one_scan or has_every_scan(data)):
        raise EOFError("its end is missing")
    checksums = set()
    for filler in _FILLERS:
        with pillow.opened(Origin(origin.name, data + filler + END), "Jpeg") as image:
            view = View(*image.size, pillow.reader(image, origin.name))
            checksums.add(tuple(zlib.crc32(band.tobytes()) for band in view.bands()))
    if len(checksums) > 1:
        raise EOFError("its pixels end early")
