"""Refusing a ramp that is in order, but whose steps break: a slip, or dots that did not print."""

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.calibration.doubts.ramps import InkRamp, is_mixed, smoothed, stray_levels
from rip.calibration.printed import Printed

# The logarithm of the odds by which a gap must explain the steps better than no gap.
_CLEAR_EVIDENCE, _EVIDENCE_IF_EVEN = 7.0, 3.5
_AS_PAPER, SAME_READING, _CLEAR_STEP = 1.0, 0.6, 1.5  # In L*.
_USUAL_COUNTS = (16, 21)  # Of a wedge's steps.


def check_steps(printed: Printed, ramp: InkRamp) -> None:
    found, tone = printed.found, ramp.tone(printed.lab)
    if found.aims is not None or stray_levels(tone):
        return
    if not printed.has_overprints and _jumps_from_paper(printed, ramp):
        raise RipError(f"{found.name}: {dropout(printed, ramp)}")
    # A scan cannot slip, and in a mixed order a slip breaks far more than one step.
    if found.method == "scan" or is_mixed(printed):
        return
    remedy = "Measure it again, row by row from A1."
    if found.counted:
        remedy = "Correct it, or add a column K with each row's ink amount."
    if shift := _shifted_steps(ramp.coverage, tone):
        level, steps = shift
        skipped = "a row is missing" if found.counted else "a patch was skipped"
        slip = f"jump here, as if {skipped}"
        if steps < 0:
            slip = "stall here, as if a patch was read twice"
        raise RipError(
            f"{found.name}, {ramp.places[level]}: the steps are smooth but for a {slip}, which "
            f"would shift all the rest. {remedy}"
        )
    if not printed.has_overprints and _ends_twice(printed, ramp.coverage, tone):
        raise RipError(
            f"{found.name}, {ramp.places[-1]}: the last two steps are the same, as if a patch was "
            f"skipped and the last read twice. {remedy}"
        )
    if found.counted and len(tone) + 1 in _USUAL_COUNTS:
        raise RipError(
            f"{found.name}: has {len(tone)} rows and no ink amounts, as if a row is missing from "
            f"a wedge of {len(tone) + 1}. {remedy}"
        )


def dropout(printed: Printed, ramp: InkRamp) -> str | None:
    """What to do, if the lightest steps printed as bare paper."""
    if not (lost := _lost_levels(printed, ramp)):
        return None
    last, first = 100 * ramp.coverage[lost : lost + 2]
    clipped = " If the print does show them, the picture is clipped. Take it again, darker."
    return (
        f"the highlights of {ramp.name} drop out: nothing prints up to {last:.3g}%. Raise the "
        "smallest dot, and print the wedge again. Try --screen green --cluster 4, or on film and "
        f"plates --min-dot {first:.0f}.{clipped * (printed.found.method == 'scan')}"
    )


def _lost_levels(printed: Printed, ramp: InkRamp) -> int:
    tone = ramp.tone(printed.lab)
    lost = int(np.argmax(tone < tone[0] - _AS_PAPER)) - 1
    # A fine step may be too faint to show, where the ramp's own slope says so.
    is_clear = lost > 0 and np.ptp(tone) * ramp.coverage[lost] > 3 * _AS_PAPER
    return lost if is_clear and printed.job.screen.kind.dots and not printed.negative else 0


def _jumps_from_paper(printed: Printed, ramp: InkRamp) -> bool:
    """Whether tone sets in with a jump, which no table can fill, and not gradually."""
    lost = _lost_levels(printed, ramp)
    slopes = (-np.diff(ramp.tone(printed.lab)) / np.diff(ramp.coverage))[lost : lost + 2]
    return bool(lost and len(slopes) == 2 and slopes[0] > 1.6 * slopes[1])


def _are_equal_steps(coverage: Floats) -> bool:
    return bool(8 <= len(coverage) <= 64 and np.ptp(np.diff(coverage)) <= 0.01)


def _ends_twice(printed: Printed, coverage: Floats, tone: Floats) -> bool:
    """Whether the last reading repeats the one before, and not because the ink has saturated.

    Saturating ink levels off gradually, and leaves no gap among the earlier steps.
    """
    if not _are_equal_steps(coverage) or abs(tone[-1] - tone[-2]) > SAME_READING:
        return False
    earlier, before = -np.diff(tone[-4:-1])
    if before > max(_CLEAR_STEP, 0.4 * earlier, 2 * np.median(np.abs(np.diff(tone, 3)))):
        return True
    places = np.arange(len(tone) - 1.0)
    whole = smoothed(places, tone[:-1]).evidence
    gaps = (smoothed(places + (places >= gap), tone[:-1]).evidence for gap in places[1:-1])
    # Our own diffused screens give a tone that never jumps.
    kind = printed.job.screen.kind
    is_even = printed.layout and kind.dots and not kind.ordered and not printed.negative
    return max(gaps) > whole + (_EVIDENCE_IF_EVEN if is_even else _CLEAR_EVIDENCE)


def _shifted_steps(coverage: Floats, tone: Floats) -> tuple[int, int] | None:
    """The level from which equal steps are far smoother if moved along, and by how many."""
    if not _are_equal_steps(coverage):
        return None
    steps = -np.diff(tone)
    usual = np.sqrt(np.abs(steps[:-2] * steps[2:]))
    ratios = steps[1:-1] / np.maximum(usual, 0.1)
    odd = (np.abs(steps[1:-1] - usual) > 0.7) & (np.abs(ratios - 1) > 0.5)
    # One misread level makes two odd steps, of which one is far too short or turns back.
    odd &= np.minimum(steps[:-2], steps[2:]) > 0.1 * np.maximum(steps[:-2], steps[2:])
    places = np.arange(len(tone), dtype=float)
    trials = {
        (level + 2, shift): smoothed(places + shift * (places >= level + 2), tone).evidence
        for level in np.flatnonzero(odd)[:6].tolist()
        for shift in ([-1] if ratios[level] < 1 else range(1, min(round(ratios[level]), 8) + 1))
    }
    best = max(trials, key=lambda trial: trials[trial], default=None)
    is_clear = best and trials[best] > smoothed(places, tone).evidence + _CLEAR_EVIDENCE
    return best if is_clear else None
