"""Scanners with curves and flare of their own, phones, and sheets that were not printed as sent."""

import json
import re
import subprocess
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image, ImageCms
from scipy.optimize import least_squares

import rip as api
from rip.calibration.scanners.fit import fit_scanner
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import SRGB_TO_XYZ, lab_to_xyz, xyz_to_lab
from rip.measurement.scans.response import profiled_response
from rip.measurement.scans.sheets import small_pictures
from rip.profile.scanner import load_scanner
from testkit.presses.simulated_printer import Printer
from testkit.scanners import capture
from testkit.scanners.capture import Flatbed, bought_target, grid
from testkit.support import refusal, rip, shared, tool
from testkit.trials.calibration_loop import print_target

DPI = 200
LIGHT = 18 + 76 * np.linspace(1, 0, 12) ** 1.5
FLARE = {"veil": 0.03, "gain": 0.2}

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    job = ("--dpi", DPI, "--steps", len(LIGHT), "--page", "110x130mm", "--screen", "diffusion")
    return print_target("wedge", tmp_path_factory.mktemp("sheet") / "w.png", *job)


def in_sheet_order(sheet):
    amounts = [patch["inks"]["K"] for patch in sheet.layout["patches"]]
    return np.interp(amounts, np.linspace(0, 100, len(LIGHT)), LIGHT)


@pytest.fixture(scope="module")
def page(sheet):
    """Its tints are flat and known."""
    page = capture.luminance(np.where(sheet.dots, LIGHT[-1], LIGHT[0])).astype(np.float32)
    for patch, light in zip(sheet.layout["patches"], in_sheet_order(sheet), strict=True):
        left, top, right, bottom = patch["box"]
        page[top - 4 : bottom + 4, left - 4 : right + 4] = capture.luminance(light)
    return page


def ramp_error(sheet, path, **options):
    """What a table would miss by: the readings' steps, stretched to the true paper and solid."""
    found = api.measure(path, target=sheet.layout_path, **options)
    steps = sorted(found.patches, key=lambda patch: patch.inks["K"])
    depth = steps[0].lab[0] - np.array([patch.lab[0] for patch in steps])
    return np.abs(depth * np.ptp(LIGHT) / depth[-1] - (LIGHT[0] - LIGHT)).max()


def v850_table():
    return capture.scanner_table(shared("samples/scanners/epson-v850-rgb-lab.txt"))


@pytest.mark.parametrize(
    "curve",
    [
        lambda: capture.curve_of_greys(v850_table()),
        pytest.param(lambda: capture.contrasty, marks=pytest.mark.slow),
    ],
    ids=["V850", "contrast"],
)
def test_a_scanner_that_is_profiled_on_our_sheet_reads_another_scan_true(sheet, page, curve):
    flatbed = Flatbed(curve(), **FLARE)
    flatbed.save(page, DPI, "first.bmp")
    flatbed.save(page[::-1, ::-1].copy(), DPI, "later.bmp", seed=1)
    Path("meter.csv").write_text("L\n" + "\n".join(map(str, in_sheet_order(sheet))))
    target = ("--target", sheet.layout_path)
    rip("scanner", "first.bmp", *target, "--readings", "meter.csv", "--name", "desk")
    assert ramp_error(sheet, "later.bmp") > 2
    assert ramp_error(sheet, "later.bmp", scanner="desk") < 0.6
    facts = json.loads(rip("measure", "later.bmp", *target, "--scanner", "desk", "--json").stdout)
    assert facts["assumed"] == []


def colour_card(columns, rows, greys):
    """Random colours, and then greys. Gives their Lab, and what a scanner's filters see."""
    colours = np.random.default_rng(0).uniform(0.15, 0.9, (columns * rows - greys, 3)) ** 2.2
    light = np.vstack([colours, np.outer(capture.luminance(np.linspace(95, 12, greys)), [1, 1, 1])])
    filters = np.array([[0.8, 0.1, 0.03], [0.15, 0.8, 0.12], [0.05, 0.1, 0.85]])
    return xyz_to_lab(light @ SRGB_TO_XYZ.T), light @ filters


def grey_scale():
    densities = 0.05 + 0.1 * np.arange(20)
    Path("known.txt").write_text("Density\n" + "\n".join(map(str, densities)))
    return bought_target(grid(20, 1), 10**-densities, (8, 16), ground=0.2)


def grey_squares_on_white():
    light = np.linspace(92, 12, 12)
    Path("known.txt").write_text("L\n" + "\n".join(map(str, light)))
    return bought_target(grid(12, 1), capture.luminance(light), (10, 10), ground=0.85, gap_mm=2)


def colour_checker():
    lab, seen = colour_card(6, 4, 6)
    Path("known.txt").write_text("L,a,b\n" + "".join("{},{},{}\n".format(*row) for row in lab))
    return bought_target(grid(6, 4), seen, (13, 13), ground=0.03, gap_mm=2)


def it8():
    lab, seen = colour_card(24, 12, 24)
    ids = [f"{row}{column}" for row in "ABCDEFGHIJKL" for column in range(1, 23)]
    rows = map(
        "{} {} {} {}\n".format, [*ids, *(f"GS{n}" for n in range(24))], *100 * lab_to_xyz(lab).T
    )
    Path("known.txt").write_text(
        "IT8.7/2\nBEGIN_DATA_FORMAT\nSAMPLE_ID XYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\n"
        f"BEGIN_DATA\n{''.join(rows)}END_DATA\n"
    )
    strips = [np.add(grid(24, 1), (-1, row)) for row in (13, 14)]
    places = np.vstack([grid(22, 12), *strips])
    return bought_target(places, np.vstack([seen, seen[-24:]]), (6.5, 6.5), ground=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("card", "turns"), [(grey_scale, 2), (grey_squares_on_white, 0), (colour_checker, 1), (it8, 3)]
)
def test_a_bought_target_is_found_any_way_up_and_profiles_the_scanner(sheet, page, card, turns):
    flatbed = Flatbed(capture.gamma(1.8), veil=0.02)
    flatbed.save(np.rot90(card(), turns).copy(), 150, "card.tif", dpi=(150, 150))
    api.profile_scanner("card.tif", readings="known.txt", name="desk")
    assert ramp_error(sheet, flatbed.save(page, DPI, "s.bmp"), scanner="desk") < 1


def test_patches_that_are_far_apart_are_read_inside_their_edges():
    lab, seen = colour_card(6, 4, 6)
    Path("known.txt").write_text("L,a,b\n" + "".join("{},{},{}\n".format(*row) for row in lab))
    card = bought_target(grid(6, 4), seen, (16, 16), ground=0.7, gap_mm=8.5)
    Flatbed(lamp=0, dpi=100).save(card, 150, "card.png")
    assert api.profile_scanner("card.png", readings="known.txt", name="desk").mean_error < 0.3


@pytest.mark.slow
def test_patches_that_are_shaded_at_their_edges_are_not_taken_for_flare():
    """A real ColorChecker's patches lie in a frame, which reflects onto them and shades them."""
    colour_checker()
    seen, shape = colour_card(6, 4, 6)[1], {"pitch_mm": (13, 13), "gap_mm": 2}
    card = bought_target(grid(6, 4), seen, ground=0.03, **shape)
    rims = cv2.GaussianBlur(bought_target(grid(6, 4), [0] * 24, ground=1, **shape), (0, 0), 14)
    slopes = bought_target(grid(6, 4), np.resize([1, -1, 0.5], 24), ground=0, **shape)
    card *= 1 + (0.3 * slopes * rims - 0.2 * rims)[..., None]
    Flatbed(lamp=0).save(card, 150, "card.png", dpi=(150, 150))
    made = api.profile_scanner("card.png", readings="known.txt", name="desk")
    assert (made.mean_error < 1, load_scanner(made.path).flare) == (True, None)


@pytest.mark.slow
def test_readings_of_another_target_profile_nothing(user_profiles):
    Flatbed().save(grey_scale(), 150, "card.bmp")
    colour_checker()
    said = refusal("scanner", "card.bmp", "--readings", "known.txt", "--name", "desk")
    assert "shows no grid of 24 patches" in said
    assert not list(user_profiles.rglob("*.toml"))


@pytest.mark.slow
def test_288_patches_of_a_real_scanner_predict_its_other_2583_within_1():
    table = v850_table()
    known, others = np.split(np.random.default_rng(0).permutation(table), [288])
    response = profiled_response(fit_scanner("v850", known[:, :3] / 255, known[:, 3:]))
    lab = xyz_to_lab(response.xyz(response.light(others[:, :3] / 255)))
    assert delta_e(lab, others[:, 3:]).mean() < 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_24_patches_of_a_real_scanner_are_fitted_no_worse_than_by_a_gamma_and_a_matrix(seed):
    table = np.random.default_rng(seed).permutation(v850_table())
    chroma = np.hypot(table[:, 4], table[:, 5])
    greys = table[chroma < 4][table[chroma < 4, 3].argsort()]
    card = np.vstack([table[chroma > 20][:18], greys[np.linspace(0, len(greys) - 1, 6, dtype=int)]])
    codes, lab = card[:, :3] / 255, card[:, 3:]

    def plain(x):
        return xyz_to_lab(codes ** x[0] @ x[1:].reshape(3, 3))

    best = least_squares(lambda x: (plain(x) - lab).ravel(), [2.2, *SRGB_TO_XYZ.T.ravel()]).x
    assert fit_scanner("v850", codes, lab).mean_error <= delta_e(plain(best), lab).mean()


@pytest.mark.slow
def test_the_icc_profile_that_argyll_makes_of_a_real_scanner_is_honoured(sheet, page):
    table = v850_table()[::8]
    values = np.column_stack([table[:, :3] / 2.55, 100 * lab_to_xyz(table[:, 3:])])
    Path("v850.ti3").write_text(
        'CTI3\nDEVICE_CLASS "INPUT"\nCOLOR_REP "XYZ_RGB"\nNUMBER_OF_FIELDS 7\nBEGIN_DATA_FORMAT\n'
        "SAMPLE_ID RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\n"
        f"NUMBER_OF_SETS {len(values)}\nBEGIN_DATA\n"
        + "".join(f"{n} {' '.join(map(str, row))}\n" for n, row in enumerate(values, 1))
        + "END_DATA\n"
    )
    subprocess.run([tool("colprof"), "-ql", "-as", "-O", "v850.icc", "v850"], check=True)
    Flatbed(capture.curve_of_greys(v850_table()), **FLARE).save(page, DPI, "s.bmp")
    assert ramp_error(sheet, "s.bmp", scanner="v850.icc") < 1.5
    Image.open("s.bmp").save("s.tif", icc_profile=Path("v850.icc").read_bytes())
    assert ramp_error(sheet, "s.tif") < 1.5
    assert "curve is unknown" not in " ".join(api.measure("s.tif", target=sheet.layout_path).notes)


def test_flare_is_found_with_no_reference_and_taken_out(sheet, page):
    Flatbed(veil=0.04, lamp=0.0).save(page, DPI, "s.bmp")
    found = api.measure("s.bmp", target=sheet.layout_path)
    left, top, right, bottom = np.array(found.outlines[1].corners)[[0, 2]].ravel()
    codes = np.asarray(Image.open("s.bmp"))
    code = codes[round((top + bottom) / 2 * len(codes)), round((left + right) / 2 * codes.shape[1])]
    solid = found.patches[1].lab[0]
    assert code.mean() > 255 * capture.srgb(capture.luminance(LIGHT[-1] + 5))
    assert LIGHT[-1] < solid < LIGHT[-1] + 3.5  # The flare's long tail is hidden.
    assert ramp_error(sheet, "s.bmp") < 1.2
    assert found.assumed == ("the scanner's curve is sRGB's",)


@pytest.mark.parametrize("command", [("calibrate", "-o", "p.toml"), ("verify",)])
def test_a_scan_whose_curve_is_unknown_gives_no_table_and_no_verdict(sheet, page, command):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Flatbed(capture.contrasty, dpi=100).save(page, DPI, "s.png", icc_profile=srgb)
    said = refusal(*command, "s.png", "--target", sheet.layout_path)
    assert re.search("tone curve is unknown.*DNG.*rip scanner.*--scanner srgb", said)
    assert not Path("p.toml").exists()


def test_linear_light_reads_true_once_it_is_named(sheet, page):
    Flatbed(capture.gamma(1)).save(page, DPI, "s.bmp")
    assert ramp_error(sheet, "s.bmp", scanner=1) < 0.7


@pytest.mark.parametrize(
    ("limits", "name", "lost"),
    [
        ((55, 255), "s.bmp", "shadows"),
        ((0, 195), "s.bmp", "highlights"),
        ((0, 195), "s.jpg", "highlights"),
        ((90, 255), "s.jpg", "shadows"),
    ],
)
def test_clipping_short_of_0_and_255_is_refused(sheet, page, limits, name, lost):
    Flatbed(limits=limits).save(page, DPI, name)
    assert f"so the {lost} are lost" in refusal("measure", name, "--target", sheet.layout_path)


@pytest.mark.parametrize(("top", "name"), [(215, "s.jpg"), (220, "s.bmp")])
def test_clipping_that_cannot_be_proved_is_stated_as_a_doubt(sheet, page, top, name):
    Flatbed(limits=(0, top)).save(page, DPI, name)
    found = api.measure(name, target=sheet.layout_path, scanner="srgb")
    assert f"the scan is not clipped at code {top}" in found.assumed
    Flatbed().save(page, DPI, name)
    assert "clipped" not in str(api.measure(name, target=sheet.layout_path, scanner="srgb").assumed)


@pytest.mark.parametrize(
    ("scanner", "complaint"),
    [("desk", "no scanner's name"), ("18", "is no gamma"), ("s.bmp", "is no RGB or grey ICC")],
)
def test_a_scanner_that_is_unknown_is_refused(sheet, page, scanner, complaint):
    Flatbed(dpi=100).save(page, DPI, "s.bmp")
    assert complaint in refusal(
        "measure", "s.bmp", "--target", sheet.layout_path, "--scanner", scanner
    )


@pytest.mark.parametrize(
    "scene",
    [
        {},
        pytest.param({"distortion": 0.15, "angle": 0.0}, marks=pytest.mark.slow),
    ],
)
def test_a_raw_photograph_reads_true_through_a_lens_and_a_shadow(sheet, page, scene):
    capture.save_dng(capture.photograph(page, DPI, **scene), "p.dng")
    assert ramp_error(sheet, "p.dng") < 0.8
    ((name, picture),) = small_pictures("p.dng", 200)
    assert (name, max(picture.size)) == ("p.dng", 200)


@pytest.mark.parametrize("kind", ["mosaic", "linear"])
def test_a_dng_in_jpeg_xl_reads_true(sheet, page, kind):
    capture.save_dng(capture.photograph(page, DPI, shadow=0), "p.dng", jpeg_xl=kind)
    assert ramp_error(sheet, "p.dng") < 0.8
    Path("p.dng").write_bytes(Path("p.dng").read_bytes()[:200_000])
    assert "is damaged" in refusal("measure", "p.dng", "--target", sheet.layout_path)


def test_a_damaged_raw_file_is_refused(sheet):
    Path("p.dng").write_bytes(b"II*\0" + bytes(100))
    assert "is damaged" in refusal("measure", "p.dng", "--target", sheet.layout_path)


def test_a_scan_whose_resolution_shows_that_the_sheet_was_scaled_is_refused(sheet, page):
    Flatbed(dpi=144).save(page, DPI, "s.tif", dpi=(150, 150))
    said = refusal("verify", "s.tif", "--target", sheet.layout_path, "--scanner", "srgb")
    assert "printed at 96% of its size" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scale", "halftone", "beats"),
    [(1, "threshold", 0), (0.96, "threshold", 1), (1, "clusters", 1)],
)
def test_beats_show_a_sheet_that_was_scaled_or_halftoned_again(scale, halftone, beats):
    job = ("--page", "70x85mm", "--margins", "1mm", "--screen", "diffusion")
    dots = capture.through_driver(print_target("wedge", "t.pbm", *job).dots, scale, halftone)
    Flatbed(dpi=300).save(Printer(70).reflectance(dots), 600, "t.jpg")
    assert sum("scaled or halftoned again" in note for note in api.measure("t.jpg").notes) == beats
