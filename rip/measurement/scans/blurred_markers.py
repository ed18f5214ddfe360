"""Markers in a photograph that is out of focus, where their cells have run together.

Each dark, square blot is compared with a blurred picture of every marker. The best is laid exactly
onto it, and must then still be the best.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.opencv import cv2

MARKERS = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_5X5_1000)
MARKER_CELLS = 7

_Picture = NDArray[np.float32]

# A template has this many pixels to a cell, and shows a little of the paper around the marker.
_PER_CELL, _AROUND = 4, 2
_SIDE = MARKER_CELLS * _PER_CELL + 2 * _AROUND
_CORNERS = _AROUND - 0.5 + MARKER_CELLS * _PER_CELL * np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])
_INNER = np.s_[..., _AROUND + 3 : -_AROUND - 3, _AROUND + 3 : -_AROUND - 3]
_BLUR_CELLS = 0.5  # The standard deviation of a disc that is two cells wide.
_DARKNESSES = (0.6, 0.8)  # Of the paper's code, at a blot's outline.
_SIZES = (0.86, 0.93, 1.0, 1.07)  # A marker's side over its blot's.
_PROMISING, _MATCH = 0.6, 0.85  # Correlations.
_TRIED = 3


def blurred_markers(grey: NDArray[np.uint8]) -> Iterator[tuple[int, Floats]]:
    """Each marker's number and its corners in pixels, clockwise from its own top left."""
    picture = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), 1.0)
    found = []
    for blot in _blots(picture):
        middle = blot.mean(axis=0)
        quads = [middle + size * (blot - middle) for size in _SIZES]
        quads = [np.roll(quad, turn, axis=0) for quad in quads for turn in range(4)]
        scores = _scores(picture, quads)
        for best in np.argsort(-scores, axis=None)[:_TRIED]:
            which, number = np.unravel_index(best, scores.shape)
            if scores[which, number] < _PROMISING:
                break
            quad = _aligned(picture, quads[which], _templates()[number])
            aligned = _scores(picture, [quad])[0]
            if aligned.argmax() == number and aligned[number] > _MATCH:
                found.append((float(aligned[number]), int(number), quad))
    # Where several claim one blot, only the best has it.
    taken: list[Floats] = []
    for _, number, quad in sorted(found, key=lambda match: -match[0]):
        middle = quad.mean(axis=0)
        if all(np.linalg.norm(middle - other) > np.ptp(quad[:, 0]) / 2 for other in taken):
            taken.append(middle)
            yield number, quad


def _blots(picture: _Picture) -> Iterator[Floats]:
    """The corners of each dark shape that is nearly square and has something lighter inside."""
    longest = max(picture.shape)
    paper = cv2.morphologyEx(picture, cv2.MORPH_CLOSE, np.ones((longest // 8,) * 2, np.uint8))
    for darkness in _DARKNESSES:
        dark = (picture < darkness * paper).astype(np.uint8)
        for outline in cv2.findContours(dark, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
            rectangle = cv2.minAreaRect(outline)
            narrow, wide = sorted(rectangle[1])
            is_square = longest / 60 < narrow and wide < min(1.5 * narrow, longest / 8)
            if is_square and cv2.contourArea(cv2.convexHull(outline)) > 0.75 * narrow * wide:
                yield cv2.boxPoints(rectangle).astype(float)


@cache
def _templates() -> _Picture:
    """(markers, side, side): each marker's codes through a usual blur and a usual curve."""
    pictures = []
    for number in range(len(MARKERS.bytesList)):
        sharp = cv2.aruco.generateImageMarker(MARKERS, number, MARKER_CELLS * _PER_CELL) / 255
        sharp = np.pad(sharp.astype(np.float32), _AROUND, constant_values=1)
        light = cv2.GaussianBlur(
            sharp, (0, 0), _BLUR_CELLS * _PER_CELL, borderType=cv2.BORDER_REPLICATE
        )
        pictures.append(np.sqrt(light + np.float32(0.03)))
    return np.array(pictures)


@cache
def _template_directions() -> _Picture:
    return _directions(_templates())


def _directions(pictures: _Picture) -> _Picture:
    """The part that tells markers apart, as a unit vector for each picture."""
    rows = pictures[_INNER].reshape(len(pictures), -1)
    rows = rows - rows.mean(axis=1, keepdims=True)
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-6))


def _placing(quad: Floats) -> _Picture:
    """The affine map from a template's pixels to the picture's."""
    return np.linalg.lstsq(np.column_stack([_CORNERS, np.ones(4)]), quad)[0].T.astype(np.float32)


def _upright(picture: _Picture, quad: Floats, margin: int = 0) -> _Picture:
    matrix = _placing(quad)
    matrix[:, 2] -= margin * matrix[:, :2].sum(axis=1)
    size, flags = (_SIDE + 2 * margin,) * 2, cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return np.asarray(cv2.warpAffine(picture, matrix, size, None, flags, cv2.BORDER_REPLICATE))


def _scores(picture: _Picture, quads: list[Floats]) -> _Picture:
    """(quads, markers) correlations."""
    seen = np.array([_upright(picture, quad) for quad in quads])
    return np.asarray(_directions(seen) @ _template_directions().T)


def _aligned(picture: _Picture, quad: Floats, template: _Picture) -> Floats:
    """The corners, moved to where the template fits best."""
    margin = 2 * _PER_CELL
    warp = np.array([[1, 0, margin], [0, 1, margin]], np.float32)
    until = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 20, 1e-4)
    seen = _upright(picture, quad, margin)
    try:
        warp = cv2.findTransformECC(template, seen, warp, cv2.MOTION_AFFINE, until, None, 1)[1]
    except cv2.error:  # It does not converge on a blot that is no marker.
        return quad
    moved, placing = _CORNERS @ warp[:, :2].T + warp[:, 2] - margin, _placing(quad)
    return np.asarray(moved @ placing[:, :2].T + placing[:, 2])
