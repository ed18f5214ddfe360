"""The passes of the polish: the eye that each judges by, and how boldly it moves dots."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

RADIUS = 10
"""Of the eye's filter, in cells."""

_EYE_DPI = 600
_EYE_SCALES = (0.75, 1.0)  # Finer grids are judged from nearer, and coarser ones from further.
_TOGGLE_CAUTION = 1.5  # A toggle that barely gains would stand in the way of a better swap.
_OFFSETS = ((0, 0), (1, 1), (0, 1), (1, 0))  # Together, their blocks hold every pair of neighbours.


class Pass(NamedTuple):
    eye: float
    """The deviation of a Gaussian, in dots at 600 dpi. Narrow ones first find better places."""
    caution: float = 1.0
    """Below 1, swaps that lose a little are made too, which shakes dots out of poor places."""


SCHEDULES = {
    "smooth": [Pass(1.5), Pass(1.7), Pass(2.0), Pass(2.4)],
    "search": [Pass(min(1.5 + turn / 40, 2.3), min(0.7 + turn / 80, 1)) for turn in range(32)],
}


def pass_rules(screen: str, dpi: tuple[int, int]) -> NDArray[np.int16]:
    """A row for each pass, as `sweep` in rip/screen/polish_numba.py takes it."""
    scale = np.clip(max(dpi) / _EYE_DPI, *_EYE_SCALES) / max(dpi)
    rows = []
    for turn, (eye, caution) in enumerate(SCHEDULES[screen]):
        across, down = (_autocorrelation(eye * scale * each) for each in dpi)
        beside, beneath = (1 + across[0]) / 2, (1 + down[0]) / 2
        # A swap takes ink from some cells, and puts it on others that lie about two cells away.
        shifts = [(1 - across[1]) * beneath, (1 - down[1]) * beside]
        costs = [beside * beneath / 2, *shifts, 0.85 * (2 - across[1] - down[1]) / 2]
        parts = [_TOGGLE_CAUTION * costs[0], *(caution * np.array(costs)), *down, *across]
        rows.append([*_OFFSETS[turn % 4], 5 * turn, *np.rint(32767 * np.array(parts))])
    return np.array(rows, np.int16)


def _autocorrelation(eye_dots: float) -> NDArray[np.float64]:
    """At 1 to RADIUS cells, with 1 at the middle."""
    return np.exp(-((np.arange(1, RADIUS + 1) / (2 * eye_dots)) ** 2))
