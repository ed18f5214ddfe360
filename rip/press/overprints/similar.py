"""A paper's colours from a few patches, as those of a similar paper and a likely difference.

The difference is a change of the Neugebauer model's solids and dot gain, and a Gaussian process for
the rest. How large each part is, and whether the other paper helps at all, the readings decide.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import product

import numpy as np
from scipy.linalg import block_diag

from rip.base.arrays import Floats
from rip.press.overprints.correction import similarity
from rip.press.overprints.fitting import Effort, Fitting, by_band, lab_slopes, unpacked
from rip.profile.chart import GAIN_TERMS

# Each way to scale the likely changes of gain and of solids, with a size in Lab for the rest.
_SIZES = np.array(list(product((0.1, 0.3, 1, 3), (0.1, 0.3, 1, 3), (0.25, 0.5, 1, 2, 4, 8))))
_NOISE = 0.12  # Of a reading, in Lab.
_AREA_LENGTH, _LAB_LENGTH = 1.6, 120.0  # Over which the rest varies.
_STEPS = 5
_MUCH_DARKER = 20.0  # In L*.
# The share of the colours that comes from the similar paper, by how much likelier it makes the
# readings than they are alone, as a logarithm. Scored by `bench/similar_papers.py`.
_ODDS, _TRUST = (-25.0, 35.0), (0.0, 0.8)


class SimilarPaper:
    """The known paper. Lab is flattened with every L* first, then every a*, then every b*."""

    def __init__(self, lab: Callable[[Floats], Floats], samples: Floats) -> None:
        """`samples` are coverages that span what will be printed."""
        fitting = Fitting(samples, lab(samples), Effort(roughness_steps=4, final_steps=2))
        self._lab, self._parameters, self._base = lab, fitting.parameters, fitting.fit.base
        self.samples = samples

    @cached_property
    def likely_changes(self) -> tuple[Floats, Floats]:
        """The covariances of a change in dot gain, and of one in the paper and its solids."""
        inks = len(self._base.spread)
        steps = np.arange(GAIN_TERMS)
        along, others = np.exp(-(((steps[:, None] - steps) / 4) ** 2) / 2), np.eye(2 * inks - 2)
        own = block_diag(by_band(along, 0.1, 0.03), by_band(others, 0.03, 0.015))
        shared = block_diag(by_band(along, 0.2, 0.03), by_band(others, 0, 0))
        gains = np.kron(np.eye(inks), own) + np.kron(np.ones((inks, inks)), shared)
        spreads = block_diag([0.15**2], 0.15**2 + 0.05**2 * np.eye(inks))

        # Overprints that share most of their inks change alike, and dense ones change most.
        present = (np.arange(2**inks)[:, None] >> np.arange(inks)) & 1
        alike = by_band(0.6 ** np.abs(present[:, None] - present).sum(axis=2), 0.1, 0.1)
        density = (self._base.primaries[0] - self._base.primaries).ravel()
        size, deepest = 0.25 + np.abs(density) / 3, density**2 / 4
        solids = np.outer(size, size) * alike
        solids += 0.1**2 * (np.outer(density, density) + np.outer(deepest, deepest))
        return block_diag(spreads, 0 * solids, gains), block_diag(0 * spreads, solids, 0 * gains)

    def changed(self, change: Floats, coverages: Floats) -> tuple[Floats, Floats, Floats]:
        """The flattened Lab after a change of parameters, its slopes, and the patches' places."""
        model = unpacked(self._parameters + change, coverages)
        lab = self._lab(coverages) + model.lab(coverages) - self._base.lab(coverages)
        slopes = lab_slopes(self._parameters + change, coverages).reshape(lab.size, -1)
        places = np.hstack([model.areas(coverages) / _AREA_LENGTH, lab / _LAB_LENGTH])
        return lab.T.ravel(), slopes, places

    def most_telling(self, candidates: Floats, count: int) -> list[int]:
        """Paper, the solids and black, then each patch that most explains the others."""
        likely = np.add(*self.likely_changes)
        lab, slopes, places = self.changed(np.zeros(len(likely)), candidates)
        doubt = slopes @ likely @ slopes.T + _alike(places, places)
        # The eye forgives more in a* and b* where the chroma is high.
        forgiven = 1 / (1 + 0.03 * np.hypot(*lab.reshape(3, -1)[1:]))
        weights = np.concatenate([np.ones(len(candidates)), forgiven, forgiven]) ** 2
        alone = np.count_nonzero(candidates, axis=1) <= 1
        chosen = [int(candidates.sum(axis=1).argmin()), *(candidates.T * alone).argmax(axis=1)]
        darkest = int(lab[: len(candidates)].argmin())
        if lab[darkest] < lab[chosen].min() - _MUCH_DARKER:  # No solid is black, as in RGB.
            chosen.append(darkest)
        for turn in range(count):
            if turn == len(chosen):
                gains = (weights @ doubt**2 / (doubt.diagonal() + _NOISE**2)).reshape(3, -1).sum(0)
                gains[chosen] = -1
                chosen.append(int(gains.argmax()))
            rows = chosen[turn] + len(candidates) * np.arange(3)
            own = doubt[np.ix_(rows, rows)] + _NOISE**2 * np.eye(3)
            doubt = doubt - doubt[:, rows] @ np.linalg.solve(own, doubt[rows])
        return chosen[:count]


def _alike(first: Floats, second: Floats) -> Floats:
    return np.kron(np.diag([0.5, 1, 1]), similarity(first, second, np.ones(first.shape[1])))


class SimilarFitting:
    """The colours of a paper that was read at a few patches."""

    def __init__(self, similar: SimilarPaper, coverages: Floats, lab: Floats) -> None:
        self.similar, self._alone = similar, Fitting(coverages, lab, Effort())
        likely = similar.likely_changes
        self._change = np.zeros(len(likely[0]))
        for _ in range(_STEPS):  # The model is taken as linear about each step's start.
            self._start = self._change
            predicted, slopes, self._places = similar.changed(self._start, coverages)
            misses = lab.T.ravel() - predicted + slopes @ self._start
            rest = _alike(self._places, self._places)
            parts = np.array([*(slopes @ each @ slopes.T for each in likely), rest])
            covariances = np.tensordot(_SIZES**2, parts, 1) + _NOISE**2 * np.eye(lab.size)
            precisions = np.linalg.inv(covariances)
            weighed = precisions @ misses
            evidence = -(weighed @ misses + np.linalg.slogdet(covariances)[1]) / 2
            shares = np.exp(evidence - evidence.max())
            gain, solids, self._weights = (_SIZES.T**2 * shares / shares.sum()) @ weighed
            self._change = likely[0] @ slopes.T @ gain + likely[1] @ slopes.T @ solids
        self._precisions, self._weighed, self._evidence = precisions, weighed, evidence
        self.trust = float(np.interp(evidence.max() - self._alone.evidence(), _ODDS, _TRUST))

    def lab(self, coverages: Floats) -> Floats:
        lab, slopes, places = self.similar.changed(self._start, coverages)
        lab += slopes @ (self._change - self._start) + _alike(places, self._places) @ self._weights
        alone = self._alone.fit.lab(coverages)
        return np.asarray(alone + self.trust * (lab.reshape(3, -1).T - alone))

    def left_out(self) -> tuple[Floats, Floats]:
        """As `Fitting.left_out`. The sizes are chosen without each patch too, or it would hide."""
        count = len(self._places)
        weighed = self._weighed.reshape(-1, 3, count).transpose(0, 2, 1)
        blocks = np.einsum("scndn->sncd", self._precisions.reshape(-1, 3, count, 3, count))
        misses = np.linalg.solve(blocks, weighed[..., None])[..., 0]
        squares = np.abs((misses * weighed).sum(axis=2))
        of_others = self._evidence[:, None] + (squares - np.linalg.slogdet(blocks)[1]) / 2
        best = of_others.argmax(axis=0), np.arange(count)
        return misses[best], np.sqrt(squares[best])
