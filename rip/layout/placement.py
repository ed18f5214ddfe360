"""The geometry of a page: how large the bitmap is, and where on it the picture goes."""

import math
from collections.abc import Sequence
from itertools import product
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.limits import MAX_PAGE_DOTS, MAX_PAGE_SIDE_MM, MAX_PAGE_WIDTH_DOTS, MAX_PAGES
from rip.base.units import ROLL_SHEET_MM
from rip.job import MM_PER_INCH, Job
from rip.raster.sheet import Box
from rip.source.page import Pair

Size: TypeAlias = tuple[int, int]

_LANDSCAPE = 270  # Clockwise. Print systems turn a landscape page a quarter anticlockwise.
_WORTH_TURNING = 1.01
_SAME_SIZE_MM = 1.0  # Programs round a page's size to whole points or millimetres.


class Shape(Struct, frozen=True):
    """An upright source's size."""

    inches: Pair
    """If the file states no resolution, this is the size that gives each pixel about one dot."""
    pixels: Size | None = None
    document: bool = False

    def turned(self, degrees: int) -> "Shape":
        if degrees % 180 == 0:
            return self
        return Shape(self.inches[::-1], self.pixels and self.pixels[::-1], self.document)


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

    @property
    def size(self) -> Size:
        return box_size(self.whole)

    @property
    def visible(self) -> Box:
        """The printed part, counted from the picture's own corner."""
        x, y = self.whole[:2]
        return self.box[0] - x, self.box[1] - y, self.box[2] - x, self.box[3] - y


def box_size(box: Box) -> Size:
    return box[2] - box[0], box[3] - box[1]


def overlap(a: Box, b: Box) -> Box:
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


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
    placements = []
    for y, x in product(rows, columns):
        x, y = x + right, y + down
        left, top = x - (size[0] - frame[0]) // 2, y - (size[1] - frame[1]) // 2
        box = overlap((x, y, x + frame[0], y + frame[1]), room)
        if min(box_size(box)) < 1:
            raise RipError(f"{name}: lies outside the printable area. Use a smaller --offset.")
        whole = (left, top, left + size[0], top + size[1])
        placements.append(Placement(sheet, degrees, whole, box, extent, (len(columns), len(rows))))
    return placements


def keeps_own_size(shape: Shape, job: Job) -> bool:
    """Whether this is a document that the sheet can hold, and no other size was asked for."""
    layout = job.layout
    if not shape.document or layout.fit or layout.width_mm or layout.height_mm:
        return False
    return any(sheet_holds(shape.turned(degrees), job) for degrees in _allowed_degrees(job))


def sheet_holds(shape: Shape, job: Job) -> bool:
    paper = job.layout.page_mm or (job.layout.roll_mm or math.inf, math.inf)
    sides = zip(shape.inches, paper, strict=True)
    return all(inches * MM_PER_INCH <= side_mm + _SAME_SIZE_MM for inches, side_mm in sides)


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


def _allowed_degrees(job: Job) -> tuple[int, ...]:
    layout = job.layout
    if layout.rotate is not None:
        return (layout.rotate % 360,)
    if layout.page_mm is None or layout.fit == "pixels" or layout.width_mm or layout.height_mm:
        return (0,)
    return 0, _LANDSCAPE


def _degrees(shape: Shape, job: Job) -> int:
    allowed, layout = _allowed_degrees(job), job.layout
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
    return _LANDSCAPE if fit(_LANDSCAPE) > fit(0) * _WORTH_TURNING else 0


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
