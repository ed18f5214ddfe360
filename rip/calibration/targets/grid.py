"""How a target's patches and figures are shared out over pages, in millimetres."""

import math
from dataclasses import dataclass
from typing import TypeAlias

from rip.base.errors import RipError

Rect: TypeAlias = tuple[float, float, float, float]

# The most that both A4 and Letter scanners take in, with room to lie a little crooked.
SCANNER_GLASS_MM = (198.0, 264.0)
# Tints are printed past their boxes, so that a box holds settled dots and no light from outside.
BLEED_MM = 0.5
# A patch's side with its bleed, the gutter between patches, and a marker's side. Largest first.
_SCALES_MM = ((21.0, 6.0, 10.5), (17.0, 5.0, 10.5), (13.0, 4.0, 10.5), (10.0, 3.0, 9.8))
_SMALL_MARKER_MM = 7.0
_SMALL_PAGE_MM = 80.0
_QUIET_MM = 1.5
_WIDTH_FOR_TEXT_MM = 110.0


@dataclass(frozen=True)
class Grid:
    """A block of patches with a gutter all round, between two bands that hold the markers."""

    side: float
    gutter: float
    marker: float
    columns: int

    @property
    def pitch(self) -> float:
        return self.side + self.gutter

    @property
    def width(self) -> float:
        return self.columns * self.pitch + self.gutter

    @property
    def top(self) -> float:
        """Where the first row of patches begins, in mm from the top."""
        return self.marker + _QUIET_MM + self.gutter

    def height(self, strips: list["Strip"]) -> float:
        return strips[-1].top + strips[-1].height + self.top

    def patch(self, column: int, top: float) -> Rect:
        left = self.gutter + column * self.pitch
        return left, top, left + self.side, top + self.side

    def crossings(self, top: float) -> list[Rect]:
        """The middles of the squares where gutters cross, along the upper edge of a row."""
        y, reach = top - self.gutter / 2, self.gutter / 4
        xs = [self.gutter / 2 + column * self.pitch for column in range(self.columns + 1)]
        return [(x - reach, y - reach, x + reach, y + reach) for x in xs]

    def markers(self, height: float) -> list[Rect]:
        near, right, low = _QUIET_MM, self.width - self.marker - _QUIET_MM, height - self.marker
        corners = ((near, 0.0), (right, 0.0), (right, low), (near, low))
        return [(x, y, x + self.marker, y + self.marker) for x, y in corners]


@dataclass(frozen=True)
class Strip:
    """A row of patches, or a figure. Each kind is numbered from 0 through the whole target."""

    is_figure: bool
    number: int
    top: float
    height: float


def arrange(
    patches: int, figures_mm: list[float], room_mm: tuple[float, float]
) -> tuple[Grid, list[list[Strip]]]:
    """The grid that takes the fewest pages, with the largest patches that then fit."""
    glass = SCANNER_GLASS_MM if room_mm[0] <= room_mm[1] else SCANNER_GLASS_MM[::-1]
    width, height = min(room_mm[0] - 2 * _QUIET_MM + 1, glass[0]), min(room_mm[1] - 2, glass[1])
    options = []
    for side, gutter, marker in _SCALES_MM:
        if min(room_mm) < _SMALL_PAGE_MM:
            marker = _SMALL_MARKER_MM
        most = int((width - gutter) // (side + gutter))
        square = max(math.sqrt(patches), (_WIDTH_FOR_TEXT_MM - gutter) / (side + gutter))
        least = most if figures_mm else min(most, math.ceil(square))
        for columns in range(max(least, 2), most + 1):
            grid = Grid(side, gutter, marker, columns)
            if 2 * grid.top + side <= height:
                options.append((grid, _flow(grid, patches, figures_mm, height)))
    if not options:
        raise RipError(
            f"--page: {room_mm[0]:.0f} x {room_mm[1]:.0f} mm within the margins is too small for "
            "a target, which needs 32 x 35. Use a larger page or smaller --margins."
        )
    return min(options, key=lambda option: len(option[1]))


def _flow(grid: Grid, patches: int, figures_mm: list[float], height: float) -> list[list[Strip]]:
    tallest = height - 2 * grid.top
    wanted = [(False, row, grid.side) for row in range(math.ceil(patches / grid.columns))]
    wanted += [(True, number, min(mm, tallest)) for number, mm in enumerate(figures_mm)]
    pages: list[list[Strip]] = [[]]
    top = grid.top
    for is_figure, number, mm in wanted:
        if pages[-1] and top + mm + grid.top > height:
            pages.append([])
            top = grid.top
        pages[-1].append(Strip(is_figure, number, top, mm))
        top += mm + grid.gutter
    return pages
