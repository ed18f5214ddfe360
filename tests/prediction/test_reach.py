import numpy as np
import pytest
from PIL import Image

from rip.api.jobs import resolve_job
from rip.api.look import quick_look, thumbnail
from rip.prediction.reach import can_fall_short, out_of_reach, srgb_outline

BLUE, SKIN, GREY, GREEN = (0, 0, 255), (220, 180, 160), (120, 120, 120), (0, 255, 0)


@pytest.fixture
def quarters():
    return Image.fromarray(np.uint8([[BLUE, SKIN], [GREY, GREEN]]).repeat(40, 0).repeat(60, 1))


@pytest.mark.parametrize("page", ["60x40mm", "40x60mm"])
def test_a_screens_blue_and_green_are_out_of_reach_but_skin_and_grey_are_not(quarters, page):
    job = {"device": "inkjet-cmyk", "screen": "diffusion", "page": page, "margins": 0}
    look = quick_look(quarters, pixels=10_000, **job)
    mask, share = out_of_reach(look)
    assert mask.size == look.image.size and share == pytest.approx(0.5, abs=0.05)
    marked = np.asarray(mask.resize((2, 2), Image.Resampling.NEAREST))
    assert marked.tolist() == [[255, 0], [0, 255]]


def test_the_reach_of_an_unmeasured_rgb_printer_is_not_guessed():
    assert can_fall_short(resolve_job(device="inkjet-cmyk", screen="diffusion"))
    assert not can_fall_short(resolve_job(device="urf-rgb"))


def test_the_outline_of_srgb_reaches_its_primaries():
    """Their a* and b* under D50, by the Bradford transform."""
    for primary in [(80.8, 69.9), (-79.3, 81.0), (68.3, -112.0)]:
        assert np.hypot(*(srgb_outline() - primary).T).min() < 0.5


def test_a_thumbnail_keeps_the_sources_shape_and_colours(quarters):
    picture, pages = thumbnail(quarters)
    assert pages == 1 and picture.width / picture.height == pytest.approx(1.5, abs=0.01)
    assert np.array_equal(
        picture.resize((2, 2), Image.Resampling.NEAREST), [[BLUE, SKIN], [GREY, GREEN]]
    )
