import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from rip import optics
from testkit.trials.published_experiments import two_ink_split

WIDTHS = [0.04, 0.08, 0.14, math.inf]
patterns = arrays(
    np.int8, st.tuples(st.integers(1, 9), st.integers(1, 9)), elements=st.integers(0, 3)
)
spectra = arrays(float, (4, 31), elements=st.floats(0, 1))
spreads = st.one_of(
    st.builds(lambda kp: partial(optics.paper_mtf, scatter_mm=kp), st.floats(0, 2)),
    st.builds(lambda width: partial(optics.gaussian_mtf, width_mm=width), st.floats(0, 2)),
)
PITCH = (0.02, 0.03)


@pytest.mark.parametrize(
    ("a", "b", "murray_davies", "losses"),
    [
        (0.5, 0.5, 0.4457, [0.0175, 0.0348, 0.0603, 0.1544]),
        (0.5, 0.25, 0.4670, [0.0110, 0.0222, 0.0407, 0.1251]),
    ],
)
def test_dot_on_dot_has_its_computed_values(a, b, murray_davies, losses):
    splits = [two_ink_split(a, b, width) for width in WIDTHS]
    assert splits[0].murray_davies == pytest.approx(murray_davies, abs=2e-4)
    assert [split.scatter_loss for split in splits] == pytest.approx(losses, abs=2e-4)


def test_dot_off_dot_has_its_computed_values():
    split = two_ink_split(0.5, 0.5, 0.14, apart=0.2)
    assert (split.murray_davies, split.scatter_loss) == pytest.approx((0.3496, 0.0389), abs=3e-4)


@pytest.mark.parametrize("a", [0.2, 0.4, 0.7])
def test_dot_on_dot_has_a_ridge_where_the_dots_match(a):
    losses = [two_ink_split(a, a + off, 0.04, side=100).scatter_loss for off in (-0.06, 0, 0.06)]
    assert np.argmax(losses) == 1


def test_complete_scatter_has_one_maximum_at_half_and_half():
    areas = np.linspace(0, 1, 11)
    surface = np.array(
        [[two_ink_split(a, b, math.inf, side=40).scatter_loss for b in areas] for a in areas]
    )
    peaks = np.argwhere(surface == ndimage.maximum_filter(surface, 3))
    assert peaks.tolist() == [[5, 5]]


@given(patterns, spectra, spreads)
def test_the_point_model_and_the_split_agree_at_every_wavelength(regions, inks, mtf):
    paper = np.linspace(0.5, 0.9, 31)
    split = optics.split_reflectance(regions, inks, mtf, paper=paper, pitch_mm=PITCH)
    points = optics.point_reflectance(inks.T[:, regions], mtf, paper=paper, pitch_mm=PITCH)
    assert points.mean(axis=(1, 2)) == pytest.approx(split.reflectance, abs=1e-9)
    assert (split.scatter_loss >= -1e-9).all()
    assert (optics.spectrum_to_xyz(split.scatter_loss) >= -1e-9).all()


@given(patterns, spectra, st.floats(0, 1), st.floats(0, 1))
def test_the_loss_grows_with_the_spread(regions, inks, width, more):
    mtfs = [partial(optics.gaussian_mtf, width_mm=x) for x in (0, width, width + more, math.inf)]
    splits = [optics.split_reflectance(regions, inks, mtf, paper=1, pitch_mm=PITCH) for mtf in mtfs]
    losses = np.array([split.scatter_loss for split in splits])
    assert losses[0] == pytest.approx(0, abs=1e-9)
    assert (np.diff(losses, axis=0) >= -1e-9).all()
    assert splits[-1].reflectance == pytest.approx(inks[regions].mean(axis=(0, 1)) ** 2, abs=1e-9)


def test_the_gaussian_is_equation_eight_and_sums_to_the_papers_reflectance():
    pattern = np.random.default_rng(0).random((40, 50))
    mtf = partial(optics.gaussian_mtf, width_mm=0.12)
    sigma = 0.12 / math.sqrt(2) / np.array(PITCH[::-1])
    expected = 0.87 * pattern * ndimage.gaussian_filter(pattern, sigma, mode="wrap", truncate=8)
    found = optics.point_reflectance(pattern, mtf, paper=0.87, pitch_mm=PITCH)
    assert found == pytest.approx(expected, abs=1e-9)


def test_a_solid_with_penetration_sees_the_inked_papers_reflectance():
    gamma = optics.penetration_factor(paper=0.87, inked_paper=0.6)
    mtf = partial(optics.paper_mtf, scatter_mm=0.2)
    solid = optics.point_reflectance(np.full((2, 2), 0.35 * gamma), mtf, paper=0.87, pitch_mm=PITCH)
    assert solid == pytest.approx(0.35**2 * 0.6)
