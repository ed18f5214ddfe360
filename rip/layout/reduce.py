"""Cropping a picture to what is printed, and reducing it where it is finer than the dots."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from msgspec import Struct

from rip.layout.placement import Placement
from rip.layout.resample import REACH, resampled
from rip.source.page import Pair
from rip.source.view import BAND_PIXELS, Samples, View, spans

Rows: TypeAlias = Callable[[int, int], Samples]
Window: TypeAlias = tuple[float, float, float, float]


class Axis(Struct, frozen=True):
    """The pixels `start` to `stop` - 1 are needed, and `window` of them fills `dots`."""

    start: int
    stop: int
    window: Pair
    dots: int
    reduced: bool

    @property
    def length(self) -> int:
        """How many pixels the picture that is handed on has along this axis."""
        return self.dots if self.reduced else self.stop - self.start

    @property
    def handed_window(self) -> Pair:
        return (0, self.dots) if self.reduced else self.window


def _axis(pixels: int, whole_dots: int, first: int, last: int) -> Axis:
    if pixels == whole_dots:
        return Axis(first, last, (0, last - first), last - first, False)
    near, far = first * pixels / whole_dots, last * pixels / whole_dots
    reach = (REACH + 1) * max(1, pixels / whole_dots)
    start, stop = max(0, math.floor(near - reach)), min(pixels, math.ceil(far + reach))
    return Axis(start, stop, (near - start, far - start), last - first, pixels > whole_dots)


def fit_to_dots(view: View, placement: Placement) -> tuple[int, int, Rows, Window | None]:
    """A Picture's width, height, rows and window. `view` is read from top to bottom, once."""
    left, top, right, bottom = placement.visible
    x = _axis(view.width, placement.size[0], left, right)
    y = _axis(view.height, placement.size[1], top, bottom)
    needed = view.cropped((x.start, y.start, x.stop, y.stop))
    rows: Rows = _narrowed(needed, x) if x.reduced else needed.rows
    if y.reduced:
        rows = _Shortened(rows, x.length, y, needed.width).rows
    (x0, x1), (y0, y1) = x.handed_window, y.handed_window
    window = None if (x0, y0, x1, y1) == (0, 0, x.length, y.length) else (x0, y0, x1, y1)
    return x.length, y.length, rows, window


def _narrowed(view: View, x: Axis) -> Rows:
    def rows(top: int, bottom: int) -> Samples:
        bands = (view.rows(*span) for span in spans(top, bottom, view.width))
        parts = [resampled(band, 1, x.window, x.dots) for band in bands]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    return rows


class _Shortened:
    """Reduces the height in bands on a fixed grid, so that no value depends on how the rows are
    asked for. It holds the source rows that neighbouring bands share."""

    def __init__(self, source: Rows, width: int, y: Axis, source_width: int):
        self._source, self._source_width, self._y = source, source_width, y
        self._scale = (y.window[1] - y.window[0]) / y.dots
        self._step = max(1, int(4 * BAND_PIXELS / width / self._scale))
        self._held: list[Samples] = []
        self._held_top = self._held_bottom = 0
        self._band: tuple[int, Samples] | None = None

    def rows(self, top: int, bottom: int) -> Samples:
        parts = []
        for start in range(top - top % self._step, bottom, self._step):
            if self._band is None or self._band[0] != start:
                self._band = start, self._reduce(start, min(start + self._step, self._y.dots))
            parts.append(self._band[1][max(top - start, 0) : bottom - start])
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _reduce(self, start: int, stop: int) -> Samples:
        available = self._y.stop - self._y.start
        near, far = (self._y.window[0] + row * self._scale for row in (start, stop))
        top = max(0, math.floor(near - REACH * self._scale))
        bottom = min(available, math.ceil(far + REACH * self._scale))
        window = (near - top, min(far, available) - top)
        return resampled(self._source_rows(top, bottom), 0, window, stop - start)

    def _source_rows(self, top: int, bottom: int) -> Samples:
        if not self._held_top <= top < self._held_bottom:
            self._held, self._held_top, self._held_bottom = [], top, top
        parts = [rows[top - self._held_top :] for rows in self._held]
        for span in spans(self._held_bottom, bottom, self._source_width):
            parts.append(self._source(*span))
        self._held = [np.concatenate(parts)]
        self._held_top, self._held_bottom = top, max(bottom, self._held_bottom)
        return self._held[0][: bottom - top]
