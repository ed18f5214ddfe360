"""Mosaics of paper and solid in known shares. Out of focus, they are a scale of known greys.

Squares of several sizes, in ink and in paper, have the same share with different lengths of edge.
That tells the spreading of ink and light apart from the camera's curve.
"""

import numpy as np

from rip.base.arrays import Floats
from rip.calibration.targets.marks import Mark
from rip.colorimetry.lightness import luminance
from rip.job import Job
from rip.layout.placement import box_size, dots
from rip.measurement.layout import Mosaic
from rip.press.fitted import exact_calibration
from rip.raster.sheet import Box
from rip.tone.curve import ink_curve

_LEAST_DPI = 150
_LIGHTEST_BLACK, _MOST_CHROMA, _DARKEST_WHITE = 35.0, 15.0, 70.0

_INK, _HOLE = True, False
# Each is a cell's side in mm, the share of that side which its square takes, and whether the
# square is ink. Every row runs from solid to nearly paper. Two that differ only in their cells are
# neighbours, where the camera treats them alike. A narrow page leaves out the last of each row.
_ROWS = (
    [
        (2, 0, _HOLE),
        (2, 2 / 3, _INK),
        (1, 2 / 3, _INK),
        (2, 1 / 3, _INK),
        (2, 1 / 3, _HOLE),
        (1, 1 / 3, _HOLE),
        (2, 5 / 6, _INK),
        (2, 1 / 6, _HOLE),
    ],
    [
        (2, 1 / 2, _HOLE),
        (1, 1 / 2, _HOLE),
        (2, 5 / 6, _HOLE),
        (2, 1 / 6, _HOLE),
        (2, 0, _HOLE),
        (2, 1 / 2, _INK),
        (1, 1 / 2, _INK),
        (2, 1 / 4, _HOLE),
    ],
    [
        (2, 1 / 3, _INK),
        (2, 1 / 4, _HOLE),
        (2, 2 / 3, _HOLE),
        (1, 2 / 3, _HOLE),
        (2, 1 / 3, _HOLE),
        (2, 1 / 2, _INK),
        (2, 0, _HOLE),
        (2, 2 / 3, _INK),
    ],
)
ROWS, FEWEST_COLUMNS, MOST_COLUMNS = len(_ROWS), 7, 8


def can_serve(job: Job) -> bool:
    """Whether the job prints one black ink on white. A phone's colours follow no one curve."""
    if len(job.device.inks) > 1 or min(job.dpi) < _LEAST_DPI or job.paper.transparent:
        return False
    paper, solid = _paper_and_solid(job)
    is_black = solid[0] < _LIGHTEST_BLACK and np.hypot(*(solid - paper)[1:]) < _MOST_CHROMA
    return bool(is_black and paper[0] > _DARKEST_WHITE)


def solid_share(job: Job) -> float | None:
    """The solid's light over the paper's, if both have been measured."""
    record = exact_calibration(job, 0)
    if record is None or record.method == "imported":
        return None
    paper, solid = luminance(_paper_and_solid(job)[:, 0])
    return max(round(float(solid / paper), 4), 0.001)


def _paper_and_solid(job: Job) -> Floats:
    return ink_curve(job, 0).lab_at(np.array([0, job.device.inks[0].limit_percent or 100]) / 100)


def mosaic(row: int, column: int, box: Box, dpi: tuple[int, int]) -> Mosaic:
    cell_mm, share, is_ink = _ROWS[row][column]
    across, down = (dots(cell_mm, each) for each in dpi)
    square = (round(share * across), round(share * down))
    return Mosaic(box=box, cell=(across, down), square=square, square_is_ink=is_ink)


def mosaic_mark(ink: int, mosaic: Mosaic) -> Mark:
    columns, rows = (
        (np.arange(side) - (cell - square) // 2) % cell < square
        for side, cell, square in zip(box_size(mosaic.box), mosaic.cell, mosaic.square, strict=_INK)
    )
    return Mark(ink, mosaic.box, np.outer(rows, columns) == mosaic.square_is_ink)
