"""Reading a sheet that was photographed out of focus, from the middles of its patches.

Blur has mixed each patch's rim with the paper. Clean paper is left only where the gutters cross,
so each patch is compared with the four crossings at its corners.
"""

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.measurement.scans.flat import Flat, centres, flattened
from rip.measurement.scans.patches import PageLight, ScannedPage
from rip.measurement.scans.response import AS_CODES, Response

_MIDDLE_MM, _CROSSING_MM = 8.0, 1.5  # The first is a whole number of every mosaic's cells.
# A mosaic's standard deviation over its mean, in codes. A disc of 2 mm or more leaves less.
_MOST_PATTERN = 0.35
_SHADOW = 0.13  # The standard deviation of the logarithm of the light at a patch's corners.


def sheet_view(page: ScannedPage, response: Response) -> Flat:
    area = np.concatenate([page.markers[0, :2], page.markers[2, 2:]])
    return flattened(page.scan, response, page.placing, area).at(4)


def is_out_of_focus(page: ScannedPage) -> bool:
    """Whether the page has mosaics, and every one of them has blurred to a flat grey."""
    if not page.mosaics:
        return False
    codes = sheet_view(page, AS_CODES).grey()
    middles = [codes.crop(box) for box in _squares(page.mosaic_boxes, _MIDDLE_MM)]
    floor = max(middle.mean() for middle in middles) / 5  # Noise is no pattern, even in the solid.
    return all(middle.std() < _MOST_PATTERN * max(middle.mean(), floor) for middle in middles)


def middles_and_corners(page: ScannedPage, view: Flat, boxes: Floats) -> tuple[Floats, Floats]:
    """The means of the boxes' middles, (n, channels), and of the paper at their four corners."""
    middles, paper = (
        np.array([view.crop(box).mean(axis=(0, 1), dtype=float) for box in _squares(*which)])
        for which in ((boxes, _MIDDLE_MM), (page.bare, _CROSSING_MM))
    )
    distances = np.linalg.norm(centres(boxes)[:, None] - centres(page.bare), axis=2)
    return middles, paper[distances.argsort(axis=1)[:, :4]]


def blurred_light(page: ScannedPage, response: Response) -> PageLight:
    """Refuses a sheet that the edge of a shadow crosses."""
    middles, paper = middles_and_corners(page, sheet_view(page, response), page.boxes)
    paper = paper.clip(1e-4)
    if np.log(paper.mean(axis=2)).std(axis=1).max() > _SHADOW:
        raise RipError(
            f"{page.scan.name}: a shadow or a reflection lies across the sheet. Photograph it "
            "again in even light, and keep the shadow of the phone off it."
        )
    white = np.median(paper, axis=(0, 1))
    return PageLight(
        light=np.broadcast_to(white * middles / paper.mean(axis=1), (len(middles), 3)),
        white=np.broadcast_to(white, 3),
        unevenness=float(paper.mean(axis=2).max() / paper.mean(axis=2).min() - 1),
    )


def _squares(boxes: Floats, side_mm: float) -> Floats:
    return np.hstack([centres(boxes) - side_mm / 2, centres(boxes) + side_mm / 2])
