"""Fits the Neugebauer model and its correction together, to the Lab of printed patches.

Every parameter has a Gaussian prior, so a chart need not hold every solid overprint.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rip.base.arrays import Floats
from rip.base.threads import side_by_side
from rip.colorimetry.lightness import lab_to_xyz
from rip.press.overprints.correction import KINDS, Correction, likeliest_roughness
from rip.press.overprints.neugebauer import XYZ_TO_BANDS, Neugebauer, bands_to_lab
from rip.profile.chart import GAIN_TERMS

_FIRST_PRECISION = np.array([0.3, 0.45, 0.45]) ** -2  # Of L*, a* and b*, until the noise is known.
_NUDGE = 1e-6


@dataclass(frozen=True)
class Effort:
    pilot_patches: int = 450
    """So many of the patches give the first fit and the roughness."""
    pilot_steps: int = 14
    roughness_steps: int = 16
    final_steps: int = 5


@dataclass(frozen=True)
class Fit:
    base: Neugebauer
    correction: Correction

    def lab(self, coverages: Floats) -> Floats:
        return self.base.lab(coverages) + self.correction.lab(self.base.areas(coverages))


@dataclass(frozen=True)
class Prior:
    mean: Floats
    covariance: Floats

    @cached_property
    def precision(self) -> Floats:
        return np.linalg.inv(self.covariance)


class Fitting:
    """A finished fit, with what is needed to say how well it predicts."""

    def __init__(self, coverages: Floats, lab: Floats, effort: Effort, threads: int = 1) -> None:
        self._threads = threads
        self._coverages, self._prior = coverages, _prior(coverages, lab)
        pilot = np.random.default_rng(0).permutation(len(lab))[: effort.pilot_patches]
        some, their_lab, prior = coverages[pilot], lab[pilot], self._prior
        start = _descend(prior.mean, some, their_lab, prior, _weigh_alike, effort.pilot_steps)

        slopes, first = lab_slopes(start, some), unpacked(start, coverages)
        from_prior = their_lab - first.lab(some) + (slopes @ (start - prior.mean)).T
        explained = slopes @ prior.covariance @ slopes.transpose(0, 2, 1)
        roughness = likeliest_roughness(
            first.areas(some), from_prior, explained, effort.roughness_steps
        )
        self._precisions = self._inverses(roughness.covariances(first.areas(coverages)))
        self.parameters = _descend(start, coverages, lab, prior, self._weigh, effort.final_steps)

        # The last descent moved the areas a little, and the correction must sit on the new ones.
        base = unpacked(self.parameters.round(5), coverages)
        areas = base.areas(coverages)
        self._precisions = self._inverses(roughness.covariances(areas))
        self._misses = (lab - base.lab(coverages)).T
        self._weighed = self._weigh(self._misses).T
        weights = self._weighed * roughness.sizes[list(KINDS)] ** 2
        self.fit = Fit(base, Correction(areas, roughness.lengths, weights))

    def left_out(self) -> tuple[Floats, Floats]:
        """Each patch's Lab less its prediction from all the others, and that in deviations.

        The Neugebauer model is taken as linear about the fit, which gives a closed form.
        """
        slopes = lab_slopes(self.parameters, self._coverages)
        weighed = self._weigh(slopes)
        curvature = np.tensordot(slopes, weighed, ((0, 1), (0, 1))) + self._prior.precision
        blocks = -np.einsum("cnp,dnp->ncd", weighed @ np.linalg.inv(curvature), weighed)
        for channel, kind in enumerate(KINDS):
            blocks[:, channel, channel] += self._precisions[kind].diagonal()
        misses = np.linalg.solve(blocks, self._weighed[..., None])[..., 0]
        return misses, np.sqrt(np.abs((misses * self._weighed).sum(axis=1)))

    def evidence(self) -> float:
        """The logarithm of the readings' likelihood, with the model as linear about the fit."""
        slopes = lab_slopes(self.parameters, self._coverages).reshape(self._misses.size, -1)
        covariance = slopes @ self._prior.covariance @ slopes.T
        for channel, kind in zip(np.eye(3), KINDS, strict=True):
            covariance += np.kron(np.diag(channel), np.linalg.inv(self._precisions[kind]))
        misses = self._misses.ravel() + slopes @ (self.parameters - self._prior.mean)
        misfit = misses @ np.linalg.solve(covariance, misses)
        return float(-(misfit + np.linalg.slogdet(covariance)[1]) / 2)

    def _inverses(self, matrices: list[Floats]) -> list[Floats]:
        return side_by_side(np.linalg.inv, matrices, self._threads)

    def _weigh(self, values: Floats) -> Floats:
        return np.stack([self._precisions[kind] @ values[i] for i, kind in enumerate(KINDS)])


def _weigh_alike(values: Floats) -> Floats:
    weighed: Floats = (values.T * _FIRST_PRECISION).T
    return weighed


def unpacked(parameters: Floats, coverages: Floats) -> Neugebauer:
    inks = coverages.shape[1]
    inverse_n, spread, primaries, gains = np.split(parameters, np.cumsum([1, inks, 3 * 2**inks]))
    return Neugebauer(
        float(np.clip(inverse_n[0], -2, 2)),
        np.exp(np.clip(spread, -3, 3)),
        np.clip(primaries, -12, 2).reshape(-1, 3),
        gains.reshape(inks, -1, 3),
    )


def lab_slopes(parameters: Floats, coverages: Floats) -> Floats:
    """(3, patches, parameters): of Lab. Those by n and the spreads are taken numerically."""
    model = unpacked(parameters, coverages)
    bands = model.bands(coverages)
    lab = bands_to_lab(bands)
    nudged = parameters + _NUDGE * np.eye(1 + coverages.shape[1], len(parameters))
    numerical = np.stack([unpacked(row, coverages).lab(coverages) - lab for row in nudged]).T
    by_band = np.stack([bands_to_lab(bands * row) - lab for row in 1 + _NUDGE * np.eye(3)]).T
    exact = (by_band[:, :, None] * model.slopes(coverages)).reshape(3, len(lab), -1)
    return np.concatenate([numerical, exact], axis=2) / _NUDGE


def _descend(
    parameters: Floats,
    coverages: Floats,
    lab: Floats,
    prior: Prior,
    weigh: Callable[[Floats], Floats],
    steps: int,
) -> Floats:
    """Levenberg-Marquardt on the posterior."""

    def assess(trial: Floats) -> tuple[float, Floats]:
        misses, offset = (unpacked(trial, coverages).lab(coverages) - lab).T, trial - prior.mean
        weighed = weigh(misses)
        return float((misses * weighed).sum() + offset @ prior.precision @ offset), weighed

    (cost, weighed), damping = assess(parameters), 1e-3
    for _ in range(steps):
        slopes = lab_slopes(parameters, coverages)
        curvature = np.tensordot(slopes, weigh(slopes), ((0, 1), (0, 1))) + prior.precision
        uphill = np.tensordot(weighed, slopes, 2) + prior.precision @ (parameters - prior.mean)
        while damping < 1e6:
            damped = curvature + damping * np.diag(curvature.diagonal())
            trial = parameters - np.linalg.solve(damped, uphill)
            if (outcome := assess(trial))[0] < cost:
                parameters, (cost, weighed), damping = trial, outcome, damping / 10
                break
            damping *= 10
    return parameters


def by_band(between: Floats, shared: float, apart: float) -> Floats:
    """A covariance of terms, for three bands that vary by so much together and so much apart."""
    return np.kron(between, shared**2 + apart**2 * np.eye(3))


def _prior(coverages: Floats, lab: Floats) -> Prior:
    """Inks that multiply down to a floor, and smooth gain curves, alike in each band."""
    inks = coverages.shape[1]
    logs = np.log(np.maximum(lab_to_xyz(lab) @ XYZ_TO_BANDS.T, 1e-3))
    corners = np.eye(inks + 1, inks, -1)
    nearest = logs[((coverages - corners[:, None]) ** 2).sum(axis=2).argmin(axis=1)]
    present = (np.arange(2**inks)[:, None] >> np.arange(inks)) & 1
    multiplied = nearest[0] + present @ (nearest[1:] - nearest[0])
    primaries = np.logaddexp(multiplied, logs.min(axis=0) - 0.3)

    knots = np.arange(GAIN_TERMS)
    along = np.exp(-(((knots[:, None] - knots) / 2.5) ** 2) / 2) + 0.03 * np.eye(GAIN_TERMS)
    blocks = [0.5**2 * np.eye(1 + inks), by_band(np.eye(2**inks), 0.14, 0.14)]
    blocks += [by_band(along, 0.6, 0.1), by_band(np.eye(2 * inks - 2), 0.15, 0.08)] * inks
    ends = np.cumsum([len(block) for block in blocks])
    covariance = np.zeros((ends[-1], ends[-1]))
    for block, end in zip(blocks, ends, strict=True):
        covariance[end - len(block) : end, end - len(block) : end] = block
    mean = np.concatenate([[0.4], np.full(inks, 0.3), primaries.ravel()])
    return Prior(np.pad(mean, (0, ends[-1] - len(mean))), covariance)
