"""AVIF. libavif gives the samples at their depth, and the header is read here (ISO 23008-12)."""

import struct
from typing import TypeAlias

import imagecodecs
import numpy as np
from PIL import AvifImagePlugin

from rip.raster.sheet import Box
from rip.source.cicp import with_cicp
from rip.source.origin import Origin
from rip.source.page import ImagePage
from rip.source.pictures import pillow
from rip.source.pictures.boxes import boxes, first_boxes
from rip.source.pictures.depth import code_reader
from rip.source.view import CLOCKWISE, MIRROR, UPRIGHT, Reader, Turn

Properties: TypeAlias = list[tuple[bytes, memoryview]]

_VERSION_BYTES = 4  # A "full box" begins with a version and flags.
_ALPHA = b"auxiliary:alpha"


def read_pages(origin: Origin) -> list[ImagePage]:
    """The primary picture, which is the ordinary rendition where there is a gain map."""
    data = memoryview(origin.read())
    meta = first_boxes(next(box for kind, box in boxes(data) if kind == b"meta")[_VERSION_BYTES:])
    items = _properties(meta[b"iprp"])
    own = items[int.from_bytes(meta[b"pitm"][_VERSION_BYTES:])]
    found = dict(own)
    every = [(kind, bytes(value)) for item in items.values() for kind, value in item]
    stored = struct.unpack_from(">II", found[b"ispe"], _VERSION_BYTES)
    left, top, right, bottom = _clean_aperture(found.get(b"clap"), stored)
    # A picture that is a grid of others has no coding of its own.
    coding = found.get(b"av1C") or next(value for kind, value in every if kind == b"av1C")
    bits = 8 if not coding[2] & 0x40 else 12 if coding[2] & 0x20 else 10
    grey = bool(coding[2] & 0x10)
    alpha = any(kind == b"auxC" and _ALPHA in value for kind, value in every)
    colours = {bytes(value[:4]): bytes(value[4:]) for kind, value in own if kind == b"colr"}

    def decode() -> Reader:
        samples = np.atleast_3d(imagecodecs.avif_decode(origin.read(), index=0))
        if samples.shape[1::-1] != stored:
            raise ValueError("its pixels are not of the size that it states")
        if grey and samples.shape[2] > 2:
            samples = samples[..., ::3]
        if alpha and samples.shape[2] % 2:  # The alpha is another picture's, so this is opaque.
            samples = np.dstack([samples, np.full(samples.shape[:2], 2**bits - 1, samples.dtype)])
        return code_reader(samples[top:bottom, left:right], origin.name, 2**bits - 1)

    dpi, declared = pillow.exif_details(_exif(origin))
    page = ImagePage(
        name=origin.name,
        width=right - left,
        height=bottom - top,
        model="grey" if grey else "rgb",
        decode=decode,
        pixel_bytes=((1 if grey else 3) + alpha) * (1 if bits == 8 else 2),
        alpha="straight" if alpha else None,
        orientation=_orientation(own),
        dpi=dpi,
        icc=colours.get(b"prof") or colours.get(b"rICC") or declared,
    )
    if b"nclx" in colours:
        return [with_cicp(page, origin, *struct.unpack_from(">HH", colours[b"nclx"]))]
    return [page]


def _properties(holder: memoryview) -> dict[int, Properties]:
    """The properties of each item, by its number, in the order in which they apply."""
    parts = first_boxes(holder)
    listed, links = list(boxes(parts[b"ipco"])), parts[b"ipma"]
    item_bytes, index_bytes = (4 if links[0] else 2), (2 if links[3] & 1 else 1)
    items, at = {}, _VERSION_BYTES + 4
    while at < len(links):
        item, count = int.from_bytes(links[at : at + item_bytes]), links[at + item_bytes]
        start = at + item_bytes + 1
        at = start + count * index_bytes
        numbers = (
            int.from_bytes(links[n : n + index_bytes]) for n in range(start, at, index_bytes)
        )
        # The top bit of each number is a flag, and the rest counts the listed properties from 1.
        indices = (number % (1 << (8 * index_bytes - 1)) for number in numbers)
        items[item] = [listed[index - 1] for index in indices if index]
    return items


def _clean_aperture(aperture: memoryview | None, size: tuple[int, ...]) -> Box:
    """The part that is shown. The file gives its size, and how far it is off the centre."""
    if aperture is None:
        return 0, 0, size[0], size[1]
    numbers = struct.unpack(">IIIIiIiI", aperture)
    width, height, right, down = (a / b for a, b in zip(numbers[::2], numbers[1::2], strict=True))
    left, top = int((size[0] - width) / 2 + right), int((size[1] - height) / 2 + down)
    return (
        max(left, 0),
        max(top, 0),
        min(left + int(width), size[0]),
        min(top + int(height), size[1]),
    )


def _orientation(properties: Properties) -> Turn:
    turn = UPRIGHT
    for kind, value in properties:
        if kind == b"irot":
            turn = turn.then(CLOCKWISE[-90 * (value[0] & 3) % 360])
        elif kind == b"imir":
            turn = turn.then(MIRROR if value[0] & 1 else Turn(flip_y=True))
    return turn


def _exif(origin: Origin) -> bytes | None:
    """The EXIF data, if Pillow was built with AVIF. It gives the resolution and any Adobe RGB."""
    if not AvifImagePlugin.SUPPORTED:
        return None
    with pillow.opened(origin, "Avif") as image:
        exif: bytes | None = image.info.get("exif")
    return exif
