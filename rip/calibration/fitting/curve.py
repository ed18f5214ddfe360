"""One ink's readings, fitted: outliers, a curve that never turns back, and where it saturates."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import isotonic_regression

from rip.base.arrays import Floats
from rip.base.curves import distance_along, interpolated
from rip.calibration.fitting.levels import Levels, gather_levels
from rip.calibration.fitting.physics import fine_ramp, fit_physics
from rip.calibration.fitting.smoothing import Guess, Smoothed, smooth
from rip.colorimetry.lightness import lab_to_xyz, xyz_to_lab
from rip.job import Job
from rip.measurement.readers.colours import bounded_lab
from rip.profile.calibration import Physics
from rip.tone.curve import SATURATED_WITHIN, Curve, is_chromatic, saturation

_GRID_POINTS = 513
_RAMP_POINTS = 65
_LEAST_LEVELS_TO_DOUBT = 7
_LEAST_OUTLIER = 2.5  # In L*, like the next two.
_REAL_REVERSAL = 1.0
_STRAIGHT_WITHIN = 0.02
_OUTLIER_SIGMAS = 5.0
_MOST_OUTLIERS = 8


@dataclass(frozen=True)
class Fit:
    curve: Curve
    physics: Physics | None
    levels: Levels
    outliers: list[int]
    """The readings that were left out."""
    solid_reversal: float
    """By how much the solid is lighter than a lesser coverage, in L*, where that is clear."""


def fit_ink(
    job: Job,
    ink: int,
    coverage: Floats,
    lab: Floats,
    *,
    earlier: Curve | None = None,
    paper: Physics | None = None,
    rough: bool = False,
    with_physics: bool = True,
    patterns: Mapping[str, Floats] | None = None,
) -> Fit:
    """Fit readings afresh, or as a correction of an `earlier` curve.

    `paper` is another ink's fit, whose optics hold. A `rough` fit spends less time on the physics.
    Without `with_physics`, as for a print that is not made of our dots, the readings alone count.
    """
    levels, outliers = gather_levels(coverage, lab)
    # The channel that the ink moves most is turned so that it falls, as L* does.
    change = levels.lab[-1] - levels.lab[0]
    main = int(np.abs(change).argmax()) if is_chromatic(levels.lab[0], levels.lab[-1]) else 0
    sign = -1.0 if change[main] > 0 else 1.0
    grid = np.unique([*np.linspace(0, 1, _GRID_POINTS) ** 2, *levels.coverage])

    def explain(levels: Levels) -> tuple[Physics | None, list[Floats]]:
        if not with_physics:
            ends = levels.lab[[0, -1]]
            shapes = [ends[0] + np.outer(1 - (1 - grid) ** p, ends[1] - ends[0]) for p in (1, 3)]
            if change[0] > 0:  # An opaque ink adds light by its area, so L* rises steeply at first.
                stock, solid = lab_to_xyz(ends)
                areas = (np.tanh(size * grid) / np.tanh(size) for size in (0.5, 2, 4, 8))
                shapes += [xyz_to_lab(stock + np.outer(area, solid - stock)) for area in areas]
            shapes = [earlier.lab_at(grid), *shapes] if earlier else shapes
            return None, [_anchored(grid, shape, levels) for shape in shapes]
        physics = fit_physics(
            job, ink, levels.coverage, levels.lab, paper, rough=rough, patterns=patterns
        )
        modelled = _modelled(job, ink, physics, grid, rough)
        shapes = [earlier.lab_at(grid), modelled] if earlier else [modelled]
        return physics, [_anchored(grid, shape, levels) for shape in shapes]

    physics, shapes = explain(levels)
    kept = _without_outliers(grid, _guesses(grid, shapes, main), levels, main)
    if kept is not levels:
        outliers = sorted(set(range(len(lab))) - set(np.concatenate(kept.rows).tolist()))
        levels, (physics, shapes) = kept, explain(kept)
    parts = [_smoothed(grid, _guesses(grid, shapes, part), levels, part) for part in range(3)]
    fitted = np.column_stack([part.values for part in parts])
    falling, reversal = _monotone(grid, sign * fitted[:, main], levels.coverage)
    fitted[:, main] = sign * falling
    fitted = bounded_lab(fitted)
    knots = _knots(grid, fitted * [1, 0.25, 0.25] if main == 0 else fitted)
    # Noise makes a plateau wander, so it widens what counts as the solid.
    noise = 2.5 * float(np.median(np.abs(parts[main].misses)))
    end = saturation(grid, fitted, min(max(noise, SATURATED_WITHIN), 2 * SATURATED_WITHIN))
    curve = Curve(grid[knots], fitted[knots], "measured", end)
    return Fit(curve, physics, levels, outliers, reversal)


def _modelled(job: Job, ink: int, physics: Physics, grid: Floats, rough: bool) -> Floats:
    """The fitted model along the grid, sampled most closely where large dots make it steepest."""
    even = np.linspace(0, 1, _RAMP_POINTS)
    coverage = (even + 2 * even**2) / 3
    lab = fine_ramp(job, ink, physics, coverage, rough=rough)
    return np.asarray(PchipInterpolator(coverage, lab)(grid))


def _tone(grid: Floats, shape: Floats) -> Floats:
    """How far each point of the curve has come from paper (0) towards the solid (1)."""
    depth = distance_along(shape)
    return depth / depth[-1] if depth[-1] > 0 else grid


def _anchored(grid: Floats, shape: Floats, levels: Levels) -> Floats:
    """The shape, stretched so that it passes through the first and last measured levels."""
    misses = levels.lab[[0, -1]] - shape[np.searchsorted(grid, levels.coverage[[0, -1]])]
    return np.asarray(shape + misses[0] + np.outer(_tone(grid, shape), misses[1] - misses[0]))


def _guesses(grid: Floats, shapes: list[Floats], part: int) -> list[Guess]:
    """A straight line, and each likely shape, whose misses may follow its tone or the coverage."""
    guesses = [Guess(np.interp(grid, [0, 1], shapes[0][[0, -1], part]), grid)]
    for shape in shapes:
        tone = _tone(grid, shape)
        guesses += [Guess(shape[:, part], grid + share * (tone - grid)) for share in (0.5, 0.9)]
    return guesses


def _smoothed(grid: Floats, guesses: list[Guess], levels: Levels, part: int) -> Smoothed:
    return smooth(grid, guesses, levels.coverage, levels.lab[:, part], levels.counts)


def _without_outliers(grid: Floats, guesses: list[Guess], levels: Levels, part: int) -> Levels:
    """Drops, one by one, each level that the rest put well away from where it was read."""
    for _ in range(min(_MOST_OUTLIERS, len(levels.coverage) // 5)):
        if len(levels.coverage) < _LEAST_LEVELS_TO_DOUBT:
            break
        whole = _smoothed(grid, guesses, levels, part)
        surprise = np.abs(whole.misses / whole.sigmas) * (np.abs(whole.misses) > _LEAST_OUTLIER / 2)
        suspects = [int(level) for level in np.argsort(-surprise)[:3] if surprise[level]]
        rests = {level: _smoothed(grid, guesses, levels.without(level), part) for level in suspects}
        if not rests:
            break
        level = max(rests, key=lambda level: rests[level].evidence)
        if not _is_outlier(grid, levels, part, level, rests[level]):
            break
        levels = levels.without(level)
    return levels


def _is_outlier(grid: Floats, levels: Levels, part: int, level: int, rest: Smoothed) -> bool:
    values = levels.lab[:, part]
    miss = abs(values[level] - np.interp(levels.coverage[level], grid, rest.values))
    if level in (0, len(values) - 1):
        return False  # The table needs paper and solid, and no level beyond can check them.
    for near, far in ((level - 1, max(level - 2, 0)), (level + 1, min(level + 2, len(values) - 1))):
        if np.ptp(values[[level, near, far]]) < _REAL_REVERSAL:
            return False  # It ends a dead zone or a plateau, where the curve has a real corner.
    # On a steep or kinked stretch, a miss that is small beside the step may well be real.
    step = abs(values[level + 1] - values[level - 1]) / 2
    usual = 1.5 * np.median(np.abs(rest.misses))
    return bool(miss > max(_LEAST_OUTLIER, _OUTLIER_SIGMAS * usual, step / 2))


def _monotone(grid: Floats, values: Floats, measured: Floats) -> tuple[Floats, float]:
    """The values, made to fall steadily and to stay between the measured levels on each side.

    Also returns by how much the solid is lighter than the darkest level, if that is clear.
    """
    nodes = np.interp(measured, grid, values)
    darkest = int(nodes.argmin())
    reversal = float(nodes[-1] - nodes[darkest])
    if reversal > _REAL_REVERSAL:  # Too much ink bronzes, and the table should stop at its best.
        nodes[darkest:] = nodes[darkest]
    nodes = isotonic_regression(nodes, increasing=False).x
    piece = np.searchsorted(measured, grid)
    highest, lowest = np.append(np.inf, nodes)[piece], np.append(nodes, nodes[-1])[piece]
    bounded = np.clip(values, lowest, highest)
    bounded[np.searchsorted(grid, measured)] = nodes
    falling = isotonic_regression(bounded, increasing=False).x
    return falling, reversal if reversal > _REAL_REVERSAL else 0.0


def _knots(grid: Floats, lab: Floats) -> list[int]:
    """Enough of the grid's points for straight lines between them to follow the curve."""
    knots = [0, len(grid) - 1]
    while True:
        pieces = interpolated(grid, grid[knots], lab[knots])
        misses = np.abs(pieces - lab).max(axis=1)
        if misses.max() <= _STRAIGHT_WITHIN:
            return knots
        knots = sorted([*knots, int(misses.argmax())])
