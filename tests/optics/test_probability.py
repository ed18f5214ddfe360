import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rip import RipError, optics
from rip.optics.probability import GEOMETRIES
from testkit.trials.published_experiments import FILM_PAPER_MM, FILMS, w_by_convolution

shares = st.floats(0, 1)
geometries = st.sampled_from(list(GEOMETRIES))


def tint(area, w, geometry, ink=0.2):
    return optics.probability_model(area, w, paper=0.85, transmittance=ink, geometry=geometry)


@pytest.mark.parametrize(
    ("geometry", "w", "expected"),
    [("am-dot", 0.54, [0.5776, 0.3571, 0.1696]), ("stochastic", 0.61, [0.5733, 0.3483, 0.1708])],
)
def test_reflectance_has_its_computed_values(geometry, w, expected):
    assert tint([0.25, 0.5, 0.75], w, geometry).mean == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize(
    ("geometry", "constant", "from_paper"),
    [
        ("am-line", 0.5, 0.5 * (2 - 2 * 0.5**0.4)),
        ("am-dot", 0.5, 0.5 * (2 - 2 * 0.5**0.4)),
        ("fm-line", 0.24, 0.5 * (2 - 2 * 0.5**0.4)),
        ("fm-space", 0.13, 0.4 * (1 - 0.5**2)),
        ("stochastic", 0.24, 0.4 * (1 - 0.5**1.2)),
    ],
)
def test_each_geometry_follows_its_row_of_table_one(geometry, constant, from_paper):
    assert optics.scatter_index(0.5, 2, geometry=geometry) == pytest.approx(1 - np.exp(-constant))
    found, _ = optics.crossing_probabilities(0.5, 0.4, geometry=geometry)
    assert found == pytest.approx(from_paper)


@pytest.mark.parametrize(
    ("film", "by_equation", "by_convolution"),
    list(zip(FILMS, [0.52, 0.69, 0.56, 0.82, 0.99], [0.67, 0.83, 0.72, 0.86, 0.92], strict=True)),
)
def test_both_models_come_near_the_w_measured_on_film(film, by_equation, by_convolution):
    geometry, frequency, measured = film
    w = optics.scatter_index(FILM_PAPER_MM, frequency, geometry=geometry)
    assert w == pytest.approx(by_equation, abs=0.006)
    convolved = w_by_convolution(geometry, frequency)
    assert convolved == pytest.approx(by_convolution, abs=0.03)
    assert convolved == pytest.approx(measured, abs=0.15)


@given(shares, shares, geometries)
def test_no_scatter_is_murray_davies(area, ink, geometry):
    expected = optics.murray_davies(area, paper=0.85, solid=0.85 * ink**2)
    assert tint(area, 0, geometry, ink).mean == pytest.approx(expected, abs=1e-9)


@given(shares, shares)
def test_complete_scatter_is_yule_nielsen_with_n_of_two(area, ink):
    geometry = optics.HalftoneGeometry(0.24, exponent=1)
    expected = optics.yule_nielsen(area, paper=0.85, solid=0.85 * ink**2, n=2)
    assert tint(area, 1, geometry, ink).mean == pytest.approx(expected, abs=1e-9)


@given(shares, shares, geometries)
def test_probabilities_stay_probabilities(area, w, geometry):
    for probability in optics.crossing_probabilities(area, w, geometry=geometry):
        assert -1e-12 <= probability <= 1


def test_the_bound_holds_where_equation_five_would_go_negative():
    from_paper, from_ink = optics.crossing_probabilities([0, 0.05], 0.95, geometry="fm-space")
    assert from_ink == pytest.approx([0, 0], abs=1e-9)
    assert from_paper == pytest.approx([0, 0.05 / 0.95], abs=1e-9)


@given(shares, shares, shares, geometries)
def test_scatter_only_darkens_and_never_past_the_solid(area, w, ink, geometry):
    found = tint(area, w, geometry, ink)
    assert 0.85 * ink**2 - 1e-9 <= found.mean <= tint(area, 0, geometry, ink).mean + 1e-9
    assert found.ink <= found.paper + 1e-9 <= 0.85 + 2e-9


def test_an_unknown_geometry_names_the_nearest():
    with pytest.raises(RipError, match='"fm-line"'):
        optics.scatter_index(0.2, 5, geometry="fm-lines")
