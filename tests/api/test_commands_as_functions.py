"""The functions give what their commands give."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rip
from testkit.support import rip as command

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def test_a_new_profile_is_found_by_its_name_and_never_replaced():
    saved = rip.new_profile("desk", kind="device", dpi=720)
    assert rip.load_device("desk").resolution_dpi == (720, 720)
    assert rip.load_device(saved.path).name == "desk"
    with pytest.raises(rip.RipError, match="exists already"):
        rip.new_profile("desk", kind="device")


@pytest.mark.parametrize(
    "options", [{"base": "plain", "ppd": "a.ppd"}, {"quality": "high"}, {"dpi": 600}, {"dpi": "x"}]
)
def test_arguments_that_do_not_fit_make_no_profile(options):
    with pytest.raises(rip.RipError):
        rip.new_profile("odd", output="odd.toml", **options)
    assert not Path("odd.toml").exists()


def test_exported_curves_come_back_as_the_same_tone():
    assert "modelled" in rip.export_paper("coated.cal", paper="coated").summary
    saved = rip.import_curves("coated.cal", name="back")
    grey = np.full((64, 64), 128, np.uint8)
    amounts = [
        rip.predict(grey, paper=paper, page="none", fit="pixels").coverage["K"]
        for paper in ("coated", saved.path, "plain")
    ]
    assert abs(amounts[1] - amounts[0]) < 1 < abs(amounts[2] - amounts[0])
    with pytest.raises(rip.RipError, match="where the profile goes"):
        rip.import_curves("coated.cal")


def test_patches_are_predicted_as_by_the_command():
    Path("inks.csv").write_text("K\n0\n40\n100\n")
    found = rip.predict_patches("inks.csv", paper="coated", ink_scale="percent")
    printed = command("predict", "--patches", "inks.csv", "-p", "coated", "--json").stdout
    patches = [{"inks": a, "lab": list(b)} for a, b in zip(found.inks, found.lab, strict=True)]
    assert patches == json.loads(printed)["patches"]
    assert found.lab[0][0] > found.lab[1][0] > found.lab[2][0]


def test_grain_is_measured_as_by_the_command():
    codes = np.random.default_rng(0).normal(150, 8, (700, 700))
    Image.fromarray(codes.astype(np.uint8)).save("tint.png")
    found = rip.measure_grain("tint.png", dpi=600, crop=(0, 0, 600, 600), distance="20in")
    flags = ["--dpi", "600", "--crop", "0,0,600,600", "--distance", "20in", "--json"]
    assert found.graininess == json.loads(command("grain", "tint.png", *flags).stdout)["graininess"]
    assert found.graininess > 0
    for wrong in ({"crop": (1, 2)}, {"distance": 1}, {"dpi": None}):
        with pytest.raises(rip.RipError, match=r"tint\.png"):
            rip.measure_grain("tint.png", **{"dpi": 600} | wrong)
