"""Refusing a fit that cannot be trusted: one that no dot explains, or that has too few steps."""

from collections.abc import Iterator

import numpy as np

from rip.base.errors import RipError
from rip.calibration.doubts.ramps import ink_ramps, stray_rows
from rip.calibration.doubts.steps import dropout
from rip.calibration.fitting.physics import POOR_FIT
from rip.calibration.printed import Printed
from rip.calibration.records import InkResult

# In L*, as root mean squares. On simulated presses, sheets that are printed dot for dot stay
# below 0.7 and 0.9. Those that are halftoned again can miss the steps by as little as 1.
_PATTERN_MISFIT, _MISFIT_WITHOUT_PATTERNS = 2.0, 0.85
_MOST_IN_ONE_STEP = 0.8  # Of an ink's tone.


def check_fit(printed: Printed, result: InkResult) -> None:
    # A chart's own fit sets stray patches aside, and it has few steps of one ink.
    for complaint in () if printed.has_overprints else _complaints(printed, result):
        raise RipError(f"{printed.found.name}: {complaint}")


def widest_step(result: InkResult) -> tuple[float, str]:
    """The largest share of an ink's tone that one step makes, and that step in words."""
    fit = result.fit
    steps = np.diff(np.interp(fit.levels.coverage, fit.curve.coverage, fit.curve.depth))
    share, (low, high) = steps.max() / steps.sum(), 100 * fit.levels.coverage[steps.argmax() :][:2]
    return float(share), f"from {low:.3g}% to {high:.3g}%, one step that makes {share:.0%}"


def _complaints(printed: Printed, result: InkResult) -> Iterator[str]:
    found, physics, name = printed.found, result.fit.physics, result.record.ink
    if kept := stray_rows(printed, result.ink, result.outliers):
        yield f"the reading at {found.places[kept[0]]} is out of order. Measure it again."
    # Without a layout the sheet may be another program's, and need not be made of our dots.
    if physics and printed.layout and printed.layout.kind == "wedge":
        if physics.error > POOR_FIT or (physics.pattern_error or 0) > _PATTERN_MISFIT:
            ramps = [ramp for ramp in ink_ramps(printed) if ramp.ink == result.ink]
            yield (ramps and dropout(printed, ramps[0])) or (
                f"no size of dot explains the readings of {name}, so the sheet was scaled or "
                "halftoned again, or a patch was misread. Print it at 100%, with the driver's "
                "processing off, and measure it again."
            )
        has_patterns = any(pattern.ink == name for pattern in printed.layout.patterns)
        if has_patterns and not found.patterns and physics.error > _MISFIT_WITHOUT_PATTERNS:
            yield (
                f"no size of dot quite explains the steps of {name}. Read the patterns after "
                "them too, which show whether the sheet was scaled or halftoned again."
            )
    share, step = widest_step(result)
    has_help = result.record.passes > 1 or (physics and physics.patterns)
    if share > _MOST_IN_ONE_STEP and not has_help:
        yield (
            f"{name} has no reading {step} of its tone. Print a wedge with more steps, such as "
            "--steps 32, and read its patterns too."
        )
