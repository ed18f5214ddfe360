import io
import subprocess

import numpy as np
import pytest
import tifffile
from PIL import Image

from rip import RipError
from rip.source.image import read_image
from rip.source.pages import read_pages
from testkit.source_files import noise, pixels_of, saved
from testkit.support import tool


def tiff(array, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, array, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "options",
    [
        ["-c", "lzw:2"],
        ["-c", "zip", "-r", "100000"],
        ["-c", "packbits", "-B"],
        ["-t", "-w", "16", "-l", "16"],
        ["-p", "separate"],
        ["-8"],
    ],
    ids=" ".join,
)
def test_rgb_reads_the_same_however_libtiff_stores_it(options, tmp_path):
    pixels = noise(37, 45, 3)
    Image.fromarray(pixels).save(tmp_path / "a.tif")
    subprocess.run([tool("tiffcp"), *options, "a.tif", "b.tif"], cwd=tmp_path, check=True)
    assert np.array_equal(read_image(tmp_path / "b.tif").pixels, pixels)


@pytest.mark.parametrize("compression", ["none", "g4", "g3", "g3:2d", "g3:2d:fill", "lzw"])
@pytest.mark.parametrize("order", ["msb2lsb", "lsb2msb"])
def test_fax_reads_the_same_however_libtiff_stores_it(compression, order, tmp_path):
    white = noise(37, 45) > 60
    Image.fromarray(white).save(tmp_path / "a.tif")
    command = [tool("tiffcp"), "-c", compression, "-f", order, "-r", "8", "a.tif", "b.tif"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert np.array_equal(read_image(tmp_path / "b.tif").pixels[..., 0], white * 255)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.uint32, np.float16, np.float64])
@pytest.mark.parametrize("photometric", ["minisblack", "miniswhite"])
def test_every_depth_spans_black_to_white_in_either_polarity(dtype, photometric):
    full = np.iinfo(dtype).max if np.dtype(dtype).kind == "u" else 1
    pixels = pixels_of(
        tiff((np.array([[0, 0.2, 1]]) * full).astype(dtype), photometric=photometric)
    )
    expected = [0, 0.2, 1] if photometric == "minisblack" else [1, 0.8, 0]
    assert (pixels / np.iinfo(pixels.dtype).max).ravel() == pytest.approx(expected, abs=1e-3)


def test_16_bit_colour_keeps_all_its_bits():
    for channels, photometric in ((3, "rgb"), (4, "separated")):
        pixels = noise(5, 6, channels, dtype=np.uint16)
        assert np.array_equal(pixels_of(tiff(pixels, photometric=photometric)), pixels)


@pytest.mark.parametrize(
    ("extra", "expected"), [("assocalpha", 191), ("unassalpha", 159), ("unspecified", 64)]
)
def test_an_extra_channel_means_what_the_file_says(extra, expected):
    data = tiff(np.uint8([[[64, 64, 64, 128]]]), photometric="rgb", extrasamples=[extra])
    assert pixels_of(data).ravel().tolist() == [expected] * 3


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_lab_white_is_pure_and_red_is_red(dtype):
    unit = (np.iinfo(dtype).max + 1) // 256
    lab = np.array([[[100, 0, 0], [54.29, 80.80, 69.89], [29.57, 68.29, -112.03]]])
    stored = np.rint(lab * [np.iinfo(dtype).max / 100, unit, unit]).astype(int).astype(dtype)
    pixels = pixels_of(tiff(stored, photometric="cielab"))[0]
    assert pixels[0].tolist() == [65535] * 3
    assert pixels[1:] / 257 == pytest.approx(np.array([[255, 0, 0], [0, 0, 255]]), abs=3)


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "jpeg"])
def test_ycbcr_comes_back_as_rgb(compression):
    image = Image.new("RGB", (16, 8), (200, 50, 90))
    pixels = pixels_of(saved(image.convert("YCbCr"), "TIFF", compression=compression))
    assert pixels == pytest.approx(np.asarray(image, int), abs=3)


def test_pages_may_differ_and_thumbnails_are_not_pages():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        writer.write(noise(2, 2), subfiletype=1)
        writer.write(noise(8, 9), resolution=(100, 50), resolutionunit="CENTIMETER")
        writer.write(noise(4, 5, 3))
    pages = read_pages(io.BytesIO(file.getvalue()))
    assert [(page.width, page.model, page.dpi) for page in pages] == [
        (9, "grey", (254, 127)),
        (5, "rgb", None),
    ]


def test_a_file_that_lacks_its_last_pages_is_refused():
    pages = [Image.fromarray(noise(20, 20))] * 3
    data = saved(pages[0], "TIFF", save_all=True, append_images=pages[1:])
    with tifffile.TiffFile(io.BytesIO(data)) as whole:
        end = whole.pages[2].offset
    with pytest.raises(RipError, match="page 3 is missing"):
        read_pages(io.BytesIO(data[:end]))


def test_raw_sensor_data_is_refused_with_a_remedy():
    with pytest.raises(RipError, match=r"camera raw.*Save it as DNG"):
        pixels_of(tiff(noise(4, 4), photometric="cfa"))


def test_jpeg_in_separate_planes_reads_as_jpeg_in_one(tmp_path):
    Image.fromarray(noise(32, 32, 3)).save(tmp_path / "a.tif")
    for planes in ("contig", "separate"):
        command = [tool("tiffcp"), "-c", "jpeg:r:100", "-r", "16", "-p", planes, "a.tif", planes]
        subprocess.run(command, cwd=tmp_path, check=True)
    together, apart = (read_image(tmp_path / name).pixels for name in ("contig", "separate"))
    assert np.abs(together.astype(int) - apart).max() <= 2


@pytest.mark.parametrize(
    ("tag", "value", "words"),
    [
        ("Compression", 34661, "JBIG, which is not supported"),
        ("StripByteCounts", 0, "cut off"),
        ("ImageLength", 16, "cut off"),
    ],
)
def test_pixels_that_cannot_be_had_are_refused_with_the_cause(tag, value, words):
    file = io.BytesIO(tiff(noise(8, 8), compression="zlib"))
    with tifffile.TiffFile(file, mode="r+") as stored:
        stored.pages.first.tags[tag].overwrite(value)
    with pytest.raises(RipError, match=words):
        pixels_of(file.getvalue())
