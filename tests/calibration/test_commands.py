"""`rip calibrate` and `rip verify`: what they say, what they save, and what they refuse."""

import json
import shutil
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgspec
import numpy as np
import pytest
from PIL import Image

import rip as api
from rip.api.jobs import resolve_job
from rip.calibration.saving import extended
from rip.tone.curve import tone_kind
from rip.tone.table import table_coverage
from testkit.support import refusal, rip

STORED = Path(__file__).parent / "stored" / "paper-format-1.toml"
WEDGE = "K,L\n0,94\n25,58\n50,34\n75,24\n100,22\n"


@pytest.fixture(autouse=True)
def wedge(in_scratch_folder):
    Path("w.csv").write_text(WEDGE)


def test_calibrating_keeps_what_was_there_names_outliers_and_draws_a_plot():
    earlier = "# My own note\n" + STORED.read_text()
    Path("p.toml").write_text(earlier)
    Path("w.csv").write_text(WEDGE + "50,34.2\n50,49\n")
    said = rip("calibrate", "w.csv", "-o", "p.toml").stderr
    assert "Outlier, left out: line 8, K 50%, has L* 49.0" in said
    assert Path("p.toml").read_text().startswith(earlier.replace("format = 1", "format = 2"))
    record = api.load_paper("p.toml").calibrations[-1]
    assert (record.device, record.resolution_dpi, record.ink) == ("inkjet-mono", (600, 600), "K")
    assert [point[1] for point in record.measurements] == [94, 58, 34.1, 24, 22]
    assert table_coverage(resolve_job(paper="p.toml"), 0, np.array([0.5])) == pytest.approx(
        0.25, abs=0.005
    )
    with Image.open("p.calibration.png") as plot:
        assert len(plot.getcolors(1 << 20)) > 100


def test_the_settings_come_from_the_layout_and_may_not_be_contradicted():
    rip("target", "wedge", "-o", "t.png", "--steps", 5, "--screen", "random", "--page", "3x3in")
    arguments = ("calibrate", "w.csv", "--target", "t.json", "--name", "x")
    assert "printed with the screen random, not line" in refusal(*arguments, "--screen", "line")
    assert api.calibrate("w.csv", target="t.json").calibrations[0].screen.name == "random"
    assert sorted(path.stem for path in Path().iterdir()) == ["t"] * 5 + ["w"]


def test_jobs_that_save_one_profile_at_once_lose_nothing():
    plain, record = api.load_paper("plain"), api.load_paper(STORED).calibrations[0]

    def save(name):
        extended(plain, [msgspec.structs.replace(record, source=name)], [], Path("p.toml"), None)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(save, "abcdef"))
    assert sorted(c.source for c in api.load_paper("p.toml").calibrations) == list("abcdef")
    assert sorted(path.name for path in Path().iterdir()) == ["p.toml", "w.csv"]


def test_a_save_that_fails_leaves_the_profile_as_it_was(monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    shutil.copy(STORED, "p.toml")
    paper = api.load_paper("p.toml")
    monkeypatch.setattr(Path, "replace", full_disk)
    with pytest.raises(api.RipError, match="No space left"):
        extended(paper, paper.calibrations, [], Path("p.toml"), None)
    assert Path("p.toml").read_text() == STORED.read_text()
    assert sorted(path.name for path in Path().iterdir()) == ["p.toml", "w.csv"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("K,L\n0,94\n100,22\n", "K has only 2 levels"),
        ("K,L\n20,70\n50,40\n100,22\n", "no bare paper"),
        ("K,L\n0,94\n20,70\n50,40\n", "no solid"),
        ("K,L\n0,94\n50,94\n100,93\n", "does not darken the paper"),
        ("K,L\n0,50\n10,85\n20,75\n50,40\n100,22\n", "(line 2) is far from the lightest"),
        ("K,L\n0,\n50,\n100,\n", "no readings"),
        ("L,a,b\n50,1,2\n90,3,4\n20,0,0\n70,0,0\n", "colours but no ink amounts"),
        ("C,L\n0,94\n50,70\n100,55\n", "Name the right device"),
    ],
)
def test_readings_that_are_no_wedge_are_refused_and_nothing_is_saved(text, complaint):
    Path("w.csv").write_text(text)
    assert complaint in refusal("calibrate", "w.csv", "-o", "p.toml")
    assert not Path("p.toml").exists()


@pytest.mark.parametrize("output", ["w.csv", "broken.toml", "nowhere/p.toml"])
def test_an_output_that_would_lose_something_is_refused(output):
    Path("broken.toml").write_text("mine = [")
    assert refusal("calibrate", "w.csv", "-o", output).startswith(output)
    assert (Path("w.csv").read_text(), Path("broken.toml").read_text()) == (WEDGE, "mine = [")


def test_verify_reports_the_worst_and_mean_errors_and_fails_above_the_tolerance():
    Path("r.csv").write_text("K,L\n0,100\n25,81.5\n50,59\n75,40\n100,20\n")
    assert "worst error 1.50 L* at 25%, mean 0.50" in rip("verify", "r.csv").stdout
    facts = json.loads(rip("verify", "r.csv", "--tolerance", 1, "--json", status=1).stdout)
    assert (facts["passed"], facts["worst"], facts["mean"]) == (False, 1.5, 0.5)


def test_verify_knows_a_check_target_that_has_lost_its_layout():
    rip("target", "check", "-o", "c.pbm", "-p", STORED, "--page", "4x4in")
    patches = json.loads(Path("c.json").read_text())["patches"]
    lines = [f"{patch['inks']['K']},{90 - 0.7 * patch['aim']}" for patch in patches]
    Path("r.csv").write_text("\n".join(["K,L", *lines]))
    assert "worst error 0.00" in rip("verify", "r.csv", "-p", STORED).stdout


def test_a_stored_format_1_calibration_opens_whole_and_gives_the_same_table():
    paper = api.load_paper(STORED)
    assert json.loads(msgspec.json.encode(paper)) == tomllib.loads(STORED.read_text())
    job = resolve_job(paper=paper)
    assert tone_kind(job) == "measured"
    table = table_coverage(job, 0, np.array([0, 0.25, 0.5, 1]))
    assert table == pytest.approx([0, 0.1, 0.25, 0.8])
    assert tone_kind(resolve_job(paper=paper, dpi=300)) == "transferred"


@pytest.mark.parametrize("command", [("calibrate", "-o", "p.toml"), ("verify",)])
def test_options_that_cannot_affect_the_readings_are_not_taken(command):
    assert "No such option" in rip(*command, "w.csv", "--mirror", status=2).stderr
