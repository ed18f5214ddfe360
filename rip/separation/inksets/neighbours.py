"""What lies around each dot of a page that arrives in bands."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np

from rip.base.arrays import Coverage
from rip.job import MM_PER_INCH, Job

Reach: TypeAlias = tuple[int, int]
"""Dots across and down."""


def in_dots(length_mm: float, job: Job) -> Reach:
    """Never less than one dot."""
    across, down = (max(round(length_mm * dpi / MM_PER_INCH), 1) for dpi in job.dpi)
    return across, down


def inside(block: Coverage, reach: Reach) -> Coverage:
    across, down = reach
    return block[..., down : block.shape[-2] - down, across : block.shape[-1] - across]


def within_reach(pick: np.ufunc, plane: Coverage, reach: Reach) -> Coverage:
    """The least or the greatest value in an ellipse around each dot inside the plane's border."""
    across, down = reach
    rows, width = plane.shape[0] - 2 * down, plane.shape[1] - 2 * across
    picked = inside(plane, reach).copy()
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


def with_neighbours(
    bands: Iterable[Coverage],
    reach: Reach,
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
