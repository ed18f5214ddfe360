"""The passes of the polish: the eye that each judges by, and how boldly it moves dots."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

RADIUS = 10
"""Of the eye's filter, in cells."""

_EYE_DPI = 600
_OFFSETS = ((0, 0), (1, 1), (0, 1), (1, 0))  # Together, their blocks hold every pair of neighbours.


class Pass(NamedTuple):
    eye: float
    """The deviation of a Gaussian, in dots at 600 dpi. Narrow ones first find better places."""
    toggling: float = 1.95
    """Times a toggle's own error. One that barely gains would stand in the way of a better swap."""
    swapping: float = 1.0
    """Below 1, swaps that lose a little are made too, which shakes dots out of poor places."""


SCHEDULES = {
    "smooth": [Pass(1.5), Pass(1.7), Pass(2.0), Pass(2.4)],
    "search": [Pass(min(1.5 + i / 40, 2.3), 1.5, min(0.7 + i / 80, 1)) for i in range(32)],
}


def pass_rules(screen: str, dpi: tuple[int, int]) -> NDArray[np.int16]:
    """A row for each pass, as `sweep` in rip/screen/polish_numba.py takes it."""
    # Finer grids are judged from nearer, and coarser ones from somewhat further.
    scale = min(max(dpi) / _EYE_DPI, 1) ** 0.5 / max(dpi)
    rows = []
    for turn, (eye, toggling, swapping) in enumerate(SCHEDULES[screen]):
        across, down = (_autocorrelation(eye * scale * each) for each in dpi)
        beside, beneath = (1 + across[0]) / 2, (1 + down[0]) / 2
        # A swap takes ink from some cells, and puts it on others that lie about two cells away.
        shifts = [(1 - across[1]) * beneath, (1 - down[1]) * beside]
        mass, diagonal = beside * beneath / 2, 0.85 * (2 - across[1] - down[1]) / 2
        parts = [toggling * mass, *(swapping * np.array([mass, *shifts, diagonal])), *down, *across]
        rows.append([*_OFFSETS[turn % 4], 5 * turn, *np.rint(32767 * np.array(parts))])
    return np.array(rows, np.int16)


def _autocorrelation(eye_dots: float) -> NDArray[np.float64]:
    """At 1 to RADIUS cells, with 1 at the middle."""
    return np.exp(-((np.arange(1, RADIUS + 1) / (2 * eye_dots)) ** 2))
