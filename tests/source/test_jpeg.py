import io
import subprocess

import imagecodecs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from rip import RipError
from testkit.source_files import noise, pixels_of, saved
from testkit.support import tool

END = b"\xff\xd9"


@given(
    size=st.tuples(st.integers(1, 70), st.integers(1, 70)),
    mode=st.sampled_from(["L", "RGB"]),
    flat=st.booleans(),
    options=st.fixed_dictionaries(
        {
            "quality": st.integers(1, 100),
            "subsampling": st.integers(0, 2),
            "optimize": st.booleans(),
            "progressive": st.booleans(),
            "restart_marker_blocks": st.integers(0, 3),
            "comment": st.sampled_from([b"", END, b"\xff\xda"]),
        }
    ),
    trailer=st.sampled_from([b"", b"\0", b"a film" * 99, b"a depth map" + END]),
)
def test_a_whole_file_gives_pillows_pixels_whatever_follows_it(size, mode, flat, options, trailer):
    image = Image.fromarray(noise(*size, 3) * (not flat)).convert(mode)
    data = saved(image, "JPEG", **options)
    assert np.array_equal(pixels_of(data + trailer), np.atleast_3d(Image.open(io.BytesIO(data))))


@pytest.mark.parametrize("shape", [(64, 64), (64, 64, 3)])
@pytest.mark.parametrize("rest", [END, bytes(9000), END + b"a film"], ids=["end", "zeros", "more"])
def test_lost_pixels_are_refused_whatever_stands_in_their_place(shape, rest):
    data = saved(noise(*shape), "JPEG")
    with pytest.raises(RipError, match="damaged or cut off"):
        pixels_of(data[: len(data) // 2] + rest)


@pytest.mark.parametrize("shape", [(64, 64), (64, 64, 3)])
@pytest.mark.parametrize("share", [0.5, 0.95])
def test_a_progressive_file_that_is_cut_before_its_end_marker_is_refused(shape, share):
    data = saved(noise(*shape), "JPEG", progressive=True)
    with pytest.raises(RipError, match="pixels end early"):
        pixels_of(data[: int(share * len(data))] + END)


def test_a_long_arithmetic_file_reads_as_its_huffman_twin():
    source = saved(noise(500, 500, 3), "PPM")
    arithmetic, huffman = (
        subprocess.check_output([tool("pnmtojpeg"), "-quality=95", *options], input=source)
        for options in (["-arithmetic"], [])
    )
    assert len(arithmetic) > 1 << 17
    assert np.array_equal(pixels_of(arithmetic), pixels_of(huffman))


def test_12_bits_are_called_unsupported_and_not_damaged():
    data = imagecodecs.jpeg8_encode(noise(8, 8, dtype=np.uint16) >> 4, bitspersample=12)
    with pytest.raises(RipError, match="12 bits, which is not supported"):
        pixels_of(data)


def test_cmyk_is_inverted_only_with_adobes_marker():
    inks = np.full((8, 8, 4), (200, 0, 30, 90), np.uint8)
    adobe = saved(Image.frombytes("CMYK", (8, 8), inks.tobytes()), "JPEG", quality=100)
    plain = adobe.replace(b"Adobe", b"Other")
    assert np.array_equal(pixels_of(adobe), inks)
    assert np.array_equal(pixels_of(plain), 255 - inks)


@pytest.mark.parametrize("progressive", [False, True])
def test_a_file_that_lacks_only_its_end_marker_is_whole(progressive):
    data = saved(noise(40, 56, 3), "JPEG", progressive=progressive)
    assert np.array_equal(pixels_of(data[:-2]), pixels_of(data))
    last_scan = data.rindex(b"\xff\xda")
    for cut in (data[:-5], data[:-12], data[:last_scan], data[:-200] + bytes(200)):
        with pytest.raises(RipError, match="cut off"):
            pixels_of(cut)


@pytest.mark.parametrize("progressive", [False, True])
def test_stray_bytes_do_no_harm_and_hide_no_loss(progressive):
    data = saved(noise(40, 56, 3), "JPEG", progressive=progressive)
    stray = data.replace(b"\xff\xdb", b"stray\xff\xdb", 1)
    for odd in (stray, data[:-2] + b"stray bytes after the scan" + END):
        assert np.array_equal(pixels_of(odd), pixels_of(data))
    with pytest.raises(RipError, match="pixels end early"):
        pixels_of(stray[:-200] + END)


def test_an_unusual_sampling_reads_as_in_pillow():
    command = [tool("pnmtojpeg"), "-sample=3x1,1x1,1x1"]
    data = subprocess.check_output(command, input=saved(noise(40, 56, 3), "PPM"))
    assert np.array_equal(pixels_of(data), Image.open(io.BytesIO(data)))
