"""Pixels to coverage for an RGB printer that is sent sRGB codes, each channel on its own."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Coverage, Floats, Pixels, to_16_bits
from rip.job import Job
from rip.kernels.backend import kernels
from rip.separation.process.separator import shaped_codes


def code_separator(job: Job) -> Callable[[Pixels], Coverage]:
    """Four times as fast as a 3-D table that would change nothing."""
    core = kernels()

    @cache
    def table(top_code: int) -> NDArray[np.uint16]:
        amounts: Floats = 1 - shaped_codes(job, np.linspace(0, 1, top_code + 1))
        if job.tone.mode != "none" and (job.screen.kind.dots or job.paper.calibrations):
            from rip.separation.rgb.amounts import corrected_amounts

            return to_16_bits(corrected_amounts(job, amounts))
        return to_16_bits(np.tile(amounts, (3, 1)))

    def separate(pixels: Pixels) -> Coverage:
        coverage = np.empty((3, *pixels.shape[:2]), np.uint16)
        for channel, plane in enumerate(coverage):
            codes = pixels[..., min(channel, pixels.shape[2] - 1)]
            core.look_up(codes, table(int(np.iinfo(pixels.dtype).max))[channel], plane)
        return coverage

    return separate
