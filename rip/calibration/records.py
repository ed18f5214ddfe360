"""A target's readings, turned into the records that a paper profile keeps."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.errors import RipError, named_errors, printable
from rip.calibration.fitting.curve import Fit, fit_ink
from rip.calibration.fitting.footprint import with_measured_dot
from rip.calibration.printed import Printed
from rip.calibration.similar import similar_paper
from rip.job import Job
from rip.press.fitted import exact_calibration, nearest_calibration
from rip.press.spectra import ink_spectrum
from rip.profile.calibration import Calibration, Method, Physics, Point
from rip.profile.chart import Chart
from rip.profile.paper import Paper
from rip.separation.model.chart import fit_chart
from rip.tone.curve import Curve, ink_curve, measured_curve
from rip.tone.table import solid_coverage

_LEAST_LEVELS = 3
_LEAST_CONTRAST = 3.0  # CIE76, between paper and solid.
_NEAR_PAPER, _NEAR_SOLID = 0.03, 0.9
_MOST_OUTLIERS_KEPT = 100


@dataclass(frozen=True)
class InkResult:
    ink: int
    fit: Fit
    record: Calibration
    outliers: list[int]
    """Rows of the target's readings."""


def fit_inks(printed: Printed) -> tuple[list[InkResult], list[str]]:
    """Fits each ink that has a ramp. On a chart, an ink with none is passed over with a note."""
    job = printed.job
    if not printed.percent.any():
        raise RipError(f"{printed.found.name}: no patch has any ink. Check its ink column.")
    if job.device.colour_space == "rgb":  # A table for each channel would upset its greys.
        if not printed.has_overprints:
            raise RipError(
                f"{printed.found.name}: is a wedge, but {job.device.name} takes RGB and mixes its "
                "own inks. Print and measure rip target chart."
            )
        return [], []
    results, notes = [], []
    darkest_first = sorted(range(len(job.device.inks)), key=lambda ink: _darkness(job, ink))
    paper: Physics | None = None
    for ink in darkest_first:
        if ink not in printed.inks():
            earlier = nearest_calibration(job, ink)
            paper = paper or (earlier.physics if earlier else None)
        elif complaint := _complaint(printed, ink):
            if not printed.has_overprints:
                raise RipError(f"{printed.found.name}: {complaint}")
            notes.append(f"No wedge is taken from the chart, as {complaint}")
        else:
            results.append(_fit(printed, ink, paper))
            paper = paper or results[-1].fit.physics
    return sorted(results, key=lambda result: result.ink), notes


def _darkness(job: Job, ink: int) -> float:
    return float(ink_spectrum(job.device.inks[ink]).max())


def _complaint(printed: Printed, ink: int) -> str | None:
    """Why this ink's readings are no wedge."""
    rows, name = printed.ramp(ink), printed.job.device.inks[ink].name
    coverage, lab = printed.percent[rows, ink] / 100, printed.lab[rows]
    count, low, high = len(np.unique(coverage.round(6))), coverage.min(), coverage.max()
    if count < _LEAST_LEVELS:
        return f"{name} has only {count} level{'s' * (count > 1)}. Measure {_LEAST_LEVELS} or more."
    if low > _NEAR_PAPER:
        return f"{name} starts at {100 * low:.3g}%, with no bare paper. Measure that too."
    if high < _NEAR_SOLID * solid_coverage(printed.job, ink):
        return (
            f"{name} stops at {100 * high:.3g}%, with no solid. Measure that too, or give the "
            "ink's scale with --ink-scale."
        )
    paper, solid = (np.median(lab[coverage == end], axis=0) for end in (low, high))
    sign = -1 if printed.rises(ink) else 1
    if np.linalg.norm(solid - paper) < _LEAST_CONTRAST or sign * (solid[0] - paper[0]) > 1:
        remedy = "Check the print, and the first and last readings."
        if printed.negative:
            remedy = "Leave --negative out, unless the readings are in the wrong order."
        elif sign > 0 and solid[0] > paper[0] + _LEAST_CONTRAST:
            remedy = "If it was printed from a negative, add --negative."
        return (
            f"{name} does not {'darken' if sign > 0 else 'lighten'} the paper: L* goes from "
            f"{paper[0]:.1f} to {solid[0]:.1f}. {remedy}"
        )
    paper, solid = sign * paper, sign * solid
    inner = sign * lab[(coverage > low) & (coverage < high), 0]
    margin = max(_LEAST_CONTRAST, np.ptp(lab[:, 0]) / 4)
    for end, wrong in ((low, inner > paper[0] + margin), (high, inner < solid[0] - margin)):
        if wrong.sum() > 1:
            place = printed.found.places[rows[np.argmax(coverage == end)]]
            extreme = "lightest" if (end == low) == (sign > 0) else "darkest"
            return (
                f"{name} {100 * end:.3g}% ({place}) is far from the "
                f"{extreme} reading, so the readings are no "
                "wedge. Measure it again, and check their order."
            )
    return None


def _fit(printed: Printed, ink: int, paper: Physics | None) -> InkResult:
    job, rows = printed.job, printed.ramp(ink)
    coverage, lab = printed.percent[rows, ink] / 100, printed.lab[rows]
    if not printed.found.has_colour and not printed.negative:
        lab = _with_assumed_colour(job, ink, coverage, lab)
    earlier = exact_calibration(job, ink) if printed.found.aims is not None else None
    curve = measured_curve(earlier) if earlier else None
    # The model knows our own dots of an ink that lets light through, printed on the paper itself.
    is_modelled = job.screen.kind.dots and not any(each.hiding for each in job.device.inks)
    fit = fit_ink(
        job,
        ink,
        coverage,
        lab,
        earlier=curve,
        paper=paper,
        rough=printed.has_overprints,  # A chart's own colour model leaves the physics little to do.
        with_physics=is_modelled and not printed.negative,
        patterns=printed.found.patterns,
    )
    strays = fit.outliers[:_MOST_OUTLIERS_KEPT]
    record = replace(
        new_record(job, ink, fit.curve, source=_source(printed), method=printed.found.method),
        passes=earlier.passes + 1 if earlier else 1,
        measurements=_points(fit.levels.coverage, fit.levels.lab),
        outliers=_points(coverage[strays], lab[strays]),
        physics=fit.physics,
        negative=printed.negative,
    )
    if fit.physics and not earlier and not printed.has_overprints:
        record = with_measured_dot(job, ink, record, printed.found.patterns)
    return InkResult(ink, fit, record, rows[fit.outliers].tolist())


def _with_assumed_colour(job: Job, ink: int, coverage: Floats, lab: Floats) -> Floats:
    """Readings of lightness alone, given a* and b* between the known paper's and solid's."""
    known = ink_curve(job, ink).lab[[0, -1]]
    paper, solid = (np.median(lab[coverage == end, 0]) for end in (coverage.min(), coverage.max()))
    shares = ((lab[:, 0] - paper) / (solid - paper)).clip(0, 1)
    return np.column_stack(
        [lab[:, 0], known[0, 1:] + np.outer(shares, known[1, 1:] - known[0, 1:])]
    )


def new_record(job: Job, ink: int, curve: Curve, *, source: str, method: Method) -> Calibration:
    points = {point[0]: point for point in _points(curve.coverage, curve.lab)[::-1]}
    return Calibration(
        device=job.device.name,
        resolution_dpi=job.dpi,
        screen=job.screen,
        conditions=job.conditions,
        ink=job.device.inks[ink].name,
        created=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        source=printable(source),
        method=method,
        end_percent=max(round(100 * curve.end, 3), 0.001),
        curve=tuple(sorted(points.values())),
    )


def _points(coverage: Floats, lab: Floats) -> tuple[Point, ...]:
    rows = (np.column_stack([100 * coverage, lab]).round(3) + 0.0).tolist()
    return tuple((percent, light, a, b) for percent, light, a, b in rows)


def fit_overprints(printed: Printed, like: Paper | None = None) -> Chart:
    if not printed.found.has_colour:
        raise RipError(
            f"{printed.found.name}: has overprints, but only their lightness. "
            "Measure Lab or spectra for a chart."
        )
    similar = similar_paper(printed.job, like) if like else None
    with named_errors(printed.found.name):
        chart = fit_chart(printed.job, printed.percent, printed.lab, similar)
    return replace(chart, like=like.name) if like and chart.fit.centres else chart


def charted_records(printed: Printed, chart: Chart) -> list[Calibration]:
    """Each ink's curve by a small chart's model, as the chart has too few steps of any one ink."""
    if printed.job.device.colour_space == "rgb":
        return []
    job = replace(printed.job, paper=replace(printed.job.paper, calibrations=(), charts=(chart,)))
    found = printed.found
    return [
        replace(
            new_record(job, ink, ink_curve(job, ink), source=_source(printed), method=found.method),
            assumed=found.assumed,
        )
        for ink in range(len(job.device.inks))
    ]


def _source(printed: Printed) -> str:
    return ", ".join(Path(name).name for name in printed.found.name.split(", "))
