"""A paper that is calibrated from a contact print renders the negative for a straight ramp."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rip as api
from testkit.scanners.capture import Flatbed, luminance
from testkit.support import refusal, rip
from testkit.trials.calibration_loop import print_target, read_dots

CODES = np.array([0, 32, 64, 128, 192, 224, 255], np.uint8)
JOB = ("--screen", "diffusion", "--dpi", 200)


def contact_print(coverage):
    """Its L*: an S, as photographic papers give."""
    rise = np.tanh((np.asarray(coverage) - 0.4) * 3.5)
    return np.interp(rise, np.tanh([-1.4, 2.1]), [15, 93])


@pytest.fixture(autouse=True)
def readings(in_scratch_folder):
    steps = np.linspace(0, 1, 16)
    rows = map("{:.2f},{:.2f}\n".format, 100 * steps, contact_print(steps))
    Path("r.csv").write_text("K,L\n" + "".join(rows))
    Image.fromarray(np.kron(CODES[:, None], np.ones((128, 128), np.uint8))).save("ramp.png")


def coverages(*options):
    shape = ("--page", "none", "--fit", "pixels", "--tone", "linear")
    rip("render", "ramp.png", "-o", "film.pbm", "-p", "n.toml", *shape, *JOB, *options)
    return np.array([patch[16:].mean() for patch in np.split(read_dots("film.pbm"), len(CODES))])


def calibrate(*arguments):
    return rip("calibrate", *arguments, "--negative", "-o", "n.toml", "--no-plot", *JOB)


def test_the_print_is_a_straight_ramp_and_negative_does_not_invert_it_twice():
    calibrate("r.csv")
    film = coverages()
    assert (film[0], film[-1]) == (0, 1)
    assert contact_print(film) == pytest.approx(np.interp(CODES, [0, 255], [15, 93]), abs=0.6)
    assert np.array_equal(coverages("--negative"), film)


def test_the_flag_is_named_where_it_is_missing_or_wrong():
    assert "--negative" in refusal("calibrate", "r.csv", "-o", "n.toml")
    Path("r.csv").write_text("K,L\n0,94\n25,58\n50,34\n75,24\n100,22\n")
    assert "Leave --negative out" in refusal("calibrate", "r.csv", "--negative", "-o", "n.toml")


def test_settings_that_were_not_measured_are_refused_and_never_print_a_positive():
    calibrate("r.csv")
    said = refusal("render", "ramp.png", "-o", "f.pbm", "-p", "n.toml", "--screen", "line")
    assert "has not been measured with --screen line" in said


def test_a_check_target_is_verified_with_no_flag():
    calibrate("r.csv")
    check = print_target("check", "c.png", "-p", "n.toml", *JOB).layout
    rows = [f"{p['id']},{contact_print(p['inks']['K'] / 100):.2f}\n" for p in check["patches"]]
    Path("read.csv").write_text("id,L\n" + "".join(rows))
    assert api.verify("read.csv", target="c.json").worst < 0.6


@pytest.mark.slow
def test_a_scan_of_the_print_is_read_though_it_is_mirrored_and_light_on_dark():
    sheet = print_target("wedge", "w.png", *JOB, "--page", "4x5in")
    film = sheet.dots.astype(np.float32)
    for patch in sheet.layout["patches"]:
        left, top, right, bottom = patch["box"]
        film[top:bottom, left:right] = patch["inks"]["K"] / 100
    seen = luminance(contact_print(film[:, ::-1])).astype(np.float32)
    Flatbed(lamp=0.0).save(seen, 200, "s.bmp")
    scan = ("s.bmp", "--target", "w.json", "--scanner", "srgb")
    for flags in ((), ("--reorder",)):
        said = refusal("calibrate", *scan, *flags, "-o", "n.toml")
        assert "--negative" in said
        assert "--reorder" not in said
    facts = json.loads(calibrate(*scan, "--json").stdout)
    assert "the sheet was evenly lit" in facts["assumed"]
    assert contact_print(coverages()) == pytest.approx(np.interp(CODES, [0, 255], [15, 93]), abs=1)
