"""A smooth correction of what the Neugebauer model leaves over: a Gaussian process in ink areas."""

from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.base.threads import side_by_side

KINDS = (0, 1, 1)
"""L* has one size and noise; a* and b* share another."""

_PAIRS_AT_ONCE = 1 << 15  # Keeps the work in the processor's cache.
_USUAL_LENGTH, _LENGTH_DOUBT = 0.7, 0.4  # The prior, whose doubt is in the logarithm.
_LEAST, _MOST = np.log(0.02), np.log(30)


@dataclass(frozen=True)
class Correction:
    centres: Floats
    """(patches, inks) areas."""
    lengths: Floats
    weights: Floats
    """(patches, 3)"""
    threads: int = 1

    def lab(self, areas: Floats) -> Floats:
        def part(piece: Floats) -> Floats:
            return similarity(piece, self.centres, self.lengths) @ self.weights

        pieces = np.array_split(areas, 1 + len(areas) * len(self.centres) // _PAIRS_AT_ONCE)
        return np.concatenate(side_by_side(part, pieces, self.threads))


@dataclass(frozen=True)
class Roughness:
    """How the leftovers vary: over what lengths, by how much, and with how much noise."""

    lengths: Floats
    sizes: Floats
    noises: Floats

    def covariances(self, areas: Floats) -> list[Floats]:
        """Between patches, for each of the two kinds of channel."""
        alike, each = similarity(areas, areas, self.lengths), np.eye(len(areas))
        return [self.sizes[kind] ** 2 * alike + self.noises[kind] ** 2 * each for kind in (0, 1)]


def similarity(first: Floats, second: Floats, lengths: Floats) -> Floats:
    """The Matern 5/2 kernel between each row of one and each row of the other."""
    distance = _distance(first, second, lengths)
    alike: Floats = (1 + distance * (1 + distance / 3)) * np.exp(-distance)
    return alike


def _distance(first: Floats, second: Floats, lengths: Floats) -> Floats:
    first, second = first * (5**0.5 / lengths), second * (5**0.5 / lengths)
    squares = first @ (-2 * second.T)
    squares += (first**2).sum(axis=1)[:, None]
    squares += (second**2).sum(axis=1)
    distance: Floats = np.sqrt(np.abs(squares, out=squares), out=squares)
    return distance


def likeliest_roughness(areas: Floats, lab: Floats, explained: Floats, steps: int) -> Roughness:
    """Maximises the marginal likelihood of (patches, 3) differences, by resilient propagation.

    `explained` is the (3, patches, patches) covariance that the Neugebauer model's own
    parameters give to them, so that the two parts compete fairly for the data.
    """
    inks = areas.shape[1]
    logs = np.log([*[_USUAL_LENGTH] * inks, 0.7, 1.0, 0.15, 0.2])
    strides, before = np.full(len(logs), 0.35), np.zeros(len(logs))
    for _ in range(steps):
        roughness = Roughness(*np.split(np.exp(logs), [inks, inks + 2]))
        uphill = np.sign(_likelihood_slopes(roughness, areas, lab, explained))
        strides *= np.where(uphill * before < 0, 0.5, 1.15)
        logs, before = np.clip(logs + strides * uphill, _LEAST, _MOST), uphill
    return Roughness(*np.split(np.exp(logs), [inks, inks + 2]))


def _likelihood_slopes(
    roughness: Roughness, areas: Floats, lab: Floats, explained: Floats
) -> Floats:
    """The likelihood's slopes with respect to the logarithms of the lengths, sizes and noises."""
    covariances = roughness.covariances(areas)
    by_covariance = np.zeros((2, len(areas), len(areas)))
    for channel, kind in enumerate(KINDS):
        precision = np.linalg.inv(covariances[kind] + explained[channel])
        weights = precision @ lab[:, channel]
        by_covariance[kind] += np.outer(weights, weights) - precision

    by_noise = np.trace(by_covariance, axis1=1, axis2=2) * roughness.noises**2
    by_size = (by_covariance * covariances).sum(axis=(1, 2)) - by_noise
    distance = _distance(areas, areas, roughness.lengths)
    by_square = np.tensordot(roughness.sizes**2, by_covariance, 1) * 5 / 6
    by_square *= (1 + distance) * np.exp(-distance)
    scaled = (areas / roughness.lengths).T
    by_length = [(by_square * (ink[:, None] - ink) ** 2).sum() for ink in scaled]
    by_prior = np.log(_USUAL_LENGTH / roughness.lengths) / _LENGTH_DOUBT**2
    return np.concatenate([by_length + by_prior, by_size, by_noise])
