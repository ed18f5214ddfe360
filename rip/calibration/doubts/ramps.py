"""Each ink's ramp as it was read, and the levels that are out of order in it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.calibration.fitting.smoothing import Guess, Smoothed, smooth
from rip.calibration.printed import Printed
from rip.tone.curve import is_chromatic

Rows = NDArray[np.intp]

# A real wedge may turn back by this much, in L*. A noisy one may by up to a share of its range.
REVERSAL, _MOST_REVERSAL_SHARE = 2.0, 0.06
MOST_BRONZING = 8.0  # By how much too much ink can lighten the solid, in L*.


@dataclass(frozen=True)
class InkRamp:
    """One ink's levels, by rising coverage."""

    ink: int
    name: str
    coverage: Floats
    rows: list[Rows]
    """The readings of each level."""
    places: list[str]
    """Where the user finds each level's first reading."""
    sign: float
    """-1 where more ink should give a lighter print."""

    def lab(self, readings: Floats) -> Floats:
        if all(len(rows) == 1 for rows in self.rows):
            return readings[np.concatenate(self.rows)]
        return np.array([np.median(readings[rows], axis=0) for rows in self.rows])

    def tone(self, readings: Floats) -> Floats:
        """A value for each level that should fall: L*, or minus the distance from the paper.

        The distance serves for an ink such as yellow, which hardly changes L*.
        """
        lab = self.lab(readings)
        chroma = np.hypot(lab[:, 1], lab[:, 2])
        solid = lab[chroma.argmax()]
        paper = lab[np.linalg.norm(lab - solid, axis=1).argmax()]
        if np.ptp(lab[:, 0]) < np.ptp(chroma) / 2 and is_chromatic(paper, solid):
            return np.asarray(-np.linalg.norm(lab - paper, axis=1))
        return np.asarray(self.sign * lab[:, 0])


def ink_ramps(printed: Printed) -> list[InkRamp]:
    ramps = []
    for ink in printed.inks():
        rows = printed.ramp(ink)
        amounts = printed.percent[rows, ink].round(3)
        if len(np.unique(amounts)) > 400:
            amounts = np.ceil(amounts * 2) / 2
        coverage, level = np.unique(amounts, return_inverse=True)
        if len(coverage) >= 4:
            groups = [rows[level == index] for index in range(len(coverage))]
            places = [printed.found.places[group[0]] for group in groups]
            name, sign = printed.job.device.inks[ink].name, -1 if printed.rises(ink) else 1
            ramps.append(InkRamp(ink, name, coverage / 100, groups, places, sign))
    return ramps


def is_mixed(printed: Printed) -> bool:
    """Whether the sheet has light and dark steps in turn, and not each ramp in its order."""
    if printed.layout is None or printed.layout.kind == "chart":
        return False
    first = np.array(printed.layout.amounts()[:3]).sum(axis=1)
    return bool(len(first) == 3 and first[0] < first[2] < first[1])


def stray_rows(printed: Printed, ink: int, left_out: list[int]) -> list[int]:
    """A reading of each level that is out of order, among those that the fit kept."""
    strays = []
    for ramp in (ramp for ramp in ink_ramps(printed) if ramp.ink == ink):
        kept = [level for level, rows in enumerate(ramp.rows) if not set(rows) <= set(left_out)]
        strays += [int(ramp.rows[kept[n]][0]) for n in stray_levels(ramp.tone(printed.lab)[kept])]
    return strays


def stray_levels(tone: Floats) -> list[int]:
    """The fewest levels without which the rest never turn back by more than a real wedge does."""
    noise = np.median(np.abs(np.diff(tone, 2)))
    allowed = max(REVERSAL, min(3 * noise, _MOST_REVERSAL_SHARE * np.ptp(tone)))
    tone = _without_bronzing(tone)
    if (tone - np.minimum.accumulate(tone)).max() <= allowed:
        return []
    longest, before = np.ones(len(tone), int), np.full(len(tone), -1)
    lowest = tone.copy()  # Of the longest run that ends at each level.
    for level in range(1, len(tone)):
        lengths = np.where(tone[level] <= lowest[:level] + allowed, longest[:level], 0)
        if lengths.any():
            before[level] = level - 1 - lengths[::-1].argmax()
            longest[level] = lengths.max() + 1
            lowest[level] = min(tone[level], lowest[before[level]])
    kept = [int(longest.argmax())]
    while before[kept[-1]] >= 0:
        kept.append(int(before[kept[-1]]))
    return sorted(set(range(len(tone))) - set(kept))


def _without_bronzing(tone: Floats) -> Floats:
    """The tone, held at its darkest if too much ink has lightened the last steps.

    A darkest step that is reached by a jump is more likely misread, and is left as it is.
    """
    darkest = int(tone.argmin())
    if darkest < max(2, len(tone) // 2) or tone[darkest:].max() - tone[darkest] > MOST_BRONZING:
        return tone
    earlier, last = -np.diff(tone[darkest - 2 : darkest + 1])
    if last > 1.5 * earlier + 1:
        return tone
    return np.concatenate([tone[:darkest], np.full(len(tone) - darkest, tone[darkest])])


def is_disordered(tone: Floats) -> bool:
    """Whether several levels are out of order, or two neighbours have changed places.

    A single misread level does not count, because the fit leaves it out.
    """
    strays = stray_levels(tone)
    if len(strays) > max(1, len(tone) // 8) or (np.diff(strays) == 1).any():
        return True
    for first in {level + side for level in strays for side in (-1, 0)} & set(range(len(tone) - 1)):
        swapped = tone.copy()
        swapped[[first, first + 1]] = tone[[first + 1, first]]
        if roughness(swapped) < roughness(tone) / 2:
            return True
    return False


def roughness(tone: Floats) -> float:
    return float(np.abs(np.diff(tone, 2)).sum())


def smoothed(places: Floats, tone: Floats) -> Smoothed:
    grid = np.linspace(0, 1, 65) ** 2
    axes = (grid, np.sqrt(grid), (1 - np.exp(-6 * grid)) / (1 - np.exp(-6)))
    guesses = [Guess(tone[0] + (tone[-1] - tone[0]) * axis, axis) for axis in axes]
    return smooth(grid, guesses, places / places[-1], tone, np.ones(len(tone)))
