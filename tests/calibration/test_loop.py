"""Print, measure, calibrate and print again, on the simulated printer."""

import json

import numpy as np
import pytest
from PIL import Image

import rip as api
from testkit.presses.simulated_printer import Printer
from testkit.support import rip
from testkit.trials.calibration_loop import (
    LARGE_DOTS,
    POSTCARD,
    SMALL_DOTS,
    print_target,
    worst_error,
)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=[SMALL_DOTS, LARGE_DOTS], ids=["small dots", "large dots"])
def printer(request):
    return request.param


@pytest.fixture(scope="module")
def wedge(printer, tmp_path_factory):
    return print_target("wedge", tmp_path_factory.mktemp("loop") / "wedge.pbm", *POSTCARD)


@pytest.fixture(scope="module")
def paper(printer, wedge):
    path = wedge.path.with_name("mine.toml")
    rip("calibrate", wedge.measured(printer, patterns=True), "-o", path, "--no-plot")
    return path


def test_one_wedge_of_16_steps_straightens_the_ramp_within_1(printer, paper, tmp_path):
    assert worst_error(printer, tmp_path, codes=(0, 128, 255)) > 5
    assert worst_error(printer, tmp_path, paper=paper) < 1


@pytest.mark.parametrize(("screen", "tolerance"), [("random", 2), ("clustered", 4)])
def test_the_table_transfers_to_another_screen(printer, paper, tmp_path, screen, tolerance):
    assert worst_error(printer, tmp_path, paper=paper, screen=screen) < tolerance


def test_a_crooked_upside_down_jpeg_straightens_the_ramp_within_2(printer, wedge, tmp_path):
    paper = api.calibrate(wedge.scanned(printer), scanner="srgb")
    assert worst_error(printer, tmp_path, paper=paper) < 2


def test_prediction_matches_the_printer_that_was_measured(printer, paper, tmp_path):
    dots = api.halftone(np.full((256, 256), 0.1), screen="random")
    Image.fromarray(dots == 0).save(tmp_path / "tint.pbm")
    facts = json.loads(
        rip("predict", tmp_path / "tint.pbm", "--dots", "-p", paper, "--json").stdout
    )
    assert facts["lab"][0] == pytest.approx(printer.tone(dots), abs=1.5)


def test_the_job_line_says_which_kind_of_table_it_used(paper, tmp_path):
    Image.new("L", (8, 8), 128).save(tmp_path / "grey.png")
    job = ("render", tmp_path / "grey.png", "-o", tmp_path / "a.pbm", "--page", "none", "-p", paper)
    assert "measured tone" in rip(*job).stderr
    assert "transferred tone" in rip(*job, "--screen", "random").stderr
    assert "measured on inkjet-mono" in rip(*job, "-d", "pwg-mono", status=1).stderr
    elsewhere = rip(*job, "-d", "pwg-mono", "--unmeasured").stderr
    assert "modelled tone" in elsewhere


@pytest.mark.usefixtures("in_scratch_folder")
def test_a_check_target_catches_a_drift_and_a_second_pass_corrects_it():
    page = ("--page", "A5")
    drifted = Printer(diameter_um=110)
    form = print_target("wedge", "wedge.pbm", *POSTCARD).measured(LARGE_DOTS)
    rip("calibrate", form, "--name", "mine", "--no-plot")
    form = print_target("check", "check.pbm", "-p", "mine", *page).measured(drifted)
    assert "above the tolerance of 2" in rip("verify", form, status=1).stderr
    assert "pass 2" in rip("calibrate", form, "--name", "mine", "--no-plot").stderr
    assert [record.passes for record in api.load_paper("mine").calibrations] == [1, 2]
    form = print_target("check", "again.pbm", "-p", "mine", *page).measured(drifted, seed=1)
    assert "passes" in rip("verify", form, "--tolerance", 1).stderr
