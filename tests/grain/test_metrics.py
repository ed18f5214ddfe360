import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.ndimage import gaussian_filter

from rip import grain
from rip.colorimetry.lightness import D50, lab_to_xyz, lightness


def equation_2(reflectance, deviation, spacing_um):
    density = -math.log10(reflectance)
    return 2.52 * math.exp(-1.8 * density) * spacing_um * deviation / (reflectance * math.log(10))


def noise(shape=(768, 768)):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize("dpi", [150, 300, 600, 1200])
@pytest.mark.parametrize("coverage", [0.1, 0.5])
def test_uncorrelated_dots_give_equation_2(dpi, coverage):
    image = np.where(np.random.default_rng(dpi).random((1024, 1024)) < coverage, 0.04, 0.85)
    expected = equation_2(image.mean(), image.std(), 25_400 / dpi)
    assert grain.dooley_shaw(image, dpi=dpi) == pytest.approx(expected, rel=0.02)


def test_oblong_pixels_count_by_their_area():
    found = grain.dooley_shaw(0.5 + 0.05 * noise((601, 1203)), dpi=(1200, 300))
    assert found == pytest.approx(equation_2(0.5, 0.05, 25_400 / 600), rel=0.02)


def test_blurred_noise_gives_the_integral_of_equation_1():
    pitch_mm, sigma_mm = 25.4 / 600, 0.15
    image = 0.5 + gaussian_filter(0.1 * noise(), sigma_mm / pitch_mm, mode="wrap")

    def seen(f):
        blur = math.exp(-2 * (math.pi * sigma_mm * f) ** 2)
        return blur * 5.05 * math.exp(-0.843 * f) * (1 - math.exp(-0.611 * f))

    expected = equation_2(0.5, 0.1, 1000 * pitch_mm) * quad(seen, 0, 12)[0] / 2.52
    assert grain.dooley_shaw(image, dpi=600) == pytest.approx(expected, rel=0.03)


def test_twice_the_distance_looks_like_twice_the_resolution():
    image = 0.5 + gaussian_filter(0.1 * noise(), 2)
    far = grain.dooley_shaw(image, dpi=300, viewing_distance_mm=700)
    assert far == pytest.approx(grain.dooley_shaw(image, dpi=600))
    assert grain.uncorrelated_graininess(
        0.5, 0.1, spacing_um=80, viewing_distance_mm=700
    ) == pytest.approx(equation_2(0.5, 0.1, 40))


def test_the_transfer_function_integrates_to_the_constant_of_equation_2():
    assert quad(grain.visual_transfer, 0, 50)[0] == pytest.approx(2.517, abs=0.001)


def test_flat_black_and_evenly_shaded_images_have_no_grain():
    shaded = np.add.outer(np.linspace(0, 0.1, 300), np.linspace(0.4, 0.6, 400))
    for image in (np.full((300, 400), 0.6), np.zeros((50, 50)), np.ones((1, 1)), shaded):
        assert grain.dooley_shaw(image, dpi=600) == pytest.approx(0, abs=1e-3)


def test_a_periodic_screen_counts_for_far_less_than_the_same_dots_at_random():
    y, x = np.mgrid[:500, :500]
    screen = np.where(np.cos((x + y) * 0.8) + np.cos((x - y) * 0.8) > 0, 0.04, 0.85)
    scattered = equation_2(screen.mean(), screen.std(), 25_400 / 600)
    assert grain.dooley_shaw(screen, dpi=600) < 0.25 * scattered


@given(st.floats(0.02, 1), st.floats(10, 500))
def test_equations_2_3_and_5_agree_on_a_grey(reflectance, spacing_um):
    light = float(lightness(reflectance))
    deviation = 0.01 * (light + 16) / (3 * reflectance)
    second = grain.uncorrelated_graininess(reflectance, 0.01, spacing_um=spacing_um)
    third = grain.lightness_graininess(light, deviation, spacing_um=spacing_um)
    assert second == pytest.approx(equation_2(reflectance, 0.01, spacing_um))
    assert third == pytest.approx(second, rel=0.024)
    fifth = grain.colour_graininess(light, [deviation, 0, 0], spacing_um=spacing_um)
    assert fifth == pytest.approx(third)


@pytest.mark.parametrize(
    ("weights", "values"), [(grain.KLASSEN_GOODMAN, (0.24, 0.12)), (grain.HIROSE, (0.34, 0.11))]
)
def test_uncorrelated_colour_noise_gives_equation_5(weights, values):
    deviations = np.array([0.5, 3, 6])
    xyz = lab_to_xyz([70, -20, 30] + deviations * noise((512, 512, 3)))
    expected = 4.73e-5 * 86**1.35 * math.hypot(0.5, 3 * values[0], 6 * values[1]) * 25_400 / 300
    closed = grain.colour_graininess(70, deviations, spacing_um=25_400 / 300, weights=weights)
    assert closed == pytest.approx(expected)
    found = grain.colour_dooley_shaw(xyz, dpi=300, weights=weights)
    assert found * 1.023 == pytest.approx(expected, rel=0.015)


def test_a_grey_image_is_as_grainy_in_colour():
    image = 0.4 + 0.05 * noise((300, 300))
    colour = grain.colour_dooley_shaw(image[..., None] * D50, dpi=600)
    assert colour == pytest.approx(grain.dooley_shaw(image, dpi=600), rel=1e-4)


@pytest.mark.parametrize(
    ("image", "options"),
    [
        (np.ones(9), {"dpi": 600}),
        (np.ones((0, 9)), {"dpi": 600}),
        (np.full((9, 9), np.nan), {"dpi": 600}),
        (np.ones((9, 9)), {"dpi": 0}),
        (np.ones((9, 9)), {"dpi": 600, "viewing_distance_mm": math.nan}),
    ],
)
def test_what_is_no_image_or_no_length_is_refused(image, options):
    with pytest.raises(ValueError, match=r"image|above 0"):
        grain.dooley_shaw(image, **options)


def test_an_rgb_image_is_not_taken_for_a_stack_of_pieces():
    with pytest.raises(ValueError, match="one channel"):
        grain.dooley_shaw(np.ones((90, 90, 3)), dpi=600)
