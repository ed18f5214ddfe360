"""Whether an image in a PDF has all its pixels. PDFium makes up the rest, and says nothing."""

import re
from typing import Any

import pikepdf
from pikepdf import Dictionary, Name, Stream

from rip.source.documents.pdf.coded_images import (
    fax_is_cut_off,
    jbig2_is_cut_off,
    jpeg_2000_is_cut_off,
    jpeg_is_cut_off,
)
from rip.source.documents.pdf.streams import (
    FLATE,
    DamageError,
    decoded,
    filters_of,
    inflated,
    listed,
)

_JPEG, _FAX = ("/DCTDecode", "/DCT"), ("/CCITTFaxDecode", "/CCF")
_CODECS = (*_JPEG, *_FAX, "/JPXDecode", "/JBIG2Decode")
_CHANNELS = {"/DeviceRGB": 3, "/CalRGB": 3, "/Lab": 3, "/DeviceCMYK": 4}
_SPARE_BYTES = 1 << 16
_MOST_BYTES_DECODED_AT_ONCE = 32_000_000


_INLINE_START = re.compile(rb"BI(?<!\SBI)\s*/")
_INLINE_END = re.compile(rb"EI(?<=\sEI)(?!\S)")


def lacks_pixels(about: dict[str, Any], data: bytes) -> bool:
    """`about` is the image's dictionary, and `data` is still coded. False if it cannot be told."""
    filters, parameters = filters_of(about)
    row_bytes = _row_bytes(about)
    whole = row_bytes * _number(about, "/Height", 0)
    least = whole - min(row_bytes, whole // 2)  # Some writers drop the last few bytes.
    try:
        if filters and filters[-1] in (*_CODECS, *FLATE):
            coded = decoded(data, filters[:-1], parameters[:-1])
            if filters[-1] in FLATE:
                return not _inflates_to(coded, least, whole)
            return _is_cut_off(filters[-1], coded, parameters[-1], about)
        if filters and least > _MOST_BYTES_DECODED_AT_ONCE:
            return False
        return len(decoded(data, filters, parameters)) < least
    except DamageError:
        return True


def has_inline_images(content: bytes) -> bool:
    """Whether images stand among these drawing commands. Text that looks like one counts too."""
    return bool(_INLINE_START.search(content))


def inline_image_lacks_pixels(content: bytes, colour_spaces: dict[str, Any]) -> bool:
    """`colour_spaces` are those that the content's resources name."""
    with pikepdf.new() as scratch:
        # If the last image has no end of its own it takes this one, and is then judged too.
        ended = scratch.make_stream(content + b"\nEI\n")
        commands: list[Any] = pikepdf.parse_content_stream(ended, "BI ID EI")
        images = [c.iimage for c in commands if str(c.operator) == "INLINE IMAGE"]
        if len(_INLINE_END.findall(content)) > len(images):  # Some image's data looks like its end.
            return False
        for image in images:
            about = dict(image.obj.items())
            if isinstance(space := about.get("/ColorSpace"), Name):
                about["/ColorSpace"] = colour_spaces.get(str(space), space)
            if lacks_pixels(about, image.read_raw_bytes()):
                return True
    return False


def _is_cut_off(codec: str, data: bytes, parameters: Any, about: dict[str, Any]) -> bool:
    width, height = _number(about, "/Width", 0), _number(about, "/Height", 0)
    if codec in _JPEG:
        return jpeg_is_cut_off(data)
    if codec in _FAX:
        return fax_is_cut_off(data, parameters, width, height)
    if codec == "/JPXDecode":
        return jpeg_2000_is_cut_off(data)
    shared = parameters.get("/JBIG2Globals") if isinstance(parameters, Dictionary) else None
    return jbig2_is_cut_off(data, shared.read_bytes() if isinstance(shared, Stream) else b"")


def _number(owner: Any, key: str, default: int) -> int:
    value = owner.get(key) if isinstance(owner, dict | Stream) else None
    return value if isinstance(value, int) else default


def _row_bytes(image: dict[str, Any]) -> int:
    """What is not stated counts as the least that it could be."""
    width = _number(image, "/Width", 0)
    if image.get("/ImageMask"):
        return (width + 7) // 8
    family, detail, *_ = [*listed(image.get("/ColorSpace")), None, None]
    channels = _CHANNELS.get(str(family), 1)
    if family == Name.ICCBased:
        channels = _number(detail, "/N", 1)
    elif family == Name.DeviceN:
        channels = len(listed(detail))
    return (width * channels * _number(image, "/BitsPerComponent", 1) + 7) // 8


def _inflates_to(data: bytes, least: int, whole: int) -> bool:
    """Whether it gives at least so many bytes, and passes its checksum if it has one."""
    count = 0
    for piece in inflated(data):
        count += len(piece)
        if count > 2 * whole + _SPARE_BYTES:  # The rest holds no pixel.
            break
    return count >= least
