"""What each ink's tints do to the light and to the grain, and what their overprints print."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from rip.base.arrays import Floats
from rip.colorimetry.lightness import lab_to_xyz
from rip.grain.eye import READING_DISTANCE_MM
from rip.grain.images import visible_noise
from rip.job import Job
from rip.press.fitted import as_measured, job_chart
from rip.press.images import reflectance_image
from rip.press.overprints.model import chart_model
from rip.screen.printed_tints import overprinted_tints
from rip.screen.tints import ink_tint_dots
from rip.tone.curve import Curve, ink_curve, modelled_curve

_KNOTS = np.linspace(0, 1, 21) ** 1.5
_GRAIN_LEVELS = np.array([0.02, 0.07, 0.15, 0.27, 0.42, 0.6, 0.8])
_GRAIN_TILE = (160, 160)


class PerInk:
    """A smooth function of coverage for each ink, with its slope."""

    def __init__(self, coverages: Floats, values: Sequence[Floats]) -> None:
        self._curves = [PchipInterpolator(coverages, each) for each in values]

    def __call__(self, coverages: Floats, derivative: int = 0) -> Floats:
        """(n, inks, ...), at (n, inks) coverages."""
        pairs = zip(self._curves, coverages.T, strict=True)
        return np.stack([curve(column, derivative) for curve, column in pairs], axis=1)


def filters(job: Job, curve_of: Callable[[Job, int], Curve] = ink_curve) -> PerInk:
    """The logarithm of each tint's XYZ over the paper's. For inks at random, these add."""
    logs = []
    for ink in range(len(job.device.inks)):
        log = np.log(np.maximum(lab_to_xyz(curve_of(job, ink).lab_at(_KNOTS)), 1e-5))
        logs.append(log - log[0])
    return PerInk(_KNOTS, logs)


def grain_powers(job: Job) -> PerInk:
    """The square of each tint's visible noise, as a part of its luminance. These add too."""
    coverages = np.concatenate([[0], _GRAIN_LEVELS, [1]])
    physical, inks = as_measured(job), range(len(job.device.inks))
    if not (job.screen.kind.dots and job.screen.kind.tints):
        # With dots that are unknown, the noise goes by an ink's contrast alone.
        solids = 1 - np.exp(filters(job)(np.ones((1, len(inks))))[0, :, 1])
        return PerInk(coverages, [solid**2 * coverages * (1 - coverages) for solid in solids])
    powers = []
    for ink in inks:
        dots = np.zeros((len(inks), *_GRAIN_TILE), np.uint8)
        noise = []
        for tile in ink_tint_dots(physical, ink, _GRAIN_LEVELS, _GRAIN_TILE):
            dots[ink] = tile
            light = reflectance_image(physical, dots)[8:-8, 8:-8, 1]  # The tile does not repeat.
            noise.append(visible_noise([light], job.dpi, READING_DISTANCE_MM) / light.mean())
        powers.append(np.square([0, *noise, 0]))
    return PerInk(coverages, powers)


def overprint_excess(job: Job, coverages: Floats, side: int) -> Floats:
    """(n, 3): what overprints add to the sum of their `filters`, since dots do not fall at random.

    It comes from the paper's chart, or else from tiles of the screen's dots, `side` dots wide.
    """
    if chart := job_chart(job):
        xyz = chart_model(chart, job.paper.name).xyz(np.vstack([0 * coverages[0], coverages]))
        excess: Floats = np.log(xyz[1:] / xyz[0]) - filters(job)(coverages).sum(axis=1)
        return excess
    if not (job.screen.kind.dots and job.screen.kind.tints):
        return np.zeros((len(coverages), 3))
    physical = as_measured(job)
    tints = overprinted_tints(physical, coverages, side=side)
    paper = lab_to_xyz(modelled_curve(physical, 0).lab[0])
    apart = filters(physical, modelled_curve)(tints.fired(physical)).sum(axis=1)
    return np.asarray(np.log(np.maximum(tints.xyz(physical), 1e-5) / paper) - apart)
