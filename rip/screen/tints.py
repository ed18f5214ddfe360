"""The dots of flat tints, from which the models learn what a screen does."""

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from rip.base.arrays import to_16_bits
from rip.job import Job
from rip.screen.screener import open_screener
from rip.screen.setup import Screening, screening

_RUN_IN = 32  # Dots above and on each side, in which error diffusion settles.
_SEARCH_RUN_IN = 8


def tint_dots(job: Job, coverages: ArrayLike, shape: tuple[int, int]) -> NDArray[np.uint8]:
    """(tints, inks, rows, width) drop sizes, for (tints, inks) coverages from 0 to 1."""
    return _tiles(screening(job), np.asarray(coverages, float), shape)


def ink_tint_dots(
    job: Job, ink: int, coverages: ArrayLike, shape: tuple[int, int]
) -> NDArray[np.uint8]:
    """(tints, rows, width) drop sizes of one ink, printed alone."""
    setup = replace(screening(job), inks=(job.device.inks[ink],))
    setup = replace(setup, screen=replace(job.screen, dots=job.screen.dots[ink : ink + 1]))
    if job.screen.kind.ruled:  # An ink's angle can depend on its companions.
        alone = np.outer(np.asarray(coverages, float), np.eye(len(job.device.inks))[ink])
        return tint_dots(job, alone, shape)[:, ink]
    return _tiles(setup, np.asarray(coverages, float).reshape(-1, 1), shape)[:, 0]


def _tiles(
    setup: Screening, coverages: NDArray[np.float64], shape: tuple[int, int]
) -> NDArray[np.uint8]:
    """The tints follow each other down one page, so each meets another part of the mask."""
    rows, width = shape
    run_in = _SEARCH_RUN_IN if setup.screen.kind.slow else _RUN_IN
    amounts = to_16_bits(np.clip(coverages, 0, 1))
    screener = open_screener(replace(setup, threads=1), width + 2 * run_in)
    band = np.empty((len(setup.inks), rows + run_in, width + 2 * run_in), np.uint16)
    tiles = np.empty((len(amounts), len(setup.inks), rows, width), np.uint8)
    for tile, amount in zip(tiles, amounts, strict=True):
        band[...] = amount[:, None, None]
        tile[...] = screener(band)[:, run_in:, run_in:-run_in]
    return tiles
