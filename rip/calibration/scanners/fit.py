"""A scanner's curves and colours, fitted to the codes that it gave for known patches."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import least_squares

from rip.base.arrays import Floats
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import SRGB_TO_XYZ, lab_to_xyz, lightness, luminance, xyz_to_lab
from rip.measurement.scans.response import colour_terms
from rip.profile.scanner import Scanner

_STORED_CODES = np.linspace(0, 1, 129)
_COLOURED = 20.0  # The chroma from which a patch tells of colours.
_PATCHES_FOR_TERMS = {13: 150, 6: 50, 3: 6}  # Coloured patches that each polynomial needs.
_BENDS = 11
_KNOTS = np.concatenate([[0] * 3, np.linspace(0, 1, _BENDS - 2), [1] * 3])
_TYPICAL_MISS = 1.0  # In Lab. Larger ones count for less than their square.
_MOST_PATCHES = 1000


class _Model:
    """A gamma with a gain and an offset, bent by a spline in L*, and then a root polynomial.

    The numbers are: the gamma's three; the spline's; three for each of red and blue, by which they
    depart from green; and what is added to sRGB's matrix, less its first row, which keeps white.
    """

    def __init__(self, codes: Floats, terms: int) -> None:
        self.terms = terms
        self.span = np.array([codes.mean(axis=1).min(), codes.mean(axis=1).max()])
        self.size = 3 + _BENDS + 6 + 3 * max(terms - 1, 0)

    def light(self, x: Floats, codes: Floats) -> Floats:
        departures = np.insert(x[3 + _BENDS : 9 + _BENDS].reshape(2, 3), 1, 0, axis=0)
        gamma, gain, offset = (x[:3] + departures).T

        def plain(codes: Floats) -> Floats:
            return lightness(np.exp(gain) * codes ** np.exp(gamma) - offset / 100)

        tone, (darkest, lightest) = plain(codes), plain(self.span[:, None])
        along = ((tone - darkest) / np.maximum(lightest - darkest, 1)).clip(0, 1)
        return luminance(tone + BSpline(_KNOTS, x[3 : 3 + _BENDS], 3)(along))

    def weights(self, x: Floats) -> Floats:
        weights = np.zeros((max(self.terms, 3), 3))
        weights[:3] = SRGB_TO_XYZ.T
        if self.terms:
            added = x[9 + _BENDS :].reshape(-1, 3)
            weights += np.vstack([-added.sum(axis=0), added])
        return weights

    def lab(self, x: Floats, codes: Floats) -> Floats:
        weights = self.weights(x)
        return xyz_to_lab(colour_terms(self.light(x, codes), len(weights)) @ weights)

    def beliefs(self, x: Floats) -> Floats:
        """Where patches are few, these keep the curve smooth and the channels alike."""
        bends, departures = x[3 : 3 + _BENDS], x[3 + _BENDS : 9 + _BENDS]
        return np.concatenate(
            [0.15 * np.diff(bends, 3), 0.02 * bends, departures, 0.5 * x[9 + _BENDS :]]
        )


def fit_scanner(name: str, codes: Floats, lab: Floats, *, has_colour: bool = True) -> Scanner:
    """`codes` are (n, 3), from 0 to 1. Without `has_colour`, only the L* of `lab` is known."""
    step = -(-len(codes) // _MOST_PATCHES)
    codes, lab = codes[::step], lab[::step]
    coloured = np.count_nonzero(np.hypot(lab[:, 1], lab[:, 2]) > _COLOURED) * has_colour
    terms = next((count for count, least in _PATCHES_FOR_TERMS.items() if coloured >= least), 0)
    model, shares = _Model(codes, terms), np.array([1, 1, 1] if terms else [1, 0.1, 0.1])

    def costs(x: Floats) -> Floats:
        return np.concatenate([((model.lab(x, codes) - lab) * shares).ravel(), model.beliefs(x)])

    start = np.zeros(model.size)
    slope, height = np.polyfit(
        np.log(codes.mean(axis=1).clip(1e-3)), np.log(lab_to_xyz(lab)[:, 1].clip(1e-3)), 1
    )
    start[:2] = np.log(np.clip(slope, 0.8, 3)), np.clip(height, -1, 3)
    x = least_squares(
        costs, start, loss="soft_l1", f_scale=_TYPICAL_MISS, x_scale="jac", ftol=1e-3, max_nfev=60
    ).x

    fitted = model.lab(x, codes)
    errors = delta_e(fitted, lab) if terms else np.abs(fitted[:, 0] - lab[:, 0])
    curves = model.light(x, np.tile(_STORED_CODES[:, None], 3)).clip(-5, 50)
    rising = np.maximum.accumulate(curves).round(6) + 1e-6 * np.arange(len(curves))[:, None]
    weights = model.weights(x).clip(-10, 100).round(6).tolist() if terms else []
    return Scanner(
        format=1,
        kind="scanner",
        name=name,
        patches=len(codes),
        mean_error=round(float(errors.mean()), 2),
        max_error=round(float(errors.max()), 2),
        lightness_range=(round(float(lab[:, 0].min()), 1), round(float(lab[:, 0].max()), 1)),
        widest_gap=round(float(np.diff(np.sort(lab[:, 0])).max()), 1),
        curves=tuple(map(tuple, rising.T.round(6).tolist())),
        colour=tuple(map(tuple, weights)),
    )
