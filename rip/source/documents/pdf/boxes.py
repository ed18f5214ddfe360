"""A page's boxes and its size, read as PDFium reads them (ISO 32000-1, 14.11.2)."""

from typing import Any

import pikepdf

from rip.source.page import Pair

_POINTS_PER_INCH = 72
_LETTER = (0.0, 0.0, 612.0, 792.0)

Sides = tuple[float, float, float, float]
"""Left, bottom, right and top."""


def page_box(page: pikepdf.Page) -> Sides:
    """The part that is drawn: where its crop box lies within its media box."""
    media = _sides(page.obj.get("/MediaBox")) or _LETTER
    crop = _sides(page.obj.get("/CropBox")) or media
    left, bottom = map(max, media[:2], crop[:2])
    right, top = map(min, media[2:], crop[2:])
    if left >= right or bottom >= top:
        raise ValueError("a page's crop box lies outside the page")
    return left, bottom, right, top


def quarter_turns(page: pikepdf.Page) -> int:
    """Clockwise."""
    return int(_number(page.obj.get("/Rotate"), 0) / 90) % 4


def size_inches(page: pikepdf.Page) -> Pair:
    """By its UserUnit, a page gets past the limit of 14,400 points a side."""
    left, bottom, right, top = page_box(page)
    unit = _number(page.obj.get("/UserUnit"), 1)
    scale = (unit if unit > 0 else 1) / _POINTS_PER_INCH
    width, height = (right - left) * scale, (top - bottom) * scale
    return (height, width) if quarter_turns(page) % 2 else (width, height)


def _sides(box: Any) -> Sides | None:
    if not isinstance(box, pikepdf.Array) or len(box) != 4:
        return None
    x0, y0, x1, y1 = (_number(side, 0) for side in box)
    return (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)) if x0 != x1 and y0 != y1 else None


def _number(value: Any, default: float) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return default
