"""The angle that each ink of a device takes in a periodic screen."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.job import Job
from rip.profile.calibration import Calibration
from rip.profile.chart import Chart
from rip.profile.fields import Screen
from rip.profile.ink import Ink

# Dots repeat every 90 degrees, and lines every 180. The three strong inks are as far apart as that
# allows, and yellow, whose beat with them is the hardest to see, goes between.
_DOT_ANGLES = {"K": 45.0, "C": 15.0, "M": 75.0, "Y": 0.0}
_LINE_ANGLES = {"K": 45.0, "C": 105.0, "M": 165.0, "Y": 135.0}
_TURNED_LINES = 55.0  # Of black. At 45, thin lines of cyan and magenta make a moire 4 mm wide.
_SPARE_ANGLES = {"clustered": (30.0, 60.0, 7.5, 82.5), "line": (15.0, 75.0, 0.0, 90.0)}
_LETTERS = {"BLACK": "K", "CYAN": "C", "MAGENTA": "M", "YELLOW": "Y"}


def ink_angles(screen: Screen, inks: Sequence[Ink]) -> list[float]:
    """Degrees anticlockwise, for each ink. A light ink shares the angle of its full-strength ink.

    An ink that is none of C, M, Y and K takes the best angle left. The screen's own angle turns
    the whole set, so that black has it, or the first ink where there is no black.
    """
    if screen.angles:
        return list(islice(cycle(screen.angles), len(inks)))
    usual = _LINE_ANGLES if screen.name == "line" else _DOT_ANGLES
    strong = [ink for ink in inks if ink.light_of is None]
    angles = {ink.name: ink.angle for ink in strong if ink.angle is not None}
    if len(strong) > 1:
        angles = {ink.name: usual[_letter(ink)] for ink in strong if _letter(ink) in usual} | angles
    choices = (*usual.values(), *_SPARE_ANGLES[screen.name])
    free = cycle([angle for angle in choices if angle not in angles.values()])
    for ink in strong:
        if ink.name not in angles:
            angles[ink.name] = next(free)
    black = next((ink for ink in strong if _letter(ink) == "K"), strong[0])
    turn = 0.0 if screen.angle is None else screen.angle - angles[black.name]
    return [
        turn + (angles[ink.light_of or ink.name] if ink.angle is None else ink.angle)
        for ink in inks
    ]


def with_line_angle(screen: Screen, job: Job) -> Screen:
    """Turns the lines of three or more inks off the angles at which they beat with the grid.

    A paper that was measured with them unturned keeps the dots that it was measured with.
    """
    inks = job.device.inks
    is_given = screen.angle is not None or screen.angles or any(i.angle is not None for i in inks)
    if screen.name != "line" or is_given or len(inks) < 3:
        return screen
    records: list[Calibration | Chart] = [*job.paper.calibrations, *job.paper.charts]
    if any(record.screen == screen for record in records):
        return screen
    return replace(screen, angle=_TURNED_LINES)


def sharing_an_angle(screen: Screen, inks: Sequence[Ink], ink: int) -> NDArray[np.bool_]:
    """Which inks' dots have the same centres as those of this one. Only a ruled screen has any."""
    if not screen.kind.ruled:
        return np.zeros(len(inks), bool)
    angles = np.array(ink_angles(screen, inks))
    return np.asarray(angles == angles[ink])


def _letter(ink: Ink) -> str:
    return _LETTERS.get(ink.name.upper(), ink.name.upper())
