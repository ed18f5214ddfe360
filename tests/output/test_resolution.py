"""A device's dots on a grid that is not its own."""

import numpy as np
import pytest
from PIL import Image

import rip
from rip.api.jobs import resolve_job


def diameter(**options):
    return resolve_job(**options).device.inks[0].diameters_um[-1]


def test_black_prints_as_dark_at_203_dpi_as_on_the_devices_own_grid():
    black = Image.new("L", (64, 64))
    own, coarse = (rip.predict(black, page="none", dpi=dpi).lab[0] for dpi in (600, 203))
    assert coarse == pytest.approx(own, abs=1)


def test_a_finer_grid_keeps_a_drop_but_not_a_thermal_dot():
    assert diameter(dpi=1200) == diameter()
    np.testing.assert_allclose(diameter(device="label-zpl", dpi=300), 180 * 203 / 300, atol=0.1)


def test_a_dot_that_was_measured_is_kept_with_a_warning(tmp_path):
    (tmp_path / "w.csv").write_text("K,L\n0,94\n25,58\n50,34\n75,24\n100,22\n")
    job = resolve_job(paper=rip.calibrate(tmp_path / "w.csv", screen="diffusion"), dpi=203)
    assert job.device.inks[0].diameters_um == (62,) and "cannot cover the paper" in job.notes[0]
