"""The readers of rasters, PPDs and job options, against libcups and against damage."""

import ctypes
import io
import re
import struct
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rip.base.errors import RipError
from rip.cups.filter_job import parse_options
from rip.drivers.ppd import parse_ppd, read_ppd
from rip.drivers.profiles import device_from_ppd
from rip.source.pictures.raster_stream import RasterReader
from testkit.decoders.rasters import libcups
from tests.cups.rasters import COMPRESSED, PLAIN, PWG, header, picture, raster


def read_all(data, step=7):
    source = io.BytesIO(data)
    reader, pages = RasterReader(lambda count: source.read(min(count, 997)), "in.ras"), []
    for page in reader.pages():
        height = page.size[1]
        bands = [reader.rows(min(step, height - top)) for top in range(0, height, step)]
        reader.finish_page()
        pages.append(np.concatenate(bands))
    return pages


@given(
    size=st.tuples(st.integers(1, 300), st.integers(1, 300)),
    colours=st.sampled_from([1, 3, 4]),
    kind=st.sampled_from([np.uint8, np.uint16]),
    mode=st.sampled_from([PLAIN, COMPRESSED, PWG]),
)
def test_what_libcups_writes_is_read_back(size, colours, kind, mode):
    flat = picture(colours, size).astype(kind) * kind(np.iinfo(kind).max // 256 + 1)
    noise = np.random.default_rng(0).integers(0, np.iinfo(kind).max, flat.shape, kind)
    read = read_all(raster([flat, noise], mode))
    np.testing.assert_array_equal(read, [flat, noise])


def test_black_is_read_as_light_and_bands_as_pixels():
    grey, colour = picture(1, (9, 5)), picture(4, (90, 5))
    np.testing.assert_array_equal(read_all(raster([grey], space=3)), [255 - grey])
    banded = raster([colour], order=1, pixel_bits=8)[:1800] + colour.transpose(0, 2, 1).tobytes()
    np.testing.assert_array_equal(read_all(banded), [colour])


def test_a_version_1_raster_is_read():
    grey = picture(1, (9, 5))
    sync = int.from_bytes(b"RaSt").to_bytes(4, sys.byteorder)
    np.testing.assert_array_equal(read_all(sync + header(grey)[:420] + grey.tobytes()), [grey])


@pytest.mark.parametrize("mode", [PLAIN, COMPRESSED])
@given(data=st.data())
def test_a_raster_that_is_cut_anywhere_is_refused(mode, data):
    whole = raster([picture(3, (70, 40))], mode)
    with pytest.raises(RipError, match=r"^in\.ras"):
        read_all(whole[: data.draw(st.integers(0, len(whole) - 1))])


@settings(max_examples=200)
@given(
    mode=st.sampled_from([PLAIN, COMPRESSED]),
    changes=st.dictionaries(
        st.integers(69, 113) | st.integers(450, 455),
        st.integers(0, 40) | st.integers(0, 2**32 - 1) | st.just(0x7FC00000),
        max_size=3,
    ),
)
def test_a_damaged_raster_is_refused_or_gives_no_more_than_it_holds(mode, changes):
    data = bytearray(raster([picture(3, (70, 40))], mode))
    for word, value in changes.items():
        struct.pack_into("=I", data, 4 * word, value)
    with suppress(RipError):
        assert all(page.size <= 70 * 40 * 3 for page in read_all(bytes(data)))


def libcups_option(text, name):
    cups, options = libcups(), ctypes.c_void_p()
    cups.cupsGetOption.restype = ctypes.c_char_p
    count = cups.cupsParseOptions(text.encode(), 0, ctypes.byref(options))
    value = cups.cupsGetOption(name.encode(), count, options)
    return value and value.decode()


@given(st.text("ab ='\"\\{}", max_size=12))
def test_another_options_value_never_sets_ours(value):
    escaped = "".join(f"\\{c}" if c in " '\"\\" else c for c in value)  # As cupsd sends it.
    text = f"Tone=linear job-name=x{escaped}\\ Tone=none MediaType=coated"
    for name in ("Tone", "MediaType"):
        assert parse_options(text).get(name.lower()) == libcups_option(text, name)


class LibcupsSize(ctypes.Structure):
    _fields_ = (("marked", ctypes.c_int), ("name", ctypes.c_char * 41), ("at", ctypes.c_float * 6))


@pytest.mark.parametrize("name", ["deskjet", "dymo", "escp2-c88/expert"])
def test_page_sizes_are_as_libcups_reads_them(driver, name):
    cups = libcups()
    cups.ppdPageSize.restype = ctypes.POINTER(LibcupsSize)
    theirs = ctypes.c_void_p(cups.ppdOpenFile(bytes(driver(name))))
    sizes = read_ppd(driver(name)).page_sizes()
    assert len(sizes) > 5
    for size in sizes:
        width, height, left, bottom, right, top = cups.ppdPageSize(theirs, size.name.encode())[0].at
        wanted = (width, height, left, height - top, width - right, bottom)
        assert (*size.points, *size.margins) == pytest.approx(np.maximum(wanted, 0), abs=1e-3)
    cups.ppdClose(theirs)


@pytest.mark.parametrize(
    ("line_end", "encoding"), [("\r\n", "latin-1"), ("\r", "latin-1"), ("\n", "utf-8-sig")]
)
def test_a_ppd_reads_the_same_however_it_was_saved(driver, tmp_path, line_end, encoding):
    text = driver("deskjet").read_text("latin-1") + '*Note: "Café"\n'
    (tmp_path / "saved.ppd").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_ppd(tmp_path / "saved.ppd").entries == parse_ppd(text, Path("clean")).entries


@settings(max_examples=40)
@given(data=st.data())
def test_a_damaged_ppd_is_refused_or_gives_a_usable_device(driver, tmp_path, data):
    text = driver("deskjet").read_text("latin-1")
    spans = [found.span() for found in re.finditer(r"\d+|\"|Letter", text)]
    for start, end in sorted(data.draw(st.sets(st.sampled_from(spans), max_size=30)))[::-1]:
        junk = data.draw(st.sampled_from(["", "0", "-1", "nan", "1e30", "99999", "x"]))
        text = text[:start] + junk + text[end:] if text[start] != '"' or not junk else text
    (tmp_path / "damaged.ppd").write_text(text, "latin-1")
    with suppress(RipError):
        device, _ = device_from_ppd(tmp_path / "damaged.ppd", "test", {})
        assert min(device.resolution_dpi) >= 10 and min(device.margins_mm) >= 0
