"""Charts of printers that take RGB: a real one's readings, and a simulated one's whole loop."""

import csv
import json

import numpy as np
import pytest

from rip import RipError
from rip.colorimetry.difference import delta_e
from rip.colorimetry.icc_bytes import rgb_profile
from rip.colorimetry.lightness import (
    D50,
    lab_to_xyz,
    lightness,
    srgb_decode,
    srgb_to_xyz,
    xyz_to_lab,
)
from rip.colorimetry.lightness import xyz_to_srgb as srgb_of
from rip.colorimetry.primaries import ADOBE_RGB
from rip.separation.model.best import colour_model
from rip.separation.notes import colour_notes
from rip.separation.process.icc_export import export_icc
from testkit.support import rip, shared
from testkit.trials.published_charts import read_chart, split, with_chart, write_chart
from tests.separation.sending import RGB, pixel_job, png, sent
from tests.separation.test_icc import ask, with_profile

GREYS = np.arange(0, 256, 5)[None]
ADOBE = rgb_profile(ADOBE_RGB, (2.2,))


def printer_lab(codes):
    """A simulated printer: dark, with a cast in its greys, a weak black and a gamut of its own."""
    lab = xyz_to_lab(srgb_to_xyz((np.asarray(codes) / 255) ** 1.25))
    chroma = np.hypot(lab[..., 1:2], lab[..., 2:]) + 1e-9
    lab[..., 1:] *= 70 * np.tanh(1.5 * chroma / 70) / chroma
    lab[..., 1] += 4 * np.sin(np.pi * lab[..., 0] / 100)
    lab[..., 0] = 15 + 0.8 * lab[..., 0]
    return lab


def relative(lab):
    return xyz_to_lab(lab_to_xyz(lab), lab_to_xyz(printer_lab([255, 255, 255])))


def printed(job, pixels, profile=None):
    return relative(printer_lab(255 - sent(job, png(pixels, profile))[0]))


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """Made as a user makes it: the target's own CSV, filled in with noisy readings."""
    folder = tmp_path_factory.mktemp("rgb")
    rip("target", "chart", "-d", RGB, "-o", folder / "chart.urf")
    head, *rows = csv.reader((folder / "chart.csv").read_text().splitlines())
    lab = printer_lab(np.array([row[1:4] for row in rows], float))
    lab += np.random.default_rng(0).normal(0, 0.1, lab.shape)
    with (folder / "read.csv").open("w", newline="") as file:
        filled = (row[:4] + reading for row, reading in zip(rows, lab.tolist(), strict=True))
        csv.writer(file).writerows([head, *filled])
    rip("calibrate", folder / "read.csv", "-d", RGB, "-o", folder / "measured.toml")
    return folder / "measured.toml"


@pytest.fixture(scope="module")
def printable():
    """sRGB codes that the printer can match, and their Lab."""
    xyz = lab_to_xyz(relative(printer_lab(np.random.default_rng(1).integers(20, 236, (400, 3)))))
    codes = np.rint(255 * srgb_of(xyz))
    codes = codes[((codes > 0) & (codes < 255)).all(axis=1)]
    return codes[None], xyz_to_lab(srgb_to_xyz(codes / 255))


def matching(paper):
    return pixel_job(RGB, paper=paper, intent="relative", black_point_compensation=False)


def test_through_its_chart_a_printer_matches_the_colours_that_it_can_print(paper, printable):
    codes, lab = printable
    assert delta_e(printed(pixel_job(RGB), codes), lab).mean() > 3
    assert delta_e(printed(matching(paper), codes), lab).mean() < 0.6
    assert not colour_notes(matching(paper))


def test_its_greys_are_neutral_and_straight_from_its_own_black_to_bare_paper(paper):
    job = pixel_job(RGB, paper=paper, dpi=600)
    lab = printed(job, GREYS)
    wanted = np.interp(lightness(srgb_decode(GREYS[0] / 255)), [0, 100], lab[[0, -1], 0])
    assert np.abs(lab[:, 0] - wanted).max() < 1
    assert np.hypot(lab[:, 1], lab[:, 2]).max() < 1.5
    assert sent(job, png([[0, 255]]))[0].tolist() == [[255] * 3, [0] * 3]


def test_it_prints_colours_beyond_srgb(paper):
    beyond, edge = printed(matching(paper), [[[80, 170, 170], [105, 170, 170]]], ADOBE)
    assert edge[1] - beyond[1] > 5


@pytest.mark.slow
@pytest.mark.parametrize("screen", ["none", "diffusion"])
def test_the_exported_profile_is_rgb_and_argyll_and_little_cms_read_it(paper, screen, tmp_path):
    job = pixel_job(RGB, paper=paper, screen=screen, unmeasured=screen != "none")
    export_icc(job, path := tmp_path / "printer.icc")
    assert path.read_bytes()[12:20] == b"prtrRGB "
    codes = np.random.default_rng(2).integers(100, 256, (100, 3))
    lab = xyz_to_lab(colour_model(job).xyz(1 - codes / 255))
    argyll = ask("xicclu", "-v0", "-ff", "-ia", "-pl", path, rows=codes / 255)
    little = ask("transicc", "-n", "-t3", "-i", path, "-o", "*Lab", rows=codes)
    assert max(delta_e(read, lab).mean() for read in (argyll, little)) < 0.3
    ends = ask("icclu", "-v0", "-fb", "-ip", "-pl", path, rows=[[100, 0, 0], [0, 0, 0]])
    assert ends == pytest.approx(np.array([[1] * 3, [0] * 3]), abs=0.01)


@pytest.mark.slow
def test_a_paper_that_names_the_exported_profile_prints_alike(paper, printable, tmp_path):
    rip("profiles", "export", "-d", RGB, "-p", paper, "-o", tmp_path / "printer.icc")
    job, (codes, lab) = with_profile(matching("plain"), tmp_path / "printer.icc"), printable
    assert delta_e(printed(job, codes), lab).mean() < 0.7
    xyz = colour_model(job).xyz(np.vstack([np.zeros(3), sent(job, png(codes))[0] / 255]))
    assert delta_e(xyz_to_lab(xyz[1:] * D50 / xyz[0]), lab).mean() < 0.5


def test_300_patches_of_a_real_printer_predict_the_rest(tmp_path):
    """ArgyllCMS's colprof -qm is about 1.1 here. bench/colour_fit.py runs both."""
    fitted, rest = split(read_chart(shared("samples/charts/canon-pro1000-rgb-522.txt"), "CMY"), 300)
    rip(
        "calibrate", write_chart(tmp_path / "fit.ti3", fitted), "-d", RGB, "-o", tmp_path / "p.toml"
    )
    patches = ("--patches", write_chart(tmp_path / "rest.ti3", rest))
    answer = rip("predict", *patches, "-d", RGB, "-p", tmp_path / "p.toml", "--json").stdout
    lab = np.array([patch["lab"] for patch in json.loads(answer)["patches"]])
    assert delta_e(lab, rest[:, 3:]).mean() < 0.85


def test_a_chart_of_our_own_dots_serves_that_screen_alone():
    amounts = np.random.default_rng(3).random((60, 3))
    chart = np.column_stack([100 * amounts, printer_lab(255 - 255 * amounts)])
    job = with_chart(pixel_job(RGB, screen="diffusion"), chart)
    assert not colour_notes(job)
    assert pixel_job(RGB, paper=job.paper).screen == job.screen
    with pytest.raises(RipError, match="not been measured with --screen none"):
        pixel_job(RGB, paper=job.paper, screen="none")
