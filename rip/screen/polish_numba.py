"""The polish as plain loops. They define its result, and run where no C was compiled.

A cell is the square between four dots, and has the row and column of the lowest and rightmost.
`planes` holds a ring of rows: the cells, their errors and, for an ink that is fitted to others,
their weights. A cell's lowest four bits are its dots in reading order, and two more say whether
they may be moved and toggled. `values[0]` is the darkness of each pattern, with 8191 as the solid,
and `values[1]`, if it is there, what each pattern is charged for the noise of dots that vary.

`light` holds, for each cell of a strip, the light that the inks so far let through, and the light
that they should. It is empty for an ink that is polished alone. `mix` is three parts of 32768: the
light that the solid absorbs, how much of the others' noise it cancels, and a quarter of the
darkness that it takes to absorb all light.

The rows are longer than the page is wide, and what lies outside the page is bare paper.
"""

import numpy as np

from rip.kernels.jit import Array, jit
from rip.kernels.words import scale, signed, wrapped
from rip.screen.polish_passes import RADIUS

name = "numba"

CELLS, ERRORS, WEIGHTS = range(3)
TARGET_BITS, MAY_TOGGLE, MAY_MOVE, FIRED = 8191, 1 << 13, 1 << 14, 1 << 15
PHASES = 16
MOVES = (1, 2, 4, 8, 3, 12, 5, 10, 9, 6)  # The dots that flip: toggles, then swaps of each kind.


@jit
def _plus(first: int, second: int) -> int:
    return max(min(first + second, 32767), -32768)


@jit
def _dimmed(light: int, darkness: int, absorbed: int) -> int:
    return light - scale(light, scale(4 * darkness, absorbed))


@jit
def take(
    planes: Array,
    values: Array,
    top: int,
    dots: Array,
    light: Array,
    mix: Array,
    coverage: Array,
    tones: Array,
    above: Array,
) -> None:
    """Puts diffused rows into the ring. `above` keeps the last row for the next call.

    `tones` gives each sixteenth of a coverage its aim and its freedom. A cell aims at the mean of
    its four dots' aims, and has the freedom that all of them have. One that may not move
    starts with no error: to make up for the ink that spills over an edge would fray that edge.
    """
    absorbed, share, per_light = mix
    width, sites = dots.shape[1], np.zeros_like(above)
    for row in range(len(dots)):
        y = (top + row) % planes.shape[1]
        for x in range(width):
            sites[x] = wrapped(signed(tones[coverage[row, x] >> 4]) + FIRED * (dots[row, x] > 0))
        for x in range(width + 1):
            pattern, target, freedom = 0, 0, MAY_MOVE | MAY_TOGGLE
            for bit, site in enumerate((above[x - 1], above[x], sites[x - 1], sites[x])):
                pattern += (site < 0) * (1 << bit)
                target += site & TARGET_BITS
                freedom &= site
            target, darkness = target // 4, values[0, pattern]
            error = darkness - target
            if len(light):
                passed, wanted = light[:, row, x]
                light[1, row, x] = _dimmed(wanted, target, absorbed)
                if len(planes) > WEIGHTS:  # The error is then that of the light through all inks.
                    room = min(
                        8 * (TARGET_BITS - target), 32767
                    )  # Near its solid it can do little.
                    excess = scale(passed - wanted, scale(room, share))
                    planes[WEIGHTS, y, x] = wanted + excess
                    error = scale(darkness, wanted + excess) - scale(target, wanted)
                    error -= scale(excess, per_light)
            planes[CELLS, y, x] = pattern | freedom
            planes[ERRORS, y, x] = wrapped(error) if freedom & MAY_MOVE else 0
        above[:] = sites


@jit
def give(planes: Array, values: Array, top: int, dots: Array, light: Array, mix: Array) -> None:
    """Writes the polished dots back. Larger drops were never free to move."""
    width = dots.shape[1]
    for row in range(len(dots)):
        cells = planes[CELLS, (top + row) % planes.shape[1]]
        for x in range(width):
            if dots[row, x] <= 1:
                dots[row, x] = cells[x] >> 3 & 1
        for x in range(width + 1 if len(light) else 0):
            light[0, row, x] = _dimmed(light[0, row, x], values[0, cells[x] & 15], mix[0])


@jit
def _in_cell(dots: int, row: int, column: int) -> int:
    """The dots of a block, as bits of one of the 3 x 3 cells that they ink."""
    dots = (dots << 1 & 10, dots, dots >> 1 & 5)[column]
    return (dots << 2 & 12, dots, dots >> 2)[row]


@jit
def _change(values: Array, cell: int, flips: int) -> int:
    return int(values[(cell ^ flips) & 15] - values[cell & 15])


@jit
def _best_move(values: Array, cells: Array, seen: Array, weights: Array, costs: Array) -> int:
    """The dots to flip so that the squared error, as the eye sees it, falls most; or 0.

    A move costs its changes times the errors that are `seen` there, and the error that it makes
    itself: by the darkness that it adds, and by the darkness that it shifts.
    """
    best = flips = 0
    for move, dots in enumerate(MOVES):
        first = dots & -dots
        cost = mass = of_first = of_second = 0
        for i in range(3):
            for j in range(3):
                flipped = _in_cell(dots, i, j)
                change, weight = _change(values[0], cells[i, j], flipped), weights[i, j]
                change = scale(change, weight)
                cost += scale(change, seen[i, j])
                if len(values) > 1:
                    cost += scale(_change(values[1], cells[i, j], flipped), scale(weight, weight))
                mass += change
                of_first += change * (flipped == _in_cell(first, i, j))
                of_second += change * (flipped == _in_cell(dots - first, i, j))
        squared = scale(wrapped(mass), wrapped(mass))
        if dots == first:
            allowed, own = cells[1, 1] & MAY_TOGGLE != 0, scale(squared, costs[0])
        else:
            shift = scale(scale(of_first, costs[move // 2]), of_second)
            allowed, own = of_first ^ of_second < 0, wrapped(scale(squared, costs[1]) - shift)
        cost = _plus(wrapped(cost), own)
        if allowed and cost < best:
            best, flips = cost, dots
    return flips


@jit
def _filtered(samples: Array, middle: int, taps: Array) -> int:
    """The samples are a ring. The middle tap is 1, and the sums saturate."""
    total = int(samples[middle % len(samples)])
    for distance in range(1, RADIUS + 1):
        before = samples[(middle - distance) % len(samples)]
        pair = _plus(before, samples[(middle + distance) % len(samples)])
        total = _plus(total, scale(pair, taps[distance - 1]))
    return total


@jit
def sweep(planes: Array, values: Array, width: int, rules: Array, top: int, bottom: int) -> None:
    """One pass over the blocks of 2 x 2 dots whose upper row lies from `top` to before `bottom`.

    `rules` are: whether blocks begin on odd rows, and on odd columns; a turn of their order; the
    costs of a toggle's mass, of a swap's mass, and of its shift across, down and diagonally; and
    the eye's taps down and across. A row is visited at every PHASES columns, again and again.
    """
    odd_row, odd_column, turn = rules[:3]
    costs, down, across = rules[3:8], rules[8 : 8 + RADIUS], rules[8 + RADIUS :]
    blurred = np.zeros((3, planes.shape[2]), np.int64)  # The errors, filtered down the columns.
    cells, seen, weights = np.full((3, 3, 3), 32768)
    changes = np.zeros(3, np.int64)
    for y in range(top + ((top ^ odd_row) & 1), bottom, 2):
        rows = (y + np.arange(3)) % planes.shape[1]
        for i in range(3):
            for x in range(width + 1):
                blurred[i, x] = _filtered(planes[ERRORS, :, x], y + i, down)
        for step in range(PHASES // 2):
            first = 2 * (y // 2 * 3 + turn + step) % PHASES + odd_column
            for x in range(first, width, PHASES):
                if not planes[CELLS, rows[1], x + 1] & MAY_MOVE:
                    continue
                for i in range(3):
                    for j in range(3):
                        cells[i, j] = planes[CELLS, rows[i], x + j]
                        seen[i, j] = _filtered(blurred[i], x + j, across)
                        if len(planes) > WEIGHTS:
                            weights[i, j] = planes[WEIGHTS, rows[i], x + j]
                flips = _best_move(values, cells, seen, weights, costs)
                for j in range(3 if flips else 0):
                    for i in range(3):
                        flipped = _in_cell(flips, i, j)
                        changes[i] = scale(_change(values[0], cells[i, j], flipped), weights[i, j])
                        planes[CELLS, rows[i], x + j] ^= flipped
                        planes[ERRORS, rows[i], x + j] += changes[i]
                    upper, middle, lower = int(changes[0]), int(changes[1]), int(changes[2])
                    spread = (
                        upper + scale(middle, down[0]) + scale(lower, down[1]),
                        middle + scale(upper + lower, down[0]),
                        lower + scale(middle, down[0]) + scale(upper, down[1]),
                    )
                    for i in range(3):
                        blurred[i, x + j] = _plus(blurred[i, x + j], spread[i])
