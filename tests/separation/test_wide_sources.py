"""Sources whose colours reach beyond sRGB, or whose black is a press's."""

import io

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from rip.base.arrays import SOLID
from rip.colorimetry import icc_bytes as icc
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import (
    XYZ_TO_SRGB,
    lab_to_xyz,
    srgb_decode,
    srgb_encode,
    srgb_to_xyz,
    xyz_to_lab,
    xyz_to_srgb,
)
from rip.colorimetry.primaries import (
    ADOBE_RGB,
    DISPLAY_P3,
    PRO_PHOTO,
    from_chromaticities,
    rgb_to_xyz,
)
from rip.layout.sheets import page_sheet
from rip.prediction.colours import smooth_xyz
from rip.rendering.pipeline import coverage_bands
from rip.source.colour import decode
from rip.source.icc import cicp_profile
from rip.source.pages import read_pages
from testkit.support import missing
from tests.layout.placing import page_placements, sheets
from tests.separation.sending import RGB, pixel_job, png, sent
from tests.separation.test_icc import PRESS, ask

ADOBE = icc.rgb_profile(ADOBE_RGB, (563 / 256,))


@pytest.fixture(scope="module")
def job():
    return pixel_job("inkjet-cmyk", paper="coated", screen="diffusion")


def tiff(pixels, photometric, profile=None):
    file = io.BytesIO()
    tifffile.imwrite(file, pixels, photometric=photometric, iccprofile=profile)
    file.seek(0)
    return file


def coverage(job, source):
    """(pixels, inks) of a picture's first row."""
    return next(coverage_bands(next(sheets(source, job)), job))[:, 0].T / SOLID


def printed(job, source):
    xyz = smooth_xyz(job, np.pad(coverage(job, source), ((1, 0), (0, 0))))
    return xyz_to_lab(xyz[1:], xyz[0])


def jpeg(code, exif=None, profile=None):
    file = io.BytesIO()
    Image.new("RGB", (8, 8), code).save(
        file, "JPEG", quality=100, exif=exif or b"", icc_profile=profile
    )
    file.seek(0)
    return file


def camera_exif(colour_space, index=None):
    exif = Image.Exif()
    exif[0x8769] = {0xA001: colour_space} | ({0xA005: {1: index}} if index else {})
    return exif.tobytes()


def test_two_cyans_that_srgb_would_merge_print_apart(job):
    beyond, edge = printed(job, png([[[0, 150, 205], [85, 150, 205]]], ADOBE))
    assert edge[1] - beyond[1] == pytest.approx(16.9, abs=2)


@pytest.mark.parametrize(
    ("primaries", "gamma", "within"),
    [(ADOBE_RGB, 563 / 256, 0.15), (DISPLAY_P3, 1.0, 0.15), (PRO_PHOTO, 1.8, 0.4)],
    ids=["Adobe RGB", "linear P3", "ProPhoto"],
)
def test_a_colour_prints_alike_whatever_space_it_comes_in(job, primaries, gamma, within):
    codes = np.random.default_rng(0).integers(0, 256, (1, 500, 3))
    light = np.clip(srgb_to_xyz(codes / 255) @ np.linalg.inv(rgb_to_xyz(primaries)).T, 0, 1)
    stored = np.rint(65535 * light ** (1 / gamma)).astype(np.uint16)
    wide = printed(job, tiff(stored, "rgb", icc.rgb_profile(primaries, (gamma,))))
    assert delta_e(wide, printed(job, png(codes))).mean() < within


def test_white_and_black_stay_pure_and_a_vivid_ramp_has_no_step(job):
    ends = coverage(job, png([[[255] * 3, [0] * 3]], ADOBE))
    assert ends.tolist() == [[0, 0, 0, 0], [0, 0, 0, 1]]
    ramp = np.linspace([200, 220, 220], [0, 220, 160], 201).round()[None]
    lab = printed(job, png(ramp, ADOBE))
    assert delta_e(lab[1:], lab[:-1]).max() < 0.8


def test_a_phone_s_p3_codes_reach_the_table_untouched(job):
    codes = np.random.default_rng(0).integers(0, 256, (4, 4, 3))
    picture = next(sheets(png(codes, cicp_profile(12, 13)), job)).picture
    assert picture.primaries == DISPLAY_P3
    assert np.array_equal(picture.rows(0, 4)[..., :3], codes)


def test_a_printer_that_takes_srgb_gets_the_colours_converted():
    codes = np.array([[[174, 63, 54], [120, 150, 205]]])
    light = srgb_decode(1 - sent(pixel_job(RGB), png(codes, ADOBE)) / 255)
    wanted = (codes / 255) ** (563 / 256) @ (XYZ_TO_SRGB @ rgb_to_xyz(ADOBE_RGB)).T
    assert light == pytest.approx(wanted, abs=0.006)


def test_a_press_s_cyan_and_lab_are_not_clipped_either(job):
    if not PRESS.exists():
        missing("Ghostscript's CMYK profile")
    (lab,) = ask("transicc", "-n", "-t1", "-i", PRESS, "-o", "*Lab", rows=[[90, 15, 10, 0]])
    assert (lab_to_xyz(lab) @ XYZ_TO_SRGB.T).min() < -0.02
    from_inks = printed(job, tiff(np.uint8([[[230, 38, 26, 0]]]), "separated", PRESS.read_bytes()))
    from_lab = printed(
        job, tiff((lab * [2.55, 1, 1]).astype(int).astype("u1")[None, None], "cielab")
    )
    assert [from_inks[0, 1], from_lab[0, 1]] == pytest.approx([lab[1]] * 2, abs=3)


@pytest.mark.parametrize(
    ("exif", "profile", "is_adobe"),
    [
        (camera_exif(0xFFFF, "R03"), None, True),
        (camera_exif(2), None, True),
        (camera_exif(0xFFFF, "R98"), None, False),
        (camera_exif(0xFFFF), None, False),
        (camera_exif(1, "R03"), None, False),
        (camera_exif(0xFFFF, "R03"), icc.rgb_profile(None), False),
        (camera_exif(0xFFFF, "R03")[:30], None, False),
    ],
    ids=["R03", "space 2", "R98", "uncalibrated", "edited to sRGB", "a profile wins", "cut off"],
)
@pytest.mark.filterwarnings("ignore:Corrupt EXIF")
def test_adobe_rgb_that_only_exif_declares(exif, profile, is_adobe):
    codes = 255 - sent(pixel_job(RGB), jpeg((174, 63, 54), exif, profile))[0, 0]
    assert codes == pytest.approx((200, 60, 50) if is_adobe else (174, 63, 54), abs=2)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(16, len(ADOBE) - 1), st.integers(0, 255))
def test_a_profile_with_any_byte_changed_is_used_or_noted_and_never_refused(place, value):
    profile = ADOBE[:place] + bytes([value]) + ADOBE[place + 1 :]
    (page,) = read_pages(png([[[10, 200, 90], [255] * 3]], profile))
    decoded = decode(page, "colour", own_black=True, wide=True)
    assert decoded.view.rows(0, 1).shape[:2] == (1, 2)
    assert np.isfinite(rgb_to_xyz(decoded.primaries)).all()


def in_space(codes, primaries):
    """sRGB codes as a 16-bit file of the same colours."""
    light = srgb_to_xyz(np.divide(codes, 255)) @ np.linalg.inv(rgb_to_xyz(primaries)).T
    stored = np.rint(65535 * srgb_encode(light)).astype(np.uint16)
    return tiff(stored, "rgb", icc.rgb_profile(primaries))


@pytest.mark.parametrize(
    ("device", "options"),
    [
        ("inkjet-mono", {}),
        ("inkjet-mono", {"tone": "none"}),
        ("inkjet-mono", {"negative": True}),
        ("inkjet-cmyk", {"monochrome": True, "paper": "coated"}),
        pytest.param("multi-grey", {}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_a_colour_beyond_srgb_prints_as_the_grey_of_its_true_luminance(device, options):
    job = pixel_job(device, screen="diffusion", **options)
    codes = np.array([[[0, 200, 0], [0, 160, 200], [230, 0, 0]]])
    luminance = (codes / 255) ** (563 / 256) @ [0.29734, 0.62736, 0.07529]  # By Adobe's standard.
    greys = tiff(np.rint(65535 * srgb_encode(luminance)).astype(np.uint16), "minisblack")
    assert coverage(job, png(codes, ADOBE)) == pytest.approx(coverage(job, greys), abs=0.01)


def test_a_primary_of_less_than_no_luminance_stays_within_the_tone_table():
    aces = from_chromaticities((0.7347, 0.2653), (0.001, 0.999), (0.001, -0.077), (0.322, 0.338))
    source = png([[[0, 0, 255], [255, 255, 0], [0, 90, 0]]], icc.rgb_profile(aces))
    assert coverage(pixel_job("inkjet-mono"), source)[:2, 0].tolist() == [1, 0]


@pytest.fixture(scope="module")
def riso():
    return pixel_job("riso", inks="yellow,fluorescent-pink,aqua", screen="diffusion")


def test_an_ink_set_prints_srgb_s_colours_alike_and_an_ink_s_own_is_its_solid(riso):
    codes = np.random.default_rng(0).integers(0, 256, (1, 300, 3))
    wide, plain = (printed(riso, file) for file in (in_space(codes, ADOBE_RGB), png(codes)))
    assert delta_e(wide, plain).mean() < 0.2
    own = [[list(bytes.fromhex(ink.swatch[1:])) for ink in riso.device.inks]]
    assert np.array_equal(coverage(riso, in_space(own, ADOBE_RGB)) > 0, np.eye(3))


def test_an_ink_set_prints_a_colour_beyond_srgb_nearer_than_its_clipped_one(riso):
    codes = np.array([[[100, 220, 220], [110, 220, 170], [90, 200, 210]]])
    xyz = (codes / 255) ** (563 / 256) @ rgb_to_xyz(ADOBE_RGB).T
    clipped = printed(riso, png(np.rint(255 * xyz_to_srgb(xyz))))
    kept = printed(riso, png(codes, ADOBE))
    assert (delta_e(kept, xyz_to_lab(xyz)) < delta_e(clipped, xyz_to_lab(xyz))).all()


def notes_on(source, job):
    notes = []
    (page,) = read_pages(source)
    page_sheet(page, page_placements(page, job)[0], job, notes.append)
    return notes


@pytest.mark.parametrize(
    ("device", "options", "cause"),
    [
        (RGB, {}, "rip target chart"),
        ("inkjet-cmyk", {"tone": "none"}, "--tone none"),
        ("inkjet-cmyk", {"negative": True}, "--negative"),
        ("inkjet-cmyk", {"screen": "threshold"}, "threshold"),
    ],
)
def test_a_job_that_must_clip_says_how_much_and_why(device, options, cause):
    job, mild = pixel_job(device, **options), [[120, 150, 205]] * 3
    (note,) = notes_on(png([[[0, 200, 0], *mild]], ADOBE), job)
    assert "25% of it lies beyond sRGB" in note and cause in note
    assert not notes_on(png([mild], ADOBE), job)
    assert not notes_on(png([[[0, 255, 0]]], icc.rgb_profile(None)), job)


def lifted(space):
    """A profile whose black reflects 6%, as a press's does."""
    curve = icc.curve_tag(0.06 + 0.94 * np.linspace(0, 1, 256) ** 2)
    tags = {"wtpt": icc.xyz_tag(rgb_to_xyz(None).sum(axis=1)), "kTRC": curve}
    for letter, column in zip("rgb", rgb_to_xyz(ADOBE_RGB).T, strict=True):
        tags |= {f"{letter}XYZ": icc.xyz_tag(column), f"{letter}TRC": curve}
    return icc.profile(space, b"", tags, (2000, 1, 1, 0, 0, 0))


@pytest.mark.parametrize("device", ["inkjet-mono", "inkjet-cmyk"])
@pytest.mark.parametrize("space", ["GRAY", "RGB"])
def test_a_source_s_own_black_prints_as_the_solid(device, space):
    job, greys = pixel_job(device, paper="coated", screen="diffusion"), np.array([[0, 30, 60, 255]])
    pixels = greys if space == "GRAY" else np.dstack([greys] * 3)
    black = coverage(job, png(pixels, lifted(space)))[:, -1]
    assert black[0] == 1 > black[1] > black[2] > black[3] == 0


def test_solid_black_ink_of_a_press_is_the_solid_on_one_ink():
    if not PRESS.exists():
        missing("Ghostscript's CMYK profile")
    source = tiff(np.uint8([[[0, 0, 0, 255], [0, 0, 0, 128]]]), "separated", PRESS.read_bytes())
    solid, tint = coverage(pixel_job("inkjet-mono"), source)[:, 0]
    assert solid == 1 > tint


def test_a_proof_keeps_the_lightness_of_the_source_s_black():
    job = pixel_job("inkjet-mono", intent="relative", black_point_compensation=False)
    assert coverage(job, png([[0, 128]], lifted("GRAY")))[0, 0] < 0.5
