"""The `smooth` screen: error diffusion of the area that is inked, not of the count of dots.

Real dots overlap, so a dot beside others darkens the paper less than a lone one. Counting what
each really adds removes the mottle that a mix of touching and lone dots prints as.
"""

import math
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rip.profile.footprint import Dot
from rip.screen.darkness import LONE_DOT, cell_darkness, overlaps
from rip.screen.diffusion import DOT, Diffuser, Rule
from rip.screen.setup import Screening, tuned_dots

TUNINGS_FILE = Path(__file__).with_name("smooth_tunings.npy")
"""bench/tune_smooth.py makes it. A record has a grid, and the tables for one dot on that grid."""

OVERLAP_UNIT = 32  # In the units of the diffused error.
_SLOPE = 0.25
"""Lower than the slope at which the tunings' offsets are balanced. That leaves tints as they are,
and sharpens: a line one dot wide would otherwise spread over two rows."""
_LEAST_HOLE = 0.3
"""Large dots close the hole that a missing dot leaves in a solid, and then nothing would decide how
many of them fire. So a hole is taken to be at least this part of a cell."""


def open_smooth(screening: Screening, width: int) -> Diffuser:
    """Opens `smooth`. Several drop sizes take the tuning of the smallest, the grainiest."""
    records = [nearest_record(dot, screening.dpi) for dot in tuned_dots(screening)]
    areas = [np.vstack([record["overlap"], record["rise"]]) for record in records]
    rule = Rule([record["tuning"] for record in records], _SLOPE, dot_areas=areas)
    return Diffuser(screening, width, rule)


@lru_cache(maxsize=64)
def nearest_record(dot: Dot, dpi: tuple[int, int]) -> np.void:
    """The tables that were made for the most similar overlaps, on the most similar grid.

    They are used as they are, and not adapted to the dot, because only their own tints are known
    to be free of patterns.
    """
    overlap = overlap_bytes(dot, dpi)

    def distance(record: np.void) -> int:
        across, down = (math.log(a / b) for a, b in zip(dpi, record["dpi"], strict=True))
        grid = round(600 * abs(across - down) + 150 * abs(across + down))
        return grid + int(np.abs(overlap - record["overlap"]).sum())

    return min(_records(), key=distance)  # type: ignore[no-any-return]


def overlap_bytes(dot: Dot, dpi: tuple[int, int]) -> NDArray[np.int64]:
    """The dot's overlaps with the dots before it, as the kernel takes them."""
    unit = LONE_DOT * OVERLAP_UNIT
    overlap = np.clip((overlaps(cell_darkness(dot, dpi)) * DOT + unit // 2) // unit, 0, 240)
    crowded = overlap.sum(axis=0)
    cell = DOT // OVERLAP_UNIT - crowded[15]
    # Each of the six dots after a hole overlaps less, and so makes up for a part of it.
    hole = cell - (crowded[15] - crowded[[7, 11, 13, 14]]).sum() - overlap[1:, 15].sum()
    overlap[0, 15] -= max(int(_LEAST_HOLE * cell) - hole, 0) // 5
    return overlap


@cache
def _records() -> NDArray[Any]:
    records: NDArray[Any] = np.load(TUNINGS_FILE)
    return records
