"""A paper with a maker's CMYK profile, against Pillow's own round trip through that profile."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms

import rip as api
from rip.api.look import quick_look
from testkit.support import missing

PROFILE = Path("/usr/share/color/icc/ghostscript/default_cmyk.icc")


@pytest.mark.slow
@pytest.mark.parametrize("device", ["inkjet-cmyk", "inkjet-photo"])
def test_its_colours_are_shown_as_the_profile_gives_them(device):
    if not PROFILE.exists():
        missing("Ghostscript's CMYK profile")
    api.import_icc(PROFILE, name="maker", device=device)
    colours = [(255, 255, 255), (180, 180, 181), (110, 110, 111), (200, 150, 130), (90, 130, 170)]
    source = Image.fromarray(np.uint8([colours])).resize((500, 100), Image.Resampling.NEAREST)
    job = {"paper": "maker", "device": device, "intent": "relative", "page": "none", "width": 20}
    shown = np.asarray(quick_look(source, pixels=5000, **job).image.resize((15, 3)), float)[1, 1::3]
    srgb, intent = ImageCms.createProfile("sRGB"), ImageCms.Intent.RELATIVE_COLORIMETRIC
    flags = ImageCms.Flags.BLACKPOINTCOMPENSATION
    inks = ImageCms.profileToProfile(source, srgb, str(PROFILE), intent, "CMYK", flags=flags)
    wanted = np.asarray(ImageCms.profileToProfile(inks, str(PROFILE), srgb, intent, "RGB"))
    assert np.abs(255 * shown / shown[0] - wanted[50, 50::100]).max() < 5
