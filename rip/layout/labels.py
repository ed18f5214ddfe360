"""Finding the labels on an office page, and telling such a page from an invoice or a ticket.

Any frame or cluster of marks with a barcode in it may be a label. If the page has other content,
which would be left out, it must also look like a carrier's.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rip.layout.barcodes import read_barcodes
from rip.layout.blocks import (
    APART_MM,
    RULE_MM,
    Block,
    Cells,
    area,
    blocks_of,
    clusters,
    dashed_lines,
    gap,
    holds_any,
    is_within,
    marked_cells,
    panes,
    size,
    union,
    with_gaps_closed,
)
from rip.layout.packing import fits, holds
from rip.layout.placement import Rect
from rip.source.page import Pair

_PARCEL_MM = (101.6, 152.4)
_SMALLEST_PARCEL_MM = (85.0, 125.0)
_LARGEST_MM = (152.0, 220.0)  # Half a page.
_FILLS_ITS_STOCK = 0.92  # Of each side.
_LARGE_CODE_MM = 14.0  # Carriers' bars are about 20 mm high, and those of a shop's items 10.
_LINE_CAPTION_MM = 8.0  # From a line to cut along, to the far side of its words or scissors.
_ALONE_MM = 25.0
_MOST_BLOCKS = 1500  # A page with more is a picture or a table.


class Labels(NamedTuple):
    rects: list[Rect]
    """In millimetres, and in reading order."""
    alone: bool = True
    """The page has nothing else but lines."""
    certain: bool = True


def find_labels(greys: NDArray[np.uint8], page_mm: Pair, stock_mm: Pair) -> Labels:
    """`stock_mm` is the printer's label, or its roll."""
    stock = (stock_mm[0], _PARCEL_MM[1]) if math.isinf(stock_mm[1]) else stock_mm
    codes = [tuple(np.multiply(code.area, page_mm * 2).tolist()) for code in read_barcodes(greys)]
    large = [code for code in codes if min(size(code)) >= _LARGE_CODE_MM]
    cells = marked_cells(greys, page_mm)
    # A dashed frame shows only once gaps are closed, and one with text beside it only before.
    marks, blocks = (list(_parted(each, large)) for each in (cells, with_gaps_closed(cells)))
    frames = [b for b in blocks + marks if b.is_frame and is_within(b.rect, _LARGEST_MM)]
    found = _framed(_middles(codes), frames, blocks, stock)
    # A page's labels are alike. So beside a framed one, a loose barcode is that of a receipt.
    found = found or _unframed(_middles(codes), blocks, stock)
    if with_large_code := {label for label in found if holds_any(label, _middles(large))}:
        # And so is a small barcode in a box that is too large for a label.
        found = with_large_code | {label for label in found if is_within(label, stock)}
    content = [b.rect for b in blocks if not b.is_bare and min(size(b.rect)) >= RULE_MM]
    rest = [rect for rect in content if not any(holds(_grown(label), rect) for label in found)]
    if not rest:
        return Labels(_in_reading_order(found))

    lines = list(dashed_lines([mark.rect for mark in marks], page_mm))
    sized = {f.rect for f in frames if _fills(f.rect, stock) or _fills(f.rect, _PARCEL_MM)}
    sized = {f.rect for f in frames if _fills(f.rect, stock) or _fills(f.rect, _PARCEL_MM)}
    certain, likely = set[Rect](), set[Rect]()
    for label in found:
        own = [code for code in large if holds_any(label, _middles([code]))]
        cut_off = any(_is_cut_off(label, rest, *line) for line in lines)
        if label in sized:
            (certain if own or cut_off else likely).add(label)
        elif any(_runs_across(code, label) for code in own):
            (certain if cut_off or _stands_alone(label, rest) else likely).add(label)
        elif len(found) > 2 or (own and len(found) > 1):  # It may be one of a sheet of labels.
            likely.add(label)
    return Labels(_in_reading_order(certain | likely), alone=False, certain=not likely)


def _parted(cells: Cells, large_codes: Sequence[Rect]) -> Iterator[Block]:
    """The blocks, with a frame for each of two or four labels whose frames touch."""
    codes = _middles(large_codes)
    for block in blocks_of(cells):
        for grid in ((2, 2), (2, 1), (1, 2)) if _is_parcel_sized(block.rect) else ():
            parts = list(panes(cells, block.rect, *grid))
            labels = [part for part in parts if holds_any(part.rect, codes)]
            if len(labels) > 1 and all(p.is_frame and _is_parcel_sized(p.rect) for p in labels):
                yield from (part for part in parts if part.is_frame)
                break
        else:
            yield block


def _framed(codes: list[Rect], frames: list[Block], blocks: list[Block], stock: Pair) -> set[Rect]:
    """On a page with no barcode, a frame of the label's size will do."""
    sized = [f.rect for f in frames if is_within(f.rect, stock)]
    sized = [rect for rect in sized if area(rect) >= math.prod(stock) / 2]
    around = [_frame_around(code, frames, sized, blocks, stock) for code in codes] or sized
    found = {rect for rect in around if rect}
    return {a for a in found if not any(a != b and holds(b, a) for b in found)}


def _frame_around(
    code: Rect, frames: list[Block], sized: list[Rect], blocks: list[Block], stock: Pair
) -> Rect | None:
    """A frame of the label's size, or else a larger one. A smaller one is a box on the label."""
    if around := [frame for frame in sized if holds(frame, code)]:
        return max(around, key=area)
    larger = [f for f in frames if holds(f.rect, code) and not is_within(f.rect, stock)]
    larger = [f for f in larger if area(f.rect) >= math.prod(_PARCEL_MM) / 2]
    if not larger:
        return None
    frame = max(larger, key=lambda block: area(block.rect))
    if frame.is_bare and frame in blocks and not is_within(frame.rect, _PARCEL_MM):
        # It is only a line to cut along.
        return union([code, *(b.rect for b in blocks if b != frame and holds(frame.rect, b.rect))])
    return frame.rect


def _unframed(codes: Sequence[Rect], blocks: list[Block], stock: Pair) -> set[Rect]:
    """A cluster for every barcode, or none at all."""
    if not codes or len(blocks) > _MOST_BLOCKS:
        return set()
    rects = [b.rect for b in blocks if not b.is_bare or is_within(b.rect, _LARGEST_MM)]
    longest = (max(*stock, *_PARCEL_MM),) * 2
    rules = [rect for rect in rects if min(size(rect)) < RULE_MM and not is_within(rect, longest)]
    marks = [rect for rect in rects if rect not in rules]
    if not is_within((0, 0, *_PARCEL_MM), stock):
        # The page may be a sheet of small labels. Then nearly all of its marks are on them.
        small = {c for c in clusters(marks, rules, codes, stock) if holds_any(c, codes)}
        on_labels = sum(area(rect) for rect in marks if any(holds(c, rect) for c in small))
        if on_labels >= 0.9 * sum(map(area, marks)):
            return small
        stock = _PARCEL_MM
    groups = clusters(marks, rules, codes, stock)
    labels = {group for group in groups if holds_any(group, codes)}
    all_found = all(any(holds(label, code) for label in labels) for code in codes)
    apart = all(gap(a, b) >= APART_MM for a in labels for b in groups if a != b)
    sized = all(is_within(a, stock) and area(a) >= math.prod(_PARCEL_MM) / 5 for a in labels)
    return labels if all_found and apart and sized else set()


def _runs_across(code: Rect, label: Rect) -> bool:
    """Whether it is a long barcode across a parcel label's narrow way, as carriers draw it."""
    narrow = int(size(label)[1] < size(label)[0])
    length, height = size(code)[narrow], size(code)[1 - narrow]
    return _is_parcel_sized(label) and length >= max(1.5 * height, max(size(label)) / 3)


def _stands_alone(label: Rect, rest: Sequence[Rect]) -> bool:
    """With nothing beside it. If it is upright, as the head of a document is, it needs space."""
    space = 0 if size(label)[0] > size(label)[1] else _ALONE_MM
    return all(top >= label[3] + space or bottom <= label[1] - space for _, top, _, bottom in rest)


def _is_cut_off(label: Rect, rest: Sequence[Rect], axis: int, place: float) -> bool:
    """Whether this dashed line has the label on one side, and all the rest on the other."""
    if label[axis + 2] <= place:
        return all(rect[axis] >= place - _LINE_CAPTION_MM for rect in rest)
    return label[axis] >= place and all(r[axis + 2] <= place + _LINE_CAPTION_MM for r in rest)


def _is_parcel_sized(rect: Rect) -> bool:
    return fits(_SMALLEST_PARCEL_MM, (min(size(rect)), max(size(rect))))


def _fills(rect: Rect, stock: Pair) -> bool:
    sides = zip(sorted(size(rect)), sorted(stock), strict=True)
    return is_within(rect, stock) and all(own >= _FILLS_ITS_STOCK * most for own, most in sides)


def _middles(rects: Sequence[Rect]) -> list[Rect]:
    return [((left + right) / 2, (top + bottom) / 2) * 2 for left, top, right, bottom in rects]


def _grown(rect: Rect) -> Rect:
    return rect[0] - 1, rect[1] - 1, rect[2] + 1, rect[3] + 1


def _in_reading_order(labels: set[Rect]) -> list[Rect]:
    ordered: list[Rect] = []
    while labels:
        highest = min(labels, key=lambda label: label[1])
        ordered += sorted(label for label in labels if label[1] <= (highest[1] + highest[3]) / 2)
        labels = labels.difference(ordered)
    return ordered
