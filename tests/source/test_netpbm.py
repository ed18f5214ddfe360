import io
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rip import RipError
from rip.source.pages import read_pages
from testkit.source_files import noise, pixels_of, saved
from testkit.support import tool

gaps = st.sampled_from([" ", "\n", "\r\n", "\t ", "\n# a comment 12\n", "#\n"])


@given(st.integers(1, 20), st.integers(1, 5), st.integers(1, 65535), st.booleans(), gaps)
def test_any_largest_value_and_spacing_reads_as_a_fraction(width, height, largest, plain, gap):
    values = np.random.default_rng(width).integers(largest + 1, size=(height, width, 3))
    header = gap.join(map(str, ["P3" if plain else "P6", width, height, largest])) + "\n"
    text = gap.join(map(str, values.ravel())).encode()
    stored = values.astype(">u2" if largest > 255 else "u1").tobytes()
    pixels = pixels_of(header.encode() + (text if plain else stored))
    assert pixels / np.iinfo(pixels.dtype).max == pytest.approx(values / largest, abs=1e-5)


@pytest.mark.parametrize("program", ["pnmtoplainpnm", "pamtopam"])
@pytest.mark.parametrize("image", [noise(7, 13) > 99, noise(7, 13), noise(7, 13, 3)])
def test_netpbms_own_plain_and_pam_files_read_as_the_raw_one(program, image):
    raw = saved(image, "PPM")
    other = subprocess.run([tool(program)], input=raw, capture_output=True, check=True).stdout
    expected = np.atleast_3d(image * 255 if image.dtype == bool else image)
    assert np.array_equal(pixels_of(raw), expected)
    assert np.array_equal(pixels_of(other), expected)


def test_pixels_that_look_like_white_space_are_pixels():
    assert pixels_of(b"P5 3 1 255\n\n #").ravel().tolist() == [10, 32, 35]


def test_images_that_follow_each_other_are_pages():
    data = saved(noise(2, 9) > 9, "PPM") + saved(noise(3, 4, 3), "PPM") + b"\n"
    assert [page.width for page in read_pages(io.BytesIO(data))] == [9, 4]


words = st.sampled_from(
    [b"0", b"1", b"2", b"255", b"-1", b"70000", b"9" * 30, b"#", b"\xff", b"P4", b"ENDHDR\n"]
    + [b"\n" + key for key in (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL", b"TUPLTYPE")]
)


@given(st.integers(1, 7), st.lists(words, max_size=14))
def test_any_header_is_read_or_refused(magic, words):
    try:
        assert pixels_of(b" ".join([b"P%d" % magic, *words])).ndim == 3
    except RipError as error:
        assert str(error).startswith("the open file: ")
