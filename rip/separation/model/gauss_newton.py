"""One step of the search for the ink amounts that print each of many colours.

The colours lie along each array's last axis, where NumPy works fastest.
"""

import numpy as np
from numpy.typing import ArrayLike

from rip.separation.model.surrogate import Singles

_LONGEST_MOVE = 0.25  # Of any amount, in one step.


def bounded_step(
    amounts: Singles,
    miss: Singles,
    slopes: Singles,
    *,
    pull: Singles,
    damping: Singles,
    room: Singles,
    wetness: Singles,
    price: Singles,
) -> tuple[Singles, Singles]:
    """A damped Gauss-Newton step that keeps (inks, n) amounts from 0 to 1 and within an ink limit.

    `miss` is the (3, n) error in colour, and `slopes` its (3, inks, n) derivatives. `pull` is the
    gradient of whatever else the search minimises. `room` is the coverage that is left under the
    limit, and `wetness` how fast each amount uses it up. `price` is the limit's Lagrange
    multiplier, as the last step found it. Returns the new amounts and the new price.
    """
    uphill = np.einsum("ikn,in->kn", slopes, miss) + pull
    outward = uphill + price * wetness
    free = ~((amounts <= 0) & (outward > 0) | (amounts >= 1) & (outward < 0))
    slopes = slopes * free
    curvature, diagonal = np.einsum("ikn,iln->kln", slopes, slopes), np.arange(len(amounts))
    curvature[diagonal, diagonal] += damping
    move, relief = _solve(curvature, np.stack([-uphill, wetness]) * free)
    excess = (wetness * move).sum(axis=0) - room
    price = np.maximum(excess, 0) / ((wetness * relief).sum(axis=0) + 1e-6)
    move -= price * relief
    move /= np.maximum(np.abs(move).max(axis=0) / _LONGEST_MOVE, 1)
    return np.clip(amounts + move, 0, 1), price


def turned_weights(
    opponents: Singles, lightness: ArrayLike, chroma: ArrayLike, hue: ArrayLike
) -> Singles:
    """(3, 3, n): weighs a miss by its lightness, and by the chroma and hue of (2, n) aims."""
    angle = np.arctan2(opponents[1], opponents[0])
    weights = np.zeros((3, 3, len(angle)), np.float32)
    weights[0, 0] = lightness
    weights[1, 1:] = np.multiply(chroma, [np.cos(angle), np.sin(angle)])
    weights[2, 1:] = np.multiply(hue, [-np.sin(angle), np.cos(angle)])
    return weights


def _solve(matrices: Singles, sides: Singles) -> Singles:
    """Gauss-Jordan on (k, k, n) positive definite matrices and (any, k, n) sides, in place."""
    for pivot in range(len(matrices)):
        factors = matrices[:, pivot] / matrices[pivot, pivot]
        factors[pivot] = 0
        matrices[:, pivot + 1 :] -= factors[:, None] * matrices[pivot, pivot + 1 :]
        sides -= factors * sides[:, pivot, None]
    sides /= matrices.diagonal().T
    return sides
