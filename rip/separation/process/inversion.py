"""The ink amounts that come nearest to each of a cube of colours, within the ink limit.

Nearness is judged in Oklab (Ottosson 2020), where a blue that loses chroma stays blue; in CIELAB
it turns purple. Colours are XYZ relative to the paper, which is D50.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50, SRGB_TO_XYZ, lightness, srgb_encode
from rip.colorimetry.oklab import CONES_TO_OKLAB, SRGB_TO_CONES
from rip.press.overprints.model import Model
from rip.separation.cube import blurred, refined
from rip.separation.model.gauss_newton import bounded_step, turned_weights
from rip.separation.model.surrogate import Singles, Surrogate
from rip.separation.process.ink_roles import Channels, read_curves

_XYZ_TO_CONES = SRGB_TO_CONES @ np.linalg.inv(SRGB_TO_XYZ)
# Scaled so that a unit is near one of CIELAB.
_CONES_TO_OKLAB = CONES_TO_OKLAB * np.array([[116], [320], [320]])
_FLARE = 0.004  # Keeps the cube root's slope finite at black.

# The colour error that is worth straying by a whole amount from what an ink would like.
_BLACK_PULL, _SPARE_PULL = 5.0, 1.5
_TIE, _SMOOTHING_ROUNDS = 14.0, 4  # The same pull, towards a node's neighbours.
_POLISH_FIRMNESS = 20
_ROUGH_SIDE = 17
_COLOURS_AT_ONCE, _LAST_LEVEL = 2560, 4096
_STEPS = {5: 20, 9: 12, 17: 4}  # By the side of the cube; each starts from the last.


def to_oklab(xyz: Floats) -> Floats:
    oklab: Floats = np.cbrt(np.maximum(xyz @ _XYZ_TO_CONES.T, 0) + _FLARE) @ _CONES_TO_OKLAB.T
    return oklab


@dataclass(frozen=True)
class Goal:
    """A cube of colours to reach, whose side is one more than a power of two."""

    oklab: Floats
    black: Floats
    """The amount of black that each would like."""
    chroma_weight: float = 0.45
    """What vivid colours give for chroma, where lightness counts 1."""

    def coarse(self, side: int) -> "Goal":
        every = (slice(None, None, (len(self.black) - 1) // (side - 1)),) * 3
        return self.part(every)

    def part(self, nodes: tuple[slice, ...] | NDArray[np.bool_]) -> "Goal":
        return Goal(self.oklab[nodes], self.black[nodes], self.chroma_weight)

    def weights(self) -> Floats:
        """(n, 3, 3): turns a difference into weighed lightness, chroma and hue."""
        opponents = self.oklab.reshape(-1, 3).T[1:].astype(np.float32)
        vivid = 1 - 15 / (15 + np.hypot(*opponents))
        along, around = 1 + (self.chroma_weight - 1) * vivid, 1 + 0.3 * vivid
        return np.moveaxis(turned_weights(opponents, 1, along, around), -1, 0)


def wanted_black(linear_rgb: Floats, generation: float) -> Floats:
    """Black replaces a colour's grey part: all of it at 1, and only in deep shadows at 0.

    >>> wanted_black(np.array([[0.184, 0.1, 0.0], [0.0, 0.0, 0.0]]), 1.0).round(2).tolist()
    [0.5, 1.0]
    """
    grey = 1 - lightness(np.clip(linear_rgb.max(axis=-1), 0, 1)) / 100
    start, end = 0.85 * (1 - generation) ** 1.7, 1 - generation**3.5
    along = np.clip((grey - start) / max(end - start, 1e-9), 0, 1)
    codes = srgb_encode(linear_rgb)
    saturation = np.ptp(codes, axis=-1) / (codes.max(axis=-1) + 0.15)
    amount: Floats = grey * along**2 * (3 - 2 * along) * (1 - (1 - generation) * saturation) ** 2
    # Stray black dots make a tint grainy, so where none is wanted the pull is to below zero.
    wanted: Floats = amount - 0.15 * np.exp(-amount / 0.02)
    return wanted


class Inverter:
    def __init__(self, model: Model, channels: Channels) -> None:
        self.channels, self.model = channels, model
        self.paper_xyz = model.xyz(np.zeros(len(channels.curves)))[0]
        self._surrogate = Surrogate(self.oklab, channels.count)
        levels = np.linspace(0, 1, _LAST_LEVEL + 1)[:, None].repeat(channels.count, axis=1)
        totals = read_curves(channels.totals(), levels)
        slopes = read_curves(np.gradient(totals[:: _LAST_LEVEL // 64], 1 / 64, axis=0).T, levels)
        self._totals, self._total_slopes = (t.T.astype(np.float32, "C") for t in (totals, slopes))
        self._first_entries = np.arange(channels.count)[:, None] * len(levels)
        colours = channels.count - (channels.black is not None)
        self._pulls = np.full(channels.count, _SPARE_PULL**2 if colours > 3 else 0.3)
        if channels.black is not None:
            self._pulls[channels.black] = _BLACK_PULL**2

    def xyz(self, amounts: Floats) -> Floats:
        relative: Floats = self.model.xyz(self.channels.coverages(amounts)) * D50 / self.paper_xyz
        return relative

    def oklab(self, amounts: Floats) -> Floats:
        return to_oklab(self.xyz(amounts))

    def model_errors(self, amounts: Floats) -> Floats:
        """What physics gives less what the fitted model does, or zero for a measured model."""
        if self.model.simulate is None:
            return np.zeros((len(amounts), 3))
        xyz = self.model.simulate(self.channels.coverages(amounts))
        return to_oklab(xyz * D50 / self.paper_xyz) - self.oklab(amounts)

    def solve(self, goal: Goal) -> Floats:
        """(side, side, side, channels). Coarse cubes go first, so that neighbours agree."""
        amounts = self._rough(goal, min(len(goal.black), _ROUGH_SIDE))
        coarse, bias = goal.coarse(len(amounts)), self._bias(amounts)
        # Several mixtures can print one colour. Each node is drawn to its neighbours' choice.
        for _ in range(_SMOOTHING_ROUNDS):
            amounts = self._descend(coarse, blurred(amounts, 1), bias, steps=2, tie=_TIE)
        bias = self._bias(amounts)
        if len(amounts) < len(goal.black):
            amounts, bias = refined(amounts), refined(bias)
        found = self._descend(goal.coarse(len(amounts)), amounts, bias, steps=2, tie=_TIE)
        return _refined_to(len(goal.black), found)

    def polish(self, goal: Goal, amounts: Floats) -> Floats:
        """Amounts that are nearly right, of any shape, brought closer by the model itself."""
        if self.channels.black is not None:  # Black stays, or the colours would have to chase it.
            black = amounts[..., self.channels.black]
            goal = replace(goal, black=np.where(black > 0, black, np.minimum(goal.black, 0)))
        return self._descend(goal, amounts, self._bias(amounts), steps=4, firmness=_POLISH_FIRMNESS)

    def _bias(self, amounts: Floats) -> Floats:
        """How far the surrogate is wrong. The search aims off by as much."""
        exact = self.oklab(amounts.reshape(-1, self.channels.count))
        return self._surrogate.values(amounts) - exact.reshape(*amounts.shape[:-1], 3)

    def shifts(self, goal: Goal) -> Floats:
        """How far each colour of a coarse cube must move to the nearest that can be printed."""
        reached = self._surrogate.values(self._rough(goal, _ROUGH_SIDE))
        return reached - goal.coarse(_ROUGH_SIDE).oklab

    def _rough(self, goal: Goal, side: int) -> Floats:
        amounts, bias = np.full((3, 3, 3, self.channels.count), 0.3), np.zeros(3)
        while len(amounts) < side:
            amounts = refined(amounts)
            coarse, steps = goal.coarse(len(amounts)), _STEPS[len(amounts)]
            # Colours can hide beneath black dots and leave the search no slope to follow, so
            # black is first held near its wanted amount.
            amounts = self._descend(coarse, amounts, bias, steps=steps // 2, firmness=30)
            amounts = self._descend(coarse, amounts, bias, steps=steps)
        return amounts

    def _descend(
        self,
        goal: Goal,
        start: Floats,
        bias: Floats,
        *,
        steps: int,
        firmness: float = 1,
        tie: float = 0,
    ) -> Floats:
        """`firmness` multiplies black's pull, and `tie` pulls every ink towards the start."""
        count = self.channels.count
        is_black = np.arange(count) == self.channels.black
        liked = goal.black.reshape(-1, 1) * is_black
        pulls = np.broadcast_to(self._pulls * firmness**is_black, liked.shape)
        liked = (pulls * liked + tie**2 * start.reshape(-1, count)) / (pulls + tie**2)
        pulls = pulls + tie**2
        aims = (goal.oklab + bias).reshape(-1, 3)
        parts = [start.reshape(-1, count), aims, goal.weights(), liked, pulls]
        found = []
        for first in range(0, len(aims), _COLOURS_AT_ONCE):
            some = (np.moveaxis(part[first : first + _COLOURS_AT_ONCE], 0, -1) for part in parts)
            found.append(self._search(steps, *(part.astype(np.float32, "C") for part in some)))
        return self.channels.within_limit(np.hstack(found).T.astype(float)).reshape(start.shape)

    def _search(
        self,
        steps: int,
        amounts: Singles,
        aims: Singles,
        weights: Singles,
        liked: Singles,
        pulls: Singles,
    ) -> Singles:
        """The colours lie along each array's last axis."""
        price = np.zeros_like(amounts[0])
        for _ in range(steps):
            colour, slopes = self._surrogate(amounts)
            miss = np.einsum("ijn,jn->in", weights, colour - aims)
            entries = (amounts * _LAST_LEVEL + 0.5).astype(np.intp) + self._first_entries
            amounts, price = bounded_step(
                amounts,
                miss,
                np.einsum("ijn,jkn->ikn", weights, slopes),
                pull=pulls * (amounts - liked),
                # Far outside the gamut the surface's own curvature matters. This stands in for it.
                damping=pulls + 8 + 25 * np.sqrt((miss**2).sum(axis=0)),
                room=self.channels.limit - self._totals.take(entries).sum(axis=0),
                wetness=self._total_slopes.take(entries),
                price=price,
            )
        return amounts


def _refined_to(side: int, cube: Floats) -> Floats:
    while len(cube) < side:
        cube = refined(cube)
    return cube
