"""Error diffusion as plain loops. They define its result, and run where no C was compiled."""

import numpy as np

from rip.kernels.jit import Array, jit
from rip.kernels.words import scale, signed, wrapped

FULL = 8192  # Whole coverage, for the mask's ranks and the drop sizes.
DOT = 33 * 255  # One dot, in the units of the diffused error. 8-bit coverage is exact in them.
HALF = DOT // 2
KNEE_MIX = 512
MOST_AVOIDANCE = 6144
# Inks keep apart less as their sum nears this. An earlier end would be a contour.
CROWDED = 2 * FULL
MASK_SIDE = 512
SHELF = 32  # A key shifts the mask down by whole strips of the wavefront.
RUN = 8  # Dots of a row that share the tuning of the first, which saves most of the look-ups.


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
def _diffuse_row(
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
        threshold = HALF + scale(value, slope) - scale(HALF, slope) + bias[x]
        threshold += pull - offset if dark else offset
        if value > ranks[x] * DOT // FULL:
            threshold -= pull
        if value in (0, DOT):
            threshold = -32768 if value else 32767

        total = wrapped(value + errors[x] + from_left)
        fired = 1 if total > threshold else 0
        error = wrapped(total - fired * DOT)
        dots[x] += fired

        from_left = scale(error, right * 256)
        if x:
            errors[x - 1] = wrapped(below + scale(error, down_left * 256))
        below = below_next + scale(error, (128 - right - down_left - down_right) * 256)
        below_next = scale(error, down_right * 256)
    errors[-1] = wrapped(below)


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
    mask: Array,
    skewed_mask: Array,
) -> None:
    """Error diffusion of one band, whose first row is the page's row `top`.

    Each row of `plan` is an ink: its index, its drop sizes, whether it keeps off the dots of the
    inks before it, and its key. `tuning` gives, by ink and tone and in 128ths, the weights to the
    right, down left and down right, the threshold's offset, and the mask's pull on it. `noise` is
    the range of a white noise in the threshold, and `slope` the 32768ths of the coverage that it
    follows. The vector kernels read `skewed_mask` in place of `mask`.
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
                amount = signed(coverage[ink, row, x]) * widening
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
            _diffuse_row(fractions, bias, ranks, y, slope, tuning[ink], errors[ink], dots[ink, row])
            if keeps_apart:
                for x in range(width):
                    taken[x] |= dots[ink, row, x]
