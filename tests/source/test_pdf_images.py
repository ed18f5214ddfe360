"""A PDF that is whole may hold a picture that is not."""

import base64
import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from rip import RipError
from testkit.source_files import pdf, printed, saved
from tests.source.barcodes import stream

PIXELS = np.random.default_rng(0).integers(0, 90, (300, 300, 3), np.uint8)
RAW, JPEG = PIXELS.tobytes(), saved(PIXELS, "JPEG")
FLATE = zlib.compress(RAW)
ABOUT = "/Subtype/Image/Width 300/Height 300/BitsPerComponent 8"
SMALL = {"page": "none", "dpi": 72}


def document(filters, data, pages=("/I Do",)):
    image = stream(f"{ABOUT}/ColorSpace/DeviceRGB/Filter[{filters}]", data)
    contents = [f"72 0 0 72 0 0 cm {content}" for content in pages]
    return pdf(*contents, size=(72, 72), resources="/XObject<</I 4 0 R>>", extra=[image])


CUT_OFF = {
    "half a JPEG": ("/DCTDecode", JPEG[: len(JPEG) // 2]),
    "no JPEG": ("/DCTDecode", b"<html>Not found</html>"),
    "half a Flate stream": ("/FlateDecode", FLATE[: len(FLATE) // 2]),
    "too few rows": ("/FlateDecode", zlib.compress(PIXELS[:297].tobytes())),
    "no Flate stream": ("/FlateDecode", b"\xff" * 99),
    "two filters": ("/ASCII85Decode/FlateDecode", base64.a85encode(zlib.compress(RAW[:999]))),
    "no filter": ("", RAW[: len(RAW) // 2]),
}
WHOLE = {
    "a JPEG with no end marker": ("/DCTDecode", JPEG[:-2], JPEG),
    "a JPEG with more after it": ("/DCTDecode", JPEG + b"film" * 99, JPEG),
    "no checksum": ("/FlateDecode", FLATE[:-4], FLATE),
    "a wrong checksum": ("/FlateDecode", FLATE[:-4] + bytes(4), FLATE),
    "padding": ("/FlateDecode", FLATE + bytes(99_000), FLATE),
}


@pytest.mark.parametrize("fault", CUT_OFF)
def test_a_picture_that_ends_early_is_refused(fault):
    with pytest.raises(RipError, match="part of a picture in it is missing"):
        printed(document(*CUT_OFF[fault]), **SMALL)


@pytest.mark.parametrize("oddity", WHOLE)
def test_a_picture_that_has_all_its_pixels_prints_like_a_clean_one(oddity):
    filters, odd, clean = WHOLE[oddity]
    (page,), notes = printed(document(filters, odd), **SMALL)
    assert np.array_equal(page, printed(document(filters, clean), **SMALL)[0][0]) and not notes


def jpeg_2000(**options):
    return saved(PIXELS, "JPEG2000", **options)


def without_length(data):
    """Its only tile runs to the end without saying how far that is."""
    at = data.index(b"\xff\x90") + 6
    return data[:at] + bytes(4) + data[at + 4 :]


def fax(compression):
    """The bits of a page that begins and ends with black rows, and then with white ones."""
    page = PIXELS[..., 0] > 9
    page[-40:], page[-20:] = False, True
    data = saved(Image.fromarray(page), "TIFF", compression=compression)
    tags = Image.open(io.BytesIO(data)).tag_v2
    return data[tags[273][0] :][: tags[279][0]]


def segment(number, kind, data, *, needs=(), length=None):
    """One of JBIG2's (ITU-T T.88, 7.2)."""
    head = struct.pack(">IBB", number, kind, len(needs) << 5) + bytes([*needs, 1])
    return head + (length or len(data)).to_bytes(4) + data


def jbig2(**options):
    page = segment(0, 48, struct.pack(">4IBH", 300, 300, 0, 0, 0, 0))
    region = struct.pack(">4IBB", 300, 300, 0, 0, 0, 1) + fax("group4")
    ending = b"\0\0" + (300).to_bytes(4) if "length" in options else b""
    return page + segment(1, 38, region + ending, **options)


RGB, BITS = "/ColorSpace/DeviceRGB/BitsPerComponent 8", "/ColorSpace/DeviceGray/BitsPerComponent 1"
FAX = BITS + "/Filter/CCITTFaxDecode/DecodeParms<</Columns 300{}>>"
END = b"\xff\xd9"
# Each kind of picture: its entries, its data, and what would end it.
KINDS = {
    "JPEG": (RGB + "/Filter/DCTDecode", JPEG, END),
    "progressive JPEG": (RGB + "/Filter/DCTDecode", saved(PIXELS, "JPEG", progressive=True), END),
    "JPEG with restarts": (
        RGB + "/Filter/DCTDecode",
        saved(PIXELS, "JPEG", progressive=True, restart_marker_blocks=1),
        END,
    ),
    "fax, group 3": (FAX.format(""), fax("group3"), b""),
    "fax, group 4": (FAX.format("/K -1"), fax("group4"), b"\x00\x10\x01"),
    "fax, black as one": (FAX.format("/K -1/BlackIs1 true"), fax("group4"), b""),
    "fax, in whole bytes": (FAX.format("/EncodedByteAlign true"), fax("tiff_ccitt"), bytes(99)),
    "JBIG2": (BITS + "/Filter/JBIG2Decode", jbig2(), b""),
    "JBIG2 of no length": (BITS + "/Filter/JBIG2Decode", jbig2(length=2**32 - 1), b""),
    "JPEG 2000": ("/Filter/JPXDecode", jpeg_2000(), END),
    "JPEG 2000 in tiles": ("/Filter/JPXDecode", jpeg_2000(tile_size=(64, 64)), END),
    "JPEG 2000 of no length": ("/Filter/JPXDecode", without_length(jpeg_2000()), b""),
    "raw": (RGB, RAW, b""),
    "Flate": (RGB + "/Filter/FlateDecode", FLATE, b""),
}
INLINE_KINDS = ("raw", "Flate", "JPEG", "fax, group 4")


def page_with(entries, data, *, inline=False, end=" EI"):
    about = "/Width 300/Height 300" + entries
    if inline:
        return pdf(f"72 0 0 72 0 0 cm BI {about} ID {data.decode('latin-1')}{end}", size=(72, 72))
    image = stream("/Subtype/Image" + about, data)
    resources = "/XObject<</I 4 0 R>>"
    return pdf("72 0 0 72 0 0 cm /I Do", size=(72, 72), resources=resources, extra=[image])


def assert_refused(data):
    with pytest.raises(RipError, match="part of a picture in it is missing"):
        printed(data, **SMALL)


@pytest.mark.parametrize(
    ("kind", "inline"), [*((kind, False) for kind in KINDS), *((k, True) for k in INLINE_KINDS)]
)
def test_every_kind_of_picture_prints_whole_and_is_refused_when_cut(kind, inline):
    entries, data, end = KINDS[kind]
    (page,), notes = printed(page_with(entries, data, inline=inline), **SMALL)
    assert 0.03 < page[50:60].mean() < 1 and not notes
    for share in (0.02, 0.5, 0.95):
        assert_refused(page_with(entries, data[: int(share * len(data))] + end, inline=inline))


def test_a_jpeg_within_another_filter_is_judged_too():
    assert printed(document("/FlateDecode/DCTDecode", zlib.compress(JPEG)), **SMALL)[0][0].any()
    assert_refused(document("/FlateDecode/DCTDecode", zlib.compress(JPEG[:9000] + END)))


def test_a_jbig2_that_lacks_its_dictionary_is_refused():
    assert_refused(page_with(KINDS["JBIG2"][0], jbig2(needs=[7])))


def test_commands_that_end_within_an_inline_image_are_refused():
    assert_refused(page_with(RGB, RAW[:9000], inline=True, end=""))


def test_an_inline_image_whose_data_looks_like_its_end_prints():
    decoy = b" EI " + b"q Q " * 20
    data = RAW[:99] + decoy + RAW[99 + len(decoy) :]
    inline, apart = (printed(page_with(RGB, data, inline=way), **SMALL)[0] for way in (True, False))
    assert np.array_equal(inline, apart)


def test_a_mask_that_ends_early_is_refused():
    image = stream(f"{ABOUT}/ColorSpace/DeviceRGB/SMask 5 0 R", RAW)
    mask = stream(f"{ABOUT}/ColorSpace/DeviceGray", bytes(999))
    data = pdf("/I Do", resources="/XObject<</I 4 0 R>>", extra=[image, mask])
    with pytest.raises(RipError, match="part of a picture in it is missing"):
        printed(data, **SMALL)


def test_the_other_pages_can_still_be_printed():
    data = document(*CUT_OFF["half a JPEG"], pages=("0 0 1 1 re f", "/I Do"))
    assert printed(data, pages="1", **SMALL)[0][0].all()
