"""What `--up`, `--booklet` and `--gang` share: a page fitted to a cell, and cells made a side.

Cells are laid out in millimetres on the sheet as its reader holds it. That view is then turned,
and mirrored if the job is, on to the printer's dots.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job import MM_PER_INCH, Job
from rip.layout.marks import CAPTION_MM, MARKS_MM, caption, crop_marks
from rip.layout.placement import (
    Placement,
    Rect,
    Shape,
    box_size,
    checked_size,
    dots,
    overlap,
    place,
    showing_area,
    turned_box,
)
from rip.layout.side import Part, Side
from rip.raster.sheet import Box
from rip.source.page import Pair


class Fitted(NamedTuple):
    """A page at its printed size, with no place yet."""

    placement: Placement
    size_mm: Pair
    """In the view."""


class Placed(NamedTuple):
    part: Part
    fitted: Fitted
    corner_mm: Pair
    """Its left and top in the view."""
    caption_mm: Pair
    """The left and right of the room for its caption."""


def fitted(shape: Shape, cell_mm: Pair | None, view: int, job: Job, name: str) -> Fitted:
    """The shape as the job would size it on a sheet that is the cell, or on no sheet.

    `view` is how far the reader's view is turned clockwise to lie on the sheet.
    """
    layout, step = job.layout, -1 if view % 180 else 1
    width_mm, height_mm = (layout.width_mm, layout.height_mm)[::step]
    endless = cell_mm is not None and math.isinf(cell_mm[1])
    cell = replace(
        layout,
        page_mm=cell_mm[::step] if cell_mm and not endless else None,
        roll_mm=cell_mm[0] if cell_mm and endless else None,
        margins_mm=(0, 0, 0, 0),
        offset_mm=layout.offset_mm if layout.fit == "cover" else (0, 0),
        width_mm=width_mm,
        height_mm=height_mm,
        ready=(),
    )
    [placement] = place(shape.turned(view), replace(job, layout=cell), name)
    sides = zip(box_size(placement.box), job.dpi, strict=True)
    across, down = [side * MM_PER_INCH / dpi for side, dpi in sides][::step]
    return Fitted(replace(placement, degrees=(placement.degrees + view) % 360), (across, down))


def turned_by(job: Job, degrees: int) -> Job:
    """The job with no choice left of how its pictures are turned."""
    return replace(job, layout=replace(job.layout, rotate=degrees))


def spare_mm(job: Job) -> Pair:
    """The room that is kept for crop marks around all the cells, and for a caption under each."""
    arrangement = job.layout.arrangement
    return (MARKS_MM + 0.5) * arrangement.marks, CAPTION_MM * arrangement.captions


def arranged_side(
    placed: Sequence[Placed],
    paper_mm: Pair,
    view: int,
    job: Job,
    name: str,
    trims_mm: Sequence[Rect] = (),
) -> Side:
    """`paper_mm` is the sheet as it is printed. Crop marks go to the trims, or else the pieces."""
    layout = job.layout
    width, height = map(dots, paper_mm, job.dpi)
    height += bool(layout.roll_mm)  # Or rounding to dots could cut off the last row.
    sheet = checked_size((width, height), job, name)
    left, top, right, bottom = map(dots, layout.margins_mm, job.dpi * 2)
    room = (left, top, width - right, height - bottom)
    view_mm = (paper_mm[1], paper_mm[0]) if view % 180 else paper_mm
    right_mm, down_mm = (0, 0) if layout.fit == "cover" else layout.offset_mm

    def on_sheet(rect: Rect) -> Box:
        edges = turned_box(rect, view_mm, view, layout.mirror)
        moved = (edge + by for edge, by in zip(edges, (right_mm, down_mm) * 2, strict=True))
        left, top, right, bottom = map(dots, moved, job.dpi * 2)
        return left, top, right, bottom

    pieces, marks = [], []
    for part, (placement, (across, down)), (x, y), (start, end) in placed:
        if layout.mirror:
            whole, box = (
                turned_box(b, placement.sheet, 0, True) for b in (placement.whole, placement.box)
            )
            placement = replace(placement, whole=whole, box=box)
        to, at = on_sheet((x, y, x + across, y + down)), placement.box
        placement = placement.moved(to[0] - at[0], to[1] - at[1], sheet, room)
        if min(box_size(placement.box)) < 1:
            raise RipError(
                f"{part.page.name}: lies outside the printable area. Use a smaller --offset."
            )
        pieces.append(part.placed(showing_area(placement, part.area, layout.mirror)))
        line = overlap(on_sheet((start, y + down, end, y + down + CAPTION_MM)), room)
        if layout.arrangement.captions and min(box_size(line)) > 0:
            marks.append(caption(part.page.name, line, view, sheet, job))
    trims = [overlap(on_sheet(trim), room) for trim in trims_mm]
    boxes = [piece.placement.box for piece in pieces]
    if layout.arrangement.marks:
        marks += crop_marks(trims or boxes, [*trims, *boxes], room, sheet, job)
    everything = [*trims, *boxes, *(mark.placement.box for mark in marks)] or [room]
    lefts, tops, rights, bottoms = zip(*everything, strict=True)
    box = (min(lefts), min(tops), max(rights), max(bottoms))
    return Side(
        size=sheet, box=box, name=name, degrees=view, pieces=tuple(pieces), marks=tuple(marks)
    )
