"""A scanned sheet in linear light, laid flat and upright so that places on it are millimetres."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats, Pixels
from rip.base.opencv import cv2
from rip.measurement.scans.response import Response
from rip.measurement.scans.sheets import Scan

Light: TypeAlias = NDArray[np.float32]
Mapping: TypeAlias = Callable[[Floats], Floats]
"""From (n, 2) places on the sheet in millimetres to the scan's pixels, whose corner is 0, 0."""

_FINEST_PER_MM = 12.5  # A finer scan is averaged down first.
_MAP_STEP = 8  # Pixels between the points at which the mapping is worked out.


@dataclass(frozen=True)
class Flat:
    light: Light
    """(rows, columns, channels)."""
    origin: Floats
    """The place of its top left corner."""
    per_mm: float

    def crop(self, box: Floats) -> Light:
        """A box is left, top, right and bottom."""
        left, top, right, bottom = np.rint((box - np.tile(self.origin, 2)) * self.per_mm).clip(0)
        return self.light[
            int(top) : int(max(bottom, top + 1)), int(left) : int(max(right, left + 1))
        ]

    def cells(self, box: Floats, across: int, down: int) -> Floats:
        """(down, across, channels): the mean of each of a box's equal parts."""
        means = cv2.resize(self.crop(box), (across, down), interpolation=cv2.INTER_AREA)
        return np.asarray(means.reshape(down, across, -1), dtype=float)

    def with_light(self, light: NDArray[np.floating]) -> "Flat":
        """The same area, at any resolution."""
        light = light.reshape(*light.shape[:2], -1).astype(np.float32, copy=False)
        return Flat(light, self.origin, self.per_mm * light.shape[1] / self.light.shape[1])

    def resized(self, size: tuple[int, ...]) -> "Flat":
        """To this many rows and columns."""
        method = cv2.INTER_AREA if size[1] < self.light.shape[1] else cv2.INTER_LINEAR
        return self.with_light(cv2.resize(self.light, (size[1], size[0]), interpolation=method))

    def at(self, per_mm: int) -> "Flat":
        return self.resized(tuple(round(n * per_mm / self.per_mm) for n in self.light.shape[:2]))

    def grey(self) -> "Flat":
        return self.with_light(self.light[..., self.light.shape[2] // 2])


def middle(boxes: Floats, side: float) -> Floats:
    """The middle of each box, with this share of its width and height."""
    inset = (boxes[..., 2:] - boxes[..., :2]) * (1 - side) / 2
    return np.concatenate([boxes[..., :2] + inset, boxes[..., 2:] - inset], axis=-1)


def centres(boxes: Floats) -> Floats:
    return np.asarray((boxes[..., :2] + boxes[..., 2:]) / 2)


def corners(boxes: Floats) -> Floats:
    """(n, 4, 2), clockwise from the top left."""
    return boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2)


def pixels_per_mm(mapping: Mapping, places: Floats) -> Floats:
    """(n, 2): across and down the sheet."""
    moved = [mapping(places + step) - mapping(places) for step in np.eye(2)]
    return np.asarray(np.linalg.norm(moved, axis=2).T)


def flattened(scan: Scan, response: Response, mapping: Mapping, area: Floats) -> Flat:
    """This area of the sheet, straightened, in linear light and at about the scan's resolution."""
    own = float(pixels_per_mm(mapping, centres(area)[None]).mean())
    factor = int(np.ceil(own / _FINEST_PER_MM))
    light = _linear(scan.pixels, response, factor)
    per_mm = int(np.ceil(own / factor))
    # The size is whole steps of the map, and whole millimetres.
    size_mm = np.ceil((area[2:] - area[:2]) / _MAP_STEP).astype(int) * _MAP_STEP
    steps = size_mm * per_mm // _MAP_STEP
    xs, ys = ((np.arange(count) + 0.5) * _MAP_STEP / per_mm for count in steps)
    places = np.stack(np.meshgrid(xs, ys), axis=-1) + area[:2]
    coarse = (mapping(places.reshape(-1, 2)) / factor - 0.5).reshape(places.shape)
    fine = cv2.resize(coarse.astype(np.float32), tuple((size_mm * per_mm).tolist()))
    upright = cv2.remap(light, fine, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return Flat(upright.reshape(*upright.shape[:2], -1), area[:2], per_mm)


def _linear(pixels: Pixels, response: Response, factor: int) -> Light:
    """The scan in linear light, reduced by `factor`. Dots must be averaged as light, not codes."""
    steps = np.linspace(0, 1, np.iinfo(pixels.dtype).max + 1)
    tables = response.light(np.tile(steps[:, None], 3)).T.astype(np.float32)
    tables = tables if pixels.shape[2] == 3 else tables[1:2]
    height, width = (side // factor for side in pixels.shape[:2])
    light = np.empty((height, width, len(tables)), np.float32)
    for top in range(0, height, 64):
        band = pixels[top * factor : min(top + 64, height) * factor, : width * factor]
        for channel, table in enumerate(tables):
            size = (width, len(band) // factor)
            linear = table[band[..., channel]]
            light[top : top + 64, :, channel] = cv2.resize(
                linear, size, interpolation=cv2.INTER_AREA
            )
    return light


def codes_in(scan: Scan, mapping: Mapping, box: Floats) -> Pixels:
    """(n, channels): a sample of the codes in a box."""
    shares = (np.arange(32) + 0.5) / 32
    places = np.stack(np.meshgrid(shares, shares), axis=-1).reshape(-1, 2)
    pixels = mapping(box[:2] + places * (box[2:] - box[:2]))
    columns, rows = pixels.clip(0, np.subtract(scan.pixels.shape[1::-1], 1)).astype(int).T
    return scan.pixels[rows, columns]


def clean_mean(flat: Flat, box: Floats) -> Floats:
    """A box's light, without the parts that dust or a scratch sets apart from the others."""
    cells = flat.cells(box, 4, 4).reshape(16, -1)
    means = cells.mean(axis=1)
    distance = np.abs(means - np.median(means))
    usual = distance <= max(6 * np.median(distance), 0.02 * np.median(means))
    return np.asarray(cells[usual].mean(axis=0))
