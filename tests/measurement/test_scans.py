"""Scans of a target whose patches reflect known amounts, with no dots between."""

import json
import re

import numpy as np
import pytest
from PIL import Image, ImageCms

from testkit.presses.simulated_printer import lightness, scan
from testkit.support import refusal, rip
from testkit.trials.calibration_loop import print_target, read_dots

DPI, PAPER, SOLID = 200, 0.8, 0.04
STEPS = np.linspace(PAPER, SOLID, 6)
JOB = ("--dpi", DPI, "--steps", len(STEPS), "--page", "4x4in", "--screen", "diffusion")

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def as_printed(dots, patches):
    page = np.where(dots, SOLID, PAPER).astype(np.float32)
    for patch in patches:
        left, top, right, bottom = patch["box"]
        page[top:bottom, left:right] = PAPER + (SOLID - PAPER) * patch["inks"]["K"] / 100
    return page


@pytest.fixture
def sheet(in_scratch_folder):
    return print_target("wedge", "w.png", *JOB)


@pytest.fixture
def page(sheet):
    return as_printed(sheet.dots, sheet.layout["patches"])


def assert_reads_true(*names, steps=STEPS):
    """But for the exposure, which no scan can tell."""
    patches = json.loads(rip("measure", *names, "--target", "w.json", "--json").stdout)["patches"]
    patches.sort(key=lambda patch: patch["inks"]["K"])
    seen = ((np.array([patch["lab"][0] for patch in patches]) + 16) / 116) ** 3
    assert lightness(seen * PAPER / seen[0]) == pytest.approx(lightness(steps), abs=0.6)


@pytest.mark.parametrize(
    ("degrees", "dpi"), [(0, 75), (90, 400), (45, 150), (177, 200), (290, 100)]
)
def test_a_scan_reads_true_at_any_rotation_and_resolution(page, degrees, dpi):
    scan(page, DPI, scan_dpi=dpi, degrees=degrees).save("s.jpg")
    assert_reads_true("s.jpg")


def test_uneven_lighting_is_corrected_and_the_trust_is_stated(page):
    scan(page, DPI, lamp=0.3).save("s.bmp")
    assert_reads_true("s.bmp")
    assert "tone curve is unknown" in rip("measure", "s.bmp", "--target", "w.json").stderr


def test_a_film_may_lie_face_down(page):
    scan(page[:, ::-1].copy(), DPI).save("s.bmp")
    assert_reads_true("s.bmp")


def test_resolved_dots_are_averaged_in_linear_light(sheet):
    codes = 1.055 * np.where(sheet.dots, SOLID, PAPER) ** (1 / 2.4) - 0.055
    Image.fromarray((65535 * codes).round().astype(np.uint16)).save("s.tif")
    assert_reads_true("s.tif")


def test_a_light_tint_whose_dots_are_resolved_is_not_taken_for_clipped_paper():
    sheet = print_target("wedge", "w.png", *JOB, "--steps", 16)
    Image.fromarray(np.where(sheet.dots, 50, 234).astype(np.uint8)).save("s.png")
    assert_reads_true("s.png", steps=np.linspace(0.823, 0.032, 16) * PAPER / 0.823)


def test_the_scans_icc_profile_is_honoured(page):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    curve = profile.index(b"para\0\0\0\0\0\3")
    linear = profile[: curve + 8] + bytes([0, 0, 0, 0, 0, 1, 0, 0]) + profile[curve + 16 :]
    picture = Image.fromarray((255 * page).round().astype(np.uint8)).convert("RGB")
    picture.save("s.png", icc_profile=linear)
    assert_reads_true("s.png")


def test_a_hair_on_a_patch_is_left_out(sheet, page):
    left, top, right, bottom = sheet.layout["patches"][-1]["box"]
    page[top + (bottom - top) * 2 // 5 :][:3, left:right] = PAPER
    scan(page, DPI).save("s.bmp")
    assert_reads_true("s.bmp")


@pytest.fixture
def two_pages(in_scratch_folder):
    sheet = print_target("wedge", "w.png", *JOB, "--steps", 40)
    pages = [
        as_printed(read_dots(f"w-{n}.png"), [p for p in sheet.layout["patches"] if p["page"] == n])
        for n in (1, 2)
    ]
    return [scan(page, DPI) for page in pages]


def test_pages_come_in_any_order_and_none_may_be_missing(two_pages):
    for number, picture in enumerate(two_pages, 1):
        picture.save(f"{number}.bmp")
    assert_reads_true("2.bmp", "1.bmp", steps=np.linspace(PAPER, SOLID, 40))
    assert "page 2 of the target's 2" in refusal("measure", "1.bmp", "--target", "w.json")


@pytest.mark.parametrize("name", ["s.pdf", "s.tif"])
def test_one_file_may_hold_every_page(two_pages, name):
    two_pages[0].save(name, save_all=True, append_images=two_pages[1:], dpi=(150, 150))
    assert_reads_true(name, steps=np.linspace(PAPER, SOLID, 40))


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda page: scan(page, DPI, gain=1.5), "clipped: the bare paper is pure white"),
        (lambda page: scan(page, DPI).point(lambda v: max(0, v - 70)), "is pure black"),
        (
            lambda page: scan(page[: len(page) * 3 // 5], DPI),
            "cropped.*bottom right or bottom left",
        ),
        (lambda page: scan(page * 0 + PAPER, DPI), "none of the target's corner markers"),
        (lambda page: scan(page, DPI, lamp=0.9, gain=0.8), "Close the lid"),
    ],
)
def test_a_spoilt_scan_is_refused_with_the_reason(page, spoil, reason):
    spoil(page).save("s.bmp")
    assert re.search(reason, refusal("calibrate", "s.bmp", "--target", "w.json", "--name", "x"))


def test_a_scan_of_another_target_or_with_no_layout_is_refused(page):
    scan(page, DPI).save("s.bmp")
    print_target("wedge", "other.png", *JOB, "--screen", "random")
    assert "wrong sheet" in refusal("measure", "s.bmp", "--target", "other.json")
    assert "Add --target" in refusal("measure", "s.bmp")
