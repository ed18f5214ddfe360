"""Keeps a table's colours in order: a ramp out of black, or out of white, never turns back.

Near black the aims lie so close in lightness that the search's own error would reverse them.
A shell is the nodes that are equally many cells from a corner of the cube.
"""

import numpy as np

from rip.base.arrays import Floats
from rip.base.curves import interpolated
from rip.colorimetry.lightness import lightness
from rip.press.overprints.model import Model, shaped
from rip.separation.cube import read_cube
from rip.separation.lookup import FINE_CODES, SIDE, node_codes
from rip.separation.process.ink_roles import Channels, read_curves

_EVEN_SHELLS = 5  # Further out, an even pace would take visible chroma from the shadows.
# The least change of L* from a corner to the next shell. Further out it falls off.
_RISE_FROM_BLACK, _FALL_FROM_WHITE = 1.3, 0.1
_SHADOWS = 15.0  # L* above black.
_CLOSE_ENOUGH = 0.05  # L*.
_MOST_STEPS, _LONGEST_STEP = 8, 0.1
_USUAL_SLOPE = 60.0  # L* for a whole move of the search, until its first step has shown better.

_CODES, _SHELLS = node_codes(), np.indices((SIDE,) * 3).max(axis=0)


def in_order(amounts: Floats, channels: Channels, model: Model) -> Floats:
    """The cube of amounts, put in order."""
    paces, flat = channels.paces(), amounts.reshape(SIDE**3, -1)
    found = _lightness(flat, channels, model).reshape(_SHELLS.shape)
    wanted = _rising(-np.flip(_rising(-np.flip(found), _FALL_FROM_WHITE)), _RISE_FROM_BLACK)

    # Left alone, the colours come in within the first cell. Lightness then bulges between its
    # nodes, where no correction reaches it. So there the mixtures change at an even pace.
    cube = read_curves(paces, flat).reshape(amounts.shape)
    near = (np.ptp(_CODES, axis=-1) > 0) & (_SHELLS < _EVEN_SHELLS)  # Greys stay neutral.
    along = _SHELLS[near, None] / _EVEN_SHELLS
    cube[near] = (1 - along) * cube[0, 0, 0] + along * read_cube(cube, _CODES[near] / along)

    off = near | (np.abs(wanted - found) > _CLOSE_ENOUGH)
    corrected = _with_lightness(cube[off], wanted[off], channels.paced(), model)
    ordered, levels = amounts.copy(), np.linspace(0, 1, paces.shape[1])
    ordered[off] = shaped(corrected, [(pace, levels) for pace in paces])
    return ordered


def with_finer_shadows(cube: Floats, channels: Channels, model: Model) -> Floats:
    """The cube on the nodes of the finer table, whose new shadows lie evenly in lightness."""
    found = _lightness(cube.reshape(SIDE**3, -1), channels, model).reshape(*_SHELLS.shape, 1)
    both, codes = np.concatenate([cube, found], axis=-1), np.linspace(0, 1, SIDE)
    greys = interpolated(FINE_CODES, codes, both[(np.arange(SIDE),) * 3])
    spread = interpolated(FINE_CODES, codes, np.eye(SIDE))
    for _ in range(3):
        both = np.moveaxis(np.tensordot(spread, both, axes=1), 0, 2)
    both[(np.arange(len(FINE_CODES)),) * 3] = greys
    finer, wanted = both[..., :-1], both[..., -1]
    shadows = wanted < wanted[0, 0, 0] + _SHADOWS
    finer[shadows] = _with_lightness(finer[shadows], wanted[shadows], channels, model)
    return finer


def _lightness(amounts: Floats, channels: Channels, model: Model) -> Floats:
    return lightness(model.xyz(channels.coverages(amounts))[:, 1])


def _with_lightness(start: Floats, wanted: Floats, channels: Channels, model: Model) -> Floats:
    """(n, channels) amounts, made weaker or stronger by the secant method to print as `wanted`."""
    # Black does most to set the lightness, wherever there is some.
    is_black = np.arange(channels.count) == channels.black
    handle = start / 4 + is_black * np.minimum(10 * start, 1)
    amounts, moved = start.copy(), np.zeros(len(start))
    slopes, excess = np.full(len(start), _USUAL_SLOPE), _lightness(start, channels, model) - wanted
    for _ in range(_MOST_STEPS):
        off = np.flatnonzero(np.abs(excess) > _CLOSE_ENOUGH)
        if not len(off):
            break
        step = np.clip(excess[off] / slopes[off], -_LONGEST_STEP, _LONGEST_STEP)
        moved[off] += step
        amounts[off] = channels.within_limit(
            (start[off] + moved[off, None] * handle[off]).clip(0, 1)
        )
        left = _lightness(amounts[off], channels, model) - wanted[off]
        slopes[off], excess[off] = np.maximum((excess[off] - left) / step, 1), left
    return amounts


def _rising(cube: Floats, first_rise: float) -> Floats:
    """The values, raised so that they rise along every ray from the first corner."""
    rising = cube.copy()
    for shell in range(1, SIDE):
        here = shell == _SHELLS
        inner = read_cube(rising[..., None], _CODES[here] * (1 - 1 / shell))[:, 0]
        rising[here] = np.maximum(rising[here], inner + first_rise / np.sqrt(shell))
    return rising
