"""Pixels to the coverage of each ink, by one curve for each over the grey scale."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rip.base.arrays import SOLID, Coverage, Floats, Pixels, to_16_bits
from rip.colorimetry.lightness import lightness, srgb_decode, srgb_encode
from rip.colorimetry.primaries import Primaries
from rip.job import Job
from rip.raster.sheet import Space
from rip.separation.greys.kinds import imported_curves
from rip.separation.lookup import CURVE, FULL, Tables, node_codes, open_lookup
from rip.separation.one_ink import luminance_weights
from rip.separation.process.separator import shaped_codes
from rip.separation.stored import cached_for
from rip.tone.table import input_codes, solid_coverage

_CODES = np.linspace(0, 1, CURVE)


def multi_grey_separator(
    job: Job, space: Space, primaries: Primaries | None = None
) -> Callable[[Pixels], Coverage]:
    """A colour prints as the grey of its luminance."""
    if stored := imported_curves(job):
        curves = np.zeros((len(job.device.inks), CURVE))
        for name, values in stored.inks.items():
            by_code = np.array(values[::-1]) / SOLID
            place = job.device.ink_names.index(name)
            curves[place] = np.interp(_CODES, np.linspace(0, 1, len(values)), by_code)
        greys, shape = curves, partial(input_codes, job)  # They hold their own tone scale.
    else:
        darkness = 1 - lightness(srgb_decode(_CODES)) / 100
        curves = np.stack([np.interp(darkness, _CODES, ink) for ink in _partition(job)[0]])
        curves[:, -1] = 0
        greys, black = curves.copy(), int(curves[:, 0].argmax())
        greys[black, 0] = solid_coverage(job, black)
        shape = partial(shaped_codes, job)
    tones = srgb_encode(srgb_decode(node_codes()) @ luminance_weights(primaries)).reshape(-1, 1)
    tables = Tables(
        np.rint(tones * FULL).astype(np.uint16),
        np.zeros(len(curves), np.uint8),
        to_16_bits(curves),
        to_16_bits(greys),
    )
    return open_lookup(tables, shape, cmyk=space == "cmyk", all_greys=True)


def toning_miss(job: Job) -> float:
    """By how much, in a* and b*, the inks fall short of `--toning`."""
    return float(_partition(job)[1][0])


def _partition(job: Job) -> list[Floats]:
    def build() -> list[Floats]:
        from rip.separation.greys.partition import partition

        found = partition(job, CURVE)
        return [found.coverages, np.array([found.toning_miss])]

    return cached_for(job, "greys", (job.colour.ink_limit_percent, job.inks.toning), build)
