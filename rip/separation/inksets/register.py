"""How plates fit on one another: traps, the choke of an underbase, and misregistration."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Coverage
from rip.job import MM_PER_INCH, Job
from rip.separation.inksets.kinds import is_white, own_lab
from rip.separation.inksets.neighbours import Reach, in_dots, inside, with_neighbours, within_reach

_WIDEST_STROKE_MM = 0.8  # Of type that counts as small.
_CORNER = (2, 2)  # A shape's corner lies within this of the shape that is one dot smaller.
_STEEPEST_SLOPE = SOLID // 16  # Within the length of a choke.
_FAINTEST_STROKE = SOLID // 8  # Less may be the ringing beside an enlarged edge.

Band: TypeAlias = NDArray[Any]
"""(inks, rows, width) dots or coverages."""


def fitted_plates(bands: Iterator[Coverage], job: Job) -> Iterator[Coverage]:
    """The bands with the job's `--trap` and `--choke`. Both spare small type and thin lines."""
    inks = job.device.inks
    if job.inks.trap_mm and len(inks) > 1:
        colours = [index for index, ink in enumerate(inks) if not is_white(ink)]
        darkest_first = sorted(colours, key=lambda index: own_lab(inks[index])[0])
        spread = _Spread.of(job.inks.trap_mm, min(3 * job.inks.trap_mm, _WIDEST_STROKE_MM), job)
        trapped = partial(_trapped, darkest_first, spread)
        bands = with_neighbours(bands, spread.border, trapped, "edge")
    if job.inks.choke_mm:
        bases = [index for index, ink in enumerate(inks) if ink.underbase]
        reach = in_dots(job.inks.choke_mm, job)
        depth = 3 * max(reach)
        border = (reach[0] + depth + _CORNER[0], reach[1] + depth + _CORNER[1])
        bands = with_neighbours(bands, border, partial(_choked, bases, reach, depth), "constant")
    return bands


class _Spread(NamedTuple):
    """How far a trap moves an edge, and what tells the broad shapes whose edges do."""

    reach: Reach
    core: Reach
    """A shape is broad if it has dots that are so far inside it."""
    corners: Reach
    """From such a core to the corners of its shape."""

    @classmethod
    def of(cls, length_mm: float, thin_mm: float, job: Job) -> "_Spread":
        """Shapes that are narrower than `thin_mm` keep their edges."""
        return cls(*(in_dots(each, job) for each in (length_mm, thin_mm / 2, 0.85 * thin_mm)))

    @property
    def border(self) -> Reach:
        across, down = map(sum, zip(*self, strict=True))
        return across, down

    def broad(self, plane: Coverage) -> Coverage:
        """The plane without its thin shapes. It keeps a border of `reach`."""
        near = within_reach(np.maximum, within_reach(np.minimum, plane, self.core), self.corners)
        return np.minimum(near, inside(inside(plane, self.core), self.corners))


def _trapped(darkest_first: list[int], spread: _Spread, block: Coverage) -> Coverage:
    """An ink spreads only as far as a darker one rises, so flat tints and ramps stay the same."""
    trapped, reach = inside(block, spread.border).copy(), spread.reach
    rise = np.zeros_like(trapped[0])
    for ink in (ink for ink in darkest_first if block[ink].any()):
        broad = spread.broad(block[ink])
        if rise.any():
            beneath = np.minimum(within_reach(np.maximum, broad, reach), rise)
            np.maximum(trapped[ink], beneath, out=trapped[ink])
        np.maximum(rise, inside(broad, reach) - within_reach(np.minimum, broad, reach), out=rise)
    return trapped


def _choked(bases: list[int], reach: Reach, depth: int, block: Coverage) -> Coverage:
    """An underbase shrinks by `reach`, but stays whole within that of the middle of a stroke."""
    block = block.copy()
    choked = inside(inside(inside(block, (depth, depth)), _CORNER), reach)
    for ink in (ink for ink in bases if block[ink].any()):
        spared = within_reach(np.maximum, _middles(block[ink], depth), reach)
        plane = inside(inside(block[ink], (depth, depth)), _CORNER)
        whole, shrunk = choked[ink], within_reach(np.minimum, plane, reach)
        # A glow's slope is no edge. Shrinking it would leave holes in the white of its dots.
        is_slope = whole - shrunk < np.minimum(shrunk, _STEEPEST_SLOPE)
        choked[ink] = np.where(spared | is_slope, whole, shrunk)
    return choked


def _middles(plane: Coverage, depth: int) -> Coverage:
    """1 where strokes vanish as the plane shrinks by up to `depth` dots, a dot at a time.

    The result is smaller by that and by `_CORNER`.
    """
    middles = np.zeros_like(inside(inside(plane, (depth, depth)), _CORNER))
    for left in reversed(range(depth)):
        before, plane = inside(plane, (left + 1, left + 1)), within_reach(np.minimum, plane, (1, 1))
        near = within_reach(np.maximum, inside(plane, (left, left)), _CORNER)
        before = inside(before, _CORNER)
        middles |= (before > _FAINTEST_STROKE) & (near < before - before // 4)
    return middles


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
