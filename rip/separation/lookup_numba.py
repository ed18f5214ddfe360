"""The plain colour look-up, which defines what ext/colour/ must give."""

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Coverage, Pixels
from rip.kernels.jit import jit

# The layout of the tables, as in lookup.py and the C kernel.
WHITE, CELL, FULL, CURVE = 1 << 14, 512, 1 << 15, 4097

_PER_ENTRY = CELL * FULL // (CURVE - 1)
_PER_GREY = WHITE // (CURVE - 1)


@jit
def look_up(
    pixels: Pixels,
    cmyk: bool,
    positions: NDArray[np.int32],
    nodes: NDArray[np.float32],
    curves: NDArray[np.uint16],
    lanes_of: NDArray[np.uint8],
    grey_below: int,
    out: Coverage,
) -> None:
    top, side = len(positions) - 1, len(nodes)
    flat, finer = nodes.reshape(side**3, -1), (side - 1) * CELL // WHITE
    for y in range(out.shape[1]):
        for x in range(out.shape[2]):
            red, green, blue = int(pixels[y, x, 0]), int(pixels[y, x, 1]), int(pixels[y, x, 2])
            below = grey_below
            if cmyk:
                if red + green + blue:
                    below = 1
                clear = top - int(pixels[y, x, 3])
                red = ((top - red) * clear + top // 2) // top
                green = ((top - green) * clear + top // 2) // top
                blue = ((top - blue) * clear + top // 2) // top
            red, green, blue = positions[red], positions[green], positions[blue]
            for ink in range(len(curves)):
                if red == green == blue and red < below:
                    entry = CURVE + (red + _PER_GREY // 2) // _PER_GREY
                else:
                    lane = flat[:, lanes_of[ink]]
                    amount = _interpolate(lane, side, red * finer, green * finer, blue * finer)
                    entry = (amount + _PER_ENTRY // 2) // _PER_ENTRY
                out[ink, y, x] = curves[ink, entry]


@jit
def _interpolate(nodes: NDArray[np.float32], side: int, red: int, green: int, blue: int) -> int:
    """Walks from the cell's first corner to its last, along the axis of most fraction first."""
    r, g, b = min(red // CELL, side - 2), min(green // CELL, side - 2), min(blue // CELL, side - 2)
    first, second, third = (red - r * CELL, side**2), (green - g * CELL, side), (blue - b * CELL, 1)
    if first < second:
        first, second = second, first
    if second < third:
        second, third = third, second
    if first < second:
        first, second = second, first
    node = (r * side + g) * side + b
    amount = int(nodes[node]) * CELL
    for fraction, step in (first, second, third):
        amount += (int(nodes[node + step]) - int(nodes[node])) * fraction
        node += step
    return amount
