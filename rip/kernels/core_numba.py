"""The core's kernels as plain loops. They define the results, and run where no C was compiled."""

import numpy as np

from rip.kernels.jit import Array, jit
from rip.kernels.words import scale, signed

name = "numba"


@jit
def widen(source: Array, target: Array, spans: Array) -> None:
    """Interpolates along rows. A span is four columns of the source, then their four weights.

    The cubic is worked out in 14 bits and held between its middle samples, so it never rings.
    """
    for ink in range(target.shape[0]):
        for row in range(target.shape[1]):
            for x in range(target.shape[2]):
                left = signed(source[ink, row, spans[x, 1]]) >> 2
                right = signed(source[ink, row, spans[x, 2]]) >> 2
                value = left
                for tap in (0, 2, 3):
                    sample = signed(source[ink, row, spans[x, tap]]) >> 2
                    value += scale(sample - left, spans[x, 4 + tap])
                value = max(min(value, max(left, right)), min(left, right))
                target[ink, row, x] = value << 2 | value >> 12


def heighten(source: Array, target: Array, spans: Array) -> None:
    """The same as `widen`, down columns."""
    widen(source.swapaxes(1, 2), target.swapaxes(1, 2), spans)


def limit(coverage: Array, most: int) -> None:
    """Scales the inks of each dot down alike, where their sum passes `most`."""
    total = coverage.sum(axis=0, dtype=np.int64)
    coverage[...] = coverage * (most * 65536 // np.maximum(total, most)) >> 16


def narrow(coverage: Array, amounts: Array) -> None:
    """Rounds 16-bit coverage to the nearest 8-bit amounts."""
    amounts[...] = (coverage.astype(np.uint32) + 128) // 257


def look_up(codes: Array, table: Array, target: Array) -> None:
    target[...] = table[codes]


def look_up_luminance(pixels: Array, shares: Array, table: Array, target: Array) -> None:
    """`shares` holds each channel's part of the luminance by code, with 8 bits to spare."""
    target[...] = table[sum(shares[channel][pixels[..., channel]] for channel in range(3)) >> 8]


def ink_points(dots: Array, sets: Array, places: Array, points: Array, masks: Array) -> None:
    """The test points of each cell that tiles of dots ink; in `masks[1]`, those inked twice.

    `points` gives them by the cell's set, a neighbour, its drop size and the part of the cell.
    `places` says where the first cell's neighbours lie in a tile, in reading order. The masks start
    at zero.
    """
    rows, width = sets.shape
    for neighbour, place in enumerate(places):
        top, left = divmod(place, dots.shape[2])
        inked = points[sets, neighbour, dots[:, top : top + rows, left : left + width]]
        masks[1:] |= masks[0] & inked
        masks[0] |= inked


@jit
def find_regions(masks: Array, occurs: Array, rows: Array, counts: Array) -> None:
    """Marks each combination of layers that occurs on a test point of (layers, samples) masks.

    The first layer is a combination's highest bit. If `counts` has any rows, each combination's
    points are counted, for each sample, in the row that `rows` gives it. They start at zero.
    """
    for sample in range(masks.shape[1]):
        left = ~np.uint64(0)  # All 64 points.
        while left:
            first, region, code = left & ~(left - np.uint64(1)), left, 0
            for layer in range(masks.shape[0]):
                inked = masks[layer, sample]
                region &= inked if inked & first else ~inked
                code = 2 * code + (1 if inked & first else 0)
            left ^= region
            occurs[code] = 1
            if len(counts):
                counts[rows[code], sample] = _bit_count(region)


@jit
def _bit_count(word: np.uint64) -> int:
    count = 0
    while word:
        word, count = word & (word - np.uint64(1)), count + 1
    return count
