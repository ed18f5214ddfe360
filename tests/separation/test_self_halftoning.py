import io

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image, ImageCms

from rip import RipError, load_paper
from rip.colorimetry.icc_bytes import rgb_profile
from rip.colorimetry.lightness import lightness, srgb_decode
from rip.colorimetry.primaries import ADOBE_RGB, DISPLAY_P3
from rip.profile.calibration import Calibration
from rip.profile.screens import SCREENS
from rip.rendering.summary import job_line
from rip.separation.notes import colour_notes
from tests.separation.sending import GREY, RGB, pixel_job, png, sent

TINT_SCREENS = [
    name for name, kind in SCREENS.items() if kind.dots and kind.tints and name != "auto"
]
RAMP = np.arange(256)[None]
COLOURS = np.random.default_rng(0).integers(0, 256, (32, 32, 3))


def with_profile(folder, data):
    (folder / "maker.icc").write_bytes(data)
    return replace(load_paper("coated"), icc_profile=str(folder / "maker.icc"))


def little_cms(pixels, source, result):
    profiles = [ImageCms.getOpenProfile(io.BytesIO(p)) for p in (source, result)]
    image = Image.fromarray(pixels.astype(np.uint8))
    flags = ImageCms.Flags.NOOPTIMIZE
    return np.asarray(ImageCms.profileToProfile(image, *profiles, flags=flags)).astype(int)


@pytest.mark.parametrize("paper", ["plain", "coated", "transparency"])
def test_an_unmeasured_printer_is_sent_the_srgb_codes_and_the_job_says_so(paper):
    grey, rgb = (pixel_job(device, paper=paper) for device in (GREY, RGB))
    assert np.array_equal(255 - sent(grey, png(RAMP))[..., 0], RAMP)
    assert np.array_equal(255 - sent(rgb, png(COLOURS)), COLOURS)
    assert np.array_equal(255 - sent(rgb, png(RAMP)), np.dstack([RAMP] * 3))
    assert all("modelled tone" in job_line(job, [(1, 1)]) for job in (grey, rgb))


@pytest.mark.parametrize("device", [GREY, RGB], ids=["grey", "rgb"])
def test_linear_tone_is_equal_steps_of_lightness(device):
    codes = 1 - sent(pixel_job(device, tone="linear"), png(RAMP))[0, :, 0] / 255
    assert np.abs(lightness(srgb_decode(codes)) - RAMP[0] / 2.55).max() < 0.3


def test_a_measured_wedge_straightens_a_grey_printer_at_any_resolution():
    def printed(amounts):
        return 92 - 80 * amounts**0.6

    job, steps = pixel_job(GREY, tone="linear"), np.linspace(0, 1, 101) ** 2
    curve = tuple((100 * step, printed(step), 0.0, 0.0) for step in steps.tolist())
    wedge = Calibration(
        device=GREY, resolution_dpi=(600, 600), screen=job.screen, ink="K", curve=curve
    )
    job = replace(job, paper=replace(job.paper, calibrations=(wedge,)))
    tones = printed(sent(job, png(RAMP))[0, :, 0] / 255)
    # In the highlights one of the printer's own 256 codes is 3 L* on this curve.
    assert np.abs(tones - np.linspace(12, 92, 256))[:220].max() < 0.5
    assert not colour_notes(job)


def test_no_ink_limit_lightens_an_rgb_printer_and_one_that_was_given_is_noted():
    job = pixel_job(RGB, ink_limit=80)
    assert np.array_equal(255 - sent(job, png(COLOURS)), COLOURS)
    assert "--ink-limit has no effect" in colour_notes(job)[0]


@pytest.mark.parametrize("screen", TINT_SCREENS)
def test_our_dots_keep_an_rgb_printer_s_greys_free_of_colour(screen):
    picture = np.concatenate([COLOURS[:, :24]] + [np.full((32, 24, 3), v) for v in (0, 90, 200)], 1)
    dots = sent(pixel_job(RGB, screen=screen), png(picture))[:, 24:]
    assert set(np.unique(dots)) == {0, 1}
    assert not np.ptp(dots, axis=-1).any()
    assert dots[:, :24].all()
    assert 1 > dots[:, 24:48].mean() > dots[:, 48:].mean() > 0


@pytest.mark.parametrize(
    ("screen", "angle"), [*((name, None) for name in TINT_SCREENS), ("clustered", 15), ("line", 0)]
)
def test_each_rgb_channel_fires_the_share_that_is_asked(screen, angle):
    job = pixel_job(RGB, screen=screen, angle=angle, tone="none")
    dots = sent(job, png(np.full((192, 192, 3), (51, 128, 179))))
    # A screen that knows the dot aims at a printed tone, which only roughly fixes their number.
    within = 0.05 if job.screen.kind.knows_dot else 0.01
    assert dots.mean(axis=(0, 1)) == pytest.approx([0.8, 0.5, 0.3], abs=within)


@pytest.mark.parametrize("source", [None, DISPLAY_P3], ids=["sRGB", "P3"])
def test_a_paper_s_rgb_profile_converts_as_little_cms_does(source, tmp_path):
    printer = rgb_profile(ADOBE_RGB, (1.8,))
    job = pixel_job(RGB, paper=with_profile(tmp_path, printer))
    wanted = little_cms(COLOURS, rgb_profile(source), printer)
    errors = np.abs(255 - sent(job, png(COLOURS, source and rgb_profile(source))) - wanted)
    assert errors.mean() < 0.3
    assert np.percentile(errors, 99) <= 2
    assert sent(job, png([[0, 128, 255]]))[0, :, 1].tolist() == [255, 255 - 109, 0]
    assert "maker.icc" in colour_notes(job)[0]


def test_a_profile_for_another_kind_of_printer_is_refused(tmp_path):
    paper = with_profile(tmp_path, rgb_profile(ADOBE_RGB))
    with pytest.raises(RipError, match="needs a device that takes RGB"):
        sent(pixel_job("inkjet-cmyk", paper=paper, screen="threshold"), png(COLOURS))
    with pytest.raises(RipError, match="not been measured on urf-grey"):
        pixel_job(GREY, paper=paper)
    paper = with_profile(tmp_path, rgb_profile(None).replace(b"RGB ", b"CMYK", 1))
    with pytest.raises(RipError, match="for CMYK, and urf-rgb takes RGB"):
        sent(pixel_job(RGB, paper=paper), png(COLOURS))


def test_monochrome_prints_the_luminance_in_black_ink_alone():
    wanted = 255 - sent(pixel_job(GREY), png(COLOURS))
    assert np.abs(255 - sent(pixel_job(RGB, monochrome=True), png(COLOURS)) - wanted).max() <= 1
    dots = sent(pixel_job("inkjet-cmyk", monochrome=True), png(COLOURS))
    assert not dots[..., :3].any()
    assert dots[..., 3].any()
