"""Shares the grey scale among the inks, for the least grain that smooth curves allow.

The curves are searched at equal steps of lightness. They must print that lightness and the
toning, and keep under the ink limit. Each ink's own wedge is all that has to be measured.
"""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace
from scipy.interpolate import PchipInterpolator
from scipy.optimize import minimize

from rip.base.arrays import Floats
from rip.base.curves import interpolated, smoothed
from rip.base.errors import RipError
from rip.colorimetry.lightness import D50, lab_to_xyz, lightness, xyz_to_lab
from rip.grain.closed_forms import density_factor
from rip.job import Job
from rip.separation.greys.kinds import grey_inks
from rip.separation.greys.tints import filters, grain_powers, overprint_excess
from rip.separation.process.ink_roles import total_limit
from rip.separation.toning import toning_casts
from rip.tone.curve import ink_curve
from rip.tone.table import solid_coverage

_STEPS = np.linspace(0, 1, 33)
"""From paper to black."""
_PROBES = 65
_ITERATIONS = 300
_FADE = 2.0  # How fast the other inks may come in out of black, in solids over the whole scale.
_MOST_INK = 2.5  # Where the paper gives no limit.

# The weights of the search. Grain counts 1 where it is that of black ink alone.
_LIGHTNESS, _CAST, _BEND, _INK, _FLOOD = 0.3, 0.2, 25.0, 0.002, 100.0
_LAB_BY_ROOTS = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]])


@dataclass(frozen=True)
class Partition:
    coverages: Floats
    """(inks, levels), at equal steps of L* from the paper to the black."""
    toning_miss: float
    """How far the mid-tones' a* and b* lie, on average, from those that `--toning` asked for."""


def partition(job: Job, levels: int) -> Partition:
    search = _Search(replace(job, seed=0))
    curves = search.first_guess()
    # Each round is told how far the last one's overprints were out.
    for side in (48, 64, 96):
        curves = search.improved(curves)
        search.excess = _without_noise(overprint_excess(search.job, curves, side))
    return Partition(search.linearized(curves, levels), search.toning_miss(curves))


class _Search:
    def __init__(self, job: Job) -> None:
        self.job, inks = job, range(len(job.device.inks))
        self.filters, self.grain = filters(job), grain_powers(job)
        self.paper = lab_to_xyz(ink_curve(job, 0).lab[0])
        self.limit = total_limit(job) if job.colour.ink_limit_percent else _MOST_INK
        self.most = np.array([min(ink_curve(job, i).end, solid_coverage(job, i)) for i in inks])
        self.depths = -self.filters(self.most[None])[0, :, 1]
        self.greys = sorted(grey_inks(job), key=lambda ink: self.depths[ink])
        """Lightest first."""
        if not self.greys or self.depths[self.greys[-1]] < self.depths.max():
            raise RipError(
                f"--toning: the darkest of {', '.join(job.device.ink_names)} is no black or grey. "
                "Add a black ink, or leave --toning out."
            )
        self.black = self.most * (np.arange(len(inks)) == self.greys[-1])
        self.excess: Floats = np.zeros((len(_STEPS), 3))
        ends = self.filters(np.stack([0 * self.black, self.black])).sum(axis=1)
        white, black = lightness(self.paper[1] * np.exp(ends[:, 1]))
        self.wanted = np.column_stack([white + (black - white) * _STEPS, self._casts(ends[1])])
        self.visibility = density_factor(lab_to_xyz(self.wanted)[:, 1]) ** 2
        alone = self._sharing(self.greys[-1:])
        self.visibility /= max((self.visibility * self.grain(alone).sum(axis=1)).mean(), 1e-12)

    def _casts(self, black: Floats) -> Floats:
        """The toning is strongest in mid-tones, and gives way to the paper and the black ink."""
        own = xyz_to_lab(D50 * np.exp(black))[1:]
        toning = toning_casts(self.job.inks.toning or ((0, 0), (0, 0)), _STEPS)
        casts: Floats = toning + own * _STEPS[:, None] ** 6
        return casts

    def lab(self, curves: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """L* with a* and b* relative to the paper, and their slopes by the logarithms of XYZ."""
        relative = np.exp(self.filters(curves).sum(axis=1) + excess)
        lab = xyz_to_lab(D50 * relative)
        lab[:, 0] = lightness(self.paper[1] * relative[:, 1])
        slopes = _LAB_BY_ROOTS * np.cbrt(relative)[:, None] / 3
        slopes[:, 0] *= np.cbrt(self.paper[1])
        return lab, slopes

    def first_guess(self) -> Floats:
        """The search finds only the nearest optimum, so it tries several depths of overlap."""
        tried = [self.improved(self._sharing(self.greys, kept)) for kept in (1, 2, 3)]
        return min(tried, key=lambda curves: self._cost(curves)[0])

    def _sharing(self, inks: list[int], kept: int = 1) -> Floats:
        """A plain partition: these inks come in one by one, and the last `kept` of them stay."""
        solids = np.diag(self.most)[inks]
        stages = [solids[max(last - kept, 0) : last].sum(axis=0) for last in range(len(inks))]
        corners = np.vstack([*stages, self.black])
        places = np.linspace(0, len(inks), 64 * len(inks))
        path = interpolated(places, range(len(corners)), corners)
        light = np.minimum.accumulate(self.lab(path, np.zeros(3))[0][:, 0])
        return interpolated(-self.wanted[:, 0], -light, path)

    def improved(self, curves: Floats) -> Floats:
        used = self.most.copy()
        if not self.job.inks.toning:
            used[[ink for ink in range(len(used)) if ink not in self.greys]] = 0
        low, high = np.zeros_like(curves), np.tile(used, (len(curves), 1))
        # Near black, inks could change places within a code or two, which shows as a band.
        high[:, self.black == 0] *= np.minimum(_FADE * (1 - _STEPS), 1)[:, None]
        high[0], low[-1], high[-1] = 0, self.black, self.black
        # A dark ink moves the tone far more than a light one, so it is searched in finer units.
        unit = 1 / (1 + 2 * self.depths)

        def cost(values: Floats) -> tuple[float, Floats]:
            total, slopes = self._cost(values.reshape(curves.shape) * unit)
            return total, (slopes * unit).ravel()

        start, *bounds = ((part / unit).ravel() for part in (curves, low, high))
        found = minimize(
            cost,
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=list(zip(*bounds, strict=True)),
            options={"maxiter": _ITERATIONS},
        )
        best: Floats = found.x.reshape(curves.shape) * unit
        return best

    def _cost(self, curves: Floats) -> tuple[float, Floats]:
        lab, by_log = self.lab(curves, self.excess)
        cast = _CAST if self.job.inks.toning else 0
        miss, weights = lab - self.wanted, np.array([_LIGHTNESS, cast, cast])
        flood = np.maximum(curves.sum(axis=1) - 0.98 * self.limit, 0)
        bends = np.diff(curves, 2, axis=0)
        total = (
            self.visibility @ self.grain(curves).sum(axis=1)
            + (weights * miss**2).sum()
            + _FLOOD * (flood**2).sum()
            + _INK * curves.sum()
            + _BEND * (bends**2).sum()
        )
        slopes = (
            self.visibility[:, None] * self.grain(curves, 1)
            + 2 * np.einsum("np,npb,nib->ni", weights * miss, by_log, self.filters(curves, 1))
            + 2 * _FLOOD * flood[:, None]
            + _INK
            + 2 * _BEND * np.diff(np.pad(bends, ((2, 2), (0, 0))), 2, axis=0)
        )
        return float(total), slopes

    def linearized(self, curves: Floats, levels: int) -> Floats:
        """The same mixtures in the same order, each moved to the lightness that it prints."""
        places, probes = np.linspace(0, 1, levels), np.linspace(0, 1, _PROBES)
        path = PchipInterpolator(_STEPS, curves)(places).clip(0)
        path /= np.maximum(path.sum(axis=1, keepdims=True) / self.limit, 1)
        light = self.lab(path, PchipInterpolator(_STEPS, self.excess)(places))[0][:, 0]
        path = _without_ripples(_evened(path, places, light))
        # The finished curves are printed once more, at closer steps.
        mixtures = _along(path, probes)
        light = self.lab(mixtures, overprint_excess(self.job, mixtures, side=128))[0][:, 0]
        straight = np.linspace(self.wanted[0, 0], self.wanted[-1, 0], _PROBES)
        return _evened(path, probes, straight + _without_noise(light - straight)).T

    def toning_miss(self, curves: Floats) -> float:
        if not self.job.inks.toning:
            return 0.0
        miss = (self.lab(curves, self.excess)[0] - self.wanted)[6:-6, 1:]
        return float(np.hypot(*miss.T).mean())


def _without_noise(excess: Floats) -> Floats:
    """What tiles add to a model, without their noise. At paper and black ink alone it is none."""
    excess = excess.copy()
    excess[[0, -1]] = 0
    return smoothed(excess)


def _along(path: Floats, places: Floats) -> Floats:
    """The (n, inks) mixtures at places from 0 to 1 along a path."""
    return interpolated(places, np.linspace(0, 1, len(path)), path)


def _evened(path: Floats, places: Floats, light: Floats) -> Floats:
    """The path at equal steps of L*, given its L* at these places."""
    depth = np.maximum.accumulate(np.minimum(-light, -light[-1])) + 1e-6 * places
    return _along(path, np.interp(np.linspace(depth[0], depth[-1], len(path)), depth, places))


def _without_ripples(path: Floats) -> Floats:
    """Odd reflection keeps the ends where they are."""
    reach = len(path) // 40
    window = np.hanning(2 * reach + 1)
    padded = np.pad(path, ((reach, reach), (0, 0)), mode="reflect", reflect_type="odd")
    smooth = [np.convolve(ink, window / window.sum(), "valid") for ink in padded.T]
    return np.stack(smooth, axis=1).clip(0, 1)
