"""What a user sees first: the plain words, upright pictures, and the magnified piece."""

import json
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

import rip as api
from rip.api.look import quick_look
from testkit.support import rip

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

CARD = {"page": "30x45mm", "margins": 2}
SMALL = ("--page", "30x45mm", "--margins", 2)


@pytest.fixture
def landscape():
    """White, but for a black top left corner and a grey bottom right one."""
    pixels = np.full((120, 180), 255, np.uint8)
    pixels[:40, :60], pixels[80:, 120:] = 0, 128
    Image.fromarray(pixels).save("wide.png")
    return "wide.png"


def corners(image):
    """The greys near the top left, top right, bottom left and bottom right."""
    grey = np.asarray(image.convert("L").resize((9, 6), Image.Resampling.BOX))
    return grey[[1, 1, 4, 4], [1, 7, 1, 7]].astype(int)


@pytest.mark.parametrize(("mirror", "order"), [(False, [0, 3]), (True, [1, 2])])
def test_every_picture_of_a_turned_page_is_upright(landscape, mirror, order):
    api.render(landscape, "page.pbm", preview="preview.png", mirror=mirror, **CARD)
    api.predict(landscape, proof="proof.png", mirror=mirror, **CARD)
    look = quick_look(landscape, mirror=mirror, pixels=20_000, **CARD)
    assert Image.open("page.pbm").height > Image.open("page.pbm").width
    for image in (Image.open("preview.png"), Image.open("proof.png"), look.image):
        assert image.width > image.height
        assert corners(image).argsort()[:2].tolist() == order
    assert corners(look.image) == pytest.approx(corners(Image.open("proof.png")), abs=4)


def test_a_turn_that_was_asked_for_stays_in_the_preview(landscape):
    api.render(landscape, "page.pbm", preview="preview.png", rotate=90, **CARD)
    assert Image.open("preview.png").height > Image.open("preview.png").width


def test_a_crop_is_placed_on_the_upright_sheet(landscape):
    look = quick_look(landscape, **CARD)
    greys = []
    for x, y in ((8, 6), (37, 24), (37, 6)):
        api.predict(landscape, proof="crop.png", crop=(x, y, 1), **CARD)
        greys.append(np.asarray(Image.open("crop.png").convert("L")).mean())
        piece = np.asarray(look.magnified(x / 45, y / 30, 1).convert("L"))
        assert piece.mean() == pytest.approx(greys[-1], abs=6)
    assert greys[0] + 40 < greys[1] < greys[2] - 40


def test_the_crop_finds_the_tint_in_a_picture_whose_centre_is_black():
    pixels = np.zeros((600, 600), np.uint8)
    pixels[:200, :200] = 170
    spread = {}
    for crop in ("centre", "auto"):
        api.predict(pixels, proof="crop.png", crop=crop, page="none", fit="pixels")
        spread[crop] = np.asarray(Image.open("crop.png").convert("L")).std()
    assert spread["centre"] < 1
    assert spread["auto"] > 30


def test_the_crop_is_of_middle_lightness_where_pale_inks_cover_the_highlights():
    ramp = np.tile(np.linspace(255, 0, 1200).astype(np.uint8), (200, 1))
    inks = "K=#202020,LK=#909090,LLK=#d0d0d0"
    api.predict(ramp, proof="crop.png", crop="auto", page="none", fit="pixels", inks=inks)
    assert 90 < np.asarray(Image.open("crop.png").convert("L")).mean() < 190


def test_the_first_lines_say_how_it_will_look_and_what_to_change():
    Image.linear_gradient("L").save("ramp.png")
    usual, plain = (
        rip("predict", "ramp.png", *SMALL, *options).stdout.split("\n\n")[0]
        for options in ((), ("--tone", "none"))
    )
    assert usual.startswith("On plain, the print will keep the picture's tones.")
    assert "lost" not in usual
    assert plain.startswith("On plain, the print will look much darker than the picture.")
    assert "shadows will be lost" in plain
    assert "leave out --tone none" in plain
    assert not any(word in usual + plain for word in ("L*", "convolution", "kp"))


def test_several_inputs_are_predicted_together_and_a_bad_one_is_listed():
    for name, code in (("black.png", 0), ("white.png", 255)):
        Image.new("L", (40, 40), code).save(name)
    done = rip("predict", "black.png", "gone.png", "white.png", *SMALL, "--json", status=1)
    found = json.loads(done.stdout)
    assert [page["coverage"]["K"] for page in found["per_page"]] == [100, 0]
    assert "gone.png" in done.stderr
    assert api.predict(["black.png", "white.png"], **CARD).coverage == found["coverage"]


def test_a_reports_heading_counts_the_inputs_and_not_their_pages():
    page = Image.new("L", (40, 40), 128)
    page.save("two.tif", save_all=True, append_images=[page])
    page.save("one.png")
    for inputs, heading in (["two.tif"], "two.tif"), (["two.tif", "one.png"], "two.tif and 1 more"):
        api.predict(inputs, report="report.html", **CARD)
        assert f"<h1>Predicted print: {heading}</h1>" in Path("report.html").read_text("utf-8")


def test_a_printer_that_halftones_for_itself_gets_tones_but_no_grain():
    job = {"device": replace(api.load_device("inkjet-mono"), halftones=True), "screen": "none"}
    grey = np.full((64, 64), 119, np.uint8)  # L* 50, which lies halfway from solid to paper.
    found = api.predict(grey, report="report.html", proof="proof.png", **job, **CARD)
    assert found.lab[0] == pytest.approx((21.6 + 93.9) / 2, abs=0.5)
    assert found.graininess is found.as_dict()["graininess"] is None
    assert "cannot be predicted" in " ".join(found.in_words())
    for arguments in ({"crop": "auto"}, {"model": "probability"}, {"dots": True}):
        with pytest.raises(api.RipError, match="halftones for itself"):
            api.predict(grey, **arguments, **job, **CARD)


def test_the_proof_of_an_rgb_printer_has_no_contours():
    sky = np.linspace([30, 50, 110], [110, 130, 190], 400).round().astype(np.uint8)
    look = quick_look(np.tile(sky, (40, 1, 1)), device="urf-rgb", page="none", fit="pixels")
    row = np.asarray(look.image, int)[look.image.height // 2]
    assert np.abs(np.diff(row, axis=0)).max() <= 2


@pytest.mark.slow
def test_an_rgb_printer_is_predicted_with_its_own_dots_and_with_ours():
    red = np.full((64, 64, 3), (200, 40, 40), np.uint8)
    own, ours = (
        api.predict(red, device="urf-rgb", screen=name, **CARD) for name in ("none", "diffusion")
    )
    assert own.lab == pytest.approx(ours.lab, abs=10)
    assert own.lab[1] > 40
    assert own.graininess is None
    assert ours.graininess > 0


@pytest.mark.slow
def test_a_report_marks_lost_detail_only_where_its_table_says_that_greys_merge(landscape):
    for tone, is_marked in (("match", False), ("none", True)):
        rip("predict", landscape, *SMALL, "--tone", tone, "--report", "report.html")
        page = Path("report.html").read_text()
        assert ('class="losses"' in page) == ("codes 0 to" in page) == is_marked
