"""PWG, Apple and CUPS raster. libcups is lenient, so the headers and lengths are checked too."""

import sys

import numpy as np
import pytest
from msgspec.structs import replace

from rip import RipError
from rip.profile.fields import Screen
from testkit.decoders.rasters import header_fields, read_raster
from tests.output.pages import WIDTHS, assert_same, dots, job_for, sheet, written


@pytest.mark.parametrize("threads", [1, 3])
def test_libcups_reads_every_black_pwg_page(threads):
    tall = np.concatenate([dots(4961, 300), np.zeros((1, 900, 4961), np.uint8)], axis=1)
    pages = [*(dots(width) for width in WIDTHS), tall]
    read = read_raster(written(pages, job_for(threads=threads), "pwg"))
    assert_same([page.dots for page in read], pages)
    for page in read:
        assert (page.space, page.colours, page.bits, page.pixel_bits) == (3, 1, 1, 1)
        assert page.line_bytes == (page.width + 7) // 8


@pytest.mark.parametrize(("inks", "space"), [("CMYK", 6), ("KCMY", 6), ("CMY", 19)])
def test_colour_pwg_dots_are_0_and_255_in_8_bits(inks, space):
    pages = [dots(width, inks=len(inks)) for width in WIDTHS]
    read = read_raster(written(pages, job_for(inks), "pwg"))
    order = [inks.index(letter) for letter in "CMYK"[: len(inks)]]
    assert_same([p.dots if space == 6 else ~p.dots for p in read], [255 * p[order] for p in pages])
    for page in read:
        assert (page.space, page.bits, page.pixel_bits, page.order) == (space, 8, 8 * len(inks), 0)
        assert page.line_bytes == page.width * len(inks)


def test_a_pwg_header_is_as_the_standard_has_it():
    job = job_for(dpi=(300, 150), page=(210, 297), margins=5)
    page, box = sheet(job)
    data = written([page], job, "pwg", box, copies=3, duplex="short-edge")
    header = header_fields(data[4:], ">")
    assert (data[:4], header.media_class, header.size_name) == (
        b"RaS2",
        "PwgRaster",
        "iso_a4_210x297mm",
    )
    assert (header.dpi, header.points, header.width, header.height) == (
        (300, 150),
        (595, 842),
        2480,
        1754,
    )
    assert (header.copies, header.duplex, header.tumble) == (3, 1, 1)
    assert header.integers == (0, 1, 1, *box, 0)
    reserved = [(256, 268), (284, 300), (312, 324), (332, 340), (348, 352), (360, 368), (380, 384)]
    for start, end in (*reserved, (404, 420), (424, 452), (488, 1668)):
        assert not any(data[4 + start : 4 + end])


def test_nothing_follows_a_pwg_page():
    data = written([np.zeros((1, 2, 80), np.uint8)], job_for(), "pwg")
    assert data[1800:] == bytes([1, 9, 0])


@pytest.mark.parametrize(
    ("inks", "sizes", "space"),
    [("K", 1, 3), ("K", 3, 3), ("CMY", 1, 4), ("CMYK", 1, 6), ("KCMY", 2, 8), ("ABCDEF", 3, 53)],
)
def test_libcups_reads_drop_sizes_from_every_cups_page(inks, sizes, space):
    pages = [dots(width, inks=len(inks), sizes=sizes) for width in WIDTHS]
    data = written(pages, job_for(inks, sizes=sizes), "cups")
    read = read_raster(data)
    assert_same([page.dots for page in read], pages)
    assert data[:4] == (b"3SaR" if sys.byteorder == "little" else b"RaS3")
    assert len(data) == 4 + sum(1796 + page.height * page.line_bytes for page in read)
    for page in read:
        assert (page.space, page.colours, page.bits) == (space, len(inks), sizes.bit_length())
        assert page.line_bytes == (page.width * page.bits + 7) // 8 * len(inks)


def test_a_cups_header_has_the_sheet_copies_and_sides():
    job = job_for(dpi=(100, 100), page=(215.9, 279.4), margins=5)
    (page,) = read_raster(written([sheet(job)[0]], job, "cups", copies=2, duplex="long-edge"))
    assert (page.size_name, page.points, page.box) == ("Letter", (612, 792), (0, 0, 612, 792))
    assert (page.dpi, page.copies, page.duplex, page.tumble) == ((100, 100), 2, 1, 0)


@pytest.mark.parametrize(
    ("back", "duplex", "across", "down"),
    [  # PWG 5102.4, table 9.
        ("normal", "long-edge", 1, 1),
        ("flipped", "long-edge", 1, -1),
        ("flipped", "short-edge", -1, 1),
        ("rotated", "long-edge", -1, -1),
        ("rotated", "short-edge", 1, 1),
        ("manual-tumble", "long-edge", 1, 1),
        ("manual-tumble", "short-edge", -1, -1),
        ("flipped", "none", 1, 1),
    ],
)
def test_the_back_of_a_sheet_is_turned_as_the_printer_wants(back, duplex, across, down):
    pages = [dots(131, seed=seed) for seed in range(3)]
    read = read_raster(written(pages, job_for(sheet_back=back), "pwg", duplex=duplex))
    assert_same([page.dots for page in read], [pages[0], pages[1][:, ::down, ::across], pages[2]])
    assert [page.integers[1:3] for page in read] == [(1, 1), (across, down), (1, 1)]


def contone_job(inks, **fields):
    return replace(job_for(inks, halftones=True, **fields), screen=Screen(name="none"))


@pytest.mark.parametrize("language", ["urf", "pwg"])
@pytest.mark.parametrize(
    ("inks", "types", "space"),
    [("K", (), 18), ("CMY", (), 19), ("CMY", ("srgb_8", "rgb_8"), 1), ("CMYK", (), 6)],
)
def test_libcups_reads_amounts_of_8_bits(language, inks, types, space):
    pages = [dots(width, inks=len(inks), sizes=255) for width in WIDTHS]
    read = read_raster(written(pages, contone_job(inks, raster_types=types), language))
    assert_same([page.dots if space == 6 else ~page.dots for page in read], pages)
    assert {(page.space, page.bits, page.dpi) for page in read} == {(space, 8, (600, 600))}


def test_apple_raster_has_its_count_of_pages_and_nothing_after_them():
    data = written([np.ones((1, 2, 80), np.uint8)], job_for(), "urf", copies=2)
    page = bytes([8, 0, 1, *[0] * 12, 80, 0, 0, 0, 2, 0, 0, 2, 88, *[0] * 8]) + bytes([1, 79, 0])
    assert data == b"UNIRAST\0\0\0\0\2" + page * 2


def test_what_a_language_cannot_carry_is_refused():
    for job, language, cause in (
        (contone_job("K"), "pcl", "carries dots"),
        (contone_job("K", raster_types=("black_1",)), "pwg", "none of these carries"),
        (job_for(dpi=(600, 300)), "urf", "one number"),
    ):
        with pytest.raises(RipError, match=cause):
            written([dots(9)], job, language)
