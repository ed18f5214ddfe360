import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rip import RipError, optics
from testkit.trials.published_experiments import TABLE_I, TABLE_II, UNDYED, material


def layered_sheet(scattering, absorption, thickness, doublings=24):
    """Reflectance over black and transmittance, by stacking very thin layers."""
    thin = thickness / 2**doublings
    r, t = scattering * thin, 1 - (scattering + absorption) * thin
    for _ in range(doublings):
        r, t = r + t * t * r / (1 - r * r), t * t / (1 - r * r)
    return r, t


@pytest.mark.parametrize(("scattering", "absorption", "_", "printed"), TABLE_I)
def test_the_series_gives_the_printed_lengths(scattering, absorption, _, printed):
    found = optics.engeldrum_pridham_length_mm(material(scattering, absorption))
    assert found == pytest.approx(printed, abs=0.015)


def test_the_last_row_of_table_one_gives_its_own_value_and_not_the_printed_one():
    assert optics.engeldrum_pridham_length_mm(material(43, 0.26)) == pytest.approx(0.52, abs=0.01)


@pytest.mark.parametrize(("absorption", "scattering", "printed"), UNDYED)
def test_undyed_stacks_have_the_printed_reflectance(absorption, scattering, printed):
    assert material(scattering, absorption).stack_reflectance == pytest.approx(printed, abs=0.002)


def test_table_two_fits_a_constant_near_the_one_in_use():
    scattering, measured = TABLE_II
    ours = np.array([optics.scatter_length_mm(s) for s in scattering])
    assert 10 * (ours @ measured) / (ours @ ours) == pytest.approx(9.6, abs=0.05)


@given(st.floats(5, 150), st.floats(0, 3), st.floats(0.03, 0.2))
def test_either_reading_of_a_layered_sheet_gives_back_its_coefficients(s, k, thickness):
    over_black, transmittance = layered_sheet(s, k, thickness)
    stack = 1 + k / s - math.sqrt((k / s) ** 2 + 2 * k / s)
    readings = [{"transmittance": transmittance}]
    if stack - over_black > 0.005:
        readings.append({"over_black": over_black})
    for reading in readings:
        found = optics.kubelka_munk(stack=stack, thickness_mm=thickness, **reading)
        assert found.scattering_per_mm == pytest.approx(s, rel=2e-3)
        assert found.absorption_per_mm == pytest.approx(k, rel=2e-3, abs=1e-6)


@pytest.mark.parametrize(
    "reading",
    [
        {"over_black": 0.85},
        {"over_black": 0.9},
        {"over_black": 0},
        {"over_black": math.nan},
        {"transmittance": 0},
        {"transmittance": 1},
        {"transmittance": 0.2, "stack": 1.1},
        {"transmittance": 0.2, "thickness_mm": -0.1},
    ],
)
def test_impossible_readings_are_refused(reading):
    with pytest.raises(RipError, match="physically impossible"):
        optics.kubelka_munk(**{"stack": 0.85, "thickness_mm": 0.1, **reading})
