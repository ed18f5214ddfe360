"""`--up` and `--booklet`: pages in the equal cells of a grid."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job import Job
from rip.layout.arranging import Fitted, Placed, arranged_side, fitted, spare_mm, turned_by
from rip.layout.packing import fits
from rip.layout.placement import LANDSCAPE, SAME_SIZE_MM, Rect, Shape, paper_mm, turned_box
from rip.layout.side import Part, Side, blank_back
from rip.source.page import Pair

_USUAL_GUTTER_MM = (3.0, 3.0)
_SMALLEST_CELL_MM = 2.0
_WORTH_TURNING = 1.02  # In area.


class Grid(NamedTuple):
    columns: int
    rows: int
    view: int
    """How far it is turned clockwise to lie on the sheet."""
    gutter_mm: Pair
    room: Rect
    """In the view. On a roll its bottom is infinite."""
    caption_mm: float

    @property
    def cell_mm(self) -> Pair:
        """The most that a page can have."""
        left, top, right, bottom = self.room
        across = (right - left - (self.columns - 1) * self.gutter_mm[0]) / self.columns
        down = (bottom - top - (self.rows - 1) * self.gutter_mm[1]) / self.rows
        return across, down - self.caption_mm


def up_sides(parts: Sequence[Part], job: Job) -> Iterator[Side]:
    """Copies of single pages stand side by side. Those of longer documents each begin a sheet."""
    arrangement = job.layout.arrangement
    up, two_sides = arrangement.up, arrangement.duplex != "none"
    if isinstance(up, tuple) or job.layout.roll_mm:
        forms = [(*(up if isinstance(up, tuple) else (up, 1)), 0)]
    else:
        forms = [(n, up // n, v) for v in (0, LANDSCAPE) for n in range(1, up + 1) if up % n == 0]
    grid = _best_grid(parts, forms, _USUAL_GUTTER_MM, job)
    if arrangement.captions and job.layout.rotate is None:  # Pictures stand as their names do.
        job = turned_by(job, 0)
    sizes = _fitted_shapes(parts, grid, grid.view, job)
    single = len({(part.input, part.index) for part in parts}) == len({p.input for p in parts})
    repeats, copies = (arrangement.copies, 1) if single else (1, arrangement.copies)
    count, cell = grid.columns * grid.rows, _largest(sizes)
    runs = groupby(parts, lambda part: part.input if two_sides and part.shape.document else None)
    sides: list[Side] = []
    for _, run in runs:
        cells = [part for part in run for _ in range(repeats)]
        for first in range(0, len(cells), count):
            sides.append(_up_side(cells[first : first + count], grid, cell, sizes, job, len(sides)))
        if two_sides and len(sides) % 2:
            sides.append(blank_back(sides[-1]))
    repeated = sides * copies
    yield from repeated if repeated[-1].pieces else repeated[:-1]


def _up_side(
    parts: Sequence[Part], grid: Grid, cell: Pair, sizes: dict[Shape, Fitted], job: Job, done: int
) -> Side:
    paper = paper_mm(job)
    if job.layout.roll_mm:
        rows = math.ceil(len(parts) / grid.columns)
        left, top, right, _ = grid.room
        bottom = top + rows * (cell[1] + grid.caption_mm) + (rows - 1) * grid.gutter_mm[1]
        grid = grid._replace(rows=rows, room=(left, top, right, bottom))
        paper = paper[0], bottom + spare_mm(job)[0] + job.layout.margins_mm[3]
    placed = [
        _in_cell(part, sizes[part.shape], rect, 0.5)
        for part, rect in zip(parts, _cells(grid, cell), strict=False)
    ]
    return arranged_side(placed, paper, grid.view, job, f"side {done + 1}")


def booklet_sides(parts: Sequence[Part], job: Job) -> Iterator[Side]:
    """The sheets nest, outermost first, and blank pages at the end make a multiple of four."""
    left, top, right, bottom = job.layout.margins_mm
    even = (max(left, right), max(top, bottom)) * 2  # So that the fold and both sides agree.
    job = replace(job, layout=replace(job.layout, margins_mm=even))
    grid = _best_grid(parts, [(2, 1, 0), (2, 1, LANDSCAPE)], (0.0, 0.0), job)
    width, height = paper = paper_mm(job)
    fold = "short-edge" if (width >= height) == (grid.view == 0) else "long-edge"
    tumbled = job.layout.arrangement.duplex not in ("none", fold)
    views = (grid.view, (grid.view + 180 * tumbled) % 360)
    sizes = [_fitted_shapes(parts, grid, view, job) for view in views]
    halves = list(_cells(grid, _largest(sizes[0])))
    count = len(parts) + -len(parts) % 4
    for number in range(count // 2):
        back = number % 2
        pages = (number, count - 1 - number) if back else (count - 1 - number, number)
        placed = [
            _in_cell(parts[page], sizes[back][parts[page].shape], half, towards_fold)
            for page, half, towards_fold in zip(pages, halves, (1, 0), strict=True)
            if page < len(parts)
        ]
        numbers = " and ".join(_page_number(parts, page) for page in pages)
        name = f"sheet {number // 2 + 1} {'back' if back else 'front'}, pages {numbers}"
        yield arranged_side(placed, paper, views[back], job, name, halves)


def _page_number(parts: Sequence[Part], page: int) -> str:
    """A lone document's own number for it, or else its place in the booklet."""
    if page >= len(parts):
        return "blank"
    return str((parts[page].index if parts[0].input == parts[-1].input else page) + 1)


def _best_grid(
    parts: Sequence[Part], forms: Sequence[tuple[int, int, int]], usual_gutter: Pair, job: Job
) -> Grid:
    """Of the forms (columns, rows, view), the one in which the pages are largest.

    A size that the user gave is kept, and so is that of documents if it can be. That may cost the
    usual gutter, and documents may reach into the margins as a page of the sheet's size does.
    """
    layout, (marks_mm, caption_mm) = job.layout, spare_mm(job)
    width, height = paper = paper_mm(job)
    left, top, right, bottom = (margin + marks_mm for margin in layout.margins_mm)
    room = turned_box((left, top, width - right, height - bottom), paper, 0, layout.mirror)
    given, shapes = layout.arrangement.gutter_mm, Counter(part.shape for part in parts)
    sized = bool(layout.width_mm or layout.height_mm or layout.fit in ("actual", "pixels"))
    sizes = Counter[Pair]()
    for shape, count in shapes.items():
        own = fitted(shape, None, 0, job, parts[0].page.name).size_mm if sized else None
        sizes[own or shape.turned(layout.rotate or 0).mm] += count

    def grids(room: Rect, gutter: Pair) -> list[Grid]:
        made = (
            Grid(columns, rows, view, gutter, turned_box(room, paper, -view), caption_mm)
            for columns, rows, view in forms
        )
        return [grid for grid in made if min(grid.cell_mm) >= _SMALLEST_CELL_MM]

    tries = [grids(room, given or usual_gutter), grids(room, given or (0.0, 0.0))]
    documents = all(shape.document for shape in shapes)
    if documents and not (marks_mm or caption_mm or any(shape.trimmed for shape in shapes)):
        tries.append(grids((0, top if layout.roll_mm else 0, *paper), given or (0.0, 0.0)))
    if sized or (documents and not layout.fit):
        for each in tries:
            # Turning the whole view is better than turning each page in it.
            for may_turn in (False, _turns_freely(job)):
                if holding := [grid for grid in each if _holds(grid, sizes, may_turn)]:
                    return max(holding, key=partial(_filled, sizes))
    if sized or not tries[0]:
        size = " of {:.0f}x{:.0f} mm".format(*max(sizes, key=math.prod)) * sized
        raise RipError(
            f"--{layout.arrangement.kind}: the sheet has no room for {forms[0][0] * forms[0][1]}"
            f"{size}. Use a larger --page, or a smaller size, number or --gutter."
        )
    return max(tries[0], key=partial(_filled, sizes))


def _turns_freely(job: Job) -> bool:
    layout = job.layout
    fixed = layout.width_mm or layout.height_mm or layout.fit == "pixels"
    return layout.rotate is None and not (fixed or layout.booklet or layout.arrangement.captions)


def _holds(grid: Grid, sizes: Iterable[Pair], may_turn: bool) -> bool:
    most = grid.cell_mm[0] + SAME_SIZE_MM / 2, grid.cell_mm[1] + SAME_SIZE_MM / 2
    return all(fits(size, most) or (may_turn and fits((size[1], size[0]), most)) for size in sizes)


def _filled(sizes: Counter[Pair], grid: Grid) -> float:
    """The area that the pages would cover, if each were as large as its cell allows."""
    across, down = grid.cell_mm
    area = sum(
        count * min(across / width, down / height) ** 2 * width * height
        for (width, height), count in sizes.items()
    )
    return area / _WORTH_TURNING if grid.view else area


def _fitted_shapes(parts: Sequence[Part], grid: Grid, view: int, job: Job) -> dict[Shape, Fitted]:
    names = {part.shape: part.page.name for part in parts}
    return {shape: fitted(shape, grid.cell_mm, view, job, name) for shape, name in names.items()}


def _largest(sizes: dict[Shape, Fitted]) -> Pair:
    across, down = zip(*(each.size_mm for each in sizes.values()), strict=True)
    return max(across), max(down)


def _cells(grid: Grid, cell: Pair) -> Iterator[Rect]:
    """Cells of this size in reading order, a gutter apart, and together in the room's middle."""
    left, top, right, bottom = grid.room
    pitch_x, pitch_y = cell[0] + grid.gutter_mm[0], cell[1] + grid.caption_mm + grid.gutter_mm[1]
    left = (left + right - grid.columns * pitch_x + grid.gutter_mm[0]) / 2
    top = (top + bottom - grid.rows * pitch_y + grid.gutter_mm[1]) / 2
    for row in range(grid.rows):
        for column in range(grid.columns):
            x, y = left + column * pitch_x, top + row * pitch_y
            yield x, y, x + cell[0], y + cell[1]


def _in_cell(part: Part, size: Fitted, cell: Rect, across: float) -> Placed:
    """`across` is 0 to put the page at the cell's left, and 1 to put it at the right."""
    left, top, right, bottom = cell
    x = left + (right - left - size.size_mm[0]) * across
    return Placed(part, size, (x, (top + bottom - size.size_mm[1]) / 2), (left, right))
