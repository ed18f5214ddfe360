"""HEIC, AVIF, JPEG XL, JPEG 2000, PSD and raster, mostly as other programs write them."""

import io
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from rip import RipError
from rip.colorimetry.icc_bytes import rgb_profile
from rip.colorimetry.primaries import ADOBE_RGB
from rip.source.formats import FORMATS, HEAD_BYTES, format_of
from rip.source.image import read_image
from rip.source.pages import read_pages
from testkit.source_files import noise, pdf, pixels_of, printed, psd, resource, saved
from testkit.support import refusal, tool

BLOCKS = np.array(
    [[[200, 60, 50], [0, 0, 0], [90, 140, 200]], [[255] * 3, [60, 160, 80], [128] * 3]]
)
PICTURE = BLOCKS.astype(np.uint8).repeat(32, 0).repeat(32, 1)
ADOBE = rgb_profile(ADOBE_RGB, (563 / 256,))


def encoded(command, source, suffix, *options):
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder, "in.jpg" if source[0] == 0xFF else "in.png")
        given.write_bytes(source)
        made = Path(folder, "out" + suffix)
        place = ["-o", made] if command == "heif-enc" else [made]
        subprocess.run([tool(command), *options, given, *place], check=True, capture_output=True)
        return made.read_bytes()


def exif(orientation):
    tags = Image.Exif()
    tags[274] = orientation
    return tags


def heic(image, **details):
    # heif-enc takes a profile from JPEG, and transparency from PNG.
    source = saved(image, "JPEG", quality=98, **details) if details else saved(image, "PNG")
    return encoded("heif-enc", source, ".heic", "-q", "95", "-p", "preset=ultrafast")


def jpeg_xl(image, *options, **details):
    return encoded(
        "cjxl", saved(image, "PNG", **details), ".jxl", "-e", "3", *options or ["-d", "0"]
    )


def jpeg_2000(image, icc_profile=None):
    data = saved(image, "JPEG2000")
    if icc_profile is None:
        return data
    header, colour = data.index(b"jp2h") - 4, data.index(b"colr") - 4
    box = (11 + len(icc_profile)).to_bytes(4) + b"colr\2\0\0" + icc_profile
    size = int.from_bytes(data[header : header + 4]) + len(box) - 15
    return data[:header] + size.to_bytes(4) + data[header + 4 : colour] + box + data[colour + 15 :]


def photoshop(image, icc_profile=None):
    samples, clear = np.array(image), np.shape(image)[2] == 4
    if clear:  # Its composite is laid over white.
        samples[..., :3] = np.rint(255 - (255 - samples[..., :3]) * (samples[..., 3:] / 255))
    found = resource(1039, icc_profile) if icc_profile else b""
    return psd(samples, 3, resources=found, transparent=clear, packed=True)


WRITERS = {
    "HEIC": heic,
    "AVIF": lambda image, **details: saved(image, "AVIF", quality=95, speed=10, **details),
    "JPEG XL": jpeg_xl,
    "JPEG 2000": jpeg_2000,
    "PSD": photoshop,
}


def assert_alike(data, expected):
    """At the middle of each block, where lossy coding does least."""
    found = pixels_of(data)
    assert found.shape == expected.shape
    codes = [
        pixels[16::32, 16::32] * (255 / np.iinfo(pixels.dtype).max) for pixels in (found, expected)
    ]
    assert np.abs(codes[0] - codes[1]).max() <= 4


@pytest.mark.parametrize("name", WRITERS)
def test_colour_profile_and_transparency_read_as_a_pngs(name):
    write = WRITERS[name]
    plain = write(PICTURE)
    assert format_of("", plain[:HEAD_BYTES]).name == name
    assert_alike(plain, PICTURE)
    tagged = pixels_of(saved(PICTURE, "PNG", icc_profile=ADOBE))
    assert np.abs(tagged[16, 16] * (255 / np.iinfo(tagged.dtype).max) - PICTURE[16, 16]).max() > 20
    assert_alike(write(PICTURE, icc_profile=ADOBE), tagged)
    clear = np.dstack([PICTURE, np.repeat(np.uint8([255, 0, 128]), 32)[None].repeat(64, 0)])
    assert_alike(write(clear), pixels_of(saved(clear, "PNG")))


def test_a_lossy_jpeg_xl_with_a_profile_keeps_its_colours():
    muted = PICTURE // 2 + 64
    expected = pixels_of(saved(muted, "PNG", icc_profile=ADOBE))
    assert_alike(jpeg_xl(muted, "-d", "0.3", icc_profile=ADOBE), expected)


@pytest.mark.slow
@pytest.mark.parametrize("orientation", range(2, 9))
@pytest.mark.parametrize("name", ["AVIF", "JPEG XL"])
def test_orientation_is_applied_once(name, orientation):
    photograph = saved(PICTURE, "JPEG", quality=98, subsampling=0, exif=exif(orientation))
    if name == "AVIF":
        data = WRITERS[name](PICTURE, exif=exif(orientation))
    else:
        data = encoded("cjxl", photograph, ".jxl")
    assert_alike(data, np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(photograph)))))


def test_a_heic_is_turned_once_although_its_exif_repeats_the_turn():
    data = heic(PICTURE, exif=exif(6))
    if b"irot" not in data:  # An older encoder writes no turn, so one replaces another property.
        at = data.index(b"pixi")
        data = data[:at] + b"irot\3" + data[at + 5 :]
    assert_alike(data, np.rot90(PICTURE, -1))


RAMP = np.linspace(0, 1, 1024)[None, :, None].repeat(16, 0).repeat(3, 2)
DEEP = {
    "HEIC": lambda: encoded(
        "heif-enc", imagecodecs.png_encode(_codes(16)), ".heic", "-L", "-b", "10"
    ),
    "AVIF": lambda: imagecodecs.avif_encode(_codes(10), 100, bitspersample=10, speed=10),
    "JPEG XL": lambda: encoded("cjxl", imagecodecs.png_encode(_codes(16)), ".jxl", "-d", "0"),
    "JPEG 2000": lambda: imagecodecs.jpeg2k_encode(_codes(12), bitspersample=12, codecformat="j2k"),
    "PSD": lambda: psd(_codes(16), 3),
    "PSB": lambda: psd(_codes(16), 3, large=True, packed=True),
}


def _codes(bits):
    return np.rint(RAMP * (2**bits - 1)).astype(np.uint16)


@pytest.mark.parametrize("name", DEEP)
def test_more_than_eight_bits_are_kept_and_white_is_white(name):
    pixels = pixels_of(bytes(DEEP[name]()))
    assert len(np.unique(pixels[8, :, 1])) > 800 and (pixels[:, -1] == 65535).all()
    assert np.abs(pixels / 65535 - RAMP).max() < 0.003


@pytest.mark.parametrize("name", ["AVIF", "JPEG XL", "JPEG 2000"])
def test_grey_with_and_without_alpha(name):
    grey = PICTURE[..., 1]
    assert np.abs(pixels_of(WRITERS[name](grey))[16::32, 16::32, 0] - BLOCKS[..., 1]).max() <= 2
    half = np.dstack([grey, np.full_like(grey, 128)])
    found = pixels_of(WRITERS[name](half))[16::32, 16::32, 0]
    assert np.abs(found - (255 + BLOCKS[..., 1]) / 2).max() <= 3


@pytest.mark.parametrize(("curve", "signals"), [(16, (0.38, 0.58, 0.752)), (18, (0.38, 0.75, 1))])
def test_hdr_prints_an_ordinary_rendition(curve, signals):
    """ITU-R BT.2408's signals for an 18% grey card, for white paper, and for 1000 cd/m²."""
    steps = np.rint(np.array(signals) * 1023).astype(np.uint16)[None, :, None]
    samples = steps.repeat(16, 0).repeat(16, 1).repeat(3, 2)
    data = bytes(
        imagecodecs.avif_encode(samples, 100, bitspersample=10, primaries=9, transfer=curve)
    )
    grey, paper, highlight = pixels_of(data)[8, 8::16, 1] / 257
    assert 95 < grey < 120 and 215 < paper < 240 and highlight > 254


@pytest.mark.parametrize("kind", ["unknown codes", "no libjxl", "duotone"])
def test_a_picture_whose_colours_cannot_be_read_is_refused_unless_allowed(kind, monkeypatch):
    samples = np.full((16, 16, 3), 90, np.uint8)
    if kind == "unknown codes":  # CIE XYZ.
        data = bytes(imagecodecs.avif_encode(samples, 100, primaries=10, transfer=13))
    elif kind == "no libjxl":
        monkeypatch.setattr("rip.source.pictures.jpeg_xl._libjxl", lambda: None)
        data = jpeg_xl(Image.fromarray(samples), icc_profile=rgb_profile(ADOBE_RGB, (2.2,)))
    else:
        data = psd(samples[..., :1], 8)
    with pytest.raises(RipError, match=r"be read.*--allow-missing"):
        printed(data, page="none")
    assert "be read" in printed(data, page="none", allow_missing=True)[1][0]


def test_a_psds_modes_agree_with_pillows_reading():
    for mode, channels in ((1, 1), (3, 3), (4, 4)):
        data = psd(noise(9, 7, channels), mode, packed=True)
        assert np.array_equal(pixels_of(data), np.atleast_3d(Image.open(io.BytesIO(data))))


def test_a_psds_resolution_is_read_and_one_with_no_composite_is_refused():
    dpi = resource(1005, struct.pack(">IHHIHH", 300 << 16, 1, 1, 150 << 16, 1, 1))
    assert read_image(io.BytesIO(psd(PICTURE, 3, resources=dpi))).dpi == (300, 150)
    with pytest.raises(RipError, match="Maximize Compatibility"):
        pixels_of(psd(PICTURE, 3, resources=resource(1057, b"\0\0\0\1\0")))


def raster(device, space):
    pages = pdf("1 0 0 rg 9 9 36 18 re f 0 g 72 36 9 9 re f", "0.5 g 0 0 72 72 re f")
    command = [tool("gs"), "-q", f"-sDEVICE={device}", f"-dcupsColorSpace={space}", "-r100"]
    options = ["-dcupsBitsPerColor=8", "-o", "-", "-"]
    return subprocess.run([*command, *options], input=pages, capture_output=True, check=True).stdout


@pytest.mark.slow
@pytest.mark.parametrize("device", ["pwgraster", "appleraster", "cups"])
@pytest.mark.parametrize("space", [18, 19])
def test_a_print_systems_raster_prints_at_its_own_size(device, space):
    data = raster(device, space)
    first, second = read_pages(io.BytesIO(data))
    assert (first.width, first.height, second.dpi) == (200, 100, (100, 100))
    options = {"dpi": 100, "tone": "none", "page": "2x1in", "margins": 1}
    options["screen"] = "diffusion"  # It fires exactly the share of dots that is asked.
    (one, two), (note,) = printed(data, **options)
    assert one[39:49, 101:112].all() and not one[:36].any()
    assert two[5:95, 5:95].mean() == pytest.approx(0.5, abs=0.02) and not two[:, 102:].any()
    assert "page 2: has marks outside the printable area" in note


def test_a_raster_page_that_is_turned_or_skipped_to_is_the_same(monkeypatch):
    monkeypatch.setattr("rip.source.view.BAND_PIXELS", 1000)
    data, options = raster("pwgraster", 19), {"dpi": 100, "page": "none", "screen": "threshold"}
    pages, _ = printed(data, **options)
    turned, _ = printed(data, rotate=90, pages="2,1", scale=200, **options)
    assert np.mean(np.rot90(turned[1])[::2, ::2] != pages[0]) < 0.002


SVG = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="M0 0H4V4"/></svg>'
EPS = b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n%%Pages: 1\n" + b"0 0 4 4 rectfill\n" * 20
WHOLE = {
    **{name: lambda write=write: write(noise(64, 96, 3)) for name, write in WRITERS.items()},
    "bare JPEG 2000": lambda: saved(noise(64, 96, 3), "JPEG2000", no_jp2=True),
    "SVG": lambda: SVG,
    "EPS": lambda: tool("gs") and EPS + b"%%EOF\n",
    "PWG raster": lambda: raster("pwgraster", 19),
    "Apple raster": lambda: raster("appleraster", 18),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_file_that_is_cut_off_is_refused_in_one_line(name, tmp_path):
    data, path = WHOLE[name](), tmp_path / "cut"
    assert printed(data, page="none")[0]
    for part in (0.15, 0.6, 0.95):
        path.write_bytes(data[: int(len(data) * part)])
        line = refusal("render", path, "-o", tmp_path / "out.pbm", "--page", "none")
        assert "cut off" in line and str(path) in line
        assert not (tmp_path / "out.pbm").exists()


@pytest.mark.slow
@pytest.mark.parametrize("name", WHOLE)
def test_a_file_with_wrong_bytes_is_printed_or_refused_in_one_line(name):
    data, random = WHOLE[name](), np.random.default_rng(0)
    for place in random.integers(4, min(len(data), 500), 2 if name == "EPS" else 12):
        try:
            assert printed(
                data[:place] + random.bytes(2) + data[place + 2 :], page="9x9mm", margins=0
            )
        except RipError as error:
            assert str(error).startswith("the open file") and "\n" not in str(error)


@pytest.mark.parametrize("name", WRITERS)
def test_the_size_limit_is_applied_from_the_header(name, monkeypatch):
    monkeypatch.setattr("rip.source.page.MAX_SOURCE_PIXELS", 6000)
    with pytest.raises(RipError, match="too large at 96x64"):
        read_pages(io.BytesIO(WRITERS[name](PICTURE)))


def test_a_decoder_that_is_missing_is_not_blamed_on_the_file(monkeypatch, tmp_path):
    Image.fromarray(PICTURE).save(path := tmp_path / "whole.bmp")
    monkeypatch.setitem(sys.modules, "PIL.BmpImagePlugin", None)
    assert "its decoder cannot be loaded" in refusal("render", path, "-o", tmp_path / "page.pbm")


def test_an_unknown_file_is_told_every_format():
    with pytest.raises(RipError) as refused:
        read_pages(io.BytesIO(b"<html><svg></svg></html>"))
    assert all(row.name in str(refused.value) for row in FORMATS)


def test_a_spot_colour_with_no_ink_and_no_colour_is_refused_unless_allowed():
    file, names = io.BytesIO(), [(333, "s", 0, "Cyan\0Magenta\0Yellow\0Varnish"), (332, "H", 1, 2)]
    samples = np.full((8, 8, 4), (0, 0, 0, 255), np.uint8)
    tifffile.imwrite(file, samples, photometric="separated", extratags=names)
    with pytest.raises(RipError, match=r'no colour for "Varnish".*--allow-missing'):
        printed(file.getvalue(), page="none")
    assert "in black" in printed(file.getvalue(), page="none", allow_missing=True)[1][0]
    assert printed(file.getvalue(), page="none", device="riso", inks="Varnish=#ccccaa")[0][0].any()
