"""The overprints that teach the colour model most: for a printed chart, or a simulated one."""

from itertools import combinations, product

import numpy as np

from rip.base.arrays import Floats
from rip.job import Job
from rip.separation.process.ink_roles import (
    black_channel,
    channel_of,
    full_strength,
    ink_amounts,
    read_curves,
)

_ACROSS_THE_GREYS = np.array([[0.7, -0.7, 0.0], [0.4, 0.4, -0.8]])


def even_points(count: int, dimensions: int) -> Floats:
    """Points of the unit cube, evenly spread however many are taken (a Kronecker sequence)."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    points: Floats = (
        0.5 + np.outer(np.arange(1, count + 1), root ** -np.arange(1, dimensions + 1))
    ) % 1
    return points


def patch_amounts(job: Job, count: int) -> Floats:
    """(count, inks): bare paper, the solids and their overprints, each ink's ramp, and mixtures."""
    inks, darks = len(job.device.inks), full_strength(job.device)
    alone = np.eye(inks)
    sets = [list(some) for size in (2, 3, 4) for some in combinations(darks, size)]
    overprints = np.array([alone[some].sum(axis=0) for some in sets]).reshape(-1, inks)
    steps = int(np.clip(count // (5 * inks), 2, 12))
    ramps = np.kron(np.arange(1, steps)[:, None] / steps, alone)
    fixed = np.concatenate([np.zeros((1, inks)), alone, overprints[: count // 5], ramps])[:count]
    return np.concatenate([fixed, _mixtures(job, count - len(fixed))])


def rgb_patch_amounts(count: int) -> Floats:
    """(count, 3) for a printer that takes RGB: the cube's corners, greys, and an even spread.

    The greys are where its driver trades colours for black, and where the eye forgives least, so
    one in five of the spread lies close to them. Of the others, some lie on the cube's faces.
    """
    corners = np.array(list(product((0.0, 1.0), repeat=3)))
    greys = np.linspace(0, 1, int(np.clip(count // 12, 3, 33)))[1:-1, None].repeat(3, axis=1)
    fixed = np.concatenate([corners, greys])[:count]
    points = even_points(count - len(fixed), 3)
    near_grey = points[:, :1] + 0.3 * (points[:, 1:] - 0.5) @ _ACROSS_THE_GREYS
    spread = np.where(np.arange(len(points))[:, None] % 5 == 0, near_grey, (points - 0.12) / 0.76)
    return np.concatenate([fixed, np.clip(spread, 0, 1)])


def _mixtures(job: Job, count: int) -> Floats:
    """Mostly of the kind that separations use: light tints, greys, and light inks in their turn."""
    inks, channels = len(job.device.inks), channel_of(job.device)
    points = even_points(count, inks)
    free = np.clip((points - 0.08) / 0.86, 0, 1) ** 1.3  # Some lie on the faces of the cube.
    turn = np.arange(count) % 6
    amounts = free[:, full_strength(job.device)]
    greys = np.clip(0.85 * points[:, :1] ** 1.3 + 0.3 * (amounts - 0.3), 0, 1)
    amounts = np.where((turn == 0)[:, None], greys, amounts)
    if (black := black_channel(job)) is not None:
        amounts[:, black] *= np.where(np.isin(turn, (1, 4)) & (amounts.shape[1] > 3), 0, 1)
    handed_over = read_curves(ink_amounts(job, np.linspace(0, 1, 257)), amounts[:, channels])
    return np.where((turn == 5)[:, None], free, handed_over)
