"""Physical dot gain: where round, overlapping dots put ink on a grid of any proportions.

Each part of a cell holds 64 test points, one to a bit of a word. A dot inks the points that it
covers, so overlap is a bitwise OR and area is a count of bits. Cells draw on many interleaved sets
of points, which makes the mean area as exact as 16384 points to a cell would.

A soft edge is a ragged one: each point meets each dot at a radius of its own, drawn from a bell
curve. Points are far smaller than the distance that light spreads, so ragged and faint look alike.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rip.base.arrays import Floats
from rip.kernels.backend import kernels

Mask: TypeAlias = NDArray[np.uint64]
"""(..., rows, width, parts of a cell in reading order): a set bit is an inked test point."""

POINTS = 64
_LATTICE_STEP = 7333  # Spreads 64, 256 ... 16384 points evenly: the best by least distance.
_LOGISTIC_SIGMA = math.pi / math.sqrt(3)
_TAIL = 0.005  # What is cut from each end of an edge's logistic curve, so that a dot ends.


class DotShape(NamedTuple):
    aspect: float = 1.0
    """Width across over height down. The area does not change with it."""
    softness: float = 0.0
    """The standard deviation of the edge's radius, as a part of the mean radius."""


HARD_DISC = DotShape()


def _edge_radius(quantile: ArrayLike, softness: float) -> Floats:
    """Where the edge lies, in mean radii, for quantiles from 0 to 1."""
    share = _TAIL + (1 - 2 * _TAIL) * np.asarray(quantile)
    radius: Floats = 1 + softness / _LOGISTIC_SIGMA * np.log(share / (1 - share))
    return radius


def inked_share(x: Floats, y: Floats, diameter: float, shape: DotShape) -> Floats:
    """The part of the paper that one dot inks, at these offsets from its centre.

    >>> inked_share(np.array([0, 30, 60]), np.zeros(3), 60, DotShape(softness=0.2)).tolist()
    [1.0, 0.5, 0.0]
    """
    radius = np.sqrt(x**2 / shape.aspect + y**2 * shape.aspect) / (diameter / 2)
    if not shape.softness:
        return (radius < 1).astype(float)
    share = (1 - np.tanh((radius - 1) * _LOGISTIC_SIGMA / shape.softness / 2)) / 2
    inked: Floats = np.clip((share - _TAIL) / (1 - 2 * _TAIL), 0, 1)
    return inked


def dot_reach(
    diameters_mm: Sequence[float],
    pitch_mm: tuple[float, float],
    shift: tuple[float, float] = (0, 0),
    shape: DotShape = HARD_DISC,
) -> tuple[int, int]:
    """How many cells beyond its own the largest dot inks, across and down.

    >>> dot_reach([0.06], (0.0176, 0.0353))
    (2, 1)
    """
    farthest, stretch = float(_edge_radius(1, shape.softness)) / 2, math.sqrt(shape.aspect)
    scales = (farthest * stretch / pitch_mm[0], farthest / stretch / pitch_mm[1])
    across, down = (
        max(math.ceil((size * scale or 0.5) - 0.5 + abs(moved)) for size in diameters_mm)
        for scale, moved in zip(scales, shift, strict=True)
    )
    return across, down


def ink_masks(
    dots: NDArray[np.uint8],
    diameters_mm: tuple[float, ...],
    pitch_mm: tuple[float, float],
    *,
    parts: tuple[int, int] = (1, 1),
    shift: tuple[float, float] = (0, 0),
    margin: tuple[int, int],
    overlaps: bool = False,
    shape: DotShape = HARD_DISC,
) -> Mask:
    """The points that are inked and, with `overlaps`, then those that are inked twice or more.

    `dots` holds (tiles, rows, width) drop sizes, with a `margin` of neighbours across and down that
    is at least `dot_reach` and is not painted. A diameter of 0 is a square that fills its cell.
    `shift` moves every dot, in cells.
    """
    rows, width = dots.shape[-2] - 2 * margin[1], dots.shape[-1] - 2 * margin[0]
    neighbours, points = _stamps(diameters_mm, pitch_mm, parts, shift, shape)
    if (np.abs(neighbours) > margin).any():
        raise ValueError(f"the dots reach beyond a margin of {margin}")
    places = (neighbours + margin) @ [1, dots.shape[-1]]
    sets = (_scrambled(rows, width) % len(points)).astype(np.uint8)
    masks = np.zeros((1 + overlaps, len(dots), rows, width, math.prod(parts)), np.uint64)
    sizes = np.minimum(dots, len(diameters_mm), order="C")
    kernels().ink_points(sizes, sets, places, points, masks)
    return masks


def split_regions(masks: Mask) -> tuple[NDArray[np.bool_], NDArray[np.uint8]]:
    """Each combination of the masks' layers that occurs, and its count of points in each sample."""
    flat, core = masks.reshape(len(masks), -1), kernels()
    occurs = np.zeros(1 << len(masks), np.uint8)
    core.find_regions(flat, occurs, occurs.astype(np.int32), np.zeros((0, 0), np.uint8))
    codes = np.flatnonzero(occurs)
    counts = np.zeros((len(codes), flat.shape[1]), np.uint8)
    core.find_regions(flat, occurs, occurs.cumsum(dtype=np.int32) - 1, counts)
    layers = codes[:, None] >> np.arange(len(masks))[::-1] & 1
    return layers.astype(bool), counts.reshape(-1, *masks.shape[1:])


def inked_area(dots: ArrayLike, diameter_mm: float, pitch_mm: tuple[float, float]) -> float:
    """The part of a repeating bitmap that round dots really ink: F in the tone models.

    `pitch_mm` is across, down. A diameter of 0 means square dots that fill their cells.

    >>> round(inked_area([[1, 0], [0, 0]], 1.0, (1.0, 1.0)), 2)  # pi / 16
    0.2
    """
    bitmap = (np.asarray(dots) != 0).astype(np.uint8)
    bitmap = np.tile(bitmap, [math.ceil(256 / side) for side in bitmap.shape])
    across, down = margin = dot_reach([diameter_mm], pitch_mm)
    padded = np.pad(bitmap, [(down, down), (across, across)], mode="wrap")
    mask = ink_masks(padded[None], (diameter_mm,), pitch_mm, margin=margin)
    return float(np.bitwise_count(mask).mean()) / POINTS


def to_samples(values: NDArray[Any], parts: tuple[int, int]) -> Floats:
    """Values by cell and part, laid out as one plane of samples."""
    *leading, rows, width, _ = values.shape
    across, down = parts
    cells = values.reshape(*leading, rows, width, down, across).swapaxes(-3, -2)
    return cells.reshape(*leading, rows * down, width * across)


def _set_count(parts: tuple[int, int]) -> int:
    return next((sets for sets in (4, 16, 64) if sets * math.prod(parts) >= 256), 256)


@lru_cache(maxsize=8)
def _scrambled(rows: int, width: int) -> NDArray[np.intp]:
    """A number for each cell, which picks its set of points. No screen's period locks onto it."""
    state = np.arange(1, rows * width + 1, dtype=np.uint32) * np.uint32(0x9E3779B1)
    state = (state ^ state >> 15) * np.uint32(0x85EBCA6B)
    return (state >> 16).astype(np.intp).reshape(rows, width)


@lru_cache(maxsize=32)
def _stamps(
    diameters_mm: tuple[float, ...],
    pitch_mm: tuple[float, float],
    parts: tuple[int, int],
    shift: tuple[float, float],
    shape: DotShape,
) -> tuple[NDArray[np.intp], Mask]:
    """The neighbours that can ink a cell, across and down, and the points that they ink.

    Those are by set of points, neighbour, drop size and part of the cell.
    """
    count = POINTS * _set_count(parts)
    index = np.arange(count).reshape(POINTS, -1).T[:, None]
    part_down, part_across = np.divmod(np.arange(math.prod(parts))[:, None], parts[0])
    x = (part_across + (index + 0.5) / count) / parts[0] - 0.5 - shift[0]
    y = (part_down + (index * _LATTICE_STEP % count + 0.5) / count) / parts[1] - 0.5 - shift[1]
    x, y = x.astype(np.float32), y.astype(np.float32)
    reach = dot_reach(diameters_mm, pitch_mm, shift, shape)
    radii = _edge_radius((np.arange(x.size) + 0.5) / x.size, shape.softness).astype(np.float32)
    radii = np.maximum(radii, 0)[np.argsort(_scrambled(1, x.size)[0], kind="stable")]
    tables = {}
    for down in range(-reach[1], reach[1] + 1):
        for across in range(-reach[0], reach[0] + 1):
            squared = ((x - across) * pitch_mm[0]) ** 2 / shape.aspect
            squared += ((y - down) * pitch_mm[1]) ** 2 * shape.aspect
            # The same shuffled radii serve every neighbour, from a different start.
            edge = np.roll(radii, 97 * across + 3331 * down).reshape(x.shape)
            square = (np.abs(x - across) < 0.5) & (np.abs(y - down) < 0.5)
            shapes = [squared < (edge * size / 2) ** 2 if size else square for size in diameters_mm]
            inked = np.stack([np.zeros_like(square), *shapes], axis=1)
            if inked.any() or across == down == 0:
                words = np.packbits(inked.ravel()).view(np.uint64)
                tables[across, down] = words.reshape(inked.shape[:-1])
    return np.array(list(tables), np.intp), np.stack(list(tables.values()), axis=1)
