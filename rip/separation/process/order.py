"""Keeps a table's colours in order: a ramp out of black, or out of white, never turns back.

Near black the aims lie so close in lightness that the search's own error would reverse them.
A shell is the nodes that are equally many cells from a corner of the cube.
"""

import numpy as np

from rip.base.arrays import Floats
from rip.separation.cube import read_cube
from rip.separation.lookup import SIDE, node_codes
from rip.separation.process.inversion import Inverter

_EVEN_SHELLS = 4  # Further out, an even pace would take visible chroma from the shadows.
# The least change of L* from a corner to the next shell. Further out it falls off.
_RISE_FROM_BLACK, _FALL_FROM_WHITE = 1.3, 0.1
_CLOSE_ENOUGH = 0.05  # L*.
_SEARCH_STEPS = 0.25 * 0.5 ** np.arange(10)

_CODES, _SHELLS = node_codes(), np.indices((SIDE,) * 3).max(axis=0)


def in_order(cube: Floats, inverter: Inverter) -> Floats:
    """The cube of amounts, put in order."""
    found = inverter.lightness(cube.reshape(SIDE**3, -1)).reshape(_SHELLS.shape)
    wanted = _rising(-np.flip(_rising(-np.flip(found), _FALL_FROM_WHITE)), _RISE_FROM_BLACK)

    # Left alone, the colours come in within the first cell. Lightness then bulges between its
    # nodes, where no correction reaches it. So there the mixtures change at an even pace.
    near = (np.ptp(_CODES, axis=-1) > 0) & (_SHELLS < _EVEN_SHELLS)  # Greys stay neutral.
    along, black, ordered = _SHELLS[near, None] / _EVEN_SHELLS, cube[0, 0, 0], cube.copy()
    ordered[near] = black + along * (read_cube(cube, _CODES[near] / along) - black)

    off = near | (np.abs(wanted - found) > _CLOSE_ENOUGH)
    start = ordered[off]
    # Black does most to set the lightness, wherever there is some.
    handle, moved = start / 4 + 2 * black * np.minimum(10 * start, 1), np.zeros((len(start), 1))
    for step in _SEARCH_STEPS:
        moved += step * np.sign(inverter.lightness(ordered[off]) - wanted[off])[:, None]
        ordered[off] = inverter.channels.within_limit(np.clip(start + moved * handle, 0, 1))
    return ordered


def _rising(cube: Floats, first_rise: float) -> Floats:
    """The values, raised so that they rise along every ray from the first corner."""
    rising = cube.copy()
    for shell in range(1, SIDE):
        here = shell == _SHELLS
        inner = read_cube(rising[..., None], _CODES[here] * (1 - 1 / shell))[:, 0]
        rising[here] = np.maximum(rising[here], inner + first_rise / np.sqrt(shell))
    return rising
