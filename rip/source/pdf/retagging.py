"""Changes to a copy of a PDF, by which PDFium draws wide colours unconverted, or in black."""

import io
from collections.abc import Collection, Iterator
from functools import cache
from typing import Any

import pikepdf
from pikepdf import Array, Dictionary, Name, Stream
from PIL import Image

from rip.base.icc import rgb_profile
from rip.source.pdf.contents import Contents, cal_profile_of, rgb_profile_of

_NO_LIGHT = (1.0, 1.0, 0.0, 0.0, 2.0)  # A curve whose flat foot reaches past the last code.
_OF_THE_OLD_PIXELS = ("/Decode", "/DecodeParms")
_BLACK_SIDE = 8


def retag(structure: pikepdf.Pdf, contents: Contents, shown: bytes | None) -> None:
    """Colours in the profile `shown` keep their codes, and the page's other wide ones go black.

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
    """Each CalRGB space that amounts to one of the profiles gets it."""
    for item in list(structure.objects):
        for space in _arrays(item):
            if (profile := cal_profile_of(space)) and profile in profiles:
                space[0], space[1] = Name.ICCBased, structure.make_stream(profile, N=3)


def _arrays(item: Any) -> Iterator[Any]:
    """Those that are written within an object."""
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
    """Spares decoding it again. It becomes a JPEG, so that it is placed as a photograph is."""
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
