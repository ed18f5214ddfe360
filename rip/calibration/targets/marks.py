"""What is drawn on a target, as coverage of one ink: tints, text, markers and figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from rip.base.arrays import SOLID, Coverage, Floats
from rip.base.opencv import cv2
from rip.job import Job
from rip.layout.placement import box_size
from rip.measurement.scans.blurred_markers import MARKER_CELLS, MARKERS
from rip.raster.sheet import Box
from rip.tone.table import amount_coverage

# Plain error diffusion locks into patterns at these coverages.
FLAT_TINTS = (1 / 8, 1 / 4, 1 / 3, 1 / 2)
LINE_WIDTHS = (1, 2, 3, 4)
_BAND_ROWS = 256


@dataclass(frozen=True)
class Mark:
    ink: int
    box: Box
    coverage: ArrayLike
    """From 0 to 1, in any shape that broadcasts to the box."""


def page_bands(marks: list[Mark], size: tuple[int, int], inks: int) -> Iterator[Coverage]:
    width, height = size
    for first in range(0, height, _BAND_ROWS):
        band = np.zeros((inks, min(_BAND_ROWS, height - first), width), np.uint16)
        for mark in marks:
            left, top, right, bottom = mark.box
            start, stop = max(top, first), min(bottom, first + band.shape[1])
            if start < stop:
                whole = np.broadcast_to(mark.coverage, (bottom - top, right - left))
                part = np.rint(whole[start - top : stop - top] * float(SOLID))
                band[mark.ink, start - first : stop - first, left:right] = part
        yield band


def marker_mark(ink: int, box: Box, number: int) -> Mark:
    cells = cv2.aruco.generateImageMarker(MARKERS, number, MARKER_CELLS) == 0
    columns, rows = (np.arange(side) * MARKER_CELLS // side for side in box_size(box))
    return Mark(ink, box, cells[np.ix_(rows, columns)])


def text_mark(ink: int, box: Box, text: str, dpi: tuple[int, int]) -> Mark:
    """One line, as tall as the box, and smaller if it would not fit across."""
    width, height = (max(1, side) for side in box_size(box))
    square_width = max(1, round(width * dpi[1] / dpi[0]))
    size = max(1.0, 0.8 * height)
    length = ImageFont.load_default(size).getlength(text)
    font = ImageFont.load_default(max(1.0, size * min(1, 0.98 * square_width / max(length, 1))))
    picture = Image.new("L", (square_width, height))
    ImageDraw.Draw(picture).text((0, height / 2), text, fill=255, font=font, anchor="lm")
    solid = np.asarray(picture.resize((width, height), Image.Resampling.BILINEAR)) > 127
    return Mark(ink, (box[0], box[1], box[0] + width, box[1] + height), solid)


def ramp(job: Job, ink: int, size: tuple[int, int]) -> Floats:
    return amount_coverage(job, ink, np.linspace(0, 1, size[0]))


def tints(job: Job, ink: int, size: tuple[int, int]) -> Floats:
    most = float(amount_coverage(job, ink, np.ones(1))[0])
    return np.minimum(FLAT_TINTS, most)[np.arange(size[0]) * len(FLAT_TINTS) // size[0]]


def lines(job: Job, ink: int, size: tuple[int, int]) -> Floats:
    """For each width: upright and level lines, then the same reversed out of the solid."""
    width, height = size
    part = np.arange(width) * 4 * len(LINE_WIDTHS) // width
    thickness = np.array(LINE_WIDTHS)[part // 4]
    period = max(12, job.dpi[0] // 25), max(12, job.dpi[1] // 25)
    upright = np.arange(width) % period[0] < thickness
    level = np.arange(height)[:, None] % period[1] < thickness
    return (np.where(part % 2, level, upright) ^ (part % 4 >= 2)).astype(np.float32)
