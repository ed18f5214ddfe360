"""The thin shapes that Ghostscript loses when it inks only the dots whose centres are covered."""

import numpy as np

from rip.source.documents.pdfium.dropouts import UNSEEN
from rip.source.view import Samples


def lost_dots(crisp: Samples, generous: Samples) -> tuple[Samples, Samples]:
    """The rows and columns at which `generous` has a colour that `crisp` has nowhere near."""
    changed = np.zeros(crisp.shape[:2], bool)
    for channel in range(crisp.shape[2]):
        changed |= crisp[..., channel] != generous[..., channel]
    rows, columns = np.nonzero(changed)
    seen = generous[rows, columns]
    lost = _differ(seen, seen.clip(*_range_around(crisp, rows, columns)), UNSEEN)
    return rows[lost], columns[lost]


def _differ(first: Samples, second: Samples, by: int) -> Samples:
    return np.asarray((np.maximum(first, second) - np.minimum(first, second) > by).any(axis=-1))


def _range_around(pixels: Samples, rows: Samples, columns: Samples) -> tuple[Samples, Samples]:
    """The least and the most of each channel, among those dots and their neighbours."""
    around = np.pad(pixels, ((1, 1), (1, 1), (0, 0)), mode="edge")
    near = np.array([around[rows + down, columns + across] for down, across in np.ndindex(3, 3)])
    return near.min(axis=0), near.max(axis=0)
