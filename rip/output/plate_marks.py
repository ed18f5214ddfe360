"""A plate's label and registration marks, printed just above and below what it prints."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from rip.base.arrays import Dots
from rip.base.errors import RipError, printable
from rip.job import MM_PER_INCH, Job
from rip.output.delivery import Delivery
from rip.output.rows import Bytes
from rip.raster.sheet import Bitmap, Box

_HEIGHT_MM = 4.0
_GAP_MM = 1.0
_LINE_MM = 0.12
_NAME_MM = 36.0  # The room for one ink's name.


def check_room(job: Job) -> None:
    _, top, _, bottom = job.layout.margins_mm
    if min(top, bottom) < _HEIGHT_MM + _GAP_MM:
        raise RipError(
            f"--plate-marks needs {_HEIGHT_MM + _GAP_MM:g} mm above and below the picture. "
            "Add --margins 12mm."
        )


def marked(page: Bitmap, number: int, job: Job, delivery: Delivery) -> Iterator[Dots]:
    """The page's bands. The marks are the same on every plate, and the labels do not overlap."""
    inks = len(job.device.inks)
    left, top, right, bottom = _trim(page, job)
    width = right - left
    footer = footer_text(page.name, number, delivery)
    heads = [_line(name, ink / inks, width, job) for ink, name in enumerate(job.device.ink_names)]
    gap = int(_GAP_MM * job.dpi[1] / MM_PER_INCH)
    lines = (
        (top - gap - len(heads[0]), np.stack(heads)),
        (bottom + gap, _line(footer, 0, width, job)[None]),
    )
    row, solid = 0, np.uint8(1 if job.screen.kind.dots else 255)
    for band in page.bands:
        for first, line in lines:
            start, stop = max(row, first), min(row + band.shape[1], first + line.shape[1])
            if start < stop:
                band = band.copy()
                part = band[:, start - row : stop - row, left : left + width]
                part |= solid * line[:, start - first : stop - first, : part.shape[2]]
        row += band.shape[1]
        yield band


def footer_text(name: str, number: int, delivery: Delivery) -> str:
    """The page's name holds its number in its source. A page with no name is counted.

    >>> footer_text("work/zine.pdf, page 7", 1, Delivery(title="Spring"))
    'Spring  zine.pdf, page 7'
    """
    return f"{delivery.plain_title}  {printable(Path(name).name) or f'page {number}'}".strip()


def _trim(page: Bitmap, job: Job) -> Box:
    """What is printed within the margins, made wider if the inks' names need that."""
    left, top, right, bottom, name = (
        round(length_mm * dpi / MM_PER_INCH)
        for length_mm, dpi in zip((*job.layout.margins_mm, _NAME_MM), cycle(job.dpi))
    )
    wanted = max(page.box[2] - page.box[0], name * len(job.device.inks))
    width = max(min(wanted, page.width - left - right), 1)
    left = max(min((page.box[0] + page.box[2] - width) // 2, page.width - right - width), left)
    return left, max(page.box[1], top), left + width, min(page.box[3], page.height - bottom)


def _line(text: str, place: float, width: int, job: Job) -> Bytes:
    """A mark at each end, and the text at `place` (0 to 1) between them."""
    size = max(int(_HEIGHT_MM * job.dpi[1] / MM_PER_INCH), 2)
    square_width = max(round(width * job.dpi[1] / job.dpi[0]), 1)
    weight = max(round(size * _LINE_MM / _HEIGHT_MM), 1)
    image = Image.new("1", (square_width, size))
    draw = ImageDraw.Draw(image)
    middle = size // 2
    for centre in (middle, square_width - 1 - middle):
        draw.circle((centre, middle), size * 0.3, outline=1, width=weight)
        draw.line((centre - middle, middle, centre + middle, middle), 1, weight)
        draw.line((centre, 0, centre, size), 1, weight)
    start = 1.5 * size + place * (square_width - 3 * size)
    draw.text((start, middle), text, 1, ImageFont.load_default(size * 0.8), anchor="lm")
    return np.asarray(image.resize((width, size), Image.Resampling.NEAREST)).astype(np.uint8)
