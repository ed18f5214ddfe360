"""Taking a calibration back loses nothing."""

from pathlib import Path

import pytest
from msgspec.structs import replace

import rip as api
from rip.calibration.saving import extended
from testkit.support import refusal, rip

STORED = Path(__file__).parent / "stored" / "paper-format-1.toml"
CHARTED = Path(__file__).parent.parent / "separation" / "charted-format-1.toml"

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def test_undo_takes_back_one_whole_run_and_redo_brings_it_back():
    Path("p.toml").write_text("# My own note\n" + STORED.read_text())
    stored, chart = api.load_paper("p.toml"), api.load_paper(CHARTED).charts[0]
    inks = [replace(stored.calibrations[0], ink=name, source="new.csv") for name in "CK"]
    first = extended(stored, inks[1:], [], Path("p.toml"), None)
    second = extended(stored, inks, [chart], Path("p.toml"), None)

    assert "calibration of C, K from new.csv" in rip("calibrate", "--undo", "-o", "p.toml").stderr
    assert replace(api.load_paper("p.toml"), undone=()) == first
    api.undo_calibration("p.toml")
    assert replace(api.load_paper("p.toml"), undone=(), format=1) == stored
    api.undo_calibration("p.toml", redo=True)
    rip("calibrate", "--redo", "-o", "p.toml")
    assert api.load_paper("p.toml") == second
    assert Path("p.toml").read_text().startswith("# My own note\n")


def test_a_paper_with_nothing_to_undo_or_redo_is_refused():
    assert "no calibration to undo" in refusal("calibrate", "--undo", "--name", "plain")
    assert "no calibration that was undone" in refusal("calibrate", "--redo", "--name", "plain")
