"""A phone's JPEG of the default wedge, taken out of focus, measures the print with no reference."""

from pathlib import Path

import cv2
import numpy as np
import pytest

import rip as api
from testkit.presses.simulated_printer import Printer, lightness
from testkit.scanners.capture import Flatbed, save_dng
from testkit.scanners.phones import OTHER_CURVES, Phone
from testkit.support import refusal, rip
from testkit.trials.calibration_loop import print_target, worst_error

PRINTER = Printer(diameter_um=150, dpi=300)
JOB = {"dpi": 300, "screen": "diffusion"}
FLAGS = ("--dpi", 300, "--screen", "diffusion")

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_scratch_folder")]


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    return print_target("wedge", tmp_path_factory.mktemp("sheet") / "w.pbm", *FLAGS)


@pytest.fixture(scope="module")
def printed(sheet):
    return PRINTER.reflectance(sheet.dots)


def ramp_error(sheet, printed, path, **options):
    """What a table would miss by: the readings, stretched to the true paper and solid."""
    true = {}
    for patch in sheet.layout["patches"]:
        left, top, right, bottom = patch["box"]
        true[patch["inks"]["K"]] = lightness(printed[top:bottom, left:right].mean())
    found = api.measure(path, target=sheet.layout_path, **options)
    seen = {patch.inks["K"]: patch.lab[0] for patch in found.patches}
    stretch = (true[100] - true[0]) / (seen[100] - seen[0])
    return max(abs(true[0] + (seen[step] - seen[0]) * stretch - true[step]) for step in true)


@pytest.mark.parametrize(
    "phone",
    [
        Phone(OTHER_CURVES["Hable"], blur_mm=4, sharpening=2, degrees=97, lamp=0.4),
        Phone(OTHER_CURVES["smoothstep"], blur_mm=6, tilt=0.2, distortion=0.08, degrees=200),
        Phone(OTHER_CURVES["gamma 2.6"], local=0.3, desk=0.7, sharpening_mm=2),
    ],
    ids=["sharpened", "askew", "mapped locally"],
)
def test_the_steps_read_true_through_a_curve_that_the_reader_has_not_met(sheet, printed, phone):
    assert ramp_error(sheet, printed, phone.save(printed, 300, "p.jpg")) < 2


def test_one_photograph_straightens_the_ramp_and_another_verifies_it(sheet, printed):
    Phone().save(printed, 300, "p.jpg")
    assert ramp_error(sheet, printed, "p.jpg", scanner="srgb") > 4
    rip("calibrate", "p.jpg", "--target", sheet.layout_path, "--name", "mine", "--no-plot")
    assert worst_error(PRINTER, ".", paper="mine", **JOB) < 2
    check = print_target("check", "c.pbm", "-p", "mine", *FLAGS)
    Phone(OTHER_CURVES["Hable"]).save(PRINTER.reflectance(check.dots), 300, "c.jpg")
    assert api.verify("c.jpg").passed


def test_a_printer_that_halftones_for_itself_is_calibrated_too():
    def prints(codes):
        return (0.02 + 0.85 * (codes / 255) ** 3).astype(np.float32)

    api.target("wedge", "g.png", device="urf-grey", dpi=150)
    page = cv2.GaussianBlur(prints(cv2.imread("g.png", cv2.IMREAD_GRAYSCALE)), (0, 0), 0.6)
    paper = api.calibrate(Phone().save(page, 150, "g.jpg"))
    ramp = np.arange(0, 256, 15, dtype=np.uint8)[None]
    job = {"device": "urf-grey", "dpi": 150, "page": "none", "fit": "pixels", "tone": "linear"}
    api.render(ramp, "ramp.png", paper=paper, **job)
    light = lightness(prints(cv2.imread("ramp.png", cv2.IMREAD_GRAYSCALE)[0]))
    assert light == pytest.approx(np.linspace(light[0], light[-1], len(light)), abs=2)


@pytest.mark.parametrize(
    ("phone", "cause"),
    [
        (Phone(blur_mm=1.2), "too sharp"),
        (Phone(blur_mm=10), "less blur"),
        (Phone(blur_mm=0.3, softened_mm=5), "portrait mode"),
        (Phone(tiles=0.6), "not the same all over"),
        (Phone(shadow=0.45), "even light"),
        (Phone(exposure=1.4), "is clipped"),
    ],
    ids=["sharp", "too blurred", "blurred by software", "curves by tile", "shadow", "overexposed"],
)
def test_a_photograph_that_would_give_a_wrong_table_is_refused(sheet, printed, phone, cause):
    phone.save(printed, 300, "p.jpg")
    assert cause in refusal("calibrate", "p.jpg", "--target", sheet.layout_path, "-o", "p.toml")
    assert not Path("p.toml").exists()


def test_the_blurred_markers_tell_another_sheet(printed):
    Phone().save(printed, 300, "p.jpg")
    print_target("wedge", "other.pbm", "--dpi", 300, "--screen", "random")
    assert "wrong sheet" in refusal("measure", "p.jpg", "--target", "other.json")


def test_the_same_sheet_serves_a_raw_file_and_a_scanner(sheet, printed):
    assert ramp_error(sheet, printed, save_dng(Phone().light(printed, 300), "p.dng")) < 1.5
    scan = Flatbed(dpi=100).save(printed, 300, "s.bmp")
    assert ramp_error(sheet, printed, scan, scanner="srgb") < 0.6


@pytest.mark.parametrize(
    ("options", "has_mosaics"),
    [
        ({"page": "letter"}, True),
        ({"device": "urf-grey"}, True),
        ({"page": "A5"}, False),
        ({"device": "inkjet-cmyk"}, False),
    ],
)
def test_mosaics_are_printed_for_one_black_ink_where_they_fit_on_the_page(options, has_mosaics):
    made = api.target("wedge", "t.pam", dpi=150, **options)
    assert (made.pages, '"mosaics"' in made.layout.read_text()) == (1, has_mosaics)
