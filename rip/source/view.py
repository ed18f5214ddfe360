"""Pixels that are read a box at a time, and turned, cropped or converted on the way."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from rip.raster.sheet import Box

Samples: TypeAlias = NDArray[Any]
"""(rows, width, channels), of any type."""

Reader: TypeAlias = Callable[[Box], Samples]

BAND_PIXELS = 1 << 18
"""Small enough that a band's working copies stay in the processor's cache."""

_TRANSPOSED_ROWS = 256  # Each lies in a page of memory of its own; more at once is 7 times slower.


class Turn(NamedTuple):
    """One of the eight ways to lay a picture down: a transposition, and then flips."""

    transpose: bool = False
    flip_x: bool = False
    flip_y: bool = False

    def then(self, other: "Turn") -> "Turn":
        """
        >>> CLOCKWISE[90].then(CLOCKWISE[180]) == CLOCKWISE[270]
        True
        """
        x, y = (self.flip_y, self.flip_x) if other.transpose else (self.flip_x, self.flip_y)
        return Turn(self.transpose != other.transpose, x != other.flip_x, y != other.flip_y)


UPRIGHT = Turn()
MIRROR = Turn(flip_x=True)
TRANSPOSE = Turn(transpose=True)
CLOCKWISE = {
    0: UPRIGHT,
    90: Turn(transpose=True, flip_x=True),
    180: Turn(flip_x=True, flip_y=True),
    270: Turn(transpose=True, flip_y=True),
}
_EXIF_TURNS: dict[object, Turn] = {
    2: MIRROR,
    3: CLOCKWISE[180],
    4: Turn(flip_y=True),
    5: TRANSPOSE,
    6: CLOCKWISE[90],
    7: Turn(transpose=True, flip_x=True, flip_y=True),
    8: CLOCKWISE[270],
}


def exif_turn(orientation: object) -> Turn:
    """What makes an image upright, from its EXIF or TIFF Orientation tag."""
    return _EXIF_TURNS.get(orientation, UPRIGHT)


def spans(top: int, bottom: int, width: int) -> Iterator[tuple[int, int]]:
    """Rows top to bottom - 1, in bands of about BAND_PIXELS."""
    step = max(1, BAND_PIXELS // width)
    return ((row, min(row + step, bottom)) for row in range(top, bottom, step))


def pixel_words(pixels: Samples) -> Samples:
    """Each pixel's one or four bytes as one number, with red lowest. NumPy is fastest on these."""
    return pixels.view(f"<u{pixels.shape[2]}")[..., 0]


def array_reader(samples: Samples) -> Reader:
    return lambda box: samples[box[1] : box[3], box[0] : box[2]]


class View(Struct, frozen=True):
    """What `read` returns may be the source's own memory, and must not be changed."""

    width: int
    height: int
    read: Reader

    def rows(self, top: int, bottom: int) -> Samples:
        return self.read((0, top, self.width, bottom))

    def bands(self) -> Iterator[Samples]:
        return (self.rows(*span) for span in spans(0, self.height, self.width))

    def mapped(self, change: Callable[[Samples], Samples]) -> Self:
        """Each pixel changed, a band at a time, so that the working copies stay small."""

        def read(box: Box) -> Samples:
            left, top, right, bottom = box
            whole = None
            for start, stop in spans(top, bottom, right - left):
                band = change(self.read((left, start, right, stop)))
                if stop - start == bottom - top:
                    return band
                if whole is None:
                    whole = np.empty((bottom - top, *band.shape[1:]), band.dtype)
                whole[start - top : stop - top] = band
            return change(self.read(box)) if whole is None else whole

        return type(self)(self.width, self.height, read)

    def channel(self, index: int) -> Self:
        return self.mapped(lambda band: band[..., index : index + 1])

    def cropped(self, box: Box) -> Self:
        x, y, right, bottom = box
        return type(self)(
            right - x, bottom - y, lambda b: self.read((b[0] + x, b[1] + y, b[2] + x, b[3] + y))
        )

    def turned(self, turn: Turn) -> Self:
        if turn == UPRIGHT:
            return self
        width, height = (self.height, self.width) if turn.transpose else (self.width, self.height)

        def read(box: Box) -> Samples:
            left, top, right, bottom = box
            if turn.flip_x:
                left, right = width - right, width - left
            if turn.flip_y:
                top, bottom = height - bottom, height - top
            stored = (top, left, bottom, right) if turn.transpose else (left, top, right, bottom)
            return _turned(self.read(stored), turn)

        return type(self)(width, height, read)


def _turned(samples: Samples, turn: Turn) -> Samples:
    turned = samples.swapaxes(0, 1) if turn.transpose else samples
    turned = turned[:: -1 if turn.flip_y else 1, :: -1 if turn.flip_x else 1]
    result: Samples = np.empty(turned.shape, turned.dtype)
    # NumPy is fastest with each pixel as one number, or else one channel at a time.
    size = samples.shape[2] * samples.itemsize
    whole = size in (1, 2, 4, 8) and samples.strides[2] == samples.itemsize
    source, target = (array.view(f"u{size}") if whole else array for array in (turned, result))
    step = _TRANSPOSED_ROWS if turn.transpose else max(1, result.shape[1])
    for left in range(0, result.shape[1], step):
        for channel in range(target.shape[2]):
            target[:, left : left + step, channel] = source[:, left : left + step, channel]
    return result
