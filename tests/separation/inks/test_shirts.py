"""Art on dark stock, as a screen printer and a transfer shop expect it."""

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image
from scipy import ndimage

import rip as api
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import lab_to_xyz, srgb_to_xyz, xyz_to_lab, xyz_to_srgb
from rip.screen.printed_tints import overprinted_tints
from tests.separation.inks.pictures import coverages, rendered

FOUR = "white:underbase,blue,fluorescent-pink,yellow,black"
SIX = "white:underbase,yellow,bright-red,aqua,medium-blue,green,black,highlight-white"
SHIRT = ("-d", "riso", "-p", "black", "--inks", FOUR)
SOLID = (*SHIRT, "--underbase", "solid")


def flat(*rgba):
    return np.full((300, 300, 4), rgba)


def proofed(folder, pixels, *options):
    """The dots, and the Lab of their preview's mean."""
    dots = rendered(folder, pixels, *options, "--preview", folder / "p.png")
    with Image.open(folder / "p.png") as proof:
        return dots, xyz_to_lab(srgb_to_xyz(np.asarray(proof) / 255).mean(axis=(0, 1)))


@pytest.mark.parametrize(
    "options",
    [
        SHIRT,
        SOLID,
        pytest.param(("-d", "transfer-film"), marks=pytest.mark.slow),
        pytest.param((*SOLID, "--screen", "clustered", "--lpi", 55), marks=pytest.mark.slow),
        pytest.param((*SOLID, "--screen", "clustered", "--angles", 22.5), marks=pytest.mark.slow),
    ],
    ids=["tonal", "solid", "transfer", "clustered", "one angle"],
)
def test_a_glow_lies_on_its_white_and_stays_orange(tmp_path, options):
    dots, (_, a, b) = proofed(tmp_path, flat(255, 140, 0, 64), *options)
    white, *colours = np.roll(dots, "transfer-film" in options, axis=0)
    colour = np.any(colours, axis=0)
    assert white[colour].mean() > 0.85
    assert 0.15 < colour.mean() < 0.3
    assert a > 8 and b > 15


def test_the_dots_of_a_faint_glow_are_large_enough_to_hold(tmp_path):
    white = rendered(tmp_path, flat(255, 255, 255, 20), *SOLID)[0]
    marks, _ = ndimage.label(white)
    inner = np.setdiff1d(marks[12:-12, 12:-12], 0)
    assert np.bincount(marks.ravel())[inner].min() * (25.4 / 600) ** 2 > np.pi / 4 * 0.3**2


@pytest.mark.parametrize("screen", [(), ("--screen", "clustered", "--angles", 22.5)])
def test_a_soft_edge_is_not_made_ragged(tmp_path, screen):
    picture = flat(255, 255, 255, 0)
    picture[:, 100:103, 3], picture[:, 103:, 3] = (60, 120, 190), 255
    white = rendered(tmp_path, picture, *SOLID, *screen)[0]
    assert (white == white[0]).all()


@pytest.mark.parametrize("alpha", [128, 255])
def test_black_on_a_black_shirt_takes_no_ink(tmp_path, alpha):
    assert not rendered(tmp_path, flat(0, 0, 0, alpha), *SHIRT).any()


def test_a_solid_underbase_leaves_out_only_a_shadow_that_would_lighten_the_shirt(tmp_path):
    assert not rendered(tmp_path, flat(0, 0, 0, 128), *SOLID).any()
    assert rendered(tmp_path, flat(0, 0, 0, 255), *SOLID)[0].all()
    assert rendered(tmp_path, flat(0, 0, 0, 128), *SOLID, "-p", "plain")[-1].mean() > 0.3


@pytest.mark.slow
def test_a_shadow_on_transfer_film_is_no_lighter_than_the_shirt(tmp_path):
    _, shadow = proofed(tmp_path, flat(0, 0, 0, 128), "-d", "transfer-film")
    _, shirt = proofed(tmp_path, flat(0, 0, 0, 0), "-d", "transfer-film")
    assert shadow[0] < shirt[0] + 1


def test_a_tonal_underbase_rises_from_the_shirt_s_own_grey():
    _, ramp = coverages(
        np.arange(256)[:, None].repeat(3, axis=1), device="riso", paper="black", inks=FOUR
    )
    assert not ramp[:56].any() and not ramp[:, 1:].any()
    assert np.diff(ramp[:, 0]).min() >= 0 and ramp[255, 0] == 1


@pytest.mark.slow
def test_a_red_shirt_s_own_red_takes_no_ink_and_its_black_takes_no_white():
    paper = replace(api.load_paper("black"), reflectance=0.113, tint_ab=(55, 30))
    red = np.rint(255 * xyz_to_srgb(lab_to_xyz([40, 55, 30])))
    _, (own, black) = coverages([red, [0] * 3], device="riso", paper=paper, inks=FOUR)
    assert own.max() < 0.01
    assert black.tolist() == [0, 0, 0, 0, 1]


@pytest.mark.slow
def test_six_colours_and_a_highlight_white_match_a_picture_by_their_real_dots():
    colours = np.array([[200, 140, 110], [90, 140, 70], [70, 110, 160], [190, 70, 60], [140] * 3])
    job, found = coverages([*colours, [255] * 3], device="riso", paper="black", inks=SIX)
    *printed, white = overprinted_tints(job, found, side=128).xyz(job)
    errors = delta_e(xyz_to_lab(np.array(printed), white), xyz_to_lab(srgb_to_xyz(colours / 255)))
    print(errors.round(1))
    assert errors.mean() < 6
    assert found[:-1, 0].max() < 0.7 and found[:-1, -1].max() < 0.02
    assert found[-1].tolist() == [1, 0, 0, 0, 0, 0, 0, 1]
