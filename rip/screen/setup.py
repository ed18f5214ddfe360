"""What a screen needs to know of a job, and the form in which it is called."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from rip.base.arrays import Coverage, Dots
from rip.job import Job
from rip.press.footprint import ink_dots
from rip.profile.fields import Screen
from rip.profile.footprint import EDITION, Dot
from rip.profile.ink import Ink

Band: TypeAlias = Coverage | NDArray[np.uint8]
"""(inks, rows, width). An 8-bit value v stands for the coverage 257 v."""

Screener: TypeAlias = Callable[[Band], Dots]
"""Takes the bands of one page, in order."""


class Screening(Struct, frozen=True, kw_only=True):
    screen: Screen
    dpi: tuple[int, int]
    inks: tuple[Ink, ...]
    seed: int = 0
    threads: int = 1
    in_register: bool = True
    """The inks land within a dot of each other, so one can be kept off another's dots."""
    printed_dots: dict[str, Dot] = {}
    """By ink, the real dot, where the screen must print the tones of an earlier edition."""


def screening(job: Job, real_dots: Callable[[Job], tuple[Dot, ...]] = ink_dots) -> Screening:
    is_earlier = any(dot.edition != EDITION for dot in job.screen.dots)
    return Screening(
        screen=job.screen,
        dpi=job.dpi,
        inks=job.device.inks,
        seed=job.seed,
        threads=job.threads,
        in_register=job.device.technology != "stencil",
        printed_dots=dict(zip(job.device.ink_names, real_dots(job), strict=True))
        if is_earlier
        else {},
    )


def blank_margins(shape: tuple[int, ...], margins: tuple[int, int]) -> tuple[Dots, Dots]:
    """A band with so many blank columns to the left and right, and the part between them."""
    (inks, rows, width), (left, right) = shape, margins
    wider = np.empty((inks, rows, left + width + right), np.uint8)
    wider[..., :left] = wider[..., left + width :] = 0
    return wider, wider[..., left : left + width]


def tuned_dots(screening: Screening) -> tuple[Dot, ...]:
    """Each ink's dot. A screen that was not settled on a paper gets them as they are fired."""
    if len(screening.screen.dots) == len(screening.inks):
        return screening.screen.dots
    return tuple(Dot(edition=EDITION, diameter_um=ink.diameters_um) for ink in screening.inks)
