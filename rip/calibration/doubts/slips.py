"""Refusing readings that no printer gives, with the slip that most likely made them."""

from dataclasses import replace

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.calibration.doubts.order import clear_order, read_twice, reordered, sheet_readings
from rip.calibration.doubts.ramps import InkRamp, ink_ramps, is_disordered, smoothed, stray_levels
from rip.calibration.printed import Printed
from rip.tone.curve import modelled_curve

_OFF_HUE = 20.0  # In a* and b*. The ramps of real inks bow by up to about 15.
_ANOTHER_COLOUR = 40.0  # CIE76.
# The logarithm of the odds by which a gap must explain the steps better than no gap.
_CLEAR_EVIDENCE = 7.0


def in_order(printed: Printed, *, reorder: bool) -> Printed:
    """The readings, if a printer could have given them. Otherwise a refusal that names the slip.

    With `reorder`, readings whose true order is clear are put into it.
    """
    ramps = ink_ramps(printed)
    wrong = [ramp for ramp in ramps if is_disordered(ramp.tone(printed.lab))]
    if printed.has_overprints:  # A chart's own fit sets a few stray patches aside.
        wrong = [r for r in wrong if len(stray_levels(r.tone(printed.lab))) > len(r.rows) / 4]
    if not wrong:
        _check_inks(printed, ramps)
        return _with_steps_checked(printed, ramps)
    if printed.negative and not is_disordered(-wrong[0].tone(printed.lab)):
        return printed  # It is an ordinary wedge, which the fit refuses as no negative.
    sheet = sheet_readings(printed)
    if explanation := clear_order(printed, ramps, sheet):
        slip, order = explanation
        if not reorder:
            raise RipError(
                f"{printed.found.name}: no printer gives these readings in this order. {slip} "
                "Correct the file, or add --reorder to take them in the order that explains them."
            )
        return in_order(reordered(printed, sheet[order], slip), reorder=False)
    ramp = wrong[0]
    strays = stray_levels(ramp.tone(printed.lab))
    if len(strays) == 1:
        return _with_steps_checked(printed, ramps)  # The fit judges a lone reading.
    disorder = (
        f"{ramp.name} turns back at {ramp.places[strays[0]]}, and {len(strays)} of its "
        f"{len(ramp.rows)} steps are out of order. A strip may be another ink's, or have been "
        "read twice or out of turn."
    )
    slip = _off_hue(printed, ramp) or read_twice(printed) or disorder
    raise RipError(
        f"{printed.found.name}: no printer gives these readings. {slip} Measure the sheet again, "
        "row by row from A1."
    )


def _check_inks(printed: Printed, ramps: list[InkRamp]) -> None:
    """Refuses a ramp that is in order, but is partly or wholly another ink's."""
    has_other_inks = len(printed.job.device.inks) > 1 and printed.job.screen.kind.dots
    for ramp in ramps:
        slip = None if printed.negative else _off_hue(printed, ramp)
        if not slip and has_other_inks and ramp.coverage[-1] > 0.9:
            slip = _other_ink(printed, ramp)
        if slip:
            raise RipError(
                f"{printed.found.name}: no printer gives these readings. {slip} Measure it again, "
                "or add --force if the readings are right."
            )


def _off_hue(printed: Printed, ramp: InkRamp) -> str | None:
    """A complaint if some levels have a colour far from the line from paper to solid."""
    colour = ramp.lab(printed.lab)[:, 1:]
    colour = colour - colour[0]
    along = (colour @ colour[-1] / max(colour[-1] @ colour[-1], 1e-9)).clip(0, 1.5)
    off = np.linalg.norm(colour - np.outer(along, colour[-1]), axis=1)
    levels = np.flatnonzero(off > _OFF_HUE + 0.15 * np.linalg.norm(colour[-1]))
    # A foreign strip at the end takes the solid with it, and shows as a leap in colour.
    leaps = np.linalg.norm(np.diff(colour, axis=0), axis=1)
    late = np.flatnonzero(leaps[2:] > _OFF_HUE + 2 * np.maximum(leaps[1:-1], leaps[:-2])) + 3
    even = np.ptp(np.diff(ramp.coverage)) < 0.02
    first = late[0] if len(late) and even and late[0] < len(colour) - 1 else None
    if first is None and len(levels) < 2:
        return None
    place = ramp.places[levels[0] if first is None else first]
    return f"{ramp.name} changes colour at {place}, so that is another ink's strip."


def _other_ink(printed: Printed, ramp: InkRamp) -> str | None:
    job, parts = printed.job, 3 if printed.found.has_colour else 1
    if any(ink.hiding for ink in job.device.inks):
        return None
    paper, solid = ramp.lab(printed.lab)[[0, -1]]
    ends = [modelled_curve(job, ink).lab[[0, -1]] for ink in range(len(job.device.inks))]
    misses = [np.linalg.norm((solid - paper - (end[1] - end[0]))[:parts]) for end in ends]
    nearest = int(np.argmin(misses))
    if misses[ramp.ink] < max(_ANOTHER_COLOUR, 2 * misses[nearest]):
        return None
    return (
        f"The solid of {ramp.name} ({ramp.places[-1]}) has the colour of "
        f"{job.device.inks[nearest].name}, so that is another ink's strip."
    )


def _with_steps_checked(printed: Printed, ramps: list[InkRamp]) -> Printed:
    """A patch that was skipped or read twice moves every later reading to the wrong step.

    A real printer's tone can jump or stall too. So where the file states its ink amounts, and a
    driver may have had a hand in the print, that is only listed as assumed.
    """
    found = printed.found
    for ramp in ramps if found.method != "scan" and found.aims is None else ():
        tone = ramp.tone(printed.lab)
        if stray_levels(tone) or not (shift := _shifted_steps(ramp.coverage, tone)):
            continue
        level, steps = shift
        place = ramp.places[level]
        if found.counted:
            cause = "a row is missing there" if steps > 0 else "a patch was read twice"
            raise RipError(
                f"{found.name}, {place}: the steps are smooth but for a "
                f"{'jump' if steps > 0 else 'stall'} at this reading, as if {cause}, which would "
                "shift all the rest. Correct it, or add a column K with each row's ink amount."
            )
        slip = "skipped" if steps > 0 else "read twice"
        if printed.layout and _has_even_steps(printed, ramp):
            raise RipError(
                f"{found.name}, {place}: the steps break at this reading, as if a patch was {slip} "
                "and the rest moved along. Measure it again, or add --force if it is right."
            )
        doubt = f"no patch of {ramp.name} was {slip} at {place}, where its steps break"
        found = found.assuming(doubt)
    return replace(printed, found=found)


def _has_even_steps(printed: Printed, ramp: InkRamp) -> bool:
    """Plain diffusion of one size of dot gives a tone that neither jumps nor stalls."""
    job, kind = printed.job, printed.job.screen.kind
    is_diffused = kind.dots and not kind.ordered and not kind.knows_dot
    return is_diffused and not printed.negative and job.device.inks[ramp.ink].drop_sizes == 1


def _shifted_steps(coverage: Floats, tone: Floats) -> tuple[int, int] | None:
    """The level from which equal steps are far smoother if moved along, and by how many."""
    count, steps = len(tone), -np.diff(tone)
    if not 8 <= count <= 64 or np.ptp(np.diff(coverage)) > 0.01:
        return None
    usual = np.sqrt(np.abs(steps[:-2] * steps[2:]))
    ratios = steps[1:-1] / np.maximum(usual, 0.1)
    odd = (np.abs(steps[1:-1] - usual) > 0.7) & (np.abs(ratios - 1) > 0.5)
    places = np.arange(count, dtype=float)
    trials = {
        (level + 2, shift): smoothed(places + shift * (places >= level + 2), tone).evidence
        for level in np.flatnonzero(odd)[:6].tolist()
        for shift in ([-1] if ratios[level] < 1 else range(1, min(round(ratios[level]), 8) + 1))
    }
    best = max(trials, key=lambda trial: trials[trial], default=None)
    is_clear = best and trials[best] > smoothed(places, tone).evidence + _CLEAR_EVIDENCE
    return best if is_clear else None
