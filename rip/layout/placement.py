"""The geometry of a page: how large the bitmap is, and where on it the picture goes."""

import math
from collections.abc import Sequence
from itertools import product
from typing import TypeAlias, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.limits import MAX_PAGE_DOTS, MAX_PAGE_SIDE_MM, MAX_PAGE_WIDTH_DOTS, MAX_PAGES
from rip.base.units import ROLL_SHEET_MM
from rip.job import MM_PER_INCH, Job
from rip.raster.sheet import Box
from rip.source.page import Pair

Size: TypeAlias = tuple[int, int]
Rect: TypeAlias = tuple[float, float, float, float]
"""Left, top, right and bottom, in millimetres or in shares of a width and a height."""
Edge = TypeVar("Edge", int, float)

LANDSCAPE = 270  # Clockwise. Print systems turn a landscape page a quarter anticlockwise.
_WORTH_TURNING = 1.01
SAME_SIZE_MM = 1.0  # Programs round a page's size to whole points or millimetres.


class Shape(Struct, frozen=True):
    """An upright source's size."""

    inches: Pair
    """If the file states no resolution, this is the size that gives each pixel about one dot."""
    pixels: Pair | None = None
    document: bool = False
    trimmed: bool = False
    """Its content reaches its edges, so none of it may lie in the sheet's margins."""
    runs_down: bool = False
    """It is read down a roll, as a receipt is, and so is not turned to lie along it."""

    @property
    def mm(self) -> Pair:
        return self.inches[0] * MM_PER_INCH, self.inches[1] * MM_PER_INCH

    def turned(self, degrees: int) -> "Shape":
        if degrees % 180 == 0:
            return self
        return replace(self, inches=self.inches[::-1], pixels=self.pixels and self.pixels[::-1])

    def part(self, area: Rect) -> "Shape":
        across, down = area[2] - area[0], area[3] - area[1]
        pixels = self.pixels and (self.pixels[0] * across, self.pixels[1] * down)
        return replace(self, inches=(self.inches[0] * across, self.inches[1] * down), pixels=pixels)


class Placement(Struct, frozen=True):
    """All in dots."""

    sheet: Size
    degrees: int
    """Clockwise."""
    whole: Box
    """Where all of the picture would lie."""
    box: Box
    """The part of that which is printed."""
    extent: Pair | None = None
    """The picture's size before it was rounded to whole dots."""
    tiles: Size = (1, 1)
    """How many sheets the picture takes, across and down."""
    area_size: Size | None = None
    """The size of the part that was chosen, if that is not all of the picture."""

    @property
    def size(self) -> Size:
        return box_size(self.whole)

    @property
    def visible(self) -> Box:
        """The printed part, counted from the picture's own corner."""
        x, y = self.whole[:2]
        return self.box[0] - x, self.box[1] - y, self.box[2] - x, self.box[3] - y

    def shown_area(self, mirror: bool) -> Rect:
        """The printed part, in shares of the upright source."""
        left, top, right, bottom = turned_box(self.visible, self.size, 0, mirror)
        width, height = self.size
        shares = (left / width, top / height, right / width, bottom / height)
        return turned_box(shares, (1.0, 1.0), -self.degrees)

    def moved(self, right: int, down: int, sheet: Size, room: Box) -> "Placement":
        """The placement on another sheet, of which only `room` is printed."""
        whole, box = shifted(self.whole, right, down), shifted(self.box, right, down)
        return replace(self, sheet=sheet, whole=whole, box=overlap(box, room))


def box_size(box: Box) -> Size:
    return box[2] - box[0], box[3] - box[1]


def overlap(a: Box, b: Box) -> Box:
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def shifted(box: Box, right: int, down: int) -> Box:
    return box[0] + right, box[1] + down, box[2] + right, box[3] + down


def turned_box(
    box: tuple[Edge, Edge, Edge, Edge], size: tuple[Edge, Edge], degrees: int, mirror: bool = False
) -> tuple[Edge, Edge, Edge, Edge]:
    """Where a box goes when the rectangle that holds it is turned clockwise, and then mirrored.

    >>> turned_box((0, 0, 3, 1), (10, 4), 90)
    (3, 0, 4, 3)
    """
    (left, top, right, bottom), (width, height) = box, size
    for _ in range(degrees // 90 % 4):
        left, top, right, bottom = height - bottom, left, height - top, right
        width, height = height, width
    return (width - right, top, width - left, bottom) if mirror else (left, top, right, bottom)


def dots(length_mm: float, dpi: int) -> int:
    return round(length_mm * dpi / MM_PER_INCH)


def sheet_size(job: Job) -> Size:
    """The whole sheet, for a job with a page. A roll gives a sheet of the usual length."""
    roll = job.layout.roll_mm
    page = (roll, ROLL_SHEET_MM) if roll else job.layout.page_mm
    if page is None:
        raise RipError("--page: none leaves no sheet to print on. Give a size, such as A4.")
    width, height = (dots(*side) for side in zip(page, job.dpi, strict=True))
    return checked_size((width, height), job, "--page")


def printable_box(job: Job) -> Box:
    """The sheet within its margins."""
    width, height = sheet_size(job)
    left, top, right, bottom = _margins(job)
    if left + right >= width or top + bottom >= height:
        raise RipError("--margins: they leave no room on the page. Use smaller ones.")
    return left, top, width - right, height - bottom


def _margins(job: Job) -> list[int]:
    return list(map(dots, job.layout.margins_mm, job.dpi * 2))


def checked_size(size: Size, job: Job, name: str) -> Size:
    """Refuses a bitmap that is past the limits."""
    width, height = size
    longest_mm = max(width / job.dpi[0], height / job.dpi[1]) * MM_PER_INCH
    if (
        round(longest_mm) > MAX_PAGE_SIDE_MM
        or width > MAX_PAGE_WIDTH_DOTS
        or width * height > MAX_PAGE_DOTS
    ):
        raise RipError(
            f"{name}: is too large at {width}x{height} dots: the limit is {MAX_PAGE_WIDTH_DOTS} "
            f"dots across, {MAX_PAGE_SIDE_MM / 1000:g} m a side and {MAX_PAGE_DOTS // 10**9} "
            "billion dots. Use a smaller size or resolution."
        )
    return size


def is_fitted(job: Job) -> bool:
    """Whether the layout sets a picture's size, rather than the file."""
    layout = job.layout
    sized = layout.width_mm or layout.height_mm
    paper = layout.page_mm or layout.roll_mm
    return bool(sized or (paper and layout.fit in (None, "contain", "cover")))


def place(shape: Shape, job: Job, name: str) -> list[Placement]:
    """A placement for each sheet that the picture takes. Only tiles take more than one."""
    job = _on_its_own_sheet(shape, job)
    if keeps_own_size(shape, job):
        job = replace(job, layout=replace(job.layout, fit="actual"))
    degrees = _degrees(shape, job)
    extent, frame = _extent_and_frame(shape.turned(degrees), job)
    size = _whole_dots(extent)
    if max(size[0] / job.dpi[0], size[1] / job.dpi[1]) * MM_PER_INCH > 10 * MAX_PAGE_SIDE_MM:
        checked_size(size, job, name)  # Cropping may hide much of a picture, but not that much.
    sheet, room = _sheet_and_room(frame, job, name)
    columns, rows = _frame_corners(frame, sheet, room, job, name)
    right, down = map(dots, job.layout.offset_mm, job.dpi)
    hidden_left, hidden_top = (size[0] - frame[0]) // 2, (size[1] - frame[1]) // 2
    if size != frame:  # The frame stays, and the picture moves behind it as far as it can.
        hidden_left = min(max(hidden_left - right, 0), size[0] - frame[0])
        hidden_top = min(max(hidden_top - down, 0), size[1] - frame[1])
        right = down = 0
    placements = []
    for y, x in product(rows, columns):
        x, y = x + right, y + down
        left, top = x - hidden_left, y - hidden_top
        box = overlap((x, y, x + frame[0], y + frame[1]), room)
        if min(box_size(box)) < 1:
            raise RipError(f"{name}: lies outside the printable area. Use a smaller --offset.")
        whole = (left, top, left + size[0], top + size[1])
        placements.append(Placement(sheet, degrees, whole, box, extent, (len(columns), len(rows))))
    return placements


def showing_area(placement: Placement, area: Rect | None, mirror: bool) -> Placement:
    """From the placement of an area of a picture, that of the picture which shows only the area."""
    if area is None:
        return placement
    left, top, right, bottom = turned_box(area, (1.0, 1.0), placement.degrees, mirror)
    across, down = placement.extent or placement.size
    extent = across / (right - left), down / (bottom - top)
    width, height = map(max, _whole_dots(extent), placement.size)
    x = placement.whole[0] - min(round(left * width), width - placement.size[0])
    y = placement.whole[1] - min(round(top * height), height - placement.size[1])
    whole = (x, y, x + width, y + height)
    return replace(placement, whole=whole, extent=extent, area_size=placement.size)


def _on_its_own_sheet(shape: Shape, job: Job) -> Job:
    layout = job.layout
    resized = layout.width_mm or layout.height_mm or layout.scale != 1
    for stock in layout.ready if shape.document and not resized else ():
        sides = zip(sorted(stock.size_mm), sorted(shape.mm), strict=True)
        if all(abs(sheet - page) <= SAME_SIZE_MM for sheet, page in sides):
            layout = replace(layout, page_mm=stock.size_mm, margins_mm=stock.margins_mm)
            return replace(job, layout=layout)
    return job


def keeps_own_size(shape: Shape, job: Job) -> bool:
    """Whether this is a document that the sheet can hold, and no other size was asked for."""
    if not shape.document or job.layout.sets_size:
        return False
    return any(sheet_holds(shape.turned(turn), job) for turn in _allowed_degrees(shape, job))


def sheet_holds(shape: Shape, job: Job) -> bool:
    room = room_mm(job) if shape.trimmed else paper_mm(job)
    return all(side <= most + SAME_SIZE_MM for side, most in zip(shape.mm, room, strict=True))


def paper_mm(job: Job) -> Pair:
    """A roll is endless, and with no page so is the width."""
    return job.layout.page_mm or (job.layout.roll_mm or math.inf, math.inf)


def room_mm(job: Job) -> Pair:
    """The paper within its margins."""
    (width, height), (left, top, right, bottom) = paper_mm(job), job.layout.margins_mm
    return width - left - right, height - top - bottom


def _sheet_and_room(frame: Size, job: Job, name: str) -> tuple[Size, Box]:
    if job.layout.page_mm:
        return sheet_size(job), printable_box(job)
    left, top, right, bottom = _margins(job)
    roll = job.layout.roll_mm
    width = dots(roll, job.dpi[0]) if roll else left + frame[0] + right
    sheet = checked_size((width, top + frame[1] + bottom), job, name)
    return sheet, (left, top, width - right, top + frame[1])


def _frame_corners(
    frame: Size, sheet: Size, room: Box, job: Job, name: str
) -> tuple[Sequence[int], Sequence[int]]:
    """Where the frame's left edge lies on each column of sheets, and its top on each row."""
    if job.layout.tile_overlap_mm is not None:
        across, down = _tile_starts(frame, box_size(room), job)
        if len(across) * len(down) > MAX_PAGES:
            raise RipError(
                f"{name}: takes more tiles than the limit of {MAX_PAGES}. Print it smaller."
            )
        if len(across) * len(down) > 1:
            return [room[0] - x for x in across], [room[1] - y for y in down]
    return (
        [_centred(frame[0], room[0], room[2], sheet[0])],
        [_centred(frame[1], room[1], room[3], sheet[1])],
    )


def _tile_starts(frame: Size, room: Size, job: Job) -> list[range]:
    """The first dot of the picture on each tile, across and down."""
    starts = []
    for length, side, dpi in zip(frame, room, job.dpi, strict=True):
        shared = dots(job.layout.tile_overlap_mm or 0, dpi) if length > side else 0
        if 2 * shared > side:
            raise RipError("--overlap: it is more than half of the printable area. Use less.")
        starts.append(range(0, length - shared, side - shared))
    return starts


def _centred(length: int, start: int, stop: int, sheet: int) -> int:
    """Centred between the margins. What is larger moves as little as keeps it on the sheet,
    so that a page of the sheet's own size lies exactly on it."""
    first = start + (stop - start - length) // 2
    return (sheet - length) // 2 if length > sheet else min(max(first, 0), sheet - length)


def _allowed_degrees(shape: Shape, job: Job) -> tuple[int, ...]:
    layout = job.layout
    if layout.rotate is not None:
        return (layout.rotate % 360,)
    if layout.fit == "pixels" or layout.width_mm or layout.height_mm:
        return (0,)
    if layout.page_mm is None:
        too_wide = shape.document and not sheet_holds(shape, job)
        at_own_size = layout.fit in (None, "actual") and layout.scale == 1
        may_turn = at_own_size and not shape.runs_down and layout.tile_overlap_mm is None
        return (LANDSCAPE,) if too_wide and may_turn and shape.mm[0] > shape.mm[1] else (0,)
    return 0, LANDSCAPE


def _degrees(shape: Shape, job: Job) -> int:
    allowed, layout = _allowed_degrees(shape, job), job.layout
    if len(allowed) == 1:
        return allowed[0]
    room = box_size(printable_box(job))

    def tiles(degrees: int) -> int:
        frame = _extent_and_frame(shape.turned(degrees), job)[1]
        return math.prod(map(len, _tile_starts(frame, room, job)))

    def fit(degrees: int) -> float:
        sides = zip(room, job.dpi, shape.turned(degrees).inches, strict=True)
        scale = min(side / dpi / inches for side, dpi, inches in sides)
        return min(scale, layout.scale) if layout.fit == "actual" else scale

    if layout.tile_overlap_mm is not None:
        return min(allowed, key=tiles)
    if shape.document and layout.fit == "actual" and layout.scale == 1:
        held = [degrees for degrees in allowed if sheet_holds(shape.turned(degrees), job)]
        if len(held) == 1:
            return held[0]
    return LANDSCAPE if fit(LANDSCAPE) > fit(0) * _WORTH_TURNING else 0


def _extent_and_frame(shape: Shape, job: Job) -> tuple[Pair, Size]:
    """The whole picture's size, and that of the frame that crops it."""
    layout = job.layout
    natural = [inches * dpi for inches, dpi in zip(shape.inches, job.dpi, strict=True)]
    if not is_fitted(job):
        width, height = (layout.fit == "pixels" and shape.pixels) or natural
        extent = width * layout.scale, height * layout.scale
        return extent, _whole_dots(extent)
    lengths_mm = (layout.width_mm, layout.height_mm)
    bounds = [mm and max(1, dots(mm, dpi)) for mm, dpi in zip(lengths_mm, job.dpi, strict=True)]
    if not any(bounds):
        across, down = box_size(printable_box(job))
        bounds = [across, None if layout.roll_mm else down]
    scales = [bound / side for bound, side in zip(bounds, natural, strict=True) if bound]
    scale = max(scales) if layout.fit == "cover" else min(scales)
    size = _whole_dots((natural[0] * scale, natural[1] * scale))
    return size, (int(min(size[0], bounds[0] or size[0])), int(min(size[1], bounds[1] or size[1])))


def _whole_dots(extent: Pair) -> Size:
    return max(1, round(extent[0])), max(1, round(extent[1]))
