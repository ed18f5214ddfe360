"""Whether JPEG, JPEG 2000, JBIG2 or CCITT fax data ends before its picture does."""

import io
import os
import struct
from typing import Any

import pikepdf
from pikepdf import Dictionary, Name

from rip.base.limits import MAX_SOURCE_PIXELS
from rip.source.documents import workers
from rip.source.pictures.jpeg_pixels import jpeg_pixels

_PADDING = b"\0\r\n "

# ITU-T T.81, table B.1.
_JPEG_START, _JPEG_SCAN = b"\xff\xd8", b"\xff\xda"

# ITU-T T.800, table A.2.
_CODE_STREAM = b"\xff\x4f\xff\x51"

# ITU-T T.88, 7.2 and 7.3.
_DICTIONARIES, _REGIONS = {0, 16}, {6, 7, 22, 23, 38, 39, 42, 43}
_END_OF_FILE = 51
_UNKNOWN_LENGTH = 0xFFFFFFFF
_REGION_HEADER_BYTES = 17

_FAX_PARAMETERS = ("/K", "/EndOfLine", "/EncodedByteAlign", "/Columns")


def jpeg_is_cut_off(data: bytes) -> bool:
    """Found by decoding it at an eighth of its size."""
    if _JPEG_START not in data:
        return True
    try:
        jpeg_pixels(data[data.index(_JPEG_START) :], small=True)
    except (EOFError, OSError):
        return True
    except SyntaxError:  # Pillow cannot read the header, and PDFium may.
        return _JPEG_SCAN not in data
    return False


def jpeg_2000_is_cut_off(data: bytes) -> bool:
    import imagecodecs

    if _CODE_STREAM not in data:
        return True
    try:
        imagecodecs.jpeg2k_decode(data[data.index(_CODE_STREAM) :], numthreads=os.cpu_count())
    except imagecodecs.Jpeg2kError:
        return True
    except NotImplementedError:  # Its channels differ in size or depth.
        pass
    return False


def jbig2_is_cut_off(data: bytes, shared: bytes) -> bool:
    """`shared` is the stream of dictionaries that it names. Each segment states its length.

    PDFium's decoder does not report a stream that ends early, so the lengths are checked here.
    """
    numbers: set[int] = set()
    try:
        _jbig2_kinds(shared, numbers)
        kinds = _jbig2_kinds(data, numbers)
    except (EOFError, struct.error, ValueError):
        return True
    drawn = [kind for kind in kinds if kind in _DICTIONARIES | _REGIONS]
    return not kinds or bool(drawn and not _REGIONS.intersection(drawn))


def _jbig2_kinds(data: bytes, numbers: set[int]) -> list[int]:
    """The kind of each segment. Their numbers are added to `numbers`.

    Raises if a segment is cut off, or refers to one that is absent.
    """
    kinds: list[int] = []
    at, end = 0, len(data.rstrip(_PADDING))
    while at < end and _END_OF_FILE not in kinds[-1:]:
        number, flags, count = struct.unpack_from(">IBB", data, at)
        count, at = count >> 5, at + 6
        if count == 7:  # The long form of the count, and then a bit for each.
            count = struct.unpack_from(">I", data, at - 1)[0] & 0x1FFFFFFF
            at += 3 + (count + 8) // 8
        reference = "B" if number <= 256 else "H" if number <= 65536 else "I"
        fields = struct.Struct(f">{count}{reference}{'I' if flags & 0x40 else 'B'}I")
        *needed, _, length = fields.unpack_from(data, at)
        at += fields.size
        if length == _UNKNOWN_LENGTH:  # It runs to a marker, after which it counts its rows.
            fax = struct.unpack_from("B", data, at + _REGION_HEADER_BYTES)[0] & 1
            at = data.index(b"\0\0" if fax else b"\xff\xac", at + _REGION_HEADER_BYTES + 1) + 6
        else:
            at += length
        if at > len(data) or not numbers.issuperset(needed):
            raise EOFError
        numbers.add(number)
        kinds.append(flags & 0x3F)
    return kinds


def fax_is_cut_off(data: bytes, parameters: Any, width: int, height: int) -> bool:
    """Whether the data ends early, which only decoding tells.

    PDFium draws it twice, with ones as black and with ones as white. A row that PDFium makes up is
    the same both times.

    The row before the last is the one that is judged, as some writers drop the last few bytes.
    """
    given = dict(parameters.items()) if isinstance(parameters, Dictionary) else {}
    kept = {key: given[key] for key in _FAX_PARAMETERS if isinstance(given.get(key), int)}
    if not 0 < width * height <= MAX_SOURCE_PIXELS:
        return False
    one_way, other_way = (
        _last_row(data, Dictionary({**kept, "/BlackIs1": black}), width, max(height - 1, 1))
        for black in (True, False)
    )
    return one_way == other_way


def _last_row(data: bytes, parameters: Dictionary, width: int, rows: int) -> bytes:
    with pikepdf.new() as probe:
        page = probe.add_blank_page(page_size=(100, 100))
        image = probe.make_stream(
            data,
            Subtype=Name.Image,
            Width=width,
            Height=rows,
            ColorSpace=Name.DeviceGray,
            BitsPerComponent=1,
            Filter=Name.CCITTFaxDecode,
            DecodeParms=parameters,
        )
        page.add_resource(image, Name.XObject, Name.I)
        page.Contents = probe.make_stream(f"{width} 0 0 {rows} 0 99 cm /I Do".encode())
        probe.save(file := io.BytesIO(), compress_streams=False)
    return bytes(workers.call("pdfium.fax:first_row", file.getvalue(), width))
