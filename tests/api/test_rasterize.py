import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rip

SMALL = {"page": "none", "fit": "pixels", "screen": "diffusion"}


def three_pages():
    data = io.BytesIO()
    first, *rest = (Image.new("L", (width, 30), 128) for width in (40, 50, 60))
    first.save(data, "TIFF", save_all=True, append_images=rest)
    return data.getvalue()


def test_the_dots_are_those_that_render_writes(tmp_path):
    picture = np.linspace(0, 255, 700 * 90).reshape(700, 90).astype(np.uint8)
    (page,) = rip.rasterize(picture, **SMALL)
    rip.render(picture, tmp_path / "dots.png", **SMALL)
    assert (page.inks, page.dpi) == (("K",), (600, 600))
    assert np.array_equal(page.dots[..., 0] == 0, np.asarray(Image.open(tmp_path / "dots.png")))


@pytest.mark.parametrize(
    ("pages", "widths"),
    [(2, [50]), ([3, 1], [60, 40]), (range(1, 3), [40, 50]), (np.int64(1), [40]), ("2-", [50, 60])],
)
def test_pages_may_be_numbers(pages, widths):
    found = rip.rasterize(three_pages(), pages=pages, **SMALL)
    assert [page.dots.shape[1] for page in found] == widths


@pytest.mark.parametrize("pages", [0, [], 1.5, [1, "x"]])
def test_what_is_no_page_is_refused(pages):
    with pytest.raises(rip.RipError, match="--pages"):
        list(rip.rasterize(three_pages(), pages=pages, **SMALL))


def test_sources_may_be_any_iterable_and_a_bad_one_is_told_of_last(in_scratch_folder):
    Path("a.tif").write_bytes(three_pages())
    assert rip.render(Path().glob("*.tif"), "all.pdf", **SMALL).pages == 3
    found = []
    with pytest.raises(rip.RipError, match=r"gone\.png"):
        found.extend(rip.rasterize(iter(["gone.png", bytearray(three_pages())]), **SMALL))
    assert len(found) == 3


def test_wrong_options_are_refused_before_a_page_is_asked_for():
    with pytest.raises(rip.RipError, match="--screen"):
        rip.rasterize(three_pages(), screen="smoth")
