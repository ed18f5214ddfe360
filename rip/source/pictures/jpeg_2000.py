"""JPEG 2000, as a JP2 file or a bare code stream (ITU-T T.800, annexes A and I)."""

import struct
from typing import Any

import imagecodecs
import numpy as np

from rip.source.origin import Origin
from rip.source.page import (
    CHANNELS,
    ICC_MODELS,
    Alpha,
    ImagePage,
    Model,
    Pair,
    real_dpi,
    unsupported,
)
from rip.source.pictures.boxes import first_boxes
from rip.source.pictures.depth import code_reader
from rip.source.view import Reader

_STREAM_START = b"\xff\x4f\xff\x51"
_ENUMERATED = 1
_MODELS: dict[int, Model] = {12: "cmyk", 16: "rgb", 17: "grey", 18: "rgb"}
_SYCC = 18
_PREMULTIPLIED = 2
_METRES_PER_INCH = 0.0254


def read_pages(origin: Origin) -> list[ImagePage]:
    stream, header = _parts(origin)
    right, bottom, left, top, *_, count, depth = struct.unpack_from(">8IHB", stream, 8)
    signed = depth >> 7
    colour = bytes(header.get(b"colr", b""))
    space = int.from_bytes(colour[3:7]) if colour and colour[0] == _ENUMERATED else None
    icc = colour[3:] if colour and space is None else None
    if b"pclr" in header:
        count, depth = header[b"pclr"][2:4]
    bits = (depth & 0x7F) + 1
    model = ICC_MODELS.get(icc[16:20]) if icc else _MODELS.get(space) if space else None
    if space and not model:
        raise unsupported(origin.name, f"a JPEG 2000 in colour space {space}", "RGB or grey")
    model = model or ("grey" if count < 3 else "rgb")
    if count < CHANNELS[model]:
        raise ValueError("it has too few channels")
    order, alpha = _channels(header.get(b"cdef"), count, CHANNELS[model])
    # Given the whole file, the decoder applies its boxes. That includes clipping to sRGB.
    whole = b"pclr" in header or space == _SYCC

    def decode() -> Reader:
        data = origin.read() if whole else _parts(origin)[0]
        samples: Any = np.atleast_3d(imagecodecs.jpeg2k_decode(data, planar=False))
        if samples.shape[:2] != (page.height, page.width):
            raise ValueError("its pixels are not of the size that it states")
        if signed:
            samples = samples.astype(np.int32) + 2 ** (bits - 1)
        if not whole and order != list(range(count)):
            samples = samples[..., order]
        return code_reader(samples, origin.name, 2**bits - 1)

    page = ImagePage(
        name=origin.name,
        width=right - left,
        height=bottom - top,
        model=model,
        decode=decode,
        pixel_bytes=count * (4 + (bits + 7) // 8),  # OpenJPEG works in 32 bits.
        alpha=alpha,
        dpi=_dpi(header.get(b"res ")),
        icc=None if whole else icc,
        one_bit=bits == 1 and count == 1,
    )
    return [page]


def _parts(origin: Origin) -> tuple[memoryview, dict[bytes, memoryview]]:
    """The code stream, and the boxes of the header."""
    data = memoryview(origin.read())
    if data[:4] == _STREAM_START:
        return data, {}
    parts = first_boxes(data)
    if b"jp2c" not in parts or b"jp2h" not in parts:
        raise EOFError("it ends before its pixels")
    return parts[b"jp2c"], first_boxes(parts[b"jp2h"])


def _channels(
    definitions: memoryview | None, count: int, colours: int
) -> tuple[list[int], Alpha | None]:
    """Which stored channels hold the colours and then any alpha, and the kind of alpha."""
    if definitions is None:
        return list(range(min(count, colours + 1))), "straight" if count > colours else None
    listed = list(struct.iter_unpack(">HHH", definitions[2:]))
    order = [c for _, c in sorted((place, c) for c, kind, place in listed if kind == 0)][:colours]
    for channel, kind, _ in listed:
        if kind in (1, _PREMULTIPLIED):
            return [*order, channel], "premultiplied" if kind == _PREMULTIPLIED else "straight"
    return order, None


def _dpi(resolutions: memoryview | None) -> Pair | None:
    """The resolution for display, or failing that the one at which it was captured."""
    found = first_boxes(resolutions) if resolutions else {}
    if not (box := found.get(b"resd") or found.get(b"resc")):
        return None
    down, per_down, across, per_across, down_power, across_power = struct.unpack(">4H2b", box)
    if not (per_down and per_across):
        return None
    pair = across / per_across * 10**across_power, down / per_down * 10**down_power
    return real_dpi(*pair, _METRES_PER_INCH)
