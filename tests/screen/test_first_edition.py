"""What was measured with the first `smooth` and `search` prints as it did.

The L* here are those that commit 72db42a printed on the same simulated presses, and the files in
stored/ are that commit's, for a press with dots of 82 um.
"""

from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

import rip
from rip.api.jobs import resolve_job
from rip.press.footprint import screen_dots
from rip.profile.fields import Screen
from rip.profile.footprint import EDITION, Dot
from rip.profile.ink import Ink
from rip.screen.screener import screened_page
from rip.screen.setup import Screening
from testkit.presses.simulated_printer import Printer, lightness
from testkit.trials.calibration_loop import Sheet, ramp_errors
from testkit.trials.one_sheet import rendered

STORED = Path(__file__).with_name("stored")
AMOUNTS = np.array([0.02, 0.06, 0.12, 0.2, 0.28, 0.36, 0.44, 0.58, 0.8])
PALE = Printer(62, density=0.35, fullest=0.45, glare=0)
THERMAL, FINE = Printer(160, dpi=203), Printer(34, dpi=1200)

# The screen, the stored dot's diameter, the press, how many inks overprint, and the tints' L*.
TINTS = [
    ("smooth", 73, Printer(62), 1, [92.9, 88.2, 80.8, 70.6, 61.8, 54.2, 46.7, 38.1, 25.1]),
    ("smooth", 92, Printer(82), 1, [91.3, 83.0, 69.7, 51.3, 38.5, 30.3, 25.1, 20.1, 17.9]),
    ("smooth", 145, Printer(130), 1, [86.9, 69.2, 42.9, 28.3, 20.5, 18.1, 17.2, 17.0, 17.0]),
    ("smooth", 180, THERMAL, 1, [93.6, 90.4, 85.3, 77.8, 70.6, 64.4, 57.5, 44.2, 33.7]),
    ("smooth", 38, FINE, 1, [92.4, 86.8, 77.9, 65.5, 55.6, 47.0, 39.7, 32.1, 21.6]),
    ("smooth", 70, PALE, 3, [82.4, 74.8, 63.7, 50.0, 38.0, 30.0, 23.2, 14.9, 5.7]),
    ("search", 73, Printer(62), 1, [92.9, 88.2, 81.0, 71.5, 62.5, 54.5, 47.6, 36.9, 25.4]),
    ("search", 92, Printer(82), 1, [91.2, 82.8, 71.0, 56.0, 42.5, 32.6, 26.6, 20.9, 18.0]),
    ("search", 70, PALE, 3, [82.3, 74.8, 64.3, 51.5, 40.6, 31.8, 24.6, 15.0, 5.9]),
]
RAMP = [17.2, 27.1, 37.0, 46.9, 56.4, 66.1, 76.0, 85.7, 95.2]


def printed_tints(screen, diameter_um, press, inks, edition):
    dot = Dot(diameter_um=(diameter_um,), softness=0.2, overlap_darkening=0.2, edition=edition)
    dots = tuple(replace(dot, transmittance=0.25 + 0.1 * ink) for ink in range(inks))
    setup = Screening(
        screen=Screen(name=screen, dots=dots),
        dpi=(press.dpi, press.dpi),
        inks=tuple(
            Ink(name=str(ink), dot_diameter_um=diameter_um, transmittance=own.transmittance)
            for ink, own in enumerate(dots)
        ),
    )
    coverage = np.tile(np.rint(65535 * AMOUNTS).astype(np.uint16).repeat(128), (inks, 160, 1))
    printed = np.prod([press.reflectance(plane) for plane in screened_page(setup, coverage)], 0)
    return lightness(printed[32:-8].reshape(120, -1, 128)[..., 16:-16].mean(axis=(0, 2)))


@pytest.mark.parametrize("case", TINTS, ids=lambda case: f"{case[0]}-{case[1]}")
def test_each_coverage_prints_nearly_its_earlier_lightness(case):
    """Within 1 L*. Where three inks overprint, their errors add up."""
    within = 1 if case[3] == 1 else 1.5
    assert printed_tints(*case[:4], edition=1) == pytest.approx(case[4], abs=within)


def test_the_current_edition_would_print_other_tones():
    assert np.abs(printed_tints(*TINTS[1][:4], edition=EDITION) - TINTS[1][4]).max() > 2


def printed_ramp(paper):
    greys = np.minimum(np.arange(0, 257, 32), 255).astype(np.uint8)
    dots = rendered(np.kron(greys[:, None], np.ones((176, 144), np.uint8)), paper=paper)
    return [Printer(82).tone(patch[24:]) for patch in np.split(dots, len(greys))]


def test_a_stored_paper_prints_as_before():
    assert printed_ramp(STORED / "paper.toml") == pytest.approx(RAMP, abs=1)


def test_a_sheet_that_was_not_yet_read_gives_the_same_print():
    assert printed_ramp(rip.calibrate(STORED / "wedge.csv")) == pytest.approx(RAMP, abs=1)


def test_a_new_wedge_moves_a_stored_paper_to_the_current_edition(tmp_path):
    wedge = rip.target("wedge", tmp_path / "wedge.pbm", page="A5", paper=STORED / "paper.toml")
    paper = rip.calibrate(Sheet(wedge.paths[0]).measured(Printer(82)))
    assert [dot.edition for dot in resolve_job(paper=paper).screen.dots] == [EDITION]
    assert np.abs(ramp_errors(Printer(82), tmp_path, paper=paper)).max() < 1


@pytest.mark.parametrize(("stored_format", "edition"), [(1, 1), (2, EDITION)])
def test_an_icc_profile_keeps_the_dots_that_printed_its_chart(stored_format, edition):
    job = resolve_job(device="inkjet-cmyk")
    paper = replace(job.paper, format=stored_format, icc_profile="press.icc")
    unsettled = replace(job, paper=paper, screen=Screen(name="smooth"))
    assert {dot.edition for dot in screen_dots(unsettled)} == {edition}
