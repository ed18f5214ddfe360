"""A page with RGB profiles that reach beyond sRGB, although PDFium converts them all to sRGB.

The page is drawn once with all of their colours in black, which leaves the rest of it, in sRGB.
For each profile it is drawn again with that one's codes unconverted. What such a drawing adds to
the rest is in that profile, so each part can be converted by itself.
"""

import io
from collections.abc import Collection, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pikepdf
from msgspec.structs import replace
from pikepdf import Array, Dictionary, Name, Stream
from PIL import Image

from rip.colorimetry.icc_bytes import rgb_profile
from rip.raster.sheet import Box
from rip.source.documents.pdf.contents import Contents, cal_profile_of, rgb_profile_of
from rip.source.documents.pdf.drawing import drawn_page
from rip.source.documents.pdf.file import PdfFile
from rip.source.icc import Transform, byte_transform, shared_primaries
from rip.source.page import Canvas, Drawing
from rip.source.view import Samples, pixel_words, spans

_RGB_BITS = np.uint32(0xFFFFFF)

_NO_LIGHT = (1.0, 1.0, 0.0, 0.0, 2.0)  # A curve whose flat foot reaches past the last code.
_OF_THE_OLD_PIXELS = ("/Decode", "/DecodeParms")
_BLACK_SIDE = 8


def wide_page(file: PdfFile, index: int, name: str, canvas: Canvas) -> Drawing:
    """Draws a page in primaries that hold all its colours, or in sRGB if the canvas needs that."""
    contents = file.contents(index)
    profiles = sorted(contents.wide_profiles)
    primaries = shared_primaries(profiles) if canvas.wide else None

    def drawn(shown: bytes | None) -> Drawing:
        key = (shown, contents.wide_cal_rgb, *profiles)
        copy = file.changed(key, partial(_retag, contents=contents, shown=shown))
        return drawn_page(copy, index, name, canvas)

    rest, parts = drawn(None), [drawn(profile) for profile in profiles]
    from_srgb = byte_transform(rgb_profile(None), primaries) if primaries else None
    transforms = [byte_transform(profile, primaries) for profile in profiles]

    def read(box: Box) -> Samples:
        left, top, right, bottom = box
        page = np.empty((bottom - top, right - left, 4), np.uint8)
        for start, stop in spans(top, bottom, right - left):
            piece, band = (left, start, right, stop), page[start - top : stop - top]
            band[:] = beneath = rest.read(piece)
            if from_srgb:
                _convert_colours(band, from_srgb)
            for part, transform in zip(parts, transforms, strict=True):
                _add(band, part.read(piece), beneath, transform)
        return page

    return replace(parts[0], read=read, primaries=primaries, clipped=not canvas.wide)


def _convert_colours(band: Samples, transform: Transform) -> None:
    """Most of a page is paper and type, whose greys are the same whatever the primaries."""
    words = pixel_words(band)
    coloured = ((words ^ words >> 8) & 0xFFFF) != 0
    if coloured.any():
        words[coloured] = pixel_words(transform(_row(words[coloured])))[0]


def _add(band: Samples, drawn: Samples, rest: Samples, transform: Transform) -> None:
    """Adds to the band what one profile's drawing has over the rest of the page."""
    words, own, beneath = pixel_words(band), pixel_words(drawn), pixel_words(rest)
    differs = ((own ^ beneath) & _RGB_BITS) != 0
    if not differs.any():
        return
    converted = pixel_words(transform(drawn))
    opaque = differs & (((words | beneath) & _RGB_BITS) == 0)
    np.copyto(words, converted, where=opaque)
    if (blended := differs & ~opaque).any():
        total = _row(words[blended]).astype(np.int16) + _row(converted[blended])
        total -= transform(_row(beneath[blended]))
        words[blended] = pixel_words(total.clip(0, 255).astype(np.uint8))[0]


def _row(words: Samples) -> Samples:
    return words.view(np.uint8).reshape(1, -1, 4)


def _retag(structure: pikepdf.Pdf, contents: Contents, shown: bytes | None) -> None:
    """Changes the file so that colours in `shown` keep their codes, and other wide ones go black.

    A reader takes a space's alternate where it cannot use the profile (ISO 32000-1, 8.6.5.5).
    """
    profiles = contents.wide_profiles
    if contents.wide_cal_rgb:
        _give_profiles(structure, profiles)
    streams = [item for item in structure.objects if isinstance(item, Stream)]
    hidden = set()
    for stream in streams:
        profile = rgb_profile_of(stream)
        if profile in profiles:
            stream.write(b"" if profile == shown else rgb_profile(None, _NO_LIGHT))
            stream.Alternate = Name.DeviceRGB
            if profile != shown:
                hidden.add(stream.objgen)
    for stream in streams:
        if _is_plain_image_in(stream, hidden):
            _blacken(stream)


def _give_profiles(structure: pikepdf.Pdf, profiles: Collection[bytes]) -> None:
    """Replaces each CalRGB space that amounts to one of the profiles with that profile."""
    for item in list(structure.objects):
        for space in _arrays(item):
            if (profile := cal_profile_of(space)) and profile in profiles:
                space[0], space[1] = Name.ICCBased, structure.make_stream(profile, N=3)


def _arrays(item: Any) -> Iterator[Any]:
    """The arrays that are written directly within an object, at any depth."""
    if isinstance(item, Array):
        yield item
        parts = list(item)
    else:
        parts = [part for _, part in item.items()] if isinstance(item, Dictionary | Stream) else []
    for part in parts:
        if isinstance(part, Array | Dictionary) and not part.is_indirect:
            yield from _arrays(part)


def _is_plain_image_in(stream: Any, profiles: Collection[tuple[int, int]]) -> bool:
    """Whether it has one of these profiles, and a shape that does not depend on its pixels."""
    space = stream.get("/ColorSpace")
    if stream.get("/Subtype") != Name.Image or not isinstance(space, Array) or len(space) != 2:
        return False
    masks_itself = isinstance(stream.get("/Mask"), Array) or stream.get("/SMaskInData")
    return isinstance(space[1], Stream) and space[1].objgen in profiles and not masks_itself


def _blacken(image: Any) -> None:
    """Swaps in a tiny black image, to save decoding. As a JPEG it is placed as a photograph is."""
    image.write(_black_jpeg(), filter=Name.DCTDecode)
    image.ColorSpace, image.BitsPerComponent = Name.DeviceGray, 8
    image.Width = image.Height = _BLACK_SIDE
    for key in _OF_THE_OLD_PIXELS:
        if key in image:
            del image[key]


@cache
def _black_jpeg() -> bytes:
    file = io.BytesIO()
    Image.new("L", (_BLACK_SIDE, _BLACK_SIDE)).save(file, "JPEG", quality=100)
    return file.getvalue()
