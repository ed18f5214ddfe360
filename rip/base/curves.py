"""Curves that are held as rows of values, such as a ramp's Lab or a path of ink amounts."""

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats


def interpolated(places: ArrayLike, knots: ArrayLike, rows: Floats) -> Floats:
    """`numpy.interp` for each column of `rows`, which lie at rising `knots`.

    >>> interpolated([0.5], [0, 1], np.array([[0.0, 10.0], [1.0, 30.0]])).tolist()
    [[0.5, 20.0]]
    """
    places, knots = np.asarray(places), np.asarray(knots)
    return np.stack([np.interp(places, knots, column) for column in rows.T], axis=-1)


def smoothed(rows: Floats, passes: int = 1) -> Floats:
    """Binomial smoothing along the first axis. The first and last rows stay."""
    rows = rows.copy(order="K")
    for _ in range(passes):
        rows[1:-1] = (rows[:-2] + 2 * rows[1:-1] + rows[2:]) / 4
    return rows


def distance_along(lab: Floats) -> Floats:
    """The furthest that a ramp has come from its first colour, at each of its rows."""
    return np.maximum.accumulate(np.linalg.norm(lab - lab[0], axis=1))
