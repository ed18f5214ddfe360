"""The dots of flat tints, from which the models learn what a screen does."""

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from rip.base.arrays import to_16_bits
from rip.job import Job
from rip.press.footprint import modelled_dots
from rip.screen.screener import screened_bands
from rip.screen.setup import Screening, screening

_RUN_IN = 32  # Dots above and on each side, in which error diffusion settles.
_POLISH_RUN_IN = 16
_POLISH_WIDTH = 1000  # Narrower pages would leave lanes of its vectors idle.


def tint_dots(job: Job, coverages: ArrayLike, shape: tuple[int, int]) -> NDArray[np.uint8]:
    """(tints, inks, rows, width) drop sizes, for (tints, inks) coverages from 0 to 1."""
    return _tiles(screening(job, modelled_dots), np.asarray(coverages, float), shape)


def ink_tint_dots(
    job: Job, ink: int, coverages: ArrayLike, shape: tuple[int, int]
) -> NDArray[np.uint8]:
    """(tints, rows, width) drop sizes of one ink, printed alone."""
    setup = replace(screening(job, modelled_dots), inks=(job.device.inks[ink],))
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
    polishes = setup.screen.kind.knows_dot
    run_in, run_out = (_POLISH_RUN_IN, _POLISH_RUN_IN // 2) if polishes else (_RUN_IN, 0)
    height, step = run_in + rows + run_out, width + 2 * run_in
    abreast = min(max(_POLISH_WIDTH // step, 1), len(coverages)) if polishes else 1
    amounts = to_16_bits(np.clip(coverages, 0, 1))
    shelves = np.pad(amounts, [(0, -len(amounts) % abreast), (0, 0)])
    bands = (
        shelf.T.repeat(step, axis=1)[:, None].repeat(height, axis=1)
        for shelf in shelves.reshape(-1, abreast, len(setup.inks))
    )
    tiles = np.empty((len(shelves), len(setup.inks), rows, width), np.uint8)
    screened = screened_bands(replace(setup, threads=1), step * abreast, bands)
    for first, dots in zip(range(0, len(tiles), abreast), screened, strict=True):
        shelf = dots[:, run_in : run_in + rows].reshape(len(dots), rows, abreast, step)
        tiles[first : first + abreast] = np.moveaxis(shelf[..., run_in:-run_in], 2, 0)
    return tiles[: len(amounts)]
