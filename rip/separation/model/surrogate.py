"""A polynomial that stands in for the colour model in a search: quick, smooth, with slopes."""

from collections.abc import Callable
from math import comb
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.separation.model.patches import even_points

Singles: TypeAlias = NDArray[np.float32]

_MOST_TERMS, _HIGHEST_DEGREE = 500, 7
_SAMPLES_PER_TERM = 6
_POINTS_AT_ONCE = 512  # Keeps their monomials in the processor's cache.


class Surrogate:
    """The least-squares fit to a function from the unit cube to three values."""

    def __init__(self, function: Callable[[Floats], Floats], dimensions: int) -> None:
        # Each degree's terms that end in one axis are a run of the last degree's, times that axis.
        terms: list[tuple[int, ...]] = [()]
        self._runs: list[tuple[slice, int, slice]] = []
        for degree in range(1, _HIGHEST_DEGREE + 1):
            if comb(dimensions + degree, degree) > _MOST_TERMS:
                break
            first = len(terms) - comb(dimensions + degree - 2, degree - 1)
            for axis in range(dimensions):
                lower = slice(first, first + comb(axis + degree - 1, degree - 1))
                made = [(*term, axis) for term in terms[lower]]
                self._runs.append((lower, axis, slice(len(terms), len(terms) + len(made))))
                terms += made
        row = {term: index for index, term in enumerate(terms)}

        # Samples crowd towards the faces, where a polynomial would otherwise swing.
        samples = (1 - np.cos(np.pi * even_points(_SAMPLES_PER_TERM * len(terms), dimensions))) / 2
        basis = self._monomials(samples.T)
        normal = basis @ basis.T + 1e-6 * np.eye(len(terms))
        factors = np.zeros((len(terms), 3, 1 + dimensions), np.float32)
        factors[..., 0] = np.linalg.solve(normal, basis @ function(samples))
        for term in terms:
            for place, axis in enumerate(term):
                lowered = row[term[:place] + term[place + 1 :]]
                factors[lowered, :, 1 + axis] += 2 * factors[row[term], :, 0]
        self._factors = factors.reshape(len(terms), -1).T.copy()

    def __call__(self, points: Singles) -> tuple[Singles, Singles]:
        """(3, n) values at (dimensions, n) points, and their (3, dimensions, n) slopes."""
        pieces = np.split(points, range(_POINTS_AT_ONCE, points.shape[1], _POINTS_AT_ONCE), axis=1)
        both = np.hstack([self._factors @ self._monomials(piece) for piece in pieces])
        both = both.reshape(3, -1, points.shape[1])
        return both[:, 0], both[:, 1:]

    def values(self, points: Floats) -> Floats:
        """(..., 3) at (..., dimensions) points."""
        flat = points.reshape(-1, points.shape[-1]).T.astype(np.float32)
        return self(flat)[0].T.reshape(*points.shape[:-1], 3).astype(float)

    def _monomials(self, points: NDArray[Any]) -> NDArray[Any]:
        centred = np.ascontiguousarray(2 * points - 1)
        monomials = np.empty((self._runs[-1][2].stop, points.shape[1]), points.dtype)
        monomials[0] = 1
        for lower, axis, made in self._runs:
            np.multiply(monomials[lower], centred[axis], out=monomials[made])
        return monomials
