import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import rip as api
from rip.colorimetry.lightness import lightness, srgb_decode
from rip.optics.opacity import covered_reflectance
from rip.press.spectra import stacked_layers
from rip.profile.ink import Ink
from testkit.presses.ink_sets import WhitePrinter, measured, tone
from testkit.support import rip
from tests.separation.inks.pictures import PIXELS, patches, rendered

WHITE_ON_BLACK = ("-d", "riso", "--inks", "white", "-p", "black")
UNDERBASED = ("-d", "riso", "--inks", "red,white:underbase", "-p", "black")


@given(st.floats(0.01, 5), st.floats(0.05, 20), st.floats(0, 1))
def test_covering_agrees_with_kubelka_s_hyperbolic_solution(absorption, scattering, ground):
    a = 1 + absorption / scattering
    b = np.sqrt(a * a - 1)
    term = b / np.tanh(b * scattering)

    def exact(beneath):
        return (1 - beneath * (a - term)) / (a - beneath + term)

    found = covered_reflectance(ground, solid=exact(1), opacity=exact(0) / exact(1))
    assert found == pytest.approx(exact(ground), abs=1e-7)


def test_inks_cover_in_print_order_with_the_underbase_first():
    paper = api.load_paper("black")
    white = Ink(name="W", dot_diameter_um=0, lab=(95, 0, 0), opacity=1)
    base = Ink(name="U", dot_diameter_um=0, lab=(95, 0, 0), underbase=True)
    grey = Ink(name="G", dot_diameter_um=0, transmittance=0.5)

    def light(*inks):
        through, veil = stacked_layers(inks, paper, [[1] * len(inks)])
        return float((through**2 + veil).mean() * paper.reflectance)

    assert lightness(light(grey, white)) == pytest.approx(95)
    assert light(white, grey) == light(grey, base) == pytest.approx(0.25 * light(white))


def test_white_on_black_prints_the_lights_and_leaves_transparency_bare(tmp_path):
    picture = np.full((64, 256, 4), 255)
    picture[:, 64:128, :3], picture[:, 128:192, :3], picture[:, 192:, 3] = 128, 0, 0
    (dots,) = rendered(tmp_path, picture, *WHITE_ON_BLACK)
    white, grey, black, clear = (part.mean() for part in np.split(dots, 4, axis=1))
    assert (white, black, clear) == (1, 0, 0)
    assert 0.1 < grey < 0.4


def test_the_proof_shows_the_stock_and_the_inks_on_their_underbase(tmp_path):
    picture = np.zeros((200, 600, 4), np.uint8)
    picture[:, :200], picture[:, 200:400] = (255, 102, 94, 255), 255
    rendered(tmp_path, picture, *UNDERBASED, "--preview", tmp_path / "p.png")
    with Image.open(tmp_path / "p.png") as proof:
        red, white, bare = np.asarray(proof.resize((9, 1), Image.Resampling.BOX), int)[0, 1::3]
    assert red[0] > 200 > 110 > red[1]
    assert white.min() > 210
    assert srgb_decode(bare / 255) == pytest.approx(0.04, abs=0.003)


def test_an_underbase_follows_alpha_and_shrinks_by_the_choke(tmp_path):
    picture = np.zeros((120, 240, 4), np.uint8)
    picture[20:100, 20:100] = 255, 102, 94, 255
    picture[20:100, 140:220] = 255, 102, 94, 128
    red, white = rendered(tmp_path, picture, *UNDERBASED, "--choke", "0.01in")
    solid = np.zeros((120, 120), bool)
    solid[26:94, 26:94] = True
    assert (white[:, :120] == solid).all()
    assert (red[:, :120] == (picture[:, :120, 3] > 0)).all()
    assert white[30:90, 150:210].mean() == pytest.approx(0.5, abs=0.05)
    assert (red[30:90, 150:210] == white[30:90, 150:210]).all()


def test_inks_that_cannot_show_on_the_stock_are_pointed_out(tmp_path):
    Image.new("L", (8, 8), 99).save(tmp_path / "in.png")
    options = ("-o", tmp_path / "o.pam", "-d", "riso", "--inks", "white", *PIXELS)
    assert "hardly show on plain" in rip("render", tmp_path / "in.png", *options).stderr


@pytest.mark.slow
def test_calibrated_white_ink_rises_evenly_on_a_simulated_printer(tmp_path):
    printer, codes = WhitePrinter(), np.arange(0, 256, 17)
    rip("target", "wedge", "-o", tmp_path / "w.pam", *WHITE_ON_BLACK)
    form = measured(printer, tmp_path / "w.pam")
    rip(
        "calibrate",
        form,
        "--target",
        tmp_path / "w.json",
        "-o",
        tmp_path / "p.toml",
        *WHITE_ON_BLACK,
    )
    options = (*WHITE_ON_BLACK, "-p", tmp_path / "p.toml", "--tone", "linear")
    light = [tone(printer, dots) for dots in patches(tmp_path, codes, *options, side=200)]
    error = np.abs(light - np.linspace(light[0], light[-1], len(codes))).max()
    print(f"From L* {light[0]:.0f} to {light[-1]:.0f}, within {error:.2f}")
    assert error < 1
    assert light[-1] > light[0] + 50


def test_an_intent_that_cannot_take_effect_is_noted(tmp_path):
    picture, job = (
        np.zeros((2, 2, 3), np.uint8),
        {"device": "riso", "inks": "white", "page": "none"},
    )
    for intent, noted in (("relative", True), (None, False)):
        notes = api.render(picture, tmp_path / "a.pam", paper="black", intent=intent, **job).notes
        assert any("--intent" in note for note in notes) == noted
