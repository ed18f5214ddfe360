"""Which page of a target a scan shows, and where that page lies in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.base.opencv import cv2
from rip.measurement.layout import Box, TargetLayout
from rip.measurement.scans.blurred_markers import MARKERS, blurred_markers
from rip.measurement.scans.flat import centres, corners, middle
from rip.measurement.scans.sheets import Scan

Found: TypeAlias = dict[int, Floats]
"""Each marker's four corners in the scan, by its number."""

_CORNERS = ("top left", "top right", "bottom right", "bottom left")
# The longer side at which markers are looked for, in pixels. The first finds them on most scans.
_SEARCH_SIDES = (1800, 900, 3600)
_BLURRED_SIDE = 1200
_DISTORTIONS = np.linspace(-0.25, 0.25, 51)
_NEARLY_BEST, _LEAST_DISTORTION = 0.97, 0.015
_BLURRED_RIM = 0.7  # Of a patch's side.


@dataclass(frozen=True)
class Placing:
    """Where a page lies in a scan. Calling it takes (n, 2) millimetres to pixels."""

    number: int
    matrix: Floats
    """The perspective."""
    size: Floats
    """The scan's width and height."""
    distortion: float = 0.0
    """A lens moves a point at the picture's corner outwards by this share of its distance."""

    def __call__(self, places: Floats) -> Floats:
        moved = places @ self.matrix[:, :2].T + self.matrix[:, 2]
        with np.errstate(all="ignore"):
            offsets = moved[:, :2] / moved[:, 2:] - self.size / 2
        return np.asarray(self.size / 2 + offsets * self._stretch(offsets))

    def _stretch(self, offsets: Floats) -> Floats:
        squares = (offsets**2).sum(axis=1, keepdims=True) / (self.size @ self.size / 4)
        return np.asarray(1 + self.distortion * squares)

    def through(self, places: Floats, pixels: Floats) -> "Placing":
        """The same placing, with the perspective that takes four places to these pixels."""
        offsets = straight = pixels - self.size / 2
        for _ in range(20):
            straight = offsets / self._stretch(straight).clip(0.5)
        ends = (places.astype(np.float32), (straight + self.size / 2).astype(np.float32))
        return replace(self, matrix=cv2.getPerspectiveTransform(*ends))


def in_mm(boxes: Sequence[Box], layout: TargetLayout) -> Floats:
    return np.asarray(np.reshape(boxes, (-1, 4)) * 25.4 / np.tile(layout.dpi, 2))


def locate(scan: Scan, layout: TargetLayout) -> Placing:
    seen: Found = {}
    for found in _searches(scan, may_be_blurred=any(page.mosaics for page in layout.pages)):
        seen |= found
        for number, page in enumerate(layout.pages, 1):
            if all(marker.id in seen for marker in page.markers):
                return _placing(scan, layout, number, seen)
    raise RipError(f"{scan.name}: {_why_not(layout, seen)}")


def _searches(scan: Scan, *, may_be_blurred: bool) -> Iterator[Found]:
    """The markers found at each of several sizes, and mirrored, as film may lie either way up.

    In a print that was made from the target as a negative, the markers are light on dark.
    """
    parameters = cv2.aruco.DetectorParameters()
    parameters.adaptiveThreshWinSizeMax, parameters.adaptiveThreshWinSizeStep = 63, 20
    parameters.perspectiveRemovePixelPerCell = 8
    parameters.perspectiveRemoveIgnoredMarginPerCell = 0.3  # Spreading ink narrows bare cells.
    parameters.minMarkerPerimeterRate = 0.02
    detector = cv2.aruco.ArucoDetector(MARKERS, parameters)
    height, width = scan.pixels.shape[:2]
    for side in _SEARCH_SIDES:
        grey = _contrasty_grey(scan, min(side / max(width, height), 3.0))
        for picture, mirrored in product((grey, ~grey), (False, True)):
            quads, ids, _ = detector.detectMarkers(cv2.flip(picture, 1) if mirrored else picture)
            found = {}
            for number, quad in zip([] if ids is None else ids.ravel(), quads, strict=True):
                shares = (quad.reshape(4, 2) + 0.5) / grey.shape[::-1]
                shares[:, 0] = 1 - shares[:, 0] if mirrored else shares[:, 0]
                found[int(number)] = shares * (width, height)
            yield found
        if may_be_blurred and side == _SEARCH_SIDES[0]:
            grey = _contrasty_grey(scan, _BLURRED_SIDE / max(width, height))
            scale = np.divide((width, height), grey.shape[::-1])
            yield {number: (quad + 0.5) * scale for number, quad in blurred_markers(grey)}


def _contrasty_grey(scan: Scan, scale: float) -> NDArray[np.uint8]:
    """The scan's darkest channel, so that markers in any ink show, resized by `scale`."""
    size = [max(1, round(side * scale)) for side in scan.pixels.shape[1::-1]]
    method = cv2.INTER_AREA if size[0] < scan.pixels.shape[1] else cv2.INTER_LINEAR
    small = cv2.resize(scan.pixels, size, interpolation=method).reshape(size[1], size[0], -1)
    darkest = np.minimum.reduce([small[..., channel] for channel in range(small.shape[2])])
    return np.asarray(cv2.normalize(darkest, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U))


def _placing(scan: Scan, layout: TargetLayout, number: int, seen: Found) -> Placing:
    """Places the page by its markers' centres, which spreading ink does not move.

    Four points cannot show a lens's distortion, so that is the one which best puts the patches'
    edges where the scan has them.
    """
    markers = layout.pages[number - 1].markers
    boxes = in_mm([marker.box for marker in markers], layout)
    quads = np.array([seen[marker.id] for marker in markers])
    size = np.array(scan.pixels.shape[1::-1], dtype=float)

    def with_distortion(distortion: float) -> Placing:
        return Placing(number, np.eye(3), size, distortion).through(centres(boxes), quads.mean(1))

    placing = with_distortion(0.0)
    page = layout.pages[number - 1]
    patches = [patch.box for patch in layout.patches if patch.page == number]
    patches += [pattern.box for pattern in layout.patterns if pattern.page == number]
    if patches and page.bare:
        grey = _contrasty_grey(scan, min(_SEARCH_SIDES[0] / size.max(), 1))
        # Blur and a camera's curve move a dark patch's edge inwards.
        rims = _rims(middle(in_mm(patches, layout), _BLURRED_RIM if page.mosaics else 1.0))
        bare = centres(in_mm(page.bare, layout))
        trials = [with_distortion(distortion) for distortion in _DISTORTIONS]
        contrasts = np.array([_contrast(grey, trial, rims, bare) for trial in trials])
        best = float(np.median(_DISTORTIONS[contrasts >= _NEARLY_BEST * contrasts.max()]))
        if abs(best) > _LEAST_DISTORTION:
            placing = with_distortion(best)
    misses = placing(corners(boxes).reshape(-1, 2)) - quads.reshape(-1, 2)
    side = np.linalg.norm(quads[:, 0] - quads[:, 1], axis=1).mean()
    if not np.linalg.norm(misses, axis=1).max() < side / 4:
        raise RipError(
            f"{scan.name}: the markers do not lie as the layout has them. "
            "Scan one flat sheet at a time."
        )
    return placing


def _rims(boxes: Floats) -> Floats:
    """(n, 2): places along the sides of each patch, which leave it as soon as it is misplaced."""
    starts = corners(boxes)
    sides = np.roll(starts, -1, axis=1) - starts
    return np.concatenate([starts + share * sides for share in (0.25, 0.5, 0.75)]).reshape(-1, 2)


def _contrast(grey: NDArray[np.uint8], placing: Placing, inked: Floats, bare: Floats) -> float:
    def mean_at(places: Floats) -> float:
        size = np.array(grey.shape[::-1])
        pixels = np.nan_to_num(placing(places)) * size / placing.size
        columns, rows = pixels.clip(0, size - 1).astype(int).T
        return float(grey[rows, columns].mean())

    return abs(mean_at(bare) - mean_at(inked))


def _why_not(layout: TargetLayout, seen: Found) -> str:
    page = max(layout.pages, key=lambda page: sum(marker.id in seen for marker in page.markers))
    missing = [c for c, marker in zip(_CORNERS, page.markers, strict=True) if marker.id not in seen]
    focus = " If it is out of focus, photograph it with less blur."
    if not page.mosaics:
        focus = " This sheet has no mosaics, so its picture must be sharp."
    if len(seen) >= 3 and len(missing) >= 3:
        return (
            "its markers are those of another target, so it is the wrong sheet. "
            f"Give the --target file that was written with this sheet.{focus}"
        )
    if len(missing) < len(_CORNERS):
        return (
            f"is cropped or covered: no marker shows at the {' or '.join(missing)}. "
            f"Get the whole sheet into the picture.{focus}"
        )
    return (
        "shows none of the target's corner markers, so it is the wrong sheet, or cropped. "
        f"Get the whole sheet into the picture, at 100 dpi or more.{focus}"
    )
