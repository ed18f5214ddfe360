"""Putting back the marks that a crisp drawing loses because they are thinner than a dot.

Three drawings of the same dots are compared. The smooth one shows that a mark is there, and which
dot holds most of it. It cannot tell the mark's colour, and it also shows seams between shapes that
abut. The bold one, in which every mark is at least a dot wide, has the colour and no seams.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.source.view import Samples, pixel_words

Places: TypeAlias = NDArray[np.intp]
"""Dots, counted row by row."""
Mask: TypeAlias = NDArray[np.bool_]

UNSEEN = 8
"""Of 255. Colours that differ by no more are taken for the same."""
_PLACES_AT_ONCE = 1 << 16
# Shapes that cover a dot between them leave at most 1/e of its ground in a smooth drawing. A mark
# that a crisp drawing shows has over a half.
_MOST_GROUND = 0.48


def restore_dropouts(
    crisp: Samples, smooth: Samples, bold: Callable[[], Samples], within: Mask
) -> None:
    """Changes `crisp`, so that each thin mark is a line of single dots in its own colour.

    The drawings are grey, or RGB with straight alpha. `bold` is called only if it is needed.
    Marks are looked for `within` a mask. The four dots nearest each edge cannot be judged well.
    """
    changed = pixel_words(crisp) != pixel_words(smooth)
    changed[:2] = changed[-2:] = changed[:, :2] = changed[:, -2:] = False
    places = np.flatnonzero(changed & within)
    if not len(places):
        return
    width = crisp.shape[1]
    drawings = [pixel_words(drawing).reshape(-1) for drawing in (crisp, smooth, bold())]
    places = places[drawings[0][places] != drawings[2][places]]
    restored, lonely = np.zeros(changed.size, bool), [places[:0]]
    for start in range(0, len(places), _PLACES_AT_ONCE):
        marks = _Marks(drawings, places[start : start + _PLACES_AT_ONCE])
        restored[marks.pinholes(1)] = restored[marks.pinholes(width)] = True
        marks = marks.visible()
        restored[marks.ridges(1, width)] = restored[marks.ridges(width, 1)] = True
        lonely.append(marks.far_from_their_colour(width))
    # Marks that lie too close together to have ridges are all inked, as in PostScript.
    crowded = np.concatenate(lonely)
    for offset in _square(1, width):
        crowded = crowded[~restored[crowded + offset]]
    restored[crowded] = True
    places = places[restored[places]]
    drawings[0][places] = drawings[2][places]


def grown(mask: Mask, reach: int) -> Mask:
    """Grows the mask in place, by `reach` dots all round."""
    for lines in (mask, mask.T) * reach:
        lines[1:] |= lines[:-1]
        lines[:-1] |= lines[1:]
    return mask


def _light(words: NDArray[Any]) -> NDArray[np.float32]:
    """A row for each channel of these dots, multiplied by alpha so that colours mix linearly."""
    samples = words.view(np.uint8).reshape(len(words), words.itemsize).T
    channels = samples.astype(np.float32, order="C")
    if len(channels) == 4:
        channels[:3] *= channels[3] / 255
    return channels


class _Marks:
    """Dots that may hold a lost mark, each with the colour that the mark would have."""

    def __init__(self, drawings: list[NDArray[Any]], places: Places) -> None:
        self._crisp, self._smooth, self._bold = drawings
        self._places, self._colours = places, _light(self._bold[places])
        self._contrast = np.abs(self._colours - _light(self._crisp[places])).max(axis=0)

    def visible(self) -> "_Marks":
        return self._only((self._contrast > UNSEEN) & (self._coverage(0) > 0))

    def pinholes(self, across: int) -> Places:
        """The dots that were left blank because several shapes share them and none covers half."""
        own, before, after = (_light(self._crisp[self._places + at]) for at in (0, -across, across))
        beside = (before + after) / 2
        ground, left = own - beside, _light(self._smooth[self._places]) - beside
        # An edge between two colours has one of them on each side, and is no hole.
        alone = ((own - before) * (own - after)).sum(axis=0) > UNSEEN**2
        covered = (left * ground).sum(axis=0) < _MOST_GROUND * (ground * ground).sum(axis=0)
        return np.asarray(self._places[alone & covered])

    def ridges(self, across: int, along: int) -> Places:
        """The dots along the middle of a thin mark that has no dot drawn to either side."""
        marks = self._only(~self._is_drawn(-across) & ~self._is_drawn(across))
        far_before, before, own, after, far_after = (
            marks._coverage(step * across) for step in range(-2, 3)
        )
        thin = np.maximum(np.minimum(far_before, before), np.minimum(far_after, after)) < own / 2
        marks = marks._only(thin & (own > before) & (own >= after))
        # The fringe at the end of a bar has the bar on one side, and nothing on the other.
        sides = [[side + step * across for step in (-1, 0, 1)] for side in (-along, along)]
        drawn = np.any([[marks._is_drawn(at) for at in side] for side in sides], axis=1)
        covered = np.any([[marks._coverage(at) > 0 for at in side] for side in sides], axis=1)
        return marks._only(~(drawn & ~covered[::-1]).any(axis=0))._places

    def far_from_their_colour(self, width: int) -> Places:
        marks = self
        for offset in sorted(_square(2, width), key=lambda offset: abs(offset) not in (1, width)):
            marks = marks._only(~marks._is_drawn(offset))
        return marks._places

    def _only(self, chosen: Mask) -> "_Marks":
        return _Marks([self._crisp, self._smooth, self._bold], self._places[chosen])

    def _is_drawn(self, offset: int) -> Mask:
        return self._has_their_colour(self._crisp, offset)

    def _has_their_colour(self, drawing: NDArray[Any], offset: int) -> Mask:
        distance = np.abs(_light(drawing[self._places + offset]) - self._colours).max(axis=0)
        return np.asarray(distance <= self._contrast / 4)

    def _coverage(self, offset: int) -> NDArray[np.float32]:
        """The share of the dots at that offset that the marks cover."""
        ground = _light(self._crisp[self._places + offset])
        change, full = _light(self._smooth[self._places + offset]) - ground, self._colours - ground
        share = (change * full).sum(axis=0) / np.maximum((full * full).sum(axis=0), 1)
        share *= self._has_their_colour(self._bold, offset)
        return np.where(self._is_drawn(offset), np.float32(1), np.maximum(share, 0))


def _square(reach: int, width: int) -> list[int]:
    steps = range(-reach, reach + 1)
    return [down * width + across for down in steps for across in steps]
