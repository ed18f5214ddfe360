"""How a target's patches and figures are shared out over pages, in millimetres."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from rip.base.errors import RipError
from rip.calibration.targets import mosaics

Rect: TypeAlias = tuple[float, float, float, float]

# The most that both A4 and Letter scanners take in, with room to lie a little crooked.
SCANNER_GLASS_MM = (198.0, 264.0)
# Tints are printed past their boxes, so that a box holds settled dots and no light from outside.
BLEED_MM = 0.5
# A patch's side with its bleed, the gutter between patches, and a marker's side. Largest first.
_SCALES_MM = ((21.0, 6.0, 10.5), (17.0, 5.0, 10.5), (13.0, 4.0, 10.5), (10.0, 3.0, 9.8))
# A hand-held meter is hard to place, so a chart with few patches tries this first.
_FOR_HAND_METER_MM = (31.0, 6.0, 10.5)
# Through a blur of 8 mm these keep a clean middle in each patch, clean paper where the gutters
# cross, and markers that can be read.
_FOR_CAMERA_MM = ((19.0, 7.0, 21.0), (17.0, 6.0, 21.0))
_BEFORE_FIGURES_MM = 2.0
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
    """A row or a figure. Each kind is numbered from 0 through the whole target."""

    kind: Literal["patches", "mosaics", "figure"]
    number: int
    top: float
    height: float


def arrange(
    patches: int, figures_mm: list[float], room_mm: tuple[float, float], *, large: bool = False
) -> tuple[Grid, list[list[Strip]]]:
    """The grid that takes the fewest pages, with the largest patches that then fit."""
    (width, height), options = _usable(room_mm), []
    for side, gutter, marker in (*[_FOR_HAND_METER_MM] * large, *_SCALES_MM):
        if min(room_mm) < _SMALL_PAGE_MM:
            marker = _SMALL_MARKER_MM
        most = int((width - gutter) // (side + gutter))
        square = max(math.sqrt(patches), (_WIDTH_FOR_TEXT_MM - gutter) / (side + gutter))
        least = most if figures_mm else min(most, math.ceil(square))
        for columns in range(max(least, 2), most + 1):
            grid = Grid(side, gutter, marker, columns)
            if 2 * grid.top + side <= height:
                strips = [*_rows(grid, patches), *_figures(figures_mm)]
                options.append((grid, _flow(grid, strips, height)))
    if not options:
        raise RipError(
            f"--page: {room_mm[0]:.0f} x {room_mm[1]:.0f} mm within the margins is too small for "
            "a target, which needs 32 x 35. Use a larger page or smaller --margins."
        )
    return min(options, key=lambda option: len(option[1]))


def arrange_with_mosaics(
    patches: int, figures_mm: list[float], room_mm: tuple[float, float]
) -> tuple[Grid, list[list[Strip]]] | None:
    """One page with mosaics above, among and below the patches, if there is room for that."""
    width, height = _usable(room_mm)
    for side, gutter, marker in _FOR_CAMERA_MM:
        columns = min(int((width - gutter) // (side + gutter)), mosaics.MOST_COLUMNS)
        if columns < mosaics.FEWEST_COLUMNS:
            continue
        grid = Grid(side, gutter, marker, columns)
        rows = _rows(grid, patches)
        above, among, below = (Strip("mosaics", row, 0, side) for row in range(mosaics.ROWS))
        half = len(rows) // 2
        wanted = [above, *rows[:half], among, *rows[half:], below, *_figures(figures_mm)]
        pages = _flow(grid, wanted, height)
        if len(pages) == 1:
            return grid, pages
    return None


def _usable(room_mm: tuple[float, float]) -> tuple[float, float]:
    glass = SCANNER_GLASS_MM if room_mm[0] <= room_mm[1] else SCANNER_GLASS_MM[::-1]
    return min(room_mm[0] - 2 * _QUIET_MM + 1, glass[0]), min(room_mm[1] - 2, glass[1])


def _rows(grid: Grid, patches: int) -> list[Strip]:
    return [Strip("patches", row, 0, grid.side) for row in range(math.ceil(patches / grid.columns))]


def _figures(heights_mm: list[float]) -> list[Strip]:
    return [Strip("figure", number, 0, mm) for number, mm in enumerate(heights_mm)]


def _flow(grid: Grid, strips: list[Strip], height: float) -> list[list[Strip]]:
    """Gives each strip its page and its top."""
    pages: list[list[Strip]] = [[]]
    top = grid.top
    for strip in strips:
        mm = min(strip.height, height - 2 * grid.top)
        if pages[-1] and (pages[-1][-1].kind, strip.kind) == ("mosaics", "figure"):
            top += _BEFORE_FIGURES_MM
        if pages[-1] and top + mm + grid.top > height:
            pages.append([])
            top = grid.top
        pages[-1].append(replace(strip, top=top, height=mm))
        top += mm + grid.gutter
    return pages
