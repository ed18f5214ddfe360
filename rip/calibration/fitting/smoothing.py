"""A smooth curve through noisy levels, as a Gaussian process about each of several guesses.

A guess gives the curve's likely shape, and an axis along which what it misses varies slowly.
Every guess, length, size of miss and noise is tried, and the results are averaged by how well
each explains the levels. So the fitted physics shapes the curve between sparse levels where it
fits them, and has no say where it does not.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats

_LENGTHS = (0.04, 0.08, 0.16, 0.32, 0.64, 1.3, 2.6)
_MISSES = np.geomspace(0.1, 200, 18)  # In L*, as is the noise of one reading.
_NOISES = np.geomspace(0.03, 4, 14)
# Instruments and patches repeat to about 0.15 L*, and seldom to five times or a fifth of that.
_NOISE_BELIEF = -0.5 * (np.log(_NOISES / 0.15) / 0.8) ** 2
_NEGLIGIBLE = 8.0  # In the logarithm of a weight.


@dataclass(frozen=True)
class Guess:
    """A first estimate of a curve. Both of its arrays have a value for each point of the grid."""

    values: Floats
    axis: Floats
    """From 0 to 1."""


@dataclass(frozen=True)
class Smoothed:
    values: Floats
    """At each point of the grid."""
    misses: Floats
    """By how much each level differs from what the others predict."""
    sigmas: Floats
    """The standard deviation that is expected of each miss."""
    evidence: float
    """The logarithm of the levels' likelihood."""


@dataclass(frozen=True)
class _Trial:
    guess: Guess
    places: Floats
    length: float
    vectors: Floats
    eigenvalues: Floats
    residual: Floats
    """In the basis of `vectors`."""

    def variances(self) -> Floats:
        """(misses, noises, levels)."""
        return np.asarray(_MISSES[:, None, None] ** 2 * self.eigenvalues + _NOISES[:, None] ** 2)

    def evidence(self) -> Floats:
        variances = self.variances()
        misfit = (self.residual**2 / variances + np.log(variances)).sum(axis=-1)
        return np.asarray(_NOISE_BELIEF - misfit / 2)


def _matern(a: Floats, b: Floats, length: float) -> Floats:
    """Matern's kernel of order 5/2."""
    reach = np.sqrt(5) * np.abs(a[:, None] - b) / length
    return np.asarray((1 + reach + reach**2 / 3) * np.exp(-reach))


def smooth(
    grid: Floats, guesses: Sequence[Guess], coverage: Floats, values: Floats, counts: Floats
) -> Smoothed:
    """`values` are the means of `counts` readings at each `coverage`."""
    root = np.sqrt(counts)
    trials = []
    for guess in guesses:
        places = np.interp(coverage, grid, guess.axis)
        residual = (values - np.interp(coverage, grid, guess.values)) * root
        for length in _LENGTHS:
            eigenvalues, vectors = np.linalg.eigh(
                _matern(places, places, length) * np.outer(root, root)
            )
            trials.append(
                _Trial(guess, places, length, vectors, eigenvalues.clip(0), residual @ vectors)
            )
    evidence = np.array([trial.evidence() for trial in trials])
    weights = np.exp(evidence - evidence.max()) * (evidence > evidence.max() - _NEGLIGIBLE)
    total = weights.sum()
    curve, pull, precision = np.zeros(len(grid)), np.zeros(len(values)), np.zeros(len(values))
    for trial, shares in zip(trials, weights / total, strict=True):
        if shares.any():
            inverse = shares[..., None] / trial.variances()
            gains = (inverse * _MISSES[:, None, None] ** 2).sum(axis=(0, 1))
            amounts = root * (trial.vectors @ (gains * trial.residual))
            curve += shares.sum() * trial.guess.values
            curve += _matern(trial.guess.axis, trial.places, trial.length) @ amounts
            pull += root * (trial.vectors @ (inverse.sum(axis=(0, 1)) * trial.residual))
            precision += counts * (trial.vectors**2 @ inverse.sum(axis=(0, 1)))
    return Smoothed(curve, pull / precision, precision**-0.5, float(evidence.max() + np.log(total)))
