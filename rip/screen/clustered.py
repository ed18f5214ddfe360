"""The order in which the dots of a supercell fire, for `clustered` and `line`.

A spot function gives the order within each cell. The cells take turns, so all of them hold the
same ink although the grid cuts them differently, and the turns are spread evenly over the tile.
"""

import math
from collections.abc import Callable

import numpy as np

from rip.base.arrays import Floats
from rip.screen.supercell import Indices, Supercell, Tile, shared_ranks


def _cosines(along: Floats, across: Floats, stretch: float) -> Floats:
    first, second = np.cos(2 * np.pi * along), np.cos(2 * np.pi * across)
    spot: Floats = -(1 - stretch) * first - (1 + stretch) * second
    return spot


# Of the place in the cell, from -0.5 to 0.5 on each axis. The lowest fires first.
SPOTS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "round": lambda along, across: _cosines(along, across, 0.0),
    "elliptical": lambda along, across: _cosines(along, across, 0.18),
    "square": lambda along, across: (
        np.maximum(abs(along), abs(across)) + 0.02 * (along**2 + across**2)
    ),
    "line": lambda along, across: abs(across) + 0.02 * abs(along),
}

# Keeps the cells' edges off the dots' centres, and makes a cell's first dots touch.
_OFF_CENTRE = np.array([[0.4871], [0.4637]])


def firing_ranks(
    supercell: Supercell, shape: str, smallest: int, smallest_hole: int, between: bool
) -> Floats:
    """For each of the tile's dots, how many fire before it.

    A cell's first `smallest` dots fire together, and so do a hole's last `smallest_hole`.
    `between` moves the screen by half a cell.
    """
    tile = supercell.tile
    y, x = np.divmod(np.arange(tile.width * tile.height), tile.width)
    phase = supercell.frequencies @ (np.array([x, y]) + _OFF_CENTRE) + 0.5 * between
    place = phase - np.rint(phase)
    along, across = place + supercell.frequencies @ (0.5 - _OFF_CENTRE)
    spot = SPOTS[shape](along, across) + 1e-8 * _balanced_turn(along, across)
    cell, turn = _cells(supercell, np.rint(phase))
    smallest = min(smallest, max(2, len(x) // (2 * len(turn))))

    core = _rank_within(cell, np.hypot(*place)) < smallest
    rank = _rank_within(cell, np.where(core, np.hypot(*place) - 10, spot))
    time = np.where(core, turn[cell] + rank * 1e-7, rank + turn[cell])

    # From half way it is the holes, between the cells, that must be equal.
    late = np.argsort(time, kind="stable")[len(time) // 2 :]
    hole, hole_turn = _cells(supercell, np.floor(phase[:, late]))
    from_centre = np.hypot(*(phase[:, late] % 1 - 0.5))
    last = _rank_within(hole, from_centre) < smallest_hole
    rank = _rank_within(hole, np.where(last, from_centre - 10, -spot[late]))
    time[late] = 3 * len(time) - np.where(last, rank * 1e-7, rank) - hole_turn[hole]
    order = np.argsort(_joined(time, core, tile, x, y), kind="stable")
    together = np.where(core, cell, -1)
    together[late] = np.where(last, len(turn) + hole, -1)
    return shared_ranks(order, together)


def _balanced_turn(along: Floats, across: Floats) -> Indices:
    """Settles ties between mirror images, opposite sides in turn, so that a dot stays round."""
    octant = np.floor(np.arctan2(across, along) * 4 / np.pi + 1e-6).astype(np.intp)
    turn: Indices = np.array([0, 4, 2, 6, 1, 5, 3, 7])[octant % 8]
    return turn


def _cells(supercell: Supercell, corners: Floats) -> tuple[Indices, Floats]:
    """Each dot's cell, counting repeats of a cell as one, and each cell's turn from 0 to 1."""
    (a, b), (c, d) = supercell.cycles
    cells = abs(a * d - b * c)
    # A cell's place along the supercell's sides is a whole number of 1 / cells.
    first, second = np.array([[d, -b], [-c, a]]) @ corners.astype(np.intp) % cells
    if supercell.regular:
        return first + second // a, _bayer_turns(a).ravel()
    names, cell = np.unique(first * cells + second, return_inverse=True)
    return cell, _spread_turns(np.array(np.divmod(names, cells)) / cells)


def _bayer_turns(side: int) -> Floats:
    """Bayer's order. Where the cells are all alike, it leaves less grain than an irregular one.

    >>> (16 * _bayer_turns(4)[:2]).tolist()
    [[0.0, 8.0, 2.0, 10.0], [12.0, 4.0, 14.0, 6.0]]
    """
    turns = np.zeros((1, 1))
    while len(turns) < side:
        step = 1 / (4 * turns.size)
        turns = np.block([[turns, turns + 2 * step], [turns + 3 * step, turns + step]])
    return turns


def _spread_turns(places: Floats) -> Floats:
    """Turns for points (2, n) on a unit torus: each goes to the one furthest from those before."""
    total = places.shape[1]
    places = places.astype(np.float32) * np.float32(math.sqrt(total))
    side = np.float32(math.sqrt(total))
    crowding = np.random.default_rng(0).uniform(0, 1e-3, (total,))
    turns = np.empty(total)
    for turn in range(total):
        chosen = crowding.argmin()
        turns[chosen] = turn / total
        apart = abs(places - places[:, chosen, None])
        squared = np.square(np.minimum(apart, side - apart))
        nearness = 1 / (2 + squared[0] + squared[1])
        crowding += nearness * nearness
        crowding[chosen] = np.inf
    return turns


def _rank_within(group: Indices, key: Floats) -> Indices:
    """For each item, how many of its group have a lower key."""
    order = np.lexsort((key.round(9), group))
    sizes = np.bincount(group)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return rank


def _joined(time: Floats, core: np.ndarray, tile: Tile, x: Indices, y: Indices) -> Floats:
    """Holds back each dot outside the cores until a dot on one of its four sides has fired."""
    sides = [tile.index(x + dx, y + dy) for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    earliest = np.minimum.reduce([time[side] for side in sides])
    return np.where(core, time, np.maximum(time, earliest + 1e-7))
