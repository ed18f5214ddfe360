"""The numba kernel of random sequential adsorption, for discs of diameter 1.

Throwing discs at the whole square would never finish. So it is kept as a list of equal boxes:
after each round of throws the boxes are quartered, and those in which no centre can lie any more
are dropped. Every free point stays equally likely, and an empty list proves that it has jammed.
"""

import math

import numpy as np

from rip.base.arrays import Floats
from rip.kernels.jit import jit

_SMALLEST_BOX = 1e-10


@jit
def jam(span: float, periodic: bool, random: np.random.Generator) -> Floats:
    """The centres (n, 2) on a square of side `span`, once no more fit."""
    cells = math.ceil(span * math.sqrt(2) + 1e-9)  # So small that each holds one centre at most.
    grid = np.full((cells, cells, 2), np.nan)
    size = span / cells
    boxes: Floats = np.empty((cells * cells, 2))
    for box in range(len(boxes)):
        boxes[box, 0], boxes[box, 1] = box % cells * size, box // cells * size
    centres = np.empty((cells * cells, 2))
    count = 0
    while len(boxes) and size > _SMALLEST_BOX:
        for _ in range(len(boxes)):
            box = int(random.random() * len(boxes))
            x, y = boxes[box, 0] + size * random.random(), boxes[box, 1] + size * random.random()
            if not _is_blocked(grid, span, periodic, x, y, 0.0):
                row, column = _cell(y, span, cells), _cell(x, span, cells)
                grid[row, column, 0] = centres[count, 0] = x
                grid[row, column, 1] = centres[count, 1] = y
                count += 1
        size /= 2
        boxes = _free_quarters(grid, span, periodic, boxes, size)
    return centres[:count]


@jit
def _free_quarters(grid: Floats, span: float, periodic: bool, boxes: Floats, size: float) -> Floats:
    quarters = np.empty((4 * len(boxes), 2))
    kept = 0
    for box in range(len(boxes)):
        if _is_blocked(grid, span, periodic, boxes[box, 0] + size, boxes[box, 1] + size, size):
            continue
        for quarter in range(4):
            x, y = boxes[box, 0] + quarter % 2 * size, boxes[box, 1] + quarter // 2 * size
            if not _is_blocked(grid, span, periodic, x + size / 2, y + size / 2, size / 2):
                quarters[kept, 0], quarters[kept, 1] = x, y
                kept += 1
    return quarters[:kept]


@jit
def _is_blocked(grid: Floats, span: float, periodic: bool, x: float, y: float, half: float) -> bool:
    """Whether one disc rules out the whole box that reaches `half` to each side of (x, y)."""
    cells = len(grid)
    reach = (1 - half) * cells / span
    across, down = x * cells / span, y * cells / span
    top, bottom = math.floor(down - reach), math.floor(down + reach)
    left, right = math.floor(across - reach), math.floor(across + reach)
    if not periodic:
        top, left, bottom, right = (
            max(top, 0),
            max(left, 0),
            min(bottom, cells - 1),
            min(right, cells - 1),
        )
    for row in range(top, bottom + 1):
        for column in range(left, right + 1):
            wraps_x, wraps_y = (column // cells, row // cells) if periodic else (0, 0)
            cell = row - wraps_y * cells, column - wraps_x * cells
            dx = abs(grid[cell[0], cell[1], 0] + wraps_x * span - x)
            dy = abs(grid[cell[0], cell[1], 1] + wraps_y * span - y)
            if (dx + half) ** 2 + (dy + half) ** 2 < 1:
                return True
    return False


@jit
def _cell(place: float, span: float, cells: int) -> int:
    return min(int(place * cells / span), cells - 1)
