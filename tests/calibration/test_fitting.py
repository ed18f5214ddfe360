import numpy as np
import pytest
from msgspec.structs import replace

from rip.api.jobs import resolve_job
from rip.calibration.fitting.curve import fit_ink
from rip.calibration.fitting.levels import gather_levels
from rip.calibration.fitting.physics import fit_physics
from rip.tone.curve import modelled_curve
from rip.tone.table import invert
from testkit.support import shared
from testkit.trials.real_wedges import WEDGES, left_out_errors, split_levels

STEPS = np.linspace(0, 1, 21)
AMOUNTS = np.linspace(0, 1, 201)


def greys(light):
    return np.outer(light, [1, 0, 0])


def fitted(light):
    """The fit leans on the modelled curve, and this screen's is as plain as the made-up ones."""
    return fit_ink(resolve_job(screen="diffusion"), 0, STEPS, greys(light), rough=True)


def bowed(coverage):
    return 20 + 75 * (1 - coverage) ** 1.6


@pytest.mark.parametrize("name", WEDGES)
def test_16_levels_of_a_real_wedge_predict_the_rest_within_a_fifth(name):
    assert left_out_errors(*split_levels(shared(f"samples/wedges/{name}"))).mean() < 0.2


def test_the_table_skips_a_dead_zone_and_ends_where_the_ink_saturates():
    def true(coverage):
        return np.interp(coverage, [0.2, 0.7], [95, 20])

    fit = fitted(true(STEPS) + np.random.default_rng(0).normal(0, 0.15, len(STEPS)))
    table = invert(fit.curve, AMOUNTS)
    assert fit.outliers == []
    assert table[0] == 0
    assert table[-1] == fit.curve.end == pytest.approx(0.71, abs=0.04)
    assert true(table) == pytest.approx(95 - 75 * AMOUNTS, abs=1.5)


def test_noise_and_reversals_give_a_table_that_never_turns_back():
    light = bowed(STEPS) + 0.9 * (-1) ** np.arange(len(STEPS))
    assert (np.diff(light) > 0).any()
    table = invert(fitted(light).curve, AMOUNTS)
    assert (np.diff(table) >= 0).all()
    assert bowed(table) == pytest.approx(95 - 75 * AMOUNTS, abs=2 * 0.9)


def test_a_clean_wedge_keeps_its_paper_and_solid():
    light = [95, 82, 69, 57, 46, 37, 30, 25, 22, 20.5, 20]
    curve = fit_ink(resolve_job(), 0, STEPS[::2], greys(light), rough=True).curve
    assert curve.lab[[0, -1], 0] == pytest.approx([95, 20], abs=0.35)


def test_a_misread_level_is_left_out():
    fit = fitted(bowed(STEPS) + 9 * (np.arange(len(STEPS)) == 8))
    assert fit.outliers == [8]
    assert fit.curve.lab_at(STEPS)[:, 0] == pytest.approx(bowed(STEPS), abs=0.3)


def test_a_solid_that_bronzes_ends_the_table_at_the_darkest_level():
    fit = fitted(bowed(np.minimum(STEPS / 0.8, 1)) + 20 * np.maximum(STEPS - 0.8, 0))
    assert fit.solid_reversal == pytest.approx(4, abs=0.5)
    assert 0.7 < fit.curve.end <= 0.8


def test_repeats_are_averaged_without_one_that_disagrees():
    coverage = np.repeat([0, 0.5, 1], [2, 3, 2])
    levels, strays = gather_levels(coverage, greys([95, 95.4, 60, 60.2, 45, 20, 20.2]))
    assert strays == [4]
    assert levels.lab[:, 0] == pytest.approx([95.2, 60.1, 20.1])


def test_the_physics_finds_the_dot_that_made_a_wedge():
    job = resolve_job()
    ink = replace(job.device.inks[0], dot_diameter_um=100 / job.paper.dot_spread, transmittance=0.3)
    wedge = modelled_curve(replace(job, device=replace(job.device, inks=(ink,))), 0).lab_at(STEPS)
    physics = fit_physics(job, 0, STEPS, wedge, None, rough=False)
    assert physics.dot_diameter_um[0] == pytest.approx(100, rel=0.04)
    assert physics.transmittance == pytest.approx(0.3, abs=0.04)
    assert physics.error < 0.4
