import io
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

from rip.source.colour import decode, plain_rgb
from rip.source.pages import read_pages
from testkit.source_files import noise, pixels_of, saved
from testkit.support import missing

D65, PRIMARIES = [0.3127, 0.3290, 1], [0.64, 0.33, 1, 0.3, 0.6, 1, 0.15, 0.06, 1]
LINEAR_RGB = imagecodecs.cms_profile("rgb", whitepoint=D65, primaries=PRIMARIES, gamma=1.0)
LINEAR_GREY = imagecodecs.cms_profile("gray", whitepoint=D65, gamma=1.0)


def encoded(light):
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def tagged(array, profile, photometric):
    file = io.BytesIO()
    tifffile.imwrite(file, array, photometric=photometric, iccprofile=profile)
    return file.getvalue()


@pytest.fixture
def press():
    path = Path("/usr/share/color/icc/ghostscript/default_cmyk.icc")
    return path.read_bytes() if path.exists() else missing("Ghostscript's CMYK profile")


@pytest.mark.parametrize(("dtype", "within"), [(np.uint8, 3e-3), (np.uint16, 3e-4)])
@pytest.mark.parametrize(
    ("channels", "profile"), [(1, LINEAR_GREY), (1, LINEAR_RGB), (3, LINEAR_RGB)], ids=range(3)
)
def test_a_linear_profile_gives_the_srgb_curve_with_pure_ends(dtype, within, channels, profile):
    full = np.iinfo(dtype).max
    values = np.array([0, 7, 8, 30, 100, full // 2, full], dtype)
    array = values[None] if channels == 1 else np.dstack([values] * 3)
    pixels = pixels_of(tagged(array, profile, "rgb" if channels == 3 else "minisblack"))
    codes = pixels[0] / np.iinfo(pixels.dtype).max
    assert codes[:, 0] == pytest.approx(encoded(values / full), abs=within)
    assert (codes[0] == 0).all() and (codes[-1] == 1).all()


def test_an_srgb_profile_changes_nothing():
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    pixels = noise(9, 9, 3)
    assert np.array_equal(pixels_of(saved(pixels, "PNG", icc_profile=profile)), pixels)


@pytest.mark.parametrize("profile", [b"junk", LINEAR_RGB[:200], LINEAR_GREY], ids=range(3))
def test_an_unusable_profile_is_left_out_with_a_note(profile):
    pixels = noise(4, 4, 3)
    decoded = decode(read_pages(io.BytesIO(saved(pixels, "PNG", icc_profile=profile)))[0], "inks")
    assert np.array_equal(decoded.view.rows(0, 4)[..., :3], pixels)
    assert "ICC profile" in decoded.notes[0]


def test_cmyk_takes_its_colour_from_its_profile_and_black_stays_alone(press):
    inks = np.uint8([[[255, 0, 0, 0], [40, 90, 200, 30], [0, 0, 0, 128], [0, 0, 0, 255], [0] * 4]])
    data = tagged(inks, press, "separated")
    reference = ImageCms.profileToProfile(
        Image.frombytes("CMYK", (5, 1), inks.tobytes()),
        io.BytesIO(press),
        ImageCms.createProfile("sRGB"),
        ImageCms.Intent.RELATIVE_COLORIMETRIC,
        "RGB",
        flags=ImageCms.Flags.BLACKPOINTCOMPENSATION,
    )
    assert np.array_equal(pixels_of(data, cmyk="inks"), inks)
    assert np.array_equal(pixels_of(data, cmyk="colour"), reference)
    anew = pixels_of(data, cmyk="separate")
    assert np.array_equal(plain_rgb(anew)[0, :2], np.asarray(reference)[0, :2])
    assert anew[0, 2:].tolist() == [
        [0, 0, 0, 255 - reference.getpixel((2, 0))[1]],
        [0, 0, 0, 255],
        [0, 0, 0, 0],
    ]


def test_16_bit_cmyk_agrees_with_8_bit(press):
    inks = noise(8, 8, 4)
    eight, sixteen = (
        pixels_of(tagged(values, press, "separated"), cmyk="colour")
        for values in (inks, inks * np.uint16(257))
    )
    assert np.abs(sixteen / 257 - eight).mean() < 1
