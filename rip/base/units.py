"""Page sizes, lengths and resolutions, as people type them. A wrong one is a ValueError."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import TypeAlias

from rip.base.errors import suggestion
from rip.base.limits import MAX_DPI, MAX_PAGE_SIDE_MM

Length: TypeAlias = str | float
"""Text with a unit, such as "4in", or a number of millimetres."""

PAGES_MM = {
    "A0": (841.0, 1189.0),
    "A1": (594.0, 841.0),
    "A2": (420.0, 594.0),
    "A3": (297.0, 420.0),
    "A3+": (329.0, 483.0),
    "A4": (210.0, 297.0),
    "A5": (148.0, 210.0),
    "A6": (105.0, 148.0),
    "B4": (250.0, 353.0),
    "B5": (176.0, 250.0),
    "Letter": (215.9, 279.4),
    "Legal": (215.9, 355.6),
    "Tabloid": (279.4, 431.8),
    "Executive": (184.15, 266.7),
    "DL": (110.0, 220.0),
    "C5": (162.0, 229.0),
    "C6": (114.0, 162.0),
    "Env10": (104.775, 241.3),
}
# Photographic papers are sold without a unit, and the metric names are those of sizes in inches.
_PHOTO_SIZES = {
    **{name: f"{name}in" for name in ("3.5x5", "4x6", "5x7", "8x10", "11x14", "13x19")},
    "9x13": "3.5x5in",
    "10x15": "4x6in",
    "13x18": "5x7in",
}
_IPP_SIZE = re.compile(r"[a-z\d]+_[a-z\d.+-]+_(?P<size>[\d.]+x[\d.]+(mm|in))")  # PWG 5101.1.

_UNITS_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, '"': 25.4, "pt": 25.4 / 72}
_LENGTH = re.compile(r'\s*(\d+\.?\d*|\.\d+)\s*(mm|cm|m|in|"|pt)?(?:(?<=in)ch|(?<=in)ches)?\s*')
ROLL_SHEET_MM = 297.0
"""The length that is taken from a roll where no picture sets one, as for a calibration target."""

_BY = re.compile("[x\N{MULTIPLICATION SIGN}]")


def length_mm(length: Length, unit: str = "mm") -> float:
    """A length, in `unit` if it names none.

    >>> length_mm("4in"), length_mm("12.5"), length_mm(3)
    (101.6, 12.5, 3.0)
    """
    if not isinstance(length, str):
        size = float(length)
    elif match := _LENGTH.fullmatch(length.lower()):
        size = float(match[1]) * _UNITS_MM[match[2] or unit]
    else:
        size = math.nan
    if not size >= 0:
        raise ValueError(f'"{length}" is no length. Write it as 120mm, 12cm or 4.5in.')
    if size > MAX_PAGE_SIDE_MM:
        raise ValueError(
            f"{length} is past the limit of {MAX_PAGE_SIDE_MM / 1000:g} m. Use a smaller size."
        )
    return size


def roll_width_mm(page: object) -> float | None:
    """The width of paper on a roll, or None if the page is no roll.

    >>> roll_width_mm("58mm-roll"), roll_width_mm("A4")
    (58.0, None)
    """
    if not isinstance(page, str) or not page.strip().lower().endswith("-roll"):
        return None
    if width := length_mm(page.strip()[: -len("-roll")]):
        return width
    raise ValueError(f'"{page}" is no roll. Give a width above 0, as 58mm-roll.')


def page_size_mm(page: str | Sequence[Length]) -> tuple[float, float] | None:
    """Width and height, or None for "none" and for a roll, whose length follows the picture.

    >>> page_size_mm("a4"), page_size_mm("4x5in"), page_size_mm("none")
    ((210.0, 297.0), (101.6, 127.0), None)
    >>> page_size_mm("iso_dl_110x220mm") == page_size_mm("DL"), page_size_mm("8x10")
    (True, (203.2, 254.0))
    """
    if roll_width_mm(page):
        return None
    unit = "mm"
    sides = page
    if isinstance(page, str):
        text = page.strip().lower()
        named = {"none": None} | {name.lower(): size for name, size in PAGES_MM.items()}
        if text in named:
            return named[text]
        ipp_name = _IPP_SIZE.fullmatch(text)
        sides = _BY.split(ipp_name["size"] if ipp_name else _PHOTO_SIZES.get(text, text))
        last = _LENGTH.fullmatch(sides[-1])
        if len(sides) != 2 or not last or not last[2]:
            remedy = suggestion(page, [*PAGES_MM, "none"]) if text[:1].isalpha() else ""
            raise ValueError(
                f'"{page}" is no page size. Write one as 100x150mm or 4x6in. {remedy}'.strip()
            )
        unit = last[2]
    sizes = [length_mm(side, unit) for side in sides]
    if len(sizes) != 2 or min(sizes) <= 0:
        raise ValueError(f'"{page}" is no page size. Give a width and a height above 0.')
    return sizes[0], sizes[1]


def margins_mm(margins: Length | Sequence[Length]) -> tuple[float, float, float, float]:
    """Left, top, right and bottom, from one length, two (sides, ends) or all four.

    >>> margins_mm("5,1in")
    (5.0, 25.4, 5.0, 25.4)
    """
    parts = margins.split(",") if isinstance(margins, str) else margins
    sizes = (
        [length_mm(part) for part in parts] if isinstance(parts, Sequence) else [length_mm(parts)]
    )
    if len(sizes) not in (1, 2, 4):
        raise ValueError(f"{len(sizes)} margins were given. Give one, or left,top,right,bottom.")
    left, top, right, bottom = sizes * (4 // len(sizes))
    return left, top, right, bottom


def offset_mm(offset: str | Sequence[Length]) -> tuple[float, float]:
    """Right and down. Either may be negative.

    >>> offset_mm("-1in, 2")
    (-25.4, 2.0)
    """
    parts = offset.split(",") if isinstance(offset, str) else offset
    if not isinstance(parts, Sequence) or len(parts) != 2:
        raise ValueError(f'"{offset}" is no offset. Give right,down, as 2mm,-1.5mm.')

    def signed(length: Length) -> float:
        if not isinstance(length, str):
            return math.copysign(length_mm(abs(length)), length)
        text = length.strip()
        return -length_mm(text[1:]) if text.startswith("-") else length_mm(text.removeprefix("+"))

    return signed(parts[0]), signed(parts[1])


def resolution_dpi(dpi: int | str | Sequence[int]) -> tuple[int, int]:
    """Across and down.

    >>> resolution_dpi("1440x720"), resolution_dpi(600)
    ((1440, 720), (600, 600))
    """
    parts: Sequence[object]
    if isinstance(dpi, str):
        parts = _BY.split(dpi.lower().removesuffix("dpi"))
    else:
        parts = dpi if isinstance(dpi, Sequence) else [dpi]
    try:
        values = [float(part) if isinstance(part, str | Real) else math.nan for part in parts]
    except ValueError:
        values = []
    if len(values) not in (1, 2) or not all(10 <= v <= MAX_DPI and v % 1 == 0 for v in values):
        raise ValueError(
            f'"{dpi}" is no resolution. Write whole numbers from 10 to {MAX_DPI}, '
            "as 600 or 1440x720."
        )
    return int(values[0]), int(values[-1])
