"""Coverage at the picture's resolution to coverage at the device's, band by band."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Coverage
from rip.kernels.backend import kernels
from rip.raster.sheet import Picture

_ROWS_WIDENED_AT_ONCE = 16  # The kernel takes longer over fewer.


class _Axis:
    """One direction, in which `count` dots take the place of pixels `start` to `end`."""

    def __init__(self, pixels: int, start: float, end: float, count: int, nearest: bool) -> None:
        self.pixels, self.start, self.step = pixels, start, (end - start) / count
        self.copies = self.step == 1 and start % 1 == 0 and start >= 0 and end <= pixels
        self.nearest = nearest or self.copies

    def spans(self, first: int, last: int) -> NDArray[np.int32]:
        """For each dot, four pixels and their Catmull-Rom weights in 32768ths."""
        centres = self.start + (np.arange(first, last) + 0.5) * self.step
        spans = np.zeros((last - first, 8), np.int32)
        if self.nearest:
            spans[:, :4] = np.clip(centres, 0, self.pixels - 1)[:, None]
            return spans
        before, t = np.divmod(centres - 0.5, 1)
        spans[:, :4] = np.clip(before[:, None] + np.arange(-1, 3), 0, self.pixels - 1)
        weights = [
            -t * (1 - t) ** 2,
            2 + t * t * (3 * t - 5),
            t + t * t * (4 - 3 * t),
            t * t * (t - 1),
        ]
        spans[:, 4:] = np.minimum(np.rint(np.transpose(weights) * 16384), 32767)
        return spans


def enlarged_bands(
    picture: Picture,
    coverage_rows: Callable[[int, int], Coverage],
    size: tuple[int, int],
    band_rows: int,
) -> Iterator[Coverage]:
    """Bands of the picture's window at `size`. No row is asked of `coverage_rows` twice."""
    width, height = size
    left, top, right, bottom = picture.window or (0, 0, picture.width, picture.height)
    across = _Axis(picture.width, left, right, width, picture.bilevel)
    down = _Axis(picture.height, top, bottom, height, picture.bilevel)
    core, columns = kernels(), across.spans(0, width)

    def wide_rows(first: int, last: int, kept: Coverage | None) -> Coverage:
        """The rows that were kept from the band before, and then these."""
        source = coverage_rows(first, last)
        if across.copies:
            source = source[..., int(left) : int(left) + width]
            return source if kept is None else np.concatenate([kept, source], axis=1)
        spare = 0 if kept is None else kept.shape[1]
        rows = np.empty((len(source), spare + last - first, width), np.uint16)
        if kept is not None:
            rows[:, :spare] = kept
        core.widen(np.ascontiguousarray(source), rows[:, spare:], columns)
        return rows

    held, held_top, held_bottom = np.empty((0, 0, 0), np.uint16), 0, 0
    for band_top in range(0, height, band_rows):
        spans = down.spans(band_top, min(band_top + band_rows, height))
        first, last = int(spans[0, 0]), int(spans[-1, 3]) + 1
        if last > held_bottom:
            kept = held[:, first - held_top :] if first < held_bottom else None
            fresh = max(first, held_bottom)
            if not down.copies:
                last = min(last + (fresh - last) % _ROWS_WIDENED_AT_ONCE, picture.height)
            held = wide_rows(fresh, last, kept)
            held_top, held_bottom = first, last
        if down.copies:
            yield held
            continue
        band = np.empty((len(held), len(spans), width), np.uint16)
        spans[:, :4] -= held_top
        core.heighten(held if held.strides[2] == 2 else held.copy(), band, spans)
        yield band
