"""What a calibration found, and what it rests on that was not measured, in words."""

from collections.abc import Iterator

from rip.calibration.doubts.fits import widest_step
from rip.calibration.doubts.ramps import ink_ramps
from rip.calibration.doubts.steps import dropout
from rip.calibration.fitting.physics import POOR_FIT
from rip.calibration.printed import Printed
from rip.calibration.records import InkResult
from rip.calibration.verification import verify
from rip.profile.chart import Chart

_MOST_OUTLIERS_NAMED = 10
_COARSE_STEP = 0.5  # The share of the tone that one step may make.


def assumptions(printed: Printed, result: InkResult) -> tuple[str, ...]:
    """What one ink's table rests on. Each line completes "It assumes that"."""
    physics, found = result.fit.physics, printed.found
    lines = list(found.assumed)
    is_wedge = not printed.has_overprints and found.aims is None
    is_direct = printed.layout and printed.layout.is_direct
    if physics and physics.error > POOR_FIT and is_wedge and not is_direct:
        lines.append(
            "the sheet was not scaled or halftoned again, though no size of dot explains it"
        )
    share, step = widest_step(result)
    if share > _COARSE_STEP and result.record.passes == 1:
        lines.append(f"{result.record.ink} follows the model {step} of its tone")
    if result.record.wedge_dots:
        lines.append("the model carries the curve over to the screen as it is now tuned")
    return tuple(lines)


def findings(printed: Printed, results: list[InkResult], chart: Chart | None) -> Iterator[str]:
    for result in results:
        yield from _outliers(printed, result)
        yield from _ink_findings(result)
    for ramp in () if printed.has_overprints else ink_ramps(printed):
        if remedy := dropout(printed, ramp):
            yield f"For smoother highlights: {remedy}"
    unread = printed.layout and printed.layout.patterns and not printed.found.patterns
    if unread and any(result.fit.physics for result in results):
        yield (
            "The dot patterns were not read. They give the dot's shape, and help to show whether "
            "the sheet was scaled or halftoned again."
        )
    if printed.found.aims is not None:
        for verdict in verify(printed):
            yield f"{verdict.subject}: the check was up to {verdict.worst:.2f} {verdict.unit} off."
    if chart and chart.like:
        yield f"The colours between the patches follow those of {chart.like}."
    if chart:
        for row in chart.outliers[:_MOST_OUTLIERS_NAMED]:
            amounts = zip(chart.inks, chart.patches[row], strict=False)
            yield f"Outlier, left out: {' '.join(f'{ink} {share:g}' for ink, share in amounts)}."
        yield (
            f"Colour model of {len(chart.patches)} patches, cross-validated dE2000: mean "
            f"{chart.mean_error:.2f}, 95% {chart.p95_error:.2f}, worst {chart.max_error:.2f}."
        )


def _outliers(printed: Printed, result: InkResult) -> Iterator[str]:
    found = printed.found
    for row in result.outliers[:_MOST_OUTLIERS_NAMED]:
        percent = printed.percent[row, result.ink]
        place = found.places[row]
        place += f" ({found.ids[row]})" if found.ids and not place.endswith(found.ids[row]) else ""
        yield (
            f"Outlier, left out: {place}, {result.record.ink} {percent:.4g}%, has L* "
            f"{printed.lab[row, 0]:.1f} where the rest give "
            f"{result.fit.curve.lab_at(percent / 100)[0]:.1f}."
        )
    if (more := len(result.outliers) - _MOST_OUTLIERS_NAMED) > 0:
        yield f"{more} more outliers were left out."


def _ink_findings(result: InkResult) -> Iterator[str]:
    record, physics, lab = result.record, result.fit.physics, result.fit.curve.lab
    ending = f"saturates at {record.end_percent:.1f}%" if record.end_percent < 100 else "uses 100%"
    refined = f", pass {record.passes}" if record.passes > 1 else ""
    line = (
        f"{record.ink}: {len(record.measurements)} levels{refined}, L* {lab[0, 0]:.1f} to "
        f"{lab[-1, 0]:.1f}, {ending}."
    )
    if physics:
        patterns = f", from {physics.patterns} patterns too" if physics.patterns else ""
        line += (
            f" Fitted dot {physics.dot_diameter_um[-1]:.0f} um, scatter {physics.scatter_mm:.2f} "
            f"mm, transmittance {physics.transmittance:.2f} (rms error {physics.error:.2f}"
            f"{patterns})."
        )
    yield line
    if result.fit.solid_reversal:
        yield (
            f"{record.ink}: the tone turns back by {result.fit.solid_reversal:.1f} L* after "
            f'{record.end_percent:.0f}%. Set "ink_limits_percent" to hold the solid there.'
        )
    if physics and physics.error > POOR_FIT:
        yield (
            f"{record.ink}: no size of dot explains these readings. That is usual with toner, or "
            "where a driver corrects the tone. Other screens and resolutions need their own wedges."
        )
    if record.wedge_dots:
        yield f"{record.ink}: the {record.screen.name} screen is now tuned to the measured dot."
