import numpy as np
import pytest
from msgspec.structs import replace

import rip as api
from rip.api.jobs import resolve_job
from rip.profile.calibration import Calibration
from rip.profile.fields import Screen
from rip.tone.table import code_coverage
from testkit.presses.simulated_printer import Printer
from testkit.trials.calibration_loop import ramp_errors, read_dots

COVERAGE, LIGHT = [0, 0.2, 0.7, 1], [90, 50, 20, 20]
CODES = np.arange(256) / 255


def measured_paper(**changes):
    record = Calibration(
        device="inkjet-mono",
        resolution_dpi=(600, 600),
        screen=Screen(name="diffusion"),
        ink="K",
        end_percent=70,
        curve=tuple((100 * c, light, 0, 0) for c, light in zip(COVERAGE, LIGHT, strict=True)),
    )
    return replace(api.load_paper("plain"), calibrations=(record,), **changes)


def table(codes=CODES, **options):
    return code_coverage(resolve_job(**{"paper": measured_paper()} | options), 0, codes)


def printed(codes=CODES, **options):
    return np.interp(table(codes, **options), COVERAGE, LIGHT)


def test_linear_prints_equal_steps_of_code_as_equal_steps_of_lightness():
    assert printed(tone="linear") == pytest.approx(20 + 70 * CODES)


def test_match_maps_the_sources_lightness_from_solid_to_paper():
    assert printed(np.array([119]) / 255) == pytest.approx(55, abs=0.05)  # sRGB 119 is L* 50.


def test_none_is_plain_coverage():
    assert table(tone="none") == pytest.approx(1 - CODES, abs=1e-6)


@pytest.mark.parametrize("surround", [None, "dark"])
@pytest.mark.parametrize("tone", ["match", "linear"])
def test_white_is_bare_and_black_is_solid_though_the_table_ends_earlier(tone, surround):
    coverage = table(tone=tone, surround=surround)
    assert (coverage[0], coverage[-1]) == (1, 0)
    assert 0.65 < coverage[1] <= 0.7


def test_an_ink_limit_holds_black_and_the_table_is_straight_up_to_it():
    paper = measured_paper(ink_limits_percent={"K": 45})
    assert printed(paper=paper, tone="linear") == pytest.approx(35 + 55 * CODES)


def test_the_tables_fractions_reach_the_dots(tmp_path):
    """A step of one code here is a third of an 8-bit step of coverage."""
    grey = np.repeat(np.array([254, 253, 252], np.uint8), 512 * 512).reshape(-1, 512)
    job = {"paper": measured_paper(), "tone": "linear", "page": "none", "fit": "pixels"}
    api.render(grey, tmp_path / "a.pbm", **job)
    fired = read_dots(tmp_path / "a.pbm").reshape(3, 512, 512)[:, 128:].mean(axis=(1, 2))
    assert 255 * fired == pytest.approx([0.35, 0.7, 1.05], abs=0.06)


def test_mid_grey_on_an_unmeasured_paper_is_mid_grey_and_not_near_black(tmp_path):
    printer = Printer(diameter_um=72)  # Its soft edge covers about as much as plain paper's 81 um.
    assert abs(ramp_errors(printer, tmp_path, (0, 128, 255))[1]) < 4
    assert ramp_errors(printer, tmp_path, (0, 128, 255), tone="none")[1] < -20


def test_black_and_white_points_stretch_the_range_between_them():
    light = printed(tone="linear", black_point=24, white_point=232)
    assert light == pytest.approx(np.interp(np.arange(256), [24, 232], [20, 90]), abs=1e-4)
    coverage = table(black_point=24, white_point=232)
    assert (coverage[24], coverage[232]) == (1, 0)


def test_a_darker_surround_gets_the_contrast_that_keeps_rlabs_lightness():
    from colour.appearance import VIEWING_CONDITIONS_RLAB as POWERS

    def luminance(surround):
        light = (printed(CODES[64:], surround=surround) - 20) / 0.7
        return ((light + 16) / 116) ** 3

    wanted = luminance(None) ** POWERS["Average"]
    for surround, name in (("light", "Average"), ("dim", "Dim"), ("dark", "Dark")):
        assert luminance(surround) ** POWERS[name] == pytest.approx(wanted, abs=0.002)
