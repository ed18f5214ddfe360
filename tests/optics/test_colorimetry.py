import warnings

import numpy as np
import pytest

from rip import optics
from rip.colorimetry.lightness import (
    D50,
    lab_to_xyz,
    lightness,
    srgb_decode,
    srgb_to_xyz,
    xyz_to_lab,
)
from rip.colorimetry.primaries import ADOBE_RGB, DISPLAY_P3, PRO_PHOTO, REC_2020, rgb_to_xyz
from rip.optics.colorimetry import XYZ_WEIGHTS, smooth_spectrum
from rip.optics.observer import band_weights


@pytest.fixture(scope="module")
def science():
    with warnings.catch_warnings(action="ignore"):
        import colour
    return colour


@pytest.mark.parametrize("step", [1, 10 / 3, 10, 20])
def test_measured_bands_give_the_colours_of_the_cie_s_own_1_nm_tables(science, step):
    def spectra(nm):  # The edges and bands of coloured inks.
        edges = 0.03 + 0.85 / (1 + np.exp((np.arange(450, 650, 25)[:, None] - nm) / 18))
        return np.concatenate([edges, 0.91 - edges, edges[:-3] - edges[3:] + 0.03])

    fine, bands = np.arange(360.0, 781.0), np.arange(380, 741, step, dtype=float)
    lit = science.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][fine]
    lit = lit * science.SDS_ILLUMINANTS["D50"][fine][:, None]
    wanted = xyz_to_lab(spectra(fine) @ lit, lit.sum(axis=0))
    assert xyz_to_lab(spectra(bands) @ band_weights(bands) * D50) == pytest.approx(wanted, abs=0.03)


def test_lab_and_srgb_agree_with_colour_science(science):
    codes = np.random.default_rng(0).random((500, 3)) ** 2
    white = science.XYZ_to_xy(D50)
    xyz = science.sRGB_to_XYZ(codes, white, chromatic_adaptation_transform="Bradford")
    assert srgb_to_xyz(codes) == pytest.approx(xyz, abs=3e-4)
    assert srgb_decode(codes) == pytest.approx(science.cctf_decoding(codes), abs=1e-9)
    assert xyz_to_lab(xyz) == pytest.approx(science.XYZ_to_Lab(xyz, white), abs=1e-9)
    assert lab_to_xyz(xyz_to_lab(xyz)) == pytest.approx(xyz, abs=1e-9)
    assert lightness(xyz[:, 1]) == pytest.approx(science.lightness(100 * xyz[:, 1]), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "primaries"),
    [
        ("Adobe RGB (1998)", ADOBE_RGB),
        ("Display P3", DISPLAY_P3),
        ("ITU-R BT.2020", REC_2020),
        ("ProPhoto RGB", PRO_PHOTO),
    ],
)
def test_the_wide_primaries_agree_with_colour_science(science, name, primaries):
    wanted = science.RGB_to_XYZ(np.eye(3), name, science.XYZ_to_xy(D50), "Bradford").T
    assert rgb_to_xyz(primaries) == pytest.approx(wanted, abs=1e-3)


def test_the_weights_are_those_that_colour_science_derives():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from colour import MSDS_CMFS, SDS_ILLUMINANTS, SpectralShape, colorimetry

        fine, wide = SpectralShape(360, 780, 1), SpectralShape(360, 780, 10)
        observer = colorimetry.reshape_msds(MSDS_CMFS["CIE 1931 2 Degree Standard Observer"], fine)
        daylight = colorimetry.reshape_sd(SDS_ILLUMINANTS["D50"], fine)
        weights = colorimetry.adjust_tristimulus_weighting_factors_ASTME308(
            colorimetry.tristimulus_weighting_factors_ASTME2022(observer, daylight, wide),
            wide,
            SpectralShape(400, 700, 10),
        )
    assert pytest.approx(weights / 100, rel=5e-4, abs=1e-5) == XYZ_WEIGHTS


@pytest.mark.parametrize(
    "lab", [(58, -39, -50), (51, 77, -2), (94, -5, 95), (17, 0, 1), (80, -20, -25), (60, 55, 70)]
)
def test_a_smooth_spectrum_has_the_inks_colour(lab):
    spectrum = smooth_spectrum(lab_to_xyz(lab))
    assert optics.spectrum_to_lab(spectrum) == pytest.approx(lab, abs=0.1)
    assert 0 <= spectrum.min() <= spectrum.max() <= 1


@pytest.mark.parametrize("lab", [(110, 160, -160), (0, 100, 100), (5, -160, 0), (100, 0, 1)])
def test_a_colour_that_no_ink_has_still_gives_a_possible_spectrum(lab):
    spectrum = smooth_spectrum(lab_to_xyz(lab))
    assert np.all((spectrum >= 0) & (spectrum <= 1))
