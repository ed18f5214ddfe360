"""Bands of dots rearranged as the formats want them."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Dots, blank_bands
from rip.raster.sheet import Bitmap, Box

Bytes: TypeAlias = NDArray[np.uint8]


def strips(bands: Iterable[Dots], height: int) -> Iterator[Dots]:
    """The same dots in strips of one height, but for the last."""
    for parts in strip_parts(bands, height):
        yield parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def strip_parts(bands: Iterable[Dots], height: int) -> Iterator[list[Dots]]:
    """Each such strip as the pieces of bands that it is made of, with nothing copied."""
    held: list[Dots] = []
    lacking = height
    for band in bands:
        while band.shape[1] >= lacking:
            head, band = band[:, :lacking], band[:, lacking:]
            yield [*held, head]
            held, lacking = [], height
        if band.shape[1]:
            held.append(band)
            lacking -= band.shape[1]
    if held:
        yield held


def packed(samples: Bytes, bits: int = 1) -> Bytes:
    """Samples of 1, 2, 4 or 8 bits, packed along the last axis with the first one highest.

    >>> packed(np.array([1, 2, 3, 0, 3], np.uint8), 2).tolist()
    [108, 192]
    """
    if bits == 1:
        return np.packbits(samples, axis=-1)
    if bits == 8:
        return np.ascontiguousarray(samples)
    count = 8 // bits
    *leading, width = samples.shape
    whole = np.zeros((*leading, width + -width % count), np.uint8)
    whole[..., :width] = samples
    # Read as one word, a byte's samples are all shifted into the top byte by one product.
    words = whole.view(f"<u{count}")
    words *= sum(1 << 8 * (count - place) - bits * (place + 1) for place in range(count))
    words >>= 8 * (count - 1)
    return words.astype(np.uint8)


def cropped(bands: Iterable[Dots], window: Box) -> Iterator[Dots]:
    """The part of a page within `window`. The bands are read to their end all the same."""
    left, top, right, bottom = window
    for band in bands:
        part = band[:, max(top, 0) : max(bottom, 0), left:right]
        top, bottom = top - band.shape[1], bottom - band.shape[1]
        if part.size:
            yield part


def windowed(page: Bitmap, window: Box) -> Iterator[Dots]:
    """Exactly the dots of `window`, which is blank where it lies off the page."""
    left, top, right, bottom = window
    beside = (max(-left, 0), max(right - page.width, 0))
    inks = 0
    for band in cropped(page.bands, (max(left, 0), top, right, bottom)):
        if not inks:
            inks = len(band)
            yield from blank_bands(inks, -top, right - left)
        yield np.pad(band, ((0, 0), (0, 0), beside)) if any(beside) else band
    if inks:
        yield from blank_bands(inks, bottom - page.height, right - left)


def reordered(band: Dots, order: list[int]) -> Dots:
    """These inks of the band, in this order, copied only if need be."""
    return band if order == list(range(len(band))) else band[order]
