"""The screens that compare each dot with a repeating tile of thresholds: clustered, line, green."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Dots, Floats
from rip.base.cache import cached
from rip.base.errors import RipError
from rip.profile.device import Device
from rip.profile.fields import Screen
from rip.screen import clustered, green
from rip.screen.angles import ink_angles
from rip.screen.setup import Band, Screener, Screening
from rip.screen.supercell import Tile, supercells

SMALLEST_GREEN_CLUSTER = 2
LARGEST_CLUSTER = 256
WIDEST_CELL_DOTS = 1000
_USUAL_CLUSTER = 4
_BYTES_A_THREAD = 1 << 22  # Fewer are compared sooner than a thread starts.

_Plane: TypeAlias = tuple[Tile, NDArray[np.uint16]]
"""One ink's tile, and the thresholds in it."""


def complete_screen(screen: Screen, device: Device, dpi: tuple[int, int]) -> Screen:
    """The screen with its ruling and cluster filled in. Refuses what the grid cannot carry."""
    if not screen.kind.ordered:
        return screen
    held = device.min_cluster_dots
    cluster = screen.cluster or (held if held > 1 else None)
    if not screen.kind.ruled:
        screen = replace(screen, cluster=screen.cluster or max(held, _USUAL_CLUSTER))
    else:
        lpi = screen.lpi or min(device.lpi or usual_lpi(dpi, held), min(dpi) / 2)
        screen = replace(screen, lpi=lpi, cluster=cluster)
    _check(screen, dpi)
    _check_angles(screen, device)
    return screen


def usual_lpi(dpi: tuple[int, int], min_cluster_dots: int = 1) -> float:
    """A ruling whose 45-degree cell is whole dots: 32 or more, and four of the smallest cluster.

    >>> usual_lpi((300, 300)), usual_lpi((600, 600)), usual_lpi((2400, 2400))
    (53.0, 106.0, 141.0)
    """
    finest = math.ceil(math.sqrt(dpi[0] * dpi[1] / 2) / 150)
    return whole_cell_lpi(dpi, max(4, math.ceil(math.sqrt(2 * min_cluster_dots)), finest))


def whole_cell_lpi(dpi: tuple[int, int], steps: int) -> float:
    """The ruling whose 45-degree cell has a side of `steps` dots across and `steps` down."""
    lpi = math.sqrt(dpi[0] * dpi[1] / 2) / steps
    return min(max(round(lpi, 0 if lpi > 50 else 1), 1.0), min(dpi) / 2)


def _check(screen: Screen, dpi: tuple[int, int]) -> None:
    grid = f"{dpi[0]}x{dpi[1]} dpi"
    if screen.lpi and screen.lpi > min(dpi) / 2:
        raise RipError(
            f"--lpi: {screen.lpi:g} is too fine for {grid}, as a cell needs two dots a side. "
            f"Use {min(dpi) / 2:g} or less, or raise --dpi."
        )
    if screen.lpi and screen.lpi < max(dpi) / WIDEST_CELL_DOTS:
        raise RipError(
            f"--lpi: {screen.lpi:g} at {grid} makes a cell wider than {WIDEST_CELL_DOTS} dots. "
            f"Use {max(dpi) / WIDEST_CELL_DOTS:g} or more, or lower --dpi."
        )
    if not screen.kind.ruled and screen.cluster and screen.cluster < SMALLEST_GREEN_CLUSTER:
        raise RipError(
            f"--cluster: {screen.cluster:g} would leave dots alone. "
            f"Use {SMALLEST_GREEN_CLUSTER} or more, or --screen diffusion."
        )


def _check_angles(screen: Screen, device: Device) -> None:
    if screen.angles and screen.angle is not None:
        raise RipError("--angles: gives every ink's angle, so --angle has none left. Give one.")
    if screen.angles and len(screen.angles) not in (1, len(device.inks)):
        raise RipError(
            f"--angles: has {len(screen.angles)} angles for {', '.join(device.ink_names)}. "
            "Give one for each ink, or one for all."
        )


def open_clustered(screening: Screening, width: int) -> Screener:
    return _comparer(_am_planes(screening, screening.screen.dot_shape), screening, width)


def open_line(screening: Screening, width: int) -> Screener:
    return _comparer(_am_planes(screening, "line"), screening, width)


def open_green(screening: Screening, width: int) -> Screener:
    return _comparer(_green_planes(screening), screening, width)


def _comparer(planes: list[_Plane], screening: Screening, width: int) -> Screener:
    sizes = [ink.drop_sizes for ink in screening.inks]
    inks = [_Thresholds(*plane, n, width) for plane, n in zip(planes, sizes, strict=True)]
    top = 0

    def screen(coverage: Band) -> Dots:
        nonlocal top
        dots = np.empty(coverage.shape, np.uint8)
        rows = coverage.shape[1]
        parts = max(1, min(screening.threads, coverage.nbytes // _BYTES_A_THREAD))

        def compare(part: int) -> None:
            start, stop = rows * part // parts, rows * (part + 1) // parts
            for ink, amounts, fired in zip(inks, coverage, dots, strict=True):
                ink.compare(amounts[start:stop], top + start, fired[start:stop])

        if parts == 1:
            compare(0)
        else:
            with ThreadPoolExecutor(parts - 1) as pool:
                others = pool.map(compare, range(1, parts))
                compare(0)
                list(others)
        top += rows
        return dots

    return screen


def _am_planes(screening: Screening, shape: str) -> list[_Plane]:
    screen, dpi = screening.screen, screening.dpi
    lpi = screen.lpi or usual_lpi(dpi)
    percent = math.prod(dpi) / lpi**2 / 100  # Of a cell, in dots.
    smallest = max(math.ceil(screen.cluster or 1), math.ceil((screen.min_dot or 0) * percent), 2)
    hole = math.ceil((100 - (screen.max_dot or 100)) * percent)
    cells = supercells(lpi, ink_angles(screen, screening.inks), dpi, max(smallest, hole))
    planes = []
    for ink, cell in zip(screening.inks, cells, strict=True):
        key = (cell, shape, smallest, hole, ink.light_of is not None)
        planes.append((cell.tile, _levels(key, cell.tile, partial(clustered.firing_ranks, *key))))
    return planes


def _green_planes(screening: Screening) -> list[_Plane]:
    cluster, dpi = float(screening.screen.cluster or _USUAL_CLUSTER), screening.dpi
    tile = green.green_tile(cluster)
    levels = _levels((cluster, dpi[0] / dpi[1]), tile, partial(green.firing_ranks, cluster, dpi))
    # Shifted by many clusters, the tile is unrelated to itself, so the inks make no moire.
    steps = [(screening.seed * 11 + ink) for ink in range(len(screening.inks))]
    shifts = [(n * 97 % tile.height, (n * 59 + n // tile.height) % tile.width) for n in steps]
    return [(tile, np.roll(levels, shift, (0, 1))) for shift in shifts]


def _levels(key: object, tile: Tile, ranks: Callable[[], Floats]) -> NDArray[np.uint16]:
    """For each dot of the tile, the highest coverage at which it does not fire."""

    def build() -> NDArray[np.uint16]:
        levels = (ranks() + 0.5) * SOLID / (tile.width * tile.height)
        return levels.astype(np.uint16).reshape(tile.height, tile.width)

    return cached("thresholds", key, build)


class _Thresholds:
    """One ink's tile, repeated so that each course of tiles across the page is a plain slice."""

    def __init__(self, tile: Tile, levels: NDArray[np.uint16], drop_sizes: int, width: int) -> None:
        self._tile, self._levels, self._drop_sizes, self._width = tile, levels, drop_sizes, width
        self._layers = cache(self._lay_out)

    def _lay_out(self, kind: np.dtype[Any]) -> list[NDArray[Any]]:
        """The thresholds of each drop size."""
        length = self._width + (self._tile.width if self._tile.shift else 0)
        layers = []
        for size in range(self._drop_sizes):
            levels = (self._levels.astype(np.uint32) + size * SOLID) // self._drop_sizes
            levels = (levels // (SOLID // np.iinfo(kind).max)).astype(kind)
            layers.append(np.tile(levels, math.ceil(length / self._tile.width)))
        return layers

    def compare(self, coverage: NDArray[Any], top: int, dots: Dots) -> None:
        smallest, *larger = self._layers(coverage.dtype)
        tile, fired, done = self._tile, dots.view(bool), 0
        while done < len(coverage):
            course, row = divmod(top + done, tile.height)
            rows = min(tile.height - row, len(coverage) - done)
            column = course * tile.shift % tile.width
            piece = slice(done, done + rows)
            where = slice(row, row + rows), slice(column, column + self._width)
            np.greater(coverage[piece], smallest[where], out=fired[piece])
            for layer in larger:
                dots[piece] += (coverage[piece] > layer[where]).view(np.uint8)
            done += rows
