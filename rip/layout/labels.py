"""Finding the labels on an office page, among its instructions and cutting lines.

A label is a frame, or a cluster of marks that stands apart, with a barcode in it. On a page with
no barcode that can be read, it is a frame of about the size of the printer's labels.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rip.base.opencv import cv2
from rip.layout.barcodes import read_barcodes
from rip.layout.content import PAPER_FROM
from rip.layout.packing import fits, holds
from rip.layout.placement import Rect
from rip.source.page import Pair

_CELL_MM = 0.25
_JOINED_CELLS = 9  # Gaps of up to 2 mm are closed, as between letters, bars and dashes.
_PARCEL_LABEL_MM = (101.6, 152.4)
_LARGEST_FRAME_MM = (152.0, 220.0)  # Half a page.
_OVERSIZE = 1.04  # A frame may be drawn just outside its label.
_FRAME_INKED = 0.7  # Of each side.
_FRAME_CELLS = 6
_INSIDE_MM = 2.0
_APART_MM = 6.0  # From a label with no frame to any other mark.
_RULE_MM = 1.5  # Anything thinner is a line to cut or fold along.
_MOST_BLOCKS = 1500  # A page with more is a picture or a table.


class Block(NamedTuple):
    """Marks that touch, or nearly so."""

    rect: Rect
    """In millimetres."""
    is_frame: bool


def find_labels(greys: NDArray[np.uint8], page_mm: Pair, stock_mm: Pair) -> list[Rect]:
    """In millimetres and in reading order. `stock_mm` is the printer's label, or its roll."""
    blocks = _blocks(greys, page_mm)
    codes = [
        (x * page_mm[0], y * page_mm[1]) * 2
        for left, top, right, bottom in (code.area for code in read_barcodes(greys))
        for x, y in [((left + right) / 2, (top + bottom) / 2)]
    ]
    stock = (stock_mm[0], _PARCEL_LABEL_MM[1]) if math.isinf(stock_mm[1]) else stock_mm
    frames = [b.rect for b in blocks if b.is_frame and _fits(b.rect, _LARGEST_FRAME_MM)]
    sized = [f for f in frames if _fits(f, stock) and _area(f) >= math.prod(stock) / 2]
    labels, loose = set() if codes else set(sized), []
    for code in codes:
        if frame := _frame_around(code, frames, sized, blocks, stock):
            labels.add(frame)
        else:
            loose.append(code)
    if loose:
        rest = [b.rect for b in blocks if not any(holds(label, b.rect) for label in labels)]
        if not (clusters := _unframed(loose, rest, stock)):
            return []  # To print only some of the labels would lose the others.
        labels.update(clusters)
    outermost = [a for a in labels if not any(a != b and holds(b, a) for b in labels)]
    return _in_reading_order(outermost)


def _blocks(greys: NDArray[np.uint8], page_mm: Pair) -> list[Block]:
    columns, rows = (round(side / _CELL_MM) for side in page_mm)
    marked = (greys < PAPER_FROM).view(np.uint8) * np.uint8(255)
    cells = cv2.resize(marked, (columns, rows), interpolation=cv2.INTER_AREA)
    padded = np.pad(cells > 0, _JOINED_CELLS).view(np.uint8)
    joined = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((_JOINED_CELLS,) * 2, np.uint8))
    _, numbers, stats, _ = cv2.connectedComponentsWithStats(joined)
    blocks = []
    for number, (x, y, width, height, _) in enumerate(stats[1:].tolist(), 1):
        own, band = numbers[y : y + height, x : x + width] == number, _FRAME_CELLS
        sides = (own[:band], own[-band:], own.T[:band], own.T[-band:])
        framed = all(side.any(axis=0).mean() >= _FRAME_INKED for side in sides)
        left, top = (x - _JOINED_CELLS) * _CELL_MM, (y - _JOINED_CELLS) * _CELL_MM
        rect = (left, top, left + width * _CELL_MM, top + height * _CELL_MM)
        blocks.append(Block(rect, framed))
    return blocks


def _frame_around(
    code: Rect, frames: list[Rect], sized: list[Rect], blocks: list[Block], stock: Pair
) -> Rect | None:
    """A frame of the label's size, or else a larger one. A smaller one is a box on the label."""
    if around := [frame for frame in sized if holds(frame, code)]:
        return max(around, key=_area)
    larger = [f for f in frames if holds(f, code) and not _fits(f, stock)]
    larger = [f for f in larger if _area(f) >= math.prod(_PARCEL_LABEL_MM) / 2]
    if not larger:
        return None
    frame = max(larger, key=_area)
    inside = [block.rect for block in blocks if block.rect != frame and holds(frame, block.rect)]
    # It may be only a line to cut along, well outside a label that fits.
    if _fits(frame, _PARCEL_LABEL_MM) or not inside:
        return frame
    content = _union(inside)
    clear = min(abs(a - b) for a, b in zip(content, frame, strict=True))
    return content if clear >= _INSIDE_MM and holds(content, code) else frame


def _unframed(codes: Sequence[Rect], rects: list[Rect], stock: Pair) -> list[Rect]:
    """A cluster for every barcode, or none at all."""
    if len(rects) > _MOST_BLOCKS:
        return []
    marks = [rect for rect in rects if not _is_rule(rect, stock)]
    if not fits(_PARCEL_LABEL_MM, (stock[0] * _OVERSIZE, stock[1] * _OVERSIZE)):
        # The page may be a sheet of small labels. Then nearly all of its marks are on them.
        small = [c for c in _clusters(marks, stock) if any(holds(c, code) for code in codes)]
        on_labels = sum(_area(rect) for rect in marks if any(holds(c, rect) for c in small))
        if on_labels >= 0.9 * sum(map(_area, marks)):
            return small
        stock = _PARCEL_LABEL_MM
    marks = [rect for rect in marks if _fits(rect, stock) or not any(holds(rect, c) for c in codes)]
    clusters = _clusters(marks, stock)
    labels = [c for c in clusters if any(holds(c, code) for code in codes)]
    all_found = all(any(holds(label, code) for label in labels) for code in codes)
    apart = all(_gap(a, b) >= _APART_MM for a in labels for b in clusters if a != b)
    large = all(_area(label) >= math.prod(_PARCEL_LABEL_MM) / 5 for label in labels)
    return labels if all_found and apart and large else []


def _clusters(rects: list[Rect], most: Pair) -> list[Rect]:
    """Joins the nearest marks first, but never into anything larger than a label.

    Lines of instructions are nearer to each other than to the label, so they are soon too many
    to be joined to it.
    """
    edges = np.reshape(rects, (-1, 4))
    gaps = np.maximum(edges[:, None, :2] - edges[:, 2:], edges[:, :2] - edges[:, None, 2:])
    firsts, seconds = np.triu_indices(len(rects), 1)
    distances = np.hypot(*gaps[firsts, seconds].clip(0).T)
    order = np.argsort(distances, kind="stable")[: np.count_nonzero(distances < max(most))]
    owners, clusters = list(range(len(rects))), dict(enumerate(rects))
    for first, second in zip(firsts[order].tolist(), seconds[order].tolist(), strict=True):
        one, other = owners[first], owners[second]
        if one != other and _fits(both := _union([clusters[one], clusters[other]]), most):
            clusters[one] = both
            del clusters[other]
            owners = [one if owner == other else owner for owner in owners]
    return list(clusters.values())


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
    return min(_size(rect)) < _RULE_MM and max(_size(rect)) > max(*stock, *_PARCEL_LABEL_MM)


def _union(rects: Sequence[Rect]) -> Rect:
    lefts, tops, rights, bottoms = zip(*rects, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def _gap(a: Rect, b: Rect) -> float:
    return max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3])
