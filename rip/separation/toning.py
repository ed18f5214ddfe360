"""The colour of a toned grey scale."""

import numpy as np

from rip.base.arrays import Floats
from rip.job.inks import Cast


def toning_casts(toning: tuple[Cast, Cast], darkness: Floats) -> Floats:
    """(n, 2): a* and b* relative to the paper, for (n,) greys from 0 for paper to 1 for black.

    The toning is strongest in mid-tones, and gives way to the paper and to the black.

    >>> toning_casts(((2, 6), (0, -4)), np.array([0, 0.5, 1])).tolist()
    [[0.0, 0.0], [1.0, 1.0], [0.0, -0.0]]
    """
    (highlights, shadows), along = np.array(toning, dtype=float), darkness[:, None]
    turn = np.clip(2.5 * along - 0.75, 0, 1)
    cast = highlights + (shadows - highlights) * turn**2 * (3 - 2 * turn)
    casts: Floats = cast * (1 - (2 * along - 1) ** 4)
    return casts
