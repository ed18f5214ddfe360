"""The core's kernels as plain loops. They define the results, and run where no C was compiled."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.kernels.jit import jit

Array: TypeAlias = NDArray[Any]

name = "numba"

FULL = 8192  # Whole coverage, for the mask's ranks and the drop sizes.
DOT = 33 * 255  # One dot, in the units of the diffused error. 8-bit coverage is exact in them.
HALF = DOT // 2
KNEE_MIX = 512
MOST_AVOIDANCE = 6144
# Inks keep apart less as their sum nears this. An earlier end would be a contour.
CROWDED = 2 * FULL
MOST_ERROR = 10240  # In `smooth`. Ink that spills on bare paper is never made up for.
MASK_SIDE = 512
SHELF = 32  # A key shifts the mask down by whole strips of the wavefront.
RUN = 8  # Dots of a row that share the tuning of the first, which saves most of the look-ups.


@jit
def _signed(sample: int) -> int:
    """numba's `int` leaves an unsigned sample unsigned."""
    return int(np.int64(sample))


@jit
def _scale(value: int, weight: int) -> int:
    """value * weight / 32768, rounded."""
    return (value * weight + 16384) >> 15


@jit
def _wrapped(value: int) -> int:
    """The value as 16 bits hold it. That is up to four dots each way; errors stay near one."""
    return (value + 32768) % 65536 - 32768


@jit
def _scramble(value: int) -> int:
    """MurmurHash3's finalizer, on 32 bits."""
    value &= 0xFFFFFFFF
    value = (value ^ value >> 16) * (0x85EBCA6B - 2**32) & 0xFFFFFFFF
    value = (value ^ value >> 13) * (0xC2B2AE35 - 2**32) & 0xFFFFFFFF
    return value ^ value >> 16


@jit
def _split_drops(value: int, sizes: int, rank: int) -> tuple[int, int]:
    """The drop size below a coverage, and the fraction of the way to the next.

    Where one size would cover every dot, the texture would vanish and show as a contour. So near
    such a knee the mask moves some dots to the size beyond it, and the fraction makes up for them.
    """
    knee = (value * sizes + FULL // 2) // FULL
    past = value * sizes - knee * FULL
    mix = max(KNEE_MIX - abs(past) // 2, 0) if 0 < knee < sizes else 0
    moved = 1 if rank < mix else 0
    if past < 0 or knee == sizes:
        return knee - 1 + moved, FULL + past - mix
    return knee - moved, past + mix


@jit
def _diffuse_counts(
    fractions: Array,
    bias: Array,
    ranks: Array,
    y: int,
    slope: int,
    tuning: Array,
    errors: Array,
    dots: Array,
) -> None:
    """Adds the row's fired dots to `dots`, and turns the errors from above into those for below."""
    tone = from_left = below = below_next = 0
    dark = False
    for x in range(fractions.size):
        value = fractions[x] * (DOT + 1) >> 16
        if (x + 2 * y) % RUN == 0:
            tone, dark = min(value, DOT - value) // 66, value > HALF
        right, down_left, down_right = tuning[0, tone], tuning[1, tone], tuning[2, tone]
        offset, pull = tuning[3, tone] * 64, tuning[4, tone] * 64
        threshold = HALF + _scale(value, slope) - _scale(HALF, slope) + bias[x]
        threshold += pull - offset if dark else offset
        if value > ranks[x] * DOT // FULL:
            threshold -= pull
        if value in (0, DOT):
            threshold = -32768 if value else 32767

        total = _wrapped(value + errors[x] + from_left)
        fired = 1 if total > threshold else 0
        error = _wrapped(total - fired * DOT)
        dots[x] += fired

        from_left = _scale(error, right * 256)
        if x:
            errors[x - 1] = _wrapped(below + _scale(error, down_left * 256))
        below = below_next + _scale(error, (128 - right - down_left - down_right) * 256)
        below_next = _scale(error, down_right * 256)
    errors[-1] = _wrapped(below)


@jit
def _diffuse_areas(
    fractions: Array,
    bias: Array,
    ranks: Array,
    y: int,
    slope: int,
    tuning: Array,
    errors: Array,
    dots: Array,
    overlap: Array,
    rise: Array,
) -> None:
    """As `_diffuse_counts`, but a dot counts only for the paper that it newly inks.

    `overlap` is what its four decided neighbours have inked of it already, in 32s of a dot's units.
    The bits of its index are up left, up, up right and left. Its second row is what a dot two to
    the left adds to that, and its third what a dot two above adds. `rise` is how much the wanted
    area grows over each sixteenth of coverage, in 4s. A tone of `tuning` lies midway between the
    area and the coverage. Its next three rows move the threshold by the overlap, by a dot to the
    left and by one up right.

    In dark tones many counts of dots ink the same area. So the last row of `tuning` adds that many
    128ths of the error in the count.

    The lowest bit of each of `errors` is the dot up right, so no row sees the first dot above it.
    The next bit is the dot two above.
    """
    knots = np.zeros(17, np.int64)
    knots[1:] = 4 * np.cumsum(rise)
    tones_per_area = 256 * 65536 // (knots[16] + 1)
    tone = from_left = below = below_next = dots_above = fired = second_left = 0
    for x in range(fractions.size):
        piece, past = divmod(fractions[x], 4096)
        area = knots[piece] + _scale(knots[piece + 1] - knots[piece], 8 * past)
        if (x + 2 * y) % RUN == 0:
            tone = ((area * tones_per_area >> 16) + (fractions[x] >> 8)) >> 3
        right, down_left, down_right, offset, pull, crowding, left, up_right = tuning[:8, tone]
        counting = 256 * tuning[8, tone]

        dots_above = dots_above >> 1 | (errors[x] & 1) << 2
        near, with_left, with_up = overlap[:, dots_above | fired << 3]
        shared = (_signed(near) + with_left * second_left + with_up * (errors[x] >> 1 & 1)) & 255
        second_left = fired
        value = fractions[x] * (DOT + 1) >> 16
        threshold = _scale(area, slope) + bias[x] + 128 * offset + crowding * shared
        threshold += 64 * (left * fired + up_right * (dots_above >> 2))
        if value > ranks[x] * DOT // FULL:
            threshold -= 64 * pull

        error = _wrapped(errors[x] + from_left)
        if value in (0, DOT):  # Bare paper and solids pass the error on as it came.
            fired = 1 if value else 0
        else:
            error = _wrapped(error + area + _scale(value, counting))
            fired = 1 if error > _wrapped(threshold) else 0
            error = _wrapped(error - fired * (DOT + _scale(DOT, counting) - 32 * shared))
        error = min(max(error, -MOST_ERROR), MOST_ERROR)
        dots[x] += fired

        from_left = _scale(error, right * 256)
        if x:
            finished = _wrapped(below + 1 + _scale(error, down_left * 256)) & -4
            errors[x - 1] = finished | (dots_above & 1) << 1 | fired
        below = below_next + _scale(error, (128 - right - down_left - down_right) * 256)
        below_next = _scale(error, down_right * 256)
    errors[-1] = _wrapped(below + 1) & -4 | dots_above & 2


@jit
def diffuse(
    coverage: Array,
    dots: Array,
    errors: Array,
    top: int,
    plan: Array,
    noise: int,
    slope: int,
    tuning: Array,
    dot_areas: Array,
    mask: Array,
    skewed_mask: Array,
) -> None:
    """Error diffusion of one band, whose first row is the page's row `top`.

    Each row of `plan` is an ink: its index, its drop sizes, whether it keeps off the dots of the
    inks before it, and its key. `tuning` gives, by ink and tone and in 128ths, the weights to the
    right, down left and down right, the threshold's offset, and the mask's pull on it. `noise` is
    the range of a white noise in the threshold, and `slope` the 32768ths of the coverage that it
    follows. The vector kernels read `skewed_mask` in place of `mask`.

    If `dot_areas` has an entry for each ink, the error is inked area and not a count of dots: see
    `_diffuse_areas`.
    """
    width = dots.shape[2]
    widening = 257 if coverage.itemsize == 1 else 1
    fractions, bias, ranks = np.empty((3, width), np.int64)
    for row in range(dots.shape[1]):
        y = top + row
        load, taken = np.zeros(width, np.int64), np.zeros(width, np.uint8)
        for turn in range(plan.shape[0]):
            ink, sizes, keeps_apart, key = plan[turn]
            mask_y, row_key = y + SHELF * (key >> 9), _scramble(key + y)
            knee_ranks = mask[(mask_y + MASK_SIDE // 2) % MASK_SIDE]  # Unrelated to the pull's.
            for x in range(width):
                amount = _signed(coverage[ink, row, x]) * widening
                fraction, dots[ink, row, x] = amount, 0
                if sizes > 1:
                    value = ((amount >> 2) + 1) >> 1
                    dots[ink, row, x], part = _split_drops(value, sizes, knee_ranks[x % MASK_SIDE])
                    fraction = min(part * 8, 65535)
                fractions[x] = fraction
                ranks[x] = mask[mask_y % MASK_SIDE, (x + key) % MASK_SIDE]
                bias[x] = 0
                if keeps_apart:
                    vacant = max(FULL - load[x], 0)  # With no dot left, a bias would only delay.
                    load[x] = min(load[x] + (amount >> 3) * sizes, CROWDED)
                    if taken[x]:
                        bias[x] = min(CROWDED - load[x], 8 * vacant, MOST_AVOIDANCE)
                if noise:
                    bias[x] = ((_scramble(row_key + x * 0x9E3779B9) >> 16) - 32768) * noise >> 16
            line = (fractions, bias, ranks, y, slope, tuning[ink], errors[ink], dots[ink, row])
            if len(dot_areas):
                _diffuse_areas(*line, dot_areas[ink, :3], dot_areas[ink, 3])
            else:
                _diffuse_counts(*line)
            if keeps_apart:
                for x in range(width):
                    taken[x] |= dots[ink, row, x]


@jit
def widen(source: Array, target: Array, spans: Array) -> None:
    """Interpolates along rows. A span is four columns of the source, then their four weights.

    The cubic is worked out in 14 bits and held between its middle samples, so it never rings.
    """
    for ink in range(target.shape[0]):
        for row in range(target.shape[1]):
            for x in range(target.shape[2]):
                left = _signed(source[ink, row, spans[x, 1]]) >> 2
                right = _signed(source[ink, row, spans[x, 2]]) >> 2
                value = left
                for tap in (0, 2, 3):
                    sample = _signed(source[ink, row, spans[x, tap]]) >> 2
                    value += _scale(sample - left, spans[x, 4 + tap])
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
