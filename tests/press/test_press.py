"""The fast form of the convolution model against the slow one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rip import optics
from rip.press.images import reflectance_image
from rip.press.light import Press
from rip.press.spectra import paper_xyz, seen_xyz
from testkit.presses.brute_force import bitmap, hits, l_star, minimal_job, point_reflectance

DPI = (600, 600)
TINT = bitmap("diffused", 0.3, side=16)


def light(job, *planes):
    press = Press(job, least_parts=(3, 3))
    across, down = press.margin
    tile = np.pad(np.tile(planes, (1, 3, 3)), [(0, 0), (down, down), (across, across)], "wrap")
    return press.light(tile[None], np.ones(np.multiply(planes[0].shape, 3)))


def printed_l_star(job, *planes):
    return l_star(seen_xyz(job.paper, light(job, *planes).full)[0, 1])


def slow_l_star(transmittance, dpi=DPI, **paper):
    return l_star(point_reflectance(transmittance, 0.24, dpi, 29, **paper).mean())


def test_three_drop_sizes_on_an_unequal_grid_match_brute_force():
    dots = np.random.default_rng(0).choice(4, (16, 16), p=[0.7, 0.1, 0.1, 0.1]).astype(np.uint8)
    sizes, dpi = [29, 35, 48], (1440, 720)
    expected = slow_l_star(np.where(hits(dots, sizes, dpi, 29), 0.2, 1), dpi)
    assert printed_l_star(minimal_job(sizes, dpi=dpi), dots) == pytest.approx(expected, abs=0.2)


def test_two_coloured_inks_match_brute_force_at_every_wavelength():
    spectra = np.linspace(0.9, 0.1, 31), 0.5 + 0.4 * np.cos(np.arange(31) / 5)
    planes, sizes = (TINT[:8, :8], bitmap("clustered", 0.4, side=8)), (60, 70)
    inks = [
        {"name": name, "dot_diameter_um": size, "spectrum": spectrum.tolist()}
        for name, size, spectrum in zip("CM", sizes, spectra, strict=True)
    ]
    first, second = (hits(p, [size], DPI, 29) > 0 for p, size in zip(planes, sizes, strict=True))
    expected = [
        point_reflectance(a**first * b**second, 0.24, DPI, 29).mean()
        for a, b in zip(*spectra, strict=True)
    ]
    found = 0.85 * light(minimal_job(inks=inks), *planes).full[0]
    assert optics.spectrum_to_lab(found) == pytest.approx(optics.spectrum_to_lab(expected), abs=0.2)


@pytest.mark.parametrize(
    ("paper", "layers", "slow"),
    [
        ({"penetration": 0.4}, [1, 0.12, 0.12], {}),
        ({"overlap_darkening": 1.0}, [1, 0.2, 0.04], {}),
        ({"mtf_exponent": 1.2}, [1, 0.2, 0.2], {"exponent": 1.2}),
    ],
)
def test_a_papers_keys_mean_what_they_say(paper, layers, slow):
    expected = slow_l_star(np.take(layers, hits(TINT, [75], DPI, 29), mode="clip"), **slow)
    assert printed_l_star(minimal_job(75, **paper), TINT) == pytest.approx(expected, abs=0.2)
    assert printed_l_star(minimal_job(75), TINT) != pytest.approx(expected, abs=0.3)


def test_a_gaussian_spread_matches_a_gaussian_blur():
    from scipy.ndimage import gaussian_filter

    dots = bitmap("clustered", 0.5, side=16)
    layer = np.where(hits(dots, [60], DPI, 15), 0.2, 1)
    sigma = 0.24 * np.sqrt(np.log(2) / 2) / np.pi / (25.4 / 600 / 15)  # Its MTF is a half at 1/kp.
    expected = l_star(0.85 * (layer * gaussian_filter(layer, sigma, mode="wrap")).mean())
    job = minimal_job(spread_function="gaussian")
    assert printed_l_star(job, dots) == pytest.approx(expected, abs=0.2)


def test_a_transparency_is_seen_in_one_pass_with_no_scatter():
    found = light(minimal_job(0, transparent=True), TINT)
    assert found.full[0, 0] == pytest.approx(1 - 0.8 * TINT.mean())


def test_glare_lightens_the_solid_and_leaves_the_paper():
    job = minimal_job(0, glare=0.02)
    assert printed_l_star(job, 0 * TINT) == pytest.approx(l_star(0.85))
    assert printed_l_star(job, 0 * TINT + 1) == pytest.approx(l_star(0.02 + 0.83 * 0.04))


def test_a_tinted_paper_has_its_own_colour():
    from rip.colorimetry.lightness import xyz_to_lab

    lab = xyz_to_lab(paper_xyz(minimal_job(tint_ab=(1.5, -6)).paper))
    assert lab == pytest.approx([l_star(0.85), 1.5, -6], abs=0.05)


@given(
    arrays(np.uint8, (6, 6), elements=st.integers(0, 1)),
    st.sampled_from([0, 45, 80]),
    st.floats(0.02, 2),
)
def test_light_lies_between_complete_scatter_and_none(dots, diameter_um, scatter_mm):
    found = light(minimal_job(diameter_um, scatter_mm), dots)
    complete = (1 - 0.8 * found.areas[0, 0]) ** 2
    assert complete - 1e-4 <= found.full[0, 0] <= found.unscattered[0, 0] + 1e-4


def test_the_picture_of_a_tint_matches_brute_force_cell_by_cell():
    dots = bitmap("clustered", 0.4)
    slow = point_reflectance(np.where(hits(dots, [60], DPI, 15), 0.2, 1), 0.24, DPI, 15)
    image = reflectance_image(minimal_job(), dots[None])[..., 1]
    expected = slow.reshape(32, 15, 32, 15).mean(axis=(1, 3))
    assert image.mean() == pytest.approx(expected.mean(), abs=0.003)
    # The model moves its grid by a quarter of a cell.
    assert np.corrcoef(image.ravel(), expected.ravel())[0, 1] > 0.93
