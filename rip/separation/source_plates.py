"""A source's own separations, each printed with the ink of its name."""

from collections.abc import Callable

import numpy as np

from rip.base.arrays import SOLID, Coverage, Pixels, to_16_bits
from rip.job import Job
from rip.kernels.backend import kernels
from rip.raster.sheet import Picture
from rip.separation.process.ink_roles import channel_of, ink_amounts, process_channels
from rip.separation.stored import cached_for
from rip.tone.table import amount_coverage, input_codes

_AMOUNTS = np.linspace(0, 1, 256)


def plate_separator(job: Job) -> Callable[[Pixels], Coverage]:
    """8-bit CMYK to coverages. Equal steps of each ink's amount print as equal steps of L*."""
    (tables,) = cached_for(job, "plates", (job.colour, job.tone), lambda: [_process_tables(job)])
    plates = process_channels(job.device)
    inks = [
        (ink, plates.index(own)) for ink, own in enumerate(channel_of(job.device)) if own in plates
    ]
    core = kernels()

    def separate(pixels: Pixels) -> Coverage:
        coverage = np.zeros((len(tables), *pixels.shape[:2]), np.uint16)
        for ink, plate in inks:
            core.look_up(pixels[..., plate], tables[ink], coverage[ink])
        return coverage

    return separate


def with_spots(
    coverage_rows: Callable[[int, int], Coverage], picture: Picture, job: Job
) -> Callable[[int, int], Coverage]:
    """The same rows with the picture's spot colours printed over them."""
    spots = [(spot, spot_separator(job, spot.ink)) for spot in picture.spots]

    def rows(top: int, bottom: int) -> Coverage:
        coverage = np.require(coverage_rows(top, bottom), requirements=["W"])
        for spot, separate in spots:
            own = separate(spot.rows(top, bottom)[..., 0])
            np.maximum(coverage[spot.ink], own, out=coverage[spot.ink])
        return coverage

    return rows


def _process_tables(job: Job) -> Coverage:
    amounts = ink_amounts(job, 1 - input_codes(job, 1 - _AMOUNTS))
    return to_16_bits(np.stack([amount_coverage(job, ink, own) for ink, own in enumerate(amounts)]))


def spot_separator(job: Job, ink: int) -> Callable[[Pixels], Coverage]:
    """A spot colour's amounts to the coverage of its ink."""
    steps = np.linspace(0, 1, SOLID + 1)
    table = to_16_bits(steps if job.tone.mode == "none" else amount_coverage(job, ink, steps))
    return lambda amounts: table[:: SOLID // np.iinfo(amounts.dtype).max].take(amounts)
