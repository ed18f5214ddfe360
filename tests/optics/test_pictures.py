"""kp from simulated pictures of an edge and of a wedge."""

import numpy as np
import pytest

from rip import RipError, optics
from testkit.scanners.micrographs import EDGES, WEDGES, edge, micrograph, wedge


@pytest.mark.parametrize(("scatter_mm", "pixel_mm", "scene"), EDGES)
def test_a_noisy_edge_gives_back_its_scatter_and_exponent(scatter_mm, pixel_mm, scene):
    fit = optics.fit_edge(edge(scatter_mm, pixel_mm, **scene), pitch_mm=(pixel_mm, pixel_mm))
    assert fit.scatter_mm == pytest.approx(scatter_mm, rel=0.1)
    assert fit.exponent == pytest.approx(scene.get("exponent", 2), rel=0.1)
    assert fit.projected == scene.get("shadow", False)


@pytest.mark.parametrize(("slope", "bow"), [(0.05, 0), (-0.05, -0.08)])
def test_uneven_lighting_is_not_taken_for_scatter(slope, bow):
    across = np.linspace(-1, 1, 256)
    light = edge(0.24, 0.0212) * (1 + slope * across + bow * across**2)
    fit = optics.fit_edge(light, pitch_mm=(0.0212, 0.0212))
    assert (fit.scatter_mm, fit.exponent) == pytest.approx((0.24, 2), rel=0.1)


def test_pixels_that_are_not_square_give_the_same_scatter():
    light = edge(0.24, 0.01, degrees=70).reshape(128, 2, 256).mean(axis=1)
    assert optics.fit_edge(light, pitch_mm=(0.01, 0.02)).scatter_mm == pytest.approx(0.24, rel=0.1)


@pytest.mark.parametrize(
    ("light", "reason"),
    [
        (np.full((64, 64), 0.8), "no edge"),
        (np.zeros((64, 64)), "no edge"),
        (np.ones((5, 500)), "24 pixels"),
        (np.tile(np.arange(128) // 16 % 2, (64, 1)), "one straight edge"),
        (np.tile(np.arange(128) > 64, (64, 1)), "too coarse"),
    ],
)
def test_a_picture_with_no_usable_edge_is_refused(light, reason):
    with pytest.raises(RipError, match=reason):
        optics.fit_edge(light, pitch_mm=(0.01, 0.01))


@pytest.mark.parametrize(("scatter_mm", "pixel_mm", "scene"), WEDGES)
def test_noisy_micrographs_give_back_their_scatter(scatter_mm, pixel_mm, scene):
    tints = [optics.read_micrograph(light) for light in wedge(scatter_mm, pixel_mm, **scene)]
    fit = optics.fit_wedge_by_convolution(tints, pitch_mm=(pixel_mm, pixel_mm))
    assert fit.scatter_mm == pytest.approx(scatter_mm, rel=0.1)


@pytest.mark.parametrize(("scatter_mm", "w"), [(0.14, 0.59), (0.24, 0.7825)])
def test_the_published_route_gives_back_the_scatter_of_its_own_film(scatter_mm, w):
    random = np.random.default_rng(1)
    tints = []
    for area in (0.1, 0.3, 0.5, 0.7, 0.9):
        inked = np.kron(random.random((40, 40)) < area, np.ones((6, 6)))
        light = 0.8 * (1 - inked) * (1 - w * (1 - (1 - inked.mean()) ** 1.2))
        tints.append(optics.read_micrograph(light + random.normal(0, 0.02, light.shape)))
    fit = optics.fit_wedge_by_probability(tints, frequency_per_mm=1 / 0.042)
    assert fit.scatter_mm == pytest.approx(scatter_mm, rel=0.1)


def test_micrographs_at_changing_exposure_are_refused():
    lights = [micrograph(0.24, 0.0042, area) for area in (0.2, 0.5, 0.8)]
    tints = [optics.read_micrograph(0.2 * light / light.mean()) for light in lights]
    with pytest.raises(RipError, match="physically impossible"):
        optics.fit_wedge_by_convolution(tints, pitch_mm=(0.0042, 0.0042))
