"""Refusing a fit that cannot be trusted: one that no dot explains, or that has too few steps."""

from collections.abc import Iterator

import numpy as np

from rip.base.errors import RipError
from rip.calibration.doubts.ramps import ink_ramps, is_mixed, stray_rows
from rip.calibration.doubts.steps import SAME_READING, dropout
from rip.calibration.fitting.physics import POOR_FIT
from rip.calibration.printed import Printed
from rip.calibration.records import InkResult
from rip.job import MM_PER_INCH
from rip.measurement.layout import TargetLayout
from rip.profile.calibration import Physics

# In L*, as root mean squares. On simulated ink-jets, sheets that are printed dot for dot miss the
# steps by 0.1 to 0.85 and the patterns by up to 0.9. A laser's clusters miss by up to 1.4 and 1.6.
_MISFIT_OF_LONE_DOTS, _PATTERN_MISFIT = 1.1, 2.0
# A sheet that was halftoned again may show in its patterns alone. Its steps miss by as little as
# 0.6, or by 0.4 where they pass for a dot that is too small to close a solid.
_MISFIT_WITHOUT_PATTERNS, _MISFIT_OF_A_SMALL_DOT = 0.45, 0.3
_SMALL_DOT = 1.25  # Its diameter, in cells.
_MISFIT_OF_A_SKIP, _PATTERN_MISFIT_OF_A_SKIP = 0.7, 1.0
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
        yield from _unexplained(printed, printed.layout, result, physics)
    share, step = widest_step(result)
    has_help = result.record.passes > 1 or (physics and physics.patterns)
    if share > _MOST_IN_ONE_STEP and not has_help:
        yield (
            f"{name} has no reading {step} of its tone. Print a wedge with more steps, such as "
            "--steps 32, and read its patterns too."
        )


def _unexplained(
    printed: Printed, layout: TargetLayout, result: InkResult, physics: Physics
) -> Iterator[str]:
    """To a meter, toner's weak lone dots look just like a sheet that was scaled. So a misfit is
    held against a sheet only if another program may have had it on its way to the printer."""
    name = result.record.ink
    has_patterns = any(pattern.ink == name for pattern in layout.patterns)
    is_tight = has_patterns and printed.job.device.min_cluster_dots == 1
    misses_steps = physics.error > (_MISFIT_OF_LONE_DOTS if is_tight else POOR_FIT)
    if misses_steps or (physics.pattern_error or 0) > _PATTERN_MISFIT:
        ramps = (ramp for ramp in ink_ramps(printed) if ramp.ink == result.ink)
        yield from filter(None, (dropout(printed, ramp) for ramp in ramps))
        if not layout.is_direct:
            yield (
                f"no size of dot explains the readings of {name}. The sheet may have been scaled "
                "or halftoned again, or misread, though some toners read so too. Print it with "
                "rip target --printer or --queue, which cannot scale it. Or, if the markers span "
                "what the sheet says and the driver's processing was off, add --force."
            )
    if is_tight and _may_hide_a_skip(printed, result, physics):
        yield (
            f"no size of dot quite explains the steps of {name}, and the last two are the same, as "
            "if a patch was skipped. Measure it again, or print a new wedge, whose order shows it."
        )
    is_unread = has_patterns and not printed.found.patterns and not layout.is_direct
    cells = physics.dot_diameter_um[-1] / 1000 * min(printed.job.dpi) / MM_PER_INCH
    most = _MISFIT_OF_A_SMALL_DOT if cells < _SMALL_DOT else _MISFIT_WITHOUT_PATTERNS
    if is_unread and physics.error > most:
        yield (
            f"no size of dot quite explains the steps of {name}. Read the patterns after them "
            "too, which show whether a patch was skipped, or the sheet scaled or halftoned again."
        )


def _may_hide_a_skip(printed: Printed, result: InkResult, physics: Physics) -> bool:
    """Steps in the ramp's own order stay smooth if one is skipped and the solid is read twice."""
    before, last = printed.lab[printed.ramp(result.ink)[-2:], 0]
    is_rough = (
        result.outliers
        or physics.error > _MISFIT_OF_A_SKIP
        or (physics.pattern_error or 0) > _PATTERN_MISFIT_OF_A_SKIP
    )
    return bool(is_rough and not is_mixed(printed) and abs(last - before) < SAME_READING)
