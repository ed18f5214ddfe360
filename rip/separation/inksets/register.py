"""How plates fit on one another: traps, the choke of an underbase, and misregistration."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Coverage
from rip.job import MM_PER_INCH, Job
from rip.separation.inksets.kinds import own_lab

Band: TypeAlias = NDArray[Any]
"""(inks, rows, width) dots or coverages."""


def fitted_plates(bands: Iterator[Coverage], job: Job) -> Iterator[Coverage]:
    """The bands with the job's `--trap` and `--choke`."""
    if job.inks.trap_mm and len(job.device.inks) > 1:
        inks = job.device.inks
        colours = [index for index, ink in enumerate(inks) if not ink.underbase]
        darkest_first = sorted(colours, key=lambda index: own_lab(inks[index])[0])
        reach = _in_dots(job.inks.trap_mm, job)
        bands = _with_neighbours(bands, reach, partial(_trapped, darkest_first, reach), "edge")
    if job.inks.choke_mm:
        bases = [index for index, ink in enumerate(job.device.inks) if ink.underbase]
        reach = _in_dots(job.inks.choke_mm, job)
        bands = _with_neighbours(bands, reach, partial(_choked, bases, reach), "constant")
    return bands


def _in_dots(length_mm: float, job: Job) -> tuple[int, int]:
    """Across and down, and never less than one dot."""
    across, down = (max(round(length_mm * dpi / MM_PER_INCH), 1) for dpi in job.dpi)
    return across, down


def _trapped(darkest_first: list[int], reach: tuple[int, int], block: Coverage) -> Coverage:
    """An ink spreads only as far as a darker one rises, so flat tints and ramps stay the same."""
    trapped = _inside(block, reach).copy()
    rise = np.zeros_like(trapped[0])
    for darker, ink in pairwise(darkest_first):
        lowest = _within_reach(np.minimum, block[darker], reach)
        np.maximum(rise, _inside(block[darker], reach) - lowest, out=rise)
        if rise.any():
            spread = np.minimum(_within_reach(np.maximum, block[ink], reach), rise)
            np.maximum(trapped[ink], spread, out=trapped[ink])
    return trapped


def _choked(bases: list[int], reach: tuple[int, int], block: Coverage) -> Coverage:
    choked = _inside(block, reach).copy()
    for ink in bases:
        choked[ink] = _within_reach(np.minimum, block[ink], reach)
    return choked


def _inside(block: Coverage, reach: tuple[int, int]) -> Coverage:
    across, down = reach
    return block[..., down:-down, across:-across]


def _within_reach(pick: np.ufunc, plane: Coverage, reach: tuple[int, int]) -> Coverage:
    """The least or the greatest value in an ellipse around each dot inside the plane's border."""
    across, down = reach
    rows, width = plane.shape[0] - 2 * down, plane.shape[1] - 2 * across
    picked = _inside(plane, reach).copy()
    # From the ellipse's top to its middle, each row's span is the last one's made wider.
    span, half = plane[:, across : across + width].copy(), 0
    for offset in range(down, -1, -1):
        wanted = int((across + 0.25) * np.sqrt(1 - (offset / (down + 0.25)) ** 2))
        while half < wanted:
            half += 1
            for left in (across - half, across + half):
                pick(span, plane[:, left : left + width], out=span)
        for top in {down - offset, down + offset}:
            pick(picked, span[top : top + rows], out=picked)
    return picked


def _with_neighbours(
    bands: Iterable[Coverage],
    reach: tuple[int, int],
    change: Callable[[Coverage], Coverage],
    beyond: str,
) -> Iterator[Coverage]:
    """`change` gets rows with a border of `reach`, which past the picture is NumPy's pad mode."""
    across, down = reach
    pad: Callable[..., Coverage] = partial(np.pad, mode=beyond)
    held: Coverage | None = None
    for band in bands:
        wide = pad(band, ((0, 0), (down if held is None else 0, 0), (across, across)))
        held = wide if held is None else np.concatenate([held, wide], axis=1)
        if held.shape[1] > 4 * down:  # With fewer rows, most of the work would go on the border.
            yield change(held)
            held = held[:, -2 * down :]
    if held is not None:
        yield change(pad(held, ((0, 0), (0, down), (0, 0))))


def misregistration(job: Job) -> Callable[[Band], Band]:
    """What moves each plate of one page's bands, taken in order, by `--misregistration`.

    A plate can only wait for its rows, so all move down together until the highest is in place.
    """
    shifts = np.rint(np.reshape(job.inks.misregistration_mm, (-1, 2)) * job.dpi / MM_PER_INCH)
    if not shifts.any():
        return lambda band: band
    shifts[:, 1] -= shifts[:, 1].min()
    waiting: dict[int, Band] = {}

    def shifted(band: Band) -> Band:
        rows, width = band.shape[1:]
        moved = np.zeros_like(band)
        for ink, (right, down) in enumerate(shifts.astype(int).tolist()):
            plate = np.concatenate(
                [waiting.get(ink, np.zeros((down, width), band.dtype)), band[ink]]
            )
            waiting[ink] = plate[rows:]
            kept = max(width - abs(right), 0)
            source, target = max(-right, 0), max(right, 0)
            moved[ink, :, target : target + kept] = plate[:rows, source : source + kept]
        return moved

    return shifted
