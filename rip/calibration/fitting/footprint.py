"""Tuning a screen that knows the dot to the dot that a wedge has just measured."""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.calibration.fitting.physics import POOR_FIT
from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.measurement.readers.colours import bounded_lab
from rip.press.fitted import with_physics
from rip.press.footprint import footprint, modelled_dots
from rip.profile.calibration import Calibration
from rip.profile.fields import Screen
from rip.profile.footprint import Dot
from rip.screen.printed_tints import ink_tints
from rip.tone.curve import Curve, depth_below_paper, modelled_curve, saturation

# Footprints that differ by less than this share of a cell give the same grain. A new tuning would
# only trade a measured curve for a corrected one.
_SAME_AREA = 0.02
_TILE_SIDE = 160
_MOST_LEVELS = 32
_MISS_TERMS = 5


def with_measured_dot(
    job: Job, ink: int, record: Calibration, patterns: Mapping[str, Floats]
) -> Calibration:
    """A wedge's record with its patterns' readings, and its screen tuned to the dot they show.

    The new tuning moves dots, so the measured curve is carried over to them by the fitted model.
    The record holds both the tuning and that curve, which keeps the two together for good.
    """
    label = job.device.inks[ink].name
    own = [(name, lab) for name, lab in patterns.items() if name.startswith(f"{label} ")]
    read = tuple((name, round(float(np.clip(lab[0], 0, 110)), 2)) for name, lab in own)
    record, physics = replace(record, patterns=read), record.physics
    if not job.screen.dots or not physics or not physics.patterns or physics.error > POOR_FIT:
        return record
    if any(chart.screen == job.screen for chart in job.paper.charts):
        return record  # The chart is true only for the dots that printed it.
    fitted, dots = with_physics(job, ink, physics), list(job.screen.dots)
    printed, dots[ink] = dots[ink], modelled_dots(fitted)[ink]
    if _are_alike(printed, dots[ink], job.dpi):
        return record
    screen = replace(job.screen, dots=tuple(dots))
    curve = _carried_over(fitted, ink, record, screen)
    rows = np.column_stack([100 * curve.coverage, bounded_lab(curve.lab)])
    points = {row[0]: tuple(row) for row in (rows.round(3) + 0.0).tolist()}
    return replace(
        record,
        screen=screen,
        wedge_dots=printed,
        curve=tuple(points.values()),
        end_percent=max(round(100 * curve.end, 3), 0.001),
    )


def _carried_over(fitted: Job, ink: int, record: Calibration, screen: Screen) -> Curve:
    """The model's curve for the new dots, plus the trend of what it missed on the wedge's steps.

    Only the trend is added, since the rest belongs to textures that the new dots do not have.
    """
    steps = np.array(record.measurements)
    steps = steps[np.unique(np.linspace(0, len(steps) - 1, _MOST_LEVELS).round().astype(int))]
    modelled = xyz_to_lab(ink_tints(fitted, ink, steps[:, 0] / 100, side=_TILE_SIDE).xyz(fitted))
    misses, depth = steps[:, 1:] - modelled, depth_below_paper(modelled)
    new, last = modelled_curve(replace(fitted, screen=screen), ink), steps[-1, 0] / 100

    def terms(tone: Floats, coverage: Floats) -> tuple[Floats, Floats]:
        """The straight line that meets the paper's and the solid's misses, and arches upon it."""
        # Tone alone would crowd all the shadows, where the ramp is flat, into its last tenth.
        share = np.clip(tone / max(depth[-1], 1e-9) + coverage / last, 0, 2)[:, None] / 2
        arches = np.sin(np.pi * share * np.arange(1, _MISS_TERMS + 1))
        return misses[0] + share * (misses[-1] - misses[0]), arches

    line, arches = terms(depth, steps[:, 0] / 100)
    # The small ridge keeps the arches low where few steps lie, as in the highlights of large dots.
    heights = np.linalg.solve(
        arches.T @ arches + np.eye(_MISS_TERMS) / 4, arches.T @ (misses - line)
    )
    line, arches = terms(new.depth, new.coverage)
    lab = new.lab + line + arches @ heights
    return Curve(new.coverage, lab, "transferred", saturation(new.coverage, lab))


def _are_alike(first: Dot, second: Dot, dpi: tuple[int, int]) -> bool:
    return all(
        np.abs(footprint(first, dpi, drop).area - footprint(second, dpi, drop).area).mean()
        < _SAME_AREA
        and abs(first.diameter_um[drop] - second.diameter_um[drop]) < second.diameter_um[drop] / 20
        for drop in range(len(first.diameter_um))
    )
