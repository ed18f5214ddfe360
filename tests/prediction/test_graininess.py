import json
import math

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

import rip
from rip.api.jobs import resolve_job
from rip.grain import adsorbed_counts
from rip.prediction.grain_tints import coverage_noise_um
from rip.prediction.graininess import dots_graininess, graininess_curves, page_graininess
from rip.prediction.tables import grain_lines
from rip.screen.tints import tint_dots
from testkit.support import rip as command

SQUARE_PIXELS = """
format = 1
kind = "device"
name = "square"
technology = "inkjet"
resolution_dpi = [{dpi}, {dpi}]
inks = [{{ name = "K", dot_diameter_um = 0, transmittance = 0.2 }}]
"""
NO_SCATTER = 'format = 1\nkind = "paper"\nname = "flat"\nreflectance = 0.85\nscatter_mm = 0\n'


def laser(screen=None, **values):
    return resolve_job(device=replace(rip.load_device("laser-mono"), **values), screen=screen)


def of_tint(job, *coverages):
    return page_graininess(job, np.reshape(coverages, (-1, 1, 1)))


def of_picture(pixels, **options):
    return rip.predict(pixels, page="none", fit="pixels", **options).graininess


@pytest.mark.parametrize("dpi", [300, 600, 1200])
def test_a_bitmap_of_uncorrelated_dots_gives_equation_2(tmp_path, dpi):
    device, paper, bitmap = (tmp_path / name for name in ("d.toml", "p.toml", "dots.pbm"))
    device.write_text(SQUARE_PIXELS.format(dpi=dpi))
    paper.write_text(NO_SCATTER)
    inked = np.random.default_rng(dpi).random((768, 800)) < 0.3
    Image.fromarray(~inked).save(bitmap)
    image = np.where(inked, 0.85 * 0.2**2, 0.85)
    weight = math.exp(1.8 * math.log10(image.mean())) / (image.mean() * math.log(10))
    found = rip.predict(bitmap, dots=True, device=device, paper=paper).graininess
    expected = 2.52 * weight * 25_400 / dpi * image.std()
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("device", "coverages"),
    [
        ("inkjet-mono", [0.06]),
        ("inkjet-mono", [0.24]),
        ("laser-mono", [0.06]),
        ("laser-mono", [0.24]),
        ("inkjet-cmyk", [0.12, 0.04, 0, 0]),
        ("inkjet-cmyk", [0, 0, 0.2, 0]),
    ],
)
def test_a_tint_in_a_picture_is_about_as_grainy_as_its_own_dots(device, coverages):
    job = resolve_job(device=device)
    whole = dots_graininess(job, tint_dots(job, [coverages], (256, 256))[0])
    assert of_tint(job, *coverages).pattern == pytest.approx(whole.pattern, rel=0.2)
    assert of_tint(job, *coverages).toner == pytest.approx(whole.toner, rel=0.2)


def test_a_pictures_own_detail_is_not_graininess():
    texture = np.random.default_rng(0).random((75, 75)).repeat(8, 0).repeat(8, 1)
    busy = (140 + 100 * texture).astype(np.uint8)
    smooth = np.sort(busy, axis=None).reshape(busy.shape)
    assert of_picture(busy) == pytest.approx(of_picture(smooth), rel=0.03)


def test_black_and_white_art_has_no_grain_on_an_ink_jet():
    art = np.random.default_rng(0).random((300, 300)).repeat(2, 0).repeat(2, 1) > 0.5
    assert of_picture(255 * art.astype(np.uint8)) == pytest.approx(0, abs=0.01)


def test_the_map_shows_where_the_grain_is():
    coverage = np.zeros((1, 20, 30))
    coverage[:, :, 10:] = 0.1
    grain = page_graininess(laser(), coverage)
    assert not grain.map[:, :10].any()
    assert grain.map[:, 10:] == pytest.approx(of_tint(laser(), 0.1).total)
    assert grain.total == pytest.approx(grain.map.mean())


def test_only_an_engine_with_toner_or_a_smallest_cluster_adds_noise():
    (quiet,) = graininess_curves(laser(toner_diameter_um=None, min_cluster_dots=1))
    assert not quiet.toner.any()
    (curve,) = graininess_curves(laser())
    assert curve.toner[1:-1].min() > 0
    assert curve.total == pytest.approx(np.hypot(curve.pattern, curve.toner))


def test_a_toner_engine_with_no_toner_size_is_noted():
    unknown = laser(toner_diameter_um=None, min_cluster_dots=1)
    assert "toner_diameter_um" in "".join(grain_lines(unknown, None))
    assert "toner_diameter_um" not in "".join(grain_lines(laser(), None))


def test_toner_noise_grows_with_the_toner():
    fine, coarse = (of_tint(laser(toner_diameter_um=size), 0.3) for size in (8, 16))
    assert coarse.pattern == pytest.approx(fine.pattern)
    assert coarse.toner == pytest.approx(2 * fine.toner, rel=0.15)


def test_lone_dots_are_noisy_on_an_engine_that_cannot_hold_them():
    held, lost, worse = (of_tint(laser("diffusion", min_cluster_dots=n), 0.14) for n in (1, 4, 16))
    assert worse.toner > lost.toner
    assert lost.toner > 4 * held.toner
    assert lost.total > 2 * of_tint(laser(), 0.14).total


@pytest.mark.slow
def test_toner_noise_of_square_dots_is_that_of_their_adsorbed_counts():
    dots = np.tile(np.pad(np.ones((2, 2), np.uint8), 2), (10, 10))
    dot_um = 25_400 / 600
    counts = adsorbed_counts(2 * dot_um / 8, dots=1000)
    expected = 6 * dot_um * dots.mean() * counts.std() / counts.mean()
    assert coverage_noise_um(laser(), 0, dots) == pytest.approx(expected, rel=0.07)


def test_predict_gives_the_parts_the_curves_the_map_and_the_ranking(tmp_path):
    Image.linear_gradient("L").save(source := tmp_path / "ramp.png")
    options = ("predict", source, "-d", "laser-mono", "--page", "none", "--fit", "pixels")
    facts = json.loads(command(*options, "--json").stdout)
    parts = facts["graininess_parts"]
    assert 0 < parts["toner"] < parts["pattern"] < facts["graininess"]
    assert np.mean(facts["graininess_map"]) == pytest.approx(facts["graininess"], rel=0.05)
    assert set(facts["graininess_curves"]["K"]) == {"coverage", "total", "pattern", "toner"}
    best = facts["screen_ranking"][0]["screen"]
    text = command(*options, "--report", tmp_path / "report.html").stdout
    page = (tmp_path / "report.html").read_text()
    for shown in (text, page):
        assert f"{best['name']} at {best['lpi']:g} lpi" in shown
    assert "printing adds across the picture" in page
