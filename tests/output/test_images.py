"""PBM, PAM, PNG, TIFF and plates, read by Netpbm, libtiff, Pillow and tifffile."""

import io

import numpy as np
import pytest
import tifffile
from PIL import Image

from rip.base.errors import RipError
from rip.output.delivery import Delivery
from rip.output.destination import write_pages
from testkit.decoders.rasters import read_pam, read_pbm, run
from tests.output.pages import WIDTHS, assert_same, bitmap, dots, job_for, sheet, written

SIX = ("C", "M", "Y", "K", "light cyan", "light magenta")


def test_netpbm_reads_every_pbm_page():
    pages = [dots(width) for width in WIDTHS]
    assert_same(read_pbm(run("pamtopnm", stdin=written(pages, job_for(), "pbm"))), pages)


@pytest.mark.parametrize(("inks", "sizes"), [("K", 1), ("CMYK", 1), ("CMY", 2), (SIX, 3)])
def test_netpbm_reads_drop_sizes_from_every_pam_page(inks, sizes):
    pages = [dots(width, inks=len(inks), sizes=sizes) for width in WIDTHS]
    data = written(pages, job_for(inks, sizes=sizes), "pam")
    assert_same(read_pam(run("pamtopam", stdin=data)), pages)
    assert f"maxval {sizes}".encode() in run("pamfile", stdin=data)


@pytest.mark.parametrize("width", WIDTHS)
def test_a_png_has_black_ink_and_its_resolution(width):
    data = written([dots(width)], job_for(dpi=(1440, 720)), "png", title="Ünë\0")
    assert_same(read_pbm(run("pngtopam", stdin=data)), [dots(width)])
    image = Image.open(io.BytesIO(data))
    assert image.mode == "1" and image.info["Title"] == "Ünë "
    assert image.info["dpi"] == pytest.approx((1440, 720), abs=0.02)


@pytest.mark.parametrize("sizes", [2, 3])
def test_a_png_shows_drop_sizes_as_greys(sizes):
    page = dots(131, sizes=sizes)
    grey = np.asarray(
        Image.open(io.BytesIO(written([page], job_for(sizes=sizes), "png"))).convert("L")
    )
    levels = [np.unique(grey[page[0] == size]).item() for size in range(sizes + 1)]
    assert levels == sorted(set(levels), reverse=True) and (levels[0], levels[-1]) == (255, 0)


def test_a_colour_png_shows_overprints_and_keeps_every_ink():
    page = dots(131, inks=4)
    image = Image.open(io.BytesIO(written([page], job_for("CMYK"), "png")))
    np.testing.assert_array_equal(np.asarray(image), np.tensordot([8, 4, 2, 1], page, 1))
    light = 255 * (1 - (page[:3] | page[3])).transpose(1, 2, 0)
    np.testing.assert_array_equal(np.asarray(image.convert("RGB")), light)


def test_a_png_of_six_inks_is_white_only_where_there_is_no_ink():
    page = dots(131, inks=6, sizes=3)
    rgb = np.asarray(Image.open(io.BytesIO(written([page], job_for(SIX, sizes=3), "png"))))
    np.testing.assert_array_equal((rgb < 255).any(axis=2), page.any(axis=0))


@pytest.mark.parametrize("big", [False, True])
@pytest.mark.parametrize("threads", [1, 3])
def test_libtiff_reads_every_group4_page(tmp_path, monkeypatch, threads, big):
    if big:
        monkeypatch.setattr("rip.output.tiff.CLASSIC_LIMIT", 1000)
    pages = [*(dots(width) for width in WIDTHS), dots(5003, 700)]
    path = tmp_path / "pages.tif"
    path.write_bytes(written(pages, job_for(dpi=(720, 360), threads=threads), "tiff"))
    assert_same(read_pbm(run("tifftopnm", path)), pages)
    with tifffile.TiffFile(path) as tiff:
        last = tiff.pages[-1]
        assert (tiff.is_bigtiff, last.compression, last.resolution) == (big, 4, (720, 360))
        assert len(last.dataoffsets) > 1


def test_a_cmyk_tiff_opens_as_cmyk_whatever_the_devices_order():
    page = dots(131, inks=4)
    image = Image.open(io.BytesIO(written([page], job_for("KCMY"), "tiff")))
    assert image.mode == "CMYK" and image.info["dpi"] == (600, 600)
    np.testing.assert_array_equal(np.asarray(image).transpose(2, 0, 1), 255 * page[[1, 2, 3, 0]])


@pytest.mark.parametrize("inks", [SIX, ("K",)])
def test_a_composite_tiff_holds_drop_sizes_and_names_its_inks(inks):
    pages = [dots(width, inks=len(inks), sizes=3) for width in (9, 131)]
    with tifffile.TiffFile(io.BytesIO(written(pages, job_for(inks, sizes=3), "tiff"))) as tiff:
        read = [np.atleast_3d(page.asarray()).transpose(2, 0, 1) for page in tiff.pages]
        assert tiff.pages[0].tags.valueof("InkNames", "K") == "\0".join(inks)
    assert_same(read, [85 * page for page in pages])


def plates(folder, pages, job, **delivery):
    delivery = Delivery(format="plates", **delivery)
    return write_pages(map(bitmap, pages), folder / "out.tif", job, delivery).paths


def test_each_plate_is_one_ink_and_says_which(tmp_path):
    inks = ("Fluorescent pink", "../blue", "K")
    pages = [dots(width, inks=3) for width in (9, 131)]
    paths = plates(tmp_path, pages, job_for(inks))
    assert [path.name for path in paths] == [
        "out-Fluorescent-pink.tif",
        "out-blue.tif",
        "out-K.tif",
    ]
    for ink, path in enumerate(paths):
        assert_same(read_pbm(run("tifftopnm", path)), [page[ink : ink + 1] for page in pages])
        assert Image.open(path).tag_v2[285] == inks[ink]


def test_plates_whose_names_would_be_alike_are_numbered(tmp_path):
    paths = plates(tmp_path, [dots(9, inks=3)], job_for(("a b", "a/b", "*")))
    assert [path.name for path in paths] == ["out-1-a-b.tif", "out-2-a-b.tif", "out-3.tif"]


def test_plate_marks_register_and_leave_the_picture_alone(tmp_path):
    job = job_for("CK", dpi=(300, 300), page=(80, 60), margins=10)
    page, (_, top, _, bottom) = sheet(job)
    marked = np.concatenate(
        [
            read_pbm(run("tifftopnm", path))[0]
            for path in plates(tmp_path, [page], job, plate_marks=True)
        ]
    )
    np.testing.assert_array_equal(marked[:, top:bottom], page[:, top:bottom])
    np.testing.assert_array_equal(marked[0, bottom:], marked[1, bottom:])
    first, second = marked[:, :top].astype(bool)
    assert (first & second).any() and (first & ~second).any() and (second & ~first).any()


def test_plate_marks_need_a_margin(tmp_path):
    with pytest.raises(RipError, match="--margins"):
        plates(tmp_path, [dots(9)], job_for(page=(80, 60), margins=2), plate_marks=True)
