"""A colour chart that is read with a scanner, judged by the colours that are printed through it."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import lab_to_xyz, srgb_to_xyz, xyz_to_lab, xyz_to_srgb
from testkit.scanners.capture import Flatbed, bought_target, contrasty, grid
from testkit.scanners.spectral import FILTERS, INKS, PHOTOGRAPHIC_DYES, RgbPrinter
from testkit.support import refusal, rip
from tests.separation.sending import RGB, pixel_job, png, sent

DPI = 150
FLATBED = Flatbed(contrasty, veil=0.03, gain=0.2)
PRINTER = RgbPrinter(INKS, paper=0.8, gain=1.0)

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_scratch_folder")]


def write_readings(ids, lab):
    rows = (f"{name},{','.join(map(str, each))}\n" for name, each in zip(ids, lab, strict=True))
    Path("known.csv").write_text("id,L,a,b\n" + "".join(rows))


def profiled_on_the_same_inks(page):
    patches = json.loads(Path("chart.json").read_text())["patches"]
    codes = [page[patch["box"][1] + 5, patch["box"][0] + 5] for patch in patches]
    on_another_paper = RgbPrinter(INKS)
    write_readings([patch["id"] for patch in patches], on_another_paper.lab(codes))
    FLATBED.save(on_another_paper.to_scanner(page), DPI, "known.png")
    rip("scanner", "known.png", "--target", "chart.json", "--readings", "known.csv", "--name", "a")
    return "a"


def profiled_on_an_it8(page):
    photograph = RgbPrinter(PHOTOGRAPHIC_DYES, paper=0.8)
    greys = np.linspace(255, 0, 24)[:, None].repeat(3, axis=1)
    codes = np.vstack([np.random.default_rng(0).uniform(0, 255, (264, 3)), greys])
    ids = [f"{row}{column}" for row in "ABCDEFGHIJKL" for column in range(1, 23)]
    write_readings([*ids, *(f"GS{n}" for n in range(24))], photograph.lab(codes))
    places = np.vstack([np.add(grid(22, 12), (1, 0)), np.add(grid(24, 1), (0, 13.5))])
    card = bought_target(places, photograph.spectra(codes) @ FILTERS, (6.5, 6.5), ground=0.2)
    FLATBED.save(card, DPI, "known.png", dpi=(DPI, DPI))
    rip("scanner", "known.png", "--readings", "known.csv", "--name", "a")
    return "a"


def printed(codes):
    """Lab, relative to the paper."""
    return xyz_to_lab(lab_to_xyz(PRINTER.lab(codes)), lab_to_xyz(PRINTER.lab([255] * 3)))


def mean_error(paper):
    """Over sRGB colours that the printer can match."""
    printable = printed(np.random.default_rng(1).integers(30, 236, (400, 3)))
    codes = np.rint(255 * xyz_to_srgb(lab_to_xyz(printable)))
    codes = codes[((codes > 0) & (codes < 255)).all(axis=1)]
    job = pixel_job(RGB, paper=paper, intent="relative", black_point_compensation=False)
    got = printed(255 - sent(job, png(codes[None]))[0])
    return delta_e(got, xyz_to_lab(srgb_to_xyz(codes / 255))).mean()


@pytest.mark.parametrize(
    ("scanner", "error", "assumed"),
    [
        (profiled_on_the_same_inks, 0.5, "profiled on"),
        (profiled_on_an_it8, 2.1, "profiled on"),
        (lambda page: "srgb", 4.6, "as the eye does"),
    ],
    ids=["same inks", "IT8", "no profile"],
)
def test_a_scanned_chart_calibrates_colour_and_says_what_it_assumed(scanner, error, assumed):
    rip("target", "chart", "-d", RGB, "--dpi", DPI, "-o", "chart.png")
    page = np.asarray(Image.open("chart.png").convert("RGB"))
    FLATBED.save(PRINTER.to_scanner(page)[::-1, ::-1].copy(), DPI, "scan.png", seed=1)
    options = ("--target", "chart.json", "--scanner", scanner(page), "-o", "mine.toml", "--json")
    facts = json.loads(rip("calibrate", "scan.png", *options).stdout)
    assert assumed in facts["assumed"][-1]
    assert mean_error("mine.toml") == pytest.approx(error, abs=0.3)


def test_a_scanner_that_knows_only_greys_cannot_read_a_chart():
    densities = 0.05 + 0.1 * np.arange(20)
    Path("greys.csv").write_text("Density\n" + "".join(f"{each:.2f}\n" for each in densities))
    card = bought_target(grid(20, 1), 10**-densities, (10, 22), ground=0.2)
    FLATBED.save(card, DPI, "greys.png", dpi=(DPI, DPI))
    rip("scanner", "greys.png", "--readings", "greys.csv", "--name", "a")
    rip("target", "chart", "-d", RGB, "--dpi", DPI, "-o", "chart.png")
    page = np.asarray(Image.open("chart.png").convert("RGB"))
    FLATBED.save(PRINTER.to_scanner(page), DPI, "scan.bmp")
    options = ("--target", "chart.json", "--scanner", "a", "-o", "mine.toml")
    assert "greys alone" in refusal("calibrate", "scan.bmp", *options)
    assert not Path("mine.toml").exists()
