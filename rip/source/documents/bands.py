"""A document's page as bands that are painted when they are first read."""

from collections.abc import Callable

import numpy as np

from rip.raster.sheet import Box
from rip.source.view import Reader, Samples

BAND_PIXELS = 1 << 22
"""Bands are large, as a renderer goes through all of a page's objects for each one."""


class Bands:
    """The bands lie on a fixed grid, so that no pixel depends on how the rows are asked for.

    `paint(band, box)` fills an array with that box of the page. A `simple` page costs no more to
    paint in many bands than in few, so its bands are small.
    """

    def __init__(
        self,
        window: Box,
        channels: int,
        paint: Callable[[Samples, Box], None],
        *,
        simple: bool = False,
    ) -> None:
        self._window, self._channels, self._paint = window, channels, paint
        width, height = window[2] - window[0], window[3] - window[1]
        small_page = width * height <= 4 * BAND_PIXELS  # It has few bands even if they are halved.
        self._step = max(1, BAND_PIXELS // (4 if simple else 1 + small_page) // width)
        self.count = -(-height // self._step)
        self._kept: dict[int, Samples] = {}

    def read(self, box: Box) -> Samples:
        left, top, right, bottom = box
        x, y = self._window[:2]
        parts = [
            self._band(start)[max(top - start, 0) : bottom - start, left - x : right - x]
            for start in range(top - (top - y) % self._step, bottom, self._step)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _band(self, top: int) -> Samples:
        if top not in self._kept:
            # The band above stays, for a second reader that is a few rows behind the first.
            self._kept = {row: band for row, band in self._kept.items() if row == top - self._step}
            left, _, right, end = self._window
            bottom = min(top + self._step, end)
            band = np.empty((bottom - top, right - left, self._channels), np.uint8)
            self._paint(band, (left, top, right, bottom))
            self._kept[top] = band
        return self._kept[top]


def flattened(drawn: Reader) -> tuple[Reader, Reader]:
    """Readers for bands of RGB with straight alpha: of their colour on white, and their alpha."""

    def read(box: Box) -> Samples:
        pixels = drawn(box)
        alpha = pixels[..., 3].astype(np.uint16)
        flat = np.full(pixels.shape, 255, np.uint8)
        for channel in range(3):
            flat[..., channel] = 255 - (~pixels[..., channel] * alpha + 127) // 255
        return flat

    return read, lambda box: drawn(box)[..., 3:]
