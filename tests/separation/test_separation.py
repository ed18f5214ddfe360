import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace

from rip.api.jobs import resolve_job
from rip.prediction.graininess import dots_graininess
from rip.profile.ink import Ink
from rip.profile.store import list_profiles
from rip.screen.tints import tint_dots
from rip.separation.lookup import node_codes
from rip.separation.process.ink_roles import job_channels
from testkit.measures.separations import (
    BLUE,
    SKY,
    grey_ramp,
    largest_contour,
    overlap_of_chance,
    printed_lab,
    ramp_faults,
    rendered_coverage,
    round_trip_errors,
    separated,
    with_colour,
    with_inks,
)
from testkit.trials.published_charts import charted_job

PRINTERS = {
    "cmyk": lambda: resolve_job(device="inkjet-cmyk", paper="plain"),
    "photo": lambda: resolve_job(device="inkjet-photo", paper="coated"),
    "newsprint": lambda: charted_job("TR002.ti3")[0],
}
GREYS = np.outer(np.linspace(0, 1, 256), np.ones(3))


@pytest.fixture(params=PRINTERS)
def job(request):
    return PRINTERS[request.param]()


@pytest.fixture
def cmyk():
    return PRINTERS["cmyk"]()


def test_white_gets_no_ink_and_black_is_solid_k_alone(job):
    white, black = separated(job, [[1, 1, 1], [0, 0, 0]])
    assert not white.any()
    np.testing.assert_array_equal(black, np.array(job.device.ink_names) == "K")


def test_skies_skin_and_pale_greys_get_no_black_dots(job):
    assert not separated(job, np.array([SKY, (240, 200, 175), (215, 215, 215)]) / 255)[:, 3].any()


def test_printable_colours_come_back_within_1(job):
    assert round_trip_errors(job, 100).mean() < 1


def test_greys_are_neutral_and_never_reverse(job):
    lab = grey_ramp(job, 18)
    assert np.hypot(*lab[1:, 1:].T).max() < 2  # Pure black has the colour of its ink.
    assert np.diff(lab[:, 0]).min() > 0
    np.testing.assert_allclose(lab[8, 0], np.interp(50.0, [0, 100], lab[[0, -1], 0]), atol=1)


def test_a_sweep_round_the_most_vivid_colours_has_no_step():
    job = charted_job("TR002.ti3")[0]
    corners = [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1], [1, 0, 0]]
    vivid = np.concatenate([np.linspace(*corners[i : i + 2], 256) for i in range(6)])
    for codes in (vivid, vivid * 0.3, 0.6 + 0.4 * vivid):
        lab = printed_lab(job, separated(job, codes))
        assert np.linalg.norm(np.diff(lab, axis=0), axis=1).max() < 1


def test_the_neutrals_of_a_document_and_of_cmyk_stay_in_black(cmyk):
    text = separated(cmyk, GREYS, document=True)
    black_only = separated(cmyk, np.pad(1 - GREYS[:, :1], ((0, 0), (3, 0))), "cmyk")
    for coverage in (text, black_only):
        assert not coverage[:, :3].any()
        assert coverage[[0, -1], 3].tolist() == [1, 0]
        assert (np.diff(coverage[:, 3]) <= 0).all()


def test_tone_none_passes_cmyk_through_with_no_limit():
    job = resolve_job(device="inkjet-photo", tone="none")
    found = separated(job, [[1, 0.8, 0.6, 1]], "cmyk")
    np.testing.assert_allclose(found, [[1, 0.8, 0.6, 1, 0, 0]], atol=1e-4)


def test_more_black_generation_trades_colours_for_black():
    job, grey = charted_job("TR002.ti3")[0], [[0.5, 0.48, 0.45]]
    least, most = (separated(with_colour(job, black_generation=g), grey) for g in (0.0, 1.0))
    assert least[0, 3] < 0.05 < 0.2 < most[0, 3]
    assert most[0, :3].sum() < least[0, :3].sum() / 2
    np.testing.assert_allclose(printed_lab(job, least), printed_lab(job, most), atol=1)


def test_the_dots_never_pass_the_ink_limit():
    coverage = rendered_coverage(node_codes(5).reshape(-1, 3), device="inkjet-cmyk", ink_limit=90)
    # The default screen is asked for 3.5% less, as it may fire a few more dots than it is asked.
    assert 90 * 0.965 < coverage.sum(axis=1).max() < 90.5


def test_light_inks_carry_the_tints_and_hand_over_without_a_step():
    job = PRINTERS["photo"]()
    coverage = separated(job, np.linspace([1, 1, 1], BLUE, 256))
    cyan, light_cyan = coverage[:, 0], coverage[:, 4]
    assert not cyan[:40].any()
    assert light_cyan[40] > 0.03
    assert cyan[-1] > 5 * light_cyan[-1]
    assert np.abs(np.diff(coverage, axis=0)).max() < 0.02
    assert largest_contour(job, 48) < 0.5


def test_a_grey_ink_prints_the_highlights_of_a_grey_picture():
    inks = (
        Ink(name="K", dot_diameter_um=62, transmittance=0.15),
        Ink(name="LK", dot_diameter_um=62, transmittance=0.6, light_of="K"),
    )
    job = resolve_job(device=replace(resolve_job().device, inks=inks))
    coverage = separated(job, GREYS[::15, :1], "grey")
    assert coverage[0].tolist() == [1, 0]
    assert coverage[-2, 0] == 0 < coverage[-2, 1]
    assert np.diff(printed_lab(job, coverage)[:, 0]).min() > 2


@pytest.mark.parametrize(
    "solids",
    [
        {"Blue": (45, -5, -55), "Pink": (62, 70, -10)},
        {"C": (58, -40, -48), "M": (50, 75, -5), "Y": (93, -5, 95)},
    ],
)
def test_any_set_of_inks_prints_its_own_tints_back(solids):
    inks = tuple(Ink(name=name, dot_diameter_um=62, lab=lab) for name, lab in solids.items())
    job = resolve_job(device=replace(resolve_job().device, inks=inks), paper="coated")
    assert round_trip_errors(job, 30).mean() < 1
    assert not separated(job, [[1, 1, 1]]).any()


def test_process_inks_with_only_a_transmittance_are_separated_by_their_names():
    inks = tuple(Ink(name=name, dot_diameter_um=0, transmittance=0.3) for name in "CMYK")
    job = resolve_job(device=replace(resolve_job().device, inks=inks))
    found = separated(job, [[0, 1, 1], [1, 0, 0]])
    np.testing.assert_allclose(found, [[1, 0, 0, 0], [0, 1, 1, 0]], atol=0.01)


def test_diffusion_keeps_cyan_and_magenta_apart_in_a_light_tint():
    assert overlap_of_chance(resolve_job(device="inkjet-cmyk", screen="diffusion")) < 0.25


def test_a_pale_cyan_is_smoother_with_drop_sizes_and_again_with_light_ink():
    photo = PRINTERS["photo"]()
    cyans = replace(photo, device=replace(photo.device, inks=photo.device.inks[::4]))

    def graininess(**kinds):
        job = with_inks(cyans, **kinds)
        coverage = job_channels(job, 257).coverages(np.array([[0.25]]))
        return dots_graininess(job, tint_dots(job, coverage, (128, 256))[0]).total

    one_drop = graininess(drop_sizes=False, light_inks=False)
    assert one_drop > 1.1 * graininess(light_inks=False) > 1.2 * graininess()


def test_a_cached_separation_imports_no_model(cmyk):
    separated(cmyk, [[1, 0, 0]])
    script = """
import sys
from rip.separation.process.separator import separator
from rip.api.jobs import resolve_job
separator(resolve_job(device="inkjet-cmyk", paper="plain"), "rgb", False)
print(*sys.modules)
"""
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {
        "rip.separation.process.tables",
        "rip.separation.model.best",
        "scipy",
        "colour",
    } & set(modules)


def test_no_ramp_between_black_a_primary_and_white_turns_back(job):
    reversal, step = ramp_faults(job)
    assert reversal < 0.3
    assert step < 1.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("device", "paper"),
    [
        ("inkjet-photo", "synthetic"),
        ("inkjet-cmyk", "black"),
        ("laser-cmyk", "coated"),
        ("pcl-cmyk", "transparency"),
        ("multi-grey", "transparency"),
        *((device.name, None) for device in list_profiles("device") if device.shipped),
        *(("escp2-cmyk", paper.name) for paper in list_profiles("paper") if paper.shipped),
    ],
)
def test_ramps_are_in_order_on_every_shipped_device_and_paper(device, paper):
    reversal, step = ramp_faults(resolve_job(device=device, paper=paper))
    assert reversal < 0.3
    assert step < 1.5
