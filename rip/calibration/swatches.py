"""A chart that a studio prints for its customers: each pair of inks, in steps of both.

The amounts are those that a spot colour of the ink's name has in a document.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from rip.base.errors import RipError
from rip.calibration.targets.contents import key_ink, require_tints
from rip.job import MM_PER_INCH, Job
from rip.layout.placement import box_size, printable_box, sheet_size
from rip.raster.sheet import Picture, Rows, Sheet, Spot

PERCENTS = (0, 10, 25, 50, 75, 100)

_DPI = 300
_PIXELS_PER_MM = _DPI / MM_PER_INCH
# In millimetres. A panel is one pair's grid, with its labels above it and to its left.
_PITCH, _GAP, _LABELS, _TYPE = 12.0, 1.0, 14.0, 3.0
_PANEL = _LABELS + len(PERCENTS) * _PITCH + 4


def swatch_sheets(job: Job) -> Iterator[Sheet]:
    """As many sheets as the pairs need. A single ink gets one row of tints."""
    if job.inks.candidates:
        raise RipError("--inks: auto chooses by a picture, and swatches have none. Name the inks.")
    if job.device.colour_space == "rgb":
        raise RipError(f"{job.device.name}: takes RGB and mixes its own inks. Add -d riso.")
    require_tints(job)
    box = printable_box(job)
    size_mm = np.divide(box_size(box), job.dpi) * MM_PER_INCH
    columns, rows = (size_mm // _PANEL).astype(int).tolist()
    if not columns * rows:
        raise RipError(f"--page: swatches need {_PANEL:g} mm each way, inside the margins.")
    inks = job.device.inks
    colours = [index for index, ink in enumerate(inks) if not ink.underbase] or [0]
    pairs = list(combinations(colours, min(2, len(colours))))
    width, height = np.rint(size_mm * _PIXELS_PER_MM).astype(int).tolist()

    def sheet(some: list[tuple[int, ...]]) -> Sheet:
        plates = [Image.new("L", (width, height)) for _ in inks]
        for place, pair in enumerate(some):
            _draw_panel(job, plates, pair, place % columns * _PANEL, place // columns * _PANEL)
        spots = tuple(Spot(ink, _rows(plate)) for ink, plate in enumerate(plates))
        blank, clear = (_rows(Image.new("L", (width, height), code)) for code in (255, 0))
        # Opaque inks would print the blank picture white, unless it is transparent.
        picture = Picture(width, height, "grey", blank, alpha=clear, spots=spots)
        return Sheet(*sheet_size(job), box, picture, "swatches")

    step = columns * rows
    return (sheet(pairs[first : first + step]) for first in range(0, len(pairs), step))


def _rows(image: Image.Image) -> Rows:
    pixels = np.asarray(image)[..., None]
    return lambda top, bottom: pixels[top:bottom]


def _draw_panel(
    job: Job, plates: list[Image.Image], pair: tuple[int, ...], left: float, top: float
) -> None:
    """The first ink rises to the right, and the second downwards."""
    names = [job.device.ink_names[ink] for ink in pair]
    font = ImageFont.load_default(_TYPE * _PIXELS_PER_MM)

    def at(*lengths_mm: float) -> list[float]:
        return list(
            (np.reshape(lengths_mm, (-1, 2)) + np.array([left, top])).ravel() * _PIXELS_PER_MM
        )

    def write(text: str, x: float, y: float, anchor: str) -> None:
        x, y = at(x, y)
        ImageDraw.Draw(plates[key_ink(job)]).text((x, y), text, 255, font, anchor)

    title = ", ".join(map(" ".join, zip(names, ("across", "down"), strict=False)))
    write(title if len(pair) > 1 else names[0], _LABELS, _LABELS - 6.5, "ls")
    starts = [_LABELS + _PITCH * step for step in range(len(PERCENTS))]
    side = _PITCH - _GAP
    for start, percent in zip(starts, PERCENTS, strict=True):
        write(f"{percent}%", start + side / 2, _LABELS - 1.5, "ms")
        if len(pair) > 1:
            write(f"{percent}%", _LABELS - 1.5, start + side / 2, "rm")
    for steps in np.ndindex((len(PERCENTS),) * len(pair)):
        x, y = starts[steps[0]], starts[steps[1] if len(pair) > 1 else 0]
        for ink, step in zip(pair, steps, strict=True):
            code = round(255 * PERCENTS[step] / 100)
            ImageDraw.Draw(plates[ink]).rectangle(at(x, y, x + side, y + side), code)
