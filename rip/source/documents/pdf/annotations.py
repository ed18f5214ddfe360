"""Appearances for annotations that have none and that PDFium would leave out (ISO 32000-1, 12.5).

Each is a content stream in the page's own coordinates.
"""

import math
import re
import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

from pikepdf import Array, Dictionary, Stream

_HIDDEN, _PRINT = 2, 4  # Bits of an annotation's flags.
_DRAWN_BY_PDFIUM = (
    *("/Circle", "/Square", "/Ink", "/Text", "/Popup", "/Widget"),
    *("/Highlight", "/Underline", "/Squiggly", "/StrikeOut"),
)
_NOT_FOR_PAPER = ("/Sound", "/Movie", "/Screen", "/RichMedia", "/FileAttachment")
_COLOUR_OPERATORS = {1: "g", 3: "rg", 4: "k"}
_LETTER_WIDTH = 0.55  # Of Helvetica's size: a little over the mean of running text.
_CAPITAL_WIDTH = 0.75
_STAMP_RED = "0.8 0.1 0.1"

# Line endings, with the line's end at the origin and the line along negative x.
_ARROW = "-2 1 m 0 0 l -2 -1 l"
_REVERSE_ARROW = "2 1 m 0 0 l 2 -1 l"
_ENDINGS = {
    "/OpenArrow": (_ARROW, False),
    "/ClosedArrow": (_ARROW, True),
    "/ROpenArrow": (_REVERSE_ARROW, False),
    "/RClosedArrow": (_REVERSE_ARROW, True),
    "/Square": ("-1 -1 2 2 re", True),
    "/Diamond": ("-1 0 m 0 1 l 1 0 l 0 -1 l", True),
    "/Circle": ("1 0 m 1 1.33 -1 1.33 -1 0 c -1 -1.33 1 -1.33 1 0 c", True),
    "/Butt": ("0 1 m 0 -1 l", False),
    "/Slash": ("0.5 0.87 m -0.5 -0.87 l", False),
}
_ENDING_WIDTHS = 3  # A unit of those shapes, in line widths.


def is_printed(annotation: Any) -> bool:
    flags = annotation.get("/F", 0)
    return isinstance(flags, int) and flags & (_HIDDEN | _PRINT) == _PRINT


def lacks_appearance(annotation: Any) -> bool:
    looks = annotation.get("/AP")
    return not (isinstance(looks, Dictionary) and isinstance(looks.get("/N"), Stream | Dictionary))


def appearance(annotation: Any) -> str | None:
    """A content stream that draws the annotation: empty if none is needed, None if impossible."""
    kind = str(annotation.get("/Subtype"))
    if kind in (*_DRAWN_BY_PDFIUM, *_NOT_FOR_PAPER):
        return ""
    try:
        content = _DRAWERS[kind](annotation)
    except (KeyError, IndexError, TypeError, ValueError, ZeroDivisionError):
        return None
    return content and ("/GS gs " if annotation.get("/CA", 1) < 1 else "") + content


def _polygon(annotation: Any) -> str:
    path = _path(_points(annotation["/Vertices"]))
    return f"{_pen(annotation)} {path} {'b' if _numbers(annotation, '/IC') else 's'}"


def _link(annotation: Any) -> str:
    """Draws a link's border, but only if the file gives it a width and a colour."""
    if not (_width(annotation) and _numbers(annotation, "/C")):
        return ""
    return f"{_pen(annotation)} {_frame(annotation)} S"


def _caret(annotation: Any) -> str:
    left, bottom, right, top = _rectangle(annotation)
    corners = [(left, bottom), ((left + right) / 2, top), (right, bottom)]
    return f"{_colour(_numbers(annotation, '/C') or [0])} {_path(corners)} f"


def _stamp(annotation: Any) -> str:
    """Draws a stamp's name in a frame. "NotApproved" gives NOT APPROVED."""
    name = str(annotation.get("/Name", "/Draft"))[1:].removeprefix("SB").removeprefix("SH")
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).upper()
    left, bottom, right, top = _rectangle(annotation)
    size = min(0.7 * (top - bottom), 0.9 * (right - left) / (_CAPITAL_WIDTH * len(words)))
    x = (left + right - _CAPITAL_WIDTH * size * len(words)) / 2
    y = (bottom + top) / 2 - 0.36 * size
    return (
        f"{_STAMP_RED} rg {_STAMP_RED} RG {_frame(annotation)} S "
        f"BT /Helv {size:.3f} Tf {x:.3f} {y:.3f} Td {_string(words)} Tj ET"
    )


def _free_text(annotation: Any) -> str:
    """Draws a text box in Helvetica, in its default size and colour. /C is its background."""
    style = str(annotation.get("/DA", ""))
    size = float(found[1]) if (found := re.search(r"([\d.]+)\s+Tf", style)) else 0
    size = size or 12
    colour = re.search(r"(?:[\d.]+\s+)+(?:g|rg|k)\b", style)
    left, _, right, top = _rectangle(annotation)
    inset = _width(annotation) + 1
    letters = max(1, round((right - left - 2 * inset) / (_LETTER_WIDTH * size)))
    lines = [
        line
        for paragraph in str(annotation.get("/Contents", "")).splitlines()
        for line in textwrap.wrap(paragraph, letters) or [""]
    ]
    parts = []
    if background := _numbers(annotation, "/C"):
        parts.append(f"{_colour(background)} {_frame(annotation)} f")
    if _width(annotation):
        parts.append(f"{_width(annotation):.3f} w {_frame(annotation)} S")
    parts.append(f"BT {colour[0] if colour else '0 g'} /Helv {size:.3f} Tf {1.15 * size:.3f} TL")
    parts.append(f"{left + inset:.3f} {top - inset - 0.85 * size:.3f} Td")
    return " ".join([*parts, *(f"{_string(line)} Tj T*" for line in lines), "ET"])


def _open_path(key: str, annotation: Any) -> str:
    """A line through the points that `key` lists, with its endings."""
    points = _points(annotation[key])
    parts = [_pen(annotation), _path(points), "S [] 0 d"]
    size = _ENDING_WIDTHS * max(_width(annotation), 1)
    ends = ((points[0], points[1]), (points[-1], points[-2]))
    for name, (end, before) in zip(annotation.get("/LE", []), ends, strict=False):
        if str(name) in _ENDINGS:
            shape, closed = _ENDINGS[str(name)]
            angle = math.atan2(end[1] - before[1], end[0] - before[0])
            cos, sin = size * math.cos(angle), size * math.sin(angle)
            paint = "S" if not closed else "b" if _numbers(annotation, "/IC") else "s"
            parts.append(
                f"q {cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f} {end[0]:.3f} {end[1]:.3f} cm "
                f"{_width(annotation) / size:.4f} w {shape} {paint} Q"
            )
    return " ".join(parts)


def _pen(annotation: Any) -> str:
    parts = [f"{_width(annotation):.3f} w", _colour(_numbers(annotation, "/C") or [0]).upper()]
    if inside := _numbers(annotation, "/IC"):
        parts.append(_colour(inside))
    style = annotation.get("/BS", {})
    if str(style.get("/S")) == "/D":
        parts.append(f"[{' '.join(f'{n:.3f}' for n in _numbers(style, '/D') or [3])}] 0 d")
    return " ".join(parts)


def _width(annotation: Any) -> float:
    if "/BS" in annotation:
        return float(annotation["/BS"].get("/W", 1))
    return float(annotation.get("/Border", [0, 0, 1])[2])


def _frame(annotation: Any) -> str:
    left, bottom, right, top = _rectangle(annotation)
    width = _width(annotation)
    sides = (left + width / 2, bottom + width / 2, right - left - width, top - bottom - width)
    return " ".join(f"{side:.3f}" for side in sides) + " re"


def _rectangle(annotation: Any) -> tuple[float, float, float, float]:
    x0, y0, x1, y1 = _numbers(annotation, "/Rect")
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def _numbers(owner: Any, key: str) -> list[float]:
    values = owner.get(key)
    return [float(value) for value in values] if isinstance(values, Array) else []


def _points(values: Any) -> list[tuple[float, float]]:
    numbers = [float(value) for value in values]
    return list(zip(numbers[::2], numbers[1::2], strict=False))


def _path(points: list[tuple[float, float]]) -> str:
    return " ".join(f"{x:.3f} {y:.3f} {'l' if n else 'm'}" for n, (x, y) in enumerate(points))


def _colour(values: list[float]) -> str:
    return " ".join(f"{value:.4f}" for value in values) + " " + _COLOUR_OPERATORS[len(values)]


def _string(text: str) -> str:
    """Raises for a letter that the standard fonts lack, so that its loss is reported."""
    return f"<{text.encode('cp1252').hex()}>"


_DRAWERS: dict[str, Callable[[Any], str]] = {
    "/Line": partial(_open_path, "/L"),
    "/PolyLine": partial(_open_path, "/Vertices"),
    "/Polygon": _polygon,
    "/Link": _link,
    "/Caret": _caret,
    "/Stamp": _stamp,
    "/FreeText": _free_text,
}
