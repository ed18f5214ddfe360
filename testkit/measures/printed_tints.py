"""Flat tints as a simulated press prints them, scored beside Floyd-Steinberg's of the same L*."""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from testkit.measures.texture import TILE, anisotropy_db
from testkit.presses.simulated_printer import lightness

EYE_UM = (85, 170)  # Two Gaussians, at reading distance.
SIDE, RUN_IN, RIM = 4 * TILE, 48, 16
INVISIBLE = 0.25  # A texture with less L* than this has no direction.
_WINDOWS = np.tile(np.outer(np.hanning(TILE), np.hanning(TILE)), (4, 4))

Screen = Callable[[np.ndarray], np.ndarray]
"""From 8-bit greys, with 255 for white, to dots."""


class Tints(NamedTuple):
    """From dark to light."""

    codes: np.ndarray
    lightness: np.ndarray
    grain: np.ndarray
    direction_db: np.ndarray


class Score(NamedTuple):
    grain: float
    worst_tint: float
    direction_db: float


def floyd_steinberg(greys: np.ndarray) -> np.ndarray:
    return 1 - np.array(Image.fromarray(greys).convert("1"), np.uint8)


def screened_tints(screen: Screen, codes: np.ndarray) -> np.ndarray:
    """The tints follow each other down one page. Each is cut from where the screen has settled."""
    side = SIDE + 2 * RIM
    column = np.repeat(codes.astype(np.uint8), side + RUN_IN)[:, None].repeat(side + RUN_IN, axis=1)
    tints = screen(column).reshape(len(codes), side + RUN_IN, -1)
    return tints[:, RUN_IN:, RUN_IN // 2 : -RUN_IN // 2]


def printed_tints(tints: np.ndarray, codes: np.ndarray, press) -> Tints:
    rows, inner = [], np.s_[RIM:-RIM, RIM:-RIM]
    for dots in tints:
        reflectance = press.reflectance(dots).astype(np.float32)
        near, far = (
            lightness(cv2.GaussianBlur(reflectance, (0, 0), um * press.dpi / 25400)[inner])
            for um in EYE_UM
        )
        shows = near.std() > INVISIBLE
        direction = anisotropy_db((near - near.mean()) * _WINDOWS) if shows else -np.inf
        rows.append((lightness(reflectance[inner].mean()), near.std() / 2 + far.std(), direction))
    mean, grain, direction = np.transpose(rows)
    return Tints(codes, np.maximum.accumulate(mean), grain, direction)


def score(own: Tints, peer: Tints) -> Score:
    """Grain is averaged over equal steps of the L* that both reach."""
    ends = np.array([own.lightness[[0, -1]], peer.lightness[[0, -1]]])
    steps = np.linspace(ends[:, 0].max(), ends[:, 1].min(), 200)
    mine, theirs = (np.interp(steps, tints.lightness, tints.grain) for tints in (own, peer))
    return Score(mine.mean() / theirs.mean(), mine.max() / theirs.max(), own.direction_db.max())
