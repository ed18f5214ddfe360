"""The experiments behind the papers' figures, for the tests and for `python -m bench.models`."""

from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

import rip
from rip import optics

FILM_PAPER_MM = 0.449

# Arney and Katsube 1997, figures 2 and 8: geometry, ruling or 1 / dot side, measured w.
FILMS = [
    ("am-dot", 3.3, 0.54),
    ("am-dot", 5.2, 0.77),
    ("stochastic", 1 / 0.133, 0.61),
    ("stochastic", 1 / 0.063, 0.85),
    ("stochastic", 1 / 0.021, 0.95),
]
FILM_AREAS = np.linspace(0.1, 0.9, 9)

# Arney, Pray and Ito 1999. Table I: S, K, measured kp, kp by eq. 5.
TABLE_I = [
    (43, 2.66, 0.23, 0.22),
    (45, 0.89, 0.24, 0.32),
    (45, 0.38, 0.23, 0.44),
    (45, 0.23, 0.28, 0.53),
    (45, 0.20, 0.24, 0.56),
    (44, 0.17, 0.26, 0.60),
]
# Table II: S, measured kp.
TABLE_II = np.array(
    [
        [39.8, 36.5, 85.7, 77.8, 143.0, 130.0, 23.6, 22.8, 45, 45],
        [0.21, 0.27, 0.13, 0.19, 0.10, 0.12, 0.37, 0.41, 0.24, 0.24],
    ]
)
# Tables II and III: K, S, and the stack's reflectance.
UNDYED = [(0.70, 36.5, 0.823), (0.26, 85.7, 0.925), (0.17, 77.8, 0.935)]


def material(scattering, absorption):
    return optics.KubelkaMunk(scattering_per_mm=scattering, absorption_per_mm=absorption)


def film(geometry, frequency, area):
    """An opaque tint that repeats, and its samples' pitch in mm."""
    if geometry == "stochastic":
        dots = rip.halftone(np.full((128, 128), area), screen="random")[48:112, 32:96]
        return np.kron(dots, np.ones((6, 6), bool)).astype(bool), 1 / frequency / 6
    wave = np.cos(2 * np.pi * (np.arange(96) + 0.3) / 96)
    spot = wave[:, None] + wave
    return spot > np.quantile(spot, 1 - area), 1 / frequency / 96


def paper_between_dots(geometry, frequency, scatter_mm=FILM_PAPER_MM):
    """F and Rp / Rg of a wedge on film, by convolution."""
    points = []
    for area in FILM_AREAS:
        inked, pitch = film(geometry, frequency, area)
        mtf = partial(optics.paper_mtf, scatter_mm=scatter_mm)
        light = optics.point_reflectance(~inked, mtf, paper=1, pitch_mm=(pitch, pitch))
        points.append((inked.mean(), light[~inked].mean()))
    return np.array(points).T


def w_by_convolution(geometry, frequency, scatter_mm=FILM_PAPER_MM):
    """w fitted to the convolution's Rp, as the authors fitted it to their measurements."""
    areas, between = paper_between_dots(geometry, frequency, scatter_mm)

    def misfit(w):
        tint = optics.probability_model(areas, w, paper=1, transmittance=0, geometry=geometry)
        return ((tint.paper - between) ** 2).sum()

    return minimize_scalar(misfit, bounds=(0, 1)).x


def two_inks(a, b, apart=0.0, side=400):
    """Yang, Gooran and Kruse's cell: 0 for paper, 1 and 2 for each ink, 3 for both."""
    y, x = (np.mgrid[:side, :side] + 0.5) / side

    def dot(area, centre):
        distance = np.hypot((x - centre + 0.5) % 1 - 0.5, y - 0.5 + 1e-4 * x)
        return distance <= np.quantile(distance, area) if area else distance < 0

    return dot(a, 0.5) + 2 * dot(b, 0.5 + apart)


TWO_INKS = np.array([1, 0.35, 0.45, 0.35 * 0.45])


def two_ink_split(a, b, width, apart=0.0, side=400):
    mtf = partial(optics.gaussian_mtf, width_mm=width)
    regions = two_inks(a, b, apart, side)
    return optics.split_reflectance(regions, TWO_INKS, mtf, paper=0.87, pitch_mm=(1 / side,) * 2)
