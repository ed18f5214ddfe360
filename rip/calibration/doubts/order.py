"""The slips that put readings into another order, and the order that explains them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from rip.base.arrays import Floats
from rip.calibration.doubts.ramps import (
    MOST_BRONZING,
    REVERSAL,
    InkRamp,
    Rows,
    roughness,
    smoothed,
    stray_levels,
)
from rip.calibration.printed import Printed

_SAME_READING = 0.7  # In L*, a* and b*.
_LONGEST_STRIP = 40
_MOST_FOR_ANY_RUN, _MOST_TO_SEARCH = 100, 2000  # Readings.


def sheet_readings(printed: Printed) -> Floats:
    """The readings of the tints, and then of the patterns, which follow them on the sheet."""
    patterns = printed.layout.patterns if printed.layout else ()
    read = [printed.found.patterns[p.name] for p in patterns if p.name in printed.found.patterns]
    return np.vstack([printed.lab, *read]) if len(read) == len(patterns) else printed.lab


def clear_order(printed: Printed, ramps: list[InkRamp], sheet: Floats) -> tuple[str, Rows] | None:
    """The slip whose undoing leaves every ink in order and smooth, if there is one."""
    tints = len(printed.lab)
    if len(sheet) > _MOST_TO_SEARCH:
        return None
    places = [*printed.found.places, *["the patterns"] * (len(sheet) - tints)]
    # With the patterns' readings in the right place, only the tints' may have slipped.
    rest = np.arange(tints, len(sheet))
    slips = [(slip, np.concatenate([order, rest])) for slip, order in _orders(places[:tints])]
    slips += _orders(places, whole_strips=True) if len(rest) else []

    slip, order = min(slips, key=lambda candidate: _turning_back(ramps, sheet[candidate[1]]))
    tones = [ramp.tone(sheet[order]) for ramp in ramps]
    is_smooth = all(_is_smooth(r.coverage, tone) for r, tone in zip(ramps, tones, strict=True))
    repeats_agree = all(np.ptp(sheet[order][r.rows[0], 0]) < 2 * MOST_BRONZING for r in ramps)
    return (slip, order) if is_smooth and repeats_agree else None


def _turning_back(ramps: list[InkRamp], readings: Floats) -> float:
    tones = [ramp.tone(readings) for ramp in ramps]
    return float(sum(np.diff(tone).clip(0).sum() + roughness(tone) / 4 for tone in tones))


def moved_along(printed: Printed, ramps: list[InkRamp]) -> str | None:
    """Where a patch was skipped or read twice, if moving the rest back puts the steps in order."""
    every, places = np.arange(len(printed.lab)), printed.found.places
    if len(every) > _MOST_TO_SEARCH:
        return None

    def moved(first: int, by: int) -> Floats:
        return np.asarray(printed.lab[(every + by * (every >= first)).clip(0, every[-1])])

    slips = product(range(1, len(every) - 2), (-1, 1))
    first, by = min(slips, key=lambda slip: _turning_back(ramps, moved(*slip)), default=(0, 0))
    # The patch that was never read may be left out of order.
    if not by or sum(len(stray_levels(ramp.tone(moved(first, by)))) for ramp in ramps) > 1:
        return None
    return f"A patch was {'skipped' if by < 0 else 'read twice'} at about {places[first]}."


def _is_smooth(coverage: Floats, tone: Floats) -> bool:
    """Whether the levels are in order and lie on a smooth curve, as order alone may be chance."""
    if stray_levels(tone):
        return False
    if len(tone) > _MOST_FOR_ANY_RUN:
        return True
    return bool(np.abs(smoothed(coverage, tone).misses[2:-1]).max() < REVERSAL)


def _orders(places: list[str], *, whole_strips: bool = False) -> Iterator[tuple[str, Rows]]:
    """Each mistake that is made in reading a sheet, with the order of readings that undoes it."""
    count = len(places)
    every = np.arange(count)
    remark = "(If they are of a print made from a negative, add --negative.)"
    yield f"They run from the solid to the paper, as if read backwards. {remark}", every[::-1]
    widths = range(2, min(count - 1, _LONGEST_STRIP) + 1)
    downs = {width: np.argsort(every % width, kind="stable") for width in widths}
    swapped = "The order looks transposed, with rows and columns swapped"
    for width, down in downs.items():
        yield f"{swapped}: a sheet {width} patches wide was read down its columns.", down.argsort()
    for width, down in downs.items():
        strips = np.split(every, range(width, count, width))
        yield f"{swapped}: a sheet {width} patches tall was read along its rows.", down
        for which, first, step in (("Every", 0, 1), ("Every second", 1, 2), ("Every second", 0, 2)):
            turned = list(strips)
            turned[first::step] = [strip[::-1] for strip in strips[first::step]]
            yield f"{which} strip of {width} was read backwards.", np.concatenate(turned)
        upwards = np.concatenate(strips[::-1]).argsort()
        yield f"The strips of {width} were read from the last to the first.", upwards
        for one, other in combinations(range(len(strips)), 2):
            if count <= _MOST_FOR_ANY_RUN or other == one + 1:
                turned = list(strips)
                turned[one], turned[other] = strips[other], strips[one]
                where = f"{places[strips[one][0]]} and {places[strips[other][0]]}"
                order = np.concatenate(turned).argsort()
                yield f"The strips that start at {where} changed places.", order
        if count > _MOST_FOR_ANY_RUN or whole_strips:
            yield from (_backwards(places, strip[0], strip[-1]) for strip in strips)
    if count <= _MOST_FOR_ANY_RUN and not whole_strips:
        yield from (_backwards(places, *ends) for ends in combinations(range(count), 2))


def _backwards(places: list[str], first: int, last: int) -> tuple[str, Rows]:
    order = np.arange(len(places))
    order[first : last + 1] = order[first : last + 1][::-1].copy()
    if last == first + 1:
        return f"The readings at {places[first]} and {places[last]} changed places.", order
    return f"The strip from {places[first]} to {places[last]} was read backwards.", order


def reordered(printed: Printed, sheet: Floats, slip: str) -> Printed:
    found, tints = printed.found, len(printed.lab)
    patterns = found.patterns
    if printed.layout and len(sheet) > tints:
        patterns = {
            p.name: lab for p, lab in zip(printed.layout.patterns, sheet[tints:], strict=True)
        }
    found = replace(found, lab=sheet[:tints], patterns=patterns)
    found = found.with_note(f"The readings were put in another order. {slip}")
    found = found.assuming("the readings belong in the order that explains them")
    return replace(printed, found=found, lab=sheet[:tints])


def read_twice(printed: Printed) -> str | None:
    """A run of readings that change as a ramp does, and that stands twice in the file."""
    lab, places = printed.lab[:_MOST_TO_SEARCH], printed.found.places
    percent = printed.percent[: len(lab)]
    differs = np.abs(np.diff(percent, axis=0)).max(axis=1) > 0
    for length in (6, 4, 3, 2):
        for gap in range(length, min(len(lab) - length, 2 * _LONGEST_STRIP) + 1):
            same = np.abs(lab[gap:] - lab[:-gap]).max(axis=1) < _SAME_READING
            same &= (percent[gap:] != percent[:-gap]).any(axis=1)
            for start in np.flatnonzero(np.convolve(same, np.ones(length), "valid") == length):
                run = slice(start, start + length)
                if np.ptp(lab[run], axis=0).max() > REVERSAL and differs[start]:
                    return (
                        f"The readings from {places[start + gap]} on repeat those from "
                        f"{places[start]}, so a strip was read twice."
                    )
    return None
