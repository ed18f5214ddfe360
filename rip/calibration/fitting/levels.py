"""One ink's readings, gathered by level, less the repeats that disagree with their fellows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats

# Closer levels than this, in a file of very many, are pooled: no instrument tells them apart.
_MOST_LEVELS = 400
_LEAST_OUTLIER = 2.0  # In L*.
_OUTLIER_SIGMAS = 5.0


@dataclass(frozen=True)
class Levels:
    coverage: Floats
    """Rising."""
    lab: Floats
    counts: Floats
    rows: list[NDArray[np.intp]]
    """The readings that each level averages."""

    def without(self, level: int) -> "Levels":
        keep = np.arange(len(self.coverage)) != level
        rows = [rows for index, rows in enumerate(self.rows) if index != level]
        return Levels(self.coverage[keep], self.lab[keep], self.counts[keep], rows)


def gather_levels(coverage: Floats, lab: Floats) -> tuple[Levels, list[int]]:
    """The levels, and the readings that were left out of them."""
    keys = coverage.round(6)
    if len(np.unique(keys)) > _MOST_LEVELS:
        keys = np.ceil(coverage * _MOST_LEVELS) + (coverage >= 1)
    _, level, counts = np.unique(keys, return_inverse=True, return_counts=True)
    groups = np.split(np.argsort(level, kind="stable"), counts.cumsum()[:-1])
    strays = _strays(coverage, lab, groups, level)
    groups = [rows[~strays[rows]] for rows in groups]
    levels = Levels(
        np.array([coverage[rows].mean() for rows in groups]),
        np.array([lab[rows].mean(axis=0) for rows in groups]),
        np.array([len(rows) for rows in groups], dtype=float),
        groups,
    )
    return levels, np.flatnonzero(strays).tolist()


def _strays(
    coverage: Floats, lab: Floats, groups: list[NDArray[np.intp]], level: NDArray[np.intp]
) -> NDArray[np.bool_]:
    """Readings that lie far from their level's median.

    Where all of a level's readings disagree, the one nearest to the neighbouring levels is kept.
    """
    places = np.array([coverage[rows].mean() for rows in groups])
    medians = np.array([np.median(lab[rows], axis=0) for rows in groups])
    distance = np.linalg.norm(lab - medians[level], axis=1)
    repeated = np.array([len(rows) > 1 for rows in groups])[level]
    # The noise shows only where several levels are repeated.
    sigma = 1.5 * np.median(distance[repeated]) if repeated.sum() >= 6 else 0.0
    strays: NDArray[np.bool_] = distance > max(_LEAST_OUTLIER, _OUTLIER_SIGMAS * sigma)
    for index, rows in enumerate(groups):
        if strays[rows].all():
            others = np.arange(len(groups)) != index
            voted = [np.interp(places[index], places[others], part[others]) for part in medians.T]
            nearest = rows[np.linalg.norm(lab[rows] - voted, axis=1).argmin()]
            strays[rows] = np.linalg.norm(lab[rows] - lab[nearest], axis=1) > _LEAST_OUTLIER
    return strays
