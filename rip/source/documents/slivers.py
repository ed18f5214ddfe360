"""Finding the marks that a crisp drawing loses, as they cover no dot's centre.

This is for marks whose outlines are not known: an SVG's glyphs, and what Ghostscript draws.
Where every mark can be drawn a second time in bold, `dropouts` does it more exactly.
"""

from collections.abc import Callable, Iterator

import numpy as np

from rip.source.documents.dropouts import UNSEEN
from rip.source.page import Pair
from rip.source.view import Samples, pixel_words

Draw = Callable[[Pair], Samples]
"""Gives RGBA, with the drawing moved by a fraction of a dot across and down."""

SAMPLES = 4
"""Smoothing looks at each dot in this many places each way."""
_MOST_TEXTURE = 128


def with_slivers(crisp: Draw, smooth: Draw, fineness: int, *, textured: bool) -> Samples:
    """The crisp drawing, and its slivers down to a width of 1 / (SAMPLES * fineness) dots.

    Smooth drawings tell where one may lie. They cannot tell its colour, and they also show seams
    between shapes that abut, and fringes of shapes that are covered. So each place is confirmed,
    and its colour found, by crisp drawings that look at other points of the dot. There a sliver
    shows as a colour beyond those of the dot's neighbours, which an edge or a picture does not.

    `textured` says that there may be pictures or gradients. They change when the drawing is moved,
    so on them each smooth drawing is compared with a crisp one that is moved alike.
    """
    pixels, places = crisp((0, 0)), SAMPLES * fineness
    suspect = np.zeros(pixels.shape[:2], bool)
    for step in range(fineness):
        offset = (step + 0.5) / places - 0.5 / SAMPLES  # Its points stay within their dots.
        smoothed = smooth((offset, offset))
        moved = crisp((offset, offset)) if textured and offset else pixels
        changed = pixel_words(smoothed) != pixel_words(moved)  # Few are, so this saves time.
        suspect[changed] |= _differ(smoothed[changed], moved[changed], UNSEEN)
    rows, columns = np.nonzero(suspect)
    least, most = _range_around(pixels, rows, columns)
    # Where the neighbours differ by more than this, an edge was drawn.
    left = ~_differ(least, most, _MOST_TEXTURE if textured else UNSEEN)
    for shift in _shifts(places):
        rows, columns, least, most = rows[left], columns[left], least[left], most[left]
        if not len(rows):
            break
        seen = crisp(shift)[rows, columns]
        left = ~_differ(seen, seen.clip(least, most), 2 * UNSEEN)
        pixels[rows[~left], columns[~left]] = seen[~left]
    return pixels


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


def _shifts(count: int) -> Iterator[Pair]:
    """One point in each row and in each column of a grid on the dot, and not all on a diagonal.

    >>> list(_shifts(4))
    [(-0.375, -0.125), (-0.125, 0.375), (0.125, -0.375), (0.375, 0.125)]
    """
    rows = [*range(1, count, 2), *range(0, count, 2)]
    for column, row in enumerate(rows):
        yield (column + 0.5) / count - 0.5, (row + 0.5) / count - 0.5
