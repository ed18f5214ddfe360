"""A page's marks as rectangles in millimetres: blocks, frames, dashed lines and clusters."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.opencv import cv2
from rip.layout.content import PAPER_FROM
from rip.layout.packing import holds
from rip.layout.placement import Rect
from rip.source.page import Pair

Cells: TypeAlias = NDArray[Any]
"""(rows, columns): 1 where the page has a mark."""

APART_MM = 6.0
"""Marks that are nearer than this belong together."""
RULE_MM = 1.5
"""Anything thinner is a line."""

_CELL_MM = 0.25
_JOINED_CELLS = 9  # Gaps of up to 2 mm are closed, as between letters, bars and dashes.
_OVERSIZE = 1.04  # A frame may be drawn just outside its label.
_FRAME_INKED = 0.7  # Of each side.
_FRAME_CELLS = 6
_FEWEST_DASHES = 15


class Block(NamedTuple):
    rect: Rect
    is_frame: bool
    is_bare: bool
    """It is a frame and nothing more, so that it can be left out with no loss."""


def marked_cells(greys: NDArray[np.uint8], page_mm: Pair) -> Cells:
    """With a blank border, so that closing gaps does not join marks to the page's edge."""
    columns, rows = (round(side / _CELL_MM) for side in page_mm)
    marked = (greys < PAPER_FROM).view(np.uint8) * np.uint8(255)
    cells = cv2.resize(marked, (columns, rows), interpolation=cv2.INTER_AREA)
    return np.pad(cells > 0, _JOINED_CELLS).view(np.uint8)


def with_gaps_closed(cells: Cells) -> Cells:
    square = np.ones((_JOINED_CELLS,) * 2, np.uint8)
    return np.asarray(cv2.morphologyEx(cells, cv2.MORPH_CLOSE, square))


def blocks_of(cells: Cells) -> list[Block]:
    """One for each set of marks that touch."""
    _, numbers, stats, _ = cv2.connectedComponentsWithStats(cells)
    return [
        _block(numbers[y : y + height, x : x + width] == number, x, y)
        for number, (x, y, width, height, _) in enumerate(stats[1:].tolist(), 1)
    ]


def panes(cells: Cells, rect: Rect, columns: int, rows: int) -> Iterator[Block]:
    """Equal parts of a rectangle. Neighbours both get the line between them."""
    left, top, right, bottom = (round(edge / _CELL_MM) + _JOINED_CELLS for edge in rect)
    xs = np.linspace(left + 1, right - 1, columns + 1, dtype=int).tolist()
    ys = np.linspace(top + 1, bottom - 1, rows + 1, dtype=int).tolist()
    for (y, to_y), (x, to_x) in product(pairwise(ys), pairwise(xs)):
        yield _block(cells[y - 1 : to_y + 1, x - 1 : to_x + 1], x - 1, y - 1)


def _block(own: Cells, x: int, y: int) -> Block:
    (height, width), band = own.shape, _FRAME_CELLS
    sides = (own[:band], own[-band:], own.T[:band], own.T[-band:])
    framed = min(width, height) > 4 * band and all(
        side.any(axis=0).mean() >= _FRAME_INKED for side in sides
    )
    left, top = (x - _JOINED_CELLS) * _CELL_MM, (y - _JOINED_CELLS) * _CELL_MM
    rect = (left, top, left + width * _CELL_MM, top + height * _CELL_MM)
    return Block(rect, framed, framed and not own[band:-band, band:-band].any())


def dashed_lines(marks: Sequence[Rect], page_mm: Pair) -> Iterator[tuple[int, float]]:
    """Those that cross most of the page: (0, x) for one that runs down, and (1, y) for across."""
    for axis in (0, 1):
        in_line = defaultdict(list)
        for mark in marks:
            if size(mark)[axis] < RULE_MM:
                in_line[mark[axis]].append(mark[1 - axis])
        for place, starts in in_line.items():
            if len(starts) >= _FEWEST_DASHES and np.ptp(starts) > page_mm[1 - axis] / 2:
                yield axis, place


def clusters(marks: list[Rect], rules: list[Rect], seeds: Sequence[Rect], most: Pair) -> list[Rect]:
    """Joins the nearest marks first, but never across a rule or into more than the size `most`.

    Lines of instructions are nearer to each other than to a label, so they are soon too many to
    be joined to it. Marks that stand apart are joined only to a cluster with a seed in it.
    """
    edges = np.reshape(marks, (-1, 4))
    gaps = np.maximum(edges[:, None, :2] - edges[:, 2:], edges[:, :2] - edges[:, None, 2:])
    firsts, seconds = np.triu_indices(len(marks), 1)
    distances = np.hypot(*gaps[firsts, seconds].clip(0).T)
    order = np.argsort(distances, kind="stable")[: np.count_nonzero(distances < max(most))]
    pairs = zip(*(column[order].tolist() for column in (firsts, seconds, distances)), strict=True)
    owners, found = list(range(len(marks))), dict(enumerate(marks))
    for first, second, distance in pairs:
        one, other = owners[first], owners[second]
        if one == other or not is_within(both := union([found[one], found[other]]), most):
            continue
        wanted = distance < APART_MM or any(holds_any(found[n], seeds) for n in (one, other))
        if wanted and not any(gap(both, rule) < 0 for rule in rules):
            found[one] = both
            del found[other]
            owners = [one if owner == other else owner for owner in owners]
    return list(found.values())


def holds_any(rect: Rect, others: Sequence[Rect]) -> bool:
    return any(holds(rect, other) for other in others)


def size(rect: Rect) -> Pair:
    return rect[2] - rect[0], rect[3] - rect[1]


def area(rect: Rect) -> float:
    return math.prod(size(rect))


def is_within(rect: Rect, most: Pair) -> bool:
    """Whether it is no larger, either way round."""
    return all(a <= b * _OVERSIZE for a, b in zip(sorted(size(rect)), sorted(most), strict=True))


def union(rects: Sequence[Rect]) -> Rect:
    lefts, tops, rights, bottoms = zip(*rects, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def gap(a: Rect, b: Rect) -> float:
    return max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3])
