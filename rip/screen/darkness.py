"""What `smooth` and `search` take from a dot's footprint, in whole numbers.

All that follows from these tables is integer arithmetic, so every processor gives the same dots.
"""

import numpy as np
from numpy.typing import NDArray

from rip.press.footprint import footprint
from rip.profile.footprint import Dot

LONE_DOT = 4096
"""The darkness of a dot that touches no other, summed over the cells that it inks."""

_CLEAR = 0.9  # An ink that lets more light through than this is judged by its area alone.
_BITS = 1 << np.arange(9)


def cell_darkness(dot: Dot, dpi: tuple[int, int], drop: int = 0) -> NDArray[np.int64]:
    """How dark a cell is for each pattern of the 3 x 3 dots around it, numbered as in `footprint`.

    >>> cell_darkness(Dot(diameter_um=(0,)), (600, 600))[[0, 1, 16, 511]].tolist()
    [0, 0, 4096, 4096]
    """
    printed = footprint(dot, dpi, drop)
    dark = printed.area if dot.transmittance > _CLEAR else 1 - printed.transmittance
    lone = dark[_BITS].sum()
    if lone < 1e-9:
        return LONE_DOT * (np.arange(512, dtype=np.int64) >> 4 & 1)
    # The odd offset keeps exact halves, which hard discs give, away from the point of rounding.
    table: NDArray[np.int64] = np.floor(LONE_DOT * dark / lone + 0.4999).astype(np.int64)
    return table


def patterns(dots: NDArray[np.integer]) -> NDArray[np.int64]:
    """The pattern around each dot, but for those of the outermost rows and columns."""
    wide = dots.astype(np.int64)
    threes = wide[..., :-2] | wide[..., 1:-1] << 1 | wide[..., 2:] << 2
    return threes[..., :-2, :] | threes[..., 1:-1, :] << 3 | threes[..., 2:, :] << 6
