"""Refusing readings that no printer gives, with the slip that most likely made them."""

import numpy as np

from rip.base.errors import RipError
from rip.calibration.doubts.order import (
    clear_order,
    moved_along,
    read_twice,
    reordered,
    sheet_readings,
)
from rip.calibration.doubts.ramps import InkRamp, ink_ramps, is_disordered, is_mixed, stray_levels
from rip.calibration.doubts.steps import check_steps
from rip.calibration.printed import Printed
from rip.tone.curve import modelled_curve

_OFF_HUE = 20.0  # In a* and b*. The ramps of real inks bow by up to about 15.
_ANOTHER_COLOUR = 40.0  # CIE76.
_SAME_TINT = 3.0  # In L*.


class OrderError(RipError):
    """The readings are in another order than the patches, which `reorder` can undo."""


def in_order(printed: Printed, *, reorder: bool) -> Printed:
    """The readings, if a printer could have given them. Otherwise a refusal that names the slip.

    With `reorder`, readings whose true order is clear are put into it.
    """
    found, ramps = printed.found, ink_ramps(printed)
    wrong = [ramp for ramp in ramps if _is_wrong(printed, ramp)]
    if not wrong:
        _check_inks(printed, ramps)
        return _with_steps_checked(printed, ramps)
    ramp, is_scan = wrong[0], found.method == "scan"
    if not is_disordered(-ramp.tone(printed.lab)):
        if printed.negative:
            return printed  # It is an ordinary wedge, which the fit refuses as no negative.
        if is_scan or is_mixed(printed):
            raise RipError(
                f"{found.name}: more ink is lighter in it. If it is a print that was made from a "
                "negative, add --negative. If the picture was inverted, take it again."
            )
    strays = stray_levels(ramp.tone(printed.lab))
    if is_scan:  # Its markers place every patch, so no other order can be the right one.
        raise RipError(
            f"{found.name}: no printer gives these readings: {len(strays)} of the steps of "
            f"{ramp.name} are out of order. Check the print for streaks, and take the picture "
            "again in even light."
        )
    sheet = sheet_readings(printed)
    if explanation := clear_order(printed, ramps, sheet):
        slip, order = explanation
        if not reorder:
            raise OrderError(
                f"{found.name}: no printer gives these readings in this order. {slip} Correct the "
                "readings. Or add --reorder to take them in the order that explains them."
            )
        return in_order(reordered(printed, sheet[order], slip), reorder=False)
    if len(strays) == 1 and not is_mixed(printed):
        return _with_steps_checked(printed, ramps)  # The fit judges a lone reading.
    disorder = (
        f"{len(strays)} of the {len(ramp.rows)} steps of {ramp.name} are out of order, such as the "
        f"one at {ramp.places[strays[0]]}. A patch or a strip may have been skipped, or read twice."
    )
    shift = moved_along(printed, ramps) if is_mixed(printed) else None
    slip = shift or _off_hue(printed, ramp) or read_twice(printed) or disorder
    remedy = "Measure the sheet again, row by row from A1."
    if found.counted:
        remedy = "If the sheet is from rip target, add --target with its layout."
    raise RipError(f"{found.name}: no printer gives these readings. {slip} {remedy}")


def _is_wrong(printed: Printed, ramp: InkRamp) -> bool:
    tone = ramp.tone(printed.lab)
    if printed.has_overprints:  # A chart's own fit sets a few stray patches aside.
        return is_disordered(tone) and len(stray_levels(tone)) > len(ramp.rows) / 4
    return len(stray_levels(tone)) > 1 if is_mixed(printed) else is_disordered(tone)


def _check_inks(printed: Printed, ramps: list[InkRamp]) -> None:
    """Refuses a ramp that is in order, but is partly or wholly another ink's."""
    has_other_inks = len(printed.job.device.inks) > 1 and printed.job.screen.kind.dots
    for ramp in ramps:
        slip = None if printed.negative else _off_hue(printed, ramp)
        if not slip and has_other_inks and ramp.coverage[-1] > 0.9:
            slip = _other_ink(printed, ramp)
        if slip:
            raise RipError(
                f"{printed.found.name}: no printer gives these readings. {slip} Measure it again."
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
    for ramp in ramps:
        check_steps(printed, ramp)
        if is_mixed(printed):
            _check_repeats(printed, ramp)
    return printed


def _check_repeats(printed: Printed, ramp: InkRamp) -> None:
    """One step whose repeats disagree has been misread, and is left to the fit."""
    apart = [rows for rows in ramp.rows if np.ptp(printed.lab[rows, 0]) > _SAME_TINT]
    if len(apart) > 1:
        found, rows = printed.found, apart[0]
        cause = "the light was uneven" if found.method == "scan" else "a patch was skipped"
        raise RipError(
            f"{found.name}: {found.places[rows[0]]} and {found.places[rows[-1]]} are the same tint "
            f"of {ramp.name}, but differ by {np.ptp(printed.lab[rows, 0]):.1f} L*. Either {cause}, "
            "or the page printed unevenly. Measure it again, or print it again."
        )
