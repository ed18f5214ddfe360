import numpy as np
import pytest
from msgspec.structs import replace

import rip
from rip.api.jobs import resolve_job
from rip.tone.modelled import modelled_ramp
from testkit.presses import brute_force
from testkit.trials.ramps import DEVICES, PAPERS, ramp_errors, rendered_dots

CODES = [20, 70, 128, 190, 240]


def one_ink_devices():
    """One for each kind of dots. `bench.prediction accuracy` goes through every device."""
    jobs = [resolve_job(device=name) for name in DEVICES]
    kinds = {(j.device.inks, j.dpi, j.screen.name): j.device.name for j in jobs[::-1]}
    return [name for (inks, _, _), name in kinds.items() if len(inks) == 1]


@pytest.mark.parametrize("paper", PAPERS)
@pytest.mark.parametrize("device", one_ink_devices())
@pytest.mark.slow
def test_an_unmeasured_ramp_prints_straight(device, paper):
    assert np.abs(ramp_errors(CODES, side=96, device=device, paper=paper)).max() < 1


@pytest.mark.slow
def test_an_unmeasured_ramp_prints_straight_in_four_inks():
    assert np.abs(ramp_errors(CODES, side=96, device="inkjet-cmyk")).max() < 1


def test_a_ramp_with_no_table_is_far_from_straight():
    assert ramp_errors([128], tone="none")[0] < -25


def test_mid_grey_on_plain_paper_is_mid_grey_by_brute_force():
    dots = rendered_dots(np.full((160, 160), 119, np.uint8))[32:, 16:-16, 0]  # L* 50.
    job = resolve_job()
    dot_um = job.device.inks[0].diameters_um[0] * job.paper.dot_spread
    printed = brute_force.l_star(brute_force.reflectance(dots, [dot_um], 0.24, fine=11))
    halfway = (brute_force.l_star(0.85) + brute_force.l_star(0.85 * 0.2**2)) / 2
    assert printed == pytest.approx(halfway, abs=1)


def test_inks_that_share_their_tiles_get_the_ramps_that_they_have_alone():
    job = resolve_job(device="inkjet-cmyk", screen="diffusion")
    device = replace(job.device, inks=job.device.inks[1:2])
    magenta = replace(job, device=device)
    shared, alone = modelled_ramp(job, 1), modelled_ramp(magenta, 0)
    assert shared.xyz == pytest.approx(alone.xyz, abs=1e-4)
    assert shared.xyz[-1, 0] > 1.5 * shared.xyz[-1, 1]  # Magenta, and no other ink's colour.


def test_dots_far_wider_than_their_cells_are_refused():
    with pytest.raises(rip.RipError, match="cells wide"):
        modelled_ramp(brute_force.minimal_job(diameter_um=900, dpi=(1200, 1200)), 0)
