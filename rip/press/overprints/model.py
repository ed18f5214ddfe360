"""A model of the colour that any overprint gives, and the one that a stored chart holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.colorimetry.lightness import lab_to_xyz
from rip.press.overprints.correction import Correction
from rip.press.overprints.fitting import Fit
from rip.press.overprints.neugebauer import Neugebauer
from rip.profile.chart import Chart

Shapers: TypeAlias = Sequence[tuple[Floats, Floats]]
"""For each ink, a line of points: values, and what stands in their place."""

_MOST_MISS = 15  # In Lab. A stored fit that is further from its own patches has been damaged.


@dataclass(frozen=True)
class Model:
    xyz: Callable[[Floats], Floats]
    """(n, 3), from (n, inks) coverages."""
    simulate: Callable[[Floats], Floats] | None = None
    """Like `xyz`, but slowly, by the physics that `xyz` stands in for."""


def shaped(values: Floats, shapers: Shapers) -> Floats:
    """(n, inks) values, with each ink's passed along its line of points."""
    values = values.copy()
    for ink, shaper in enumerate(shapers):
        values[:, ink] = np.interp(values[:, ink], *shaper)
    return values


def fitted_xyz(fit: Fit, coverages: Floats) -> Floats:
    inputs = np.asarray(coverages, dtype=float).reshape(-1, len(fit.base.spread))
    return np.maximum(lab_to_xyz(fit.lab(inputs)), 1e-6)


def chart_model(chart: Chart, paper: str) -> Model:
    """`paper` is the name of the profile that holds the chart."""
    stored = chart.fit
    base = Neugebauer(
        stored.inverse_n, *map(np.array, (stored.spread, stored.primaries, stored.gains))
    )
    percent, lab = np.hsplit(np.array(chart.patches), [-3])
    centres = base.areas(np.array(stored.centres or percent) / 100)
    fit = Fit(base, Correction(centres, np.array(stored.lengths), np.array(stored.weights)))
    some = slice(None, None, 1 + len(lab) // 32)
    with np.errstate(all="ignore"):
        misses = np.abs(fit.lab(percent[some] / 100) - lab[some])
    if not np.median(misses.max(axis=1)) < _MOST_MISS:
        raise RipError(
            f"{paper}: the fit of its chart for {chart.device} does not match the chart's patches. "
            "Run rip calibrate on the measurements again."
        )
    return Model(lambda coverages: fitted_xyz(fit, coverages))
