"""Keeps a table's colours in order: a ramp out of black, or out of white, never turns back.

Near black the aims lie so close in lightness that the search's own error would reverse them.
A shell is the nodes that are equally many cells from a corner of the cube.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from rip.base.arrays import Floats
from rip.base.curves import interpolated
from rip.colorimetry.lightness import lightness
from rip.press.overprints.model import Model, shaped
from rip.separation.cube import read_cube
from rip.separation.lookup import FINE_CODES, SIDE, node_codes
from rip.separation.process.ink_roles import Channels, read_curves

_EVEN_SHELLS = 5  # Further out, an even pace would take visible chroma from the shadows.
# The least change of L* from a corner to the next shell, as a part of that from black to white.
# Further out it falls off.
_RISE_FROM_BLACK, _RISE_TO_WHITE = 0.016, 0.001
_SHADOWS = 15.0  # L* above black.
_CLOSE_ENOUGH, _MOST_REVERSAL = 0.05, 0.2  # L*.
_MOST_STEPS, _LONGEST_STEP = 8, 0.2
_USUAL_SLOPE = 60.0  # L* for a whole move of the search, until its first step has shown better.

_CODES, _SHELLS = node_codes(), np.indices((SIDE,) * 3).max(axis=0)


def in_order(amounts: Floats, channels: Channels, model: Model) -> Floats:
    """The cube of amounts, put in order."""
    paces, flat = channels.paces(), amounts.reshape(SIDE**3, -1)
    found = _lightness(flat, channels, model).reshape(_SHELLS.shape)
    span = found[-1, -1, -1] - found[0, 0, 0]
    from_black = raised(found, range(SIDE), _RISE_FROM_BLACK * span)
    wanted = np.flip(raised(np.flip(from_black), range(SIDE - 1, 0, -1), _RISE_TO_WHITE * span))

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


def turns_back(cube: Floats, channels: Channels, model: Model) -> bool:
    """Whether a ramp from black to a primary or a secondary does so between the nodes."""
    codes = np.linspace(0, 1, SIDE)
    for corner in np.ndindex(2, 2, 2):
        nodes = cube[tuple(np.outer(corner, np.arange(SIDE)))]
        light = _lightness(interpolated(np.linspace(0, 0.5, 129), codes, nodes), channels, model)
        if (np.maximum.accumulate(light) - light).max() > _MOST_REVERSAL:
            return True
    return False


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
    """Relative to the paper."""
    luminances = model.xyz(channels.coverages(np.pad(amounts, ((1, 0), (0, 0)))))[:, 1]
    return lightness(luminances[1:] / luminances[0])


def _with_lightness(start: Floats, wanted: Floats, channels: Channels, model: Model) -> Floats:
    """(n, channels) amounts, made weaker or stronger by the secant method to print as `wanted`."""
    # Black does most to set the lightness, wherever there is some. Yellow would only lose chroma.
    darkness = (100 - _lightness(np.eye(channels.count), channels, model)) ** 2
    is_black = np.arange(channels.count) == channels.black
    shares = np.minimum(darkness / (darkness[~is_black].max(initial=0) + 1e-9), 1)
    handle = start * shares + is_black * np.minimum(10 * start, 1)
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


def raised(cube: Floats, shells: Iterable[int], rise: float) -> Floats:
    """The values, raised so that on every ray from the first corner they rise in this order."""
    values = cube.copy()
    for before, shell in pairwise(shells):
        here = shell == _SHELLS
        least = read_cube(values[..., None], _CODES[here] * before / shell)[:, 0]
        values[here] = np.maximum(values[here], least + rise / np.sqrt(shell))
    return values
