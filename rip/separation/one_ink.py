"""Pixels to coverage for a device with one ink."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Coverage, Floats, Pixels, to_16_bits
from rip.colorimetry.lightness import LUMINANCE_WEIGHTS, srgb_decode, srgb_encode
from rip.colorimetry.primaries import Primaries
from rip.job import Job
from rip.kernels.backend import kernels
from rip.tone.table import code_coverage


def grey_separator(job: Job, primaries: Primaries | None = None) -> Callable[[Pixels], Coverage]:
    """Grey pixels go through the tone table by their code, and RGB ones by their luminance."""
    core = kernels()

    @cache
    def table(top_code: int, linear: bool) -> NDArray[np.uint16]:
        steps: Floats = np.linspace(0, 1, top_code + 1)
        coverage = code_coverage(job, 0, srgb_encode(steps) if linear else steps)
        return to_16_bits(coverage)

    def separate(pixels: Pixels) -> Coverage:
        coverage = np.empty((1, *pixels.shape[:2]), np.uint16)
        top_code = int(np.iinfo(pixels.dtype).max)
        if pixels.shape[2] == 1:
            core.look_up(pixels[..., 0], table(top_code, False), coverage[0])
        else:
            shares = luminance_shares(top_code, primaries)
            core.look_up_luminance(pixels, shares, table(SOLID, True), coverage[0])
        return coverage

    return separate


def luminance_weights(primaries: Primaries | None) -> Floats:
    """The weights of linear R, G and B that give a colour the same luminance in any space."""
    if primaries is None:
        return LUMINANCE_WEIGHTS

    from rip.colorimetry.primaries import rgb_to_srgb

    # An imaginary primary may have less than none, which would lead outside the tone table.
    weights: Floats = np.maximum(LUMINANCE_WEIGHTS @ rgb_to_srgb(primaries), 0)
    return weights / float(weights.sum())


@cache
def luminance_shares(top_code: int, primaries: Primaries | None = None) -> NDArray[np.uint32]:
    """Each channel's part of a 16-bit luminance, with 8 more bits and a half for the rounding."""
    light = srgb_decode(np.linspace(0, 1, top_code + 1))
    shares = np.outer(luminance_weights(primaries), light) * (SOLID * 256) + 128 / 3
    whole: NDArray[np.uint32] = np.rint(shares).astype(np.uint32)
    return whole
