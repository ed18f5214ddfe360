"""Finding the labels on an office page, among its instructions and cutting lines.

A label is a frame, or a cluster of marks that stands apart, with a barcode in it. On a page with
no barcode that can be read, it is a frame of about the size of the printer's labels.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.opencv import cv2
from rip.layout.barcodes import read_barcodes
from rip.layout.content import PAPER_FROM
from rip.layout.packing import fits, holds
from rip.layout.placement import Rect
from rip.source.page import Pair

Cells: TypeAlias = NDArray[Any]
"""(rows, columns): 1 where the page has a mark."""

_CELL_MM = 0.25
_JOINED_CELLS = 9  # Gaps of up to 2 mm are closed, as between letters, bars and dashes.
_PARCEL_LABEL_MM = (101.6, 152.4)
_LARGEST_FRAME_MM = (152.0, 220.0)  # Half a page.
_OVERSIZE = 1.04  # A frame may be drawn just outside its label.
_FRAME_INKED = 0.7  # Of each side.
_FRAME_CELLS = 6
_APART_MM = 6.0  # From a label with no frame to any other mark.
_RULE_MM = 1.5  # Anything thinner is a line to cut or fold along.
_MOST_BLOCKS = 1500  # A page with more is a picture or a table.


class Block(NamedTuple):
    """Marks that touch, or nearly so."""

    rect: Rect
    """In millimetres."""
    is_frame: bool
    is_bare: bool
    """It is a frame and nothing more, so that it can be left out with no loss."""


def find_labels(greys: NDArray[np.uint8], page_mm: Pair, stock_mm: Pair) -> list[Rect]:
    """In millimetres and in reading order. `stock_mm` is the printer's label, or its roll."""
    cells = _marked_cells(greys, page_mm)
    joined = cv2.morphologyEx(cells, cv2.MORPH_CLOSE, np.ones((_JOINED_CELLS,) * 2, np.uint8))
    blocks = _blocks(joined)
    codes = [
        ((left + right) / 2 * page_mm[0], (top + bottom) / 2 * page_mm[1]) * 2
        for left, top, right, bottom in (code.area for code in read_barcodes(greys))
    ]
    stock = (stock_mm[0], _PARCEL_LABEL_MM[1]) if math.isinf(stock_mm[1]) else stock_mm
    # A dashed frame shows only once gaps are closed, and one with text beside it only before.
    frames = [b for b in blocks + _blocks(cells) if b.is_frame and _fits(b.rect, _LARGEST_FRAME_MM)]
    sized = [
        f.rect for f in frames if _fits(f.rect, stock) and _area(f.rect) >= math.prod(stock) / 2
    ]
    found = [_frame_around(code, frames, sized, blocks, stock) for code in codes] or sized
    # A page's labels are alike. So beside a framed one, a loose barcode is that of a receipt.
    labels = {label for label in found if label} or _unframed(codes, blocks, stock)
    outermost = [a for a in labels if not any(a != b and holds(b, a) for b in labels)]
    return _in_reading_order(outermost)


def _marked_cells(greys: NDArray[np.uint8], page_mm: Pair) -> Cells:
    """With a blank border, so that closing gaps does not join marks to the page's edge."""
    columns, rows = (round(side / _CELL_MM) for side in page_mm)
    marked = (greys < PAPER_FROM).view(np.uint8) * np.uint8(255)
    cells = cv2.resize(marked, (columns, rows), interpolation=cv2.INTER_AREA)
    return np.pad(cells > 0, _JOINED_CELLS).view(np.uint8)


def _blocks(cells: Cells) -> list[Block]:
    _, numbers, stats, _ = cv2.connectedComponentsWithStats(cells)
    blocks = []
    for number, (x, y, width, height, _) in enumerate(stats[1:].tolist(), 1):
        own, band = numbers[y : y + height, x : x + width] == number, _FRAME_CELLS
        sides = (own[:band], own[-band:], own.T[:band], own.T[-band:])
        framed = min(width, height) > 4 * band and all(
            side.any(axis=0).mean() >= _FRAME_INKED for side in sides
        )
        left, top = (x - _JOINED_CELLS) * _CELL_MM, (y - _JOINED_CELLS) * _CELL_MM
        rect = (left, top, left + width * _CELL_MM, top + height * _CELL_MM)
        blocks.append(Block(rect, framed, framed and not own[band:-band, band:-band].any()))
    return blocks


def _frame_around(
    code: Rect, frames: list[Block], sized: list[Rect], blocks: list[Block], stock: Pair
) -> Rect | None:
    """A frame of the label's size, or else a larger one. A smaller one is a box on the label."""
    if around := [frame for frame in sized if holds(frame, code)]:
        return max(around, key=_area)
    larger = [f for f in frames if holds(f.rect, code) and not _fits(f.rect, stock)]
    larger = [f for f in larger if _area(f.rect) >= math.prod(_PARCEL_LABEL_MM) / 2]
    if not larger:
        return None
    frame = max(larger, key=lambda block: _area(block.rect))
    if frame.is_bare and frame in blocks and not _fits(frame.rect, _PARCEL_LABEL_MM):
        # It is only a line to cut along.
        return _union([code, *(b.rect for b in blocks if b != frame and holds(frame.rect, b.rect))])
    return frame.rect


def _unframed(codes: Sequence[Rect], blocks: list[Block], stock: Pair) -> list[Rect]:
    """A cluster for every barcode, or none at all."""
    if not codes or len(blocks) > _MOST_BLOCKS:
        return []
    rects = [b.rect for b in blocks if not b.is_bare or _fits(b.rect, _LARGEST_FRAME_MM)]
    rules = [rect for rect in rects if _is_rule(rect, stock)]
    marks = [rect for rect in rects if rect not in rules]
    if not fits(_PARCEL_LABEL_MM, (stock[0] * _OVERSIZE, stock[1] * _OVERSIZE)):
        # The page may be a sheet of small labels. Then nearly all of its marks are on them.
        small = [c for c in _clusters(marks, rules, codes, stock) if _holds_any(c, codes)]
        on_labels = sum(_area(rect) for rect in marks if any(holds(c, rect) for c in small))
        if on_labels >= 0.9 * sum(map(_area, marks)):
            return small
        stock = _PARCEL_LABEL_MM
    clusters = _clusters(marks, rules, codes, stock)
    labels = [cluster for cluster in clusters if _holds_any(cluster, codes)]
    all_found = all(any(holds(label, code) for label in labels) for code in codes)
    apart = all(_gap(a, b) >= _APART_MM for a in labels for b in clusters if a != b)
    least = math.prod(_PARCEL_LABEL_MM) / 5
    sized = all(_fits(label, stock) and _area(label) >= least for label in labels)
    return labels if all_found and apart and sized else []


def _clusters(
    rects: list[Rect], rules: list[Rect], codes: Sequence[Rect], most: Pair
) -> list[Rect]:
    """Joins the nearest marks first, but never across a rule or into more than a label's size.

    Lines of instructions are nearer to each other than to the label, so they are soon too many
    to be joined to it. Marks that stand apart are joined only to a barcode's cluster.
    """
    edges = np.reshape(rects, (-1, 4))
    gaps = np.maximum(edges[:, None, :2] - edges[:, 2:], edges[:, :2] - edges[:, None, 2:])
    firsts, seconds = np.triu_indices(len(rects), 1)
    distances = np.hypot(*gaps[firsts, seconds].clip(0).T)
    order = np.argsort(distances, kind="stable")[: np.count_nonzero(distances < max(most))]
    pairs = zip(*(column[order].tolist() for column in (firsts, seconds, distances)), strict=True)
    owners, clusters = list(range(len(rects))), dict(enumerate(rects))
    for first, second, distance in pairs:
        one, other = owners[first], owners[second]
        if one == other or not _fits(both := _union([clusters[one], clusters[other]]), most):
            continue
        wanted = distance < _APART_MM or any(_holds_any(clusters[n], codes) for n in (one, other))
        if wanted and not any(_gap(both, rule) < 0 for rule in rules):
            clusters[one] = both
            del clusters[other]
            owners = [one if owner == other else owner for owner in owners]
    return list(clusters.values())


def _holds_any(rect: Rect, codes: Sequence[Rect]) -> bool:
    return any(holds(rect, code) for code in codes)


def _in_reading_order(labels: list[Rect]) -> list[Rect]:
    ordered: list[Rect] = []
    while labels:
        highest = min(labels, key=lambda label: label[1])
        row = [label for label in labels if label[1] <= (highest[1] + highest[3]) / 2]
        ordered += sorted(row)
        labels = [label for label in labels if label not in row]
    return ordered


def _size(rect: Rect) -> Pair:
    return rect[2] - rect[0], rect[3] - rect[1]


def _area(rect: Rect) -> float:
    return math.prod(_size(rect))


def _fits(rect: Rect, most: Pair) -> bool:
    """Either way round."""
    return all(a <= b * _OVERSIZE for a, b in zip(sorted(_size(rect)), sorted(most), strict=True))


def _is_rule(rect: Rect, stock: Pair) -> bool:
    return min(_size(rect)) < _RULE_MM and max(_size(rect)) > _OVERSIZE * max(
        *stock, *_PARCEL_LABEL_MM
    )


def _union(rects: Sequence[Rect]) -> Rect:
    lefts, tops, rights, bottoms = zip(*rects, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def _gap(a: Rect, b: Rect) -> float:
    return max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3])
