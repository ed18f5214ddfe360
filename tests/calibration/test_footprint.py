"""One sheet measures the dot, on simulated presses whose physics is not the model's."""

import numpy as np
import pytest
from msgspec.structs import replace

import rip as api
from rip.api.jobs import resolve_job
from rip.calibration.fitting.physics import fit_physics
from rip.calibration.targets.patterns import dot_patterns
from rip.colorimetry.lightness import xyz_to_lab
from rip.press.images import reflectance_image
from rip.screen.printed_tints import ink_tints
from rip.screen.tints import ink_tint_dots
from rip.tone.curve import tone_kind
from testkit.presses.other_presses import PRESSES, DomePrinter
from testkit.trials.calibration_loop import print_target, worst_error

CODES = (0, *range(8, 250, 16), 255)
STEPS = np.linspace(0, 1, 16)


def readings(job, press):
    """The Lab of the wedge's steps, and of its patterns by name."""
    steps = [press.tone(dots) for dots in ink_tint_dots(job, 0, STEPS, (112, 112))]
    tiles = {name: np.tile(each.tile, (4, 4)) for name, each in dot_patterns(job, 0).items()}
    patterns = {name: np.array([press.tone(t[:88, :88]), 0, 0]) for name, t in tiles.items()}
    return np.outer(steps, [1, 0, 0]), patterns


@pytest.fixture(scope="module")
def oval():
    job = resolve_job(screen="diffusion")
    return job, *readings(job, DomePrinter(62, aspect=1.3, power=8))


def test_the_patterns_show_an_oval_dot_despite_one_misreading(oval):
    job, steps, patterns = oval
    patterns = patterns | {"K holes 6": patterns["K holes 6"] + 9}
    physics = fit_physics(job, 0, STEPS, steps, None, rough=False, patterns=patterns)
    assert physics.patterns == 14
    assert physics.dot_aspect == pytest.approx(1.3, abs=0.1)
    assert physics.dot_diameter_um[0] == pytest.approx(62, rel=0.12)


@pytest.mark.slow
def test_patterns_that_no_dot_explains_are_set_aside(oval):
    job, steps, patterns = oval
    shuffled = dict(zip(patterns, reversed(patterns.values()), strict=True))
    physics = fit_physics(job, 0, STEPS, steps, None, rough=False, patterns=shuffled)
    assert physics.pattern_error > 5
    alone = fit_physics(job, 0, STEPS, steps, None, rough=False)
    assert replace(physics, pattern_error=None) == alone


@pytest.mark.slow
def test_each_drop_size_is_found_apart():
    """The model prints this sheet itself, so it shows only that the readings hold the sizes."""
    job = resolve_job(screen="diffusion")

    def with_drops(*sizes):
        ink = replace(job.device.inks[0], dot_diameter_um=sizes)
        return replace(job, device=replace(job.device, inks=(ink,)))

    true, believed = with_drops(22, 42, 55), with_drops(30, 40, 60)
    steps = xyz_to_lab(ink_tints(true, 0, STEPS).xyz(true))
    patterns = {
        name: xyz_to_lab(reflectance_image(true, np.tile(each.tile, (1, 2, 2))).mean(axis=(0, 1)))
        for name, each in dot_patterns(true, 0).items()
    }
    physics = fit_physics(believed, 0, STEPS, steps, None, rough=False, patterns=patterns)
    wanted = np.multiply([22, 42, 55], job.paper.dot_spread)
    assert physics.dot_diameter_um == pytest.approx(wanted, rel=0.05)


@pytest.mark.slow
def test_soft_dots_transfer_to_clustered(tmp_path):
    press = PRESSES["Soft dots that keep adding up, 130 um"]
    wedge = print_target("wedge", tmp_path / "w.pbm", "--page", "A6", "--screen", "diffusion")
    paper = api.calibrate(wedge.measured(press, patterns=True))
    assert len(paper.calibrations[-1].patterns) == 14
    assert worst_error(press, tmp_path, codes=CODES, paper=paper, screen="clustered") < 1.5


@pytest.mark.slow
def test_one_sheet_tunes_smooth_to_the_dot_and_a_check_leaves_the_tuning(tmp_path):
    press, screen = PRESSES["Firm dots, 58 um"], {"screen": "smooth"}
    wedge = print_target("wedge", tmp_path / "w.pbm", "--page", "A6", "--screen", "smooth")
    paper = api.calibrate(wedge.measured(press, patterns=True), output=tmp_path / "mine.toml")
    [record], job = paper.calibrations, resolve_job(paper=tmp_path / "mine.toml", **screen)
    assert record.wedge_dots == resolve_job(**screen).screen.dots[0]
    assert job.screen.dots[0].diameter_um[0] == pytest.approx(58, rel=0.15)
    assert tone_kind(job) == "measured"
    assert worst_error(press, tmp_path, codes=CODES, paper=paper, **screen) < 1

    options = ("-p", tmp_path / "mine.toml", "--page", "A5", "--screen", "smooth")
    checked = api.calibrate(print_target("check", tmp_path / "c.pbm", *options).measured(press))
    assert checked.calibrations[-1].passes == 2
    assert checked.calibrations[-1].physics.patterns == 14
    assert resolve_job(paper=checked, **screen).screen == job.screen
