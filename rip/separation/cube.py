"""Values on a regular cube of nodes: arrays of (side, side, side, values)."""

import numpy as np

from rip.base.arrays import Floats
from rip.base.curves import smoothed


def refined(cube: Floats) -> Floats:
    """A cube of values with a node added half-way between each two."""
    for _ in range(3):
        finer = np.repeat(cube, 2, axis=0)[:-1]
        finer[1::2] = (cube[:-1] + cube[1:]) / 2
        cube = np.moveaxis(finer, 0, 2)
    return cube


def read_cube(cube: Floats, places: Floats) -> Floats:
    """Trilinear interpolation at (..., 3) places from 0 to 1."""
    scaled = np.clip(places, 0, 1) * (len(cube) - 1)
    below = np.minimum(scaled.astype(int), len(cube) - 2)
    values = np.zeros((*places.shape[:-1], cube.shape[-1]))
    for corner in np.ndindex(2, 2, 2):
        share = np.where(corner, scaled - below, 1 - scaled + below).prod(axis=-1, keepdims=True)
        values += share * cube[tuple(np.moveaxis(below + corner, -1, 0))]
    return values


def blurred(cube: Floats, passes: int) -> Floats:
    """Binomial smoothing. Faces and edges are smoothed only along themselves, and corners stay."""
    for _ in range(3 * passes):
        cube = np.moveaxis(smoothed(cube), 0, 2)
    return cube
