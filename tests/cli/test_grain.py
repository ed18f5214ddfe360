import json
import math

import numpy as np
import pytest
from PIL import Image

from rip.colorimetry.lightness import srgb_encode
from testkit.support import refusal, rip, shared

REFLECTANCE = 0.4 + 0.04 * np.random.default_rng(0).standard_normal((600, 600))
EQUATION_2 = 2.52 * math.exp(1.8 * math.log10(0.4)) * 25_400 / 600 * 0.04 / (0.4 * math.log(10))


def facts(*arguments):
    return json.loads(rip("grain", *arguments, "--json").stdout)


def save_scan(path, reflectance=REFLECTANCE, kind=np.uint8, mode=None, **options):
    image = Image.fromarray(np.rint(srgb_encode(reflectance) * np.iinfo(kind).max).astype(kind))
    (image.convert(mode) if mode else image).save(path, **options)
    return path


@pytest.mark.parametrize("how", [{}, {"kind": np.uint16}, {"mode": "RGB"}])
def test_a_scan_of_white_noise_gives_equation_2(tmp_path, how):
    found = facts("scan", save_scan(tmp_path / "tint.png", dpi=(600, 600), **how))
    assert found["graininess"] == pytest.approx(EQUATION_2, rel=0.02)
    assert found["colour_graininess"] == pytest.approx(found["graininess"], rel=0.001)
    assert not found["notes"]


def test_a_given_dpi_and_distance_are_used_and_the_word_scan_may_be_left_out(tmp_path):
    scan = save_scan(tmp_path / "tint.tif", dpi=(72, 72))
    found = facts(scan, "--dpi", 600, "--distance", "70cm")
    assert found["graininess"] == pytest.approx(EQUATION_2 / 2, rel=0.03)


def test_options_may_come_first_and_a_mistyped_command_is_no_file(tmp_path):
    scan = save_scan(tmp_path / "tint.png")
    assert facts("--dpi", 600, scan)["graininess"] == pytest.approx(EQUATION_2, rel=0.02)
    assert "No such command" in rip("grain", "blends", status=2).stderr


def test_a_linear_scan_gives_equation_2(tmp_path):
    Image.fromarray(REFLECTANCE.astype(np.float32)).save(scan := tmp_path / "raw.tif")
    found = facts(scan, "--dpi", 600, "--linear")
    assert found["graininess"] == pytest.approx(EQUATION_2, rel=0.02)


@pytest.mark.parametrize("name", ["tint.png", "tint.jpg", "tint.tif", "tint.pgm"])
def test_a_scan_with_no_dpi_is_refused(tmp_path, name):
    line = refusal("grain", "scan", save_scan(tmp_path / name))
    assert name in line
    assert "does not store its dpi" in line
    assert "--dpi" in line


def test_a_small_patch_a_coarse_scan_and_a_wrong_crop_are_refused(tmp_path):
    scan = save_scan(tmp_path / "tint.png", dpi=(600, 600))
    assert "too small, at 25.4 x 4.2 mm" in refusal("grain", scan, "--crop", "0,0,600,100")
    assert "300 dpi or more" in refusal("grain", scan, "--dpi", 96)
    assert "600 x 600 pixels" in refusal("grain", scan, "--crop", "0,0,700,100")


def test_a_scan_with_a_margin_is_noted_and_can_be_cropped(tmp_path):
    framed = np.pad(REFLECTANCE, 150, constant_values=0.9)
    scan = save_scan(tmp_path / "tint.png", framed, dpi=(600, 600))
    assert "no flat tint" in rip("grain", scan).stderr
    cropped = facts(scan, "--crop", "150,150,750,750")
    assert cropped["graininess"] == pytest.approx(EQUATION_2, rel=0.02)


def test_a_plot_never_replaces_the_scan(tmp_path):
    scan = save_scan(tmp_path / "tint.png", dpi=(600, 600))
    before = scan.read_bytes()
    assert "also an input" in refusal("grain", scan, "-o", scan)
    assert scan.read_bytes() == before


def assert_the_papers_finding(separations):
    def grainiest(percent):
        at = {n: np.interp(percent, c["coverage"], c["graininess"]) for n, c in separations.items()}
        return max(at, key=at.get)

    assert grainiest(15) == "K"
    assert grainiest(90) in "CMY"


def test_black_is_grainiest_in_highlights_and_a_colour_at_high_coverage():
    assert_the_papers_finding(facts("separations")["separations"])


def test_a_real_printers_measured_curves_show_the_same():
    chart = shared("samples/charts/i1pro2-432-lab.txt")
    assert_the_papers_finding(facts("separations", chart)["separations"])


def test_a_straight_measured_curve_gives_equation_6(tmp_path):
    (wedge := tmp_path / "wedge.csv").write_text("K,L\n100,10\n0,90\n50,49\n50,51\n")
    found = facts("separations", wedge, "--deviation", 2, "--spacing-um", 100)["separations"]
    expected = 4.73e-5 * np.array([106, 66, 26]) ** 1.35 * 80 * 0.02 * 100
    assert found["K"]["graininess"] == pytest.approx(expected, abs=1e-3)


def test_the_screens_own_curve_flattens_where_its_dots_overlap():
    mass, screen = (
        facts("separations", "-d", "laser-mono", "--curves", source)["separations"]["K"]
        for source in ("mass", "screen")
    )
    assert screen["graininess"][-1] < 0.5 * mass["graininess"][-1]


def test_measurements_with_no_ramp_are_refused(tmp_path):
    (chart := tmp_path / "chart.csv").write_text("C,M,L\n0,0,95\n50,50,50\n100,100,25\n")
    assert "printed alone" in refusal("grain", "separations", chart)


@pytest.mark.parametrize("form", ["quadrature", "printed"])
def test_a_cyan_yellow_blend_is_worst_at_high_coverage_with_little_cyan(form):
    found = facts("blend", "C", "Y", "--form", form)
    for name in ("without_fluctuations", "with_fluctuations"):
        values = np.array(found[name])
        row, column = np.unravel_index(values.argmax(), values.shape)
        assert found["coverage"][column] > 90
        assert 0 < found["blend"][row] < 40


def test_count_fluctuations_add_grain_and_are_all_that_one_toner_has():
    found = facts("blend", "55,-37,-50", "y", "--toner-um", 10)
    steady, varied = (np.array(found[f"{name}_fluctuations"]) for name in ("without", "with"))
    assert (varied >= steady).all()
    assert not steady[[0, -1]].any()
    assert varied[[0, -1], 1:].all()


def test_a_blend_needs_known_toners_and_their_size():
    assert "no ink of laser-cmyk" in refusal("grain", "blend", "C", "pink")
    assert "L,a,b" in refusal("grain", "blend", "nan,0,0", "Y")
    assert "--toner-um" in refusal("grain", "blend", "-d", "inkjet-cmyk")


def test_toner_reports_the_jamming_limit_and_the_binomial_spread():
    (side,) = facts("toner", "--side", 10, "--dots", 200, "--periodic", "--blend", 0.2)["sides"]
    assert side["covered_percent"] == pytest.approx(54.7, abs=0.5)
    assert side["blend_deviation_percent"] == pytest.approx(40 / side["count"] ** 0.5, rel=0.01)


def test_the_closed_forms_take_reflectance_or_lightness():
    first = facts("dots", "--spacing-um", 25_400 / 600, "--reflectance", 0.4, 0.04)
    assert first["graininess"] == pytest.approx(EQUATION_2, abs=1e-3)
    second = facts("dots", "--spacing-um", 25_400 / 600, "--lightness", 69.47, 2.849)
    assert second == pytest.approx(first, rel=1e-3)
    rip("grain", "dots", "--spacing-um", 200, status=2)
    rip("grain", "dots", "--spacing-um", "nan", "--lightness", 50, 1, status=2)


def test_itohs_index_takes_the_users_terms():
    assert facts("itoh", 3, 8, "-k", 0.25) == {"itoh_index": 5}


@pytest.mark.parametrize(
    "arguments", [("scan", "tint.png"), ("separations",), ("blend",), ("toner", "--dots", 20)]
)
def test_each_plot_is_drawn(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    save_scan("tint.png", dpi=(600, 600))
    rip("grain", *arguments, "-o", "plot.png")
    with Image.open("plot.png") as plot:
        assert np.asarray(plot.convert("L")).std() > 10
