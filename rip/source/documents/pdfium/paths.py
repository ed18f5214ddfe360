"""Making bars keep their width to the dot, and finding the shapes that have thin parts.

Without smoothing, PDFium inks a dot that a shape covers by more than half, so a thin shape may
ink none. A lone rectangle takes every dot that it touches, so a bar gains one.
"""

import ctypes
import math
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
import pypdfium2.raw as pdfium

from rip.raster.sheet import Box
from rip.source.documents.matrix import Matrix
from rip.source.documents.pdfium.objects import Item, Sides, extremes
from rip.source.documents.pdfium.thin_parts import THIN, curve, has_thin_part, is_stout

Point: TypeAlias = tuple[float, float]

_INSET = 0.05  # Keeps an edge that lies between two dots from touching the outer one.
_STRAIGHT = 0.01
_MOST_OUTLINES_COMPARED = 3000
# PDFium writes a bar's five points here. Making these anew for each bar takes as long as the calls.
_BAR = (ctypes.c_float * 10)()
_BAR_PLACES = [
    [ctypes.pointer(ctypes.c_float.from_buffer(_BAR, 4 * (2 * point + axis))) for axis in (0, 1)]
    for point in range(5)
]


class Fit(Enum):
    """What a path may still lose once it has been fitted to the dots."""

    SAFE = auto()
    CELL = auto()
    """A wide polygon. Where several meet, none may cover enough of a dot to ink it."""
    FREE = auto()
    """It may have a thin part."""


class _Outline(NamedTuple):
    """One closed part of a path, in dots. A curve counts as the polygon of its control points."""

    points: list[Point]
    sides: Sides
    area: float
    """Its sign is the direction in which it runs."""
    length: float
    kinds: list[int]
    """The kind of segment that leads to each point."""

    @property
    def is_rectangle(self) -> bool:
        left, top, right, bottom = self.sides
        if len(self.points) > 5 or not self.area:
            return False
        least_area = (right - left) * (bottom - top) - _STRAIGHT * self.length / 2
        slants = (min(abs(x1 - x0), abs(y1 - y0)) for (x0, y0), (x1, y1) in _edges(self.points))
        return abs(self.area) > least_area and all(slant < _STRAIGHT for slant in slants)

    def flattened(self) -> list[complex]:
        points: list[complex] = []
        controls: list[complex] = []
        for kind, point in zip(self.kinds, self.points, strict=True):
            if kind != pdfium.FPDF_SEGMENT_BEZIERTO or not points:
                points.append(complex(*point))
                continue
            controls.append(complex(*point))
            if len(controls) == 3:
                points += curve(points[-1], *controls)
                controls = []
        return points


def fit_path(item: Item) -> Fit:
    """Moves a path's lines or rectangles onto whole dots, and says what it may still lose."""
    mode, stroked = _draw_mode(item)
    to_dots = item.to_dots()
    if not to_dots.determinant:
        return Fit.SAFE
    if stroked:
        width = _keep_stroke_visible(item, to_dots)
        if mode == pdfium.FPDF_FILLMODE_NONE:
            _align_stroke(item, to_dots, width)
    if stroked or mode == pdfium.FPDF_FILLMODE_NONE:
        return Fit.SAFE
    if _fit_bar(item, to_dots):
        return Fit.SAFE
    outlines = _outlines(item, to_dots)
    rectangles = [outline for outline in outlines if outline.is_rectangle]
    if len(outlines) == 1 and rectangles:
        item.move(to_dots.then(onto_dots(outlines[0].sides, snapped(outlines[0].sides))))
        return Fit.SAFE
    if not rectangles or not _has_no_holes(outlines, mode):
        stout = all(is_stout([complex(*at) for at in outline.points]) for outline in outlines)
        if not stout or not _has_no_holes(outlines, mode):
            return Fit.FREE
        curved = any(pdfium.FPDF_SEGMENT_BEZIERTO in outline.kinds for outline in outlines)
        return Fit.SAFE if curved else Fit.CELL
    pdfium.FPDFPath_SetDrawMode(item.handle, pdfium.FPDF_FILLMODE_WINDING, False)
    for outline in rectangles:
        left, top, right, bottom = snapped(outline.sides)
        dots: list[Point] = [(left, top), (right, top), (right, bottom), (left, bottom)]
        _add(item, to_dots.inverse(), dots, positive=outline.area > 0)
        # Points cannot be taken out, but the reverse cancels them.
        _add(item, to_dots.inverse(), outline.points, positive=outline.area < 0)
    return Fit.SAFE if len(rectangles) == len(outlines) else Fit.FREE


def _fit_bar(item: Item, to_dots: Matrix) -> bool:
    """The quick way for a lone rectangle whose sides are exactly upright, as most bars' are."""
    a, b, c, d, e, f = to_dots
    handle = item.handle
    if ((b or c) and (a or d)) or pdfium.FPDFPath_CountSegments(handle) != 5:
        return False
    for index, (x, y) in enumerate(_BAR_PLACES):
        pdfium.FPDFPathSegment_GetPoint(pdfium.FPDFPath_GetPathSegment(handle, index), x, y)
    x0, y0, x1, y1, x2, y2, x3, y3, x4, y4 = _BAR[:]
    if (x4, y4) != (x0, y0) or (x1, y1, x3, y3) not in ((x0, y2, x2, y0), (x2, y0, x0, y2)):
        return False
    left, right = sorted((a * x0 + c * y0 + e, a * x2 + c * y2 + e))
    top, bottom = sorted((b * x0 + d * y0 + f, b * x2 + d * y2 + f))
    if left == right or top == bottom:
        return False
    sides = left, top, right, bottom
    item.move(to_dots.then(onto_dots(sides, snapped(sides))))
    return True


def has_thin_parts(item: Item) -> bool:
    outlines = [outline.flattened() for outline in _outlines(item, item.to_dots())]
    return has_thin_part(outlines, even_odd=_draw_mode(item)[0] == pdfium.FPDF_FILLMODE_ALTERNATE)


def is_only_filled(item: Item) -> bool:
    mode, stroked = _draw_mode(item)
    return mode != pdfium.FPDF_FILLMODE_NONE and not stroked


def fit_text(item: Item) -> None:
    """Starts text at a dot's corner, so that a barcode in a Type 3 font has square modules."""
    to_dots = item.to_dots()
    item.move(to_dots._replace(e=round(to_dots.e), f=round(to_dots.f)))


def snapped(sides: Sides) -> Box:
    """The dots whose centres lie within a rectangle, but at least one each way.

    >>> snapped((10.4, 3.1, 12.4, 3.3))
    (10, 3, 12, 4)
    """
    (left, right), (top, bottom) = _span(sides[0], sides[2]), _span(sides[1], sides[3])
    return left, top, right, bottom


def _span(start: float, stop: float) -> tuple[int, int]:
    first, last = round(start), round(stop)
    if last > first:
        return first, last
    middle = math.floor((start + stop) / 2)
    return middle, middle + 1


def onto_dots(sides: Sides, box: Box) -> Matrix:
    """What moves a rectangle to just within a box of whole dots."""
    across = (box[2] - box[0] - 2 * _INSET) / (sides[2] - sides[0])
    down = (box[3] - box[1] - 2 * _INSET) / (sides[3] - sides[1])
    left, top = box[0] + _INSET - across * sides[0], box[1] + _INSET - down * sides[1]
    return Matrix(across, 0, 0, down, left, top)


def _draw_mode(item: Item) -> tuple[int, bool]:
    """The path's fill mode, and whether it has a stroke that can be seen."""
    mode, stroked = ctypes.c_int(), ctypes.c_int()
    pdfium.FPDFPath_GetDrawMode(item.handle, mode, stroked)
    if not stroked.value:
        return mode.value, False
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    plain = pdfium.FPDFPageObj_GetStrokeColor(item.handle, red, green, blue, alpha)
    return mode.value, not plain or alpha.value > 0


def _segment(item: Item, index: int, to_dots: Matrix) -> tuple[int, Point]:
    segment = pdfium.FPDFPath_GetPathSegment(item.handle, index)
    x, y = ctypes.c_float(), ctypes.c_float()
    pdfium.FPDFPathSegment_GetPoint(segment, x, y)
    return pdfium.FPDFPathSegment_GetType(segment), to_dots.at(x.value, y.value)


def _outlines(item: Item, to_dots: Matrix) -> list[_Outline]:
    parts: list[list[tuple[int, Point]]] = []
    for index in range(pdfium.FPDFPath_CountSegments(item.handle)):
        kind, point = _segment(item, index, to_dots)
        if not parts or kind == pdfium.FPDF_SEGMENT_MOVETO:
            parts.append([])
        parts[-1].append((kind, point))
    return [_outline(segments) for segments in parts if len(segments) > 2]


def _outline(segments: list[tuple[int, Point]]) -> _Outline:
    points = [point for _, point in segments]
    length = sum(math.dist(*edge) for edge in _edges(points))
    return _Outline(points, extremes(points), _area(points), length, [kind for kind, _ in segments])


def _edges(points: list[Point]) -> list[tuple[Point, Point]]:
    return list(pairwise([*points, points[0]]))


def _area(points: list[Point]) -> float:
    return sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in _edges(points)) / 2


def _has_no_holes(outlines: list[_Outline], mode: int) -> bool:
    one_direction = len({outline.area > 0 for outline in outlines if outline.area}) <= 1
    if len(outlines) <= 1 or (mode == pdfium.FPDF_FILLMODE_WINDING and one_direction):
        return True
    if len(outlines) > _MOST_OUTLINES_COMPARED:
        return False
    left, top, right, bottom = np.array([outline.sides for outline in outlines]).T
    reaches = (left[:, None] < right - _STRAIGHT) & (top[:, None] < bottom - _STRAIGHT)
    np.fill_diagonal(reaches, False)
    return one_direction and not (reaches & reaches.T).any()


def _add(item: Item, from_dots: Matrix, corners: list[Point], *, positive: bool) -> None:
    """Adds an outline that runs in the direction of that sign."""
    if (_area(corners) > 0) != positive:
        corners = corners[::-1]
    pdfium.FPDFPath_MoveTo(item.handle, *from_dots.at(*corners[0]))
    for corner in (*corners[1:], corners[0]):
        pdfium.FPDFPath_LineTo(item.handle, *from_dots.at(*corner))
    pdfium.FPDFPath_Close(item.handle)


def _keep_stroke_visible(item: Item, to_dots: Matrix) -> float:
    """Makes a stroke at least a dot wide, and returns its width.

    PDFium's own least width is the mean of a dot's sides, which is too little on oblong dots.
    """
    width = ctypes.c_float()
    pdfium.FPDFPageObj_GetStrokeWidth(item.handle, width)
    least = 1 / min(to_dots.scales)
    if width.value < THIN * least:
        pdfium.FPDFPageObj_SetStrokeWidth(item.handle, least)
    return max(width.value, least)


def _align_stroke(item: Item, to_dots: Matrix, width: float) -> None:
    """Moves a path that begins with an upright or level line, so that the line fills whole dots."""
    if pdfium.FPDFPath_CountSegments(item.handle) < 2:
        return
    (_, start), (kind, end) = (_segment(item, index, to_dots) for index in range(2))
    upright, level = (abs(a - b) < _STRAIGHT for a, b in zip(start, end, strict=True))
    if kind == pdfium.FPDF_SEGMENT_LINETO and upright != level:
        left = start[0] - upright * width * to_dots.scales[0] / 2
        top = start[1] - level * width * to_dots.scales[1] / 2
        item.move(to_dots.then(Matrix(e=round(left) - left, f=round(top) - top)))
