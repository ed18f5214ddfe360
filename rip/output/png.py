"""PNG, by the W3C's specification: one page, with ink dark on white.

One ink is grey, of 1 bit for one drop size. Several inks are shown overprinted: through a
palette whose index holds the drop sizes, first ink highest, or as RGB past 256 combinations.
With the screen `none`, it is 8-bit grey or RGB.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Dots
from rip.job import MM_PER_INCH, Job
from rip.output.coders import interleaved
from rip.output.delivery import Delivery
from rip.output.device_checks import drop_sizes, is_rgb_picture, overprint_colours, tint_colours
from rip.output.overlap import deflated
from rip.output.rows import Bytes, packed
from rip.raster.sheet import Bitmap

GREY, RGB, PALETTE = 0, 2, 3


class Layout(NamedTuple):
    bits: int
    colour_type: int
    palette: bytes = b""


def check(job: Job, delivery: Delivery) -> None:
    """PNG shows every job."""


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    (page,) = pages
    layout, rows_of = _encoding(job)
    parts = deflated(page, lambda band: unfiltered(rows_of(band)), job)
    write_image(file, page, job.dpi, layout, delivery.plain_title, parts)


def unfiltered(rows: Bytes) -> Bytes:
    """Each row begins with its filter's number, and 0 is none."""
    return np.pad(rows, ((0, 0), (1, 0)))


def write_image(
    file: BinaryIO,
    page: Bitmap,
    dpi: tuple[int, int],
    layout: Layout,
    title: str,
    parts: Iterable[bytes],
) -> None:
    """`parts` make up the zlib stream of the page's rows."""
    per_metre = [round(each * 1000 / MM_PER_INCH) for each in dpi]
    file.write(b"\x89PNG\r\n\x1a\n")
    header = struct.pack(">IIBB3x", page.width, page.height, layout.bits, layout.colour_type)
    _chunk(file, b"IHDR", header)
    _chunk(file, b"pHYs", struct.pack(">IIB", *per_metre, 1))
    if layout.palette:
        _chunk(file, b"PLTE", layout.palette)
    if title:
        _chunk(file, b"iTXt", b"Title\0\0\0\0\0" + title.replace("\0", " ").encode())
    for data in parts:
        _chunk(file, b"IDAT", data)
    _chunk(file, b"IEND", b"")


def _encoding(job: Job) -> tuple[Layout, Callable[[Dots], Bytes]]:
    sizes = drop_sizes(job.device)
    if not job.screen.kind.dots:
        if len(sizes) == 1 or is_rgb_picture(job):
            return Layout(8, GREY if len(sizes) == 1 else RGB), lambda band: ~interleaved(band)
        return Layout(8, RGB), partial(tint_colours, job)
    if sizes in ([1], [3]):
        depth = sizes[0].bit_length()
        return Layout(depth, GREY), lambda band: ~packed(band[0], depth)
    colours = overprint_colours(job, sizes)
    if (combinations := math.prod(most + 1 for most in sizes)) <= 256:
        bits = next(bits for bits in (2, 4, 8) if combinations <= 1 << bits)
        layout = Layout(bits, PALETTE, colours.tobytes())
        return layout, lambda band: packed(_index(band, sizes, np.uint8), bits)
    return (
        Layout(8, RGB),
        lambda band: colours.take(_index(band, sizes, np.uint16), 0).reshape(band.shape[1], -1),
    )


def _index(band: Dots, sizes: list[int], kind: type[np.unsignedinteger]) -> NDArray[Any]:
    index: NDArray[Any] = band[0].astype(kind)
    for plane, most in zip(band[1:], sizes[1:], strict=True):
        index *= kind(most + 1)
        index += plane
    return index


def _chunk(file: BinaryIO, kind: bytes, data: bytes) -> None:
    file.write(len(data).to_bytes(4) + kind)
    file.write(data)
    file.write(zlib.crc32(data, zlib.crc32(kind)).to_bytes(4))
