"""Where a drawing's coordinates lie on the dots."""

import math
from typing import TYPE_CHECKING, NamedTuple

from rip.source.view import Turn

if TYPE_CHECKING:  # It would slow the start of a worker.
    from rip.source.page import Canvas

_NUDGE = 0.02  # In dots. Edges often lie exactly on dots' centres, where rounding would decide.


class Matrix(NamedTuple):
    """A transform as in PDF and SVG: (x, y) goes to (a x + c y + e, b x + d y + f)."""

    a: float = 1
    b: float = 0
    c: float = 0
    d: float = 1
    e: float = 0
    f: float = 0

    def then(self, other: "Matrix") -> "Matrix":
        a, b, c, d, e, f = other
        return Matrix(
            self.a * a + self.b * c,
            self.a * b + self.b * d,
            self.c * a + self.d * c,
            self.c * b + self.d * d,
            self.e * a + self.f * c + e,
            self.e * b + self.f * d + f,
        )

    def at(self, x: float, y: float) -> tuple[float, float]:
        return self.a * x + self.c * y + self.e, self.b * x + self.d * y + self.f

    @property
    def determinant(self) -> float:
        return self.a * self.d - self.b * self.c

    @property
    def scales(self) -> tuple[float, float]:
        """How many dots a pen of unit width covers, across and down."""
        return math.hypot(self.a, self.c), math.hypot(self.b, self.d)

    def inverse(self) -> "Matrix":
        """
        >>> Matrix(0, 2, -2, 0, 5, 1).inverse().at(3, 9)
        (4.0, 1.0)
        """
        a, b, c, d, e, f = self
        k = 1 / (a * d - b * c)
        return Matrix(k * d, -k * b, -k * c, k * a, k * (c * f - d * e), k * (b * e - a * f))


def display_matrix(size: tuple[float, float], canvas: "Canvas") -> Matrix:
    """To dots, from a page of `size` that is upright and has its origin at the top left."""
    turn = canvas.turn
    width, height = canvas.extent[::-1] if turn.transpose else canvas.extent
    scaled = Matrix(width / size[0], 0, 0, height / size[1], _NUDGE, _NUDGE)
    return scaled.then(turn_matrix(turn, canvas.extent))


def turn_matrix(turn: Turn, turned_size: tuple[float, float]) -> Matrix:
    transposed = Matrix(0, 1, 1, 0) if turn.transpose else Matrix()
    left, top = turned_size[0] * turn.flip_x, turned_size[1] * turn.flip_y
    return transposed.then(Matrix(1 - 2 * turn.flip_x, 0, 0, 1 - 2 * turn.flip_y, left, top))
