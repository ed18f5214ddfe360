"""Whether a filled shape has parts that are thinner than a dot, found from its outlines.

Points are complex numbers, in dots. The shape is cut along every row and every column of dots, as
a rasteriser would cut it, so curves, holes and crossings need no cases of their own.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Points: TypeAlias = NDArray[np.complex128]

THIN = 0.98
"""In dots. A bar that is meant to be one dot wide is not thin."""
_NOTHING = 1e-4  # Edges that are closer than this are the same edge.
_MOST_TAPER = 0.35  # Edges that part faster than this make a corner, and not a thin part.
_STEEPEST = 1.2  # Rows and columns both find a part that lies at about 45 degrees.
_MOST_CROSSINGS = 400_000
_MOST_STEPS = 200
_SHORTEST_STEP = 0.01


def curve(start: complex, first: complex, second: complex, end: complex) -> list[complex]:
    """Points along a cubic Bézier curve, after its start. The chords stray by about 0.05 dots."""
    bend = max(abs(start - 2 * first + second), abs(first - 2 * second + end))
    steps = min(max(math.ceil(math.sqrt(15 * bend)), 1), _MOST_STEPS)
    shares = [(step / steps, 1 - step / steps) for step in range(1, steps + 1)]
    return [s**3 * start + 3 * s * t * (s * first + t * second) + t**3 * end for t, s in shares]


def is_stout(outline: Sequence[complex], width: float = 1) -> bool:
    """Whether it is convex and at least that wide, as a disc or a box with round corners is.

    >>> is_stout([0, 9, 9 + 9j, 9j]), is_stout([0, 9, 9 + 0.5j, 0.5j])
    (True, False)
    """
    edges = list(pairwise([*outline, *outline[:1]]))
    twice_area = abs(sum((start.conjugate() * end).imag for start, end in edges))
    steps = [end - start for start, end in edges if abs(end - start) > _SHORTEST_STEP]
    if not steps or twice_area < width * sum(map(abs, steps)):
        return False
    turns = (cmath.phase(after / before) for before, after in pairwise([*steps, steps[0]]))
    return sum(map(abs, turns)) < 2 * math.pi + 0.1


def has_thin_part(outlines: Sequence[Sequence[complex]], *, even_odd: bool) -> bool:
    """
    >>> [has_thin_part([[0, 9, 9 + high, high]], even_odd=False) for high in (0.1j, 2j)]
    [True, False]
    """
    rings = [np.array(outline, complex) for outline in outlines if len(outline) > 2]
    if not rings or not np.isfinite(starts := np.concatenate(rings)).all():
        return False
    ends = np.concatenate([part for ring in rings for part in (ring[1:], ring[:1])])
    return (
        _has_speck(starts, np.cumsum([0, *map(len, rings[:-1])]))
        or _is_thin_across(starts, ends, even_odd)
        or _is_thin_across(_transposed(starts), _transposed(ends), even_odd)
    )


def _transposed(points: Points) -> Points:
    return np.asarray(points.imag + 1j * points.real)


def _is_thin_across(starts: Points, ends: Points, even_odd: bool) -> bool:
    """Whether some row is filled for less than a dot, between two edges that run alike."""
    sloping = starts.imag != ends.imag
    starts, ends = starts[sloping], ends[sloping]
    tops, bottoms = np.minimum(starts.imag, ends.imag), np.maximum(starts.imag, ends.imag)
    slopes = (ends - starts).real / (ends - starts).imag
    pitch = max(1.0, (bottoms - tops).sum() / _MOST_CROSSINGS)
    first_rows = np.ceil(tops / pitch - 0.5)
    counts = (np.ceil(bottoms / pitch - 0.5) - first_rows).astype(int)
    edges = np.repeat(np.arange(len(counts)), counts)
    y = (np.arange(len(edges)) + (first_rows - counts.cumsum() + counts)[edges] + 0.5) * pitch
    x = starts.real[edges] + (y - starts.imag[edges]) * slopes[edges]
    order = np.lexsort((x, y))
    edges, x, y = edges[order], x[order], y[order]

    windings = np.where(ends.imag > starts.imag, 1, -1)[edges].cumsum()  # Each row sums to 0.
    filled = windings % 2 == 1 if even_odd else windings != 0
    filled[:-1] |= (np.diff(x) < _NOTHING) & (np.diff(y) == 0)  # Parts that abut are one.
    enter, leave = np.flatnonzero(np.diff(filled, prepend=False)).reshape(-1, 2).T
    widths, left, right = x[leave] - x[enter], edges[enter], edges[leave]
    thin = (widths > 2 * _NOTHING) & (widths < THIN) & (np.abs(slopes[left]) < _STEEPEST)
    thin &= np.abs(slopes[left] - slopes[right]) < _MOST_TAPER
    return bool(thin.any())


def _has_speck(points: Points, firsts: Any) -> bool:
    """Outlines that are small both ways may lie between the rows and between the columns."""
    left, top = (np.minimum.reduceat(side, firsts) for side in (points.real, points.imag))
    right, bottom = (np.maximum.reduceat(side, firsts) for side in (points.real, points.imag))
    sides = np.array([right - left, bottom - top])
    return bool(((sides.min(axis=0) > _NOTHING) & (sides.max(axis=0) < 1.5)).any())
