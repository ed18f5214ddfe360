import io
import json
import subprocess
import zlib

import imagecodecs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

from rip import RipError
from rip.source.image import read_image
from rip.source.pages import read_pages
from testkit.source_files import chunk, noise, pixels_of, png, saved
from testkit.support import shared, tool


def mean_grey(pixels):
    codes = pixels / np.iinfo(pixels.dtype).max
    light = np.where(codes <= 0.04045, codes / 12.92, ((codes + 0.055) / 1.055) ** 2.4)
    y = light[..., 0] if light.shape[2] == 1 else light @ [0.2126, 0.7152, 0.0722]
    return 255 * np.where(y <= 0.0031308, 12.92 * y, 1.055 * y ** (1 / 2.4) - 0.055).mean()


def test_other_peoples_files_give_their_known_size_pages_dpi_and_grey():
    folder = shared("samples/images")
    for name, known in json.loads((folder / "expected.json").read_text()).items():
        raster = read_image(folder / name)
        assert raster.pixels.shape[:2] == (known["height"], known["width"]), name
        assert len(read_pages(folder / name)) == known["pages"], name
        if known["dpi"] != "ambiguous":
            assert raster.dpi == (known["dpi"] and pytest.approx(known["dpi"], abs=0.01)), name
        if known["grey"] is not None:
            assert mean_grey(raster.pixels) == pytest.approx(known["grey"], abs=0.3), name


@pytest.mark.parametrize("format", ["PNG", "TIFF", "WEBP", "JPEG"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_agrees_with_pillows_own_turning(format, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    data = saved(noise(5, 9, 3), format, exif=exif, lossless=True)
    upright = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    assert np.array_equal(pixels_of(data), upright)
    assert np.array_equal(read_image(Image.open(io.BytesIO(data))).pixels, upright)


def test_unequal_dpi_turns_with_the_image():
    exif = Image.Exif()
    exif[274] = 6
    data = saved(noise(4, 8), "JPEG", exif=exif, dpi=(200, 100))
    assert read_image(io.BytesIO(data)).dpi == (100, 200)


def test_a_jpeg_with_exif_but_no_resolution_has_none():
    exif = Image.Exif()
    exif[274] = 1
    assert read_image(io.BytesIO(saved(noise(4, 8), "JPEG", exif=exif))).dpi is None


def test_png_orientation_may_follow_the_pixels():
    exif = Image.Exif()
    exif[274] = 3
    data = png(2, 1, 8, 0, [[10, 20]], after=chunk(b"eXIf", exif.tobytes()[6:]))
    assert pixels_of(data).ravel().tolist() == [20, 10]


@pytest.mark.parametrize("channels", [1, 3])
def test_png_keeps_all_16_bits(channels):
    pixels = noise(6, 7, channels, dtype=np.uint16)
    assert np.array_equal(pixels_of(imagecodecs.png_encode(pixels)), pixels)


@pytest.mark.parametrize(
    ("depth", "colour_type", "row", "key", "expected"),
    [
        (1, 0, [0b01000000], [0, 0], [255, 255]),
        (2, 0, [0b01100000], [0, 1], [255, 170]),
        (8, 0, [7, 8], [0, 7], [255, 8]),
        (8, 2, [1, 2, 3, 1, 2, 4], [0, 1, 0, 2, 0, 3], [255, 255, 255, 1, 2, 4]),
        (16, 0, [1, 2, 1, 3], [1, 2], [65535, 259]),
    ],
)
def test_a_pngs_transparent_colour_is_bare_paper(depth, colour_type, row, key, expected):
    data = png(2, 1, depth, colour_type, [row], before=chunk(b"tRNS", bytes(key)))
    assert pixels_of(data).ravel().tolist() == expected


@pytest.mark.parametrize("format", ["PNG", "TIFF", "WEBP"])
def test_alpha_agrees_with_pillows_compositing_on_white(format):
    image = Image.fromarray(noise(9, 9, 4))
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
    difference = pixels_of(saved(image, format, lossless=True)).astype(int) - np.asarray(flat)
    assert np.abs(difference).max() <= 1


@pytest.mark.parametrize("format", ["GIF", "WEBP", "PNG"])
def test_an_animation_is_its_first_frame(format):
    first, second = (Image.new("RGB", (4, 4), (grey,) * 3) for grey in (50, 200))
    data = saved(first, format, save_all=True, append_images=[second], lossless=True)
    assert len(read_pages(io.BytesIO(data))) == 1
    assert (pixels_of(data) == 50).all()


@pytest.mark.parametrize(
    "data",
    [
        saved(noise(300, 401, 3), "JPEG", quality=95),
        saved(noise(300, 401, 3), "JPEG", progressive=True),
        saved(noise(300, 401, 3), "PNG"),
    ],
    ids=["jpeg", "progressive", "png"],
)
def test_an_rgb_file_gives_pillows_pixels(data):
    assert np.array_equal(pixels_of(data), Image.open(io.BytesIO(data)))


@pytest.mark.parametrize(
    "array",
    [
        np.array([[0, 51, 255]], np.uint8),
        np.array([[0, 51, 255]]),
        np.array([[0, 13107, 65535]], ">u2"),
        np.array([[0, 13107, 65535]], np.int32),
        np.array([[0, 6553, 32767]], np.int16),
        np.array([[-0.1, 0.2, 1.5]]),
        np.array([[0, 51, 255]], np.float32),
    ],
)
def test_arrays_of_any_type_span_black_to_white(array):
    pixels = read_image(array).pixels
    assert (pixels / np.iinfo(pixels.dtype).max).ravel() == pytest.approx([0, 0.2, 1], abs=1e-4)


@pytest.mark.parametrize(
    "mode", ["1", "L", "LA", "La", "P", "PA", "I", "F", "YCbCr", "HSV", "RGBa"]
)
def test_pillow_images_of_any_mode_keep_black_and_white(mode):
    image = Image.fromarray(np.array([[0, 255]], np.uint8))
    image = image.convert({"La": "LA", "RGBa": "RGBA"}.get(mode, mode)).convert(mode)
    pixels = read_image(image).pixels
    assert (pixels[0, :, 0] / np.iinfo(pixels.dtype).max).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (np.zeros(5), "shape"),
        (np.zeros((2, 2, 5)), "shape"),
        (np.zeros((0, 4)), "empty"),
        (np.full((2, 2), np.nan), "NaN"),
        (42, "int"),
        (io.StringIO("text"), '"rb"'),
        (io.BytesIO(b""), "is empty"),
        (io.BytesIO(b"<html>"), "known kind"),
        ("absent.png", "absent.png: cannot be read"),
        (".", "cannot be read"),
    ],
)
def test_what_is_no_image_is_refused_with_its_cause(source, cause):
    with pytest.raises(RipError, match=cause):
        read_image(source)


FILES = {
    "png": saved(noise(40, 40, 3), "PNG"),
    "png-grey": saved(noise(40, 40), "PNG"),
    "png-16": imagecodecs.png_encode(noise(20, 20, 3, dtype=np.uint16)),
    "jpeg": saved(noise(40, 40, 3), "JPEG"),
    "jpeg-grey": saved(noise(40, 40), "JPEG"),
    "tiff": saved(noise(40, 40, 3), "TIFF"),
    "tiff-lzw": saved(noise(40, 40), "TIFF", compression="tiff_lzw"),
    "tiff-g4": saved(noise(40, 40) > 200, "TIFF", compression="group4"),
    "webp": saved(noise(40, 40, 3), "WEBP"),
    "gif": saved(noise(40, 40), "GIF"),
    "bmp": saved(noise(40, 40, 3), "BMP"),
    "ppm": saved(noise(40, 40, 3), "PPM"),
}


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("part", [0.01, 0.3, 0.6, 0.9])
def test_a_file_that_is_cut_off_is_refused(kind, part):
    with pytest.raises(RipError, match=r"damaged or cut off|known kind"):
        pixels_of(FILES[kind][: int(len(FILES[kind]) * part)])


@pytest.mark.parametrize("kind", FILES)
@given(st.lists(st.tuples(st.integers(0, 200) | st.integers(-200, -1), st.binary(max_size=3))))
def test_a_damaged_file_is_read_or_refused_in_one_line(kind, changes):
    data = bytearray(FILES[kind])
    for place, new in changes[:3]:
        data[place : (place + len(new)) or None] = new
    try:
        page = read_pages(io.BytesIO(data))[0]
        if page.decoded_bytes < 1 << 20:
            assert pixels_of(data).size >= page.width * page.height
    except RipError as error:
        assert str(error).startswith("the open file") and "\n" not in str(error)


def test_png_with_a_wrong_checksum_or_too_few_rows_is_refused():
    good = png(2, 2, 8, 2, [[1] * 6] * 2)
    with pytest.raises(RipError, match="checksum"):
        pixels_of(good[:-13] + bytes([good[-13] ^ 1]) + good[-12:])
    for depth, colour_type, row in ((8, 2, [1] * 6), (8, 0, [1] * 2), (16, 0, [1] * 4)):
        with pytest.raises(RipError, match="damaged or cut off"):
            pixels_of(png(2, 9, depth, colour_type, [row] * 2))


def test_a_long_stream_is_kept_in_a_file_that_goes_away(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("rip.source.origin._MOST_IN_MEMORY", 100)
    pages = read_pages(io.BytesIO(FILES["ppm"]))
    assert [path.read_bytes() for path in tmp_path.glob("*/*")] == [FILES["ppm"]]
    del pages
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("method", ["-sub", "-up", "-avg", "-paeth", "-interlace"])
def test_16_bit_png_reads_the_same_in_strips_with_any_filter(channels, method, monkeypatch):
    monkeypatch.setattr("rip.source.pictures.png._PIECE_BYTES", 300)
    pixels = noise(23, 19, channels, dtype=np.uint16)
    source = b"P%d 19 23 65535\n" % (5 if channels == 1 else 6) + pixels.astype(">u2").tobytes()
    data = subprocess.check_output([tool("pnmtopng"), "-force", method], input=source)
    assert np.array_equal(pixels_of(data), pixels)


def test_a_png_with_a_long_editing_history_is_ordinary():
    history = chunk(b"zTXt", b"History\0\0" + zlib.compress(b"saved " * 10**6))
    assert pixels_of(png(1, 1, 8, 0, [[7]], before=history)).item() == 7
