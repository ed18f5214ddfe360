import io

import numpy as np
import pypdfium2
import pytest

from testkit.decoders.rasters import read_pam, read_pbm, run
from tests.output.pages import WIDTHS, assert_same, dots, job_for, written


def ghostscript(data, device, dpi, *options):
    resolution = "-r{}x{}".format(*dpi)
    strict = ("-q", "-dPDFSTOPONERROR", "-dPDFSTOPONWARNING")
    return run(
        "gs", *strict, f"-sDEVICE={device}", resolution, *options, "-o", "-", "-", stdin=data
    )


@pytest.mark.parametrize("dpi", [(600, 600), (1440, 720), (203, 203)])
def test_ghostscript_draws_every_page_dot_for_dot(dpi):
    pages = [dots(width) for width in WIDTHS[1:]]
    data = written(pages, job_for(dpi=dpi, threads=2), "pdf")
    assert_same(read_pbm(ghostscript(data, "pbmraw", dpi)), pages)


def test_poppler_finds_one_image_on_each_page(tmp_path):
    pages = [dots(width) for width in WIDTHS]
    (tmp_path / "a.pdf").write_bytes(written(pages, job_for(), "pdf"))
    run("pdfimages", tmp_path / "a.pdf", tmp_path / "image")
    assert_same([read_pbm(path.read_bytes())[0] for path in sorted(tmp_path.glob("image*"))], pages)


@pytest.mark.parametrize("sizes", [1, 2, 3])
def test_ghostscript_separates_a_cmyk_page_into_the_same_inks(sizes):
    pages = [dots(width, inks=4, sizes=sizes) for width in (9, 131)]
    data = written(pages, job_for("CMYK", sizes=sizes), "pdf")
    drawn = read_pam(ghostscript(data, "pamcmyk32", (600, 600), "-dUseFastColor"))
    assert_same([np.rint(page / 255 * sizes) for page in drawn], pages)


@pytest.mark.parametrize("sizes", [2, 3])
def test_one_inks_drop_sizes_are_equal_steps_of_grey(sizes):
    page = dots(131, sizes=sizes)
    drawn = ghostscript(written([page], job_for(sizes=sizes), "pdf"), "pgmraw", (600, 600))
    grey = np.frombuffer(drawn[-page.size :], np.uint8).reshape(page.shape)
    np.testing.assert_array_equal(np.rint((255 - grey) / 255 * sizes), page)


def test_spot_inks_come_out_as_their_own_separations(tmp_path):
    from PIL import Image

    page = dots(131, inks=3)
    (tmp_path / "a.pdf").write_bytes(written([page], job_for(("K", "Pink #2", "Teal")), "pdf"))
    run("gs", "-q", "-sDEVICE=tiffsep", "-r600", "-o", tmp_path / "s.tif", tmp_path / "a.pdf")
    for plane, name in zip(page, ("Black", "Pink #2", "Teal"), strict=True):
        np.testing.assert_array_equal(
            np.asarray(Image.open(tmp_path / f"s({name}).tif")) < 128, plane
        )


def test_a_title_stays_text_and_the_page_has_its_size():
    title = "a) /JavaScript (\\ Ünë 𝄞"
    data = written([dots(1200, 300)], job_for(), "pdf", title=title)
    document = pypdfium2.PdfDocument(io.BytesIO(data))
    assert document.get_metadata_value("Title") == title and b"JavaScript" not in data
    assert document[0].get_size() == (144, 36)


def test_a_banner_past_200_inches_keeps_its_size():
    page = dots(9, 4500)
    data = written([page], job_for(dpi=(10, 10)), "pdf")
    assert b"/UserUnit 3" in data
    assert_same(read_pbm(ghostscript(data, "pbmraw", (10, 10))), [page])
