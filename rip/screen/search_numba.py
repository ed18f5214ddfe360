"""The search of one tile as plain loops. It defines the result, and runs where no C was compiled.

The order of every sum is part of that definition, because the numbers are 32-bit floats.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.kernels.jit import jit

Array: TypeAlias = NDArray[Any]

LOCKED, MAY_MOVE, MAY_TOGGLE = range(3)
REACH = 14  # Of the eye's autocorrelation.
SIDE = 4  # A change to two neighbouring dots stays within a window of 4 x 4 cells.
RIM = REACH + SIDE
TOGGLE = 4  # The move of a dot to its own place, and its own bit in its pattern.
STIRRED = 2  # Dots this near to a changed window are tried again.


@jit
def _bit(down: int, across: int) -> int:
    """The bit that a dot has in the pattern of a cell so far from it."""
    return 0 if abs(down) > 1 or abs(across) > 1 else 1 << (4 - 3 * down - across)


@jit
def _tap(taps: Array, eye: int, axis: int, distance: int) -> Any:
    return np.float32(0) if abs(distance) > REACH else taps[eye, axis, REACH + distance]


@jit
def _total(values: Array) -> Any:
    """The sum of a window. The order of the additions is fixed, so that the C core can match it."""
    a = (values[0, 0] + values[1, 0]) + (values[2, 0] + values[3, 0])
    b = (values[0, 1] + values[1, 1]) + (values[2, 1] + values[3, 1])
    c = (values[0, 2] + values[1, 2]) + (values[2, 2] + values[3, 2])
    d = (values[0, 3] + values[1, 3]) + (values[2, 3] + values[3, 3])
    return (a + b) + (c + d)


@jit
def _own_energy(change: Array, coupling: Array, terms: Array) -> Any:
    """The squared error that the eye would see in a change alone."""
    for y, x in np.ndindex(SIDE, SIDE):
        seen = np.float32(0)
        for row in range(SIDE):
            part = np.float32(0)
            for column in range(SIDE):
                part += coupling[abs(y - row), abs(x - column)] * change[row, column]
            seen += part
        terms[(0, 2, 1, 3)[y], x] = seen * change[y, x]  # Rows 0 and 2 are summed first.
    return _total(terms)


@jit
def _look(error: Array, taps: Array, seen: Array) -> None:
    """Adds the error as the eye's autocorrelation spreads it."""
    rows, width = error.shape[0] - 2 * RIM, error.shape[1] - 2 * RIM
    for eye in range(2):
        across = np.zeros_like(error)
        for y, distance in np.ndindex(rows, 2 * REACH + 1):
            for x in range(RIM, RIM + width):
                across[RIM + y, x] += taps[eye, 1, distance] * error[RIM + y, x + distance - REACH]
        for y, distance in np.ndindex(rows, 2 * REACH + 1):
            for x in range(RIM, RIM + width):
                seen[RIM + y, x] += taps[eye, 0, distance] * across[RIM + y + distance - REACH, x]


@jit
def _spread(change: Array, taps: Array, seen: Array) -> None:
    """The same for one window's change. `seen` starts REACH before the window, each way."""
    side = 2 * REACH + SIDE
    for eye in range(2):
        rows = np.zeros((SIDE, side), np.float32)
        for row, column, x in np.ndindex(SIDE, SIDE, side):
            rows[row, x] += _tap(taps, eye, 1, x - REACH - column) * change[row, column]
        for y in range(side):
            a, b = _tap(taps, eye, 0, y - REACH), _tap(taps, eye, 0, y - REACH - 1)
            c, d = _tap(taps, eye, 0, y - REACH - 2), _tap(taps, eye, 0, y - REACH - 3)
            for x in range(side):
                seen[y, x] += (rows[0, x] * a + rows[1, x] * b) + (rows[2, x] * c + rows[3, x] * d)


@jit
def _window(y: int, x: int, move: int) -> tuple[int, int]:
    return y - (2 if move < 3 else 1), x - (2 if move % 3 == 0 else 1)


@jit
def _changes(
    pattern: Array,
    darkness: Array,
    weights: Array,
    flips: Array,
    top: int,
    left: int,
    change: Array,
) -> None:
    """How a move would change each field's error in its window."""
    for field, row, column in np.ndindex(change.shape):
        before = pattern[top + row, left + column]
        darker = darkness[before ^ flips[row, column]] - darkness[before]
        change[field, row, column] = darker * weights[field, top + row, left + column]


@jit
def _cost(
    change: Array, seen: Array, top: int, left: int, coupling: Array, best: Any, terms: Array
) -> Any:
    """The change in the squared error, or `best` where a rough estimate is no better than that."""
    cost = lumped = np.float32(0)
    for field in range(len(change)):
        for y, x in np.ndindex(SIDE, SIDE):
            terms[y, x] = change[field, y, x] * seen[field, top + y, left + x]
        cost += np.float32(2) * _total(terms)
        lumped += _total(change[field]) * _total(change[field])
    if cost + lumped * coupling[1, 2] >= best:
        return best
    for field in range(len(change)):
        cost += _own_energy(change[field], coupling, terms)
    return cost


@jit
def _sweeps(
    pattern: Array,
    freedom: Array,
    weights: Array,
    seen: Array,
    darkness: Array,
    taps: Array,
    passes: int,
    least_gain: float,
) -> None:
    coupling = np.empty((SIDE, SIDE), np.float32)
    flips = np.empty((9, SIDE, SIDE), np.int64)
    for y, x in np.ndindex(SIDE, SIDE):
        near = _tap(taps, 0, 0, y) * _tap(taps, 0, 1, x)
        coupling[y, x] = near + _tap(taps, 1, 0, y) * _tap(taps, 1, 1, x)
        for move in range(9):
            down, across = _window(y, x, move)
            flips[move, y, x] = _bit(down, across) | _bit(
                down - move // 3 + 1, across - move % 3 + 1
            )
    change, terms = np.empty((len(weights), SIDE, SIDE), np.float32), np.empty_like(coupling)
    unsettled = np.ones(pattern.shape, np.bool_)

    for _, y, x in np.ndindex(passes, *pattern.shape):
        if not unsettled[y, x] or freedom[y, x] == LOCKED:
            continue
        unsettled[y, x] = False
        best, chosen = np.float32(-least_gain), -1
        for move in range(9):
            if move == TOGGLE:
                allowed = freedom[y, x] == MAY_TOGGLE
            else:  # A fired dot may move to a free place beside it.
                allowed = pattern[y, x] >> TOGGLE & 1 > pattern[y, x] >> move & 1
            if allowed and freedom[y + move // 3 - 1, x + move % 3 - 1] != LOCKED:
                top, left = _window(y, x, move)
                _changes(pattern, darkness, weights, flips[move], top, left, change)
                cost = _cost(change, seen, top, left, coupling, best, terms)
                if cost < best:
                    best, chosen = cost, move
        if chosen >= 0:
            top, left = _window(y, x, chosen)
            _changes(pattern, darkness, weights, flips[chosen], top, left, change)
            for row, column in np.ndindex(SIDE, SIDE):
                pattern[top + row, left + column] ^= flips[chosen, row, column]
            for row, column in np.ndindex(SIDE + 2 * STIRRED, SIDE + 2 * STIRRED):
                unsettled[top - STIRRED + row, left - STIRRED + column] = True
            for field in range(len(weights)):
                _spread(change[field], taps, seen[field, top - REACH :, left - REACH :])


def search_tile(
    dots: Array,
    freedom: Array,
    weights: Array,
    offsets: Array,
    darkness: Array,
    taps: Array,
    passes: int,
    least_gain: float,
    printed: Array,
) -> None:
    """Changes `dots`, of 0 and 1, for the least squared error that the eye sees.

    A cell's darkness follows from the pattern of dots around it, and `printed` gets it. There are
    one or two fields of error, and each is `weights` times the darkness, plus `offsets`. `taps` is
    the eye's autocorrelation, as the sum of two separable parts. In each pass, each dot makes the
    best change that its `freedom` allows, if that gains more than `least_gain`.
    """

    def with_rim(planes: Array) -> Array:
        return np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(RIM, RIM)] * 2)

    inner = np.s_[RIM:-RIM, RIM:-RIM]
    fired = with_rim(dots).astype(np.int64)
    steps = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)]
    pattern = np.sum([np.roll(fired, step, (0, 1)) * _bit(*step) for step in steps], axis=0)
    errors = with_rim(weights * darkness[pattern[inner]] + offsets)
    seen = np.zeros_like(errors)
    for field in range(len(errors)):
        _look(errors[field], taps, seen[field])
    _sweeps(pattern, with_rim(freedom), with_rim(weights), seen, darkness, taps, passes, least_gain)
    dots[...], printed[...] = pattern[inner] >> TOGGLE & 1, darkness[pattern[inner]]
