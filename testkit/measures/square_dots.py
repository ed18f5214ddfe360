"""The texture of flat tints whose dots are squares, scored beside Pillow's."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from testkit.measures.texture import SIDE, anisotropy_db, grain

RUN_IN, EXTREME_LEVELS = 128, 10

Screen = Callable[[np.ndarray], np.ndarray]


class Scores(NamedTuple):
    grain: float
    extremes: float
    anisotropy_db: float
    tone_levels: float


GOALS = Scores(grain=1.0, extremes=0.7, anisotropy_db=-9, tone_levels=0.1)


def pillow(coverage: np.ndarray) -> np.ndarray:
    return np.array(Image.fromarray(coverage).convert("1"), np.uint8)


def survey(screen: Screen, levels: Sequence[float]) -> np.ndarray:
    """For each level, a settled tint's grain, anisotropy and tone error."""
    rows = []
    for level in levels:
        value = np.uint8(level) if level % 1 == 0 else np.uint16(level * 257)
        dots = screen(np.full((SIDE + 2 * RUN_IN,) * 2, value))[-SIDE:, RUN_IN:-RUN_IN]
        rows.append((grain(dots), anisotropy_db(dots), abs(255 * dots.mean() - level)))
    return np.array(rows)


def scores(own: np.ndarray, peer: np.ndarray, levels: Sequence[float]) -> Scores:
    ends = np.minimum(levels, 255 - np.array(levels)) <= EXTREME_LEVELS
    ratios = [own[part, 0].sum() / peer[part, 0].sum() for part in (slice(None), ends)]
    return Scores(*map(float, [*ratios, own[:, 1].max(), own[:, 2].max()]))
