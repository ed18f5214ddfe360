"""Keeps the colours of a set of inks in order: a ramp out of black or white never turns back.

The aims bend towards what each ink really prints, and may overshoot on the way.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.separation.inksets.mixing import Mixer
from rip.separation.lookup import SIDE
from rip.separation.process.order import raised

_OUTWARDS, _INWARDS = range(SIDE), range(SIDE - 1, 0, -1)
_CLOSE_ENOUGH = 0.03  # L*.
_FURTHEST, _HALVINGS = 0.3, 11


def in_order(cube: Floats, mixer: Mixer, free: NDArray[np.bool_]) -> Floats:
    """The cube of amounts, in which the `free` nodes are made stronger or paler as needed."""

    def lowered(light: Floats) -> Floats:
        """No node is lighter than a solid that lies further along its ramp out of black."""
        return -raised(-light, _INWARDS, 0)

    def lifted(light: Floats) -> Floats:
        return np.flip(raised(np.flip(raised(light, _OUTWARDS, 0)), _INWARDS, 0))

    for ordered in (lowered, lifted):
        cube = _with_lightness(cube, mixer, free, ordered)
    return cube


def _with_lightness(
    cube: Floats, mixer: Mixer, free: NDArray[np.bool_], ordered: Callable[[Floats], Floats]
) -> Floats:
    """Each mixture moves towards that of white, or away from it. On paper no ink is added."""
    found = mixer.lab(cube.reshape(SIDE**3, -1))[:, 0].reshape(free.shape)
    wanted = ordered(found)
    off = free & (np.abs(wanted - found) > _CLOSE_ENOUGH)
    if not off.any():
        return cube
    start, along, white = cube[off], np.zeros((off.sum(), 1)), cube[-1, -1, -1]
    # Specks of a highlight white would show in a dark colour, so it stays as it is.
    towards = np.where((white > 0) & ~mixer.bases & mixer.bases.any(), 0, white - start)
    for halving in range(1, _HALVINGS):
        amounts = mixer.within_limit((start + along * towards).clip(0, 1))
        miss = wanted[off] - mixer.lab(amounts)[:, 0]
        along += np.sign(miss)[:, None] * _FURTHEST / 2**halving
    is_better = np.abs(miss) < np.abs(wanted - found)[off] / 2
    cube = cube.copy()
    cube[off] = np.where(is_better[:, None], amounts, start)
    return cube
