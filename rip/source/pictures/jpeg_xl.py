"""JPEG XL. libjxl gives the samples, and the header is read here (ISO 18181-1, annex D)."""

import ctypes
import re
from ctypes.util import find_library
from functools import cache
from typing import NamedTuple, TypeAlias

import imagecodecs
import numpy as np
from msgspec.structs import replace

from rip.source.cicp import SRGB_CURVE, with_cicp, with_unread_colour
from rip.source.origin import Origin
from rip.source.page import CHANNELS, Alpha, ImagePage, unsupported
from rip.source.pictures import pillow
from rip.source.pictures.boxes import boxes
from rip.source.pictures.depth import code_reader
from rip.source.view import Reader, exif_turn

Choices: TypeAlias = tuple[tuple[int, int], ...]
"""How a header's number is coded. Two bits choose one of four pairs, and each pair gives how many
further bits to read and what to add to their value."""

_SIGNATURE = b"\xff\x0a"
_HEADER_BYTES = 1 << 14
_LIBRARY = re.compile(r"libjxl[-.].*(so|dylib)")
_SIDE: Choices = ((9, 1), (13, 1), (18, 1), (30, 1))
_ENUM: Choices = ((0, 0), (0, 1), (4, 2), (6, 18))
_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_ALPHA, _SPOT, _BLACK, _FILTER_ARRAY = 0, 2, 4, 5  # Kinds of extra channel.
_GREY, _D65 = 1, 1
_CICP_PRIMARIES = {1: 1, 9: 9, 11: 12}  # With a D65 white, JPEG XL's P3 is Display P3.


class _Header(NamedTuple):
    width: int
    height: int
    orientation: int = 1
    bits: int | None = 8
    """None for floats."""
    extras: tuple[tuple[int, bool], ...] = ()
    """Each extra channel's kind, and whether the colour is multiplied by it."""
    grey: bool = False
    cicp: tuple[int, int] | None = (1, SRGB_CURVE)
    """None if the colour is described in another way."""


def read_pages(origin: Origin) -> list[ImagePage]:
    """An animation prints as its first frame."""
    start, exif = _parts(origin)
    header = _read_header(_Bits(start[len(_SIGNATURE) :]))
    if any(kind == _BLACK for kind, _ in header.extras):
        raise unsupported(origin.name, "a JPEG XL in CMYK", "TIFF")
    alpha: Alpha | None = None
    if header.extras and header.extras[0][0] == _ALPHA:
        alpha = "premultiplied" if header.extras[0][1] else "straight"

    def decode() -> Reader:
        samples = imagecodecs.jpegxl_decode(origin.read(), index=0, keeporientation=True)
        if samples.ndim == 3 and samples.shape[:2] != (header.height, header.width):
            samples = np.moveaxis(samples, 0, -1)  # Several extra channels come as planes.
        samples = np.atleast_3d(samples)[..., : CHANNELS[page.model] + bool(alpha)]
        white = 2**header.bits - 1 if header.bits and samples.dtype.kind == "u" else 1
        return code_reader(samples, origin.name, white)

    sample_bytes = 4 if not header.bits or header.bits > 16 else (header.bits + 7) // 8
    page = ImagePage(
        name=origin.name,
        width=header.width,
        height=header.height,
        model="grey" if header.grey else "rgb",
        decode=decode,
        pixel_bytes=((1 if header.grey else 3) + len(header.extras)) * sample_bytes,
        alpha=alpha,
        orientation=exif_turn(header.orientation),
        dpi=pillow.exif_details(exif)[0],
    )
    if header.cicp:
        return [with_cicp(page, origin, *header.cicp)]
    icc = _decoded_profile(origin.read())
    return [replace(page, icc=icc) if icc else with_unread_colour(page, origin)]


def _parts(origin: Origin) -> tuple[bytes, bytes | None]:
    """The start of the code stream, and the EXIF data unless that is compressed."""
    if (start := origin.read(_HEADER_BYTES)).startswith(_SIGNATURE):
        return start, None
    start, exif = b"", None
    for kind, content in boxes(memoryview(origin.read())):
        if kind in (b"jxlc", b"jxlp") and len(start) < _HEADER_BYTES:
            start += content[4 if kind == b"jxlp" else 0 : _HEADER_BYTES]  # Parts are numbered.
        elif kind == b"Exif":
            exif = bytes(content[4 + int.from_bytes(content[:4]) :])
    return start, exif


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._value, self._left = int.from_bytes(data, "little"), 8 * len(data)

    def take(self, count: int = 1) -> int:
        self._left -= count
        if self._left < 0:
            raise EOFError("its header is incomplete")
        self._value, taken = divmod(self._value, 1 << count)
        return int(taken)

    def number(self, choices: Choices) -> int:
        count, added = choices[self.take(2)]
        return self.take(count) + added


def _read_header(bits: _Bits) -> _Header:
    width, height = _size(bits)
    if bits.take():  # Every other field has its default.
        return _Header(width, height)
    orientation = _orientation_and_timing(bits) if bits.take() else 1
    depth = _depth(bits)
    bits.take()  # Whether 16-bit buffers are enough.
    extras = tuple(_extra(bits) for _ in range(bits.number(((0, 0), (0, 1), (4, 2), (12, 1)))))
    bits.take()  # Whether it is coded in XYB.
    return _Header(width, height, orientation, depth, extras, *_colour(bits))


def _size(bits: _Bits) -> tuple[int, int]:
    small = bits.take()

    def side() -> int:
        return 8 * (bits.take(5) + 1) if small else bits.number(_SIDE)

    height, ratio = side(), bits.take(3)
    return (height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1] if ratio else side()), height


def _orientation_and_timing(bits: _Bits) -> int:
    """Passes over the size for display, that of the preview, and an animation's timing."""
    orientation = bits.take(3) + 1
    if bits.take():
        _size(bits)
    if bits.take():
        eighths = ((0, 16), (0, 32), (5, 1), (9, 33))
        side = eighths if bits.take() else ((6, 1), (8, 65), (10, 321), (12, 1345))
        bits.number(side)
        if not bits.take(3):
            bits.number(side)
    if bits.take():
        bits.number(((0, 100), (0, 1000), (10, 1), (30, 1)))
        bits.number(((0, 1), (0, 1001), (8, 1), (10, 1)))
        bits.number(((0, 0), (3, 0), (16, 0), (32, 0)))
        bits.take()
    return orientation


def _depth(bits: _Bits) -> int | None:
    if not bits.take():
        return bits.number(((0, 8), (0, 10), (0, 12), (6, 1)))
    bits.number(((0, 32), (0, 16), (0, 24), (6, 1)))
    bits.take(4)
    return None


def _extra(bits: _Bits) -> tuple[int, bool]:
    if bits.take():
        return _ALPHA, False
    kind = bits.number(_ENUM)
    _depth(bits)
    bits.number(((0, 0), (0, 3), (0, 4), (3, 1)))  # Its reduction.
    bits.take(8 * bits.number(((0, 0), (4, 0), (5, 16), (10, 48))))  # Its name.
    if kind == _SPOT:
        bits.take(64)
    elif kind == _FILTER_ARRAY:
        bits.number(((0, 1), (2, 0), (4, 3), (8, 19)))
    return kind, kind == _ALPHA and bool(bits.take())


def _colour(bits: _Bits) -> tuple[bool, tuple[int, int] | None]:
    if bits.take():
        return False, (1, SRGB_CURVE)
    has_profile, space = bits.take(), bits.number(_ENUM)
    grey = space == _GREY
    if has_profile or space > _GREY or bits.number(_ENUM) != _D65:
        return grey, None
    primaries = 1 if grey else _CICP_PRIMARIES.get(bits.number(_ENUM))
    if primaries is None or bits.take():  # A set bit says that the curve is a plain gamma.
        return grey, None
    return grey, (primaries, bits.number(_ENUM))


@cache
def _libjxl() -> ctypes.CDLL | None:
    """The shared library that is installed with imagecodecs, or else the system's."""
    from importlib.metadata import files

    shipped = (file for file in files("imagecodecs") or [] if _LIBRARY.match(file.name))
    path = next((str(file.locate()) for file in shipped), None) or find_library("jxl")
    return ctypes.CDLL(path) if path else None


def _decoded_profile(data: bytes) -> bytes | None:
    """The ICC profile of the samples, from libjxl's C interface. imagecodecs does not give it."""
    colour_event, of_samples = 0x100, 1
    if (library := _libjxl()) is None:
        return None
    library.JxlDecoderCreate.restype = ctypes.c_void_p
    decoder, size = ctypes.c_void_p(library.JxlDecoderCreate(None)), ctypes.c_size_t()
    try:
        if library.JxlDecoderVersion() < 9000:  # Earlier ones take other arguments.
            return None
        library.JxlDecoderSubscribeEvents(decoder, colour_event)
        library.JxlDecoderSetInput(decoder, data, ctypes.c_size_t(len(data)))
        if library.JxlDecoderProcessInput(decoder) != colour_event:
            raise ValueError("its colour profile cannot be read")
        if library.JxlDecoderGetICCProfileSize(decoder, of_samples, ctypes.byref(size)):
            return None
        profile = ctypes.create_string_buffer(size.value)
        failed = library.JxlDecoderGetColorAsICCProfile(decoder, of_samples, profile, size)
        return None if failed else profile.raw
    finally:
        library.JxlDecoderDestroy(decoder)
