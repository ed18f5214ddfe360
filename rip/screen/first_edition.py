"""Keeps true the measurements that were made with the first edition of `smooth` and `search`.

Those screens laid other dots, which printed another tone at the same coverage. A stored curve,
chart or unread sheet says so in its `Dot`. For such a dot the polish only moves dots, and aims at
the earlier overlap. The coverage is then carried over to that at which today's dots are as dark.
With both the count and the overlap nearly as before, it matters little how well the dot is known.

tools/first_edition_tints.py counted the patterns in the earlier tints, for each of the 31 dots
that the earlier `smooth` had a tuning for.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Floats, to_16_bits
from rip.profile.footprint import Dot
from rip.screen.darkness import LONE_DOT, cell_darkness, patterns
from rip.screen.diffusion import DOT
from rip.screen.polish import TONES, InkPolish, Words
from rip.screen.polish_passes import pass_rules
from rip.screen.polish_tables import ONE, cell_patterns, tone_table, trial_tints

TINTS_FILE = Path(__file__).with_name("first_edition.npz")

_DOTS = (np.arange(512)[:, None] >> np.arange(9) & 1).astype(np.uint8).reshape(-1, 3, 3)
_COUNTED = 0.05  # Where many counts of dots are equally dark, the earlier count decides.
_OVERLAP_UNIT, _LEAST_HOLE = 32, 0.3


class Emulation(NamedTuple):
    aims: Floats
    """For each of TONES coverages of today's."""
    carried: NDArray[np.uint16]
    """Today's coverage for each earlier one."""


def emulation(
    screen: str, tuned: Dot, printed: Dot, dpi: tuple[int, int], sizes: int, values: Words | None
) -> Emulation:
    """`tuned` is the stored dot, and `printed` the real one. Only a polish has `values`."""
    with np.load(TINTS_FILE) as file:
        counts = file[screen][_nearest_tuning(file["dpi"], file["overlap"], tuned, dpi)].T
        levels = file[f"{screen}_levels"]
    shares = counts / counts.sum(axis=1, keepdims=True)
    fired = np.maximum.accumulate(shares @ _DOTS[:, 1, 1])
    footprint = cell_darkness(printed, dpi)
    darkness = footprint / footprint[-1] + _COUNTED * _DOTS[:, 1, 1]

    aims, ink = np.linspace(0, 1, TONES), None
    if values is not None:
        cells = values[0, cell_patterns(_DOTS)].mean(axis=(1, 2)) / ONE
        aims = np.interp(aims, fired, shares @ cells)
        ink = InkPolish(0, values, tone_table(aims, toggling=False))
    today = patterns(trial_tints(dpi, ink, pass_rules(screen, dpi)))
    rising = np.maximum.accumulate([0, *darkness[today].mean(axis=(1, 2)), darkness[-1]])
    # A small tint has a few dots more or fewer than its coverage asks for, and a page has not.
    counted = _DOTS[today, 1, 1].mean(axis=(1, 2))
    as_dark = np.interp(shares @ darkness, rising, [0, *counted, 1])

    # Larger drops replace smaller ones, which leaves only their count to matter.
    below = np.arange(sizes)[:, None]
    carried = np.maximum.accumulate([*as_dark, *(below[1:] + fired).ravel()]) / sizes
    asked = np.linspace(0, sizes, SOLID + 1)
    return Emulation(aims, to_16_bits(np.interp(asked, (below + levels).ravel(), carried)))


def _nearest_tuning(
    grids: NDArray[np.int16], overlaps: NDArray[np.uint8], dot: Dot, dpi: tuple[int, int]
) -> int:
    """The tuning that the earlier `smooth` chose: the most similar overlaps, on a similar grid."""
    own = _overlaps(dot, dpi)

    def distance(index: int) -> int:
        across, down = (math.log(a / b) for a, b in zip(dpi, grids[index], strict=True))
        grid = round(600 * abs(across - down) + 150 * abs(across + down))
        return grid + int(np.abs(own - overlaps[index]).sum())

    return min(range(len(grids)), key=distance)


def _overlaps(dot: Dot, dpi: tuple[int, int]) -> NDArray[np.int64]:
    """How much less than a lone dot a dot adds, for each pattern of the four neighbours before it.

    The second row is what a dot two to the left adds to that, and the third a dot two above.
    """
    dots = np.zeros((2, 3, 16, 7, 7), np.int64)  # Without the dot, and with it.
    dots[..., 2:5, 2:5] = _DOTS[:16]
    dots[1, ..., 3, 3] = dots[:, 1, :, 3, 1] = dots[:, 2, :, 1, 3] = 1
    before, after = cell_darkness(dot, dpi)[patterns(dots)].sum(axis=(3, 4))
    lost = (after - before)[0, 0] - (after - before)
    lost[1:] -= lost[0]
    unit = LONE_DOT * _OVERLAP_UNIT
    overlap: NDArray[np.int64] = np.clip((lost * DOT + unit // 2) // unit, 0, 240)
    # A hole in a solid was taken to be at least _LEAST_HOLE of a cell.
    crowded = overlap.sum(axis=0)
    cell = DOT // _OVERLAP_UNIT - crowded[15]
    hole = cell - (crowded[15] - crowded[[7, 11, 13, 14]]).sum() - overlap[1:, 15].sum()
    overlap[0, 15] -= max(int(_LEAST_HOLE * cell) - hole, 0) // 5
    return overlap
