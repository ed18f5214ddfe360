"""The dot's footprint and shape, against plain geometry and against the press's test points."""

import numpy as np
import pytest
from msgspec.structs import replace

from rip.api.jobs import resolve_job
from rip.colorimetry.lightness import xyz_to_lab
from rip.press.footprint import NEIGHBOURS, footprint, ink_dots
from rip.press.light import Press
from rip.profile.footprint import Dot
from rip.profile.ink import Ink
from rip.tone.modelled import modelled_ramp
from testkit.presses.brute_force import minimal_job

CELL_UM = 25400 / 600


def patterns_of(dots):
    """Each cell's index into a footprint, for a bitmap that repeats."""
    return sum(
        np.roll(dots, (-down, -across), axis=(0, 1)).astype(int) << bit
        for bit, (across, down) in enumerate(NEIGHBOURS)
    )


@pytest.mark.parametrize(("aspect", "softness"), [(1, 0), (1.5, 0), (1, 0.2)])
def test_a_lone_dot_inks_the_area_of_its_disc(aspect, softness):
    found = footprint(Dot(diameter_um=(70,), aspect=aspect, softness=softness), (600, 600))
    inked = found.area[1 << np.arange(9)].sum() * CELL_UM**2
    assert inked == pytest.approx(np.pi / 4 * found.diameter_um**2, rel=0.01)
    assert found.diameter_um == pytest.approx(70, rel=0.03)


def test_a_wide_dot_inks_its_neighbours_across_more_than_those_below():
    area = footprint(Dot(diameter_um=(60,), aspect=1.5), (600, 600)).area
    across, below = (area[1 << NEIGHBOURS.index(cell)] for cell in ((1, 0), (0, 1)))
    assert across > 3 * below > 0


@pytest.mark.parametrize("shape", [{}, {"dot_softness": 0.2, "dot_aspect": 1.2}])
def test_the_table_and_the_press_agree_on_a_bitmap(shape):
    job = minimal_job(70, 0.2, (600, 600))
    job = replace(
        job,
        device=replace(job.device, inks=(replace(job.device.inks[0], **shape),)),
        paper=replace(job.paper, transparent=True, overlap_darkening=0.6),
    )
    dots = (np.random.default_rng(0).random((96, 96)) < 0.3).astype(np.uint8)
    press = Press(job)
    around = [(reach, reach) for reach in press.margin[::-1]]
    light = press.light(np.pad(dots, around, mode="wrap")[None, None], np.ones(dots.shape))
    table = footprint(ink_dots(job)[0], job.dpi)
    assert light.areas[0, 0] == pytest.approx(table.area[patterns_of(dots)].mean(), abs=0.003)
    passed = table.transmittance[patterns_of(dots)].mean()
    assert light.full[0, 0] == pytest.approx(passed, abs=0.003)


def test_an_opaque_white_rises_from_dark_stock_to_its_own_colour():
    job = resolve_job(screen="diffusion")
    white = Ink(name="W", dot_diameter_um=65, lab=(95, 0, 0), opacity=1)
    job = replace(
        job, device=replace(job.device, inks=(white,)), paper=replace(job.paper, reflectance=0.04)
    )
    ramp = modelled_ramp(job, 0)
    light = xyz_to_lab(ramp.xyz)[:, 0]
    assert (light[0], light[-1]) == pytest.approx((23.67, 95), abs=0.1)
    assert np.diff(light).min() > -0.1
