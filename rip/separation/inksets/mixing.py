"""The mixtures of a set of inks that come nearest to wanted colours, smoothly from one to the next.

A mixture is an amount of each ink, from 0 to 1. Its look is L* with Oklab's two opponent axes, on
which a blue that loses chroma stays blue.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.curves import distance_along
from rip.colorimetry.lightness import D50, lightness, xyz_to_lab
from rip.separation.lookup import CURVE
from rip.separation.model.gauss_newton import bounded_step, turned_weights
from rip.separation.model.surrogate import Singles, Surrogate
from rip.separation.process.ink_roles import read_curves, scaled_to_limit
from rip.separation.process.inversion import to_oklab

# An amount is mostly how far the tint has gone towards the solid. The rest is plain coverage, so
# that an ink which saturates early still runs on to its solid without a jump.
_COVERAGE_SHARE = 0.35
_INK_COST, _COST_OFFSET = 14.0, 0.6  # Among mixtures that look alike, that with least ink wins.
_WHITE_COST, _FIRMEST = 30.0, 3000.0
# Past these, a miss in colour counts by its size and not by its square.
_CHROMA_TOLERANCE, _DUOTONE_TOLERANCE = 15.0, 6.0
_VIVID = 60.0  # The chroma at which lightness counts half.


def look(xyz: Floats) -> Floats:
    """How a colour looks: its L*, with Oklab's a and b. The white of `xyz` is D50."""
    colours = to_oklab(xyz)
    colours[..., 0] = lightness(xyz[..., 1])
    return colours


@dataclass(frozen=True)
class Aims:
    """What is wanted at each of several places."""

    looks: Floats
    """(n, 3)"""
    shunned: Floats
    """(n, inks): from 0 to 1, how firmly each ink is to stay away."""
    sought: Floats | float = 0.0
    """The same, for how firmly it is to be solid."""


class Mixer:
    def __init__(
        self,
        xyz: Callable[[Floats], Floats],
        solids: Sequence[float],
        limit: float,
        white: Floats,
        bases: NDArray[np.bool_],
    ) -> None:
        """`xyz` is of coverages, which go up to `solids` for each ink and `limit` for all.

        `white` is the XYZ to which the eye adapts, and `bases` marks any underbase.
        """
        self.count, self.limit = len(solids), limit
        self._xyz, self._adaptation = xyz, D50 / white
        self.bases = bases
        self.curves = np.stack([self._curve(ink, solids) for ink in range(self.count)])
        """(inks, CURVE) coverages, at equal steps of amount."""
        self._slopes = np.gradient(self.curves[:, :: (CURVE - 1) // 32], 1 / 32, axis=1)
        self._costs = _by_ink(np.where(bases, _WHITE_COST, _INK_COST)[None])
        self._surrogate = Surrogate(self.looks, self.count)

    def coverages(self, amounts: Floats) -> Floats:
        return read_curves(self.curves, amounts)

    def looks(self, amounts: Floats) -> Floats:
        return look(self._xyz(self.coverages(amounts)) * self._adaptation)

    def lab(self, amounts: Floats) -> Floats:
        return xyz_to_lab(self._xyz(self.coverages(amounts)) * self._adaptation)

    def within_limit(self, amounts: Floats) -> Floats:
        """(n, inks) amounts, scaled back as far as the limit needs."""
        return scaled_to_limit(self.curves, amounts, self.limit, slack=1e-9)

    def solids(self) -> Floats:
        """(inks, inks): each ink's solid, on that of any underbase."""
        return self.within_limit(np.maximum(np.eye(self.count), self.bases))

    def bias(self, amounts: Floats) -> Floats:
        """By how much the quick stand-in for the model is wrong. A search aims off by as much."""
        return self._surrogate.values(amounts) - self.looks(amounts)

    def step(self, amounts: Floats, aims: Aims, near: Floats, tie: float) -> Floats:
        """One Gauss-Newton step for (n, inks) amounts, within the bounds and the ink limit.

        `tie` is the squared miss in colour that is worth straying a whole amount from `near`.
        """
        start = _by_ink(amounts)
        found, slopes = self._surrogate(start)
        weights = self._weights(found - _by_ink(aims.looks), _by_ink(aims.looks))
        miss = np.einsum("ijn,jn->in", weights, found - _by_ink(aims.looks))
        cost = self._costs + _FIRMEST * _by_ink(aims.shunned)
        lure = _FIRMEST * _by_ink(np.broadcast_to(aims.sought, amounts.shape))
        step = partial(
            bounded_step,
            start,
            miss,
            np.einsum("ijn,jkn->ikn", weights, slopes),
            pull=cost * (start + _COST_OFFSET)
            + lure * (start - 1 - _COST_OFFSET)
            + tie * (start - _by_ink(near)),
            damping=cost + lure + tie + 30 + 30 * np.linalg.norm(miss, axis=0),
            room=_by_ink(self.limit - self.coverages(amounts).sum(axis=1)),
            wetness=_by_ink(read_curves(self._slopes, amounts)),
        )
        moved, price = step(price=np.zeros_like(start[0]))
        if price.any():  # The limit binds, which changes the inks that are free to move.
            moved, _ = step(price=price)
        return moved.T.astype(float)

    def _weights(self, miss: Singles, aims: Singles) -> Singles:
        """(3, 3, n): turns a miss into weighed lightness, chroma and hue."""
        missed = np.hypot(*miss[1:])
        if self.count < 3:  # Most hues are out of reach, and lightness is all that can be kept.
            colour = (1 + missed / _DUOTONE_TOLERANCE) ** -0.5
            return turned_weights(aims[1:], 3.0, colour, colour)
        # A vivid colour gives up lightness sooner than turn grey or change its hue.
        light = 1.6 / (1 + np.hypot(*aims[1:]) / _VIVID)
        return turned_weights(aims[1:], light, (1 + missed / _CHROMA_TOLERANCE) ** -0.5, 0.9)

    def _curve(self, ink: int, solids: Sequence[float]) -> Floats:
        steps, solid = np.linspace(0, 1, 129), solids[ink]
        ramp = np.tile(self.bases * solids, (len(steps), 1))
        ramp[:, ink] = steps * solid
        lab = xyz_to_lab(self._xyz(ramp))
        distance = distance_along(lab)
        depth = distance / distance[-1] if distance[-1] > 5 else steps
        amounts = (1 - _COVERAGE_SHARE) * depth + _COVERAGE_SHARE * steps
        return np.interp(np.linspace(0, 1, CURVE), amounts, steps * solid)


def _by_ink(rows: Floats) -> Singles:
    """The layout that a search works in, with the colours along the last axis."""
    return rows.T.astype(np.float32, "C")
