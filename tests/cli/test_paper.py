import json

import numpy as np
import pytest

from rip import RipError, load_paper
from rip.api.paper_optics import fit_paper
from testkit.scanners.micrographs import edge, micrograph, save
from testkit.support import refusal, rip

# By the hyperbolic form of Kubelka-Munk theory, for S = 40, K = 0.5 and 0.1 mm.
STACK, OVER_BLACK, PASSED = 0.853893, 0.772097, 0.180659
SHEET = ("paper", "sheet", "--stack", STACK, "--thickness", "0.1")


def found(*arguments):
    return json.loads(rip(*arguments, "--json").stdout)


@pytest.mark.parametrize(
    "reading",
    [
        ("--over-black", OVER_BLACK),
        ("--transmittance", PASSED),
        ("--over-black", "77,2097 %", "--transmittance", PASSED, "--thickness", "100\u00b5m"),
    ],
)
def test_a_sheets_readings_give_its_coefficients(reading):
    values = found(*SHEET, *reading)
    expected = {"scattering_per_mm": 40, "absorption_per_mm": 0.5, "scatter_mm": 0.25}
    assert {key: values[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert values["yule_nielsen_n"] == pytest.approx(
        2 - np.exp(-0.267 * 0.25 * 600 / 25.4), abs=1e-3
    )


def test_python_gets_the_fitted_paper_without_saving_it():
    fitted = fit_paper(stack=STACK, over_black=OVER_BLACK, thickness_mm=0.1, paper="coated")
    assert (fitted.paper.scatter_mm, fitted.path) == (0.25, None)
    assert fitted.scattering_per_mm == pytest.approx(40, rel=1e-3)
    with pytest.raises(RipError, match="one of stack, edge and micrographs"):
        fit_paper(stack=STACK, edge="edge.png")


def test_a_new_paper_is_printed_saved_and_found_by_name():
    options = ("--over-black", OVER_BLACK, "--inked-stack", STACK / 4, "-p", "coated")
    lines = rip(*SHEET, *options, "--name", "mine").stdout.splitlines()
    shown = {line.split()[0]: line.split()[2] for line in lines}
    assert shown == {"K": "0.5", "S": "40", "kp": "0.25", "n": "1.79"}
    paper = load_paper("mine")
    assert (paper.scatter_mm, paper.reflectance, paper.penetration) == (0.25, 0.8539, 0.5)
    assert paper.dot_spread == load_paper("coated").dot_spread


def test_an_update_keeps_the_rest_of_the_file(tmp_path):
    path = tmp_path / "rag.toml"
    path.write_text(
        '# From the mill.\nformat = 1\nkind = "paper"\nname = "rag"\n'
        "reflectance = 0.8\nscatter_mm = 0.5\ndot_spread = 1.7\n"
    )
    rip(*SHEET, "--over-black", OVER_BLACK, "-o", path)
    assert (load_paper(path).scatter_mm, load_paper(path).dot_spread) == (0.25, 1.7)
    assert "# From the mill." in path.read_text()


@pytest.mark.parametrize(
    "reading",
    [
        ("--over-black", 0.9),
        ("--over-black", 77),
        ("--transmittance", 0),
        ("--over-black", 0.7, "--transmittance", 0.4),
        ("--over-black", 0.7, "--inked-stack", 0.9),
        ("--over-black", 0.7, "--thickness", "-1"),
    ],
)
def test_an_impossible_reading_is_named_and_saves_nothing(reading, tmp_path):
    assert "physically impossible" in refusal(*SHEET, *reading, "-o", tmp_path / "new.toml")
    assert not list(tmp_path.iterdir())


def test_a_reading_in_an_unknown_unit_is_wrong_usage():
    assert "'--over-black'" in rip(*SHEET, "--over-black", "7ft", status=2).stderr


def test_readings_that_disagree_are_pointed_out():
    assert "disagree" in rip(*SHEET, "--over-black", OVER_BLACK, "--transmittance", 0.1).stderr


def test_a_jpeg_scan_of_an_edge_makes_a_paper_and_a_plot(tmp_path):
    scan = save(edge(0.3, 25.4 / 1200), tmp_path / "edge.jpg", dpi=(1200, 1200), quality=85)
    rip("paper", "edge", scan, "--name", "mine", "--plot", tmp_path / "fit.svg")
    assert load_paper("mine").scatter_mm == pytest.approx(0.3, rel=0.1)
    assert "<svg" in (tmp_path / "fit.svg").read_text()


def test_micrographs_in_any_order_give_the_scatter(tmp_path):
    files = [save(micrograph(0.2, 0.005, a), tmp_path / f"{a}.png") for a in (0.7, 0.1, 0.4)]
    values = found("paper", "micrographs", *files, "--pixel-um", 5)
    assert values["scatter_mm"] == pytest.approx(0.2, rel=0.1)


@pytest.mark.parametrize(
    ("level", "options", "reason"),
    [(0.8, (), "--scan-dpi"), (0.8, ("--pixel-um", 10), "no edge"), (1, (), "clipped")],
)
def test_an_unusable_picture_is_refused_by_name(tmp_path, level, options, reason):
    line = refusal("paper", "edge", save(np.full((64, 64), level), tmp_path / "a.png"), *options)
    assert "a.png" in line
    assert reason in line
