"""Half-transparent art, where colours lie on white.

If each ink were thinned and screened by itself, most of the colour would miss the white and be
lost on dark stock. So the alpha is screened once, and all the inks print inside its dots.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import tee

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import SOLID, Coverage
from rip.job import MM_PER_INCH, Job
from rip.profile.fields import Screen
from rip.screen.angles import sharing_an_angle
from rip.screen.ordered import LARGEST_CLUSTER, SMALLEST_GREEN_CLUSTER
from rip.screen.screener import screened_bands
from rip.screen.setup import Screening, screening
from rip.separation.inksets.neighbours import Reach, in_dots, inside, with_neighbours, within_reach

# Across. An estimate of the least that a mesh holds, or that takes a transfer's powder.
_DOT_MM = 0.35


def inside_alpha_dots(
    bands: Iterator[Coverage], width: int, job: Job, white: int
) -> Iterator[Coverage]:
    """The inks' planes, from bands that are multiplied by their last plane, which is the alpha.

    A ruled screen lends the dots of the `white` ink. Inks at its angle lie inside them as they are.
    """
    reach = in_dots(_DOT_MM / 2, job)
    for_screen, for_inks = tee(with_neighbours(bands, reach, partial(_sharpened, reach), "edge"))
    setup = _alpha_screening(job)
    alphas = (np.broadcast_to(band[-1], (len(setup.inks), *band.shape[1:])) for band in for_screen)
    nested = sharing_an_angle(job.screen, job.device.inks, white)
    for band, dots in zip(for_inks, screened_bands(setup, width, alphas), strict=True):
        coverage, alpha = band[:-2], band[-2]
        partly = np.nonzero((alpha > 0) & (alpha < SOLID))
        in_dot = dots[white if job.screen.kind.ruled else 0][partly] > 0
        masked, sharpened = in_dot * (SOLID / alpha[partly]), band[-1][partly] / alpha[partly]
        for plane, is_nested in zip(coverage, nested, strict=True):
            gain = sharpened if is_nested else masked
            plane[partly] = np.minimum(np.rint(plane[partly] * gain), SOLID)
        yield coverage


def _alpha_screening(job: Job) -> Screening:
    inks = tuple(replace(ink, dot_diameter_um=ink.diameters_um[-1]) for ink in job.device.inks)
    if job.screen.kind.ruled:
        return replace(screening(job), inks=inks, threads=1)
    cells = math.pi / 4 * math.prod(_DOT_MM * dpi / MM_PER_INCH for dpi in job.dpi)
    cluster = min(max(round(cells), SMALLEST_GREEN_CLUSTER), LARGEST_CLUSTER)
    screen = Screen(name="green", cluster=cluster)
    return Screening(screen=screen, dpi=job.dpi, inks=inks[:1], seed=job.seed + 1)


def _sharpened(reach: Reach, block: Coverage) -> Coverage:
    """The block with one more plane: its alpha, in which the soft edges of shapes are made hard.

    Those edges are only anti-aliased, and the coarse dots would make them ragged.
    """
    alpha = inside(block[-1], reach)
    if ((alpha > 0) & (alpha < SOLID)).any():
        low, high = (within_reach(pick, block[-1], reach) for pick in (np.minimum, np.maximum))
        hardness = np.clip((high - low) * np.float32(4 / SOLID) - 1, 0, 1)
        hard = np.where(alpha - low > high - alpha, high, low)
        alpha = np.rint(alpha + hardness * (hard.astype(np.float32) - alpha)).astype(np.uint16)
    return np.concatenate([inside(block, reach), alpha[None]])
